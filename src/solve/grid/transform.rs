//! The transform of a link, by the quickest way that suits it. All of them are exact.

use fearless_simd::{Level, dispatch};

use super::area::Area;
use super::minima::Minima;
use super::sweeps::Sweeps;
use super::view::{Grid, Pair};
use crate::problem::{PairCosts, Rates};
use crate::solve::arithmetic::{Fixed, INFINITE, LARGE, Scale, plus, settled};
use crate::solve::driver::{Control, Stopped, Work};

/// What each way takes: for a cell of the window, an offset between the windows, and a pair of positions.
const SWEPT_CELL: Work = Work(4.0);
const SURVEYED_OFFSET: Work = Work(15.0);
const SCANNED_PAIR: Work = Work(3.0);

/// Uneven lines can have far more offsets than positions. Past this many for each, they are not worth their memory.
pub(super) const MOST_OFFSETS_PER_POSITION: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Way {
    Sweeps,
    Minima,
    Scan,
}

/// One use of a link. Every allowed value is within `LARGE / 2` of 0.
#[derive(Clone, Copy)]
pub(super) struct Passage<'a> {
    pub pair: &'a Pair<'a>,
    /// The side that `values` are of.
    pub side: usize,
    pub from: &'a Area<'a>,
    pub values: &'a [Fixed],
    pub to: &'a Area<'a>,
}

impl Passage<'_> {
    pub fn costs(&self) -> &PairCosts {
        &self.pair.costs[self.side]
    }

    pub fn rates(&self) -> Option<&Rates> {
        self.pair.rates(self.side)
    }
}

/// Makes transforms, and keeps their scratch memory from one to the next.
pub(super) struct Transformer<'a> {
    grid: &'a Grid<'a>,
    scale: Scale,
    control: &'a Control,
    pub level: Level,
    pub work: Work,
    sources: Vec<Fixed>,
    targets: Vec<Fixed>,
    sweeps: Sweeps,
    minima: Minima,
}

impl<'a> Transformer<'a> {
    pub fn new(grid: &'a Grid<'a>, scale: Scale, control: &'a Control) -> Self {
        Self {
            grid,
            scale,
            control,
            level: Level::new(),
            work: Work::ZERO,
            sources: Vec::new(),
            targets: Vec::new(),
            sweeps: Sweeps::default(),
            minima: Minima::default(),
        }
    }

    /// For each position of `to`, the least over those of `from` of the value and the link's cost.
    pub fn apply(&mut self, passage: Passage, out: &mut Vec<Fixed>) -> Result<(), Stopped> {
        self.control.check()?;
        self.apply_by(self.quickest(passage), passage, out)
    }

    fn quickest(&self, passage: Passage) -> Way {
        let Passage { from, to, .. } = passage;
        let Some(lattice) = passage.costs().lattice() else { return Way::Scan };
        let scan = SCANNED_PAIR * (from.positions.len() * to.positions.len()) as f64;
        let layers = lattice.layers.len();
        if Sweeps::suit(passage, self.scale) {
            let cells = from.window.union(to.window).plane() * layers * layers;
            return if SWEPT_CELL * (cells as f64) < scan { Way::Sweeps } else { Way::Scan };
        }
        let offsets = Minima::offsets(lattice, passage).iter().map(|range| range.len()).product::<usize>();
        let is_quicker = SURVEYED_OFFSET * ((offsets * layers * layers) as f64) < scan;
        if is_quicker && offsets <= MOST_OFFSETS_PER_POSITION * lattice.crossings.len() {
            Way::Minima
        } else {
            Way::Scan
        }
    }

    pub(super) fn apply_by(
        &mut self,
        way: Way,
        passage: Passage,
        out: &mut Vec<Fixed>,
    ) -> Result<(), Stopped> {
        let (Passage { from, to, values, pair, .. }, costs) = (passage, passage.costs());
        let Some(lattice) = costs.lattice().filter(|_| way != Way::Scan) else {
            return self.scan(passage, out);
        };
        let (window, scale) = (from.window.union(to.window), self.scale);
        from.scatter(values, lattice, window, &mut self.sources);
        self.targets.clear();
        self.targets.resize(self.sources.len(), INFINITE);
        let (sources, targets) = (&self.sources[..], &mut self.targets[..]);
        // Both ways leave out the case that the two units share a position.
        let steps = if way == Way::Sweeps {
            dispatch!(self.level, _ => self.sweeps.apply(lattice, passage, scale, window, sources, targets));
            self.work += SWEPT_CELL * (sources.len() * lattice.layers.len()) as f64;
            sources.len()
        } else {
            let steps = dispatch!(self.level, _ => {
                self.minima.apply(lattice, passage, scale, sources, targets, self.control)
            })?;
            self.work += Work(steps as f64);
            steps
        };
        self.control.count_relaxations(steps);
        to.gather(targets, lattice, window, out);
        if pair.size <= self.grid.most_room {
            let together = |&position: &usize| scale.of(costs.at(position, position), costs.extent().least);
            let by_layer: Vec<Fixed> = lattice.layers.iter().map(together).collect();
            for (least, &position) in out.iter_mut().zip(to.positions.iter()) {
                let crossing = lattice.crossings[position];
                if pair.size <= self.grid.rooms[position] {
                    let shared = plus(sources[window.cell(crossing)], by_layer[crossing[2] as usize]);
                    *least = settled(shared).min(*least);
                }
            }
        }
        Ok(())
    }

    /// Tries the positions of `from`, cheapest first, until the rest are too dear even if the link costs its least.
    fn scan(&mut self, passage: Passage, out: &mut Vec<Fixed>) -> Result<(), Stopped> {
        const STEPS_BETWEEN_CHECKS: usize = 1 << 18;
        let sources = passage.values.iter().copied().zip(passage.from.positions.iter().copied());
        let mut sources: Vec<(Fixed, usize)> = sources.filter(|source| source.0 < LARGE).collect();
        sources.sort_unstable();
        let (mut steps, mut checked) = (10 * sources.len(), 0);
        out.clear();
        for &to in passage.to.positions.iter() {
            let mut least = INFINITE;
            for &(value, from) in &sources {
                if value >= least {
                    break;
                }
                least = least.min(settled(plus(value, self.link(passage.pair, passage.side, [from, to]))));
                steps += 1;
            }
            out.push(least);
            if steps > checked + STEPS_BETWEEN_CHECKS {
                self.control.check()?;
                checked = steps;
            }
        }
        self.control.count_relaxations(steps);
        self.work += SCANNED_PAIR * steps as f64;
        Ok(())
    }

    /// A pair's cost with its `side` at `from` and the other at `to`.
    #[inline]
    pub fn link(&self, pair: &Pair, side: usize, [from, to]: [usize; 2]) -> Fixed {
        if from == to && pair.size > self.grid.rooms[to] {
            return INFINITE;
        }
        self.scale.of(pair.costs[side].at(from, to), pair.costs[side].extent().least)
    }
}
