//! Models of odd shapes, against the limits of time and memory. Time is counted in the steps of an `Audit`.

use std::fmt::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::base::audit::Audit;
use crate::base::bytes::Bytes;
use crate::base::heap;
use crate::compile::model::Overrides;
use crate::compile::{NoFiles, compile};
use crate::problem::Problem;
use crate::problem::random::seeded;
use crate::solve::{self, Control, Ending, Job};

const SEEDS: u64 = 48;
/// What the grace after a stop comes to at most.
const GRACE: usize = 100_000_000;
/// For all that is too little to count.
const UNCOUNTED: Bytes = Bytes(3e6);

/// Few units on many positions or the reverse, with any pattern of links, and with or without room to take.
fn model(seed: u64) -> Result<String, std::fmt::Error> {
    let (random, mut text) = (&mut seeded(seed), String::from("shape any\n"));
    let (is_floor, takes_room, pattern) = (seed % 4 == 3, seed % 4 >= 2, seed / 4 % 6);
    let has_all_pairs = pattern < 2;
    let units: usize = match (has_all_pairs, takes_room) {
        (true, false) => *[12, 90, 250].choose(random).unwrap(),
        (true, true) => *[12, 40, 90].choose(random).unwrap(),
        (false, false) => *[6, 200, 6000].choose(random).unwrap(),
        (false, true) => *[6, 60, 400].choose(random).unwrap(),
    };
    let widest = (600_000 / units).isqrt().min(200);
    let side = if takes_room { widest } else { *[3, widest / 3, widest].choose(random).unwrap() };
    writeln!(text, "distance {}", ["manhattan", "euclidean"].choose(random).unwrap())?;
    if is_floor {
        writeln!(text, "floor yard (0, 0) to (400, 400) step 0.5")?;
        for deck in 0..*[0, 0, 3].choose(random).unwrap() {
            writeln!(text, "floor deck{deck} (0, 0) to (50, 50) level {} step 0.5", 5 + 5 * deck)?;
        }
    } else {
        let has_capacity = !takes_room && random.random_bool(0.3);
        let capacity =
            if has_capacity { format!("capacity {}", units / (side * side) + 1) } else { String::new() };
        writeln!(text, "grid plot {side} x {side} step (3, 3) {capacity}")?;
    }
    for post in 0..if takes_room { *[0, 0, 300].choose(random).unwrap() } else { 0 } {
        let [x, y] = [post / 17 * 20 + 1, post % 17 * 20 + 1];
        writeln!(text, "obstacle post{post} ({x}, {y}) to ({}, {})", x + 1, y + 1)?;
    }
    for unit in 0..units {
        let footprint =
            if takes_room { format!("footprint ({}, 2) turns", 1 + unit % 4) } else { String::new() };
        let [x, y] = [0; 2].map(|_| random.random_range(0..3 * side));
        writeln!(text, "unit u{unit} {footprint}: abs(here.x - {x}) + abs(here.y - {y})")?;
    }
    let pairs: Vec<[usize; 2]> = match pattern {
        _ if has_all_pairs => (0..units).flat_map(|b| (0..b).map(move |a| [a, b])).collect(),
        2 => (1..units).map(|leaf| [0, leaf]).collect(),
        3 => (0..units).map(|unit| [unit, (unit + 1) % units]).collect(),
        4 => (0..units - units % 3).map(|unit| [unit, unit / 3 * 3 + (unit + 1) % 3]).collect(),
        _ => (0..3 * units)
            .map(|link| [link / 3, (link / 3 + random.random_range(1..units)) % units])
            .collect(),
    };
    let first = *["distance", "distance", "max(0, 12 - distance)"].choose(random).unwrap();
    let mut seconds =
        vec!["", "", "require # : distance >= 4", "link # : abs(to.y - 7)", "link # : abs(to.x - from.x)"];
    seconds.extend((side < 50 && !is_floor).then_some("link # : from.x * to.y"));
    let second = *seconds.choose(random).unwrap();
    for [a, b] in pairs {
        writeln!(text, "link u{a} -- u{b}: {} * {first}", 1 + (a + b) % 5)?;
        writeln!(text, "{}", second.replace('#', &format!("u{a} -- u{b}")))?;
    }
    Ok(text)
}

/// The steps of one pass over a problem, and of checking one layout.
fn size(problem: &Problem) -> usize {
    let (units, site) = (problem.units().len(), problem.site());
    problem.terms().len()
        + units * (problem.positions().count / 8 + 8 * site.obstacles.all.len())
        + site.occupants.len().pow(2)
}

#[test]
fn no_stage_runs_long_between_looks_or_takes_memory_that_it_has_not_counted() {
    let mut faults = Vec::new();
    let (mut stopped, mut short_of_memory, mut with_layout) = (0, 0, 0);
    for seed in 0..SEEDS {
        let compiled = compile("m.weber", model(seed).unwrap().into_bytes(), &NoFiles, &Overrides::default());
        let plant = compiled
            .plant
            .unwrap_or_else(|| panic!("seed {seed}: {}", compiled.diagnostics.shown()[0].message));
        let (problem, order, random) = (&plant.problem, &plant.shape.order[..], &mut seeded(seed));
        for memory in [Bytes(random.random_range(2e6..12e6)), Bytes(random.random_range(20e6..60e6))] {
            let audit = Audit {
                most_between_looks: 1_000_000 + 8 * size(problem),
                stop_after: *[0, 1_000_000, 10_000_000].choose(random).unwrap(),
            };
            let case = format!("seed {seed}, {memory}, a stop after {}", audit.stop_after);
            let job =
                Job { problem, order, memory, spare: memory, control: &Control::default(), start: None };
            let Ok(((outcome, steps), heap)) =
                catch_unwind(AssertUnwindSafe(|| heap::measure(|| audit.of(|| solve::solve(job)))))
            else {
                faults.push(format!("{case}: a panic"));
                continue;
            };
            if steps > audit.stop_after + GRACE + 4 * audit.most_between_looks
                || Bytes(heap.peak as f64) > memory + UNCOUNTED
            {
                faults.push(format!("{case}: {steps} steps, {} bytes", heap.peak));
            }
            let total = outcome.layout.map(|layout| problem.total(&layout).expect("it is allowed"));
            assert!(total.is_none_or(|total| outcome.bound <= total));
            stopped += usize::from(outcome.ending == Ending::Stopped);
            short_of_memory += usize::from(matches!(outcome.ending, Ending::NeedsMemory(_)));
            with_layout += usize::from(total.is_some());
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
    assert!(
        stopped > 30 && short_of_memory > 5 && with_layout > 50,
        "{stopped} {short_of_memory} {with_layout}"
    );
}
