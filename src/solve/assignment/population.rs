//! A few good layouts that are crossed, each child being improved by tabu search (Benlic and Hao, 2015).

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use super::Flows;
use super::tabu::{Landscape, Layout};
use crate::problem::Placement;
use crate::solve::budget::assignment as budget;
use crate::solve::control::Control;
use crate::solve::work::Work;

pub(in crate::solve) struct Population {
    flows: Flows,
    landscape: Landscape,
    /// The best first.
    members: Vec<Layout>,
    births: u64,
    /// Generations since a child last joined.
    stale: usize,
    /// The least cost so far, and how many searches have come to it without starting from it.
    record: (i64, usize),
}

impl Population {
    pub fn new(flows: &Flows) -> Self {
        let (flows, landscape) = (flows.clone(), Landscape::new(flows));
        Self { flows, landscape, members: Vec::new(), births: 0, stale: 0, record: (i64::MAX, 0) }
    }

    /// Whether independent searches keep coming to the same best layout, so that more are unlikely to beat it.
    pub fn agrees(&self) -> bool {
        self.record.1 >= budget::AGREEING
    }

    /// Breeds one generation, and returns its best layout within the domains and its work.
    pub fn advance(&mut self, control: &Control) -> (Option<Placement>, Work) {
        let step = self.landscape.step_work();
        let steps = (budget::STEPS_PER_UNIT * self.flows.units).min((budget::MOST_CHILD / step) as usize);
        let is_founding = self.members.len() < budget::MEMBERS;
        let child = |birth: u64| {
            let random = &mut Xoshiro256PlusPlus::seed_from_u64(birth);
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
            (self.births..self.births + budget::CHILDREN).into_par_iter().map(child).collect();
        children.sort();
        self.births += budget::CHILDREN;
        // To the tabu search a domain is only a penalty.
        let best = children.iter().find(|child| self.flows.allows(&child.places));
        let best = best.map(|child| self.flows.placement(child.places.iter().copied()));
        self.stale += 1;
        for child in children {
            let is_new = self.members.iter().all(|member| member.cost != child.cost);
            if child.cost < self.record.0 {
                self.record = (child.cost, 1);
            } else if child.cost == self.record.0 && (is_founding || is_new) {
                self.record.1 += 1;
            }
            let place = self.members.partition_point(|member| member.cost < child.cost);
            if is_new && place < budget::MEMBERS {
                self.members.insert(place, child);
                self.members.truncate(budget::MEMBERS);
                self.stale = 0;
            }
        }
        if self.stale >= budget::STALE_GENERATIONS {
            (self.members, self.stale) = (Vec::new(), 0);
        }
        (best, step * (steps as f64 * budget::CHILDREN as f64))
    }
}

/// Each unit takes its place in one of the parents while that is free. The rest are placed at random.
fn crossed(parents: &[&Layout], count: usize, random: &mut Xoshiro256PlusPlus) -> Vec<usize> {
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
