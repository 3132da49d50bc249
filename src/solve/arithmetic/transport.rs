//! The transportation problem, by successive shortest paths. With equal sizes it is the assignment problem.
//!
//! Only its prices are used. Any prices from zero up give a valid bound, so the rounding here costs no rigour.

use super::{Fixed, INFINITE, LARGE, negated, next_if, plus};
use crate::solve::driver::{Control, Stopped, Work};

const UNSEEN: i64 = i64::MAX;

/// Costs are within `±INFINITE`, and no price passes `climb`, which stops at `LARGE`. So the distance to a settled
/// position is within twice `INFINITE`, and no sum along a path passes five times it. Debug builds assert that.
#[derive(Default)]
pub(crate) struct Transport {
    /// For each position, the price of one unit of size.
    pub prices: Vec<i64>,
    pub work: Work,
    /// The most that the augmentations so far can have raised a price.
    climb: Fixed,
    rows: Vec<Row>,
    /// Each row's positions, with its cost there per unit of size.
    cells: Vec<(usize, i64)>,
    spare: Vec<i64>,
    flows: Vec<Vec<Flow>>,
    distances: Vec<i64>,
    /// The flow by which each position was reached, and the position that it would leave.
    arrivals: Vec<(Flow, Option<usize>)>,
    frontier: Vec<usize>,
    settled: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Row {
    start: usize,
    end: usize,
    size: i64,
}

#[derive(Clone, Copy, Default)]
struct Flow {
    row: usize,
    cost: i64,
    amount: i64,
}

enum Augmented {
    Sent(i64),
    /// The row cannot be placed.
    NoPath,
    /// Going on could raise a price out of range.
    TooDear,
}

/// `base + cost + price`, unchecked in release builds.
#[inline(always)]
fn path_length(base: i64, cost: Fixed, price: Fixed) -> i64 {
    debug_assert!(base.abs() <= 3 * INFINITE && (0..=LARGE).contains(&price));
    base.wrapping_add(plus(cost, price))
}

impl Transport {
    pub fn reset(&mut self, rooms: &[i64]) {
        self.climb = 0;
        self.rows.clear();
        self.cells.clear();
        self.spare.clear();
        self.spare.extend(rooms);
        self.prices.clear();
        self.prices.resize(rooms.len(), 0);
        self.distances.resize(rooms.len(), UNSEEN);
        self.arrivals.resize(rooms.len(), Default::default());
        self.flows.resize(rooms.len(), Vec::new());
        for flows in &mut self.flows {
            flows.clear();
        }
        self.work += Work(20.0 + rooms.len() as f64);
    }

    pub fn take_room(&mut self, position: usize, size: i64) {
        self.spare[position] -= size;
    }

    /// Adds a unit with its cost at each position, of which it now pays `paid[position]` per unit of size.
    #[inline]
    pub fn add_row(&mut self, size: i64, costs: impl ExactSizeIterator<Item = (usize, i64)>, paid: &[i64]) {
        let start = self.cells.len();
        let per_size = |cost: i64| if size == 1 { cost } else { cost.div_euclid(size) };
        if size > 0 {
            // Every cell is written and only the open ones are kept, which spares a branch that is hard to predict.
            self.cells.resize(start + costs.len(), (0, 0));
            let mut end = start;
            for (position, cost) in costs {
                self.cells[end] = (position, plus(per_size(cost.min(LARGE)), negated(paid[position])));
                end = next_if(end, cost < LARGE);
            }
            self.cells.truncate(end);
            self.rows.push(Row { start, end: self.cells.len(), size });
        }
        self.work += Work(10.0 + 3.0 * (self.cells.len() - start) as f64);
    }

    /// Finds the least optimal prices, or stops short where they would be out of range. Returns false if the rows
    /// cannot all be placed.
    pub fn solve(&mut self, control: &Control) -> Result<bool, Stopped> {
        for row in 0..self.rows.len() {
            if row % 32 == 31 {
                control.check()?;
            }
            let mut left = self.rows[row].size;
            while left > 0 {
                match self.augment(row, left) {
                    Augmented::Sent(amount) => left -= amount,
                    Augmented::NoPath => return Ok(false),
                    Augmented::TooDear => return Ok(true),
                }
            }
        }
        Ok(true)
    }

    /// Sends as much of `row` as it can along a shortest path.
    fn augment(&mut self, row: usize, wanted: i64) -> Augmented {
        let Row { start, end, .. } = self.rows[row];
        let priced = |&&(position, cost): &&(usize, i64)| path_length(0, cost, self.prices[position]);
        let Some(&(position, cost)) = self.cells[start..end].iter().min_by_key(priced) else {
            return Augmented::NoPath;
        };
        if self.spare[position] > 0 {
            let amount = wanted.min(self.spare[position]);
            self.spare[position] -= amount;
            self.deliver(position, Flow { row, cost, amount });
            return Augmented::Sent(amount);
        }
        self.relax(Flow { row, cost: 0, amount: wanted }, None, 0);
        let (shortest, mut augmented) = (cost + self.prices[position], Augmented::NoPath);
        while let Some(nearest) =
            (0..self.frontier.len()).min_by_key(|&index| self.distances[self.frontier[index]])
        {
            let position = self.frontier.swap_remove(nearest);
            let distance = self.distances[position];
            self.settled.push(position);
            if distance - shortest > LARGE - self.climb {
                augmented = Augmented::TooDear;
                break;
            }
            if self.spare[position] > 0 {
                self.climb += distance - shortest;
                for &at in &self.settled {
                    self.prices[at] += distance - self.distances[at];
                }
                augmented = Augmented::Sent(self.send(position));
                break;
            }
            for index in 0..self.flows[position].len() {
                let flow = self.flows[position][index];
                self.relax(flow, Some(position), distance - flow.cost - self.prices[position]);
            }
        }
        for at in self.frontier.drain(..).chain(self.settled.drain(..)) {
            self.distances[at] = UNSEEN;
        }
        augmented
    }

    #[inline]
    fn relax(&mut self, flow: Flow, from: Option<usize>, base: i64) {
        let Row { start, end, .. } = self.rows[flow.row];
        for &(position, cost) in &self.cells[start..end] {
            let distance = path_length(base, cost, self.prices[position]);
            if distance < self.distances[position] {
                if self.distances[position] == UNSEEN {
                    self.frontier.push(position);
                }
                self.distances[position] = distance;
                self.arrivals[position] = (Flow { cost, ..flow }, from);
            }
        }
        self.work += Work(10.0 + 4.0 * (end - start) as f64);
    }

    /// A row has one flow to a position, or paths would carry ever smaller pieces of it.
    fn deliver(&mut self, position: usize, flow: Flow) {
        match self.flows[position].iter_mut().find(|old| old.row == flow.row) {
            Some(old) => old.amount += flow.amount,
            None => self.flows[position].push(flow),
        }
    }

    fn send(&mut self, target: usize) -> i64 {
        let path = || std::iter::successors(Some(target), |&position| self.arrivals[position].1);
        let amount =
            path().map(|position| self.arrivals[position].0.amount).fold(self.spare[target], i64::min);
        self.spare[target] -= amount;
        let mut next = Some(target);
        while let Some(position) = next {
            let (flow, from) = self.arrivals[position];
            self.deliver(position, Flow { amount, ..flow });
            if let Some(flows) = from.map(|from| &mut self.flows[from])
                && let Some(index) = flows.iter().position(|old| old.row == flow.row)
            {
                flows[index].amount -= amount;
                flows.retain(|flow| flow.amount > 0);
            }
            next = from;
        }
        amount
    }

    /// Raises the price of each full position half way to where a unit would leave it. The least optimal prices
    /// leave many ties, and ties stall the ascent.
    pub fn centre(&mut self) {
        for position in (0..self.prices.len()).filter(|&position| self.spare[position] == 0) {
            let margin = |flow: &Flow| {
                let Row { start, end, .. } = self.rows[flow.row];
                let others = self.cells[start..end].iter().filter(|cell| cell.0 != position);
                Some(
                    others.map(|&(at, cost)| cost + self.prices[at]).min()?
                        - flow.cost
                        - self.prices[position],
                )
            };
            self.prices[position] += self.flows[position].iter().filter_map(margin).min().unwrap_or(0) / 2;
        }
        self.work += Work(2.0 * self.cells.len() as f64);
    }
}
