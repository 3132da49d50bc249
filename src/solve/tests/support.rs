//! Methods that do not see all of a problem.

use super::limits::assert_brackets;
use super::*;
use crate::solve::tables::{ArcSearch, Branching, DualAscent, programme};

/// No strategy does this. If one did, by forgetting a kind of rule, it would lose a proof but not claim a false one.
#[test]
fn a_method_that_sees_only_a_relaxation_never_proves_a_wrong_optimum() {
    let branch = |run: &mut Run| {
        let root = DualAscent::new(run)?.network;
        Branching::new(run, root)?.map_or(Ok(()), |mut search| run.share_out([&mut search]))
    };
    let by_arcs = |run: &mut Run| {
        let search = &mut ArcSearch::new(run.solver);
        (0..2).try_for_each(|_| search.advance(run, Work::ZERO).map(drop))
    };
    let by_programme = |run: &mut Run| {
        run.programme_work = Some(Work::ZERO);
        programme::finish(run)
    };
    let strategies: [&dyn Fn(&mut Run) -> driver::Step; 4] =
        [&branch, &by_arcs, &by_programme, &strategy::with_positions];
    let (mut proved, mut bounded) = (0, 0);
    for seed in 0..150 {
        let problem = random::sites::mixed(seed);
        let Some(expected) = optimum(&problem) else { continue };
        for (index, strategy) in strategies.into_iter().enumerate() {
            let outcome = with_run(&problem, 1.0, |run| run.follow(strategy)).unwrap();
            assert_brackets(&problem, &outcome, expected, &format!("seed {seed}, strategy {index}"));
            *if outcome.ending == Ending::Proved { &mut proved } else { &mut bounded } += 1;
        }
    }
    assert!(proved > 50 && bounded > 50, "{proved} proved, {bounded} bounded");
}

#[test]
fn the_scheduler_gives_no_turn_to_a_method_that_must_not_run_or_does_not_fit() {
    struct Counter(Method, usize, f64);
    impl Search for Counter {
        fn method(&self) -> Method {
            self.0
        }

        fn bytes(&self, _: &Run) -> Bytes {
            Bytes(self.2)
        }

        fn share(&self, _: &Run) -> Option<Work> {
            Some(Work(3.0))
        }

        fn advance(&mut self, _: &mut Run, _: Work) -> driver::Step<Work> {
            self.1 += 1;
            Ok(Work(1.0))
        }
    }
    let [mut barred, mut first, mut second, mut third] =
        [(Groups, 0.0), (Enumeration, 6e6), (Sides, 6e6), (PoseTables, 3e6)]
            .map(|(method, bytes)| Counter(method, 0, bytes));
    let shared = with_run(&random::sites::line(1, 4, 8), 1.0, |mut run| {
        run.solver.spare = Bytes(1e7);
        run.share_out([&mut barred, &mut first, &mut second, &mut third])
    });
    assert_eq!((shared, [barred.1, first.1, second.1, third.1]), (Some(Ok(())), [0, 3, 0, 3]));
}
