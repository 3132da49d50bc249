use crate::solve::budget::footprints::BETWEEN_CHECKS;
use crate::solve::control::{Control, Stopped};
use crate::solve::work::Work;

/// Counts a task's work, and says when it has had its share or the solve is stopped.
pub(in crate::solve) struct Meter<'a> {
    control: &'a Control,
    pub allowance: Work,
    next_check: Work,
    pub spent: Work,
}

impl<'a> Meter<'a> {
    pub fn new(control: &'a Control, allowance: Work) -> Self {
        Self { control, allowance, next_check: Work::ZERO, spent: Work::ZERO }
    }

    /// A meter with no allowance of its own, which heeds a stop only after `grace`.
    pub fn with_grace(control: &'a Control, grace: Work) -> Self {
        Self { next_check: grace, ..Self::new(control, Work::UNLIMITED) }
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
