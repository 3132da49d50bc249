//! Each unit's cheapest move among named positions, with the rest standing still.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::meter_after_solve;
use crate::geometry::Orientation;
use crate::problem::{Cost, FORBIDDEN, Pose, Problem, add};
use crate::solve::driver::{Control, Meter, Stopped, Work};

/// For all units together. A run that has used up its time still gets the first.
const GRACE: Work = Work(2e8);
const MOST_WORK: Work = Work(1.5e9);
const PER_MOVE: Work = Work(100.0);
/// For a cost or a clearance.
const PER_LOOKUP: Work = Work(20.0);
/// What working out the terms of the whole layout counts for.
const WHOLE_LOOKUPS: usize = 100;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct LoneMove {
    pub rise: Cost,
    /// Where the position is full, the unit that changes places with it.
    pub partner: Option<usize>,
    pub position: usize,
    /// Of the unit, and of its partner.
    orientations: [Orientation; 2],
}

/// `units` of an allowed layout, as far as the work allows, each with its cheapest move if it has any.
pub(crate) fn lone_moves(
    problem: &Problem,
    layout: &[Pose],
    units: &[usize],
    control: &Control,
) -> Vec<(usize, Option<LoneMove>)> {
    let mut mover =
        Mover::new(problem, layout, problem.total(layout).expect("the layout is allowed"), control);
    units.iter().map_while(|&unit| Some((unit, mover.cheapest(unit).ok()?))).collect()
}

pub(super) struct Mover<'a> {
    problem: &'a Problem,
    layout: &'a [Pose],
    total: Cost,
    /// By position.
    tenants: BTreeMap<usize, Vec<usize>>,
    loads: Vec<i64>,
    /// What the terms of the whole layout come to, if any term or rule reads that.
    whole: Option<Cost>,
    ceiling: Cost,
    meter: Meter<'a>,
}

impl<'a> Mover<'a> {
    pub fn new(problem: &'a Problem, layout: &'a [Pose], total: Cost, control: &'a Control) -> Self {
        let mut tenants = BTreeMap::<_, Vec<_>>::new();
        for (unit, pose) in layout.iter().enumerate() {
            tenants.entry(pose.position).or_default().push(unit);
        }
        Self {
            problem,
            layout,
            total,
            tenants,
            loads: problem.loads(layout),
            whole: problem.reads_the_whole().then(|| problem.layout_costs(layout).iter().sum()),
            ceiling: problem.ceiling().unwrap_or(FORBIDDEN),
            meter: meter_after_solve(control, GRACE, MOST_WORK),
        }
    }

    pub fn cheapest(&mut self, unit: usize) -> Result<Option<LoneMove>, Stopped> {
        let (problem, home, mut moves) = (self.problem, self.layout[unit].position, Vec::new());
        let ways = |unit: usize, at: usize| {
            Orientation::ALL.into_iter().filter(move |&way| {
                problem.may_face(unit, way) && problem.pose_costs(unit, way)[at] != FORBIDDEN
            })
        };
        for position in problem.allowed(unit).filter(|&position| position != home) {
            self.meter.spend(PER_MOVE)?;
            for partner in self.partners(unit, position) {
                let backs =
                    partner.map_or_else(|| vec![Orientation::Unturned], |it| ways(it, home).collect());
                for orientations in
                    ways(unit, position).flat_map(|own| backs.iter().map(move |&back| [own, back]))
                {
                    let own = LoneMove { rise: 0, partner, position, orientations };
                    moves.extend(self.rise(unit, own)?.map(|rise| Reverse(LoneMove { rise, ..own })));
                }
            }
        }
        // Room is the dearer test, so it is made only of the cheapest moves.
        let mut moves = BinaryHeap::from(moves);
        while let Some(Reverse(next)) = moves.pop() {
            if self.has_room(unit, next)? {
                return Ok(Some(next));
            }
        }
        Ok(None)
    }

    pub fn layout_after(&self, unit: usize, own: LoneMove) -> Vec<Pose> {
        (0..self.layout.len()).map(self.poses_after(unit, own)).collect()
    }

    fn poses_after(&self, unit: usize, own: LoneMove) -> impl Fn(usize) -> Pose + Copy + use<'a> {
        let layout = self.layout;
        move |other| match other {
            _ if other == unit => Pose::new(own.position, own.orientations[0]),
            _ if Some(other) == own.partner => Pose::new(layout[unit].position, own.orientations[1]),
            _ => layout[other],
        }
    }

    fn partners(&self, unit: usize, position: usize) -> Vec<Option<usize>> {
        let size = |unit: usize| self.problem.units()[unit].size;
        let fits = |at: usize, more: i64| {
            self.problem.capacities()[at].is_none_or(|most| self.loads[at] + more <= most)
        };
        if fits(position, size(unit)) {
            return vec![None];
        }
        let can_swap = |&other: &usize| {
            fits(position, size(unit) - size(other))
                && fits(self.layout[unit].position, size(other) - size(unit))
        };
        self.tenants.get(&position).into_iter().flatten().copied().filter(can_swap).map(Some).collect()
    }

    /// `None` if a term forbids it.
    fn rise(&mut self, unit: usize, own: LoneMove) -> Result<Option<Cost>, Stopped> {
        let (problem, moved) = (self.problem, self.poses_after(unit, own));
        let partners = own.partner.into_iter().flat_map(|partner| problem.terms_of(partner));
        let (mut before, mut after, mut lookups) = (0, 0, 1);
        for term in problem.terms_of(unit).chain(partners.filter(|term| !term.units().contains(&unit))) {
            before += term.cost_in(self.layout);
            after = add(after, term.cost(term.units().map(moved)));
            lookups += 1;
        }
        lookups += self.whole.map_or(0, |_| self.layout.len() + WHOLE_LOOKUPS);
        self.meter.spend(PER_LOOKUP * lookups as f64)?;
        if let Some(whole) = self.whole {
            let layout = self.layout_after(unit, own);
            let strays = (0..layout.len()).filter(|&unit| problem.has_strayed(unit, layout[unit])).count();
            if problem.near().is_some_and(|(_, most)| strays > most) {
                return Ok(None);
            }
            before += whole;
            after = problem.layout_costs(&layout).into_iter().fold(after, add);
        }
        Ok((add(self.total - before, after) < self.ceiling).then(|| after - before))
    }

    fn has_room(&mut self, unit: usize, own: LoneMove) -> Result<bool, Stopped> {
        let (site, moved, mut lookups) = (self.problem.site(), self.poses_after(unit, own), 1);
        let has_room = [unit].into_iter().chain(own.partner).all(|unit| {
            let others = if site.takes_room(unit) { &site.occupants[..] } else { &[] };
            lookups += site.obstacles.all.len();
            site.is_clear(unit, moved(unit))
                && others.iter().all(|&other| {
                    lookups += 1;
                    other == unit || !site.collide([unit, other], [unit, other].map(moved))
                })
        });
        self.meter.spend(PER_MOVE + PER_LOOKUP * lookups as f64).map(|()| has_room)
    }
}
