use rand::RngExt;

use super::*;
use crate::base::bytes::Bytes;
use crate::problem::random::{self, chain_links, seeded, with_costs};
use crate::problem::sketch::{Sketch, brute_force};
use crate::problem::{Cost, positions_of};
use crate::solve::instance::unturned;
use crate::solve::{Control, Job};

const FAMILIES: [fn(u64) -> Sketch; 5] = [
    random::small,
    random::small_with_capacities,
    random::symmetric,
    random::assignment,
    random::sites::mixed,
];

fn with_job<T>(sketch: &Sketch, control: &Control, test: impl FnOnce(Job) -> T) -> T {
    let order = &Vec::from_iter(0..sketch.units.len());
    test(Job {
        problem: &sketch.typed(),
        order,
        memory: Bytes(1e9),
        spare: Bytes::UNLIMITED,
        control,
        start: None,
    })
}

#[test]
fn a_stop_at_any_point_leaves_each_regret_within_its_range() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let (mut unproved, mut open, mut closed, mut complete) = (0, 0, 0, 0);
    for (make, seed) in FAMILIES.into_iter().flat_map(|make| (0..16).map(move |seed| (make, seed))) {
        let mut sketch = make(seed);
        sketch.ceiling = brute_force(&sketch).get(7).filter(|_| seed % 5 == 0).map(|entry| entry.0);
        let all = brute_force(&sketch);
        let best = |unit: usize, at: usize| all.iter().find(|entry| entry.1[unit] == at).map(|entry| entry.0);
        let depth = if seed % 2 == 0 { Depth::Every } else { Depth::NextBest };
        for checks in [0, 2, 8, 20, 50, 120, 400, u64::MAX] {
            let (control, case) = (&Control::stopping_after(checks), format!("seed {seed}, {checks} checks"));
            let (outcome, rows) =
                pool.install(|| with_job(&sketch, control, |job| explain_in_part(job, job.order, depth)));
            let Some((layout, Err(rows))) = outcome.layout.zip(rows) else { continue };
            let total = sketch.total_of(&layout).unwrap();
            unproved += usize::from(outcome.bound < total);
            for own @ &Prospects { unit, .. } in &rows {
                for at in 0..sketch.position_count() {
                    let (listed, best) = (own.positions.iter().find(|entry| entry.0 == at), best(unit, at));
                    let is_right = match (listed, best) {
                        (Some((_, it)), Some(best)) => {
                            it.bound <= best && it.total.is_none_or(|it| best <= it)
                        }
                        (Some((_, it)), None) => it.total.is_none(),
                        (None, Some(best)) => own.elsewhere.is_some_and(|bound| bound <= best),
                        (None, None) => true,
                    };
                    assert!(is_right, "{case}: {best:?} at {at}, for {own:?}");
                    let is_exact = listed.is_some_and(|(_, it)| it.total == Some(it.bound));
                    *if is_exact { &mut closed } else { &mut open } += 1;
                }
                assert!(own.is_complete || checks < u64::MAX, "{case}");
                if own.is_complete {
                    let others = (0..sketch.position_count()).filter(|&at| at != layout[unit].position);
                    let next = others.clone().filter_map(|at| Some((best(unit, at)?, at))).min();
                    let exact = |(total, at)| (Some(at), Bracket { bound: total, total: Some(total) });
                    assert_eq!(own.next_best(layout[unit].position), next.map(exact), "{case}");
                    let ties = own.positions.iter().filter(|entry| entry.1.total == Some(total)).count();
                    assert_eq!(
                        ties,
                        1 + others.filter(|&at| best(unit, at) == Some(total)).count(),
                        "{case}"
                    );
                    complete += 1;
                }
            }
        }
    }
    assert!(
        unproved > 20 && open > 500 && closed > 500 && complete > 100,
        "{unproved} {open} {closed} {complete}"
    );
}

/// Two allowed layouts of a problem that has some.
fn two_layouts(sketch: &Sketch, seed: u64) -> Option<[Vec<Pose>; 2]> {
    let (all, problem, random) = (brute_force(sketch), sketch.typed(), &mut seeded(seed));
    let mut draw = || {
        let placement = &all.get(random.random_range(0..all.len().max(1)))?.1;
        let layout = problem.oriented(&unturned(placement), |_| Default::default())?;
        sketch.total_of(&layout).map(|_| layout)
    };
    Some([draw()?, draw()?])
}

#[test]
fn no_move_is_left_that_could_be_undone_for_nothing() {
    let (mut undone, mut left) = (0, 0);
    for (make, seed) in FAMILIES.into_iter().flat_map(|make| (0..60).map(move |seed| (make, seed))) {
        let sketch = make(seed);
        let Some([layout, old]) = two_layouts(&sketch, seed) else { continue };
        let is_new = |unit: usize| seed % 3 == 0 && unit == 1;
        let homes = Vec::from_iter((0..old.len()).map(|unit| (!is_new(unit)).then_some(old[unit])));
        let found = with_moves_undone(&sketch.typed(), layout.clone(), &homes, &Control::stopping_after(0));
        let total = sketch.total_of(&found).unwrap();
        assert!(total <= sketch.total_of(&layout).unwrap(), "seed {seed}");
        let is_dearer = |goes_back: &dyn Fn(usize) -> bool| {
            let pose = |unit: usize| homes[unit].filter(|_| goes_back(unit)).unwrap_or(found[unit]);
            let trial = Vec::from_iter((0..found.len()).map(pose));
            trial == found || sketch.total_of(&trial).is_none_or(|own| own > total)
        };
        assert!(is_dearer(&|_| true), "seed {seed}");
        for unit in 0..found.len() {
            assert!(found[unit] == layout[unit] || Some(found[unit]) == homes[unit], "seed {seed}");
            assert!(is_dearer(&|own| own == unit), "seed {seed}, unit {unit}");
            undone += usize::from(found[unit] != layout[unit]);
            left += usize::from(found[unit] != old[unit]);
        }
    }
    assert!(undone > 200 && left > 200, "{undone} {left}");
}

#[test]
fn a_line_that_has_moved_for_nothing_goes_back_as_one_and_a_swap_is_undone() {
    // Units 0 to 5 must stand together, 6 and 7 have swapped, and only the move of 8 pays.
    let mut sketch = with_costs(9, 6, &chain_links(6, 1), || 0);
    for link in &mut sketch.links {
        link.costs = crate::problem::PairCosts::from_fn(6, 6, |a, b| Cost::from(a != b));
    }
    (sketch.capacities[2], sketch.capacities[3], sketch.units[8][4]) = (Some(1), Some(1), 1);
    let homes = Vec::from_iter(unturned(&[0, 0, 0, 0, 0, 0, 2, 3, 4]).into_iter().map(Some));
    let layout = unturned(&[1, 1, 1, 1, 1, 1, 3, 2, 5]);
    let found = with_moves_undone(&sketch.typed(), layout, &homes, &Control::default());
    assert_eq!(positions_of(&found), [0, 0, 0, 0, 0, 0, 2, 3, 5]);
}

#[test]
fn a_layout_that_lacks_a_unit_is_completed_and_taken_if_it_is_cheaper() {
    let mut taken = 0;
    for (make, seed) in FAMILIES.into_iter().flat_map(|make| (0..30).map(move |seed| (make, seed))) {
        let sketch = make(seed);
        let Some(layouts) = two_layouts(&sketch, seed).filter(|it| it[0].len() > 1) else { continue };
        let totals = layouts.each_ref().map(|layout| sketch.total_of(layout).unwrap());
        let [found, other] = layouts;
        let other =
            Vec::from_iter(other.into_iter().enumerate().map(|(unit, pose)| (unit > 0).then_some(pose)));
        let layout =
            with_job(&sketch, &Control::default(), |job| reconciled(job, Some(found), &other)).unwrap();
        assert!(sketch.total_of(&layout).unwrap() <= totals[0].min(totals[1]), "seed {seed}");
        taken += usize::from(totals[1] < totals[0]);
    }
    assert!(taken > 30, "{taken}");
}

#[test]
fn a_stop_ends_the_shrinking_of_a_conflict_at_once() {
    let (sketch, control) = (random::small(1), &Control::stopping_after(0));
    // A look at each rule, with a copy of the rest, would not end.
    let rules = with_job(&sketch, control, |job| minimal_conflict(3_000_000, |_| unreachable!(), job));
    assert_eq!(rules.len(), 3_000_000);
}
