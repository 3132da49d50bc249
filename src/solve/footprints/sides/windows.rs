//! A bound from stretches of the line that share no term: the least excess of each, added up.
//!
//! Short stretches are settled first. Their bounds then stand in for the terms that the search of a longer one has
//! not yet come to, as in Russian doll search. The last window is the whole plant, and settling it is the proof.

use std::ops::Range;

use rayon::prelude::*;

use super::atlas::Atlas;
use super::plan::{Plan, Scope};
use super::search::{Goal, Path, search};
use super::window::Window;
use crate::problem::Cost;
use crate::solve::budget::footprints::sides as budget;
use crate::solve::control::{Control, Stopped};
use crate::solve::footprints::plot::placement;
use crate::solve::incumbent::Incumbent;
use crate::solve::work::Work;

pub(in crate::solve) struct Windows<'a> {
    pub(super) atlas: &'a Atlas<'a>,
    /// By first term, then by length less one.
    stretches: Vec<Vec<Window>>,
    whole: Window,
    /// How many of the first terms have been let into windows. Each must first have its patches made.
    charted: usize,
    pub spent: Work,
}

/// A stretch that is not settled.
struct Candidate {
    range: Range<usize>,
    /// A guess at the work of settling it.
    effort: Work,
    /// Low if it looks cheap, and if a sum through it is near to the best.
    rank: f64,
}

/// A share of a window's pass, for one thread.
struct Task<'a> {
    scope: &'a Scope,
    plan: &'a Plan,
    goal: Goal,
    paths: Vec<Path>,
    work: Work,
}

impl<'a> Windows<'a> {
    pub fn new(atlas: &'a Atlas<'a>) -> Self {
        let count = atlas.line.len();
        let longest = budget::LONGEST.min(count.saturating_sub(1));
        let stretches = (0..count).map(|first| vec![Window::NEW; longest.min(count - first)]).collect();
        let mut whole = Window::NEW;
        if is_too_large(atlas) {
            whole.upper = 0;
        }
        Self { atlas, stretches, whole, charted: 0, spent: Work::ZERO }
    }

    /// No layout that beats the incumbent costs less.
    pub fn bound(&self) -> Cost {
        self.atlas.minimum + self.whole.lower.max(self.least_excess(0..self.stretches.len()))
    }

    /// Whether no search could raise the bound.
    pub fn is_exhausted(&self) -> bool {
        if is_too_large(self.atlas) {
            self.stretches.iter().flatten().all(Window::is_settled)
        } else {
            self.whole.is_settled()
        }
    }

    /// Whether the search of the whole plant goes on, and sees every cost.
    pub fn may_prove(&self) -> bool {
        let edges = &self.atlas.plot.instance.edges;
        !self.whole.is_settled()
            && edges.iter().all(|edge| edge.costs.lattice().is_some() || edge.costs.constant().is_some())
    }

    /// Searches for about so much work, or until it is stopped or exhausted.
    pub fn advance(&mut self, incumbent: &mut Incumbent, work: Work, control: &Control) {
        let end = self.spent + work;
        while self.spent < end && self.bound() < incumbent.cutoff && !self.is_exhausted() {
            let batch = self.choose(incumbent);
            if control.check().and_then(|()| self.run(&batch, incumbent, control)).is_err() {
                return;
            }
        }
    }

    pub(super) fn is_charted(&self) -> bool {
        self.charted == self.stretches.len()
    }

    fn window(&mut self, scope: &Scope) -> &mut Window {
        match scope {
            Scope::Stretch(range) => &mut self.stretches[range.start][range.len() - 1],
            Scope::Whole => &mut self.whole,
        }
    }

    fn least_excess(&self, range: Range<usize>) -> Cost {
        self.excess_before(range.clone())[range.len()]
    }

    /// For each number of a range's first terms, the best bound from stretches among them.
    pub(super) fn excess_before(&self, range: Range<usize>) -> Vec<Cost> {
        let mut best = vec![0; range.len() + 1];
        for (done, first) in range.enumerate() {
            for (index, window) in (done + 1..best.len()).zip(&self.stretches[first]) {
                best[index] = best[index].max(best[done] + window.lower);
            }
        }
        best
    }

    /// For each term, the best bound from stretches among it and the later ones.
    fn excess_from(&self) -> Vec<Cost> {
        let mut best = vec![0; self.stretches.len() + 1];
        for (first, windows) in self.stretches.iter().enumerate().rev() {
            let sums = windows.iter().zip(&best[first + 1..]).map(|(window, rest)| window.lower + rest);
            best[first] = sums.max().unwrap_or(0);
        }
        best
    }

    /// The windows to search next, each with its work.
    fn choose(&mut self, incumbent: &Incumbent) -> Vec<(Scope, Work)> {
        let count = self.stretches.len();
        let more =
            ((budget::BETWEEN_REPORTS / self.atlas.charting()) as usize).max(1).min(count - self.charted);
        self.charted += more;
        self.spent += self.atlas.charting() * more as f64;
        let mut ranked = self.rank(incumbent);
        ranked.retain(|candidate| candidate.range.end <= self.charted);
        self.spent += Work((100 * budget::LONGEST * (count + 1)) as f64);
        ranked.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        let last = ranked.first().map_or(0.0, |first| first.rank * budget::BATCH_SPREAD);
        let chosen =
            ranked.into_iter().take(budget::TASKS.max(count)).filter(|candidate| candidate.rank <= last);
        let mut batch: Vec<_> = chosen
            .map(|chosen| (Scope::Stretch(chosen.range), chosen.effort.min(budget::MOST_TASK)))
            .collect();
        self.whole.lower = self.whole.lower.max(self.least_excess(0..count));
        self.whole.upper = self.whole.upper.min(incumbent.cutoff - self.atlas.minimum);
        let due =
            if batch.is_empty() { self.spent } else { self.spent * budget::WHOLE_SHARE - self.whole.spent };
        if self.is_charted() && !self.whole.is_settled() && due > Work::ZERO {
            let most = budget::MOST_TASK * budget::TASKS as f64;
            batch.insert(0, (Scope::Whole, due.max(budget::LEAST_TASK).min(most)));
        }
        batch
    }

    /// Brings the stretches up to date with each other and the incumbent, and ranks those that are not settled.
    fn rank(&mut self, incumbent: &Incumbent) -> Vec<Candidate> {
        let (atlas, count) = (self.atlas, self.stretches.len());
        let (before, from, gap) =
            (self.excess_before(0..count), self.excess_from(), incumbent.cutoff - atlas.minimum);
        let excesses: Option<Vec<Cost>> = (incumbent.placement.as_ref())
            .map(|placement| atlas.line.iter().map(|&term| atlas.excess(term, placement)).collect());
        let typical = (from[0] as f64 / count.max(1) as f64).max(1.0);
        let (mut ranked, mut later_efforts) = (Vec::new(), Vec::<Work>::new());
        for first in (0..count).rev() {
            let lowers = self.excess_before(first..first + self.stretches[first].len());
            let mut efforts = Vec::<Work>::new();
            for (index, window) in self.stretches[first].iter_mut().enumerate() {
                let (range, outside) = (first..first + index + 1, before[first] + from[first + index + 1]);
                let known =
                    excesses.as_ref().map_or(Cost::MAX, |excesses| excesses[range.clone()].iter().sum());
                window.lower = lowers[index + 1];
                window.upper = window.upper.min(known).min(gap - outside);
                // It takes more than either stretch of one term less.
                let inner =
                    efforts.last().map_or(budget::LEAST_TASK, |effort| effort.max(later_efforts[index - 1]));
                let effort =
                    window.spent.max(if window.is_settled() { inner } else { inner * budget::TERM_GROWTH });
                efforts.push(effort);
                if !window.is_settled() {
                    let shortfall = 1.0 + (from[0] - outside - window.lower) as f64 / typical;
                    ranked.push(Candidate { range, effort, rank: effort.0 * shortfall * shortfall });
                }
            }
            later_efforts = efforts;
        }
        ranked
    }

    fn run(
        &mut self,
        batch: &[(Scope, Work)],
        incumbent: &mut Incumbent,
        control: &Control,
    ) -> Result<(), Stopped> {
        let atlas = self.atlas;
        let plan =
            |(scope, _): &(Scope, Work)| Plan::new(atlas, scope, |range| self.least_excess(range), control);
        let plans: Vec<Option<Plan>> = batch.par_iter().map(plan).collect::<Result<_, _>>()?;
        let mut tasks = Vec::new();
        for ((scope, work), plan) in batch.iter().zip(&plans) {
            self.spent += budget::LEAST_TASK;
            let window = self.window(scope);
            let Some(plan) = plan else {
                window.upper = window.lower;
                continue;
            };
            let goal = window.goal();
            let count =
                ((*work / budget::SHARED_TASK) as usize).clamp(1, budget::TASKS).min(window.open.len());
            let mut shares = vec![Vec::new(); count];
            for (index, path) in window.open.drain(..).enumerate() {
                shares[index % count].push(path);
            }
            tasks.extend(shares.into_iter().map(|paths| Task {
                scope,
                plan,
                goal,
                paths,
                work: *work / count as f64,
            }));
        }
        let run = |Task { scope, plan, goal, paths, work }| {
            (scope, search(atlas, plan, goal, paths, work, control))
        };
        let results: Vec<_> = tasks.into_par_iter().with_max_len(1).map(run).collect();
        for (scope, searched) in results {
            self.spent += searched.spent;
            let window = self.window(scope);
            window.spent += searched.spent;
            window.open.extend(searched.open);
            window.upper = window.upper.min(searched.excess.unwrap_or(Cost::MAX));
            if let Some(layout) = searched.layout {
                incumbent.offer(atlas.plot.instance, placement(&layout));
            }
        }
        for ((scope, _), _) in batch.iter().zip(&plans).filter(|entry| entry.1.is_some()) {
            self.window(scope).end_batch();
        }
        Ok(())
    }
}

/// Whether only stretches are searched, and not the whole plant.
fn is_too_large(atlas: &Atlas) -> bool {
    atlas.plot.unit_count() > budget::MOST_UNITS || atlas.line.len() > budget::MOST_TERMS
}
