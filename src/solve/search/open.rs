use super::symmetry::Symmetry;
use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::solve::bound::{End, Network};
use crate::solve::work::Work;

/// A part of the search that is still to do.
pub(super) struct Open {
    pub bound: Cost,
    pub depth: usize,
    pub symmetry: Symmetry,
    pub prices: Vec<Cost>,
    pub state: State,
}

pub(super) enum State {
    /// With all the bounding done so far.
    Warm(Box<Network>),
    /// One bit for each unit and position that is still open.
    Cold { positions: usize, bits: Vec<u64> },
}

impl Open {
    pub fn bytes(&self) -> Bytes {
        Bytes((size_of::<Self>() + 8 * self.prices.len()) as f64)
            + match &self.state {
                State::Warm(network) => network.bytes(),
                State::Cold { bits, .. } => Bytes(8.0 * bits.len() as f64),
            }
    }

    /// Gives up the bounding to save memory.
    pub fn cool(&mut self, positions: usize) {
        if let State::Warm(network) = &self.state {
            let domains = network.domains();
            let mut bits = vec![0; (domains.len() * positions).div_ceil(64)];
            for (unit, domain) in domains.iter().enumerate() {
                for bit in domain.iter().map(|at| unit * positions + at) {
                    bits[bit / 64] |= 1 << (bit % 64);
                }
            }
            self.state = State::Cold { positions, bits };
        }
    }
}

impl State {
    pub fn into_network(self, root: &Network) -> Result<Network, End> {
        match self {
            Self::Warm(network) => Ok(*network),
            Self::Cold { positions, bits } => {
                let mut network = root.clone();
                network.work = Work(root.cells());
                let open = |bit: usize| bits[bit / 64] >> (bit % 64) & 1 == 1;
                network.retain(|unit, at| open(unit * positions + at))?;
                Ok(network)
            }
        }
    }
}
