//! The view of an instance with footprints, within some domains: how each unit may stand, and how near to each other.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::places::Places;
use crate::geometry::Orientation;
use crate::problem::{Cost, FORBIDDEN, Pose, Row, Site, add};
use crate::solve::instance::{Domains, Instance};

/// Up to this many units, the reach of every pair is worked out beforehand.
const MOST_TABULATED_UNITS: usize = 200;
const WAYS: usize = Orientation::ALL.len();

/// A layout that a heuristic takes for allowed.
#[derive(Clone)]
pub(super) struct Draft {
    pub cost: Cost,
    pub poses: Vec<Pose>,
}

/// One way for a unit to face, and the positions at which it may then stand.
pub(super) struct Facing {
    pub orientation: Orientation,
    pub places: Arc<Places>,
}

pub(crate) struct Plot<'a> {
    pub(super) instance: &'a Instance,
    pub(super) site: &'a Site,
    /// For each unit, those that have a position. Of two that are alike in every way, only the first.
    pub(super) facings: Vec<Vec<Facing>>,
    /// How many positions each unit had before the boundary was looked at.
    pub(super) choice: Vec<usize>,
    /// Each unit's cost, if that is the same in every pose.
    pub(super) level_costs: Vec<Option<Cost>>,
    own: Vec<[&'a [Cost]; WAYS]>,
    /// By both units and both orientations; empty if there are too many units.
    reaches: Vec<[i64; 2]>,
}

impl<'a> Plot<'a> {
    pub fn new(instance: &'a Instance, domains: &Domains) -> Self {
        let (problem, count) = (&instance.problem, domains.len());
        let (site, tabulated) =
            (problem.site(), if count <= MOST_TABULATED_UNITS { WAYS * count } else { 0 });
        let pairs = (0..tabulated).flat_map(|a| (0..tabulated).map(move |b| [a, b]));
        let reaches = pairs.map(|pair| {
            site.no_fit(pair.map(|it| it / WAYS), pair.map(|it| Orientation::ALL[it % WAYS]), true)
                .core
                .high
                .map(|it| it + 1)
        });
        let mut plot = Self {
            instance,
            site,
            facings: facings(instance, domains),
            choice: domains.iter().map(Vec::len).collect(),
            level_costs: Vec::new(),
            own: (0..count)
                .map(|unit| Orientation::ALL.map(|way| &problem.pose_costs(unit, way)[..]))
                .collect(),
            reaches: reaches.collect(),
        };
        let level = |unit: usize| {
            let costs = |facing: &Facing| plot.own[unit][facing.orientation as usize];
            let first = costs(plot.facings[unit].first()?)[*domains[unit].first()?];
            plot.facings[unit]
                .iter()
                .map(costs)
                .all(|costs| domains[unit].iter().all(|&at| costs[at] == first))
                .then_some(first)
        };
        plot.level_costs = (0..count).map(level).collect();
        plot
    }

    /// What a unit's own terms come to.
    #[inline]
    pub(super) fn cost(&self, unit: usize, pose: Pose) -> Cost {
        self.own[unit][pose.orientation as usize][pose.position]
    }

    pub(super) fn draft(&self, poses: Vec<Pose>) -> Draft {
        let own = poses.iter().enumerate().map(|(unit, &pose)| self.cost(unit, pose));
        let links = self
            .instance
            .edges
            .iter()
            .map(|edge| edge.costs.at(poses[edge.first].position, poses[edge.second].position));
        Draft { cost: own.chain(links).fold(0, add), poses }
    }

    #[inline]
    pub(super) fn allows(&self, unit: usize, pose: Pose) -> bool {
        self.facings[unit]
            .iter()
            .any(|facing| facing.orientation == pose.orientation && facing.places.has(pose.position))
    }

    /// The orientation that was asked for, if the unit has a choice.
    #[inline]
    pub(super) fn orientation(&self, unit: usize, wanted: Orientation) -> Orientation {
        if let [only] = &self.facings[unit][..] {
            only.orientation
        } else {
            Orientation::ALL[wanted as usize % 2]
        }
    }

    pub(super) fn unit_count(&self) -> usize {
        self.facings.len()
    }

    pub(super) fn poses(&self, unit: usize) -> impl Iterator<Item = Pose> + '_ {
        self.facings[unit].iter().flat_map(|Facing { orientation, places }| {
            places.positions.iter().map(|&position| Pose::new(position, *orientation))
        })
    }

    pub(super) fn pose_count(&self, unit: usize) -> usize {
        self.facings[unit].iter().map(|facing| facing.places.positions.len()).sum()
    }

    /// The most that any unit has.
    pub fn most_poses(&self) -> usize {
        (0..self.unit_count()).map(|unit| self.pose_count(unit)).max().unwrap_or(0)
    }

    /// As `Site::reach`, but quicker.
    #[inline]
    pub(super) fn reach(&self, units: [usize; 2], orientations: [Orientation; 2]) -> [i64; 2] {
        let [a, b] = [0, 1].map(|end| WAYS * units[end] + orientations[end] as usize);
        self.reaches
            .get(a * WAYS * self.unit_count() + b)
            .copied()
            .unwrap_or_else(|| self.site.no_fit(units, orientations, true).core.high.map(|it| it + 1))
    }

    #[inline]
    pub(super) fn collide(&self, units: [usize; 2], poses: [Pose; 2]) -> bool {
        self.site.collide(units, poses)
    }
}

fn facings(instance: &Instance, domains: &Domains) -> Vec<Vec<Facing>> {
    let (problem, site) = (&instance.problem, instance.problem.site());
    let (mut all, mut shared) = (Vec::new(), FxHashMap::default());
    for (unit, domain) in domains.iter().enumerate() {
        let traits = |way| -> (_, &Row) { (site.half(unit, way), problem.pose_costs(unit, way)) };
        let differs = |way| {
            way == Orientation::Unturned
                || (problem.may_face(unit, way) && traits(way) != traits(Orientation::Unturned))
        };
        let facing = |orientation| {
            let (room, costs) = (site.centres(unit, orientation), problem.pose_costs(unit, orientation));
            let places = || {
                Arc::new(Places::new(site, domain.iter().copied().filter(|&at| costs[at] != FORBIDDEN), room))
            };
            let is_anywhere = domain.len() == costs.len() && Arc::ptr_eq(costs, &problem.unit_costs()[unit]);
            Facing {
                orientation,
                places: if is_anywhere {
                    shared.entry(room).or_insert_with(places).clone()
                } else {
                    places()
                },
            }
        };
        let ways = Orientation::ALL.into_iter().take(2).filter(|&way| differs(way));
        all.push(ways.map(facing).filter(|facing| !facing.places.positions.is_empty()).collect());
    }
    all
}
