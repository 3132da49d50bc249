use std::sync::OnceLock;

use super::Scale;
use crate::base::audit;
use crate::base::number::Rounding;
use crate::geometry::Orientation;
use crate::problem::formula::{Node, Program, Quick};
use crate::problem::{Cost, Existing, FORBIDDEN, Formula, Pose};

/// All formulas of a unit, or of two, added up and at the searches' scale.
pub(in crate::solve::packing) struct FormulaCosts {
    pub formula: Formula,
    pub places: u32,
    /// No layout has less for it, and none is counted as having more.
    pub least: Cost,
    pub most: Cost,
    /// Whether it may really be above `most`.
    pub is_capped: bool,
    /// Estimates are held above this, so that their sums fit.
    lowest: Cost,
    factor: f64,
    /// By the floor and the orientation of each end and whether it stays, as far as it reads them.
    estimates: Vec<OnceLock<Estimate>>,
    strides: [[usize; 3]; 2],
    existing: [Option<Existing>; 2],
}

enum Estimate {
    Quick(Quick),
    Program(Program),
}

/// What a copy of a formula takes from the heap.
pub(super) fn bytes_of(formula: &Formula) -> usize {
    let by_floors =
        |node: &Node| if let Node::ByFloors(values) = node { size_of_val(&values[..]) } else { 0 };
    size_of_val(formula.nodes()) + formula.nodes().iter().map(by_floors).sum::<usize>()
}

impl FormulaCosts {
    pub fn new(formula: Formula, scale: &Scale) -> Self {
        let mut count = 1;
        let mut stride = |is_read: bool, choices: usize| {
            let stride = if is_read { count } else { 0 };
            count = count.max(stride * choices);
            stride
        };
        let strides = [0, 1].map(|end| {
            [
                stride(formula.reads_floor(end), formula.floor_count()),
                stride(formula.reads_turn(end), Orientation::ALL.len()),
                stride(formula.existing(end).is_some(), 2),
            ]
        });
        let [least, most] = scale.range(formula.range());
        Self {
            is_capped: formula.range()[1] * scale.factor() > most as f64,
            existing: [0, 1].map(|end| formula.existing(end).cloned()),
            formula,
            places: scale.places,
            least,
            most,
            lowest: least.max(-scale.largest()),
            factor: scale.factor(),
            estimates: (0..count).map(|_| OnceLock::new()).collect(),
            strides,
        }
    }

    /// With all of its estimates.
    pub fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.estimates.len() * (size_of::<OnceLock<Estimate>>() + size_of_val(self.formula.nodes()))
    }

    /// An estimate, but `FORBIDDEN` exactly where the poses are.
    #[inline]
    pub fn at(&self, poses: [Pose; 2]) -> Cost {
        audit::touch(2);
        let index = |end: usize| {
            poses[end].position * self.strides[end][0]
                + poses[end].orientation as usize * self.strides[end][1]
                + self.existing[end]
                    .as_ref()
                    .map_or(0, |home| usize::from(home.is_kept_by(poses[end])) * self.strides[end][2])
        };
        let cost = match self.estimates[index(0) + index(1)].get_or_init(|| self.estimate(poses)) {
            Estimate::Quick(quick) => quick.at([poses[0].at, poses[1].at]),
            Estimate::Program(program) => match self.formula.estimate(program, poses) {
                Some(cost) => cost * self.factor,
                None => return FORBIDDEN,
            },
        };
        (cost as Cost).clamp(self.lowest, self.most)
    }

    fn estimate(&self, poses: [Pose; 2]) -> Estimate {
        audit::touch(500);
        let cell = self.formula.everywhere(poses);
        let enclosure = self.formula.enclose(poses, &cell).filter(|enclosure| !enclosure.may_forbid);
        let quick = enclosure.and_then(|enclosure| Quick::of(&enclosure.sum, &cell, self.factor));
        quick.map_or_else(|| Estimate::Program(self.formula.program(poses)), Estimate::Quick)
    }

    /// About the nanoseconds that `at` takes.
    pub fn effort(&self) -> usize {
        match self.estimate([Pose::elsewhere(0, Orientation::Unturned); 2]) {
            Estimate::Quick(_) => 8,
            Estimate::Program(program) => program.effort(),
        }
    }

    /// Its cost, if that is the same in all of some poses' floors and orientations.
    pub fn level_cost(&self, poses: impl Iterator<Item = Pose>) -> Option<Cost> {
        let mut costs = poses.map(|pose| {
            let enclosure = self.formula.enclose([pose; 2], &self.formula.everywhere([pose; 2]))?;
            (enclosure.reads() == 0 && enclosure.sum.rest.is_none() && !enclosure.may_forbid)
                .then_some(enclosure.sum.constant)
        });
        let first = costs.next()??;
        let (cost, _) = first.scaled(self.places, Rounding::Down)?;
        costs.all(|cost| cost.as_ref() == Some(&first)).then_some(cost.min(self.most.into()) as Cost)
    }
}
