//! Changes to links. Those between one pair count as their sum, whichever way round they are written.

use std::collections::BTreeMap;

use super::{Differ, Subject, summary};
use crate::base::name::written;
use crate::geometry::lattice::Lattice;
use crate::problem::{Cost, PairCosts, Term, add};
use crate::solve::{Control, Stopped};

/// Up to this many positions, every pair is compared and counted.
const FEW_POSITIONS: usize = 400;

/// The links of one pair of units, in the old model and in the new.
type Tables = [Vec<PairCosts>; 2];

impl<'a> Differ<'a> {
    pub(super) fn links(&mut self, control: &Control) -> Result<(), Stopped> {
        let mut pairs: BTreeMap<[&str; 2], (String, Tables)> = BTreeMap::new();
        for (side, plant) in self.plants.into_iter().enumerate().rev() {
            for term in plant.problem.terms() {
                let link = match term {
                    // These are compared unit by unit.
                    Term::Position { .. } | Term::Pose { .. } => continue,
                    Term::Rectilinear(link, _) | Term::Offset(link) | Term::Pairs(link) => link,
                    Term::Oriented(..) | Term::UnitFormula { .. } | Term::LinkFormula(..) => todo!(),
                };
                let [from, to] = [link.from, link.to].map(|unit| plant.unit(unit));
                let name = format!("{} -- {}", written(from), written(to));
                let entry =
                    pairs.entry([from.min(to), from.max(to)]).or_insert((name.clone(), Tables::default()));
                entry.1[side].push(if entry.0 == name {
                    link.costs.clone()
                } else {
                    link.costs.transposed()
                });
            }
        }
        let (lattice, corners) = (self.common_lattice(), self.corners());
        for (name, tables) in pairs.into_values() {
            let all = |holds: fn(&PairCosts) -> bool| {
                self.positions.len() > FEW_POSITIONS && tables.iter().flatten().all(holds)
            };
            let by_offset = all(|costs| costs.lattice().is_some() || costs.constant().is_some());
            let what = match (tables.each_ref().map(Vec::is_empty), lattice) {
                ([true, _], _) => Some("added".into()),
                ([_, true], _) => Some("removed".into()),
                (_, Some(lattice)) if by_offset => self.by_offset(&tables, lattice),
                // The floor itself has changed, or the costs go by one end alone. A few starts then stand for all.
                _ if all(|costs| !costs.has_every_pair())
                    && (lattice.is_none() || all(|costs| costs.lattice().is_none())) =>
                {
                    self.by_pair(&tables, &corners, control)?
                }
                _ => self.by_pair(&tables, &self.positions, control)?,
            };
            if let Some(what) = what {
                self.note(Subject::Link, name, what);
            }
            if self.positions.len() > FEW_POSITIONS {
                control.check()?;
            }
        }
        Ok(())
    }

    /// The new plant's lattice, if the same positions stand at the same crossings of the old one's.
    fn common_lattice(&self) -> Option<&'a Lattice> {
        let [old, new] = self.plants.map(|plant| plant.problem.positions().lattice.as_deref());
        let (old, new) = old.zip(new).filter(|(old, new)| {
            old.crossings == new.crossings && new.crossings.len() == self.positions.len()
        })?;
        let alike = |axis: usize| {
            old.axes[axis].lines == new.axes[axis].lines
                || [old, new]
                    .iter()
                    .all(|lattice| lattice.axes[axis].offsets.len() < 2 * lattice.axes[axis].lines.len())
        };
        (alike(0) && alike(1)).then_some(new)
    }

    /// The shared positions that lie farthest towards each corner of each layer. On a rectangle, every offset starts at one.
    fn corners(&self) -> Vec<[usize; 2]> {
        let Some(lattice) = &self.plants[1].problem.positions().lattice else {
            return self.positions.iter().copied().take(1).collect();
        };
        let mut farthest = BTreeMap::new();
        for &position in &self.positions {
            let [x, y, layer] = lattice.crossings[position[1]].map(i64::from);
            for (corner, reach) in [x + y, x - y, y - x, -x - y].into_iter().enumerate() {
                let best = farthest.entry((layer, corner)).or_insert((reach, position));
                *best = (reach, position).max(*best);
            }
        }
        farthest.into_values().map(|best| best.1).collect()
    }

    fn place(&self, positions: [usize; 2]) -> String {
        positions.map(|at| written(self.plants[1].position(at))).join(" -- ")
    }

    /// Compares the pairs from each of `starts` to every position; and back, if those are not all.
    fn by_pair(
        &self,
        tables: &Tables,
        starts: &[[usize; 2]],
        control: &Control,
    ) -> Result<Option<String>, Stopped> {
        let is_sample = starts.len() < self.positions.len();
        let mut stopped = Ok(());
        let starts = starts.iter().take_while(|_| {
            stopped = if self.positions.len() > FEW_POSITIONS { control.check() } else { Ok(()) };
            stopped.is_ok()
        });
        let pairs = starts.flat_map(|p| {
            self.positions.iter().flat_map(move |q| [(p, q)].into_iter().chain(is_sample.then_some((q, p))))
        });
        let cells =
            pairs.map(|(p, q)| (sums(tables, |side, costs| costs.at(p[side], q[side])), [p[1], q[1]]));
        let what =
            summary(self.plants, cells, if is_sample { "sampled cost" } else { "cost" }, |at| self.place(at));
        stopped.map(|()| what)
    }

    fn by_offset(&self, tables: &Tables, lattice: &Lattice) -> Option<String> {
        let offsets = (0..lattice.offset_count())
            .filter(|&number| lattice.may_occur(number))
            .map(|number| lattice.offset(number));
        let cells = offsets.map(|offset| {
            (sums(tables, |_, costs| costs.at_offset(offset).unwrap_or_else(|| costs.at(0, 0))), offset)
        });
        summary(self.plants, cells, "offset", |offset| {
            lattice.pair_at(offset).map_or("one offset".into(), |at| self.place(at))
        })
    }
}

fn sums(tables: &Tables, cost: impl Fn(usize, &PairCosts) -> Cost) -> [Cost; 2] {
    [0, 1].map(|side| tables[side].iter().map(|costs| cost(side, costs)).fold(0, add))
}
