//! Changes to links. Those between one pair count as their sum, whichever way round they are written.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::{Differ, PER_THING, Subject, summary};
use crate::base::name::{quoted, written};
use crate::geometry::Orientation;
use crate::geometry::lattice::Lattice;
use crate::plant::{Link, Plant};
use crate::problem::{Cost, Formula, PairCosts, Term, add};
use crate::solve::Stopped;

/// Up to this many positions, every pair is compared and counted.
const FEW_POSITIONS: usize = 400;

/// The links of one pair of units, in the old model and in the new.
type Tables = [Vec<PairCosts>; 2];

/// The same as terms, each with whether it is written the other way round.
type Terms<'a> = [Vec<(&'a Term, bool)>; 2];

/// The labels of the links of one pair, and the ends that they have of their own, each as a model spells it.
#[derive(Default)]
struct Fittings {
    labels: Vec<String>,
    ends: Vec<String>,
}

impl Fittings {
    fn add(&mut self, plant: &Plant, term: &Term, link: &Link, is_reversed: bool) {
        self.labels.extend(link.label.as_deref().map(quoted));
        if plant.has_own_ends(term.units(), link) {
            let mut ends = link.spelled_ends();
            ends.rotate_left(usize::from(is_reversed));
            self.ends.push(ends.join(", "));
        }
    }

    fn changes_to<'a>(&'a self, new: &'a Self) -> impl Iterator<Item = String> + 'a {
        let all = [("label", [&self.labels, &new.labels]), ("ends", [&self.ends, &new.ends])];
        all.into_iter().filter_map(|(noun, sides)| {
            let [old, new] = sides.map(|own| {
                let mut sorted = own.clone();
                sorted.sort();
                if sorted.is_empty() { "none".into() } else { sorted.join(" and ") }
            });
            (old != new).then(|| format!("{noun} {old} → {new}"))
        })
    }
}

impl<'a> Differ<'a> {
    /// Every link as its pair of units, its plant and its number there. They go by the names of the pair, the new first.
    fn links_by_pair(&self) -> Vec<([u32; 2], Reverse<u8>, u32)> {
        let mut names =
            Vec::from_iter(self.plants.iter().flat_map(|plant| &plant.units).map(|unit| &unit.name));
        names.sort();
        let mut all = Vec::new();
        for (side, plant) in (0..).zip(self.plants) {
            let ranks = Vec::from_iter(
                plant.units.iter().map(|unit| names.partition_point(|&name| *name < unit.name) as u32),
            );
            all.extend((0..plant.links.len()).map(|link| {
                let [from, to] = plant.link_units(link).map(|unit| ranks[unit]);
                ([from.min(to), from.max(to)], Reverse(side), link as u32)
            }));
        }
        all.sort_unstable();
        all
    }

    pub(super) fn links(&mut self) -> Result<(), Stopped> {
        let (plants, corners, lattice) = (self.plants, self.corners(), self.common_lattice());
        self.spend(plants.iter().map(|plant| 5 * plant.links.len()).sum())?;
        for pair in self.links_by_pair().chunk_by(|a, b| a.0 == b.0) {
            self.spend(PER_THING * pair.len())?;
            let ends = |side: u8, link: u32| {
                let plant = plants[usize::from(side)];
                plant.link_units(link as usize).map(|unit| plant.unit(unit))
            };
            let (names, mut terms, mut fittings) =
                (ends(pair[0].1.0, pair[0].2), Terms::default(), <[Fittings; 2]>::default());
            for &(_, Reverse(side), link) in pair {
                let (is_reversed, side, link) = (ends(side, link) != names, usize::from(side), link as usize);
                let (plant, term) =
                    (plants[side], &plants[side].problem.terms()[plants[side].unit_terms.len() + link]);
                terms[side].push((term, is_reversed));
                fittings[side].add(plant, term, &plant.links[link], is_reversed);
            }
            let mut changes = match terms.each_ref().map(|terms| terms.first()) {
                [None, _] => vec!["added".into()],
                [_, None] => vec!["removed".into()],
                [Some(old), Some(new)] => {
                    let units = [0, 1].map(|end| {
                        [old, new].map(|(term, is_reversed)| term.units()[end ^ usize::from(*is_reversed)])
                    });
                    match self.plants.map(Plant::is_on_floors) {
                        [true, true] => {
                            self.formulas(&units, &terms.each_ref().map(|terms| formulas(terms)))?
                        }
                        [false, false] => Vec::from_iter(self.in_any_turn(units, &terms, lattice, &corners)?),
                        // They have no place in common.
                        _ => Vec::new(),
                    }
                }
            };
            if terms.iter().all(|own| !own.is_empty()) {
                changes.extend(fittings[0].changes_to(&fittings[1]));
            }
            for what in changes {
                self.note(Subject::Link, names.map(written).join(" -- "), what);
            }
        }
        Ok(())
    }

    /// The change with the least turns that have one.
    fn in_any_turn(
        &self,
        units: [[usize; 2]; 2],
        terms: &Terms,
        lattice: Option<&Lattice>,
        corners: &[[usize; 2]],
    ) -> Result<Option<String>, Stopped> {
        let reads_turns = terms.iter().flatten().any(|entry| matches!(entry.0, Term::Oriented(..)));
        let [firsts, seconds] =
            units.map(|unit| if reads_turns { self.orientations(unit) } else { &[Orientation::Unturned] });
        for ways in firsts.iter().flat_map(|&first| seconds.iter().map(move |&second| [first, second])) {
            let tables: Tables =
                terms.each_ref().map(|terms| terms.iter().filter_map(|&term| table(term, ways)).collect());
            if self.are_alike(&tables, lattice.is_some())? {
                continue;
            }
            let all = |holds: fn(&PairCosts) -> bool| {
                self.positions.len() > FEW_POSITIONS && tables.iter().flatten().all(holds)
            };
            let what = match lattice {
                Some(lattice) if all(|costs| costs.lattice().is_some() || costs.constant().is_some()) => {
                    self.spend(lattice.offset_count())?;
                    self.by_offset(&tables, lattice)
                }
                // The grid itself has changed, or the costs go by one end alone. A few starts then stand for all.
                _ if all(|costs| !costs.has_every_pair())
                    && (lattice.is_none() || all(|costs| costs.lattice().is_none())) =>
                {
                    self.by_pair(&tables, corners)?
                }
                _ => self.by_pair(&tables, &self.positions)?,
            };
            match (what, ways.map(Orientation::degrees)) {
                (None, _) => {}
                (what, [0, 0]) => return Ok(what),
                (Some(what), [first, second]) => {
                    return Ok(Some(format!("turned {first} and {second}, {what}")));
                }
            }
        }
        Ok(None)
    }

    /// A quick test, which may fail for tables that come to the same.
    fn are_alike(&self, [old, new]: &Tables, has_common_lattice: bool) -> Result<bool, Stopped> {
        if old.len() != new.len() || !self.has_like_tables() {
            return Ok(false);
        }
        for (old, new) in old.iter().zip(new) {
            let (is_alike, cells) = match old.as_offsets().zip(new.as_offsets()) {
                Some((old, new)) => (
                    has_common_lattice
                        && (old.reversed, old.values, old.codes) == (new.reversed, new.values, new.codes),
                    old.codes.len(),
                ),
                None if self.positions.len() <= FEW_POSITIONS => (old == new, self.positions.len().pow(2)),
                None => (false, 0),
            };
            self.spend(cells / 8)?;
            if !is_alike {
                return Ok(false);
            }
        }
        Ok(true)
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
    fn by_pair(&self, tables: &Tables, starts: &[[usize; 2]]) -> Result<Option<String>, Stopped> {
        let is_sample = starts.len() < self.positions.len();
        let mut stopped = Ok(());
        let starts = starts.iter().take_while(|_| {
            stopped = self.spend(self.positions.len());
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

fn formulas<'a>(terms: &[(&'a Term, bool)]) -> Vec<(&'a Formula, bool)> {
    terms.iter().filter_map(|&(term, is_reversed)| Some((&**term.formula()?, is_reversed))).collect()
}

fn table((term, is_reversed): (&Term, bool), ways: [Orientation; 2]) -> Option<PairCosts> {
    let [first, second] = if is_reversed { [ways[1], ways[0]] } else { ways };
    let costs = match term {
        Term::Oriented(_, tables) => &tables[first as usize][second as usize],
        _ => &term.link()?.costs,
    };
    Some(if is_reversed { costs.transposed() } else { costs.clone() })
}

fn sums(tables: &Tables, cost: impl Fn(usize, &PairCosts) -> Cost) -> [Cost; 2] {
    [0, 1].map(|side| tables[side].iter().map(|costs| cost(side, costs)).fold(0, add))
}
