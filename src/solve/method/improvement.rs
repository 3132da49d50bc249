//! The heuristics of large floors, which go on from one round to the next.

use super::{Method, TabuSearch};
use crate::problem::Placement;
use crate::solve::Solver;
use crate::solve::budget::{floors, heuristics};
use crate::solve::dp::{Order, Plan, Terms};
use crate::solve::heuristic::{Lineages, completed, nearby};
use crate::solve::instance::{Domains, Instance};
use crate::solve::run::{OrEnd, Run, Step};
use crate::solve::work::Work;

/// The strides, in lines, at which a layout is nudged.
const STRIDES: [isize; 4] = [8, 4, 2, 1];

pub(super) struct Improvement<'a> {
    pub work: Work,
    lineages: Lineages<'a>,
    /// The layout that nudging last left.
    nudged: Option<Placement>,
}

/// Where a bound would put the units.
#[derive(Clone, Copy)]
pub(super) enum Hint<'a> {
    /// It will soon be better, so it is worth only a quick descent.
    Early(&'a [Option<usize>]),
    Settled(&'a [Option<usize>]),
}

impl<'a> Improvement<'a> {
    pub fn new(instance: &'a Instance<'a>, domains: &'a Domains) -> Self {
        Self { work: Work::ZERO, lineages: Lineages::new(instance, domains), nudged: None }
    }

    pub fn advance(&mut self, run: &mut Run, hint: Hint) -> Step {
        let (Solver { instance, order, control, tuning, .. }, before) = (run.solver, run.work);
        run.work += heuristics::LEAST;
        if run.population.is_some() {
            let spent = run.heuristic_work;
            TabuSearch { work: Work::ZERO }.apply(run)?;
            run.work += run.heuristic_work - spent;
        } else if tuning.heuristics {
            let (Hint::Early(layout) | Hint::Settled(layout), domains) = (hint, run.domains);
            let guide = || completed(instance, domains, order, layout);
            let found = match hint {
                Hint::Early(_) => guide().map(|guide| self.lineages.quench(&guide, control)),
                Hint::Settled(_) => self.lineages.advance(guide, run.incumbent.placement.as_ref(), control),
            };
            run.offer(found);
            run.work += std::mem::take(&mut self.lineages.work);
            if !instance.has_capacities() && run.incumbent.placement != self.nudged {
                nudge(run, layout)?;
                self.nudged.clone_from(&run.incumbent.placement);
            }
        }
        self.work += run.work - before;
        run.report();
        run.end_if_closed()?;
        control.check().or_end()
    }
}

/// Runs the programme over the positions around each unit, and the hint's, for as long as that helps.
fn nudge(run: &mut Run, hint: &[Option<usize>]) -> Step {
    let Solver { instance, order, control, memory, .. } = run.solver;
    let (Some(lattice), end) = (instance.lattice, run.work + floors::NUDGE * STRIDES.len() as f64) else {
        return Step::Continue(());
    };
    for stride in STRIDES {
        while let Some(layout) = run.incumbent.placement.as_ref().filter(|_| run.work < end) {
            let (domains, total) = (nearby(lattice, run.domains, layout, stride, hint), run.incumbent.cutoff);
            let terms = Terms::new(instance, &domains);
            let Some(plan) = Plan::within(&terms, Order::Cheapest(order), floors::NUDGE, memory) else {
                return Step::Continue(());
            };
            run.work += plan.work();
            run.offer(plan.run(memory, control).or_end()?);
            if run.incumbent.cutoff == total {
                break;
            }
        }
    }
    Step::Continue(())
}
