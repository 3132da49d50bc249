//! Floors with too many positions for a table over pairs of them.

use serde_json::json;

use crate::support::{Folder, codes, project_text};

/// One table over pairs of its positions would take 3 GB or more.
const YARD: &str = "\
distance manhattan
grid p 200 x 200 step (1, 1)
unit feed: 9 * distance(here, p_11_21)
unit mill: 2 * distance(here, p_101_21)
unit silo: 9 * distance(here, p_191_181)
link feed -- mill: 3 * distance
link mill -- silo: 2 * distance
";

#[test]
fn a_line_on_ten_thousand_positions_is_proved_by_either_method() {
    let folder = Folder::with(&project_text("tests/floors/open-100.weber"));
    for method in ["auto", "chain"] {
        let result = folder.json(&format!("m.weber --method {method} --memory 100M"));
        assert_eq!((&result["status"], &result["total"]), (&json!("optimal"), &json!(16257)));
    }
}

#[test]
fn every_command_works_in_little_memory() {
    let folder = Folder::with(YARD);
    // The mill stands at its own place: 3 * 90 + 2 * (90 + 160).
    assert_eq!(folder.total("m.weber --memory 64M --save m.layout"), "770");
    folder.run("check m.weber").exits(0);
    folder.run("compare m.weber m.layout --require-optimal --memory 64M").exits(0);
    let ranked = folder.run("m.weber --best 3 --memory 64M").exits(0).stdout;
    assert!(ranked.contains("771") && ranked.contains("772"), "{ranked}");
    let regrets = folder.run("explain m.weber mill --memory 64M --format csv").exits(0).stdout;
    assert!(regrets.lines().any(|line| line.starts_with("mill,p_91_21,") && line.contains(",10")));

    folder.write("m.weber", format!("{YARD}link feed -- silo: distance\n"));
    assert_eq!(folder.total("m.weber --memory 64M"), "1110");
    assert_eq!(
        codes(&folder.run("m.weber --method chain --memory 64M --format json").exits(4).json()),
        ["needs-memory"]
    );
    folder.write(
        "m.weber",
        format!("{YARD}link feed -- silo: distance\nrequire feed -- mill: distance >= 100\n"),
    );
    assert_eq!(folder.total("m.weber --memory 64M"), "1140");
}

#[test]
fn a_conflict_is_found_on_a_large_floor() {
    let rules = "\
require feed at p_1_1
require silo at p_200_200
require feed -- mill: distance <= 150
require mill -- silo: distance <= 150
";
    let result = Folder::with(&format!("{YARD}{rules}")).run("m.weber --memory 64M --format json").json();
    assert_eq!((&result["status"], codes(&result)), (&json!("infeasible"), vec!["infeasible"]));
}

#[test]
fn a_rule_on_every_pair_solves_as_a_capacity_does() {
    let units: String =
        (0..12).map(|unit| format!("unit u{unit}: {} * distance(here, p_2_3)\n", 1 + unit % 5)).collect();
    let links: String =
        (1..12).map(|unit| format!("link u{} -- u{unit}: 2 * distance\n", unit - 1)).collect();
    let solve = |capacity: &str, rule: &str| {
        let model =
            format!("distance manhattan\ngrid p 5 x 4 step (1, 1) {capacity}\n{units}{links}{rule}\n");
        let result = Folder::with(&model).json("m.weber --stats");
        ["/status", "/total", "/stats/nodes"].map(|field| result.pointer(field).unwrap().clone())
    };
    let expected = solve("capacity 1", "");
    assert_eq!(expected[0], "optimal");
    for condition in ["from != to", "distance > 0"] {
        assert_eq!(solve("", &format!("require each a -- b: {condition}")), expected);
    }
}
