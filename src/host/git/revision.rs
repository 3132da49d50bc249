//! Reading a model and its spreadsheets as a checkout of a revision would have them.

use std::cell::OnceCell;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use super::{bytes, git, hash, line, merge, no_revision, records};
use crate::compile::model::Loader;
use crate::host::MOST_LINKS;

pub(crate) struct Revision {
    /// As it was typed: `main`, or `:2` for a stage of the index.
    name: String,
    model: PathBuf,
    snapshot: OnceCell<Result<Snapshot, String>>,
}

struct Snapshot {
    /// The current folder, from the top of the repository.
    prefix: String,
    /// A file is taken from the first that has it.
    stores: Vec<Store>,
}

enum Store {
    Tree(String),
    Stage(u8),
}

struct Entry {
    is_link: bool,
    /// `None` for a folder or a submodule.
    blob: Option<String>,
}

impl Revision {
    /// Reads `REVISION:PATH` or `:STAGE:PATH`, where the path is relative to the current folder. A file of that name comes
    /// first.
    pub fn parse(argument: &Path) -> Option<Self> {
        let text = argument.to_str().filter(|_| !argument.exists() && !argument.is_absolute())?;
        let colon = match text.as_bytes() {
            [b':', b'0'..=b'3', b':', ..] => 2,
            [b'-', ..] => return None,
            _ => text.find(':')?,
        };
        Some(Self { name: text[..colon].into(), model: text[colon + 1..].into(), snapshot: OnceCell::new() })
    }

    pub fn model(&self) -> Result<Vec<u8>, String> {
        self.show(&self.model)
    }

    fn show(&self, path: &Path) -> Result<Vec<u8>, String> {
        if path.is_absolute() {
            return Err("a revision has only paths that are relative".into());
        }
        let snapshot = self.snapshot.get_or_init(|| Snapshot::of(&self.name)).as_ref()?;
        let path = path.to_string_lossy().replace(MAIN_SEPARATOR, "/");
        snapshot.read(&path)?.ok_or_else(|| match &*self.name {
            "" => "git has no such file in its index".into(),
            name => format!("git has no such file in `{name}`"),
        })
    }
}

impl Loader for Revision {
    fn load(&self, path: &str) -> (String, Result<Vec<u8>, String>) {
        let path = self.model.parent().unwrap_or(Path::new("")).join(path);
        (format!("{}:{}", self.name, path.display()), self.show(&path))
    }
}

impl Snapshot {
    fn of(name: &str) -> Result<Self, String> {
        let prefix = line(&["rev-parse", "--show-prefix"])?.unwrap_or_default();
        let stores = match *name.as_bytes() {
            [] | [b':', b'0'] => vec![Store::Stage(0)],
            // Only a file in conflict has the stage. Stage 0 has the others with both sides' edits, so it comes last.
            [b':', digit] => {
                let (stage, commit) = (digit - b'0', merge::commit_of(digit - b'0')?.map(Store::Tree));
                [Store::Stage(stage)].into_iter().chain(commit).chain([Store::Stage(0)]).collect()
            }
            _ => vec![Store::Tree(hash(name)?.ok_or_else(|| no_revision(name))?)],
        };
        Ok(Self { prefix, stores })
    }

    /// Follows symbolic links here, since git follows none in the index, and does not say whose filters then apply.
    fn read(&self, path: &str) -> Result<Option<Vec<u8>>, String> {
        let backwards = |path: &str| Vec::from_iter(path.rsplit('/').map(str::to_owned));
        let (mut ahead, mut walked, mut links) =
            (backwards(&format!("{}{path}", self.prefix)), Vec::new(), 0);
        let outside = |is_linked: bool| match is_linked {
            true => "it is a symbolic link to a file outside the repository".to_owned(),
            false => "it is outside the repository".to_owned(),
        };
        while let Some(part) = ahead.pop() {
            match &*part {
                "" | "." => continue,
                ".." => {
                    walked.pop().ok_or_else(|| outside(links > 0))?;
                    continue;
                }
                _ => walked.push(part),
            }
            let path = walked.join("/");
            match self.find(&path)? {
                Some((Entry { is_link: true, blob: Some(blob) }, _)) if links < MOST_LINKS => {
                    let target = line(&["cat-file", "blob", &blob])?.unwrap_or_default();
                    if target.starts_with('/') {
                        return Err(outside(true));
                    }
                    walked.pop();
                    ahead.extend(backwards(&target));
                    links += 1;
                }
                _ if !ahead.is_empty() => {}
                Some((Entry { is_link: false, blob: Some(blob) }, store)) => {
                    return store.filtered(&blob, &path).map(Some);
                }
                Some((Entry { blob: None, .. }, _)) => break,
                _ if links > 0 => return Err("it is a symbolic link that leads to no file".into()),
                _ => return Ok(None),
            }
        }
        Err("it is not a file".into())
    }

    fn find(&self, path: &str) -> Result<Option<(Entry, &Store)>, String> {
        let found = |store| Store::entry(store, path).map(|entry| Some((entry?, store))).transpose();
        self.stores.iter().find_map(found).transpose()
    }
}

impl Store {
    /// `path` is from the top of the repository.
    fn entry(&self, path: &str) -> Result<Option<Entry>, String> {
        let exactly = format!(":(top,literal){path}");
        let listed = match self {
            Self::Tree(tree) => records(&["ls-tree", "--full-tree", "-z", tree, "--", &exactly])?,
            Self::Stage(_) => records(&["ls-files", "--stage", "--full-name", "-z", "--", &exactly])?,
        };
        Ok(listed.iter().find_map(|record| {
            let (fields, _) = record.split_once('\t').filter(|(_, name)| *name == path)?;
            let (mode, object) = match (self, &Vec::from_iter(fields.split(' '))[..]) {
                (Self::Tree(_), &[mode, _, object]) => (mode, object),
                (Self::Stage(stage), &[mode, object, own]) if own.parse() == Ok(*stage) => (mode, object),
                _ => return None,
            };
            let is_link = mode == "120000";
            Some(Entry { is_link, blob: (is_link || mode.starts_with("100")).then(|| object.into()) })
        }))
    }

    fn filtered(&self, blob: &str, path: &str) -> Result<Vec<u8>, String> {
        let mut command = git(&["cat-file", "--filters", &format!("--path={path}"), blob]);
        if let Self::Tree(tree) = self {
            // A git too old to know this takes the work tree's `.gitattributes`.
            command.env("GIT_ATTR_SOURCE", tree);
        }
        bytes(&mut command)
    }
}
