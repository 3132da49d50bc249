use super::random::{line, mixed};
use super::*;
use crate::base::bytes::Bytes;
use crate::problem::random::{brute_force, optimum};
use crate::problem::{Cost, Problem};
use crate::solve::incumbent::Incumbent;
use crate::solve::instance::Instance;
use crate::solve::tests::proved_total;
use crate::solve::work::Work;
use crate::solve::{Control, Ending, Job, cheapest_layouts, explain, nearest_optimum, solve};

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

#[test]
fn a_solve_equals_brute_force() {
    let (mut infeasible, mut hindered) = (0, 0);
    for seed in 0..250 {
        let problem = mixed(seed);
        let expected = optimum(&problem);
        assert_eq!(proved_total(&problem, with_job(&problem, solve)), expected, "seed {seed}");
        infeasible += usize::from(expected.is_none());
        hindered += usize::from(expected > optimum(&Problem { site: Default::default(), ..problem }));
    }
    assert!(infeasible > 10 && hindered > 50, "{infeasible} {hindered}");
}

#[test]
fn enumeration_keeps_a_valid_bound_at_every_pause() {
    for seed in 400..600 {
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

/// Runs the search on sides in short steps, with no heuristic to hide a wrong bound. Returns the bound it ends at.
fn sides_alone(plot: &Plot, atlas: &Atlas, expected: Option<Cost>, seed: u64) -> (Cost, Incumbent) {
    let (mut windows, mut incumbent) = (Windows::new(atlas), Incumbent::below(plot.instance, None));
    while windows.bound() < incumbent.cutoff && !windows.is_exhausted() {
        windows.advance(&mut incumbent, Work(1.0), &Control::default());
        assert!(expected.is_none_or(|best| windows.bound() <= best), "seed {seed}");
    }
    (windows.bound(), incumbent)
}

#[test]
fn the_search_on_sides_equals_brute_force_wherever_it_sees_every_rule() {
    let mut proved = 0;
    for seed in 1000..1500 {
        let problem = mixed(seed);
        with_plot(&problem, |plot, least| {
            let Some(atlas) = Atlas::new(plot, least, &Control::default()) else { return };
            let expected = optimum(&problem);
            let (bound, incumbent) = sides_alone(plot, &atlas, expected, seed);
            if Windows::new(&atlas).may_prove() && !plot.instance.has_capacities() {
                assert!(bound >= incumbent.cutoff, "seed {seed}");
                assert_eq!(incumbent.placement.map(|_| incumbent.cutoff), expected, "seed {seed}");
                proved += 1;
            }
        });
    }
    assert!(proved > 100, "{proved}");
}

/// Lines have the mirror images, long windows and far anchors that the mixed problems are too small for.
#[test]
fn the_search_on_sides_equals_enumeration_on_lines() {
    let mut tilted = 0;
    for seed in 0..60 {
        let problem = line(seed, 4 + seed as usize % 2, 6 + seed as i64 % 7);
        with_plot(&problem, |plot, least| {
            let (control, mut expected) = (&Control::default(), Incumbent::below(plot.instance, None));
            Enumeration::new(plot, least).advance(&mut expected, &mut Meter::new(control, Work::UNLIMITED));
            let atlas = Atlas::new(plot, least, control).unwrap();
            tilted += usize::from(Windows::new(&atlas).bound() > least.total());
            let (bound, found) = sides_alone(plot, &atlas, expected.placement.map(|_| expected.cutoff), seed);
            assert_eq!(
                (bound.min(found.cutoff), found.cutoff),
                (expected.cutoff, expected.cutoff),
                "seed {seed}"
            );
        });
    }
    assert!(tilted > 10, "{tilted}");
}

#[test]
fn a_tabulation_has_the_plots_optimum() {
    for seed in 1500..1600 {
        let problem = Problem { capacities: vec![None; mixed(seed).position_count()], ..mixed(seed) };
        with_plot(&problem, |plot, _| {
            let tabulation = Tabulation::new(plot);
            let layout =
                with_job(&tabulation.problem, solve).placement.map(|layout| tabulation.positions(layout));
            assert_eq!(
                layout.map(|layout| problem.total(&layout).unwrap()),
                optimum(&problem),
                "seed {seed}"
            );
        });
    }
}

fn polisher<'a>(plot: &Plot, atlas: &'a Atlas<'a>) -> Option<Polisher<'a>> {
    let mut windows = Windows::new(atlas);
    windows.advance(&mut Incumbent::below(plot.instance, None), Work(1.0), &Control::default());
    Polisher::new(&windows)
}

#[test]
fn a_first_layout_on_a_large_floor_keeps_linked_units_close() {
    let problem = line(3, 40, 170);
    let outcome = with_job(&problem, |job| {
        job.control.stop();
        solve(job)
    });
    assert!(problem.total(&outcome.placement.unwrap()).unwrap() < 4 * outcome.bound);
}

#[test]
fn annealing_and_polishing_keep_true_totals_and_every_rule() {
    let (control, work, mut optimal, mut feasible) = (&Control::default(), Work(3e5), 0, 0);
    for seed in 1700..1820 {
        let problem = mixed(seed);
        with_plot(&problem, |plot, least| {
            let (ground, atlas, best) =
                (&Ground::new(plot), Atlas::new(plot, least, control), optimum(&problem));
            feasible += usize::from(best.is_some());
            let Some(first) = anneal::afresh(ground, seed, work, control) else { return };
            let mut drafts = vec![anneal::rework(ground, first.clone(), seed, work, control)];
            drafts.extend(anneal::reheat(ground, &first, seed, work, control));
            drafts.push(anneal::combine(ground, &first, &drafts));
            optimal += usize::from(drafts.iter().map(|draft| draft.cost).min() == best);
            let polisher = atlas.as_ref().and_then(|atlas| polisher(plot, atlas));
            drafts.extend(polisher.map(|polisher| polisher.polish(first.clone(), seed, work, control)));
            for draft in drafts.iter().chain([&first]) {
                assert_eq!(problem.total(&draft.placement()), Some(draft.cost), "seed {seed}");
            }
        });
    }
    assert!(optimal * 10 > feasible * 8, "{optimal} of {feasible}");
}

#[test]
fn polishing_improves_a_first_layout() {
    let (problem, control) = (line(1, 12, 16), &Control::default());
    with_plot(&problem, |plot, least| {
        let first = construct(plot, &[], &mut Meter::new(control, Work::UNLIMITED)).unwrap();
        let (first, atlas) = (Draft::of(plot, &first).unwrap(), Atlas::new(plot, least, control).unwrap());
        let polished = polisher(plot, &atlas).unwrap().polish(first.clone(), 0, Work(1e7), control);
        assert!(problem.total(&polished.placement()).unwrap() < first.cost);
    });
}

#[test]
fn a_stop_at_any_point_leaves_a_valid_bound_and_threads_change_no_tie() {
    for seed in 0..12 {
        let problem = line(seed, 7, 10);
        let on = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| with_job(&problem, solve))
        };
        let outcome = on(1);
        assert_eq!(on(3), outcome, "seed {seed}");
        let best = proved_total(&problem, outcome).unwrap();
        for checks in (0..10).map(|power| 1 << power) {
            let mut control = Control::default();
            control.checks_left = Some(std::sync::Arc::new((checks + seed).into()));
            let outcome = with_job(&problem, |job| solve(Job { control: &control, ..job }));
            let total = problem.total(&outcome.placement.unwrap()).unwrap();
            assert!(
                outcome.bound <= best && (outcome.ending == Ending::Stopped || total == best),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_start_that_leaves_units_out_is_completed_around_the_others() {
    let (problem, control) = (line(2, 10, 20), &Control::default());
    with_plot(&problem, |plot, _| {
        let layout = anneal::afresh(&Ground::new(plot), 0, Work(1e5), control).unwrap().placement();
        let start: Vec<_> = (0..10).map(|unit| (unit == 4).then_some(layout[unit])).collect();
        let completed = construct(plot, &start, &mut Meter::new(control, Work::UNLIMITED)).unwrap();
        assert!(problem.total(&completed).is_some() && completed[4] == layout[4]);
    });
}

#[test]
fn regrets_rankings_and_nearest_optima_equal_brute_force() {
    for seed in 700..750 {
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
