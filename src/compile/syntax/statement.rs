//! From pest's pairs to a statement.

use std::ops::Range;

use super::parser::{Node, Nodes, Rule, Text};
use super::tree::{Details, Entry, File, Imported, Kind, LinkCost, Name, Point, TableContent, UnitCost};
use super::{formula, matrix};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::shape::Kind as ShapeKind;

/// Mistakes inside a matrix go to `diagnostics` and leave the rest of the statement standing.
pub(super) fn parse(text: Text, range: Range<usize>, diagnostics: &mut Diagnostics) -> Fallible<Kind> {
    let statement = text.parse(Rule::statement, range)?.next().expect("the grammar gives one statement");
    let mut parts = statement.children();
    let keyword = parts.next().expect("a statement starts with its keyword").rule();
    let formula = parts.peek(Rule::formula).map(formula::parse).transpose()?;
    let matrix = parts
        .peek(Rule::matrix)
        .map(|node| matrix::parse(text, node.children().expect(Rule::matrix_body).range(), diagnostics));
    let signed = parts.peek(Rule::signed).map(|node| node.literal()).transpose()?;
    Ok(match (keyword, formula) {
        (Rule::POSITION, _) => Kind::Positions { names: names(&mut parts)?, details: details(parts)? },
        (Rule::GRID, _) => Kind::Grid {
            name: parts.expect(Rule::name).name()?,
            counts: Box::new([parts.expect(Rule::count).literal()?, parts.expect(Rule::count).literal()?]),
            step: point(parts.expect(Rule::point))?,
            details: details(parts)?,
        },
        (Rule::UNIT, formula) => {
            let entries = parts.peek(Rule::entries).map(entries).transpose()?;
            let cost =
                formula.map(UnitCost::Formula).or(entries.map(UnitCost::Entries)).unwrap_or(UnitCost::Free);
            Kind::Unit { name: parts.expect(Rule::name).name()?, size: signed.map(Box::new), cost }
        }
        (Rule::LINK, formula) => Kind::Link {
            ends: ends(&mut parts)?,
            cost: formula.map_or(LinkCost::Matrix(matrix.flatten()), LinkCost::Formula),
        },
        (Rule::SHAPE, _) => {
            let kind = match parts.next().map(|node| node.rule()) {
                Some(Rule::CHAIN) => ShapeKind::Chain,
                Some(Rule::BAND) => ShapeKind::Band,
                _ => ShapeKind::Any,
            };
            Kind::Shape { kind, n: signed }
        }
        (Rule::PRECISION, _) => Kind::Precision(parts.expect(Rule::signed).literal()?),
        (Rule::DISTANCE, _) => Kind::Distance(parts.expect(Rule::identifier).name()?),
        (Rule::TABLE, _) => Kind::Table {
            name: parts.expect(Rule::identifier).name()?,
            content: match matrix {
                Some(matrix) => TableContent::Matrix(matrix),
                None => TableContent::File(file(&mut parts)?),
            },
        },
        (Rule::LET, Some(formula)) => Kind::Let { name: parts.expect(Rule::identifier).name()?, formula },
        (Rule::REQUIRE, Some(condition)) => Kind::RequirePair { ends: ends(&mut parts)?, condition },
        (Rule::REQUIRE, None) => Kind::RequireAt {
            unit: parts.expect(Rule::name).name()?,
            negated: parts.peek(Rule::NOT).is_some(),
            positions: names(&mut parts)?,
        },
        (Rule::POSITIONS, formula) => {
            Kind::Import { what: Imported::Positions, file: file(&mut parts)?, formula }
        }
        (Rule::UNITS, formula) => Kind::Import { what: Imported::Units, file: file(&mut parts)?, formula },
        (_, formula) => Kind::Import { what: Imported::Links, file: file(&mut parts)?, formula },
    })
}

fn names(parts: &mut Nodes) -> Fallible<Vec<Name>> {
    parts.expect(Rule::names).children().all_of(Rule::name).map(|node| node.name()).collect()
}

fn ends(parts: &mut Nodes) -> Fallible<[Name; 2]> {
    Ok([parts.expect(Rule::name).name()?, parts.expect(Rule::name).name()?])
}

fn point(node: Node) -> Fallible<Point> {
    let coordinates =
        node.children().all_of(Rule::signed).map(|node| node.literal()).collect::<Fallible<_>>()?;
    Ok(Point { coordinates, span: node.span() })
}

fn details(parts: Nodes) -> Fallible<Box<Details>> {
    let attribute = |node: Node| {
        let mut parts = node.children();
        Ok((parts.expect(Rule::identifier).name()?, parts.expect(Rule::signed).literal()?))
    };
    let attributes =
        parts.peek(Rule::attributes).map(|node| items(node, attribute, |item| item.1.span.range().end));
    Ok(Box::new(Details {
        at: parts.peek(Rule::point).map(point).transpose()?,
        capacity: parts.peek(Rule::signed).map(|node| node.literal()).transpose()?,
        attributes: attributes.transpose()?.unwrap_or_default(),
    }))
}

fn entries(node: Node) -> Fallible<Vec<Entry>> {
    let entry = |node: Node| {
        let mut parts = node.children();
        let key = parts.next().expect("an entry starts with its key");
        Ok(Entry {
            key: key.name()?,
            is_rest: key.rule() == Rule::ELSE,
            cost: formula::parse(parts.expect(Rule::formula))?,
        })
    };
    items(node, entry, |entry| entry.cost.last().map_or(0, |term| term.1.range().end))
}

/// The items in braces, which a comma or a line end must part.
fn items<T>(braces: Node, item: impl Fn(Node) -> Fallible<T>, end: impl Fn(&T) -> usize) -> Fallible<Vec<T>> {
    let mut items: Vec<T> = Vec::new();
    for node in braces.children().filter(|node| matches!(node.rule(), Rule::entry | Rule::attribute)) {
        let gap = items.last().map(|previous| end(previous)..node.range().start);
        if let Some(gap) = gap.filter(|gap| !node.text.text[gap.clone()].contains([',', '\n'])) {
            let error = Diagnostic::new(Code::Syntax, "a comma is missing between two entries");
            return Err(Box::new(
                error.label(node.text.file.span(gap), "here").help("add `,` or start a new line"),
            ));
        }
        items.push(item(node)?);
    }
    Ok(items)
}

fn file(parts: &mut Nodes) -> Fallible<Box<File>> {
    let mut parts = parts.expect(Rule::file).children();
    // A path is not a name: the file system may tell its spellings apart.
    let path = parts.expect(Rule::quoted);
    let path = Name { text: super::parser::unescaped(path.as_str()), ..path.name()? };
    Ok(Box::new(File { path, sheet: parts.peek(Rule::quoted).map(|node| node.name()).transpose()? }))
}
