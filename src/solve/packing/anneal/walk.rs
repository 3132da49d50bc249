//! A layout that may break rules, at a price, and what a move would change in it.

use super::landscape::Landscape;
use super::overlaps::{Body, Overlaps};
use crate::problem::{Cost, FORBIDDEN, PairCosts, Pose};
use crate::solve::driver::Work;
use crate::solve::packing::raster::Spot;

/// A broken rule on a pair, or an over-full position, counts as an overlap this deep.
const BREACH: f32 = 12.0;

/// Units with their new poses. No unit is in it twice.
pub(super) type Move = Vec<(usize, Pose)>;

#[derive(Clone)]
pub(super) struct PoseWalk<'a> {
    pub landscape: &'a Landscape<'a>,
    pub poses: Vec<Pose>,
    pub overlaps: Overlaps<'a>,
    /// The total, in which a forbidden link counts at its dearest.
    pub cost: Cost,
    /// The depth of all overlaps and breaches.
    pub faults: f64,
    pub work: Work,
    /// The poses under a move that is being tried; otherwise as `poses`.
    tried: Vec<Pose>,
    links: Vec<Cost>,
    /// What each position has left; empty without capacities.
    spare: Vec<i64>,
    probe_work: Work,
}

impl<'a> PoseWalk<'a> {
    pub fn new(landscape: &'a Landscape<'a>, poses: Vec<Pose>) -> Self {
        let instance = landscape.plot.instance;
        let mut walk = Self {
            landscape,
            overlaps: Overlaps::new(landscape),
            cost: 0,
            faults: 0.0,
            work: Work::ZERO,
            links: Vec::new(),
            spare: if instance.has_capacities() { instance.rooms.clone() } else { Vec::new() },
            probe_work: Work(10.0 + 0.8 * poses.len() as f64),
            tried: poses.clone(),
            poses,
        };
        for edge in &instance.edges {
            let cost = edge.costs.at(walk.poses[edge.first].position, walk.poses[edge.second].position);
            let (priced, breach) = priced(cost, &edge.costs);
            walk.links.push(cost);
            walk.cost += priced;
            walk.faults += f64::from(breach);
        }
        for unit in 0..walk.poses.len() {
            let pose = walk.poses[unit];
            walk.cost += landscape.plot.cost(unit, pose);
            walk.faults +=
                f64::from(walk.overlaps.put(walk.body(unit, pose)) + walk.load(pose, instance.sizes[unit]));
            walk.work += walk.probe_work;
        }
        walk
    }

    #[inline]
    pub fn spot(&self, unit: usize) -> Spot {
        self.landscape.raster.spots[self.poses[unit].position]
    }

    #[inline]
    pub fn body(&self, unit: usize, pose: Pose) -> Body {
        Body {
            unit,
            spot: self.landscape.raster.spots[pose.position],
            half: self.landscape.half(unit, pose.orientation),
        }
    }

    /// Makes the move if the cost, with the faults at `price`, rises by no more than `slack`.
    pub fn attempt(&mut self, change: &Move, price: f64, slack: f64) -> bool {
        for &(unit, pose) in change {
            self.tried[unit] = pose;
        }
        let (rise, breaches) = self.price_links(change);
        let breaches = breaches + self.reload(change, 1);
        let is_taken = self.overlaps_rise_at_most(change, ((slack - rise as f64) / price) as f32 - breaches);
        if is_taken {
            self.cost += rise;
            self.faults += f64::from(breaches);
            self.commit(change);
        } else {
            self.reload(change, -1);
            for &(unit, _) in change {
                self.tried[unit] = self.poses[unit];
            }
        }
        is_taken
    }

    /// The rise in cost, and in the depth of broken rules.
    fn price_links(&mut self, change: &Move) -> (Cost, f32) {
        let (mut rise, mut breaches) = (0, 0.0);
        for &(unit, pose) in change {
            let (plot, before) = (self.landscape.plot, self.poses[unit]);
            let pipes = &self.landscape.units[unit].pipes;
            self.work += Work((20 + 8 * pipes.len()) as f64);
            rise += plot.cost(unit, pose) - plot.cost(unit, before);
            if pose.position == before.position {
                continue;
            }
            for pipe in pipes {
                let other = self.tried[pipe.other].position;
                // A link between two moving units is counted from its lower end.
                if pipe.other > unit || other == self.poses[pipe.other].position {
                    let old = priced(self.links[pipe.edge], pipe.costs);
                    let new = priced(pipe.costs.at(pose.position, other), pipe.costs);
                    rise += new.0 - old.0;
                    breaches += new.1 - old.1;
                }
            }
        }
        (rise, breaches)
    }

    /// Moves the units' sizes to their new positions, or back if `sign` is negative. Returns the rise in breaches.
    fn reload(&mut self, change: &Move, sign: i64) -> f32 {
        let mut breaches = 0.0;
        if !self.spare.is_empty() {
            for &(unit, pose) in change {
                let size = sign * self.landscape.plot.instance.sizes[unit];
                breaches += self.load(self.poses[unit], -size) + self.load(pose, size);
            }
        }
        breaches
    }

    fn load(&mut self, pose: Pose, size: i64) -> f32 {
        let Some(spare) = self.spare.get_mut(pose.position) else { return 0.0 };
        let was_overfull = *spare < 0;
        *spare -= size;
        BREACH * f32::from(i8::from(*spare < 0) - i8::from(was_overfull))
    }

    fn overlaps_rise_at_most(&mut self, change: &Move, most: f32) -> bool {
        // Overlaps among the moving units are in this twice, so it is exact only for one unit.
        let mut left = most + change.iter().map(|&(unit, _)| self.overlaps.depth(unit)).sum::<f32>();
        if left < 0.0 {
            return false;
        }
        if let [(unit, pose)] = change[..] {
            self.work += self.probe_work;
            self.overlaps.hide(unit);
            left -= self.overlaps.probe(self.body(unit, pose));
            self.overlaps.show(self.body(unit, self.poses[unit]));
            return left >= 0.0;
        }
        left = most;
        for &(unit, _) in change {
            self.overlaps.hide(unit);
            if self.overlaps.depth(unit) > 0.0 {
                self.work += self.probe_work;
                left += self.overlaps.probe(self.body(unit, self.poses[unit]));
            }
        }
        for &(unit, pose) in change {
            if left < 0.0 {
                break;
            }
            self.work += self.probe_work;
            left -= self.overlaps.probe(self.body(unit, pose));
            self.overlaps.show(self.body(unit, pose));
        }
        for &(unit, _) in change {
            self.overlaps.show(self.body(unit, self.poses[unit]));
        }
        left >= 0.0
    }

    fn commit(&mut self, change: &Move) {
        for &(unit, pose) in change {
            self.faults -= f64::from(self.overlaps.lift(self.body(unit, self.poses[unit])));
            self.faults += f64::from(self.overlaps.put(self.body(unit, pose)));
            self.poses[unit] = pose;
            for pipe in &self.landscape.units[unit].pipes {
                self.links[pipe.edge] = pipe.costs.at(pose.position, self.tried[pipe.other].position);
            }
            self.work += self.probe_work * 2.0 + Work(20.0);
        }
    }
}

/// What a link's cost adds to the total and to the faults.
#[inline]
fn priced(cost: Cost, costs: &PairCosts) -> (Cost, f32) {
    if cost == FORBIDDEN { (costs.extent().most, BREACH) } else { (cost, 0.0) }
}
