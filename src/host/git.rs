//! Reading a model and its spreadsheets as they were at a git revision.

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
        let mut command = Command::new("git");
        command
            .args(["cat-file", "blob", &object])
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut git = command.spawn().map_err(|error| format!("git cannot be run ({error})"))?;
        let bytes = git.stdout.take().map_or(Ok(Vec::new()), |stdout| read_limited(stdout, 0));
        let ended = git.wait_with_output().map_err(|error| error.to_string())?;
        if bytes.is_ok() && !ended.status.success() {
            return Err(format!(
                "git says: {}",
                String::from_utf8_lossy(&ended.stderr).trim().trim_start_matches("fatal: ")
            ));
        }
        bytes
    }
}

impl Loader for Revision {
    fn load(&self, path: &str) -> (String, Result<Vec<u8>, String>) {
        let path = self.model.parent().unwrap_or(Path::new("")).join(path);
        (format!("{}:{}", self.revision, path.display()), self.show(&path))
    }
}
