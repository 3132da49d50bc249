//! What differs in meaning between two models. Order, formatting and the way a cost is written do not count.

use std::collections::{BTreeMap, BTreeSet};

use crate::base::name::{counted, natural_order, written};
use crate::base::number::Decimal;
use crate::plant::Plant;
use crate::problem::{Cost, FORBIDDEN, PairCosts, add};

pub(crate) struct Change {
    /// `position`, `unit`, `link` or `shape`.
    pub kind: &'static str,
    /// As it would be typed.
    pub name: String,
    pub what: String,
}

pub(crate) fn changes(old: &Plant, new: &Plant) -> Vec<Change> {
    let shared =
        |(at, position): (usize, &crate::plant::Position)| Some([old.find_position(&position.name)?, at]);
    let mut differ = Differ {
        plants: [old, new],
        positions: new.positions.iter().enumerate().filter_map(shared).collect(),
        found: Vec::new(),
    };
    if old.shape.kind != new.shape.kind {
        differ.note("shape", String::new(), format!("{} → {}", old.shape.kind.name(), new.shape.kind.name()));
    }
    differ.positions();
    differ.units();
    differ.links();
    differ.found
}

struct Differ<'a> {
    plants: [&'a Plant; 2],
    /// The positions that both have, by their number in each.
    positions: Vec<[usize; 2]>,
    found: Vec<Change>,
}

impl<'a> Differ<'a> {
    fn note(&mut self, kind: &'static str, name: String, what: String) {
        self.found.push(Change { kind, name, what });
    }

    /// Notes what was added or removed, and returns the rest with its number in each plant.
    fn pair_up(
        &mut self,
        kind: &'static str,
        names: BTreeSet<&'a str>,
        find: fn(&Plant, &str) -> Option<usize>,
    ) -> Vec<(&'a str, [usize; 2])> {
        let mut names = Vec::from_iter(names);
        names.sort_by(|a, b| natural_order(a, b));
        let both = |name: &'a str| match self.plants.map(|plant| find(plant, name)) {
            [Some(old), Some(new)] => Some((name, [old, new])),
            [old, _] => {
                self.note(kind, written(name).into(), if old.is_some() { "removed" } else { "added" }.into());
                None
            }
        };
        names.into_iter().filter_map(both).collect()
    }

    fn compare(
        &mut self,
        kind: &'static str,
        name: &str,
        property: &str,
        value: impl Fn(&Plant, usize) -> Option<String>,
        numbers: [usize; 2],
    ) {
        let [old, new] = [0, 1].map(|side| value(self.plants[side], numbers[side]).unwrap_or("none".into()));
        if old != new {
            self.note(kind, written(name).into(), format!("{property} {old} → {new}"));
        }
    }

    fn positions(&mut self) {
        let names = self
            .plants
            .iter()
            .flat_map(|plant| &plant.positions)
            .map(|position| position.name.as_str())
            .collect();
        for (name, numbers) in self.pair_up("position", names, Plant::find_position) {
            let point = |[x, y, z]: [f64; 3]| {
                if z == 0.0 { format!("({x}, {y})") } else { format!("({x}, {y}, {z})") }
            };
            self.compare("position", name, "at", |plant, at| plant.positions[at].point().map(point), numbers);
            self.compare(
                "position",
                name,
                "capacity",
                |plant, at| Some(plant.amount(plant.problem.capacities[at]?).to_string()),
                numbers,
            );
        }
    }

    fn units(&mut self) {
        let names =
            self.plants.iter().flat_map(|plant| &plant.units).map(|unit| unit.name.as_str()).collect();
        for (name, numbers) in self.pair_up("unit", names, Plant::find_unit) {
            self.compare(
                "unit",
                name,
                "size",
                |plant, unit| Some(plant.amount(plant.problem.sizes[unit]).to_string()),
                numbers,
            );
            let cell = |&at: &[usize; 2]| {
                (
                    [0, 1].map(|side| self.plants[side].problem.units[numbers[side]][at[side]]),
                    [Some(at[1]), None],
                )
            };
            if let Some(what) = self.summary(self.positions.iter().map(cell)) {
                self.note("unit", written(name).into(), what);
            }
        }
    }

    /// Links between one pair count as their sum, whichever way round they are written.
    fn links(&mut self) {
        let mut pairs: BTreeMap<[&str; 2], (String, [Vec<PairCosts>; 2])> = BTreeMap::new();
        for (side, plant) in self.plants.into_iter().enumerate().rev() {
            for link in &plant.problem.links {
                let [from, to] = [link.from, link.to].map(|unit| plant.unit(unit));
                let name = format!("{} -- {}", written(from), written(to));
                let entry =
                    pairs.entry([from.min(to), from.max(to)]).or_insert((name.clone(), Default::default()));
                entry.1[side].push(if entry.0 == name {
                    link.costs.clone()
                } else {
                    link.costs.transposed()
                });
            }
        }
        for (name, tables) in pairs.into_values() {
            let cost = |side: usize, p: usize, q: usize| {
                tables[side].iter().map(|costs| costs.at(p, q)).fold(0, add)
            };
            let pairs = self.positions.iter().flat_map(|p| self.positions.iter().map(move |q| (p, q)));
            let what = match tables.each_ref().map(Vec::is_empty) {
                [true, _] => Some("added".into()),
                [_, true] => Some("removed".into()),
                _ => self.summary(pairs.map(|(p, q)| {
                    ([0, 1].map(|side| cost(side, p[side], q[side])), [Some(p[1]), Some(q[1])])
                })),
            };
            what.into_iter().for_each(|what| self.note("link", name.clone(), what));
        }
    }

    /// One line for a table: how many costs changed, and the largest change.
    fn summary(&self, cells: impl Iterator<Item = ([Cost; 2], [Option<usize>; 2])>) -> Option<String> {
        let (mut all, mut changed, mut largest) = (0, 0, None);
        for (costs, at) in cells {
            let costs: [Option<Decimal>; 2] =
                [0, 1].map(|side| (costs[side] != FORBIDDEN).then(|| self.plants[side].money(costs[side])));
            all += 1;
            if costs[0] != costs[1] {
                changed += 1;
                let size = costs[0]
                    .zip(costs[1])
                    .map_or(u128::MAX, |(old, new)| new.minus(old).digits().unsigned_abs());
                largest = largest.filter(|&(most, _, _)| most >= size).or(Some((size, costs, at)));
            }
        }
        let (_, costs, at) = largest?;
        let [old, new] = costs.map(|cost| cost.map_or("forbidden".into(), |cost| cost.trimmed().to_string()));
        let place: Vec<_> = at.into_iter().flatten().map(|at| written(self.plants[1].position(at))).collect();
        let change = format!("at {}: {old} → {new}", place.join(" -- "));
        Some(if changed == 1 {
            format!("cost {change}")
        } else {
            format!("{changed} of {} changed, the most {change}", counted(all, "cost"))
        })
    }
}
