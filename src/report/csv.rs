//! Results for a spreadsheet.

use crate::base::name::printable;
use crate::engine::{Answer, Priced, RegretTable};

const REGRET_COLUMNS: [&str; 4] = ["unit", "position", "rise", "chosen"];

/// A spreadsheet would run a cell that starts like a formula; an apostrophe keeps it text.
fn name(name: &str) -> String {
    let guard = if name.trim_start().starts_with(['=', '+', '-', '@', '\'']) { "'" } else { "" };
    format!("{guard}{}", printable(name))
}

fn write<const COLUMNS: usize>(
    header: [&str; COLUMNS],
    rows: impl Iterator<Item = [String; COLUMNS]>,
) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in [header.map(String::from)].into_iter().chain(rows) {
        writer.write_record(row).expect("writing to memory cannot fail");
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

pub(crate) fn solution(answer: Answer) -> String {
    let plant = answer.plant;
    let row = |kind: &str, units: &[usize], cost| {
        let unit = |end: usize| units.get(end).map_or(String::new(), |&unit| name(plant.unit(unit)));
        let position =
            |end: usize| units.get(end).map_or(String::new(), |&unit| name(&plant.place(answer.poses[unit])));
        [kind.into(), unit(0), position(0), unit(1), position(1), plant.money(cost).to_string()]
    };
    let units = answer.units().map(|(unit, _, cost)| row("unit", &[unit], cost));
    let links = plant
        .link_shares(answer.poses)
        .into_iter()
        .map(|share| row("link", &[share.from, share.to], share.cost));
    let costs = answer.layout_costs().into_iter().map(|(own, cost)| {
        let mut row = row("cost", &[], cost);
        row[1] = name(own);
        row
    });
    let bound = (answer.bound < answer.total).then(|| row("lower_bound", &[], answer.bound));
    write(
        ["kind", "unit", "position", "to_unit", "to_position", "cost"],
        units.chain(links).chain(costs).chain([row("total", &[], answer.total)]).chain(bound),
    )
}

pub(crate) fn ranking(answer: Answer, layouts: &[Priced]) -> String {
    let plant = answer.plant;
    let rows = layouts.iter().zip(1..).flat_map(|(Priced { poses, total }, rank): (_, usize)| {
        let total = plant.money(*total);
        plant.shape.order.iter().map(move |&unit| {
            [rank.to_string(), total.to_string(), name(plant.unit(unit)), name(&plant.place(poses[unit]))]
        })
    });
    write(["rank", "total", "unit", "position"], rows)
}

pub(crate) fn regrets(answer: Answer, regrets: &RegretTable) -> String {
    let plant = answer.plant;
    let rows = regrets.iter().flat_map(|(unit, rises)| {
        rises.iter().enumerate().map(|(at, rise)| {
            let rise = rise.map_or("forbidden".into(), |rise| plant.money(rise).to_string());
            [
                name(plant.unit(*unit)),
                name(plant.position(at)),
                rise,
                (answer.position(*unit) == at).to_string(),
            ]
        })
    });
    write(REGRET_COLUMNS, rows)
}

/// All that there is of regrets on floors, for one unit or for all.
pub(crate) fn chosen(answer: Answer, only: Option<usize>) -> String {
    let plant = answer.plant;
    let units = plant.shape.order.iter().filter(|&&unit| only.is_none_or(|only| only == unit));
    let row = |&unit: &usize| {
        [
            name(plant.unit(unit)),
            plant.place(answer.poses[unit]),
            plant.money(0).to_string(),
            true.to_string(),
        ]
    };
    write(REGRET_COLUMNS, units.map(row))
}
