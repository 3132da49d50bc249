//! All that a formula can come to over a cell of places. The smaller the cell, the more of it is exact, and at a single
//! place all of it is.

use super::affine::{Affine, float, widened};
use super::evaluate::operate;
use super::{Approaches, Binary, Cell, Cut, Formula, Measure, Node, Sum, Unary, Value, way};
use crate::base::number::{Number, Rounding};
use crate::geometry::distance::Norm;
use crate::geometry::{Length, Part, Rect, Region};
use crate::problem::Pose;

/// What a formula costs in a cell that it does not rule out altogether.
#[derive(Default)]
pub(crate) struct Enclosure {
    /// It holds wherever the formula allows.
    pub sum: Sum,
    pub may_forbid: bool,
    /// A bit for each variable that a condition depends on that the cell leaves open.
    pub doubts: u8,
    /// Where a condition or a kink would be settled.
    pub cut: Option<Cut>,
}

impl Enclosure {
    pub fn reads(&self) -> u8 {
        self.doubts | self.sum.reads()
    }

    /// Of the sum of two formulas.
    pub fn plus(self, other: Self) -> Self {
        Self {
            sum: self.sum.plus(&other.sum),
            may_forbid: self.may_forbid || other.may_forbid,
            doubts: self.doubts | other.doubts,
            cut: self.cut.or(other.cut),
        }
    }

    /// Where to split its cell to know more. `None` if it is all slopes and kinks.
    pub fn next_cut(&self, cell: &Cell) -> Option<Cut> {
        self.cut.or_else(|| cell.bisection(self.doubts | self.sum.curved_reads()))
    }
}

/// The values that a node may have. It may list too many, but never too few.
#[derive(Clone, Default)]
struct Possible {
    number: Option<Sum>,
    /// False, and true.
    truths: [bool; 2],
    forbidden: bool,
    undefined: bool,
    doubts: u8,
    cut: Option<Cut>,
}

impl From<Sum> for Possible {
    fn from(sum: Sum) -> Self {
        Self { number: Some(sum), ..Self::default() }
    }
}

impl From<&Value> for Possible {
    fn from(value: &Value) -> Self {
        match value {
            Value::Number(number) => Sum::of(number.clone()).into(),
            Value::Truth(holds) => Self { truths: [!holds, *holds], ..Self::default() },
            Value::Forbidden => Self { forbidden: true, ..Self::default() },
            Value::Undefined => Self { undefined: true, ..Self::default() },
        }
    }
}

impl Formula {
    /// With its ends on the floors and in the orientations of `poses`, and moved or not as they are. `None` if it rules
    /// out all of the cell.
    pub fn enclose(&self, poses: [Pose; 2], cell: &Cell) -> Option<Enclosure> {
        self.enclose_with(poses, cell, None)
    }

    /// A bound over such a cell, from what keeps its ends away from a path. `None` if it reads no path.
    pub fn least_by_approaches(&self, poses: [Pose; 2], cell: &Cell, approaches: &Approaches) -> Option<f64> {
        (self.way_count() > 0).then_some(())?;
        Some(self.enclose_with(poses, cell, Some(approaches))?.sum.range(cell)[0])
    }

    fn enclose_with(
        &self,
        poses: [Pose; 2],
        cell: &Cell,
        approaches: Option<&Approaches>,
    ) -> Option<Enclosure> {
        enclose(&self.nodes, cell, approaches, |node| match *node {
            Node::Coordinate { end, axis } => Sum::coordinate(end, axis).into(),
            Node::Enters { end, half, ref region, part } => {
                let body = Rect::about_origin(poses[end].orientation.sides(half));
                entering(region, part, body, end, cell, self.floors.tick)
            }
            _ => self.leaf(node, poses).unwrap_or(&Value::Undefined).into(),
        })
    }
}

/// The same for a `LayoutTerm`, whose ends are the corners of the box. `range` gives what a side adds to its
/// corner, or the value of another measure.
pub(in crate::problem) fn enclose_layout(
    formula: &[Node],
    cell: &Cell,
    range: impl Fn(Measure) -> [Number; 2],
) -> Option<Enclosure> {
    enclose(formula, cell, None, |node| match *node {
        Node::Measure(measure) => {
            let [low, high] = range(measure);
            let rest =
                (low < high).then(|| Sum::loose(Affine::within(widened([0.0, float(&high.minus(&low))])), 0));
            let corner = if let Measure::Side(side) = measure {
                Some(Sum::coordinate(side.is_high().into(), side.axis()))
            } else {
                None
            };
            rest.iter().chain(&corner).fold(Sum::of(low), Sum::plus).into()
        }
        _ => (&Value::Undefined).into(),
    })
}

fn enclose(
    formula: &[Node],
    cell: &Cell,
    approaches: Option<&Approaches>,
    leaf: impl Fn(&Node) -> Possible,
) -> Option<Enclosure> {
    let (mut nodes, mut values) =
        (Vec::<Possible>::with_capacity(formula.len()), Vec::<Option<Value>>::new());
    for node in formula {
        let mut possible = match node {
            Node::Constant(value) => value.into(),
            _ if node.operands().is_empty() => leaf(node),
            // A sum keeps its slopes though its variables be fixed, so that a difference is still seen as the offset.
            _ if !matches!(
                node,
                Node::Binary(Binary::Add | Binary::Subtract, _) | Node::Unary(Unary::Negate, _)
            ) && !is_scaling(node, &nodes)
                && node.operands().iter().all(|&operand| values[operand].is_some()) =>
            {
                (&operate(node, |operand| values[operand].as_ref().expect("all are known"))).into()
            }
            _ => apply(node, &nodes, cell, approaches),
        };
        values.push(possible.value(cell));
        if values[values.len() - 1].is_some() {
            (possible.doubts, possible.cut) = (0, None);
        }
        nodes.push(possible);
    }
    let Possible { number, truths: [may_fail, may_hold], forbidden, undefined, doubts, cut } = nodes.pop()?;
    let sum = number.or(may_hold.then(Sum::default))?;
    Some(Enclosure { sum, may_forbid: may_fail || forbidden || undefined, doubts, cut })
}

/// Whether it multiplies or divides something by a number that no variable has a part in.
fn is_scaling(node: &Node, nodes: &[Possible]) -> bool {
    let is_plain = |operand: usize| nodes[operand].number.as_ref().is_some_and(|sum| sum.reads() == 0);
    matches!(*node, Node::Binary(Binary::Multiply | Binary::Divide, [a, b]) if is_plain(a) != is_plain(b))
}

impl Possible {
    /// If it has only one.
    fn value(&self, cell: &Cell) -> Option<Value> {
        match (&self.number, self.truths, self.forbidden, self.undefined) {
            (Some(sum), [false, false], false, false) => sum.value(cell).map(Value::Number),
            (None, [no, yes], false, false) if no != yes => Some(Value::Truth(yes)),
            (None, [false, false], true, false) => Some(Value::Forbidden),
            (None, [false, false], false, true) => Some(Value::Undefined),
            _ => None,
        }
    }

    /// With no value of its own yet, but all that spreads from some operands.
    fn after(operands: &[&Self]) -> Self {
        Self {
            forbidden: operands.iter().any(|operand| operand.forbidden),
            undefined: operands.iter().any(|operand| operand.undefined),
            doubts: operands.iter().fold(0, |doubts, operand| doubts | operand.doubts),
            cut: operands.iter().find_map(|operand| operand.cut),
            ..Self::default()
        }
    }

    /// Takes a number that was worked out from `arguments`. If that lost their kinks, it is worth cutting at one.
    fn with(mut self, number: Option<Sum>, arguments: &[&Sum], cell: &Cell) -> Self {
        if number.as_ref().is_some_and(|sum| sum.rest.is_some()) {
            self.cut = self.cut.or_else(|| arguments.iter().find_map(|sum| sum.cut_at_a_kink(cell)));
        }
        Self { number, ..self }
    }

    /// Takes note that it has no value where `sum` has one of these signs.
    fn undefined_if(&mut self, sum: &Sum, signs: [bool; 3], cell: &Cell) {
        if sum.signs(cell).into_iter().zip(signs).any(|(may, is_bad)| may && is_bad) {
            (self.undefined, self.doubts) = (true, self.doubts | sum.reads());
            self.cut = self.cut.or_else(|| between_signs(sum, signs, cell));
        }
    }
}

/// A cut between where a sum has one of some signs and where it has not, or at least on the way to one.
fn between_signs(sum: &Sum, [negative, zero, positive]: [bool; 3], cell: &Cell) -> Option<Cut> {
    let Some(line) = sum.line(cell) else { return sum.cut_at_a_kink(cell) };
    let [below, above] = if line.rate > Number::ZERO { [negative, positive] } else { [positive, negative] };
    let cut = |is_needed: bool, is_lower| {
        is_needed.then(|| cell.cut_at(line.variable, &line.at, is_lower)).flatten()
    };
    cut(zero != below, false).or(cut(zero != above, true))
}

fn entering(
    region: &Region,
    part: Part,
    body: Rect<Length>,
    end: usize,
    cell: &Cell,
    tick: Length,
) -> Possible {
    let centres = cell.rects[end].lengths(tick);
    let truths =
        [!region.is_always_entered(part, body, centres), region.is_entered(part, centres.swept_by(body))];
    let mut possible = Possible { truths, ..Possible::default() };
    if truths == [true; 2] {
        possible.doubts = 0b11 << (2 * end);
        let walls =
            region.walls().into_iter().filter(|wall| wall.intersection(centres.swept_by(body)).is_some());
        possible.cut = walls.map(|wall| wall.centres_meeting(body, tick)).find_map(|Rect { low, high }| {
            (0..2).find_map(|axis| {
                [low[axis] - 1, high[axis]].into_iter().find_map(|last| cell.cut_after(2 * end + axis, last))
            })
        });
    }
    possible
}

fn apply(node: &Node, nodes: &[Possible], cell: &Cell, approaches: Option<&Approaches>) -> Possible {
    match *node {
        Node::Unary(operator, operand) => unary(operator, &nodes[operand], cell),
        Node::Binary(operator, operands) => binary(operator, operands.map(|operand| &nodes[operand]), cell),
        Node::Choice(operands) => choice(operands.map(|operand| &nodes[operand]), cell),
        Node::Distance(norm, legs) => {
            let legs = legs.map(|leg| &nodes[leg]);
            let [Some(x), Some(y), Some(z)] = legs.map(|leg| leg.number.as_ref()) else {
                return Possible::after(&legs);
            };
            let lengths = || [x, y, z].into_iter().filter(|leg| leg.value(cell) != Some(Number::ZERO));
            let sides = Vec::from_iter(lengths().map(|leg| leg.clone().abs(cell)));
            let length = match norm {
                Norm::Euclidean if sides.len() > 1 => {
                    lengths().fold(Sum::default(), |sum, leg| sum.plus(&leg.squared(cell))).sqrt(cell)
                }
                Norm::Chebyshev if sides.len() > 1 => {
                    sides.iter().cloned().reduce(|a, b| a.extreme(&b, true, cell))
                }
                _ => Some(sides.iter().fold(Sum::default(), Sum::plus)),
            };
            Possible::after(&legs).with(length, &Vec::from_iter(&sides), cell)
        }
        Node::Way(ref path, coordinates) => {
            let coordinates = coordinates.map(|coordinate| &nodes[coordinate]);
            let result = Possible::after(&coordinates);
            let [Some(a), Some(b), Some(c), Some(x), Some(y), Some(z)] =
                coordinates.map(|it| it.number.as_ref())
            else {
                return result;
            };
            let (length, cut) = match approaches {
                Some(approaches) => {
                    (way::by_approaches(path, [[a, b, c], [x, y, z]], cell, approaches), None)
                }
                None => way::enclose(path, [[a, b, c], [x, y, z]], cell),
            };
            Possible { number: Some(length), cut: result.cut.or(cut), ..result }
        }
        _ => unreachable!("every other node has no operands"),
    }
}

fn unary(operator: Unary, operand: &Possible, cell: &Cell) -> Possible {
    let mut result =
        Possible { truths: [operand.truths[1], operand.truths[0]], ..Possible::after(&[operand]) };
    let Some(sum) = &operand.number else { return result };
    let number = match operator {
        Unary::Not | Unary::Negate => Some(sum.clone().negated()),
        Unary::Abs => Some(sum.clone().abs(cell)),
        Unary::Sqrt => {
            result.undefined_if(sum, [true, false, false], cell);
            sum.clone().sqrt(cell)
        }
        Unary::Floor => Some(rounded_down(sum, &mut result, cell)),
        Unary::Ceil => Some(rounded_down(&sum.clone().negated(), &mut result, cell).negated()),
    };
    result.with(number, &[sum], cell)
}

fn rounded_down(sum: &Sum, result: &mut Possible, cell: &Cell) -> Sum {
    if let Some([low, high]) = sum.extremes(cell).map(|ends| ends.map(|end| end.whole(Rounding::Down))) {
        if low == high {
            return Sum::of(low);
        }
        let step = low.plus(&high).times(&Number::decimal(5, 1)).whole(Rounding::Up);
        result.cut =
            result.cut.or_else(|| between_signs(&sum.minus(&Sum::of(step)), [true, false, false], cell));
    }
    let affine = sum.affine(cell);
    match affine.range.map(f64::floor) {
        [low, high] if low == high && low.abs() < 1e15 => Sum::of(Number::decimal(low as i64, 0)),
        range => Sum::loose(affine.plus(&Affine::within([-1.0, 0.0])).limited_to(range), sum.reads()),
    }
}

fn binary(operator: Binary, [a, b]: [&Possible; 2], cell: &Cell) -> Possible {
    let (mut result, numbers) = (Possible::after(&[a, b]), a.number.as_ref().zip(b.number.as_ref()));
    match operator {
        Binary::And | Binary::Or => {
            let settling = usize::from(operator == Binary::Or);
            if !a.truths[1 - settling] {
                return a.clone();
            }
            result.truths = b.truths;
            result.truths[settling] |= a.truths[settling];
            result
        }
        Binary::Less | Binary::AtMost | Binary::Equal => {
            // Whether it holds if the second is below the first, the same, or above it.
            let holds = [false, operator != Binary::Less, operator != Binary::Equal];
            let mut signs = [
                a.forbidden && b.number.is_some(),
                a.forbidden && b.forbidden,
                a.number.is_some() && b.forbidden,
            ];
            if let Some((a, b)) = numbers {
                let difference = b.minus(a);
                signs = std::array::from_fn({
                    let own = difference.signs(cell);
                    move |sign| signs[sign] || own[sign]
                });
                result.doubts |= difference.reads();
                result.cut = result.cut.or_else(|| between_signs(&difference, holds, cell));
            }
            result.truths = [false, true].map(|truth| (0..3).any(|sign| signs[sign] && holds[sign] == truth));
            if a.truths.contains(&true) {
                result.truths = [true; 2];
            }
            Possible { forbidden: false, ..result }
        }
        Binary::Min => {
            let alone = [(a, b), (b, a)]
                .into_iter()
                .filter(|(_, other)| other.forbidden)
                .filter_map(|(own, _)| own.number.clone());
            let least = numbers.map(|(a, b)| a.extreme(b, false, cell));
            let number = least.into_iter().chain(alone).reduce(|a, b| a.either(&b, result.doubts, cell));
            Possible { forbidden: a.forbidden && b.forbidden, ..result }.with(
                number,
                &Vec::from_iter(a.number.iter().chain(&b.number)),
                cell,
            )
        }
        _ => match numbers {
            Some((a, b)) => {
                let number = arithmetic(operator, [a, b], &mut result, cell);
                if matches!(operator, Binary::Add | Binary::Subtract) {
                    Possible { number, ..result }
                } else {
                    result.with(number, &[a, b], cell)
                }
            }
            None => result,
        },
    }
}

fn arithmetic(operator: Binary, [a, b]: [&Sum; 2], result: &mut Possible, cell: &Cell) -> Option<Sum> {
    let (one, reads) = (Number::decimal(1, 0), a.reads() | b.reads());
    // Of two factors that are both fixed, the one that has variables keeps them.
    let [a, b] = if operator == Binary::Multiply && (a.reads() == 0 || b.value(cell).is_none()) {
        [b, a]
    } else {
        [a, b]
    };
    Some(match (operator, b.value(cell)) {
        (Binary::Add, _) => a.clone().plus(b),
        (Binary::Subtract, _) => a.minus(b),
        (Binary::Max, _) => a.extreme(b, true, cell),
        (Binary::Multiply, Some(factor)) => a.clone().scaled(&factor),
        (Binary::Multiply, None) => match (a.line(cell), b.line(cell)) {
            (Some(own), Some(its)) if own == its => a.squared(cell),
            _ => Sum::loose(a.affine(cell).times(&b.affine(cell)), reads),
        },
        (Binary::Divide, divisor) => {
            result.undefined_if(b, [false, true, false], cell);
            match divisor {
                Some(divisor) => a.clone().scaled(&one.over(&divisor)?),
                None => Sum::loose(a.affine(cell).times(&b.affine(cell).power(-1.0, Some(true))?), reads),
            }
        }
        (_, Some(exponent)) if exponent.is_zero() => Sum::of(one),
        (_, Some(exponent)) if exponent == one => a.clone(),
        (_, Some(exponent)) if exponent == Number::decimal(2, 0) => a.squared(cell),
        (_, Some(exponent)) => {
            let is_odd = exponent.abs().count().map(|count| count % 2 == 1);
            result.undefined_if(a, [is_odd.is_none(), exponent < Number::ZERO, false], cell);
            match exponent == Number::decimal(5, 1) {
                true => a.clone().sqrt(cell)?,
                false => Sum::loose(a.affine(cell).power(float(&exponent), is_odd)?, reads),
            }
        }
        (_, None) => {
            result.undefined_if(a, [true, true, false], cell);
            Sum::loose(a.affine(cell).raised_to(&b.affine(cell)), reads)
        }
    })
}

fn choice([condition, yes, no]: [&Possible; 3], cell: &Cell) -> Possible {
    let taken = [(no, condition.truths[0]), (yes, condition.truths[1])].into_iter().filter(|branch| branch.1);
    let taken: Vec<&Possible> = taken.map(|branch| branch.0).collect();
    let mut result = Possible::after(&Vec::from_iter([condition].into_iter().chain(taken.iter().copied())));
    result.truths = [0, 1].map(|truth| taken.iter().any(|branch| branch.truths[truth]));
    result.number = taken
        .iter()
        .filter_map(|branch| branch.number.clone())
        .reduce(|a, b| a.either(&b, condition.doubts, cell));
    result
}
