//! What differs in meaning between two models. Order, formatting and the way a cost is written do not count.

mod formulas;
mod lets;
mod links;
mod normal_form;
mod site;
mod spacing;
mod units;
mod whole;

use std::cell::Cell;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub(crate) use self::lets::Redefined;
use crate::base::name::{counted, natural_order, written};
use crate::base::number::Decimal;
use crate::plant::{Plant, Position};
use crate::problem::{Cost, FORBIDDEN};
use crate::solve::{Control, Stopped};

/// Work is counted in cells of a table. So many are compared whatever the time, and so many between looks at the clock.
const GRACE_CELLS: usize = 2_000_000;
const CELLS_BETWEEN_LOOKS: usize = 20_000;
/// What comparing one named thing counts for.
const PER_THING: usize = 50;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Subject {
    Let,
    Shape,
    Floor,
    Position,
    Zone,
    Obstacle,
    Path,
    Unit,
    Boundary,
    Clearance,
    Cost,
    Require,
    Link,
}

impl Subject {
    pub fn name(self) -> &'static str {
        match self {
            Self::Let => "let",
            Self::Shape => "shape",
            Self::Floor => "floor",
            Self::Position => "position",
            Self::Zone => "zone",
            Self::Obstacle => "obstacle",
            Self::Path => "path",
            Self::Unit => "unit",
            Self::Boundary => "boundary",
            Self::Clearance => "clearance",
            Self::Cost => "cost",
            Self::Require => "require",
            Self::Link => "link",
        }
    }
}

#[derive(Clone)]
pub(crate) struct Change {
    pub kind: Subject,
    /// As it would be typed.
    pub name: String,
    pub what: String,
}

/// If it is stopped, the error holds the changes found so far.
type Found = Result<Vec<Change>, (Vec<Change>, Stopped)>;

pub(crate) fn changes(old: &Plant, new: &Plant, control: &Control) -> Found {
    let shared = |(at, Position { name, .. }): (usize, &Position)| match old.positions.get(at) {
        Some(same) if same.name == *name => Some([at; 2]),
        _ => Some([old.find_position(name)?, at]),
    };
    let positions = new.positions.iter().enumerate().filter_map(shared);
    let positions = positions.filter(|_| old.is_on_floors() == new.is_on_floors()).collect();
    let cells_left = GRACE_CELLS.into();
    let mut differ = Differ { plants: [old, new], positions, found: Vec::new(), control, cells_left };
    if old.shape.kind != new.shape.kind {
        differ.note(
            Subject::Shape,
            String::new(),
            format!("{} → {}", old.shape.kind.name(), new.shape.kind.name()),
        );
    }
    match differ.everything() {
        Ok(()) => Ok(differ.found),
        Err(stopped) => Err((differ.found, stopped)),
    }
}

struct Differ<'a> {
    plants: [&'a Plant; 2],
    /// The positions or floors that both have, by their number in each.
    positions: Vec<[usize; 2]>,
    found: Vec<Change>,
    control: &'a Control,
    /// Before the next look at the clock.
    cells_left: Cell<usize>,
}

impl<'a> Differ<'a> {
    fn everything(&mut self) -> Result<(), Stopped> {
        self.floors();
        self.positions()?;
        self.areas();
        self.paths();
        self.units()?;
        self.boundary();
        self.clearances()?;
        self.layout_terms()?;
        self.links()
    }

    fn spend(&self, cells: usize) -> Result<(), Stopped> {
        let left = self.cells_left.get().checked_sub(cells);
        self.cells_left.set(left.map_or_else(|| self.control.check().map(|()| CELLS_BETWEEN_LOOKS), Ok)?);
        Ok(())
    }

    /// Whether equal tables mean the same in both plants.
    fn has_like_tables(&self) -> bool {
        self.plants[0].places == self.plants[1].places
            && self.plants.iter().all(|plant| plant.positions.len() == self.positions.len())
    }

    fn note(&mut self, kind: Subject, name: String, what: String) {
        self.found.push(Change { kind, name, what });
    }

    /// Notes what was added or removed, and returns the rest with its number in each plant. `named` lists a plant's.
    fn pair_up(
        &mut self,
        kind: Subject,
        named: impl Fn(&'a Plant) -> Vec<(usize, &'a str)>,
    ) -> Vec<(&'a str, [usize; 2])> {
        // Most come in order, which makes the sort quick.
        let mut all: IndexMap<&str, [Option<usize>; 2], FxBuildHasher> = IndexMap::default();
        for (side, plant) in self.plants.into_iter().enumerate() {
            for (number, name) in named(plant) {
                all.entry(name).or_default()[side] = Some(number);
            }
        }
        let mut all = Vec::from_iter(all);
        all.sort_by(|a, b| natural_order(a.0, b.0));
        let both = |(name, numbers): (&'a str, [Option<usize>; 2])| match numbers {
            [Some(old), Some(new)] => Some((name, [old, new])),
            [old, _] => {
                self.note(kind, written(name).into(), if old.is_some() { "removed" } else { "added" }.into());
                None
            }
        };
        all.into_iter().filter_map(both).collect()
    }

    fn compare(
        &mut self,
        kind: Subject,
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
}

/// One line for a table: how many of its cells changed, and the largest change. `place` names where a cell is.
fn summary<T>(
    plants: [&Plant; 2],
    cells: impl Iterator<Item = ([Cost; 2], T)>,
    noun: &str,
    place: impl FnOnce(T) -> String,
) -> Option<String> {
    let (mut all, mut changed, mut largest) = (0, 0, None);
    for (costs, at) in cells {
        let costs: [Option<Decimal>; 2] =
            [0, 1].map(|side| (costs[side] != FORBIDDEN).then(|| plants[side].money(costs[side])));
        all += 1;
        if costs[0] != costs[1] {
            changed += 1;
            let size =
                costs[0].zip(costs[1]).map_or(u128::MAX, |(old, new)| new.minus(old).digits().unsigned_abs());
            largest = largest.filter(|&(most, _, _)| most >= size).or(Some((size, costs, at)));
        }
    }
    let (_, costs, at) = largest?;
    let [old, new] = costs.map(|cost| cost.map_or("forbidden".into(), |cost| cost.trimmed().to_string()));
    let change = format!("at {}: {old} → {new}", place(at));
    Some(if changed == 1 {
        format!("cost {change}")
    } else {
        format!("{changed} of {} changed, the most {change}", counted(all, noun))
    })
}

#[test]
fn a_stop_ends_the_comparison_of_large_models_but_not_of_small_ones() {
    use crate::compile::{NoFiles, compile};
    let count = |units: usize| {
        let [old, new] = [1, 2].map(|price| {
            let mut text = String::from("distance manhattan\ngrid p 10 x 10 step (1, 1)\nunit u0\n");
            text.extend((1..units).map(|unit| {
                format!("unit u{unit}\nlink u{} -- u{unit}: {price} * distance * to.x\n", unit - 1)
            }));
            compile("m.weber", text.into_bytes(), &NoFiles, &Default::default()).plant.unwrap()
        });
        changes(&old, &new, &Control::stopping_after(0)).map(|all| all.len()).map_err(|(some, _)| some.len())
    };
    assert_eq!(count(20), Ok(19));
    assert!(count(400).is_err_and(|found| (1..399).contains(&found)));
}
