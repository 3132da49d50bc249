//! The states of one stage, and the choice of the next ones.

use rayon::prelude::*;

use super::band::{Band, Code, Course, Excess};
use super::expand::{Child, Offspring, State, expand};
use super::trail::{Step, Trail};
use crate::solve::driver::{Control, Stopped, Work};

/// The parents that one task takes. Fewer would not repay a thread's waking.
const TASK_PARENTS: [usize; 2] = [512, 8192];
/// The tasks between two looks at the width. Fixed, so that threads change nothing.
const BATCH: usize = 32;
/// A layer that could have too many children first gets its threshold from one group in this many.
const SAMPLE_ONE_IN: usize = 16;
const LEAST_SAMPLED: usize = 128;

/// Sorted by key, so states that differ only in their oldest units stand together and no hashing is needed.
pub(super) struct Layer(Vec<State>);

/// The children of a layer, not yet sorted.
pub(super) struct Next {
    batches: Vec<Offspring>,
    /// Every child that is left out scores this or more.
    pub threshold: Excess,
    pub work: Work,
    /// Where a key holds its newest code, and how many that can be.
    newest: usize,
    codes: usize,
    shift: u32,
}

impl Layer {
    pub fn first() -> Self {
        Self(vec![State::default()])
    }

    /// The index and cost of the first of the cheapest states.
    pub fn cheapest(&self) -> Option<(usize, Excess)> {
        self.0.iter().map(|state| state.cost).enumerate().min_by_key(|entry| entry.1)
    }

    /// The child of the state with this key, which must be there, by a code that adds this much.
    pub fn child(&self, band: &Band, key: u64, (code, step): (Code, Excess)) -> Child {
        let parent = self.0.partition_point(|state| state.key < key);
        let key = key >> band.bits | u64::from(code) << (band.bits * (band.n - 1));
        Child { key, cost: self.0[parent].cost + step, parent: parent as u32, ahead: 0 }
    }

    /// Places the unit of `stage`, and keeps the best `width` of the children that score below `threshold`.
    /// `cheapest` is lowered to the cost of any child, kept or not.
    pub fn expand(
        &self,
        course: Course,
        stage: usize,
        threshold: Excess,
        mut cheapest: Option<&mut Excess>,
        width: usize,
        control: &Control,
    ) -> Result<Next, Stopped> {
        let (band, codes, states) = (course.band, course.own(stage).0.len(), &self.0);
        let (newest, shift) = (band.bits * (band.n - 1), band.shift);
        let mut next = Next { batches: Vec::new(), threshold, work: Work::ZERO, newest, codes, shift };
        if states.len() >= LEAST_SAMPLED && states.len() * codes > width {
            let groups = states.chunk_by(|a, b| a.key >> band.bits == b.key >> band.bits);
            let sample =
                Self(groups.skip(SAMPLE_ONE_IN / 2).step_by(SAMPLE_ONE_IN).flatten().copied().collect());
            let share = width.div_ceil(SAMPLE_ONE_IN);
            let mut trial = sample.expand(course, stage, threshold, None, share, control)?;
            if trial.len() > share {
                trial.cut_to(share);
            }
            // Its ties are kept, so that a layer of equals is not emptied.
            (next.threshold, next.work) = (threshold.min(trial.threshold.saturating_add(1)), trial.work);
        }
        let length = (states.len() / BATCH).clamp(TASK_PARENTS[0], TASK_PARENTS[1]);
        let mut start = 0;
        while start < states.len() {
            let mut tasks = Vec::new();
            while tasks.len() < BATCH && start < states.len() {
                let end = states.len().min(start + length);
                let group = states[end - 1].key >> band.bits;
                let end =
                    end + states[end..].iter().take_while(|state| state.key >> band.bits == group).count();
                tasks.push(std::mem::replace(&mut start, end)..end);
            }
            let (threshold, to_beat) = (next.threshold, cheapest.as_deref().copied().unwrap_or(0));
            let task = |range| {
                control.check()?;
                Ok(expand(course, stage, states, range, threshold, to_beat))
            };
            for offspring in tasks.into_par_iter().with_max_len(1).map(task).collect::<Result<Vec<_>, _>>()? {
                if let Some(cheapest) = &mut cheapest {
                    **cheapest = offspring.cheapest.min(**cheapest);
                }
                control.count_relaxations(offspring.rows * codes);
                next.work += offspring.work(band.blocks);
                next.batches.push(offspring);
            }
            if next.len() > width + width / 4 {
                next.cut_to(width);
            }
        }
        Ok(next)
    }
}

impl Next {
    fn len(&self) -> usize {
        self.batches.iter().map(|offspring| offspring.children.len()).sum()
    }

    fn cut_to(&mut self, width: usize) {
        let (shift, mut scores) = (self.shift, Vec::with_capacity(self.len()));
        for offspring in &self.batches {
            scores.extend(offspring.children.iter().map(|child| child.score(shift)));
        }
        self.work += Work(10.0 * scores.len() as f64);
        let (better, &mut threshold, _) = scores.select_nth_unstable(width);
        // Some ties stay, so that a layer of equals is not emptied.
        let mut ties = better.iter().filter(|&&score| score == threshold).count();
        for Offspring { children, .. } in &mut self.batches {
            children.retain(|child| {
                let is_kept_tie = child.score(shift) == threshold && ties > 0;
                ties -= usize::from(is_kept_tie);
                child.score(shift) < threshold || is_kept_tie
            });
            children.shrink_to_fit();
        }
        self.threshold = threshold;
    }

    /// The children, and the `extra` ones too. Parents were sorted, so taking children by their newest code sorts them.
    pub fn into_layer(
        self,
        parents: Layer,
        extra: impl IntoIterator<Item = Child>,
        trail: &mut Trail,
    ) -> Layer {
        drop(parents);
        let code = |child: &Child| (child.key >> self.newest) as usize;
        let split = |child: &Child| {
            (
                State { key: child.key, cost: child.cost },
                Step { parent: child.parent, code: code(child) as Code },
            )
        };
        let mut places = vec![0; self.codes + 2];
        for child in self.batches.iter().flat_map(|offspring| &offspring.children) {
            places[code(child) + 1] += 1;
        }
        for code in 1..places.len() {
            places[code] += places[code - 1];
        }
        let (count, extra) = (places[self.codes + 1], Vec::from_iter(extra));
        let (mut states, mut steps) =
            (Vec::with_capacity(count + extra.len()), Vec::with_capacity(count + extra.len()));
        states.resize(count, State::default());
        steps.resize(count, Step::default());
        for child in self.batches.into_iter().flat_map(|offspring| offspring.children) {
            let place = &mut places[code(&child)];
            (states[*place], steps[*place]) = split(&child);
            *place += 1;
        }
        for (state, step) in extra.iter().map(split) {
            match states.binary_search_by_key(&state.key, |state| state.key) {
                Ok(place) if states[place].cost <= state.cost => {}
                Ok(place) => (states[place], steps[place]) = (state, step),
                Err(place) => {
                    states.insert(place, state);
                    steps.insert(place, step);
                }
            }
        }
        trail.push(steps);
        Layer(states)
    }
}
