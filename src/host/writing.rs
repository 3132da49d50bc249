//! Writing files whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::files::cause;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};

/// Writes beside the file and renames, keeping its permissions and any link that leads to it.
pub(crate) fn write_whole(path: &Path, text: &str) -> Fallible<()> {
    let write = || -> io::Result<()> {
        let old = fs::metadata(path).ok();
        // A device or a pipe cannot be replaced, only written to.
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return File::options().write(true).open(path)?.write_all(text.as_bytes());
        }
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::ErrorKind::PermissionDenied.into());
        }
        let target = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let create = |path: &Path| File::options().write(true).create_new(true).open(path);
        let mut file = tempfile::Builder::new()
            .prefix(".weberc")
            .make_in(target.parent().unwrap_or(Path::new(".")), create)?;
        file.write_all(text.as_bytes())?;
        old.into_iter().try_for_each(|old| file.as_file().set_permissions(old.permissions()))?;
        file.as_file().sync_all()?;
        file.persist(&target).map(drop).map_err(|error| error.error)
    };
    write().map_err(|error| {
        unwritable(path, &cause(&error), "check that the folder exists and may be written to")
    })
}

pub(crate) fn unwritable(path: &Path, cause: &str, help: &str) -> Box<Diagnostic> {
    Box::new(
        Diagnostic::new(Code::Unwritable, format!("cannot write `{}`: {cause}", path.display())).help(help),
    )
}

/// Refuses, before any work is done, a path that would replace an input or has no folder.
pub(crate) fn check_target(path: &Path, inputs: &[PathBuf]) -> Fallible<()> {
    let target = fs::canonicalize(path).ok();
    if inputs.iter().any(|input| target.is_some() && fs::canonicalize(input).ok() == target) {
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
    let mut seen = Vec::new();
    for path in paths.filter(|path| path.is_file() || !path.exists()) {
        let in_its_folder = || {
            let folder = fs::canonicalize(std::path::absolute(path).ok()?.parent()?).ok()?;
            Some(folder.join(path.file_name()?))
        };
        let target = fs::canonicalize(path).ok().or_else(in_its_folder).unwrap_or_else(|| path.clone());
        if seen.contains(&target) {
            return Err(unwritable(path, "two outputs name this file", "give each its own name"));
        }
        seen.push(target);
    }
    Ok(())
}
