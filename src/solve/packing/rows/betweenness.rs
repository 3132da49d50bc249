//! A bound for rows of any length. In one row, each unit that is between two others adds its length times their flow
//! (Amaral, 2009). Of three units one is between, and four allow only twelve ways of that for their four triples. Dual
//! ascent moves cost between the triples and the fours.
//!
//! In several rows, the units whose centres are between two others' share that stretch out among the rows.

use super::Rows;
use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::solve::arithmetic::floats::{lesser, rounded};
use crate::solve::driver::{Control, Meter, Stopped, Work};

/// A triple gives each four this many times its even share of what it has, and gets back a part in this many of the sum.
const BOLDNESS: f32 = 4.0;
const RETURNED_PARTS: f32 = 3.0;
/// It ends once a sweep adds less than this share.
const LEAST_GAIN: f64 = 3e-4;
/// Costs are scaled to at most this, so that floats hold their sums exactly.
const SCALE: f64 = 16_384.0;
const LIMIT: f32 = 1e6;
const MOST_BYTES: Bytes = Bytes(300e6);

/// For each order of four units but for its reverse: which is between, in the triples 012, 013, 023 and 123.
#[rustfmt::skip]
const ORDERS: [[usize; 4]; 12] = [
    [0, 0, 1, 1], [0, 0, 2, 2], [0, 1, 0, 0], [0, 2, 0, 2], [1, 0, 0, 0], [1, 1, 1, 1],
    [1, 1, 2, 2], [1, 2, 2, 0], [2, 0, 0, 1], [2, 1, 1, 0], [2, 2, 1, 2], [2, 2, 2, 1],
];

pub(super) struct Betweenness<'a> {
    rows: &'a Rows<'a>,
    lengths: Vec<i64>,
    /// What one of its numbers costs.
    grain: Cost,
    /// For each triple, its cost with each unit between. All are whole numbers.
    triples: Vec<[f32; 3]>,
    /// For each four, what it has given to each of its triples. It is empty before the first sweep.
    given: Vec<[[f32; 3]; 4]>,
    best: f64,
}

fn triple(i: usize, j: usize, k: usize) -> usize {
    k * k.saturating_sub(1) * k.saturating_sub(2) / 6 + j * j.saturating_sub(1) / 2 + i
}

fn fours(count: usize) -> usize {
    triple(0, 0, count) * (count - 3) / 4
}

fn bytes(count: usize) -> Bytes {
    Bytes((fours(count) * size_of::<[[f32; 3]; 4]>()) as f64)
}

/// In several rows the longest unit weakens the bound on every pair, so the longest count as shorter. A link is taken to span
/// a quarter of the units.
fn shortened(rows: &Rows) -> Vec<i64> {
    let within = |most: i64| rows.lengths.iter().map(move |&length| length.min(most));
    let worth = |&most: &i64| {
        within(most).map(i128::from).sum::<i128>() - 4 * (rows.lane_count() as i128 - 1) * i128::from(most)
    };
    within(rows.lengths.iter().copied().max_by_key(worth).unwrap_or(0)).collect()
}

impl<'a> Betweenness<'a> {
    pub fn new(rows: &'a Rows<'a>, memory: Bytes) -> Option<Self> {
        let (flows, lengths, count) = (&rows.flows, shortened(rows), rows.lengths.len());
        (bytes(count) < memory.min(MOST_BYTES)).then_some(())?;
        let all = || (0..count).flat_map(|k| (0..k).flat_map(move |j| (0..j).map(move |i| [i, j, k])));
        let costs = |[i, j, k]: [usize; 3]| {
            [lengths[i] * flows[j][k], lengths[j] * flows[i][k], lengths[k] * flows[i][j]]
        };
        let grain = (all().flat_map(costs).max()? as f64 / SCALE) as Cost + 1;
        let triples = all().map(|triple| costs(triple).map(|cost| (cost / grain) as f32)).collect();
        Some(Self { rows, lengths, grain, triples, given: Vec::new(), best: 0.0 })
    }

    pub fn bytes(&self) -> Bytes {
        bytes(self.lengths.len())
    }

    /// Goes once through all fours. Returns a bound, and whether another sweep is worth its while.
    pub fn sweep(&mut self, meter: &mut Meter, control: &Control) -> Result<(Cost, bool), Stopped> {
        let count = self.rows.lengths.len();
        self.given.resize(fours(count), [[0.0; 3]; 4]);
        let (share, mut given, mut sum) = ((BOLDNESS / count as f32).min(0.25), self.given.iter_mut(), 0.0);
        for (l, k) in (0..count).flat_map(|l| (0..l).map(move |k| (l, k))) {
            control.check()?;
            for (j, i) in (0..k).flat_map(|j| (0..j).map(move |i| (j, i))) {
                let triples = [triple(i, j, k), triple(i, j, l), triple(i, k, l), triple(j, k, l)];
                sum += f64::from(exchange(
                    &mut self.triples,
                    triples,
                    given.next().expect("each four has one"),
                    share,
                ));
            }
        }
        meter.spent += Work(50.0 * self.given.len() as f64 + 1e3);
        sum += self.triples.iter().map(|costs| f64::from(costs[0].min(costs[1]).min(costs[2]))).sum::<f64>();
        let is_exact = self.triples.as_flattened().iter().all(|cost| cost.abs() < 8.0 * LIMIT);
        let goes_on = is_exact && sum - self.best > LEAST_GAIN * sum.abs();
        self.best = if is_exact { self.best.max(sum) } else { self.best };
        Ok((self.bound(), goes_on))
    }

    /// Two units are at least half their lengths and all between apart in one row. In several, that is shared among the
    /// rows, and each row but theirs may reach past them by half a unit at each end.
    fn bound(&self) -> Cost {
        let (Rows { flows, constant, .. }, lengths, lanes) =
            (self.rows, &self.lengths, self.rows.lane_count() as Cost);
        let longest = lengths.iter().copied().max().unwrap_or(0);
        let pairs = (0..lengths.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let ends: i128 = pairs
            .map(|(a, b)| {
                i128::from(flows[a][b]) * i128::from(lengths[a] + lengths[b] - 2 * (lanes - 1) * longest)
            })
            .sum();
        constant
            + ((ends / 2 + self.best as i128 * i128::from(self.grain)).max(0) / i128::from(lanes)) as Cost
    }
}

/// Moves cost between one four and its triples. Returns the least that the four is left with.
#[inline]
fn exchange(all: &mut [[f32; 3]], triples: [usize; 4], given: &mut [[f32; 3]; 4], share: f32) -> f32 {
    let sums = |parts: &[[f32; 3]; 4]| {
        ORDERS.map(|[a, b, c, d]| (parts[0][a] + parts[1][b]) + (parts[2][c] + parts[3][d]))
    };
    let held: [[f32; 3]; 4] = std::array::from_fn(|own| {
        std::array::from_fn(|way| all[triples[own]][way] * share - given[own][way])
    });
    let mut least = [[f32::INFINITY; 3]; 4];
    for (order, sum) in ORDERS.into_iter().zip(sums(&held)) {
        (0..4).for_each(|own| least[own][order[own]] = lesser(least[own][order[own]], sum));
    }
    let lowest = lesser(least[0][0], lesser(least[0][1], least[0][2]));
    for (own, way) in (0..4).flat_map(|own| (0..3).map(move |way| (own, way))) {
        let next =
            rounded(((least[own][way] - lowest) / RETURNED_PARTS - held[own][way]).clamp(-LIMIT, LIMIT));
        all[triples[own]][way] += next - std::mem::replace(&mut given[own][way], next);
    }
    sums(given).into_iter().map(|sum| -sum).fold(f32::INFINITY, lesser)
}
