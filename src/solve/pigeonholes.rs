//! A bound for dense links that keep units apart, each of which costs nothing by itself.
//!
//! The positions are sorted into a few *holes*, within which a link is dear. If more units are linked to each other
//! than there are holes, so many pairs must share one (Turán, 1941). At best they are the cheapest pairs.

use rustc_hash::FxHashMap;

use super::driver::{Meter, Run, Step, Stopped, Work};
use super::instance::{Instance, excess};
use super::method::Method;
use crate::base::bytes::Bytes;
use crate::problem::{Cost, FORBIDDEN, PairCosts, add};

/// With fewer links than this for each unit, or more positions, the other bounds know more or no pair need share a hole.
const LEAST_DENSITY: usize = 10;
const MOST_POSITIONS: usize = 5000;
/// Holes are tried in which a link costs at least so many fifths of what it does at one position, and just something.
const FIFTHS: [Cost; 5] = [5, 3, 2, 1, 0];
const MOST_WORK: Work = Work(1e9);

pub(super) fn bound(run: &mut Run) -> Step {
    let lower = run.lower_bound();
    let instance = run.solver.instance;
    let is_dense = instance.edges.len() >= LEAST_DENSITY * instance.units.len();
    if is_dense
        && instance.rooms.len() <= MOST_POSITIONS
        && !instance.has_capacities()
        && run.solver.holding(Bytes(16.0 * instance.edges.len() as f64)).is_ok()
        && run.solver.admits(Method::Pigeonholes)
    {
        let meter = &mut Meter::new(run.solver.control, MOST_WORK);
        for fifths in FIFTHS {
            let Ok(excess) = least_excess(instance, fifths, meter) else { break };
            run.raise_lower_bound(add(instance.least, excess));
        }
    }
    if run.lower_bound() > lower { run.check() } else { Ok(()) }
}

/// What the links cost above their least. `FORBIDDEN` if there is no layout.
fn least_excess(instance: &Instance, fifths: Cost, meter: &mut Meter) -> Result<Cost, Stopped> {
    let most_links = instance.arcs.iter().map(Vec::len).max().unwrap_or(0);
    let is_inside = |unit: usize| 2 * instance.arcs[unit].len() > most_links;
    let units = (0..instance.units.len()).filter(|&unit| is_inside(unit)).count();
    let links = || {
        instance
            .edges
            .iter()
            .filter(|edge| is_inside(edge.first) && is_inside(edge.second))
            .map(|edge| &edge.costs)
    };
    let Some(dearest) = links().max_by_key(|costs| above_least(costs, 0, 0)) else { return Ok(0) };
    let level = match above_least(dearest, 0, 0) {
        0 => return Ok(0),
        FORBIDDEN if fifths > 0 => FORBIDDEN,
        together => (together / 5 * fifths).max(1),
    };
    let Some(holes) = holes(dearest, instance.rooms.len(), level, units, meter)? else { return Ok(0) };
    let (mut known, mut costs) = (FxHashMap::default(), Vec::new());
    for link in links() {
        let mut within = || {
            let pairs = holes
                .iter()
                .flat_map(|hole| hole.iter().flat_map(move |&a| hole.iter().map(move |&b| [a, b])));
            meter.spend(Work(holes.iter().map(|hole| 5 * hole.len().pow(2)).sum::<usize>() as f64))?;
            Ok(pairs.map(|[a, b]| above_least(link, a, b)).min().unwrap_or(0))
        };
        costs.push(match link.identity() {
            Some(identity) => *known.entry(identity).or_insert_with(within),
            None => within(),
        }?);
        meter.spend(Work(30.0 + link.values().len() as f64))?;
    }
    // Fewest pairs share a hole if the units are spread evenly. Those that have no link cost nothing.
    let pairs = |count: usize| count * count.saturating_sub(1) / 2;
    let sharing: usize = (0..holes.len()).map(|hole| pairs((units + hole) / holes.len())).sum();
    let linked = sharing.saturating_sub(pairs(units) - costs.len());
    costs.sort_unstable();
    Ok(costs[..linked].iter().copied().fold(0, add))
}

fn above_least(costs: &PairCosts, from: usize, to: usize) -> Cost {
    excess(costs.at(from, to), costs.extent().least).unwrap_or(FORBIDDEN)
}

/// Puts each position in the first hole from all of whose others a link costs at least `level`. `None` if that takes as
/// many holes as there are units.
fn holes(
    link: &PairCosts,
    positions: usize,
    level: Cost,
    units: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<Vec<usize>>>, Stopped> {
    let mut holes: Vec<Vec<usize>> = Vec::new();
    for position in 0..positions {
        meter.spend(Work(5.0 * position as f64))?;
        let is_near = |&other: &usize| {
            above_least(link, position, other).min(above_least(link, other, position)) >= level
        };
        match holes.iter().position(|hole| hole.iter().all(is_near)) {
            Some(hole) => holes[hole].push(position),
            None if holes.len() + 1 < units => holes.push(vec![position]),
            None => return Ok(None),
        }
    }
    Ok(Some(holes))
}

#[test]
fn no_layout_costs_less_than_the_bound() {
    use rand::RngExt;

    use crate::problem::random::seeded;
    use crate::problem::{Link, Positions, Problem, Term, Unit};

    let (mut raised, mut refuted) = (0, 0);
    for seed in 0..300 {
        let random = &mut seeded(seed);
        let (units, positions) = (random.random_range(3..7), random.random_range(1..5));
        let mut terms = Vec::new();
        for (from, to) in (0..units).flat_map(|to| (0..to).map(move |from| (from, to))) {
            let (rate, reach, base) =
                (random.random_range(1..9), random.random_range(1..4), random.random_range(-5..5));
            let cost = |a: usize, b: usize| match (reach - a.abs_diff(b) as Cost).max(0) {
                near if near == reach && seed % 5 == 0 => FORBIDDEN,
                near => base + rate * near + Cost::from(a > b),
            };
            let costs = PairCosts::from_fn(positions, positions, cost);
            terms.extend(random.random_bool(0.9).then_some(Term::Pairs(Link { from, to, costs })));
        }
        let all = Positions { count: positions, ..Positions::default() };
        let instance =
            &Instance::new(&Problem::new(all, vec![Unit::default(); units].into(), terms, Vec::new()));
        let placement = |number: usize| {
            Vec::from_iter((0..units).map(|unit| number / positions.pow(unit as u32) % positions))
        };
        let optimum =
            (0..positions.pow(units as u32)).map(|number| instance.cost(&placement(number))).min().unwrap();
        for fifths in FIFTHS {
            let excess =
                least_excess(instance, fifths, &mut Meter::new(&Default::default(), MOST_WORK)).unwrap();
            assert!(add(instance.least, excess) <= optimum, "seed {seed}");
            (raised, refuted) =
                (raised + usize::from(excess > 0), refuted + usize::from(excess == FORBIDDEN));
        }
    }
    assert!(raised > 200 && refuted > 20, "{raised} {refuted}");
}
