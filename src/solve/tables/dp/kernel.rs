//! The vector loops. Each is compiled once per instruction set and chosen by `Level` at run time.

use fearless_simd::{Level, Simd, SimdBase, dispatch, prelude::*};

use super::lane::Lane;

/// The widest vector of any instruction set, in bytes. Rows of `right` are at least this long.
pub(crate) const VECTOR_BYTES: usize = 64;

/// The operands of a min-plus product. Both have one row per position of the eliminated unit.
#[derive(Clone, Copy)]
pub(crate) struct Operands<'a, L> {
    pub left: &'a [L],
    pub left_stride: usize,
    /// The column of `left` that belongs to the first row of the output.
    pub first_row: usize,
    /// Cells past `columns` in each row must be infinite.
    pub right: &'a [L],
    pub right_stride: usize,
    pub columns: usize,
}

/// `out[m][w] = min over v of left[v][m] + right[v][w]`. Returns the least cell written.
pub(crate) fn min_plus<L: Lane>(level: Level, operands: Operands<L>, out: &mut [L]) -> L {
    dispatch!(level, simd => product(simd, operands, out))
}

#[inline(always)]
fn product<S: Simd, L: Lane>(simd: S, operands: Operands<L>, out: &mut [L]) -> L {
    let (lanes, columns) = (L::Vector::<S>::LEN, operands.columns);
    // Rows shorter than a vector go through a buffer, so that every store is whole.
    let mut padded = vec![L::INFINITE; if columns < lanes { out.len() / columns * lanes } else { 0 }];
    let target = if columns < lanes { &mut padded[..] } else { &mut *out };
    let operands = Operands { columns: columns.max(lanes), ..operands };
    let (vectors, mut done) = (columns.div_ceil(lanes), 0);
    while done < vectors {
        // Each shape fits in 16 registers, since one spilled minimum stalls the whole loop.
        done += match vectors - done {
            1 => strip::<S, L, 8, 1>(simd, operands, done, target),
            2 => strip::<S, L, 5, 2>(simd, operands, done, target),
            left if left % 3 == 1 => strip::<S, L, 2, 4>(simd, operands, done, target),
            _ => strip::<S, L, 3, 3>(simd, operands, done, target),
        };
    }
    let mut least = L::Vector::<S>::from_slice(simd, &target[target.len() - lanes..]);
    for cells in target.chunks_exact(lanes) {
        least = least.min(L::Vector::<S>::from_slice(simd, cells));
    }
    for (row, cells) in out.chunks_exact_mut(columns).zip(padded.chunks_exact(lanes)) {
        row.copy_from_slice(&cells[..columns]);
    }
    least.reduce_min()
}

/// All rows of `VECTORS` vectors of columns, `ROWS` rows at a time. Returns `VECTORS`.
#[inline(always)]
fn strip<S: Simd, L: Lane, const ROWS: usize, const VECTORS: usize>(
    simd: S,
    operands: Operands<L>,
    first_vector: usize,
    out: &mut [L],
) -> usize {
    let lanes = L::Vector::<S>::LEN;
    // The last vector overlaps the one before it, and the last tile likewise, rather than being cut short.
    let starts: [usize; VECTORS] =
        std::array::from_fn(|vector| ((first_vector + vector) * lanes).min(operands.columns - lanes));
    let blank = [L::Vector::<S>::splat(simd, L::INFINITE); VECTORS];
    let mut right = vec![blank; operands.right.len() / operands.right_stride];
    for (vectors, row) in right.iter_mut().zip(operands.right.chunks_exact(operands.right_stride)) {
        for (vector, start) in vectors.iter_mut().zip(starts) {
            *vector = L::Vector::<S>::from_slice(simd, &row[start..][..lanes]);
        }
    }
    let rows = out.len() / operands.columns;
    if rows < ROWS {
        for row in 0..rows {
            tile::<S, L, 1, VECTORS>(simd, operands, &right, row, starts, out);
        }
    } else {
        for block in 0..rows.div_ceil(ROWS) {
            tile::<S, L, ROWS, VECTORS>(simd, operands, &right, (block * ROWS).min(rows - ROWS), starts, out);
        }
    }
    VECTORS
}

/// One block of the output, held in registers for the whole of the minimum.
#[inline(always)]
fn tile<S: Simd, L: Lane, const ROWS: usize, const VECTORS: usize>(
    simd: S,
    operands: Operands<L>,
    right: &[[L::Vector<S>; VECTORS]],
    row: usize,
    starts: [usize; VECTORS],
    out: &mut [L],
) {
    let Operands { left, left_stride, first_row, columns, .. } = operands;
    let mut best = [[L::Vector::<S>::splat(simd, L::INFINITE); VECTORS]; ROWS];
    let mut left = &left[first_row + row..];
    for right in right {
        let Some(cells) = left.first_chunk::<ROWS>() else { break };
        for (best, &cell) in best.iter_mut().zip(cells) {
            let spread = L::Vector::<S>::splat(simd, cell);
            for (best, &right) in best.iter_mut().zip(right) {
                *best = (*best).min(spread + right);
            }
        }
        let Some(rest) = left.get(left_stride..) else { break };
        left = rest;
    }
    for (offset, best) in best.into_iter().enumerate() {
        let out = &mut out[(row + offset) * columns..];
        for (best, start) in best.into_iter().zip(starts) {
            best.store_slice(&mut out[start..][..L::Vector::<S>::LEN]);
        }
    }
}

/// Rows of cells, `stride` apart, from a table whose minimum is `least`.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a, L> {
    pub cells: &'a [L],
    pub stride: usize,
    pub least: L,
}

impl<L> Rows<'_, L> {
    /// A row from `column` on. Both lie within `cells`, so the index cannot overflow; only debug builds check that.
    #[inline(always)]
    fn tail(&self, row: usize, column: usize) -> &[L] {
        debug_assert!(row * self.stride + column < self.cells.len());
        &self.cells[row.wrapping_mul(self.stride).wrapping_add(column)..]
    }
}

/// `out[v][i] = base[v] + sum of (term[v][i] - term.least)` for `i < length`; rows of `out` are `stride` apart.
pub(crate) fn sum_rows<L: Lane>(
    level: Level,
    base: &[L],
    terms: &[Rows<L>],
    length: usize,
    stride: usize,
    out: &mut [L],
) {
    dispatch!(level, simd => match *terms {
        // A step along a chain has two terms. With that known, the loop over them unrolls.
        [a, b] => sum(simd, base, &[a, b], length, stride, out),
        _ => sum(simd, base, terms, length, stride, out),
    })
}

#[inline(always)]
fn sum<S: Simd, L: Lane>(
    simd: S,
    base: &[L],
    terms: &[Rows<L>],
    length: usize,
    stride: usize,
    out: &mut [L],
) {
    let lanes = L::Vector::<S>::LEN;
    let infinite = L::Vector::<S>::splat(simd, L::INFINITE);
    for (row, (&base, out)) in base.iter().zip(out.chunks_exact_mut(stride)).enumerate() {
        if length < lanes {
            for (index, out) in out[..length].iter_mut().enumerate() {
                let cell = |term: &Rows<L>| term.cells[row * term.stride + index].above(term.least);
                *out = terms.iter().map(cell).fold(base, L::plus);
            }
            continue;
        }
        for vector in 0..length.div_ceil(lanes) {
            debug_assert!(vector * lanes < length);
            let start = vector.wrapping_mul(lanes).min(length - lanes);
            let mut sum = L::Vector::<S>::splat(simd, base);
            for term in terms {
                let cells = &term.tail(row, start)[..lanes];
                let cells = L::Vector::<S>::from_slice(simd, cells);
                let above =
                    cells.simd_eq(infinite).select(cells, cells - L::Vector::<S>::splat(simd, term.least));
                sum = (sum + above).min(infinite);
            }
            sum.store_slice(&mut out[start..][..lanes]);
        }
    }
}
