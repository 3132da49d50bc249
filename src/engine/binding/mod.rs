//! The rules that bind: those that a unit would break by one step.

mod steps;
mod sweep;

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use super::answer::Answer;
use super::session::{Session, Task};
use crate::base::name::written;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::geometry::{Gap, Rect};
use crate::plant::{Strictest, nearest_part};
use crate::problem::Breach;
use crate::solve::{self};

/// A run that has used up its time still gets this long for its savings.
const GRACE: Duration = Duration::from_millis(500);

pub(crate) struct Binding {
    /// Those that save most come first, and then they go by their place in the source.
    pub rules: Vec<TightRule>,
}

/// A rule as it bears on one unit, on two, or with none on the whole layout.
pub(crate) struct TightRule {
    pub units: Vec<usize>,
    pub span: Span,
    /// `None` where the statement says it best.
    pub name: Option<String>,
    /// For a rule that keeps two things apart.
    pub spacing: Option<Spacing>,
    /// The fall in the total for each unit of length that it is eased by, if that was worked out.
    pub saving: Option<Number>,
}

pub(crate) struct Spacing {
    /// The obstacle or zone, if it is not between two units.
    pub area: Option<usize>,
    /// The first unit, and the second or the nearest part of the area.
    pub ends: [Rect<Number>; 2],
    pub gap: Gap,
    /// The clearance, which is 0 for things that may touch.
    pub least: Number,
}

impl Session {
    /// With savings, on floors. They get at most so much `time`.
    pub fn binding(&self, answer: Answer, time: Option<Duration>) -> Binding {
        if !answer.plant.is_on_floors() {
            return Binding::of(answer);
        }
        let control = time.map_or(self.control.clone(), |time| self.control.sooner(Instant::now() + time));
        self.under(control).savings(answer, None)
    }

    /// On floors, the rules that bind `unit`, or any.
    pub(super) fn savings(&self, answer: Answer, unit: Option<usize>) -> Binding {
        let session = self.under(self.control.overtime(GRACE));
        let priced =
            session.work(answer.plant, Task::Savings, |job| solve::binding_rules(job, answer.poses, unit));
        Binding::new(answer, priced)
    }
}

impl Binding {
    /// With no savings.
    pub fn of(answer @ Answer { plant, poses, .. }: Answer) -> Self {
        let contacts =
            if plant.is_on_floors() { plant.problem.contacts(poses) } else { steps::contacts(plant, poses) };
        Self::new(answer, contacts.into_iter().map(|breach| (breach, None)).collect())
    }

    fn new(answer: Answer, contacts: Vec<(Breach, Option<Number>)>) -> Self {
        let strictest = Strictest::of(answer.plant);
        let told =
            |(breach, saving)| Some(TightRule { saving, ..TightRule::of(answer, &strictest, breach)? });
        // Where positions are far apart, any step is too long. So there a clearance binds only if it is most of the gap.
        let is_near = |Spacing { gap, least, .. }: &Spacing| {
            answer.plant.is_on_floors() || gap.length == *least || gap.length < least.plus(least)
        };
        let mut rules: Vec<_> = contacts.into_iter().filter_map(told).collect();
        rules.retain(|rule| rule.spacing.as_ref().is_none_or(is_near));
        rules.sort_by_cached_key(|rule| (Reverse(rule.saving.clone()), rule.span, rule.units.clone()));
        rules.dedup_by(|a, b| (a.span, &a.units, &a.name) == (b.span, &b.units, &b.name));
        Self { rules }
    }

    /// Those that keep two things apart, the widest first.
    pub fn spacings(&self) -> Vec<(&[usize], &Spacing)> {
        let mut found: Vec<_> =
            self.rules.iter().filter_map(|rule| Some((&*rule.units, rule.spacing.as_ref()?))).collect();
        found.sort_by_key(|&(units, spacing)| (Reverse(&spacing.least), units));
        found
    }
}

impl TightRule {
    fn of(Answer { plant, poses, .. }: Answer, strictest: &Strictest, breach: Breach) -> Option<Self> {
        let rule = |units: &[usize], span, name| Self {
            units: units.to_vec(),
            span,
            name,
            spacing: None,
            saving: None,
        };
        let outline = |unit: usize| plant.outline(unit, poses[unit]);
        let spacing = |area, ends: [Rect<Number>; 2], least: Option<&Number>| {
            Some(Spacing {
                area,
                gap: ends[0].gap(&ends[1]),
                ends,
                least: least.cloned().unwrap_or_default(),
            })
        };
        let clearance = |length: &Number, in_plan| {
            format!("clearance {}{}", if in_plan { "in plan " } else { "" }, length.brief())
        };
        Some(match breach {
            Breach::Layout { term } => rule(&[], plant.layout_terms[term].span, None),
            Breach::Forbidden { unit, term } => rule(&[unit], plant.unit_terms[term], None),
            Breach::Restricted { rule: index } => {
                let own = plant.restrictions.get(index)?;
                rule(&[own.rule.unit], own.span, None)
            }
            Breach::ForbiddenPair { link, units } => rule(&units, plant.links[link].span, None),
            Breach::Outside { unit, is_access } => match &plant.boundary {
                Some(boundary) => rule(&[unit], boundary.span, None),
                None => {
                    let floor = &plant.positions[poses[unit].position];
                    let what = if is_access { "access within" } else { "edge of" };
                    rule(&[unit], floor.span, Some(format!("{what} floor {}", written(&floor.name))))
                }
            },
            Breach::Obstructed { unit, obstacle, is_access: true } => {
                let area = &plant.areas[obstacle];
                rule(&[unit], area.span, Some(format!("access clear of obstacle {}", written(&area.name))))
            }
            Breach::Obstructed { unit, obstacle, is_access: false } => {
                let (area, setback) =
                    (&plant.areas[obstacle], strictest.setback(unit, poses[unit], obstacle));
                let (span, name) = match setback {
                    Some(it) => (
                        it.span,
                        format!("{} from {}", clearance(&it.length, it.in_plan), written(&area.name)),
                    ),
                    None => (area.span, format!("{} {}", area.kind(), written(&area.name))),
                };
                let ends = [outline(unit)?, nearest_part(&outline(unit)?, &area.region)?];
                Self {
                    spacing: spacing(Some(obstacle), ends, setback.map(|it| &it.length)),
                    ..rule(&[unit], span, Some(name))
                }
            }
            Breach::TooClose { units: units @ [a, b] } => {
                let own = strictest.clearance(units.map(|unit| (unit, poses[unit])));
                let (span, name) = match own {
                    Some(it) => (it.span, clearance(&it.length, it.in_plan)),
                    None => (plant.units[a].footprint.as_ref()?.span, "footprints do not overlap".into()),
                };
                let ends = [outline(a)?, outline(b)?];
                Self {
                    spacing: spacing(None, ends, own.map(|it| &it.length)),
                    ..rule(&units, span, Some(name))
                }
            }
            Breach::InAccess { units: units @ [owner, _] } => rule(
                &units,
                plant.units[owner].span,
                Some(format!("access to {}", written(plant.unit(owner)))),
            ),
            Breach::Overfull { .. } | Breach::Turned { .. } | Breach::OffStep { .. } | Breach::TooDear => {
                return None;
            }
        })
    }
}
