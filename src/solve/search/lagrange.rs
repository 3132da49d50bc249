//! The dynamic programme as a bound on a problem with capacities: each position has a price, moved by subgradient
//! steps toward the one at which the programme's layout just fits.

use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::solve::Solver;
use crate::solve::bound::{End, Network};
use crate::solve::budget::lagrange as budget;
use crate::solve::dp::{Order, Plan, Regrets, Terms};
use crate::solve::incumbent::Incumbent;
use crate::solve::instance::{Domains, UNLIMITED};
use crate::solve::work::Work;

/// What all prices together may add to a total, within the room that `MAX_TOTAL` leaves.
const PRICE_TOTAL: f64 = 1e17;

pub(super) struct Relaxation {
    pub bound: Cost,
    /// For each unit with a choice, how far each position of its domain lifts the bound.
    pub regrets: Vec<(usize, Regrets)>,
    pub work: Work,
}

#[derive(Clone, Copy)]
pub(super) enum Effort {
    /// From no prices, and given up early unless it passes the bound `to_beat`.
    Root { to_beat: Cost },
    /// From the prices of the node's parent.
    Node,
}

/// Improves `prices`. `None` if a programme is too large, or the bound does not pay.
pub(super) fn relax(
    solver: &Solver,
    domains: &Domains,
    prices: &mut Vec<Cost>,
    incumbent: &mut Incumbent,
    effort: Effort,
) -> Result<Option<Relaxation>, End> {
    let (steps, mut stride) = match effort {
        Effort::Root { .. } => (budget::ROOT_STEPS, 1.0),
        Effort::Node => (budget::NODE_STEPS, 0.7),
    };
    let Solver { instance, order, control, memory, .. } = *solver;
    prices.resize(instance.rooms.len(), 0);
    let ceiling = PRICE_TOTAL / prices.len() as f64 / instance.sizes.iter().sum::<i64>().max(1) as f64;
    let mut trial: Vec<f64> = prices.iter().map(|&price| price as f64).collect();
    let mut direction = vec![0.0; trial.len()];
    let (mut bound, mut work, mut stalled) = (Cost::MIN, Work::ZERO, 0);
    for _ in 0..steps {
        if matches!(effort, Effort::Root { to_beat } if work > budget::ROOT_TRIAL && bound <= to_beat) {
            return Ok(None);
        }
        let whole: Vec<Cost> = trial.iter().map(|price| price.round() as Cost).collect();
        let terms = Terms::new(instance, domains).priced(&whole);
        let plan = Plan::within(&terms, Order::Cheapest(order), budget::MOST_PROGRAMME, memory);
        let Some(plan) = plan else { return Ok(None) };
        work += plan.work();
        let placement = plan.run(memory, control)?.ok_or(End::Closed)?;
        let spare = instance.spare(&placement);
        let value = instance.cost(&placement)
            - whole.iter().zip(&spare).map(|(price, spare)| price * spare).sum::<Cost>();
        incumbent.offer(instance, placement);
        if value > bound {
            (bound, stalled) = (value, 0);
            prices.clone_from(&whole);
        } else if stalled < steps / 25 {
            stalled += 1;
        } else {
            (stride, stalled) = (stride * 0.6, 0);
        }
        if bound >= incumbent.cutoff {
            return Err(End::Closed);
        }
        for (at, direction) in direction.iter_mut().enumerate() {
            let idle = instance.rooms[at] == UNLIMITED || (spare[at] > 0 && trial[at] == 0.0);
            *direction = if idle { 0.0 } else { 0.5 * *direction - spare[at] as f64 };
        }
        let length: f64 = direction.iter().map(|part| part * part).sum();
        if incumbent.placement.is_none() || length == 0.0 || stride < 0.005 {
            break;
        }
        let step = stride * (incumbent.cutoff - bound) as f64 / length;
        for (price, part) in trial.iter_mut().zip(&direction) {
            *price = (*price + step * part).clamp(0.0, ceiling);
        }
    }
    let terms = Terms::new(instance, domains).priced(prices);
    let Some(plan) = Plan::within(&terms, Order::Cheapest(order), Work::UNLIMITED, Bytes::UNLIMITED) else {
        return Ok(None);
    };
    let regrets = plan.regrets(memory, control)?.unwrap_or_default();
    Ok(Some(Relaxation { bound, regrets, work: work + plan.work() * 2.5 }))
}

impl Relaxation {
    /// Drops the positions that lift the bound to `cutoff`.
    pub fn apply(&self, network: &mut Network, domains: &Domains, cutoff: Cost) -> Result<(), End> {
        let mut open = domains.clone();
        for (unit, regrets) in &self.regrets {
            let within = |(&at, regret): (&usize, &Option<Cost>)| {
                regret.is_some_and(|regret| regret < cutoff - self.bound).then_some(at)
            };
            open[*unit] = domains[*unit].iter().zip(regrets).filter_map(within).collect();
        }
        network.lower_cutoff(cutoff)?;
        network.retain(|unit, at| open[unit].binary_search(&at).is_ok())?;
        network.shrink()
    }
}
