//! A bound for dense flows: only so much area lies within each distance of a unit, so most of its neighbours are far.
//!
//! Each link's rate is shared among the stars of its two units, and the link by itself at its least length. A star is
//! cheapest if its neighbours are poured round it in rings, those with the most rate for their area first. Any shares give
//! a bound, and they are improved by multiplicative weights.

use super::sides::CostTables;
use super::term_bounds::TermBounds;
use crate::geometry::Orientation;
use crate::problem::{Cost, FORBIDDEN, MAX_TOTAL};
use crate::solve::driver::{Control, Stopped};

/// With fewer links than this for each unit, the search on sides knows more.
const LEAST_DENSITY: usize = 2;
const ROUNDS: usize = 60;
/// With many links there are fewer.
const MOST_VISITS: usize = 500_000;
/// How far a round moves a share towards where it gains most.
const PACE: f64 = 1.5;
/// Far more than floats lose.
const SAFETY: f64 = 1.0 - 1e-9;

/// Lengths are in ticks.
struct Spoke {
    ends: [usize; 2],
    rate: f64,
    least_length: f64,
    /// Of the rate: the star of each end's, and its own.
    shares: [f64; 3],
}

/// `None` if it would be of no use.
pub(super) fn bound(
    tables: &CostTables,
    least: &TermBounds,
    control: &Control,
) -> Result<Option<Cost>, Stopped> {
    let (plot, step) = (tables.plot, tables.frame.step.map(|step| step as f64));
    let (site, count) = (plot.site, plot.unit_count());
    if plot.edges.len() < LEAST_DENSITY * count || site.occupants.len() < 4 {
        return Ok(None);
    }
    let ticks = |length: i128| length as f64 / site.tick as f64;
    // Footprints that are grown by half of the clearance still do not overlap.
    let half = |unit: usize| match site.footprint(unit) {
        Some(_) => site
            .half(unit, Orientation::Unturned)
            .map(|half| ticks(half) + ticks(site.clearances.general) / 2.0),
        None => [0.0; 2],
    };
    let (halves, levels) =
        (Vec::from_iter((0..count).map(half)), plot.instance.problem.positions().levels.len().max(1));
    let is_shifted = |unit: usize| tables.modes[unit].iter().any(|mode| mode.layer.shift != [0; 2]);
    let (rates, constant) =
        tables.as_rates(least, [true; 2], |edge| !edge.ends.into_iter().any(is_shifted), control)?;
    let mut spokes = Vec::new();
    for (edge, rates) in plot.edges.iter().zip(rates) {
        let rate = (rates[0] as f64 / step[0]).min(rates[1] as f64 / step[1]);

        let [a, b] = edge.ends.map(|unit| site.half(unit, Orientation::Unturned).map(ticks));
        let apart = site.clearance_between(edge.ends[0], edge.ends[1], levels == 1).map(ticks);
        let least_length = apart.map_or(0.0, |apart| apart + a[0].min(a[1]) + b[0].min(b[1]));
        spokes.extend((rate > 0.0).then_some(Spoke {
            ends: edge.ends,
            rate,
            least_length,
            shares: [0.45, 0.45, 0.1],
        }));
    }
    let mut stars = vec![Vec::new(); count];
    for (index, spoke) in spokes.iter().enumerate() {
        (0..2).for_each(|end| stars[spoke.ends[end]].push((index, end)));
    }
    let (mut best, spoke_count) = (0f64, spokes.len());
    for round in (0..ROUNDS).take_while(|round| round * spoke_count <= MOST_VISITS) {
        control.check()?;
        let mut lengths = Vec::from_iter(spokes.iter().map(|spoke| [0.0, 0.0, spoke.least_length]));
        for (unit, star) in stars.iter_mut().enumerate() {
            let other = |&(spoke, end): &(usize, usize)| halves[spokes[spoke].ends[1 - end]];
            let area = |own: &(usize, usize)| 4.0 * other(own)[0] * other(own)[1];
            let density = |own: &(usize, usize)| spokes[own.0].rate * spokes[own.0].shares[own.1] / area(own);
            star.retain(|own| area(own) > 0.0);
            star.sort_by(|a, b| density(b).total_cmp(&density(a)));
            let (mut poured, mut before) = (0.0, 0.0);
            for own in &*star {
                poured += area(own);
                let moment = least_moment(halves[unit], levels, poured);
                // A footprint that lies across an axis has its centre nearer than its mean.
                lengths[own.0][own.1] =
                    (moment - before) / area(own) - other(own)[0].max(other(own)[1]) / 2.0;
                before = moment;
            }
        }
        let mut sum = 0.0;
        for (spoke, lengths) in spokes.iter_mut().zip(lengths) {
            sum += spoke.rate * (0..3).map(|part| spoke.shares[part] * lengths[part]).sum::<f64>();
            let longest = lengths.into_iter().fold(f64::MIN_POSITIVE, f64::max);
            let pace = PACE / (1.0 + round as f64).sqrt();
            let shares = [0, 1, 2]
                .map(|part| spoke.shares[part] * libm::exp(pace * (lengths[part] / longest - 1.0).max(-9.0)));
            spoke.shares = shares.map(|share| share / shares.iter().sum::<f64>());
        }
        best = best.max(sum);
    }
    Ok((constant != FORBIDDEN).then(|| constant + ((best * SAFETY) as Cost).min(MAX_TOTAL)))
}

/// The least sum of Manhattan distances from a footprint's centre over so much area outside it.
fn least_moment([a, b]: [f64; 2], levels: usize, area: f64) -> f64 {
    let power = |radius: f64, exponent: i32| {
        let beyond = |side: f64| (radius - side).max(0.0).powi(exponent);
        beyond(a) + beyond(b) - beyond(a + b) + (levels - 1) as f64 * beyond(0.0)
    };
    // Any radius gives a bound, and the one within which there is that much area gives the best.
    let mut span = [0.0, a + b + area.sqrt()];
    for _ in 0..20 {
        let middle = f64::midpoint(span[0], span[1]);
        span[usize::from(2.0 * power(middle, 2) > area)] = middle;
    }
    span[0] * area - 2.0 / 3.0 * power(span[0], 3)
}
