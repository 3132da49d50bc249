//! A plant as a weighted constraint problem in toulbar2's .wcsp format.

use std::io::{self, Write};

use super::{Written, beyond_tables, binding_ceiling, link_cells, todays_places_lost};
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::WRITTEN_CELLS;
use crate::base::name::ticked;
use crate::plant::Plant;
use crate::problem::{Cost, FORBIDDEN, Problem};

pub(super) fn prepare(plant: &Plant) -> Fallible<Written<'_>> {
    let problem = &plant.problem;
    if let Some((what, span)) = beyond_tables(plant) {
        let error = Diagnostic::new(Code::Unsupported, format!("{what} cannot be written to a .wcsp file"));
        return Err(Box::new(
            error
                .labels(span.map(|span| (span, "such as this")))
                .help("convert to .lp or .weber, which keep them"),
        ));
    }
    WRITTEN_CELLS.check(link_cells(plant, &domain_sizes(problem)))?;
    let clashes = clashes(plant)?;
    // The format has no negative costs, so each table that has some is raised until its least is 0.
    let lows: Vec<Cost> = problem.extents().map(|extent| extent.least.min(0)).collect();
    let offset: Cost = lows.iter().sum();
    let mut notes = Vec::from_iter(todays_places_lost(plant));
    if (plant.places, offset) != (0, 0) {
        let message = format!(
            "costs are written with scale {} and offset {}",
            10u64.pow(plant.places),
            plant.money(offset).trimmed()
        );
        notes.push(
            Diagnostic::new(Code::Converted, message)
                .help("the model's total is the file's total divided by the scale, plus the offset"),
        );
    }
    if (0..plant.units.len()).any(|unit| plant.unit(unit) != format!("x{unit}")) {
        let names =
            format!("{} is variable 0, and {} is value 0", ticked(plant.unit(0)), ticked(plant.position(0)));
        notes.push(
            Diagnostic::new(Code::Converted, "a .wcsp file has no names")
                .help(format!("units and positions are numbered in the order of their names: {names}")),
        );
    }
    Ok(Written { write: Box::new(move |out| write(plant, &lows, clashes, out)), notes })
}

/// A value is its position's number, so a domain runs up to the last position that is allowed.
fn domain_sizes(problem: &Problem) -> Vec<usize> {
    (0..problem.units().len()).map(|unit| problem.allowed(unit).last().map_or(1, |last| last + 1)).collect()
}

/// `lows` are what each unit's and each link's costs are lowered by.
fn write(plant: &Plant, lows: &[Cost], clashes: Vec<[usize; 2]>, out: &mut dyn Write) -> io::Result<()> {
    let (problem, offset) = (&plant.problem, lows.iter().sum::<Cost>());
    let top = binding_ceiling(plant).unwrap_or(problem.extents().map(|extent| extent.most).sum::<Cost>() + 1)
        - offset;
    let sizes = domain_sizes(problem);
    let name = if (plant.places, offset) == (0, 0) {
        "weberc".into()
    } else {
        format!("weberc_scale_1e{}_offset_{}", plant.places, plant.money(offset).trimmed())
    };
    let (largest, functions) = (sizes.iter().max().unwrap_or(&1), lows.len() + clashes.len());
    let domains: Vec<String> = sizes.iter().map(usize::to_string).collect();
    writeln!(out, "{name} {} {largest} {functions} {top}\n{}", sizes.len(), domains.join(" "))?;
    let shifted = |cost: Cost, low: Cost| if cost == FORBIDDEN { top } else { cost - low };
    for (unit, costs) in problem.unit_costs().iter().enumerate() {
        let cost = |at: usize| if exceeds(problem, &[unit], at) { FORBIDDEN } else { costs[at] };
        function(out, [unit], (0..sizes[unit]).map(|at| ([at], shifted(cost(at), lows[unit]))))?;
    }
    for (link, &low) in problem.links().zip(&lows[sizes.len()..]) {
        let cells =
            (0..sizes[link.from]).flat_map(|row| (0..sizes[link.to]).map(move |column| [row, column]));
        let tuples = cells.map(|[row, column]| ([row, column], shifted(link.costs.at(row, column), low)));
        function(out, [link.from, link.to], tuples)?;
    }
    for pair @ [a, b] in clashes {
        let overfull = (0..sizes[a].min(sizes[b])).filter(|&at| exceeds(problem, &pair, at));
        function(out, pair, overfull.map(|at| ([at, at], top)))?;
    }
    Ok(())
}

/// A cost function whose default is 0, so that only the other tuples are listed.
fn function<const ARITY: usize>(
    out: &mut dyn Write,
    scope: [usize; ARITY],
    tuples: impl Iterator<Item = ([usize; ARITY], Cost)> + Clone,
) -> io::Result<()> {
    let tuples = tuples.filter(|&(_, cost)| cost != 0);
    let variables: String = scope.iter().map(|unit| format!(" {unit}")).collect();
    writeln!(out, "{ARITY}{variables} 0 {}", tuples.clone().count())?;
    for (values, cost) in tuples {
        for value in values {
            write!(out, "{value} ")?;
        }
        writeln!(out, "{cost}")?;
    }
    Ok(())
}

fn exceeds(problem: &Problem, units: &[usize], position: usize) -> bool {
    problem.capacities()[position]
        .is_some_and(|capacity| units.iter().map(|&unit| problem.units()[unit].size).sum::<i64>() > capacity)
}

/// The pairs of units that some capacity keeps apart, provided that pairs say all that the capacities do.
fn clashes(plant: &Plant) -> Fallible<Vec<[usize; 2]>> {
    let problem = &plant.problem;
    let limited: Vec<usize> =
        (0..problem.positions().count).filter(|&at| problem.capacities()[at].is_some()).collect();
    let stands = |unit: usize, at: usize| {
        problem.unit_costs()[unit][at] != FORBIDDEN && !exceeds(problem, &[unit], at)
    };
    for &at in &limited {
        let mut units: Vec<usize> = (0..problem.units().len()).filter(|&unit| stands(unit, at)).collect();
        units.sort_by_key(|&unit| problem.units()[unit].size);
        // The heaviest set that fits pair by pair is some unit with all the smaller ones that fit beside it.
        let too_heavy = |(index, &largest): (usize, &usize)| {
            let beside =
                units[..index].iter().copied().take_while(|&other| !exceeds(problem, &[largest, other], at));
            let mut set: Vec<usize> = beside.collect();
            set.push(largest);
            exceeds(problem, &set, at)
        };
        if units.iter().enumerate().any(too_heavy) {
            let error = Diagnostic::new(
                Code::Unsupported,
                format!("the capacity of {} cannot be written to a .wcsp file", ticked(plant.position(at))),
            );
            return Err(Box::new(
                error
                    .label(plant.positions[at].span, "it limits three or more units together")
                    .help("convert to .lp or .weber, which keep capacities"),
            ));
        }
    }
    let pairs = (0..problem.units().len())
        .filter(|_| !limited.is_empty())
        .flat_map(|a| (a + 1..problem.units().len()).map(move |b| [a, b]));
    Ok(pairs
        .filter(|pair| {
            limited.iter().any(|&at| pair.iter().all(|&unit| stands(unit, at)) && exceeds(problem, pair, at))
        })
        .collect())
}
