//! The form of a number over a cell: a sum of typed parts, exact as far as it can be.

use std::array::from_fn;

use super::affine::{Affine, SLOP, float, widened};
use super::{Cell, Cut, VARIABLES};
use crate::base::number::Number;

/// `constant + slopes × coordinates + kinks + squares + roots + rest`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sum {
    pub constant: Number,
    /// By the x and y of the first end, then of the second.
    pub(super) by_ends: [Number; 4],
    /// Each is a rate times the absolute value, and bends within the cell.
    pub kinks: Vec<Bend>,
    /// Each is a rate times the square.
    pub squares: Vec<Bend>,
    pub roots: Vec<Root>,
    pub rest: Option<Affine>,
    /// A bit for each variable that `rest` depends on.
    pub rest_reads: u8,
}

/// A function of how far a variable is from `at`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Bend {
    pub variable: usize,
    pub at: Number,
    pub rate: Number,
}

/// A Euclidean length: `rate × √(constant + squares)`. It has one or two squares, of different variables, and no part
/// under the root is negative.
#[derive(Clone, Debug)]
pub(crate) struct Root {
    pub rate: Number,
    pub constant: Number,
    pub squares: Vec<Bend>,
}

fn half() -> Number {
    Number::decimal(5, 1)
}

impl Bend {
    /// The least and the greatest distance from `at`.
    pub fn reach(&self, cell: &Cell) -> [Number; 2] {
        let [low, high] = cell.lengths(self.variable).map(|end| end.minus(&self.at));
        [low.clone().max(high.negated()).max(Number::ZERO), high.max(low.negated())]
    }

    fn argument(&self, cell: &Cell) -> Affine {
        let mut slopes: [Number; VARIABLES] = Default::default();
        slopes[self.variable] = Number::decimal(1, 0);
        plane(&self.at.negated(), &slopes, cell)
    }

    fn square(&self, cell: &Cell) -> Affine {
        let [low, high] = cell.lengths(self.variable).map(|end| float(&end.minus(&self.at)));
        let (middle, radius, mut rises) = (low / 2.0 + high / 2.0, high / 2.0 - low / 2.0, [0.0; VARIABLES]);
        rises[self.variable] = 2.0 * middle * radius;
        let (range, error) = (self.reach(cell).map(|reach| float(&reach).powi(2)), radius * radius / 2.0);
        Affine::new(middle * middle + error, rises, error, 4.0 * range[1], widened(range))
            .scaled(float(&self.rate))
    }
}

fn plane(constant: &Number, slopes: &[Number; VARIABLES], cell: &Cell) -> Affine {
    let (mut middle, mut radius, mut rises) = (constant.clone(), Number::ZERO, [0.0; VARIABLES]);
    for (variable, slope) in slopes.iter().enumerate().filter(|(_, slope)| !slope.is_zero()) {
        let [low, high] = cell.lengths(variable).map(|end| end.times(slope).times(&half()));
        middle = middle.plus(&low).plus(&high);
        radius = radius.plus(&high.minus(&low).abs());
        rises[variable] = float(&high.minus(&low));
    }
    let range = widened([float(&middle.minus(&radius)), float(&middle.plus(&radius))]);
    Affine::new(float(&middle), rises, 0.0, float(&middle).abs() + float(&radius), range)
}

impl Root {
    pub fn affine(&self, cell: &Cell) -> Affine {
        let constant = Affine::within(widened([float(&self.constant); 2]));
        let under = self.squares.iter().fold(constant, |sum, square| sum.plus(&square.square(cell)));
        under.power_of_positive(0.5).expect("no part is negative").scaled(float(&self.rate))
    }
}

impl Sum {
    pub fn of(constant: Number) -> Self {
        Self { constant, ..Self::default() }
    }

    pub(super) fn coordinate(end: usize, axis: usize) -> Self {
        Self { by_ends: from_fn(|at| Number::decimal(i8::from(at == 2 * end + axis), 0)), ..Self::default() }
    }

    pub(super) fn loose(rest: Affine, rest_reads: u8) -> Self {
        Self { rest: Some(rest), rest_reads, ..Self::default() }
    }

    /// By each variable. As much as can be is by the offset.
    pub fn slopes(&self) -> [Number; VARIABLES] {
        let mut slopes: [Number; VARIABLES] = Default::default();
        for axis in 0..2 {
            let (first, second) = (&self.by_ends[axis], &self.by_ends[2 + axis]);
            if first.is_zero() || second.is_zero() {
                [slopes[axis], slopes[2 + axis]] = [first.clone(), second.clone()];
                continue;
            }
            let against = first.negated();
            let shared =
                against.clone().min(second.clone()).max(Number::ZERO.min(against.max(second.clone())));
            [slopes[axis], slopes[2 + axis], slopes[4 + axis]] =
                [first.plus(&shared), second.minus(&shared), shared];
        }
        slopes
    }

    /// Whether it is made of slopes and kinks alone.
    pub fn is_piecewise_linear(&self) -> bool {
        self.squares.is_empty() && self.roots.is_empty() && self.rest.is_none()
    }

    pub(super) fn is_constant(&self) -> bool {
        self.rest.is_none() && self.reads() == 0
    }

    /// A bit for each variable that it depends on other than by a slope or a kink.
    pub fn curved_reads(&self) -> u8 {
        let squares = self.squares.iter().chain(self.roots.iter().flat_map(|root| &root.squares));
        squares.fold(self.rest_reads, |reads, bend| reads | 1 << bend.variable)
    }

    /// A bit for each variable that it depends on.
    pub fn reads(&self) -> u8 {
        let sloping = |axis: usize| match [&self.by_ends[axis], &self.by_ends[2 + axis]] {
            [first, second] if first.is_zero() || second.is_zero() => {
                u8::from(!first.is_zero()) << axis | u8::from(!second.is_zero()) << (2 + axis)
            }
            _ => {
                let slopes = self.slopes();
                (axis..VARIABLES)
                    .step_by(2)
                    .fold(0, |reads, at| reads | u8::from(!slopes[at].is_zero()) << at)
            }
        };
        self.kinks
            .iter()
            .fold(self.curved_reads() | sloping(0) | sloping(1), |reads, kink| reads | 1 << kink.variable)
    }

    /// What the slope and the kinks of one variable come to.
    pub fn along(&self, variable: usize, slope: &Number, at: &Number) -> Number {
        let kinks = self.kinks.iter().filter(|kink| kink.variable == variable);
        kinks.fold(slope.times(at), |sum, kink| sum.plus(&kink.rate.times(&at.minus(&kink.at).abs())))
    }

    /// The least and the greatest of all but its roots and its rest. It is tight unless there are squares.
    fn exact_range(&self, cell: &Cell) -> [Number; 2] {
        let mut range = [self.constant.clone(), self.constant.clone()];
        if self.reads() == 0 {
            return range;
        }
        let mut add = |[low, high]: [Number; 2]| range = [range[0].plus(&low), range[1].plus(&high)];
        for (variable, slope) in self.slopes().iter().enumerate() {
            let mut kinks = self
                .kinks
                .iter()
                .filter(|kink| kink.variable == variable)
                .map(|kink| kink.at.clone())
                .peekable();
            if !slope.is_zero() || kinks.peek().is_some() {
                let [first, last] = cell.lengths(variable).map(|at| self.along(variable, slope, &at));
                let ends = if first <= last { [first, last] } else { [last, first] };
                let values = kinks.map(|at| self.along(variable, slope, &at));
                add(values.fold(ends, |[low, high], value| [low.min(value.clone()), high.max(value)]));
            }
        }
        for square in &self.squares {
            let mut ends = square.reach(cell).map(|reach| reach.times(&reach).times(&square.rate));
            ends.sort();
            add(ends);
        }
        range
    }

    /// Exactly, if it has no root and no rest.
    pub(super) fn extremes(&self, cell: &Cell) -> Option<[Number; 2]> {
        (self.roots.is_empty() && self.rest.is_none()).then(|| self.exact_range(cell))
    }

    pub fn range(&self, cell: &Cell) -> [f64; 2] {
        self.extremes(cell)
            .map_or_else(|| self.affine(cell).range, |ends| widened(ends.each_ref().map(float)))
    }

    /// Whether it may be negative, zero and positive.
    pub(super) fn signs(&self, cell: &Cell) -> [bool; 3] {
        let [low, high] = match self.extremes(cell) {
            Some(ends) => ends.map(|end| end.cmp(&Number::ZERO) as i8 as f64),
            None => self.affine(cell).range,
        };
        [low < 0.0, low <= 0.0 && high >= 0.0, high > 0.0]
    }

    /// Its value, if all that it depends on is fixed.
    pub(super) fn value(&self, cell: &Cell) -> Option<Number> {
        (self.reads() & cell.free() == 0).then(|| self.extremes(cell)).flatten().map(|[value, _]| value)
    }

    pub(super) fn affine(&self, cell: &Cell) -> Affine {
        let kinks = self.kinks.iter().map(|kink| kink.argument(cell).abs().scaled(float(&kink.rate)));
        let parts = kinks.chain(self.squares.iter().map(|square| square.square(cell)));
        let exact = parts.fold(plane(&self.constant, &self.slopes(), cell), |sum, part| sum.plus(&part));
        let exact = exact.limited_to(widened(self.exact_range(cell).each_ref().map(float)));
        self.roots
            .iter()
            .map(|root| root.affine(cell))
            .chain(self.rest)
            .fold(exact, |sum, part| sum.plus(&part))
    }

    /// The same less a number.
    pub(super) fn less(&self, number: &Number) -> Self {
        Self { constant: self.constant.minus(number), ..self.clone() }
    }

    pub(super) fn cut_at_a_kink(&self, cell: &Cell) -> Option<Cut> {
        self.kinks.iter().find_map(|kink| cell.cut_at(kink.variable, &kink.at, true))
    }

    /// As a slope times the distance of its one free variable from where it is 0, if it is that.
    pub(super) fn line(&self, cell: &Cell) -> Option<Bend> {
        let free = self.reads() & cell.free();
        (free.count_ones() == 1 && self.kinks.is_empty() && self.is_piecewise_linear()).then_some(())?;
        let (variable, slopes) = (free.trailing_zeros() as usize, self.slopes());
        let others = (0..VARIABLES).filter(|&other| other != variable && !slopes[other].is_zero());
        let constant = others.fold(self.constant.clone(), |sum, other| {
            sum.plus(&slopes[other].times(&cell.lengths(other)[0]))
        });
        let rate = slopes[variable].clone();
        let at =
            if rate.abs() == Number::decimal(1, 0) { constant.times(&rate) } else { constant.over(&rate)? };
        Some(Bend { variable, at: at.negated(), rate })
    }

    pub(super) fn plus(mut self, other: &Self) -> Self {
        self.constant = self.constant.plus(&other.constant);
        for (own, its) in self.by_ends.iter_mut().zip(&other.by_ends).filter(|pair| !pair.1.is_zero()) {
            *own = own.plus(its);
        }
        for (own, its) in [(&mut self.kinks, &other.kinks), (&mut self.squares, &other.squares)] {
            for bend in its {
                match own.iter_mut().find(|own| (own.variable, &own.at) == (bend.variable, &bend.at)) {
                    Some(same) => same.rate = same.rate.plus(&bend.rate),
                    None => own.push(bend.clone()),
                }
            }
            own.retain(|bend| !bend.rate.is_zero());
        }
        for root in &other.roots {
            match self
                .roots
                .iter_mut()
                .find(|own| (&own.constant, &own.squares) == (&root.constant, &root.squares))
            {
                Some(same) => same.rate = same.rate.plus(&root.rate),
                None => self.roots.push(root.clone()),
            }
        }
        self.rest = [self.rest, other.rest].into_iter().flatten().reduce(|a, b| a.plus(&b));
        self.rest_reads |= other.rest_reads;
        self
    }

    pub(super) fn scaled(mut self, factor: &Number) -> Self {
        if factor.is_zero() {
            return Self::default();
        }
        let bends = self.kinks.iter_mut().chain(&mut self.squares).map(|bend| &mut bend.rate);
        let rates = bends.chain(self.roots.iter_mut().map(|root| &mut root.rate));
        for number in
            rates.chain(&mut self.by_ends).chain([&mut self.constant]).filter(|number| !number.is_zero())
        {
            *number = number.times(factor);
        }
        self.rest = self.rest.map(|rest| rest.scaled(float(factor)));
        self
    }

    pub(super) fn negated(self) -> Self {
        self.scaled(&Number::decimal(-1, 0))
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        other.clone().negated().plus(self)
    }

    pub(super) fn abs(self, cell: &Cell) -> Self {
        match self.signs(cell) {
            [false, ..] => self,
            [.., false] => self.negated(),
            _ if let Some(line) = self.line(cell) => {
                Self { kinks: vec![Bend { rate: line.rate.abs(), ..line }], ..Self::default() }
            }
            _ => Self::loose(self.affine(cell).abs(), self.reads()),
        }
    }

    /// The greater of two, or the lesser.
    pub(super) fn extreme(&self, other: &Self, is_greatest: bool, cell: &Cell) -> Self {
        let difference = self.minus(other);
        let spread = difference.clone().abs(cell);
        let is_exact = spread.rest.is_none();
        let extreme =
            (if is_greatest { spread } else { spread.negated() }).plus(self).plus(other).scaled(&half());
        if is_exact {
            return extreme;
        }
        match difference.signs(cell) {
            [false, ..] => (if is_greatest { self } else { other }).clone(),
            [.., false] => (if is_greatest { other } else { self }).clone(),
            _ => {
                let (a, b, pick) =
                    (self.range(cell), other.range(cell), if is_greatest { f64::max } else { f64::min });
                Self::loose(
                    extreme.affine(cell).limited_to(from_fn(|end| pick(a[end], b[end]))),
                    extreme.reads(),
                )
            }
        }
    }

    /// One or the other, as something that depends on `reads` has it.
    pub(super) fn either(self, other: &Self, reads: u8, cell: &Cell) -> Self {
        let (own, its) = (self.range(cell), other.range(cell));
        if its[0] < own[0] {
            return other.clone().either(&self, reads, cell);
        }
        let change = other.minus(&self);
        let [low, high] = change.range(cell);
        let either =
            self.plus(&Self::loose(Affine::within([low.min(0.0), high.max(0.0)]), reads | change.reads()));
        // Where the two differ much, their ranges say more than their difference does.
        match either.range(cell)[0] < own[0] - 100.0 * SLOP * own[0].abs() {
            true => Self::loose(either.affine(cell).limited_to([own[0], own[1].max(its[1])]), either.reads()),
            false => either,
        }
    }

    pub(super) fn squared(&self, cell: &Cell) -> Self {
        match (self.value(cell), self.line(cell)) {
            (Some(value), _) => Self::of(value.times(&value)),
            (_, Some(line)) => {
                Self { squares: vec![Bend { rate: line.rate.times(&line.rate), ..line }], ..Self::default() }
            }
            _ => Self::loose(
                self.affine(cell).abs().power_of_positive(2.0).expect("it is not negative"),
                self.reads(),
            ),
        }
    }

    /// `None` if it is always negative.
    pub(super) fn sqrt(self, cell: &Cell) -> Option<Self> {
        let is_a_length = self.by_ends.iter().all(Number::is_zero)
            && self.kinks.is_empty()
            && self.roots.is_empty()
            && self.rest.is_none()
            && self.constant >= Number::ZERO
            && self.squares.iter().all(|square| square.rate > Number::ZERO)
            && (matches!(&self.squares[..], [_])
                || matches!(&self.squares[..], [a, b] if a.variable != b.variable));
        Some(match is_a_length {
            true => Self {
                roots: vec![Root {
                    rate: Number::decimal(1, 0),
                    constant: self.constant,
                    squares: self.squares,
                }],
                ..Self::default()
            },
            false => Self::loose(self.affine(cell).power_of_positive(0.5)?, self.reads()),
        })
    }

    /// The same, with the squares and roots that are concave moved to the rest.
    pub fn with_convex_curves(mut self, cell: &Cell) -> Self {
        let concave = Self {
            squares: self.squares.extract_if(.., |square| square.rate < Number::ZERO).collect(),
            roots: self.roots.extract_if(.., |root| root.rate < Number::ZERO).collect(),
            ..Self::default()
        };
        if concave.is_piecewise_linear() {
            self
        } else {
            self.plus(&Self::loose(concave.affine(cell), concave.reads()))
        }
    }
}
