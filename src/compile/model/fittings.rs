//! The parts of a unit or a link that are worked out before any cost: nozzles, labels, and where a unit stands today.

use std::sync::Arc;

use super::figures::{Calculator, Figure, Figures, PointFigure};
use super::imports::Wanted;
use super::names::{Names, bad_value, unknown_name};
use super::typing::Type;
use super::{Datum, Spot};
use crate::base::budget;
use crate::base::diagnostic::Diagnostic;
use crate::base::name::ticked;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::syntax::tree::{Argument, Name, Parts, Point};
use crate::compile::syntax::{PartWord, orientation};
use crate::geometry::Orientation;
use crate::plant::Nozzle;

/// An offset is below ten to this power, so that it adds to any coordinate that a distance is measured from.
const OFFSET_DIGITS: u32 = 18;

/// Of a unit.
#[derive(Clone, Default)]
pub(crate) struct Fittings {
    pub inlet: Option<Nozzle>,
    pub outlet: Option<Nozzle>,
    pub existing: Option<Arc<Existing>>,
}

pub(crate) struct Existing {
    pub spot: Spot,
    pub orientation: Orientation,
    /// Of the part, or of the imported row.
    pub span: Span,
}

#[derive(Clone, Default)]
pub(crate) struct LinkFittings {
    pub label: Option<Arc<str>>,
    /// In place of the first unit's outlet and the second's inlet.
    pub ends: Option<[Nozzle; 2]>,
}

/// What a statement says of each of its units. A part with a mistake is left out.
pub(super) struct UnitTemplate {
    nozzles: [Option<PointFigure>; 2],
    existing: Option<(Place, Span)>,
    turned: Option<Figure>,
    turns: bool,
}

enum Place {
    Position(usize),
    /// A position's name.
    Cell(Figure),
    Point(PointFigure),
}

/// The same for links.
pub(super) struct LinkTemplate {
    label: Option<Figure>,
    ends: Option<[PointFigure; 2]>,
}

/// Checks figures whose cells may be empty.
fn guarded<T>(figures: &mut Figures, check: impl FnOnce(&mut Figures) -> T) -> T {
    let earlier = std::mem::take(&mut figures.needs);
    let checked = check(figures);
    let own = std::mem::replace(&mut figures.needs, earlier).columns.into_values();
    figures.needs.read(own.map(|column| Wanted { guarded: true, ..column }));
    checked
}

fn check_nozzle(point: &Point, figures: &mut Figures) -> Option<PointFigure> {
    figures.check_point(point, "an offset")
}

fn nozzle(point: &PointFigure, calculator: &mut Calculator) -> Option<Nozzle> {
    let offset = calculator.point(point)?;
    if offset.iter().any(|length| length.abs() >= Number::decimal(10i128.pow(OFFSET_DIGITS), 0)) {
        let help = "measure it from the centre of the unit's base, or use a larger unit of length";
        return calculator.refuse(bad_value("this offset is too large", point.span, help));
    }
    budget::hold(size_of_val(&offset) + budget::ALLOCATION);
    Some(Arc::new(offset))
}

/// As a name or a label.
fn text(figure: &Figure, calculator: &mut Calculator) -> Option<String> {
    Some(match calculator.datum(figure)? {
        Datum::Text(text) => text.text.clone(),
        Datum::Number(number) => number.to_string(),
        _ => "forbidden".into(),
    })
}

impl UnitTemplate {
    pub fn check(parts: &Parts, figures: &mut Figures) -> Self {
        let nozzles =
            [PartWord::Inlet, PartWord::Outlet].map(|word| check_nozzle(parts.point(word)?, figures));
        guarded(figures, |figures| {
            let existing = parts.get(PartWord::Existing).and_then(|part| {
                let place = match part.arguments.first()? {
                    Argument::Text(name) => {
                        Place::Position(figures.scope.positions.resolve(name, figures.cx.diagnostics)?)
                    }
                    Argument::Point(point) => Place::Point(figures.check_point(point, "a coordinate")?),
                    Argument::Formula(cell) | Argument::Property(_, cell) => {
                        Place::Cell(figures.check(cell, Type::Text, "a position's name")?)
                    }
                };
                Some((place, part.span))
            });
            let turned =
                parts.formula(PartWord::Turned).and_then(|turn| figures.check(turn, Type::Number, "a turn"));
            Self { nozzles, existing, turned, turns: parts.get(PartWord::Turns).is_some() }
        })
    }

    pub fn fill(&self, unit: &Name, positions: &Names, calculator: &mut Calculator) -> Fittings {
        let [inlet, outlet] = self.nozzles.each_ref().map(|point| nozzle(point.as_ref()?, calculator));
        let existing = self.existing(unit, positions, calculator).map(Arc::new);
        budget::hold(existing.as_ref().map_or(0, |_| size_of::<Existing>() + budget::ALLOCATION));
        Fittings { inlet, outlet, existing }
    }

    /// `None` for a new unit, or once its fault is reported.
    fn existing(&self, unit: &Name, positions: &Names, calculator: &mut Calculator) -> Option<Existing> {
        let (place, part) = self.existing.as_ref()?;
        let span = calculator.row.as_ref().map_or(*part, |row| row.1);
        let spot = match place {
            &Place::Position(position) => Spot::Position(position),
            Place::Cell(cell) if calculator.is_empty(cell) => return None,
            Place::Cell(cell) => {
                let name = Name { text: text(cell, calculator)?, span };
                let position = positions.get(&name.text);
                if position.is_none() && !positions.excuses(&name.text) {
                    let known = calculator.faults.diagnostics.candidates(positions.iter());
                    let error = unknown_name("position", &name, known);
                    calculator
                        .faults
                        .diagnostics
                        .push(Diagnostic { fixes: Vec::new(), ..error }.label(*part, "read here"));
                }
                Spot::Position(position?)
            }
            Place::Point(point) => {
                // Half a place is a mistake, and is told of as an empty cell.
                let mut cells = point.coordinates[..2].iter().filter(|figure| figure.reads_row).peekable();
                if cells.peek().is_some() && cells.all(|figure| calculator.is_empty(figure)) {
                    return None;
                }
                Spot::Point(calculator.point(point)?)
            }
        };
        let Some(turned) = &self.turned else {
            return Some(Existing { spot, orientation: Orientation::Unturned, span });
        };
        let degrees = calculator.number(turned)?;
        match orientation(&degrees.value, degrees.span) {
            Ok(way) if way != Orientation::Unturned && !self.turns => {
                let message =
                    format!("{} stands turned by {}°, but has no `turns`", ticked(&unit.text), way.degrees());
                calculator.refuse(bad_value(
                    message,
                    degrees.span,
                    "give it a footprint and `turns`, or describe it as it stands and leave `turned` out",
                ))
            }
            Ok(orientation) => Some(Existing { spot, orientation, span }),
            Err(error) => calculator.refuse(*error),
        }
    }
}

impl LinkTemplate {
    pub fn check(parts: &Parts, figures: &mut Figures) -> Self {
        let ends =
            Vec::from_iter(parts.points(PartWord::Ends).filter_map(|point| check_nozzle(point, figures)));
        let label =
            guarded(figures, |figures| figures.check(parts.formula(PartWord::Label)?, Type::Text, "a label"));
        Self { label, ends: ends.try_into().ok() }
    }

    /// A row whose label is empty has none.
    pub fn fill(&self, calculator: &mut Calculator) -> LinkFittings {
        let label = self.label.as_ref().filter(|label| !calculator.is_empty(label));
        let label = label.and_then(|label| text(label, calculator)).filter(|label| !label.is_empty());
        budget::hold(label.as_ref().map_or(0, |label| label.len() + 2 * budget::ALLOCATION));
        let ends = self.ends.as_ref().map(|ends| ends.each_ref().map(|point| nozzle(point, calculator)));
        LinkFittings { label: label.map(Arc::from), ends: ends.and_then(|[from, to]| Some([from?, to?])) }
    }
}
