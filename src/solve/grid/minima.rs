//! The transform of any link by offset, from local minima alone.
//!
//! The best source for a target is no worse than its eight neighbours. Whether it is, depends on how the values rise
//! toward each neighbour, and on how the link's cost does at their offset. So a quadtree over the offsets holds the
//! least rise in each direction, and leads a source to the few blocks of offsets at which it can be best. For smooth
//! values that is about one offset for each target; at worst it is all of them.

use std::ops::Range;

use super::area::Window;
use super::transform::Passage;
use crate::geometry::lattice::{Axis, Lattice, Offset};
use crate::problem::ByOffset;
use crate::solve::arithmetic::{Fixed, INFINITE, LARGE, Scale, least, minus, plus, settled};
use crate::solve::driver::{Control, Stopped};

/// The side of a leaf of the quadtree, and of a tile of sources that go down it together.
const SIDE: usize = 4;

/// The way to each neighbour along x and y: 0 is down, 1 level and 2 up. The first four win a tie.
const NEIGHBOURS: [[usize; 2]; 8] = [[0, 0], [0, 1], [0, 2], [1, 0], [1, 2], [2, 0], [2, 1], [2, 2]];

/// The cost at an offset that the windows lack. It is from a neighbour that is no source, whose margin is `LARGE`.
const MISSING: Fixed = -LARGE / 2;

/// A number for each neighbour.
type Rises = [Fixed; 8];

/// Scratch memory.
#[derive(Default)]
pub(super) struct Minima {
    /// The link's costs between two layers, over the offsets that the windows span.
    costs: Vec<Fixed>,
    /// The leaves first. A block holds the least that the link costs more from a source than from each neighbour.
    levels: Vec<Level>,
    /// Those costs from the neighbour below along y, and from the one above.
    beside: [Vec<Fixed>; 2],
    pending: Vec<(usize, [usize; 2])>,
    leaves: Vec<[usize; 2]>,
}

struct Level {
    sides: [usize; 2],
    blocks: Vec<Rises>,
}

/// One axis of a transform. Neighbours count only if they are the axis's usual gap away.
struct Span<'a> {
    axis: &'a Axis,
    offsets: Range<usize>,
    /// For each offset, that from the neighbour below, from the source, and from the neighbour above.
    from_neighbours: Vec<[Option<usize>; 3]>,
    /// The same for each line of the window: those lines, counted from its first.
    neighbours: Vec<[Option<usize>; 3]>,
    lines: Range<usize>,
}

impl<'a> Span<'a> {
    fn new(axis: &'a Axis, offsets: Range<usize>, lines: Range<usize>) -> Self {
        let mut gaps: Vec<i64> = axis.lines.windows(2).map(|two| two[1] - two[0]).collect();
        gaps.sort_unstable();
        let gap = gaps.get(gaps.len() / 2).copied().unwrap_or(1);
        let around = |values: &[i64], gap: i64| {
            let three = |value: &i64| [-gap, 0, gap].map(|step| values.binary_search(&(value + step)).ok());
            values.iter().map(three).collect()
        };
        let from_neighbours = around(&axis.offsets[offsets.clone()], -gap);
        Self { axis, from_neighbours, neighbours: around(&axis.lines[lines.clone()], gap), offsets, lines }
    }

    /// The lines at a leaf's offsets from `line`, all counted from the window's first.
    #[inline(always)]
    fn targets(&self, line: usize, leaf: usize) -> [Option<usize>; SIDE] {
        let mut targets = [None; SIDE];
        for (target, offset) in targets.iter_mut().zip(self.offsets.start + leaf * SIDE..self.offsets.end) {
            let to = self.axis.line_at(self.lines.start + line, offset).filter(|to| self.lines.contains(to));
            *target = to.map(|to| to - self.lines.start);
        }
        targets
    }
}

impl Minima {
    /// The indices of the offsets from one window to the other, along each axis.
    pub fn offsets(lattice: &Lattice, passage: Passage) -> [Range<usize>; 2] {
        let (from, to) = (passage.from.window, passage.to.window);
        [0, 1].map(|index| {
            let axis = &lattice.axes[index];
            axis.offset(from.high[index] - 1, to.low[index])
                ..axis.offset(from.low[index], to.high[index] - 1) + 1
        })
    }

    /// Lowers each of `targets` in the target's window to the least that it is reached for from another cell. Both
    /// are laid out over the two windows together. Returns about how many steps that took.
    #[inline(always)]
    pub fn apply(
        &mut self,
        lattice: &Lattice,
        passage: Passage,
        scale: Scale,
        sources: &[Fixed],
        targets: &mut [Fixed],
        control: &Control,
    ) -> Result<usize, Stopped> {
        let (window, offsets) =
            (passage.from.window.union(passage.to.window), Self::offsets(lattice, passage));
        let spans = [0, 1].map(|axis| {
            Span::new(&lattice.axes[axis], offsets[axis].clone(), window.low[axis]..window.high[axis])
        });
        let Window { low, high } = passage.from.window;
        let [rows, columns] = [0, 1].map(|axis| low[axis] - window.low[axis]..high[axis] - window.low[axis]);
        let mut steps = 0;
        for (from, sources) in sources.chunks_exact(window.plane()).enumerate() {
            for (to, targets) in targets.chunks_exact_mut(window.plane()).enumerate() {
                self.tabulate(lattice, passage, scale, &spans, [from, to]);
                self.survey(&spans);
                steps += 8 * self.costs.len();
                for x in rows.clone().step_by(SIDE) {
                    control.check()?;
                    for y in columns.clone().step_by(SIDE) {
                        let tile = [x..rows.end.min(x + SIDE), y..columns.end.min(y + SIDE)];
                        steps += self.spread(&spans, tile, sources, targets);
                    }
                }
            }
        }
        for target in targets {
            *target = settled(*target);
        }
        Ok(steps)
    }

    #[inline(always)]
    fn tabulate(
        &mut self,
        lattice: &Lattice,
        passage: Passage,
        scale: Scale,
        spans: &[Span; 2],
        layers: [usize; 2],
    ) {
        let ByOffset { codes, values, reversed } =
            passage.costs().as_offsets().expect("the link goes by offset");
        let (least, across) = (passage.costs().extent().least, &spans[1].offsets);
        let cost = |&code: &u32| scale.of(values[code as usize], least);
        self.costs.clear();
        for x in spans[0].offsets.clone() {
            let (row, first) = (self.costs.len(), Offset { along: [x, across.start], layers });
            if reversed {
                self.costs.extend(
                    codes[..=lattice.number(lattice.reversed(first))]
                        .iter()
                        .rev()
                        .take(across.len())
                        .map(cost),
                );
            } else {
                self.costs.extend(codes[lattice.number(first)..][..across.len()].iter().map(cost));
            }
            if layers[0] == layers[1] && x == spans[0].axis.zero() && across.contains(&spans[1].axis.zero()) {
                self.costs[row + spans[1].axis.zero() - across.start] = INFINITE;
            }
        }
        for (beside, way) in self.beside.iter_mut().zip([0, 2]) {
            beside.clear();
            for row in self.costs.chunks_exact(across.len()) {
                beside.extend(
                    spans[1].from_neighbours.iter().map(|ways| ways[way].map_or(MISSING, |y| row[y])),
                );
            }
        }
    }

    /// Builds the quadtree.
    #[inline(always)]
    fn survey(&mut self, spans: &[Span; 2]) {
        let columns = spans[1].offsets.len();
        let mut level = Level::new(spans.each_ref().map(|span| span.offsets.len().div_ceil(SIDE)));
        let (missing, mut rises) = (vec![MISSING; columns], vec![INFINITE; columns]);
        let strips = self.costs.chunks(SIDE * columns).zip(spans[0].from_neighbours.chunks(SIDE));
        for ((strip, rows), blocks) in strips.zip(level.blocks.chunks_exact_mut(level.sides[1])) {
            for (index, [x, y]) in NEIGHBOURS.into_iter().enumerate() {
                let table = [&self.beside[0], &self.costs, &self.beside[1]][y];
                rises.fill(INFINITE);
                for (costs, ways) in strip.chunks_exact(columns).zip(rows) {
                    let others = ways[x].map_or(&missing[..], |row| &table[row * columns..]);
                    for ((rise, &cost), &other) in rises.iter_mut().zip(costs).zip(others) {
                        *rise = if cost < LARGE { minus(cost, other) } else { INFINITE }.min(*rise);
                    }
                }
                for (block, rises) in blocks.iter_mut().zip(rises.chunks(SIDE)) {
                    block[index] = least(rises);
                }
            }
        }
        self.levels.clear();
        while level.blocks.len() > 1 {
            let mut above = Level::new(level.sides.map(|side| side.div_ceil(2)));
            for (x, row) in level.blocks.chunks_exact(level.sides[1]).enumerate() {
                for (y, block) in row.iter().enumerate() {
                    above.lower([x / 2, y / 2], block);
                }
            }
            self.levels.push(std::mem::replace(&mut level, above));
        }
        self.levels.push(level);
    }

    /// Offers each source of a tile to the targets that it can be best for.
    #[inline(always)]
    fn spread(
        &mut self,
        spans: &[Span; 2],
        tile: [Range<usize>; 2],
        sources: &[Fixed],
        targets: &mut [Fixed],
    ) -> usize {
        let (columns, offset_columns) = (spans[1].lines.len(), spans[1].offsets.len());
        let (mut members, mut count) = ([([0; 2], [0; 8]); SIDE * SIDE], 0);
        let mut widest = [-INFINITE; 8];
        for (x, y) in tile[0].clone().flat_map(|x| tile[1].clone().map(move |y| (x, y))) {
            let value = sources[x * columns + y];
            if value < LARGE {
                let (mut margins, rows, across) =
                    ([LARGE; 8], spans[0].neighbours[x], spans[1].neighbours[y]);
                for (index, [row, column]) in NEIGHBOURS.into_iter().enumerate() {
                    if let (Some(x), Some(y)) = (rows[row], across[column])
                        && sources[x * columns + y] < LARGE
                    {
                        margins[index] =
                            minus(minus(sources[x * columns + y], value), Fixed::from(index < 4));
                    }
                    widest[index] = widest[index].max(margins[index]);
                }
                members[count] = ([x, y], margins);
                count += 1;
            }
        }
        let mut steps = 20 * count + if count > 0 { self.find_leaves(&widest) } else { 0 };
        for &([x, y], ref margins) in &members[..count] {
            let value = sources[x * columns + y];
            steps += 2 * self.leaves.len();
            for &leaf in self.leaves.iter().filter(|&&leaf| self.levels[0].admits(leaf, margins)) {
                let across = spans[1].targets(y, leaf[1]);
                for (index, row) in spans[0].targets(x, leaf[0]).into_iter().enumerate() {
                    let Some(row) = row else { continue };
                    let costs = &self.costs[(leaf[0] * SIDE + index) * offset_columns + leaf[1] * SIDE..];
                    for (column, &cost) in across.iter().zip(costs) {
                        if let Some(column) = column {
                            let target = &mut targets[row * columns + column];
                            *target = plus(value, cost).min(*target);
                        }
                    }
                }
                steps += 2 * SIDE * SIDE;
            }
        }
        steps
    }

    /// Lists the leaves that admit these margins, and returns the steps taken.
    #[inline(always)]
    fn find_leaves(&mut self, margins: &Rises) -> usize {
        let mut steps = 0;
        self.leaves.clear();
        self.pending.push((self.levels.len() - 1, [0, 0]));
        while let Some((depth, [x, y])) = self.pending.pop() {
            let level = &self.levels[depth];
            steps += 4;
            if x >= level.sides[0] || y >= level.sides[1] || !level.admits([x, y], margins) {
                continue;
            }
            match depth.checked_sub(1) {
                Some(below) => {
                    self.pending.extend((0..4).map(|at| (below, [2 * x + at / 2, 2 * y + at % 2])))
                }
                None => self.leaves.push([x, y]),
            }
        }
        steps
    }
}

impl Level {
    fn new(sides: [usize; 2]) -> Self {
        Self { sides, blocks: vec![[INFINITE; 8]; sides[0] * sides[1]] }
    }

    #[inline(always)]
    fn lower(&mut self, [x, y]: [usize; 2], rises: &Rises) {
        for (least, &rise) in self.blocks[x * self.sides[1] + y].iter_mut().zip(rises) {
            *least = rise.min(*least);
        }
    }

    /// Whether a source that is cheaper than its neighbours by `margins` can be best at some offset of a block.
    #[inline(always)]
    fn admits(&self, [x, y]: [usize; 2], margins: &Rises) -> bool {
        let rises = &self.blocks[x * self.sides[1] + y];
        rises.iter().zip(margins).fold(true, |all, (rise, margin)| all & (rise <= margin))
    }
}
