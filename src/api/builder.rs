use indexmap::IndexMap;

use super::reading::Reading;
use super::{Error, Problem};
use crate::base::name::normalised;
use crate::compile::draft::{Draft, DraftLink, DraftUnit};

/// Builds a [`Problem`] in code. Costs are whole numbers, and `None` is forbidden.
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    draft: Draft,
}

impl Builder {
    pub(super) fn new<T: AsRef<str>>(positions: impl IntoIterator<Item = T>) -> Self {
        let positions = positions.into_iter().map(|name| normalised(name.as_ref())).collect();
        Self { draft: Draft { positions, capacities: IndexMap::new(), units: Vec::new(), links: Vec::new() } }
    }

    /// Adds a unit of size 1, with its cost at each position in order.
    pub fn unit(self, name: &str, costs: impl IntoIterator<Item = Option<i64>>) -> Self {
        self.sized_unit(name, 1, costs)
    }

    /// Adds a unit that takes `size` of a position's capacity.
    pub fn sized_unit(mut self, name: &str, size: u64, costs: impl IntoIterator<Item = Option<i64>>) -> Self {
        // One cost too many is enough for an error, and the list may have no end.
        let costs = costs.into_iter().take(self.draft.positions.len() + 1).collect();
        self.draft.units.push(DraftUnit { name: normalised(name), size, costs });
        self
    }

    /// Adds a link. `cost` takes the indices of the two units' positions.
    pub fn link(mut self, from: &str, to: &str, mut cost: impl FnMut(usize, usize) -> Option<i64>) -> Self {
        let count = self.draft.positions.len();
        let costs = (0..count * count).map(|cell| cost(cell / count, cell % count)).collect();
        self.draft.links.push(DraftLink { ends: [from, to].map(normalised), costs });
        self
    }

    /// Limits the sizes of the units at a position.
    pub fn capacity(mut self, position: &str, capacity: u64) -> Self {
        self.draft.capacities.insert(normalised(position), capacity);
        self
    }

    /// Checks the problem.
    pub fn build(self) -> Result<Problem, Error> {
        Problem::new(Reading { compiled: self.draft.compile(), name: "problem".into(), ..Reading::default() })
    }
}
