//! Reading a model and its spreadsheets as they were at a git revision.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::files::read_limited;
use crate::compile::model::Loader;

pub(crate) struct Revision {
    revision: String,
    model: PathBuf,
}

impl Revision {
    /// Reads `REVISION:PATH`, where the path is relative to the current folder. A file of that name comes first.
    pub fn parse(argument: &Path) -> Option<Self> {
        let (revision, model) =
            argument.to_str().filter(|_| !argument.exists() && !argument.is_absolute())?.split_once(':')?;
        (!revision.starts_with('-')).then(|| Self { revision: revision.into(), model: model.into() })
    }

    pub fn model(&self) -> Result<Vec<u8>, String> {
        self.show(&self.model)
    }

    fn show(&self, path: &Path) -> Result<Vec<u8>, String> {
        let object =
            format!("{}:./{}", self.revision, path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"));
        if object.contains('\n') {
            return Err("git cannot be asked for a name with a line end in it".into());
        }
        // Only the batch form follows symbolic links.
        let mut command = Command::new("git");
        command
            .args(["cat-file", "--batch", "--follow-symlinks"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut git = command.spawn().map_err(|error| format!("git cannot be run ({error})"))?;
        if let Some(mut stdin) = git.stdin.take() {
            // If git has already failed, its own words are the better error.
            let _ = writeln!(stdin, "{object}");
        }
        let answer = git.stdout.take().map_or(Ok(Vec::new()), |stdout| read_limited(stdout, 0));
        let ended = git.wait_with_output().map_err(|error| error.to_string())?;
        if answer.is_ok() && !ended.status.success() {
            return Err(format!(
                "git says: {}",
                String::from_utf8_lossy(&ended.stderr).trim().trim_start_matches("fatal: ")
            ));
        }
        self.blob(answer?)
    }

    /// git answers with a line that says what it found, then that, then a line end.
    fn blob(&self, mut answer: Vec<u8>) -> Result<Vec<u8>, String> {
        let end = memchr::memchr(b'\n', &answer).unwrap_or(answer.len());
        let header = String::from_utf8_lossy(&answer[..end]).into_owned();
        match header.split(' ').collect::<Vec<_>>()[..] {
            [.., "missing"] => {
                Err(format!("git has no such file in `{}`, or no such revision", self.revision))
            }
            [_, "blob", _] => {
                answer.drain(..=end);
                answer.pop();
                Ok(answer)
            }
            ["symlink", _] => Err("it is a symbolic link to a file outside the repository".into()),
            ["dangling" | "loop", _] => Err("it is a symbolic link that leads to no file".into()),
            _ => Err("it is not a file".into()),
        }
    }
}

impl Loader for Revision {
    fn load(&self, path: &str) -> (String, Result<Vec<u8>, String>) {
        let path = self.model.parent().unwrap_or(Path::new("")).join(path);
        (format!("{}:{}", self.revision, path.display()), self.show(&path))
    }
}
