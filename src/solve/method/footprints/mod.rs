//! The methods for units that take room. Each goes on from where its last round ended.

mod exact;
mod layouts;

pub(in crate::solve) use self::exact::{ChooseSides, Enumerate, FirstBound, Tabulate};
pub(in crate::solve) use self::layouts::{FirstLayout, Improve};
use crate::solve::Ending;
use crate::solve::run::{OrEnd, Run, Step};
use crate::solve::work::Work;

/// Books a method's work, and ends the solve if it is proved, stopped or out of work.
fn settle(run: &mut Run, spent: Work) -> Step {
    run.work += spent;
    run.report();
    run.end_if_closed()?;
    run.solver.control.check().or_end()?;
    if run.gives_up(Work::ZERO) { Step::Break(Ending::Stopped) } else { Step::Continue(()) }
}
