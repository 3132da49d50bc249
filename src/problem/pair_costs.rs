use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Cost, Extent, FORBIDDEN, add};
use crate::geometry::lattice::{Lattice, Offset};

/// A link's cost for each pair of positions. A formula is held as its distinct values, and a table over some positions
/// is gathered from them when a method asks. Cheap to clone and to transpose.
#[derive(Clone, Debug)]
pub(crate) struct PairCosts {
    rows: usize,
    columns: usize,
    addressing: Addressing,
    /// Where present, cells hold an index into `values`. Links that scale one distance table share it.
    codes: Option<Arc<[u32]>>,
    values: Arc<Vec<Cost>>,
    extent: Extent,
}

/// Which cell a pair of positions has.
#[derive(Clone, Debug)]
enum Addressing {
    /// `row * strides[0] + column * strides[1]`.
    Strides([usize; 2]),
    /// The number of the offset from the row's position to the column's, or back if it is `reversed`.
    Offsets { lattice: Arc<Lattice>, reversed: bool },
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
    /// From costs in row order. Pairs outside the rectangle are forbidden.
    pub fn dense(rows: usize, columns: usize, values: Vec<Cost>) -> Self {
        let (extent, addressing) = (Extent::of(&values), Addressing::Strides([columns, 1]));
        Self { rows, columns, addressing, codes: None, values: Arc::new(values), extent }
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
        Self {
            codes: Some(codes),
            addressing: Addressing::Strides(strides),
            ..Self::dense(positions, positions, values)
        }
    }

    /// The cost at a pair is `values[codes[number]]`, by the number of its offset.
    pub fn by_offset(lattice: Arc<Lattice>, codes: Arc<[u32]>, values: Vec<Cost>) -> Self {
        let positions = lattice.crossings.len();
        let addressing = Addressing::Offsets { lattice, reversed: false };
        Self { codes: Some(codes), addressing, ..Self::dense(positions, positions, values) }
    }

    pub fn transposed(&self) -> Self {
        let addressing = match &self.addressing {
            &Addressing::Strides([row, column]) => Addressing::Strides([column, row]),
            Addressing::Offsets { lattice, reversed } => {
                Addressing::Offsets { lattice: lattice.clone(), reversed: !reversed }
            }
        };
        Self { rows: self.columns, columns: self.rows, addressing, ..self.clone() }
    }

    /// The same table with `change` applied to every cost.
    pub fn map(&self, change: impl FnMut(Cost) -> Cost) -> Self {
        let values: Vec<Cost> = self.values.iter().copied().map(change).collect();
        Self { extent: Extent::of(&values), values: Arc::new(values), ..self.clone() }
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
            for &table in &distinct {
                let costs = tables[table].gather(&[row], &all, |cost| cost);
                least.iter_mut().zip(costs).for_each(|(least, cost)| *least = cost.min(*least));
            }
        }
        Self::dense(rows, columns, values)
    }

    /// Whether one is a clone of the other.
    pub fn is_shared_with(&self, other: &Self) -> bool {
        let addressing = |costs: &Self| match costs.addressing {
            Addressing::Strides(strides) => Ok(strides),
            Addressing::Offsets { reversed, .. } => Err(reversed),
        };
        Arc::ptr_eq(&self.values, &other.values) && addressing(self) == addressing(other)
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
            _ => Self::from_fn(self.rows, self.columns, |row, column| {
                combine(self.at(row, column), other.at(row, column))
            }),
        }
    }

    pub fn needs_every_pair_with(&self, other: &Self) -> bool {
        self.constant().or(other.constant()).is_none() && self.lattice().and(other.lattice()).is_none()
    }

    /// Whether it is held with a cell for each pair of positions.
    pub fn has_every_pair(&self) -> bool {
        matches!(self.addressing, Addressing::Strides(strides) if !strides.contains(&0))
    }

    /// The one cost, if the table is held as just that.
    pub fn constant(&self) -> Option<Cost> {
        matches!(self.addressing, Addressing::Strides([0, 0])).then(|| self.at(0, 0))
    }

    /// The lattice, if the costs are held by offset.
    pub fn lattice(&self) -> Option<&Arc<Lattice>> {
        match &self.addressing {
            Addressing::Offsets { lattice, .. } => Some(lattice),
            Addressing::Strides(_) => None,
        }
    }

    /// The cost at an offset from the row's position to the column's, if the costs are held by offset. At one that
    /// cannot occur, it may be any cost of the table.
    #[inline]
    pub fn at_offset(&self, offset: Offset) -> Option<Cost> {
        let Addressing::Offsets { lattice, reversed } = &self.addressing else { return None };
        Some(self.cell(lattice.number(if *reversed { lattice.reversed(offset) } else { offset })))
    }

    pub fn as_offsets(&self) -> Option<ByOffset<'_>> {
        let Addressing::Offsets { reversed, .. } = self.addressing else { return None };
        Some(ByOffset { codes: self.codes.as_ref()?, values: &self.values, reversed })
    }

    /// Two tables with the same of this are equal, or each other's transpose. `None` if no other shares its codes.
    pub fn identity(&self) -> Option<(*const u32, &[Cost])> {
        Some((self.codes.as_ref()?.as_ptr(), &self.values))
    }

    /// Whether it allows every pair of different positions, at no cost.
    pub fn is_free_apart(&self) -> bool {
        let Some(lattice) = self.lattice() else {
            return (0..self.rows)
                .all(|row| (0..self.columns).all(|column| row == column || self.at(row, column) == 0));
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
        (self.rows, self.columns)
    }

    pub fn extent(&self) -> Extent {
        self.extent
    }

    /// Every cost that occurs, in no set order and perhaps more than once.
    pub fn values(&self) -> &[Cost] {
        &self.values
    }

    #[inline]
    fn cell(&self, cell: usize) -> Cost {
        self.values[self.codes.as_ref().map_or(cell, |codes| codes[cell] as usize)]
    }

    #[inline(always)]
    pub fn at(&self, row: usize, column: usize) -> Cost {
        if row >= self.rows || column >= self.columns {
            return FORBIDDEN;
        }
        self.cell(match &self.addressing {
            Addressing::Strides(strides) => row * strides[0] + column * strides[1],
            Addressing::Offsets { lattice, reversed: false } => lattice.between(row, column),
            Addressing::Offsets { lattice, reversed: true } => lattice.between(column, row),
        })
    }

    /// The converted costs of the given rows and columns, in row order. All must be inside the table.
    pub fn gather<T>(&self, rows: &[usize], columns: &[usize], convert: impl Fn(Cost) -> T) -> Vec<T> {
        debug_assert!(columns.iter().all(|&column| column < self.columns), "so no cell's index wraps");
        let (mut cells, values) = (Vec::with_capacity(rows.len() * columns.len()), &self.values[..]);
        for &row in rows {
            let Addressing::Strides([row_stride, stride]) = self.addressing else {
                cells.extend(columns.iter().map(|&column| convert(self.at(row, column))));
                continue;
            };
            let start = row * row_stride;
            let indices = columns.iter().map(|column| start.wrapping_add(column.wrapping_mul(stride)));
            match &self.codes {
                None => cells.extend(indices.map(|cell| convert(values[cell]))),
                Some(codes) => cells.extend(indices.map(|cell| convert(values[codes[cell] as usize]))),
            }
        }
        cells
    }

    /// Whether the cost can differ from row to row, and from column to column.
    pub fn varies(&self) -> [bool; 2] {
        match self.addressing {
            _ if self.values.iter().all(|&cost| cost == self.values[0]) => [false; 2],
            Addressing::Strides(strides) => strides.map(|stride| stride > 0),
            Addressing::Offsets { .. } => [true; 2],
        }
    }
}

impl PartialEq for PairCosts {
    fn eq(&self, other: &Self) -> bool {
        if let Some(lattice) = self.lattice().filter(|_| other.lattice().is_some()) {
            return self.offset_costs(lattice).eq(other.offset_costs(lattice));
        }
        let (sizes, varies) =
            ([self.rows.max(other.rows), self.columns.max(other.columns)], [self.varies(), other.varies()]);
        let is_level =
            |axis: usize| self.dimensions() == other.dimensions() && !varies[0][axis] && !varies[1][axis];
        let [rows, columns] = [0, 1].map(|axis| if is_level(axis) { 1 } else { sizes[axis] });
        (0..rows).all(|row| (0..columns).all(|column| self.at(row, column) == other.at(row, column)))
    }
}
