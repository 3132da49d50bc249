use std::path::PathBuf;

use super::model::Source;

/// A saved layout, to [start from](crate::Model::start) or to [compare](crate::Model::compare).
#[derive(Clone, Debug)]
pub struct LayoutFile(pub(super) Source);

impl LayoutFile {
    /// A `.layout` file. It is read when it is used.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self(Source::File(path.into()))
    }

    /// What such a file would hold: one `unit: place` a line.
    pub fn text(text: impl Into<String>) -> Self {
        Self(Source::Text(text.into()))
    }

    pub(super) fn name(&self) -> PathBuf {
        self.0.name("saved.layout")
    }
}
