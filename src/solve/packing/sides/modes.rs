//! What must be chosen for a unit besides its x and y, and what each choice rules out.

use std::collections::BTreeSet;

use num_integer::Integer;

use super::frame::{Frame, Layer};
use super::tables::CostTables;
use crate::geometry::{Level, Orientation, Rect};
use crate::problem::Pose;
use crate::solve::packing::facings::Facing;
use crate::solve::packing::floors::Stand;
use crate::solve::packing::plot::Plot;
use crate::solve::packing::whole::TALLIES;

/// On a floor that is at most this many of its own steps across, a step is too long to leave for later.
const FEW_STRIDES: i64 = 16;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::solve::packing) struct Mode {
    pub orientation: Orientation,
    pub layer: Layer,
    pub level: Level,
    /// The unit stands within these crossings, a whole number of strides from their corners. A stride is 1 unless floors
    /// have different steps, and 0 if there is only one crossing.
    pub area: Rect<i64>,
    pub stride: i64,
    /// For each tally that is kept, 1 if the unit has moved. A mode that is at a home has no other place.
    pub moves: [usize; TALLIES],
}

/// On floors, they are in the order of the unit's stands.
pub(super) fn modes(plot: &Plot, frame: &Frame, unit: usize) -> Vec<Mode> {
    let moves = |pose: Pose| plot.whole.as_ref().map_or([0; TALLIES], |whole| whole.moves(unit, pose));
    if let Some(floors) = &plot.floors {
        let mode = |stand: &Stand| Mode {
            orientation: stand.orientation,
            layer: frame.layer(stand.pose(stand.area.low)),
            level: stand.level,
            area: Rect { low: frame.crossing_at(stand.area.low), high: frame.crossing_at(stand.area.high) },
            stride: if stand.area.low == stand.area.high { 0 } else { stand.step / floors.step },
            moves: moves(stand.sample()),
        };
        return floors.stands[unit].iter().map(mode).collect();
    }
    let (mut modes, mut last) = (BTreeSet::new(), None);
    // With one layer, any pose of a facing tells all.
    let enough =
        if plot.instance.lattice().is_some_and(|lattice| lattice.layers.len() == 1 && lattice.is_even()) {
            1
        } else {
            usize::MAX
        };
    let poses = plot.facings[unit].iter().flat_map(|Facing { orientation, places }| {
        places.positions.iter().take(enough).map(|&position| Pose::new(position, *orientation))
    });
    let homes = Vec::from_iter(homes(plot, unit));
    for (pose, is_home) in homes.iter().map(|&home| (home, true)).chain(poses.map(|pose| (pose, false))) {
        let (layer, level) = (
            frame.layer(pose),
            plot.site.points[pose.position].map_or(Level::default(), |point| point.level),
        );
        let (area, sample) = match is_home || layer.stray.is_some() {
            true => (Rect::at(frame.crossing(pose)), pose),
            false => (frame.all_crossings(), Pose::elsewhere(pose.position, pose.orientation)),
        };
        let mode = Mode {
            orientation: pose.orientation,
            layer,
            level,
            area,
            stride: i64::from(!is_home && layer.stray.is_none()),
            moves: moves(sample),
        };
        if last.replace(mode) != Some(mode) {
            modes.insert(mode);
        }
    }
    modes.into_iter().collect()
}

/// Those that a unit may have.
pub(super) fn homes<'a>(plot: &'a Plot, unit: usize) -> impl Iterator<Item = Pose> + 'a {
    (0..TALLIES).flat_map(move |tally| plot.homes(unit, tally))
}

/// A hole, with all that lies between it and the nearest points that are whole strides from `through`.
#[inline]
fn widened(hole: Rect<i64>, through: [i64; 2], stride: i64) -> Rect<i64> {
    if stride < 2 || hole.is_empty() {
        return hole;
    }
    let Rect { low, high } = hole.in_steps(through, [stride; 2]);
    Rect { low: low.map(|low| (low - 1) * stride + 1), high: high.map(|high| (high + 1) * stride - 1) }
        .shifted(through)
}

impl CostTables<'_> {
    /// On a grid, `None` if the unit may not stand there.
    pub(in crate::solve::packing) fn pose(
        &self,
        unit: usize,
        mode: usize,
        crossing: [i64; 2],
    ) -> Option<Pose> {
        let Mode { orientation, layer, stride, .. } = self.modes[unit][mode];
        if self.plot.floors.is_some() {
            return Some(Pose {
                position: layer.number,
                at: self.frame.point(layer.shift, crossing),
                orientation,
            });
        }
        Some(Pose::new(self.frame.position(layer, crossing)?, orientation)).filter(|&pose| {
            self.plot.allows(unit, pose) && (stride == 0 || !self.homes[unit].contains(&pose))
        })
    }

    pub(super) fn mode_of(&self, unit: usize, pose: Pose) -> Option<usize> {
        let (layer, crossing, modes) = (self.frame.layer(pose), self.frame.crossing(pose), &self.modes[unit]);
        let holds = |&mode: &usize| {
            (modes[mode].orientation, modes[mode].layer) == (pose.orientation, layer)
                && modes[mode].area.holds(crossing)
        };
        (0..modes.len()).filter(holds).min_by_key(|&mode| modes[mode].stride)
    }

    /// The offsets, in steps, at which the second unit may not stand from the first: where the footprints are too close,
    /// then where access strips are blocked. Each may be empty.
    #[inline]
    pub(in crate::solve::packing) fn no_fit(
        &self,
        units @ [a, b]: [usize; 2],
        modes: [usize; 2],
    ) -> [Rect<i64>; 3] {
        let Some(known) = self.no_fits.get(a * self.modes.len() + b) else {
            return self.no_fit_in_steps(units, modes);
        };
        let count = self.modes[b].len();
        let all = || {
            (0..self.modes[a].len() * count)
                .map(|pair| self.no_fit_in_steps(units, [pair / count, pair % count]))
                .collect()
        };
        known.get_or_init(all)[modes[0] * count + modes[1]]
    }

    fn no_fit_in_steps(&self, units: [usize; 2], modes: [usize; 2]) -> [Rect<i64>; 3] {
        let [a, b] = [0, 1].map(|end| &self.modes[units[end]][modes[end]]);
        let no_fit = self.plot.no_fit_on(units, [a.orientation, b.orientation], [a.level, b.level]);
        let shift = [0, 1].map(|axis| b.layer.shift[axis] - a.layer.shift[axis]);
        [no_fit.core, no_fit.strips[0], no_fit.strips[1]].map(|ticks| {
            if ticks.is_empty() {
                return ticks;
            }
            let steps = if self.frame.step == [1; 2] && shift == [0; 2] {
                ticks
            } else {
                ticks.in_steps(shift, self.frame.step)
            };
            if a.stride.max(b.stride) < 2 {
                steps
            } else {
                widened(steps, a.area.offsets_to(Rect::at(b.area.low)).high, a.stride.gcd(&b.stride))
            }
        })
    }

    /// Whether anything but its area and the other units keeps a unit from a crossing.
    pub(super) fn is_obstructed(&self, unit: usize, mode: usize) -> bool {
        let stand = self.plot.floors.as_ref().map(|floors| &floors.stands[unit][mode]);
        let is_wide = self.modes[unit][mode].stride > i64::from(self.homes[unit].is_empty());
        stand.is_some_and(|stand| !stand.keepouts.is_empty() || is_wide)
    }

    /// On floors, if a unit may not stand at a crossing, some crossings round it at which it may not either. Unless it
    /// is to be `exact`, what takes many branches to settle and changes little passes.
    pub(in crate::solve::packing) fn obstruction(
        &self,
        unit: usize,
        mode: usize,
        crossing: [i64; 2],
        exact: bool,
    ) -> Option<Rect<i64>> {
        let (stand, Mode { layer, area, stride, .. }) =
            (&self.plot.floors.as_ref()?.stands[unit][mode], self.modes[unit][mode]);
        let centre = self.frame.point(layer.shift, crossing);
        let is_coarse = (area.high[0] - area.low[0]).max(area.high[1] - area.low[1]) <= FEW_STRIDES * stride;
        let is_home = stride > 0 && self.homes[unit].contains(&stand.pose(centre));
        let hole = stand
            .keepouts
            .block_at(centre)
            .or(is_home.then_some(Rect::at(centre)))
            .or_else(|| stand.keepouts.hole_at(centre, stand.area, self.frame.step[0], exact));
        let hole = hole
            .map(|hole| hole.in_steps(self.frame.point(layer.shift, [0; 2]), self.frame.step))
            .or_else(|| {
                let axis = (0..2).find(|&axis| {
                    (exact || is_coarse) && stride > 1 && (crossing[axis] - area.low[axis]) % stride != 0
                })?;
                let mut line = area;
                (line.low[axis], line.high[axis]) = (crossing[axis], crossing[axis]);
                Some(line)
            });
        hole.map(|hole| widened(hole, area.low, stride))
    }
}
