//! A bound from stretches of the line that share no term: the least excess of each, added up.
//!
//! Short stretches are settled first. Their bounds then stand in for the terms that the search of a longer one has
//! not yet come to, as in Russian doll search. The last window is the whole plant, and settling it is the proof.

use std::ops::Range;

use rayon::prelude::*;

use super::plan::{Plan, Scope};
use super::search::{Found, SideTree};
use super::tables::CostTables;
use super::window::Window;
use crate::problem::Cost;
use crate::solve::driver::branch::{Frontier, Round};
use crate::solve::driver::{Control, Incumbent, Stopped, Work};
use crate::solve::method::{Method, Support};

/// The most terms in a stretch. Longer ones are beyond any search.
const LONGEST: usize = 32;
/// A plant with very many terms has shorter ones.
const MOST_STRETCHES: usize = 100_000;
/// The whole plant is searched only up to this many units that take room, and terms. If none does, little but the terms
/// is left to branch on, and there may be more.
const MOST_UNITS: usize = 48;
pub(super) const MOST_TERMS: usize = 400;
const MOST_TERMS_OF_POINTS: usize = 3000;
/// The share of the whole plant's search, which is hopeless until the stretches are long.
const WHOLE_SHARE: f64 = 0.25;
/// The dives of a window in one batch: fixed, so that threads change nothing.
const DIVES: usize = 16;
/// About what setting up a dive takes; the least that is worth sharing; and the most.
const LEAST_DIVE: Work = Work(1e4);
const SHARED_DIVE: Work = Work(2e6);
const MOST_DIVE: Work = Work(2e7);
/// A batch makes no more envelopes than this pays for.
const MOST_PREPARATION: Work = Work(1e8);

pub(super) struct Windows<'a> {
    pub(super) tables: &'a CostTables<'a>,
    /// By first term, then by length less one.
    stretches: Vec<Vec<Window>>,
    whole: Window,
    /// How many of the first terms have been let into windows. Each must first have its envelopes made.
    prepared: usize,
    spent: Work,
    sees_every_term: bool,
}

/// A stretch that is not settled.
struct Candidate {
    range: Range<usize>,
    /// A guess at the work of settling it.
    effort: Work,
    /// Low if it looks cheap, and if a sum through it is near to the best.
    rank: f64,
}

impl<'a> Windows<'a> {
    /// With so many terms, and the candidates and plans of a batch.
    pub fn bytes(terms: usize) -> usize {
        (LONGEST * terms).min(MOST_STRETCHES) * (size_of::<Window>() + 2 * size_of::<Candidate>())
            + 2000 * terms.min(MOST_STRETCHES)
    }

    pub fn new(tables: &'a CostTables<'a>) -> Self {
        let count = tables.line.len();
        let longest = LONGEST.min(count.saturating_sub(1)).min(MOST_STRETCHES / count.max(1));
        let longest = if tables.is_convex && !is_too_large(tables) { 0 } else { longest };
        let stretches = (0..count).map(|first| vec![Window::NEW; longest.min(count - first)]).collect();
        let mut whole = if tables.is_convex { Window::in_one_pass() } else { Window::NEW };
        if is_too_large(tables) {
            whole.upper = 0;
        }
        let sees_every_term = Method::Sides.of_terms(&tables.plot.instance.problem) == Support::Exact;
        Self { tables, stretches, whole, prepared: 0, spent: Work::ZERO, sees_every_term }
    }

    /// No layout that beats the incumbent costs less.
    pub fn bound(&self, incumbent: &Incumbent) -> Cost {
        let bound = self.tables.minimum + self.whole.lower.max(self.least_excess(0..self.stretches.len()));
        self.tables.plot.reported_bound(bound, incumbent, self.is_exhausted())
    }

    /// Whether no search could raise the bound.
    pub fn is_exhausted(&self) -> bool {
        if is_too_large(self.tables) {
            self.stretches.iter().flatten().all(Window::is_settled)
        } else {
            self.whole.is_settled()
        }
    }

    pub fn is_convex(&self) -> bool {
        self.tables.is_convex && !is_too_large(self.tables)
    }

    pub fn has_seen_all(&self) -> bool {
        self.tables.plot.floors.is_some() && !is_too_large(self.tables) && self.whole.is_settled()
    }

    pub fn may_prove(&self) -> bool {
        !self.whole.is_settled() && self.sees_every_term
    }

    /// Runs one batch of windows, and returns its work.
    pub fn advance(&mut self, incumbent: &mut Incumbent, control: &Control) -> Result<Work, Stopped> {
        let (before, batch) = (self.spent, self.choose(incumbent));
        self.run(&batch, incumbent, control).map(|()| self.spent - before)
    }

    pub(super) fn is_prepared(&self) -> bool {
        self.prepared == self.stretches.len()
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
        let (before, cutoff) = (self.spent, self.tables.plot.cutoff(incumbent));
        while let Some(&term) = self.tables.line.get(self.prepared) {
            let work = self.tables.preparation(term);
            if self.spent > before && self.spent + work > before + MOST_PREPARATION {
                break;
            }
            (self.prepared, self.spent) = (self.prepared + 1, self.spent + work);
        }
        let mut ranked = self.rank(incumbent, cutoff);
        ranked.retain(|candidate| candidate.range.end <= self.prepared);
        self.spent += Work((100 * LONGEST * (count + 1)) as f64);
        ranked.sort_by(|a, b| a.rank.total_cmp(&b.rank));
        let last = ranked.first().map_or(0.0, |first| first.rank * 2.0);
        let chosen = ranked.into_iter().take(DIVES.max(count)).filter(|candidate| candidate.rank <= last);
        let mut batch: Vec<_> =
            chosen.map(|chosen| (Scope::Stretch(chosen.range), chosen.effort.min(MOST_DIVE))).collect();
        self.whole.lower = self.whole.lower.max(self.least_excess(0..count));
        self.whole.upper = self.whole.upper.min(cutoff - self.tables.minimum);
        let due = if self.is_convex() {
            Work::UNLIMITED
        } else if batch.is_empty() {
            self.spent
        } else {
            self.spent * WHOLE_SHARE - self.whole.spent
        };
        if self.is_prepared() && !self.whole.is_settled() && due > Work::ZERO {
            let most = MOST_DIVE * DIVES as f64;
            batch.insert(0, (Scope::Whole, due.max(LEAST_DIVE).min(most)));
        }
        batch
    }

    /// Brings the stretches up to date with each other and the incumbent, and ranks those that are not settled.
    fn rank(&mut self, incumbent: &Incumbent, cutoff: Cost) -> Vec<Candidate> {
        let (tables, count) = (self.tables, self.stretches.len());
        let (before, from, gap) = (self.excess_before(0..count), self.excess_from(), cutoff - tables.minimum);
        let excesses: Option<Vec<Cost>> = (incumbent.layout.as_ref())
            .map(|layout| tables.line.iter().map(|&term| tables.excess(term, layout)).collect());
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
                // It is guessed to take twice as much as either stretch of one term less.
                let inner = efforts.last().map_or(LEAST_DIVE, |effort| effort.max(later_efforts[index - 1]));
                let effort = window.spent.max(if window.is_settled() { inner } else { inner * 2.0 });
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
        let tables = self.tables;
        let plan =
            |(scope, _): &(Scope, Work)| Plan::new(tables, scope, |range| self.least_excess(range), control);
        let plans: Vec<Option<Plan>> = batch.par_iter().map(plan).collect::<Result<_, _>>()?;
        let mut tasks = Vec::new();
        for ((scope, work), plan) in batch.iter().zip(&plans) {
            self.spent += LEAST_DIVE;
            let window = self.window(scope);
            let Some(plan) = plan else {
                window.upper = window.lower;
                continue;
            };
            let goal = window.goal(*scope == Scope::Whole);
            let dives = ((*work / SHARED_DIVE) as usize).clamp(1, DIVES).min(window.open.len());
            let round = Round { nodes: usize::MAX, ..Round::of(dives, *work / dives as f64) };
            let found = Found { excess: goal.cutoff, layout: None };
            tasks.push((
                scope,
                SideTree { tables, plan, goal, control },
                std::mem::replace(&mut window.open, Frontier::EMPTY),
                round,
                found,
            ));
        }
        let search = |(_, tree, open, round, found): &mut (_, SideTree, Frontier<_>, Round, Found)| {
            open.advance(tree, found, *round, control)
        };
        let works: Vec<Work> = tasks.par_iter_mut().with_max_len(1).map(search).collect();
        for ((scope, tree, open, _, found), work) in tasks.into_iter().zip(works) {
            self.spent += work;
            let window = self.window(scope);
            (window.spent, window.open) = (window.spent + work, open);
            if found.excess < tree.goal.cutoff {
                window.upper = window.upper.min(found.excess);
            }
            window.end_batch();
            if let Some(layout) = found.layout {
                incumbent.offer(tables.plot.instance, layout);
            }
        }
        Ok(())
    }
}

/// Whether only stretches are searched, and not the whole plant.
fn is_too_large(tables: &CostTables) -> bool {
    let occupants = tables.plot.site.occupants.len();
    let terms = tables.line.len().max(tables.plot.unit_count());
    occupants > MOST_UNITS || terms > if occupants == 0 { MOST_TERMS_OF_POINTS } else { MOST_TERMS }
}
