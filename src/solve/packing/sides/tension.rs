//! One axis of a layout: whole coordinates that make a sum of curves of their differences least.
//!
//! This is the dual of a flow problem. Coordinates are optimal if flows that balance at every node each touch their
//! arc's curve at its difference. A new arc is brought to that by the out-of-kilter method: its ends are moved apart
//! as far as the other arcs allow, and flow is sent round the cycle that holds them.

use super::curve::{Curve, WALL};
use crate::problem::Cost;

#[derive(Clone, Copy)]
struct Arc<'a> {
    /// Its difference is the second's coordinate less the first's.
    ends: [usize; 2],
    curve: Curve<'a>,
    flow: Cost,
    /// The differences at which the flow touches the curve.
    play: [i64; 2],
}

enum Change<'a> {
    Moved { node: usize, from: i64 },
    Altered { index: usize, arc: Arc<'a> },
}

/// A state to go back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    arcs: usize,
    trail: usize,
    value: Cost,
}

pub(super) struct Tension<'a> {
    /// Only their differences mean anything. That of a node with no arc may be set freely.
    pub coordinates: Vec<i64>,
    /// The sum of all curves.
    pub value: Cost,
    /// How many nodes and arcs have been looked at.
    pub steps: usize,
    arcs: Vec<Arc<'a>>,
    incident: Vec<Vec<usize>>,
    trail: Vec<Change<'a>>,
    /// While a node is raised: how far it can rise before each other must follow, and the arc that pulls that one.
    pulls: Vec<(i64, usize)>,
    reached: Vec<usize>,
}

const UNREACHED: (i64, usize) = (i64::MAX, 0);

impl<'a> Tension<'a> {
    pub fn new(nodes: usize) -> Self {
        Self {
            coordinates: vec![0; nodes],
            value: 0,
            steps: 0,
            arcs: Vec::new(),
            incident: vec![Vec::new(); nodes],
            trail: Vec::new(),
            pulls: vec![UNREACHED; nodes],
            reached: Vec::new(),
        }
    }

    pub fn arc_count(&self) -> usize {
        self.arcs.len()
    }

    #[inline]
    pub fn difference(&self, [from, to]: [usize; 2]) -> i64 {
        self.coordinates[to] - self.coordinates[from]
    }

    pub fn mark(&self) -> Mark {
        Mark { arcs: self.arcs.len(), trail: self.trail.len(), value: self.value }
    }

    pub fn undo(&mut self, mark: Mark) {
        for change in self.trail.drain(mark.trail..).rev() {
            match change {
                Change::Moved { node, from } => self.coordinates[node] = from,
                Change::Altered { index, arc } => self.arcs[index] = arc,
            }
        }
        for arc in self.arcs.drain(mark.arcs..) {
            for node in arc.ends {
                self.incident[node].pop();
            }
        }
        self.value = mark.value;
    }

    /// Adds an arc, and says whether the value stays below `limit`. If not, only `undo` may follow.
    pub fn add(&mut self, ends: [usize; 2], curve: Curve<'a>, limit: Cost) -> bool {
        let index = self.arcs.len();
        self.arcs.push(Arc { ends, curve, flow: 0, play: curve.touching(0) });
        for node in ends {
            self.incident[node].push(index);
        }
        self.settle(index, limit)
    }

    /// Gives an arc another curve; otherwise as `add`.
    pub fn replace(&mut self, index: usize, curve: Curve<'a>, limit: Cost) -> bool {
        let arc = self.arcs[index];
        self.value -= arc.curve.value(self.difference(arc.ends));
        self.trail.push(Change::Altered { index, arc });
        self.arcs[index] = Arc { curve, play: curve.touching(arc.flow), ..arc };
        self.settle(index, limit)
    }

    /// Until it returns true, `value` leaves this arc out.
    fn settle(&mut self, index: usize, limit: Cost) -> bool {
        loop {
            let Arc { ends, curve, flow, play } = self.arcs[index];
            let now = self.difference(ends);
            let wanted = now.clamp(play[0], play[1]);
            // The flows prove that no coordinates do better than this.
            let bound = (self.value + curve.value(wanted)).saturating_add(flow.saturating_mul(now - wanted));
            if bound >= limit || wanted == now {
                self.value = bound;
                return bound < limit;
            }
            let [held, raised] = if wanted > now { ends } else { [ends[1], ends[0]] };
            let risen = self.raise(raised, held, (wanted - now).abs(), index);
            self.value -= flow * (self.difference(ends) - now);
            let is_settling = risen == (wanted - now).abs() || self.send(index, raised, held);
            for node in self.reached.drain(..) {
                self.pulls[node] = UNREACHED;
            }
            if !is_settling {
                return false;
            }
        }
    }

    /// Raises a node by up to `most`, with all that it pulls along, until it would pull `held`. Returns by how much.
    fn raise(&mut self, raised: usize, held: usize, mut most: i64, loose: usize) -> i64 {
        self.pulls[raised] = (0, loose);
        self.reached.push(raised);
        let mut done = 0;
        while let Some(next) = (done..self.reached.len()).min_by_key(|&next| self.pulls[self.reached[next]].0)
        {
            let node = self.reached[next];
            let distance = self.pulls[node].0;
            if distance >= most {
                break;
            }
            self.reached.swap(done, next);
            done += 1;
            self.steps += 1 + self.incident[node].len();
            for &index in self.incident[node].iter().filter(|&&index| index != loose) {
                let Arc { ends, play, .. } = self.arcs[index];
                let now = self.coordinates[ends[1]] - self.coordinates[ends[0]];
                let (other, slack) =
                    if node == ends[1] { (ends[0], play[1] - now) } else { (ends[1], now - play[0]) };
                if distance + slack < self.pulls[other].0.min(most) {
                    if self.pulls[other].0 == UNREACHED.0 {
                        self.reached.push(other);
                    }
                    self.pulls[other] = (distance + slack, index);
                    if other == held {
                        most = distance + slack;
                    }
                }
            }
        }
        for &node in self.reached[..done].iter().filter(|&&node| self.pulls[node].0 < most) {
            self.trail.push(Change::Moved { node, from: self.coordinates[node] });
            self.coordinates[node] += most - self.pulls[node].0;
        }
        most
    }

    /// Sends flow round the loose arc and the taut ones that hold it. False if none of them can ever give way.
    fn send(&mut self, loose: usize, raised: usize, held: usize) -> bool {
        let Arc { ends, curve, flow, .. } = self.arcs[loose];
        let now = self.difference(ends);
        let mut amount =
            if raised == ends[1] { flow - curve.slope(now) } else { curve.slope(now - 1) - flow };
        let mut node = held;
        while node != raised {
            let Arc { ends, curve, flow, .. } = self.arcs[self.pulls[node].1];
            let now = self.difference(ends);
            amount = amount.min(if node == ends[0] {
                curve.slope(now) - flow
            } else {
                flow - curve.slope(now - 1)
            });
            node = ends[usize::from(node == ends[0])];
        }
        if amount > WALL / 2 {
            return false;
        }
        node = held;
        loop {
            let index = self.pulls[node].1;
            let arc = &mut self.arcs[index];
            self.trail.push(Change::Altered { index, arc: *arc });
            arc.flow += if node == arc.ends[0] { amount } else { -amount };
            arc.play = arc.curve.touching(arc.flow);
            self.steps += 4;
            if node == raised {
                return true;
            }
            node = arc.ends[usize::from(node == arc.ends[0])];
        }
    }
}
