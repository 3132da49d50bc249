//! How wide to make the passes, and when to leave off.

use super::{Band, Sparse};
use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::solve::driver::{Run, Search, Solver, Step, Work};
use crate::solve::instance::Domains;
use crate::solve::method::Method;

/// A plain programme of less work is as quick or quicker, as measured on random costs.
const LEAST_PROGRAMME: Work = Work(1.5e8);
/// What a pass holds at its peak, for each state of its width.
const STATE_BYTES: Bytes = Bytes(100.0);
/// Its share of the plain programme's work: little until a pass has had to cut only some of its layers.
const TRIAL_SHARE: f64 = 0.1;
const FULL_SHARE: f64 = 0.6;
const SOME_CUTS: f64 = 0.72;
/// Each pass is this many times as wide as the last, and takes half as many times the work. After one with few cuts, a
/// pass that only nearly closes the gap would cost nearly as much as the proof, so the width leaps.
const GROWTH: f64 = 8.0;
const FEW_CUTS: f64 = 0.5;
const LEAP: f64 = 256.0;

/// Ever wider passes along a chain or band, for as long as they give the best bound or are near a proof.
pub(crate) struct SparseProgramme<'a> {
    solver: Solver<'a>,
    domains: &'a Domains,
    n: usize,
    sparse: Option<Sparse<'a>>,
    /// The bound of the other methods.
    to_beat: Cost,
    widest: f64,
    next: Option<Widths>,
}

/// Those of a beam and of the bounding pass after it.
#[derive(Clone, Copy)]
struct Widths {
    beam: f64,
    bound: f64,
    expected: Work,
    /// The share of the plain programme's work that they are worth.
    share: f64,
}

impl<'a> SparseProgramme<'a> {
    pub fn new(run: &Run<'a>, domains: &'a Domains) -> Option<Self> {
        let solver @ Solver { instance, order, tuning, .. } = run.solver;
        let is_long = run.programme_work.is_none_or(|work| work >= LEAST_PROGRAMME * tuning.least_pruning);
        let n = Band::span(instance, domains, order)
            .filter(|_| is_long && solver.suits(Method::SparseProgramme))?;
        let memory = solver.working_memory();
        let left = Some((memory - Band::bytes(instance, domains, n)).min(memory * 0.8))
            .filter(|&left| left >= Bytes::ZERO)?;
        // A layer numbers its states in 32 bits.
        let widest = (left / STATE_BYTES).clamp(1.0, 1e9);
        let bound = tuning.first_width.min(widest);
        let expected = Work(400.0 * bound * order.len() as f64 + 6.0 * instance.cells(domains));
        let next = Some(Widths { beam: bound / GROWTH, bound, expected, share: TRIAL_SHARE });
        Some(Self { solver, domains, n, sparse: None, to_beat: run.lower_bound(), widest, next })
    }
}

impl Search for SparseProgramme<'_> {
    fn method(&self) -> Method {
        Method::SparseProgramme
    }

    fn bytes(&self, _: &Run) -> Bytes {
        Bytes::ZERO
    }

    fn is_needed(&self, run: &Run) -> bool {
        self.next.is_some_and(|next| {
            let is_worth =
                |plain: Work| next.expected < plain * next.share && run.spent(self.method()) < plain;
            run.programme_work.is_none_or(is_worth) && next.expected <= run.work_left()
        })
    }

    fn advance(&mut self, run: &mut Run, _: Work) -> Step<Work> {
        let (Solver { instance, order, control, .. }, cutoff) = (self.solver, run.incumbent.cutoff);
        let (Some(widths), is_first) = (self.next, self.sparse.is_none()) else { return Ok(Work::ZERO) };
        let sparse = self.sparse.get_or_insert_with(|| {
            Sparse::new(Band::new(instance, self.domains, order, self.n, cutoff), cutoff)
        });
        run.offer_unturned(sparse.beam(widths.beam.ceil() as usize, control)?);
        let pass = sparse.bound(widths.bound as usize, control)?;
        run.offer_unturned(pass.placement);
        run.raise_lower_bound(pass.bound);
        let work = std::mem::take(&mut sparse.work);
        let is_outdone = pass.cut >= FEW_CUTS && !is_first && pass.bound < self.to_beat;
        let is_widest = pass.cut > 0.0 && widths.bound == self.widest;
        self.next = (!is_outdone && !is_widest).then(|| widths.next(pass.cut, work, self.widest));
        Ok(work)
    }
}

impl Widths {
    /// After passes that took `work`. If they cut no layer, the beam missed a layout, which the next beam will keep.
    fn next(self, cut: f64, work: Work, widest: f64) -> Self {
        let (beam, bound, expected) = if cut < FEW_CUTS {
            // As measured on random costs. The beam grows faster than the work, since the thresholds rest on it.
            let growth = 1.0 + 20.0 * cut * cut;
            (self.beam * (1.5 * growth).min(GROWTH), self.bound * LEAP, work * growth)
        } else {
            (self.bound, self.bound * GROWTH, work * (GROWTH / 2.0))
        };
        let share = if cut < SOME_CUTS { FULL_SHARE } else { TRIAL_SHARE };
        Self { beam: beam.min(widest), bound: bound.min(widest), expected, share }
    }
}
