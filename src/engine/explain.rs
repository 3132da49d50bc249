//! `explain`: why the best layout is as it is.

use std::time::Instant;

use super::answer::{Answer, Solved, Status};
use super::binding::Binding;
use super::session::{Session, Task, stopped_before};
use super::solving::{Request, SIDE_TIME};
use crate::base::diagnostic::Fallible;
use crate::base::name::normalised;
use crate::base::source::{Origin, Sources};
use crate::compile::model::unknown_name;
use crate::compile::syntax::tree::Name;
use crate::compile::syntax::unquoted;
use crate::geometry::Orientation;
use crate::plant::Plant;
use crate::solve::{self, Job, Regrets};

/// A report's regrets get so many times the solve, if that is longer than `SIDE_TIME`.
const SIDE_SHARE: u32 = 5;

/// Some units, each with its regret at every position.
pub(crate) type RegretTable = [(usize, Regrets)];

pub(crate) struct Explanation {
    pub solved: Solved,
    /// The one that was asked about.
    pub unit: Option<usize>,
    pub findings: Option<Findings>,
}

pub(crate) enum Findings {
    Regrets(Box<RegretTable>),
    /// On floors.
    Binding(Binding),
}

/// The unit that a caller names, with quotes or without. The name is added to `sources` for the error to point at.
pub(crate) fn named_unit(plant: &Plant, name: &str, sources: &mut Sources) -> Fallible<usize> {
    plant.find_unit(&normalised(name)).or_else(|| plant.find_unit(&unquoted(name))).ok_or_else(|| {
        let span =
            sources.add("command line", name.replace('\n', " "), Origin::CommandLine).span(0..name.len());
        let known = plant.units.iter().map(|unit| unit.name.as_str());
        Box::new(unknown_name("unit", &Name { text: name.into(), span }, known))
    })
}

impl Session {
    /// Solves, and explains where one unit stands, or all.
    pub fn explanation(&self, plant: &Plant, unit: Option<usize>) -> Explanation {
        if plant.is_on_floors() {
            let (solved, binding) = self.explain_floors(plant, unit);
            return Explanation { solved, unit, findings: binding.map(Findings::Binding) };
        }
        let units = unit.map_or_else(|| plant.shape.order.clone(), |unit| vec![unit]);
        let (solved, regrets) = self.explain(plant, &units);
        Explanation { solved, unit, findings: regrets.map(Findings::Regrets) }
    }

    /// Solves, and works out the regrets of `units`.
    pub fn explain(&self, plant: &Plant, units: &[usize]) -> (Solved, Option<Box<RegretTable>>) {
        let (outcome, regrets) = self.work(plant, Task::Explain, |job| solve::explain(job, units));
        let mut solved = self.conclude(plant, outcome, |_| Orientation::Unturned);
        if solved.best.is_some() && regrets.is_none() {
            solved.status = Status::Stopped;
            solved.notes.push(stopped_before("the regrets were worked out"));
        }
        let regrets = regrets.filter(|_| solved.best.is_some());
        (solved, regrets.map(|regrets| units.iter().copied().zip(regrets).collect()))
    }

    /// Solves on floors, and finds the rules that bind `unit`, or any. They are those of the best layout, proved or not.
    fn explain_floors(&self, plant: &Plant, unit: Option<usize>) -> (Solved, Option<Binding>) {
        let mut solved = self.solve(plant, Request::default());
        let Some(mut binding) = solved.answer(plant).map(|answer| self.binding(answer, None)) else {
            return (solved, None);
        };
        binding
            .rules
            .retain(|rule| unit.is_none_or(|unit| rule.units.is_empty() || rule.units.contains(&unit)));
        if binding.rules.iter().any(|rule| rule.saving.is_none()) {
            solved.status = Status::Stopped;
            solved.notes.push(stopped_before("every saving was worked out"));
        }
        (solved, Some(binding))
    }

    /// Every unit's regrets about a proved optimum, unless they would take far longer than its solve did.
    pub(super) fn quick_regrets(&self, answer: Answer) -> Option<Box<RegretTable>> {
        let solving_time = self.stats().times.get("solve").copied().unwrap_or_default();
        let control = self.control.sooner(Instant::now() + SIDE_TIME.max(SIDE_SHARE * solving_time));
        let order = &answer.plant.shape.order;
        let regrets = self.work(answer.plant, Task::Regrets, |job| {
            solve::regrets(Job { control: &control, ..job }, answer.poses, order)
        });
        Some(order.iter().copied().zip(regrets.ok()?).collect())
    }
}
