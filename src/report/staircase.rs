//! Of all the shortest ways at right angles between two points, one that pays the least toll. It is found by dynamic
//! programming on the Hanan grid of whatever lies between them.

use super::geometry::Region;
use crate::base::number::Number;

/// A region's edge is not in it, so a line is tested this share of the way's length to either side.
const HAIR: f64 = 1e-9;

/// What each unit of length costs in some regions, or else outside them all.
pub(super) struct Toll {
    pub regions: Vec<Region>,
    pub is_outside: bool,
    pub rate: f64,
}

impl Toll {
    /// For each stretch between two `stops` of the line along an axis at `across`, how much of it is liable.
    pub fn liable(&self, axis: usize, across: f64, stops: &[f64]) -> Vec<f64> {
        let hair = HAIR * (stops[0].abs() + stops[stops.len() - 1].abs() + across.abs());
        let [first, second] = [across - hair, across + hair].map(|across| {
            let mut spans = Vec::new();
            self.regions.iter().for_each(|region| region.add_spans(axis, across, &mut spans));
            spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
            spans.dedup_by(|next, span| {
                let is_joined = next[0] <= span[1];
                span[1] = if is_joined { span[1].max(next[1]) } else { span[1] };
                is_joined
            });
            spans
        });
        let liable = |stretch: &[f64]| {
            let (low, high) = (stretch[0].min(stretch[1]), stretch[0].max(stretch[1]));
            let on = |spans: &[[f64; 2]]| {
                let met = spans[spans.partition_point(|span| span[1] <= low)..]
                    .iter()
                    .take_while(|span| span[0] < high);
                let inside: f64 = met.map(|span| span[1].min(high) - span[0].max(low)).sum();
                if self.is_outside { high - low - inside } else { inside }
            };
            Some(on(&first).min(on(&second))).filter(|&length| length > 1e3 * hair).unwrap_or(0.0)
        };
        stops.windows(2).map(liable).collect()
    }
}

/// The corners from one end to the other. `lines` are the x's and the y's at which it may bend, and lie between the ends.
pub(super) fn cheapest(
    ends: [&[Number; 2]; 2],
    lines: [Vec<Number>; 2],
    tolls: &[Toll],
    bend: f64,
) -> Vec<[Number; 2]> {
    let lines = [0, 1].map(|axis| {
        let mut all = Vec::from_iter(lines[axis].iter().chain(ends.map(|end| &end[axis])));
        all.sort();
        all.dedup();
        if ends[0][axis] > ends[1][axis] {
            all.reverse();
        }
        all
    });
    let stops = lines.each_ref().map(|lines| Vec::from_iter(lines.iter().map(|line| line.approximate())));
    // By axis, line and stretch.
    let prices = [0, 1].map(|axis| {
        let along = |&across: &f64| {
            let mut prices = vec![0.0; stops[axis].len() - 1];
            for toll in tolls.iter().filter(|toll| !toll.regions.is_empty()) {
                let lengths = toll.liable(axis, across, &stops[axis]);
                prices.iter_mut().zip(lengths).for_each(|(price, length)| *price += toll.rate * length);
            }
            prices
        };
        Vec::from_iter(stops[1 - axis].iter().map(along))
    });
    // By column, row and the axis of the last step: the least price, and the axis of the step before.
    let mut best = vec![vec![[(f64::INFINITY, 0); 2]; stops[1].len()]; stops[0].len()];
    best[0][0] = [(0.0, 0), (0.0, 1)];
    for at in (0..stops[0].len()).flat_map(|column| (0..stops[1].len()).map(move |row| [column, row])) {
        for axis in (0..2).filter(|&axis| at[axis] > 0) {
            let before = best[at[0] - (1 - axis)][at[1] - axis];
            let (straight, bent) = (before[axis].0, before[1 - axis].0 + bend);
            let (price, last) = if straight <= bent { (straight, axis) } else { (bent, 1 - axis) };
            best[at[0]][at[1]][axis] = (price + prices[axis][at[1 - axis]][at[axis] - 1], last);
        }
    }
    let mut at = stops.each_ref().map(|stops| stops.len() - 1);
    let mut axis = usize::from(best[at[0]][at[1]][1].0 <= best[at[0]][at[1]][0].0);
    let mut corners = vec![ends[1].clone()];
    while at != [0, 0] {
        let last = best[at[0]][at[1]][axis].1;
        at[axis] -= 1;
        if last != axis || at == [0, 0] {
            corners.push([0, 1].map(|own| lines[own][at[own]].clone()));
        }
        axis = last;
    }
    corners.reverse();
    corners
}
