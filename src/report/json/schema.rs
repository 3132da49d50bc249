//! The JSON that programs read. Fields may be added, but none changes.

use serde::{Serialize, Serializer};
use serde_json::value::{RawValue, to_raw_value};

use super::drawings::Layer;
use super::imports::Import;
use crate::base::number::Decimal;

/// An exact number.
#[derive(Clone, Copy)]
pub(crate) struct Exact(pub Decimal);

impl Serialize for Exact {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let number: serde_json::Number =
            self.0.trimmed().to_string().parse().map_err(serde::ser::Error::custom)?;
        number.serialize(serializer)
    }
}

/// An object whose keys are names, in the order given.
pub(crate) struct ByName<T>(Vec<(String, T)>);

impl<K: Into<String>, T> FromIterator<(K, T)> for ByName<T> {
    fn from_iter<I: IntoIterator<Item = (K, T)>>(entries: I) -> Self {
        Self(entries.into_iter().map(|(name, value)| (name.into(), value)).collect())
    }
}

impl<T: Serialize> Serialize for ByName<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(name, value)| (name, value)))
    }
}

/// The one object that a command prints. An outer `None` leaves a field out, unless it is one of the first eight.
#[derive(Serialize, Default)]
pub(crate) struct Document {
    pub format: Version,
    pub status: Status,
    pub total: Option<Exact>,
    pub lower_bound: Option<Exact>,
    pub shape: Option<Shape>,
    pub placement: Option<Placement>,
    pub units: Vec<Unit>,
    /// Each is a `Link`.
    pub links: Vec<Box<RawValue>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub costs: Vec<LayoutCost>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub loads: Vec<Load>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub turned: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub today: Option<Today>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub layouts: Option<Vec<Layout>>,
    /// By unit and position.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub regret: Option<ByName<ByName<Option<Exact>>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub regret_ranges: Option<Vec<RegretRange>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub binding: Option<Vec<TightRule>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub current_total: Option<Option<Exact>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub old_total: Option<Option<Exact>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub old_lower_bound: Option<Option<Exact>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub change_range: Option<Option<[Exact; 2]>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub changes: Option<Vec<Change>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moves: Option<Vec<Move>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub needs: Option<Option<Needs>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub imports: Option<Vec<Import>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub drawings: Vec<Layer>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub models: Option<Vec<Model>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub diffs: Option<Vec<ModelDiff>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<Stats>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Serialize)]
pub(crate) struct Version(u32);

impl Default for Version {
    fn default() -> Self {
        Self(1)
    }
}

#[derive(Serialize, Clone, Copy, Default)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Status {
    Optimal,
    Valid,
    #[default]
    Invalid,
    Infeasible,
    Stopped,
}

/// Each unit's place.
pub(crate) type Placement = ByName<String>;

#[derive(Serialize, Clone)]
pub(crate) struct Shape {
    pub kind: &'static str,
    pub n: usize,
    pub order: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proved_least: Option<bool>,
}

#[derive(Serialize)]
pub(crate) struct Unit {
    pub name: String,
    pub position: String,
    pub cost: Exact,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub floor: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub z: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub depth: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rotation: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub moved: Option<bool>,
}

#[derive(Serialize)]
pub(crate) struct Link<'a> {
    pub from: &'a str,
    pub to: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<&'a str>,
    pub cost: Exact,
    /// `null` if the model has a `distance`, but none between these two.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<Option<Exact>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub route: Option<Vec<[Option<Exact>; 3]>>,
}

impl Link<'_> {
    /// There may be millions, and as text one takes a third of the room.
    pub fn spelled(&self) -> Box<RawValue> {
        to_raw_value(self).expect("a link holds only text and numbers")
    }
}

#[derive(Serialize)]
pub(crate) struct LayoutCost {
    pub name: String,
    pub cost: Exact,
}

#[derive(Serialize)]
pub(crate) struct Today {
    /// With no existing unit moved.
    pub total: Option<Exact>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lower_bound: Option<Exact>,
    pub proved: bool,
    pub saving: Option<Exact>,
    pub moves: Vec<Relocation>,
}

#[derive(Serialize)]
pub(crate) struct Relocation {
    pub unit: String,
    pub from: String,
    pub to: String,
    pub cost: Exact,
}

#[derive(Serialize)]
pub(crate) struct Load {
    pub position: String,
    pub load: Exact,
    pub capacity: Exact,
}

#[derive(Serialize)]
pub(crate) struct Layout {
    pub total: Exact,
    pub placement: Placement,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub turned: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rotations: Option<ByName<u32>>,
}

#[derive(Serialize)]
pub(crate) struct RegretRange {
    pub unit: String,
    /// `None` for all that the unit has no other entry for.
    pub position: Option<String>,
    pub at_least: Exact,
    pub at_most: Option<Exact>,
    /// Of the best layout that was found with the unit there.
    pub total: Option<Exact>,
}

#[derive(Serialize)]
pub(crate) struct TightRule {
    pub rule: String,
    pub file: String,
    pub line: usize,
    pub units: Vec<String>,
    pub saving: Option<Exact>,
}

#[derive(Serialize)]
pub(crate) struct Change {
    pub kind: &'static str,
    pub name: String,
    pub change: String,
}

#[derive(Serialize)]
pub(crate) struct Move {
    pub unit: String,
    pub from: Option<String>,
    pub to: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub turned: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rotation: Option<u32>,
}

#[derive(Serialize, Clone)]
pub(crate) struct Needs {
    pub relaxations: Count,
    pub table_bytes: Count,
    pub least_table_bytes: Count,
    pub lane: &'static str,
}

#[derive(Serialize, Clone, Copy)]
#[serde(untagged)]
pub(crate) enum Count {
    Whole(u64),
    Huge(f64),
}

/// One of several that `check` was given.
#[derive(Serialize, Clone)]
pub(crate) struct Model {
    pub file: String,
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shape: Option<Shape>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub needs: Option<Option<Needs>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub imports: Option<Vec<Import>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub drawings: Vec<Layer>,
}

/// A model's file in two revisions, and what `diff` makes of them if both have it.
#[derive(Serialize)]
pub(crate) struct ModelDiff {
    pub old: Option<String>,
    pub new: Option<String>,
    pub result: Option<Document>,
}

#[derive(Serialize)]
pub(crate) struct Stats {
    pub seconds: ByName<f64>,
    pub relaxations: u64,
    pub nodes: u64,
    pub lane: Option<&'static str>,
    pub peak_table_bytes: u64,
    pub threads: usize,
}

#[derive(Serialize)]
pub(crate) struct Diagnostic {
    pub severity: &'static str,
    pub code: &'static str,
    pub message: String,
    pub file: Option<String>,
    pub line: Option<usize>,
    pub column: Option<usize>,
    pub help: String,
    pub labels: Vec<Label>,
}

#[derive(Serialize)]
pub(crate) struct Label {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub message: String,
}
