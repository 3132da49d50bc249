//! Warnings about a layout that keeps every rule, and is still not likely to be what was meant.

use std::collections::BTreeMap;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::{counted, ticked};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::geometry::Elevation;
use crate::plant::{Clearance, Plant, Setback, nearest_part};
use crate::problem::Pose;

/// A rise of less than one part in this many of a unit's shorter side is a plinth.
const PLINTH_PARTS: i64 = 5;
static TOUCHING: Number = Number::ZERO;

/// The usual result of a model in which links cost distance and nothing takes up room.
pub(super) fn piled_up(plant: &Plant, optimal: &[Pose]) -> Option<Diagnostic> {
    let ((first, rest), problem) = (optimal.split_first()?, &plant.problem);
    if rest.is_empty() || rest.iter().any(|pose| (pose.position, pose.at) != (first.position, first.at)) {
        return None;
    }
    let (mut units, place) = (0..optimal.len(), plant.place(*first));
    let (has_choice, place, label, help) = match plant.is_on_floors() {
        true => (
            units.any(|unit| problem.restrictions(unit).all(|rule| rule.points.is_empty())),
            place,
            "any number of units with no footprint may share a point of this",
            "give the units a size, as in `unit u footprint (4, 2)`, or add `clearance u -- v: 3`",
        ),
        false => (
            units.any(|unit| problem.allowed(unit).nth(1).is_some()),
            ticked(&place),
            "any number of units may share this",
            "give the positions a `capacity`, as in `position a, b capacity 1`, or add `require u -- v: from != to`",
        ),
    };
    (has_choice && problem.capacities()[first.position].is_none()).then(|| {
        Diagnostic::new(
            Code::PiledUp,
            format!("every unit stands at {place}, because nothing keeps them apart"),
        )
        .label(plant.positions[first.position].span, label)
        .help(help)
    })
}

/// A unit or an obstacle.
struct Body<'a> {
    name: &'a str,
    span: Span,
    elevation: Elevation,
    has_height: bool,
}

/// Two things that are closer in plan than their clearance, on levels that part them only for want of a height.
struct Escape<'a> {
    /// The lower first.
    bodies: [Body<'a>; 2],
    gap: Number,
    least: &'a Number,
}

/// One warning for each statement whose clearance is escaped by a difference in level, or else one for a unit that a
/// plinth lets stand inside another.
pub(super) fn escaped_clearances(plant: &Plant, layout: &[Pose]) -> Vec<Diagnostic> {
    let unit = |unit: usize| {
        let own = &plant.units[unit];
        let elevation = plant.elevation(unit, layout[unit])?;
        Some(Body { name: &own.name, span: own.span, elevation, has_height: own.height.is_some() })
    };
    let level = |unit: usize| plant.problem.site().point(layout[unit]).map(|point| point.level);
    let clearances = plant.clearances.iter().filter(|rule| !rule.in_plan).filter_map(|rule| {
        let Clearance { between, length, span, .. } = rule;
        let [a, b] = between.filter(|&[a, b]| level(a) != level(b))?;
        let gap = || Some(plant.gap([a, b].map(|unit| (unit, layout[unit])))?.length);
        Some((*span, Escape::of([unit(a)?, unit(b)?], gap, length)?))
    });
    let setbacks = plant.setbacks.iter().filter(|rule| !rule.in_plan).filter_map(|rule| {
        let (Setback { unit: own, length, span, .. }, area) = (rule, &plant.areas[rule.area]);
        let elevation = area.elevation.clone()?;
        let has_height = elevation.height > Number::ZERO;
        let gap = || {
            let outline = plant.outline(*own, layout[*own])?;
            Some(
                nearest_part(&outline, &area.region)
                    .map_or(Number::decimal(-1, 0), |it| outline.gap(&it).length),
            )
        };
        let obstacle = Body { name: &area.name, span: area.span, elevation, has_height };
        Some((*span, Escape::of([unit(*own)?, obstacle], gap, length)?))
    });
    let mut by_statement: BTreeMap<Span, (Escape, usize)> = BTreeMap::new();
    for (span, escape) in clearances.chain(setbacks) {
        by_statement.entry(span).and_modify(|entry| entry.1 += 1).or_insert((escape, 0));
    }
    let stacked = || {
        let outlines = Vec::from_iter((0..layout.len()).map(|unit| plant.outline(unit, layout[unit])));
        let overlap = |[a, b]: [usize; 2]| {
            let (a, b) = (outlines[a].as_ref()?, outlines[b].as_ref()?);
            Some((0..2).all(|axis| a.low[axis] < b.high[axis] && b.low[axis] < a.high[axis]))
        };
        let is_on_a_plinth = |&units: &[usize; 2]| {
            level(units[0]) != level(units[1])
                && overlap(units) == Some(true)
                && is_slightly_raised(plant, layout, units) == Some(true)
        };
        let pair = plant.problem.site().pairs().find(is_on_a_plinth)?;
        let gap = || Some(plant.gap(pair.map(|unit| (unit, layout[unit])))?.length);
        let escape = Escape::of([unit(pair[0])?, unit(pair[1])?], gap, &TOUCHING)?;
        Some((escape.bodies[1].span, (escape, 0)))
    };
    if by_statement.is_empty()
        && plant.problem.positions().levels.len() > 1
        && !plant.problem.site().is_empty()
    {
        by_statement.extend(stacked());
    }
    by_statement.into_iter().map(|(span, (first, more))| first.warning(span, more)).collect()
}

/// Whether the lower of two footprints has no height, though the other is far too little above it to be on another storey.
fn is_slightly_raised(plant: &Plant, layout: &[Pose], mut units: [usize; 2]) -> Option<bool> {
    let level = |unit: usize| Some(plant.elevation(unit, layout[unit])?.level);
    units.sort_by_key(|&unit| level(unit));
    let ([lower, upper], rise) =
        (units.map(|unit| &plant.units[unit]), level(units[1])?.minus(&level(units[0])?));
    let shorter = upper.footprint.as_ref().and(lower.footprint.as_ref())?.extent.iter().min()?;
    Some(lower.height.is_none() && rise.times(&Number::decimal(PLINTH_PARTS, 0)) < *shorter)
}

impl<'a> Escape<'a> {
    fn of(
        mut bodies: [Body<'a>; 2],
        gap: impl FnOnce() -> Option<Number>,
        least: &'a Number,
    ) -> Option<Self> {
        bodies.sort_by(|a, b| a.elevation.level.cmp(&b.elevation.level));
        if bodies[0].has_height || bodies[0].elevation.meets(&bodies[1].elevation) {
            return None;
        }
        Some(Self { bodies, gap: gap().filter(|gap| gap < least)?, least })
    }

    fn warning(self, span: Span, more: usize) -> Diagnostic {
        let [lower, upper] = self.bodies.each_ref().map(|body| ticked(body.name));
        let rise = self.bodies[1].elevation.level.minus(&self.bodies[0].elevation.level).brief();
        let message = match self.least.is_zero() {
            true => format!("{upper} is clear of {lower} only by standing {rise} higher"),
            false => format!(
                "{upper} escapes its clearance of {} from {lower} only by standing {rise} higher",
                self.least.brief()
            ),
        };
        let mut label = match self.gap < Number::ZERO {
            true => "in plan they overlap".into(),
            false => format!("in plan they are {} apart", self.gap.brief()),
        };
        if more > 0 {
            label += &format!("; the same goes for {}", counted(more, "other pair"));
        }
        Diagnostic::new(Code::EscapedClearance, message)
            .label(span, label)
            .label(self.bodies[0].span, format!("{lower} has no `height`"))
            .help(format!(
                "give {lower} a `height`, or write `clearance in plan`, which binds whatever the levels"
            ))
    }
}
