//! Positions that stand where lines along x and y cross, as those of grids do. A link whose cost depends only on the
//! offset between its ends then has about four costs for each position, instead of one for each pair.

use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::Point;
use crate::base::budget::{self, Held};

/// Lines that are not evenly spaced need a table of their offsets, which grows with the square of their number.
const MOST_UNEVEN_LINES: usize = 2000;

/// With more crossings than this for each position, the positions are scattered rather than on a grid.
const MOST_CROSSINGS: usize = 16;
const MOST_OFFSETS: usize = 32_000_000;

/// Up to this many positions, every pair is looked at to see which offsets occur.
const MOST_SURVEYED: usize = 10_000;

#[derive(Debug)]
pub(crate) struct Lattice {
    /// Along x and along y.
    pub axes: [Axis; 2],
    /// A position of each layer. A layer is a level; positions that share a point go to further layers of it.
    pub layers: Vec<usize>,
    /// For each position, its line along x, its line along y and its layer. No two have the same.
    pub crossings: Vec<[u32; 3]>,
    /// Whether some two positions lie at each offset; empty if all count as occurring.
    occurring: Vec<bool>,
    /// The position at each crossing, by layer, then x, then y.
    standing: Vec<Option<u32>>,
}

#[derive(Debug)]
pub(crate) struct Axis {
    /// The coordinate of each line, rising.
    pub lines: Vec<i64>,
    /// Every difference between two lines, rising. The list mirrors itself about 0.
    pub offsets: Vec<i64>,
    /// The greatest length that divides every offset.
    pub pitch: i64,
    /// For each pair of lines, the index of their offset; `None` if the lines are evenly spaced.
    table: Option<Vec<u32>>,
}

/// How one position lies from another: indices into each axis's `offsets`, and the layers of the two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Offset {
    pub along: [usize; 2],
    pub layers: [usize; 2],
}

impl Axis {
    fn new(mut lines: Vec<i64>) -> Option<Self> {
        lines.sort_unstable();
        lines.dedup();
        let pitch = lines.iter().fold(0, |pitch, line| (line - lines[0]).gcd(&pitch)).max(1);
        if lines.windows(3).all(|three| three[1] - three[0] == three[2] - three[1]) {
            let ahead = || lines.iter().map(|line| line - lines[0]);
            let offsets = ahead().rev().map(|offset| -offset).chain(ahead().skip(1)).collect();
            return Some(Self { lines, offsets, pitch, table: None });
        }
        if lines.len() > MOST_UNEVEN_LINES {
            return None;
        }
        budget::hold(lines.len().pow(2) * size_of::<(i64, u32)>());
        let differences = || lines.iter().flat_map(|from| lines.iter().map(move |to| to - from));
        let mut offsets: Vec<i64> = differences().collect();
        offsets.sort_unstable();
        offsets.dedup();
        let table =
            differences().map(|wanted| offsets.partition_point(|&offset| offset < wanted) as u32).collect();
        Some(Self { lines, offsets, pitch, table: Some(table) })
    }

    /// The index in `offsets` of line `to` less line `from`.
    #[inline]
    pub fn offset(&self, from: usize, to: usize) -> usize {
        match &self.table {
            None => to + self.lines.len() - 1 - from,
            Some(table) => table[from * self.lines.len() + to] as usize,
        }
    }

    /// The index in `offsets` of 0.
    #[inline]
    pub fn zero(&self) -> usize {
        self.offsets.len() / 2
    }

    /// The line that lies at the offset with this index from line `from`, if one does.
    #[inline]
    pub fn line_at(&self, from: usize, offset: usize) -> Option<usize> {
        match self.table {
            None => (from + offset + 1).checked_sub(self.lines.len()).filter(|&to| to < self.lines.len()),
            Some(_) => self.lines.binary_search(&(self.lines[from] + self.offsets[offset])).ok(),
        }
    }
}

impl Lattice {
    /// `None` if a position has no coordinates, or offsets would save little over pairs.
    pub fn new(points: &[Option<Point>]) -> Option<Self> {
        // A copy of each point, and its entry in a map.
        let _points = Held::of(4 * size_of_val(points));
        let points: Vec<Point> = points.iter().copied().collect::<Option<_>>()?;
        let axis = |axis: usize| Axis::new(points.iter().map(|point| point.at[axis]).collect());
        let axes = [axis(0)?, axis(1)?];
        let (mut sharing, mut numbers) = (FxHashMap::<Point, usize>::default(), FxHashMap::default());
        let (mut layers, mut crossings) = (Vec::new(), Vec::with_capacity(points.len()));
        for (position, point) in points.iter().enumerate() {
            let earlier = sharing.entry(*point).and_modify(|count| *count += 1).or_default();
            let layer = *numbers.entry((point.level, *earlier)).or_insert_with(|| {
                layers.push(position);
                layers.len() - 1
            });
            let line = |axis: usize| axes[axis].lines.partition_point(|&line| line < point.at[axis]);
            crossings.push([line(0), line(1), layer].map(|index| index as u32));
        }
        let product = |factors: &[usize]| {
            factors.iter().fold(1, |product: usize, &factor| product.saturating_mul(factor))
        };
        let [x, y] = &axes;
        let offsets = product(&[x.offsets.len(), y.offsets.len(), layers.len(), layers.len()]);
        let is_dense =
            product(&[x.lines.len(), y.lines.len(), layers.len()]) <= MOST_CROSSINGS * points.len();
        if !is_dense || offsets > MOST_OFFSETS.min(product(&[points.len(); 2]) / 2) {
            return None;
        }
        let standing = vec![None; x.lines.len() * y.lines.len() * layers.len()];
        let mut lattice = Self { axes, layers, crossings, occurring: Vec::new(), standing };
        budget::hold(lattice.bytes());
        for position in 0..points.len() {
            let cell = lattice.cell(lattice.crossings[position].map(|index| index as usize));
            lattice.standing[cell] = Some(position as u32);
        }
        if !lattice.is_full() && points.len() <= MOST_SURVEYED {
            budget::hold(offsets);
            lattice.occurring = vec![false; offsets];
            for (from, to) in (0..points.len())
                .inspect(|_| budget::look())
                .flat_map(|from| (0..points.len()).map(move |to| (from, to)))
            {
                let number = lattice.between(from, to);
                lattice.occurring[number] = true;
            }
        }
        Some(lattice)
    }

    /// The numbers of lines along x and y, and of layers.
    pub fn sides(&self) -> [usize; 3] {
        [self.axes[0].lines.len(), self.axes[1].lines.len(), self.layers.len()]
    }

    #[inline]
    fn cell(&self, [x, y, layer]: [usize; 3]) -> usize {
        (layer * self.axes[0].lines.len() + x) * self.axes[1].lines.len() + y
    }

    /// The position that lies so many lines along x and y, and so many layers, from another.
    #[inline(always)]
    pub fn shifted(&self, position: usize, by: [isize; 3]) -> Option<usize> {
        let (from, sides) = (self.crossings[position], self.sides());
        let to =
            |axis: usize| (from[axis] as usize).checked_add_signed(by[axis]).filter(|&to| to < sides[axis]);
        Some(self.standing[self.cell([to(0)?, to(1)?, to(2)?])]? as usize)
    }

    pub fn bytes(&self) -> usize {
        let of_axis =
            |axis: &Axis| size_of_val(&axis.offsets[..]) + axis.table.as_deref().map_or(0, size_of_val);
        size_of_val(&self.crossings[..])
            + size_of_val(&self.standing[..])
            + self.occurring.len()
            + self.axes.iter().map(of_axis).sum::<usize>()
    }

    pub fn is_even(&self) -> bool {
        self.axes.iter().all(|axis| axis.table.is_none())
    }

    /// Whether a position stands at every crossing, so that every offset occurs.
    pub fn is_full(&self) -> bool {
        self.crossings.len() == self.axes[0].lines.len() * self.axes[1].lines.len() * self.layers.len()
    }

    /// False only if no two positions lie at the offset with this number.
    #[inline]
    pub fn may_occur(&self, number: usize) -> bool {
        self.occurring.get(number).copied().unwrap_or(true)
    }

    /// Offsets are numbered from 0 up to this.
    pub fn offset_count(&self) -> usize {
        self.layers.len().pow(2) * self.axes[0].offsets.len() * self.axes[1].offsets.len()
    }

    #[inline]
    pub fn number(&self, Offset { along: [x, y], layers: [from, to] }: Offset) -> usize {
        ((from * self.layers.len() + to) * self.axes[0].offsets.len() + x) * self.axes[1].offsets.len() + y
    }

    pub fn offset(&self, number: usize) -> Offset {
        let [along_x, along_y] = self.axes.each_ref().map(|axis| axis.offsets.len());
        let pair = number / along_y / along_x;
        Offset {
            along: [number / along_y % along_x, number % along_y],
            layers: [pair / self.layers.len(), pair % self.layers.len()],
        }
    }

    /// The same offset seen from its other end.
    pub fn reversed(&self, Offset { along, layers: [from, to] }: Offset) -> Offset {
        Offset {
            along: [self.axes[0].offsets.len() - 1 - along[0], self.axes[1].offsets.len() - 1 - along[1]],
            layers: [to, from],
        }
    }

    /// The number of the offset from one position to another.
    #[inline(always)]
    pub fn between(&self, from: usize, to: usize) -> usize {
        let (from, to) = (self.crossings[from], self.crossings[to]);
        let along = |axis: usize| self.axes[axis].offset(from[axis] as usize, to[axis] as usize);
        self.number(Offset { along: [along(0), along(1)], layers: [from[2] as usize, to[2] as usize] })
    }

    /// Two keys for each position, if the lines are evenly spaced: the number of the offset from one position to
    /// another is the first key of the one plus the second key of the other.
    pub fn keys(&self) -> Option<Vec<[u32; 2]>> {
        let last = self.axes.each_ref().map(Axis::zero);
        let keys = |crossing: &[u32; 3]| {
            let [x, y, layer] = crossing.map(|index| index as usize);
            let from = Offset { along: [last[0] - x, last[1] - y], layers: [layer, 0] };
            [from, Offset { along: [x, y], layers: [0, layer] }].map(|part| self.number(part) as u32)
        };
        self.is_even().then(|| self.crossings.iter().map(keys).collect())
    }

    /// Two positions that lie at an offset, if any do.
    pub fn pair_at(&self, Offset { along, layers }: Offset) -> Option<[usize; 2]> {
        let mut starts =
            self.crossings.iter().enumerate().filter(|(_, crossing)| crossing[2] as usize == layers[0]);
        starts.find_map(|(from, crossing)| {
            let line = |axis: usize| self.axes[axis].line_at(crossing[axis] as usize, along[axis]);
            Some([from, self.standing[self.cell([line(0)?, line(1)?, layers[1]])]? as usize])
        })
    }
}
