//! From pest's pairs to a statement.

use std::ops::Range;

use super::parser::{Node, Nodes, Rule, Text};
use super::tree::{
    Attribute, Corner, Details, Each, Entry, File, Footprint, ForPair, Formula, Grid, Kind, Let, Link,
    LinkCost, LinkForm, LinksFrom, Lookup, LookupContent, Matrix, Name, Parts, Point, Positions, RequireAt,
    Shape, Table, TableContent, UnitCost, Units, UnitsFrom,
};
use super::{Keyword, formula, matrix};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::shape::Kind as ShapeKind;

/// Mistakes inside a matrix go to `diagnostics` and leave the rest of the statement standing.
pub(super) fn parse(text: Text, range: Range<usize>, diagnostics: &mut Diagnostics) -> Fallible<Kind> {
    let statement = text.parse(Rule::statement, range)?.next().expect("the grammar gives one statement");
    let mut parts = statement.children();
    let keyword = parts.next().and_then(|node| Keyword::of(node.as_str()));
    let parts = &mut parts;
    let is_each = |parts: &Nodes| parts.has(Rule::each_pair) || parts.has(Rule::each_unit);
    Ok(match keyword.expect("a statement starts with its keyword") {
        Keyword::Position => {
            Kind::Positions(Box::new(Positions { names: names(parts)?, details: details(parts)? }))
        }
        Keyword::Grid => Kind::Grid(Box::new(Grid {
            name: parts.expect(Rule::name).name()?,
            counts: [parts.expect(Rule::count).literal()?, parts.expect(Rule::count).literal()?],
            step: point(parts.expect(Rule::point))?,
            details: details(parts)?,
        })),
        Keyword::Positions => Kind::PositionsFrom(Box::new(file(parts)?)),
        Keyword::Unit => Kind::Units(Box::new(Units {
            names: names(parts)?,
            parts: unit_parts(parts)?,
            cost: unit_cost(parts)?,
        })),
        Keyword::Units => Kind::UnitsFrom(Box::new(UnitsFrom {
            file: file(parts)?,
            parts: unit_parts(parts)?,
            cost: optional_formula(parts)?,
        })),
        Keyword::Link if is_each(parts) => Kind::LinkEach(each(parts)?),
        Keyword::Link => Kind::Link(link(parts, diagnostics)?),
        Keyword::Links => Kind::LinksFrom(Box::new(LinksFrom {
            form: link_form(parts),
            file: file(parts)?,
            cost: next_formula(parts)?,
        })),
        Keyword::Require if is_each(parts) => Kind::RequireEach(each(parts)?),
        Keyword::Require if parts.has(Rule::dashes) => Kind::RequirePair(for_pair(parts)?),
        Keyword::Require => Kind::RequireAt(Box::new(RequireAt {
            unit: parts.expect(Rule::name).name()?,
            negated: parts.has(Rule::NOT),
            positions: names(parts)?,
        })),
        Keyword::Clearance if is_each(parts) => Kind::ClearanceEach(each(parts)?),
        Keyword::Clearance if parts.has(Rule::dashes) => Kind::ClearancePair(for_pair(parts)?),
        Keyword::Clearance => Kind::Clearance(next_formula(parts)?),
        Keyword::Boundary => Kind::Boundary(Box::new([corner(parts)?, corner(parts)?])),
        Keyword::Shape => Kind::Shape(Box::new(shape(parts)?)),
        Keyword::Precision => Kind::Precision(parts.expect(Rule::signed).literal()?),
        Keyword::Distance => Kind::Distance(identifier(parts)?),
        Keyword::Table => Kind::Table(Box::new(Table {
            name: identifier(parts)?,
            content: table_content(parts, "position", diagnostics)?,
        })),
        Keyword::Lookup => Kind::Lookup(Box::new(Lookup {
            name: identifier(parts)?,
            content: lookup_content(parts, diagnostics)?,
        })),
        Keyword::Let => Kind::Let(Box::new(Let { name: identifier(parts)?, formula: next_formula(parts)? })),
    })
}

fn identifier(parts: &mut Nodes) -> Fallible<Name> {
    parts.expect(Rule::identifier).name()
}

fn next_formula(parts: &mut Nodes) -> Fallible<Formula> {
    formula::parse(parts.expect(Rule::formula))
}

fn optional_formula(parts: &Nodes) -> Fallible<Option<Formula>> {
    parts.peek(Rule::formula).map(formula::parse).transpose()
}

fn corner(parts: &mut Nodes) -> Fallible<Corner> {
    let parts = &mut parts.expect(Rule::corner).children();
    Ok([next_formula(parts)?, next_formula(parts)?])
}

fn unit_parts(parts: &Nodes) -> Fallible<Parts> {
    let footprint = |node: Node| -> Fallible<_> {
        let last = node.children().last().expect("a footprint has its extent");
        let (turns, span) = (last.rule() == Rule::TURNS, node.span().to(last.span()));
        Ok(Box::new(Footprint { extent: corner(&mut node.children())?, turns, span }))
    };
    let property = |node: Node| {
        let parts = &mut node.children();
        Ok((identifier(parts)?, next_formula(parts)?))
    };
    let with = parts.peek(Rule::properties).map(|node| items(node, property));
    Ok(Parts {
        size: parts.peek(Rule::size).map(|node| next_formula(&mut node.children())).transpose()?,
        footprint: parts.peek(Rule::footprint).map(footprint).transpose()?,
        with: with.transpose()?.unwrap_or_default(),
    })
}

fn unit_cost(parts: &Nodes) -> Fallible<UnitCost> {
    match parts.peek(Rule::entries) {
        Some(node) => entries(node).map(UnitCost::Entries),
        None => Ok(optional_formula(parts)?.map_or(UnitCost::Free, UnitCost::Formula)),
    }
}

fn link(parts: &Nodes, diagnostics: &mut Diagnostics) -> Fallible<Link> {
    let cost = match optional_formula(parts)? {
        Some(formula) => LinkCost::Formula(formula),
        None => LinkCost::Matrix(next_matrix(&mut parts.clone(), "position", diagnostics)),
    };
    let stops = parts.clone().all_of(Rule::name).map(|node| node.name()).collect::<Fallible<_>>()?;
    Ok(Link { stops, cost })
}

fn link_form(parts: &Nodes) -> LinkForm {
    match (parts.has(Rule::MATRIX), parts.has(Rule::ROUTES)) {
        (true, _) => LinkForm::Matrix,
        (_, true) => LinkForm::Routes,
        _ => LinkForm::List,
    }
}

fn for_pair(parts: &mut Nodes) -> Fallible<Box<ForPair>> {
    let ends = [parts.expect(Rule::name).name()?, parts.expect(Rule::name).name()?];
    Ok(Box::new(ForPair { ends, formula: next_formula(parts)? }))
}

fn each(parts: &mut Nodes) -> Fallible<Box<Each>> {
    let head = parts.next().expect("`each` follows the keyword").children();
    let variables = head.clone().all_of(Rule::identifier).map(|node| node.name()).collect::<Fallible<_>>()?;
    Ok(Box::new(Each { variables, filter: optional_formula(&head)?, formula: next_formula(parts)? }))
}

fn shape(parts: &mut Nodes) -> Fallible<Shape> {
    let kind = match parts.next().map(|node| node.rule()) {
        Some(Rule::CHAIN) => ShapeKind::Chain,
        Some(Rule::BAND) => ShapeKind::Band,
        _ => ShapeKind::Any,
    };
    Ok(Shape { kind, n: parts.peek(Rule::signed).map(|node| node.literal()).transpose()? })
}

/// `noun` is what the rows and columns are named for.
fn next_matrix(parts: &mut Nodes, noun: &str, diagnostics: &mut Diagnostics) -> Option<Box<Matrix>> {
    let body = parts.expect(Rule::matrix).children().expect(Rule::matrix_body);
    matrix::parse(body.text, body.range(), noun, diagnostics)
}

fn table_content(parts: &mut Nodes, noun: &str, diagnostics: &mut Diagnostics) -> Fallible<TableContent> {
    match parts.has(Rule::matrix) {
        true => Ok(TableContent::Matrix(next_matrix(parts, noun, diagnostics))),
        false => file(parts).map(TableContent::File),
    }
}

fn lookup_content(parts: &mut Nodes, diagnostics: &mut Diagnostics) -> Fallible<LookupContent> {
    let key = |node: Node| {
        let number = node.children().peek(Rule::signed).map(|node| node.literal()).transpose()?;
        Ok((node.children().expect(Rule::name).name()?, number.map(|literal| literal.value)))
    };
    match parts.peek(Rule::keys) {
        Some(node) => items(node, key).map(LookupContent::Keys),
        None => table_content(parts, "key", diagnostics).map(LookupContent::Table),
    }
}

fn names(parts: &mut Nodes) -> Fallible<Vec<Name>> {
    parts.expect(Rule::names).children().all_of(Rule::name).map(|node| node.name()).collect()
}

fn point(node: Node) -> Fallible<Point> {
    let coordinates =
        node.children().all_of(Rule::signed).map(|node| node.literal()).collect::<Fallible<_>>()?;
    Ok(Point { coordinates, span: node.span() })
}

fn details(parts: &Nodes) -> Fallible<Details> {
    let attribute = |node: Node| {
        let value = node.children().last().expect("an attribute ends with its value");
        let value = match value.rule() {
            Rule::quoted => Attribute::Text(value.text.name(value.range())),
            _ => Attribute::Number(value.literal()?),
        };
        Ok((identifier(&mut node.children())?, value))
    };
    let attributes = parts.peek(Rule::attributes).map(|node| items(node, attribute));
    Ok(Details {
        at: parts.peek(Rule::point).map(point).transpose()?,
        capacity: parts.peek(Rule::signed).map(|node| node.literal()).transpose()?,
        attributes: attributes.transpose()?.unwrap_or_default(),
    })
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
    items(node, entry)
}

/// The items in braces, which a comma or a line end must part.
fn items<T>(braces: Node, item: impl Fn(Node) -> Fallible<T>) -> Fallible<Vec<T>> {
    let (mut items, mut last_end) = (Vec::new(), None);
    for node in braces.children().filter(|node| node.rule().is_item()) {
        let gap = last_end.replace(node.last_token().range().end).map(|end| end..node.range().start);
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

fn file(parts: &mut Nodes) -> Fallible<File> {
    let mut parts = parts.expect(Rule::file).children();
    // A path is not a name: the file system may tell its spellings apart.
    let path = parts.expect(Rule::quoted);
    let path = Name { text: super::parser::unescaped(path.as_str()), ..path.name()? };
    Ok(File { path, sheet: parts.peek(Rule::quoted).map(|node| node.name()).transpose()? })
}
