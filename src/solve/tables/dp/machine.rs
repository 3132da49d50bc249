use fearless_simd::Level;

use super::lane::Lane;
use super::programme::{Programme, Source};
use super::step::Step;
use super::table::{Cells, Table, View};
use crate::problem::{Cost, Extent, FORBIDDEN};
use crate::solve::driver::{Control, Stopped};
use crate::solve::instance::excess;

/// Why a programme ended early.
pub(super) enum Halt {
    Stopped,
    Impossible,
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

/// Runs a programme's operations and holds their outputs.
pub(super) struct Machine<'a, L> {
    pub programme: &'a Programme<'a>,
    pub control: &'a Control,
    /// Values already decided. Tables computed from here on leave these axes out.
    pub chosen: Vec<Option<usize>>,
    level: Level,
    outputs: Vec<Option<Table<L>>>,
    /// Large tables that were dropped. Writing over one is cheaper than having new pages cleared.
    spares: Vec<Cells<L>>,
    held_bytes: usize,
    peak_bytes: usize,
}

impl<'a, L: Lane> Machine<'a, L> {
    pub fn new(programme: &'a Programme<'a>, level: Level, control: &'a Control) -> Self {
        let chosen = vec![None; programme.terms.sizes.len()];
        let outputs = programme.operations.iter().map(|_| None).collect();
        Self { programme, control, chosen, level, outputs, spares: Vec::new(), held_bytes: 0, peak_bytes: 0 }
    }

    pub fn compute(&mut self, index: usize) -> Result<(), Halt> {
        let operation = &self.programme.operations[index];
        let sizes = &self.programme.terms.sizes;
        let axes: Vec<usize> =
            operation.axes.iter().copied().filter(|&axis| self.chosen[axis].is_none()).collect();
        let count = axes.iter().map(|&axis| sizes[axis]).product();
        let mut cells = self.allocate(count);
        let least = self.with_views(&operation.inputs, operation.variable, |inputs| {
            let step = Step {
                variable: operation.variable,
                depth: self.programme.depth(operation),
                axes: &axes,
                inputs,
                sizes,
                level: self.level,
            };
            step.run(cells.as_mut_slice(), self.control)
        })?;
        self.outputs[index] = Some(Table { cells, axes: Table::<L>::axes(&axes, sizes), least });
        if least < L::INFINITE { Ok(()) } else { Err(Halt::Impossible) }
    }

    /// Spares are given up as needed, so that keeping them never raises the peak.
    fn allocate(&mut self, count: usize) -> Cells<L> {
        self.held_bytes += count * size_of::<L>();
        self.peak_bytes = self.peak_bytes.max(self.held_bytes);
        if let Some(index) = self.spares.iter().rposition(|spare| spare.as_slice().len() == count) {
            return self.spares.swap_remove(index);
        }
        let mut room = self.peak_bytes - self.held_bytes;
        self.spares.retain(|spare| {
            room.checked_sub(size_of_val(spare.as_slice())).map(|left| room = left).is_some()
        });
        Cells::new(count)
    }

    pub fn discard(&mut self, index: usize) {
        if let Some(table) = self.outputs[index].take() {
            self.held_bytes -= size_of_val(table.cells.as_slice());
            self.spares.extend(Some(table.cells).filter(|cells| matches!(cells, Cells::Mapped(..))));
        }
    }

    /// Calls `read` with a view of each source. Pairs are laid out with `outermost` first if they have it.
    pub fn with_views<T>(
        &self,
        sources: &[Source],
        outermost: usize,
        read: impl FnOnce(&[View<L>]) -> T,
    ) -> T {
        let terms = self.programme.terms;
        let convert = |least: Cost| {
            move |cost: Cost| excess(cost, least).map_or(L::INFINITE, |excess| L::from_whole(excess as u64))
        };
        let table = |cells: Vec<L>, variables: &[usize]| Table {
            cells: Cells::Heap(cells),
            axes: Table::<L>::axes(variables, &terms.sizes),
            least: L::zeroed(),
        };
        let build = |source: &Source| match *source {
            Source::Own(variable) => {
                let own = &terms.own[variable];
                Some(table(own.iter().copied().map(convert(Extent::of(own).least)).collect(), &[variable]))
            }
            Source::Pair(pair) => {
                let pair = &terms.pairs[pair];
                let [a, b] = pair.variables;
                let variables = if b == outermost { [b, a] } else { [a, b] };
                Some(table(terms.cells(pair, variables[0], convert(pair.extent.least)), &variables))
            }
            Source::Output(_) => None,
        };
        let built: Vec<Table<L>> = sources.iter().filter_map(build).collect();
        let tables = built.iter().chain(super::programme::outputs(sources).map(|index| self.output(index)));
        read(&tables.map(|table| table.view(&self.chosen)).collect::<Vec<_>>())
    }

    fn output(&self, index: usize) -> &Table<L> {
        self.outputs[index].as_ref().expect("a table is computed before it is read")
    }

    /// Decides an operation's variable, once all of its axes are decided. A tie goes to the first position.
    pub fn choose(&mut self, index: usize) -> Result<(), Halt> {
        let (operation, terms) = (&self.programme.operations[index], self.programme.terms);
        let variable = operation.variable;
        let mut sums = vec![Some(0i128); terms.sizes[variable]];
        let mut add = |cost: &dyn Fn(usize) -> Option<i128>| {
            for (value, sum) in sums.iter_mut().enumerate() {
                *sum = sum.zip(cost(value)).map(|(sum, cost)| sum + cost);
            }
        };
        let finite = |cost: Cost| (cost != FORBIDDEN).then_some(cost.into());
        for &input in &operation.inputs {
            match input {
                Source::Own(own) => add(&|value| finite(terms.own[own][value])),
                Source::Pair(pair) => add(&|value| {
                    let pair = &terms.pairs[pair];
                    finite(terms.cost(pair, pair.variables.map(|end| self.chosen[end].unwrap_or(value))))
                }),
                Source::Output(read) => {
                    let view = self.output(read).view(&self.chosen);
                    let cell = |value| Some(view.cells[value * view.stride(variable)]);
                    add(&|value| {
                        cell(value).filter(|&cell| cell < L::INFINITE).map(|cell| cell.whole().into())
                    });
                }
            }
        }
        let best = sums.iter().enumerate().filter_map(|(value, sum)| Some(((*sum)?, value))).min();
        self.chosen[variable] = Some(best.ok_or(Halt::Impossible)?.1);
        Ok(())
    }
}

impl<L> Drop for Machine<'_, L> {
    fn drop(&mut self) {
        let (lane, relaxations) = (self.programme.width.name(), self.programme.relaxations());
        self.control.record_programme(lane, relaxations, self.peak_bytes as u64);
    }
}
