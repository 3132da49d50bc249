//! The dynamic programme as a bound on a problem with capacities: each position has a price, moved by subgradient
//! steps toward the one at which the programme's layout just fits.

use crate::problem::Cost;
use crate::solve::Solver;
use crate::solve::best::Best;
use crate::solve::bound::{End, Network};
use crate::solve::dp::{Plan, Regrets, Terms};
use crate::solve::instance::{Domains, UNLIMITED};

/// What all prices together may add to a total, within the room that `MAX_TOTAL` leaves.
const PRICE_TOTAL: f64 = 1e17;

/// The largest programme that is run again and again.
const MOST_WORK: f64 = 3e8;

pub(super) struct Relaxation {
    pub bound: Cost,
    /// For each unit with a choice, how far each position of its domain lifts the bound.
    pub rises: Vec<(usize, Regrets)>,
    pub work: f64,
}

pub(super) struct Effort {
    pub steps: usize,
    /// How much work it gets to pass the bound `to_beat`.
    pub trial_work: f64,
    pub to_beat: Cost,
}

/// Improves `prices`. `None` if a programme is too large, or the bound does not pay.
pub(super) fn relax(
    solver: &Solver,
    domains: &Domains,
    prices: &mut Vec<Cost>,
    best: &mut Best,
    effort: Effort,
) -> Result<Option<Relaxation>, End> {
    let Effort { steps, trial_work, to_beat } = effort;
    let Solver { instance, order, control, memory, .. } = *solver;
    prices.resize(instance.rooms.len(), 0);
    let ceiling = PRICE_TOTAL / prices.len() as f64 / instance.sizes.iter().sum::<i64>().max(1) as f64;
    let mut trial: Vec<f64> = prices.iter().map(|&price| price as f64).collect();
    let mut direction = vec![0.0; trial.len()];
    let (mut bound, mut work, mut stride, mut stalled) =
        (Cost::MIN, 0.0, if steps > 20 { 1.0 } else { 0.7 }, 0);
    for _ in 0..steps {
        if work > trial_work && bound <= to_beat {
            return Ok(None);
        }
        let whole: Vec<Cost> = trial.iter().map(|price| price.round() as Cost).collect();
        let terms = Terms::new(instance, domains).priced(&whole);
        let plan = Plan::cheapest(&terms, order, MOST_WORK)
            .filter(|plan| plan.work() <= MOST_WORK && plan.fits(memory));
        let Some(plan) = plan else { return Ok(None) };
        work += plan.work();
        let placement = plan.run(memory, control)?.ok_or(End::Closed)?;
        let spare = instance.spare(&placement);
        let value = instance.cost(&placement)
            - whole.iter().zip(&spare).map(|(price, spare)| price * spare).sum::<Cost>();
        best.offer(instance, placement);
        if value > bound {
            (bound, stalled) = (value, 0);
            prices.clone_from(&whole);
        } else if stalled < steps / 25 {
            stalled += 1;
        } else {
            (stride, stalled) = (stride * 0.6, 0);
        }
        if bound >= best.cutoff {
            return Err(End::Closed);
        }
        for (at, direction) in direction.iter_mut().enumerate() {
            let idle = instance.rooms[at] == UNLIMITED || (spare[at] > 0 && trial[at] == 0.0);
            *direction = if idle { 0.0 } else { 0.5 * *direction - spare[at] as f64 };
        }
        let length: f64 = direction.iter().map(|part| part * part).sum();
        if best.placement.is_none() || length == 0.0 || stride < 0.005 {
            break;
        }
        let step = stride * (best.cutoff - bound) as f64 / length;
        trial
            .iter_mut()
            .zip(&direction)
            .for_each(|(price, part)| *price = (*price + step * part).clamp(0.0, ceiling));
    }
    let terms = Terms::new(instance, domains).priced(prices);
    let Some(plan) = Plan::cheapest(&terms, order, f64::MAX) else { return Ok(None) };
    let rises = plan.rises(memory, control)?.unwrap_or_default();
    Ok(Some(Relaxation { bound, rises, work: work + 2.5 * plan.work() }))
}

impl Relaxation {
    /// Drops the positions that lift the bound to `cutoff`.
    pub fn apply(&self, network: &mut Network, domains: &Domains, cutoff: Cost) -> Result<(), End> {
        let mut open = domains.clone();
        for (unit, rises) in &self.rises {
            let within = |(&at, rise): (&usize, &Option<Cost>)| {
                rise.is_some_and(|rise| rise < cutoff - self.bound).then_some(at)
            };
            open[*unit] = domains[*unit].iter().zip(rises).filter_map(within).collect();
        }
        network.lower_cutoff(cutoff)?;
        network.retain(|unit, at| open[unit].binary_search(&at).is_ok())?;
        network.shrink()
    }
}
