//! The names in a document: what is under the cursor, where it is declared and used, and renaming it.

use lsp_types::{InlayHint, InlayHintLabel, TextEdit};

use rustc_hash::FxHashSet;

use super::document::Document;
use super::location::Location;
use super::notes::{notes, standing};
use crate::base::name::{clipped, normalised, quoted, written};
use crate::compile::model::formula::{CELL, LAYOUT, RESERVED};
use crate::compile::syntax::tree::{Kind, LinkForm, Name};
use crate::compile::syntax::walk::{Namespace, Role};
use crate::compile::syntax::{is_identifier, unquoted};

pub(super) struct Mention {
    pub namespace: Namespace,
    pub name: Name,
    pub declares: bool,
    in_formula: bool,
    /// Which statement it is in.
    statement: usize,
}

pub(super) fn mentions(document: &Document) -> Vec<Mention> {
    let statements = document.statements();
    let named = Vec::from_iter(statements.iter().map(|statement| statement.kind.contents().names()));
    let declared = named.iter().flatten().filter_map(|(role, name)| match role {
        Role::Declares(namespace) => Some((*namespace, name.text.as_str())),
        _ => None,
    });
    let imported = document.analysis.get().into_iter().flat_map(|analysis| &analysis.declared);
    let declared: FxHashSet<_> =
        declared.chain(imported.map(|(namespace, name)| (*namespace, name.text.as_str()))).collect();
    let mention = |statement: usize, &(role, ref name): &(Role, Name)| {
        let first_of = |kinds: &[Namespace]| {
            kinds
                .iter()
                .copied()
                .find(|&kind| declared.contains(&(kind, name.text.as_str())))
                .unwrap_or(kinds[0])
        };
        let is_built_in =
            name.text == "row" || name.text == LAYOUT && !declared.contains(&(Namespace::Position, LAYOUT));
        let is_owner =
            is_built_in && document.source().text[name.span.range().end..].trim_start().starts_with('.');
        let namespace = match role {
            Role::Declares(namespace) | Role::Uses(namespace) => namespace,
            Role::Cleared => {
                first_of(&[Namespace::Unit, Namespace::Obstacle, Namespace::Zone, Namespace::Table])
            }
            Role::WordForZone => first_of(&[Namespace::Zone, Namespace::Let]),
            Role::QuotedZone => Namespace::Zone,
            Role::Word if declared.contains(&(Namespace::Let, name.text.as_str())) => Namespace::Let,
            Role::Word if is_owner || RESERVED.contains(&name.text.as_str()) => return None,
            Role::Word if name.text == CELL && is_chart(&statements[statement].kind) => return None,
            Role::Word | Role::Quoted => first_of(&[Namespace::Position, Namespace::Zone]),
            Role::Text => return None,
        };
        Some(Mention {
            namespace,
            name: name.clone(),
            declares: matches!(role, Role::Declares(_)),
            in_formula: matches!(role, Role::Word | Role::Quoted | Role::WordForZone | Role::QuotedZone),
            statement,
        })
    };
    let all = named
        .iter()
        .enumerate()
        .flat_map(|(statement, names)| names.iter().map(move |named| (statement, named)));
    all.filter_map(|(statement, named)| mention(statement, named)).collect()
}

fn is_chart(kind: &Kind) -> bool {
    matches!(kind, Kind::LinksFrom(import) if import.form == LinkForm::Matrix)
}

/// A name, and every mention of it.
pub(super) struct Symbol {
    /// The one under the cursor comes first.
    pub mentions: Vec<Mention>,
}

impl Symbol {
    pub fn at(document: &Document, offset: usize) -> Option<Self> {
        let mut all = mentions(document);
        let under = all.iter().position(|mention| {
            (mention.name.span.range().start..=mention.name.span.range().end).contains(&offset)
        })?;
        let mut mentions = vec![all.remove(under)];
        all.retain(|other| {
            (other.namespace, &other.name.text) == (mentions[0].namespace, &mentions[0].name.text)
        });
        mentions.extend(all);
        Some(Self { mentions })
    }

    fn declaration(&self) -> Option<&Mention> {
        self.mentions.iter().find(|mention| mention.declares)
    }

    /// In the document, or else in a grid or a spreadsheet.
    pub fn definition(&self, document: &Document) -> Option<Location> {
        if let Some(declaration) = self.declaration() {
            return Some(document.location(declaration.name.span));
        }
        let (analysis, Mention { namespace, name, .. }) = (document.analysis.get()?, &self.mentions[0]);
        let (_, declared) =
            analysis.declared.iter().find(|entry| entry.0 == *namespace && entry.1.text == name.text)?;
        analysis.location(document, declared.span)
    }

    pub fn references(&self, document: &Document, with_declaration: bool) -> Vec<Location> {
        let mut spans: Vec<_> = self
            .mentions
            .iter()
            .filter(|mention| with_declaration || !mention.declares)
            .map(|mention| mention.name.span)
            .collect();
        spans.sort_unstable();
        spans.into_iter().map(|span| document.location(span)).collect()
    }

    /// Markdown.
    pub fn hover(&self, document: &Document) -> String {
        const LINES: usize = 8;
        let Mention { namespace, name, .. } = &self.mentions[0];
        let statement = self.declaration().map(|declaration| {
            &document.source().text[document.statements()[declaration.statement].span.range()]
        });
        let fallback = format!("{} {}", format!("{namespace:?}").to_lowercase(), written(&name.text));
        let lines = statement.unwrap_or(&fallback).lines().enumerate().take(LINES + 1);
        // An indented block cannot be closed early by anything in a name.
        let mut text: String = lines
            .map(|(index, line)| {
                format!("    {}\n", if index < LINES { clipped(line, 160) } else { "…".into() })
            })
            .collect();
        let Some(plant) = document.analysis.get().and_then(|analysis| analysis.plant.as_ref()) else {
            return text;
        };
        let best = document.best.get().map_or(&[][..], Vec::as_slice);
        text.extend(
            notes(plant, best, *namespace, &name.text).into_iter().map(|line| format!("    # {line}\n")),
        );
        text
    }

    /// The edits, or why the rename would break the model.
    pub fn rename(&self, document: &Document, new_name: &str) -> Result<Vec<TextEdit>, String> {
        let Mention { namespace, name, .. } = &self.mentions[0];
        let new = if new_name.starts_with('"') { unquoted(new_name) } else { normalised(new_name.trim()) };
        let is_word = is_identifier(&new)
            && !RESERVED.contains(&new.as_str())
            && !["row", LAYOUT].contains(&new.as_str());
        if self.declaration().is_none() {
            return Err(format!(
                "`{}` is not declared by name in this file, so it cannot be renamed here",
                name.text
            ));
        }
        if new.is_empty()
            || new.contains(['\n', '\r'])
            || (!is_word && matches!(namespace, Namespace::Let | Namespace::Table))
        {
            return Err(format!("`{new}` cannot be used as this name"));
        }
        // A word in a formula may be any of the first, and an end of a clearance any of the second.
        let is_path = |text: &str| {
            document
                .statements()
                .iter()
                .any(|it| matches!(&it.kind, Kind::Path(path) if path.name.text == text))
        };
        let cleared = [Namespace::Unit, Namespace::Obstacle, Namespace::Zone, Namespace::Table];
        let shared: [&[Namespace]; 2] = [
            &[Namespace::Let, Namespace::Position, Namespace::Zone],
            if is_path(&name.text) || is_path(&new) { &cleared } else { &cleared[..3] },
        ];
        let clashes = |other: Namespace, text: &str| {
            text == new
                && new != name.text
                && (other == *namespace
                    || shared.iter().any(|kinds| kinds.contains(&other) && kinds.contains(namespace)))
        };
        let analysis = document.analysis.get();
        let imported = analysis
            .iter()
            .flat_map(|analysis| &analysis.declared)
            .any(|(other, name)| clashes(*other, &name.text));
        if imported
            || mentions(document)
                .iter()
                .any(|other| other.declares && clashes(other.namespace, &other.name.text))
        {
            return Err(format!("`{new}` is already taken"));
        }
        if let Some(file) = analysis
            .filter(|_| *namespace != Namespace::Let)
            .and_then(|analysis| analysis.sources.sheet_holding(&name.text))
        {
            return Err(format!("`{}` is also used in {file}; rename it there and here by hand", name.text));
        }
        let text = |mention: &Mention| {
            // A formula takes only a word bare, and quotes that were there may be needed still.
            let was_quoted = document.source().text[mention.name.span.range()].starts_with('"');
            if !is_word && (mention.in_formula || was_quoted) {
                quoted(&new)
            } else {
                written(&new).into_owned()
            }
        };
        Ok(self
            .mentions
            .iter()
            .map(|mention| TextEdit::new(document.range(mention.name.span.range()), text(mention)))
            .collect())
    }
}

/// Each unit's best place, after its declaration, or after its first mention if a spreadsheet declares it.
pub(super) fn hints(document: &Document, lines: std::ops::RangeInclusive<u32>) -> Option<Vec<InlayHint>> {
    let (plant, best) = (document.analysis.get()?.plant.as_ref()?, document.best.get()?);
    let mut mentions: Vec<Mention> =
        mentions(document).into_iter().filter(|mention| mention.namespace == Namespace::Unit).collect();
    mentions.sort_by_key(|mention| !mention.declares);
    let mut seen = vec![false; best.len()];
    let hint = |mention: Mention| {
        let unit = plant
            .find_unit(&mention.name.text)
            .filter(|&unit| unit < best.len() && !std::mem::replace(&mut seen[unit], true))?;
        let position =
            Some(document.range(mention.name.span.range()).end).filter(|end| lines.contains(&end.line))?;
        let label = InlayHintLabel::String(format!("→ {}", standing(plant, best[unit])));
        Some(InlayHint {
            position,
            label,
            kind: None,
            text_edits: None,
            tooltip: None,
            padding_left: Some(true),
            padding_right: None,
            data: None,
        })
    };
    Some(mentions.into_iter().filter_map(hint).collect())
}
