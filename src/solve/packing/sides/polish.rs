//! Large-neighbourhood search: a few units are freed and placed again exactly. The others keep their sides of each
//! other but may slide, so the rest of a line follows where a stretch of it is laid out anew.

use rand::RngExt;

use super::plan::{Hold, Plan};
use super::search::{Goal, SideTree};
use super::tables::CostTables;
use super::windows::{MOST_TERMS, Windows};
use crate::problem::{Cost, Pose, positions_of};
use crate::solve::driver::{Control, Meter, Random, Work, seeded};
use crate::solve::packing::plot::Draft;

/// One search takes this many times the work of planning it, and at least so much. Many short ones do better than a few
/// long ones.
const SEARCH_PER_PLAN: f64 = 20.0;
const LEAST_SEARCH: Work = Work(1e6);
/// An envelope is split at once if it is too cheap by one part in this many of the layout's excess.
pub(super) const TOLERANCE_PARTS: i64 = 50;
/// On floors, a gain of less than one part in this many is not searched for.
pub(super) const SLACK_PARTS: i64 = 5000;
/// Every node looks at the whole plant, so on a larger one annealing does more in the time.
const MOST_UNITS: usize = 150;

/// Improves layouts, with what some windows have proved so far.
pub(crate) struct Polisher<'a> {
    tables: &'a CostTables<'a>,
    /// The least excess of each stretch, by its first term and its length.
    bounds: Vec<Vec<Cost>>,
}

impl<'a> Polisher<'a> {
    /// `None` if the plant is too large to be searched as a whole, or its envelopes are still to be made.
    pub(super) fn new(windows: &Windows<'a>) -> Option<Self> {
        let (tables, count) = (windows.tables, windows.tables.line.len());
        let bounds = || (0..count).map(|first| windows.excess_before(first..count)).collect();
        (windows.is_prepared() && tables.plot.unit_count() <= MOST_UNITS && (1..=MOST_TERMS).contains(&count))
            .then(|| Self { tables, bounds: bounds() })
    }

    pub(in crate::solve::packing) fn polish(
        &self,
        mut draft: Draft,
        seed: u64,
        work: Work,
        control: &Control,
    ) -> Draft {
        let (tables, random) = (self.tables, &mut seeded(seed));
        let (instance, count) = (tables.plot.instance, tables.plot.unit_count());
        let (mut meter, mut size) = (Meter::new(control, work), 1);
        let planning = Work((20 * count * (count + tables.line.len())) as f64);
        while meter.spend(planning).is_ok() {
            let holds = self.holds(&draft.poses, size, random);
            let plan = Plan::holding(tables, &holds, |range| self.bounds[range.start][range.len()]);

            let excess = tables.total_excess(&draft.poses);
            let goal = Goal {
                cutoff: excess,
                lower: 0,
                tolerance: excess / TOLERANCE_PARTS,
                slack: Some(excess / SLACK_PARTS),
            };
            let mut own = Meter::new(control, (planning * SEARCH_PER_PLAN).max(LEAST_SEARCH).min(work));
            let (found, has_ended) = SideTree { tables, plan: &plan, goal, control }.dive(&mut own);
            meter.spent += own.spent;
            // The size settles where about half of the searches finish.
            size = if has_ended { (size + 1).min(count) } else { (size - 1).max(1) };
            let fits =
                |found: &Draft| instance.spare(&positions_of(&found.poses)).iter().all(|&spare| spare >= 0);
            draft = found.filter(|found| found.cost < draft.cost && fits(found)).unwrap_or(draft);
        }
        draft
    }

    /// Holds all but about `size` units: those of a stretch of the line, and perhaps others that stand near it.
    fn holds(&self, poses: &[Pose], size: usize, random: &mut Random) -> Vec<Option<Hold>> {
        let CostTables { frame, line, .. } = self.tables;
        let (linked, mut free) = (random.random_range(1..=3 * size).min(size), Vec::new());
        let (first, backwards) = (random.random_range(0..line.len()), random.random_bool(0.5));
        for step in 0..line.len() {
            let units = self
                .tables
                .units(line[(if backwards { first + line.len() - step } else { first + step }) % line.len()]);
            for unit in units {
                if free.len() < linked && !free.contains(&unit) {
                    free.push(unit);
                }
            }
        }
        let middle = frame.crossing(poses[free[free.len() / 2]]);
        let mut others: Vec<usize> = (0..poses.len()).filter(|unit| !free.contains(unit)).collect();
        others.sort_by_cached_key(|&unit| {
            let [x, y] = frame.crossing(poses[unit]);
            ((x - middle[0]).abs() + (y - middle[1]).abs()).saturating_mul(random.random_range(2..6))
        });
        let mut holds = vec![None; poses.len()];
        for unit in others.into_iter().skip(size - free.len()) {
            holds[unit] = Hold::of(self.tables, unit, poses[unit]);
        }
        holds
    }
}
