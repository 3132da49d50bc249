//! What is drawn is what is priced.

use serde_json::{Value, json};

use super::plan::course;
use super::{attribute, drawn, rect, rows};
use crate::support::Folder;

/// Two lines share the rack. The pump moves, the drum stays and the cooler is new.
pub const RACK: &str = r#"shape any
distance manhattan
floor yard (0, 0) to (40, 20) step 1
path rack (0, 10, 5) -- (40, 10, 5) width 4
unit drum footprint (4, 2) outlet (2, 0, 1) existing at (4, 3)
unit pump footprint (4, 2) inlet (0, -1) existing at (20, 3): if here.moved then 7 else 0
unit cooler footprint (4, 2)
require drum at (4, 3)
require pump at (30, 16)
require cooler at (36, 3)
link drum -- pump named "L-1": 2 * rack[from, to]
link drum -- cooler named "L-2": rack[from, to]
cost land: layout.width * layout.depth
"#;

fn route(link: &Value) -> Vec<[f64; 3]> {
    serde_json::from_value(link["route"].clone()).unwrap()
}

#[test]
fn a_route_by_a_rack_is_the_same_in_every_output() {
    let folder = Folder::with(RACK);
    let result = folder.json("m.weber --plan m.svg --report m.html");
    let link = result["links"].as_array().unwrap().iter().find(|link| link["label"] == "L-1").unwrap();
    assert_eq!(
        link["route"],
        json!([[6, 3, 1], [6, 10, 1], [6, 10, 5], [30, 10, 5], [30, 10, 0], [30, 15, 0]])
    );
    assert_eq!([&link["length"], &link["cost"]], [45, 90]);

    let (svg, html) = (folder.read("m.svg"), folder.read("m.html"));
    let [west, north, width, _] = rect(drawn(&svg, "yard"));
    let metres = |[x, y]: [f64; 2]| [(x - west) * 40.0 / width, 20.0 - (y - north) * 40.0 / width];
    let lines = ["L-1: drum → pump by rack · length 45", "L-2"].map(|title| course(drawn(&svg, title)));
    let lanes = lines.each_ref().map(|line| {
        let along = line.windows(2).find(|leg| leg[1][0] - leg[0][0] > width / 2.0).unwrap();
        metres(along[0])[1]
    });
    assert!((lanes[0] - lanes[1]).abs() > 0.1 && lanes.iter().all(|y| (y - 10.0).abs() < 1.0), "{lanes:?}");
    assert_eq!(metres(lines[0][0]).map(f64::round), [6.0, 3.0]);
    assert!(
        svg.contains(">L-1</text>")
            && svg.contains("outlet of drum at (6, 3, 1)")
            && svg.contains("layout 36 × 15")
    );
    for (unit, fate) in [("drum on", "fate stays"), ("pump on", "fate moves"), ("cooler on", "fate new")] {
        assert!(drawn(&svg, unit).contains(fate), "{unit}");
    }
    assert!(
        svg.contains("pump stood at (20, 3)")
            && svg.contains("class=\"move\" data-unit")
            && !svg.contains("drum stood")
    );

    assert!(rows(&html, "Pipes and links")[0].starts_with("L-1|drum|pump|(6, 3, 1)|(30, 15)|rack|45|90.00"));
    assert_eq!(rows(&html, "Moves from today"), ["pump|(20, 3)|(30, 16)|7.00"]);
    assert_eq!(
        rows(&html, "Costs of the whole layout"),
        ["land|cost land: layout.width * layout.depth|540.00"]
    );
}

#[test]
fn of_equally_long_ways_one_is_taken_that_keeps_on_the_site_and_out_of_obstacles() {
    type Allowed = fn(f64, f64) -> bool;
    let sites: [(&str, Allowed); 4] = [
        ("floor f polygon (0, 0), (20, 0), (20, 20), (16, 20), (16, 4), (0, 4)", |x, y| {
            x >= 16.0 || y <= 4.0
        }),
        ("floor f polygon (0, 0), (4, 0), (4, 16), (20, 16), (20, 20), (0, 20)", |x, y| {
            x <= 4.0 || y >= 16.0
        }),
        ("floor f polygon (0, 0), (4, 0), (20, 16), (20, 20), (16, 20), (0, 4)", |x, y| (x - y).abs() <= 4.0),
        (
            "floor f (0, 0) to (20, 20)\nobstacle o (10, 0) to (20, 8)\nobstacle c circle (2, 14) radius 3",
            |x, y| (x <= 10.0 || y >= 8.0) && (x - 2.0).hypot(y - 14.0) >= 3.0,
        ),
    ];
    for ((site, is_allowed), ends) in
        sites.into_iter().flat_map(|site| ["a -- b", "b -- a"].map(|ends| (site, ends)))
    {
        let model = format!(
            "distance manhattan\n{site}\nunit a, b outlet (0, 0, 1)\nrequire a at (2, 2)\nrequire b at (18, 18)\nlink {ends}: distance"
        );
        let folder = Folder::with(&model);
        let link = &folder.json("m.weber --plan m.svg")["links"][0];
        let mut length = 0.0;
        for leg in route(link).windows(2) {
            length += (0..3).map(|axis| (leg[1][axis] - leg[0][axis]).abs()).sum::<f64>();
            let at = |step: u32, axis: usize| {
                leg[0][axis] + (leg[1][axis] - leg[0][axis]) * f64::from(step) / 32.0
            };
            assert!((0..=32).all(|step| is_allowed(at(step, 0), at(step, 1))), "{model}\n{leg:?}");
        }
        assert!(
            (length - 33.0).abs() < 1e-9
                && link["length"] == 33
                && !folder.read("m.svg").contains("too short")
        );
    }
}

#[test]
fn a_link_that_cannot_keep_on_the_site_is_flagged_and_a_sketch_goes_round() {
    let site = "floor f polygon (0, 0), (20, 0), (20, 20), (14, 20), (14, 6), (6, 6), (6, 20), (0, 20)
        unit a, b footprint (2, 2)\nrequire a at (3, 17)\nrequire b at (17, 17)\nlink a -- b: 1";
    let folder = Folder::with(&format!("distance manhattan\n{site}"));
    folder.run("m.weber --plan m.svg").exits(0);
    assert!(folder.read("m.svg").contains("Priced too short: 1 link"));
    folder.write("m.weber", site).run("m.weber --plan m.svg").exits(0);
    let svg = folder.read("m.svg");
    let [_, top, _, side] = rect(drawn(&svg, "a on"));
    assert!(course(drawn(&svg, "a → b")).iter().any(|point| point[1] > top + 6.0 * side));
}

#[test]
fn every_shape_has_its_colours_without_the_style_sheet() {
    for model in [RACK, super::SITE, crate::site_commands::YARD] {
        let folder = Folder::with(model);
        folder.run("m.weber --plan m.svg").exits(0);
        let svg = folder.read("m.svg");
        assert!(!svg.contains(".weberc"), "LibreOffice would heed such a selector even in the dark rules");
        let shapes = svg
            .split('<')
            .filter(|tag| ["rect ", "path ", "circle ", "text "].iter().any(|it| tag.starts_with(it)));
        // A hatching has its fill from its group, and a frame only clips.
        for shape in shapes.filter(|shape| !["hatched", "frame"].contains(&attribute(shape, "class"))) {
            // LibreOffice fills the cells of a grid of lines.
            assert!(shape.contains(" fill="), "{shape}");
            assert!(!shape.contains("currentColor"), "{shape}");
        }
    }
}
