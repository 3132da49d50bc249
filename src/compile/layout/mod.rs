//! Layout files: a decision kept in git, one `unit: place` a line.

mod poses;

use std::collections::BTreeMap;

use self::poses::Lost;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::name::{listed, ticked, written};
use crate::base::number::Number;
use crate::base::source::{FileId, Sources};
use crate::compile::syntax::tree::Name;
use crate::compile::syntax::{LayoutLine, Place, parse_layout};
use crate::geometry::Orientation;
use crate::plant::{Plant, spelled};
use crate::problem::Pose;

#[derive(Default)]
pub(crate) struct Layout {
    /// The comments before the last blank line above the first unit. They stay at the top.
    heading: String,
    entries: BTreeMap<String, Entry>,
    ending: String,
    file: FileId,
}

#[derive(Default)]
struct Entry {
    /// A position's name, or a point as it is spelled.
    place: String,
    point: Option<[Number; 3]>,
    orientation: Orientation,
    line: Option<LayoutLine>,
    comments_above: String,
    comment_beside: String,
}

fn comment_lines(text: &str) -> String {
    text.lines().map(str::trim).filter(|line| !line.is_empty()).flat_map(|line| [line, "\n"]).collect()
}

impl Layout {
    /// `None` if it has a mistake.
    pub fn read(file: FileId, sources: &Sources, diagnostics: &mut Diagnostics) -> Option<Self> {
        let (source, errors) = (&sources[file], diagnostics.errors());
        let (mut layout, mut done) = (Self { file, ..Self::default() }, 0);
        for line in parse_layout(file, &source.text, diagnostics) {
            let range = source.line_range(source.line_of(line.unit.span.range().start));
            let mut above = &source.text[done..range.start];
            if layout.entries.is_empty() {
                // With no blank line to say otherwise, the comments at the top are about the whole file.
                let (heading, rest) = above.rsplit_once("\n\n").unwrap_or((above, ""));
                layout.heading = comment_lines(heading)
                    + if heading.len() < above.len() && heading.contains('#') { "\n" } else { "" };
                above = rest;
            }
            let beside = source.text[line.pose.span.range().end..range.end].trim();
            let Name { text: unit, span } = line.unit.clone();
            let entry = Entry {
                place: match &line.pose.place {
                    Place::Named(name) => name.text.clone(),
                    Place::Point(point, _) => spelled(point),
                },
                point: if let Place::Point(point, _) = &line.pose.place { Some(point.clone()) } else { None },
                orientation: line.pose.orientation.unwrap_or_default(),
                line: Some(line),
                comments_above: comment_lines(above),
                comment_beside: beside.into(),
            };
            if let Some(first) = layout.entries.insert(unit.clone(), entry).and_then(|entry| entry.line) {
                let error = Diagnostic::new(Code::Duplicate, format!("{} is placed twice", ticked(&unit)));
                diagnostics.push(
                    error
                        .label(span, "again here")
                        .label(first.unit.span, "first here")
                        .help("remove one of the lines"),
                );
            }
            done = range.end;
        }
        layout.ending = comment_lines(&source.text[done..]);
        (diagnostics.errors() == errors).then_some(layout)
    }

    pub fn text(&self) -> String {
        let mut text = self.heading.clone();
        for (index, (unit, entry)) in self.entries.iter().enumerate() {
            if index == 0 && !entry.comments_above.is_empty() && !text.is_empty() && !text.ends_with("\n\n") {
                text.push('\n');
            }
            let gap = if entry.comment_beside.is_empty() { "" } else { " " };
            text += &format!(
                "{}{}: {}{}{gap}{}\n",
                entry.comments_above,
                written(unit),
                if entry.point.is_some() { entry.place.as_str().into() } else { written(&entry.place) },
                turned(entry.orientation),
                entry.comment_beside
            );
        }
        text + &self.ending
    }

    pub fn file(&self) -> FileId {
        self.file
    }

    /// A unit's position or point as the file has it, and its orientation.
    pub fn entry(&self, unit: &str) -> Option<(&str, Orientation)> {
        self.entries.get(unit).map(|entry| (entry.place.as_str(), entry.orientation))
    }

    /// How each unit stands, where the model has that place. One that is left out stands at the only place that it can.
    pub fn poses(&self, plant: &Plant) -> Vec<Option<Pose>> {
        let only = poses::only_places(plant);
        let choices = plant.units.iter().zip(only).map(|(unit, only)| match self.entries.get(&unit.name) {
            Some(entry) => entry.poses(plant).unwrap_or_default(),
            None => only,
        });
        poses::cheapest(&plant.problem, choices.collect())
    }

    /// A layout of the `old` plant in the `new` one. Named positions go by their names, and all else by coordinates.
    pub fn carried([old, new]: [&Plant; 2], layout: &[Pose]) -> Vec<Option<Pose>> {
        let choices = new.units.iter().map(|unit| {
            let pose = layout[old.find_unit(&unit.name)?];
            let point = old.point(pose).filter(|_| old.is_on_floors() || new.is_on_floors());
            let entry =
                Entry { place: old.place(pose), point, orientation: pose.orientation, ..Entry::default() };
            entry.poses(new).ok()
        });
        poses::cheapest(&new.problem, choices.map(Option::unwrap_or_default).collect())
    }

    /// Makes it hold exactly these poses. The comments of units that are gone move to the end.
    pub fn update(&mut self, plant: &Plant, poses: &[Pose]) {
        for (_, gone) in self.entries.extract_if(.., |unit, _| plant.find_unit(unit).is_none()) {
            self.ending += &comment_lines(&format!("{}{}", gone.comments_above, gone.comment_beside));
        }
        for (unit, pose) in plant.units.iter().zip(poses) {
            let entry = self.entries.entry(unit.name.clone()).or_default();
            (entry.place, entry.orientation) = (plant.place(*pose), pose.orientation);
            entry.point = plant.point(*pose).filter(|_| plant.is_on_floors());
        }
    }

    /// How the model's names and places have changed since the layout was saved.
    pub fn staleness(&self, plant: &Plant) -> Vec<Diagnostic> {
        let stale = |message: String| {
            Diagnostic::new(Code::StaleLayout, message)
                .in_file(self.file)
                .help("save a new layout with `weberc solve --save`")
        };
        let gone = |kind: &str, name: &Name| {
            stale(format!("the model no longer has the {kind} {}", ticked(&name.text)))
                .label(name.span, "saved here")
        };
        let mut found = Vec::new();
        for (entry, LayoutLine { unit, pose }) in
            self.entries.values().filter_map(|entry| Some((entry, entry.line.as_ref()?)))
        {
            let lost = |why: String| {
                stale(format!("{} is placed at {}, {why}", ticked(&unit.text), entry.place))
                    .label(pose.place.span(), "saved here")
            };
            found.push(match (entry.poses(plant), &pose.place) {
                _ if plant.find_unit(&unit.text).is_none() => gone("unit", unit),
                (Ok(_), _) => continue,
                (Err(Lost::NoPosition), Place::Named(name)) => gone("position", name),
                (Err(Lost::NoPosition), Place::Point(..)) => lost("where the model has no position".into()),
                (Err(Lost::OffTheFloors), _) => lost("which is on no floor".into()),
                (Err(Lost::OffTheStep(floor)), _) => lost(format!(
                    "which is off the step of {} on {}",
                    plant.floors[floor].step,
                    ticked(plant.position(floor))
                )),
            });
        }
        let units = plant.units.iter().zip(poses::only_places(plant)).filter(|(_, only)| only.is_empty());
        let added = Vec::from_iter(
            units.map(|(unit, _)| unit.name.as_str()).filter(|unit| !self.entries.contains_key(*unit)),
        );
        found.extend(
            (!added.is_empty()).then(|| stale(format!("the layout does not place {}", listed(added)))),
        );
        found
    }
}

impl Entry {
    /// Several, if its point is on the edge of two floors or has several positions.
    fn poses(&self, plant: &Plant) -> Result<Vec<Pose>, Lost> {
        let poses = match &self.point {
            Some(point) => poses::at_point(plant, point)?,
            None => poses::at_name(plant, &self.place)?,
        };
        Ok(poses.into_iter().map(|pose| Pose { orientation: self.orientation, ..pose }).collect())
    }
}

/// What follows a place.
pub(crate) fn turned(orientation: Orientation) -> &'static str {
    ["", " turned", " turned 180", " turned 270"][orientation as usize]
}
