//! Units with no footprint have no size to draw, so each is a tag in a box that stands for its place.

use crate::engine::Answer;
use crate::plant::Plant;
use crate::problem::Pose;
use crate::report::geometry::{Point, Rect};
use crate::report::markup::{label_width, shortened};
use crate::report::selection::Selection;
use crate::report::subject::{is_to_scale, position_points};

pub(super) const CAPTION_SIZE: f64 = 10.0;
pub(super) const TAG_SIZE: f64 = 12.0;
const CAPTION_HEIGHT: f64 = 18.0;
const PADDING: f64 = 6.0;
const TAG_GAP: f64 = 3.0;

/// Between this few tags, there is room for their links.
const SPREAD_TAGS: usize = 5;
const SPREAD_GAP: f64 = 20.0;

/// With more positions than this, boxes are not named and empty positions get none.
const NAMED_POSITIONS: usize = 64;

/// With more units than this, tags are small and names short, so that the plan can be read whole.
const ROOMY_UNITS: usize = 30;

/// In named boxes, tags are all as wide as the widest, up to this.
const COMMON_WIDTH: f64 = 120.0;

pub(super) struct Bay {
    pub place: Pose,
    pub caption: Option<String>,
    pub tags: Vec<(usize, String)>,
    /// Where the position is. The box stands aside if something else is there.
    pub spot: Point,
    pub frame: Rect,
    tag_size: [f64; 2],
    columns: usize,
}

/// Whether every position is a box with its name.
pub(super) fn has_named_boxes(plant: &Plant) -> bool {
    let is_drawn =
        |unit: usize| plant.units[unit].footprint.is_some() && position_points(plant).next().is_some();
    !plant.is_on_floors() && plant.positions.len() <= NAMED_POSITIONS && !(0..plant.units.len()).any(is_drawn)
}

impl Bay {
    /// Every box of the plan, each about the origin.
    pub fn all(answer: Answer, selection: &Selection) -> Vec<Self> {
        let plant = answer.plant;
        let is_point = |unit: &usize| selection.has(*unit) && !is_to_scale(answer, *unit);
        let is_named = has_named_boxes(plant);
        let (letters, height) = if plant.units.len() > ROOMY_UNITS { (14, 20.0) } else { (30, 28.0) };
        let mut bays = Vec::new();
        let mut places = answer.places();
        for position in (0..plant.positions.len()).filter(|_| is_named) {
            places.entry(Pose::unturned(position)).or_default();
        }
        for (place @ Pose { position, .. }, tenants) in places {
            let tag = |&unit: &usize| (unit, shortened(plant.unit(unit), letters));
            let tags: Vec<_> = tenants.iter().filter(|unit| is_point(unit)).map(tag).collect();
            if tags.is_empty() && !is_named {
                continue;
            }
            let caption = is_named
                .then(|| shortened(plant.position(position), letters) + &load(answer, position, &tenants));
            // A pipe must be able to pass beside the caption.
            let least = caption.as_ref().map_or(0.0, |caption| label_width(caption, CAPTION_SIZE) + 22.0);
            let width = tags.iter().map(|tag| label_width(&tag.1, TAG_SIZE) + 10.0).fold(least, f64::max);
            let (columns, tag_size) = ((tags.len() / 4).isqrt().max(1), [width, height]);
            bays.push(Self {
                place,
                caption,
                tags,
                spot: [0.0; 2],
                frame: Rect::default(),
                tag_size,
                columns,
            });
        }
        let common = bays.iter().map(|bay| bay.tag_size[0]).fold(0.0, f64::max).min(COMMON_WIDTH);
        for bay in &mut bays {
            bay.tag_size[0] = bay.tag_size[0].max(if is_named { common } else { 0.0 });
            let counts = [bay.columns, bay.tags.len().div_ceil(bay.columns).max(1)];
            let ([left, top], padding) = (bay.inset(), bay.inset()[0]);
            let tags = [0, 1].map(|axis| counts[axis] as f64 * (bay.tag_size[axis] + bay.gap()) - bay.gap());
            bay.frame = Rect::around([0.0; 2], [left + tags[0] + padding, top + tags[1] + padding]);
        }
        bays
    }

    /// Whether its tags are too close for links to be drawn between them.
    pub fn is_heap(&self) -> bool {
        self.caption.is_none() || self.tags.len() > SPREAD_TAGS
    }

    fn gap(&self) -> f64 {
        if self.is_heap() { TAG_GAP } else { SPREAD_GAP }
    }

    /// From the corner of the box to its first tag.
    fn inset(&self) -> [f64; 2] {
        match (&self.caption, self.tags.len()) {
            (Some(_), _) => [PADDING, CAPTION_HEIGHT],
            (None, 1) => [0.0; 2],
            (None, _) => [TAG_GAP; 2],
        }
    }

    pub fn tag(&self, index: usize) -> Rect {
        let cell = [index % self.columns, index / self.columns];
        let low = [0, 1].map(|axis| {
            self.frame.low[axis] + self.inset()[axis] + cell[axis] as f64 * (self.tag_size[axis] + self.gap())
        });
        Rect { low, high: [0, 1].map(|axis| low[axis] + self.tag_size[axis]) }
    }

    pub fn caption_box(&self) -> Option<Rect> {
        let ([left, top], width) = (self.frame.low, label_width(self.caption.as_ref()?, CAPTION_SIZE));
        Some(Rect {
            low: [left + PADDING, top + 3.0],
            high: [left + PADDING + width, top + CAPTION_HEIGHT - 2.0],
        })
    }

    /// The room that pipes need between two boxes.
    pub fn aisle(&self) -> f64 {
        match self.caption {
            Some(_) => 2.0 * self.tag_size[1] - 4.0,
            None => self.tag_size[1],
        }
    }
}

/// How full a position is, unless it is just a place for one unit.
fn load(answer: Answer, position: usize, tenants: &[usize]) -> String {
    let plant = answer.plant;
    let load = plant.amount(tenants.iter().map(|&unit| plant.problem.units()[unit].size).sum());
    let capacity = plant.problem.capacities()[position].map(|capacity| plant.amount(capacity).to_string());
    capacity.filter(|capacity| capacity != "1").map_or(String::new(), |it| format!(" · {load}/{it}"))
}
