//! A problem as flows and distances.

use super::fit::{Distances, Fitted, SIGNS, scaled};
use super::row::MOST_SEARCHED;
use crate::base::bytes::Bytes;
use crate::problem::{Cost, Extent};
use crate::solve::driver::{Control, Solver};
use crate::solve::instance::{Domains, Instance, Placement};
use crate::solve::method::Method;

/// With more positions, a step of the tabu search is too slow for it to be the best heuristic.
const MOST_POSITIONS: usize = 1000;
/// What the flows and a generation's searches hold for each pair of positions.
const PAIR_BYTES: Bytes = Bytes(200.0);

/// No unit's own cost and links come to more than `2^bits`, in magnitude. The search adds up more of them than the
/// heuristic does, and the bound has wider numbers than either.
const SEARCH_BITS: u32 = 23;
const TABU_BITS: u32 = 26;
const BOUND_BITS: u32 = 40;

/// A layout's total, scaled, is at least `constant` plus its own costs plus each pair's flows times their distances.
/// It is exactly that if the links are exact multiples of a distance and the numbers are small enough.
///
/// Each matrix has a row and a column for every position. Units past the real ones stand for the empty positions.
#[derive(Clone)]
pub(crate) struct Flows {
    pub(super) units: usize,
    pub(super) positions: Vec<usize>,
    /// `None` where a unit may not stand.
    pub(super) own: Vec<Option<i64>>,
    /// The part that is the same both ways, and then the other if there is one.
    pub(super) parts: Vec<Part>,
    constant: i128,
    scale: i32,
    is_exact: bool,
    grain: Cost,
    least: Cost,
}

#[derive(Clone)]
pub(super) struct Part {
    pub flows: Vec<i64>,
    pub distances: Vec<i64>,
}

impl Flows {
    /// The view, if the problem has this form and so many units are linked that no order helps.
    pub fn dense(solver: Solver, domains: &Domains) -> Option<Self> {
        let (instance, links) = (solver.instance, solver.instance.edges.len());
        let units = instance.arcs.iter().filter(|arcs| !arcs.is_empty()).count();
        let is_dense =
            links > units && links as f64 >= solver.tuning.qap_density * (units * (units - 1) / 2) as f64;
        (is_dense && instance.has_capacities() && solver.suits(Method::GilmoreLawler))
            .then(|| Self::of(instance, domains, solver.working_memory(), solver.control))?
    }

    /// With the searches on them.
    pub fn bytes(&self) -> Bytes {
        PAIR_BYTES * self.positions.len().pow(2) as f64
    }

    /// In numbers small enough for the heuristic, and for the search if that applies.
    pub(super) fn of(
        instance: &Instance,
        domains: &Domains,
        memory: Bytes,
        control: &Control,
    ) -> Option<Self> {
        let fits = |positions: &Vec<usize>| PAIR_BYTES * positions.len().pow(2) as f64 <= memory;
        let positions = single_positions(instance, domains).filter(fits)?;
        let bits = if positions.len() <= MOST_SEARCHED { SEARCH_BITS } else { TABU_BITS };
        Self::within(instance, domains, positions, bits, control)
    }

    /// The same problem with next to no rounding, for the bound; `None` if this will do.
    pub(super) fn fine(&self, instance: &Instance, domains: &Domains, control: &Control) -> Option<Self> {
        if self.is_exact {
            return None;
        }
        Self::within(instance, domains, self.positions.clone(), BOUND_BITS, control)
    }

    fn within(
        instance: &Instance,
        domains: &Domains,
        positions: Vec<usize>,
        bits: u32,
        control: &Control,
    ) -> Option<Self> {
        let mut distances = Distances::new(instance, &positions)?;
        let weight = |unit: usize| {
            let links = instance.arcs[unit].iter().map(|arc| i128::from(arc.costs.extent().range()));
            links.sum::<i128>() + i128::from(Extent::of(&instance.units[unit]).range())
        };
        // Each of the two parts can come to a link's range, and rounding can double a flow.
        let finest = bits as i32 - 3 - (0..domains.len()).map(weight).max()?.max(1).ilog2() as i32;
        // Halves of the two parts add up to a distance that differs each way.
        let exactly = (0..=finest.min(1)).find_map(|scale| {
            Some((
                scale,
                distances.fit(scale, control).filter(|links| links.iter().all(|link| link.spread == 0))?,
            ))
        });
        let (scale, links) = exactly.or_else(|| {
            distances.round_to((bits - 2).saturating_sub(domains.len().ilog2()) / 2);
            Some((finest, distances.fit(finest, control)?))
        })?;
        let flows = Self::assemble(instance, domains, &distances.parts, &links, scale, positions.clone());
        (0..domains.len()).all(|unit| flows.magnitude(unit) <= 1 << bits).then_some(flows)
    }

    fn assemble(
        instance: &Instance,
        domains: &Domains,
        distances: &[Vec<i128>; 2],
        links: &[Fitted],
        scale: i32,
        positions: Vec<usize>,
    ) -> Self {
        let count = positions.len();
        let (mut own, mut constant) =
            (vec![Some(0); count * count], links.iter().map(|link| link.offset).sum());
        for ((row, costs), domain) in own.chunks_mut(count).zip(&instance.units).zip(domains) {
            let least = scaled(Extent::of(costs).least.into(), scale);
            for (own, at) in row.iter_mut().zip(&positions) {
                *own =
                    domain.binary_search(at).ok().map(|_| (scaled(costs[*at].into(), scale) - least) as i64);
            }
            constant += least;
        }
        let part = |index: usize| {
            let mut flows = vec![0; count * count];
            for (edge, link) in instance.edges.iter().zip(links) {
                flows[edge.first * count + edge.second] = link.flows[index] as i64;
                flows[edge.second * count + edge.first] = (SIGNS[index] * link.flows[index]) as i64;
            }
            // A flow of 1 or more keeps its distances in range; without one they do not count.
            let counts = flows.iter().any(|&flow| flow != 0);
            let distances = distances[index].iter().map(|&distance| if counts { distance as i64 } else { 0 });
            (counts || index == 0).then(|| Part { flows, distances: distances.collect() })
        };
        let parts = (0..SIGNS.len()).filter_map(part).collect();
        Self {
            units: domains.len(),
            positions,
            own,
            parts,
            constant,
            scale,
            is_exact: scale >= 0 && links.iter().all(|link| link.spread == 0),
            grain: instance.grain,
            least: instance.least,
        }
    }

    fn magnitude(&self, unit: usize) -> i128 {
        let count = self.positions.len();
        let links = |part: &Part| {
            let flows = part.flows[unit * count..][..count].iter().map(|&flow| i128::from(flow).abs());
            flows.sum::<i128>() * i128::from(part.distances.iter().copied().max().unwrap_or(0))
        };
        let own = self.own[unit * count..][..count].iter().flatten().copied().max().unwrap_or(0);
        self.parts.iter().map(links).sum::<i128>() + i128::from(own)
    }

    /// The least total of a layout whose own costs and links come to half of `doubled`, or more.
    pub(super) fn total(&self, doubled: i64) -> Cost {
        let total = -scaled(-(2 * self.constant + i128::from(doubled)), -self.scale - 1);
        let excess = (total - i128::from(self.least)).max(0) as u128;
        self.least
            .saturating_add_unsigned(excess.next_multiple_of(self.grain as u128).min(u64::MAX.into()) as u64)
    }

    /// Twice the most that own costs and links come to in a layout below `cutoff`.
    pub(super) fn limit(&self, cutoff: Cost) -> i64 {
        let most = (i128::from(cutoff) - 1 - i128::from(self.least)).div_euclid(self.grain.into())
            * i128::from(self.grain);
        let limit = 2 * (scaled(most + i128::from(self.least), self.scale) - self.constant);
        limit.clamp((i64::MIN / 2).into(), (i64::MAX / 2).into()) as i64
    }

    /// Whether each unit's place, an index into `positions`, is in its domain.
    pub(super) fn allows(&self, places: &[usize]) -> bool {
        self.own.chunks(self.positions.len()).zip(places).all(|(own, &place)| own[place].is_some())
    }

    /// From an index into `positions` for each unit.
    pub(super) fn placement(&self, places: impl IntoIterator<Item = usize>) -> Placement {
        places.into_iter().take(self.units).map(|place| self.positions[place]).collect()
    }
}

/// The positions that any unit may take, if each takes only one and there are enough but not too many.
fn single_positions(instance: &Instance, domains: &Domains) -> Option<Vec<usize>> {
    if instance.sizes.iter().any(|&size| size != 1) {
        return None;
    }
    let mut is_open = vec![false; instance.rooms.len()];
    for &position in domains.iter().flat_map(|domain| domain.iter()) {
        is_open[position] = true;
    }
    // A position that only one unit may take has no capacity to speak of.
    let is_single = |&at: &usize| {
        instance.rooms[at] == 1
            || domains.iter().filter(|domain| domain.binary_search(&at).is_ok()).count() == 1
    };
    let positions: Vec<usize> = (0..is_open.len()).filter(|&at| is_open[at]).collect();
    ((domains.len().max(2)..=MOST_POSITIONS).contains(&positions.len()) && positions.iter().all(is_single))
        .then_some(positions)
}
