//! Capacities as prices. A price moves `price * (room - load)`, which no allowed placement makes negative, out of
//! sight; it is kept so that it can be brought back.

use super::Network;
use crate::solve::arithmetic::{Fixed, INFINITE, LARGE, Transport, shifted};
use crate::solve::driver::{Control, End, Stopped};
use crate::solve::instance::{Instance, UNLIMITED};

/// What all prices together may add to or take from a term.
const PRICE_TOTAL: i64 = 1 << 55;

/// The highest price at which no product with a size or a room can overflow.
pub(super) fn ceiling(instance: &Instance) -> i64 {
    let largest = instance
        .rooms
        .iter()
        .filter(|&&room| room != UNLIMITED)
        .chain(&instance.sizes)
        .copied()
        .fold(1, i64::max);
    PRICE_TOTAL / (instance.rooms.len() + instance.sizes.len()) as i64 / largest
}

/// What a unit pays for a change in a star price. Those stay between zero and the `ceiling`, so only debug builds
/// check the product.
#[inline(always)]
fn charge(change: i64, size: i64) -> Fixed {
    debug_assert!((change * size).abs() <= PRICE_TOTAL);
    change.wrapping_mul(size)
}

impl Network {
    /// Sets the prices that the assignment of all units to positions calls for.
    pub(super) fn price_positions(
        &mut self,
        transport: &mut Transport,
        control: &Control,
    ) -> Result<(), End> {
        if !self.has_room_by_count() {
            return Err(End::Closed);
        }
        transport.reset(&self.rooms);
        for node in &self.nodes {
            transport.add_row(
                node.size,
                node.positions.iter().copied().zip(node.costs.iter().copied()),
                &self.prices,
            );
        }
        if !transport.solve(control)? {
            return Err(End::Closed);
        }
        transport.centre();
        let ceiling = self.price_ceiling;
        let changes = &mut transport.prices;
        self.lower_bound -= reprice(&mut self.prices, changes, ceiling, |position| self.rooms[position]);
        let mut gain = 0;
        for node in &mut self.nodes {
            for (cost, &position) in node.costs.iter_mut().zip(&node.positions) {
                *cost = shifted(*cost, changes[position] * node.size);
            }
            let least = node.costs.iter().copied().min().unwrap_or(INFINITE);
            for cost in &mut node.costs {
                *cost = shifted(*cost, -least);
            }
            gain = if gain.max(least) < LARGE { gain + least } else { INFINITE };
        }
        self.work += std::mem::take(&mut transport.work);
        self.raise_lower_bound(gain)?;
        for index in 0..self.nodes.len() {
            self.level_node(index)?;
        }
        Ok(())
    }

    /// Prices let a unit split among positions. This is the simplest check that does not: however large the k-th
    /// largest unit is, there must be k places of that size.
    fn has_room_by_count(&self) -> bool {
        let mut sizes: Vec<i64> = self.nodes.iter().map(|node| node.size).filter(|&size| size > 1).collect();
        sizes.sort_unstable();
        let places = |size: i64| self.rooms.iter().map(|room| room / size).fold(0, i64::saturating_add);
        (0..sizes.len())
            .filter(|&index| index == 0 || sizes[index - 1] < sizes[index])
            .all(|index| places(sizes[index]) >= (sizes.len() - index) as i64)
    }

    /// For each position of a node, prices the positions that its neighbours would then compete for. On a complete
    /// graph this is dual ascent on the first-level RLT relaxation. The node must `collect` next.
    pub(super) fn price_stars(
        &mut self,
        index: usize,
        transport: &mut Transport,
        control: &Control,
    ) -> Result<(), Stopped> {
        let count = self.rooms.len();
        if self.nodes[index].ends.len() < 2 || !self.stars {
            return Ok(());
        }
        let ceiling = self.price_ceiling;
        let mut all_prices = std::mem::take(&mut self.nodes[index].star_prices);
        all_prices.resize(self.nodes[index].positions.len() * count, 0);
        for (value, prices) in all_prices.chunks_exact_mut(count).enumerate() {
            let node = &self.nodes[index];
            if node.costs[value] >= LARGE {
                continue;
            }
            transport.reset(&self.rooms);
            transport.take_room(node.positions[value], node.size);
            for &(pair, side) in &node.ends {
                let other = &self.nodes[self.pairs[pair].nodes[1 - side]];
                transport.add_row(
                    other.size,
                    other.positions.iter().copied().zip(self.pairs[pair].line(side, value)),
                    prices,
                );
            }
            if !transport.solve(control)? {
                self.nodes[index].costs[value] = INFINITE;
                continue;
            }
            let changes = &mut transport.prices;
            let room = |at: usize| self.rooms[at] - if at == node.positions[value] { node.size } else { 0 };
            let refund = reprice(prices, changes, ceiling, room);
            if changes.iter().all(|&change| change == 0) {
                continue;
            }
            for &(pair, side) in &node.ends {
                let pair = &mut self.pairs[pair];
                let other = &self.nodes[pair.nodes[1 - side]];
                let (start, step) = pair.line_layout(side, value);
                for (cell, &position) in pair.table[start..].iter_mut().step_by(step).zip(&other.positions) {
                    *cell = shifted(*cell, charge(changes[position], other.size));
                }
            }
            self.nodes[index].costs[value] -= refund;
        }
        self.nodes[index].star_prices = all_prices;
        self.work += std::mem::take(&mut transport.work);
        Ok(())
    }

    /// Takes the room of a node that has one position left, and turns what its star prices hid into ordinary prices.
    pub(super) fn occupy(&mut self, index: usize, gone: &[bool]) -> Result<(), End> {
        let node = &mut self.nodes[index];
        let (position, size, star) = (node.positions[0], node.size, std::mem::take(&mut node.star_prices));
        let mut linked = vec![false; self.nodes.len()];
        for &(pair, side) in &self.nodes[index].ends {
            linked[self.pairs[pair].nodes[1 - side]] = true;
        }
        let (count, limited) = (self.rooms.len(), self.rooms[position] != UNLIMITED);
        if limited {
            self.rooms[position] -= size;
        }
        let room = self.rooms[position];
        if room < 0 {
            return Err(End::Closed);
        }
        for (price, more) in self.prices.iter_mut().zip(&star) {
            *price += more;
        }
        for (other, node) in self.nodes.iter_mut().enumerate().filter(|&(other, _)| !gone[other]) {
            for (value, (cost, &at)) in node.costs.iter_mut().zip(&node.positions).enumerate() {
                if at == position && node.size > room {
                    *cost = INFINITE;
                } else if !linked[other] {
                    let paid = star.get(at).map_or(0, |price| price * node.size);
                    let freed =
                        node.star_prices.get(value * count + position).map_or(0, |price| price * size);
                    *cost = shifted(*cost, paid + freed);
                }
            }
        }
        Ok(())
    }
}

/// Makes `wanted` the prices, leaves the changes in its place, and returns the change in `price * room`.
fn reprice(prices: &mut [i64], wanted: &mut [i64], ceiling: i64, room: impl Fn(usize) -> i64) -> i64 {
    let mut total = 0;
    for (position, (price, wanted)) in prices.iter_mut().zip(wanted).enumerate() {
        if *price | *wanted != 0 {
            let new = ceiling.min(*wanted);
            (*wanted, *price) = (new - *price, new);
            total += *wanted * room(position);
        }
    }
    total
}
