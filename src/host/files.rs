//! Reading files within the size limit, and writing them whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use crate::base::decode::decode;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::FILE_BYTES;
use crate::base::source::{FileId, Origin, Sources};
use crate::compile::model::Loader;

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn display_name(path: &Path) -> String {
    if is_standard_input(path) { "<stdin>".into() } else { path.display().to_string() }
}

/// The error without its number.
fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_lowercase()
}

pub(crate) fn read_limited(reader: impl Read, expected: u64) -> Result<Vec<u8>, String> {
    let most = FILE_BYTES.most as u64;
    let mut bytes = Vec::with_capacity(if expected > most { 0 } else { expected as usize + 1 });
    if expected > most
        || reader.take(most + 1).read_to_end(&mut bytes).map_err(|error| cause(&error))? as u64 > most
    {
        return Err(FILE_BYTES.exceeded().message);
    }
    Ok(bytes)
}

/// The bytes of a file or of standard input, or why not.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, String> {
    if is_standard_input(path) {
        return read_limited(io::stdin().lock(), 0);
    }
    let file = File::open(path).map_err(|error| cause(&error))?;
    read_limited(&file, file.metadata().map_or(0, |metadata| metadata.len()))
}

/// An error that names the file, which it adds to `sources` with no text.
pub(crate) fn unreadable(name: &str, cause: &str, sources: &mut Sources) -> Diagnostic {
    let file = sources.add(name, String::new(), Origin::Text);
    Diagnostic::new(Code::Unreadable, format!("cannot read `{name}`: {cause}"))
        .in_file(file)
        .help("check the path")
}

/// Adds a text file to `sources`.
pub(crate) fn read_text(path: &Path, sources: &mut Sources) -> Fallible<FileId> {
    let name = display_name(path);
    let bytes = read(path).map_err(|cause| unreadable(&name, &cause, sources))?;
    decode(sources, &name, bytes)
}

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

/// Imports from the model's folder, and remembers what it read.
pub(crate) struct Folder {
    folder: PathBuf,
    read: Mutex<Vec<PathBuf>>,
}

impl Folder {
    pub fn of(model: &Path) -> Self {
        Self { folder: model.parent().unwrap_or(Path::new("")).into(), read: Mutex::new(vec![model.into()]) }
    }

    /// The model and each file that it imported or tried to.
    pub fn into_inputs(self) -> Vec<PathBuf> {
        self.read.into_inner().unwrap_or_default()
    }
}

impl Loader for Folder {
    fn load(&self, path: &str) -> (String, Result<Vec<u8>, String>) {
        let path = self.folder.join(path);
        self.read.lock().into_iter().for_each(|mut read| read.push(path.clone()));
        // Opening a pipe would wait for ever.
        let bytes = match fs::metadata(&path) {
            Ok(metadata) if metadata.is_file() => read(&Path::new(".").join(&path)),
            Ok(_) => Err("it is not a file".into()),
            Err(error) => Err(cause(&error)),
        };
        (path.display().to_string(), bytes)
    }
}
