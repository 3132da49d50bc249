//! Simulated annealing over poses, in which units may overlap at a price that rises as it cools.

mod cooling;
mod flows;
mod landscape;
mod moves;
mod overlaps;
mod tally;
mod walk;

use rayon::prelude::*;

#[cfg(test)]
pub(super) use self::cooling::{afresh, rework};
pub(crate) use self::landscape::Landscape;
use super::plot::Draft;
use super::{Plot, Sides};
use crate::base::bytes::Bytes;
use crate::solve::driver::{Meter, Run, Search, Step, Work};
use crate::solve::method::Method;

/// The first turn settles a small model. Each later one is twice as long, up to the last.
const TURNS: [Work; 2] = [Work(1e6), Work(2e9)];
/// The tasks of a turn: fixed, so that threads change nothing.
const TASKS: [u64; 2] = [4, 32];
/// The share of a task that goes into polishing what it annealed.
const POLISH_SHARE: f64 = 0.25;
/// What it annealed is placed exactly, if that takes no more than this share.
const PLACING_SHARE: f64 = 0.3;
/// For each pair of units. With less than the first, annealing from scratch ends worse than the first layout; with
/// more than the second, fresh starts do better than longer ones.
const PER_PAIR: [Work; 2] = [Work(2e3), Work(2e5)];

/// Anneals some layouts from scratch, and parts of the incumbent. The search on sides polishes each, if it can.
pub(crate) struct PoseAnnealing<'a, 'b> {
    plot: &'a Plot<'a>,
    /// `None` until its first turn.
    landscape: Option<Landscape<'a>>,
    sides: Option<&'b Sides<'a>>,
    tasks_run: u64,
}

impl<'a, 'b> PoseAnnealing<'a, 'b> {
    pub fn new(plot: &'a Plot<'a>) -> Self {
        Self { plot, landscape: None, sides: None, tasks_run: 0 }
    }

    /// Goes on with the help of the search on sides.
    pub fn beside(self, sides: &'b Sides<'a>) -> Self {
        Self { sides: Some(sides), ..self }
    }
}

impl Search for PoseAnnealing<'_, '_> {
    fn method(&self) -> Method {
        Method::PoseAnnealing
    }

    fn bytes(&self, _: &Run) -> Bytes {
        Landscape::bytes(self.plot)
    }

    fn is_needed(&self, run: &Run) -> bool {
        run.solver.persists && !self.sides.is_some_and(Sides::has_seen_all)
    }

    fn advance(&mut self, run: &mut Run, _: Work) -> Step<Work> {
        let (work, control) = ((run.spent(self.method()) + TURNS[0]).min(TURNS[1]), run.solver.control);
        let landscape = match &mut self.landscape {
            Some(landscape) => &*landscape,
            none => none.insert(Landscape::new(self.plot, control)?),
        };
        let [shortest, longest] = PER_PAIR.map(|work| work * run.domains.len().pow(2) as f64);

        let (count, polisher) =
            (((work / longest) as u64).clamp(TASKS[0], TASKS[1]), self.sides.and_then(Sides::polisher));
        let each = work / count as f64;
        let polishing = if polisher.is_some() { each * POLISH_SHARE } else { Work::ZERO };
        let placing = self
            .sides
            .and_then(Sides::tables)
            .and_then(|tables| Some((tables, tables.placing().filter(|&work| work < each * PLACING_SHARE)?)));
        let best = run.incumbent.layout.clone().map(|poses| landscape.plot.draft(poses));
        let task = |seed: u64| {
            control.check().ok()?;
            let draft = match &best {
                Some(best) if seed % 4 == 1 || each < shortest => {
                    cooling::rework(landscape, best.clone(), seed, each - polishing, control)
                }
                _ => {
                    let (allowed, last) = cooling::afresh(landscape, seed, each - polishing, control);
                    let placed = placing.and_then(|(tables, work)| {
                        tables
                            .place(&tables.holds(&last), None, &mut Meter::new(control, work * 2.0), control)
                            .0
                    });
                    allowed.into_iter().chain(placed).min_by_key(|draft| draft.cost)?
                }
            };
            Some(match &polisher {
                Some(polisher) => polisher.polish(draft, seed, polishing, control),
                None => draft,
            })
        };
        let seeds = Vec::from_iter(self.tasks_run..self.tasks_run + count);
        self.tasks_run += count;
        let mut drafts: Vec<Draft> = seeds.into_par_iter().with_max_len(1).filter_map(task).collect();
        drafts.sort_by_key(|draft| draft.cost);
        run.offer(drafts.into_iter().map(|draft| draft.poses));
        Ok(work)
    }
}
