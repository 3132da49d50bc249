//! A rectangle of a cost table, bounded from below by a curve along x plus a curve along y.
//!
//! On a grid the bound is made from the cells and compared with each, so nothing is assumed of a formula. A rate times Manhattan
//! distance is matched exactly. Anything else, such as a hole or a Euclidean length, is matched by splitting.

use std::sync::OnceLock;

use super::curve::{Curve, Piece, pieces_below};
use crate::geometry::Rect;
use crate::problem::{Cost, FORBIDDEN};

/// A split leaves this share of the way from the cheapest cell to the edge with the cheapest cell.
const NEAR_PARTS: i64 = 4;

pub(super) struct Envelope {
    pub area: Rect<i64>,
    /// No cell costs less. The curves add to it, and nothing in the `cheapest` cell.
    pub base: Cost,
    pub cheapest: [i64; 2],
    pieces: [Vec<Piece>; 2],
    /// For an edge that depends on more than the offset, more curves that add to it: by the crossing of each end.
    pub ends: Option<Box<[Envelope; 2]>>,
    /// `None` if the bound is exact in every cell.
    split: Option<Split>,
    /// How many splits led to it, and whether it outlasts the search that made it.
    pub depth: u32,
    pub is_kept: bool,
    pub known_halves: OnceLock<Vec<Envelope>>,
}

/// The cells of an envelope.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub area: Rect<i64>,
    pub ends: Option<[Rect<i64>; 2]>,
}

/// The last line of the lower half, in the area or in that of an end.
#[derive(Clone, Copy)]
pub(super) struct Split {
    pub end: Option<usize>,
    pub axis: usize,
    pub last: i64,
}

/// The costs in a rectangle, a column after another.
struct Cells {
    area: Rect<i64>,
    costs: Vec<Cost>,
}

impl Envelope {
    pub fn new(area: Rect<i64>, base: Cost, pieces: [Vec<Piece>; 2], split: Option<Split>) -> Self {
        let lowest = |axis: usize| match &pieces[axis][..] {
            [] => area.low[axis],
            pieces => Curve { range: area.span(axis), pieces }.touching(0)[0],
        };
        let cheapest = [lowest(0), lowest(1)];
        Self {
            area,
            base,
            cheapest,
            pieces,
            ends: None,
            split,
            depth: 0,
            is_kept: true,
            known_halves: OnceLock::new(),
        }
    }

    /// The same cost everywhere.
    pub fn level(Extent { area, ends }: Extent, cost: Cost) -> Self {
        let level = |area: Rect<i64>, cost| {
            Self::new(area, cost, [0; 2].map(|_| pieces_below(std::iter::empty())), None)
        };
        level(area, cost).with_ends(ends.map(|ends| Box::new(ends.map(|area| level(area, 0)))))
    }

    /// The same bound, which is taken to be exact nowhere but in a single cell.
    pub fn split_somehow(self) -> Self {
        let Extent { area, ends } = self.extent();
        let areas =
            ends.into_iter().flat_map(|ends| [(Some(0), ends[0]), (Some(1), ends[1])]).chain([(None, area)]);
        let cuts = areas.flat_map(|(end, area)| [0, 1].map(|axis| (end, axis, area.span(axis))));
        let widest = cuts.filter(|cut| cut.2[0] < cut.2[1]).max_by_key(|cut| cut.2[1] - cut.2[0]);
        let split =
            widest.map(|(end, axis, [low, high])| Split { end, axis, last: low + (high - low - 1) / 2 });
        Self { split: self.split.or(split), ..self }
    }

    pub fn extent(&self) -> Extent {
        Extent { area: self.area, ends: self.ends.as_ref().map(|ends| [ends[0].area, ends[1].area]) }
    }

    pub fn with_ends(self, ends: Option<Box<[Self; 2]>>) -> Self {
        Self { ends, ..self }
    }

    /// As one of the halves of another.
    pub fn below(self, whole: &Self, is_kept: bool) -> Self {
        Self { depth: whole.depth + 1, is_kept, ..self }
    }

    /// `None` if every cell is forbidden.
    pub fn of_cells(area: Rect<i64>, table: &impl Fn([i64; 2]) -> Cost) -> Option<Self> {
        let cells = Cells::new(area, table)?;
        let profiles = [0, 1].map(|axis| cells.least_by(axis, |_| 0));
        let base = *profiles[0].iter().min()?;
        let allowed = profiles.each_ref().map(|profile| {
            let is_allowed = |cost: &Cost| *cost != FORBIDDEN;
            Some([profile.iter().position(is_allowed)?, profile.iter().rposition(is_allowed)?])
        });
        let allowed = [allowed[0]?, allowed[1]?];
        let [low, high] = [0, 1].map(|side| [0, 1].map(|axis| area.low[axis] + allowed[axis][side] as i64));
        let shrunk = Rect { low, high };
        if shrunk != area {
            return Self::of_cells(shrunk, table);
        }
        let index = cells.costs.iter().position(|&cost| cost == base)?;
        let cheapest = [index / profiles[1].len(), index % profiles[1].len()];
        // The axis that goes first gets all of its slope, so the steeper one does.
        let steepness = |axis: usize| {
            let beside = [cheapest[axis].wrapping_sub(1), cheapest[axis] + 1];
            beside.into_iter().filter_map(|line| profiles[axis].get(line)).min().copied()
        };
        let first = usize::from(steepness(1) > steepness(0));
        let cheapest = [0, 1].map(|axis| area.low[axis] + cheapest[axis] as i64);
        let mut envelope = Self { cheapest, ..Self::new(area, base, Default::default(), None) };
        let mut values = [0, 1].map(|axis| vec![0; profiles[axis].len()]);
        for axis in [first, 1 - first] {
            let left = cells.least_by(axis, |[x, y]| base + values[0][x] + values[1][y]);
            envelope.pieces[axis] = pieces_below(area.range(axis).zip(left));
            values[axis] = area.range(axis).map(|at| envelope.curve(axis).value(at)).collect();
        }
        envelope.split = envelope.cheapest_misfit(&cells, &values).map(|cell| envelope.cut_towards(cell));
        Some(envelope)
    }

    /// The envelope of its cells within a rectangle. An exact one needs no second look at them.
    pub fn part(&self, within: Rect<i64>, table: &impl Fn([i64; 2]) -> Cost) -> Option<Self> {
        let area = self.area.intersection(within)?;
        if !self.is_exact() {
            return Self::of_cells(area, table);
        }
        let cheapest = area.nearest(self.cheapest);
        let pieces = [0, 1].map(|axis| {
            let curve = self.curve(axis);
            pieces_below(area.range(axis).map(|at| (at, curve.value(at) - curve.value(cheapest[axis]))))
        });
        Some(Self { cheapest, ..Self::new(area, self.bound(cheapest), pieces, None) })
    }

    #[inline]
    pub fn curve(&self, axis: usize) -> Curve<'_> {
        Curve { range: self.area.span(axis), pieces: &self.pieces[axis] }
    }

    pub fn bound(&self, [x, y]: [i64; 2]) -> Cost {
        self.base + self.curve(0).value(x) + self.curve(1).value(y)
    }

    pub fn bound_with_ends(&self, cell: [i64; 2], ends: [[i64; 2]; 2]) -> Cost {
        self.bound(cell) + self.ends.as_ref().map_or(0, |own| own[0].bound(ends[0]) + own[1].bound(ends[1]))
    }

    /// How far some nodes are from being in it.
    pub fn distance(&self, cell: [i64; 2], ends: [[i64; 2]; 2]) -> i64 {
        self.area.distance(cell)
            + self
                .ends
                .as_ref()
                .map_or(0, |own| own[0].area.distance(ends[0]) + own[1].area.distance(ends[1]))
    }

    pub fn is_exact(&self) -> bool {
        self.split.is_none()
    }

    /// An exact envelope has none.
    pub fn halves(&self) -> Vec<Extent> {
        let Some(Split { end, axis, last }) = self.split else { return Vec::new() };
        let whole = self.extent();
        let half = |side: usize| {
            let mut half = whole;
            let area = end.zip(half.ends.as_mut()).map_or(&mut half.area, |(end, ends)| &mut ends[end]);
            *area = area.split(axis, last)[side];
            half
        };
        vec![half(0), half(1)]
    }

    /// Of the cells that cost more than their bound, the one that a search is likeliest to come to.
    fn cheapest_misfit(&self, cells: &Cells, values: &[Vec<Cost>; 2]) -> Option<[i64; 2]> {
        let mut best = None;
        for ((x, column), along_x) in (self.area.low[0]..).zip(cells.columns()).zip(&values[0]) {
            for ((y, &cost), along_y) in (self.area.low[1]..).zip(column).zip(&values[1]) {
                if cost != self.base + along_x + along_y {
                    let rank =
                        (along_x + along_y, (x - self.cheapest[0]).abs() + (y - self.cheapest[1]).abs());
                    if best.is_none_or(|(least, _)| rank < least) {
                        best = Some((rank, [x, y]));
                    }
                }
            }
        }
        best.map(|(_, cell)| cell)
    }

    /// The bound is exact at the cheapest cell, so the cut goes on the way from there through the misfit.
    fn cut_towards(&self, misfit: [i64; 2]) -> Split {
        let away = [0, 1].map(|axis| misfit[axis] - self.cheapest[axis]);
        let axis = usize::from(away[1].abs() > away[0].abs());
        let edge = self.area.span(axis)[usize::from(away[axis] > 0)] - self.cheapest[axis];
        let kept = (away[axis].abs() - 1).max(edge.abs() / NEAR_PARTS);
        Split { end: None, axis, last: self.cheapest[axis] + if away[axis] > 0 { kept } else { -kept - 1 } }
    }
}

impl Cells {
    fn new(area: Rect<i64>, table: &impl Fn([i64; 2]) -> Cost) -> Option<Self> {
        let mut costs = Vec::new();
        for x in area.range(0) {
            costs.extend((area.low[1]..area.high[1] + 1).map(|y| table([x, y])));
        }
        (!costs.is_empty()).then_some(Self { area, costs })
    }

    fn lines(&self, axis: usize) -> usize {
        (self.area.high[axis] - self.area.low[axis] + 1) as usize
    }

    fn columns(&self) -> impl Iterator<Item = &[Cost]> {
        self.costs.chunks(self.lines(1))
    }

    /// For each line of an axis, the least that its cells cost above `taken`.
    fn least_by(&self, axis: usize, taken: impl Fn([usize; 2]) -> Cost) -> Vec<Cost> {
        let mut least = vec![FORBIDDEN; self.lines(axis)];
        for (x, column) in self.columns().enumerate() {
            for (y, &cost) in column.iter().enumerate().filter(|entry| *entry.1 != FORBIDDEN) {
                let line = &mut least[if axis == 0 { x } else { y }];
                *line = (cost - taken([x, y])).min(*line);
            }
        }
        least
    }
}
