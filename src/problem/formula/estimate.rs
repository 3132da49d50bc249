//! What a formula of slopes, kinks and lengths about comes to, quickly, to steer a search.

use super::{Bend, Cell, Sum, float};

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
