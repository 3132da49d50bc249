//! Asking git for files as they were.

mod merge;
mod range;
mod revision;

use std::io::Read;
use std::process::{Command, Stdio};

pub(crate) use self::range::{Range, Versions};
pub(crate) use self::revision::Revision;
use super::files::{cause, read_limited};

fn git(arguments: &[&str]) -> Command {
    let mut command = Command::new("git");
    command.args(arguments);
    command
}

/// What the command prints, or `None` if it fails without a word, which is how git says no.
fn answer(command: &mut Command) -> Result<Option<Vec<u8>>, String> {
    let spawned = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut git = spawned.map_err(|error| format!("git cannot be run ({})", cause(&error)))?;
    let (stdout, stderr, mut said) = (git.stdout.take(), git.stderr.take(), Vec::new());
    // A filter may fill either pipe first.
    let printed = std::thread::scope(|scope| {
        let listen = || stderr.map(|mut stderr| stderr.read_to_end(&mut said));
        let _ = std::thread::Builder::new().spawn_scoped(scope, listen);
        stdout.map_or(Ok(Vec::new()), |stdout| read_limited(stdout, 0))
    });
    let (status, printed) = (git.wait().map_err(|error| cause(&error))?, printed?);
    match String::from_utf8_lossy(&said).trim().trim_start_matches("fatal: ") {
        _ if status.success() => Ok(Some(printed)),
        "" => Ok(None),
        said => Err(format!("git says: {said}")),
    }
}

fn bytes(command: &mut Command) -> Result<Vec<u8>, String> {
    answer(command)?.ok_or_else(|| "git failed, and did not say why".into())
}

fn line(arguments: &[&str]) -> Result<Option<String>, String> {
    let text = |bytes: Vec<u8>| String::from_utf8_lossy(&bytes).trim_end_matches('\n').to_owned();
    Ok(answer(&mut git(arguments))?.map(text))
}

/// Of a command that is given `-z`.
fn records(arguments: &[&str]) -> Result<Vec<String>, String> {
    Ok(String::from_utf8_lossy(&bytes(&mut git(arguments))?).split_terminator('\0').map(Into::into).collect())
}

/// The hash of a revision, if there is one of that name.
fn hash(revision: &str) -> Result<Option<String>, String> {
    if revision.starts_with(['-', '^']) {
        return Ok(None);
    }
    line(&["rev-parse", "--verify", "--quiet", revision])
}

fn no_revision(name: &str) -> String {
    format!("git has no such revision as `{name}`")
}
