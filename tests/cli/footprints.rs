//! Equipment that takes room, through every command.

use serde_json::json;

use crate::support::{Folder, codes};

const YARD: &str = "\
shape any
distance manhattan
grid p 13 x 5 step (1, 1)
boundary (0, 0) to (12, 4)
let aisle = 1
clearance aisle
unit kiln footprint (2, 6) turns: here.x + here.y
unit tank footprint (3, 3): here.y
link kiln -- tank: 10 * distance
";

#[test]
fn a_turn_is_reported_saved_and_compared() {
    let folder = Folder::with(YARD);
    let result = folder.json("m.weber --save m.layout");
    assert_eq!((&result["total"], &result["turned"]), (&json!(67), &json!(["kiln"])));
    let kiln = json!({ "name": "kiln", "position": "p_4_3", "cost": 5, "x": 3, "y": 2, "z": 0, "width": 6, "depth": 2, "rotation": 90 });
    assert!(result["units"].as_array().unwrap().contains(&kiln), "{result}");
    assert_eq!(result["links"], json!([{ "from": "kiln", "to": "tank", "cost": 60, "length": 6 }]));
    assert_eq!(folder.read("m.layout"), "kiln: p_4_3 turned\ntank: p_10_3\n");
    folder.run("compare m.weber m.layout --require-optimal").exits(0);
    folder.run("fmt --check m.weber m.layout").exits(0);

    folder.write("m.layout", "kiln: p_4_3 # the old way\ntank: p_10_3\n");
    let compared = folder.json("compare m.weber m.layout");
    assert_eq!(
        compared["moves"],
        json!([{ "unit": "kiln", "from": "p_4_3", "to": "p_4_3", "turned": true, "rotation": 90 }])
    );
    assert_eq!((&compared["current_total"], codes(&compared)), (&json!(null), vec!["broken-rule"]));
    folder.run("m.weber --save m.layout").exits(0);
    assert_eq!(folder.read("m.layout"), "kiln: p_4_3 turned # the old way\ntank: p_10_3\n");
}

#[test]
fn a_turn_that_is_not_needed_is_not_reported_but_is_kept() {
    let folder = Folder::with("position a at (0, 0)\nunit u footprint (1, 2) turns");
    assert_eq!(folder.json("m.weber")["turned"], json!([]));
    folder.write("m.layout", "u: a turned\n").run("compare m.weber m.layout --require-optimal").exits(0);
    folder.run("m.weber --save m.layout").exits(0);
    assert_eq!(folder.read("m.layout"), "u: a turned\n");
    assert_eq!(folder.json("m.weber --best 5")["layouts"].as_array().unwrap().len(), 1);
}

#[test]
fn lengths_are_compared_exactly() {
    for (clearance, total) in
        [("1", "3"), ("1 / 3 * 3", "3"), ("1 + 1e-20", "4"), ("sqrt(2) - 0.414213562373", "4")]
    {
        let model = format!(
            "distance manhattan\ngrid p 9 x 1 step (1, 1)\nclearance {clearance}\nunit a footprint (1 / 3, 1)\nunit b footprint (11 / 3, 1)\nlink a -- b: distance"
        );
        assert_eq!(Folder::with(&model).total("m.weber"), total, "{clearance}");
    }
}

#[test]
fn what_ifs_reach_footprints() {
    let folder = Folder::with(YARD);
    assert_eq!(folder.total("m.weber --set aisle=0.5"), "57");
    assert_eq!(folder.total("m.weber --pin tank=p_3_3"), "72");
    folder.run("m.weber --set aisle=3").exits(3);
    assert_eq!(folder.json("explain m.weber kiln")["regret"]["kiln"]["p_4_2"], json!(9));
    assert_eq!(codes(&folder.run("m.weber --method chain --format json").exits(1).json()), ["unsupported"]);
}

#[test]
fn convert_keeps_footprints_or_refuses() {
    let folder = Folder::with(&format!(
        "{YARD}unit vent\nclearance vent -- tank: 7 / 3\nrequire each a -- b: from != to\n"
    ));
    folder.run("convert m.weber out.weber").exits(0);
    assert_eq!(folder.json("diff m.weber out.weber")["changes"], json!([]));
    assert!(
        folder.run("convert m.weber out.wcsp").exits(1).stderr.contains("footprints and clearances cannot")
    );
    assert!(!folder.path("out.wcsp").exists());
}

#[test]
fn what_is_said_of_broken_rules_conflicts_and_changes() {
    let folder =
        Folder::with(&format!("{YARD}unit vent\nclearance vent -- tank: 2\nrequire vent at p_13_5\n"));
    folder.write("close.layout", "kiln: p_4_3 turned\ntank: p_9_3 turned\nvent: p_12_5\n");
    folder.write("heap.layout", "kiln: p_4_3\ntank: p_5_3\nvent: p_13_5\n");
    let changed = folder
        .read("m.weber")
        .replace("(3, 3)", "(3, 2) turns")
        .replace("(12, 4)", "(13, 4)")
        .replace("tank: 2", "tank: 2.5");
    folder.write("new.weber", changed.replace("aisle = 1", "aisle = 0"));
    let runs = [
        "compare m.weber close.layout",
        "compare m.weber heap.layout --set aisle=0",
        "m.weber --set aisle=3",
        "m.weber --pin tank=p_1_1",
        "diff m.weber new.weber",
    ];
    let shown = runs.map(|arguments| {
        let run = folder.run(arguments);
        format!("======== weberc {arguments}\n{}{}", run.stderr, run.stdout)
    });
    insta::assert_snapshot!(shown.concat());
}

#[test]
fn small_sites_are_proved_at_the_totals_that_other_solvers_reach() {
    let folder = Folder::copy_of("tests/floors");
    for (units, total) in [(6, 4829), (8, 6065), (10, 7110), (12, 10683)] {
        let result = folder.json(&format!("site-{units}.weber"));
        assert_eq!((&result["status"], &result["total"]), (&json!("optimal"), &json!(total)));
    }
}
