//! Sheets of many links, whose parallel rows are merged.

use super::outcome;
use crate::support::Folder;

const UNITS: [&str; 3] = ["u", "v", "w"];
/// Where each unit is held, along x.
const PLACES: [i64; 3] = [0, 1, 4];

/// The two ends and the flow in tenths.
fn flows(count: usize) -> impl Iterator<Item = (usize, usize, i64)> {
    (0..count).map(|row| (row % 3, (row + 1 + row / 3 % 2) % 3, (row * row % 997) as i64))
}

fn sheet(count: usize) -> String {
    let line = |(from, to, flow): (usize, usize, i64)| {
        format!("{},{},{}.{}\n", UNITS[from], UNITS[to], flow / 10, flow % 10)
    };
    flows(count).map(line).collect()
}

fn plant(settings: &str, formula: &str, rows: &str) -> Folder {
    let folder = Folder::with(&format!(
        "links from \"s\": {formula}\nshape any\n{settings}\ndistance manhattan\ngrid p 5 x 1 step (1, 1)\nunit u, v, w\n\
         require u at p_1_1\nrequire v at p_2_1\nrequire w at p_5_1"
    ));
    folder.write("s", format!("from,to,flow\n{rows}"));
    folder
}

#[test]
fn merged_rows_are_still_rounded_one_by_one() {
    let formula = "row.flow * (distance + 3 * max(0, to.x - from.x)) + 2 * 3";
    let tenths = || {
        flows(12_001).map(|(from, to, flow)| {
            let way = PLACES[to] - PLACES[from];
            flow * (way.abs() + 3 * way.max(0)) + 60
        })
    };
    let result = plant("precision 0", formula, &sheet(12_001)).json("m.weber");
    assert_eq!(result["total"].to_string(), tenths().map(|cost| (cost + 5) / 10).sum::<i64>().to_string());
    assert_eq!(result["links"].as_array().unwrap().len(), 6);
    // The first rows need no decimal place, and later ones do.
    let exact = tenths().sum::<i64>();
    assert_eq!(outcome(&plant("", formula, &sheet(12_001))), format!("{}.{}", exact / 10, exact % 10));
}

#[test]
fn a_smaller_sheet_keeps_a_link_for_each_row() {
    let result = plant("", "1 + row.flow", &sheet(10_000)).json("m.weber");
    assert_eq!(result["links"].as_array().unwrap().len(), 10_000);
}

#[test]
fn a_fault_among_many_rows_is_told_at_its_row() {
    let with = |formula, row: &str| outcome(&plant("", formula, &(sheet(10_001) + row)));
    assert_eq!(with("row.flow", "u,u,3"), "self-link@10003:1");
    assert_eq!(with("if distance > 0 then row.flow else 0", "u,v,"), "bad-cell@10003:3");
    assert!(with("row.flow * 1e14", "").starts_with("cost-too-large@"));
    assert!(with("row.flow", &sheet(10_001)).contains(" duplicate-link@"));
    assert!(with("row.flow", "u,v,forbidden").starts_with("infeasible@"));
}
