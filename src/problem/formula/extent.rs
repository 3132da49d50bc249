//! What is true of a formula wherever its units stand. It is worked out once, when the formula is made.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use super::{Cell, Enclosure, Formula, Node, Unbounded};
use crate::geometry::{Orientation, Rect};
use crate::problem::{MAX_TOTAL, Pose};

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
    /// The poses that stand for all others, as far as floors and turns go: one if it reads neither.
    fn modes(&self, end: usize) -> Vec<Pose> {
        let floors = if self.reads_floor(end) { self.floors.all.len() } else { 1 };
        let ways = &Orientation::ALL[..if self.reads_turn(end) { Orientation::ALL.len() } else { 1 }];
        (0..floors).flat_map(|floor| ways.iter().map(move |&way| Pose::new(floor, way))).collect()
    }

    pub fn reads_floor(&self, of: usize) -> bool {
        self.nodes.iter().any(|node| {
            matches!(*node, Node::ByFloors(_)) || matches!(*node, Node::ByFloor { end, .. } if end == of)
        })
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
    pub(super) fn survey(mut self) -> Result<Self, Unbounded> {
        let (lowest, mut cells) = (-MAX_TOTAL as f64 / 10f64.powi(self.floors.cost_places as i32), 0);
        let (mut least, mut most, mut reads) = (f64::INFINITY, f64::NEG_INFINITY, 0);
        self.may_forbid = false;
        let seconds = self.modes(1);
        for poses in
            self.modes(0).into_iter().flat_map(|first| seconds.iter().map(move |&second| [first, second]))
        {
            let (whole, mut open) = (self.everywhere(poses), BinaryHeap::new());
            let found = |cell: Cell, count: usize| {
                self.enclose(poses, &cell).map(|found| Open(found.sum.range(&cell)[0], count, cell, found))
            };
            open.extend(found(whole, 0));
            if let Some(Open(.., enclosure)) = open.peek() {
                (most, reads) = (most.max(enclosure.sum.range(&whole)[1]), reads | enclosure.reads());
            }
            let is_allowed =
                open.peek().is_some_and(|whole| !whole.3.may_forbid) || self.allows_all(poses, whole, &mut 0);
            while open.peek().is_some_and(|cheapest| cheapest.0 < lowest) {
                let Open(.., cell, enclosure) = open.pop().expect("there is one");
                cells += 1;
                let cut = enclosure.next_cut(&cell).filter(|_| cells < MOST_CELLS).ok_or(Unbounded)?;
                open.extend(cell.halves(cut).filter_map(|half| found(half, cells)));
            }
            least = open.peek().map_or(least, |cheapest| cheapest.0.min(least));
            self.may_forbid |= !is_allowed;
        }
        self.reads = reads;
        self.range = if least <= most { [least.min(-lowest), most] } else { [0.0; 2] };
        Ok(self)
    }

    fn allows_all(&self, poses: [Pose; 2], cell: Cell, checks: &mut usize) -> bool {
        *checks += 1;
        self.enclose(poses, &cell).is_some_and(|found| {
            !found.may_forbid
                || found.cut.is_some_and(|cut| {
                    cell.halves(cut).all(|half| *checks < MOST_CHECKS && self.allows_all(poses, half, checks))
                })
        })
    }
}
