//! `position` and `grid` statements.

use std::sync::Arc;

use super::Position;
use super::builder::{Builder, empty_model};
use super::names::twice;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits::POSITIONS;
use crate::base::name::ticked;
use crate::base::number::Number;
use crate::base::source::{FileId, Span};
use crate::compile::syntax::tree::{Details, Imported, Kind, Literal, Name, Point, Statement};

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];

pub(super) fn bad_value(message: impl Into<String>, span: Span, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::BadValue, message).label(span, "here").help(help)
}

fn coordinates(point: &Point) -> [Number; 3] {
    std::array::from_fn(|axis| {
        point.coordinates.get(axis).map_or(Number::ZERO, |literal| literal.value.clone())
    })
}

impl Builder<'_> {
    pub fn declare_positions(&mut self, statements: &[Statement], file: FileId) {
        let mut positions = Vec::new();
        for Statement { span, kind } in statements {
            let declared = match kind {
                Kind::Positions { names, details } => Some(self.listed_positions(names, details)),
                Kind::Grid { name, counts, step, details } => self.grid(name, counts, step, details),
                Kind::Import { what: Imported::Positions, file, .. } => self.import_positions(file),
                _ => continue,
            };
            self.positions.open |= declared.is_none();
            positions.extend(declared.into_iter().flatten());
            if positions.len() > POSITIONS.most {
                self.diagnostics.push(POSITIONS.exceeded().label(*span, "from here on"));
                (positions, self.positions.open) = (Vec::new(), true);
                break;
            }
        }
        self.positions.declare_sorted(&mut positions, |position| &position.name, self.diagnostics);
        if positions.is_empty() && self.positions.possible.is_empty() && !self.positions.open {
            self.diagnostics.push(empty_model(file, "position", "position north, south"));
            self.positions.open = true;
        }
        self.known.extend(self.positions.iter().map(String::from));
        self.model.positions = positions;
    }

    fn listed_positions(&mut self, names: &[Name], details: &Details) -> Vec<Position> {
        if let Some(at) = details.at.as_ref().filter(|_| names.len() > 1) {
            self.diagnostics.push(bad_value(
                "several positions cannot share one `at`",
                at.span,
                "give each position a line of its own",
            ));
        }
        let template = self.template(details);
        names.iter().map(|name| template(name.clone(), details.at.as_ref().map(coordinates))).collect()
    }

    fn grid(
        &mut self,
        name: &Name,
        counts: &[Literal; 2],
        step: &Point,
        details: &Details,
    ) -> Option<Vec<Position>> {
        let [columns, rows] = counts.each_ref().map(|count| count.value.count().unwrap_or(usize::MAX));
        let size = counts[0].span.to(counts[1].span);
        let fault = match columns.saturating_mul(rows) {
            0 => {
                Some(bad_value("a grid needs at least one column and one row", size, "write `1 x 1` or more"))
            }
            count if count > POSITIONS.most => Some(POSITIONS.exceeded().label(size, "this grid")),
            _ if step.coordinates.len() > 2 => Some(bad_value(
                "a grid is flat, so its step has two numbers",
                step.span,
                "for an upper floor, write `at (0, 0, 6)`",
            )),
            _ => None,
        };
        if let Some(fault) = fault {
            self.diagnostics.push(fault);
            return None;
        }
        let (template, step) = (self.template(details), coordinates(step));
        let origin = details.at.as_ref().map_or([Number::ZERO; 3], coordinates);
        let position = |cell: usize| {
            let steps = [cell / rows, cell % rows, 0];
            let at = std::array::from_fn(|axis| {
                origin[axis].plus(&step[axis].times(&Number::decimal(steps[axis] as i64, 0)))
            });
            template(
                Name { text: format!("{}_{}_{}", name.text, steps[0] + 1, steps[1] + 1), span: name.span },
                Some(at),
            )
        };
        Some((0..columns * rows).map(position).collect())
    }

    /// Makes positions with the capacity and attributes of `details`.
    fn template(&mut self, details: &Details) -> impl Fn(Name, Option<[Number; 3]>) -> Position + use<> {
        let mut seen = rustc_hash::FxHashMap::default();
        for (name, _) in &details.attributes {
            if AXES.contains(&name.text.as_str()) {
                self.diagnostics.push(bad_value(
                    format!("`{}` is a coordinate, not an attribute", name.text),
                    name.span,
                    "write `at (x, y)` before the braces",
                ));
            } else if name.text == "capacity" {
                self.diagnostics.push(bad_value(
                    "a capacity is not an attribute",
                    name.span,
                    "write `capacity 2` before the braces",
                ));
            } else if let Some(first) = seen.insert(&name.text, name.span) {
                self.diagnostics.push(twice(
                    format!("the attribute {} is given twice", ticked(&name.text)),
                    first,
                    name.span,
                ));
            }
        }
        let in_doubt = seen.len() < details.attributes.len();
        let capacity = details.capacity.as_ref().and_then(|capacity| self.amount("capacity", capacity));
        let attributes: Arc<[_]> = details
            .attributes
            .iter()
            .map(|(name, literal)| (name.text.clone(), literal.value.clone()))
            .collect();
        move |name, at| Position {
            name,
            at,
            capacity: capacity.clone(),
            attributes: attributes.clone(),
            in_doubt,
        }
    }

    /// A size or a capacity, if it is valid.
    pub fn amount(&mut self, what: &str, literal: &Literal) -> Option<Literal> {
        if literal.value < Number::ZERO {
            self.diagnostics.push(bad_value(
                format!("a {what} cannot be negative"),
                literal.span,
                "write 0 or more",
            ));
            return None;
        }
        Some(literal.clone())
    }
}
