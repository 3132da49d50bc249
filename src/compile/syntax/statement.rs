//! From pest's pairs to a statement.

use std::ops::Range;

use super::parser::{Node, Nodes, Rule, Text};
use super::tree::{
    Area, Argument, Attribute, Binds, Corner, Cost, Course, Details, Drawn, Each, Entry, File, ForPair,
    ForUnit, Formula, Grid, Kind, Let, Link, LinkCost, LinkForm, LinksFrom, Lookup, LookupContent, Matrix,
    Name, ObstaclesFrom, Part, Parts, Path, Places, Point, Positions, Region, RegionForm, RequireAt, Shape,
    Table, TableContent, UnitCost, Units, UnitsFrom,
};
use super::{Keyword, PartWord, formula, matrix};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::shape::Kind as ShapeKind;

/// Mistakes inside a matrix go to `diagnostics` and leave the rest of the statement standing.
pub(super) fn parse(text: Text, range: Range<usize>, diagnostics: &mut Diagnostics) -> Fallible<Kind> {
    let statement = text.parse(Rule::statement, range)?.next().expect("the grammar gives one statement");
    let mut nodes = statement.children();
    let keyword = nodes.next().and_then(|node| Keyword::of(node.as_str()));
    let (keyword, nodes) = (keyword.expect("a statement starts with its keyword"), &mut nodes);
    let parts = parts(keyword, nodes)?;
    let is_each = |nodes: &Nodes| nodes.has(Rule::each_pair) || nodes.has(Rule::each_unit);
    let binds = if nodes.has(Rule::PLAN) { Binds::InPlan } else { Binds::OnALevel };
    Ok(match keyword {
        Keyword::Floor => Kind::Floor(floor(area(nodes, parts)?)?),
        Keyword::Zone => Kind::Zone(area(nodes, parts)?),
        Keyword::Obstacle => Kind::Obstacle(area(nodes, parts)?),
        Keyword::Obstacles => {
            let region = region(&mut nodes.clone(), &parts)?;
            let file = match &region.form {
                RegionForm::Drawn(drawn) => drawn.file.clone(),
                _ => file(nodes, parts)?,
            };
            Kind::ObstaclesFrom(Box::new(ObstaclesFrom { file, region }))
        }
        Keyword::Path => {
            Kind::Path(Box::new(Path { name: identifier(nodes)?, course: course(nodes, &parts)?, parts }))
        }
        Keyword::Cost => Kind::Cost(Box::new(Cost {
            name: nodes.expect(Rule::name).name()?,
            formula: next_formula(nodes)?,
        })),
        Keyword::Position => {
            Kind::Positions(Box::new(Positions { names: names(nodes)?, details: details(&parts, nodes)? }))
        }
        Keyword::Grid => Kind::Grid(Box::new(Grid {
            name: nodes.expect(Rule::name).name()?,
            counts: [nodes.expect(Rule::count).literal()?, nodes.expect(Rule::count).literal()?],
            step: parts.point(PartWord::Step).cloned().ok_or_else(|| no_step(&statement, &parts))?,
            details: details(&parts, nodes)?,
        })),
        Keyword::Positions => Kind::PositionsFrom(Box::new(file(nodes, parts)?)),
        Keyword::Unit => {
            Kind::Units(Box::new(Units { names: names(nodes)?, parts, cost: unit_cost(nodes)? }))
        }
        Keyword::Units => {
            Kind::UnitsFrom(Box::new(UnitsFrom { file: file(nodes, parts)?, cost: optional_formula(nodes)? }))
        }
        Keyword::Link if is_each(nodes) => Kind::LinkEach(each(nodes)?),
        Keyword::Link => Kind::Link(link(nodes, parts, diagnostics)?),
        Keyword::Links => Kind::LinksFrom(Box::new(LinksFrom {
            form: link_form(nodes),
            file: file(nodes, parts)?,
            cost: next_formula(nodes)?,
        })),
        Keyword::Require if is_each(nodes) => Kind::RequireEach(each(nodes)?),
        Keyword::Require if !nodes.has(Rule::name) => Kind::RequireLayout(next_formula(nodes)?),
        Keyword::Require if nodes.has(Rule::dashes) => Kind::RequirePair(for_pair(nodes)?),
        Keyword::Require if nodes.has(Rule::colon) => Kind::RequireUnit(Box::new(ForUnit {
            unit: nodes.expect(Rule::name).name()?,
            formula: next_formula(nodes)?,
        })),
        Keyword::Require => Kind::RequireAt(require_at(nodes, &parts)?),
        Keyword::Clearance if is_each(nodes) => Kind::ClearanceEach(binds, each(nodes)?),
        Keyword::Clearance if nodes.has(Rule::dashes) => Kind::ClearancePair(binds, for_pair(nodes)?),
        Keyword::Clearance => Kind::Clearance(binds, next_formula(nodes)?),
        Keyword::Boundary => Kind::Boundary(Box::new([corner(nodes)?, corner(nodes)?])),
        Keyword::Shape => Kind::Shape(Box::new(shape(nodes)?)),
        Keyword::Precision => Kind::Precision(nodes.expect(Rule::signed).literal()?),
        Keyword::Distance => Kind::Distance(identifier(nodes)?),
        Keyword::Table => Kind::Table(Box::new(Table {
            name: identifier(nodes)?,
            content: table_content(nodes, parts, "position", diagnostics)?,
        })),
        Keyword::Lookup => Kind::Lookup(Box::new(Lookup {
            name: identifier(nodes)?,
            content: lookup_content(nodes, parts, diagnostics)?,
        })),
        Keyword::Let => Kind::Let(Box::new(Let { name: identifier(nodes)?, formula: next_formula(nodes)? })),
    })
}

/// With no room to spare, since most lists have one or two items and a file may have millions of lists.
fn snug<T>(items: impl Iterator<Item = Fallible<T>>) -> Fallible<Vec<T>> {
    let mut all: Vec<T> = items.collect::<Fallible<_>>()?;
    all.shrink_to_fit();
    Ok(all)
}

fn identifier(nodes: &mut Nodes) -> Fallible<Name> {
    nodes.expect(Rule::identifier).name()
}

fn next_formula(nodes: &mut Nodes) -> Fallible<Formula> {
    formula::parse(nodes.expect(Rule::formula))
}

fn optional_formula(nodes: &Nodes) -> Fallible<Option<Formula>> {
    nodes.peek(Rule::formula).map(formula::parse).transpose()
}

fn corner(nodes: &mut Nodes) -> Fallible<Corner> {
    coordinates(nodes.expect(Rule::corner))
}

fn coordinates(corner: Node) -> Fallible<Corner> {
    let nodes = &mut corner.children();
    Ok([next_formula(nodes)?, next_formula(nodes)?])
}

/// The parts among a statement's nodes, and after its file.
fn parts(keyword: Keyword, nodes: &Nodes) -> Fallible<Parts> {
    let drawing = nodes.peek(Rule::drawing);
    let allowed = match drawing {
        Some(_) => PartWord::of_drawn(keyword),
        None => PartWord::of_statement(keyword, link_form(nodes)),
    };
    let after_file =
        nodes.peek(Rule::file).or(drawing).into_iter().flat_map(|file| file.children().all_of(Rule::part));
    let all = after_file.chain(nodes.clone().all_of(Rule::part));
    let parts = Parts(snug(all.map(|node| part(node, allowed)))?);
    parts.check(allowed)?;
    Ok(parts)
}

fn part(node: Node, allowed: &[PartWord]) -> Fallible<Part> {
    let (mut nodes, mut arguments) = (node.children(), Vec::new());
    let word = nodes.next().expect("a part starts with its word");
    for node in nodes {
        match node.rule() {
            Rule::quoted | Rule::name => arguments.push(Argument::Text(node.name()?)),
            Rule::point => arguments.push(Argument::Point(point(node)?)),
            Rule::formula => arguments.push(Argument::Formula(formula::parse(node)?)),
            Rule::corner => arguments.extend(coordinates(node)?.map(Argument::Formula)),
            Rule::properties => arguments.extend(
                items(node, property)?.into_iter().map(|(name, value)| Argument::Property(name, value)),
            ),
            _ => {}
        }
    }
    let span = word.span().to(node.last_token().span());
    arguments.shrink_to_fit();
    Ok(Part {
        word: PartWord::among(word.as_str(), allowed).expect("the grammar has only these words"),
        span,
        arguments,
    })
}

fn property(node: Node) -> Fallible<(Name, Formula)> {
    let nodes = &mut node.children();
    Ok((identifier(nodes)?, next_formula(nodes)?))
}

fn no_step(grid: &Node, parts: &Parts) -> Diagnostic {
    let error = match parts.get(PartWord::Step) {
        Some(step) => Diagnostic::new(Code::Syntax, "a grid's step has two numbers").label(step.span, "here"),
        None => Diagnostic::new(Code::Syntax, "a grid needs `step`").label(grid.span(), "this grid"),
    };
    error.help(Keyword::Grid.usage())
}

fn area(nodes: &mut Nodes, parts: Parts) -> Fallible<Box<Area>> {
    let (name, region) = (nodes.expect(Rule::name).name()?, region(nodes, &parts)?);
    let attributes = nodes.peek(Rule::properties).map(|node| items(node, property)).transpose()?;
    Ok(Box::new(Area { name, region, parts, attributes: attributes.unwrap_or_default() }))
}

fn floor(area: Box<Area>) -> Fallible<Box<Area>> {
    let Some(step) = area.parts.point(PartWord::Step) else { return Ok(area) };
    let error = Diagnostic::new(Code::Syntax, "a floor's step is one number, for both x and y");
    Err(Box::new(error.label(step.span, "here").help("write `step 0.5`")))
}

fn drawn(drawing: &Node, parts: &Parts) -> Fallible<Drawn> {
    let nodes = &mut drawing.children();
    let file = File { path: path(nodes.expect(Rule::quoted))?, parts: parts.clone() };
    Ok(Drawn { file, layer: nodes.expect(Rule::quoted).name()? })
}

fn region(nodes: &mut Nodes, parts: &Parts) -> Fallible<Region> {
    if let Some(drawing) = nodes.peek(Rule::drawing) {
        let drawn = drawn(&drawing, parts)?;
        let span = drawing.span().to(drawn.layer.span);
        return Ok(Region { form: RegionForm::Drawn(drawn), points: Vec::new(), span });
    }
    let node = nodes.expect(Rule::region);
    let (nodes, span) = (node.children(), node.span().to(node.last_token().span()));
    let form = match optional_formula(&nodes)? {
        Some(radius) => RegionForm::Circle { radius },
        None if nodes.has(Rule::POLYGON) => RegionForm::Polygon,
        None => RegionForm::Rectangle,
    };
    Ok(Region { form, points: nodes.all_of(Rule::corner).map(point).collect::<Fallible<_>>()?, span })
}

fn course(nodes: &mut Nodes, parts: &Parts) -> Fallible<Course> {
    if let Some(drawing) = nodes.peek(Rule::drawing) {
        return drawn(&drawing, parts).map(Course::Drawn);
    }
    let points = nodes.expect(Rule::course).children().all_of(Rule::point).map(point);
    points.collect::<Fallible<_>>().map(Course::Points)
}

fn require_at(nodes: &mut Nodes, parts: &Parts) -> Fallible<Box<RequireAt>> {
    let (unit, not) = (nodes.expect(Rule::name).name()?, nodes.peek(Rule::NOT));
    if let Some((not, turned)) = not.as_ref().zip(parts.get(PartWord::Turned)) {
        let error = Diagnostic::new(Code::Syntax, "`not at` takes no `turned`");
        let error = error.label(turned.span, "here").label(not.span(), "with this");
        return Err(Box::new(error.help("to rule a turn out, write `require pump: here.rotation != 90`")));
    }
    let places = match nodes.peek(Rule::point) {
        Some(node) => Places::Point(point(node)?),
        None => Places::Named(names(nodes)?),
    };
    let turned = parts.formula(PartWord::Turned).cloned();
    Ok(Box::new(RequireAt { unit, negated: not.is_some(), places, turned }))
}

fn unit_cost(nodes: &Nodes) -> Fallible<UnitCost> {
    match nodes.peek(Rule::entries) {
        Some(node) => entries(node).map(UnitCost::Entries),
        None => Ok(optional_formula(nodes)?.map_or(UnitCost::Free, UnitCost::Formula)),
    }
}

fn link(nodes: &Nodes, parts: Parts, diagnostics: &mut Diagnostics) -> Fallible<Link> {
    let cost = match optional_formula(nodes)? {
        Some(formula) => LinkCost::Formula(formula),
        None => LinkCost::Matrix(next_matrix(&mut nodes.clone(), "position", diagnostics)),
    };
    let stops = snug(nodes.clone().all_of(Rule::name).map(|node| node.name()))?;
    Ok(Link { stops, parts, cost })
}

fn link_form(nodes: &Nodes) -> LinkForm {
    match (nodes.has(Rule::MATRIX), nodes.has(Rule::ROUTES)) {
        (true, _) => LinkForm::Matrix,
        (_, true) => LinkForm::Routes,
        _ => LinkForm::List,
    }
}

fn for_pair(nodes: &mut Nodes) -> Fallible<Box<ForPair>> {
    let ends = [nodes.expect(Rule::name).name()?, nodes.expect(Rule::name).name()?];
    Ok(Box::new(ForPair { ends, formula: next_formula(nodes)? }))
}

fn each(nodes: &mut Nodes) -> Fallible<Box<Each>> {
    let head = nodes.find(|node| matches!(node.rule(), Rule::each_pair | Rule::each_unit));
    let head = head.expect("the statement has `each`").children();
    let variables = head.clone().all_of(Rule::identifier).map(|node| node.name()).collect::<Fallible<_>>()?;
    Ok(Box::new(Each { variables, filter: optional_formula(&head)?, formula: next_formula(nodes)? }))
}

fn shape(nodes: &mut Nodes) -> Fallible<Shape> {
    let kind = match nodes.next().map(|node| node.rule()) {
        Some(Rule::CHAIN) => ShapeKind::Chain,
        Some(Rule::BAND) => ShapeKind::Band,
        _ => ShapeKind::Any,
    };
    Ok(Shape { kind, n: nodes.peek(Rule::signed).map(|node| node.literal()).transpose()? })
}

/// `noun` is what the rows and columns are named for.
fn next_matrix(nodes: &mut Nodes, noun: &str, diagnostics: &mut Diagnostics) -> Option<Box<Matrix>> {
    let body = nodes.expect(Rule::matrix).children().expect(Rule::matrix_body);
    matrix::parse(body.text, body.range(), noun, diagnostics)
}

fn table_content(
    nodes: &mut Nodes,
    parts: Parts,
    noun: &str,
    diagnostics: &mut Diagnostics,
) -> Fallible<TableContent> {
    match nodes.has(Rule::matrix) {
        true => Ok(TableContent::Matrix(next_matrix(nodes, noun, diagnostics))),
        false => file(nodes, parts).map(TableContent::File),
    }
}

fn lookup_content(nodes: &mut Nodes, parts: Parts, diagnostics: &mut Diagnostics) -> Fallible<LookupContent> {
    let key = |node: Node| {
        let number = node.children().peek(Rule::signed).map(|node| node.literal()).transpose()?;
        Ok((node.children().expect(Rule::name).name()?, number.map(|literal| literal.value)))
    };
    match nodes.peek(Rule::keys) {
        Some(node) => items(node, key).map(LookupContent::Keys),
        None => table_content(nodes, parts, "key", diagnostics).map(LookupContent::Table),
    }
}

fn names(nodes: &mut Nodes) -> Fallible<Vec<Name>> {
    snug(nodes.expect(Rule::names).children().all_of(Rule::name).map(|node| node.name()))
}

fn point(node: Node) -> Fallible<Point> {
    let coordinates = snug(node.children().all_of(Rule::formula).map(formula::parse))?;
    Ok(Point { coordinates, span: node.span() })
}

fn details(parts: &Parts, nodes: &Nodes) -> Fallible<Details> {
    let attribute = |node: Node| {
        let value = node.children().last().expect("an attribute ends with its value");
        let value = match value.rule() {
            Rule::quoted => Attribute::Text(value.text.name(value.range())),
            _ => Attribute::Number(value.literal()?),
        };
        Ok((identifier(&mut node.children())?, value))
    };
    let attributes = nodes.peek(Rule::attributes).map(|node| items(node, attribute));
    Ok(Details {
        at: parts.point(PartWord::At).cloned(),
        capacity: parts.formula(PartWord::Capacity).cloned(),
        attributes: attributes.transpose()?.unwrap_or_default(),
    })
}

fn entries(node: Node) -> Fallible<Vec<Entry>> {
    let entry = |node: Node| {
        let mut nodes = node.children();
        let key = nodes.next().expect("an entry starts with its key");
        Ok(Entry {
            key: key.name()?,
            is_rest: key.rule() == Rule::ELSE,
            cost: formula::parse(nodes.expect(Rule::formula))?,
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

fn file(nodes: &mut Nodes, parts: Parts) -> Fallible<File> {
    Ok(File { path: path(nodes.expect(Rule::file).children().expect(Rule::quoted))?, parts })
}

/// A path is not a name: the file system may tell its spellings apart.
fn path(quoted: Node) -> Fallible<Name> {
    Ok(Name { text: super::parser::unescaped(quoted.as_str()), ..quoted.name()? })
}
