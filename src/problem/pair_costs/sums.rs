//! Adding up the tables of the links between two units.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Addressing, PairCosts, Table};
use crate::base::audit;
use crate::geometry::lattice::Lattice;
use crate::problem::{Cost, Extent, add};

/// A sum with a cell for each pair is worked out up to this many. A larger one is no quicker to read than its parts.
const MOST_PAIRS: usize = 4_000_000;

/// Links of one form share their codes, so their sums can too: those are worked out once for each two forms.
#[derive(Default)]
pub(crate) struct Sums(FxHashMap<[Form; 2], Joint>);

/// The codes, their strides if they have any, and whether they are read the other way round.
type Form = (*const u32, Option<[usize; 2]>, bool);

struct Joint {
    codes: Arc<[u32]>,
    /// For each of its codes, those of the two tables.
    pairs: Vec<[u32; 2]>,
    /// While it holds these, no other codes can have their addresses.
    _tables: [PairCosts; 2],
}

impl Sums {
    /// Before each step it asks whether it `affords` to fill so many cells. What it does not work out is added up whenever
    /// it is read.
    pub fn of(&mut self, parts: &[PairCosts], mut affords: impl FnMut(usize) -> bool) -> PairCosts {
        let (mut sum, mut rest) = (parts[0].clone(), Vec::new());
        for part in &parts[1..] {
            match self.plus(&sum, part, &mut affords) {
                Some(more) => sum = more,
                None => rest.push(part.clone()),
            }
        }
        if rest.is_empty() {
            return sum;
        }
        let (rows, columns) = sum.dimensions();
        rest.push(sum);
        let extent = rest.iter().map(PairCosts::extent).fold(Extent::of(&[0]), |sum, own| Extent {
            least: sum.least + own.least,
            most: sum.most + own.most,
            forbids: sum.forbids || own.forbids,
        });
        let addressing = Addressing::Sum(rest.into());
        let table = Table { rows, columns, addressing, codes: None, values: Vec::new(), extent };
        PairCosts { table: Arc::new(table), is_transposed: false }
    }

    fn plus(
        &mut self,
        a: &PairCosts,
        b: &PairCosts,
        affords: &mut impl FnMut(usize) -> bool,
    ) -> Option<PairCosts> {
        if a.constant().or(b.constant()).is_some() {
            return affords(a.values().len() + b.values().len()).then(|| a.plus(b));
        }
        let (lattice, (rows, columns)) = (a.lattice().filter(|_| b.lattice().is_some()), a.dimensions());
        let cells = match lattice {
            Some(lattice) => lattice.offset_count(),
            None => Some(rows * columns).filter(|&pairs| pairs <= MOST_PAIRS)?,
        };
        let Some(forms) = a.form().zip(b.form()).map(<[Form; 2]>::from) else {
            return affords(cells).then(|| a.plus(b));
        };
        let Joint { codes, pairs, .. } = match self.0.entry(forms) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => new.insert(affords(2 * cells).then(|| Joint::of([a, b], lattice, cells))?),
        };
        affords(pairs.len()).then_some(())?;
        let values =
            pairs.iter().map(|&[own, its]| add(a.values()[own as usize], b.values()[its as usize])).collect();
        Some(match lattice {
            Some(lattice) => PairCosts::by_offset(lattice.clone(), codes.clone(), values),
            None => PairCosts::coded(rows, codes.clone(), [columns, 1], values),
        })
    }
}

impl Joint {
    /// By offset if there is a lattice, and else by pair.
    fn of(tables: [&PairCosts; 2], lattice: Option<&Arc<Lattice>>, cells: usize) -> Self {
        let (mut pairs, (_, columns)) = (IndexSet::with_hasher(FxBuildHasher), tables[0].dimensions());
        let both = |cell: usize| {
            tables.map(|table| match lattice {
                Some(lattice) if table.is_transposed => {
                    table.code(lattice.number(lattice.reversed(lattice.offset(cell))))
                }
                Some(_) => table.code(cell),
                None => table.code_at(cell / columns, cell % columns),
            })
        };
        let codes = (0..cells).map(|cell| pairs.insert_full(both(cell)).0 as u32).collect();
        Self { codes, pairs: pairs.into_iter().collect(), _tables: tables.map(PairCosts::clone) }
    }
}

impl PairCosts {
    fn form(&self) -> Option<Form> {
        Some((self.table.codes.as_ref()?.as_ptr(), self.strides(), self.is_transposed))
    }

    fn code(&self, cell: usize) -> u32 {
        audit::touch(1);
        self.table.codes.as_ref().expect("it has a form")[cell]
    }

    fn code_at(&self, row: usize, column: usize) -> u32 {
        let [first, second] = self.turned([row, column]);
        self.code(match (self.lattice(), self.strides()) {
            (Some(lattice), _) => lattice.between(first, second),
            (None, strides) => strides.map_or(0, |strides| row * strides[0] + column * strides[1]),
        })
    }
}

#[inline(never)]
pub(super) fn at(parts: &[PairCosts], row: usize, column: usize) -> Cost {
    parts.iter().map(|part| part.at(row, column)).fold(0, add)
}

#[test]
fn a_sum_has_the_sum_of_its_parts_at_every_pair_however_much_of_it_is_worked_out() {
    use rand::{RngExt, SeedableRng};

    use crate::geometry::{Level, Point};
    use crate::problem::FORBIDDEN;

    const COUNT: usize = 12;
    let random = &mut rand::rngs::Xoshiro256PlusPlus::seed_from_u64(0);
    let points =
        Vec::from_iter((0..COUNT as i64).map(|at| Some(Point { at: [at / 3, at % 3], level: Level(0) })));
    let lattice = Arc::new(Lattice::new(&points).unwrap());
    let codes: [Arc<[u32]>; 2] =
        [0; 2].map(|_| (0..COUNT * COUNT).map(|_| random.random_range(0..5)).collect());
    let (mut sums, mut deferred) = (Sums::default(), 0);
    for case in 0..2000 {
        let table = |_| {
            let codes = codes[random.random_range(0..2)].clone();
            let mut cost =
                || Some(random.random_range(-9..99)).filter(|&cost| cost < 90).unwrap_or(FORBIDDEN);
            let (matrix, values) =
                (PairCosts::from_fn(COUNT, COUNT, |_, _| cost()), [0; 5].map(|_| cost()).to_vec());
            let table = match random.random_range(0..8) {
                kind @ 0..4 => {
                    PairCosts::coded(COUNT, codes, [[0, 0], [1, 0], [0, 1], [COUNT, 1]][kind], values)
                }
                4 => matrix,
                _ => PairCosts::by_offset(lattice.clone(), codes, values),
            };
            if random.random() { table.transposed() } else { table }
        };
        let parts = Vec::from_iter((0..2 + case % 3).map(table));
        let sum = sums.of(&parts, |_| random.random_bool(0.8));
        deferred += usize::from(sum.parts().len() > 1);
        for (row, column) in (0..COUNT * COUNT).map(|cell| (cell / COUNT, cell % COUNT)) {
            let (cost, extent) = (at(&parts, row, column), sum.extent());
            assert_eq!([sum.at(row, column), sum.transposed().at(column, row)], [cost; 2], "case {case}");
            assert!(if cost == FORBIDDEN {
                extent.forbids
            } else {
                (extent.least..=extent.most).contains(&cost)
            });
        }
    }
    assert!((200..1800).contains(&deferred), "{deferred}");
}
