use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub const WEBERC: &str = env!("CARGO_BIN_EXE_weberc");

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn project_text(path: &str) -> String {
    std::fs::read_to_string(project(path)).unwrap()
}

/// The files under a folder with an extension, sorted.
pub fn files_in(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = Vec::new();
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            found.extend(files_in(&path, extension));
        } else if path.extension().is_some_and(|own| own == extension) {
            found.push(path);
        }
    }
    found.sort();
    found
}

pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command, input: &[u8]) -> Self {
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        // A program may well end without reading its input.
        let _ = child.stdin.take().unwrap().write_all(input);
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code().unwrap_or(-1),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}: {}{}", self.stdout, self.stderr))
    }
}

/// A scratch folder to run in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With the model in `m.weber`.
    pub fn with(model: &str) -> Self {
        let folder = Self::new();
        folder.write("m.weber", model);
        folder
    }

    /// With a copy of one of the project's folders.
    pub fn copy_of(source: &str) -> Self {
        let folder = Self::new();
        folder.copy_in(source, "");
        folder
    }

    pub fn copy_in(&self, source: &str, target: &str) {
        for path in
            ["weber", "csv", "dxf"].into_iter().flat_map(|extension| files_in(&project(source), extension))
        {
            let name = Path::new(target).join(path.strip_prefix(project(source)).unwrap());
            self.write(name.to_str().unwrap(), std::fs::read(&path).unwrap());
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn replace(&self, name: &str, old: &str, new: &str) {
        assert!(self.read(name).contains(old), "{old}");
        self.write(name, self.read(name).replace(old, new));
    }

    pub fn command(&self, program: &str) -> Command {
        let search = std::env::var_os("PATH").unwrap_or_default();
        let search = std::env::join_paths(
            [Path::new(WEBERC).parent().unwrap().into()].into_iter().chain(std::env::split_paths(&search)),
        );
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env("PATH", search.unwrap());
        command
    }

    /// Runs weberc with arguments that are parted by spaces.
    pub fn run(&self, arguments: &str) -> Run {
        self.run_with(&arguments.split_whitespace().collect::<Vec<_>>(), b"")
    }

    pub fn run_with(&self, arguments: &[&str], input: &[u8]) -> Run {
        Run::of(self.command(WEBERC).args(arguments), input)
    }

    pub fn shell(&self, script: &str) -> Run {
        Run::of(self.command("sh").args(["-c", script]), b"")
    }

    /// The JSON of a run that must succeed.
    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        self.run(&format!("{arguments} --format json")).exits(0).json()
    }

    #[track_caller]
    pub fn total(&self, arguments: &str) -> String {
        self.json(arguments)["total"].to_string()
    }

    /// Puts a random model in `m.weber`.
    pub fn generate(&self, arguments: &str) -> &Self {
        self.write("m.weber", self.run(&format!("generate {arguments}")).exits(0).stdout)
    }
}

/// Runs one of the project's scripts, which must succeed.
pub fn python(folder: &Folder, script: &str, files: &[&str]) -> Run {
    let python = std::env::var("WEBERC_PYTHON").unwrap_or("python3".into());
    Run::of(folder.command(&python).arg(project(script)).args(files), b"").exits(0)
}

/// The codes of a result's diagnostics.
pub fn codes(result: &Value) -> Vec<&str> {
    result["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .map(|diagnostic| diagnostic["code"].as_str().unwrap())
        .collect()
}

pub fn utf16(text: &str, little: bool) -> Vec<u8> {
    text.encode_utf16()
        .flat_map(|unit| if little { unit.to_le_bytes() } else { unit.to_be_bytes() })
        .collect()
}
