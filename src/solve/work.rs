use crate::base::bytes::quantity;

/// Effort in nominal nanoseconds, estimated from sizes and never read from a clock. So a finished solve takes the
/// same course on any machine and with any number of threads.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(super) struct Work(pub f64);

quantity!(Work);
