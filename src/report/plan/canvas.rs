//! One storey as it is being drawn.

use super::budget::Budget;
use super::room::{Room, ring};
use super::router::Router;
use super::svg;
use crate::report::geometry::{Rect, distance};

/// A label is tried this much further out each time.
const STRIDE: f64 = 6.0;

/// Farther from its subject than this, a label gets a leader line.
const BESIDE: f64 = 5.0;

/// A label goes this many pixels further out rather than cover one cell of a line.
const COVERING: f64 = 7.0;

pub(super) struct Canvas {
    pub frame: Rect,
    pub room: Room,
    pub router: Router,
    pub budget: Budget,
    /// The layers, from the bottom up. The grid lies on the floors, and the first two are cut off at the frame.
    pub floors: String,
    pub site: String,
    pub ground: String,
    pub equipment: String,
    pub lines: String,
    pub labels: String,
}

impl Canvas {
    pub fn new(frame: Rect, most_cells: usize, budget: &Budget) -> Self {
        let [floors, site, ground, equipment, lines, labels] = Default::default();
        Self {
            frame,
            room: Room::new(budget),
            router: Router::new(frame, most_cells, budget),
            budget: budget.clone(),
            floors,
            site,
            ground,
            equipment,
            lines,
            labels,
        }
    }

    /// Keeps labels and pipes off a rectangle.
    pub fn take(&mut self, rect: Rect) {
        self.room.take(rect);
        self.router.block(rect);
    }

    pub fn is_free(&self, rect: Rect) -> bool {
        self.frame.contains(rect) && self.room.is_free(rect)
    }

    /// The best free place for a label, at most `reach` from its subject, or right beside it if the work is spent.
    pub fn place_near(&self, subject: Rect, size: [f64; 2], reach: f64) -> Option<Rect> {
        let mut best: Option<(f64, Rect)> = None;
        for gap in (0..=(reach / STRIDE) as u32).map(|turn| 2.0 + STRIDE * f64::from(turn)) {
            if best.is_some_and(|(price, _)| price <= gap) || gap > STRIDE && !self.budget.allows_more() {
                break;
            }
            for place in ring(subject, size, gap, STRIDE).filter(|place| self.is_free(place.grown(1.0))) {
                let off_centre = [0, 1].map(|axis| (place.centre()[axis] - subject.centre()[axis]).abs());
                let price = gap
                    + off_centre[0].min(off_centre[1]) / 2.0
                    + COVERING * self.router.lines_under(place) as f64;
                if best.is_none_or(|(least, _)| price < least) {
                    best = Some((price, place));
                }
            }
        }
        Some(best?.1)
    }

    /// Writes a label outside its subject, and returns whether there was room.
    pub fn label(&mut self, class: &str, subject: Rect, (text, size): (&str, f64), reach: f64) -> bool {
        let Some(place) = self.place_near(subject, svg::text_size(text, size), reach) else { return false };
        self.take(place);
        let start = place.nearest(subject.centre());
        if distance(start, subject.nearest(start)) > BESIDE {
            let end = subject.grown(-subject.size()[0].min(subject.size()[1]) / 2.0).nearest(start);
            self.lines += &(svg::line("leader", &[start, end]) + &svg::circle("spot", end, 1.5));
            self.router.occupy(&[start, end]);
        }
        self.labels += &svg::centred(class, place.centre(), size, text);
        true
    }
}
