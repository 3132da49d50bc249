//! The cost table of one unit or link.

use rustc_hash::FxHashSet;

use super::evaluate::Evaluator;
use super::precision::Precision;
use super::value::{Fault, Value};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::limits::DIGITS;
use crate::base::name::ticked;
use crate::base::number::Number;
use crate::base::source::{Sources, Span};
use crate::compile::model::{Cover, Link, LinkCost, Model, Part, Price, Unit};
use crate::compile::syntax::tree::Cells;
use crate::problem::{Cost, PairCosts};

pub(super) struct Pricer<'a> {
    pub model: &'a Model,
    pub sources: &'a Sources,
    pub diagnostics: &'a mut Diagnostics,
    pub evaluator: Evaluator<'a>,
    pub precision: Precision,
    /// The sub-expressions whose fault has been reported. An imported formula would repeat it for each row.
    pub reported: FxHashSet<Span>,
}

/// The part that covers each position.
pub(super) fn parts(unit: &Unit, positions: usize) -> Vec<Option<&Part>> {
    let mut parts = vec![unit.costs.iter().find(|part| matches!(part.positions, Cover::Rest)); positions];
    for part in &unit.costs {
        if let Cover::One(position) = part.positions {
            parts[position] = Some(part);
        }
    }
    parts
}

impl<'a> Pricer<'a> {
    /// The costs and their places. An error ends the lowering; a fault in a formula is only noted.
    pub fn unit(&mut self, unit: &'a Unit) -> Fallible<(Vec<Cost>, u32)> {
        let parts = parts(unit, self.model.positions.len());
        let (mut costs, mut last) = (Vec::with_capacity(parts.len()), None);
        for (position, part) in parts.iter().enumerate() {
            let expression = match part.map(|part| &part.cost) {
                Some(Price::Formula(expression)) => expression,
                Some(Price::Fixed(cost)) => {
                    costs.push(cost.clone());
                    continue;
                }
                None => {
                    costs.push(Some(Number::ZERO));
                    continue;
                }
            };
            let field = match last.take() {
                Some((same, field)) if std::ptr::eq(same, expression) => field,
                _ => self.evaluator.evaluate(expression, &unit.row)?,
            };
            let place = || {
                format!(
                    "{} at {}",
                    ticked(&unit.name.text),
                    ticked(&self.model.positions[position].name.text)
                )
            };
            costs.push(match field.at(position, 0) {
                Value::Number(number) => Some(number.clone()),
                &Value::Fault(fault, span) => self.report(fault, span, unit.span, place()),
                _ => None,
            });
            last = Some((expression, field));
        }
        let rounded = self.precision.round(costs.iter().map(Option::as_ref), |position| {
            parts[position].map_or(unit.span, |part| part.span)
        });
        Ok(self.diagnostics.note(rounded).unwrap_or((vec![0; costs.len()], 0)))
    }

    /// `None` if the link has a mistake, or is an imported row that costs nothing. Takes the cells of a matrix.
    pub fn link(&mut self, link: &'a Link, matrix: Option<Cells>) -> Fallible<Option<(PairCosts, u32)>> {
        let count = self.model.positions.len();
        let expression = match (&link.cost, matrix) {
            (LinkCost::Table(costs), _) => return Ok(Some((costs.clone(), self.precision.places))),
            (LinkCost::Matrix(_, rows), Some(cells)) => {
                self.evaluator.fields.hold(count * count)?;
                let rounded = match cells {
                    Cells::Fixed { digits, places } if self.precision.accepts(places) => Ok((digits, places)),
                    _ => {
                        let numbers: Vec<Option<Number>> =
                            (0..count * count).map(|cell| cells.get(cell)).collect();
                        self.precision.round(numbers.iter().map(Option::as_ref), |cell| rows[cell / count])
                    }
                };
                return Ok(self
                    .diagnostics
                    .note(rounded)
                    .map(|(costs, places)| (PairCosts::dense(count, count, costs), places)));
            }
            (LinkCost::Formula(expression), _) => &**expression,
            (LinkCost::Condition(expression), _) => expression,
            _ => return Ok(None),
        };
        let field = self.evaluator.evaluate(expression, link.row.as_deref().unwrap_or_default())?;
        let zero = Number::ZERO;
        if link.row.is_some()
            && field.values.iter().all(|value| matches!(value, Value::Number(number) if *number == zero))
        {
            return Ok(None);
        }
        if let Some((class, &Value::Fault(fault, span))) =
            field.values.iter().enumerate().find(|entry| matches!(entry.1, Value::Fault(..)))
            && !self.reported.contains(&span)
        {
            let cell = (0..count * count)
                .find(|cell| field.classes.code(cell / count, cell % count) == class)
                .unwrap_or(0);
            let end = |end: usize, at: usize| {
                format!(
                    "{} at {}",
                    ticked(&self.model.units[link.ends[end]].name.text),
                    ticked(&self.model.positions[at].name.text)
                )
            };
            self.report(
                fault,
                span,
                link.span,
                format!("{} and {}", end(0, cell / count), end(1, cell % count)),
            );
        }
        self.evaluator.fields.hold(field.values.len())?;
        let costs = field.values.iter().map(|value| match value {
            Value::Number(number) => Some(number),
            Value::Forbidden | Value::Truth(false) => None,
            _ => Some(&zero),
        });
        let rounded = self.diagnostics.note(self.precision.round(costs, |_| link.span));
        Ok(rounded.map(|(costs, places)| {
            (PairCosts::coded(count, field.classes.codes.clone(), field.classes.strides, costs), places)
        }))
    }

    /// Returns a cost to go on with.
    fn report(&mut self, fault: Fault, span: Span, statement: Span, place: String) -> Option<Number> {
        let position = |at: usize| &self.model.positions[at];
        let lacks = |at: usize, what: String, help: &str| {
            Diagnostic::new(
                Code::MissingAttribute,
                format!("{} has no {what}, needed for {place}", ticked(&position(at).name.text)),
            )
            .label(span, "read here")
            .label(position(at).name.span, "this position")
            .help(help)
        };
        let error = match fault {
            Fault::NoCoordinates(at) | Fault::NoAttribute(at) if position(at).in_doubt => {
                return Some(Number::ZERO);
            }
            Fault::NoCoordinates(at) => lacks(
                at,
                "coordinates".into(),
                "add `at (x, y)` after its name, or `x` and `y` in its spreadsheet",
            ),
            Fault::NoAttribute(at) => {
                let name = crate::compile::syntax::unquoted(
                    self.sources
                        .text(span)
                        .split_once('.')
                        .map_or("", |parts| parts.1)
                        .trim_matches([' ', ')']),
                );
                let known = self
                    .model
                    .positions
                    .iter()
                    .flat_map(|position| position.attributes.iter().map(|entry| entry.0.as_str()));
                let help = match crate::base::diagnostic::closest(&name, known) {
                    Some(near) if near != name => format!("did you mean {}?", ticked(near)),
                    _ => format!(
                        "add `{{ {name}: NUMBER }}` to the position, or fill that column in its spreadsheet"
                    ),
                };
                lacks(at, format!("attribute {}", ticked(&name)), &help)
            }
            Fault::DivisionByZero => {
                Diagnostic::new(Code::Arithmetic, format!("division by zero, for {place}"))
                    .label(span, "the divisor is 0 there")
                    .help("guard it, as in `if distance > 0 then 1 / distance else forbidden`")
            }
            Fault::NegativeRoot => {
                Diagnostic::new(Code::Arithmetic, format!("square root of a negative number, for {place}"))
                    .label(span, "negative there")
                    .help("guard it, as in `sqrt(max(0, x))`")
            }
            Fault::TooManyDigits => DIGITS.exceeded().label(span, format!("this value, for {place}")),
        };
        if self.reported.insert(span) {
            let is_inside = statement.file == span.file && statement.range().contains(&span.range().start);
            self.diagnostics.push(error.labels((!is_inside).then_some((statement, "in the cost of this"))));
        }
        Some(Number::ZERO)
    }
}
