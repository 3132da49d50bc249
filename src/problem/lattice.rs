//! Positions that stand where lines along x and y cross, as those of grids do. A link whose cost depends only on the
//! offset between its ends then has about four costs for each position, instead of one for each pair.

use rustc_hash::FxHashMap;

use super::Point;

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
    /// A position of each layer. A layer is a storey; positions that share a point go to further layers of it.
    pub layers: Vec<usize>,
    /// For each position, its line along x, its line along y and its layer. No two have the same.
    pub crossings: Vec<[u32; 3]>,
    /// Whether some two positions lie at each offset; empty if all count as occurring.
    occurring: Vec<bool>,
}

#[derive(Debug)]
pub(crate) struct Axis {
    /// The coordinate of each line, rising.
    pub lines: Vec<i64>,
    /// Every difference between two lines, rising. The list mirrors itself about 0.
    pub offsets: Vec<i64>,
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
        if lines.windows(3).all(|three| three[1] - three[0] == three[2] - three[1]) {
            let ahead = || lines.iter().map(|line| line - lines[0]);
            let offsets = ahead().rev().map(|offset| -offset).chain(ahead().skip(1)).collect();
            return Some(Self { lines, offsets, table: None });
        }
        if lines.len() > MOST_UNEVEN_LINES {
            return None;
        }
        let differences = || lines.iter().flat_map(|from| lines.iter().map(move |to| to - from));
        let mut offsets: Vec<i64> = differences().collect();
        offsets.sort_unstable();
        offsets.dedup();
        let table =
            differences().map(|wanted| offsets.partition_point(|&offset| offset < wanted) as u32).collect();
        Some(Self { lines, offsets, table: Some(table) })
    }

    /// The index in `offsets` of line `to` less line `from`.
    #[inline]
    pub fn offset(&self, from: usize, to: usize) -> usize {
        match &self.table {
            None => to + self.lines.len() - 1 - from,
            Some(table) => table[from * self.lines.len() + to] as usize,
        }
    }
}

impl Lattice {
    /// `None` if a position has no coordinates, or offsets would save little over pairs.
    pub fn new(points: &[Option<Point>]) -> Option<Self> {
        let points: Vec<Point> = points.iter().copied().collect::<Option<_>>()?;
        let axis = |axis: usize| Axis::new(points.iter().map(|point| point.at[axis]).collect());
        let axes = [axis(0)?, axis(1)?];
        let (mut sharing, mut numbers) = (FxHashMap::<Point, usize>::default(), FxHashMap::default());
        let (mut layers, mut crossings) = (Vec::new(), Vec::with_capacity(points.len()));
        for (position, point) in points.iter().enumerate() {
            let earlier = sharing.entry(*point).and_modify(|count| *count += 1).or_default();
            let layer = *numbers.entry((point.storey, *earlier)).or_insert_with(|| {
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
        let mut lattice = Self { axes, layers, crossings, occurring: Vec::new() };
        if !lattice.is_full() && points.len() <= MOST_SURVEYED {
            lattice.occurring = vec![false; offsets];
            for (from, to) in (0..points.len()).flat_map(|from| (0..points.len()).map(move |to| (from, to))) {
                let number = lattice.between(from, to);
                lattice.occurring[number] = true;
            }
        }
        Some(lattice)
    }

    /// Whether a position stands at every crossing, so that every offset occurs.
    pub fn is_full(&self) -> bool {
        self.crossings.len() == self.axes[0].lines.len() * self.axes[1].lines.len() * self.layers.len()
    }

    /// False only if no two positions lie at the offset with this number.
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
            along: [0, 1].map(|axis| self.axes[axis].offsets.len() - 1 - along[axis]),
            layers: [to, from],
        }
    }

    /// The number of the offset from one position to another.
    #[inline]
    pub fn between(&self, from: usize, to: usize) -> usize {
        let (from, to) = (self.crossings[from], self.crossings[to]);
        let along = [0, 1].map(|axis| self.axes[axis].offset(from[axis] as usize, to[axis] as usize));
        self.number(Offset { along, layers: [from[2] as usize, to[2] as usize] })
    }

    /// Two positions that lie at an offset, if any do.
    pub fn pair_at(&self, Offset { along, layers }: Offset) -> Option<[usize; 2]> {
        let positions: FxHashMap<[u32; 3], usize> = self.crossings.iter().copied().zip(0..).collect();
        let mut starts =
            self.crossings.iter().enumerate().filter(|(_, crossing)| crossing[2] as usize == layers[0]);
        starts.find_map(|(from, crossing)| {
            let line = |axis: usize| {
                let Axis { lines, offsets, .. } = &self.axes[axis];
                Some(lines.binary_search(&(lines[crossing[axis] as usize] + offsets[along[axis]])).ok()?
                    as u32)
            };
            Some([from, *positions.get(&[line(0)?, line(1)?, layers[1] as u32])?])
        })
    }
}
