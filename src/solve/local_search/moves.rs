//! Where a unit may be tried next, and what it would cost there. Floats only steer.

use crate::base::audit;
use crate::base::bytes::Bytes;
use crate::geometry::lattice::Lattice;
use crate::problem::{ByOffset, Cost, PairCosts};
use crate::solve::driver::Control;
use crate::solve::instance::{Domains, Instance};

/// Off a lattice, each position has this many others listed as near, if there are so many positions. Among fewer, a move
/// to anywhere is as good.
const LISTED: usize = 32;
const LISTED_POSITIONS: std::ops::RangeInclusive<usize> = 256..=5000;

/// Steps along x and y, the eight shortest first.
#[rustfmt::skip]
const STEPS: [[i8; 2]; LISTED] = [
    [1, 0], [0, 1], [-1, 0], [0, -1], [1, 1], [-1, 1], [1, -1], [-1, -1],
    [2, 0], [0, 2], [-2, 0], [0, -2], [2, 1], [-2, 1], [2, -1], [-2, -1],
    [1, 2], [-1, 2], [1, -2], [-1, -2], [2, 2], [-2, 2], [2, -2], [-2, -2],
    [3, 0], [0, 3], [-3, 0], [0, -3], [3, 1], [-1, 3], [-3, -1], [1, -3],
];

/// A position, with its keys in the lattice.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub position: u32,
    keys: [u32; 2],
}

pub(crate) struct Moves<'a> {
    pub(super) instance: &'a Instance,
    pub(super) domains: &'a Domains,
    ties: Vec<Vec<Tie<'a>>>,
    /// Empty if the lattice has none.
    keys: Vec<[u32; 2]>,
    near: Near<'a>,
}

/// A link seen from one end.
pub(super) struct Tie<'a> {
    pub other: usize,
    costs: Reader<'a>,
    /// What a broken rule counts as.
    most: Cost,
}

enum Reader<'a> {
    Keyed(ByOffset<'a>),
    Plain(&'a PairCosts),
}

enum Near<'a> {
    Lattice(&'a Lattice),
    /// For each position, those to which the link that varies most costs least.
    Listed(Vec<[u32; LISTED]>),
    Unknown,
}

impl<'a> Moves<'a> {
    pub fn bytes(instance: &Instance) -> Bytes {
        Bytes((2 * instance.edges.len() * size_of::<Tie>() + 8 * instance.rooms.len()) as f64)
    }

    pub fn new(instance: &'a Instance, domains: &'a Domains, control: &Control) -> Self {
        let keys = instance.lattice().and_then(Lattice::keys).unwrap_or_default();
        let tie = |arc: &'a crate::solve::instance::Arc| Tie {
            other: arc.other,
            costs: arc
                .costs
                .as_offsets()
                .filter(|_| !keys.is_empty())
                .map_or(Reader::Plain(&arc.costs), Reader::Keyed),
            most: arc.costs.extent().most.saturating_add(instance.most - instance.least + 1),
        };
        let ties = instance.arcs.iter().map(|arcs| arcs.iter().map(tie).collect()).collect();
        let near = instance
            .lattice()
            .map(Near::Lattice)
            .or_else(|| listed(instance, control))
            .unwrap_or(Near::Unknown);
        Self { instance, domains, ties, keys, near }
    }

    #[inline(always)]
    pub(super) fn spot(&self, position: usize) -> Spot {
        Spot { position: position as u32, keys: self.keys.get(position).copied().unwrap_or_default() }
    }

    #[inline(always)]
    pub(super) fn ties(&self, unit: usize) -> &[Tie<'a>] {
        &self.ties[unit]
    }

    /// What a unit and its links cost where the units stand.
    #[inline(always)]
    pub(super) fn cost(&self, unit: usize, spots: &[Spot]) -> f64 {
        audit::touch(1 + self.ties[unit].len());
        let here = spots[unit];
        let mut sum = self.instance.units[unit][here.position as usize] as f64;
        for tie in &self.ties[unit] {
            let there = spots[tie.other];
            let cost = match tie.costs {
                Reader::Keyed(ByOffset { codes, values, reversed }) => {
                    let keys = [here.keys[usize::from(reversed)], there.keys[usize::from(!reversed)]];
                    values[codes[keys[0] as usize + keys[1] as usize] as usize]
                }
                Reader::Plain(costs) => costs.at(here.position as usize, there.position as usize),
            };
            sum += cost.min(tie.most) as f64;
        }
        sum
    }

    /// The position at a `step`, below 32, from another; the first 8 are the nearest. On a lattice it is stretched
    /// by `stride`.
    #[inline(always)]
    pub(super) fn step(&self, from: usize, step: usize, stride: isize) -> Option<usize> {
        match &self.near {
            Near::Lattice(lattice) => {
                let [x, y] = STEPS[step];
                lattice.shifted(from, [isize::from(x) * stride, isize::from(y) * stride, 0])
            }
            Near::Listed(lists) => Some(lists[from][step] as usize),
            Near::Unknown => None,
        }
    }

    /// Whether costs by offset are read by key, which is quicker.
    pub(super) fn has_keys(&self) -> bool {
        !self.keys.is_empty()
    }

    /// Whether steps lead anywhere.
    pub(super) fn has_steps(&self) -> bool {
        !matches!(self.near, Near::Unknown)
    }
}

fn listed<'a>(instance: &Instance, control: &Control) -> Option<Near<'a>> {
    let count = Some(instance.rooms.len()).filter(|count| LISTED_POSITIONS.contains(count))?;
    let costs = &instance.edges.iter().max_by_key(|edge| edge.costs.extent().range())?.costs;
    let list = |from: usize| {
        control.check().ok()?;
        let mut others: Vec<_> =
            (0..count).filter(|&to| to != from).map(|to| (costs.at(from, to), to as u32)).collect();
        others.select_nth_unstable(LISTED - 1);
        others[..LISTED].sort_unstable();
        Some(std::array::from_fn(|index| others[index].1))
    };
    Some(Near::Listed((0..count).map(list).collect::<Option<_>>()?))
}
