//! Results against the plant as it stands, `--max-moves`, and the terms of the whole layout in every command.

use serde_json::json;

use crate::support::{Folder, codes};

/// Today costs 120 + 18 + 22 = 160. Moving the lathe alone gives 20 + 38 + 22 + 30 = 110, and both give 80.
pub const HALL: &str = "shape any
distance manhattan
floor hall (0, 0) to (30, 2) step 1
unit saw footprint (2, 2) existing at (1, 1)
unit lathe footprint (2, 2) existing at (13, 1): if here.moved then 30 else 0
unit mill footprint (2, 2) existing at (22, 1): if here.moved then 21 else 0
require saw: not here.moved
link saw -- lathe named \"=1<b>\": 10 * distance
link lathe -- mill: 2 * distance
cost land: layout.width - 1
";

/// The same at named positions.
fn on_a_grid() -> String {
    HALL.replace("floor hall (0, 0) to (30, 2) step 1", "grid p 29 x 1 step (1, 1) at (1, 1)")
}

#[test]
fn each_limit_on_moves_says_what_it_saves() {
    for model in [HALL.into(), on_a_grid()] {
        let folder = Folder::with(&model);
        for (most, total, moved) in [(0, 160, 0), (1, 110, 1), (2, 80, 2), (9, 80, 2)] {
            let result = folder.json(&format!("m.weber --max-moves {most}"));
            let (today, units) = (&result["today"], result["units"].as_array().unwrap());
            assert_eq!([&result["total"], &today["total"], &today["saving"]], [total, 160, 160 - total]);
            assert_eq!(units.iter().filter(|unit| unit["moved"] == true).count(), moved);
            assert_eq!(today["moves"].as_array().unwrap().len(), moved);
            let parts = ["units", "links", "costs"].iter().flat_map(|kind| result[kind].as_array().unwrap());
            assert_eq!(parts.map(|part| part["cost"].as_i64().unwrap()).sum::<i64>(), total);
        }
        let text = folder.run("m.weber --max-moves 1").exits(0).stdout.replace(".00", "");
        assert!(
            text.contains(
                "1 of 3 existing units moves\ntoday's layout costs 160, so moving saves 50 (31.2%)\n"
            ),
            "{text}"
        );
        assert_eq!(folder.json("m.weber --max-moves 1")["today"]["moves"][0]["cost"], 30);
    }
}

#[test]
fn labels_and_costs_stay_text_in_every_output() {
    let folder = Folder::with(&HALL.replace("cost land", "cost \"=land<i>\""));
    let result = folder.json("m.weber --plan m.svg --report m.html");
    assert_eq!(result["costs"], json!([{"name": "=land<i>", "cost": 5}]));
    let links = result["links"].as_array().unwrap();
    assert_eq!(Vec::from_iter(links.iter().filter_map(|link| link.get("label"))), ["=1<b>"]);
    assert!(links.iter().all(|link| link.get("route").is_none()));
    assert!(folder.run("m.weber --format csv").stdout.ends_with("cost,'=land<i>,,,,5.00\ntotal,,,,,80.00\n"));
    let pages = folder.read("m.svg") + &folder.read("m.html");
    assert!(pages.contains(">=1&lt;b&gt;</text>") && !pages.contains("<b>") && !pages.contains("<i>"));
}

#[test]
fn with_new_units_or_a_broken_rule_today_is_still_told_truly() {
    let folder = Folder::with(&format!("{HALL}unit oven footprint (2, 2)\nlink oven -- saw: distance"));
    let result = folder.json("m.weber --max-moves 1");
    assert_eq!([&result["today"]["total"], &result["today"]["proved"]], [&json!(162), &json!(true)]);
    assert!(
        folder
            .run("m.weber --max-moves 1")
            .stdout
            .contains("and 1 is new\nwith no moves, the best layout costs 162.00")
    );
    assert_eq!(folder.json("m.weber")["today"]["total"], json!(null));

    folder.write("m.weber", format!("{HALL}require: layout.width <= 20"));
    let text = folder.run("m.weber").exits(0).stdout;
    assert!(text.contains("breaks 1 rule: it is 23 wide, from x = 0 to 23\n"), "{text}");
    let refusal = folder.run("m.weber --max-moves 0").exits(3).stderr;
    assert!(refusal.contains("--max-moves 0"), "{refusal}");

    folder.write("m.weber", "position a\nunit u: 1");
    assert_eq!(codes(&folder.json("m.weber --max-moves 1")), ["unused"]);
    folder.write("m.weber", "let layout = 5\nposition a, b\nunit u existing at a { a: layout, b: 1 }");
    assert_eq!([0, 1].map(|most| folder.total(&format!("m.weber --max-moves {most}"))), ["5", "1"]);
}

#[test]
fn compare_counts_moves_from_the_saved_layout_and_prices_them_from_today() {
    let folder = Folder::with(HALL);
    folder.write("m.layout", "saw: (1, 1)\nlathe: (9, 1)\nmill: (27, 1)\n");
    for (most, total) in [(0, 194), (1, 144), (2, 80)] {
        let result = folder.json(&format!("compare m.weber m.layout --max-moves {most}"));
        assert_eq!([&result["current_total"], &result["total"]], [194, total]);
        assert_eq!(result["moves"].as_array().unwrap().len(), most);
        assert_eq!(result["today"]["total"], 160);
    }
    let text = folder.run("compare m.weber m.layout --max-moves 0 --report m.html").exits(0).stdout;
    assert!(text.ends_with("the saved layout is optimal within 0 moves\n"), "{text}");

    folder.write("m.layout", "saw: (1, 1)\nlathe: (2, 1)\nmill: (27, 1)\n");
    let run = folder.run("compare m.weber m.layout --max-moves 0").exits(3);
    assert!(run.stderr.contains("no allowed layout is within 0 moves of the saved one"), "{}", run.stderr);
}

#[test]
fn compare_names_a_rule_of_the_whole_layout_and_a_path_that_are_broken() {
    let folder =
        Folder::with(&format!("{HALL}require: layout.moves <= 1\npath lane (27, 0) -- (27, 2) width 2"));
    folder.write("m.layout", "saw: (1, 1)\nlathe: (9, 1)\nmill: (26, 1)\n");
    let warnings = folder.run("compare m.weber m.layout").exits(0).stderr;
    assert!(warnings.contains("breaks a rule: it moves 2 units"), "{warnings}");
    assert!(warnings.contains("`mill` at (26, 1) overlaps the path `lane` by 1"), "{warnings}");
}

#[test]
fn regrets_ranks_and_rules_count_the_whole_layout() {
    let model = "grid p 4 x 1 step (1, 1)\nunit a: here.x\nunit b: -3 * here.x\ncost span: 2.5 * layout.width\n\
        shape any\nrequire: layout.west <= 0";
    let folder = Folder::with(model);
    let result = folder.json("explain m.weber");
    assert_eq!(result["total"], -1.5);
    assert_eq!(result["regret"]["b"], json!({"p_1_1": 1.5, "p_2_1": 1, "p_3_1": 0.5, "p_4_1": 0}));
    let ranked = folder.json("m.weber --best 3 --report m.html");
    assert_eq!([0, 1, 2].map(|rank| ranked["layouts"][rank]["total"].as_f64().unwrap()), [-1.5, -1.0, -0.5]);
    assert!(
        folder
            .read("m.html")
            .contains("<td>require: layout.west &lt;= 0</td><td>line 6</td><td>the whole layout")
    );
    assert!(folder.run("m.weber --method chain").exits(1).stderr.contains("of the whole layout"));

    let model = "floor f (0, 0) to (20, 2) step 1\nshape any\nunit a: here.x\nunit b: -3 * here.x\nrequire: layout.width <= 5";
    let result = Folder::with(model).json("explain m.weber b");
    let mut rules = result["binding"].as_array().unwrap().iter();
    assert!(rules.any(|rule| rule["rule"] == "require: layout.width <= 5"), "{result}");
}
