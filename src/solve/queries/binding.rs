//! The rules that bind a layout on floors, and what easing each would save.

use crate::base::number::Number;
use crate::problem::{Breach, Pose};
use crate::solve::Job;

pub(crate) fn binding_rules(job: Job, layout: &[Pose]) -> Vec<(Breach, Option<Number>)> {
    job.problem.contacts(layout).into_iter().map(|breach| (breach, None)).collect()
}
