//! How wide to make the passes of the sparse programme, and when to leave off.

use super::Method;
use crate::base::bytes::Bytes;
use crate::solve::Solver;
use crate::solve::budget::sparse as budget;
use crate::solve::run::{OrEnd, Run, Step};
use crate::solve::sparse::{Band, STATE_BYTES, Sparse};
use crate::solve::work::Work;

/// Runs ever wider passes along a chain or band, for as long as they give the best bound or are near a proof.
pub(in crate::solve) struct SparseProgramme;

impl Method for SparseProgramme {
    fn apply(self, run: &mut Run) -> Step {
        let Solver { instance, order, control, tuning, .. } = run.solver;
        if run.programme_work.is_some_and(|work| work < budget::LEAST_PROGRAMME * tuning.least_pruning) {
            return Step::Continue(());
        }
        let domains = &run.open_domains().clone();
        let Some(n) = Band::span(instance, domains, order).filter(|_| tuning.sparse) else {
            return Step::Continue(());
        };
        let memory = run.solver.working_memory();
        let left = (memory - Band::bytes(instance, domains, n)).min(memory * budget::MEMORY);
        if left < Bytes::ZERO {
            return Step::Continue(());
        }
        let (cutoff, known_bound) = (run.incumbent.cutoff, run.lower_bound());
        let widest = (left / STATE_BYTES).clamp(1.0, budget::WIDEST);
        let width = tuning.first_width.min(widest);
        let states = budget::STATE * width * order.len() as f64;
        let expected = states + budget::TABLES_PER_CELL * instance.cells(domains);
        let mut round = Round { beam: width / budget::GROWTH, width, expected, share: budget::TRIAL_SHARE };
        let (mut sparse, mut spent) = (None, Work::ZERO);
        while run.programme_work.is_none_or(|work| round.expected < work * round.share && spent < work)
            && !run.gives_up(spent + round.expected)
        {
            let new = || Sparse::new(Band::new(instance, domains, order, n, cutoff), cutoff);
            let sparse = sparse.get_or_insert_with(new);
            run.offer(sparse.beam(round.beam.ceil() as usize, control).or_end()?);
            run.report();
            let pass = sparse.bound(round.width as usize, control).or_end()?;
            run.offer(pass.placement);
            run.raise_lower_bound(pass.bound);
            run.end_if_closed()?;
            let is_outdone = pass.cut >= budget::FEW_CUTS && round.width > width && pass.bound < known_bound;
            if is_outdone || (pass.cut > 0.0 && round.width == widest) {
                break;
            }
            round = round.next(pass.cut, sparse.work - spent, widest);
            spent = sparse.work;
        }
        Step::Continue(())
    }
}

/// The widths of a beam and of the bounding pass after it.
struct Round {
    beam: f64,
    width: f64,
    expected: Work,
    /// The share of the plain programme's work that it is worth.
    share: f64,
}

impl Round {
    /// After one that took `work`. If it cut no layer, its beam missed a layout, which the next beam will keep.
    fn next(self, cut: f64, work: Work, widest: f64) -> Self {
        let (beam, width, expected) = if cut < budget::FEW_CUTS {
            let growth = budget::leap_growth(cut);
            (
                self.beam * (budget::BEAM_LEAD * growth).min(budget::GROWTH),
                self.width * budget::LEAP,
                work * growth,
            )
        } else {
            (self.width, self.width * budget::GROWTH, work * budget::WORK_GROWTH)
        };
        let share = if cut < budget::SOME_CUTS { budget::FULL_SHARE } else { budget::TRIAL_SHARE };
        Self { beam: beam.min(widest), width: width.min(widest), expected, share }
    }
}
