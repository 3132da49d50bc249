//! What makes a storey a drawing to scale: axes with coordinates, the boundary and a scale bar.

use super::scene::Map;
use super::svg;
use crate::report::geometry::{Point, Rect};
use crate::report::markup::label_width;

const SIZE: f64 = 10.0;
const TICK: f64 = 4.0;
const LEAST_SPACING: f64 = 56.0;
const LEAST_BAR: f64 = 70.0;

/// Below the frame, for the coordinates and the scale bar.
pub(super) const DEPTH: f64 = 44.0;

/// A round length, and the decimal places that it has.
#[derive(Clone, Copy)]
struct Round {
    length: f64,
    places: usize,
}

impl Round {
    /// The least of 1, 2 or 5 times a power of ten that is at least `least`.
    fn above(least: f64) -> Self {
        let power = libm::log10(least).floor();
        let (digit, power) = [(1.0, power), (2.0, power), (5.0, power)]
            .into_iter()
            .find(|&(digit, power)| digit * libm::exp10(power) >= least)
            .unwrap_or((1.0, power + 1.0));
        Self { length: digit * libm::exp10(power), places: (-power).max(0.0) as usize }
    }

    fn times(self, count: f64) -> String {
        // Adding 0 turns -0 into 0.
        format!("{:.*}", self.places, count * self.length + 0.0)
    }
}

pub(super) struct Axes {
    map: Map,
    frame: Rect,
    /// For x and y, the pixel and the coordinate of each tick.
    ticks: [Vec<(f64, String)>; 2],
}

impl Axes {
    pub fn new(map: Map, frame: Rect) -> Self {
        let mut axes = Self { map, frame, ticks: Default::default() };
        axes.mark(LEAST_SPACING);
        let widest = axes.widest(0) + 10.0;
        if widest > LEAST_SPACING {
            axes.mark(widest);
        }
        axes
    }

    fn mark(&mut self, spacing: f64) {
        let (Map { origin, scale }, Rect { low, high }) = (self.map, self.frame);
        let step = Round::above(spacing / scale);
        let least = [origin[0] + low[0] / scale, origin[1] - high[1] / scale];
        self.ticks = [0, 1].map(|axis| {
            let first = (least[axis] / step.length).ceil();
            let counts =
                (0..=((high[axis] - low[axis]) / spacing) as u32).map(|index| first + f64::from(index));
            let ticks =
                counts.map(|count| (self.map.point([count * step.length; 2])[axis], step.times(count)));
            let mut ticks: Vec<_> =
                ticks.filter(|tick| (low[axis] + 6.0..high[axis] - 6.0).contains(&tick.0)).collect();
            ticks.dedup();
            ticks
        });
    }

    fn widest(&self, axis: usize) -> f64 {
        self.ticks[axis].iter().map(|tick| label_width(&tick.1, SIZE)).fold(0.0, f64::max)
    }

    /// The room that the coordinates need to the left of the frame, and to its right.
    pub fn margins(&self) -> [f64; 2] {
        [(self.widest(1) + 2.0 * TICK).max(self.widest(0) / 2.0), (self.widest(0) / 2.0).max(14.0)]
    }

    pub fn draw(&self) -> String {
        let Rect { low: [left, top], high: [right, bottom] } = self.frame;
        let (mut grid, mut ticks, mut labels) = (String::new(), String::new(), String::new());
        for &(x, ref coordinate) in &self.ticks[0] {
            grid += &svg::course(&[[x, top], [x, bottom]]);
            ticks += &svg::course(&[[x, bottom], [x, bottom + TICK]]);
            labels += &svg::centred("coordinate x", [x, bottom + TICK + 8.0], SIZE, coordinate);
        }
        for &(y, ref coordinate) in &self.ticks[1] {
            grid += &svg::course(&[[left, y], [right, y]]);
            ticks += &svg::course(&[[left - TICK, y], [left, y]]);
            labels += &svg::ending("coordinate y", [left - TICK - 3.0, y], SIZE, coordinate);
        }
        labels += &svg::starting("axis", [right + 5.0, bottom - 4.0], SIZE + 1.0, "x");
        labels += &svg::ending("axis", [left - 2.0, top - 8.0], SIZE + 1.0, "y");
        svg::path("grid", &grid)
            + &svg::path("tick", &ticks)
            + &labels
            + &self.scale_bar([left, bottom + 32.0])
    }

    fn scale_bar(&self, [left, y]: Point) -> String {
        let round = Round::above(LEAST_BAR / self.map.scale);
        let bar = |share: f64| Rect {
            low: [left, y - 2.5],
            high: [left + share * round.length * self.map.scale, y + 2.5],
        };
        let length = svg::starting("coordinate", [bar(1.0).high[0] + 6.0, y], SIZE, &round.times(1.0));
        svg::rect("scale", bar(1.0)) + &svg::rect("scale half", bar(0.5)) + &length
    }

    /// The plot within a boundary, and those of its sides that are in view.
    pub fn boundary(&self, boundary: Rect) -> [String; 2] {
        let whole = self.map.rect(boundary);
        let seen = Rect { low: self.frame.nearest(whole.low), high: self.frame.nearest(whole.high) };
        let (corners, true_corners) = (seen.corners(), whole.corners());
        let is_true = |side: &usize| corners[*side][1 - side % 2] == true_corners[*side][1 - side % 2];
        let side = |side: usize| svg::course(&[corners[side], corners[(side + 1) % 4]]);
        [
            svg::rect("plot", seen),
            svg::path("boundary", &(0..4).filter(is_true).map(side).collect::<String>()),
        ]
    }
}
