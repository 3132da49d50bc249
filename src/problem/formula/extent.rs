//! What is true of a formula wherever its units stand. It is worked out once, when the formula is made.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::{Cell, Enclosure, Formula, Unbounded};
use crate::base::budget;
use crate::geometry::{Orientation, Rect};
use crate::problem::{Existing, MAX_TOTAL, Pose};

/// A formula that still has no bound after this many cells is refused.
const MOST_CELLS: usize = 20_000;
/// Cells are split this often to see whether a formula only seems to rule something out.
const MOST_CHECKS: usize = 16;

/// A cell, ordered so that the one with the least bound comes first out of a heap, and the newest of equals.
struct Open(f64, usize, Cell, Enclosure);

impl Ord for Open {
    fn cmp(&self, other: &Self) -> Ordering {
        other.0.total_cmp(&self.0).then(self.1.cmp(&other.1))
    }
}

impl PartialOrd for Open {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Open {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Open {}

impl Formula {
    /// The poses that stand for all others, as far as floors, turns and staying go: one if it reads none of those.
    fn modes(&self, end: usize) -> Vec<Pose> {
        let floors = if self.reads_floor(end) { self.floors.all.len() } else { 1 };
        let ways = &Orientation::ALL[..if self.reads_turn(end) { Orientation::ALL.len() } else { 1 }];
        let moved = (0..floors).flat_map(|floor| ways.iter().map(move |&way| Pose::elsewhere(floor, way)));
        moved.chain(self.existing(end).into_iter().flat_map(Existing::poses)).collect()
    }

    pub fn reads_floor(&self, of: usize) -> bool {
        self.nodes.iter().any(|node| node.reads_floor(of))
    }

    /// All places of two ends that have these floors, or any floors where it does not matter to the formula.
    pub fn everywhere(&self, poses: [Pose; 2]) -> Cell {
        let bounds = |floor: usize| self.floors.bounds(floor);
        let [first, second] = [0, 1].map(|end| match self.reads_floor(end) {
            true => bounds(poses[end].position),
            false => (0..self.floors.all.len()).map(bounds).reduce(Rect::union).expect("there is a floor"),
        });
        Cell::between(first, second, self.floors.tick_places)
    }

    /// Finds its `range`, what it `reads`, and whether it `may_forbid`.
    pub(super) fn survey(self) -> Result<Self, Unbounded> {
        let (mut survey, seconds) = (Survey::new(self.floors.cost_places), self.modes(1));
        for poses in
            self.modes(0).into_iter().flat_map(|first| seconds.iter().map(move |&second| [first, second]))
        {
            survey.take(self.everywhere(poses), |cell| self.enclose(poses, cell))?;
        }
        Ok(Self { range: survey.range(), reads: survey.reads, may_forbid: survey.may_forbid, ..self })
    }
}

/// What is true of a formula over some cells.
pub(in crate::problem) struct Survey {
    /// The least that a total can hold.
    lowest: f64,
    cells: usize,
    least: f64,
    most: f64,
    pub reads: u8,
    pub may_forbid: bool,
}

impl Survey {
    pub fn new(cost_places: u32) -> Self {
        let lowest = -MAX_TOTAL as f64 / 10f64.powi(cost_places as i32);
        Self { lowest, cells: 0, least: f64::INFINITY, most: f64::NEG_INFINITY, reads: 0, may_forbid: false }
    }

    pub fn take(
        &mut self,
        whole: Cell,
        enclose: impl Fn(&Cell) -> Option<Enclosure>,
    ) -> Result<(), Unbounded> {
        let found = |cell: Cell, count: usize| {
            budget::look();
            enclose(&cell).map(|found| Open(found.sum.range(&cell)[0], count, cell, found))
        };
        let mut open = BinaryHeap::from_iter(found(whole, 0));
        if let Some(Open(.., enclosure)) = open.peek() {
            (self.most, self.reads) =
                (self.most.max(enclosure.sum.range(&whole)[1]), self.reads | enclosure.reads());
        }
        let is_allowed =
            open.peek().is_some_and(|whole| !whole.3.may_forbid) || allows_all(&enclose, whole, &mut 0);
        while open.peek().is_some_and(|cheapest| cheapest.0 < self.lowest) {
            let Open(.., cell, enclosure) = open.pop().expect("there is one");
            self.cells += 1;
            let cut = enclosure.next_cut(&cell).filter(|_| self.cells < MOST_CELLS).ok_or(Unbounded)?;
            open.extend(cell.halves(cut).filter_map(|half| found(half, self.cells)));
        }
        self.least = open.peek().map_or(self.least, |cheapest| cheapest.0.min(self.least));
        self.may_forbid |= !is_allowed;
        Ok(())
    }

    pub fn range(&self) -> [f64; 2] {
        if self.least <= self.most { [self.least.min(-self.lowest), self.most] } else { [0.0; 2] }
    }
}

fn allows_all(enclose: &impl Fn(&Cell) -> Option<Enclosure>, cell: Cell, checks: &mut usize) -> bool {
    *checks += 1;
    enclose(&cell).is_some_and(|found| {
        !found.may_forbid
            || found.cut.is_some_and(|cut| {
                cell.halves(cut).all(|half| *checks < MOST_CHECKS && allows_all(enclose, half, checks))
            })
    })
}
