//! `--save`.

use std::path::Path;

use super::output::{Exit, Output};
use super::runner::Loaded;
use crate::base::diagnostic::{Diagnostics, Fallible};
use crate::base::name::printable;
use crate::compile::layout::Layout;
use crate::engine::{self, Answer, Saving};
use crate::host::writing::{is_stream, unwritable, write_whole};

/// A layout file, with what it holds now.
pub(super) struct Target<'a> {
    path: &'a Path,
    pub layout: Option<Layout>,
}

impl<'a> Target<'a> {
    /// Refuses a file that is there but is no layout, since saving would destroy it.
    pub fn open(path: &'a Path, loaded: &mut Loaded, out: &mut Output) -> Result<Self, Exit> {
        if !path.is_file() || is_stream(path) {
            return Ok(Self { path, layout: None });
        }
        let mut diagnostics = Diagnostics::default();
        let layout = loaded.read_layout(path, &mut diagnostics);
        if let Some(error) = diagnostics.shown().first().filter(|_| layout.is_none()) {
            out.tell(error, &loaded.sources);
            let help = "mend or delete it, or choose another name";
            return Err(out.fail(*unwritable(path, "it is there already, and is not a layout", help)));
        }
        Ok(Self { path, layout })
    }

    pub fn save(self, answer: Answer, out: &Output) -> Fallible<()> {
        let Saving { text, keeps_another } = engine::save(self.layout, answer);
        if keeps_another {
            let name = printable(&self.path.to_string_lossy()).into_owned();
            out.remark(&format!("`{name}` holds another layout that is as good, and keeps it"));
        }
        text.map_or(Ok(()), |text| write_whole(self.path, &text))
    }
}
