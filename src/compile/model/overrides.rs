//! What the command line changes for one run. Each flag becomes a source of its own, so errors can point into it.

use super::builder::Builder;
use super::names::unknown_name;
use crate::base::name::normalised;
use crate::base::source::{FileId, Origin};
use crate::compile::syntax::tree::{Kind, Name, Statement};
use crate::compile::syntax::{parse_formula, unquoted};
use crate::shape::{Demand, Kind as ShapeKind};

#[derive(Clone, Debug, Default)]
pub(crate) struct Overrides {
    pub shape: Option<ShapeKind>,
    /// Each is `NAME=FORMULA`.
    pub sets: Vec<String>,
    /// Each is `UNIT=POSITION`.
    pub pins: Vec<String>,
}

impl Builder<'_> {
    /// The flag as a source, and where its value starts.
    fn flag(&mut self, flag: &str, value: &str) -> (FileId, usize) {
        let text = format!("{flag} {}", value.replace(['\n', '\r'], " "));
        (self.sources.add("command line", text, Origin::CommandLine), flag.len() + 1)
    }

    pub fn apply_shape(&mut self, overrides: &Overrides) {
        if let Some(kind) = overrides.shape {
            let (file, start) = self.flag("--shape", kind.name());
            self.model.demand = Some((Demand { kind, n: None }, file.span(0..start + kind.name().len())));
        }
    }

    pub fn apply_sets(&mut self, statements: &mut [Statement], overrides: &Overrides) {
        for set in &overrides.sets {
            let (file, start) = self.flag("--set", set);
            let equals = set.find('=').unwrap_or(set.len());
            let name =
                Name { text: normalised(set[..equals].trim()), span: file.span(start..start + equals) };
            let value = file.span(start + set.len().min(equals + 1)..start + set.len());
            let parsed = self.diagnostics.note(parse_formula(value, &self.sources[file].text));
            let mut lets: Vec<_> = (statements.iter_mut())
                .filter_map(|statement| {
                    if let Kind::Let { name, formula } = &mut statement.kind {
                        Some((&*name, formula))
                    } else {
                        None
                    }
                })
                .collect();
            match (lets.iter().position(|entry| entry.0.text == name.text), parsed) {
                (Some(index), Some(parsed)) => *lets[index].1 = parsed,
                (None, _) => self.diagnostics.push(unknown_name(
                    "`let`",
                    &name,
                    lets.iter().map(|entry| entry.0.text.as_str()),
                )),
                (Some(_), None) => {}
            }
        }
    }

    pub fn apply_pins(&mut self, overrides: &Overrides) {
        for pin in &overrides.pins {
            let (file, start) = self.flag("--pin", pin);
            // A name may itself hold `=` or quotes, so each way to read the flag is tried against the model's names.
            let name = |range: std::ops::Range<usize>, names: &super::names::Names| {
                let raw = normalised(&pin[range.clone()]);
                let text = if names.get(&raw).is_some() { raw } else { unquoted(raw.trim()) };
                Name { text, span: file.span(start + range.start..start + range.end) }
            };
            let readings = pin
                .match_indices('=')
                .map(|(at, _)| (name(0..at, &self.units), name(at + 1..pin.len(), &self.positions)));
            let unknowns = |(unit, position): &(Name, Name)| {
                (self.units.get(&unit.text).is_none(), self.positions.get(&position.text).is_none())
            };
            if let Some((unit, position)) = readings.min_by_key(unknowns) {
                self.restrict(&unit, false, &[position], file.span(0..start + pin.len()));
            }
        }
    }
}
