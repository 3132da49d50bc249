//! The figures in the report.

use super::{SITE, rows};
use crate::support::Folder;

#[test]
fn the_report_lists_places_pipes_and_what_binds() {
    let folder = Folder::with(SITE);
    let printed = folder.run("m.weber --report m.html").exits(0).stdout;
    assert!(printed.contains("kiln  p_3_5     2  4  0  yes        0"), "{printed}");
    assert!(printed.contains("kiln -- vent       7     7"), "{printed}");
    let html = folder.read("m.html");
    assert!(html.contains("Total <strong>25</strong>. This is proved optimal") && !html.contains("shape"));
    assert_eq!(rows(&html, "Equipment")[0], "kiln|hot|p_3_5|2|4|0|4 × 8|yes|0");
    assert_eq!(rows(&html, "Pipes and links"), ["kiln|tank|7|14|66.7%", "kiln|vent|7|7|33.3%"]);
    let binding = [
        "boundary (0, 0) to (14, 8)|line 5|kiln",
        "require kiln at p_3_5|line 12|kiln",
        "require vent at roof|line 13|vent",
        "kiln|tank|x|3|3",
    ];
    assert_eq!(rows(&html, "Rules that bind"), binding);
    assert_eq!(rows(&html, "Regrets")[..2], ["kiln|p_3_5|nowhere else|", "tank|p_10_5|p_11_5|+2"]);
}

#[test]
fn a_rule_binds_only_within_a_step() {
    let model = "shape any\ndistance manhattan\ngrid p 9 x 1 step (1, 1)\nposition hill at (30, 0, 5)
unit u: if here.x < 2 then forbidden else here.x
unit v: here.x
unit w: if here.x > 6 then forbidden else here.x
link u -- v: if to.x - from.x < 3 then forbidden else 0
require u -- v: distance <= 6
require w not at hill
clearance u -- w: 0.5";
    let folder = Folder::with(model);
    folder.run("m.weber --pin v=p_6_1 --report m.html").exits(0);
    let rows = rows(&folder.read("m.html"), "Rules that bind");
    let found: Vec<_> = rows.iter().map(|row| row.split_once('|').unwrap().1).collect();
    assert_eq!(found[..2], ["line 5|u", "line 8|u with v"]);
    assert!(rows.len() == 3 && rows[2].contains("v=p_6_1"), "{rows:?}");
}

#[test]
fn where_regrets_would_be_slow_the_report_moves_each_unit_alone() {
    let folder = Folder::with(&SITE.replace("15 x 9", "40 x 20"));
    folder.run("m.weber --report m.html").exits(0);
    let html = folder.read("m.html");
    assert!(html.contains("would take too long") && !html.contains("<h2>Regrets"));
    assert_eq!(rows(&html, "Moving each unit alone")[1], "tank|p_10_5|p_11_5|+2");

    folder
        .generate("--units 60 --positions 12 --chain 12")
        .run("m.weber --time-limit 2 --report m.html")
        .exits(4);
    let html = folder.read("m.html");
    assert!(html.contains("is not proved optimal") && html.contains("measured from a proved optimum"));
    assert_eq!(rows(&html, "Moving each unit alone").len(), 60);
}

#[test]
fn a_lone_move_counts_the_costs_and_rules_of_the_whole_layout() {
    let folder = Folder::with(
        "grid p 50 x 50 step (1, 1)\nunit u footprint (1, 1): here.x + here.y\n\
         cost land: 5 * layout.east + 2 * layout.north\nrequire: layout.north <= 0.5",
    );
    folder.run("m.weber --report m.html").exits(0);
    assert_eq!(rows(&folder.read("m.html"), "Moving each unit alone"), ["u|p_1_1|p_2_1|+6.0"]);
}

#[test]
fn a_cost_of_the_whole_layout_is_listed_with_its_own_statement() {
    let folder = Folder::with(
        "floor yard (0, 0) to (9, 9)\nunit u footprint (2, 2)\nrequire: layout.width <= 5\ncost land: 3 * layout.width",
    );
    folder.run("m.weber --report m.html").exits(0);
    assert_eq!(
        rows(&folder.read("m.html"), "Costs of the whole layout"),
        ["land|cost land: 3 * layout.width|6.00"]
    );
}
