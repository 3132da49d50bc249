//! How much memory a plant takes.

use rustc_hash::FxHashSet;

use super::{Metric, Plant, Unit, Via};
use crate::base::budget::{self, ALLOCATION};
use crate::geometry::{Orientation, Region};
use crate::problem::formula::Node;
use crate::problem::{PairCosts, Rule, Term};

/// An entry of a map from pairs to lengths, in a tree that is half full.
const PAIR_BYTES: usize = 60;

/// Adds up bytes, and counts once what several things share.
#[derive(Default)]
struct Tally {
    bytes: usize,
    seen: FxHashSet<usize>,
}

impl Tally {
    fn own<T: ?Sized>(&mut self, owned: &T) {
        self.bytes += if size_of_val(owned) > 0 { size_of_val(owned) + ALLOCATION } else { 0 };
    }

    /// Whether it is new.
    fn shared<T: ?Sized>(&mut self, shared: &T) -> bool {
        let is_new = self.seen.insert(std::ptr::from_ref(shared).addr());
        if is_new {
            self.own(shared);
        }
        is_new
    }

    fn table(&mut self, costs: &PairCosts) {
        if self.shared(costs.values()) {
            self.bytes += PairCosts::OWN_BYTES;
            self.shared(costs.codes());
        }
    }

    fn region<T>(&mut self, region: &Region<T>)
    where
        T: Clone + PartialOrd,
    {
        if let Region::Polygon(polygon) = region {
            self.shared(polygon.corners());
        }
    }

    fn term(&mut self, term: &Term) {
        budget::look();
        match term {
            Term::Position { costs, .. } => _ = self.shared(&**costs),
            Term::Pose { costs, .. } => costs.iter().for_each(|costs| _ = self.shared(&**costs)),
            Term::Rectilinear(_, slopes) => self.own(&**slopes),
            Term::Oriented(_, tables) if self.shared(&**tables) => {
                tables.as_flattened().iter().for_each(|costs| self.table(costs))
            }
            _ => {}
        }
        if let Some(link) = term.link() {
            self.table(&link.costs);
        }
        let Some(formula) = term.formula().filter(|formula| self.shared(&***formula)) else { return };
        self.own(formula.nodes());
        for node in formula.nodes() {
            match node {
                Node::ByFloor { values, .. } | Node::ByFloors(values) => self.shared(&**values),
                Node::ByTurn { values, .. } => self.shared(&**values),
                _ => false,
            };
        }
    }
}

impl Unit {
    /// What it alone points to.
    pub fn bytes_beside(&self) -> usize {
        let mut tally = Tally::default();
        tally.own(&*self.name);
        tally.own(&self.forbidden[..]);
        tally.own(&self.texts[..]);
        self.texts.iter().flat_map(|(name, text)| [name, text]).for_each(|text| tally.own(&**text));
        self.footprint.iter().for_each(|footprint| tally.own(&**footprint));
        tally.bytes
    }
}

impl Plant {
    /// With the views that checking it has made.
    pub fn weigh(&self) -> usize {
        let (mut tally, problem) = (Tally::default(), &self.problem);
        tally.own(&self.units[..]);
        for (index, unit) in self.units.iter().enumerate() {
            tally.bytes += unit.bytes_beside();
            for nozzle in unit.inlet.iter().chain(&unit.outlet) {
                tally.shared(&**nozzle);
            }
            tally.shared(&*problem.unit_costs()[index]);
            for way in Orientation::ALL.into_iter().filter(|_| self.may_turn(index)) {
                tally.shared(&**problem.pose_costs(index, way));
            }
        }
        for positions in [&self.positions, &self.landmarks] {
            tally.own(&positions[..]);
            positions.iter().for_each(|position| tally.own(&*position.name));
        }
        tally.own(&self.links[..]);
        for link in &self.links {
            link.label.iter().for_each(|label| _ = tally.shared(&**label));
            link.ends.iter().flatten().for_each(|end| _ = tally.shared(&**end));
            if let Via::Varying(term) = &link.via
                && tally.shared(&**term)
            {
                tally.term(term);
            }
        }
        tally.own(&self.restrictions[..]);
        for restriction in &self.restrictions {
            tally.shared(&*restriction.rule.positions);
        }
        tally.own(&self.areas[..]);
        for area in &self.areas {
            tally.own(&*area.name);
            tally.region(&area.region);
        }
        tally.own(&self.clearances[..]);
        tally.own(&self.setbacks[..]);
        tally.own(&self.unit_terms[..]);
        tally.own(&self.shape.order[..]);
        tally.bytes +=
            self.paths.iter().map(|path| path.network.bytes() + size_of_val(&path.legs[..])).sum::<usize>();
        if let Some(Metric::Table(cells)) = &self.metric {
            tally.bytes += cells.bytes();
        }

        tally.own(problem.units());
        tally.own(problem.unit_costs());
        tally.own(&*problem.site().points);
        tally.bytes += problem.positions().lattice.as_ref().map_or(0, |lattice| lattice.bytes());
        tally.own(problem.terms());
        problem.terms().iter().for_each(|term| tally.term(term));
        tally.own(problem.rules());
        for rule in problem.rules() {
            match rule {
                Rule::Capacities(capacities) => tally.own(&**capacities),
                Rule::Clearances(rule) => {
                    tally.bytes += PAIR_BYTES * (rule.pairs.len() + rule.pairs_in_plan.len())
                }
                Rule::Obstacles(rule) => {
                    tally.own(&rule.all[..]);
                    rule.all.iter().for_each(|obstacle| tally.region(&obstacle.region));
                    tally.bytes += PAIR_BYTES * (rule.setbacks.len() + rule.setbacks_in_plan.len());
                }
                _ => {}
            }
        }
        tally.bytes
    }
}
