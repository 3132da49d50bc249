//! Putting the moves together into rounds.

use std::ops::Range;

use super::Network;
use crate::solve::driver::{Control, End};

/// Whether a sweep goes over the triangles before the pairs, and which way.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sweep {
    PairsOnly,
    Forward,
    Backward,
}

#[derive(Clone, Copy)]
pub(crate) enum Until {
    LastRound,
    /// A round after the first closes no more than this share of the gap.
    GainFallsTo(f64),
}

impl Network {
    /// Sweeps and shrinks for some rounds. Round 0 leaves the triangles alone, and later ones go over them each way
    /// in turn.
    pub fn tighten(&mut self, rounds: Range<usize>, until: Until, control: &Control) -> Result<(), End> {
        for round in rounds {
            let before = self.slack();
            let sweep = match round {
                0 => Sweep::PairsOnly,
                _ if round % 2 == 1 => Sweep::Forward,
                _ => Sweep::Backward,
            };
            self.sweep(sweep, control)?;
            self.shrink()?;
            if let Until::GainFallsTo(share) = until
                && round > 0
                && (before - self.slack()) as f64 <= share * before as f64
            {
                break;
            }
        }
        Ok(())
    }

    /// Makes each of the moves that suit the network once.
    pub fn sweep(&mut self, sweep: Sweep, control: &Control) -> Result<(), End> {
        if sweep != Sweep::PairsOnly {
            self.sweep_triangles(sweep == Sweep::Backward, control)?;
        }
        if self.has_capacities() || !self.dense {
            self.sweep_trws(control)?;
        }
        if self.has_capacities() || self.dense {
            self.sweep_mplp_plus_plus(control)?;
        }
        Ok(())
    }
}
