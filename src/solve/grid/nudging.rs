//! Large-neighbourhood search: the dynamic programme over the positions around each unit, at ever finer strides.

use crate::base::bytes::Bytes;
use crate::geometry::lattice::Lattice;
use crate::problem::Cost;
use crate::solve::driver::{Run, Search, Solver, Step, Work};
use crate::solve::instance::{Domain, Domains};
use crate::solve::method::Method;
use crate::solve::tables::dp::{Order, Plan, Terms};

/// In lines of the grid.
const STRIDES: [isize; 4] = [8, 4, 2, 1];
const MOST_PROGRAMME: Work = Work(2e8);

#[derive(Default)]
pub(crate) struct Nudging {
    /// The total that it last left.
    left: Option<Cost>,
}

impl Search for Nudging {
    fn method(&self) -> Method {
        Method::Programme
    }

    fn bytes(&self, _: &Run) -> Bytes {
        Bytes::ZERO
    }

    /// It waits for a new incumbent.
    fn share(&self, run: &Run) -> Option<Work> {
        let applies = run.solver.suits(self.method()) && run.solver.admits(Method::Annealing);
        Some(if applies && self.left != Some(run.incumbent.cutoff) { run.work() / 5.0 } else { Work::ZERO })
    }

    fn advance(&mut self, run: &mut Run, _: Work) -> Step<Work> {
        let (Solver { instance, order, control, memory, .. }, mut work) = (run.solver, Work(1.0));
        'strides: for stride in STRIDES {
            while let Some((lattice, placement)) = instance.lattice().zip(run.incumbent.placement()) {
                let (domains, before) = (nearby(lattice, run, &placement, stride), run.incumbent.cutoff);
                let terms = Terms::new(instance, &domains, control)?;
                let plan = Plan::within(&terms, Order::Cheapest(order), MOST_PROGRAMME, memory);
                let Some(plan) = plan.filter(|_| work < MOST_PROGRAMME * STRIDES.len() as f64) else {
                    break 'strides;
                };
                work += plan.work();
                run.offer_unturned(plan.run(memory, control)?);
                if run.incumbent.cutoff == before {
                    break;
                }
            }
        }
        self.left = Some(run.incumbent.cutoff);
        Ok(work)
    }
}

/// For each unit: its position, those `stride` lines around it and on the next layers, and the guide's.
fn nearby(lattice: &Lattice, run: &Run, placement: &[usize], stride: isize) -> Domains {
    let around = |((domain, &position), &guided): ((&Domain, &usize), &Option<usize>)| {
        let level = (0..9).map(|way| [(way / 3 - 1) * stride, (way % 3 - 1) * stride, 0]);
        let near = level.chain([[0, 0, -1], [0, 0, 1]]).filter_map(|by| lattice.shifted(position, by));
        let mut open: Vec<usize> =
            near.chain(guided).filter(|at| *at == position || domain.binary_search(at).is_ok()).collect();
        open.sort_unstable();
        open.dedup();
        open.into()
    };
    run.domains.iter().zip(placement).zip(&run.guide).map(around).collect()
}
