//! `check`, `solve` and `--best`.

use std::time::Duration;

use super::answer::{Priced, Solved, Status};
use super::session::{LEAST_TABLES, Session, Task, resident, stopped_before};
use super::{chain, conflict, doubts};
use crate::base::bytes::Bytes;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::counted;
use crate::compile::layout::Layout;
use crate::geometry::Orientation;
use crate::plant::Plant;
use crate::problem::{FORBIDDEN, Pose};
use crate::solve::{self, Ending, Job, Needs, Outcome};

/// What is worked out on the side gets this long.
pub(crate) const SIDE_TIME: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Method {
    #[default]
    Auto,
    /// The published recurrence in the checker's order.
    Chain,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Request<'a> {
    pub method: Method,
    /// Layouts to start from. The result is no dearer than any of them that is whole and allowed.
    pub starts: &'a [&'a Layout],
    /// One more.
    pub found: Option<&'a Priced>,
}

/// The cheapest layouts, best first.
pub(crate) type Ranked = Vec<Priced>;

impl Session {
    /// What the plain recurrence needs, unless that is beyond counting or there are no positions for it to choose among.
    pub fn needs(&self, plant: &Plant) -> Option<Needs> {
        solve::needs(&plant.problem, &plant.shape.order)
    }

    pub fn solve(&self, plant: &Plant, request: Request) -> Solved {
        let invalid = |error| Solved { status: Status::Invalid, best: None, bound: 0, notes: vec![error] };
        if request.method == Method::Chain
            && let Some(error) = chain::unfit(plant)
        {
            return invalid(error);
        }
        let found = request.found.map(|found| found.poses.iter().copied().map(Some).collect());
        let saved = Vec::from_iter(request.starts.iter().map(|layout| layout.poses(plant)));
        let start = saved
            .iter()
            .chain(&found)
            .min_by_key(|start| plant.problem.evaluate(start).total.unwrap_or(FORBIDDEN));
        let mut outcome = self.work(plant, Task::Solve, |job| {
            let job = Job { start: start.map(Vec::as_slice), ..job };
            if request.method == Method::Chain { solve::solve_in_order(job) } else { solve::solve(job) }
        });
        if let Some(error) = outcome
            .layout
            .as_ref()
            .filter(|_| request.method == Method::Chain)
            .and_then(|layout| chain::broken(plant, layout))
        {
            return invalid(error);
        }
        if let (Method::Chain, Ending::NeedsMemory(tables)) = (request.method, outcome.ending) {
            let help = format!(
                "{}use fewer positions; without `--method chain`, weberc prunes and branches to fit",
                raise_memory(plant, tables)
            );
            let solved = Solved::new(plant, outcome, |_| Orientation::Unturned);
            return Solved { notes: vec![self.needs_memory(plant, tables).help(help)], ..solved };
        }
        if request.method == Method::Auto {
            self.spare_moves(plant, &mut outcome, &saved);
        }
        let mut solved = self.conclude(plant, outcome, |_| Orientation::Unturned);
        if let (Status::Optimal, Some(best)) = (solved.status, &solved.best) {
            solved.notes.extend(doubts::piled_up(plant, &best.poses));
        }
        solved
    }

    /// Undoes the moves that do not pay: those from `saved` layouts, and then those from today's.
    fn spare_moves(&self, plant: &Plant, outcome: &mut Outcome, saved: &[Vec<Option<Pose>>]) {
        // Under a proof, one that is as good is just another optimum.
        let (is_proved, bound) = (outcome.ending == Ending::Proved, outcome.bound);
        let mut has_changed = false;
        for poses in
            saved.iter().filter(|poses| !is_proved || plant.problem.evaluate(poses).total != Some(bound))
        {
            has_changed |= self.reconcile(plant, outcome, poses);
        }
        if (has_changed || !is_proved) && plant.problem.existing().next().is_some() {
            self.reconcile(plant, outcome, &plant.todays_poses());
        }
    }

    /// Offers `other` to a solve that has no proof, and undoes the moves from it that do not pay. Tells whether that
    /// changed the layout.
    pub(super) fn reconcile(&self, plant: &Plant, outcome: &mut Outcome, other: &[Option<Pose>]) -> bool {
        let found = outcome.layout.clone();
        outcome.layout = self.work(plant, Task::Nearest, |job| match outcome.ending {
            Ending::Proved => Some(solve::with_moves_undone(job.problem, found.clone()?, other, job.control)),
            _ => solve::reconciled(job, found.clone(), other),
        });
        outcome.layout != found
    }

    /// Solves in a `share` of the time, for a layout that moves few units from how they stand now.
    pub(super) fn solve_near(&self, plant: &Plant, current: &[Option<Pose>], share: f64) -> Outcome {
        let mut outcome = self
            .share(share)
            .work(plant, Task::Solve, |job| solve::solve(Job { start: Some(current), ..job }));
        if let (Ending::Proved, Some(optimal)) = (outcome.ending, &mut outcome.layout) {
            *optimal = self.work(plant, Task::Nearest, |job| solve::nearest_optimum(job, optimal, current));
        } else {
            self.reconcile(plant, &mut outcome, current);
        }
        outcome
    }

    /// Up to `count` cheapest layouts of a plant that is solved. If it is stopped, so is the solve.
    pub fn rank(&self, plant: &Plant, solved: &mut Solved, count: usize) -> Option<Ranked> {
        let best = solved.best.as_ref().filter(|_| solved.status == Status::Optimal)?;
        let found = self.work(plant, Task::Rank, |job| solve::cheapest_layouts(job, &best.poses, count));
        let layouts = found.unwrap_or_else(|ranked| {
            solved.stop_before(&format!("more than {} of the {count} layouts were ranked", ranked.len()));
            ranked
        });
        Some(
            layouts
                .into_iter()
                .filter_map(|layout| Priced::new(plant, layout, |_| Orientation::Unturned))
                .collect(),
        )
    }

    /// Prices the outcome's layout, and says what is odd about it, or why there is none.
    pub(super) fn conclude(
        &self,
        plant: &Plant,
        outcome: Outcome,
        preferred: impl Fn(usize) -> Orientation,
    ) -> Solved {
        let (ending, proof_needs) = (outcome.ending, self.control.progress().proof_needs);
        let mut solved = Solved::new(plant, outcome, preferred);
        solved.notes.extend(match (solved.status, ending) {
            (Status::Infeasible, _) if let Some((_, most)) = plant.problem.near() => Some(
                Diagnostic::new(
                    Code::Infeasible,
                    format!("no allowed layout is within {} of the saved one", counted(most, "move")),
                )
                .help("allow more with `--max-moves`, or leave it out"),
            ),
            (Status::Infeasible, _) => {
                Some(self.work(plant, Task::Conflict, |job| conflict::no_layout(plant, job)))
            }
            (_, Ending::NeedsMemory(tables)) => Some(
                self.needs_memory(plant, tables).help(format!("{}use fewer positions", raise_memory(plant, tables))),
            ),
            _ if solved.best.is_none() => Some(stopped_before("any layout was found")),
            (Status::Stopped, _) => proof_needs.map(|tables| {
                let (needed, memory) = (self.needed(plant, tables), self.memory);
                stopped_before(&format!("a proof, whose tables need {needed}; the memory limit is {memory}"))
                    .help(format!(
                        "more time may still give a better layout; for the search for a proof to start, {}use fewer positions",
                        raise_memory(plant, tables)
                    ))
            }),
            _ => None,
        });
        solved
            .notes
            .extend(solved.best.iter().flat_map(|best| doubts::escaped_clearances(plant, &best.poses)));
        solved
    }

    /// The model's own share is told where the tables alone would fit.
    fn needed(&self, plant: &Plant, tables: Bytes) -> String {
        let own = (tables < self.memory).then(|| format!(" beside the model's {}", resident(plant)));
        tables.or_more() + &own.unwrap_or_default()
    }

    fn needs_memory(&self, plant: &Plant, tables: Bytes) -> Diagnostic {
        Diagnostic::new(
            Code::NeedsMemory,
            format!(
                "the tables need {}, and the memory limit is {}",
                self.needed(plant, tables),
                self.memory
            ),
        )
    }
}

/// The first half of a piece of advice, or nothing if no machine has that much.
fn raise_memory(plant: &Plant, tables: Bytes) -> String {
    let (whole, is_small) =
        (tables + resident(plant), tables <= LEAST_TABLES && resident(plant) <= LEAST_TABLES);
    let enough = if is_small { whole.min(tables * 2.0) } else { whole };
    match enough < Bytes::BEYOND_ANY_MACHINE {
        true => format!("pass `--memory {}M`, or ", (enough / Bytes(1_048_576.0)).ceil()),
        false => String::new(),
    }
}
