//! What may be typed next. It goes by the text of the statement so far, which seldom parses yet.

use lsp_types::{CompletionItem, CompletionItemKind as ItemKind, CompletionTextEdit, TextEdit};

use super::document::Document;
use super::symbols::mentions;
use crate::base::name::written;
use crate::compile::model::formula::{AXES, FUNCTIONS, LAYOUT, LAYOUT_FIELDS, MOVED, RESERVED, ROTATION};
use crate::compile::syntax::tree::{Kind, Name, Parts};
use crate::compile::syntax::walk::Namespace;
use crate::compile::syntax::{Keyword, PartWord, Takes, is_drawn, is_identifier};
use crate::geometry::Side;

/// `declared` are the names from the last analysis, which include those of grids and spreadsheets.
pub(super) fn complete(
    document: &Document,
    offset: usize,
    declared: &[(Namespace, Name)],
) -> Vec<CompletionItem> {
    let text = &document.source().text;
    let line_start = document.source().line_range(document.source().line_of(offset)).start;
    let line = &text[line_start..offset];
    let ranges = || document.statements().iter().map(|statement| statement.span.range());
    // An indented line may go on with the statement above, though its first word does not say so yet.
    let is_indented = line.starts_with([' ', '\t']) && !line.trim_start().contains(' ');
    let above = ranges().rfind(|range| range.start < line_start).filter(|range| {
        let words: Vec<&str> = text[range.clone()].split_whitespace().take(3).collect();
        range.end >= line_start
            || is_indented && range.end + 1 == line_start && !PartWord::after(&words).is_empty()
    });
    let before = &text[above.map_or(line_start, |range| range.start)..offset];
    let open_quote = line.rfind('"').filter(|_| line.replace("\\\"", "").matches('"').count() % 2 == 1);
    if open_quote.is_none() && line.rsplit('"').next().is_some_and(|rest| rest.contains('#')) {
        return Vec::new();
    }
    let in_formula = before
        .rsplit_once('{')
        .map_or(before, |parts| parts.1.rsplit(['\n', ',']).next().unwrap_or(""))
        .split('"')
        .step_by(2)
        .any(|unquoted| unquoted.contains([':', '=']))
        || (!variables(before).is_empty() && before.contains(" where "))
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
    let mut so_far: Vec<&str> = context.split_whitespace().collect();
    let is_in_plan = so_far.starts_with(&["clearance", "in", "plan"]);
    if is_in_plan {
        so_far.drain(1..3);
    }
    words(&mut open_parts(&so_far, context).map(PartWord::name), ItemKind::KEYWORD);
    let last_part = so_far
        .iter()
        .skip(2)
        .rev()
        .find_map(|word| PartWord::among(word, PartWord::after(&so_far)))
        .map(PartWord::takes);
    let is_import = so_far.get(1) == Some(&"from");
    let (keywords, namespaces): (&[&str], &[Namespace]) = match so_far[..] {
        [] => {
            words(&mut Keyword::ALL.iter().map(|keyword| keyword.name()), ItemKind::KEYWORD);
            (&[], &[])
        }
        _ if context.ends_with('.') => {
            let owner = context[..context.len() - 1]
                .rsplit(|letter: char| !letter.is_alphanumeric() && letter != '_')
                .next();
            let is_unit = owner.is_some_and(|owner| variables(context).contains(&owner));
            let of_places = AXES.into_iter().chain(Side::ALL.map(Side::name)).chain([ROTATION, MOVED]);
            let built_in = if is_unit { vec!["name"] } else { of_places.collect() };
            let fields = match owner {
                Some("row") => Vec::new(),
                Some(LAYOUT) if !is_unit => {
                    LAYOUT_FIELDS.into_iter().chain(Side::ALL.map(Side::name)).collect()
                }
                _ => built_in.into_iter().chain(attributes(document, is_unit)).collect(),
            };
            words(&mut fields.into_iter(), ItemKind::FIELD);
            (&[], &[])
        }
        _ if wants_zone(context) => (&[], &[Namespace::Zone]),
        _ if !in_formula && wants_side(context) => {
            words(&mut Side::ALL.into_iter().map(Side::name), ItemKind::FIELD);
            (&[], &[])
        }
        ["unit" | "units", _, .., "existing"] if !in_formula => (&["at"], &[]),
        ["unit" | "units", _, .., "existing", "at"] if !in_formula => {
            (if is_import { &["row"] } else { &[] }, &[Namespace::Position])
        }
        _ if !in_formula && last_part == Some(Takes::Columns) && wants_value(context) => (&["row"], &[]),
        _ if in_formula
            || (last_part == Some(Takes::Formulas) && so_far[0] != "require"
                || context.ends_with(" radius"))
                && wants_value(context) =>
        {
            words(&mut is_import.then_some("row").into_iter(), ItemKind::VARIABLE);
            let is_of_layout =
                matches!(so_far[0], "cost" | "let" | "require:") || so_far.starts_with(&["require", ":"]);
            words(&mut is_of_layout.then_some(LAYOUT).into_iter(), ItemKind::VARIABLE);
            words(&mut FUNCTIONS.into_iter(), ItemKind::FUNCTION);
            words(&mut variables(context).into_iter(), ItemKind::VARIABLE);
            (&RESERVED, &[Namespace::Let, Namespace::Position, Namespace::Table])
        }
        ["shape"] => (&["chain", "band", "any"], &[]),
        ["distance"] => (&["manhattan", "euclidean", "chebyshev"], &[Namespace::Table]),
        ["unit", ..] if context.contains('{') => (&["else"], &[Namespace::Position]),
        ["link" | "table", ..] if context.contains('{') => (&["forbidden"], &[Namespace::Position]),
        ["floor" | "zone" | "obstacle", _] => (&["polygon", "circle", "from"], &[]),
        ["path", _] => (&["from"], &[]),
        _ if is_drawn(&so_far) => (&[], &[]),
        _ if wants_layer(&so_far) => (&["layer"], &[]),
        ["floor" | "zone" | "obstacle" | "obstacles", _, ..] => (region_words(context), &[]),
        ["clearance"] if !is_in_plan => (&["each", "in plan"], &[Namespace::Unit]),
        ["clearance", "in"] => (&["plan"], &[]),
        ["link" | "require" | "clearance"] => (&["each"], &[Namespace::Unit]),
        ["link" | "require" | "clearance", "each", _, ..] if !variables(context).is_empty() => {
            (&["where"], &[])
        }
        ["boundary", _, ..] => (&["to"], &[]),
        ["clearance", ..] if context.ends_with("--") => {
            let mut paths = document.statements().iter().filter_map(|statement| match &statement.kind {
                Kind::Path(path) => Some(path.name.text.as_str()),
                _ => None,
            });
            words(&mut paths, ItemKind::VARIABLE);
            (&[], &[Namespace::Unit, Namespace::Obstacle, Namespace::Zone])
        }
        ["link", _, _, _, ..] if !context.ends_with("--") => (&[], &[]),
        ["link" | "clearance", ..] => (&[], &[Namespace::Unit]),
        ["require", ..] if context.ends_with("--") => (&[], &[Namespace::Unit]),
        ["require", _, .., "at"] => (&[], &[Namespace::Position]),
        ["require", ..] if context.ends_with(',') => (&[], &[Namespace::Position]),
        ["require", _, "at", _, ..] if !so_far.contains(&"turned") => (&["turned"], &[]),
        ["require", _, "at", ..] => (&[], &[]),
        ["require", ..] => (&["at", "not"], &[]),
        ["links", "from"] => (&["matrix", "routes"], &[]),
        ["positions" | "units" | "links" | "obstacles"] | ["table" | "lookup", _] => (&["from"], &[]),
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

/// The parts that may come next and are not yet there. `words` are those of `statement`, the text so far.
fn open_parts(words: &[&str], statement: &str) -> impl Iterator<Item = PartWord> {
    let signs: String = statement.split('"').step_by(2).collect();
    let is_closed = |open, close| signs.matches(open).count() == signs.matches(close).count();
    let is_past_cost = signs.split(['{', '}']).step_by(2).any(|outside| outside.contains(':'));
    let has_subject = match words {
        ["unit" | "position" | "grid", _, ..] => true,
        _ if is_drawn(words) => !statement.ends_with("layer"),
        _ if wants_layer(words) => false,
        ["floor" | "obstacle", ..] => statement.contains('(') && region_words(statement).is_empty(),
        ["path", ..] => statement.contains("--"),
        ["link", "each", ..] | ["require" | "cost", ..] => false,
        ["link", ..] => statement.contains("--"),
        _ => statement.contains('"'),
    };
    let may_come =
        has_subject && is_closed('(', ')') && is_closed('{', '}') && !is_past_cost && !wants_value(statement);
    let all = if may_come { PartWord::after(words) } else { &[] };
    all.iter().copied().filter(move |part| !words[2..].contains(&part.name()))
}

/// Whether the words end in the name of a drawing.
fn wants_layer(words: &[&str]) -> bool {
    words.first().and_then(|word| Keyword::of(word)).is_some_and(Keyword::may_be_drawn)
        && words.last().is_some_and(|word| word.to_lowercase().ends_with(".dxf\""))
}

/// Whether the text ends in a sign or a word that something must follow.
fn wants_value(statement: &str) -> bool {
    let last = statement.split_whitespace().skip(2).last().unwrap_or("");
    statement.ends_with(['.', ',', '=', '<', '>', '+', '-', '*', '/', '^'])
        || matches!(last, "and" | "or" | "not" | "if" | "then" | "else" | "radius")
        || PartWord::of(last).is_some_and(|part| part != PartWord::Turns)
}

/// The words that start a region, or that the one in the statement so far still needs.
fn region_words(statement: &str) -> &'static [&'static str] {
    let signs: String = statement.split('"').step_by(2).collect();
    let has = |word: &str| {
        signs.split(|letter: char| !letter.is_alphanumeric() && letter != '_').skip(2).any(|it| it == word)
    };
    match () {
        _ if has("polygon") || has("radius") || has("to") => &[],
        _ if signs.trim_end().ends_with(')') => {
            if has("circle") {
                &["radius"]
            } else {
                &["to"]
            }
        }
        _ if has("circle") || wants_value(statement) || !statement.contains('"') => &[],
        _ => &["polygon", "circle"],
    }
}

/// Whether the text ends where the second value of an `inside` or an `outside` goes.
fn wants_zone(statement: &str) -> bool {
    let Some((head, first)) = statement.strip_suffix(',').and_then(|rest| rest.rsplit_once('(')) else {
        return false;
    };
    !first.contains([')', ','])
        && ["inside", "outside"].iter().any(|function| head.trim_end().ends_with(function))
}

/// Whether the text ends in the braces of an `access`.
fn wants_side(statement: &str) -> bool {
    statement
        .rsplit_once('{')
        .is_some_and(|(head, rest)| head.trim_end().ends_with(" access") && !rest.contains('}'))
}

/// The names after `each`, in the text of a statement so far.
fn variables(statement: &str) -> Vec<&str> {
    let head = statement
        .split(':')
        .next()
        .unwrap_or("")
        .split([' ', '\t', '\n', '-'])
        .filter(|word| !word.is_empty());
    match head.take_while(|&word| word != "where").collect::<Vec<_>>()[..] {
        ["require", "each", "at" | "not", ..] => Vec::new(),
        ["link" | "require" | "clearance", "each", ref names @ ..]
        | ["clearance", "in", "plan", "each", ref names @ ..] => names.to_vec(),
        _ => Vec::new(),
    }
}

/// Those that the document gives to units, obstacles and paths, or to positions and floors.
fn attributes(document: &Document, of_units: bool) -> impl Iterator<Item = &str> {
    fn given(parts: &Parts) -> Vec<&Name> {
        parts.properties(PartWord::With).map(|entry| entry.0).collect()
    }
    fn keys<T>(attributes: &[(Name, T)]) -> Vec<&Name> {
        attributes.iter().map(|entry| &entry.0).collect()
    }
    let names = document.statements().iter().flat_map(move |statement| match (&statement.kind, of_units) {
        (Kind::Positions(listed), false) => keys(&listed.details.attributes),
        (Kind::Grid(grid), false) => keys(&grid.details.attributes),
        (Kind::Floor(floor), false) => keys(&floor.attributes),
        (Kind::Units(listed), true) => given(&listed.parts),
        (Kind::UnitsFrom(import), true) => given(&import.file.parts),
        (Kind::Path(path), true) => given(&path.parts),
        (Kind::Obstacle(obstacle), true) => given(&obstacle.parts),
        (Kind::ObstaclesFrom(import), true) => given(&import.file.parts),
        _ => Vec::new(),
    });
    names.map(|name| name.text.as_str())
}
