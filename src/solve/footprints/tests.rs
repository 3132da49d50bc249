use super::random::{line, mixed};
use super::*;
use crate::base::bytes::Bytes;
use crate::problem::random::{brute_force, optimum};
use crate::problem::{Cost, Problem};
use crate::solve::incumbent::Incumbent;
use crate::solve::instance::Instance;
use crate::solve::work::Work;
use crate::solve::{Control, Ending, Job, Outcome, cheapest_layouts, explain, nearest_optimum, solve};

fn with_job<T>(problem: &Problem, test: impl FnOnce(Job) -> T) -> T {
    let order: Vec<usize> = (0..problem.units.len()).collect();
    test(Job { problem, order: &order, memory: Bytes(1e9), control: &Control::default(), start: None })
}

/// Runs a test on a problem's plot, unless that is plainly infeasible.
fn with_plot(problem: &Problem, test: impl FnOnce(&Plot, &Least)) {
    let instance = Instance::new(problem);
    let plot = Plot::new(&instance, &problem.site, &instance.domains());
    if !is_overcrowded(&plot) {
        let least = Least::new(&plot, &mut Meter::new(&Control::default(), Work::UNLIMITED));
        if least.total() < Cost::MAX {
            return test(&plot, &least);
        }
    }
    assert_eq!(optimum(problem), None);
}

fn proved_total(problem: &Problem, outcome: Outcome) -> Option<Cost> {
    assert_eq!(outcome.ending, Ending::Proved);
    let total = outcome.placement.map(|placement| problem.total(&placement).expect("the layout is allowed"));
    assert!(total.is_none_or(|total| total == outcome.bound));
    total
}

#[test]
fn a_solve_equals_brute_force() {
    let (mut infeasible, mut hindered) = (0, 0);
    for seed in 0..400 {
        let problem = mixed(seed);
        let expected = optimum(&problem);
        assert_eq!(proved_total(&problem, with_job(&problem, solve)), expected, "seed {seed}");
        infeasible += usize::from(expected.is_none());
        hindered += usize::from(expected > optimum(&Problem { site: Default::default(), ..problem }));
    }
    assert!(infeasible > 20 && hindered > 100, "{infeasible} {hindered}");
}

#[test]
fn enumeration_keeps_a_valid_bound_at_every_pause() {
    for seed in 400..700 {
        let problem = mixed(seed);
        with_plot(&problem, |plot, least| {
            let (expected, control) = (optimum(&problem), Control::default());
            let (mut search, mut incumbent) =
                (Enumeration::new(plot, least), Incumbent::below(plot.instance, None));
            while search.bound() < incumbent.cutoff {
                assert!(
                    expected.is_none_or(|best| search.bound() <= best || incumbent.cutoff == best),
                    "seed {seed}"
                );
                search.advance(&mut incumbent, &mut Meter::new(&control, Work(5000.0)));
            }
            assert_eq!(incumbent.placement.map(|_| incumbent.cutoff), expected, "seed {seed}");
        });
    }
}

#[test]
fn regrets_rankings_and_nearest_optima_equal_brute_force() {
    for seed in 700..780 {
        let mut problem = mixed(seed);
        let mut all = brute_force(&problem);
        problem.ceiling = all.get(7).filter(|_| seed % 5 == 0).map(|entry| entry.0);
        all.retain(|entry| problem.ceiling.is_none_or(|ceiling| entry.0 < ceiling));
        let Some((best, optimal)) = all.first() else { continue };
        with_job(&problem, |job| {
            let regret =
                |unit: usize, at| all.iter().find(|entry| entry.1[unit] == at).map(|entry| entry.0 - best);
            let row = |&unit: &usize| (0..problem.position_count()).map(|at| regret(unit, at)).collect();
            assert_eq!(explain(job, job.order).1, Some(job.order.iter().map(row).collect()), "seed {seed}");

            let count = 1 + seed as usize % 12;
            let ranked = cheapest_layouts(job, optimal, count).unwrap();
            let totals: Vec<_> = ranked.iter().map(|layout| problem.total(layout)).collect();
            assert_eq!(
                totals,
                all.iter().take(count).map(|entry| Some(entry.0)).collect::<Vec<_>>(),
                "seed {seed}"
            );
        });
        let current = &all[all.len() / 2].1;
        let moves = |layout: &Vec<usize>| layout.iter().zip(current).filter(|(a, b)| a != b).count();
        let now: Vec<_> = current.iter().copied().map(Some).collect();
        let nearest = with_job(&problem, |job| nearest_optimum(job, optimal, &now));
        let fewest = all.iter().filter(|entry| entry.0 == *best).map(|entry| moves(&entry.1)).min();
        assert_eq!((problem.total(&nearest), Some(moves(&nearest))), (Some(*best), fewest), "seed {seed}");
    }
}

#[test]
fn a_solve_that_is_stopped_at_once_has_a_layout_and_a_bound() {
    let problem = line(1, 30, 24);
    let outcome = with_job(&problem, |job| {
        job.control.stop();
        solve(job)
    });
    let total = problem.total(&outcome.placement.unwrap()).unwrap();
    assert!(outcome.ending == Ending::Stopped && total / 4 < outcome.bound && outcome.bound < total);
}

#[test]
fn too_little_area_is_proved_without_a_search() {
    let problem = line(1, 200, 20);
    assert_eq!(proved_total(&problem, with_job(&problem, solve)), None);
}
