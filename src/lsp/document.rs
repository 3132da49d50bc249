//! An open file, and the protocol's way of naming places in it.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use lsp_types::{Position, Range};

use super::analysis::Analysis;
use super::location::{Location, in_source};
use crate::base::decode::with_plain_line_ends;
use crate::base::source::{FileId, Origin, Source, Sources, Span};
use crate::compile::syntax::tree::Statement;
use crate::problem::Pose;
use crate::solve::Control;

/// One version of a file. It never changes, so the analysis thread can share it.
pub(super) struct Document {
    pub uri: String,
    pub version: i32,
    /// Its text here has plain line ends, and edits get these.
    line_end: &'static str,
    sources: Sources,
    statements: OnceLock<Vec<Statement>>,
    /// Set by the analysis thread.
    pub analysis: OnceLock<Analysis>,
    /// Each unit's best position, set once a quick solve has ended; empty if it found no proof.
    pub best: OnceLock<Vec<Pose>>,
    /// Stopped when a newer version arrives.
    pub control: Control,
}

impl Document {
    pub fn new(uri: String, version: i32, text: String) -> Arc<Self> {
        let mut sources = Sources::default();
        // A space stands in for a byte-order mark, so that the editor's columns still hold.
        let text = text.strip_prefix('\u{FEFF}').map(|rest| format!(" {rest}")).unwrap_or(text);
        let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
        sources.add(&uri, with_plain_line_ends(text), Origin::Text);
        let (statements, analysis, best, control) = Default::default();
        Arc::new(Self { uri, version, line_end, sources, statements, analysis, best, control })
    }

    pub fn source(&self) -> &Source {
        &self.sources[FileId::default()]
    }

    /// The text with the document's own line ends.
    pub fn in_its_style(&self, text: &str) -> String {
        text.replace('\n', self.line_end)
    }

    pub fn location(&self, span: Span) -> Location {
        Location { uri: self.uri.clone(), range: self.range(span.range()) }
    }

    pub fn path(&self) -> Option<PathBuf> {
        super::uri::path_of(&self.uri)
    }

    pub fn is_layout(&self) -> bool {
        self.uri.split('?').next().is_some_and(|path| path.to_ascii_lowercase().ends_with(".layout"))
    }

    pub fn statements(&self) -> &[Statement] {
        self.statements.get_or_init(|| {
            crate::compile::syntax::parse(FileId::default(), &self.source().text, &mut Default::default())
        })
    }

    pub fn offset(&self, position: Position) -> usize {
        let line = self.source().line_range(position.line as usize);
        let mut units = 0;
        let reached = self.source().text[line.clone()].char_indices().find(|(_, letter)| {
            units += letter.len_utf16() as u32;
            units > position.character
        });
        reached.map_or(line.end, |(offset, _)| line.start + offset)
    }

    pub fn range(&self, bytes: std::ops::Range<usize>) -> Range {
        in_source(self.source(), bytes)
    }
}
