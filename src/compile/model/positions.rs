//! `position`, `grid` and `positions from`.

use super::formula::AXES;
use super::imports::{Importer, Selection};
use super::names::{Declared, Names, bad_value, twice};
use super::passes::{Context, empty_model};
use super::scope::Scope;
use super::sections::PositionSource;
use super::{Datum, Position, Record};
use crate::base::diagnostic::Diagnostics;
use crate::base::limits::POSITIONS;
use crate::base::name::ticked;
use crate::base::number::Number;
use crate::base::source::{FileId, Span};
use crate::compile::syntax::tree::{Attribute, Details, Grid, Literal, Name, Point, Positions};

pub(super) fn declare(
    sources: Vec<(Span, PositionSource)>,
    mut names: Names,
    file: FileId,
    scope: &mut Scope,
    importer: &mut Importer,
    cx: &mut Context,
) -> Declared<Position> {
    let mut items = Vec::new();
    for (span, source) in sources {
        match source {
            PositionSource::Listed(positions) => items.extend(listed(&positions, cx.diagnostics)),
            PositionSource::Grid(written) => match grid(&written, cx.diagnostics) {
                Some(positions) => items.extend(positions),
                None => names.open = true,
            },
            PositionSource::Imported(file) => {
                let selection = Selection::early(&file, scope, cx);
                let found = selection.map(|selection| importer.positions(&selection, cx)).unwrap_or_default();
                names.open |= !found.whole;
                for mut position in found.rows {
                    position.capacity =
                        position.capacity.and_then(|capacity| valid_capacity(capacity, cx.diagnostics));
                    items.push(position);
                }
            }
        }
        if items.len() > POSITIONS.most {
            cx.diagnostics.push(POSITIONS.exceeded().label(span, "from here on"));
            (items, names.open) = (Vec::new(), true);
            break;
        }
    }
    names.declare_sorted(&mut items, |position| &position.name, cx.diagnostics);
    if items.is_empty() && !names.in_doubt() {
        cx.diagnostics.push(empty_model(file, "position", "position north, south"));
        names.open = true;
    }
    importer.learn(names.iter());
    Declared { names, items }
}

fn coordinates(point: &Point) -> [Number; 3] {
    std::array::from_fn(|axis| {
        point.coordinates.get(axis).map_or(Number::ZERO, |literal| literal.value.clone())
    })
}

fn listed(Positions { names, details }: &Positions, diagnostics: &mut Diagnostics) -> Vec<Position> {
    if let Some(at) = details.at.as_ref().filter(|_| names.len() > 1) {
        diagnostics.push(bad_value(
            "several positions cannot share one `at`",
            at.span,
            "give each position a line of its own",
        ));
    }
    let template = template(details, diagnostics);
    names.iter().map(|name| template(name.clone(), details.at.as_ref().map(coordinates))).collect()
}

fn grid(Grid { name, counts, step, details }: &Grid, diagnostics: &mut Diagnostics) -> Option<Vec<Position>> {
    let [columns, rows] = counts.each_ref().map(|count| count.value.count().unwrap_or(usize::MAX));
    let size = counts[0].span.to(counts[1].span);
    let fault = match columns.saturating_mul(rows) {
        0 => Some(bad_value("a grid needs at least one column and one row", size, "write `1 x 1` or more")),
        count if count > POSITIONS.most => Some(POSITIONS.exceeded().label(size, "this grid")),
        _ if step.coordinates.len() > 2 => Some(bad_value(
            "a grid is flat, so its step has two numbers",
            step.span,
            "for an upper floor, write `at (0, 0, 6)`",
        )),
        _ => None,
    };
    if let Some(fault) = fault {
        diagnostics.push(fault);
        return None;
    }
    let (template, step) = (template(details, diagnostics), coordinates(step));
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
fn template(
    details: &Details,
    diagnostics: &mut Diagnostics,
) -> impl Fn(Name, Option<[Number; 3]>) -> Position + use<> {
    let mut seen = rustc_hash::FxHashMap::default();
    for (name, _) in &details.attributes {
        if AXES.contains(&name.text.as_str()) {
            diagnostics.push(bad_value(
                format!("`{}` is a coordinate, not an attribute", name.text),
                name.span,
                "write `at (x, y)` before the braces",
            ));
        } else if name.text == "capacity" {
            diagnostics.push(bad_value(
                "a capacity is not an attribute",
                name.span,
                "write `capacity 2` before the braces",
            ));
        } else if let Some(first) = seen.insert(&name.text, name.span) {
            diagnostics.push(twice(
                format!("the attribute {} is given twice", ticked(&name.text)),
                first,
                name.span,
            ));
        }
    }
    let in_doubt = seen.len() < details.attributes.len();
    let capacity =
        details.capacity.as_ref().and_then(|capacity| valid_capacity(capacity.clone(), diagnostics));
    let datum = |value: &Attribute| match value {
        Attribute::Number(literal) => Datum::Number(literal.value.clone()),
        Attribute::Text(text) => Datum::text(&text.text, text.span),
    };
    let attributes: Record =
        details.attributes.iter().map(|(name, value)| (name.text.as_str().into(), datum(value))).collect();
    move |name, at| Position {
        name,
        at,
        capacity: capacity.clone(),
        attributes: attributes.clone(),
        in_doubt,
    }
}

fn valid_capacity(capacity: Literal, diagnostics: &mut Diagnostics) -> Option<Literal> {
    if capacity.value < Number::ZERO {
        diagnostics.push(bad_value("a capacity cannot be negative", capacity.span, "write 0 or more"));
        return None;
    }
    Some(capacity)
}
