//! The recurrence of a chain or band, over only the states that can matter.
//!
//! A pass places the units in order. A *state* is the positions of the last n, and its *score* is its cost so far plus
//! the least that its links to the units ahead can cost. Each layer keeps the states that score below a threshold.
//!
//! A beam forgets the others. A bounding pass merges them into one *fresh* state, which costs the threshold and has
//! no links ahead, so no layout costs more in the pass than it really does. That is a relaxed decision diagram, and its
//! result is a lower bound whatever the thresholds are. It is the optimum if each threshold is the optimum less that of
//! the units still to come, as in Russian doll search. A beam from the other end estimates all of those at once.

mod band;
mod expand;
mod layer;
mod row;
#[cfg(test)]
mod tests;
mod trail;
mod widths;

use self::band::{Band, Code, Course, Excess, NEVER};
use self::expand::Child;
use self::layer::Layer;
use self::trail::Trail;
pub(crate) use self::widths::SparseProgramme;
use crate::problem::Cost;
use crate::solve::driver::{Control, Stopped, Work};
use crate::solve::instance::Placement;

struct Sparse<'a> {
    band: Band<'a>,
    /// For each stage and the end, the least known cost of the units from there on, by themselves.
    suffixes: Vec<Excess>,
    /// Paths that a beam lost and a bounding pass found, last unit first. Later beams keep them, to build on.
    rescued: Vec<Vec<(Code, Excess)>>,
    pub work: Work,
}

struct Bounded {
    pub bound: Cost,
    pub placement: Option<Placement>,
    /// The share of the layers that were cut down to the width.
    pub cut: f64,
}

impl<'a> Sparse<'a> {
    /// `cutoff` is the total to beat.
    pub fn new(band: Band<'a>, cutoff: Cost) -> Self {
        let mut suffixes = vec![band.excess_of(cutoff); band.len()];
        suffixes.push(0);
        Self { band, suffixes, rescued: Vec::new(), work: Work::ZERO }
    }

    /// A beam from the last unit to the first. The wider it is, the better the thresholds of later passes.
    pub fn beam(&mut self, width: usize, control: &Control) -> Result<Option<Placement>, Stopped> {
        let (course, mut layer, mut trail) = (Course::backward(&self.band), Layer::first(), Trail::default());
        let mut rescued: Vec<_> = self.rescued.iter().map(|path| (path, 0)).collect();
        for stage in 0..self.band.len() {
            let suffix = &mut self.suffixes[self.band.len() - 1 - stage];
            let next = layer.expand(course, stage, NEVER, Some(suffix), width, control)?;
            self.work += next.work;
            rescued.retain(|(path, _)| stage < path.len());
            let follow = |(path, key): &mut (&Vec<_>, u64)| {
                let child = layer.child(&self.band, *key, path[stage]);
                *key = child.key;
                child
            };
            let kept: Vec<_> = rescued.iter_mut().map(follow).collect();
            layer = next.into_layer(layer, kept, &mut trail);
        }
        Ok(layer.cheapest().and_then(|(index, _)| {
            let mut codes = trail.path(index);
            codes.reverse();
            self.band.placement(&codes)
        }))
    }

    /// A bounding pass that keeps at most `width` states in a layer.
    pub fn bound(&mut self, width: usize, control: &Control) -> Result<Bounded, Stopped> {
        let (course, mut layer, mut trail) = (Course::forward(&self.band), Layer::first(), Trail::default());
        // With 1 to spare, a path through all units beats a fresh one that is otherwise as cheap.
        let (mut threshold, mut cut): (Excess, _) = (1, 0);
        for stage in 0..self.band.len() {
            let aim = threshold + self.suffixes[stage].saturating_sub(self.suffixes[stage + 1]);
            let next = layer.expand(course, stage, aim, None, width, control)?;
            self.work += next.work;
            threshold = next.threshold;
            cut += usize::from(threshold < aim);
            layer = next.into_layer(layer, [Child::fresh(threshold)], &mut trail);
        }
        let (index, least) = layer.cheapest().expect("the fresh state is there");
        // A path that beats the threshold is a cheaper way to place the units from where it was last fresh.
        let codes = trail.path(index);
        let path: Vec<_> = codes.iter().rev().copied().zip(self.band.steps_back(&codes)).collect();
        let (mut cost, mut is_news) = (0, false);
        for (known, (_, step)) in self.suffixes.iter_mut().rev().skip(1).zip(&path) {
            cost += step;
            (*known, is_news) = (cost.min(*known), is_news || cost < *known);
        }
        self.rescued.extend(is_news.then_some(path));
        Ok(Bounded {
            bound: self.band.total_of(least),
            placement: self.band.placement(&codes),
            cut: cut as f64 / self.band.len() as f64,
        })
    }
}
