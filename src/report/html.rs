//! The report: one page that needs no network and no script.

use std::fmt::Write;

use super::arcs::arcs;
use super::markup::{escaped, shortened};
use super::plan::{STYLE, drawing};
use crate::engine::{Answer, RegretTable};
use crate::problem::Cost;

const LARGEST_COSTS: usize = 20;

/// Up to this many positions, the heat map has room for its numbers.
const NUMBERED_POSITIONS: usize = 16;

/// Each hover rule is matched against the whole page, so their number is bounded.
const HOVERED_UNITS: usize = 1000;

/// `regrets` holds the reason if they were left out.
pub(crate) fn page(title: &str, answer: Answer, regrets: Result<&RegretTable, &str>) -> String {
    let plant = answer.plant;
    let heat = regrets.map_or_else(
        |reason| format!("<p>Left out: {}.</p>", escaped(reason)),
        |regrets| heat_map(answer, regrets),
    );
    format!(
        r#"<!DOCTYPE html>
<html lang="en" class="weberc">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
{STYLE}{page_style}{hover}</style>
</head>
<body>
<h1>{title}</h1>
<p class="total">Total <strong>{total}</strong>, {verdict}</p>
<p>{summary}</p>
<h2>Plan</h2>
<p>Point at a unit to light up its links.</p>
<div class="plan scroll">{plan}</div>
<div class="columns">
<section><h2>Order</h2><p>Each arc is a link.</p>{arcs}</section>
<section><h2>Largest costs</h2>{costs}</section>
</div>
<h2>Regrets</h2>
{heat}
</body>
</html>
"#,
        title = escaped(title),
        page_style = include_str!("page.css"),
        hover = hover_rules(plant.units.len()),
        total = plant.money(answer.total),
        verdict = answer.verdict(),
        summary = plant.summary(),
        plan = drawing(answer, None),
        arcs = arcs(answer),
        costs = largest_costs(answer),
    )
}

/// Lights up, everywhere on the page, the unit under the pointer and its links.
fn hover_rules(units: usize) -> String {
    let selector = |unit| {
        format!("body:has([data-unit=\"{unit}\"]:hover) :is([data-unit=\"{unit}\"], [data-ends~=\"{unit}\"])")
    };
    let selectors: Vec<String> = (0..units.min(HOVERED_UNITS)).map(selector).collect();
    format!(
        "{} {{\n  --link: var(--lit); --ring: var(--lit); --dimmed: 1; color: var(--lit);\n}}\n",
        selectors.join(",\n")
    )
}

fn largest_costs(answer: Answer) -> String {
    let plant = answer.plant;
    let units = answer.units().map(|(unit, at, cost)| {
        (cost, format!("data-unit=\"{unit}\""), format!("{} at {}", plant.unit(unit), plant.position(at)))
    });
    let links = (plant.link_shares(answer.placement).into_iter()).map(|share| {
        (
            share.cost,
            format!("data-ends=\"{} {}\"", share.from, share.to),
            format!("{} -- {}", plant.unit(share.from), plant.unit(share.to)),
        )
    });
    let mut items: Vec<(Cost, String, String)> = units.chain(links).filter(|item| item.0 != 0).collect();
    items.sort_by_key(|item| -item.0.abs());
    let Some(largest) = items.first().map(|item| item.0.abs() as f64) else {
        return "<p>Nothing costs anything.</p>".into();
    };
    let mut table = String::from(
        "<table class=\"costs\">\n<tr><th>unit or link</th><th class=\"number\">cost</th><th class=\"share\"></th></tr>\n",
    );
    for (cost, key, name) in items.iter().take(LARGEST_COSTS) {
        let (name, money, share) = (escaped(name), plant.money(*cost), 100.0 * cost.abs() as f64 / largest);
        let _ = writeln!(
            table,
            r#"<tr {key}><td>{name}</td><td class="number">{money}</td><td><div class="bar" style="width:{share:.0}%"></div></td></tr>"#
        );
    }
    if let Some(rest) = items.get(LARGEST_COSTS..).filter(|rest| !rest.is_empty()) {
        let sum = plant.money(rest.iter().map(|item| item.0).sum());
        let _ =
            writeln!(table, r#"<tr><td>{} more</td><td class="number">{sum}</td><td></td></tr>"#, rest.len());
    }
    table + "</table>"
}

fn heat_map(answer: Answer, regrets: &RegretTable) -> String {
    let plant = answer.plant;
    let mut all: Vec<Cost> = regrets.iter().flat_map(|entry| entry.1.iter().flatten().copied()).collect();
    all.sort_unstable();
    let numbered = plant.positions.len() <= NUMBERED_POSITIONS;
    let column = if numbered {
        20.0 + 8.0 * all.last().map_or(1, |&most| plant.money(most).to_string().len()) as f64
    } else {
        12.0
    };
    let zoom = (680.0 / (240.0 + column * plant.positions.len() as f64)).min(1.0);
    let mut html = String::from(
        "<p>How much the best total rises if a unit must stand at a position. The stronger the colour, the smaller the rise. ",
    );
    html += "The chosen position is outlined; where a unit cannot stand is hatched.</p>\n";
    let _ = write!(
        html,
        r#"<div class="scroll"><table class="heat{}" style="--print-zoom:{zoom:.2}"><thead><tr><th></th>"#,
        if numbered { "" } else { " dense" }
    );
    for position in &plant.positions {
        let _ = write!(
            html,
            r#"<th title="{}"><span>{}</span></th>"#,
            escaped(&position.name),
            escaped(&shortened(&position.name, 24))
        );
    }
    html += "</tr></thead>\n";
    for (unit, rises) in regrets {
        let _ = write!(
            html,
            r#"<tr data-unit="{unit}"><th title="{}">{}</th>"#,
            escaped(plant.unit(*unit)),
            escaped(&shortened(plant.unit(*unit), 32))
        );
        for (at, rise) in rises.iter().enumerate() {
            let position = escaped(plant.position(at));
            let Some(rise) = *rise else {
                let _ = write!(html, r#"<td class="never" title="{position}: not allowed"></td>"#);
                continue;
            };
            // By rank, so that a few huge rises do not wash out the rest.
            let near = 1.0 - all.partition_point(|&other| other < rise) as f64 / all.len() as f64;
            let strength = 0.03 + near * near * if numbered { 0.5 } else { 0.9 };
            let (class, rise) = (
                if answer.placement[*unit] == at { " class=\"chosen\"" } else { "" },
                plant.money(rise).to_string(),
            );
            let _ = write!(
                html,
                r#"<td{class} style="--near:{strength:.2}" title="{position}: +{rise}">{}</td>"#,
                if numbered { &rise } else { "" }
            );
        }
        html += "</tr>\n";
    }
    html + "</table></div>"
}
