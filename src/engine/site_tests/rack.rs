//! The oracle's path: every point of it that is a multiple of a quarter, and the way between each two.

use std::cell::RefCell;
use std::collections::HashMap;

use super::oracle::Edges;

type Quarters = [i32; 3];

pub(super) struct Rack {
    /// The corners of each statement.
    pub lines: Vec<Vec<[f64; 3]>>,
    pub width: f64,
    points: Vec<Quarters>,
    ways: Vec<Vec<i32>>,
    nearest: RefCell<HashMap<Quarters, Vec<usize>>>,
}

fn quarters(point: [f64; 3]) -> Quarters {
    point.map(|length| (4.0 * length) as i32)
}

fn apart(a: Quarters, b: Quarters) -> i32 {
    (0..3).map(|axis| (a[axis] - b[axis]).abs()).sum()
}

impl Rack {
    /// No two legs may run side by side within a quarter.
    pub fn new(lines: Vec<Vec<[f64; 3]>>, width: f64) -> Self {
        let mut points = Vec::new();
        for [from, to] in
            lines.iter().flat_map(|line| line.windows(2)).map(|leg| [leg[0], leg[1]].map(quarters))
        {
            points.extend(
                (0..=apart(from, to))
                    .map(|step| [0, 1, 2].map(|axis| from[axis] + step * (to[axis] - from[axis]).signum())),
            );
        }
        points.sort_unstable();
        points.dedup();
        let row = |&a: &Quarters| {
            Vec::from_iter(points.iter().map(|&b| if apart(a, b) < 2 { apart(a, b) } else { 9999 }))
        };
        let (mut ways, all) = (Vec::from_iter(points.iter().map(row)), || 0..points.len());
        for (via, a, b) in all().flat_map(|via| all().flat_map(move |a| all().map(move |b| (via, a, b)))) {
            ways[a][b] = ways[a][b].min(ways[a][via] + ways[via][b]);
        }
        Self { lines, width, points, ways, nearest: RefCell::default() }
    }

    pub fn way(&self, ends: [[f64; 3]; 2]) -> f64 {
        let ([from, to], mut nearest) = (ends.map(quarters), self.nearest.borrow_mut());
        for end in [from, to] {
            nearest.entry(end).or_insert_with(|| {
                let least = self.points.iter().map(|&point| apart(end, point)).min();
                (0..self.points.len())
                    .filter(|&index| Some(apart(end, self.points[index])) == least)
                    .collect()
            });
        }
        let way =
            |a: usize, b: usize| apart(from, self.points[a]) + self.ways[a][b] + apart(self.points[b], to);
        f64::from(
            nearest[&from].iter().flat_map(|&a| nearest[&to].iter().map(move |&b| way(a, b))).min().unwrap(),
        ) / 4.0
    }

    pub fn strips(&self) -> impl Iterator<Item = Edges> {
        let half = self.width / 2.0;
        let legs = self.lines.iter().flat_map(|line| line.windows(2)).filter(move |_| half > 0.0);
        legs.map(move |leg| {
            let (a, b) = (leg[0], leg[1]);
            [a[0].min(b[0]) - half, a[1].min(b[1]) - half, a[0].max(b[0]) + half, a[1].max(b[1]) + half]
        })
    }
}
