//! Plain reasons why nothing fits, which a search would take for ever to find.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use num_bigint::BigInt;

use super::plot::Plot;
use crate::geometry::{Length, Level, Orientation, Part, Rect};
use crate::problem::Floor;
use crate::solve::driver::{Meter, Stopped, Work};

/// Areas are compared in this many of the regions that units are held to.
const MOST_REGIONS: usize = 64;

/// Where a unit's centre can be: for each orientation a rectangle, on some of the levels.
struct Range {
    unit: usize,
    centres: Vec<(Orientation, Rect<i64>)>,
    levels: BTreeSet<Level>,
}

/// True only if no layout exists: a unit fits nowhere, two cannot get far enough apart, or some need more area than
/// they can reach.
pub(super) fn is_overcrowded(plot: &Plot, meter: &mut Meter) -> bool {
    if plot.facings.iter().any(Vec::is_empty) {
        return true;
    }
    let ranges: Vec<Range> = plot.site.occupants.iter().filter_map(|&unit| Range::of(plot, unit)).collect();
    for (index, a) in ranges.iter().enumerate() {
        if ranges[..index].iter().any(|b| !a.can_avoid(b, plot)) {
            return true;
        }
        if meter.spend(Work(40.0 * index as f64)).is_err() {
            return false;
        }
    }
    lacks_area(plot, &ranges, meter) || overfills_the_floors(plot, &ranges, meter)
}

impl Range {
    /// `None` if the unit may stand where there are no coordinates.
    fn of(plot: &Plot, unit: usize) -> Option<Self> {
        let facings = || plot.facings[unit].iter();
        let centres =
            facings().map(|facing| Some((facing.orientation, facing.places.area?))).collect::<Option<_>>()?;
        Some(Self {
            unit,
            centres,
            levels: facings().flat_map(|facing| &facing.places.levels).copied().collect(),
        })
    }

    fn can_avoid(&self, other: &Self, plot: &Plot) -> bool {
        let levels = |range: &Self| range.levels.first().filter(|_| range.levels.len() == 1).copied();
        let must_meet = levels(self)
            .zip(levels(other))
            .is_some_and(|levels| plot.site.meet([self.unit, other.unit], levels.into()));
        let clears = |&(own, a): &(Orientation, Rect<i64>), &(its, b): &(Orientation, Rect<i64>)| {
            let offsets = a.offsets_to(b);
            !plot
                .no_fit([self.unit, other.unit], [own, its], must_meet)
                .rects()
                .any(|hole| hole.contains(offsets))
        };
        self.centres.iter().any(|a| other.centres.iter().any(|b| clears(a, b)))
    }

    /// The rectangle that the footprint stays in, in the site's lengths.
    fn region(&self, plot: &Plot) -> Rect<BigInt> {
        let edges = |&(orientation, centres): &(Orientation, Rect<i64>)| {
            let half = plot.site.half(self.unit, orientation);
            let corner = |at: [i64; 2], sign: i128| {
                [0, 1].map(|axis| BigInt::from(at[axis]) * plot.site.tick + sign * half[axis])
            };
            Rect { low: corner(centres.low, -1), high: corner(centres.high, 1) }
        };
        self.centres.iter().map(edges).reduce(Rect::union).expect("every unit has a facing")
    }
}

/// Footprints that are grown by half of the clearance still do not overlap, so their areas add up.
fn lacks_area(plot: &Plot, ranges: &[Range], meter: &mut Meter) -> bool {
    let ranges: Vec<&Range> =
        ranges.iter().filter(|range| plot.site.footprint(range.unit).is_some()).collect();
    let regions: Vec<_> = ranges.iter().map(|range| range.region(plot)).collect();
    let Some(whole) = regions.iter().cloned().reduce(Rect::union) else { return false };
    let distinct: BTreeSet<_> = regions.iter().collect();
    [&whole].into_iter().chain(distinct.into_iter().take(MOST_REGIONS)).any(|region @ Rect { low, high }| {
        let held: Vec<&Range> = ranges
            .iter()
            .zip(&regions)
            .filter(|entry| region.contains(entry.1.clone()))
            .map(|entry| *entry.0)
            .collect();
        let Ok(clearance) = least_clearance(plot, &held, meter) else { return false };
        let area = |[x, y]: [BigInt; 2]| (x + clearance) * (y + clearance);
        let size = |range: &&Range| {
            plot.site.half(range.unit, Orientation::Unturned).map(|half| BigInt::from(half) * 2)
        };
        let levels: BTreeSet<Level> = held.iter().flat_map(|range| &range.levels).copied().collect();
        held.iter().map(size).map(area).sum::<BigInt>()
            > area([0, 1].map(|axis| &high[axis] - &low[axis])) * levels.len()
    })
}

/// The same for all floors together, less their notches and the obstacles that block every level.
fn overfills_the_floors(plot: &Plot, ranges: &[Range], meter: &mut Meter) -> bool {
    let (site, Some(floors)) = (plot.site, &plot.site.floors) else { return false };
    let held = Vec::from_iter(ranges.iter().filter(|range| site.footprint(range.unit).is_some()));
    let Ok(clearance) = least_clearance(plot, &held, meter) else { return false };
    let area = |Rect { low, high }: Rect<Length>, margin: Length| -> BigInt {
        (0..2).map(|axis| (BigInt::from(high[axis]) - low[axis] + margin).max(BigInt::ZERO)).product()
    };
    let obstacles =
        site.obstacles.all.iter().filter(|obstacle| obstacle.blocks && obstacle.elevation.is_none());
    let blocks = Vec::from_iter(
        obstacles.take(MOST_REGIONS).flat_map(|obstacle| obstacle.region.cover(Part::Inside)[0].clone()),
    );
    let room = |floor: &Floor| {
        let (bounds, [mut taken, _]) = (floor.region.bounds(), floor.region.cover(Part::Outside));
        for block in blocks.iter().filter_map(|block| block.intersection(bounds)).take(MOST_REGIONS) {
            taken.extend(taken.iter().all(|other| !other.meets(block)).then_some(block));
        }
        area(bounds, clearance) - taken.into_iter().map(|block| area(block, -clearance)).sum::<BigInt>()
    };
    let needed = held
        .iter()
        .map(|range| area(Rect::about_origin(site.half(range.unit, Orientation::Unturned)), clearance));
    // Squares of one size fit no better than in rows and columns, and each footprint holds a square.
    let mut sides = Vec::from_iter(
        held.iter().filter_map(|range| site.half(range.unit, Orientation::Unturned).into_iter().min()),
    );
    sides.sort_unstable_by_key(|&half| Reverse(half));
    let squares = |side: Length| {
        let along = |Rect { low, high }: Rect<Length>| {
            [0, 1].map(|axis| (high[axis] - low[axis] + clearance) / (side + clearance))
        };
        floors
            .all
            .iter()
            .map(|floor| along(floor.region.bounds()))
            .fold(0, |sum: i128, [x, y]| sum.saturating_add(x.saturating_mul(y)))
    };
    (1..).zip(sides).any(|(count, half)| half > 0 && count > squares(2 * half))
        || needed.sum::<BigInt>() > floors.all.iter().map(room).sum()
}

/// The clearance that holds between every two of some footprints.
fn least_clearance(plot: &Plot, ranges: &[&Range], meter: &mut Meter) -> Result<i128, Stopped> {
    let (site, mut least) = (plot.site, None);
    for (index, a) in ranges.iter().enumerate() {
        meter.spend(Work(60.0 * index as f64))?;
        for b in &ranges[..index] {
            let clearance = site.clearance_between(a.unit, b.unit, true).unwrap_or(site.clearances.general);
            if clearance == site.clearances.general {
                return Ok(clearance);
            }
            least = Some(clearance.min(least.unwrap_or(clearance)));
        }
    }
    Ok(least.unwrap_or(site.clearances.general))
}
