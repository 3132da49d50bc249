//! What a formula about comes to, quickly, to steer a search. Whether it rules poses out is still exact.

use super::{Bend, Binary, Cell, Formula, Node, Sum, Unary, Value, float};
use crate::geometry::distance::Norm;
use crate::problem::Pose;

/// Floats that differ by less than this share are not trusted to compare rightly.
const DOUBT: f64 = 1e-7;
/// A formula with more nodes needs the heap.
const SHORT: usize = 48;

/// A `Sum` with no rest, in floats and by ticks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Quick {
    constant: f64,
    /// The kink of the offset along x and that along y, which most links have and nothing else: its place and its rate.
    by_offset: [(f64, f64); 2],
    /// Each with its variable, and the tick that it is measured from.
    slopes: Vec<(usize, i64, f64)>,
    kinks: Vec<FloatBend>,
    curves: Vec<FloatCurve>,
}

/// A `Bend`'s variable, place and rate.
type FloatBend = (usize, f64, f64);
/// A rate, whether it is of the root of what follows, and a constant plus squares.
type FloatCurve = (f64, bool, f64, Vec<FloatBend>);

impl Quick {
    /// `None` if it has a rest. Values are multiplied by `scale`, and slopes are measured from the low side of the cell.
    pub fn of(sum: &Sum, cell: &Cell, scale: f64) -> Option<Self> {
        sum.rest.is_none().then_some(())?;
        let tick = 10f64.powi(-(cell.tick_places as i32));
        let bend =
            |bend: &Bend, factor: f64| (bend.variable, float(&bend.at) / tick, float(&bend.rate) * factor);
        let squares =
            |squares: &[Bend]| Vec::from_iter(squares.iter().map(|square| bend(square, tick * tick)));
        let roots = sum
            .roots
            .iter()
            .map(|root| (float(&root.rate) * scale, true, float(&root.constant), squares(&root.squares)));
        let (mut constant, mut slopes) = (sum.constant.clone(), Vec::new());
        for (variable, slope) in sum.slopes().iter().enumerate().filter(|(_, slope)| !slope.is_zero()) {
            constant = constant.plus(&slope.times(&cell.lengths(variable)[0]));
            slopes.push((variable, cell.span(variable)[0], float(slope) * tick * scale));
        }
        let mut kinks = Vec::from_iter(sum.kinks.iter().map(|kink| bend(kink, tick * scale)));
        let by_offset = [4, 5].map(|variable| {
            let own = kinks.iter().position(|kink| kink.0 == variable).map(|own| kinks.swap_remove(own));
            own.map_or((0.0, 0.0), |(_, at, rate)| (at, rate))
        });
        Some(Self {
            constant: float(&constant) * scale,
            by_offset,
            slopes,
            kinks,
            curves: roots
                .chain((!sum.squares.is_empty()).then(|| (scale, false, 0.0, squares(&sum.squares))))
                .collect(),
        })
    }

    #[inline]
    pub fn at(&self, [a, b]: [[i64; 2]; 2]) -> f64 {
        let ticks = [a[0], a[1], b[0], b[1], b[0].wrapping_sub(a[0]), b[1].wrapping_sub(a[1])];
        let [x, y] = [0, 1]
            .map(|axis| self.by_offset[axis].1 * (ticks[4 + axis] as f64 - self.by_offset[axis].0).abs());
        let mut sum = self.constant + x + y;
        for &(variable, at, rate) in &self.kinks {
            sum += rate * (ticks[variable] as f64 - at).abs();
        }
        for &(variable, from, slope) in &self.slopes {
            sum += slope * (ticks[variable] - from) as f64;
        }
        for (rate, is_root, constant, squares) in &self.curves {
            let square = |&(variable, at, rate): &FloatBend| rate * (ticks[variable] as f64 - at).powi(2);
            let squares = constant + squares.iter().map(square).sum::<f64>();
            sum += rate * if *is_root { squares.sqrt() } else { squares };
        }
        sum
    }
}

impl Formula {
    /// `None` if it rules the poses out.
    pub fn estimate(&self, poses: [Pose; 2]) -> Option<f64> {
        let (mut short, mut long) = ([0.0; SHORT], Vec::new());
        if self.nodes.len() > SHORT {
            long.resize(self.nodes.len(), 0.0);
        }
        let (values, mut is_sure) = (if long.is_empty() { &mut short[..] } else { &mut long[..] }, true);
        let per_length = 10f64.powi(self.floors.tick_places as i32);
        for (index, node) in self.nodes.iter().enumerate() {
            // Infinity is forbidden, NaN is undefined, and 1 is true.
            values[index] = match *node {
                Node::Coordinate { end, axis } => poses[end].at[axis] as f64 / per_length,
                Node::Enters { .. } => f64::from(self.enters(node, poses)),
                Node::Unary(operator, operand) => unary(operator, values[operand], &mut is_sure),
                Node::Binary(operator, [a, b]) => binary(operator, values[a], values[b], &mut is_sure),
                Node::Choice([condition, ..]) if values[condition].is_nan() => f64::NAN,
                Node::Choice([condition, yes, no]) => values[if values[condition] == 1.0 { yes } else { no }],
                Node::Distance(norm, legs) => {
                    let [x, y, z] = legs.map(|leg| values[leg].abs());
                    match norm {
                        Norm::Euclidean => (x * x + y * y + z * z).sqrt(),
                        Norm::Chebyshev if !(x + y + z).is_nan() => x.max(y).max(z),
                        _ => x + y + z,
                    }
                }
                Node::Way(ref path, coordinates) => match coordinates.map(|coordinate| values[coordinate]) {
                    [a, b, c, x, y, z] if (a + b + c + x + y + z).is_finite() => {
                        path.rough_way([[a, b, c], [x, y, z]])
                    }
                    coordinates => coordinates.into_iter().map(f64::abs).sum(),
                },
                _ => match self.leaf(node, poses) {
                    Some(Value::Number(number)) => float(number),
                    Some(Value::Truth(holds)) => f64::from(*holds),
                    Some(Value::Forbidden) => f64::INFINITY,
                    _ => f64::NAN,
                },
            };
        }
        match values[self.nodes.len() - 1] {
            _ if !is_sure => self.exact(poses).as_ref().map(float),
            holds if self.is_condition => (holds == 1.0).then_some(0.0),
            cost => cost.is_finite().then_some(cost),
        }
    }
}

fn differ(a: f64, b: f64) -> bool {
    !(a - b).is_finite() || (a - b).abs() > DOUBT * (1.0 + a.abs().min(b.abs()))
}

fn unary(operator: Unary, value: f64, is_sure: &mut bool) -> f64 {
    match operator {
        _ if !value.is_finite() => return value,
        Unary::Sqrt => *is_sure &= differ(value, 0.0),
        Unary::Ceil | Unary::Floor => *is_sure &= differ(value, value.round()),
        Unary::Negate | Unary::Not | Unary::Abs => {}
    }
    match operator {
        Unary::Negate => -value,
        Unary::Not => 1.0 - value,
        Unary::Abs => value.abs(),
        Unary::Sqrt => value.sqrt(),
        Unary::Ceil => value.ceil(),
        Unary::Floor => value.floor(),
    }
}

fn binary(operator: Binary, a: f64, b: f64, is_sure: &mut bool) -> f64 {
    let mut checked = |value: f64, critical: [f64; 2]| {
        *is_sure &= differ(critical[0], critical[1]) && !value.is_infinite();
        value
    };
    match operator {
        Binary::And => {
            if a == 1.0 {
                b
            } else {
                a
            }
        }
        Binary::Or => {
            if a == 0.0 {
                b
            } else {
                a
            }
        }
        _ if a.is_nan() || b.is_nan() => f64::NAN,
        Binary::Less => checked(f64::from(a < b), [a, b]),
        Binary::AtMost => checked(f64::from(a <= b), [a, b]),
        Binary::Equal => checked(f64::from(a == b), [a, b]),
        Binary::Min => a.min(b),
        Binary::Max => a.max(b),
        _ if a.is_infinite() || b.is_infinite() => f64::INFINITY,
        Binary::Add => a + b,
        Binary::Subtract => a - b,
        Binary::Multiply => a * b,
        Binary::Divide => checked(a / b, [b, 0.0]),
        Binary::Power if b == 2.0 => a * a,
        Binary::Power => checked(libm::pow(a, b), [a, 0.0]),
    }
}
