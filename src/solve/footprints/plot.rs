//! An instance with footprints, within some domains: how each unit may stand, and how near to each other.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::places::Places;
use crate::problem::site::Site;
use crate::problem::{Cost, Placement};
use crate::solve::budget::footprints::MOST_TABULATED_UNITS;
use crate::solve::instance::{Domains, Instance};

/// Where a unit stands, and which way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::solve) struct Pose {
    pub position: u32,
    pub turned: bool,
}

impl Pose {
    pub fn at(self) -> usize {
        self.position as usize
    }
}

/// A layout that a heuristic takes for allowed.
#[derive(Clone)]
pub(in crate::solve) struct Draft {
    pub cost: Cost,
    pub poses: Vec<Pose>,
}

impl Draft {
    /// `None` if no choice of turns fits.
    pub fn of(plot: &Plot, placement: &[usize]) -> Option<Self> {
        let turns = plot.site.turns(placement, |_| false)?;
        let pose = |(&position, turned): (&usize, bool)| Pose { position: position as u32, turned };
        Some(Self {
            cost: plot.instance.cost(placement),
            poses: placement.iter().zip(turns).map(pose).collect(),
        })
    }

    pub fn placement(&self) -> Placement {
        placement(&self.poses)
    }
}

pub(super) fn placement(poses: &[Pose]) -> Placement {
    poses.iter().map(|pose| pose.at()).collect()
}

/// One way for a unit to stand, and the positions at which it then lies within the boundary.
pub(super) struct Stance {
    pub turned: bool,
    pub places: Arc<Places>,
}

pub(in crate::solve) struct Plot<'a> {
    pub(super) instance: &'a Instance<'a>,
    pub(super) site: &'a Site,
    /// For each unit, those that have a position.
    pub(super) stances: Vec<Vec<Stance>>,
    /// How many positions each unit had before the boundary was looked at.
    pub(super) choice: Vec<usize>,
    /// Each unit's cost, if that is the same throughout its domain.
    pub(super) level_costs: Vec<Option<Cost>>,
    /// Whether each unit has a footprint or a clearance.
    pub(super) takes_room: Vec<bool>,
    /// By both units and both turns; empty if there are too many units.
    reaches: Vec<[i64; 2]>,
    /// No reach of a pair is more than the sum of these for its units.
    radii: Vec<i64>,
}

impl<'a> Plot<'a> {
    pub fn new(instance: &'a Instance<'a>, site: &'a Site, domains: &Domains) -> Self {
        let count = domains.len();
        let mut takes_room = vec![false; count];
        for unit in site.occupants() {
            takes_room[unit] = true;
        }
        let mut reaches = Vec::new();
        if count <= MOST_TABULATED_UNITS {
            for (a, b) in (0..2 * count).flat_map(|a| (0..2 * count).map(move |b| (a, b))) {
                reaches.push(site.reach([a / 2, b / 2], [a % 2 == 1, b % 2 == 1]).unwrap_or_default());
            }
        }
        let level = |(domain, costs): (&Vec<usize>, &Vec<Cost>)| {
            Some(costs[*domain.first()?]).filter(|&first| domain.iter().all(|&at| costs[at] == first))
        };
        Self {
            instance,
            site,
            stances: stances(site, domains),
            choice: domains.iter().map(Vec::len).collect(),
            level_costs: domains.iter().zip(instance.units).map(level).collect(),
            takes_room,
            reaches,
            radii: radii(site, count),
        }
    }

    #[inline]
    pub(super) fn allows(&self, unit: usize, pose: Pose) -> bool {
        self.stances[unit].iter().any(|stance| stance.turned == pose.turned && stance.places.has(pose.at()))
    }

    /// Whether a unit may stand at a position in some stance.
    pub(super) fn is_open(&self, unit: usize, position: usize) -> bool {
        self.stances[unit].iter().any(|stance| stance.places.has(position))
    }

    pub(super) fn unit_count(&self) -> usize {
        self.stances.len()
    }

    pub(super) fn poses(&self, unit: usize) -> impl Iterator<Item = Pose> + '_ {
        self.stances[unit].iter().flat_map(|Stance { turned, places }| {
            places.positions.iter().map(|&position| Pose { position, turned: *turned })
        })
    }

    pub(super) fn pose_count(&self, unit: usize) -> usize {
        self.stances[unit].iter().map(|stance| stance.places.positions.len()).sum()
    }

    /// The most that any unit has.
    pub fn most_poses(&self) -> usize {
        (0..self.unit_count()).map(|unit| self.pose_count(unit)).max().unwrap_or(0)
    }

    /// As `Site::reach`, but 0 for units that may overlap.
    #[inline]
    pub(super) fn reach(&self, units: [usize; 2], turned: [bool; 2]) -> [i64; 2] {
        let [a, b] = [0, 1].map(|end| 2 * units[end] + usize::from(turned[end]));
        match self.reaches.get(a * 2 * self.unit_count() + b) {
            Some(&reach) => reach,
            None => self.site.reach(units, turned).unwrap_or_default(),
        }
    }

    #[inline]
    pub(super) fn collide(&self, units: [usize; 2], poses: [Pose; 2]) -> bool {
        let [Some(a), Some(b)] = poses.map(|pose| &self.site.points[pose.at()]) else { return false };
        let apart = [0, 1].map(|axis| (a.at[axis] - b.at[axis]).abs());
        a.storey == b.storey && !self.clears(units, poses.map(|pose| pose.turned), apart)
    }

    /// Whether two units on one storey are clear of each other with their centres so far apart along x and y.
    #[inline]
    pub(super) fn clears(&self, units: [usize; 2], turned: [bool; 2], [x, y]: [i64; 2]) -> bool {
        x.max(y) >= self.radii[units[0]] + self.radii[units[1]] || {
            let reach = self.reach(units, turned);
            x >= reach[0] || y >= reach[1]
        }
    }
}

fn stances(site: &Site, domains: &Domains) -> Vec<Vec<Stance>> {
    let (mut all, mut shared) = (Vec::new(), FxHashMap::default());
    for (unit, domain) in domains.iter().enumerate() {
        let stance = |&turned: &bool| {
            let room = site.room(unit, turned);
            let places = || Arc::new(Places::new(site, domain, room));
            let is_anywhere = domain.len() == site.points.len();
            Stance {
                turned,
                places: if is_anywhere {
                    shared.entry(room).or_insert_with(places).clone()
                } else {
                    places()
                },
            }
        };
        all.push(
            site.stances(unit)
                .iter()
                .map(stance)
                .filter(|stance| !stance.places.positions.is_empty())
                .collect(),
        );
    }
    all
}

fn radii(site: &Site, count: usize) -> Vec<i64> {
    let mut clearances = vec![site.clearance; count];
    for (pair, &clearance) in &site.clearances {
        for &unit in pair {
            clearances[unit] = clearances[unit].max(clearance);
        }
    }
    let radius = |unit: usize| {
        let [x, y] = site.half(unit, false);
        ((x.max(y) + clearances[unit] / 2 + 1) / site.tick + 1).min((i64::MAX / 2).into()) as i64
    };
    (0..count).map(radius).collect()
}
