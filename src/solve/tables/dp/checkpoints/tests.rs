use std::collections::BTreeMap;

use rand::RngExt;

use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::problem::random::{chain_links, seeded, with_costs};
use crate::problem::sketch::Sketch;
use crate::problem::sketch::optimum;
use crate::solve::driver::{Control, Work};
use crate::solve::instance::Instance;
use crate::solve::tables::dp::{Plan, Terms};

/// The optimum of an n-chain by trying every position of each unit after every placement of the n before it.
fn by_windows(problem: &Sketch, n: usize) -> Option<Cost> {
    let mut totals = BTreeMap::from([(Vec::<usize>::new(), 0)]);
    for (unit, own) in problem.units.iter().enumerate() {
        let links: Vec<_> = problem.links.iter().filter(|link| link.to == unit).collect();
        for (latest_first, total) in std::mem::take(&mut totals) {
            for (at, own) in own.iter().enumerate() {
                let linked = links.iter().map(|link| link.costs.at(latest_first[unit - link.from - 1], at));
                let total = total + own + linked.sum::<Cost>();
                let window = [at].into_iter().chain(latest_first.iter().copied()).take(n).collect();
                let least = totals.entry(window).or_insert(total);
                *least = total.min(*least);
            }
        }
    }
    totals.into_values().min()
}

#[test]
fn long_chains_in_little_memory_equal_exhaustive_search() {
    // In the least memory the work is quadratic in the length, so the longest chains get more.
    let lengths: [(usize, usize, &[f64]); 3] =
        [(13, 2, &[1.0, 1.6]), (120, 3, &[1.0, 1.6, 2.5, 9.0]), (1000, 3, &[4.0, 30.0])];
    for seed in 0..24 {
        let ((units, positions, budgets), n) = (lengths[seed % 3], 1 + seed / 3 % 4);
        let random = &mut seeded(seed as u64);
        let mut links = chain_links(units, n);
        links.retain(|&(from, to)| seed < 12 || to == from + 1 || random.random_bool(0.6));
        let problem = with_costs(units, positions, &links, || random.random_range(-500..500));
        let expected = by_windows(&problem, n);
        if units < 20 {
            assert_eq!(expected, optimum(&problem), "seed {seed}");
        }
        let instance = Instance::new(&problem.typed());
        let domains = instance.domains();
        let terms = Terms::new(&instance, &domains, &Default::default()).unwrap();
        let plan = Plan::in_order(&terms, &Vec::from_iter(0..units), Work::UNLIMITED).unwrap();
        let run = |memory: Bytes| {
            let control = Control::default();
            let placement = plan.run(memory, &control).unwrap().unwrap();
            assert_eq!(problem.total(&placement), expected, "seed {seed}, {memory}");
            assert!(control.progress().peak_table_bytes as f64 <= memory.0, "seed {seed}, {memory}");
            control.progress().relaxations
        };
        let once = run(Bytes::UNLIMITED);
        for &times in budgets {
            assert!(run(plan.needs().least_bytes * times) > once, "seed {seed}: tables should be recomputed");
        }
    }
}
