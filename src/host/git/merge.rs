//! The sides of a merge that has stopped.

use std::path::Path;

use super::{hash, line, records};

/// The commit that stage 1, 2 or 3 of the index comes from. `None` where git keeps no note of it, as for a stash.
pub(super) fn commit_of(stage: u8) -> Result<Option<String>, String> {
    let [base, theirs] = match sides()? {
        Some(sides) => sides,
        None if records(&["ls-files", "--unmerged", "-z", "--", ":/"])?.is_empty() => {
            return Err(format!("there is a stage {stage} only while a merge is under way"));
        }
        None => [None, None],
    };
    match stage {
        1 => Ok(base),
        2 => hash("HEAD"),
        _ => Ok(theirs),
    }
}

/// The common ancestor, and the side that is being brought in.
fn sides() -> Result<Option<[Option<String>; 2]>, String> {
    let parent = |commit: &str| hash(&format!("{commit}^"));
    Ok(if let Some(merged) = hash("MERGE_HEAD")? {
        Some([line(&["merge-base", "HEAD", &merged])?, Some(merged)])
    } else if let Some(reverted) = hash("REVERT_HEAD")? {
        Some([Some(reverted.clone()), parent(&reverted)?])
    } else if let Some(picked) = hash(if is_rebasing()? { "REBASE_HEAD" } else { "CHERRY_PICK_HEAD" })? {
        Some([parent(&picked)?, Some(picked)])
    } else {
        None
    })
}

/// `REBASE_HEAD` cannot tell, since it may outlive its rebase.
fn is_rebasing() -> Result<bool, String> {
    let folders = line(&["rev-parse", "--git-path", "rebase-merge", "--git-path", "rebase-apply"])?;
    Ok(folders.is_some_and(|folders| folders.lines().any(|folder| Path::new(folder).is_dir())))
}
