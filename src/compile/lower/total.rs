//! Proving that the costs add up without overflow.

use std::rc::Rc;

use super::costs::{Rounded, Tabulated, parts};
use super::links::Priced;
use super::precision::{Precision, too_large};
use crate::base::diagnostic::Fallible;
use crate::compile::model::{Link, LinkCost, Model};
use crate::problem::{Cost, Extent, FORBIDDEN, MAX_TOTAL};

/// That no total, nor the difference of two, can overflow.
pub(super) fn check_total(
    model: &Model,
    units: &[Vec<Rounded<Vec<Cost>>>],
    links: &[Priced<Rc<Tabulated>>],
    precision: &Precision,
) -> Fallible<()> {
    let scaled =
        |extent: Extent, places: u32| u128::from(extent.magnitude()) * precision.factor(places) as u128;
    let of_unit = |rows: &Vec<Rounded<Vec<Cost>>>| {
        rows.iter().map(|(costs, places)| scaled(Extent::of(costs), *places)).fold(0, u128::max)
    };
    let of_link = |Priced { cost: table, .. }: &Priced<Rc<Tabulated>>| {
        let turned = table.by_turns.iter().flat_map(|tables| tables.iter());
        turned
            .map(|(costs, places)| scaled(costs.extent(), *places))
            .fold(scaled(table.costs.extent(), table.places), u128::max)
    };
    let magnitudes = units.iter().map(of_unit).chain(links.iter().map(of_link));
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
        None => parts(&model.units[largest], count)[peak(&units[largest][0].0)]
            .map_or(model.units[largest].span, |part| part.span),
        Some(Priced { written: Some(Link { cost: LinkCost::Matrix(_, rows), .. }), cost: table, .. }) => {
            rows[peak(table.costs.values()) / count]
        }
        Some(link) => link.span,
    };
    Err(Box::new(too_large(span, precision.places)))
}
