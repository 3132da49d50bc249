//! Gilmore and Lawler's bound. A unit at a position pays at least its flows, largest first, times the distances from
//! there, shortest first. Each link is so counted from both ends, and a linear assignment adds up the units.

use rayon::prelude::*;

use super::Flows;
use crate::problem::Cost;
use crate::solve::arithmetic::{INFINITE, Transport};
use crate::solve::driver::{Control, Run, Step, Stopped};
use crate::solve::instance::{Domains, Instance};

pub(crate) fn bound(run: &mut Run, flows: &Flows) -> Step {
    run.raise_lower_bound(gilmore_lawler(flows, run.solver.instance, run.domains, run.solver.control)?);
    run.check()
}

/// `Cost::MAX` if the units cannot all be placed.
pub(super) fn gilmore_lawler(
    flows: &Flows,
    instance: &Instance,
    domains: &Domains,
    control: &Control,
) -> Result<Cost, Stopped> {
    let fine = flows.fine(instance, domains, control);
    let flows = fine.as_ref().unwrap_or(flows);
    let count = flows.positions.len();
    let sorted_rows = |matrix: &[i64]| -> Vec<Vec<i64>> {
        let sorted = |(index, row): (usize, &[i64])| {
            let mut others = [&row[..index], &row[index + 1..]].concat();
            others.sort_unstable();
            others
        };
        matrix.chunks(count).enumerate().map(sorted).collect()
    };
    let parts: Vec<_> = flows
        .parts
        .iter()
        .map(|part| [&part.flows, &part.distances].map(|matrix| sorted_rows(matrix)))
        .collect();
    let row = |unit: usize| {
        control.check()?;
        let links = |at: usize| -> i64 {
            let pairs =
                parts.iter().flat_map(|[flows, distances]| flows[unit].iter().rev().zip(&distances[at]));
            pairs.map(|(flow, distance)| flow * distance).sum()
        };
        Ok((0..count)
            .map(|at| flows.own[unit * count + at].map_or(INFINITE, |own| 2 * own + links(at)))
            .collect())
    };
    let rows: Vec<Vec<i64>> = (0..flows.units).into_par_iter().map(row).collect::<Result<_, _>>()?;
    let (mut transport, unpaid) = (Transport::default(), vec![0; count]);
    transport.reset(&vec![1; count]);
    for row in &rows {
        transport.add_row(1, row.iter().copied().enumerate(), &unpaid);
    }
    if !transport.solve(control)? {
        return Ok(Cost::MAX);
    }
    let priced = |row: &Vec<i64>| row.iter().zip(&transport.prices).map(|(cost, price)| cost + price).min();
    Ok(flows.total(rows.iter().filter_map(priced).sum::<i64>() - transport.prices.iter().sum::<i64>()))
}
