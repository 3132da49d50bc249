//! Results for a spreadsheet.

use crate::base::name::harmless;
use crate::engine::{Answer, Priced};

/// A spreadsheet would run a cell that starts like a formula; an apostrophe keeps it text.
pub(super) fn name(name: &str) -> String {
    let guard = if name.trim_start().starts_with(['=', '+', '-', '@', '\'']) { "'" } else { "" };
    format!("{guard}{}", harmless(name))
}

pub(super) fn write<const COLUMNS: usize>(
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
