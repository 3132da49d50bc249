//! A formula on floors as a table, which is never filled in.

use num_integer::Integer;

use super::envelope::{Envelope, Extent};
use super::frame::Frame;
use super::minorant::Minorant;
use super::modes::Mode;
use super::symmetry::Symmetries;
use crate::base::audit;
use crate::geometry::Rect;
use crate::problem::formula::{Approaches, Bend, Cell, tightened};
use crate::problem::{Cost, FORBIDDEN, Pose};
use crate::solve::packing::floors::FormulaCosts;

/// A formula with the modes of its units chosen.
pub(super) struct FormulaTable<'a> {
    pub costs: &'a FormulaCosts,
    pub frame: &'a Frame<'a>,
    pub modes: [Mode; 2],
    pub is_edge: bool,
    pub multiplier: [Cost; 2],
}

impl FormulaTable<'_> {
    fn poses(&self, at: [[i64; 2]; 2]) -> [Pose; 2] {
        [0, 1].map(|end| Pose {
            position: self.modes[end].layer.number,
            at: at[end],
            orientation: self.modes[end].orientation,
        })
    }

    /// Poses that stand for all of the modes', but for x and y.
    fn samples(&self) -> [Pose; 2] {
        self.modes.map(|mode| match mode.stride {
            0 => Pose {
                position: mode.layer.number,
                at: self.frame.point(mode.layer.shift, mode.area.low),
                orientation: mode.orientation,
            },
            _ => Pose::elsewhere(mode.layer.number, mode.orientation),
        })
    }

    fn minorant(&self) -> Minorant {
        let (&FormulaCosts { places, least, most, is_capped, .. }, &Self { is_edge, multiplier, .. }) =
            (self.costs, self);
        let [a, b] = self.modes.map(|mode| self.frame.point(mode.layer.shift, [0; 2]));
        let origins = [a, b, [b[0] - a[0], b[1] - a[1]]];
        Minorant { places, least, most, is_capped, origins, step: self.frame.step, is_edge, multiplier }
    }

    fn cell(&self, parts: [Option<Rect<i64>>; 3]) -> Cell {
        self.minorant().cell(self.costs.formula.everywhere(self.samples()), parts)
    }

    /// A bound on all of the table, with no multiplier, from how near to a path each end can come. `None` if it reads no path.
    pub fn least_by_approaches(&self, approach: &Approaches) -> Option<Cost> {
        let mut cell = self.cell([Some(self.modes[0].area), Some(self.modes[1].area), None]);
        cell.rects[2] = cell.rects[0].offsets_to(cell.rects[1]);
        let least = self.costs.formula.least_by_approaches(self.samples(), &cell, approach)?;
        Some(self.minorant().below(least))
    }

    pub fn cost(&self, cell: [i64; 2], ends: [[i64; 2]; 2]) -> Cost {
        let (origins, formula) = (self.minorant().origins, &self.costs.formula);
        let ticks = |part: usize, steps: [i64; 2]| {
            [0, 1].map(|axis| origins[part][axis] + steps[axis] * self.frame.step[0])
        };
        let is_on_the_floors =
            || (0..2).all(|at| self.modes[at].area.holds(ends[at]) && ends[1][at] - ends[0][at] == cell[at]);
        let at = match self.is_edge {
            false => [ticks(0, cell); 2],
            true if !formula.is_by_offset() || is_on_the_floors() => [ticks(0, ends[0]), ticks(1, ends[1])],
            // In a window that floats, any two places at this offset do.
            true => {
                let (offset, first) = (ticks(2, cell), ticks(0, self.modes[0].area.low));
                [first, [first[0] + offset[0], first[1] + offset[1]]]
            }
        };
        match self.costs.at(self.poses(at)) {
            FORBIDDEN => FORBIDDEN,
            cost => cost - self.multiplier[0] * cell[0] - self.multiplier[1] * cell[1],
        }
    }

    pub fn symmetries(&self) -> Symmetries {
        let cell = self.cell([None, None, Some(self.frame.all_offsets())]);
        let enclosure = self.costs.formula.enclose(self.samples(), &cell);
        let Some(sum) = enclosure
            .filter(|found| {
                !found.may_forbid && found.sum.rest.is_none() && self.costs.formula.is_by_offset()
            })
            .map(|found| found.sum)
        else {
            return Symmetries::NONE;
        };
        let groups: Vec<&Vec<Bend>> = [&sum.kinks, &sum.squares]
            .into_iter()
            .chain(sum.roots.iter().map(|root| &root.squares))
            .collect();
        let mirrors = [4, 5].map(|variable| {
            sum.slopes()[variable].is_zero()
                && groups.iter().copied().flatten().all(|bend| bend.variable != variable || bend.at.is_zero())
        });
        let is_even = |bends: &&Vec<Bend>| {
            bends.is_empty() || matches!(&bends[..], [a, b] if a.rate == b.rate && a.variable != b.variable)
        };
        Symmetries {
            mirrors,
            diagonal: mirrors == [true; 2]
                && groups.iter().all(is_even)
                && self.frame.size[0] == self.frame.size[1],
        }
    }

    /// `None` if it rules all of the extent out.
    pub fn envelope(&self, mut extent: Extent) -> Option<Envelope> {
        audit::touch(1000);
        // Where floors have different steps, only some crossings are places.
        let ([a, b], on_step) =
            (self.modes, |area: Rect<i64>, through, stride: i64| area.on_step(through, stride.max(1)));
        extent.area = match self.is_edge {
            true => {
                on_step(extent.area, Rect::at(a.area.low).offsets_to(b.area).low, a.stride.gcd(&b.stride))?
            }
            false => on_step(extent.area, a.area.low, a.stride)?,
        };
        if let Some([first, second]) = extent.ends {
            let [first, second] =
                [on_step(first, a.area.low, a.stride)?, on_step(second, b.area.low, b.stride)?];
            let [first, second, area] = tightened([first, second, extent.area])?;
            extent = Extent { area, ends: Some([first, second]) };
        }
        let parts = self.minorant().parts(extent);
        let cell = self.cell(parts);
        let enclosure = self.costs.formula.enclose(self.samples(), &cell)?;
        Some(self.minorant().envelope(enclosure, &cell, parts))
    }
}
