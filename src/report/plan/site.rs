//! Floors, zones, obstacles and landmarks, and the room that units take besides their own.

use super::canvas::Canvas;
use super::equipment::within;
use super::legend::Key;
use super::scene::Map;
use super::sheet::Sheet;
use super::{hatching, svg};
use crate::base::name::counted;
use crate::base::number::Number;
use crate::report::figures;
use crate::report::geometry::{Point, Rect, Region};
use crate::report::markup::shortened;
use crate::report::site::{Feature, Role};

const SIZE: f64 = 10.0;
const MOST_LETTERS: usize = 30;
const REACH: f64 = 30.0;

/// With more obstacles and zones than this on a storey, only those that hold their names are named.
const NAMED_FEATURES: usize = 40;

/// How many places along x and along y are tried for a name within its region.
const TRIALS: u32 = 12;

/// A name that waits until the units have had their choice of room.
pub(super) struct Caption {
    storey: usize,
    class: &'static str,
    text: String,
    /// In pixels.
    subject: Rect,
    /// In the model's coordinates, if the name may stand in it.
    region: Option<Region>,
}

impl Role {
    fn style(self) -> (&'static str, Key) {
        match self {
            Self::FloorBelow => ("below", Key::FloorBelow),
            Self::Floor => ("edge", Key::Floor),
            Self::Zone => ("zone", Key::Zone),
            Self::FloorAbove => ("above", Key::FloorAbove),
            Self::ObstacleAbove => ("obstacle overhead", Key::ObstacleAbove),
            Self::Obstacle => ("obstacle", Key::Obstacle),
        }
    }
}

impl Sheet<'_> {
    pub fn draw_site(&mut self) -> Vec<Caption> {
        let mut captions = Vec::new();
        for storey in 0..self.scene.levels.all.len() {
            self.draw_upper_parts(storey, &mut captions);
            self.draw_landmarks(storey, &mut captions);
            self.draw_paths(storey, &mut captions);
            self.draw_features(storey, &mut captions);
            let (canvas, plant) = (&mut self.canvases[storey], self.subject.answer.plant);
            for &(unit, strip) in &self.scene.levels.all[storey].access_strips {
                let (strip, title) = (self.scene.map.rect(strip), format!("access to {}", plant.unit(unit)));
                if !canvas.frame.meets(strip) {
                    continue;
                }
                canvas.site += &svg::group("strip", "", &title, &svg::rect("access", strip));
                canvas.router.discourage(strip);
                self.legend.keys.insert(Key::Access);
            }
        }
        captions
    }

    /// The box round the layout, on the lowest storey, if the model reads it.
    pub fn draw_layout_box(&mut self) -> Option<Caption> {
        let (answer, storey) = (self.subject.answer, self.scene.levels.all.len().checked_sub(1)?);
        let (whole, canvas) = (figures::layout_box(answer)?, &mut self.canvases[storey]);
        let (region, text) = (whole.map(Number::approximate), format!("layout {}", figures::sides(&whole)));
        let subject = self.scene.map.rect(region).intersection(canvas.frame)?;
        canvas.ground += &svg::group("site", "", &text, &svg::rect("extent", subject));
        self.legend.keys.insert(Key::LayoutBox);
        Some(Caption::new(storey, "caption extended", &text, subject, Some(Region::Rectangle(region))))
    }

    fn draw_upper_parts(&mut self, storey: usize, captions: &mut Vec<Caption>) {
        let (answer, canvas) = (self.subject.answer, &mut self.canvases[storey]);
        for &(unit, rect) in &self.scene.levels.all[storey].upper_parts {
            let (rect, own) = (self.scene.map.rect(rect).at_least(2.0), &answer.plant.units[unit]);
            if !canvas.frame.contains(rect) {
                continue;
            }
            let shapes = hatching::upper_part(rect, self.kinds.colour(own));
            let title = format!("upper part of {}", figures::of_unit(answer, unit));
            canvas.equipment += &svg::group("tall", &format!(r#" data-unit="{unit}""#), &title, &shapes);
            canvas.take(rect);
            let text = shortened(&own.name, MOST_LETTERS);
            match within(rect, &text, "was") {
                Some(label) => canvas.labels += &label,
                None => captions.push(Caption { storey, class: "was", text, subject: rect, region: None }),
            }
            self.legend.keys.insert(Key::UpperPart);
        }
    }

    fn draw_landmarks(&mut self, storey: usize, captions: &mut Vec<Caption>) {
        let canvas = &mut self.canvases[storey];
        for &(name, point) in &self.scene.levels.all[storey].landmarks {
            let subject = Rect::at(self.scene.map.point(point)).grown(6.0);
            if canvas.frame.contains(subject) {
                canvas.lines += &svg::group("site", "", name, &svg::landmark(subject.centre()));
                canvas.room.take(subject);
                captions.push(Caption::new(storey, "caption", name, subject, None));
                self.legend.keys.insert(Key::Landmark);
            }
        }
    }

    fn draw_features(&mut self, storey: usize, captions: &mut Vec<Caption>) {
        let (map, canvas) = (self.scene.map, &mut self.canvases[storey]);
        let mut features = self.scene.levels.all[storey].features.clone();
        features.retain(|feature| map.rect(feature.region.outline()).meets(canvas.frame));
        let features = stacked(features, self.scene.levels.all[storey].z);
        let own_floors = features.iter().filter(|entry| entry.0.role == Role::Floor).count();
        let has_few = features.len() <= NAMED_FEATURES;
        let mut edges = String::new();
        for (Feature { role, name, region, .. }, text) in features {
            let ((class, key), frame) = (role.style(), canvas.frame);
            let shape = |class: &str| shape(class, &region, map, frame);
            let Some(subject) = map.rect(region.outline()).intersection(frame) else { continue };
            let shapes = if role == Role::Obstacle { hatching::obstacle(shape) } else { shape(class) };
            *(if role == Role::Floor { &mut edges } else { &mut canvas.site }) +=
                &svg::group("site", "", name, &shapes);
            self.legend.keys.insert(key);
            let class = if role == Role::Zone { "caption zoned" } else { "caption" };
            let caption = Caption { storey, class, text, subject, region: Some(region.clone()) };
            match role {
                Role::FloorBelow => {}
                Role::Floor => {
                    canvas.floors += &shape("plot");
                    captions.extend((own_floors > 1 && has_few).then_some(caption));
                }
                Role::Obstacle if !canvas.budget.allows_more() => {}
                // The box round a bent road may hold half the plant.
                Role::Obstacle
                    if !matches!(region, Region::Polygon(_)) || canvas.room.is_free(subject.grown(-1.0)) =>
                {
                    let is_named = caption.write_within(canvas, map, subject.centre());
                    canvas.take(subject);
                    captions.extend((!is_named && has_few).then_some(Caption { region: None, ..caption }));
                }
                _ => captions.extend(has_few.then_some(caption)),
            }
        }
        // No obstacle hides the fence.
        canvas.site += &edges;
    }

    pub fn name_site(&mut self, captions: Vec<Caption>) {
        let is_left_out = |caption: &&Caption| {
            let canvas = &mut self.canvases[caption.storey];
            !caption.write_within(canvas, self.scene.map, caption.subject.low)
                && !canvas.label(caption.class, caption.subject, (&caption.text, SIZE), REACH)
        };
        let left_out = captions.iter().filter(is_left_out).count();
        if left_out > 0 {
            self.legend.notes.push(format!(
                "There is no room to name {} of the site; point at one.",
                counted(left_out, "part")
            ));
        }
    }
}

/// Each with its caption. Of floors with one outline, that on level `z` or the nearest stands for all.
fn stacked(features: Vec<Feature>, z: f64) -> Vec<(Feature, String)> {
    let rank = |it: &Feature| it.level.map(|level| ((level - z).abs(), level));
    let floors = Vec::from_iter(features.iter().filter(|it| it.is_floor()));
    let caption = |own: &Feature| {
        let stack =
            Vec::from_iter(floors.iter().filter(|other| own.is_floor() && other.region == own.region));
        let name = shortened(own.name, MOST_LETTERS);
        let more = stack.iter().filter(|other| other.level > own.level).count();
        stack.iter().all(|other| rank(own) <= rank(other)).then(|| match (own.role, own.level) {
            (Role::FloorAbove, _) if more > 0 => format!("{name} and {more} more above"),
            (Role::FloorAbove | Role::ObstacleAbove, Some(level)) => format!("{name} above, z = {level}"),
            _ => name,
        })
    };
    let captions = Vec::from_iter(features.iter().map(caption));
    features.into_iter().zip(captions).filter_map(|(feature, caption)| Some((feature, caption?))).collect()
}

impl Caption {
    pub fn new(
        storey: usize,
        class: &'static str,
        text: &str,
        subject: Rect,
        region: Option<Region>,
    ) -> Self {
        Self { storey, class, text: shortened(text, MOST_LETTERS), subject, region }
    }

    /// As near to a point as there is room in its region, and clear of lines. Returns whether there was.
    fn write_within(&self, canvas: &mut Canvas, map: Map, near: Point) -> bool {
        let (Some(region), size) = (&self.region, svg::text_size(&self.text, SIZE)) else { return false };
        let slack = [0, 1].map(|axis| self.subject.size()[axis] - size[axis] - 6.0);
        if slack[0] < 0.0 || slack[1] < 0.0 || !canvas.budget.allows_more() {
            return false;
        }
        canvas.budget.spend(4 * region.weight() * (TRIALS as usize).pow(2));
        let along = |axis: usize| {
            let (middle, slack) = (self.subject.centre()[axis], slack[axis]);
            (0..=TRIALS).map(move |trial| middle + slack * (f64::from(trial) / f64::from(TRIALS) - 0.5))
        };
        let places = along(0).flat_map(|x| along(1).map(move |y| Rect::around([x, y], size)));
        let free = places.filter(|place| {
            canvas.is_free(*place)
                && place.corners().into_iter().all(|corner| region.covers(map.unmapped(corner)))
        });
        let away =
            |place: &Rect| (0..2).map(|axis| (place.centre()[axis] - near[axis]).abs()).sum::<f64>() as u32;
        let Some(place) = free.min_by_key(|place| (canvas.router.lines_under(*place), away(place))) else {
            return false;
        };
        canvas.take(place);
        canvas.labels += &svg::centred(self.class, place.centre(), SIZE, &self.text);
        true
    }
}

fn shape(class: &str, region: &Region, map: Map, frame: Rect) -> String {
    match region {
        // A dashed side of a million pixels is slow to draw, though few of them are seen.
        Region::Rectangle(rect) => {
            svg::rect(class, map.rect(*rect).intersection(frame.grown(8.0)).unwrap_or_default())
        }
        Region::Polygon(polygon) => {
            let corners = Vec::from_iter(polygon.corners().iter().map(|&corner| map.point(corner)));
            svg::path(class, &(svg::course(&corners) + "Z"))
        }
        Region::Disc(disc) => {
            svg::circle(class, map.point(disc.centre), (10.0 * disc.radius * map.scale).round() / 10.0)
        }
    }
}
