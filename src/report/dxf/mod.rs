//! The plan for CAD, in the model's coordinates, with a layer for each kind of thing on each storey.

mod dimensions;
mod file;
mod pipes;
mod site;

use self::file::{Ends, File, Layer};
use super::figures;
use super::geometry::{Point, Rect, Region, arrowhead, distance, falling, longest_leg};
use super::markup::label_width;
use super::selection::Selection;
use super::site::{Levels, floor_bounds, floor_levels};
use super::subject::{Shifts, Subject, boundary, extent, point, unit_outline};
use super::today::Fate;
use crate::base::number::Number;
use crate::engine::Answer;

/// Letters and marks are this part of the drawing's longer side.
const LETTER: f64 = 1.0 / 80.0;

/// The height of a text is that of its capitals, which is about this part of a font's size.
const CAPITAL: f64 = 0.7;

#[derive(Clone, Copy)]
enum Kind {
    Equipment,
    Fate(Fate),
    Labels,
    Pipes,
    PipeLabels,
    Routes,
    Ends,
    Paths,
    Strips,
    Extent,
    Boundary,
    Floors,
    Overhead,
    Zones,
    Obstacles,
    Landmarks,
    Access,
    Upper,
    Dimensions,
    Previous,
    Moves,
    Broken,
    Notes,
}

impl Kind {
    fn on(self, z: f64) -> Layer {
        let (name, colour) = match self {
            Self::Equipment => ("EQUIPMENT", 7),
            Self::Labels => ("LABELS", 7),
            Self::Pipes => ("PIPES", 150),
            Self::PipeLabels => ("PIPE-LABELS", 150),
            // They lie under the pipes, so their layer starts switched off.
            Self::Routes => ("ROUTES", -140),
            Self::Ends => ("ENDS", 150),
            Self::Paths => ("PATHS", 52),
            Self::Strips => ("STRIPS", 53),
            Self::Extent => ("EXTENT", 130),
            Self::Fate(Fate::Stays) => ("STAYING", 8),
            Self::Fate(Fate::Moves) => ("MOVED", 30),
            Self::Fate(Fate::New) => ("NEW", 3),
            Self::Boundary => ("BOUNDARY", 30),
            Self::Floors => ("FLOORS", 30),
            Self::Overhead => ("OVERHEAD", 9),
            Self::Zones => ("ZONES", 200),
            Self::Obstacles => ("OBSTACLES", 8),
            Self::Landmarks => ("LANDMARKS", 4),
            Self::Access => ("ACCESS", 3),
            Self::Upper => ("UPPER", 9),
            Self::Dimensions => ("DIMENSIONS", 40),
            Self::Previous => ("PREVIOUS", 8),
            Self::Moves => ("MOVES", 6),
            Self::Broken => ("BROKEN", 1),
            Self::Notes => ("NOTES", 1),
        };
        Layer { name: format!("{name}-Z{z}"), colour, z }
    }
}

pub(crate) fn drawing(subject: Subject) -> String {
    let (answer, plant) = (subject.answer, subject.answer.plant);
    let Shifts { mut traces, fates, .. } = subject.shifts();
    let selection = Selection::of(answer, &mut traces);
    let points = Vec::from_iter(
        (0..answer.poses.len()).map(|unit| point(plant, answer.poses[unit]).filter(|_| selection.has(unit))),
    );
    let occupied = (0..points.len()).filter_map(|unit| unit_outline(answer, unit)).reduce(Rect::union);
    let whole = occupied
        .into_iter()
        .chain(boundary(plant))
        .chain(floor_bounds(plant))
        .reduce(Rect::union)
        .unwrap_or_default();
    // On a floor that is far larger than the plant, letters go by the plant.
    let most = occupied.map(Rect::longer_side).filter(|&side| plant.is_on_floors() && side > 0.0);
    let side = Some(whole.longer_side().min(most.map_or(f64::INFINITY, |side| 3.0 * side)))
        .filter(|&side| side > 0.0);
    let letter = side.map_or(1.0, |side| LETTER * side);
    let mut drawing = Drawing { file: File::new(0.6 * letter), letter, selection, notes: Vec::new() };

    let heights = falling(points.iter().flatten().map(|point| point[2]).chain(floor_levels(plant)));
    let levels = Levels::new(answer, &heights);
    for level in levels.all.iter().rev() {
        if let Some(boundary) = boundary(plant) {
            drawing.file.polyline(&Kind::Boundary.on(level.z), &boundary.corners(), Ends::Closed);
        }
        drawing.site(plant, level);
    }
    drawing.dimensions(subject);
    drawing.units(answer, whole, &fates);
    drawing.pipes(answer);
    if let Some((extent, &z)) = figures::layout_box(answer).zip(heights.last()) {
        drawing.file.polyline(&Kind::Extent.on(z), &extent.map(Number::approximate).corners(), Ends::Closed);
    }
    for trace in traces {
        let Some(old @ [x, y, z]) = trace.point else { continue };
        drawing.outline(if trace.is_broken { Kind::Broken } else { Kind::Previous }, old, trace.extent);
        if let Some([to_x, to_y, _]) = trace.unit.and_then(|unit| points[unit]) {
            drawing.arrow(&Kind::Moves.on(z), vec![[x, y], [to_x, to_y]]);
        }
    }
    let notes =
        std::mem::take(&mut drawing.notes).into_iter().chain(drawing.selection.note()).chain(levels.note());
    for (note, line) in notes.zip(2..) {
        let layer = Kind::Notes.on(heights.last().copied().unwrap_or_default());
        drawing.label_top(&layer, &Region::Rectangle(whole), &note, 2.0 * letter * f64::from(line));
    }
    drawing.file.finish()
}

struct Drawing {
    file: File,
    letter: f64,
    selection: Selection,
    /// What is left out.
    notes: Vec<String>,
}

impl Drawing {
    /// A unit with no footprint is a small circle.
    fn outline(&mut self, kind: Kind, [x, y, z]: [f64; 3], extent: Option<[f64; 2]>) {
        match extent {
            Some(size) => {
                self.file.polyline(&kind.on(z), &Rect::around([x, y], size).corners(), Ends::Closed)
            }
            None => self.file.circle(&kind.on(z), [x, y], self.letter / 2.0),
        }
    }

    /// Those with no coordinates are listed below `whole`. A second outline just within each tells its fate.
    fn units(&mut self, answer: Answer, whole: Rect, fates: &[Fate]) {
        let (plant, line) = (answer.plant, 1.6 * self.letter);
        let mut below = whole.low[1] - line;
        for (place, mut tenants) in answer.places() {
            tenants.retain(|&unit| self.selection.has(unit));
            let mut above = 0.0;
            for unit in tenants {
                let name = plant.unit(unit);
                let Some(point @ [x, y, z]) = point(plant, place) else {
                    below -= line;
                    let note = format!("{name} is at {}, which has no coordinates", plant.place(place));
                    self.file.label(&Kind::Labels.on(0.0), [whole.centre()[0], below], self.letter, 0, &note);
                    continue;
                };
                let size = extent(plant, unit, answer.poses[unit].orientation);
                self.outline(Kind::Equipment, point, size);
                if let Some(&fate) = fates.get(unit) {
                    let inner = size.map(|size| size.map(|side| side - (self.letter / 3.0).min(side / 4.0)));
                    self.outline(Kind::Fate(fate), point, inner);
                }
                let Some(size) = size else {
                    above += line;
                    self.file.label(&Kind::Labels.on(z), [x, y + above], self.letter, 0, name);
                    continue;
                };
                self.label_within(&Kind::Labels.on(z), Rect::around([x, y], size), name);
            }
        }
    }

    /// As large as fits, level or upright.
    fn label_within(&mut self, layer: &Layer, rect: Rect, name: &str) {
        let fitting = |along: f64, across: f64| {
            (CAPITAL * along / label_width(name, 1.1)).min(across / 2.0).clamp(self.letter / 8.0, self.letter)
        };
        let [width, depth] = rect.size();
        let (level, upright) = (fitting(width, depth), fitting(depth, width));
        self.file.label(layer, rect.centre(), level.max(upright), if upright > level { 90 } else { 0 }, name);
    }

    /// A line with an open head halfway along its longest leg, where no outline or label hides it.
    fn arrow(&mut self, layer: &Layer, mut course: Vec<Point>) {
        course.dedup();
        if course.len() < 2 {
            return;
        }
        let [from, to] = longest_leg(&course);
        let (middle, size) =
            (Rect::between(from, to).centre(), (0.6 * self.letter).min(distance(from, to) / 3.0));
        self.file.polyline(layer, &course, Ends::Open);
        self.file.polyline(layer, &arrowhead(from, middle, size), Ends::Open);
    }
}
