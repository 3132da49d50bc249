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
    /// With grace, what had been spent at the last look.
    last_check: Option<Work>,
    pub spent: Work,
}

impl<'a> Meter<'a> {
    pub fn new(control: &'a Control, allowance: Work) -> Self {
        Self { control, allowance, next_check: Work::ZERO, last_check: None, spent: Work::ZERO }
    }

    /// A meter that goes on after a stop, for as long as the task has grace left.
    pub fn with_grace(control: &'a Control, allowance: Work) -> Self {
        Self { last_check: Some(Work::ZERO), ..Self::new(control, allowance) }
    }

    #[inline]
    pub fn spend(&mut self, work: Work) -> Result<(), Stopped> {
        self.spent += work;
        if self.spent >= self.next_check {
            self.look()?;
        }
        if self.spent > self.allowance { Err(Stopped) } else { Ok(()) }
    }

    fn look(&mut self) -> Result<(), Stopped> {
        self.control.check().or_else(|_| self.control.grace(self.spent - self.last_check.ok_or(Stopped)?))?;
        (self.next_check, self.last_check) =
            (self.spent + BETWEEN_CHECKS, self.last_check.and(Some(self.spent)));
        Ok(())
    }
}
