//! Plain reasons why nothing fits, which a search would take for ever to find.

use std::collections::BTreeSet;

use num_bigint::BigInt;

use super::places::{Corners, hull};
use super::plot::Plot;
use crate::solve::budget::footprints::MOST_REGIONS;

/// Where a unit's centre can be: for each stance a rectangle, on some of the storeys.
struct Range {
    unit: usize,
    centres: Vec<(bool, Corners)>,
    storeys: BTreeSet<u32>,
}

/// True only if no layout exists: a unit fits nowhere, two cannot get far enough apart, or some need more area than
/// they can reach.
pub(in crate::solve) fn is_overcrowded(plot: &Plot) -> bool {
    if plot.stances.iter().any(Vec::is_empty) {
        return true;
    }
    let occupants = (0..plot.unit_count()).filter(|&unit| plot.takes_room[unit]);
    let ranges: Vec<Range> = occupants.filter_map(|unit| Range::of(plot, unit)).collect();
    let is_stuck = |(index, a): (usize, &Range)| ranges[..index].iter().any(|b| !a.can_avoid(b, plot));
    ranges.iter().enumerate().any(is_stuck) || lacks_area(plot, &ranges)
}

impl Range {
    /// `None` if the unit may stand where there are no coordinates.
    fn of(plot: &Plot, unit: usize) -> Option<Self> {
        let stances = || plot.stances[unit].iter();
        let centres =
            stances().map(|stance| Some((stance.turned, stance.places.corners?))).collect::<Option<_>>()?;
        Some(Self {
            unit,
            centres,
            storeys: stances().flat_map(|stance| &stance.places.storeys).copied().collect(),
        })
    }

    fn can_avoid(&self, other: &Self, plot: &Plot) -> bool {
        let clears = |&(turned, a): &(bool, Corners), &(other_turned, b): &(bool, Corners)| {
            let furthest = [0, 1].map(|axis| (a[1][axis] - b[0][axis]).max(b[1][axis] - a[0][axis]));
            plot.clears([self.unit, other.unit], [turned, other_turned], furthest)
        };
        self.centres.iter().any(|a| other.centres.iter().any(|b| clears(a, b)))
            || self.storeys.len() > 1
            || self.storeys != other.storeys
    }

    /// The rectangle that the footprint stays in, in the site's lengths.
    fn region(&self, plot: &Plot) -> [[BigInt; 2]; 2] {
        let edges = |&(turned, corners): &(bool, Corners)| {
            let half = plot.site.half(self.unit, turned);
            let edge = |side: usize, axis: usize| {
                BigInt::from(corners[side][axis]) * plot.site.tick + [-half[axis], half[axis]][side]
            };
            [0, 1].map(|side| [0, 1].map(|axis| edge(side, axis)))
        };
        self.centres.iter().map(edges).reduce(hull).expect("every unit has a stance")
    }
}

/// Footprints that are grown by half of the clearance still do not overlap, so their areas add up.
fn lacks_area(plot: &Plot, ranges: &[Range]) -> bool {
    let ranges: Vec<&Range> =
        ranges.iter().filter(|range| plot.site.footprint(range.unit).is_some()).collect();
    let regions: Vec<_> = ranges.iter().map(|range| range.region(plot)).collect();
    let Some(whole) = regions.iter().cloned().reduce(hull) else { return false };
    let distinct: BTreeSet<_> = regions.iter().collect();
    [&whole].into_iter().chain(distinct.into_iter().take(MOST_REGIONS)).any(|[low, high]| {
        let is_within = |[own_low, own_high]: &[[BigInt; 2]; 2]| {
            (0..2).all(|axis| low[axis] <= own_low[axis] && own_high[axis] <= high[axis])
        };
        let held: Vec<&Range> =
            ranges.iter().zip(&regions).filter(|entry| is_within(entry.1)).map(|entry| *entry.0).collect();
        let clearance = least_clearance(plot, &held);
        let area = |[x, y]: [BigInt; 2]| (x + clearance) * (y + clearance);
        let size = |range: &&Range| plot.site.half(range.unit, false).map(|half| BigInt::from(half) * 2);
        let storeys: BTreeSet<u32> = held.iter().flat_map(|range| &range.storeys).copied().collect();
        held.iter().map(size).map(area).sum::<BigInt>()
            > area([0, 1].map(|axis| &high[axis] - &low[axis])) * storeys.len()
    })
}

/// The clearance that holds between every two of some footprints.
fn least_clearance(plot: &Plot, ranges: &[&Range]) -> i128 {
    let (site, mut least) = (plot.site, None);
    for (index, a) in ranges.iter().enumerate() {
        for b in &ranges[..index] {
            let clearance = site.clearance_between(a.unit, b.unit).unwrap_or(site.clearance);
            if clearance == site.clearance {
                return clearance;
            }
            least = Some(clearance.min(least.unwrap_or(clearance)));
        }
    }
    least.unwrap_or(site.clearance)
}
