//! Telling of a fault that a formula meets for some unit or position.

use std::cell::OnceCell;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxHashSet;

use super::formula::{MOVED, ROTATION};
use super::value::Fault;
use super::{Fixture, Floor, Lookup, Position, Site, Table, Text, Unit, unknown_name};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fix, closest};
use crate::base::limits::DIGITS;
use crate::base::name::{listed, quoted, ticked, written};
use crate::base::source::{Origin, Sources, Span};
use crate::compile::syntax::tree::Name;
use crate::geometry::Side;

/// What a fault may refer to by number.
#[derive(Clone, Copy, Default)]
pub(crate) struct Subjects<'a> {
    pub positions: &'a [Position],
    pub units: &'a [Unit],
    pub tables: &'a [Option<Table>],
    pub floors: &'a [Floor],
    pub zones: &'a [Name],
    pub site: Option<&'a Site>,
}

pub(crate) struct Faults<'a> {
    model: Subjects<'a>,
    sources: &'a Sources,
    pub diagnostics: &'a mut Diagnostics,
    /// Each sub-expression whose fault has been reported, with the unit or text at fault if each is to be told of.
    reported: FxHashSet<(Span, String)>,
    /// Those that any unit has. An `each` may ask for them once for every pair.
    unit_attributes: OnceCell<IndexSet<&'a str>>,
}

impl<'a> Faults<'a> {
    pub fn new(model: Subjects<'a>, sources: &'a Sources, diagnostics: &'a mut Diagnostics) -> Self {
        Self { model, sources, diagnostics, reported: FxHashSet::default(), unit_attributes: OnceCell::new() }
    }

    /// Reports a fault unless it repeats one. `place` says for what the formula was evaluated.
    pub fn report(&mut self, (fault, span): &(Fault, Span), statement: Span, place: impl FnOnce() -> String) {
        let model = self.model;
        let culprit = match fault {
            Fault::InDoubt => return,
            Fault::Cell(cell) => {
                if self.reported.insert((*span, cell.error.message.clone())) {
                    self.diagnostics.push(cell.error.clone());
                }
                return;
            }
            Fault::NoCoordinates(at) | Fault::NoAttribute(at, _) if model.positions[*at].in_doubt => return,
            Fault::NoUnitAttribute(unit, _) if model.units.get(*unit).is_some_and(|unit| unit.in_doubt) => {
                return;
            }
            // If no unit has it, it is one mistake and not many.
            Fault::NoUnitAttribute(unit, name)
                if self.diagnostics.has_room() && self.unit_attributes().contains(&**name) =>
            {
                unit.to_string()
            }
            Fault::NoKey { side: Some(side), keys, .. } => keys[*side].text.clone(),
            Fault::NotANumber(text) | Fault::NotAPosition(text) | Fault::NotAZone(text) => text.text.clone(),
            _ => String::new(),
        };
        // `a.type` and `b.type` miss the same attribute.
        let key = if matches!(fault, Fault::NoUnitAttribute(..)) { statement } else { *span };
        if self.reported.insert((key, culprit)) {
            let error = self.explain(fault, *span, &place());
            let context = if model.units.is_empty() { "for this row" } else { "in the cost of this" };
            self.diagnostics.push(error.labels((!statement.holds(*span)).then_some((statement, context))));
        }
    }

    fn explain(&self, fault: &Fault, span: Span, place: &str) -> Diagnostic {
        let arithmetic = |what: &str, label: &str, help: &str| {
            Diagnostic::new(Code::Arithmetic, format!("{what}, for {place}")).label(span, label).help(help)
        };
        let lacks = |at: usize, what: String, help: &str| {
            let name = &self.model.positions[at].name;
            Diagnostic::new(
                Code::MissingAttribute,
                format!("{} has no {what}, needed for {place}", ticked(&name.text)),
            )
            .label(span, "read here")
            .label(name.span, "this position")
            .help(help)
        };
        match fault {
            Fault::DivisionByZero => arithmetic(
                "division by zero",
                "the divisor is 0 there",
                "guard it, as in `if distance > 0 then 1 / distance else forbidden`",
            ),
            Fault::NegativeRoot => arithmetic(
                "square root of a negative number",
                "negative there",
                "guard it, as in `sqrt(max(0, x))`",
            ),
            Fault::NegativePower => arithmetic(
                "a negative number to a power that is not whole",
                "the base is negative there",
                "guard it, as in `max(0, x) ^ 1.5`",
            ),
            Fault::TooManyDigits => DIGITS.exceeded().label(span, format!("this value, for {place}")),
            Fault::NoCoordinates(at) => lacks(
                *at,
                "coordinates".into(),
                "add `at (x, y)` after its name, or `x` and `y` in its spreadsheet",
            ),
            Fault::NoAttribute(at, name) => {
                let known = self
                    .model
                    .positions
                    .iter()
                    .flat_map(|position| position.attributes.iter().map(|entry| &*entry.0));
                let help = match closest(name, known) {
                    Some(near) if near != &**name => format!("did you mean {}?", ticked(near)),
                    _ => format!(
                        "add `{{ {name}: NUMBER }}` to the position, or fill that column in its spreadsheet"
                    ),
                };
                lacks(*at, format!("attribute {}", ticked(name)), &help)
            }
            Fault::NoFloorAttribute(floor, name) => self.no_floor_attribute(*floor, name, span, place),
            Fault::Nameless => Diagnostic::new(Code::TypeMismatch, format!("a place on a floor has no name, and text is needed for {place}"))
                .label(span, "this is a point")
                .help("give the floors an attribute, as in `{ area: \"north\" }`, and read `here.area`"),
            Fault::Moving => Diagnostic::new(Code::Unsupported, format!("on a floor, this cannot take a value that moves with a unit, for {place}"))
                .label(span, "here")
                .help("choose a key with `if`, as in `if here.x < 20 then \"near\" else \"far\"`; test a zone with `here`, `from` or `to`"),
            Fault::NotAZone(text) => {
                let known = self.model.zones.iter().map(|zone| zone.text.as_str());
                let error = unknown_name("zone or floor", &Name { text: text.text.clone(), span: text.span }, known);
                Diagnostic { fixes: Vec::new(), ..error }.label(span, format!("used as a zone here, for {place}"))
            }
            Fault::NoUnitAttribute(unit, name) => self.no_unit_attribute(*unit, name, span),
            Fault::NoKey { table, side, keys } => match &self.model.tables[*table] {
                Some(Table::Lookup(lookup)) => self.no_key(lookup, *side, keys, span, place),
                _ => unreachable!("only a lookup lacks a key"),
            },
            Fault::NotANumber(text) => {
                let code = if self.is_in_sheet(text.span) { Code::BadCell } else { Code::TypeMismatch };
                Diagnostic::new(
                    code,
                    format!("{} is not a number, and one is needed for {place}", ticked(&text.text)),
                )
                .label(text.span, "this is text")
                .label(span, "used as a number here")
                .help("put a number there, or turn the text into one with a `lookup`")
            }
            Fault::NotAPosition(text) => {
                let known = self.model.positions.iter().map(|position| position.name.text.as_str());
                let error =
                    unknown_name("position", &Name { text: text.text.clone(), span: text.span }, known);
                Diagnostic { fixes: Vec::new(), ..error }
                    .label(span, format!("used as a position here, for {place}"))
            }
            Fault::Unlike(text, number) => {
                let message = format!(
                    "the text {} is compared with the number {number}, for {place}",
                    ticked(&text.text)
                );
                Diagnostic::new(Code::TypeMismatch, message)
                    .label(span, "compared here")
                    .labels((!span.holds(text.span)).then_some((text.span, "this is text")))
                    .help("write both as numbers, or both as text in quotes")
            }
            Fault::InDoubt | Fault::Cell(_) => unreachable!("it needs no explaining"),
        }
    }

    fn is_in_sheet(&self, span: Span) -> bool {
        self.sources[span.file].origin == Origin::Sheet
    }

    fn unit_attributes(&self) -> &IndexSet<&'a str> {
        let of_units = self.model.units.iter().flat_map(Unit::attribute_names);
        let of_fixtures =
            self.model.site.into_iter().flat_map(Site::fixtures).flat_map(Fixture::attribute_names);
        self.unit_attributes.get_or_init(|| of_units.chain(of_fixtures).collect())
    }

    fn no_floor_attribute(&self, floor: usize, name: &str, span: Span, place: &str) -> Diagnostic {
        let given = self.model.floors.iter().flat_map(|floor| floor.attributes.iter().map(|entry| &*entry.0));
        let built_in = Side::ALL.map(Side::name).into_iter().chain([ROTATION, MOVED]);
        let help = match closest(name, given.chain(built_in)) {
            Some(near) if near != name => format!("did you mean {}?", ticked(near)),
            _ if name == "level" => "a unit's level is its `z`".into(),
            _ if matches!(name, "floor" | "name") => {
                let floor = written(&self.model.floors[floor].name.text);
                format!("to ask which floor a unit is on, write `inside(here, {floor})`")
            }
            _ => format!("add `{{ {name}: NUMBER }}` to the floor, or write `default(here.{name}, 0)`"),
        };
        let floor = &self.model.floors[floor].name;
        let message = format!(
            "the floor {} has no attribute {}, needed for {place}",
            ticked(&floor.text),
            ticked(name)
        );
        Diagnostic::new(Code::MissingAttribute, message)
            .label(span, "read here")
            .label(floor.span, "this floor")
            .help(help)
    }

    fn no_unit_attribute(&self, unit: usize, name: &str, span: Span) -> Diagnostic {
        let Subjects { units, site, .. } = self.model;
        let (noun, owner, statement) = match units.get(unit) {
            Some(unit) => ("unit", &unit.name, unit.span),
            None => {
                let fixture =
                    site.expect("an `each` is applied to a whole model").fixture(unit - units.len());
                (fixture.noun, fixture.name, fixture.span)
            }
        };
        let is_known = self.unit_attributes().contains(name);
        let help = match closest(name, self.unit_attributes().iter().copied().chain(["name"])) {
            Some(near) if near != name => format!("did you mean {}?", ticked(near)),
            _ if self.is_in_sheet(statement) && is_known => {
                format!("fill its cell in the column {}", ticked(name))
            }
            _ if self.is_in_sheet(statement) => {
                format!("check the spelling, or give its spreadsheet a column headed {}", ticked(name))
            }
            _ => format!("add `with {{ {name}: … }}` to it, or leave it out with `where`, by its `name`"),
        };
        Diagnostic::new(
            Code::MissingAttribute,
            format!("the {noun} {} has no attribute {}", ticked(&owner.text), ticked(name)),
        )
        .label(span, "read here")
        .label(owner.span, format!("this {noun}"))
        .help(help)
    }

    fn no_key(
        &self,
        lookup: &Lookup,
        side: Option<usize>,
        keys: &[Arc<Text>],
        span: Span,
        place: &str,
    ) -> Diagnostic {
        let name = ticked(&lookup.name.text);
        let Some((side, known)) = side.and_then(|side| Some((side, lookup.sides().nth(side)?))) else {
            let keys = listed(keys.iter().map(|key| &key.text));
            return Diagnostic::new(
                Code::MissingKey,
                format!("{name} has no number for {keys}, needed for {place}"),
            )
            .label(span, "read here")
            .label(lookup.name.span, "this lookup")
            .help("fill that cell of its spreadsheet, with 0 if nothing is meant");
        };
        let (key, what) = (&keys[side], if keys.len() == 1 { "key" } else { ["row", "column"][side] });
        let error = Diagnostic::new(
            Code::MissingKey,
            format!("{name} has no {what} {}, needed for {place}", ticked(&key.text)),
        )
        .labels((key.span != span).then_some((key.span, "this text")))
        .label(span, "looked up here");
        match closest(&key.text, known.iter().map(String::as_str)) {
            Some(near) if self.sources.text(key.span).starts_with('"') => error
                .help(format!("did you mean {}?", ticked(near)))
                .fix(Fix::Replace(key.span, quoted(near))),
            Some(near) => error.help(format!("did you mean {}?", ticked(near))),
            None => error.help(format!("add it to the lookup, or use one of {}", listed(known))),
        }
    }
}
