use super::{Control, Stopped};
use crate::base::bytes::quantity;

/// Reading the clock this seldom costs nothing, and a stop is still prompt.
const BETWEEN_CHECKS: Work = Work(2e5);

/// Effort in nominal nanoseconds, estimated from sizes and never read from a clock. So a finished solve takes the
/// same course on any machine and with any number of threads.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Work(pub f64);

quantity!(Work);

/// Counts a task's work, and says when it has had its share or the solve is stopped.
pub(crate) struct Meter<'a> {
    control: &'a Control,
    pub allowance: Work,
    next_check: Work,
    pub spent: Work,
}

impl<'a> Meter<'a> {
    pub fn new(control: &'a Control, allowance: Work) -> Self {
        Self { control, allowance, next_check: Work::ZERO, spent: Work::ZERO }
    }

    /// A meter that heeds a stop only after `grace`.
    pub fn with_grace(control: &'a Control, grace: Work, allowance: Work) -> Self {
        Self { next_check: grace, ..Self::new(control, allowance) }
    }

    #[inline]
    pub fn spend(&mut self, work: Work) -> Result<(), Stopped> {
        self.spent += work;
        if self.spent >= self.next_check {
            self.control.check()?;
            self.next_check = self.spent + BETWEEN_CHECKS;
        }
        if self.spent > self.allowance { Err(Stopped) } else { Ok(()) }
    }
}
