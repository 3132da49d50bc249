//! Every link along the way by which it is priced.

use super::{Drawing, Kind};
use crate::engine::Answer;
use crate::plant::{LinkShare, Metric};
use crate::report::course::{Course, Tracer, has_own_route, hurried_note};
use crate::report::figures::dearest_links;
use crate::report::geometry::{Point, distance, longest_leg, towards};
use crate::report::lanes::{self, Line};
use crate::report::subject::{drawable, point};

/// For each unit of a letter's height: between lines on a path, and the height of a label.
const LANE: f64 = 0.5;
const LABEL: f64 = 0.4;

/// Placing a line takes a look at every other on its path, so the rest stay on the centre line.
const MOST_SIDE_BY_SIDE: usize = 500;

/// One link takes from 400 to 1500 bytes.
const MOST_LINKS: usize = 10_000;

impl Drawing {
    /// A link is drawn on the storey of its lower unit. Its riser is a circle on both storeys.
    pub(super) fn pipes(&mut self, answer @ Answer { plant, poses, .. }: Answer) {
        let mut links = dearest_links(answer);
        let (tracer, mut runs, mut lines, mut hurried) =
            (Tracer::new(answer, &links), Vec::new(), Vec::new(), 0);
        links.retain(|link| self.selection.has_ends(link));
        if links.len() > MOST_LINKS {
            self.notes.push(format!("Only the {MOST_LINKS} dearest of {} links are drawn.", links.len()));
        }
        for link in links.into_iter().take(MOST_LINKS) {
            let [from, to] = [link.from, link.to].map(|unit| point(plant, poses[unit]));
            let (Some((from, to)), Some(course)) = (from.zip(to), tracer.course(&link)) else { continue };
            let Some(mut points) = course.in_plan() else { continue };
            if has_own_route(plant, link.link, poses) {
                self.route(answer, &link, &course, [from[2], to[2]]);
            } else if !matches!(plant.metric, Some(Metric::Norm(_))) && !plant.is_on_floors() {
                points.drain(1..points.len() - 1);
            }
            hurried += usize::from(course.is_hurried && points.len() > 2);
            let path = course.path.filter(|_| lines.len() < MOST_SIDE_BY_SIDE).map(|path| &plant.paths[path]);
            lines.push(Line { rooms: lanes::rooms_on(path, &points), points, spacing: LANE * self.letter });
            runs.push((link, [from[2], to[2]]));
        }
        self.notes.extend(hurried_note(hurried));
        lanes::spread(&mut lines, LANE * self.letter, |point| tracer.is_on_site(point));
        for ((link, [from, to]), Line { points, .. }) in runs.into_iter().zip(lines) {
            let (z, upstairs) = (from.min(to), points[if from > to { 0 } else { points.len() - 1 }]);
            if let Some(label) = &plant.links[link.link].label {
                self.label_along(z, &points, label);
            }
            self.arrow(&Kind::Pipes.on(z), points);
            for z in [from, to].into_iter().filter(|_| from != to) {
                self.file.circle(&Kind::Pipes.on(z), upstairs, self.letter / 3.0);
            }
        }
    }

    /// The very way in three dimensions, and its nozzles.
    fn route(&mut self, answer: Answer, link: &LinkShare, course: &Course, levels: [f64; 2]) {
        let corners = Vec::from_iter(course.corners.iter().filter_map(drawable));
        self.file.polyline_in_space(&Kind::Routes.on(levels[0].min(levels[1])), &corners);
        for (end, [x, y, _]) in [corners[0], corners[corners.len() - 1]].into_iter().enumerate() {
            if answer.plant.links[link.link].ends[end].is_some() {
                self.file.circle(&Kind::Ends.on(levels[end]), [x, y], self.letter / 6.0);
            }
        }
    }

    /// Beside its longest leg, clear of the arrowhead.
    fn label_along(&mut self, z: f64, line: &[Point], text: &str) {
        let ([from, to], height) = (longest_leg(line), LABEL * self.letter);
        let ([x, y], is_upright) =
            (towards(from, to, distance(from, to) / 3.0, 0.0), from[0] == to[0] && from != to);
        let (centre, degrees) =
            if is_upright { ([x - 0.6 * height, y], 90) } else { ([x, y + 0.6 * height], 0) };
        self.file.label(&Kind::PipeLabels.on(z), centre, height, degrees, text);
    }
}
