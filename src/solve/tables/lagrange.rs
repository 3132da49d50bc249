//! Lagrangian relaxation of the capacities, solved by the dynamic programme. Each position has a price, moved by
//! subgradient steps toward the one at which the programme's layout just fits.

use super::dp::{Order, Plan, Terms};
use super::network::Network;
use crate::base::bytes::Bytes;
use crate::problem::Cost;
use crate::solve::driver::{End, Incumbent, Solver, Work};
use crate::solve::instance::{UNLIMITED, unturned};

/// The largest programme that is run again and again.
const MOST_PROGRAMME: Work = Work(3e8);
/// At the root it is dropped if it has not passed the network's bound after this much.
const ROOT_TRIAL: Work = Work(2e7);
/// What all prices together may add to a total, within the room that `MAX_TOTAL` leaves.
const PRICE_TOTAL: f64 = 1e17;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// Many steps, from no prices.
    Root,
    /// A few steps, from the prices of the node's parent.
    Node,
}

/// Improves `prices`, drops the positions that lift the bound to the cutoff, and returns that bound. `None` if no
/// capacity binds, a programme is too large, or the bound does not pay.
pub(super) fn relax(
    solver: &Solver,
    network: &mut Network,
    prices: &mut Vec<Cost>,
    incumbent: &mut Incumbent,
    effort: Effort,
) -> Result<Option<Cost>, End> {
    let Some(domains) = &network.capacities_bind().then(|| network.domains()) else { return Ok(None) };
    let (steps, mut stride) = if effort == Effort::Root { (100, 1.0) } else { (8, 0.7) };
    let Solver { instance, order, control, memory, .. } = *solver;
    prices.resize(instance.rooms.len(), 0);
    let ceiling = PRICE_TOTAL / prices.len() as f64 / instance.sizes.iter().sum::<i64>().max(1) as f64;
    let mut trial: Vec<f64> = prices.iter().map(|&price| price as f64).collect();
    let mut direction = vec![0.0; trial.len()];
    let (mut bound, mut work, mut stalled) = (Cost::MIN, Work::ZERO, 0);
    for _ in 0..steps {
        if effort == Effort::Root && work > ROOT_TRIAL && bound <= network.bound() {
            return Ok(None);
        }
        let whole: Vec<Cost> = trial.iter().map(|price| price.round() as Cost).collect();
        let terms = Terms::new(instance, domains, control)?.priced(&whole);
        let plan = Plan::within(&terms, Order::Cheapest(order), MOST_PROGRAMME, memory);
        let Some(plan) = plan else { return Ok(None) };
        work += plan.work();
        let placement = plan.run(memory, control)?.ok_or(End::Closed)?;
        let spare = instance.spare(&placement);
        let value = instance.cost(&placement)
            - whole.iter().zip(&spare).map(|(price, spare)| price * spare).sum::<Cost>();
        incumbent.offer(instance, unturned(&placement));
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
        if incumbent.layout.is_none() || length == 0.0 || stride < 0.005 {
            break;
        }
        let step = stride * (incumbent.cutoff - bound) as f64 / length;
        for (price, part) in trial.iter_mut().zip(&direction) {
            *price = (*price + step * part).clamp(0.0, ceiling);
        }
    }
    let terms = Terms::new(instance, domains, control)?.priced(prices);
    let Some(plan) = Plan::within(&terms, Order::Cheapest(order), Work::UNLIMITED, Bytes::UNLIMITED) else {
        return Ok(None);
    };
    let mut open = domains.clone();
    for (unit, regrets) in plan.regrets(memory, control)?.unwrap_or_default() {
        let within = |(&at, regret): (&usize, Option<Cost>)| {
            regret.is_some_and(|regret| regret < incumbent.cutoff - bound).then_some(at)
        };
        open[unit] = domains[unit].iter().zip(regrets).filter_map(within).collect();
    }
    network.work += work + plan.work() * 2.5;
    network.lower_cutoff(incumbent.cutoff)?;
    network.retain(|unit, at| open[unit].binary_search(&at).is_ok())?;
    network.shrink().map(|()| Some(bound))
}
