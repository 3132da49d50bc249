//! The view of a problem on floors: where each unit may stand, and its formulas as whole numbers.

mod costs;
mod scale;

use num_integer::Integer;

pub(super) use self::costs::FormulaCosts;
use self::costs::bytes_of;
pub(super) use self::scale::Scale;
use super::keepouts::{Covers, Keepouts};
use super::plot::Easing;
use super::whole::{TALLIES, allowed_outline, frozen};
use crate::geometry::{Length, Level, Orientation, Rect};
use crate::problem::formula::Cell;
use crate::problem::{Breach, Formula, Hazard, LayoutTerm, Pose, Problem, Rule};
use crate::solve::driver::{Budget, Step};
use crate::solve::instance::{Domains, Instance};

/// A unit's area is cut down to what its conditions allow by looking at this many cells.
const MOST_TRIMMING: usize = 40;

/// A unit's way to a path is followed round this many blocks.
const MOST_APPROACHES: usize = 30;

pub(super) struct FloorView<'a> {
    pub scale: Scale,
    /// For each unit.
    pub stands: Vec<Vec<Stand<'a>>>,
    pub own: Vec<FormulaCosts>,
    /// The greatest length, in ticks, that divides the step of every floor.
    pub step: i64,
}

/// One floor and one orientation for a unit, or one surveyed point.
pub(super) struct Stand<'a> {
    pub position: usize,
    pub orientation: Orientation,
    pub level: Level,
    /// Its centres are whole steps from the corners of this, in ticks.
    pub area: Rect<i64>,
    pub step: i64,
    pub keepouts: Keepouts<'a>,
}

impl Stand<'_> {
    #[inline]
    pub fn pose(&self, at: [i64; 2]) -> Pose {
        Pose { position: self.position, at, orientation: self.orientation }
    }

    /// A pose that a formula takes for all of its poses, but for their x and y. Those at a home are a stand of their own.
    pub fn sample(&self) -> Pose {
        sample(self.pose(self.area.low), self.area)
    }

    /// Whether a pose that is on its step is in its area.
    #[inline]
    pub fn holds(&self, pose: Pose) -> bool {
        (self.position, self.orientation) == (pose.position, pose.orientation) && self.area.holds(pose.at)
    }

    /// Its centre that is nearest to a point, keepouts aside.
    pub fn nearest(&self, point: [i64; 2]) -> [i64; 2] {
        let point = self.area.nearest(point);
        [0, 1].map(|axis| {
            point[axis] - (point[axis] - self.area.low[axis] + self.step / 2) % self.step + self.step / 2
        })
    }

    /// No centre of it is nearer to a rectangle than this. Both are in ticks.
    pub fn distance_to(&self, target: Rect<f64>) -> f64 {
        let distance = |area: Rect<i64>| {
            let gap = |axis: usize| {
                (target.low[axis] - area.high[axis] as f64)
                    .max(area.low[axis] as f64 - target.high[axis])
                    .max(0.0)
            };
            gap(0) + gap(1)
        };
        let mut open = vec![(distance(self.area), self.area)];
        for _ in 0..MOST_APPROACHES {
            let Some(nearest) = (0..open.len()).min_by(|&a, &b| open[a].0.total_cmp(&open[b].0)) else {
                break;
            };
            let area = open[nearest].1;
            let Some(block) = self.keepouts.block_at(area.nearest(target.low.map(|at| at as i64))) else {
                break;
            };
            open.swap_remove(nearest);
            let parts = area.around(block).into_iter().filter(|part| !part.1.is_empty());
            open.extend(parts.map(|(_, part)| (distance(part), part)));
        }
        open.iter().map(|entry| entry.0).reduce(f64::min).unwrap_or(0.0)
    }

    /// Its centres within a rectangle.
    pub fn within(&self, rect: Rect<i64>) -> Option<Rect<i64>> {
        rect.intersection(self.area)?.on_step(self.area.low, self.step)
    }
}

impl<'a> FloorView<'a> {
    /// With the costs of each of the instance's edges.
    pub fn new(
        instance: &'a Instance,
        domains: &Domains,
        easing: Option<&Easing>,
        budget: &mut Budget,
    ) -> Step<Option<(Self, Vec<FormulaCosts>)>> {
        let (problem, count) = (&instance.problem, domains.len());
        let Some(floors) = problem.floors() else { return Ok(None) };
        let mut formulas = merged_formulas(instance, easing, budget)?
            .into_iter()
            .map(|sum| sum.unwrap_or_else(|| Formula::free(floors)))
            .collect::<Vec<_>>();
        let ranges =
            formulas.iter().map(Formula::range).chain(problem.layout_terms().iter().map(LayoutTerm::range));
        let scale = Scale::of(&Vec::from_iter(ranges), floors.cost_places);
        let limits = Limits { outline: allowed_outline(problem, easing), frozen: frozen(problem) };
        let covers = &mut Covers::default();
        let mut all = Vec::new();
        for (unit, domain) in domains.iter().enumerate() {
            all.push(stands(problem, (unit, domain), &formulas[unit], limits, easing, covers, budget)?);
        }
        let mut costs = |formula: Formula| {
            let costs = FormulaCosts::new(formula, &scale);
            budget.spend(200, costs.bytes()).map(|()| costs)
        };
        let edges = formulas.drain(count..).map(&mut costs).collect::<Step<_>>()?;
        let own = formulas.into_iter().map(costs).collect::<Step<_>>()?;
        let step = floors.all.iter().fold(0, |step, floor| floor.step.gcd(&step));
        Ok(Some((Self { scale, stands: all, own, step }, edges)))
    }

    #[inline]
    pub fn stand(&self, unit: usize, pose: Pose) -> Option<&Stand<'a>> {
        self.stands[unit].iter().find(|stand| stand.holds(pose))
    }
}

/// The sum of each unit's formulas, then of each edge's.
fn merged_formulas(
    instance: &Instance,
    easing: Option<&Easing>,
    budget: &mut Budget,
) -> Step<Vec<Option<Formula>>> {
    let (count, mut links) = (instance.units.len(), 0);
    let mut sums = vec![None::<Formula>; count + instance.edges.len()];

    for (index, term) in instance.problem.terms().iter().enumerate() {
        links += usize::from(term.link().is_some());
        let (Some(formula), [from, to]) = (term.formula(), term.units()) else { continue };
        let bytes = 2 * size_of::<Formula>() + bytes_of(formula);
        budget.spend(bytes / 2, bytes)?;
        let breach = term.breach(index, links);
        let formula = match easing.filter(|easing| easing.rule == breach) {
            Some(easing) => formula.eased(easing.ticks),
            None => Formula::clone(formula),
        };
        let formula = if from > to { formula.reversed() } else { formula };
        let sum = &mut sums[if from == to { from } else { count + instance.edge_between(from, to) }];
        *sum = Some(match sum.take() {
            Some(sum) => sum.plus(&formula),
            None => formula,
        });
    }
    Ok(sums)
}

/// What the terms and rules of the whole layout leave to any one unit.
#[derive(Clone, Copy)]
struct Limits {
    outline: Rect<Length>,
    frozen: [bool; TALLIES],
}

fn sample(pose: Pose, area: Rect<i64>) -> Pose {
    if area.low == area.high {
        Pose { at: area.low, ..pose }
    } else {
        Pose::elsewhere(pose.position, pose.orientation)
    }
}

/// The stands at a unit's homes come first among those of a floor and an orientation.
fn stands<'a>(
    problem: &'a Problem,
    (unit, domain): (usize, &[usize]),
    formula: &Formula,
    limits: Limits,
    easing: Option<&Easing>,
    covers: &mut Covers,
    budget: &mut Budget,
) -> Step<Vec<Stand<'a>>> {
    let (site, rules) = (problem.site(), Vec::from_iter(problem.restrictions(unit)));
    let Some(floors) = problem.floors() else { return Ok(Vec::new()) };
    let ease = |is_eased: &dyn Fn(&Breach) -> bool| {
        easing.filter(|easing| is_eased(&easing.rule)).map_or(0, |easing| easing.ticks)
    };
    let slack = ease(
        &|rule| matches!(*rule, Breach::Restricted { rule } if matches!(&problem.rules()[rule], Rule::Positions(rule) if rule.unit == unit)),
    );
    let eased = |hazard: Hazard<'a>| {
        let own = |is_access| Hazard { is_access, ..hazard }.breach(unit);
        // A strip goes with the footprint.
        let ticks = ease(&|rule| *rule == own(false) || *rule == own(hazard.is_access));
        Hazard { body: hazard.body.shrunk(i128::from(ticks) * site.tick), ..hazard }
    };
    let mut stands = Vec::new();
    for orientation in Orientation::ALL.into_iter().filter(|&way| problem.may_face(unit, way)) {
        for &position in domain {
            let (step, Some(origin)) = (floors.all[position].step, site.points[position]) else { continue };
            let hazards = || site.hazards(unit, position, orientation).map(eased);
            let edges = hazards().take_while(|hazard| hazard.obstacle.is_none());
            let rooms = edges.map(|edge| edge.region.bounds().centres_within(edge.body, site.tick));
            let within =
                limits.outline.centres_within(Rect::about_origin(site.half(unit, orientation)), site.tick);
            let Some(room) = rooms
                .chain([within])
                .map(Some)
                .reduce(|a, b| a?.intersection(b?))
                .flatten()
                .filter(|room| !room.is_empty())
            else {
                continue;
            };
            let pose = |at| Pose { position, at, orientation };
            let is_allowed = |at| rules.iter().all(|rule| rule.allows_pose(pose(at), site.point(pose(at))));
            let areas: Vec<Rect<i64>> = match rules.iter().find(|rule| !rule.points.is_empty()) {
                Some(rule) => {
                    let points = rule.points.iter().map(|point| point.at).filter(|&at| is_allowed(at));
                    let near = |at| Rect { low: [-slack; 2], high: [slack; 2] }.shifted(at);
                    points.filter_map(|at| near(at).intersection(room)?.on_step(at, step)).collect()
                }
                None => room.on_step([0; 2], step).filter(|room| is_allowed(room.low)).into_iter().collect(),
            };
            let homes = problem.homes(unit).into_iter().flatten().filter(|home| {
                let is_off_step = home.at.iter().any(|at| at % step != 0);
                home.is_place_of(pose(home.at)) && (home.orientation == orientation || is_off_step)
            });
            let homes = homes.map(|home| home.at).filter(|&at| room.holds(at) && is_allowed(at));
            let first = stands.len();
            let may_be_in = |area: &Rect<i64>| {
                let mut homes = problem
                    .homes(unit)
                    .into_iter()
                    .zip(limits.frozen)
                    .filter_map(|(home, is_frozen)| home.filter(|_| is_frozen));
                homes.all(|home| home.is_kept_by(sample(pose([0; 2]), *area)))
            };
            for whole in homes.map(Rect::at).chain(areas).filter(may_be_in) {
                let cell = Cell::between(whole, whole, floors.tick_places);
                let allowed = trimmed(formula, sample(pose([0; 2]), whole), cell, &mut 0);
                let Some(area) = allowed.and_then(|area| area.on_step(whole.low, step)) else { continue };
                let keepouts = Keepouts::new(hazards(), area, site.tick, covers);
                let (trimming, bytes) =
                    (if formula.may_forbid() { 5000 * MOST_TRIMMING } else { 0 }, keepouts.bytes());
                budget.spend(
                    1000 + trimming + 50 * site.obstacles.all.len() + 4 * bytes,
                    2 * size_of::<Stand>() + bytes,
                )?;
                if !stands[first..].iter().any(|own: &Stand| own.area == area) && !keepouts.fill(area, step) {
                    stands.push(Stand { position, orientation, level: origin.level, area, step, keepouts });
                }
            }
        }
    }
    Ok(stands)
}

/// A rectangle that holds all of a cell that a unit's formula allows.
fn trimmed(formula: &Formula, pose: Pose, cell: Cell, looks: &mut usize) -> Option<Rect<i64>> {
    *looks += 1;
    if !formula.may_forbid() || *looks > MOST_TRIMMING {
        return Some(cell.rects[0]);
    }
    let enclosure = formula.enclose([pose; 2], &cell)?;
    match enclosure.cut.filter(|_| enclosure.may_forbid) {
        Some(cut) => {
            cell.halves(cut).filter_map(|half| trimmed(formula, pose, half, looks)).reduce(Rect::union)
        }
        None => Some(cell.rects[0]),
    }
}
