//! Taking dropped positions, and units with no choice left, out of a network.

use super::Network;
use super::triangles::{SIDES, Triangle};
use crate::solve::arithmetic::{INFINITE, LARGE, next_if, shifted};
use crate::solve::driver::{End, Work};

impl Network {
    /// Afterwards every node has two or more positions, all of them live.
    pub fn shrink(&mut self) -> Result<(), End> {
        self.settle();
        loop {
            for index in 0..self.nodes.len() {
                self.level_node(index)?;
            }
            self.drop_positions();
            if self.nodes.iter().all(|node| node.positions.len() > 1) {
                self.drop_empty_pairs();
                return Ok(());
            }
            self.place_units()?;
        }
    }

    fn drop_positions(&mut self) {
        let live: Vec<Option<Vec<bool>>> = (self.nodes.iter())
            .map(|node| {
                node.costs.contains(&INFINITE).then(|| node.costs.iter().map(|&cost| cost < LARGE).collect())
            })
            .collect();
        let mut work = 0;
        let mut compact = |table: &mut Vec<i64>, [a, b]: [usize; 2]| {
            if live[a].is_some() || live[b].is_some() {
                work += 20 + table.len();
                keep_cells(table, self.nodes[b].costs.len(), live[a].as_deref(), live[b].as_deref());
            }
        };
        for Triangle { nodes, sent, .. } in &mut self.triangles {
            for (sent, side) in sent.iter_mut().zip(SIDES) {
                compact(sent, side.map(|corner| nodes[corner]));
            }
        }
        for pair in &mut self.pairs {
            compact(&mut pair.table, pair.nodes);
        }
        self.work += Work(work as f64);
        for (node, live) in self.nodes.iter_mut().zip(&live).filter(|(_, live)| live.is_some()) {
            keep_cells(&mut node.positions, 1, live.as_deref(), None);
            keep_cells(&mut node.costs, 1, live.as_deref(), None);
            keep_cells(&mut node.beliefs, 1, live.as_deref(), None);
            keep_cells(&mut node.star_prices, self.rooms.len().max(1), live.as_deref(), None);
            for &(pair, side) in &node.ends {
                self.pairs[pair].offsets[side].truncate(node.costs.len());
            }
        }
    }

    /// A pair that costs nothing anywhere is no link, unless a triangle or a star price still counts on it.
    fn drop_empty_pairs(&mut self) {
        if !self.has_capacities() && !self.has_triangles() && self.dense {
            self.pairs.retain(|pair| pair.table.iter().any(|&cell| cell != 0));
            self.connect();
        }
    }

    fn place_units(&mut self) -> Result<(), End> {
        let fixed: Vec<bool> = self.nodes.iter().map(|node| node.positions.len() == 1).collect();
        for triangle in std::mem::take(&mut self.triangles) {
            match triangle.nodes.iter().position(|&node| fixed[node]) {
                Some(corner) => self.flatten(&triangle, corner),
                None => self.triangles.push(triangle),
            }
        }
        let mut gone = vec![false; fixed.len()];
        for index in (0..fixed.len()).filter(|&index| fixed[index]) {
            gone[index] = true;
            self.raise_lower_bound(self.nodes[index].costs[0])?;
            if self.has_capacities() {
                self.occupy(index, &gone)?;
            }
            for (pair, side) in std::mem::take(&mut self.nodes[index].ends) {
                let (pair, other) = (&self.pairs[pair], self.pairs[pair].nodes[1 - side]);
                for (cost, &cell) in
                    self.nodes[other].costs.iter_mut().zip(&pair.table).filter(|_| !gone[other])
                {
                    *cost = shifted(*cost, cell);
                }
            }
            self.placed.push((self.nodes[index].unit, self.nodes[index].positions[0]));
        }
        let pair_gone: Vec<bool> =
            self.pairs.iter().map(|pair| pair.nodes.iter().any(|&node| gone[node])).collect();
        let (node_index, pair_index) = (remove(&mut self.nodes, &gone), remove(&mut self.pairs, &pair_gone));
        for pair in &mut self.pairs {
            pair.nodes = pair.nodes.map(|node| node_index[node]);
        }
        for triangle in &mut self.triangles {
            triangle.nodes = triangle.nodes.map(|node| node_index[node]);
            triangle.pairs = triangle.pairs.map(|pair| pair_index[pair]);
        }
        self.connect();
        Ok(())
    }

    /// With one corner fixed, a triangle's term depends on the opposite pair alone, which takes it over.
    fn flatten(&mut self, triangle: &Triangle, corner: usize) {
        let (opposite, down, across) = [(2, 0, 1), (1, 0, 2), (0, 1, 2)][corner];
        let term = |side: usize| -> Vec<i64> {
            let cells = self.pairs[triangle.pairs[side]].table.iter().zip(&triangle.sent[side]);
            cells.map(|(&cell, &sent)| if cell < LARGE { -sent } else { INFINITE }).collect()
        };
        let (down, across) = (term(down), term(across));
        let table = &mut self.pairs[triangle.pairs[opposite]].table;
        let rows =
            table.chunks_exact_mut(across.len()).zip(triangle.sent[opposite].chunks_exact(across.len()));
        for ((row, sent), &down) in rows.zip(&down) {
            for ((cell, &sent), &across) in row.iter_mut().zip(sent).zip(&across) {
                *cell = shifted(shifted(*cell, -sent), shifted(down, across));
            }
        }
    }
}

/// Keeps the marked rows and columns of a table; no marks keep all.
fn keep_cells<T: Copy>(table: &mut Vec<T>, width: usize, rows: Option<&[bool]>, columns: Option<&[bool]>) {
    let mut kept = 0;
    for row in (0..table.len() / width).filter(|&row| rows.is_none_or(|rows| rows[row])) {
        let start = row * width;
        let Some(columns) = columns else {
            table.copy_within(start..start + width, kept);
            kept += width;
            continue;
        };
        for (cell, &keep) in (start..).zip(columns) {
            table[kept] = table[cell];
            kept = next_if(kept, keep);
        }
    }
    table.truncate(kept);
    if table.capacity() > 2 * kept + 256 {
        table.shrink_to_fit();
    }
}

/// Removes the marked items and returns the new index of each other one.
fn remove<T>(items: &mut Vec<T>, gone: &[bool]) -> Vec<usize> {
    let mut marks = gone.iter();
    items.retain(|_| marks.next() == Some(&false));
    let mut next = 0;
    let index = |&gone: &bool| {
        next += usize::from(!gone);
        next.saturating_sub(1)
    };
    gone.iter().map(index).collect()
}
