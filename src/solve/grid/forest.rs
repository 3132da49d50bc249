//! The dynamic programme where the links form no ring, with a transform for each step.

use super::transform::{Passage, Transformer};
use super::view::{Choices, Grid};
use crate::base::bytes::Bytes;
use crate::solve::arithmetic::{Fixed, INFINITE, LARGE, Scale, add_to, least, minus, plus};
use crate::solve::driver::{Control, Stopped};
use crate::solve::instance::Placement;
use crate::solve::method::{Method, Support};
use crate::solve::tables::dp::{Needs, Regrets};

/// It holds one cost for each unit and position, as the problem itself does, and so needs no limit on memory.
pub(crate) struct Forest<'a> {
    grid: &'a Grid<'a>,
    scale: Scale,
}

impl<'a> Forest<'a> {
    /// `None` if there is a ring or a rule that the programme cannot see, or the costs are too large to add up in fixed point.
    pub fn of(grid: &'a Grid<'a>) -> Option<Self> {
        let scale = Scale::whole(grid.instance);
        (grid.is_forest && grid.instance.support(Method::Programme) == Support::Exact && scale.shift == 0)
            .then_some(Self { grid, scale })
    }

    /// With a relaxation for each position of each unit, which is what sweeps take.
    pub fn needs(&self) -> Needs {
        let cells = self.grid.units.iter().map(|&unit| self.grid.domains[unit].len()).sum::<usize>() as f64;
        let bytes = Bytes(cells * size_of::<Fixed>() as f64);
        Needs { relaxations: cells, bytes, least_bytes: bytes, lane: "i64" }
    }

    /// A cheapest placement, if any is allowed. A tie goes to the first position, as in the tables' programme.
    pub fn solve(&self, control: &Control) -> Result<Option<Placement>, Stopped> {
        let (grid, transformer) = (self.grid, &mut Transformer::new(self.grid, self.scale, control));
        let Some(subtrees) = self.subtrees(transformer, control)? else { return Ok(None) };
        let mut placement: Placement = grid.domains.iter().map(|domain| domain[0]).collect();
        for (node, Choices { area, costs }) in subtrees.iter().enumerate().rev() {
            let parent = self.branch(node).map(|pair| &grid.pairs[pair]);
            let parent = parent.map(|pair| (pair, placement[grid.units[pair.nodes[1]]]));
            let mut best = INFINITE;
            for (&position, &cost) in area.positions.iter().zip(costs) {
                if cost < best {
                    let link = parent.map_or(0, |(pair, at)| transformer.link(pair, 0, [position, at]));
                    if plus(cost, link) < best {
                        (best, placement[grid.units[node]]) = (plus(cost, link), position);
                    }
                }
            }
        }
        Ok(Some(placement))
    }

    /// For each unit with a choice, the rise in the optimum at each position of its domain. `None` if no placement
    /// is allowed.
    pub fn regrets(&self, control: &Control) -> Result<Option<Vec<(usize, Regrets)>>, Stopped> {
        let (grid, transformer) = (self.grid, &mut Transformer::new(self.grid, self.scale, control));
        let Some(mut nodes) = self.subtrees(transformer, control)? else { return Ok(None) };
        let (mut rest, mut outside) = (Vec::new(), Vec::new());
        // Going back, a parent holds the best total of its whole tree at each position.
        for (node, pair) in
            (0..nodes.len()).rev().filter_map(|node| Some((node, &grid.pairs[self.branch(node)?])))
        {
            let (child, parent) = (&nodes[node], &nodes[pair.nodes[1]]);
            let upward = Passage { pair, side: 0, from: &child.area, values: &child.costs, to: &parent.area };
            transformer.apply(upward, &mut rest)?;
            for (rest, &whole) in rest.iter_mut().zip(&parent.costs) {
                *rest = if whole < LARGE { minus(whole, *rest) } else { INFINITE };
            }
            let downward = Passage { pair, side: 1, from: &parent.area, values: &rest, to: &child.area };
            transformer.apply(downward, &mut outside)?;
            add_to(&mut nodes[node].costs, &outside);
        }
        let regrets = |Choices { costs, .. }| {
            let best = least(&costs);
            costs.iter().map(|&cost| (cost < LARGE).then(|| cost - best)).collect()
        };
        Ok(Some(grid.units.iter().copied().zip(nodes.into_iter().map(regrets)).collect()))
    }

    /// The pair from a node to its parent.
    fn branch(&self, node: usize) -> Option<usize> {
        self.grid.ends[node].iter().find(|end| end.1 == 0).map(|end| end.0)
    }

    /// For each node, the least cost of it and all below it at each position. `None` if no placement is allowed.
    fn subtrees(
        &self,
        transformer: &mut Transformer,
        control: &Control,
    ) -> Result<Option<Vec<Choices<'a>>>, Stopped> {
        let grid = self.grid;
        let needs = self.needs();
        control.record_programme(needs.lane, needs.relaxations, needs.bytes.0 as u64);
        grid.find_rates(control)?;
        let (mut nodes, mut message) = (Vec::<Choices>::new(), Vec::new());
        for (node, ends) in grid.ends.iter().enumerate() {
            let mut choices = grid.choices(node, self.scale);
            for pair in ends.iter().filter(|end| end.1 == 1).map(|end| &grid.pairs[end.0]) {
                let child = &nodes[pair.nodes[0]];
                let passage =
                    Passage { pair, side: 0, from: &child.area, values: &child.costs, to: &choices.area };
                transformer.apply(passage, &mut message)?;
                add_to(&mut choices.costs, &message);
            }
            if least(&choices.costs) >= LARGE {
                return Ok(None);
            }
            nodes.push(choices);
        }
        Ok((grid.constant(self.scale) < LARGE).then_some(nodes))
    }
}
