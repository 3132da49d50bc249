//! Layout files: a decision kept in git, one `unit: position` a line.

use std::collections::BTreeMap;

use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::name::{listed, ticked, written};
use crate::base::source::{FileId, Sources};
use crate::compile::syntax::tree::Name;
use crate::compile::syntax::{LayoutLine, parse_layout};
use crate::geometry::Orientation;
use crate::plant::Plant;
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
    position: String,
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
            let beside = source.text[line.turned.unwrap_or(line.position.span).range().end..range.end].trim();
            let Name { text: unit, span } = line.unit.clone();
            let entry = Entry {
                position: line.position.text.clone(),
                orientation: line.turned.map_or(Orientation::Unturned, |_| Orientation::Quarter),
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
            let turned = if entry.orientation.is_crosswise() { " turned" } else { "" };
            let gap = if entry.comment_beside.is_empty() { "" } else { " " };
            text += &format!(
                "{}{}: {}{turned}{gap}{}\n",
                entry.comments_above,
                written(unit),
                written(&entry.position),
                entry.comment_beside
            );
        }
        text + &self.ending
    }

    pub fn file(&self) -> FileId {
        self.file
    }

    /// The name of a unit's position, and its orientation.
    pub fn entry(&self, unit: &str) -> Option<(&str, Orientation)> {
        self.entries.get(unit).map(|entry| (entry.position.as_str(), entry.orientation))
    }

    /// How each unit stands, where the model still has its position.
    pub fn poses(&self, plant: &Plant) -> Vec<Option<Pose>> {
        let pose = |(position, orientation)| Some(Pose::new(plant.find_position(position)?, orientation));
        plant.units.iter().map(|unit| pose(self.entry(&unit.name)?)).collect()
    }

    /// Makes it hold exactly these poses. The comments of units that are gone move to the end.
    pub fn update(&mut self, plant: &Plant, poses: &[Pose]) {
        for (_, gone) in self.entries.extract_if(.., |unit, _| plant.find_unit(unit).is_none()) {
            self.ending += &comment_lines(&format!("{}{}", gone.comments_above, gone.comment_beside));
        }
        for (unit, pose) in plant.units.iter().zip(poses) {
            let entry = self.entries.entry(unit.name.clone()).or_default();
            (entry.position, entry.orientation) = (plant.position(pose.position).into(), pose.orientation);
        }
    }

    /// How the model's names have changed since the layout was saved.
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
        for LayoutLine { unit, position, .. } in self.entries.values().filter_map(|entry| entry.line.as_ref())
        {
            if plant.find_unit(&unit.text).is_none() {
                found.push(gone("unit", unit));
            } else if plant.find_position(&position.text).is_none() {
                found.push(gone("position", position));
            }
        }
        let added: Vec<&str> = plant
            .units
            .iter()
            .map(|unit| unit.name.as_str())
            .filter(|unit| !self.entries.contains_key(*unit))
            .collect();
        found.extend(
            (!added.is_empty()).then(|| stale(format!("the layout does not place {}", listed(added)))),
        );
        found
    }
}
