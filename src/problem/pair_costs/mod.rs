mod sums;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub(crate) use self::sums::Sums;
use super::{Cost, Extent, FORBIDDEN, add};
use crate::base::{audit, budget};
use crate::geometry::lattice::{Lattice, Offset};

/// A link's cost for each pair of positions. A formula is held as its distinct values, and a table over some positions
/// is gathered from them when a method asks. Cheap to clone and to transpose.
#[derive(Clone, Debug)]
pub(crate) struct PairCosts {
    table: Arc<Table>,
    is_transposed: bool,
}

#[derive(Debug)]
struct Table {
    rows: usize,
    columns: usize,
    addressing: Addressing,
    /// Where present, cells hold an index into `values`. Links that scale one distance table share it.
    codes: Option<Arc<[u32]>>,
    values: Vec<Cost>,
    extent: Extent,
}

/// Which cell a pair of positions has.
#[derive(Clone, Debug)]
enum Addressing {
    /// `row * strides[0] + column * strides[1]`.
    Strides([usize; 2]),
    /// The number of the offset from the row's position to the column's.
    Offsets(Arc<Lattice>),
    /// It has no cells of its own, and adds these up whenever it is read.
    Sum(Box<[PairCosts]>),
}

/// A table by offset laid open, for the innermost loops: the cost at an offset is `values[codes[number]]`.
#[derive(Clone, Copy)]
pub(crate) struct ByOffset<'a> {
    pub codes: &'a [u32],
    pub values: &'a [Cost],
    /// Whether offsets go from the column's position to the row's.
    pub reversed: bool,
}

impl PairCosts {
    /// What a table takes besides its codes and its values.
    pub const OWN_BYTES: usize = size_of::<Table>() + 48;

    fn new(
        [rows, columns]: [usize; 2],
        addressing: Addressing,
        codes: Option<Arc<[u32]>>,
        values: Vec<Cost>,
    ) -> Self {
        let extent = Extent::of(&values);
        Self {
            table: Arc::new(Table { rows, columns, addressing, codes, values, extent }),
            is_transposed: false,
        }
    }

    /// From costs in row order. Pairs outside the rectangle are forbidden.
    pub fn dense(rows: usize, columns: usize, values: Vec<Cost>) -> Self {
        Self::new([rows, columns], Addressing::Strides([columns, 1]), None, values)
    }

    pub fn from_fn(rows: usize, columns: usize, mut cost: impl FnMut(usize, usize) -> Cost) -> Self {
        Self::dense(
            rows,
            columns,
            (0..rows * columns).map(|cell| cost(cell / columns, cell % columns)).collect(),
        )
    }

    /// The same cost at every pair.
    pub fn level(positions: usize, cost: Cost) -> Self {
        Self::coded(positions, [0].into(), [0, 0], vec![cost])
    }

    /// The cost at a pair is `values[codes[row * strides[0] + column * strides[1]]]`.
    pub fn coded(positions: usize, codes: Arc<[u32]>, strides: [usize; 2], values: Vec<Cost>) -> Self {
        Self::new([positions; 2], Addressing::Strides(strides), Some(codes), values)
    }

    /// The cost at a pair is `values[codes[number]]`, by the number of its offset.
    pub fn by_offset(lattice: Arc<Lattice>, codes: Arc<[u32]>, values: Vec<Cost>) -> Self {
        Self::new([lattice.crossings.len(); 2], Addressing::Offsets(lattice), Some(codes), values)
    }

    pub fn transposed(&self) -> Self {
        Self { table: self.table.clone(), is_transposed: !self.is_transposed }
    }

    /// A row and a column as the table has them, or the other way round.
    #[inline(always)]
    fn turned<T>(&self, [row, column]: [T; 2]) -> [T; 2] {
        if self.is_transposed { [column, row] } else { [row, column] }
    }

    fn strides(&self) -> Option<[usize; 2]> {
        if let Addressing::Strides(strides) = self.table.addressing {
            Some(self.turned(strides))
        } else {
            None
        }
    }

    /// The same table with `change` applied to every cost.
    pub fn map(&self, mut change: impl FnMut(Cost) -> Cost) -> Self {
        let Table { rows, columns, addressing, codes, values, .. } = &*self.table;
        if let Addressing::Sum(_) = addressing {
            let (rows, columns) = self.dimensions();
            return Self::from_fn(rows, columns, |row, column| change(self.at(row, column)));
        }
        let values = values.iter().copied().map(change).collect();
        Self {
            is_transposed: self.is_transposed,
            ..Self::new([*rows, *columns], addressing.clone(), codes.clone(), values)
        }
    }

    /// The sum of two tables. It has a cell for each pair only where `needs_every_pair_with` says so.
    pub fn plus(&self, other: &Self) -> Self {
        self.zip(other, add)
    }

    /// The lesser of two tables at each pair.
    pub fn least_with(&self, other: &Self) -> Self {
        if self.is_shared_with(other) { self.clone() } else { self.zip(other, Cost::min) }
    }

    /// The least of some tables of one size, with a cell for each pair.
    pub fn least_of(tables: &[Self]) -> Self {
        let is_new = |&index: &usize| !tables[..index].iter().any(|own| own.is_shared_with(&tables[index]));
        let (distinct, (rows, columns)) =
            (Vec::from_iter((0..tables.len()).filter(is_new)), tables[0].dimensions());
        let (all, mut values) = (Vec::from_iter(0..columns), vec![FORBIDDEN; rows * columns]);
        for (row, least) in values.chunks_mut(columns).enumerate() {
            budget::look();
            for &table in &distinct {
                let costs = tables[table].gather(&[row], &all, |cost| cost);
                least.iter_mut().zip(costs).for_each(|(least, cost)| *least = cost.min(*least));
            }
        }
        Self::dense(rows, columns, values)
    }

    /// Whether one is a clone of the other.
    pub fn is_shared_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.table, &other.table)
            && (self.is_transposed == other.is_transposed || self.constant().is_some())
    }

    /// `combine` must not depend on the order of its arguments.
    fn zip(&self, other: &Self, combine: impl Fn(Cost, Cost) -> Cost) -> Self {
        match (self.constant(), other.constant(), self.lattice().filter(|_| other.lattice().is_some())) {
            (_, Some(constant), _) => self.map(|cost| combine(cost, constant)),
            (Some(constant), ..) => other.map(|cost| combine(cost, constant)),
            (.., Some(lattice)) => {
                let mut values = IndexSet::with_hasher(FxBuildHasher);
                let sums =
                    self.offset_costs(lattice).zip(other.offset_costs(lattice)).map(|(a, b)| combine(a, b));
                let codes = sums.map(|sum| values.insert_full(sum).0 as u32).collect();
                Self::by_offset(lattice.clone(), codes, values.into_iter().collect())
            }
            _ if self.only_end().is_some() && self.only_end() == other.only_end() => {
                let (count, strides) = (self.dimensions().0, self.strides().expect("it has an end"));
                let values = (0..count).map(|at| combine(self.at(at, at), other.at(at, at))).collect();
                Self::coded(count, (0..count as u32).collect(), strides, values)
            }
            _ => Self::from_fn(self.dimensions().0, self.dimensions().1, |row, column| {
                combine(self.at(row, column), other.at(row, column))
            }),
        }
    }

    pub fn needs_every_pair_with(&self, other: &Self) -> bool {
        self.constant().or(other.constant()).is_none() && self.lattice().and(other.lattice()).is_none()
    }

    /// Whether it is held with a cell for each pair of positions.
    pub fn has_every_pair(&self) -> bool {
        self.strides().is_some_and(|strides| !strides.contains(&0))
    }

    /// If it is held with a cell for each position of just one end, that end.
    pub fn only_end(&self) -> Option<usize> {
        let strides = self.strides()?;
        (0..2).find(|&end| strides[end] > 0 && strides[1 - end] == 0)
    }

    /// The one cost, if the table is held as just that.
    pub fn constant(&self) -> Option<Cost> {
        (self.strides() == Some([0, 0])).then(|| self.at(0, 0))
    }

    /// The lattice, if the costs are held by offset.
    pub fn lattice(&self) -> Option<&Arc<Lattice>> {
        if let Addressing::Offsets(lattice) = &self.table.addressing { Some(lattice) } else { None }
    }

    /// The cost at an offset from the row's position to the column's, if the costs are held by offset. At one that
    /// cannot occur, it may be any cost of the table.
    #[inline]
    pub fn at_offset(&self, offset: Offset) -> Option<Cost> {
        let lattice = self.lattice()?;
        Some(self.cell(lattice.number(if self.is_transposed { lattice.reversed(offset) } else { offset })))
    }

    pub fn as_offsets(&self) -> Option<ByOffset<'_>> {
        let codes = self.lattice().and(self.table.codes.as_ref())?;
        Some(ByOffset { codes, values: self.values(), reversed: self.is_transposed })
    }

    /// Two tables with the same of this are equal, or each other's transpose. `None` if no other shares its codes.
    pub fn identity(&self) -> Option<(*const u32, &[Cost])> {
        Some((self.table.codes.as_ref()?.as_ptr(), self.values()))
    }

    /// Whether it allows every pair of different positions, at no cost.
    pub fn is_free_apart(&self) -> bool {
        let Some(lattice) = self.lattice() else {
            let (rows, columns) = self.dimensions();
            return (0..rows)
                .all(|row| (0..columns).all(|column| row == column || self.at(row, column) == 0));
        };
        let shared: Vec<usize> =
            lattice.layers.iter().map(|&position| lattice.between(position, position)).collect();
        (0..lattice.offset_count())
            .all(|number| self.cell(number) == 0 || !lattice.may_occur(number) || shared.contains(&number))
    }

    fn offset_costs(&self, lattice: &Lattice) -> impl Iterator<Item = Cost> {
        (0..lattice.offset_count()).filter_map(|number| self.at_offset(lattice.offset(number)))
    }

    pub fn dimensions(&self) -> (usize, usize) {
        self.turned([self.table.rows, self.table.columns]).into()
    }

    /// Of a sum that is not worked out, it may be wider than the costs are.
    pub fn extent(&self) -> Extent {
        self.table.extent
    }

    /// Every cost that occurs, in no set order and perhaps more than once. A sum that is not worked out has only `parts`.
    pub fn values(&self) -> &[Cost] {
        &self.table.values
    }

    /// The tables that it adds up, or else itself. They may be the other way round.
    pub fn parts(&self) -> &[Self] {
        if let Addressing::Sum(parts) = &self.table.addressing { parts } else { std::slice::from_ref(self) }
    }

    /// Empty if the cells are the costs themselves.
    pub fn codes(&self) -> &[u32] {
        self.table.codes.as_deref().unwrap_or_default()
    }

    #[inline]
    fn cell(&self, cell: usize) -> Cost {
        audit::touch(1);
        self.table.values[self.table.codes.as_ref().map_or(cell, |codes| codes[cell] as usize)]
    }

    #[inline(always)]
    pub fn at(&self, row: usize, column: usize) -> Cost {
        let [row, column] = self.turned([row, column]);
        if row >= self.table.rows || column >= self.table.columns {
            return FORBIDDEN;
        }
        self.cell(match &self.table.addressing {
            Addressing::Strides(strides) => row * strides[0] + column * strides[1],
            Addressing::Offsets(lattice) => lattice.between(row, column),
            Addressing::Sum(parts) => return sums::at(parts, row, column),
        })
    }

    /// The converted costs of the given rows and columns, in row order. All must be inside the table.
    pub fn gather<T>(&self, rows: &[usize], columns: &[usize], convert: impl Fn(Cost) -> T) -> Vec<T> {
        debug_assert!(columns.iter().all(|&column| column < self.dimensions().1), "so no cell's index wraps");
        let (mut cells, values) = (Vec::with_capacity(rows.len() * columns.len()), self.values());
        audit::touch(cells.capacity());
        for &row in rows {
            let Some([row_stride, stride]) = self.strides() else {
                cells.extend(columns.iter().map(|&column| convert(self.at(row, column))));
                continue;
            };
            let start = row * row_stride;
            let indices = columns.iter().map(|column| start.wrapping_add(column.wrapping_mul(stride)));
            match &self.table.codes {
                None => cells.extend(indices.map(|cell| convert(values[cell]))),
                Some(codes) => cells.extend(indices.map(|cell| convert(values[codes[cell] as usize]))),
            }
        }
        cells
    }

    /// Whether the cost can differ from row to row, and from column to column.
    pub fn varies(&self) -> [bool; 2] {
        if self.values().split_first().is_some_and(|(first, rest)| rest.iter().all(|cost| cost == first)) {
            return [false; 2];
        }
        self.strides().map_or([true; 2], |strides| strides.map(|stride| stride > 0))
    }
}

impl PartialEq for PairCosts {
    fn eq(&self, other: &Self) -> bool {
        if self.is_shared_with(other) {
            return true;
        }
        if let Some(lattice) = self.lattice().filter(|_| other.lattice().is_some()) {
            return self.offset_costs(lattice).eq(other.offset_costs(lattice));
        }
        let (own, its) = (self.dimensions(), other.dimensions());
        let (sizes, varies) = ([own.0.max(its.0), own.1.max(its.1)], [self.varies(), other.varies()]);
        let is_level = |axis: usize| own == its && !varies[0][axis] && !varies[1][axis];
        let [rows, columns] = [0, 1].map(|axis| if is_level(axis) { 1 } else { sizes[axis] });
        (0..rows).all(|row| (0..columns).all(|column| self.at(row, column) == other.at(row, column)))
    }
}
