//! The problem with only some of its rules, and no costs.

use std::collections::{BTreeMap, BTreeSet};

use super::Cause;
use crate::plant::{Clearance, Plant, Setback};
use crate::problem::formula::Measure;
use crate::problem::{FORBIDDEN, Footprint, Problem, Restriction, Row, Rule, Term, Unit};

pub(super) fn problem_with(plant: &Plant, causes: &[Cause]) -> Problem {
    let (whole, kept) = (&plant.problem, kept_units(plant, causes));
    let number = |unit: usize| kept.partition_point(|&other| other < unit);
    let bare = |&unit: &usize| Unit { existing: whole.units()[unit].existing.clone(), ..Unit::default() };
    let (mut units, mut of_layout) = (Vec::from_iter(kept.iter().map(bare)), Vec::new());
    let (mut terms, mut rules, mut capacities) = (Vec::new(), Vec::new(), vec![None; plant.positions.len()]);
    let (mut clearances, mut setbacks, mut blocks) = (Vec::new(), Vec::new(), vec![false; plant.areas.len()]);
    let mut turning = BTreeSet::new();
    // The causes are in order, so a footprint comes before its access.
    for &cause in causes {
        match cause {
            Cause::Own(index) | Cause::Link(index) => {
                let term = &whole.terms()[index];
                turning.extend((0..2).filter(|&end| reads_turn(term, end)).map(|end| term.units()[end]));
                terms.push(term.scaled(0).renumbered(number));
            }
            Cause::Restriction(index) => {
                let rule = &plant.restrictions[index].rule;
                turning.extend(rule.orientation.map(|_| rule.unit));
                rules.push(Rule::Positions(Restriction { unit: number(rule.unit), ..rule.clone() }));
            }
            Cause::Layout(index) => {
                let term = &whole.layout_terms()[index];
                turning.extend(whole.existing().filter(|_| term.reads(Measure::Moves)));
                of_layout.push(term.without_cost());
            }
            Cause::Boundary => {
                rules.extend(plant.boundary.iter().map(|boundary| plant.scale.boundary(boundary)))
            }
            Cause::Footprint(unit) => {
                let bare = whole.units()[unit].footprint.map(|it| Footprint { access: [0; 4], ..it });
                units[number(unit)].footprint = bare;
                turning.insert(unit);
            }
            Cause::Height(unit) => units[number(unit)].height = whole.units()[unit].height.clone(),
            Cause::Access(unit) => {
                let footprint = &mut units[number(unit)].footprint;
                *footprint = footprint.and(whole.units()[unit].footprint);
            }
            Cause::Clearance(index) => {
                let rule = &plant.clearances[index];
                let between = rule.between.map(|pair| pair.map(number));
                clearances.push(Clearance { between, length: rule.length.clone(), ..*rule });
            }
            Cause::Obstacle(area) => blocks[area] = true,
            Cause::Setback(index) => {
                let rule = &plant.setbacks[index];
                setbacks.push(Setback { unit: number(rule.unit), length: rule.length.clone(), ..*rule });
            }
            Cause::Size(unit) => units[number(unit)].size = whole.units()[unit].size,
            Cause::Capacity(at) => capacities[at] = whole.capacities()[at],
        }
    }
    // Only a footprint turns. Without one of no size, leaving it out would take away the turns that other rules need.
    for unit in turning.into_iter().filter(|&unit| whole.units()[unit].turns) {
        units[number(unit)].turns = true;
        units[number(unit)].footprint.get_or_insert_default();
    }
    match whole.floors() {
        Some(floors) => rules.push(Rule::Floors(floors.clone())),
        None => {
            rules.push(Rule::Capacities(capacities.into()));
            terms.extend(domains(plant, &terms, of_layout.iter().any(|term| !term.reads_only_moves())));
        }
    }
    rules.extend((!whole.site().is_empty()).then(|| plant.scale.clearances(&clearances)));
    if blocks.contains(&true) || !setbacks.is_empty() {
        rules.push(plant.scale.obstacles(&plant.areas, |area| blocks[area], &setbacks));
    }
    Problem::new(whole.positions().clone(), units.into(), terms, rules).with_layout_terms(of_layout)
}

/// On floors, a unit that no cause names is a point that may stand anywhere, and one of those stands for all, unless the
/// whole layout is measured.
fn kept_units(plant: &Plant, causes: &[Cause]) -> Vec<usize> {
    if !plant.is_on_floors() || causes.iter().any(|cause| matches!(cause, Cause::Layout(_))) {
        return (0..plant.units.len()).collect();
    }
    let named: BTreeSet<usize> = causes.iter().flat_map(|cause| cause.units(plant)).collect();
    if named.is_empty() { vec![0] } else { named.into_iter().collect() }
}

fn reads_turn(term: &Term, end: usize) -> bool {
    matches!(term, Term::Pose { .. } | Term::Oriented(..))
        || term.formula().is_some_and(|it| it.reads_turn(end))
}

/// For each unit, a term that keeps it off the positions of which nothing can be said.
fn domains(plant: &Plant, terms: &[Term], is_measured: bool) -> Vec<Term> {
    let (site, count) = (plant.problem.site(), plant.positions.len());
    // A table from another format covers only its units' own domains.
    let mut covered = vec![count; plant.units.len()];
    for link in terms.iter().filter_map(Term::link) {
        let (rows, columns) = link.costs.dimensions();
        covered[link.from] = covered[link.from].min(rows);
        covered[link.to] = covered[link.to].min(columns);
    }
    let mut rows = BTreeMap::<_, Row>::new();
    let term = |(unit, covered): (usize, usize)| {
        let needs_point = is_measured || site.takes_room(unit);
        let cost = |at: usize| {
            if at >= covered || (needs_point && site.points[at].is_none()) { FORBIDDEN } else { 0 }
        };
        let costs = rows.entry((covered, needs_point)).or_insert_with(|| (0..count).map(cost).collect());
        Term::Position { unit, costs: costs.clone() }
    };
    covered.into_iter().enumerate().map(term).collect()
}
