//! What each command says of floors, obstacles, heights and access.

use serde_json::{Value, json};

use crate::support::{Folder, codes, project_text};

/// The kiln stands against the west fence, and the tank 3 from it. The total is 4 + 70.
const STRIP: &str = "\
distance manhattan
floor yard (0, 0) to (20, 4)
unit kiln footprint (4, 4): 2 * here.x
unit tank footprint (4, 4)
clearance 3
link kiln -- tank: 10 * distance
";

/// Its cooler fits only with the bundle pulled to the west, and its drum stands on the deck beside the column.
pub const YARD: &str = "\
shape any
distance manhattan
floor yard polygon (0, 0), (30, 0), (30, 10), (16, 10), (16, 20), (0, 20) step 0.5
floor deck (0, 0) to (12, 4) level 6 step 0.5
zone hot (20, 0) to (30, 10)
obstacle sump circle (8, 16) radius 2
position gate at (30, 8)
unit column footprint (4, 4) height 20
unit cooler footprint (4, 2) turns access { east: 3 }
unit drum footprint (2, 2)
unit pump footprint (2, 1): distance(here, (8, 15))
require column at (2, 2)
require cooler at (28, 1)
require drum: here.z == 6
clearance column -- drum: 1.5
clearance pump -- sump: 1
link column -- drum: 10 * distance
";

fn unit<'a>(result: &'a Value, name: &str) -> &'a Value {
    result["units"].as_array().unwrap().iter().find(|unit| unit["name"] == name).unwrap()
}

fn shown<'a>(folder: &Folder, runs: impl IntoIterator<Item = &'a str>) -> String {
    let show = |arguments: &str| {
        let run = folder.run(arguments);
        format!("======== weberc {arguments}\n{}{}", run.stderr, run.stdout)
    };
    runs.into_iter().map(show).collect()
}

fn changes(folder: &Folder, old: &str, new: &str) -> Vec<String> {
    folder.write("old.weber", old).write("new.weber", new);
    let result = folder.run("diff old.weber new.weber --format json").json();
    let line = |it: &Value| ["kind", "name", "change"].map(|field| it[field].as_str().unwrap()).join("|");
    result["changes"].as_array().unwrap_or_else(|| panic!("{result}")).iter().map(line).collect()
}

#[test]
fn a_place_on_a_floor_is_exact_in_every_format() {
    let folder = Folder::with(YARD);
    let result = folder.json("m.weber");
    assert_eq!((&result["total"], &result["turned"]), (&json!(107.5), &json!([])));
    assert_eq!(result["placement"]["drum"], "(6.5, 2, 6)");
    let cooler = json!({
        "name": "cooler", "position": "(28, 1)", "cost": 0, "floor": "yard",
        "x": 28, "y": 1, "z": 0, "width": 4, "depth": 2, "rotation": 180,
    });
    assert_eq!(*unit(&result, "cooler"), cooler);
    assert_eq!(result["links"], json!([{ "from": "column", "to": "drum", "cost": 105, "length": 10.5 }]));
    let csv = folder.run("m.weber --format csv").exits(0).stdout;
    assert!(csv.contains("link,column,\"(2, 2)\",drum,\"(6.5, 2, 6)\",105.00\n"), "{csv}");
    assert_eq!(folder.json("check m.weber")["needs"], Value::Null);
    insta::assert_snapshot!(shown(&folder, ["m.weber", "check m.weber", "m.weber --method chain"]));
}

#[test]
fn a_saved_layout_stays_while_it_is_as_good() {
    let folder = Folder::with(&STRIP.replace(": 2 * here.x", ""));
    let slid = "kiln: (9.250, 2) # as built\ntank: (16.25, 2)\n";
    folder.write("m.layout", slid).run("m.weber --save m.layout").exits(0);
    assert_eq!(folder.read("m.layout"), slid);
    assert_eq!(folder.json("compare m.weber m.layout --require-optimal")["moves"], json!([]));

    let compared = folder.write("m.weber", STRIP).json("compare m.weber m.layout");
    assert_eq!((&compared["current_total"], &compared["total"]), (&json!(88.5), &json!(74)));
    assert_eq!(compared["moves"][0], json!({ "unit": "kiln", "from": "(9.25, 2)", "to": "(2, 2)" }));
    folder.run("m.weber --start m.layout --save m.layout").exits(0);
    assert_eq!(folder.read("m.layout"), "kiln: (2, 2) # as built\ntank: (9, 2)\n");
}

#[test]
fn the_best_layouts_differ_in_arrangement() {
    let result = Folder::with(STRIP).json("m.weber --best 5");
    let placement = |kiln, tank| json!({ "kiln": kiln, "tank": tank });
    let expected = json!([
        { "total": 74, "placement": placement("(2, 2)", "(9, 2)") },
        { "total": 88, "placement": placement("(9, 2)", "(2, 2)") },
    ]);
    assert_eq!(result["layouts"], expected);
}

#[test]
fn explain_prices_the_rules_that_bind() {
    let folder = Folder::with(STRIP);
    let rule = |rule, line, units, saving| json!({ "rule": rule, "file": "m.weber", "line": line, "units": units, "saving": saving });
    let all = [
        rule("clearance 3", 5, json!(["kiln", "tank"]), 10),
        rule("edge of floor yard", 2, json!(["kiln"]), 2),
        rule("edge of floor yard", 2, json!(["tank"]), 0),
    ];
    assert_eq!(folder.json("explain m.weber")["binding"], json!(all));
    assert_eq!(folder.json("explain m.weber tank")["binding"], json!([all[0], all[2]]));
    folder.write("yard.weber", YARD);
    insta::assert_snapshot!(shown(
        &folder,
        ["explain yard.weber", "explain m.weber kiln", "explain m.weber --format csv"]
    ));
}

#[test]
fn each_broken_rule_is_measured() {
    let folder = Folder::with(YARD);
    let good = "column: (2, 2)\ncooler: (28, 1) turned 180\ndrum: (6.5, 2, 6)\npump: (8, 12.5)\n";
    let cases = [
        ("(8, 12.5)", "(8, 13)", "`pump` at (8, 13) is 0.5 from `sump`, which is 0.5 too close"),
        ("(8, 12.5)", "(8, 14)", "`pump` at (8, 14) overlaps `sump` by 0.5"),
        ("(8, 12.5)", "(8, 16)", "`pump` at (8, 16) stands in `sump`"),
        ("(8, 12.5)", "(15.5, 15)", "`pump` at (15.5, 15) reaches 0.5 past the edge of `yard`"),
        ("(8, 12.5)", "(8.2, 10)", "`pump` at (8.2, 10) is off the step of `yard`"),
        (
            "(8, 12.5)",
            "(22.5, 1)",
            "`pump` at (22.5, 1) blocks the access strip to the west of `cooler` at (28, 1) by 0.5",
        ),
        (
            " turned 180",
            "",
            "the access strip to the east of `cooler` at (28, 1) reaches 3 past the edge of `yard`",
        ),
        (
            "(6.5, 2, 6)",
            "(6, 2, 6)",
            "`column` and `drum` are 1 apart, which is 0.5 too close; `column` is 20 high, and so reaches level 6",
        ),
        ("(6.5, 2, 6)", "(6.5, 2)", "`drum` at (6.5, 2)"),
        ("(2, 2)", "(14, 2)", "`column` at (14, 2)"),
    ];
    for (old, new, what) in cases {
        let result = folder.write("m.layout", good.replace(old, new)).json("compare m.weber m.layout");
        let messages =
            Vec::from_iter(result["diagnostics"].as_array().unwrap().iter().map(|it| &it["message"]));
        assert_eq!(messages, [&format!("the layout breaks a rule: {what}")]);
    }
}

#[test]
fn diff_tells_each_change_and_no_rewording() {
    let folder = Folder::new();
    let cases: [(&str, &str, &[&str]); 13] = [
        (
            "(0, 0), (30, 0), (30, 10), (16, 10), (16, 20), (0, 20)",
            "(16, 20), (16, 10), (30, 10), (30, 0), (9, 0), (0, 0), (0, 20)",
            &[],
        ),
        ("column -- drum: 10 * distance", "drum -- column: distance * 4 + 12 * distance / 2", &[]),
        ("(30, 0), (30, 10)", "(32, 0), (30, 10)", &["floor|yard|corners (30, 0) → (32, 0)"]),
        ("level 6 step 0.5", "level 6 step 0.25", &["floor|deck|step 0.5 → 0.25"]),
        ("zone hot (20, 0)", "zone hot (22, 0)", &["zone|hot|(20, 0) to (30, 10) → (22, 0) to (30, 10)"]),
        (
            "radius 2",
            "radius 2 level 0 height 3",
            &["obstacle|sump|level none → 0", "obstacle|sump|height none → 3"],
        ),
        ("(30, 8)", "(30, 9)", &["position|gate|at (30, 8) → (30, 9)"]),
        ("height 20", "height 5", &["unit|column|height 20 → 5"]),
        ("east: 3", "east: 4", &["unit|cooler|access { east: 3 } → { east: 4 }"]),
        ("(28, 1)", "(28, 1) turned 180", &["unit|cooler|required at (28, 1) → at (28, 1) turned 180"]),
        ("clearance column", "clearance in plan column", &["clearance|in plan column -- drum|none → 1.5"]),
        ("sump: 1", "sump: 2", &["clearance|pump -- sump|1 → 2"]),
        (
            "here.z == 6",
            "here.z == 6 and here.x != 7.125",
            &["unit|drum|rule rewritten, with no difference at the places sampled"],
        ),
    ];
    for (old, new, expected) in cases {
        assert!(YARD.contains(old));
        assert_eq!(changes(&folder, YARD, &YARD.replace(old, new)), expected);
    }
    let dearer = changes(&folder, YARD, &YARD.replace("10 * distance", "12 * distance"));
    assert!(
        matches!(&dearer[..], [only] if only.starts_with("link|column -- drum|cost times 1.2; at (")),
        "{dearer:?}"
    );
    let held = changes(&folder, YARD, &format!("{YARD}require pump: inside(here, hot)"));
    assert!(
        matches!(&held[..], [only] if only.starts_with("unit|pump|rule changed") && only.ends_with("allowed → forbidden"))
    );
}

#[test]
fn diff_carries_places_by_their_coordinates() {
    let folder = Folder::with(STRIP);
    let grid = "grid p 21 x 5 step (1, 1)\nboundary (0, 0) to (20, 4)";
    folder.write("coarse.weber", STRIP.replace("(20, 4)", "(20, 4) step 1"));
    folder.write("grid.weber", STRIP.replace("floor yard (0, 0) to (20, 4)", grid));
    for pair in ["m.weber coarse.weber", "coarse.weber m.weber", "grid.weber m.weber", "m.weber grid.weber"] {
        assert_eq!(folder.json(&format!("diff {pair} --plan m.svg"))["moves"], json!([]), "{pair}");
    }
    folder.replace("m.weber", "clearance 3", "clearance 2.75");
    let moves = &folder.json("diff m.weber coarse.weber --report m.html")["moves"];
    assert_eq!(*moves, json!([{ "unit": "tank", "from": "(8.75, 2)", "to": "(9, 2)" }]));
    assert!(folder.read("m.html").contains("tank at (8.75, 2) is on no floor, or off its step"));
}

#[test]
fn diff_sees_costs_that_depend_on_turns_on_a_grid() {
    let model = "grid p 3 x 1 step (4, 4)\nunit a footprint (2, 1) turns: here.rotation\nunit b\nlink a -- b: from.rotation\n";
    let dearer = model
        .replace("here.rotation", "here.rotation + (if here.rotation == 270 and here.x == 4 then 1 else 0)");
    let found = changes(&Folder::new(), model, &dearer.replace("from.rotation", "min(from.rotation, 180)"));
    assert_eq!(found[0], "unit|a|cost at p_2_1 turned 270: 270 → 271");
    assert!(found[1].starts_with("link|a -- b|turned 270 and 0, 9 of 9 costs changed"), "{found:?}");
    assert_eq!(
        codes(&Folder::with(model).run("m.weber --method chain --format json").exits(1).json()),
        ["unsupported"]
    );
}

#[test]
fn a_conflict_has_only_the_rules_and_units_that_it_needs() {
    let folder = Folder::new();
    let spare = "shape any\nunit spare footprint (1, 1) height 9 access { west: 1 }\n";
    let yard = "floor yard (0, 0) to (10, 4) step 1\nobstacle post (0, 0) to (1, 1)";
    let models = [
        (
            "access",
            format!(
                "{yard}\nobstacle wall (5, 0) to (6, 4)\nunit cooler footprint (3, 2) access {{ east: 3 }}"
            ),
        ),
        (
            "setback",
            format!(
                "{yard}\nzone hot (0, 0) to (4, 4)\nunit tank footprint (2, 2)\nclearance tank -- hot: 5"
            ),
        ),
        (
            "pins",
            format!(
                "{yard}\nunit a, b\nrequire a at (2, 2)\nrequire b at (4, 2)\nclearance in plan a -- b: 3"
            ),
        ),
        (
            "conditions",
            format!(
                "{yard}\nunit a, b\nrequire a: here.x > 6\nrequire b at (2, 2)\nrequire a -- b: from.x < to.x"
            ),
        ),
        (
            "height",
            format!(
                "{yard}\nfloor deck (4, 0) to (8, 4) level 3 step 1\nunit a footprint (4, 4) height 5\nunit b footprint (2, 2)\nrequire a at (6, 2)\nrequire b: here.z > 0"
            ),
        ),
        (
            "grid",
            "grid p 3 x 1 step (4, 4)\nobstacle wall (3, -1) to (9, 1)\nunit a\nrequire a not at p_1_1"
                .into(),
        ),
    ];
    for (name, model) in &models {
        folder.write(&format!("{name}.weber"), format!("{spare}{model}\n"));
    }
    let runs = models.map(|(name, _)| format!("{name}.weber --progress never"));
    let said = shown(&folder, runs.iter().map(String::as_str));
    assert!(!said.contains("`spare`") && !said.contains("`post`"), "{said}");
    insta::assert_snapshot!(said);
}

#[test]
fn a_plinth_and_a_pile_get_warnings() {
    let plinth = project_text("tests/cases/plot-plinth.weber");
    let folder = Folder::with(&plinth);
    for mended in [
        plinth.replace("(8, 8)", "(8, 8) height 0.2"),
        plinth.replace("clearance heater", "clearance in plan heater"),
    ] {
        assert!(codes(&folder.write("mended.weber", mended).json("mended.weber")).is_empty());
    }
    folder.write("m.layout", "heater: pad\ndrum: plinth\n");
    assert_eq!(codes(&folder.json("compare m.weber m.layout")), ["escaped-clearance"]);
    let floors = "distance manhattan\nfloor yard (0, 0) to (9, 9)\nunit a: distance(here, (4, 4))\n";
    folder.write("pile.weber", format!("{floors}unit b\nlink a -- b: distance\n"));
    folder.write(
        "duct.weber",
        format!("{floors}obstacle duct (0, 5) to (9, 6) level 0.5\nclearance a -- duct: 2\n"),
    );
    insta::assert_snapshot!(shown(&folder, ["m.weber", "pile.weber", "duct.weber"]));
}
