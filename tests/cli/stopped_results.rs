//! What a run shows when it is stopped. With no time at all, the searches find little and the results repeat.

use serde_json::{Value, json};

use crate::support::Folder;

const UNITS: usize = 12;

/// Named positions with capacities, a grid with footprints, and a floor.
const SITES: [(&str, &str); 3] = [
    ("grid g 12 x 12 step (2, 2) capacity 1", ""),
    ("grid g 12 x 12 step (2, 2)", "footprint (2, 2)"),
    ("floor yard (-1, -1) to (23, 23) step 1", "footprint (2, 2)"),
];

fn model((site, footprint): (&str, &str)) -> String {
    let mut text = format!("shape any\ndistance manhattan\nlet fee = 1\n{site}\n");
    for unit in 0..UNITS {
        text += &format!("unit u{unit} {footprint}: fee\n");
        for other in (0..unit).filter(|other| (unit + other) % 3 > 0) {
            text += &format!("link u{other} -- u{unit}: {} * distance\n", 1 + (7 * unit + 3 * other) % 9);
        }
    }
    text
}

fn stopped(folder: &Folder, arguments: &str) -> Value {
    folder.run(&format!("{arguments} --time-limit 0 --format json")).exits(4).json()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn moved(result: &Value) -> Vec<&str> {
    result["moves"].as_array().unwrap().iter().map(|step| step["unit"].as_str().unwrap()).collect()
}

#[test]
fn a_change_that_favours_no_layout_moves_no_unit() {
    for site in SITES {
        let folder = Folder::with(&model(site));
        folder.write("n.weber", model(site) + "unit sign: 1");
        for (arguments, moves, change) in [
            ("m.weber n.weber", &["sign"][..], 1.0),
            ("n.weber m.weber", &[], -1.0),
            ("m.weber --set fee=2", &[], UNITS as f64),
        ] {
            let result =
                folder.run(&format!("diff {arguments} --time-limit 0.6 --format json")).exits(4).json();
            let [old, old_bound, new, bound] =
                ["old_total", "old_lower_bound", "total", "lower_bound"].map(|field| number(&result[field]));
            assert_eq!((&moved(&result)[..], new - old), (moves, change), "{site:?}: {arguments}");
            let range = [0, 1].map(|end| number(&result["change_range"][end]));
            assert!(
                (range[0] - (bound - old)).abs() + (range[1] - (new - old_bound)).abs() < 1e-6,
                "{result}"
            );
        }
        let text = folder.run("diff m.weber n.weber --time-limit 0 --report m.html").exits(4).stdout;
        for told in [text, folder.read("m.html")] {
            assert!(
                told.contains("the change is smaller than the gaps: the optimum changes by between -"),
                "{told}"
            );
        }
    }
}

#[test]
fn a_pin_is_never_shown_to_save() {
    for (site, place) in SITES.into_iter().zip(["g_6_6", "g_6_6", "(10,10)"]) {
        let folder = Folder::with(&model(site));
        for unit in 0..4 {
            let result = stopped(&folder, &format!("diff m.weber --pin u{unit}={place}"));
            assert!(number(&result["total"]) >= number(&result["old_total"]), "{site:?}: u{unit}");
        }
    }
}

#[test]
fn a_saved_layout_that_lacks_a_unit_gains_only_its_line() {
    for site in SITES {
        let folder = Folder::with(&model(site));
        // However little the second run gets done, what is saved is no worse than a first layout.
        stopped(&folder, "m.weber --save m.layout");
        folder.run("m.weber --time-limit 1 --save m.layout").exits(4);
        let saved = folder.read("m.layout");
        folder.write("m.weber", model(site) + "unit sign: 1");
        assert_eq!(moved(&stopped(&folder, "compare m.weber m.layout")), ["sign"], "{site:?}");
        stopped(&folder, "m.weber --save m.layout");
        assert_eq!(folder.read("m.layout").split_once('\n').unwrap().1, saved, "{site:?}");
    }
}

#[test]
fn a_proved_optimum_keeps_what_it_can_of_a_saved_layout() {
    let folder = Folder::with(
        "shape any\nposition a, b, c\nunit u, v\nunit w { a: 1, b: 0, c: 1 }\nlink u -- v: if from == to then 0 else 1",
    );
    folder.write("m.layout", "u: c\nv: c\nw: a\n");
    folder.run("m.weber --save m.layout").exits(0);
    assert_eq!(folder.read("m.layout"), "u: c\nv: c\nw: b\n");
}

#[test]
fn explain_gives_ranges_in_fields_of_their_own_and_the_dearest_first() {
    for site in &SITES[..2] {
        let folder = Folder::with(&model(*site));
        let result = stopped(&folder, "explain m.weber");
        let (ranges, bound) = (result["regret_ranges"].as_array().unwrap(), number(&result["lower_bound"]));
        assert_eq!(result["regret"], Value::Null);
        let next_best = |own: &[Value]| {
            let unit = own[0]["unit"].as_str().unwrap();
            assert_eq!(
                (&own[0]["position"], &own[0]["total"]),
                (&result["placement"][unit], &result["total"])
            );
            assert_eq!(
                own[own.len() - 1],
                json!({"unit": unit, "position": null, "at_least": 0, "at_most": null, "total": null})
            );
            assert_eq!(number(&own[1]["at_most"]), number(&own[1]["total"]) - bound);
            number(&own[1]["total"])
        };
        let totals = Vec::from_iter(ranges.chunk_by(|a, b| a["unit"] == b["unit"]).map(next_best));
        assert!(totals.len() == UNITS && totals.is_sorted_by(|a, b| a >= b), "{totals:?}");

        let csv = folder.run("explain m.weber --time-limit 0 --format csv").exits(4).stdout;
        let rises = Vec::from_iter(csv.lines().skip(1).map(|row| row.split(',').nth(2).unwrap()));
        assert!(
            rises.len() == ranges.len()
                && rises.iter().all(|rise| rise.starts_with("0 to ") || *rise == "0 or more"),
            "{csv}"
        );
        let text = folder.run("explain m.weber u3 --time-limit 0").exits(4).stdout;
        assert!(text.contains("total found") && text.contains("(any other)"), "{text}");
    }
}

#[test]
fn a_saving_against_a_layout_with_no_proof_is_a_range() {
    let folder =
        Folder::with(&(model(SITES[1]) + "unit old footprint (2, 2) existing at g_12_12: 500 * here.x"));
    stopped(&folder, "m.weber --pin old=g_1_12 --save m.layout");
    let result = stopped(&folder, "m.weber --max-moves 1 --start m.layout");
    assert!(number(&result["today"]["lower_bound"]) < number(&result["today"]["total"]), "{result}");
    let text = folder.run("m.weber --max-moves 1 --start m.layout --time-limit 0").exits(4).stdout;
    assert!(text.contains("so moving saves at most") || text.contains("so moving saves between"), "{text}");
}

#[test]
fn a_unit_that_has_one_position_for_any_reason_may_be_left_out() {
    let folder = Folder::with(
        "shape any\nposition a\nposition b capacity 1\nunit free { a: 1, b: 2 }\nunit held, pinned: 10\nunit lone { a: 100, b: forbidden }
unit large size 2: 1000\nrequire held at a",
    );
    folder.write("m.layout", "free: b\n");
    assert_eq!(folder.json("compare m.weber m.layout --pin pinned=a")["current_total"], 1122);
}

#[test]
fn a_unit_that_the_site_leaves_one_position_may_be_left_out() {
    let folder = Folder::with(
        "shape any\ngrid g 5 x 1 step (2, 2)\nboundary (-1, -1) to (9, 1)\nobstacle wall (5.5, -1) to (6.5, 1)
unit long footprint (6, 2): 10 + here.x\nunit small footprint (2, 2): 100 + here.x",
    );
    folder.write("m.layout", "small: (8, 0)\n");
    assert_eq!(folder.json("compare m.weber m.layout")["current_total"], 120);
}
