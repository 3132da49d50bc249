//! The evenly spaced grid on which all poses lie. Its crossings are counted from 0 along each axis.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_integer::Integer;
use rustc_hash::FxHashSet;

use crate::geometry::Rect;
use crate::geometry::lattice::{Lattice, Offset};
use crate::problem::{Pose, Site};
use crate::solve::packing::floors::FloorView;
use crate::solve::packing::plot::Plot;

/// With more crossings than this for each position, most of a search would go into avoiding the empty ones.
const MOST_CROSSINGS: f64 = 16.0;
/// Up to this many positions may be off the spacing of the others.
const MOST_STRAYS: usize = 12;

pub(in crate::solve::packing) struct Frame<'a> {
    site: &'a Site,
    /// In ticks.
    origin: [i64; 2],
    pub step: [i64; 2],
    pub size: [i64; 2],
    /// `None` on floors.
    grid: Option<Grid<'a>>,
}

/// Some places that are whole steps apart, on one level. A surveyed place is a layer of its own.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::solve::packing) struct Layer {
    /// The lattice's layer, or the floor.
    pub number: usize,
    /// How far its places are from their crossings, in ticks.
    pub shift: [i64; 2],
    /// The one position of a layer that is off a grid's spacing.
    pub stray: Option<usize>,
}

struct Grid<'a> {
    lattice: &'a Lattice,
    /// By layer, x and y.
    positions: Vec<Option<u32>>,
    /// For each axis and difference of two crossings, from the least up, its index among the lattice's offsets.
    offsets: [Vec<Option<usize>>; 2],
}

impl<'a> Frame<'a> {
    /// `None` for named positions that are on no even grid.
    pub fn new(plot: &Plot<'a>) -> Option<Self> {
        match &plot.floors {
            Some(floors) => Self::of_floors(plot.site, floors),
            None => Self::of_grid(plot, plot.instance.lattice()?),
        }
    }

    fn of_floors(site: &'a Site, floors: &FloorView) -> Option<Self> {
        let Rect { low, high } =
            floors.stands.iter().flatten().map(|stand| stand.area).reduce(Rect::union)?;
        let origin = low.map(|low| low - low.rem_euclid(floors.step));
        let size = [0, 1].map(|axis| (high[axis] - origin[axis]) / floors.step + 1);
        Some(Self { site, origin, step: [floors.step; 2], size, grid: None })
    }

    fn of_grid(plot: &Plot<'a>, lattice: &'a Lattice) -> Option<Self> {
        let mut is_used = vec![false; lattice.crossings.len()];
        let mut seen = FxHashSet::default();
        for facing in plot.facings.iter().flatten().filter(|facing| seen.insert(Arc::as_ptr(&facing.places)))
        {
            for &position in &facing.places.positions {
                is_used[position] = true;
            }
        }
        let point = |position: usize| {
            [0, 1].map(|axis| lattice.axes[axis].lines[lattice.crossings[position][axis] as usize])
        };
        let used = Vec::from_iter((0..is_used.len()).filter(|&position| is_used[position]));
        let (even, strays) = evenly_spaced(lattice, &used, point);
        let Rect { low: origin, high } = even.iter().map(|&at| Rect::at(point(at))).reduce(Rect::union)?;
        let step = [0, 1].map(|axis| {
            even.iter().fold(0, |step: i64, &at| step.gcd(&(point(at)[axis] - origin[axis]))).max(1)
        });
        let size = [0, 1].map(|axis| (high[axis] - origin[axis]) / step[axis] + 1);
        let crossings = size[0] as f64 * size[1] as f64 * lattice.layers.len() as f64;
        if crossings > MOST_CROSSINGS * is_used.len() as f64 || strays > MOST_STRAYS {
            return None;
        }
        let offsets = [0, 1].map(|axis| {
            let index = |steps: i64| lattice.axes[axis].offsets.binary_search(&(steps * step[axis])).ok();
            (1 - size[axis]..size[axis]).map(index).collect()
        });
        let (frame, mut positions) =
            (Self { site: plot.site, origin, step, size, grid: None }, vec![None; crossings as usize]);
        for position in used {
            let crossing = frame.crossing_at(point(position));
            if frame.point([0; 2], crossing) == point(position) {
                positions[frame.index(lattice.crossings[position][2] as usize, crossing)] =
                    Some(position as u32);
            }
        }
        Some(Self { grid: Some(Grid { lattice, positions, offsets }), ..frame })
    }

    pub fn layer(&self, pose: Pose) -> Layer {
        let (point, crossing) = (self.site.point(pose).map_or([0; 2], |point| point.at), self.crossing(pose));
        let shift = [0, 1].map(|axis| point[axis] - self.point([0; 2], crossing)[axis]);
        match &self.grid {
            Some(grid) => Layer {
                number: grid.lattice.crossings[pose.position][2] as usize,
                shift,
                stray: (shift != [0; 2]).then_some(pose.position),
            },
            None => Layer { number: pose.position, shift, stray: None },
        }
    }

    pub fn crossing(&self, pose: Pose) -> [i64; 2] {
        self.crossing_at(self.site.point(pose).map_or([0; 2], |point| point.at))
    }

    pub fn crossing_at(&self, point: [i64; 2]) -> [i64; 2] {
        self.all_crossings()
            .nearest([0, 1].map(|axis| (point[axis] - self.origin[axis]).div_euclid(self.step[axis])))
    }

    /// In ticks.
    #[inline]
    pub fn point(&self, shift: [i64; 2], crossing: [i64; 2]) -> [i64; 2] {
        [0, 1].map(|axis| self.origin[axis] + shift[axis] + crossing[axis] * self.step[axis])
    }

    /// On a grid.
    pub fn position(&self, layer: Layer, crossing: [i64; 2]) -> Option<usize> {
        match layer.stray {
            Some(position) => (self.crossing(Pose::unturned(position)) == crossing).then_some(position),
            None => self.grid.as_ref()?.positions[self.index(layer.number, crossing)]
                .map(|position| position as usize),
        }
    }

    /// On a grid. `None` if no two positions lie so.
    #[inline]
    pub fn offset(&self, [from, to]: [Layer; 2], steps: [i64; 2]) -> Option<Offset> {
        let Grid { lattice, offsets, .. } = self.grid.as_ref()?;
        let along = |axis: usize| match to.shift[axis] - from.shift[axis] {
            0 => offsets[axis][(steps[axis] + self.size[axis] - 1) as usize],
            shift => lattice.axes[axis].offsets.binary_search(&(steps[axis] * self.step[axis] + shift)).ok(),
        };
        Some(Offset { along: [along(0)?, along(1)?], layers: [from.number, to.number] })
            .filter(|&offset| lattice.may_occur(lattice.number(offset)))
    }

    pub fn has_square_cells(&self) -> bool {
        self.step[0] == self.step[1]
    }

    pub fn all_crossings(&self) -> Rect<i64> {
        Rect { low: [0; 2], high: self.size.map(|size| size - 1) }
    }

    pub fn all_offsets(&self) -> Rect<i64> {
        Rect { low: self.size.map(|size| 1 - size), high: self.size.map(|size| size - 1) }
    }

    fn index(&self, layer: usize, [x, y]: [i64; 2]) -> usize {
        ((layer as i64 * self.size[0] + x) * self.size[1] + y) as usize
    }
}

/// The positions that set the spacing, and how many others there are. A few that are off the commonest spacing are taken
/// for landmarks or surveyed places.
fn evenly_spaced(
    lattice: &Lattice,
    used: &[usize],
    point: impl Fn(usize) -> [i64; 2],
) -> (Vec<usize>, usize) {
    let commonest = |values: &mut dyn Iterator<Item = i64>| {
        let mut counts = BTreeMap::new();
        values.for_each(|value| *counts.entry(value).or_insert(0) += 1);
        counts.into_iter().max_by_key(|entry| entry.1).map(|entry| entry.0)
    };
    let spacing = [0, 1].map(|axis| {
        let step =
            commonest(&mut lattice.axes[axis].lines.windows(2).map(|pair| pair[1] - pair[0])).unwrap_or(1);
        (step, commonest(&mut used.iter().map(|&at| point(at)[axis].rem_euclid(step))))
    });
    let is_even =
        |&at: &usize| (0..2).all(|axis| Some(point(at)[axis].rem_euclid(spacing[axis].0)) == spacing[axis].1);
    let even = Vec::from_iter(used.iter().copied().filter(is_even));
    match used.len() - even.len() {
        strays if strays <= MOST_STRAYS && 8 * strays <= used.len() => (even, strays),
        _ => (used.to_vec(), 0),
    }
}
