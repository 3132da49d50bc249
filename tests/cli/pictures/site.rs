//! Floors, zones, obstacles, access and tall units.

use super::{drawn, rect, rows};
use crate::site_commands::YARD;
use crate::support::Folder;

#[test]
fn each_storey_shows_what_is_on_it_and_what_reaches_it() {
    let folder = Folder::with(YARD);
    folder.run("m.weber --plan m.svg --report m.html").exits(0);
    let svg = folder.read("m.svg");
    let (deck, yard) = svg.split_once("z = 0: yard").unwrap();
    assert!(deck.contains("z = 6: deck") && yard.contains("deck above, z = 6"));
    let (column, cooler) = (rect(drawn(yard, "column on yard")), rect(drawn(yard, "cooler on yard")));
    assert_eq!(rect(drawn(deck, "upper part of column")), column);
    assert!(!svg.contains("upper part of cooler") && !deck.contains("access to"));
    let (strip, scale) = (rect(drawn(yard, "access to cooler")), column[2] / 4.0);
    assert!((strip[2] - 3.0 * scale).abs() < 0.2 && (strip[0] + strip[2] - cooler[0]).abs() < 0.2);
    assert!((rect(drawn(yard, "hot"))[2] - 10.0 * scale).abs() < 0.3);
    assert_eq!(drawn(yard, "yard").matches('L').count(), 5);
    assert!(drawn(yard, "sump").contains("<circle") && drawn(yard, "gate").contains("landmark"));
    assert!(deck.contains("column and drum are 1.5 apart") && yard.contains("pump and sump are 1 apart"));

    let html = folder.read("m.html");
    assert_eq!(rows(&html, "Equipment")[1], "cooler|yard|28|1|0|4 × 2||180|west 3|0.00");
    assert_eq!(rows(&html, "The site")[0], "floor|deck|(0, 0) to (12, 4)|6|0.5");
    assert_eq!(rows(&html, "Rules that bind")[0], "clearance 1.5|column with drum|line 15|1.5|10");
    assert!(!html.contains("Regrets") && !html.contains("Moving each unit"));
}

#[test]
fn a_grid_has_obstacles_access_and_dimensions_too() {
    let folder = Folder::with(
        "grid p 12 x 1 step (1, 1)\nobstacle \"<wall>\" (-1, -2) to (1, 2)\n\
         unit pump footprint (2, 2) access { north: 1 }: here.x\nclearance pump -- \"<wall>\": 2\n",
    );
    folder.run("m.weber --plan m.svg --report m.html").exits(0);
    let (svg, html) = (folder.read("m.svg"), folder.read("m.html"));
    assert!(svg.contains("access to pump") && svg.contains("pump and &lt;wall&gt; are 2 apart"));
    assert!(!svg.contains("<wall>") && !html.contains("<wall>"));
    assert_eq!(rows(&html, "Rules that bind"), ["pump|&lt;wall&gt;|x|2|2"]);
    assert_eq!(rows(&html, "Regrets")[0], "pump|p_5_1|p_6_1|+1");
}

#[test]
fn units_with_no_footprint_are_tags_at_their_own_points() {
    let folder = Folder::with(
        "floor yard (0, 0) to (20, 10)\nunit a, b\nrequire a at (2, 5)\nrequire b at (18, 5)\nlink a -- b: 1",
    );
    folder.run("m.weber --plan m.svg").exits(0);
    let svg = folder.read("m.svg");
    let [a, b, yard] = ["a on yard", "b on yard", "yard"].map(|title| rect(drawn(&svg, title)));
    assert!((b[0] - a[0] - 0.8 * yard[2]).abs() < 0.3 && svg.contains("a → b"));
}

#[test]
fn a_floor_is_cut_only_if_its_units_would_be_lost_on_it() {
    for (side, is_cut) in [(40, false), (4000, true)] {
        let folder =
            Folder::with(&format!("floor yard (0, 0) to ({side}, {side})\nunit pump footprint (2, 2)"));
        folder.run("m.weber --plan m.svg").exits(0);
        assert_eq!(folder.read("m.svg").contains("are left out"), is_cut);
    }
}

#[test]
fn a_move_up_to_a_deck_stays_within_the_view_of_the_deck() {
    let folder = Folder::with(
        "floor yard (0, 0) to (40, 40)\nfloor deck (0, 0) to (40, 8) level 5\n\
         unit drum footprint (6, 6) existing at (30, 35)\nrequire drum at (10, 4, 5)",
    );
    folder.run("m.weber --plan m.svg").exits(0);
    let svg = folder.read("m.svg");
    let frame = rect(svg.split_once("class=\"floor\"").unwrap().1);
    let arrow = super::plan::course(svg.split_once("class=\"move\" data-unit").unwrap().1);
    // It comes in over the north edge.
    assert!((arrow[0][1] - frame[1]).abs() < 0.2 && arrow[1][1] > frame[1], "{arrow:?} {frame:?}");
}
