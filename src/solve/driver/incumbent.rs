use super::branch::Record;
use crate::base::number::Number;
use crate::problem::{Cost, Pose, positions_of};
use crate::solve::instance::{Instance, Placement};

/// The best layout so far, or while there is none, the total to beat.
#[derive(Clone)]
pub(crate) struct Incumbent {
    /// Only totals below this are of interest. It is the total of `layout` if there is one.
    pub cutoff: Cost,
    pub layout: Option<Vec<Pose>>,
    /// On floors, that total before it is rounded.
    pub unrounded: Option<Number>,
}

impl Incumbent {
    /// With no layout. The cutoff is also held to the problem's ceiling.
    pub fn below(instance: &Instance, cutoff: Option<Cost>) -> Self {
        let cutoff = cutoff.into_iter().chain(instance.problem.ceiling()).fold(instance.most + 1, Cost::min);
        Self { cutoff: cutoff.max(instance.least), layout: None, unrounded: None }
    }

    /// Takes the layout if the evaluator allows it and finds it cheaper. This is the only way in, so no total rests on
    /// a method's own view of the problem.
    pub fn offer(&mut self, instance: &Instance, layout: Vec<Pose>) {
        let problem = &instance.problem;
        if problem.floors().is_none() && instance.cost(&positions_of(&layout)) >= self.cutoff {
            return;
        }
        let Some((cutoff, unrounded)) = problem.totals(&layout) else { return };
        // On floors, totals that are rounded to the same may still differ.
        if cutoff < self.cutoff || (cutoff == self.cutoff && unrounded < self.unrounded) {
            *self = Self { cutoff, layout: Some(layout), unrounded };
        }
    }

    pub fn placement(&self) -> Option<Placement> {
        self.layout.as_deref().map(positions_of)
    }
}

impl Record for Incumbent {
    fn cutoff(&self) -> Cost {
        self.cutoff
    }

    fn is_found(&self) -> bool {
        self.layout.is_some()
    }
}
