//! The work that arranging a plan may take. It is counted and not timed, so that a layout always gives the same picture.

use std::cell::Cell;
use std::rc::Rc;

/// For each stage of a plan: about a tenth of a second. A unit is one look at a rectangle.
const STAGE: usize = 40_000_000;

/// Its clones count together.
#[derive(Clone, Default)]
pub(super) struct Budget(Rc<Counts>);

#[derive(Default)]
struct Counts {
    spent: Cell<usize>,
    has_refused: Cell<bool>,
}

impl Budget {
    /// Starts a stage, so that none goes without because of an earlier one.
    pub fn renew(&self) {
        self.0.spent.set(0);
    }

    pub fn spend(&self, work: usize) {
        self.0.spent.set(self.0.spent.get().saturating_add(work));
    }

    /// To be asked before work that the plan can do without.
    pub fn allows_more(&self) -> bool {
        let allows = self.0.spent.get() < STAGE;
        self.0.has_refused.set(self.has_refused() || !allows);
        allows
    }

    pub fn has_refused(&self) -> bool {
        self.0.has_refused.get()
    }
}

#[cfg(test)]
mod tests {
    use super::super::canvas::Canvas;
    use super::*;
    use crate::report::geometry::Rect;

    /// What a task takes while there is work left, and then once there is none.
    fn work(task: impl Fn(&Canvas)) -> [usize; 2] {
        let budget = Budget::default();
        let mut canvas = Canvas::new(Rect::between([0.0; 2], [1400.0; 2]), 40_000, &budget);
        canvas.take(Rect::between([300.0; 2], [1100.0; 2]));
        [0, STAGE].map(|before| {
            budget.0.spent.set(before);
            task(&canvas);
            assert_eq!(budget.has_refused(), before == STAGE);
            budget.0.spent.get() - before
        })
    }

    #[test]
    fn a_search_is_counted_and_is_cut_short_when_the_work_is_spent() {
        let unit = |at: f64| Rect::at([at, at]).grown(10.0);
        let label = work(|canvas| assert!(canvas.place_near(unit(700.0), [30.0, 12.0], 150.0).is_none()));
        assert!(label[0] > 20_000 && label[1] < 1000, "{label:?}");
        let pipe = work(|canvas| drop(canvas.router.square([unit(700.0), unit(50.0)])));
        assert!(pipe[0] > 200_000 && pipe[1] == 0, "{pipe:?}");
    }
}
