//! A few good layouts that are crossed, each child being improved by tabu search (Benlic and Hao, 2015).

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rayon::prelude::*;

use super::Flows;
use super::tabu::{Landscape, Layout};
use crate::base::bytes::Bytes;
use crate::solve::driver::{Random, Run, Search, Step, Work, seeded};
use crate::solve::method::Method;

/// What it may take before any search for a proof, if it does not agree sooner. Of a solve with a limit on its work,
/// it takes at most a quarter.
const FIRST_WORK: Work = Work(2e10);
/// The population, and the children of a generation. Fixed, so that threads change nothing.
const MEMBERS: usize = 16;
const CHILDREN: u64 = 8;
/// It starts again after this many generations in which no child joined.
const STALE_GENERATIONS: usize = 4;
/// It agrees once this many searches have each come to the best layout. More are then unlikely to beat it.
const AGREEING: usize = 3;
/// A child's tabu search: its steps for each unit, and its most work.
const STEPS_PER_UNIT: usize = 100;
const MOST_CHILD: Work = Work(3e8);

pub(crate) struct Population<'a> {
    flows: &'a Flows,
    spent: Work,
    landscape: Landscape,
    /// The best first.
    members: Vec<Layout>,
    births: u64,
    /// Generations since a child last joined.
    stale: usize,
    /// The least cost so far, and how many searches have come to it without starting from it.
    record: (i64, usize),
}

impl<'a> Population<'a> {
    pub fn new(flows: &'a Flows) -> Self {
        let landscape = Landscape::new(flows);
        Self {
            flows,
            spent: Work::ZERO,
            landscape,
            members: Vec::new(),
            births: 0,
            stale: 0,
            record: (i64::MAX, 0),
        }
    }
}

impl Search for Population<'_> {
    fn method(&self) -> Method {
        Method::TabuSearch
    }

    /// The flows count for it.
    fn bytes(&self, _: &Run) -> Bytes {
        Bytes::ZERO
    }

    /// Until it agrees, it goes first, and later has as much as branching does.
    fn share(&self, run: &Run) -> Option<Work> {
        let first = run.spent(self.method()) + FIRST_WORK.min(run.solver.most_work / 4.0) - self.spent;
        Some(if self.record.1 < AGREEING { first.max(run.spent(Method::Branching)) } else { Work::ZERO })
    }

    /// Breeds one generation.
    fn advance(&mut self, run: &mut Run, _: Work) -> Step<Work> {
        let control = run.solver.control;
        let step = self.landscape.step_work();
        let steps = (STEPS_PER_UNIT * self.flows.units).min((MOST_CHILD / step) as usize);
        let is_founding = self.members.len() < MEMBERS;
        let child = |birth: u64| {
            let random = &mut seeded(birth);
            let parents: Vec<&Layout> =
                self.members.sample(random, if is_founding { 0 } else { 2 }).collect();
            self.landscape.improve(
                crossed(&parents, self.flows.positions.len(), random),
                steps,
                random,
                control,
            )
        };
        let mut children: Vec<Layout> =
            (self.births..self.births + CHILDREN).into_par_iter().map(child).collect();
        children.sort();
        self.births += CHILDREN;
        // To the tabu search a domain is only a penalty.
        let best = children.iter().find(|child| self.flows.allows(&child.places));
        run.offer_unturned(best.map(|child| self.flows.placement(child.places.iter().copied())));
        self.stale += 1;
        for child in children {
            let is_new = self.members.iter().all(|member| member.cost != child.cost);
            if child.cost < self.record.0 {
                self.record = (child.cost, 1);
            } else if child.cost == self.record.0 && (is_founding || is_new) {
                self.record.1 += 1;
            }
            let place = self.members.partition_point(|member| member.cost < child.cost);
            if is_new && place < MEMBERS {
                self.members.insert(place, child);
                self.members.truncate(MEMBERS);
                self.stale = 0;
            }
        }
        if self.stale >= STALE_GENERATIONS {
            (self.members, self.stale) = (Vec::new(), 0);
        }
        let work = step * (steps as f64 * CHILDREN as f64);
        self.spent += work;
        Ok(work)
    }
}

/// Each unit takes its place in one of the parents while that is free. The rest are placed at random.
fn crossed(parents: &[&Layout], count: usize, random: &mut Random) -> Vec<usize> {
    let (mut units, mut places, mut is_free): (Vec<usize>, _, _) =
        ((0..count).collect(), vec![None; count], vec![true; count]);
    units.shuffle(random);
    for &unit in &units {
        let first = usize::from(random.random::<bool>());
        let inherited =
            [first, 1 - first].into_iter().filter_map(|parent| Some(parents.get(parent)?.places[unit]));
        places[unit] = inherited.into_iter().find(|&place| std::mem::take(&mut is_free[place]));
    }
    let mut free = units.into_iter().filter(|&place| is_free[place]);
    places.into_iter().filter_map(|place| place.or_else(|| free.next())).collect()
}
