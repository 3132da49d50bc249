//! Proving that the costs add up without overflow.

use super::costs::parts;
use super::links::Priced;
use super::precision::{Precision, too_large};
use crate::base::diagnostic::Fallible;
use crate::compile::model::{Link, LinkCost, Model};
use crate::problem::{Cost, Extent, FORBIDDEN, MAX_TOTAL};

/// That no total, nor the difference of two, can overflow.
pub(super) fn check_total(
    model: &Model,
    units: &[(Vec<Cost>, u32)],
    links: &[Priced],
    precision: &Precision,
) -> Fallible<()> {
    let scaled =
        |extent: Extent, places: u32| u128::from(extent.magnitude()) * precision.factor(places) as u128;
    let magnitudes = (units.iter().map(|(costs, places)| scaled(Extent::of(costs), *places)))
        .chain(links.iter().map(|link| scaled(link.table.costs.extent(), link.table.places)));
    if magnitudes.clone().sum::<u128>() <= MAX_TOTAL as u128 {
        return Ok(());
    }
    let peak = |costs: &[Cost]| {
        (0..costs.len())
            .filter(|&at| costs[at] != FORBIDDEN)
            .max_by_key(|&at| costs[at].unsigned_abs())
            .unwrap_or(0)
    };
    let largest = magnitudes
        .enumerate()
        .max_by_key(|&(index, magnitude)| (magnitude, !index))
        .map_or(0, |entry| entry.0);
    let count = model.positions.len();
    let span = match largest.checked_sub(units.len()).map(|index| &links[index]) {
        None => parts(&model.units[largest], count)[peak(&units[largest].0)]
            .map_or(model.units[largest].span, |part| part.span),
        Some(Priced { written: Some(Link { cost: LinkCost::Matrix(_, rows), .. }), table, .. }) => {
            rows[peak(table.costs.values()) / count]
        }
        Some(link) => link.span,
    };
    Err(Box::new(too_large(span, precision.places)))
}
