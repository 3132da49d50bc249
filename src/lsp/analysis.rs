//! Compiling and solving a document, away from the thread that answers the editor.

use std::time::{Duration, Instant};

use lsp_types::{self as lsp, CodeActionKind, DiagnosticSeverity, TextEdit};
use serde_json::{Value, json};

use super::abilities::Abilities;
use super::document::Document;
use super::location::{Location, in_source, in_text_file};
use crate::base::bytes::Bytes;
use crate::base::diagnostic::{Diagnostic, Fix};
use crate::base::source::{FileId, Origin, Sources, Span};
use crate::compile::syntax::tree::Name;
use crate::compile::syntax::walk::Namespace;
use crate::compile::{Compiled, NoFiles, compile};
use crate::engine::{Request, Session, Status};
use crate::host::files::{Folder, read_file};
use crate::plant::Plant;
use crate::problem::Pose;

/// What "solves in a moment" means.
const SOLVE_TIME: Duration = Duration::from_millis(1500);
const SOLVE_MEMORY: Bytes = Bytes(256e6);

pub(super) struct Analysis {
    pub sources: Sources,
    pub diagnostics: Vec<Diagnostic>,
    pub plant: Option<Plant>,
    /// The units and positions, also of a model with mistakes.
    pub declared: Vec<(Namespace, Name)>,
}

impl Analysis {
    pub fn of(document: &Document) -> Self {
        let bytes = document.source().text.clone().into_bytes();
        let Compiled { sources, diagnostics, plant, declared, .. } = match document.path() {
            Some(path) => compile("model.weber", bytes, &Folder::of(&path), &Default::default()),
            None => compile("model.weber", bytes, &NoFiles, &Default::default()),
        };
        Self { sources, diagnostics: diagnostics.shown(), plant, declared }
    }

    /// The optimum if it is proved in a moment, and anything that the solve has to say.
    pub fn solve(&self, document: &Document) -> (Vec<Pose>, Option<Diagnostic>) {
        let Some(plant) = &self.plant else { return Default::default() };
        let control = document.control.sooner(Instant::now() + SOLVE_TIME);
        let solved = Session::new(control, SOLVE_MEMORY).solve(plant, Request::default());
        match solved.status {
            Status::Stopped => Default::default(),
            _ => (
                solved.answer(plant).map_or(Vec::new(), |answer| answer.poses.to_vec()),
                solved.notes.into_iter().next(),
            ),
        }
    }

    pub fn location(&self, document: &Document, span: Span) -> Option<Location> {
        if span.file == FileId::default() {
            return Some(document.location(span));
        }
        let (sheet, path) = (&self.sources[span.file], self.path_of(span.file));
        let uri = super::uri::uri_of(path.as_ref())?;
        if sheet.origin == Origin::Text {
            return Some(Location { uri, range: in_source(sheet, span.range()) });
        }
        // No editor has lines in a workbook.
        let bytes =
            Some(path).filter(|path| *path == sheet.name).and_then(|path| read_file(path.as_ref()).ok());
        let range = bytes.and_then(|bytes| in_text_file(sheet, span, bytes)).unwrap_or_default();
        Some(Location { uri, range })
    }

    /// A workbook's source is named with its sheet in brackets.
    fn path_of(&self, file: FileId) -> &str {
        let name = &self.sources[file].name;
        name.strip_suffix(']').and_then(|name| name.rsplit_once('[')).map_or(name, |parts| parts.0)
    }

    /// Where the document shows a diagnostic: one in a spreadsheet goes on the statement that imports it.
    fn anchor(&self, document: &Document, diagnostic: &Diagnostic) -> lsp::Range {
        let own = diagnostic.labels.iter().map(|label| label.0).find(|span| span.file == FileId::default());
        let import = || {
            let path = std::path::Path::new(self.path_of(diagnostic.file?));
            let folder = document.path()?.parent()?.to_owned();
            document
                .statements()
                .iter()
                .filter_map(|statement| statement.kind.contents().file)
                .find(|file| folder.join(&file.path.text) == path)
                .map(|file| file.path.span)
        };
        own.or_else(import).map_or(lsp::Range::default(), |span| document.range(span.range()))
    }

    pub fn convert(&self, document: &Document, diagnostic: &Diagnostic, abilities: Abilities) -> Value {
        const MOST_RELATED: usize = 16;
        let related = |(span, text): &(Span, String)| {
            Some(json!({ "location": self.location(document, *span)?, "message": text }))
        };
        let message = diagnostic
            .help
            .iter()
            .fold(diagnostic.message.clone(), |message, help| format!("{message}\nhelp: {help}"));
        let mut converted = json!({
            "range": self.anchor(document, diagnostic),
            "severity": if diagnostic.code.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING },
            "code": diagnostic.code.name(),
            "source": "weberc",
            "message": message,
        });
        if abilities.shows_related {
            converted["relatedInformation"] =
                diagnostic.labels.iter().take(MOST_RELATED).filter_map(related).collect();
        }
        converted
    }

    /// The fixes of every diagnostic that has a label on the lines asked about.
    pub fn quick_fixes(&self, document: &Document, asked: lsp::Range, abilities: Abilities) -> Vec<Value> {
        let touches = |span: &Span| {
            let lines = document.range(span.range());
            lines.start.line <= asked.end.line && asked.start.line <= lines.end.line
        };
        let is_near = |diagnostic: &&Diagnostic| {
            diagnostic
                .labels
                .iter()
                .map(|label| &label.0)
                .filter(|span| span.file == FileId::default())
                .any(touches)
        };
        let fixes = self
            .diagnostics
            .iter()
            .filter(is_near)
            .flat_map(|diagnostic| diagnostic.fixes.iter().map(move |fix| (diagnostic, fix)));
        let action = |(diagnostic, fix): (&Diagnostic, &Fix)| {
            let (title, edit) = edit(document, fix)?;
            Some(json!({
                "title": title,
                "kind": CodeActionKind::QUICKFIX,
                "diagnostics": [self.convert(document, diagnostic, abilities)],
                "edit": { "changes": { &document.uri: [edit] } },
            }))
        };
        fixes.filter_map(action).collect()
    }
}

/// A new link goes at the end, and any other line before the first statement.
fn edit(document: &Document, fix: &Fix) -> Option<(String, TextEdit)> {
    let text = &document.source().text;
    let insert = |at: usize, new: String| TextEdit::new(document.range(at..at), document.in_its_style(&new));
    Some(match fix {
        Fix::Replace(span, _) if span.file != FileId::default() => return None,
        Fix::Replace(span, new) => {
            (format!("Change to `{new}`"), TextEdit::new(document.range(span.range()), new.clone()))
        }
        Fix::AddLine(line) if line.starts_with("link") => (
            format!("Add `{line}`"),
            insert(text.len(), format!("{}{line}\n", if text.ends_with('\n') { "" } else { "\n" })),
        ),
        Fix::AddLine(line) => (
            format!("Add `{line}`"),
            insert(document.statements().first()?.span.range().start, format!("{line}\n")),
        ),
    })
}
