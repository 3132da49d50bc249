//! The models at the two ends of a range of revisions.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use super::{hash, line, no_revision, records};
use crate::compile::formats::Format;

pub(crate) struct Range {
    /// `None` is the `HEAD` of a repository with no commit.
    old: Option<String>,
    /// `None` is the work tree.
    new: Option<String>,
}

/// One model. Each side is `None` if it has no such model.
pub(crate) struct Versions {
    pub old: Option<Version>,
    pub new: Option<Version>,
}

pub(crate) struct Version {
    /// From the current folder.
    pub file: String,
    /// As a command takes it.
    pub argument: PathBuf,
}

impl Range {
    /// Takes what `git diff` does: one revision or two, `A..B` or `A...B`.
    pub fn parse(first: &str, second: Option<&str>) -> Result<Self, String> {
        let end = |name: &str| checked(if name.is_empty() { "HEAD" } else { name });
        let (old, new) = match (second, first.split_once("..."), first.split_once("..")) {
            (Some(second), ..) => (checked(first)?, Some(checked(second)?)),
            (_, Some((old, new)), _) => {
                let (old, new) = (end(old)?, end(new)?);
                let base = line(&["merge-base", &old, &new])?;
                (base.ok_or_else(|| format!("`{old}` and `{new}` have no common ancestor"))?, Some(new))
            }
            (.., Some((old, new))) => (end(old)?, Some(end(new)?)),
            _ if first == "HEAD" && hash(first)?.is_none() => return Ok(Self { old: None, new: None }),
            _ => (checked(first)?, None),
        };
        Ok(Self { old: Some(old), new })
    }

    /// Those that git tracks in the current folder and below it, in the order of their names.
    pub fn models(&self) -> Result<Vec<Versions>, String> {
        let (mut olds, mut renamed) = match &self.old {
            Some(old) => (models_in(Some(old))?, self.renamed_since(old)?),
            None => Default::default(),
        };
        let mut files = Vec::new();
        for new in models_in(self.new.as_deref())? {
            files.push([olds.take(&renamed.remove(&new).unwrap_or_else(|| new.clone())), Some(new)]);
        }
        files.extend(olds.into_iter().map(|old| [Some(old), None]));
        files.sort_by_key(|[old, new]| new.clone().or(old.clone()));
        let version = |revision: &Option<String>, file: String| Version {
            argument: match revision {
                Some(revision) => format!("{revision}:{file}").into(),
                None => file.clone().into(),
            },
            file,
        };
        let versions = |[old, new]: [Option<String>; 2]| Versions {
            old: old.map(|file| version(&self.old, file)),
            new: new.map(|file| version(&self.new, file)),
        };
        Ok(files.into_iter().map(versions).collect())
    }

    /// The old name of each new one.
    fn renamed_since(&self, old: &str) -> Result<BTreeMap<String, String>, String> {
        let mut arguments =
            vec!["diff", "--find-renames", "--diff-filter=R", "--name-status", "--relative", "-z", old];
        arguments.extend(self.new.as_deref().into_iter().chain(["--", ":(icase)*.weber"]));
        Ok(records(&arguments)?
            .as_chunks()
            .0
            .iter()
            .map(|[_, old, new]| (new.clone(), old.clone()))
            .collect())
    }
}

/// The name, or its hash if it could not stand in `REVISION:PATH`.
fn checked(name: &str) -> Result<String, String> {
    let hash = hash(name)?.ok_or_else(|| no_revision(name))?;
    Ok(if name.contains(':') { hash } else { name.into() })
}

fn models_in(revision: Option<&str>) -> Result<BTreeSet<String>, String> {
    let files = match revision {
        Some(revision) => records(&["ls-tree", "-r", "--name-only", "-z", revision])?,
        None => records(&["ls-files", "-z"])?,
    };
    let is_there = |file: &String| revision.is_some() || Path::new(file).symlink_metadata().is_ok();
    Ok(files.into_iter().filter(|file| Format::of(file) == Some(Format::Weber)).filter(is_there).collect())
}
