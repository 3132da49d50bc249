//! Layout files with points.

use super::meaning::priced;
use crate::support::Folder;

const TWO_FLOORS: &str =
    "shape any\nfloor a (0, 0) to (5, 5) step 0.5 { rent: 3 }\nfloor b (5, 0) to (9, 5) { rent: 1 }\n";

#[test]
fn a_point_on_a_shared_edge_takes_the_floor_that_allows_it_and_is_cheapest() {
    let folder = Folder::with(&format!("{TWO_FLOORS}unit u: here.rent"));
    assert_eq!(priced(&folder, "u: (5, 2)"), Some(1.0));
    folder.write("m.weber", format!("{TWO_FLOORS}unit u: -here.rent"));
    assert_eq!(["u: (5, 2)", "u: (5, 2.25)"].map(|layout| priced(&folder, layout)), [Some(-3.0), Some(-1.0)]);
    // Neither gains by changing floors alone.
    folder.write(
        "m.weber",
        format!("{TWO_FLOORS}unit u, v: here.rent\nlink u -- v: 9 * abs(from.rent - to.rent)"),
    );
    assert_eq!(priced(&folder, "u: (5, 2); v: (5, 3)"), Some(2.0));
}

#[test]
fn a_unit_with_only_one_place_may_be_left_out() {
    for site in ["floor yard (0, 0) to (9, 9)", "grid g 10 x 10 step (1, 1)"] {
        let folder = Folder::with(&format!(
            "distance manhattan\n{site}\nunit kiln footprint (6, 2) turns\nunit pump footprint (2, 2)\nrequire kiln at (4, 4)\nlink kiln -- pump: distance"
        ));
        // It is turned if it must be.
        assert_eq!(
            ["pump: (4, 6)", "pump: (6, 4)", "kiln: (4, 4)"].map(|layout| priced(&folder, layout)),
            [Some(2.0), Some(2.0), None]
        );
        folder.write("m.layout", "pump: (4, 6)\n");
        assert_eq!(folder.run("compare m.weber m.layout --require-optimal").exits(0).stderr, "");
    }
}

#[test]
fn a_place_that_the_model_lacks_is_told_on_its_line() {
    let folder = Folder::with(&format!("{TWO_FLOORS}position gate at (1, 1)\nunit u: here.x"));
    assert_eq!(priced(&folder, "u: gate"), Some(1.0));
    for (layout, told) in [
        ("u: (10, 2)", "`u` is placed at (10, 2), which is on no floor"),
        ("u: (1, 2, 6)", "`u` is placed at (1, 2, 6), which is on no floor"),
        ("u: (1e40, 2)", "which is on no floor"),
        ("u: (1.00001, 2)", "which is off the step of 0.5 on `a`"),
        ("u: (1.25, 2)", "step"),
        ("u: bay_1_1", "the model no longer has the position `bay_1_1`"),
    ] {
        assert_eq!(priced(&folder, layout), None);
        let errors = folder.run("compare m.weber m.layout").stderr;
        assert!(errors.contains(told), "{errors}");
    }
}

#[test]
fn a_saved_layout_reads_back_at_its_total() {
    let folder = Folder::with(
        "floor deck (0, 0) to (9, 9) level 1.5 step 0.25\nunit u footprint (3, 0.5) turns: here.x + here.y + abs(here.rotation - 270)",
    );
    folder.write("m.layout", "u: (4, 4, 1.5) # agreed\n");
    assert_eq!(folder.total("m.weber --save m.layout"), "1.75");
    assert_eq!(folder.read("m.layout"), "u: (0.25, 1.5, 1.5) turned 270 # agreed\n");
    folder.run("compare m.weber m.layout --require-optimal").exits(0);
}
