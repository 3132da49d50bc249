mod apart;
mod grids;
mod limits;
mod start;
mod support;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::driver::{Run, Search, TUNING, Tuning};
use super::method::Method::{self, *};
use super::*;
use crate::problem::random::{self, chain_links, seeded, with_costs};
use crate::problem::sketch::Sketch;
use crate::problem::sketch::{brute_force, optimum};

const FAMILIES: [fn(u64) -> Sketch; 4] =
    [random::small, random::small_with_capacities, random::symmetric, random::assignment];

/// Heuristics would find these small optima by themselves and hide a wrong bound, as would the quickest methods.
const fn without(without: &'static [Method]) -> Tuning {
    Tuning { without, least_pruning: 0.0, qap_density: 2.0, dive_work: 0.01, ..TUNING }
}
const BLIND: Tuning = without(&[Annealing, TabuSearch, ArcConsistency, SparseProgramme]);
const BRANCHING: Tuning = without(&[Annealing, TabuSearch, ArcConsistency, SparseProgramme, Programme]);
const SPARSE: Tuning = Tuning { first_width: 2.0, ..without(&[Annealing, ArcConsistency, Programme]) };
const ARCS: Tuning = Tuning { dive_work: 1e-3, ..without(&[Annealing, SparseProgramme, Programme]) };
const ASSIGNMENT: Tuning = Tuning { qap_density: 0.0, ..BRANCHING };

pub(super) fn with_job<T>(problem: &Sketch, memory: f64, test: impl FnOnce(Job) -> T) -> T {
    let order: Vec<usize> = (0..problem.units.len()).collect();
    test(Job {
        problem: &problem.typed(),
        order: &order,
        memory: Bytes(memory),
        spare: Bytes::UNLIMITED,
        control: &Control::default(),
        start: None,
    })
}

/// A run with no incumbent, for a test of one search.
pub(super) fn with_run<T>(problem: &Sketch, dive_work: f64, test: impl FnOnce(Run) -> T) -> Option<T> {
    with_job(problem, 1e9, |job| {
        let instance = &Instance::new(job.problem);
        let (solver, domains) = (
            Solver { tuning: Tuning { dive_work, ..TUNING }, ..Solver::new(job, instance) },
            &instance.domains(),
        );
        domains
            .iter()
            .all(|domain| !domain.is_empty())
            .then(|| test(Run::new(solver, domains, Incumbent::below(instance, None))))
    })
}

/// Takes a search to its proof, turn by turn, and checks its bound after each.
pub(super) fn assert_proves(
    search: &mut dyn Search,
    run: &mut Run,
    problem: &Sketch,
    expected: Option<Cost>,
    case: &str,
) {
    while run.lower_bound() < run.incumbent.cutoff {
        let owed = search.least_turn(run);
        let work = search.advance(run, owed).unwrap();
        run.book(search.method(), work);
        assert!(expected.is_none_or(|best| run.lower_bound() <= best), "{case}");
    }
    assert_eq!(
        run.incumbent.layout.as_ref().map(|found| problem.total_of(found).unwrap()),
        expected,
        "{case}"
    );
}

fn run_tuned(job: Job, tuning: Tuning) -> Outcome {
    let instance = Instance::new(job.problem);
    Solver { tuning, ..Solver::new(job, &instance) }
        .solve(&instance.domains(), Incumbent::below(&instance, None))
}

fn solve_tuned(problem: &Sketch, memory: f64, tuning: Tuning) -> Outcome {
    with_job(problem, memory, |job| run_tuned(job, tuning))
}

pub(super) fn proved_total(problem: &Sketch, outcome: Outcome) -> Option<Cost> {
    assert_eq!(outcome.ending, Ending::Proved);
    let total = outcome.layout.map(|layout| problem.total_of(&layout).expect("the layout is allowed"));
    assert!(total.is_none_or(|total| total == outcome.bound));
    total
}

pub(super) fn plain_optimum(problem: &Sketch) -> Option<Cost> {
    proved_total(problem, with_job(problem, 1e9, solve_in_order))
}

#[test]
fn every_method_forced_on_equals_brute_force() {
    let tunings = [
        TUNING,
        BLIND,
        without(&[ArcConsistency, SparseProgramme]),
        BRANCHING,
        Tuning { always_relax: true, ..BRANCHING },
        SPARSE,
        ARCS,
        ASSIGNMENT,
    ];
    for (family, make) in FAMILIES.into_iter().enumerate() {
        for seed in 0..300 {
            let problem = make(seed);
            let expected = optimum(&problem);
            for (index, tuning) in tunings.into_iter().enumerate() {
                let found = proved_total(&problem, solve_tuned(&problem, 1e9, tuning));
                assert_eq!(found, expected, "family {family}, seed {seed}, tuning {index}");
            }
        }
    }
}

#[test]
fn breaking_symmetry_saves_nodes_and_equals_brute_force() {
    let mut nodes = [0, 0];
    for seed in 300..500 {
        let problem = random::symmetric(seed);
        let expected = optimum(&problem);
        for (nodes, symmetry) in nodes.iter_mut().zip([true, false]) {
            with_job(&problem, 1e9, |job| {
                let outcome = run_tuned(job, Tuning { symmetry, ..BRANCHING });
                assert_eq!(proved_total(&problem, outcome), expected, "seed {seed}");
                *nodes += job.control.progress().nodes;
            });
        }
    }
    assert!(nodes[0] < nodes[1] * 9 / 10, "{nodes:?}");
}

fn medium(seed: u64) -> Sketch {
    let random = &mut seeded(seed);
    let mut links = chain_links(14, 5);
    links.retain(|_| random.random_bool(0.8));
    let spread = [3, 1000][seed as usize % 2];
    with_costs(14, 4, &links, || random.random_range(0..spread))
}

#[test]
fn pruning_branching_and_scarce_memory_equal_the_plain_programme() {
    for seed in 0..40 {
        let problem = medium(seed);
        let expected = plain_optimum(&problem);
        let cold = Tuning { least_working_memory: Bytes(40e3), ..BRANCHING };
        for (memory, tuning) in [
            (1e9, BLIND),
            (1e9, BRANCHING),
            (1e9, SPARSE),
            (1e9, ARCS),
            (100.0, TUNING),
            (5e3, TUNING),
            (100.0, cold),
        ] {
            assert_eq!(
                proved_total(&problem, solve_tuned(&problem, memory, tuning)),
                expected,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn separate_lines_equal_the_plain_programme() {
    let links: Vec<_> = (0..3)
        .flat_map(|line| chain_links(8, 4).into_iter().map(move |(a, b)| (3 * a + line, 3 * b + line)))
        .collect();
    let random = &mut seeded(3);
    let problem = with_costs(25, 30, &links, || random.random_range(-50..50));
    let separately = with_job(&problem, 4e6, |job| groups::solve_groups(job, Role::Main)).unwrap();
    assert_eq!(proved_total(&problem, separately), plain_optimum(&problem));
}

#[test]
fn a_long_chain_that_prunes_well_equals_the_plain_programme() {
    let random = &mut seeded(4);
    let mut problem = with_costs(60, 80, &chain_links(60, 3), || random.random_range(0..100));
    for cost in problem.units.iter_mut().flatten() {
        *cost *= 40;
    }
    let (pruned, relaxations) =
        with_job(&problem, 1e9, |job| (solve(job), job.control.progress().relaxations));
    assert_eq!(proved_total(&problem, pruned), plain_optimum(&problem));
    let plain_relaxations = 57 * 80u64.pow(4);
    assert!(relaxations < plain_relaxations / 10, "{relaxations}");
}

#[test]
fn ties_do_not_depend_on_threads_or_on_the_order_of_links() {
    for seed in 0..30 {
        let mut problem = medium(2 * seed);
        problem.capacities.fill((seed % 2 == 0).then_some(4));
        if seed % 3 == 2 {
            problem = random::assignment(seed);
        }
        let solve = |problem: &Sketch, threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| {
                [TUNING, BRANCHING, SPARSE, ARCS, ASSIGNMENT].map(|tuning| solve_tuned(problem, 1e9, tuning))
            })
        };
        let expected = solve(&problem, 1);
        problem.links.shuffle(&mut seeded(seed));
        assert_eq!(solve(&problem, 3), expected, "seed {seed}");
    }
}

#[test]
fn regrets_and_rankings_equal_brute_force() {
    for (make, seed) in FAMILIES.into_iter().flat_map(|make| (0..80).map(move |seed| (make, seed))) {
        let mut problem = make(seed);
        problem.ceiling = brute_force(&problem).get(7).filter(|_| seed % 5 == 0).map(|entry| entry.0);
        let all = brute_force(&problem);
        let Some((best, optimal)) = all.first() else { continue };
        let optimal = &unturned(optimal);
        with_job(&problem, 1e9, |job| {
            let regret =
                |unit: usize, at| all.iter().find(|entry| entry.1[unit] == at).map(|entry| entry.0 - best);
            let row =
                |&unit: &usize| (0..problem.position_count()).map(|at| regret(unit, at)).collect::<Regrets>();
            assert_eq!(
                regrets(job, optimal, job.order),
                Ok(job.order.iter().map(row).collect()),
                "seed {seed}"
            );

            assert_eq!(
                explain(job, job.order),
                (solve(job), Some(job.order.iter().map(row).collect())),
                "seed {seed}"
            );

            // Long lists take several cutoffs.
            let count = if seed % 16 == 0 { 450 } else { 1 + seed as usize % 15 };
            let mut ranked = cheapest_layouts(job, optimal, count).unwrap();
            let totals: Vec<Cost> = ranked.iter().map(|layout| problem.total_of(layout).unwrap()).collect();
            assert_eq!(
                totals,
                all.iter().take(count).map(|entry| entry.0).collect::<Vec<_>>(),
                "seed {seed}"
            );
            ranked.sort();
            ranked.dedup();
            assert_eq!(ranked.len(), totals.len());
        });
    }
}
