//! Undoing the moves that do not pay, so that what differs between two layouts is not the luck of a search.

use std::collections::BinaryHeap;

use super::{breaching_units, held, meter_after_solve, setting_up};
use crate::base::number::Number;
use crate::problem::{Breach, Pose, Problem, Term};
use crate::solve::driver::{Control, Meter, Stopped, Work};
use crate::solve::{Job, Role, solve_as};

/// Undoing gets the first whatever the time, and never more than the second.
const GRACE: Work = Work(5e7);
const MOST_WORK: Work = Work(1e9);
/// For placing the units that the other layout has no place for.
const COMPLETING: Work = Work(1e8);
/// Small groups are tried first, since they are quick.
const GROUP_SIZES: [usize; 3] = [4, 32, usize::MAX];
const PER_TABLE: Work = Work(40.0);
const PER_FORMULA: Work = Work(1000.0);
const PER_UNIT: Work = Work(4.0);

/// The cheaper of a search's `layout` and `other`, and near to `other`. That may leave units out or break rules.
pub(crate) fn reconciled(job: Job, layout: Option<Vec<Pose>>, other: &[Option<Pose>]) -> Option<Vec<Pose>> {
    let layouts = completed(job, other).into_iter().chain(layout);
    let cheaper = layouts.filter_map(|layout| Some((job.problem.exact_total(&layout)?, layout)));
    let (_, cheaper) = cheaper.min_by(|a, b| a.0.cmp(&b.0))?;
    Some(with_moves_undone(job.problem, cheaper, other, job.control))
}

/// An allowed layout that keeps each of these poses, unless that is part of a breach.
fn completed(job: Job, poses: &[Option<Pose>]) -> Option<Vec<Pose>> {
    let (evaluation, mut kept) = (job.problem.evaluate(poses), poses.to_vec());
    if evaluation.total.is_some() {
        return poses.iter().copied().collect();
    }
    for unit in evaluation.breaches.iter().flat_map(|breach| breaching_units(job.problem, breach)) {
        kept[unit] = None;
    }
    if kept.iter().all(Option::is_none) || (setting_up(job.problem) > GRACE && job.control.check().is_err()) {
        return None;
    }
    let holds = kept.iter().enumerate().filter_map(|(unit, &pose)| Some(held(job.problem, unit, pose?)));
    let problem = &job.problem.with_rules(job.problem.rules().iter().cloned().chain(holds));
    job.control.renew_grace();
    solve_as(Job { problem, start: Some(&kept), ..job }, Role::Aside(COMPLETING)).layout
}

/// `homes`, but for those that their units could not have whatever the others do.
pub(super) fn allowed_homes(problem: &Problem, homes: &[Option<Pose>]) -> Vec<Option<Pose>> {
    let mut allowed = homes.to_vec();
    for breach in problem.evaluate(homes).breaches.iter().filter(|it| !matches!(it, Breach::Overfull { .. }))
    {
        if let [unit] = breaching_units(problem, breach)[..] {
            allowed[unit] = None;
        }
    }
    allowed
}

/// Sends units of an allowed layout back to their `homes`, alone or in groups, wherever that is allowed and no dearer.
pub(crate) fn with_moves_undone(
    problem: &Problem,
    layout: Vec<Pose>,
    homes: &[Option<Pose>],
    control: &Control,
) -> Vec<Pose> {
    if layout.iter().zip(homes).all(|(pose, home)| home.is_none_or(|home| home == *pose)) {
        return layout;
    }
    let mut undoing = Undoing {
        problem,
        homes: allowed_homes(problem, homes),
        is_joining: vec![false; layout.len()],
        layout: layout.clone(),
        meter: meter_after_solve(control, GRACE, MOST_WORK),
    };
    // What is undone by a stop stays so.
    let _ = undoing.run();
    let is_no_dearer =
        problem.exact_total(&undoing.layout).is_some_and(|it| Some(it) <= problem.exact_total(&layout));
    debug_assert!(is_no_dearer);
    if is_no_dearer { undoing.layout } else { layout }
}

struct Undoing<'a> {
    problem: &'a Problem,
    homes: Vec<Option<Pose>>,
    layout: Vec<Pose>,
    /// The units that are about to go home together.
    is_joining: Vec<bool>,
    meter: Meter<'a>,
}

/// Units that have been sent home on trial.
#[derive(Default)]
struct Group {
    /// With the poses that they left.
    members: Vec<(usize, Pose)>,
    /// In the terms of one unit or two.
    rise: Number,
    /// Units that are linked to a member, by how much dearer that link has become.
    linked: BinaryHeap<(Number, usize)>,
}

impl Undoing<'_> {
    fn run(&mut self) -> Result<(), Stopped> {
        self.undo(self.strays(), 0)?;
        let mut sizes = GROUP_SIZES.iter();
        while let Some(&most) = sizes.next() {
            for unit in self.strays() {
                if self.is_astray(unit) && self.undo(vec![unit], most)? {
                    sizes = GROUP_SIZES.iter();
                }
            }
        }
        Ok(())
    }

    fn strays(&self) -> Vec<usize> {
        (0..self.layout.len()).filter(|&unit| self.is_astray(unit)).collect()
    }

    fn is_astray(&self, unit: usize) -> bool {
        !self.is_joining[unit] && self.homes[unit].is_some_and(|home| home != self.layout[unit])
    }

    /// With the joining units at home.
    fn pose(&self, unit: usize) -> Pose {
        self.homes[unit].filter(|_| self.is_joining[unit]).unwrap_or(self.layout[unit])
    }

    /// Sends `units` home, and then those that pull hardest at them, until that is no dearer or `most` have gone.
    fn undo(&mut self, units: Vec<usize>, most: usize) -> Result<bool, Stopped> {
        let mut group = Group::default();
        let is_kept = self.grow(&mut group, units, most);
        if is_kept != Ok(true) {
            for (unit, pose) in group.members {
                self.layout[unit] = pose;
            }
        }
        is_kept
    }

    fn grow(&mut self, group: &mut Group, mut next: Vec<usize>, most: usize) -> Result<bool, Stopped> {
        let whole = self.whole()?;
        loop {
            let room = most.max(next.len()) - group.members.len();
            let has_room = self.make_room(&mut next, room)?;
            if has_room {
                self.send_home(&next, group)?;
            }
            next.drain(..).for_each(|unit| self.is_joining[unit] = false);
            if has_room && self.whole()?.is_some_and(|now| Some(now.plus(&group.rise)) <= whole) {
                return Ok(true);
            }
            let mut linked = std::iter::from_fn(|| group.linked.pop()).map(|entry| entry.1);
            match linked.find(|&unit| self.is_astray(unit)) {
                Some(unit) if group.members.len() < most => next.push(unit),
                _ => return Ok(false),
            }
        }
    }

    /// Adds to `units` all that must go home with them. False if one of those cannot, or there are over `most`.
    fn make_room(&mut self, units: &mut Vec<usize>, most: usize) -> Result<bool, Stopped> {
        units.iter().for_each(|&unit| self.is_joining[unit] = true);
        let mut done = 0;
        while let Some(&unit) = units.get(done) {
            let Some(blockers) = self.in_the_way(unit)? else { return Ok(false) };
            for other in blockers {
                if !self.is_astray(other) || units.len() >= most {
                    return Ok(false);
                }
                self.is_joining[other] = true;
                units.push(other);
            }
            done += 1;
        }
        Ok(true)
    }

    /// The units that keep a joining one from its home. `None` if that is full of units that cannot leave.
    fn in_the_way(&mut self, unit: usize) -> Result<Option<Vec<usize>>, Stopped> {
        let (problem, site, home) = (self.problem, self.problem.site(), self.pose(unit));
        let occupants = if site.takes_room(unit) { &site.occupants[..] } else { &[] };
        let capacity = problem.capacities()[home.position];
        let scanned = occupants.len() + capacity.map_or(0, |_| self.layout.len());
        self.meter.spend(self.pricing(unit) + PER_UNIT * scanned as f64)?;
        let collides =
            |&other: &usize| other != unit && site.collide([unit, other], [home, self.pose(other)]);
        let forbids = |term: &&Term| term.exact(term.units().map(|end| self.pose(end))).is_none();
        let forbidding = problem.terms_of(unit).filter(forbids).map(|term| other_end(term, unit));
        let mut blockers = Vec::from_iter(occupants.iter().copied().filter(collides).chain(forbidding));
        blockers.sort_unstable();
        blockers.dedup();
        let Some(capacity) = capacity else { return Ok(Some(blockers)) };
        let is_tenant = |other: &usize| self.pose(*other).position == home.position;
        let tenants = Vec::from_iter((0..self.layout.len()).filter(is_tenant));
        let size = |&other: &usize| problem.units()[other].size;
        let leaves = |other: usize| {
            self.is_astray(other) && self.homes[other].is_some_and(|own| own.position != home.position)
        };
        let (mut load, colliding) = (tenants.iter().map(size).sum::<i64>(), blockers.len());
        load -= blockers.iter().filter(|&other| is_tenant(other) && leaves(*other)).map(size).sum::<i64>();
        for other in tenants {
            if load > capacity && leaves(other) && !blockers[..colliding].contains(&other) {
                load -= size(&other);
                blockers.push(other);
            }
        }
        Ok((load <= capacity).then_some(blockers))
    }

    fn pricing(&self, unit: usize) -> Work {
        (if self.problem.site().floors.is_some() { PER_FORMULA } else { PER_TABLE })
            * self.problem.terms_of(unit).count() as f64
    }

    /// `units` are the joining ones, and have room.
    fn send_home(&mut self, units: &[usize], group: &mut Group) -> Result<(), Stopped> {
        for &unit in units {
            self.meter.spend(self.pricing(unit) * 2.0)?;
            for term in self.problem.terms_of(unit) {
                let other = other_end(term, unit);
                if other < unit && self.is_joining[other] {
                    continue;
                }
                let [before, after] =
                    [term.units().map(|end| self.layout[end]), term.units().map(|end| self.pose(end))]
                        .map(|poses| term.exact(poses).expect("both layouts are allowed"));
                let rise = after.minus(&before);
                group.rise = group.rise.plus(&rise);
                group.linked.extend(self.is_astray(other).then_some((rise, other)));
            }
        }
        for &unit in units {
            group.members.push((unit, self.layout[unit]));
            self.layout[unit] = self.pose(unit);
        }
        Ok(())
    }

    /// What the terms of the whole layout come to. `None` if they, or a limit on moves, rule it out.
    fn whole(&mut self) -> Result<Option<Number>, Stopped> {
        let (problem, poses) = (self.problem, self.layout.iter().copied().enumerate());
        if !problem.reads_the_whole() {
            return Ok(Some(Number::ZERO));
        }
        self.meter.spend(PER_FORMULA + PER_TABLE * self.layout.len() as f64)?;
        let strays = poses.clone().filter(|&(unit, pose)| problem.has_strayed(unit, pose)).count();
        if problem.near().is_some_and(|(_, most)| strays > most) {
            return Ok(None);
        }
        let measures = problem.measures(poses.filter(|_| !problem.layout_terms().is_empty()));
        Ok(problem.layout_terms().iter().try_fold(Number::ZERO, |sum, term| {
            let exact = term.exact(&measures)?;
            Some(sum.plus(&if problem.floors().is_some() {
                exact
            } else {
                Number::decimal(term.cost(&measures), 0)
            }))
        }))
    }
}

/// For a term of one unit, that unit.
fn other_end(term: &Term, unit: usize) -> usize {
    term.units().into_iter().find(|&end| end != unit).unwrap_or(unit)
}
