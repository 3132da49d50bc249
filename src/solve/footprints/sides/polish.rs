//! Large-neighbourhood search: a few units are freed and placed again exactly. The others keep their sides of each
//! other but may slide, so the rest of a line follows where a stretch of it is laid out anew.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::atlas::{Atlas, Term};
use super::plan::{Hold, Plan};
use super::search::{Goal, Path, search};
use super::windows::Windows;
use crate::problem::Cost;
use crate::solve::budget::footprints::polish as budget;
use crate::solve::control::Control;
use crate::solve::footprints::meter::Meter;
use crate::solve::footprints::plot::{Draft, Pose, placement};
use crate::solve::work::Work;

/// Improves layouts, with what some windows have proved so far.
pub(in crate::solve) struct Polisher<'a> {
    atlas: &'a Atlas<'a>,
    /// The least excess of each stretch, by its first term and its length.
    bounds: Vec<Vec<Cost>>,
}

impl<'a> Polisher<'a> {
    /// `None` if the plant is too large to be searched as a whole, or its patches are still to be made.
    pub fn new(windows: &Windows<'a>) -> Option<Self> {
        let (atlas, count) = (windows.atlas, windows.atlas.line.len());
        let bounds = || (0..count).map(|first| windows.excess_before(first..count)).collect();
        (windows.is_charted()
            && atlas.plot.unit_count() <= budget::MOST_UNITS
            && (1..=budget::MOST_TERMS).contains(&count))
        .then(|| Self { atlas, bounds: bounds() })
    }

    pub fn polish(&self, mut draft: Draft, seed: u64, work: Work, control: &Control) -> Draft {
        let (atlas, random) = (self.atlas, &mut Xoshiro256PlusPlus::seed_from_u64(seed));
        let (instance, count) = (atlas.plot.instance, atlas.plot.unit_count());
        let (mut meter, mut size) = (Meter::new(control, work), 1);
        let planning = Work((20 * count * (count + atlas.line.len())) as f64);
        while meter.spend(planning).is_ok() {
            let holds = self.holds(&draft.poses, size, random);
            let plan = Plan::holding(atlas, &holds, |range| self.bounds[range.start][range.len()]);
            let layout = draft.placement();
            let excess: Cost = atlas.line.iter().map(|&term| atlas.excess(term, &layout)).sum();
            let goal = Goal { cutoff: excess, lower: 0, tolerance: excess / budget::TOLERANCE_PARTS };
            let allowance = (planning * budget::SEARCH_PER_PLAN).max(budget::LEAST_SEARCH).min(work);
            let searched = search(atlas, &plan, goal, vec![Path::new()], allowance, control);
            // The size settles where about half of the searches finish.
            size = if searched.open.is_empty() { (size + 1).min(count) } else { (size - 1).max(1) };
            meter.spent += searched.spent;
            if let Some(poses) = searched.layout {
                let layout = placement(&poses);
                if instance.cost(&layout) < draft.cost
                    && instance.spare(&layout).iter().all(|&spare| spare >= 0)
                {
                    draft = Draft { cost: instance.cost(&layout), poses };
                }
            }
        }
        draft
    }

    /// Holds all but about `size` units: those of a stretch of the line, and perhaps others that stand near it.
    fn holds(&self, poses: &[Pose], size: usize, random: &mut Xoshiro256PlusPlus) -> Vec<Option<Hold>> {
        let Atlas { frame, line, attitudes, .. } = self.atlas;
        let (linked, mut free) = (random.random_range(1..=3 * size).min(size), Vec::new());
        let (first, backwards) = (random.random_range(0..line.len()), random.random_bool(0.5));
        for step in 0..line.len() {
            let units =
                match line[(if backwards { first + line.len() - step } else { first + step }) % line.len()] {
                    Term::Unit(unit) => [unit; 2],
                    Term::Edge(edge) => self.atlas.ends(edge),
                };
            for unit in units {
                if free.len() < linked && !free.contains(&unit) {
                    free.push(unit);
                }
            }
        }
        let middle = frame.crossing(poses[free[free.len() / 2]].at());
        let mut others: Vec<usize> = (0..poses.len()).filter(|unit| !free.contains(unit)).collect();
        others.sort_by_cached_key(|&unit| {
            let [x, y] = frame.crossing(poses[unit].at());
            ((x - middle[0]).abs() + (y - middle[1]).abs()) * random.random_range(2..6)
        });
        let mut holds = vec![None; poses.len()];
        for unit in others.into_iter().skip(size - free.len()) {
            let (pose, layer) = (poses[unit], frame.layer(poses[unit].at()));
            let attitude =
                attitudes[unit].iter().position(|own| (own.turned, own.layer) == (pose.turned, layer));
            holds[unit] = attitude.map(|attitude| Hold { attitude, crossing: frame.crossing(pose.at()) });
        }
        holds
    }
}
