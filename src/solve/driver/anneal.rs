//! Simulated annealing of any walk. Floats only steer it: the incumbent prices and checks what it finds.

use std::sync::LazyLock;

use rand::Rng;

use super::{Meter, Random, Work};

/// The temperature falls geometrically from each stage to the next, and is 0 in the last.
const STAGES: usize = 40;

/// Evenly spaced quantiles of the exponential distribution: how many times the temperature a move may cost.
static TOLERANCES: LazyLock<[f32; 4096]> =
    LazyLock::new(|| std::array::from_fn(|index| -libm::logf((index as f32 + 0.5) / 4096.0)));

/// A layout, and the moves that lead from it to others.
pub(crate) trait Walk {
    /// A stage begins. `progress` goes from 0 to 1.
    fn cool_to(&mut self, temperature: f64, progress: f64);

    /// Draws a move from the low 52 `bits`, and makes it if it costs at most `tolerance`. Returns its work.
    fn step(&mut self, bits: u64, tolerance: f64) -> Work;
}

/// The value at some `progress` along a geometric course.
pub(crate) fn between([first, last]: [f64; 2], progress: f64) -> f64 {
    first * libm::pow(last / first, progress)
}

/// Cools from the first temperature to the second, within the meter's allowance.
pub(crate) fn anneal(walk: &mut impl Walk, temperatures: [f64; 2], random: &mut Random, meter: &mut Meter) {
    let tolerances = &*TOLERANCES;
    for stage in 1..=STAGES {
        let progress = (stage - 1) as f64 / (STAGES - 1) as f64;
        let temperature = if stage < STAGES { between(temperatures, progress) } else { 0.0 };
        walk.cool_to(temperature, progress);
        let end = meter.allowance * (stage as f64 / STAGES as f64);
        while meter.spent < end {
            let bits = random.next_u64();
            let tolerance = temperature * f64::from(tolerances[(bits >> 52) as usize]);
            if meter.spend(walk.step(bits, tolerance)).is_err() {
                return;
            }
        }
    }
}

/// Many small draws from one random number, read as a fraction.
pub(crate) struct Dice(pub u64);

impl Dice {
    #[inline]
    pub fn below(&mut self, count: usize) -> usize {
        let product = u128::from(self.0) * count as u128;
        self.0 = product as u64;
        (product >> 64) as usize
    }

    #[inline]
    pub fn flip(&mut self) -> bool {
        self.below(2) == 1
    }

    #[inline]
    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}
