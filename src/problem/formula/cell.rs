use crate::base::number::{Number, Rounding};
use crate::geometry::Rect;

/// The x and y of the first end, of the second, and of the offset from the first to the second.
pub(crate) const VARIABLES: usize = 6;
/// The bits of those of the offset.
pub(crate) const BY_OFFSET: u8 = 0b11_0000;

/// Some places of two ends: a range of each variable, in ticks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cell {
    pub rects: [Rect<i64>; 3],
    pub tick_places: u32,
}

/// A variable, and the last of its ticks that goes to the lower half of a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Cut {
    pub variable: usize,
    pub last: i64,
}

/// Three rectangles like those of a cell, each cut down to what the others allow. `None` if nothing is left.
pub(crate) fn tightened([first, second, offset]: [Rect<i64>; 3]) -> Option<[Rect<i64>; 3]> {
    let offset = offset.intersection(first.offsets_to(second))?;
    let first = first.intersection(offset.offsets_to(second))?;
    let back = Rect { low: offset.high.map(|at| -at), high: offset.low.map(|at| -at) };
    Some([first, second.intersection(back.offsets_to(first))?, offset])
}

impl Cell {
    pub fn between(first: Rect<i64>, second: Rect<i64>, tick_places: u32) -> Self {
        Self { rects: [first, second, first.offsets_to(second)], tick_places }
    }

    pub fn span(&self, variable: usize) -> [i64; 2] {
        self.rects[variable / 2].span(variable % 2)
    }

    pub fn lengths(&self, variable: usize) -> [Number; 2] {
        self.span(variable).map(|ticks| Number::decimal(ticks, self.tick_places))
    }

    /// A bit for each variable that has more than one value.
    pub fn free(&self) -> u8 {
        (0..VARIABLES).filter(|&at| self.span(at)[0] < self.span(at)[1]).fold(0, |bits, at| bits | 1 << at)
    }

    /// The cut that has `at` in its lower half, or in its upper one. `None` if a half would be empty.
    pub fn cut_at(&self, variable: usize, at: &Number, is_lower: bool) -> Option<Cut> {
        let (ticks, is_exact) = at.scaled(self.tick_places, Rounding::Down)?;
        self.cut_after(variable, i64::try_from(ticks - i128::from(is_exact && !is_lower)).ok()?)
    }

    pub fn cut_after(&self, variable: usize, last: i64) -> Option<Cut> {
        let [low, high] = self.span(variable);
        (low..high).contains(&last).then_some(Cut { variable, last })
    }

    /// Through the middle of the widest of some variables.
    pub fn bisection(&self, variables: u8) -> Option<Cut> {
        let width = |&variable: &usize| self.span(variable)[1] - self.span(variable)[0];
        let variable = (0..VARIABLES).filter(|at| variables >> at & 1 == 1).max_by_key(width)?;
        self.cut_after(variable, self.span(variable)[0] + (width(&variable) - 1) / 2)
    }

    pub fn halves(&self, Cut { variable, last }: Cut) -> impl Iterator<Item = Self> + use<> {
        let cell = *self;
        cell.rects[variable / 2].split(variable % 2, last).into_iter().filter_map(move |half| {
            let mut rects = cell.rects;
            rects[variable / 2] = half;
            Some(Self { rects: tightened(rects)?, ..cell })
        })
    }
}
