//! `explain`: why the best layout is as it is.

use std::cmp::Reverse;
use std::time::Instant;

use super::answer::{Answer, Solved};
use super::binding::Binding;
use super::session::{Session, Task};
use super::solving::{Request, SIDE_TIME};
use crate::base::diagnostic::Fallible;
use crate::base::name::normalised;
use crate::base::source::{Origin, Sources};
use crate::compile::model::unknown_name;
use crate::compile::syntax::tree::Name;
use crate::compile::syntax::unquoted;
use crate::geometry::Orientation;
use crate::plant::Plant;
use crate::problem::Cost;
use crate::solve::{self, Bracket, Depth, Prospects, Regrets};

/// A report's regrets get so many times the solve, if that is longer than `SIDE_TIME`.
const SIDE_SHARE: u32 = 5;
/// On floors, the share of the time that the solve gets. The rest is for the savings.
const BEFORE_SAVINGS: f64 = 0.9;
const EVERY_REGRET: &str = "every regret was worked out";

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
    /// As far as the regrets were worked out. If that is not as far as was wanted, the dearest decisions come first.
    Ranges(Vec<Prospects>),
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

impl Answer<'_> {
    /// The least that a regret can be, and the most if a layout is known.
    pub fn regret_range(&self, Bracket { bound, total }: Bracket) -> (Cost, Option<Cost>) {
        ((bound - self.total).max(0), total.map(|total| total - self.bound))
    }

    fn dearest_first(&self, mut all: Vec<Prospects>) -> Vec<Prospects> {
        let range = |own: &Prospects| Some(self.regret_range(own.next_best(self.position(own.unit))?.1));
        all.sort_by_cached_key(|own| Reverse(range(own)));
        all
    }
}

impl Session {
    /// Solves, and explains where one unit stands, or all.
    pub fn explanation(&self, plant: &Plant, unit: Option<usize>) -> Explanation {
        self.explain_to(plant, unit, Depth::Every)
    }

    /// The same for all units, but of their regrets it may find only the least.
    pub fn overview(&self, plant: &Plant) -> Explanation {
        self.explain_to(plant, None, if plant.units.len() > 1 { Depth::NextBest } else { Depth::Every })
    }

    fn explain_to(&self, plant: &Plant, unit: Option<usize>, depth: Depth) -> Explanation {
        if plant.is_on_floors() {
            let (solved, binding) = self.explain_floors(plant, unit);
            return Explanation { solved, unit, findings: binding.map(Findings::Binding) };
        }
        let units = unit.map_or_else(|| plant.shape.order.clone(), |unit| vec![unit]);
        let (outcome, rows) =
            self.work(plant, Task::Explain, |job| solve::explain_in_part(job, &units, depth));
        let mut solved = self.conclude(plant, outcome, |_| Orientation::Unturned);
        let findings = match solved.answer(plant).zip(rows) {
            Some((_, Ok(table))) => Some(Findings::Regrets(units.into_iter().zip(table).collect())),
            Some((_, Err(all))) if all.iter().all(|own| own.is_complete) => Some(Findings::Ranges(all)),
            Some((answer, Err(all))) => {
                let all = answer.dearest_first(all);
                solved.stop_before(EVERY_REGRET);
                Some(Findings::Ranges(all))
            }
            None => None,
        };
        Explanation { solved, unit, findings }
    }

    /// Solves, and works out every regret of `units` or none.
    pub fn explain(&self, plant: &Plant, units: &[usize]) -> (Solved, Option<Box<RegretTable>>) {
        let (outcome, regrets) = self.work(plant, Task::Explain, |job| solve::explain(job, units));
        let mut solved = self.conclude(plant, outcome, |_| Orientation::Unturned);
        if solved.best.is_some() && regrets.is_none() {
            solved.stop_before(EVERY_REGRET);
        }
        let regrets = regrets.filter(|_| solved.best.is_some());
        (solved, regrets.map(|regrets| units.iter().copied().zip(regrets).collect()))
    }

    /// Solves on floors, and finds the rules that bind `unit`, or any. They are those of the best layout, proved or not.
    fn explain_floors(&self, plant: &Plant, unit: Option<usize>) -> (Solved, Option<Binding>) {
        let mut solved = self.share(BEFORE_SAVINGS).solve(plant, Request::default());
        let Some(binding) = solved.answer(plant).map(|answer| self.savings(answer, unit)) else {
            return (solved, None);
        };
        if binding.rules.iter().any(|rule| rule.saving.is_none()) {
            solved.stop_before("every saving was worked out");
        }
        (solved, Some(binding))
    }

    /// Every unit's regrets about a proved optimum, or ranges if they would take far longer than its solve did.
    pub(super) fn quick_regrets(&self, answer: Answer) -> Result<Box<RegretTable>, Vec<Prospects>> {
        let solving_time = self.stats().times.get("solve").copied().unwrap_or_default();
        let session =
            self.under(self.control.sooner(Instant::now() + SIDE_TIME.max(SIDE_SHARE * solving_time)));
        let order = &answer.plant.shape.order;
        let rows = session.work(answer.plant, Task::Regrets, |job| solve::regrets(job, answer.poses, order));
        Ok(order.iter().copied().zip(rows.map_err(|all| answer.dearest_first(all))?).collect())
    }
}
