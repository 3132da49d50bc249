//! A solution as data, as JSON and as the command's text.

use std::fmt;

use super::run::Found;
use super::{Diagnostic, Solution};
use crate::base::number::Decimal;
use crate::engine::Best;
use crate::report::json::schema::{self, Exact};
use crate::report::json::{self, Document};
use crate::report::{difference, explanation, text};

/// How a unit stands in a [`Solution`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unit {
    /// Its name.
    pub name: String,
    /// A position's name, or on floors a point such as `(12.5, 4)`.
    pub position: String,
    /// Its own cost there.
    pub cost: Decimal,
    /// The floor's name, if the model has floors.
    pub floor: Option<String>,
    /// The x, y and z of its centre, if its place has coordinates.
    pub point: Option<[Decimal; 3]>,
    /// In degrees anticlockwise, if it `turns`.
    pub rotation: Option<u32>,
    /// Whether it has moved, if it is `existing`.
    pub moved: Option<bool>,
}

/// How a link runs in a [`Solution`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The unit at which it starts.
    pub from: String,
    /// The unit at which it ends.
    pub to: String,
    /// Its label, if it is `named`.
    pub label: Option<String>,
    /// Its cost.
    pub cost: Decimal,
    /// To six places, if it has a route or the model has a `distance`.
    pub length: Option<Decimal>,
    /// The x, y and z of its corners from end to end, if it has ends or goes by a path.
    pub route: Option<Vec<[Decimal; 3]>>,
}

/// A rule that some unit would break by one step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct BindingRule {
    /// Its name, or else how it is written.
    pub rule: String,
    /// The model or spreadsheet that has it.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// Those that it holds.
    pub units: Vec<String>,
    /// The fall in the total for each unit of length that it is eased by, if that was worked out.
    pub saving: Option<Decimal>,
}

fn point([x, y, z]: [Option<Exact>; 3]) -> Option<[Decimal; 3]> {
    Some([x?.0, y?.0, z?.0])
}

impl Solution {
    /// Each unit with its pose; empty if there is no layout.
    pub fn units(&self) -> Vec<Unit> {
        let unit = |schema::Unit { name, position, cost, floor, x, y, z, rotation, moved, .. }| Unit {
            name,
            position,
            cost: cost.0,
            floor,
            point: point([x, y, z]),
            rotation,
            moved,
        };
        self.document().units.into_iter().map(unit).collect()
    }

    /// Each link with its route; empty if there is no layout.
    pub fn links(&self) -> Vec<Link> {
        let link = |schema::Link { from, to, label, cost, length, route, .. }| Link {
            from: from.into(),
            to: to.into(),
            label: label.map(Into::into),
            cost: cost.0,
            length: length.flatten().map(|length| length.0),
            route: route.and_then(|corners| corners.into_iter().map(point).collect()),
        };
        self.run.answer().into_iter().flat_map(json::links).map(link).collect()
    }

    /// After [`Model::explain`](crate::Model::explain) on floors, the rules that bind, the most valuable first.
    pub fn binding(&self) -> Vec<BindingRule> {
        let rule = |schema::TightRule { rule, file, line, units, saving, .. }| BindingRule {
            rule,
            file,
            line,
            units,
            saving: saving.map(|saving| saving.0),
        };
        self.document().binding.into_iter().flatten().map(rule).collect()
    }

    /// What `--format json` prints.
    pub fn json(&self) -> String {
        json::text(&self.document())
    }

    fn document(&self) -> Document {
        let (run, diagnostics) = (&self.run, self.diagnostics().iter().map(Diagnostic::json).collect());
        let (plant, mut document) = (&*run.model.plant, Document { diagnostics, ..Document::default() });
        document.add_solved(plant, run.solved());
        match &run.found {
            Found::Best(Best { ranked, today, .. }, _) => {
                if let Some(answer) = run.answer() {
                    document.add_today(answer, today.as_ref());
                }
                if let Some(ranked) = ranked {
                    document.add_ranking(plant, ranked);
                }
            }
            Found::Explanation(found) => document.add_explanation(found, plant, &run.model.sources),
            Found::Comparison(found, review, _) => document.add_comparison(found, review, plant),
            Found::Difference(found, old, _) => document.add_difference(found, [old, plant]),
        }
        document
    }
}

/// As the command prints it on standard output, where that is nothing for a solve with no layout.
impl fmt::Display for Solution {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (run, plant) = (&self.run, &*self.run.model.plant);
        let text = match &run.found {
            Found::Best(Best { ranked, today, .. }, _) => run.answer().map_or_else(String::new, |answer| {
                let ranking = ranked.as_ref().map(|ranked| text::ranking(answer, ranked));
                text::solution(answer, today.as_ref()) + &ranking.unwrap_or_default()
            }),
            Found::Explanation(found) => explanation::text(found, plant, &run.model.sources),
            Found::Comparison(found, review, _) => difference::comparison(found, review, plant),
            Found::Difference(found, old, _) => difference::text(found, [old, plant]),
        };
        out.write_str(text.trim_end())
    }
}
