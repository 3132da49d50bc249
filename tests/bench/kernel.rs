//! The min-plus kernel on one core, beside the machine's peak for the same lane type in the same run.
//!
//! The peak is a loop of nothing but vector adds and minimums on registers. Run with `cargo bench`.

// The kernel is private to the library, so its two files are compiled into this program as well.
#[allow(dead_code)]
#[path = "../../src/solve/tables/dp/kernel.rs"]
mod kernel;
#[allow(dead_code)]
#[path = "../../src/solve/tables/dp/lane.rs"]
mod lane;

use std::hint::black_box;
use std::time::Instant;

use fearless_simd::{Level, Simd, SimdBase, dispatch};
use kernel::{Operands, VECTOR_BYTES, min_plus};
use lane::Lane;

/// Billions of relaxations a second, where `work` returns how many it did.
fn rate(mut work: impl FnMut() -> usize) -> f64 {
    let start = Instant::now();
    let relaxations: usize = (0..50).map(|_| work()).sum();
    relaxations as f64 / start.elapsed().as_secs_f64() / 1e9
}

#[inline(always)]
fn registers_only<S: Simd, L: Lane>(simd: S) -> usize {
    const ROUNDS: usize = 10_000;
    const CHAINS: usize = 12;
    let vector = |value: u64| L::Vector::<S>::splat(simd, black_box(L::from_whole(value)));
    let (step, limit) = (vector(1), vector(1000));
    let mut chains = [step; CHAINS];
    for (index, chain) in chains.iter_mut().enumerate() {
        *chain = vector(index as u64);
    }
    for _ in 0..ROUNDS {
        for chain in &mut chains {
            *chain = (*chain + step).min(limit);
        }
    }
    black_box(chains);
    ROUNDS * CHAINS * L::Vector::<S>::LEN
}

fn measure<L: Lane>() {
    let level = Level::new();
    let kernel = |size: usize| {
        let stride = size.next_multiple_of(VECTOR_BYTES / size_of::<L>());
        let cells = |count: usize| {
            (0..count).map(|cell| L::from_whole(cell as u64 * 7919 % 1000)).collect::<Vec<L>>()
        };
        let (left, right, mut out) = (cells(size * size), cells(size * stride), cells(size * size));
        let operands = Operands {
            left: &left,
            left_stride: size,
            first_row: 0,
            right: &right,
            right_stride: stride,
            columns: size,
        };
        rate(|| {
            black_box(min_plus(level, black_box(operands), &mut out));
            size.pow(3)
        })
    };
    // The three take turns and each keeps its best, so that a busy machine slows them alike.
    let round =
        |_| [rate(|| dispatch!(level, simd => registers_only::<_, L>(simd))), kernel(96), kernel(100)];
    let [peak, whole, ragged] = (0..300)
        .map(round)
        .fold([0.0f64; 3], |best, rates| [0, 1, 2].map(|index| best[index].max(rates[index])));
    let name = std::any::type_name::<L>();
    println!(
        "| {name} | {peak:.1} | {whole:.1} | {:.0}% | {ragged:.1} | {:.0}% |",
        100.0 * whole / peak,
        100.0 * ragged / peak
    );
}

fn main() {
    println!(
        "| lane | peak, G/s | V = 96, G/s | of peak | V = 100, G/s | of peak |\n|---|--:|--:|--:|--:|--:|"
    );
    measure::<u16>();
    measure::<u32>();
    measure::<f64>();
    measure::<u64>();
}
