//! The labels of links: on their lines where they hide no neighbour, and else beside them.

use super::routes::point_at;
use super::sheet::Sheet;
use super::svg;
use crate::base::name::counted;
use crate::report::geometry::{Point, Rect, distance, length, towards};
use crate::report::markup::shortened;

const SIZE: f64 = 9.0;
const MOST_LETTERS: usize = 24;
const STRIDE: f64 = 5.0;
const REACH: f64 = 70.0;

/// How many points of a line are tried for a leader.
const ANCHORS: u32 = 12;

/// What is seen of a link on one storey.
pub(super) struct Run<'a> {
    pub storey: usize,
    pub label: Option<&'a str>,
    pub line: Vec<Point>,
}

impl Sheet<'_> {
    pub fn label_links(&mut self) {
        let runs = std::mem::take(&mut self.runs);
        let mut waiting =
            Vec::from_iter(runs.iter().filter(|run| run.label.is_some() && !run.line.is_empty()));
        waiting.sort_by(|a, b| length(&a.line).total_cmp(&length(&b.line)));
        waiting.retain(|run| !self.label_on_line(run, &runs));
        waiting.retain(|run| !self.label_beside(run, &runs));
        if !waiting.is_empty() {
            self.legend
                .notes
                .push(format!("There is no room for {}; point at a link.", counted(waiting.len(), "label")));
        }
    }

    fn label_on_line(&mut self, run: &Run, all: &[Run]) -> bool {
        let (canvas, text) = (&mut self.canvases[run.storey], run.text());
        let ([width, height], mut places) = (svg::text_size(&text, SIZE), Vec::new());
        for leg in run.line.windows(2) {
            let (slack, is_upright) = (distance(leg[0], leg[1]) - width - 4.0, leg[0][0] == leg[1][0]);
            let size = if is_upright { [height, width] } else { [width, height] };
            for stride in -(slack / 2.0 / STRIDE).floor() as i32..=(slack / 2.0 / STRIDE).floor() as i32 {
                let off_centre = STRIDE * f64::from(stride);
                let centre = towards(leg[0], leg[1], distance(leg[0], leg[1]) / 2.0 + off_centre, 0.0);
                places.push((Rect::around(centre, size), is_upright, off_centre.abs() as usize));
            }
        }
        let legs: usize = all.iter().map(|other| other.line.len()).sum();
        let places = places.into_iter().take_while(|_| canvas.budget.allows_more());
        let priced = places.filter(|place| canvas.is_free(place.0)).filter_map(|(place, is_upright, off)| {
            canvas.budget.spend(legs);
            let [along, across] = run.others_in(place.grown(0.5), usize::from(is_upright), all);
            (along == 0).then_some((200 * across + 60 * usize::from(is_upright) + off, place, is_upright))
        });
        let Some((_, place, is_upright)) = priced.min_by_key(|entry| entry.0) else { return false };
        canvas.take(place);
        let (label, [x, y]) = (svg::centred("label", place.centre(), SIZE, &text), place.centre());
        canvas.labels += &svg::rect("ticket", place.grown(-1.0));
        canvas.labels += &if is_upright { svg::upright([x, y], &label) } else { label };
        true
    }

    /// The leader starts where the line is farthest from others.
    fn label_beside(&mut self, run: &Run, all: &[Run]) -> bool {
        let along = |index: u32| length(&run.line) * f64::from(index) / f64::from(ANCHORS);
        let mut anchors =
            Vec::from_iter((1..ANCHORS).map(|index| (index, Rect::at(point_at(&run.line, along(index))))));
        anchors.sort_by_cached_key(|&(index, anchor)| {
            (run.others_in(anchor.grown(6.0), 0, all).iter().sum::<usize>(), index.abs_diff(ANCHORS / 2))
        });
        let (canvas, text) = (&mut self.canvases[run.storey], run.text());
        [REACH / 3.0, REACH].into_iter().any(|reach| {
            anchors.iter().take(4).any(|&(_, anchor)| canvas.label("label", anchor, (&text, SIZE), reach))
        })
    }
}

impl Run<'_> {
    fn text(&self) -> String {
        shortened(self.label.unwrap_or_default(), MOST_LETTERS)
    }

    /// How many legs of other links run through a rectangle along an axis, and how many otherwise.
    fn others_in(&self, rect: Rect, axis: usize, all: &[Run]) -> [usize; 2] {
        let mut counts = [0; 2];
        for other in all.iter().filter(|&other| other.storey == self.storey && !std::ptr::eq(other, self)) {
            for leg in other.line.windows(2).filter(|leg| Rect::between(leg[0], leg[1]).meets(rect)) {
                counts[usize::from(leg[0][1 - axis] != leg[1][1 - axis])] += 1;
            }
        }
        counts
    }
}
