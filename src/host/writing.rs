//! Writing files whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::MOST_LINKS;
use super::files::cause;
use super::platform::{self, Standard};
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::name::normalised;

pub(crate) fn write_whole(path: &Path, text: &str) -> Fallible<()> {
    write_streamed(path, |out| out.write_all(text.as_bytes()))
}

/// Writes beside the file and renames. The file keeps its permissions, its owner, its attributes and every link that leads to it.
pub(crate) fn write_streamed(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Fallible<()> {
    write(path, fill).map_err(|error| {
        unwritable(path, &cause(&error), "check that the folder exists and may be written to")
    })
}

fn write(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let hops = hops(path)?;
    let buffered = |out: &mut dyn Write| {
        let mut out = BufWriter::with_capacity(1 << 16, out);
        fill(&mut out).and_then(|()| out.flush())
    };
    if platform::is_open_as(path, Standard::Output) {
        return buffered(&mut io::stdout().lock());
    } else if platform::is_open_as(path, Standard::Error) {
        return buffered(&mut io::stderr().lock());
    } else if is_stream(path) {
        // Windows has devices that cannot be opened to append.
        return buffered(&mut File::options().write(true).append(cfg!(unix)).open(path)?);
    }
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let target = &hops[hops.len() - 1];
    let create = |path: &Path| File::create_new(path);
    let mut new = tempfile::Builder::new()
        .prefix(".weberc")
        .make_in(target.parent().unwrap_or(Path::new(".")), create)?;
    let may_replace = old.is_some() && platform::can_stand_for(&new, target);
    if let Some(old) = &old {
        new.as_file().set_permissions(old.permissions())?;
    }
    buffered(new.as_file_mut())?;
    platform::sync(new.as_file())?;
    // Closed, as Windows needs it to be.
    let mut new = new.into_temp_path();
    if old.is_none() {
        fs::rename(&new, target)?;
    } else if !(may_replace && platform::replace(&new, target)?) {
        return overwrite(target, new);
    }
    new.disable_cleanup(true);
    Ok(())
}

/// A stream, a device or a pipe is not ours to read or replace, only to add to.
pub(crate) fn is_stream(path: &Path) -> bool {
    hops(path).is_ok_and(|hops| hops.iter().any(|hop| platform::is_device(hop)))
        || fs::metadata(path).is_ok_and(|file| !file.is_file())
        || [Standard::Output, Standard::Error].into_iter().any(|stream| platform::is_open_as(path, stream))
}

/// The path, and each symbolic link's target in turn, as far as a device. The last need not exist.
fn hops(path: &Path) -> io::Result<Vec<PathBuf>> {
    let mut hops = vec![std::path::absolute(path)?];
    while !platform::is_device(&hops[hops.len() - 1])
        && let Ok(next) = fs::read_link(&hops[hops.len() - 1])
    {
        if hops.len() > MOST_LINKS {
            return Err(io::Error::other("its symbolic links go round in a circle"));
        }
        hops.push(hops[hops.len() - 1].parent().unwrap_or(Path::new("/")).join(next));
    }
    Ok(hops)
}

/// For a file that a new one cannot stand for. If this fails half way, the whole text is left beside it.
fn overwrite(target: &Path, whole: TempPath) -> io::Result<()> {
    let mut file = File::options().write(true).open(target)?;
    let copied = io::copy(&mut File::open(&whole)?, &mut file)
        .and_then(|length| file.set_len(length))
        .and_then(|()| platform::sync(&file));
    copied.map_err(|error| match whole.keep() {
        Ok(kept) => io::Error::other(format!("{}; its whole text is in {}", cause(&error), kept.display())),
        Err(_) => error,
    })
}

pub(crate) fn unwritable(path: &Path, cause: &str, help: &str) -> Box<Diagnostic> {
    Box::new(
        Diagnostic::new(Code::Unwritable, format!("cannot write `{}`: {cause}", path.display())).help(help),
    )
}

/// Refuses, before any work is done, a path that would replace an input or has no folder.
pub(crate) fn check_target(path: &Path, inputs: &[PathBuf]) -> Fallible<()> {
    if path.exists() && inputs.iter().any(|input| is_one_file(input, path)) {
        return Err(unwritable(path, "the model is read from it", "choose another name"));
    }
    if path.is_dir() || path.parent().is_some_and(|folder| !folder.as_os_str().is_empty() && !folder.is_dir())
    {
        return Err(unwritable(
            path,
            "it is a folder, or its folder does not exist",
            "name a file in a folder that exists",
        ));
    }
    Ok(())
}

/// Refuses two outputs that are one file, however each is spelled. A device may take any number of them.
pub(crate) fn check_distinct<'a>(paths: impl Iterator<Item = &'a PathBuf>) -> Fallible<()> {
    let mut seen: Vec<&Path> = Vec::new();
    for path in paths.filter(|path| path.is_file() || !(path.exists() || is_stream(path))) {
        if seen.iter().any(|other| is_one_file(other, path)) {
            return Err(unwritable(path, "two outputs name this file", "give each its own name"));
        }
        seen.push(path);
    }
    Ok(())
}

/// Whether two paths lead to one file, by hard or symbolic links, or will once it is written.
fn is_one_file(a: &Path, b: &Path) -> bool {
    // Their file systems ignore letter case, unless they are set up otherwise.
    let ignores_case = cfg!(any(windows, target_os = "macos")) && !a.exists() && !b.exists();
    a.is_file() && platform::is_same(a, b) || are_spelled_alike([a, b].map(resolved), ignores_case)
}

fn are_spelled_alike([a, b]: [PathBuf; 2], ignores_case: bool) -> bool {
    let folded = |path: &Path| normalised(&path.to_string_lossy()).to_lowercase();
    a == b || ignores_case && folded(&a) == folded(&b)
}

/// The canonical path, also of a file that is not there yet.
fn resolved(path: &Path) -> PathBuf {
    let in_its_folder = || {
        let target = hops(path).ok()?.pop()?;
        Some(fs::canonicalize(target.parent()?).ok()?.join(target.file_name()?))
    };
    fs::canonicalize(path).ok().or_else(in_its_folder).unwrap_or_else(|| path.into())
}

#[test]
fn names_may_differ_only_in_case_or_in_how_an_accent_is_stored() {
    let names = || ["Wärme.svg", "WA\u{308}RME.SVG"].map(PathBuf::from);
    assert!(are_spelled_alike(names(), true) && !are_spelled_alike(names(), false));
}
