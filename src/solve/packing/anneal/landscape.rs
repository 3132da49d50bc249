//! What all annealing runs on one plot share.

use std::collections::BTreeMap;

use rand::RngExt;

use super::flows;
use super::overlaps::{Body, NO_CLEARANCE};
use crate::base::bytes::Bytes;
use crate::base::number::Number;
use crate::geometry::{Length, Level, Orientation, Rect, Side};
use crate::problem::{Cost, FORBIDDEN, Measures, Pose};
use crate::solve::arithmetic::floats::{LANES, Lanes};
use crate::solve::driver::{Control, Meter, Random, Stopped, Work, seeded};
use crate::solve::packing::plot::{Edge, Pipe, Plot, WAYS};
use crate::solve::packing::raster::{Raster, Spot};
use crate::solve::packing::whole::{TALLIES, Whole};

/// Steps that are tried for each unit, to see how steep its costs are.
const SAMPLES: usize = 24;
/// On floors, so many places are drawn in search of one that is allowed.
const DRAWS: usize = 12;

/// A broken rule, or an over-full position, counts as an overlap this many strides deep.
const BREACH: f32 = 12.0;
/// Units that cover this share of their room press on each other. So much of an overlap then counts by its area.
const CROWDED: f64 = 0.8;
const BY_AREA: f32 = 0.9;
/// Rows of rates are kept for up to this many units.
const MOST_WITH_FLOWS: usize = 1000;
/// Where positions have no coordinates, a leap counts as this many strides.
const STRIDES_PER_LEAP: f64 = 8.0;

pub(crate) struct Landscape<'a> {
    pub plot: &'a Plot<'a>,
    pub(super) raster: Raster,
    pub(super) units: Vec<Unit>,
    /// Whether units keep clear only of those on their own level, and have no access strips.
    pub(super) is_plain: bool,
    pub(super) reads_outline: bool,
    /// Whether units have so many links, or so little room, that they press on each other from all sides.
    pub(super) is_dense: bool,
    /// An overlap counts its depth, times the first plus the second for each cell of its length.
    pub(super) spread: [f32; 2],
    /// Rows of clearances to every unit: where two meet, and where they do not. Units with no clearance of their own share
    /// the first two.
    clearances: Vec<[Vec<Lanes>; 2]>,
    /// An overlap no deeper than this is taken for a rounding error.
    pub(super) tolerance: f32,
}

pub(super) struct Unit {
    /// Unturned.
    pub half: [f32; 2],
    /// For each orientation, the depth of the access strip on each side.
    pub strips: [[f32; 4]; WAYS],
    /// What one cell typically changes one of its costs by; `None` if no cost was seen to change.
    pub rate: Option<f64>,
    /// The work of pricing it in one pose.
    pub pricing: Work,
    /// Its rate to each unit, if links are dense, and those of its links that are not in that.
    pub flows: Vec<Lanes>,
    pub pipes: Vec<Pipe>,
    /// Those of its homes that it may stand at, each with the number of its tally.
    pub homes: Vec<(usize, Pose)>,
    /// For each level, the highest that it then takes. It is empty if it has no height.
    tops: Vec<f32>,
    row: usize,
}

impl<'a> Landscape<'a> {
    /// With the walks on it, of which a few run at once.
    pub fn bytes(plot: &Plot) -> Bytes {
        const WALKS: usize = 8;
        let (count, edges) = (plot.unit_count(), plot.edges.len());
        let pairs = plot.site.clearances.pairs.len() + plot.site.clearances.pairs_in_plan.len();
        let rows = 2 * (2 + count.min(2 * pairs))
            + if plot.has_dense_links() && count <= MOST_WITH_FLOWS { count } else { 0 };
        let own =
            rows * count * size_of::<f32>() + 2 * count * size_of::<Unit>() + edges * 4 * size_of::<Pipe>();
        let rooms = plot.instance.rooms.len();
        Bytes((own + 48 * rooms + WALKS * (16 * edges + 400 * count + 8 * rooms)) as f64)
    }

    pub fn new(plot: &'a Plot<'a>, control: &Control) -> Result<Self, Stopped> {
        let meter = &mut Meter::new(control, Work::UNLIMITED);
        let (site, count, raster) = (plot.site, plot.unit_count(), Raster::new(plot));
        let length =
            |clearance: Option<Length>| clearance.map_or(NO_CLEARANCE, |clearance| raster.length(clearance));
        let mut clearances = vec![[0; 2].map(|_| vec![[NO_CLEARANCE; LANES]; count.div_ceil(LANES)]); 2];
        let mut units = Vec::new();
        for (unit, own) in plot.instance.problem.units().iter().enumerate() {
            if own.footprint.is_some() {
                let in_plan = site.clearances.general_in_plan;
                for (row, clearance) in
                    clearances[1].iter_mut().zip([in_plan.max(Some(site.clearances.general)), in_plan])
                {
                    row.as_flattened_mut()[unit] = length(clearance);
                }
            }
            let strips = |way: Orientation| {
                let (outer, inner) =
                    (site.outline_with_access(unit, way), Rect::about_origin(site.half(unit, way)));
                Side::ALL.map(|side| raster.length((outer.side(side) - inner.side(side)).abs()))
            };
            let levels =
                if own.height > Number::ZERO && raster.levels > 1 { raster.levels as u32 } else { 0 };

            let home = |tally: usize| Some((tally, plot.homes(unit, tally).next()?));
            units.push(Unit {
                pricing: Work::ZERO,
                flows: Vec::new(),
                pipes: Vec::new(),
                homes: (0..TALLIES).filter_map(home).collect(),
                half: site.half(unit, Orientation::Unturned).map(|half| raster.length(half)),
                strips: Orientation::ALL.map(strips),
                rate: None,
                tops: (0..levels).map(|level| site.top(unit, Level(level)).0 as f32).collect(),
                row: usize::from(own.footprint.is_some()),
            });
        }
        for &[a, b] in
            [&site.clearances.pairs, &site.clearances.pairs_in_plan].into_iter().flat_map(BTreeMap::keys)
        {
            meter.spend(Work(300.0))?;
            let own = [true, false].map(|meet| length(site.clearance_between(a, b, meet)));
            for (unit, other) in [(a, b), (b, a)] {
                if units[unit].row < 2 {
                    clearances.push(clearances[units[unit].row].clone());
                    units[unit].row = clearances.len() - 1;
                }
                (0..2)
                    .for_each(|kind| clearances[units[unit].row][kind].as_flattened_mut()[other] = own[kind]);
            }
        }
        let binds_in_plan =
            site.clearances.general_in_plan.is_some() || !site.clearances.pairs_in_plan.is_empty();
        let has_extras = (0..count).any(|unit| plot.has_access(unit) || !units[unit].tops.is_empty());
        let is_plain = !(has_extras || (binds_in_plan && raster.levels > 1));
        let reads_outline = plot.whole.as_ref().is_some_and(Whole::reads_outline);
        let is_dense = plot.has_dense_links() || fill(plot) > CROWDED;
        let mut sides = Vec::from_iter(
            units.iter().map(|unit| 2.0 * unit.half[0].min(unit.half[1])).filter(|&side| side > 0.0),
        );
        sides.sort_by(f32::total_cmp);
        let area = if is_dense { BY_AREA } else { 0.0 };
        let spread = sides.get(sides.len() / 2).map_or([1.0, 0.0], |side| [1.0 - area, area / side]);
        let mut landscape = Self {
            plot,
            is_dense,
            spread,
            reads_outline,
            tolerance: raster.tolerance(),
            raster,
            units,
            is_plain,
            clearances,
        };
        let random = &mut seeded(0);
        let has_flows = plot.has_dense_links() && count <= MOST_WITH_FLOWS;
        let rate = |edge: &Edge| {
            meter
                .spend(Work(5e3))
                .map(|()| has_flows.then(|| flows::rate(&landscape, edge, random)).flatten())
        };
        let rates: Vec<_> = plot.edges.iter().map(rate).collect::<Result<_, _>>()?;
        for unit in 0..count {
            let own = &mut landscape.units[unit];
            for &pipe in &plot.pipes[unit] {
                match rates[pipe.edge] {
                    Some(rate) => {
                        own.flows.resize(count.div_ceil(LANES), [0.0; LANES]);
                        own.flows.as_flattened_mut()[pipe.other] = rate;
                    }
                    None => own.pipes.push(pipe),
                }
            }
            own.pricing = Work((20 + 3 * own.flows.len()) as f64);
            for pipe in &own.pipes {
                meter.spend(Work(5e3))?;
                own.pricing += Work(plot.edges[pipe.edge].effort() as f64);
            }
            landscape.units[unit].rate = landscape.rate(unit, random, meter)?;
        }
        // Few units are at a side of the box, and they share its pull.
        let pull = landscape.rate_of_outline().filter(|&rate| rate > 0.0).map(|rate| rate / count as f64);
        for unit in &mut landscape.units {
            unit.rate = unit.rate.into_iter().chain(pull).reduce(|a, b| a + b);
        }
        Ok(landscape)
    }

    #[inline]
    pub(super) fn breach(&self) -> f32 {
        BREACH * self.raster.stride
    }

    /// Whether a tally may hold the units back.
    pub(super) fn limits(&self, tally: usize) -> bool {
        self.plot.whole.as_ref().is_some_and(|whole| whole.is_limited[tally])
    }

    /// What a cell more of width and of depth changes, for a square that holds the units loosely.
    fn rate_of_outline(&self) -> Option<f64> {
        let (whole, site) = (self.plot.whole.as_ref().filter(|_| self.reads_outline)?, self.plot.site);
        let area = |unit: usize| {
            site.half(unit, Orientation::Unturned)
                .map(|half| (2 * half + site.clearances.general) as f64)
                .iter()
                .product::<f64>()
        };
        let side = ((0..self.units.len()).map(area).sum::<f64>().sqrt() as Length).max(site.tick);
        let low = self.plot.instance.problem.widest_outline().lengths(site.tick).low;
        let cost = |side: Length| {
            whole.estimate(&Measures {
                outline: Rect { low, high: low.map(|low| low + side) },
                ..Measures::default()
            })
        };
        let [small, large] = [cost(side), cost(side + side / 2)];
        (small.max(large) != FORBIDDEN)
            .then(|| small.abs_diff(large) as f64 / f64::from(self.raster.length(side / 2).max(1.0)))
    }

    #[inline]
    pub(super) fn clearances(&self, unit: usize) -> &[Lanes] {
        &self.clearances[self.units[unit].row][0]
    }

    #[inline]
    pub(super) fn clearances_in_plan(&self, unit: usize) -> &[Lanes] {
        &self.clearances[self.units[unit].row][1]
    }

    #[inline]
    pub(super) fn half(&self, unit: usize, orientation: Orientation) -> [f32; 2] {
        orientation.sides(self.units[unit].half)
    }

    #[inline]
    pub(super) fn body(&self, unit: usize, pose: Pose) -> Body {
        Body {
            unit,
            spot: self.raster.spot(pose),
            half: self.half(unit, pose.orientation),
            way: pose.orientation as usize,
        }
    }

    /// Whether half a turn makes a difference to a unit.
    #[inline]
    pub(super) fn has_a_front(&self, unit: usize) -> bool {
        self.plot.facings[unit].last().is_some_and(|last| last.orientation > Orientation::Quarter)
    }

    /// A body's highest level, its strips, and 0 if it has a footprint or else `NO_CLEARANCE`.
    #[inline]
    pub(super) fn extras(&self, Body { unit, spot, way, .. }: Body) -> (f32, [f32; 4], f32) {
        let own = &self.units[unit];
        let solid = if self.plot.site.footprint(unit).is_some() { 0.0 } else { NO_CLEARANCE };
        (own.tops.get(spot[2] as usize).copied().unwrap_or(spot[2]), own.strips[way], solid)
    }

    /// An allowed pose that is about at a spot, and faces about that way.
    #[inline]
    pub(super) fn pose_near(&self, unit: usize, spot: Spot, facing: Orientation) -> Option<Pose> {
        let orientation = self.plot.orientation(unit, facing);
        let Some(floors) = &self.plot.floors else {
            return Some(Pose::new(self.raster.position_near(spot), orientation))
                .filter(|&pose| self.plot.allows(unit, pose));
        };
        let point = self.raster.point_near(spot);
        let stands = floors.stands[unit]
            .iter()
            .filter(|stand| stand.orientation == orientation && stand.level.0 as f32 == spot[2]);
        let stand = stands.min_by_key(|stand| stand.area.distance(point))?;
        let at = if self.raster.is_on_step(stand) { stand.area.nearest(point) } else { stand.nearest(point) };
        // Units gather along what is in their way, so one that lands in it goes to its nearest side.
        let at = match stand.keepouts.block_at(at) {
            Some(block) => {
                let sides = stand.area.around(block).into_iter().filter(|part| !part.1.is_empty());
                sides
                    .filter_map(|part| Some(stand.within(part.1)?.nearest(at)))
                    .min_by_key(|&side| Rect::at(at).distance(side))?
            }
            None => at,
        };
        stand.keepouts.allow(at).then(|| stand.pose(at))
    }

    /// On floors it may not be allowed, if few are.
    pub(super) fn any_pose(&self, unit: usize, random: &mut Random) -> Pose {
        let Some(floors) = &self.plot.floors else {
            let facings = &self.plot.facings[unit];
            let facing = &facings[random.random_range(0..facings.len())];
            return Pose::new(
                facing.places.positions[random.random_range(0..facing.places.positions.len())],
                facing.orientation,
            );
        };
        let mut pose = Pose::default();
        for _ in 0..DRAWS {
            let stand = &floors.stands[unit][random.random_range(0..floors.stands[unit].len())];
            let spot =
                self.raster.spot(stand.pose([0, 1].map(|axis| random.random_range(stand.area.range(axis)))));
            pose = stand.pose(stand.nearest(self.raster.point_near(spot)));
            if self.own_cost(unit, pose) != FORBIDDEN {
                break;
            }
        }
        pose
    }

    /// `FORBIDDEN` if the pose is not allowed.
    pub(super) fn own_cost(&self, unit: usize, pose: Pose) -> Cost {
        if self.plot.allows(unit, pose) { self.plot.cost(unit, pose) } else { FORBIDDEN }
    }

    fn rate(&self, unit: usize, random: &mut Random, meter: &mut Meter) -> Result<Option<f64>, Stopped> {
        let (mut sum, mut count, plot) = (0.0, 0, self.plot);
        for sample in 0..SAMPLES {
            meter.spend(Work(200.0 * (2 + plot.pipes[unit].len()) as f64))?;
            let here = self.any_pose(unit, random);
            let mut spot = self.raster.spot(here);
            spot[sample % 2] +=
                self.raster.stride * self.raster.step[sample % 2] * [1.0, -1.0][sample / 2 % 2];
            let strides = if spot[2].is_nan() { STRIDES_PER_LEAP } else { 1.0 };
            let near = match plot.floors {
                _ if self.units[unit].homes.iter().any(|home| home.1 == here) && plot.choice[unit] > 2 => {
                    continue;
                }
                _ if spot[2].is_nan() => self.any_pose(unit, random),
                Some(_) => self.pose_near(unit, spot, here.orientation).unwrap_or(here),
                None => Pose { position: self.raster.position_near(spot), ..here },
            };
            let links = plot.pipes[unit].iter().map(|&pipe| {
                let other = self.any_pose(pipe.other, random);
                [here, near].map(|pose| plot.pipe_cost(pipe, pose, other))
            });
            for [before, after] in links.chain([[here, near].map(|pose| plot.cost(unit, pose))]) {
                if before != after && before.max(after) != FORBIDDEN {
                    (sum, count) = (sum + before.abs_diff(after) as f64 / strides, count + 1);
                }
            }
        }
        Ok((count > 0).then(|| sum / f64::from(count) / f64::from(self.raster.stride)))
    }
}

/// The share that footprints and their clearance cover, of the rectangle that they can reach on each level.
fn fill(plot: &Plot) -> f64 {
    let site = plot.site;
    let area = |rect: Rect<Length>| {
        (0..2)
            .map(|axis| rect.high[axis] as f64 - rect.low[axis] as f64 + site.clearances.general as f64)
            .product::<f64>()
    };
    let reach = |unit: usize| {
        let facings = plot.facings[unit].iter();
        facings.filter_map(move |facing| {
            Some(facing.places.area?.lengths(site.tick).swept_by(site.outline(
                unit,
                [0; 2],
                facing.orientation,
            )))
        })
    };
    let room =
        site.occupants.iter().flat_map(|&unit| reach(unit)).reduce(Rect::union).map_or(f64::INFINITY, area);
    let taken: f64 =
        site.occupants.iter().map(|&unit| area(site.outline(unit, [0; 2], Orientation::Unturned))).sum();
    taken / room / plot.instance.problem.positions().levels.len().max(1) as f64
}
