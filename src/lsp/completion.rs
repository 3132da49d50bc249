//! What may be typed next. It goes by the text of the statement so far, which seldom parses yet.

use lsp_types::{CompletionItem, CompletionItemKind as ItemKind, CompletionTextEdit, TextEdit};

use super::document::Document;
use super::symbols::mentions;
use crate::base::name::written;
use crate::compile::model::formula::{FUNCTIONS, RESERVED};
use crate::compile::syntax::tree::{Kind, Name};
use crate::compile::syntax::walk::Namespace;
use crate::compile::syntax::{Keyword, is_identifier};

/// `declared` are the names from the last analysis, which include those of grids and spreadsheets.
pub(super) fn complete(
    document: &Document,
    offset: usize,
    declared: &[(Namespace, Name)],
) -> Vec<CompletionItem> {
    let text = &document.source().text;
    let line_start = document.source().line_range(document.source().line_of(offset)).start;
    let enclosing = document
        .statements()
        .iter()
        .map(|statement| statement.span.range())
        .find(|range| range.start < offset && offset <= range.end);
    let before = &text[enclosing.map_or(line_start, |range| range.start.min(line_start))..offset];
    let line = &text[line_start..offset];
    let open_quote = line.rfind('"').filter(|_| line.replace("\\\"", "").matches('"').count() % 2 == 1);
    if open_quote.is_none() && line.rsplit('"').next().is_some_and(|rest| rest.contains('#')) {
        return Vec::new();
    }
    let in_formula = before
        .rsplit_once('{')
        .map_or(before, |parts| parts.1.rsplit(['\n', ',']).next().unwrap_or(""))
        .contains([':', '='])
        || before.matches('(').count() > before.matches(')').count();
    let is_part = |letter: char| letter.is_alphanumeric() || letter == '_' || (letter == '-' && !in_formula);
    let word = line[line.trim_end_matches(is_part).len()..].rsplit("--").next().unwrap_or("");
    let start = open_quote.map_or(offset - word.len(), |quote| line_start + quote);
    let context = before[..before.len() - (offset - start)].trim();

    let own = mentions(document)
        .into_iter()
        .filter(|mention| mention.declares)
        .map(|mention| (mention.namespace, mention.name));
    let known: Vec<(Namespace, Name)> = own.chain(declared.iter().cloned()).collect();
    let mut items = indexmap::IndexMap::new();
    let mut words = |words: &mut dyn Iterator<Item = &str>, kind: ItemKind| {
        items.extend(words.map(|word| (word.to_owned(), (word.to_owned(), kind))))
    };
    let (keywords, namespaces): (&[&str], &[Namespace]) =
        match context.split_whitespace().collect::<Vec<_>>()[..] {
            [] => {
                words(&mut Keyword::ALL.iter().map(|keyword| keyword.name()), ItemKind::KEYWORD);
                (&[], &[])
            }
            _ if context.ends_with('.') => {
                words(&mut ["x", "y", "z"].into_iter().chain(attributes(document)), ItemKind::FIELD);
                (&[], &[])
            }
            _ if in_formula => {
                words(&mut FUNCTIONS.into_iter(), ItemKind::FUNCTION);
                (&RESERVED, &[Namespace::Let, Namespace::Position, Namespace::Table])
            }
            ["shape"] => (&["chain", "band", "any"], &[]),
            ["distance"] => (&["manhattan", "euclidean", "chebyshev"], &[Namespace::Table]),
            ["unit", ..] if context.contains('{') => (&["else"], &[Namespace::Position]),
            ["link" | "table", ..] if context.contains('{') => (&["forbidden"], &[Namespace::Position]),
            ["link", ..] | ["require"] => (&[], &[Namespace::Unit]),
            ["require", ..] if context.ends_with("--") => (&[], &[Namespace::Unit]),
            ["require", _, .., "at"] => (&[], &[Namespace::Position]),
            ["require", ..] if context.ends_with(',') => (&[], &[Namespace::Position]),
            ["require", ..] => (&["at", "not"], &[]),
            ["unit", _] => (&["size"], &[]),
            ["position" | "grid", _, ..] => (&["at", "capacity", "step"], &[]),
            ["positions" | "units" | "links"] | ["table", _] => (&["from"], &[]),
            _ => (&[], &[]),
        };
    words(&mut keywords.iter().copied(), ItemKind::KEYWORD);
    for (namespace, name) in known.iter().filter(|entry| namespaces.contains(&entry.0)) {
        let spelled = written(&name.text);
        let needs_quotes = in_formula && !spelled.starts_with('"') && !is_identifier(&spelled);
        let kind = if *namespace == Namespace::Position { ItemKind::ENUM_MEMBER } else { ItemKind::VARIABLE };
        items.insert(
            name.text.clone(),
            (if needs_quotes { format!("\"{spelled}\"") } else { spelled.into_owned() }, kind),
        );
    }
    let end = offset + usize::from(open_quote.is_some() && text[offset..].starts_with('"'));
    let item = |(label, (typed, kind)): (String, (String, ItemKind))| CompletionItem {
        filter_text: open_quote.map(|_| format!("\"{label}")),
        label,
        kind: Some(kind),
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(document.range(start..end), typed))),
        ..Default::default()
    };
    items.into_iter().map(item).collect()
}

fn attributes(document: &Document) -> impl Iterator<Item = &str> {
    let details = document.statements().iter().filter_map(|statement| match &statement.kind {
        Kind::Positions(listed) => Some(&listed.details),
        Kind::Grid(grid) => Some(&grid.details),
        _ => None,
    });
    details.flat_map(|details| &details.attributes).map(|attribute| attribute.0.text.as_str())
}
