//! A layout that may break rules, at a price, and what a move would change in it.

use super::flows::Centres;
use super::landscape::{Landscape, Unit};
use super::overlaps::{Body, Overlaps};
use super::tally::Tally;
use crate::problem::{Cost, FORBIDDEN, Pose};
use crate::solve::driver::Work;
use crate::solve::packing::plot::Edge;
use crate::solve::packing::raster::Spot;

/// Units with their new poses. No unit is in it twice.
pub(super) type Move = Vec<(usize, Pose)>;

#[derive(Clone)]
pub(super) struct PoseWalk<'a> {
    pub landscape: &'a Landscape<'a>,
    pub poses: Vec<Pose>,
    pub overlaps: Overlaps<'a>,
    /// The total, in which a forbidden link counts at its dearest. With flows it drifts a little.
    pub cost: Cost,
    /// The depth of all overlaps and breaches.
    pub faults: f64,
    pub work: Work,
    pub tally: Tally,
    /// The poses under a move that is being tried; otherwise as `poses`.
    tried: Vec<Pose>,
    centres: Centres,
    /// Each edge's cost, and each unit's own. On floors a unit may start where it is forbidden, but never goes there.
    links: Vec<Cost>,
    own: Vec<Cost>,
    breach: f32,
    /// What each position has left; empty without capacities.
    spare: Vec<i64>,
    probe_work: Work,
}

impl<'a> PoseWalk<'a> {
    pub fn new(landscape: &'a Landscape<'a>, poses: Vec<Pose>) -> Self {
        let instance = landscape.plot.instance;
        let tally = Tally::of(landscape, &poses);
        let mut walk = Self {
            landscape,
            overlaps: Overlaps::new(landscape),
            cost: tally.cost,
            faults: tally.faults.into(),
            tally,
            work: Work::ZERO,
            links: Vec::new(),
            own: Vec::new(),
            breach: landscape.breach(),
            spare: if instance.has_capacities() { instance.rooms.clone() } else { Vec::new() },
            probe_work: Work(10.0 + if landscape.is_plain { 0.8 } else { 2.0 } * poses.len() as f64),
            tried: poses.clone(),
            centres: Centres::new(poses.iter().map(|&pose| landscape.raster.spot(pose))),
            poses,
        };
        for edge in &landscape.plot.edges {
            let cost = edge.cost(edge.ends.map(|unit| walk.poses[unit]));
            let (priced, breach) = walk.priced(cost, edge);
            walk.links.push(cost);
            walk.cost += priced;
            walk.faults += f64::from(breach);
        }
        for unit in 0..walk.poses.len() {
            let pose = walk.poses[unit];
            walk.own.push(landscape.own_cost(unit, pose));
            let (priced, breach) = walk.priced_own(unit);
            walk.cost += priced;
            walk.faults += f64::from(breach);
            walk.faults +=
                f64::from(walk.overlaps.put(walk.body(unit, pose)) + walk.load(pose, instance.sizes[unit]));
            walk.work += walk.probe_work;
        }
        walk
    }

    #[inline]
    pub fn spot(&self, unit: usize) -> Spot {
        self.landscape.raster.spot(self.poses[unit])
    }

    #[inline]
    pub fn body(&self, unit: usize, pose: Pose) -> Body {
        self.landscape.body(unit, pose)
    }

    pub fn has_capacities(&self) -> bool {
        !self.spare.is_empty()
    }

    /// Makes the move if the cost, with the faults at `price`, rises by no more than `slack`.
    pub fn attempt(&mut self, change: &Move, price: f64, slack: f64) -> bool {
        for &(unit, pose) in change {
            self.tried[unit] = pose;
        }
        let tally = self.tally.after(self.landscape, change, [&self.poses, &self.tried], &mut self.work);
        let (rise, breaches) = tally.and_then(|_| self.price_links(change)).unwrap_or((0, f32::INFINITY));
        let tally = tally.unwrap_or(self.tally);
        let (rise, breaches) = (
            rise + tally.cost - self.tally.cost,
            breaches + (tally.faults - self.tally.faults) + self.reload(change, 1),
        );
        let is_taken = breaches < f32::INFINITY
            && self.overlaps_rise_at_most(change, ((slack - rise as f64) / price) as f32 - breaches);
        if is_taken {
            self.tally = tally;
            self.cost += rise;
            self.faults += f64::from(breaches);
            self.commit(change);
        } else {
            self.reload(change, -1);
            for &(unit, _) in change {
                self.tried[unit] = self.poses[unit];
                if self.landscape.is_dense {
                    self.centres.put(unit, self.spot(unit));
                }
            }
        }
        is_taken
    }

    /// The rise in cost, and in the depth of broken rules. `None` if a unit's own terms forbid the move.
    fn price_links(&mut self, change: &Move) -> Option<(Cost, f32)> {
        let (mut rise, mut breaches, plot) = (0, 0.0, self.landscape.plot);
        for &(unit, pose) in change {
            let (Unit { pipes, flows, pricing, .. }, old) =
                (&self.landscape.units[unit], self.priced_own(unit));
            self.work += *pricing;
            rise += Some(plot.cost(unit, pose)).filter(|&cost| cost != FORBIDDEN)? - old.0;
            breaches -= old.1;
            if pose == self.poses[unit] {
                continue;
            }
            if self.landscape.is_dense {
                rise += self.centres.shift(unit, self.landscape.raster.spot(pose), flows) as Cost;
            }
            for &pipe in pipes {
                let other = self.tried[pipe.other];
                // A link between two moving units is counted from its lower end.
                if pipe.other > unit || other == self.poses[pipe.other] {
                    let edge = &plot.edges[pipe.edge];
                    let (old, new) = (
                        self.priced(self.links[pipe.edge], edge),
                        self.priced(plot.pipe_cost(pipe, pose, other), edge),
                    );
                    rise += new.0 - old.0;
                    breaches += new.1 - old.1;
                }
            }
        }
        Some((rise, breaches))
    }

    /// What a link's cost adds to the total and to the faults.
    #[inline]
    fn priced(&self, cost: Cost, edge: &Edge) -> (Cost, f32) {
        if cost == FORBIDDEN { (edge.most, self.breach) } else { (cost, 0.0) }
    }

    #[inline]
    fn priced_own(&self, unit: usize) -> (Cost, f32) {
        match self.own[unit] {
            FORBIDDEN => {
                (self.landscape.plot.floors.as_ref().map_or(0, |floors| floors.own[unit].most), self.breach)
            }
            cost => (cost, 0.0),
        }
    }

    /// Moves the units' sizes to their new positions, or back if `sign` is negative. Returns the rise in breaches.
    fn reload(&mut self, change: &Move, sign: i64) -> f32 {
        let mut breaches = 0.0;
        if self.has_capacities() {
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
        self.breach * f32::from(i8::from(*spare < 0) - i8::from(was_overfull))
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
            self.own[unit] = self.landscape.plot.cost(unit, pose);
            for &pipe in &self.landscape.units[unit].pipes {
                self.links[pipe.edge] = self.landscape.plot.pipe_cost(pipe, pose, self.tried[pipe.other]);
            }
            self.work += self.probe_work * 2.0 + Work(20.0);
        }
    }
}
