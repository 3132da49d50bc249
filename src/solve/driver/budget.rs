//! The ledger of a solve's memory, and the one way to build a view within it and within the time.

use super::{Meter, Run, Solver, Step, Work};
use crate::base::bytes::Bytes;
use crate::solve::Ending;

/// Less than this is not counted, so that the memory for the tables of a small problem is just what was asked for.
const LITTLE: Bytes = Bytes(1e6);
/// Views take from the tables' memory down to this, and then from what is spare.
const LEAST_TABLES: Bytes = Bytes(16e6);

pub(crate) fn counted(bytes: Bytes) -> Bytes {
    if bytes < LITTLE { Bytes::ZERO } else { bytes }
}

/// What building a view may take. One call counts both the work and the memory, so neither can be forgotten.
pub(crate) struct Budget<'a> {
    meter: Meter<'a>,
    spare: Bytes,
    held: Bytes,
    pub taken: Bytes,
}

impl<'a> Budget<'a> {
    /// `held` is what the solve has already, which a refusal names too.
    pub fn new(meter: Meter<'a>, spare: Bytes, held: Bytes) -> Self {
        Self { meter, spare, held, taken: Bytes::ZERO }
    }

    pub fn spend(&mut self, work: usize, bytes: usize) -> Step {
        let taken = self.taken + Bytes(bytes as f64);
        if counted(taken) > self.spare {
            return Err(Ending::NeedsMemory(self.held + taken));
        }
        self.meter.spend(Work(work as f64))?;
        self.taken = taken;
        Ok(())
    }
}

impl<'a> Solver<'a> {
    /// The same means, beside something of this size.
    pub fn holding(self, bytes: Bytes) -> Step<Self> {
        let bytes = counted(bytes);
        let (spare, held) = (self.spare - bytes, self.held + bytes);
        if spare < Bytes::ZERO {
            return Err(Ending::NeedsMemory(held));
        }
        let memory = (self.memory - bytes).max(self.memory.min(LEAST_TABLES)).min(spare);
        Ok(Self { memory, spare, held, ..self })
    }

    /// The means for one of so many solves that run at once.
    pub fn one_of(self, count: usize) -> Self {
        Self { memory: self.memory / count as f64, spare: self.spare / count as f64, ..self }
    }

    /// What a search may fill with its nodes.
    pub fn working_memory(&self) -> Bytes {
        self.memory.max(self.tuning.least_working_memory).min(self.spare)
    }

    /// It has grace after a stop.
    pub fn budget(&self) -> Budget<'a> {
        Budget::new(Meter::with_grace(self.control, Work::UNLIMITED), self.spare, self.held)
    }
}

impl<'a> Run<'a> {
    /// Sets memory aside until the run ends.
    pub fn reserve(&mut self, bytes: Bytes) -> Step {
        self.solver = self.solver.holding(bytes)?;
        Ok(())
    }

    /// Builds a view, and sets aside what it takes.
    pub fn prepare<T>(&mut self, build: impl FnOnce(&mut Budget<'a>) -> Step<T>) -> Step<T> {
        let mut budget = self.solver.budget();
        let view = build(&mut budget)?;
        self.reserve(budget.taken).map(|()| view)
    }

    /// The same for a view that the solve can do without.
    pub fn prepare_if_it_fits<T>(
        &mut self,
        build: impl FnOnce(&mut Budget<'a>) -> Step<Option<T>>,
    ) -> Step<Option<T>> {
        self.prepare(build)
            .or_else(|ending| if let Ending::NeedsMemory(_) = ending { Ok(None) } else { Err(ending) })
    }
}
