//! Reading files within the size limit.

use std::cell::RefCell;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::base::budget::Held;
use crate::base::decode::decode;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::limits::FILE_BYTES;
use crate::base::source::{Origin, Sources};
use crate::compile::layout::Layout;
use crate::compile::model::{Loader, Overrides};
use crate::compile::{Compiled, compile};

pub(crate) fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub(crate) fn display_name(path: &Path) -> String {
    if is_standard_input(path) { "<stdin>".into() } else { path.display().to_string() }
}

/// The system's error in lower case and without its number. Any other stays as it is, since it may name a file.
pub(super) fn cause(error: &io::Error) -> String {
    let text = error.to_string();
    match text.split_once(" (os error") {
        Some((words, _)) => words.trim_end_matches('.').to_lowercase(),
        None => text,
    }
}

pub(crate) fn read_limited(mut reader: impl Read, expected: u64) -> Result<Vec<u8>, String> {
    const CHUNK: u64 = 1 << 20;
    let check = |bytes: u64| FILE_BYTES.check(bytes as usize).map_err(|error| error.message);
    check(expected)?;
    let (mut held, mut bytes) = (Held::of(expected as usize), Vec::with_capacity(expected as usize + 1));
    // Only a short chunk is sure to be the last, and a terminal would wait for a second end.
    let mut read = CHUNK as usize;
    while read == CHUNK as usize {
        read = reader.by_ref().take(CHUNK).read_to_end(&mut bytes).map_err(|error| cause(&error))?;
        check(bytes.len() as u64)?;
        held.add(bytes.len().saturating_sub(held.bytes()));
    }
    if bytes.starts_with(b"version https://git-lfs.github.com/spec/") {
        return Err("it is only a pointer to a file in Git LFS; install that, and run `git lfs pull`".into());
    }
    Ok(bytes)
}

/// The bytes of a file or of standard input, or why not.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, String> {
    if is_standard_input(path) {
        return read_limited(io::stdin().lock(), 0);
    }
    read_file(path)
}

pub(crate) fn read_file(path: &Path) -> Result<Vec<u8>, String> {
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

/// Adds the bytes of the layout file `name` to `sources`, or tells why they could not be read. `None` if it has a mistake.
pub(crate) fn read_layout(
    name: &str,
    bytes: Result<Vec<u8>, String>,
    sources: &mut Sources,
    diagnostics: &mut Diagnostics,
) -> Option<Layout> {
    let bytes = diagnostics.note(bytes.map_err(|cause| Box::new(unreadable(name, &cause, sources))))?;
    Layout::read(diagnostics.note(decode(sources, name, bytes))?, sources, diagnostics)
}

/// Compiles the bytes of the model `name`, or tells why they could not be read.
pub(crate) fn compile_read(
    name: &str,
    bytes: Result<Vec<u8>, String>,
    loader: &dyn Loader,
    overrides: &Overrides,
) -> Compiled {
    match bytes {
        Ok(bytes) => compile(name, bytes, loader, overrides),
        Err(cause) => {
            let mut compiled = Compiled::default();
            compiled.diagnostics.push(unreadable(name, &cause, &mut compiled.sources));
            compiled
        }
    }
}

/// Imports from the model's folder, and remembers what it read.
pub(crate) struct Folder {
    folder: PathBuf,
    read: RefCell<Vec<PathBuf>>,
}

impl Folder {
    pub fn of(model: &Path) -> Self {
        Self {
            folder: model.parent().unwrap_or(Path::new("")).into(),
            read: RefCell::new(vec![model.into()]),
        }
    }

    /// The model and each file that it imported or tried to.
    pub fn into_inputs(self) -> Vec<PathBuf> {
        self.read.into_inner()
    }
}

impl Loader for Folder {
    fn load(&self, path: &str) -> (String, Result<Vec<u8>, String>) {
        let path = self.folder.join(path);
        self.read.borrow_mut().push(path.clone());
        // Opening a pipe would wait for ever.
        let bytes = match fs::metadata(&path) {
            Ok(metadata) if metadata.is_file() => read_file(&path),
            Ok(_) => Err("it is not a file".into()),
            Err(error) => Err(cause(&error)),
        };
        (path.display().to_string(), bytes)
    }
}

#[test]
fn a_cause_keeps_the_case_of_a_file_name() {
    let rescued = "its whole text is in /Plant/.webercXy12Zq";
    assert_eq!(cause(&io::Error::other(rescued)), rescued);
    #[cfg(unix)]
    assert_eq!(cause(&io::Error::from_raw_os_error(2)), "no such file or directory");
}
