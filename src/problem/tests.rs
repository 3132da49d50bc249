use rand::RngExt;

use super::random::{self, seeded};
use super::*;

fn any_layout(seed: u64, units: usize, positions: usize) -> Vec<Pose> {
    let random = &mut seeded(seed);
    let mut pose = |_| {
        Pose::new(random.random_range(0..positions), Orientation::ALL[usize::from(random.random_bool(0.2))])
    };
    (0..units).map(&mut pose).collect()
}

#[test]
fn the_evaluator_agrees_with_the_oracle_and_gives_a_reason_for_every_refusal() {
    let (mut allowed, mut reasons) = (0, std::collections::HashSet::new());
    for seed in 0..600 {
        let mut sketch = [random::sites::mixed, random::small_with_capacities][seed as usize % 2](seed);
        sketch.ceiling = (seed % 7 == 0).then_some(20);
        let problem = sketch.typed();
        for draw in 0..60 {
            let layout = any_layout(100 * seed + draw, sketch.units.len(), sketch.position_count());
            let evaluation = problem.evaluate(&Vec::from_iter(layout.iter().copied().map(Some)));
            assert_eq!(evaluation.total, sketch.total_of(&layout), "seed {seed}, {layout:?}");
            assert_eq!(evaluation.total.is_some(), evaluation.breaches.is_empty(), "seed {seed}");
            allowed += usize::from(evaluation.total.is_some());
            reasons.extend(evaluation.breaches.iter().map(std::mem::discriminant));
        }
    }
    assert!(allowed > 2000 && reasons.len() == 7, "{allowed} allowed, {} kinds of breach", reasons.len());
}

#[test]
fn a_layout_that_leaves_a_unit_out_has_breaches_but_no_total() {
    let sketch = random::with_costs(2, 3, &[(0, 1)], || 1);
    let keep_off = Restriction::new(0, true, [2].into());
    let problem = sketch.typed().with_rules([Rule::Positions(keep_off)]);
    let judged = |position| {
        let evaluation = problem.evaluate(&[Some(Pose::unturned(position)), None]);
        (evaluation.total, evaluation.breaches)
    };
    assert_eq!([judged(1), judged(2)], [(None, vec![]), (None, vec![Breach::Restricted { rule: 0 }])]);
    assert_eq!(problem.unit_costs()[0][..], [1, 1, FORBIDDEN]);
}

#[test]
fn orientations_equal_trying_every_choice() {
    let (mut fitted, mut turned) = (0, 0);
    for seed in 0..1500 {
        let mut sketch = random::sites::mixed(seed);
        let (units, positions) = (sketch.units.len(), sketch.position_count());
        sketch.units.fill(vec![0; positions]);
        sketch.capacities.fill(None);
        (sketch.links, sketch.turning) = Default::default();
        let problem = sketch.typed();
        for draw in 0..8 {
            let wanted = any_layout(10 * seed + draw, units, positions);
            let choice = |mask: usize| {
                let pose = |(unit, &pose): (usize, &Pose)| match mask >> (units - 1 - unit) & 1 {
                    0 => pose,
                    _ => Pose { orientation: Orientation::ALL[1 - pose.orientation as usize], ..pose },
                };
                wanted.iter().enumerate().map(pose).collect::<Vec<_>>()
            };
            let first = (0..1 << units).map(choice).find(|layout| sketch.total_of(layout).is_some());
            let found = problem.oriented(&wanted, |unit| wanted[unit].orientation);
            assert_eq!(found, first, "seed {seed}");
            fitted += usize::from(first.is_some());
            turned += usize::from(first.is_some_and(|first| first != wanted));
        }
    }
    assert!(fitted > 1000 && turned > 300, "{fitted} {turned}");
}
