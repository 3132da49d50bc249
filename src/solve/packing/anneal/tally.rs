//! What the terms and rules of the whole layout come to, as annealing changes it.

use super::landscape::Landscape;
use super::walk::Move;
use crate::geometry::Side;
use crate::problem::formula::Measure;
use crate::problem::{Cost, FORBIDDEN, Measures, Pose};
use crate::solve::driver::Work;
use crate::solve::packing::whole::{TALLIES, Whole};

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    /// Only those that are read are kept up to date.
    measures: Measures,
    pub moves: [usize; TALLIES],
    /// At its dearest if it is forbidden.
    pub cost: Cost,
    pub faults: f32,
}

impl Tally {
    pub fn of(landscape: &Landscape, poses: &[Pose]) -> Self {
        let Some(whole) = &landscape.plot.whole else { return Self::default() };
        let count = |tally: usize| (0..poses.len()).map(|unit| whole.moves(unit, poses[unit])[tally]).sum();
        let measures = landscape.plot.instance.problem.measures(poses.iter().copied().enumerate());
        Self::priced(landscape, whole, measures, std::array::from_fn(count))
    }

    /// `tried` has the poses after the change. `None` if it takes more moves than may be allowed.
    #[inline]
    pub fn after(
        &self,
        landscape: &Landscape,
        change: &Move,
        [poses, tried]: [&[Pose]; 2],
        work: &mut Work,
    ) -> Option<Self> {
        let Some(whole) = &landscape.plot.whole else { return Some(*self) };
        let (site, moves, mut measures) =
            (landscape.plot.site, self.moves_after(whole, change, poses), self.measures);
        (0..TALLIES)
            .all(|tally| moves[tally] <= whole.most_moves[tally].unwrap_or(0).max(self.moves[tally]))
            .then_some(())?;
        let reads_top = landscape.raster.levels > 1 && whole.reads(Measure::Top);
        for &(unit, pose) in change.iter().filter(|_| landscape.reads_outline || reads_top) {
            let (old, new) = (site.point(poses[unit])?, site.point(pose)?);
            let left = site.outline(unit, old.at, poses[unit].orientation);
            if Side::ALL.into_iter().any(|side| left.side(side) == self.measures.outline.side(side))
                || (reads_top && new.level < old.level)
            {
                *work += Work(10.0 * tried.len() as f64);
                measures = landscape.plot.instance.problem.measures(tried.iter().copied().enumerate());
                break;
            }
            *work += Work(20.0);
            measures.outline = measures.outline.union(site.outline(unit, new.at, pose.orientation));
            measures.top = measures.top.max(new.level);
        }
        if (moves, measures.outline, measures.top) == (self.moves, self.measures.outline, self.measures.top) {
            return Some(*self);
        }
        *work += Work(60.0);
        Some(Self::priced(landscape, whole, measures, moves))
    }

    #[inline]
    pub fn moves_after(&self, whole: &Whole, change: &Move, poses: &[Pose]) -> [usize; TALLIES] {
        let counted = change.iter().filter(|_| whole.most_moves != [None; TALLIES]);
        counted.fold(self.moves, |moves, &(unit, pose)| {
            let (old, new) = (whole.moves(unit, poses[unit]), whole.moves(unit, pose));
            std::array::from_fn(|tally| moves[tally] + new[tally] - old[tally])
        })
    }

    fn priced(landscape: &Landscape, whole: &Whole, measures: Measures, moves: [usize; TALLIES]) -> Self {
        let measures = Measures { moves: moves[0], ..measures };
        let excess: usize =
            (0..TALLIES).map(|tally| moves[tally].saturating_sub(whole.most_moves[tally].unwrap_or(0))).sum();
        let faults = excess as f32 * landscape.breach();
        match whole.estimate(&measures) {
            FORBIDDEN => {
                // Most rules on the box want it smaller.
                let size = |axis: usize| {
                    landscape.raster.length(measures.outline.high[axis] - measures.outline.low[axis]).round()
                };
                let size = if landscape.reads_outline && whole.of_moves(moves[0]) != FORBIDDEN {
                    size(0) + size(1)
                } else {
                    0.0
                };
                Self { measures, moves, cost: whole.most, faults: faults + landscape.breach() + size }
            }
            cost => Self { measures, moves, cost, faults },
        }
    }
}
