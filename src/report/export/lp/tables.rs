//! A model that is all tables, on the tight linearisation: `x_U_P` is 1 if unit U stands at position
//! P, and `y_L_P_Q` is 1 if link L runs from P to Q.

use std::io::{self, Write};

use super::{comment, row};
use crate::base::diagnostic::Fallible;
use crate::base::limits::LP_VARIABLES;
use crate::base::number::Decimal;
use crate::plant::Plant;
use crate::problem::FORBIDDEN;
use crate::report::export::{Written, binding_ceiling, link_cells};

pub(super) fn prepare(plant: &Plant) -> Fallible<Written<'_>> {
    let domains: Vec<usize> =
        (0..plant.units.len()).map(|unit| plant.problem.allowed(unit).count()).collect();
    LP_VARIABLES.check(link_cells(plant, &domains))?;
    Ok(Written { write: Box::new(|out| write(plant, out)), notes: Vec::new() })
}

fn write(plant: &Plant, out: &mut dyn Write) -> io::Result<()> {
    let (problem, links) = (&plant.problem, Vec::from_iter(plant.problem.links()));
    let domains: Vec<Vec<usize>> =
        (0..problem.units().len()).map(|unit| problem.allowed(unit).collect()).collect();
    let (one, minus_one) = (Decimal::new(1, 0), Decimal::new(-1, 0));
    let x = |unit: usize, at: usize| format!("x_{unit}_{at}");
    let y = |link: usize, (p, q): (usize, usize)| format!("y_{link}_{p}_{q}");
    let choices =
        || domains.iter().enumerate().flat_map(|(unit, domain)| domain.iter().map(move |&at| (unit, at)));
    let runs = |index: usize| {
        let link = links[index];
        let pairs = domains[link.from].iter().flat_map(|&p| domains[link.to].iter().map(move |&q| (p, q)));
        pairs.filter(move |&(p, q)| link.costs.at(p, q) != FORBIDDEN)
    };
    let total = || {
        let pairs = (0..links.len()).flat_map(|index| {
            let costs = &links[index].costs;
            runs(index).map(move |run| (costs.at(run.0, run.1), y(index, run)))
        });
        let terms = choices().map(|(unit, at)| (problem.unit_costs()[unit][at], x(unit, at))).chain(pairs);
        terms.filter(|term| term.0 != 0).map(|(cost, variable)| (plant.money(cost).trimmed(), variable))
    };

    writeln!(out, "\\ x_U_P is 1 if unit U stands at position P.")?;
    for (index, unit) in plant.units.iter().enumerate() {
        comment(out, "unit", index, &unit.name)?;
    }
    for (index, position) in plant.positions.iter().enumerate() {
        comment(out, "position", index, &position.name)?;
    }
    writeln!(out, "Minimize")?;
    row(out, "total", total(), "")?;
    writeln!(out, "Subject To")?;
    for (unit, domain) in domains.iter().enumerate() {
        row(out, &format!("place_{unit}"), domain.iter().map(|&at| (one, x(unit, at))), " = 1")?;
    }
    for (index, link) in problem.links().enumerate() {
        let mut by_end = [vec![Vec::new(); plant.positions.len()], vec![Vec::new(); plant.positions.len()]];
        for run in runs(index) {
            by_end[0][run.0].push(run);
            by_end[1][run.1].push(run);
        }
        for ((end, unit), runs) in [("from", link.from), ("to", link.to)].into_iter().zip(by_end) {
            for &at in &domains[unit] {
                let terms =
                    runs[at].iter().map(|&run| (one, y(index, run))).chain([(minus_one, x(unit, at))]);
                row(out, &format!("{end}_{index}_{at}"), terms, " = 0")?;
            }
        }
    }
    for (at, capacity) in
        problem.capacities().iter().enumerate().filter_map(|(at, capacity)| Some((at, (*capacity)?)))
    {
        let units = (0..domains.len()).filter(|&unit| problem.unit_costs()[unit][at] != FORBIDDEN);
        let terms = units.map(|unit| (plant.amount(problem.units()[unit].size), x(unit, at)));
        row(out, &format!("capacity_{at}"), terms, &format!(" <= {}", plant.amount(capacity)))?;
    }
    if let Some(ceiling) = binding_ceiling(plant) {
        row(out, "upper_bound", total(), &format!(" <= {}", plant.money(ceiling - 1)))?;
    }
    writeln!(out, "Binary")?;
    for (unit, at) in choices() {
        writeln!(out, " {}", x(unit, at))?;
    }
    writeln!(out, "End")?;
    Ok(())
}
