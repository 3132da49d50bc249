//! Regrets by search, so that a stop at any time leaves a range for each. Each unit's next-best position comes first, and
//! a search that does not end is taken up again with more work once the others have had their turn.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;

use rayon::prelude::*;

use super::lone_moves::Mover;
use super::regrets::neighbours;
use crate::base::bytes::Bytes;
use crate::problem::{Cost, FORBIDDEN, Pose, Problem, add};
use crate::solve::driver::{Control, Incumbent, Solver, Stopped, Work};
use crate::solve::instance::{Domain, Domains};
use crate::solve::{Ending, Outcome, Regrets};

/// What one search gets in each round.
const ROUNDS: [Work; 5] = [Work(3e7), Work(3e8), Work(3e9), Work(3e10), Work::UNLIMITED];
/// Once every next best is known, a search gets at least this, so that few are begun twice.
const AT_LEISURE: Work = Work(3e10);
/// The searches that share the memory, if that leaves each so much.
const AT_ONCE: usize = 4;
const LEAST_SHARE: Bytes = Bytes(64e6);
/// The layouts kept as head starts for later searches hold at most this many poses together.
const MOST_KEPT: usize = 500_000;

/// Which of a unit's regrets are wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    /// The least, at each position that has it.
    NextBest,
    Every,
}

/// What is known of the best of some layouts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bracket {
    /// None of them costs less.
    pub bound: Cost,
    /// Of the best that was found.
    pub total: Option<Cost>,
}

impl Bracket {
    fn is_closed(self) -> bool {
        self.bound == self.total.unwrap_or(FORBIDDEN)
    }
}

/// What is known of the best total with a unit at each position.
#[derive(Debug, PartialEq)]
pub(crate) struct Prospects {
    pub unit: usize,
    /// Those that were looked at, in rising order, but for any at which it cannot stand.
    pub positions: Vec<(usize, Bracket)>,
    /// A bound for all other positions. `None` if it can stand at none of them.
    pub elsewhere: Option<Cost>,
    /// Whether all is known that was wanted.
    pub is_complete: bool,
}

impl Prospects {
    pub fn exact(unit: usize, regrets: &Regrets, optimum: Cost) -> Self {
        let closed = |regret: Cost| Bracket { bound: optimum + regret, total: Some(optimum + regret) };
        let positions = regrets.iter().enumerate().filter_map(|(at, regret)| Some((at, closed((*regret)?))));
        Self { unit, positions: positions.collect(), elsewhere: None, is_complete: true }
    }

    /// The best other position that is known, and what is known of standing anywhere but at `chosen`. `None` if it cannot.
    pub fn next_best(&self, chosen: usize) -> Option<(Option<usize>, Bracket)> {
        let others = self.positions.iter().filter(|entry| entry.0 != chosen);
        let bound = others.clone().map(|entry| entry.1.bound).chain(self.elsewhere).min()?;
        let (total, position) = others.filter_map(|&(at, own)| Some((own.total?, at))).min().unzip();
        Some((position, Bracket { bound, total }))
    }
}

pub(super) struct Survey<'a> {
    problem: &'a Problem,
    depth: Depth,
    /// A search with a unit held may well beat a layout that is not proved.
    best: Vec<Pose>,
    total: Cost,
    bound: Cost,
    rows: Vec<Row>,
    kept_poses: usize,
}

struct Row {
    unit: usize,
    /// It has the unit's position in the best layout. Where the unit cannot stand, the bound is `FORBIDDEN`.
    listed: BTreeMap<usize, Entry>,
    /// How many other positions the unit's own costs allow, and a bound for those.
    unlisted: usize,
    elsewhere: Cost,
}

struct Entry {
    bracket: Bracket,
    layout: Option<Arc<[Pose]>>,
}

/// One search: for the best layout with a row's unit at a position, or with `None` at any that is still open.
type Probe = (usize, Option<usize>);

impl Row {
    fn entry(&mut self, position: usize) -> &mut Entry {
        self.listed.entry(position).or_insert_with(|| {
            self.unlisted -= 1;
            Entry { bracket: Bracket { bound: self.elsewhere, total: None }, layout: None }
        })
    }

    /// Whether the total is the best yet for the position.
    fn offer(&mut self, position: usize, total: Cost, layout: Option<&Arc<[Pose]>>) -> bool {
        let entry = self.entry(position);
        let is_better = entry.bracket.total.is_none_or(|known| total < known);
        if is_better {
            (entry.bracket.total, entry.layout) = (Some(total), layout.cloned());
        }
        is_better
    }

    fn rest(&self) -> Option<Cost> {
        Some(self.elsewhere).filter(|&bound| self.unlisted > 0 && bound != FORBIDDEN)
    }
}

impl<'a> Survey<'a> {
    /// From an allowed layout and a bound. Even after a stop, it tries the units' lone moves.
    pub fn new(
        problem: &'a Problem,
        best: &[Pose],
        bound: Cost,
        units: &[usize],
        depth: Depth,
        control: &Control,
    ) -> Self {
        let total = problem.total(best).expect("the layout is allowed");
        let row = |&unit: &usize| {
            let unlisted = problem.allowed(unit).count();
            let mut row = Row { unit, listed: BTreeMap::new(), unlisted, elsewhere: bound };
            row.offer(best[unit].position, total, None);
            row
        };
        let rows = units.iter().map(row).collect();
        let mut survey = Self { problem, depth, best: best.to_vec(), total, bound, rows, kept_poses: 0 };
        let (mut mover, mut moves) = (Mover::new(problem, best, total, control), Vec::new());
        for row in &mut survey.rows {
            let Ok(cheapest) = mover.cheapest(row.unit) else { break };
            if let Some(own) = cheapest {
                row.offer(own.position, total + own.rise, None);
                moves.push((own, row.unit));
            }
        }
        if let Some((own, unit)) = moves.into_iter().min().filter(|entry| entry.0.rise < 0) {
            survey.offer(mover.layout_after(unit, own));
        }
        survey
    }

    fn offer(&mut self, layout: Vec<Pose>) {
        let Some(total) = self.problem.total(&layout) else { return };
        let kept = (self.kept_poses < MOST_KEPT).then(|| Arc::from(&layout[..]));
        let mut is_kept = false;
        for row in &mut self.rows {
            is_kept |= row.offer(layout[row.unit].position, total, kept.as_ref());
        }
        self.kept_poses += if is_kept { layout.len() } else { 0 };
        if total < self.total {
            (self.best, self.total) = (layout, total);
        }
    }

    fn bracket(&self, row: &Row, position: usize) -> Bracket {
        let own =
            row.listed.get(&position).map_or(Bracket { bound: row.elsewhere, total: None }, |it| it.bracket);
        Bracket { bound: own.bound.max(self.bound), ..own }
    }

    /// The listed positions but the unit's own.
    fn others(&self, row: &Row) -> impl Iterator<Item = (usize, Bracket)> {
        let others = row.listed.keys().filter(|&&at| at != self.best[row.unit].position);
        others.map(|&at| (at, self.bracket(row, at)))
    }

    fn next_best(&self, row: &Row) -> Option<Cost> {
        self.others(row).filter_map(|entry| entry.1.total).min()
    }

    fn knows_next_best(&self, row: &Row) -> bool {
        // Where only the next best is wanted, so are all that tie with it.
        let enough =
            self.next_best(row).map_or(FORBIDDEN, |it| it + Cost::from(self.depth == Depth::NextBest));
        let open = self.others(row).filter(|entry| !entry.1.is_closed()).map(|entry| entry.1.bound);
        open.chain(row.rest()).all(|bound| bound.max(self.bound) >= enough)
    }

    fn is_complete(&self, row: &Row) -> bool {
        self.bound == self.total
            && match self.depth {
                Depth::NextBest => self.knows_next_best(row),
                Depth::Every => row.rest().is_none() && self.others(row).all(|entry| entry.1.is_closed()),
            }
    }

    pub fn search(&mut self, solver: Solver, domains: &Domains) -> Result<(), Stopped> {
        let shared = solver.one_of(AT_ONCE);
        let (solver, at_once) = if shared.spare < LEAST_SHARE { (solver, 1) } else { (shared, AT_ONCE) };
        for (round, most_work) in ROUNDS.into_iter().enumerate() {
            let solver = Solver { most_work, ..solver };
            let mut dearest_first = Vec::from_iter(0..self.rows.len());
            dearest_first
                .sort_by_cached_key(|&row| Reverse(self.next_best(&self.rows[row]).unwrap_or(FORBIDDEN)));
            let mut waiting = VecDeque::from(dearest_first.clone());
            while !waiting.is_empty() {
                let open = std::iter::from_fn(|| waiting.pop_front())
                    .filter(|&row| !self.knows_next_best(&self.rows[row]));
                let probes = Vec::from_iter(open.take(at_once).map(|row| (row, None)));
                // Where layouts are hard to prove, annealing finds the good ones.
                let solver = Solver { persists: round > 0 && most_work < Work::UNLIMITED, ..solver };
                waiting.extend(self.run(solver, domains, &probes)?);
            }
            let most = match self.rows.iter().all(|row| self.knows_next_best(row)) {
                _ if self.depth == Depth::NextBest => continue,
                true => usize::MAX,
                false => AT_ONCE << round,
            };
            let solver = Solver {
                most_work: if most == usize::MAX { most_work.max(AT_LEISURE) } else { most_work },
                ..solver
            };
            for row in dearest_first {
                solver.control.check()?;
                let open = self.open_positions(solver, &domains[self.rows[row].unit], row);
                for probes in open[..most.min(open.len())].chunks(at_once) {
                    self.run(solver, domains, probes)?;
                }
            }
            if most == usize::MAX {
                self.close_outside(domains);
            }
        }
        Ok(())
    }

    /// A unit's domain leaves out the positions that are too small for it.
    fn close_outside(&mut self, domains: &Domains) {
        for row in &mut self.rows {
            if domains[row.unit].iter().all(|at| row.listed.contains_key(at)) {
                row.elsewhere = FORBIDDEN;
            }
        }
    }

    /// Those that would be cheapest with the other units standing still come first.
    fn open_positions(&self, Solver { instance, .. }: Solver, domain: &[usize], row: usize) -> Vec<Probe> {
        let (own, unit) = (&self.rows[row], self.rows[row].unit);
        let is_open = |&at: &usize| at != self.best[unit].position && !self.bracket(own, at).is_closed();
        let mut open = Vec::from_iter(domain.iter().copied().filter(is_open));
        open.sort_by_cached_key(|&at| {
            let links = instance.arcs[unit].iter().map(|arc| arc.costs.at(at, self.best[arc.other].position));
            links.fold(instance.units[unit][at], add)
        });
        open.into_iter().map(|at| (row, Some(at))).collect()
    }

    /// Gives the rows whose search has ended in a proof.
    fn run(&mut self, solver: Solver, domains: &Domains, probes: &[Probe]) -> Result<Vec<usize>, Stopped> {
        solver.control.check()?;
        let found: Vec<_> = probes.par_iter().map(|&probe| self.probe(solver, domains, probe)).collect();
        let (beyond_any, mut proved) = (Incumbent::below(solver.instance, None).cutoff, Vec::new());
        for (&(index, position), (searched, outcome)) in probes.iter().zip(found) {
            let (row, bound) =
                (&mut self.rows[index], if outcome.bound < beyond_any { outcome.bound } else { FORBIDDEN });
            if let Some(position) = position {
                row.entry(position);
            } else {
                row.elsewhere = row.elsewhere.max(bound);
            }
            let span = searched.first().zip(searched.last()).map_or(0..0, |(&first, &last)| first..last + 1);
            for (_, entry) in
                row.listed.range_mut(span).filter(|entry| searched.binary_search(entry.0).is_ok())
            {
                entry.bracket.bound = entry.bracket.bound.max(bound);
            }
            proved.extend((outcome.ending == Ending::Proved).then_some(index));
            if let Some(layout) = outcome.layout {
                self.offer(layout);
            }
        }
        Ok(proved)
    }

    /// Gives the positions that it searched, in rising order, and what it found there.
    fn probe(&self, solver: Solver, domains: &Domains, (row, position): Probe) -> (Domain, Outcome) {
        let (row, instance) = (&self.rows[row], solver.instance);
        let is_open = |&at: &usize| match row.listed.contains_key(&at) {
            true => at != self.best[row.unit].position && !self.bracket(row, at).is_closed(),
            false => true,
        };
        let (searched, known, bound) = match position {
            Some(at) => (Domain::from([at]), self.bracket(row, at).total, self.bracket(row, at).bound),
            None => {
                (domains[row.unit].iter().copied().filter(is_open).collect(), self.next_best(row), self.bound)
            }
        };
        let mut incumbent = Incumbent::below(instance, known.map(|total| total + 1));
        let found = |&at: &usize| Some((row.listed.get(&at)?.bracket.total?, at));
        if let Some(at) = position.or_else(|| Some(searched.iter().filter_map(found).min()?.1)) {
            let kept = row.listed.get(&at).and_then(|entry| entry.layout.as_deref()).map(Vec::from);
            for layout in kept.into_iter().chain(neighbours(instance, domains, &self.best, row.unit, at)) {
                incumbent.offer(instance, layout);
            }
        }
        if incumbent.cutoff <= bound {
            return (searched, Outcome { layout: incumbent.layout, bound, ending: Ending::Proved });
        }
        let mut domains = domains.clone();
        domains[row.unit] = searched;
        let start = Vec::from_iter(self.best.iter().copied().map(Some));
        let start = incumbent.layout.is_none().then_some(&start[..]);
        let outcome = Solver { start, ..solver }.solve(&domains, incumbent);
        (domains.swap_remove(row.unit), outcome)
    }

    /// The best layout, and the table if every regret is known.
    pub fn finish(self) -> (Vec<Pose>, Result<Vec<Regrets>, Vec<Prospects>>) {
        if self.depth == Depth::Every && self.rows.iter().all(|row| self.is_complete(row)) {
            let regrets = |row: &Row| {
                let total = |at: usize| row.listed.get(&at)?.bracket.total;
                (0..self.problem.positions().count).map(|at| Some(total(at)? - self.total)).collect()
            };
            let table = self.rows.iter().map(regrets).collect();
            return (self.best, Ok(table));
        }
        let prospects = |row: &Row| {
            let listed = row.listed.keys().map(|&at| (at, self.bracket(row, at)));
            Prospects {
                unit: row.unit,
                positions: listed.filter(|entry| entry.1.bound != FORBIDDEN).collect(),
                elsewhere: row.rest(),
                is_complete: self.is_complete(row),
            }
        };
        let all = self.rows.iter().map(prospects).collect();
        (self.best, Err(all))
    }
}
