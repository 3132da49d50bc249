use super::instance::Instance;
use crate::problem::{Cost, Placement};

/// The best layout so far, or while there is none, the total to beat.
#[derive(Clone)]
pub(super) struct Incumbent {
    /// Only totals below this are of interest. It is the total of `placement` if there is one.
    pub cutoff: Cost,
    pub placement: Option<Placement>,
}

impl Incumbent {
    pub fn below(instance: &Instance, cutoff: Option<Cost>) -> Self {
        Self { cutoff: cutoff.unwrap_or(Cost::MAX).clamp(instance.least, instance.most + 1), placement: None }
    }

    /// Takes the placement if it is allowed and better. This is the only way in, so no total rests on a heuristic.
    pub fn offer(&mut self, instance: &Instance, placement: Placement) {
        let total = instance.cost(&placement);
        if total < self.cutoff && instance.fits(&placement) {
            *self = Self { cutoff: total, placement: Some(placement) };
        }
    }

    pub fn merge(&mut self, other: Self) {
        if other.cutoff < self.cutoff {
            *self = other;
        }
    }
}
