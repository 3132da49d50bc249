//! Models with floors, obstacles, heights, access, nozzles, racks, moves and land, from their text to their totals, against brute force.

mod dense;
mod oracle;
mod priced;
mod rack;
mod random;
mod text;

use rand::RngExt;

use self::oracle::{Site, Standing};
use crate::base::bytes::Bytes;
use crate::base::diagnostic::Code;
use crate::compile::model::Overrides;
use crate::compile::{NoFiles, compile};
use crate::geometry::Orientation;
use crate::plant::Plant;
use crate::problem::random::seeded;
use crate::problem::{Cost, Pose, Rule};
use crate::solve::{self, Control, Ending, Job, Outcome};

const SEEDS: u64 = 200;

struct Case {
    site: Site,
    text: String,
    plant: Plant,
    optimum: Option<f64>,
}

fn site(seed: u64, is_named: bool) -> Site {
    if seed.is_multiple_of(3) { random::site(seed, is_named) } else { priced::site(seed, is_named) }
}

/// No model says this rule.
fn kept_near(site: &Site, mut plant: Plant) -> Plant {
    let problem = &plant.problem;
    let pose = |([x, y], turn): ([f64; 2], u32)| {
        let orientation = Orientation::ALL[turn as usize / 90];
        match problem.floors() {
            Some(floors) => {
                let at = [x, y].map(|length| (length * 10f64.powi(floors.tick_places as i32)) as i64);
                Pose { position: 0, at, orientation }
            }
            None => Pose::new(
                plant.positions.iter().position(|own| own.point() == Some([x, y, 0.0])).unwrap(),
                orientation,
            ),
        }
    };
    if site.most_strays < site.units.len() {
        let layout = site.units.iter().map(|unit| unit.homes[1].map(pose)).collect();
        plant.problem = problem.with_rules(
            problem.rules().iter().cloned().chain([Rule::Near { layout, most: site.most_strays }]),
        );
    }
    plant
}

/// A site that is refused must be one that has no layout.
fn cases(seeds: impl Iterator<Item = u64>, is_named: bool) -> impl Iterator<Item = Case> {
    seeds.filter_map(move |seed| {
        let site = site(seed, is_named);
        let (text, optimum) =
            (format!("# seed {seed}\n{}", text::model(&site).unwrap()), site.optimum(|_| true));
        let text = format!(
            "{text}# near {:?}, {}\n",
            Vec::from_iter(site.units.iter().map(|unit| unit.homes[1])),
            site.most_strays
        );
        let compiled = compile("m.weber", text.clone().into_bytes(), &NoFiles, &Overrides::default());
        let errors =
            Vec::from_iter(compiled.diagnostics.shown().into_iter().map(|found| (found.code, found.message)));
        let is_refused_rightly = optimum.is_none() && errors.iter().all(|error| error.0 != Code::Syntax);
        assert!(compiled.plant.is_some() || is_refused_rightly, "{text}{errors:?}");
        Some(Case { plant: kept_near(&site, compiled.plant?), site, text, optimum })
    })
}

impl Case {
    fn job<'a>(&'a self, control: &'a Control) -> Job<'a> {
        Job {
            problem: &self.plant.problem,
            order: &self.plant.shape.order,
            memory: Bytes(1e9),
            spare: Bytes::UNLIMITED,
            control,
            start: None,
        }
    }

    fn standings(&self, layout: &[Pose]) -> Vec<Standing> {
        let standing = |(unit, &pose): (usize, &Pose)| {
            let [x, y, _] = self.plant.point(pose).unwrap().map(|number| number.approximate());
            self.site.standing(
                unit,
                usize::from(self.plant.position(pose.position).starts_with("f1")),
                [x, y],
                pose.orientation.degrees(),
            )
        };
        layout.iter().enumerate().map(standing).collect()
    }

    fn money(&self, cost: Cost) -> f64 {
        cost as f64 / 10f64.powi(self.plant.places as i32)
    }

    /// How far a reported total may be from the oracle's. At named positions each term is rounded.
    fn rounding(&self) -> f64 {
        if self.site.is_named { 1e-5 } else { 0.00502 }
    }

    fn assert_true(&self, outcome: &Outcome, what: &str) {
        let (text, total) =
            (&self.text, outcome.layout.as_ref().map(|layout| self.site.total(&self.standings(layout))));
        assert!(total != Some(None), "{what}: {outcome:?} is not allowed\n{text}");
        let is_right = match (self.optimum, outcome.ending) {
            (Some(optimum), Ending::Proved) => {
                total.is_some() && (self.money(outcome.bound) - optimum).abs() <= self.rounding()
            }
            (Some(optimum), _) => self.money(outcome.bound) <= optimum + 1e-5,
            (None, _) => true,
        };
        assert!(is_right, "{what}: {outcome:?} for an optimum of {:?}\n{text}", self.optimum);
    }
}

#[test]
fn the_evaluator_agrees_with_the_oracle() {
    let mut allowed = 0;
    for (seed, case) in cases(0..60, false).chain(cases(60..100, true)).enumerate() {
        let (random, problem) = (&mut seeded(seed as u64), &case.plant.problem);
        for _ in 0..600 {
            let quarter = problem.floors().map_or(0, |floors| 10i64.pow(floors.tick_places) / 4);
            let mut pose = |_| Pose {
                position: random.random_range(0..problem.positions().count),
                at: [8, 5].map(|most| {
                    quarter * (4 * random.random_range(0..=most) + i64::from(random.random_bool(0.05)))
                }),
                orientation: Orientation::ALL[random.random_range(0..8) % 5 % 4],
            };
            let layout = Vec::from_iter((0..problem.units().len()).map(&mut pose));
            let (total, expected) = (problem.total(&layout), case.site.total(&case.standings(&layout)));
            let is_near = total
                .zip(expected)
                .is_some_and(|(total, expected)| (case.money(total) - expected).abs() <= case.rounding());
            assert!(
                is_near || (total, expected) == (None, None),
                "{total:?} for {expected:?} at {layout:?}\n{}",
                case.text
            );
            allowed += usize::from(is_near);
        }
    }
    assert!(allowed > 300, "{allowed}");
}

#[test]
fn floors_are_solved_as_by_brute_force_also_when_stopped() {
    let (mut feasible, mut infeasible) = (0, 0);
    for (index, case) in cases(100..SEEDS + 100, false).enumerate() {
        // With no heuristic to find the optimum first, a bound that is too high shows as a wrong total.
        let alone = solve::solve_by_sides(case.job(&Control::default()));
        case.assert_true(&alone, "the search alone");
        assert!(alone.ending == Ending::Proved, "{alone:?}\n{}", case.text);
        case.assert_true(&solve::solve(case.job(&Control::stopping_after(1 << (index % 14)))), "stopped");
        *if case.optimum.is_some() { &mut feasible } else { &mut infeasible } += 1;
    }
    assert!(feasible > 80 && infeasible > 5, "{feasible} {infeasible}");
}

#[test]
fn named_positions_are_solved_as_by_brute_force_also_when_stopped() {
    let mut proved = 0;
    for (index, case) in cases(100_000..100_000 + SEEDS / 2, true).enumerate() {
        let alone = solve::solve_by_sides(case.job(&Control::default()));
        case.assert_true(&alone, "the search alone");
        proved += usize::from(alone.ending == Ending::Proved);
        let whole = solve::solve(case.job(&Control::default()));
        case.assert_true(&whole, "all methods");
        assert!(whole.ending == Ending::Proved, "{}", case.text);
        case.assert_true(&solve::solve(case.job(&Control::stopping_after(1 << (index % 10)))), "stopped");
    }
    assert!(proved > 30, "{proved}");
}

/// A finer step only adds places, so its bounds hold for the coarse one, and its optimum is no dearer.
#[test]
fn a_fine_step_gives_true_bounds_and_no_dearer_optimum() {
    let mut proved = 0;
    for case in cases(200_000..200_000 + SEEDS / 4, false).filter(|case| case.optimum.is_some()) {
        let text = ["0.25", "0.5", "0.75", "1.5", "1"]
            .iter()
            .fold(case.text.clone(), |text, step| text.replace(&format!("step {step} {{"), "step 0.00001 {"));
        let Some(plant) =
            compile("m.weber", text.clone().into_bytes(), &NoFiles, &Overrides::default()).plant
        else {
            continue;
        };
        let control = &Control::stopping_after(3000);
        let outcome =
            solve::solve(Job { problem: &kept_near(&case.site, plant).problem, ..case.job(control) });
        assert!(case.money(outcome.bound) <= case.optimum.unwrap() + case.rounding(), "{outcome:?}\n{text}");
        proved += usize::from(outcome.ending == Ending::Proved);
    }
    assert!(proved > 12, "{proved}");
}

#[test]
fn each_ranked_layout_is_the_cheapest_that_is_arranged_otherwise() {
    let mut ranks = 0;
    for case in cases(
        (300_000..300_000 + SEEDS).filter(|&seed| site(seed, false).units.iter().all(|unit| !unit.turns)),
        false,
    ) {
        let (control, site) = (&Control::default(), &case.site);
        let Some(best) = solve::solve(case.job(control)).layout else { continue };
        let ranked = Vec::from_iter(
            solve::cheapest_layouts(case.job(control), &best, 5)
                .unwrap()
                .iter()
                .map(|layout| case.standings(layout)),
        );
        let sides = |layout: &[Standing], [a, b]: [usize; 2]| {
            let (gap, own, its) =
                (site.clearance([a, b], [layout[a], layout[b]])?, layout[a].edges, layout[b].edges);
            Some(
                [own[0] - its[2], own[1] - its[3], its[0] - own[2], its[1] - own[3]]
                    .map(|apart| apart >= gap),
            )
        };
        let is_alike = |one: &[Standing], other: &[Standing]| {
            let mut pairs = (0..one.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
            one.iter().zip(other).all(|(a, b)| a.floor == b.floor)
                && pairs.all(|pair| {
                    sides(one, pair)
                        .zip(sides(other, pair))
                        .is_none_or(|(a, b)| (0..4).any(|side| a[side] && b[side]))
                })
        };
        for rank in 1..(ranked.len() + 1).min(5) {
            let expected =
                site.optimum(|layout| !ranked[..rank].iter().any(|earlier| is_alike(earlier, layout)));
            let found = ranked.get(rank).map(|layout| site.total(layout).unwrap());
            assert!(
                found.zip(expected).map_or(found == expected, |(a, b)| (a - b).abs() < 0.01),
                "rank {rank}: {found:?} for {expected:?}\n{}",
                case.text
            );
            ranks += 1;
        }
    }
    assert!(ranks > 12, "{ranks}");
}
