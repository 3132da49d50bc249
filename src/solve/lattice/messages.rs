//! A bound for any links: sequential tree-reweighted message passing (TRW-S), with a transform for each message.
//!
//! A pass visits the nodes in turn. A node's *belief* is its own cost, its prices and the messages to it. It gives a
//! share of that to each pair ahead, which sends on the least that it then costs at each position of its other node.
//! Every layout's total is then the sum of the minima taken out, and of terms that are all at least zero. That
//! holds whatever the messages were before, so the sum is a lower bound.

use std::borrow::Cow;

use fearless_simd::dispatch;

use super::area::Area;
use super::floor::{Choices, Floor};
use super::prices::Prices;
use super::scale::{LARGE, Scale, add_to, least, minus, plus, settled};
use super::transform::{Passage, Transformer};
use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::solve::bound::{End, Fixed, INFINITE};
use crate::solve::control::{Control, Stopped};
use crate::solve::incumbent::Incumbent;
use crate::solve::instance::Domains;
use crate::solve::work::Work;

/// The messages to one node add up to at most this. Lowering a message leaves no term negative.
const MOST_MESSAGES: Fixed = LARGE / 8;

/// A node's lists are packed once more than one in this many of its positions is dropped.
const PACKED_ONE_IN: usize = 4;

/// Until there is a layout, the gap is taken to be this share of the bound.
const GUESSED_GAP: f64 = 0.2;

#[derive(Clone)]
pub(in crate::solve) struct Messages<'a> {
    pub(super) floor: &'a Floor<'a>,
    scale: Scale,
    /// A dropped position costs `INFINITE`.
    pub(super) nodes: Vec<Choices<'a>>,
    /// For each pair, a message to the node that a pass will visit first.
    messages: Vec<Vec<Fixed>>,
    prices: Option<Prices>,
    constant: Fixed,
    /// The highest bound of any pass.
    best: Fixed,
    /// Whether this pass has lowered a message, so that its bound may be below the last one's.
    has_lowered: bool,
    /// A layout by the last beliefs, which may leave units out.
    pub layout: Vec<Option<usize>>,
    /// Work done since it was last taken.
    pub work: Work,
}

#[derive(Clone, Copy)]
enum Pass {
    Forward,
    /// Drops the positions whose belief is more than `slack` above the least, and chooses a layout.
    Backward {
        slack: Fixed,
    },
}

impl<'a> Messages<'a> {
    pub fn new(floor: &'a Floor<'a>, control: &Control) -> Result<Self, Stopped> {
        floor.fit_rates(control)?;
        let is_rounded =
            floor.pairs.iter().any(|pair| pair.costs[0].rates().is_some_and(|rates| rates.divisor > 1));
        let scale = if is_rounded { Scale::whole(floor.instance) } else { Scale::fine(floor.instance) };
        let choices = |node| control.check().map(|()| floor.choices(node, scale));
        let nodes: Vec<Choices> = (0..floor.units.len()).map(choices).collect::<Result<_, _>>()?;
        Ok(Self {
            floor,
            scale,
            messages: floor.pairs.iter().map(|pair| vec![0; nodes[pair.nodes[0]].costs.len()]).collect(),
            prices: floor.instance.has_capacities().then(|| Prices::new(floor.rooms.len())),
            constant: floor.constant(scale),
            best: 0,
            has_lowered: false,
            layout: floor.placed(),
            work: Work::ZERO,
            nodes,
        })
    }

    /// Moves the prices, passes there and back, and drops the positions that are in no layout below the cutoff.
    pub fn tighten(&mut self, incumbent: &Incumbent, control: &Control) -> Result<(), End> {
        let limit = self.scale.limit(incumbent.cutoff);
        if let Some(prices) = &mut self.prices {
            let gap = (limit - self.best) as f64;
            let gap =
                if incumbent.placement.is_some() { gap } else { gap.min(GUESSED_GAP * self.best as f64) };
            prices.step(self.floor, gap / self.nodes.len().max(1) as f64);
            self.work += Work(5.0 * self.floor.rooms.len() as f64);
        }
        let transformer = &mut Transformer::new(self.floor, self.scale, control);
        let bound = self.pass(Pass::Forward, limit, transformer)?;
        // On the way back the bound only rises, and each belief is then a term of the total.
        let slack = (i128::from(limit) - bound).min(LARGE.into()) as Fixed;
        self.pass(Pass::Backward { slack }, limit, transformer).map(drop)
    }

    fn pass(&mut self, pass: Pass, limit: Fixed, transformer: &mut Transformer) -> Result<i128, End> {
        let floor = self.floor;
        let mut bound =
            i128::from(self.constant) - self.prices.as_ref().map_or(0, |prices| i128::from(prices.refund));
        let (mut beliefs, mut values, mut spare) = (Vec::new(), Vec::new(), floor.rooms.clone());
        self.has_lowered = false;
        for step in 0..self.nodes.len() {
            let (node, side) = match pass {
                Pass::Forward => (step, 0),
                Pass::Backward { .. } => (self.nodes.len() - 1 - step, 1),
            };
            let taken = dispatch!(transformer.level, _ => self.believe(node, &mut beliefs));
            if taken >= LARGE {
                return Err(End::Closed);
            }
            if let Pass::Backward { slack } = pass {
                self.drop_above(node, if self.has_lowered { LARGE } else { slack }, &mut beliefs);
                self.choose(node, &beliefs, &mut values, &mut spare, transformer);
                if let Some(prices) = &mut self.prices {
                    prices.load(
                        floor.instance.sizes[floor.units[node]],
                        &self.nodes[node].area.positions,
                        &beliefs,
                    );
                }
            }
            bound += i128::from(taken)
                + dispatch!(transformer.level, _ => self.send(node, side, &mut beliefs, &mut values, transformer))?;
            self.work += Work(200.0 + (beliefs.len() * (3 + floor.ends[node].len())) as f64);
        }
        self.work += std::mem::take(&mut transformer.work);
        if bound > limit.into() || self.constant >= LARGE {
            return Err(End::Closed);
        }
        self.best = bound.max(self.best.into()) as Fixed;
        if self.best > limit { Err(End::Closed) } else { Ok(bound) }
    }

    /// Sets `beliefs` to the node's, less the least of them, which it returns.
    #[inline(always)]
    fn believe(&self, node: usize, beliefs: &mut Vec<Fixed>) -> Fixed {
        let Choices { area, costs } = &self.nodes[node];
        beliefs.clone_from(costs);
        if let Some(Prices { prices, .. }) = &self.prices {
            let size = self.floor.instance.sizes[self.floor.units[node]];
            for (belief, &position) in beliefs.iter_mut().zip(area.positions.iter()) {
                *belief = plus(*belief, prices[position] * size);
            }
        }
        for &(pair, _) in &self.floor.ends[node] {
            add_to(beliefs, &self.messages[pair]);
        }
        let taken = least(beliefs);
        for belief in beliefs {
            *belief = settled(minus(*belief, taken));
        }
        taken
    }

    /// Sends a message along each pair in which the node is on `side`. Returns the sum of the minima taken out.
    #[inline(always)]
    fn send(
        &mut self,
        node: usize,
        side: usize,
        beliefs: &mut [Fixed],
        values: &mut Vec<Fixed>,
        transformer: &mut Transformer,
    ) -> Result<i128, End> {
        let (floor, ends) = (self.floor, &self.floor.ends[node]);
        let ahead = ends.iter().filter(|end| end.1 == side).count();
        // A node that passes all of its belief to its one parent makes the pass exact on a tree.
        let shares = if side == 0 && floor.is_forest { 1 } else { ahead.max(ends.len() - ahead) };
        if ahead > 0 {
            divide(beliefs, shares as Fixed);
        }
        let (mut sum, mut has_lowered) = (0, false);
        for &(index, _) in ends.iter().filter(|end| end.1 == side) {
            let (pair, message) = (&floor.pairs[index], &mut self.messages[index]);
            let other = pair.nodes[1 - side];
            values.clear();
            let given =
                |(&part, &got): (&Fixed, &Fixed)| if part < LARGE { minus(part, got) } else { INFINITE };
            values.extend(beliefs.iter().zip(message.iter()).map(given));
            let (from, to) = (&self.nodes[node].area, &self.nodes[other].area);
            transformer.apply(Passage { pair, side, from, values, to }, message)?;
            let (taken, most) = (least(message), MOST_MESSAGES / floor.ends[other].len() as Fixed);
            if taken >= LARGE {
                return Err(End::Closed);
            }
            for value in message.iter_mut() {
                has_lowered |= (*value < LARGE) & (minus(*value, taken) > most);
                *value = if *value < LARGE { minus(*value, taken).min(most) } else { INFINITE };
            }
            sum += i128::from(taken);
        }
        self.has_lowered |= has_lowered;
        Ok(sum)
    }

    fn drop_above(&mut self, node: usize, slack: Fixed, beliefs: &mut Vec<Fixed>) {
        let (Choices { area, costs }, mut dropped) = (&mut self.nodes[node], 0);
        for (cost, belief) in costs.iter_mut().zip(beliefs.iter_mut()).filter(|entry| *entry.1 > slack) {
            (*cost, *belief) = (INFINITE, INFINITE);
            dropped += 1;
        }
        if dropped * PACKED_ONE_IN > costs.len() {
            *area = Area::new(Cow::Owned(packed(&area.positions, beliefs)), self.floor.lattice);
            *costs = packed(costs, beliefs);
            for &(pair, _) in &self.floor.ends[node] {
                self.messages[pair] = packed(&self.messages[pair], beliefs);
            }
            beliefs.retain(|&belief| belief < LARGE);
        }
    }

    /// Puts the node where it is best, by its beliefs with the true costs of the pairs to nodes already put.
    fn choose(
        &mut self,
        node: usize,
        beliefs: &[Fixed],
        values: &mut Vec<Fixed>,
        spare: &mut [i64],
        transformer: &Transformer,
    ) {
        let (floor, unit) = (self.floor, self.floor.units[node]);
        let mut decided = Vec::new();
        values.clear();
        values.extend_from_slice(beliefs);
        for &(pair, _) in floor.ends[node].iter().filter(|end| end.1 == 0) {
            let Some(at) = self.layout[floor.units[floor.pairs[pair].nodes[1]]] else { continue };
            decided.push((&floor.pairs[pair], at));
            for (value, &message) in values.iter_mut().zip(&self.messages[pair]) {
                *value = if *value < LARGE { minus(*value, message) } else { INFINITE };
            }
        }
        let (mut best, mut chosen, size) = (LARGE, None, floor.instance.sizes[unit]);
        for (&position, &value) in self.nodes[node].area.positions.iter().zip(values.iter()) {
            if value < best && spare[position] >= size {
                let links = decided.iter().map(|&(pair, at)| transformer.link(pair, 0, [position, at]));
                let total = links.fold(value, |sum, link| settled(plus(sum, link)));
                if total < best {
                    (best, chosen) = (total, Some(position));
                }
            }
        }
        if let Some(position) = chosen {
            spare[position] -= size;
        }
        self.layout[unit] = chosen;
    }

    /// How many units have a choice.
    pub fn free_units(&self) -> usize {
        self.nodes.len()
    }

    /// No layout that is left costs less.
    pub fn bound(&self) -> Cost {
        self.scale.total(self.best)
    }

    /// The positions that are left.
    pub fn domains(&self) -> Domains {
        let mut domains: Domains = self.floor.placed().into_iter().map(Vec::from_iter).collect();
        for (&unit, Choices { area, costs }) in self.floor.units.iter().zip(&self.nodes) {
            domains[unit] = packed(&area.positions, costs);
        }
        domains
    }

    /// The cells that tables over those positions would have.
    pub fn cells(&self) -> f64 {
        let mut counts = vec![1; self.layout.len()];
        for (&unit, node) in self.floor.units.iter().zip(&self.nodes) {
            counts[unit] = node.costs.iter().filter(|&&cost| cost < LARGE).count();
        }
        self.floor.instance.cells_by(|unit| counts[unit])
    }

    pub fn bytes(&self) -> Bytes {
        let lists =
            self.nodes.iter().map(|node| 2 * node.costs.len()).chain(self.messages.iter().map(Vec::len));
        let prices = self.prices.as_ref().map_or(0, |prices| 2 * prices.prices.len());
        Bytes((size_of::<Fixed>() * (lists.map(|length| length + 8).sum::<usize>() + prices)) as f64)
    }
}

/// Rounds down, and leaves what is forbidden so.
#[inline(always)]
fn divide(values: &mut [Fixed], shares: Fixed) {
    if (shares as u64).is_power_of_two() {
        for value in values {
            *value = if *value < LARGE { *value >> shares.ilog2() } else { INFINITE };
        }
    } else {
        for value in values.iter_mut().filter(|value| **value < LARGE) {
            *value /= shares;
        }
    }
}

/// The items whose marks are allowed.
fn packed<T: Copy>(items: &[T], marks: &[Fixed]) -> Vec<T> {
    let mut kept = Vec::with_capacity(marks.iter().filter(|&&mark| mark < LARGE).count());
    kept.extend(items.iter().zip(marks).filter(|entry| *entry.1 < LARGE).map(|entry| *entry.0));
    kept
}
