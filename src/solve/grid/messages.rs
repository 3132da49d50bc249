//! A bound for any links: TRW-S with a transform for each message, and prices for capacities.

use std::borrow::Cow;

use fearless_simd::dispatch;

use super::area::Area;
use super::prices::Prices;
use super::transform::{Passage, Transformer};
use super::view::{Choices, Grid};
use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::solve::arithmetic::{Fixed, INFINITE, LARGE, Scale, add_to, least, minus, plus, settled};
use crate::solve::driver::trws::{self, Ends, Messenger};
use crate::solve::driver::{Control, End, Incumbent, Stopped, Work};
use crate::solve::instance::Domains;

/// The messages to one node add up to at most this. Lowering a message leaves no term negative.
const MOST_MESSAGES: Fixed = LARGE / 8;

/// A node's lists are packed once more than one in this many of its positions is dropped.
const PACKED_ONE_IN: usize = 4;

/// Until there is a layout, the gap is taken to be this share of the bound.
const GUESSED_GAP: f64 = 0.2;

#[derive(Clone)]
pub(crate) struct Messages<'a> {
    pub(super) grid: &'a Grid<'a>,
    scale: Scale,
    /// A dropped position costs `INFINITE`.
    pub(super) nodes: Vec<Choices<'a>>,
    /// For each pair, a message to the node that a pass will visit first.
    messages: Vec<Vec<Fixed>>,
    prices: Option<Prices>,
    constant: Fixed,
    /// The highest bound of any pass.
    best: Fixed,
    /// A layout by the last beliefs, which may leave units out.
    pub layout: Vec<Option<usize>>,
    /// Work done since it was last taken.
    pub work: Work,
}

/// One pass over the messages.
struct Pass<'a, 'b, 'c> {
    of: &'b mut Messages<'a>,
    transformer: &'b mut Transformer<'c>,
    /// A pass back chooses a layout, and drops the positions whose belief is more than this above the least.
    slack: Fixed,
    bound: i128,
    /// Whether it has lowered a message, so that its bound may be below the last one's.
    has_lowered: bool,
    beliefs: Vec<Fixed>,
    values: Vec<Fixed>,
    spare: Vec<i64>,
}

impl<'a> Messages<'a> {
    pub fn new(grid: &'a Grid<'a>, control: &Control) -> Result<Self, Stopped> {
        grid.find_rates(control)?;
        let is_rounded = grid.pairs.iter().any(|pair| pair.rates(0).is_some_and(|rates| rates.divisor > 1));
        let scale = if is_rounded { Scale::whole(grid.instance) } else { Scale::fine(grid.instance) };
        let choices = |node| control.check().map(|()| grid.choices(node, scale));
        let nodes: Vec<Choices> = (0..grid.units.len()).map(choices).collect::<Result<_, _>>()?;
        Ok(Self {
            grid,
            scale,
            messages: grid.pairs.iter().map(|pair| vec![0; nodes[pair.nodes[0]].costs.len()]).collect(),
            prices: grid.instance.has_capacities().then(|| Prices::new(grid.rooms.len())),
            constant: grid.constant(scale),
            best: 0,

            layout: grid.placed(),
            work: Work::ZERO,
            nodes,
        })
    }

    /// Moves the prices, passes there and back, and drops the positions that are in no layout below the cutoff.
    pub fn tighten(&mut self, incumbent: &Incumbent, control: &Control) -> Result<(), End> {
        let limit = self.scale.limit(incumbent.cutoff);
        if let Some(prices) = &mut self.prices {
            let gap = (limit - self.best) as f64;
            let gap = if incumbent.layout.is_some() { gap } else { gap.min(GUESSED_GAP * self.best as f64) };
            prices.step(self.grid, gap / self.nodes.len().max(1) as f64);
            self.work += Work(5.0 * self.grid.rooms.len() as f64);
        }
        let transformer = &mut Transformer::new(self.grid, self.scale, control);
        let bound = self.pass(None, limit, transformer)?;
        // On the way back the bound only rises, and each belief is then a term of the total.
        let slack = (i128::from(limit) - bound).min(LARGE.into()) as Fixed;
        self.pass(Some(slack), limit, transformer).map(drop)
    }

    /// It goes back if it has a `slack`, and else forward.
    fn pass(
        &mut self,
        slack: Option<Fixed>,
        limit: Fixed,
        transformer: &mut Transformer,
    ) -> Result<i128, End> {
        let bound =
            i128::from(self.constant) - self.prices.as_ref().map_or(0, |prices| i128::from(prices.refund));
        let (beliefs, values, spare) = (Vec::new(), Vec::new(), self.grid.rooms.clone());
        let mut pass = Pass {
            of: self,
            transformer,
            slack: slack.unwrap_or(LARGE),
            bound,
            has_lowered: false,
            beliefs,
            values,
            spare,
        };
        trws::pass(&mut pass, slack.is_none())?;
        let bound = pass.bound;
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
            let size = self.grid.instance.sizes[self.grid.units[node]];
            for (belief, &position) in beliefs.iter_mut().zip(area.positions.iter()) {
                *belief = plus(*belief, prices[position] * size);
            }
        }
        for &(pair, _) in &self.grid.ends[node] {
            add_to(beliefs, &self.messages[pair]);
        }
        let taken = least(beliefs);
        for belief in beliefs {
            *belief = settled(minus(*belief, taken));
        }
        taken
    }

    fn drop_above(&mut self, node: usize, slack: Fixed, beliefs: &mut Vec<Fixed>) {
        let (Choices { area, costs }, mut dropped) = (&mut self.nodes[node], 0);
        for (cost, belief) in costs.iter_mut().zip(beliefs.iter_mut()).filter(|entry| *entry.1 > slack) {
            (*cost, *belief) = (INFINITE, INFINITE);
            dropped += 1;
        }
        if dropped * PACKED_ONE_IN > costs.len() {
            *area = Area::new(Cow::Owned(packed(&area.positions, beliefs)), self.grid.lattice);
            *costs = packed(costs, beliefs);
            for &(pair, _) in &self.grid.ends[node] {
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
        let (grid, unit) = (self.grid, self.grid.units[node]);
        let mut decided = Vec::new();
        values.clear();
        values.extend_from_slice(beliefs);
        for &(pair, _) in grid.ends[node].iter().filter(|end| end.1 == 0) {
            let Some(at) = self.layout[grid.units[grid.pairs[pair].nodes[1]]] else { continue };
            decided.push((&grid.pairs[pair], at));
            for (value, &message) in values.iter_mut().zip(&self.messages[pair]) {
                *value = if *value < LARGE { minus(*value, message) } else { INFINITE };
            }
        }
        let (mut best, mut chosen, size) = (LARGE, None, grid.instance.sizes[unit]);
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

    /// No layout that is left costs less.
    pub fn bound(&self) -> Cost {
        self.scale.total(self.best)
    }

    /// The positions that are left.
    pub fn domains(&self) -> Domains {
        let mut domains: Domains = self.grid.domains.clone();
        for (&unit, Choices { area, costs }) in self.grid.units.iter().zip(&self.nodes) {
            if costs.len() < domains[unit].len() || costs.iter().any(|&cost| cost >= LARGE) {
                domains[unit] = packed(&area.positions, costs).into();
            }
        }
        domains
    }

    /// What those take at most.
    pub fn bytes_of_domains(&self) -> Bytes {
        Bytes((size_of::<usize>() * self.nodes.iter().map(|node| node.costs.len()).sum::<usize>()) as f64)
    }

    /// The cells that tables over those positions would have.
    pub fn cells(&self) -> f64 {
        let mut counts = vec![1; self.layout.len()];
        for (&unit, node) in self.grid.units.iter().zip(&self.nodes) {
            counts[unit] = node.costs.iter().filter(|&&cost| cost < LARGE).count();
        }
        self.grid.instance.cells_by(|unit| counts[unit])
    }

    pub fn bytes(&self) -> Bytes {
        let lists =
            self.nodes.iter().map(|node| 2 * node.costs.len()).chain(self.messages.iter().map(Vec::len));
        let prices = self.prices.as_ref().map_or(0, |prices| 2 * prices.prices.len());
        Bytes((size_of::<Fixed>() * (lists.map(|length| length + 8).sum::<usize>() + prices)) as f64)
    }
}

impl Messenger for Pass<'_, '_, '_> {
    fn node_count(&self) -> usize {
        self.of.nodes.len()
    }

    fn ends(&self, node: usize) -> &Ends {
        &self.of.grid.ends[node]
    }

    fn collect(&mut self, node: usize, is_forward: bool) -> Result<(), End> {
        let Self { of, transformer, beliefs, .. } = self;
        let taken = dispatch!(transformer.level, _ => of.believe(node, beliefs));
        if taken >= LARGE {
            return Err(End::Closed);
        }
        self.bound += i128::from(taken);
        if !is_forward {
            of.drop_above(node, if self.has_lowered { LARGE } else { self.slack }, beliefs);
            of.choose(node, beliefs, &mut self.values, &mut self.spare, transformer);
            if let Some(prices) = &mut of.prices {
                prices.load(
                    of.grid.instance.sizes[of.grid.units[node]],
                    &of.nodes[node].area.positions,
                    beliefs,
                );
            }
        }
        of.work += Work(200.0 + (beliefs.len() * (3 + of.grid.ends[node].len())) as f64);
        Ok(())
    }

    fn send(&mut self, node: usize, side: usize, shares: usize) -> Result<(), End> {
        dispatch!(self.transformer.level, _ => self.transform(node, side, shares))
    }

    /// A node that passes all of its belief to its one parent makes the pass exact on a tree.
    fn shares(&self, ahead: usize, behind: usize, is_forward: bool) -> usize {
        if is_forward && self.of.grid.is_forest { 1 } else { ahead.max(behind) }
    }
}

impl Pass<'_, '_, '_> {
    #[inline(always)]
    fn transform(&mut self, node: usize, side: usize, shares: usize) -> Result<(), End> {
        let (Messages { grid, nodes, messages, .. }, beliefs, values) =
            (&mut *self.of, &mut self.beliefs, &mut self.values);
        let mut has_lowered = false;
        divide(beliefs, shares as Fixed);
        for &(index, _) in grid.ends[node].iter().filter(|end| end.1 == side) {
            let (pair, message) = (&grid.pairs[index], &mut messages[index]);
            let other = pair.nodes[1 - side];
            values.clear();
            let given =
                |(&part, &got): (&Fixed, &Fixed)| if part < LARGE { minus(part, got) } else { INFINITE };
            values.extend(beliefs.iter().zip(message.iter()).map(given));
            let (from, to) = (&nodes[node].area, &nodes[other].area);
            self.transformer.apply(Passage { pair, side, from, values, to }, message)?;
            let (taken, most) = (least(message), MOST_MESSAGES / grid.ends[other].len() as Fixed);
            if taken >= LARGE {
                return Err(End::Closed);
            }
            for value in message.iter_mut() {
                has_lowered |= (*value < LARGE) & (minus(*value, taken) > most);
                *value = if *value < LARGE { minus(*value, taken).min(most) } else { INFINITE };
            }
            self.bound += i128::from(taken);
        }
        self.has_lowered |= has_lowered;
        Ok(())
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
