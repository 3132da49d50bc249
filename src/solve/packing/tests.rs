use super::anneal::{self, Landscape};
use super::construct::construct;
use super::crowding::is_overcrowded;
use super::*;
use crate::base::bytes::Bytes;
use crate::geometry::Orientation;
use crate::problem::random::sites::{line, mixed};
use crate::problem::sketch::{Sketch, brute_force, optimum};
use crate::problem::{Cost, Pose};
use crate::solve::driver::{Search, Work};
use crate::solve::instance::unlimited;
use crate::solve::tests::{assert_proves, proved_total, with_run};
use crate::solve::{Control, Ending, Job, cheapest_layouts, explain, nearest_optimum, solve};

fn with_job<T>(problem: &Sketch, test: impl FnOnce(Job) -> T) -> T {
    let order: Vec<usize> = (0..problem.units.len()).collect();
    test(Job {
        problem: &problem.typed(),
        order: &order,
        memory: Bytes(1e9),
        spare: Bytes::UNLIMITED,
        control: &Control::default(),
        start: None,
    })
}

fn cost_tables<'a>(plot: &'a Plot<'a>, least: &TermBounds, control: &Control) -> Option<CostTables<'a>> {
    CostTables::new(plot, least, Bytes(1e9), &mut unlimited(control), control).unwrap()
}

/// Runs a test on a problem's plot, unless that is plainly infeasible.
fn with_plot(problem: &Sketch, test: impl FnOnce(&Plot, &TermBounds, Run)) {
    let tested = with_run(problem, 0.05, |run| {
        let plot = &Plot::new(run.solver.instance, run.domains, None, &mut run.solver.budget()).unwrap();
        let bounds = (!is_overcrowded(plot, &mut Meter::new(run.solver.control, Work::UNLIMITED)))
            .then(|| TermBounds::new(plot, &mut Meter::new(run.solver.control, Work::UNLIMITED)));
        bounds.filter(|bounds| bounds.total() < Cost::MAX).map(|bounds| test(plot, &bounds, run))
    });
    assert!(tested.flatten().is_some() || optimum(problem).is_none());
}

#[test]
fn a_solve_equals_brute_force() {
    let (mut infeasible, mut hindered) = (0, 0);
    for seed in 0..250 {
        let problem = mixed(seed);
        let expected = optimum(&problem);
        assert_eq!(proved_total(&problem, with_job(&problem, solve)), expected, "seed {seed}");
        infeasible += usize::from(expected.is_none());
        hindered +=
            usize::from(expected > optimum(&Sketch { site: None, turning: Default::default(), ..problem }));
    }
    assert!(infeasible > 10 && hindered > 50, "{infeasible} {hindered}");
}

#[test]
fn enumeration_keeps_a_valid_bound_at_every_pause() {
    for seed in 400..600 {
        let problem = mixed(seed);
        with_plot(&problem, |plot, least, mut run| {
            let search = &mut Enumeration::new(&run, plot, least);
            assert_proves(search, &mut run, &problem, optimum(&problem), &format!("seed {seed}"));
        });
    }
}

/// Runs the search on sides in short steps, with no heuristic to hide a wrong bound. Returns whether that is a proof.
fn sides_alone(tables: &CostTables, run: &mut Run, expected: Option<Cost>, seed: u64) -> bool {
    let mut sides = &Sides::new(Some(tables));
    while run.check().is_ok() && sides.is_needed(run) {
        sides.advance(run, Work::ZERO).unwrap();
        assert!(expected.is_none_or(|best| run.lower_bound() <= best), "seed {seed}");
    }
    run.check().is_err() && run.incumbent.layout.as_ref().map(|_| run.incumbent.cutoff) == expected
}

#[test]
fn the_search_on_sides_equals_brute_force_wherever_it_sees_every_rule() {
    let mut proved = 0;
    for seed in 1000..1500 {
        let problem = mixed(seed);
        with_plot(&problem, |plot, least, mut run| {
            let Some(tables) = cost_tables(plot, least, &Control::default()) else { return };
            let expected = optimum(&problem);
            let is_proved = sides_alone(&tables, &mut run, expected, seed);
            if Sides::new(Some(&tables)).may_prove() && !plot.instance.has_capacities() {
                assert!(is_proved, "seed {seed}");
                proved += 1;
            }
        });
    }
    assert!(proved > 100, "{proved}");
}

/// Lines have the mirror images, long windows and far anchors that the mixed problems are too small for.
#[test]
fn the_search_on_sides_equals_enumeration_on_lines() {
    let mut priced = 0;
    for seed in 0..60 {
        let problem = line(seed, 4 + seed as usize % 2, 6 + seed as i64 % 7);
        with_plot(&problem, |plot, least, mut run| {
            let tables = cost_tables(plot, least, run.solver.control).unwrap();
            let mut slow = Run::new(run.solver, run.domains, run.incumbent.clone());
            let mut search = Enumeration::new(&run, plot, least);
            while search.is_needed(&slow) {
                search.advance(&mut slow, Work::UNLIMITED).unwrap();
            }
            priced += usize::from(tables.minimum > least.total());
            assert!(
                sides_alone(&tables, &mut run, slow.incumbent.layout.map(|_| slow.incumbent.cutoff), seed),
                "seed {seed}"
            );
        });
    }
    assert!(priced > 10, "{priced}");
}

#[test]
fn a_tabulation_has_the_plots_optimum() {
    for seed in 1500..1600 {
        let problem = Sketch { capacities: vec![None; mixed(seed).position_count()], ..mixed(seed) };
        with_plot(&problem, |plot, _, mut run| {
            let search = &mut PoseTables::new(&run, plot);
            assert_proves(search, &mut run, &problem, optimum(&problem), &format!("seed {seed}"));
        });
    }
}

/// The search on sides after its first batch, when it can polish.
fn begun<'a>(tables: Option<&'a CostTables<'a>>, run: &mut Run) -> Sides<'a> {
    let sides = Sides::new(tables);
    (&sides).advance(run, Work::ZERO).unwrap();
    sides
}

#[test]
fn a_first_layout_on_a_large_floor_keeps_linked_units_close() {
    let problem = line(3, 40, 170);
    let outcome = with_job(&problem, |job| {
        job.control.stop();
        solve(job)
    });
    assert!(problem.total_of(&outcome.layout.unwrap()).unwrap() < 4 * outcome.bound);
}

#[test]
fn annealing_and_polishing_keep_true_totals_and_every_rule() {
    let (control, work, mut optimal, mut feasible) = (&Control::default(), Work(3e5), 0, 0);
    for seed in 1700..1820 {
        let problem = mixed(seed);
        with_plot(&problem, |plot, least, mut run| {
            let (landscape, tables, best) = (
                &Landscape::new(plot, &Default::default()).unwrap(),
                cost_tables(plot, least, control),
                optimum(&problem),
            );
            feasible += usize::from(best.is_some());
            let Some(first) = anneal::afresh(landscape, seed, work, control).0 else { return };
            let mut drafts = vec![anneal::rework(landscape, first.clone(), seed, work, control)];

            optimal += usize::from(Some(drafts[0].cost) == best);
            let polisher = begun(tables.as_ref(), &mut run).polisher();
            drafts.extend(polisher.map(|polisher| polisher.polish(first.clone(), seed, work, control)));
            for draft in drafts.iter().chain([&first]) {
                assert_eq!(problem.total_of(&draft.poses), Some(draft.cost), "seed {seed}");
            }
        });
    }
    assert!(optimal * 10 > feasible * 8, "{optimal} of {feasible}");
}

#[test]
fn polishing_improves_a_first_layout() {
    let (problem, control) = (line(1, 12, 16), &Control::default());
    with_plot(&problem, |plot, least, mut run| {
        let first = construct(plot, &[], &mut Meter::new(control, Work::UNLIMITED)).unwrap();
        let (first, tables) = (plot.draft(first), cost_tables(plot, least, control).unwrap());
        let polished =
            begun(Some(&tables), &mut run).polisher().unwrap().polish(first.clone(), 0, Work(1e7), control);
        assert!(problem.total_of(&polished.poses).unwrap() < first.cost);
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
            let control = Control::stopping_after(checks + seed);
            let outcome = with_job(&problem, |job| solve(Job { control: &control, ..job }));
            let total = problem.total_of(&outcome.layout.unwrap()).unwrap();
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
    with_plot(&problem, |plot, _, _| {
        let layout =
            anneal::afresh(&Landscape::new(plot, &Default::default()).unwrap(), 0, Work(1e5), control)
                .0
                .unwrap()
                .poses;
        let start: Vec<_> = (0..10).map(|unit| (unit == 4).then_some(layout[unit])).collect();
        let completed = construct(plot, &start, &mut Meter::new(control, Work::UNLIMITED)).unwrap();
        assert!(problem.total_of(&completed).is_some() && completed[4].position == layout[4].position);
    });
}

#[test]
fn regrets_rankings_and_nearest_optima_equal_brute_force() {
    for seed in 700..750 {
        let mut problem = mixed(seed);
        let mut all = brute_force(&problem);
        problem.ceiling = all.get(7).filter(|_| seed % 5 == 0).map(|entry| entry.0);
        all.retain(|entry| problem.ceiling.is_none_or(|ceiling| entry.0 < ceiling));
        let Some((best, _)) = all.first() else { continue };
        let optimal = &with_job(&problem, solve).layout.unwrap();
        with_job(&problem, |job| {
            let regret =
                |unit: usize, at| all.iter().find(|entry| entry.1[unit] == at).map(|entry| entry.0 - best);
            let row = |&unit: &usize| (0..problem.position_count()).map(|at| regret(unit, at)).collect();
            assert_eq!(explain(job, job.order).1, Some(job.order.iter().map(row).collect()), "seed {seed}");

            let count = 1 + seed as usize % 12;
            let ranked = cheapest_layouts(job, optimal, count).unwrap();
            let totals: Vec<_> = ranked.iter().map(|layout| problem.total_of(layout)).collect();
            assert_eq!(
                totals,
                all.iter().take(count).map(|entry| Some(entry.0)).collect::<Vec<_>>(),
                "seed {seed}"
            );
        });
        let units = optimal.len();
        let turned = |(placement, mask): (&Vec<usize>, usize)| {
            Vec::from_iter(
                (0..units).map(|unit| Pose::new(placement[unit], Orientation::ALL[mask >> unit & 1])),
            )
        };
        let current = turned((&all[all.len() / 2].1, seed as usize));
        let moves = |layout: &Vec<Pose>| layout.iter().zip(&current).filter(|(a, b)| a != b).count();
        let now: Vec<_> = current.iter().copied().map(Some).collect();
        let nearest = with_job(&problem, |job| nearest_optimum(job, optimal, &now));
        let optima = all
            .iter()
            .filter(|entry| entry.0 == *best)
            .flat_map(|entry| (0..1 << units).map(|mask| turned((&entry.1, mask))));
        let fewest = optima
            .filter(|layout| problem.total_of(layout) == Some(*best))
            .map(|layout| moves(&layout))
            .min();
        assert_eq!((problem.total_of(&nearest), Some(moves(&nearest))), (Some(*best), fewest), "seed {seed}");
    }
}

#[test]
fn a_solve_that_is_stopped_at_once_has_a_layout_and_a_bound() {
    let problem = line(1, 30, 24);
    let outcome = with_job(&problem, |job| {
        job.control.stop();
        solve(job)
    });
    let total = problem.total_of(&outcome.layout.unwrap()).unwrap();
    assert!(outcome.ending == Ending::Stopped && total / 4 < outcome.bound && outcome.bound < total);
}

#[test]
fn too_little_area_is_proved_without_a_search() {
    let problem = line(1, 200, 20);
    assert_eq!(proved_total(&problem, with_job(&problem, solve)), None);
}
