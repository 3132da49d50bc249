use std::fmt;
use std::sync::Arc;

use super::Diagnostic;
use super::run::{Found, Run};
use crate::base::name::normalised;
use crate::base::number::Decimal;
use crate::engine::{self, Best, Priced};
use crate::plant::Plant;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The layout is proved to be a cheapest one.
    Optimal,
    /// It is proved that no layout is allowed.
    Infeasible,
    /// A limit was reached before a proof. There may be a layout.
    Stopped,
}

/// The best layout that a solve found, and what is proved about it.
#[derive(Clone)]
pub struct Solution {
    status: Status,
    lower_bound: Option<Decimal>,
    layout: Option<Layout>,
    ranking: Vec<Layout>,
    diagnostics: Vec<Diagnostic>,
    pub(super) run: Arc<Run>,
}

impl Solution {
    /// The solve's own notes are added to `diagnostics`.
    pub(super) fn new(run: Run, mut diagnostics: Vec<Diagnostic>) -> Self {
        let (plant, solved) = (&run.model.plant, run.solved());
        diagnostics.extend(Diagnostic::all(&solved.notes, &run.model.sources));
        let ranked = if let Found::Best(Best { ranked: Some(ranked), .. }, _) = &run.found {
            &ranked[..]
        } else {
            &[]
        };
        let status = match solved.status {
            engine::Status::Optimal => Status::Optimal,
            engine::Status::Infeasible => Status::Infeasible,
            _ => Status::Stopped,
        };
        let layout = |priced: &Priced| Layout {
            plant: plant.clone(),
            places: priced.poses.iter().map(|&pose| plant.place(pose)).collect(),
            priced: priced.clone(),
        };
        let lower_bound = (status != Status::Infeasible).then(|| plant.money(solved.bound));
        Self {
            status,
            lower_bound,
            layout: solved.best.as_ref().map(layout),
            ranking: ranked.iter().map(layout).collect(),
            diagnostics,
            run: Arc::new(run),
        }
    }

    /// How the solve ended.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The layout's total, if there is a layout.
    pub fn total(&self) -> Option<Decimal> {
        self.layout().map(Layout::total)
    }

    /// No layout costs less. `None` if no layout is allowed.
    pub fn lower_bound(&self) -> Option<Decimal> {
        self.lower_bound
    }

    /// Where a unit stands.
    pub fn position_of(&self, unit: &str) -> Option<&str> {
        self.layout()?.position_of(unit)
    }

    /// Each unit with its position; empty if there is no layout.
    pub fn placement(&self) -> impl Iterator<Item = (&str, &str)> {
        self.layout.iter().flat_map(Layout::units).map(|(unit, position, _)| (unit, position))
    }

    /// The best layout found, with the cost of each of its parts.
    pub fn layout(&self) -> Option<&Layout> {
        self.layout.as_ref()
    }

    /// The cheapest layouts, best first, if [`Options::best`](crate::Options::best) asked for them. After a stop it
    /// holds those whose rank is proved.
    pub fn ranking(&self) -> &[Layout] {
        &self.ranking
    }

    /// Each position, with how much the best total rises if the unit must stand there, or `None` if it cannot.
    /// Empty unless [`Options::regrets`](crate::Options::regrets) or [`Model::explain`](crate::Model::explain) asked for them
    /// and they were worked out in time. On floors there are no positions to choose among, and so no regrets.
    pub fn regrets(&self, unit: &str) -> impl Iterator<Item = (&str, Option<Decimal>)> + use<'_> {
        let (plant, unit) = (&self.run.model.plant, self.run.model.plant.find_unit(&normalised(unit)));
        let found = self.run.regrets().and_then(|table| table.iter().find(|row| Some(row.0) == unit));
        found.into_iter().flat_map(move |(_, regrets)| {
            regrets
                .iter()
                .enumerate()
                .map(|(at, regret)| (plant.position(at), regret.map(|regret| plant.money(regret))))
        })
    }

    /// After [`Model::compare`](crate::Model::compare), the saved layout's total, if it is whole and allowed.
    pub fn current_total(&self) -> Option<Decimal> {
        let Found::Comparison(_, review, _) = &self.run.found else { return None };
        Some(self.run.model.plant.money(review.total?))
    }

    /// After [`Model::diff`](crate::Model::diff), the old model's total, if it has a layout.
    pub fn old_total(&self) -> Option<Decimal> {
        let Found::Difference(found, old, _) = &self.run.found else { return None };
        Some(old.money(found.before.best.as_ref()?.total))
    }

    /// After a comparison or a diff, each unit that moves or turns, where it stood unless it is new, and where it stands.
    pub fn moves(&self) -> impl Iterator<Item = (&str, Option<&str>, &str)> {
        let steps =
            self.layout.iter().flat_map(|layout| self.run.moves().iter().map(move |step| (layout, step)));
        steps.map(|(layout, step)| {
            let from = step.from.as_ref().map(|from| from.0.as_str());
            (layout.plant.unit(step.unit), from, layout.places[step.unit].as_str())
        })
    }

    /// After a diff, each change in meaning: the kind of thing that changed, its name, and how. The wording may change.
    pub fn changes(&self) -> impl Iterator<Item = (&str, &str, &str)> {
        let changes =
            if let Found::Difference(found, ..) = &self.run.found { &found.changes[..] } else { &[] };
        changes.iter().map(|change| (change.kind.name(), change.name.as_str(), change.what.as_str()))
    }

    /// Why there is no layout, or what is odd about it.
    ///
    /// ```
    /// let problem = weberc::compile("position a, b\nunit pump\nrequire pump at a\nrequire pump at b")?;
    /// let solution = problem.solve(&Default::default());
    /// let lines: Vec<usize> = solution.diagnostics()[0].labels().map(|(_, line, ..)| line).collect();
    /// assert_eq!((solution.status(), lines), (weberc::Status::Infeasible, vec![3, 4]));
    /// # Ok::<(), weberc::Error>(())
    /// ```
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Solution")
            .field("status", &self.status)
            .field("lower_bound", &self.lower_bound)
            .field("layout", &self.layout)
            .field("ranking", &self.ranking)
            .field("diagnostics", &self.diagnostics)
            .finish_non_exhaustive()
    }
}

/// A position for each unit, and what each unit and link then costs.
///
/// ```
/// let problem = weberc::compile(
///     "position a at (0, 0)
///      position b at (3, 0)
///      unit tank footprint (2, 2) { a: 1, b: 5 }
///      unit kiln footprint (8, 2) turns
///      link kiln -- tank: 10",
/// )?;
/// let solution = problem.solve(&Default::default());
/// let layout = solution.layout().unwrap();
///
/// assert_eq!(layout.total().to_string(), "11");
/// assert_eq!((layout.position_of("kiln"), layout.is_turned("kiln")), (Some("b"), true));
/// let units: Vec<_> = layout.units().map(|(unit, position, cost)| format!("{unit} {position} {cost}")).collect();
/// assert_eq!(units, ["kiln b 0", "tank a 1"]);
/// let links: Vec<_> = layout.links().map(|(from, to, cost)| format!("{from} {to} {cost}")).collect();
/// assert_eq!(links, ["kiln tank 10"]);
/// # Ok::<(), weberc::Error>(())
/// ```
#[derive(Clone)]
pub struct Layout {
    plant: Arc<Plant>,
    priced: Priced,
    /// One for each unit.
    places: Vec<String>,
}

impl Layout {
    fn find(&self, unit: &str) -> Option<usize> {
        self.plant.find_unit(&normalised(unit))
    }

    /// The sum of its units' and links' costs, and of the model's `cost` statements. On floors they are added before they are rounded.
    pub fn total(&self) -> Decimal {
        self.plant.money(self.priced.total)
    }

    /// Where a unit stands: a position's name, or on floors a point such as `(12.5, 4)`.
    pub fn position_of(&self, unit: &str) -> Option<&str> {
        Some(&self.places[self.find(unit)?])
    }

    /// Whether a unit's footprint stands turned by 90° or 270°.
    pub fn is_turned(&self, unit: &str) -> bool {
        self.find(unit).is_some_and(|unit| self.priced.poses[unit].orientation.is_crosswise())
    }

    /// Each unit, with its position and its cost there.
    pub fn units(&self) -> impl Iterator<Item = (&str, &str, Decimal)> {
        let (plant, poses) = (&*self.plant, &self.priced.poses);
        plant.shape.order.iter().map(move |&unit| {
            (plant.unit(unit), self.places[unit].as_str(), plant.money(plant.own_cost(unit, poses[unit])))
        })
    }

    /// Each link's two units, and its cost.
    pub fn links(&self) -> impl Iterator<Item = (&str, &str, Decimal)> {
        let plant = &*self.plant;
        let shares = plant.link_shares(&self.priced.poses).into_iter();
        shares.map(|share| (plant.unit(share.from), plant.unit(share.to), plant.money(share.cost)))
    }
}

impl fmt::Debug for Layout {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_map().entries(self.units().map(|(unit, position, _)| (unit, position))).finish()
    }
}
