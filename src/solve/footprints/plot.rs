//! An instance with footprints, within some domains: how each unit may stand, and how near to each other.

use super::budget::MOST_TABULATED_UNITS;
use crate::problem::site::Site;
use crate::problem::{Cost, Placement};
use crate::solve::instance::{Domains, Instance};

/// The least and the greatest corner of a rectangle, both inside it.
pub(super) type Corners = [[i64; 2]; 2];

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

    fn number(self) -> usize {
        2 * self.at() + usize::from(self.turned)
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
    pub positions: Vec<u32>,
}

pub(in crate::solve) struct Plot<'a> {
    pub(super) instance: &'a Instance<'a>,
    pub(super) site: &'a Site,
    /// For each unit, those that have a position.
    pub(super) stances: Vec<Vec<Stance>>,
    /// How many positions each unit had before the boundary was looked at.
    pub(super) choice: Vec<usize>,
    /// For each unit, a bit for each position and turn: whether that is one of its poses.
    allowed: Vec<Vec<u64>>,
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
        let stances = domains.iter().enumerate().map(|(unit, domain)| stances(site, unit, domain)).collect();
        let mut reaches = Vec::new();
        if count <= MOST_TABULATED_UNITS {
            for (a, b) in (0..2 * count).flat_map(|a| (0..2 * count).map(move |b| (a, b))) {
                reaches.push(site.reach([a / 2, b / 2], [a % 2 == 1, b % 2 == 1]).unwrap_or_default());
            }
        }
        let allowed = vec![vec![0; (2 * site.points.len()).div_ceil(64)]; count];
        let mut plot = Self {
            instance,
            site,
            stances,
            choice: domains.iter().map(Vec::len).collect(),
            allowed,
            takes_room,
            reaches,
            radii: radii(site, count),
        };
        for (stances, allowed) in plot.stances.iter().zip(&mut plot.allowed) {
            for Stance { turned, positions } in stances {
                for bit in positions.iter().map(|&position| Pose { position, turned: *turned }.number()) {
                    allowed[bit / 64] |= 1 << (bit % 64);
                }
            }
        }
        plot
    }

    #[inline]
    pub(super) fn allows(&self, unit: usize, pose: Pose) -> bool {
        self.allowed[unit][pose.number() / 64] >> (pose.number() % 64) & 1 == 1
    }

    pub(super) fn unit_count(&self) -> usize {
        self.stances.len()
    }

    pub(super) fn poses(&self, unit: usize) -> impl Iterator<Item = Pose> + '_ {
        self.stances[unit].iter().flat_map(|Stance { turned, positions }| {
            positions.iter().map(|&position| Pose { position, turned: *turned })
        })
    }

    pub(super) fn pose_count(&self, unit: usize) -> usize {
        self.stances[unit].iter().map(|stance| stance.positions.len()).sum()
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
        let [x, y] = [0, 1].map(|axis| (a.at[axis] - b.at[axis]).abs());
        if a.storey != b.storey || x.max(y) >= self.radii[units[0]] + self.radii[units[1]] {
            return false;
        }
        let reach = self.reach(units, poses.map(|pose| pose.turned));
        x < reach[0] && y < reach[1]
    }
}

fn stances(site: &Site, unit: usize, domain: &[usize]) -> Vec<Stance> {
    let stance = |&turned: &bool| {
        let [low, high] = site.room(unit, turned).unwrap_or([[i64::MIN; 2], [i64::MAX; 2]]);
        let is_inside = |at: [i64; 2]| (0..2).all(|axis| low[axis] <= at[axis] && at[axis] <= high[axis]);
        let inside = domain.iter().filter(|&&at| site.points[at].is_none_or(|point| is_inside(point.at)));
        Stance { turned, positions: inside.map(|&at| at as u32).collect() }
    };
    site.stances(unit).iter().map(stance).filter(|stance| !stance.positions.is_empty()).collect()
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
