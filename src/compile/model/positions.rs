//! `position`, `grid` and `positions from`.

use super::early::Early;
use super::figures::Figures;
use super::formula::AXES;
use super::imports::{Importer, Selection};
use super::names::{Declared, Names, bad_value, needs_positions, twice};
use super::passes::{Context, empty_model};
use super::sections::PositionSource;
use super::{Datum, Position, Record};
use crate::base::budget::Held;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::limits::POSITIONS;
use crate::base::name::ticked;
use crate::base::number::Number;
use crate::base::source::{FileId, Span};
use crate::compile::syntax::tree::{Attribute, Details, Grid, Literal, Name, Point, Positions};

const EARLY_HELP: &str =
    "coordinates, steps and capacities are formulas of numbers, and of `let`s of numbers";

pub(super) fn declare(
    sources: Vec<(Span, PositionSource)>,
    mut names: Names,
    file: FileId,
    early: &mut Early,
    importer: &mut Importer,
    cx: &mut Context,
) -> Declared<Position> {
    let (mut items, floor) = (Vec::new(), early.scope.floor);
    for (span, source) in sources {
        let earlier = items.len();
        match source {
            PositionSource::Listed(positions) => items.extend(listed(&positions, early, cx)),
            PositionSource::Grid(written) if let Some(floor) = floor => {
                let help = "remove it; to keep units on a grid, give the floor a `step`";
                cx.diagnostics.push(needs_positions("a `grid`", written.name.span, floor, help));
                names.open = true;
            }
            PositionSource::Grid(written) => match grid(&written, early, cx) {
                Some(positions) => items.extend(positions),
                None => names.open = true,
            },
            PositionSource::Imported(file) => {
                let selection = Selection::early(&file, early, cx);
                let found = selection.map(|selection| importer.positions(&selection, cx)).unwrap_or_default();
                names.open |= !found.whole;
                for mut position in found.rows {
                    position.capacity =
                        position.capacity.and_then(|capacity| valid_capacity(capacity, cx.diagnostics));
                    items.push(position);
                }
            }
        }
        if let Some(floor) = floor {
            check_landmarks(&mut items[earlier..], floor, cx.diagnostics);
        }
        if items.len() > POSITIONS.most {
            cx.diagnostics.push(POSITIONS.exceeded().label(span, "from here on"));
            (items, names.open) = (Vec::new(), true);
            break;
        }
    }
    names.declare_sorted(&mut items, |position| &position.name, cx.diagnostics);
    if items.is_empty() && !names.in_doubt() && floor.is_none() {
        let error = empty_model(file, "position", "position north, south");
        cx.diagnostics
            .push(error.help("for units that stand anywhere, write `floor yard (0, 0) to (80, 60)`"));
        names.open = true;
    }
    importer.learn(names.iter());
    Declared { names, items }
}

/// Beside a floor, the positions of one statement only mark points.
fn check_landmarks(landmarks: &mut [Position], floor: Span, diagnostics: &mut Diagnostics) {
    if let Some(capacity) = landmarks.iter().find_map(|landmark| landmark.capacity.as_ref()) {
        let help = "remove it, and give the units footprints to keep them apart";
        diagnostics.push(needs_positions("a `capacity`", capacity.span, floor, help));
    }
    if let Some(lost) = landmarks.iter().find(|landmark| landmark.at.is_none() && !landmark.in_doubt) {
        let message = format!("the landmark {} has no coordinates", ticked(&lost.name.text));
        let error = Diagnostic::new(Code::MissingAttribute, message).label(lost.name.span, "this position");
        let help = "add `at (x, y)` after its name, or `x` and `y` in its spreadsheet; to name a part of the floor, write `zone`";
        diagnostics.push(error.label(floor, "beside this, a position only marks a point").help(help));
    }
    landmarks.iter_mut().for_each(|landmark| landmark.in_doubt |= landmark.at.is_none());
}

/// `None` once its mistake is reported.
fn coordinates(
    point: &Point,
    what: &'static str,
    early: &mut Early,
    cx: &mut Context,
) -> Option<[Number; 3]> {
    early
        .admits(&point.coordinates, EARLY_HELP, cx)
        .then(|| Figures::new(&mut early.scope, cx).point(point, what))?
}

fn listed(Positions { names, details }: &Positions, early: &mut Early, cx: &mut Context) -> Vec<Position> {
    if let Some(at) = details.at.as_ref().filter(|_| names.len() > 1) {
        cx.diagnostics.push(bad_value(
            "several positions cannot share one `at`",
            at.span,
            "give each position a line of its own",
        ));
    }
    let template = template(details, early, cx);
    let at = details.at.as_ref().map(|at| coordinates(at, "a coordinate", early, cx));
    let position = |name: &Name| {
        let position = template(name.clone(), at.clone().flatten());
        Position { in_doubt: position.in_doubt || at == Some(None), ..position }
    };
    names.iter().map(position).collect()
}

fn grid(
    Grid { name, counts, step, details }: &Grid,
    early: &mut Early,
    cx: &mut Context,
) -> Option<Vec<Position>> {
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
        cx.diagnostics.push(fault);
        return None;
    }
    let (template, step) = (template(details, early, cx), coordinates(step, "a step", early, cx));
    let origin =
        details.at.as_ref().map_or(Some([Number::ZERO; 3]), |at| coordinates(at, "a coordinate", early, cx));
    let (step, origin) = step.zip(origin)?;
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
    // The list takes its room at once, before the positions count themselves.
    let _list = Held::of(columns * rows * size_of::<Position>());
    Some((0..columns * rows).map(position).collect())
}

/// Makes positions with the capacity and attributes of `details`.
fn template(
    details: &Details,
    early: &mut Early,
    cx: &mut Context,
) -> impl Fn(Name, Option<[Number; 3]>) -> Position + use<> {
    let in_doubt = !check_attributes(
        details.attributes.iter().map(|entry| &entry.0),
        "write `at (x, y)` before the braces",
        cx.diagnostics,
    );
    let capacity = details.capacity.as_ref().filter(|&capacity| early.admits([capacity], EARLY_HELP, cx));
    let capacity = capacity
        .and_then(|capacity| Figures::new(&mut early.scope, cx).number(capacity, "a capacity"))
        .and_then(|capacity| valid_capacity(capacity, cx.diagnostics));
    let datum = |value: &Attribute| match value {
        Attribute::Number(literal) => Datum::Number(literal.value.clone()),
        Attribute::Text(text) => Datum::text(&text.text, text.span),
    };
    let attributes: Record =
        details.attributes.iter().map(|(name, value)| (name.text.as_str().into(), datum(value))).collect();
    move |name, at| {
        Position { name, at, capacity: capacity.clone(), attributes: attributes.clone(), in_doubt }.held()
    }
}

/// Whether the names suit the attributes of a position or a floor. `help` is for one that is a coordinate.
pub(super) fn check_attributes<'a>(
    names: impl Iterator<Item = &'a Name>,
    help: &str,
    diagnostics: &mut Diagnostics,
) -> bool {
    let (mut seen, errors) = (rustc_hash::FxHashMap::default(), diagnostics.errors());
    for name in names {
        if AXES.contains(&name.text.as_str()) {
            diagnostics.push(bad_value(
                format!("`{}` is a coordinate, not an attribute", name.text),
                name.span,
                help,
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
    diagnostics.errors() == errors
}

fn valid_capacity(capacity: Literal, diagnostics: &mut Diagnostics) -> Option<Literal> {
    if capacity.value < Number::ZERO {
        diagnostics.push(bad_value("a capacity cannot be negative", capacity.span, "write 0 or more"));
        return None;
    }
    Some(capacity)
}
