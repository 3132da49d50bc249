//! The scheduler. Searches take turns in a fixed order, and their shares count work, so no result depends on a clock.

use super::{Run, Step, Work};
use crate::base::bytes::Bytes;
use crate::solve::method::Method;

/// A method that goes on from where its last turn ended. It offers layouts to the run, raises the run's lower bound or
/// prunes its positions. It never claims a proof: a solve is proved once the bound meets the incumbent.
pub(crate) trait Search {
    fn method(&self) -> Method;

    /// What it will hold from its first turn on, which the scheduler sets aside. It has no turn if that does not fit.
    /// Nodes that it keeps within the solver's working memory do not count.
    fn bytes(&self, run: &Run) -> Bytes;

    /// Whether the schedule should go on for its sake.
    fn is_needed(&self, _: &Run) -> bool {
        false
    }

    /// The work that it should have had by now. With `None` it sets the pace, and has one turn in every round.
    fn share(&self, _: &Run) -> Option<Work> {
        None
    }

    /// It waits until it is owed more than this.
    fn least_turn(&self, _: &Run) -> Work {
        Work::ZERO
    }

    /// Takes one turn, and returns its work, which must be some. `owed` is what is left of its share, or else its least turn.
    fn advance(&mut self, run: &mut Run, owed: Work) -> Step<Work>;
}

/// A search, with a share that the strategy gives it on top of any of its own.
pub(crate) struct Shared<'a>(pub &'a mut dyn Search, pub &'a dyn Fn(&Run) -> Option<Work>);

impl Search for Shared<'_> {
    fn method(&self) -> Method {
        self.0.method()
    }

    fn bytes(&self, run: &Run) -> Bytes {
        self.0.bytes(run)
    }

    fn is_needed(&self, run: &Run) -> bool {
        self.0.is_needed(run)
    }

    fn share(&self, run: &Run) -> Option<Work> {
        Some(self.1(run)?.max(self.0.share(run).unwrap_or_default()))
    }

    fn least_turn(&self, run: &Run) -> Work {
        self.0.least_turn(run)
    }

    fn advance(&mut self, run: &mut Run, owed: Work) -> Step<Work> {
        self.0.advance(run, owed)
    }
}

impl Run<'_> {
    /// Runs rounds for as long as any search is needed, and then gives each the rest of its share. A search that does
    /// not understand the problem, or does not fit, gets no turn.
    pub fn share_out<const COUNT: usize>(&mut self, searches: [&mut dyn Search; COUNT]) -> Step {
        let mut searches = Vec::from_iter(searches.into_iter().filter(|search| self.takes_on(&**search)));
        loop {
            let goes_on = searches.iter().any(|search| search.is_needed(self));
            let has_pace = searches.iter().any(|search| search.share(self).is_none());
            for search in &mut searches {
                // With none to set the pace, those that are needed do.
                if goes_on && if has_pace { search.share(self).is_none() } else { search.is_needed(self) } {
                    let owed = search.least_turn(self);
                    self.take_turn(*search, owed)?;
                }
                while let Some(owed) = self.owed(*search) {
                    self.take_turn(*search, owed)?;
                }
            }
            if !goes_on {
                return Ok(());
            }
        }
    }

    /// Whether a search may run. If so, its memory is set aside.
    pub fn takes_on(&mut self, search: &dyn Search) -> bool {
        let method = search.method();
        let may_run = self.solver.admits(method)
            && (self.solver.has_room_for[method as usize] || self.reserve(search.bytes(self)).is_ok());
        self.solver.has_room_for[method as usize] = may_run;
        may_run
    }

    fn owed(&self, search: &dyn Search) -> Option<Work> {
        Some(search.share(self)? - self.spent(search.method()))
            .filter(|&owed| owed > Work::ZERO && owed > search.least_turn(self))
    }

    /// Gives a search its shortest turns, until it has had so much work.
    pub fn go_first(&mut self, search: &mut dyn Search, work: Work) -> Step {
        while self.spent(search.method()) < work && self.takes_on(search) {
            let owed = search.least_turn(self);
            self.take_turn(search, owed)?;
        }
        Ok(())
    }

    fn take_turn(&mut self, search: &mut dyn Search, owed: Work) -> Step {
        let work = search.advance(self, owed.min(self.work_left()))?;
        self.book(search.method(), work);
        self.check()
    }
}
