//! Curves as rational Bézier pieces, and the chords that stay on one side of them. A piece lies within the hull of its
//! control points, so one side of that hull never crosses it.

use super::transform::{Rough, direction};

/// Halving a piece so often makes it flat, unless floats are too coarse for where it lies.
const MOST_HALVINGS: u32 = 12;

/// What floats may be out by, in ticks.
const NOISE: f64 = 0.01;

#[derive(Clone, Copy, Debug)]
pub(super) struct Control {
    pub at: Rough,
    /// More than 0.
    pub weight: f64,
}

/// At least two control points. It runs from the first to the last.
#[derive(Clone, Debug)]
pub(super) struct Bezier(pub Vec<Control>);

/// A corner of the chords, and the direction in which it may be rounded.
struct Knee {
    at: Rough,
    outwards: Rough,
    is_on_curve: bool,
}

pub(super) fn minus(a: Rough, b: Rough) -> Rough {
    [a[0] - b[0], a[1] - b[1]]
}

pub(super) fn length([x, y]: Rough) -> f64 {
    libm::hypot(x, y)
}

pub(super) fn cross(a: Rough, b: Rough) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

impl Control {
    pub fn plain(at: Rough) -> Self {
        Self { at, weight: 1.0 }
    }

    /// One step of de Casteljau's or de Boor's algorithm.
    pub fn towards(self, other: Self, share: f64) -> Self {
        let weight = self.weight * (1.0 - share) + other.weight * share;
        let share = other.weight * share / weight;
        Self { at: [0, 1].map(|axis| self.at[axis] + (other.at[axis] - self.at[axis]) * share), weight }
    }
}

/// A part of the ellipse `centre + axes[0] cos + axes[1] sin`, from `start` degrees through `sweep` more. It is cut at
/// each right angle, so that the chords round a circle touch it where it is widest.
pub(super) fn arc(centre: Rough, axes: [Rough; 2], start: f64, sweep: f64) -> Vec<Bezier> {
    let start = start.rem_euclid(360.0);
    let cuts = (1..8).map(|quarter| f64::from(quarter) * 90.0);
    let cuts = cuts.filter(|cut| (start + 1.0..start + sweep - 1.0).contains(cut));
    let angles = Vec::from_iter([start].into_iter().chain(cuts).chain([start + sweep]));
    let control = |degrees: f64, weight: f64| {
        let [cosine, sine] = direction(degrees);
        let at = [0, 1].map(|axis| centre[axis] + (axes[0][axis] * cosine + axes[1][axis] * sine) / weight);
        Control { at, weight }
    };
    let piece = |ends: &[f64]| {
        let half = (ends[1] - ends[0]) / 2.0;
        Bezier(vec![
            control(ends[0], 1.0),
            control(ends[0] + half, direction(half)[0]),
            control(ends[1], 1.0),
        ])
    };
    angles.windows(2).map(piece).collect()
}

/// The arc between two corners of a polyline. `bulge` is the tangent of a quarter of its angle, anticlockwise.
pub(super) fn bulged(from: Rough, to: Rough, bulge: f64) -> Vec<Bezier> {
    if bulge < 0.0 {
        return reversed(&bulged(to, from, -bulge));
    }
    let ([dx, dy], sweep) = (minus(to, from), 4.0 * libm::atan(bulge).to_degrees());
    let beside = |share: f64| [from[0] + dx / 2.0 - dy * share, from[1] + dy / 2.0 + dx * share];
    // The centre of a shallow arc is too far away to measure from.
    if sweep < 1.0 {
        let [cosine, sine] = direction(sweep / 2.0);
        let middle = Control { at: beside(-sine / cosine / 2.0), weight: cosine };
        return vec![Bezier(vec![Control::plain(from), middle, Control::plain(to)])];
    }
    let centre = beside((1.0 / bulge - bulge) / 4.0);
    let spoke @ [x, y] = minus(from, centre);
    arc(centre, [[length(spoke), 0.0], [0.0, length(spoke)]], libm::atan2(y, x).to_degrees(), sweep)
}

pub(super) fn reversed(curve: &[Bezier]) -> Vec<Bezier> {
    curve.iter().rev().map(|piece| Bezier(piece.0.iter().rev().copied().collect())).collect()
}

/// The whole-numbered corners between a curve's ends that keep to its left, or to its right, and stray from it by at most
/// `tolerance`. It stops once there are more than `most`.
pub(super) fn chords(curve: &[Bezier], is_left: bool, tolerance: f64, most: usize) -> Vec<Rough> {
    let side = if is_left { 1.0 } else { -1.0 };
    let mut open = Vec::from_iter(curve.iter().rev().map(|piece| (piece.clone(), 0)));
    let mut knees: Vec<Knee> = Vec::new();
    while let Some((piece, halvings)) = open.pop().filter(|_| knees.len() <= most) {
        if halvings < MOST_HALVINGS && piece.thickness() > tolerance {
            open.extend(piece.halves().into_iter().rev().map(|half| (half, halvings + 1)));
            continue;
        }
        for knee in piece.hull(side) {
            // Where two tangents are in line, the point at which they touch is no corner.
            if let [.., before, last] = &knees[..]
                && last.is_on_curve
                && !before.is_on_curve
                && !knee.is_on_curve
                && side * height(last.at, [before.at, knee.at]) < NOISE
            {
                knees.pop();
            }
            knees.push(knee);
        }
    }
    knees.pop();
    knees.iter().map(Knee::rounded).collect()
}

/// How far a point is to the left of a line.
fn height(point: Rough, [from, to]: [Rough; 2]) -> f64 {
    let chord = minus(to, from);
    cross(chord, minus(point, from)) / length(chord).max(f64::MIN_POSITIVE)
}

impl Bezier {
    pub fn ends(&self) -> [Rough; 2] {
        [self.0[0].at, self.0[self.0.len() - 1].at]
    }

    /// A bound on how far it is from its chord, and from either side of its hull.
    fn thickness(&self) -> f64 {
        let ends @ [from, to] = self.ends();
        let span = length(minus(to, from));
        let (mut low, mut high, mut beyond) = (0.0f64, 0.0f64, 0.0f64);
        for &Control { at, .. } in &self.0 {
            (low, high) = (low.min(height(at, ends)), high.max(height(at, ends)));
            beyond = beyond.max(length(minus(at, from)).max(length(minus(at, to))) - span);
        }
        (high - low).max(beyond)
    }

    fn halves(&self) -> [Self; 2] {
        let (mut row, mut first, mut second) = (self.0.clone(), Vec::new(), Vec::new());
        while let Some(&last) = row.last() {
            first.push(row[0]);
            second.push(last);
            row = row.windows(2).map(|pair| pair[0].towards(pair[1], 0.5)).collect();
        }
        second.reverse();
        [Self(first), Self(second)]
    }

    /// The corners after its start, on one side of the hull of its control points: Andrew's monotone chain.
    fn hull(&self, side: f64) -> Vec<Knee> {
        let ends @ [from, to] = self.ends();
        let [dx, dy] = minus(to, from);
        let mut beyond = Vec::from_iter(self.0.iter().map(|control| control.at));
        beyond.retain(|&at| side * height(at, ends) > NOISE);
        let along = |at: &Rough| (at[0] - from[0]) * dx + (at[1] - from[1]) * dy;
        beyond.sort_by(|a, b| along(a).total_cmp(&along(b)));
        let mut chain = vec![from];
        for next in beyond.into_iter().chain([to]) {
            while matches!(chain[..], [.., before, last] if side * height(last, [before, next]) <= 0.0) {
                chain.pop();
            }
            chain.push(next);
        }
        let knee = |at: Rough| Knee { at, outwards: [-side * dy, side * dx], is_on_curve: at == to };
        chain.into_iter().skip(1).map(knee).collect()
    }
}

impl Knee {
    fn rounded(&self) -> Rough {
        [0, 1].map(|axis| match self.outwards[axis] > 0.0 {
            true => (self.at[axis] - NOISE).ceil(),
            false => (self.at[axis] + NOISE).floor(),
        })
    }
}
