//! The words above and below the plan.

use std::collections::BTreeSet;

use super::{hatching, paths, svg};
use crate::report::geometry::Rect;
use crate::report::kinds::Kinds;
use crate::report::markup::{label_width, paragraph, shortened};
use crate::report::today::Fate;

pub(super) const EDGE: f64 = 16.0;
const SIZE: f64 = 11.0;
const ROW: f64 = 22.0;
const SAMPLE: f64 = 26.0;

/// A kind of mark that is on the plan.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key {
    Fate(Fate),
    OldPlace,
    Move,
    Broken,
    Link,
    Credit,
    Astray,
    Outlet,
    Inlet,
    Riser,
    Dimension,
    Rule,
    Boundary,
    Floor,
    FloorAbove,
    FloorBelow,
    Path,
    Zone,
    Obstacle,
    ObstacleAbove,
    Landmark,
    Access,
    UpperPart,
    LayoutBox,
}

impl Key {
    /// A sample in a box, and its meaning.
    fn explained(self, sample: Rect) -> (String, &'static str) {
        let y = sample.centre()[1];
        let (left, right) = ([sample.low[0], y], [sample.high[0], y]);
        let stroke = |class: &str| svg::line(class, &[left, right]);
        let arrow = |class: &str| {
            let shaft = svg::line("run", &[left, [right[0] - 6.0, y]]);
            format!(r#"<g class="{class}" stroke-width="2">{shaft}{}</g>"#, svg::head(left, right, 8.0))
        };
        match self {
            Self::Fate(fate) => {
                (hatching::block(sample, None) + &hatching::fate(sample, fate, true), fate.word())
            }
            Self::Astray => (arrow("pipe astray"), "link that cuts across the site’s edge"),
            Self::Outlet => (svg::circle("outlet", sample.centre(), 3.0), "outlet"),
            Self::Inlet => (svg::circle("inlet", sample.centre(), 3.0), "inlet"),
            Self::Path => {
                (paths::shapes(&(svg::course(&sample.corners()) + "Z"), &svg::course(&[left, right])), "path")
            }
            Self::LayoutBox => (svg::rect("extent", sample), "box round the layout"),
            Self::Link => (arrow("pipe"), "link, thicker if dearer"),
            Self::Credit => (arrow("pipe credit"), "link with a negative cost"),
            Self::Riser => {
                (svg::circle("riser", sample.centre(), 7.0), "riser, with one number at both ends")
            }
            Self::Dimension => (svg::measure_line([left, right]), "gap where a clearance binds"),
            Self::Rule => (stroke("rule"), "rule that binds two units"),
            Self::Boundary => (stroke("boundary"), "boundary"),
            Self::Floor => (svg::rect("edge", sample), "floor"),
            Self::FloorAbove => (svg::rect("above", sample), "floor overhead"),
            Self::FloorBelow => (svg::rect("below", sample), "floor below"),
            Self::Zone => (svg::rect("zone", sample), "zone"),
            Self::Obstacle => (hatching::obstacle(|class| svg::rect(class, sample)), "obstacle"),
            Self::ObstacleAbove => (svg::rect("obstacle overhead", sample), "obstacle overhead"),
            Self::Landmark => (svg::landmark(sample.centre()), "landmark"),
            Self::Access => (svg::rect("access", sample), "access, kept free"),
            Self::UpperPart => (hatching::upper_part(sample, None), "tall unit from below"),
            Self::OldPlace => (svg::rect("old", sample), "old place"),
            Self::Move => (arrow("move"), "move"),
            Self::Broken => (svg::rect("old broken", sample), "broke a rule there"),
        }
    }
}

#[derive(Default)]
pub(super) struct Legend {
    pub keys: BTreeSet<Key>,
    pub notes: Vec<String>,
    /// Notes in red.
    pub alarms: Vec<String>,
}

/// Text and samples, set one after the other down a strip of the sheet.
pub(super) struct Strip {
    pub body: String,
    pub height: f64,
    width: f64,
}

impl Strip {
    pub fn new(width: f64, top: f64) -> Self {
        Self { body: String::new(), height: top, width }
    }

    pub fn write(&mut self, class: &str, size: f64, text: &str) {
        // Bold letters are wider.
        let width = (self.width - 2.0 * EDGE) / if class == "title" { 1.15 } else { 1.0 };
        for line in paragraph(text, size, width) {
            self.body += &svg::starting(class, [EDGE, self.height + 0.75 * size], size, &line);
            self.height += 1.5 * size;
        }
    }

    /// In as many rows as they need. Each has its meaning, and a way to draw its sample in a box.
    fn list<Draw: Fn(Rect) -> String>(&mut self, mut left: f64, entries: Vec<(String, Draw)>) {
        if entries.is_empty() {
            return;
        }
        for (meaning, draw) in entries {
            let width = SAMPLE + 6.0 + label_width(&meaning, SIZE);
            if left > EDGE && left + width > self.width - EDGE {
                (left, self.height) = (EDGE, self.height + ROW);
            }
            let y = self.height + ROW / 2.0;
            self.body += &draw(Rect::around([left + SAMPLE / 2.0, y], [SAMPLE, 14.0]));
            self.body += &svg::starting("key", [left + SAMPLE + 6.0, y], SIZE, &meaning);
            left += width + 12.0;
        }
        self.height += ROW;
    }
}

impl Legend {
    /// `has_others` if some unit has none of the kinds' colours.
    pub fn strip(&self, kinds: &Kinds, has_others: bool, width: f64) -> Strip {
        let (mut strip, mut left) = (Strip::new(width, 2.0), EDGE);
        if !kinds.values.is_empty() {
            let attribute = format!("{}:", shortened(kinds.attribute, 20));
            strip.body += &svg::starting("note", [left, strip.height + ROW / 2.0], SIZE, &attribute);
            left += label_width(&attribute, SIZE) + 8.0;
            let named =
                kinds.values.iter().enumerate().map(|(colour, value)| (shortened(value, 30), Some(colour)));
            let colours = named.chain(has_others.then(|| ("other".into(), None)));
            strip.list(
                left,
                colours.map(|(name, colour)| (name, move |at| hatching::block(at, colour))).collect(),
            );
        }
        let key = |&key: &Key| (key.explained(Rect::default()).1.into(), move |at| key.explained(at).0);
        strip.list(EDGE, self.keys.iter().map(key).collect());
        for alarm in &self.alarms {
            strip.write("alarm", SIZE, alarm);
        }
        strip.write("note", SIZE, &self.notes.join(" "));
        strip.height += 10.0;
        strip
    }
}
