//! The report: one page that needs no network and no script.

mod alternatives;
mod binding;
mod schedules;
mod table;

use super::markup::escaped;
use super::subject::Subject;
use super::{figures, plan};
use crate::base::name::counted;
use crate::engine::{Alternatives, Answer};
use crate::plant::LinkShare;

/// Each rule for pointing is matched against the whole page, so only this many units and links get one. The rest still
/// have their tooltips.
const MOST_POINTED: usize = 300;

pub(crate) fn page(subject: Subject, alternatives: Option<&Alternatives>) -> String {
    let (answer, plant) = (subject.answer, subject.answer.plant);
    let links = figures::dearest_links(answer);
    let (cards, pointing) = pointing(answer, &links);
    let changes = subject.change().into_iter().chain(subject.against_today());
    let sections = [
        subject.before.map_or(String::new(), |before| schedules::changes(answer, before)),
        subject.today.map_or(String::new(), |today| schedules::relocations(answer, today)),
        schedules::equipment(answer),
        schedules::pipes(answer, &links),
        schedules::layout_costs(answer, subject.sources),
        schedules::site(plant),
        if plant.is_on_floors() { binding::savings(subject) } else { binding::rules(subject) },
        alternatives.map_or(String::new(), |found| alternatives::alternatives(answer, found)),
    ];
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{title}</title>
<style>
{plan_style}{page_style}{pointing}</style>
</head>
<body>
<h1>{title}</h1>
<p class="verdict">Total <strong>{total}</strong>. {proof}</p>
{change}<p>{parts}</p>
<h2>Plan</h2>
<p class="hint">Point at a unit or a link, here or in a table, to see its figures.</p>
<div class="plan scroll">
{plan}</div>
{sections}{cards}</body>
</html>
"#,
        title = escaped(subject.title),
        plan_style = plan::STYLE,
        page_style = include_str!("page.css"),
        total = plant.money(answer.total),
        proof = proof(answer),
        change = String::from_iter(
            changes.map(|change| format!("<p class=\"verdict\">{}</p>\n", escaped(&change)))
        ),
        parts = parts(answer, &links),
        plan = plan::inline(subject, &links),
        sections = sections.concat(),
    )
}

fn proof(answer @ Answer { plant, total, bound, .. }: Answer) -> String {
    let scope = answer.scope();
    if bound == total {
        return format!("This is proved optimal: no layout{scope} that keeps the model’s rules costs less.");
    }
    let share = if total > 0 && bound >= 0 {
        format!(" ({:.1}%)", 100.0 * (total - bound) as f64 / total as f64)
    } else {
        String::new()
    };
    format!(
        "This is the best layout found, and is not proved optimal. No layout{scope} costs less than {}, so a better one could save at most {}{share}.",
        plant.money(bound),
        plant.money(total - bound)
    )
}

fn parts(answer: Answer, links: &[LinkShare]) -> String {
    let (plant, of_links) = (answer.plant, links.iter().map(|link| link.cost).sum());
    let of_units = answer.units().map(|(.., cost)| cost).sum();
    let of_whole = answer.layout_costs().iter().map(|entry| entry.1).reduce(|a, b| a + b);
    let (comma, whole) = of_whole.map_or((" and", String::new()), |cost| {
        (",", format!(", and {} is for the layout as a whole", plant.money(cost)))
    });
    let rounding = if of_units + of_links + of_whole.unwrap_or(0) == answer.total {
        ""
    } else {
        " Each part is rounded, and the total only once."
    };
    format!(
        "{} on {}. Of the total, {} is the units’ own costs{comma} {} is for {}{whole}.{rounding}",
        counted(plant.units.len(), "unit"),
        counted(plant.positions.len(), if plant.is_on_floors() { "floor" } else { "possible position" }),
        plant.money(of_units),
        plant.money(of_links),
        counted(links.len(), "link"),
    )
}

/// A card of figures for each unit and link, and the style that shows it and lights up its subject when that is pointed at.
fn pointing(answer: Answer, links: &[LinkShare]) -> (String, String) {
    let units =
        (0..answer.poses.len().min(MOST_POINTED)).map(|it| ("unit", it, figures::of_unit(answer, it)));
    let links =
        links.iter().take(MOST_POINTED).enumerate().map(|it| ("link", it.0, figures::of_link(answer, it.1)));
    let (mut cards, mut selectors) = (String::new(), Vec::new());
    for (kind, number, text) in units.chain(links) {
        cards += &format!("<div class=\"card\" data-{kind}=\"{number}\">{}</div>\n", escaped(&text));
        let own = format!("[data-{kind}=\"{number}\"]");
        let its_links = if kind == "unit" { format!(", [data-ends~=\"{number}\"]") } else { String::new() };
        selectors.push(format!("body:has({own}:hover) :is({own}{its_links})"));
    }
    let lit = "--card: block; --ring: 3; --dimmed: 1; --row: var(--lit-row); color: var(--lit);";
    (cards, format!("{} {{\n  {lit}\n}}\n", selectors.join(",\n")))
}
