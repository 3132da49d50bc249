//! The rules that a layout breaks, in words.

use std::cell::LazyCell;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::{counted, joined, listed, ticked};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::geometry::{Part, Rect, Region, Side};
use crate::plant::{Plant, Restriction, Strictest, intrusion, nearest_part};
use crate::problem::formula::Measure;
use crate::problem::{self, Cost, Pose, Rule};

/// No more broken rules than this are put into words.
const MOST_BREACHES: usize = 10_000;

/// A rule that a layout breaks.
pub(crate) struct Breach {
    pub units: Vec<usize>,
    pub what: String,
    pub warning: Diagnostic,
}

fn headline(what: &str) -> String {
    format!("the layout breaks a rule: {what}")
}

fn breach(units: &[usize], what: String, span: Span, label: &str) -> Breach {
    let warning = Diagnostic::new(Code::BrokenRule, headline(&what))
        .label(span, label)
        .help("save a new layout with `weberc solve --save`");
    Breach { units: units.to_vec(), what, warning }
}

/// The total of a layout that is whole and allowed, and every rule that the units with a pose break.
pub(super) fn judge(plant: &Plant, poses: &[Option<Pose>]) -> (Option<Cost>, Vec<Breach>) {
    // The limit of `compare --max-moves` is on the search, and is no rule of the model.
    let unlimited = |rule: &Rule| match rule {
        Rule::Near { layout, .. } => Rule::Near { layout: layout.clone(), most: usize::MAX },
        other => other.clone(),
    };
    let problem =
        plant.problem.near().map(|_| plant.problem.with_rules(plant.problem.rules().iter().map(unlimited)));
    let (evaluation, wording) = (
        problem.as_ref().unwrap_or(&plant.problem).evaluate(poses),
        LazyCell::new(|| Wording::new(plant, poses)),
    );
    (
        evaluation.total,
        evaluation.breaches.into_iter().filter_map(|found| wording.of(found)).take(MOST_BREACHES).collect(),
    )
}

/// For a unit at a `place` that no floor of the plant can have.
pub(super) fn misplaced(plant: &Plant, unit: usize, place: &str) -> Breach {
    let what = format!("{} at {place} is on no floor, or off its step", ticked(plant.unit(unit)));
    breach(&[unit], what, plant.units[unit].span, "it cannot stand there")
}

pub(super) struct Wording<'a> {
    plant: &'a Plant,
    poses: &'a [Option<Pose>],
    strictest: Strictest<'a>,
}

impl<'a> Wording<'a> {
    pub fn new(plant: &'a Plant, poses: &'a [Option<Pose>]) -> Self {
        Self { plant, poses, strictest: Strictest::of(plant) }
    }

    pub fn of(&self, found: problem::Breach) -> Option<Breach> {
        let plant = self.plant;
        Some(match found {
            problem::Breach::Layout { term } => self.whole(term),
            problem::Breach::Forbidden { unit, term } => {
                let label = if term == unit { "forbidden there" } else { "rules that out" };
                breach(&[unit], self.stands(unit)?, plant.unit_terms[term], label)
            }
            problem::Breach::Restricted { rule } => {
                let Restriction { rule, span } = plant.restrictions.get(rule)?;
                breach(&[rule.unit], self.stands(rule.unit)?, *span, "rules that out")
            }
            problem::Breach::ForbiddenPair { link, units } => {
                let what = format!("{} with {}", self.stands(units[0])?, self.stands(units[1])?);
                breach(&units, what, plant.links[link].span, "rules that out")
            }
            problem::Breach::Overfull { position, units } => {
                let load = plant.amount(units.iter().map(|&unit| plant.problem.units()[unit].size).sum());
                let capacity = plant.amount(plant.problem.capacities()[position]?);
                let names = listed(units.iter().map(|&unit| plant.unit(unit)));
                let what = format!("{} is over-filled by {names}", ticked(plant.position(position)));
                let label = format!("its capacity is {capacity}, and its load {load}");
                breach(&units, what, plant.positions[position].span, &label)
            }
            problem::Breach::Turned { unit } => {
                let what = format!("{} stands turned", ticked(plant.unit(unit)));
                breach(&[unit], what, plant.units[unit].span, "it has no footprint that `turns`")
            }
            problem::Breach::OffStep { unit } => {
                let floor = self.poses[unit]?.position;
                let what =
                    format!("{} is off the step of {}", self.stands(unit)?, ticked(plant.position(floor)));
                let label = format!("x and y are multiples of {} here", plant.floors[floor].step);
                breach(&[unit], what, plant.positions[floor].span, &label)
            }
            problem::Breach::Outside { unit, is_access } => self.outside(unit, is_access)?,
            problem::Breach::Obstructed { unit, obstacle, is_access: false } => {
                self.too_near(unit, obstacle)?
            }
            problem::Breach::Obstructed { unit, obstacle, is_access: true } => {
                let area = &plant.areas[obstacle];
                let (strip, depth) = self.strip_in(unit, &area.region, Part::Inside)?;
                let what = format!("{strip} overlaps {}{}", ticked(&area.name), by(depth));
                breach(&[unit], what, area.span, "access strips must be clear of this")
            }
            problem::Breach::TooClose { units } => self.too_close(units)?,
            problem::Breach::InAccess { units: units @ [owner, other] } => {
                let footprint = Region::Rectangle(self.outline(other)?);
                let (strip, depth) = self.strip_in(owner, &footprint, Part::Inside)?;
                let what = format!("{} blocks {strip}{}", self.stands(other)?, by(depth));
                breach(&units, what, plant.units[owner].span, "its access strips must be free")
            }
            problem::Breach::TooDear => match plant.ceiling_span {
                Some(span) => {
                    let what = "its total is not below the file's upper bound".into();
                    breach(&[], what, span, "totals from here up are forbidden")
                }
                None => {
                    let what = "its total is too large to be added up exactly".into();
                    breach(&[], what, plant.positions[0].span, "on this floor")
                }
            },
        })
    }

    /// Tells all that a term reads of the layout.
    fn whole(&self, term: usize) -> Breach {
        let (problem, span) = (&self.plant.problem, self.plant.layout_terms[term].span);
        let placed = self.poses.iter().enumerate().filter_map(|(unit, pose)| Some((unit, (*pose)?)));
        let (term, measures) = (&problem.layout_terms()[term], problem.measures(placed));
        let mut facts = Vec::new();
        for (sides, extent) in [([Side::West, Side::East], "wide"), ([Side::South, Side::North], "deep")] {
            let [low, high] = sides.map(|side| term.measure(Measure::Side(side), &measures));
            let [size, low, high] = [high.minus(&low), low, high].map(|length| length.brief());
            let (axis, is_read) =
                (["x", "y"][sides[0].axis()], sides.map(|side| term.reads(Measure::Side(side))));
            facts.extend(
                is_read
                    .contains(&true)
                    .then(|| format!("it is {size} {extent}, from {axis} = {low} to {high}")),
            );
        }
        let top = || format!("its top level is {}", term.measure(Measure::Top, &measures).brief());
        facts.extend(term.reads(Measure::Top).then(top));
        facts.extend(
            term.reads(Measure::Moves).then(|| format!("it moves {}", counted(measures.moves, "unit"))),
        );
        let what = if facts.is_empty() { "no layout meets it".into() } else { joined(facts, "and") };
        breach(&[], what, span, "rules that out")
    }

    fn stands(&self, unit: usize) -> Option<String> {
        let (plant, pose) = (self.plant, self.poses[unit]?);
        let place = if plant.is_on_floors() { plant.place(pose) } else { ticked(&plant.place(pose)) };
        Some(format!("{} at {place}", ticked(plant.unit(unit))))
    }

    fn outline(&self, unit: usize) -> Option<Rect<Number>> {
        self.plant.outline(unit, self.poses[unit]?)
    }

    /// The access strip of a unit that is deepest in a part of a region, and how deep unless all of it is.
    fn strip_in(&self, unit: usize, region: &Region<Number>, part: Part) -> Option<(String, Option<Number>)> {
        let (scale, strips) = (self.plant.scale, self.plant.strips(unit, self.poses[unit]?));
        let exact = region.map(|length| scale.length(length));
        let (side, depth) = (strips.iter())
            .filter(|strip| exact.is_entered(part, strip.outline.map(|length| scale.length(length))))
            .map(|strip| (strip.side, intrusion(&strip.outline, region, part)))
            .max_by_key(|(_, depth)| (depth.is_none(), depth.clone()))?;
        Some((format!("the access strip to the {} of {}", side.name(), self.stands(unit)?), depth))
    }

    fn outside(&self, unit: usize, is_access: bool) -> Option<Breach> {
        let (plant, at) = (self.plant, self.poses[unit]?.position);
        let (region, edge, span) = match &plant.boundary {
            Some(boundary) => {
                (Region::Rectangle(boundary.outline.clone()), "the boundary".into(), boundary.span)
            }
            None => {
                let edge = format!("the edge of {}", ticked(plant.position(at)));
                (plant.floors.get(at)?.region.clone(), edge, plant.positions[at].span)
            }
        };
        let (subject, depth) = match &region {
            _ if is_access => self.strip_in(unit, &region, Part::Outside)?,
            Region::Rectangle(outline) => (self.stands(unit)?, Some(self.outline(unit)?.overhang(outline))),
            _ => (self.stands(unit)?, intrusion(&self.outline(unit)?, &region, Part::Outside)),
        };
        let what = match depth {
            Some(depth) => format!("{subject} reaches {} past {edge}", depth.brief()),
            None => format!("{subject} lies past {edge}"),
        };
        let label =
            format!("every {} must lie within this", if is_access { "access strip" } else { "footprint" });
        Some(breach(&[unit], what, span, &label))
    }

    fn too_near(&self, unit: usize, area: usize) -> Option<Breach> {
        let (outline, setback) = (self.outline(unit)?, self.strictest.setback(unit, self.poses[unit]?, area));
        let (area, stands) = (&self.plant.areas[area], self.stands(unit)?);
        let name = format!("{}{}", if area.path.is_some() { "the path " } else { "" }, ticked(&area.name));
        let what = match (nearest_part(&outline, &area.region), setback) {
            (Some(nearest), Some(rule)) => {
                let gap = outline.gap(&nearest).length;
                let lack = rule.length.minus(&gap);
                format!("{stands} is {} from {name}, which is {} too close", gap.brief(), lack.brief())
            }
            _ => match intrusion(&outline, &area.region, Part::Inside) {
                None => format!("{stands} stands in {name}"),
                depth => format!("{stands} overlaps {name}{}", by(depth)),
            },
        };
        Some(match setback {
            Some(rule) => breach(&[unit], what, rule.span, &apart(&rule.length, rule.in_plan)),
            None if area.path.is_some() => {
                breach(&[unit], what, area.span, "its width is kept free of footprints")
            }
            None => breach(&[unit], what, area.span, "nothing may stand in this"),
        })
    }

    fn too_close(&self, units @ [a, b]: [usize; 2]) -> Option<Breach> {
        let (plant, pair) = (self.plant, [(a, self.poses[a]?), (b, self.poses[b]?)]);
        let (names, gap) = (listed([plant.unit(a), plant.unit(b)]), plant.gap(pair)?.length);
        let state = match gap < Number::ZERO {
            true => format!("{names} overlap by {}", gap.negated().brief()),
            false => format!("{names} are {} apart", gap.brief()),
        };
        let [first, second] = units.map(|unit| plant.units[unit].footprint.as_ref().map(|it| it.span));
        let rule = self.strictest.clearance(pair);
        let mut found = match rule
            .filter(|it| it.length > Number::ZERO || it.in_plan || first.and(second).is_none())
        {
            Some(rule) => {
                let what = format!("{state}, which is {} too close", rule.length.minus(&gap).brief());
                breach(&units, what, rule.span, &apart(&rule.length, rule.in_plan))
            }
            None => {
                let mut found = breach(&units, state, first?, "footprints may touch, but not overlap");
                found.warning =
                    found.warning.labels(second.filter(|_| second != first).map(|span| (span, "the other")));
                found
            }
        };
        let mut ends = [(a, plant.elevation(a, pair[0].1)?), (b, plant.elevation(b, pair[1].1)?)];
        ends.sort_by(|a, b| a.1.level.cmp(&b.1.level));
        let [(lower, own), (_, other)] = ends;
        if own.level != other.level && own.meets(&other) && rule.is_none_or(|rule| !rule.in_plan) {
            let (name, height) = (ticked(plant.unit(lower)), own.height.brief());
            found.what += &format!("; {name} is {height} high, and so reaches level {}", other.level.brief());
            found.warning.message = headline(&found.what);
        }
        Some(found)
    }
}

fn by(depth: Option<Number>) -> String {
    depth.map_or(String::new(), |depth| format!(" by {}", depth.brief()))
}

fn apart(length: &Number, in_plan: bool) -> String {
    format!(
        "they must be {} apart, edge to edge{}",
        length.brief(),
        if in_plan { ", whatever their levels" } else { "" }
    )
}
