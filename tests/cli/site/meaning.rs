//! What each statement means, told by what it does to a layout that is given.

use crate::support::Folder;

const YARD: &str = "floor yard (0, 0) to (20, 10)\nfloor deck (0, 0) to (20, 10) level 6\n";
const GRIDS: &str =
    "grid yard 11 x 6 step (2, 2)\ngrid deck 11 x 6 step (2, 2) at (0, 0, 6)\nboundary (0, 0) to (20, 10)\n";

/// `None` if the layout is not allowed. Its lines are parted by semicolons.
#[track_caller]
pub fn priced(folder: &Folder, layout: &str) -> Option<f64> {
    folder.write("m.layout", layout.replace("; ", "\n"));
    let result = folder.run("compare m.weber m.layout --time-limit 2 --format json").json();
    assert!(result.get("current_total").is_some(), "{result}");
    result["current_total"].as_f64()
}

/// The same on floors and on grids.
#[track_caller]
pub fn assert_priced(statements: &str, layouts: &[(&str, Option<f64>)]) {
    for site in [YARD, GRIDS] {
        let folder = Folder::with(&format!("shape any\ndistance manhattan\n{site}{statements}"));
        folder.write(
            "columns.csv",
            "tag,x,y,type,status\nC1,4,4,steel,live\nC2,10,4,steel,gone\nC3,16,4,brick,live\n",
        );
        for &(layout, total) in layouts {
            assert_eq!(priced(&folder, layout), total, "{site}{statements}\n{layout}");
        }
    }
}

const ALLOWED: Option<f64> = Some(0.0);

#[test]
fn formulas_read_the_footprint_as_it_stands() {
    assert_priced(
        "unit u footprint (4, 2) turns: 1000 * here.west + 100 * here.north + here.rotation / 90 + distance(here, (1, 1))",
        &[
            ("u: (6, 4)", Some(4508.0)),
            ("u: (6, 4) turned", Some(5609.0)),
            ("u: (6, 4, 6) turned 180", Some(4516.0)),
        ],
    );
    assert_priced(
        "unit a footprint (4, 2) turns\nunit b footprint (2, 6) turns\nlink a -- b: to.west - from.east",
        &[
            ("a: (4, 4); b: (14, 4)", Some(7.0)),
            ("a: (4, 4) turned 270; b: (14, 4)", Some(8.0)),
            ("a: (4, 4); b: (14, 4) turned", Some(5.0)),
        ],
    );
}

#[test]
fn a_footprint_is_inside_a_zone_or_outside_it_or_neither() {
    assert_priced(
        "zone hot (0, 0) to (8, 5)\nunit u footprint (4, 2) turns: if inside(here, hot) then 1 else if outside(here, hot) then 2 else 3",
        &[
            ("u: (6, 4)", Some(1.0)),
            ("u: (6, 4, 6)", Some(1.0)),
            ("u: (10, 4)", Some(2.0)),
            ("u: (6, 4) turned", Some(3.0)),
        ],
    );
    assert_priced(
        "zone hot (0, 0) to (8, 5)\nunit a footprint (4, 2) turns\nunit b footprint (2, 4)\nrequire each u: inside(here, hot)",
        &[
            ("a: (6, 4); b: (2, 2)", ALLOWED),
            ("a: (6, 4) turned; b: (2, 2)", None),
            ("a: (6, 2); b: (2, 4)", None),
        ],
    );
}

#[test]
fn a_floor_is_a_zone_at_its_own_level_only() {
    let folder = Folder::with(
        "floor yard (0, 0) to (20, 10)\nfloor deck (0, 0) to (9, 9) level 6 { rent: 4 }\n\
         unit u footprint (2, 2): if inside(here, deck) then here.rent else if outside(here, deck) then 1 else 2",
    );
    assert_eq!(["u: (4, 4)", "u: (4, 4, 6)"].map(|layout| priced(&folder, layout)), [Some(1.0), Some(4.0)]);
}

#[test]
fn an_obstacle_blocks_the_levels_that_it_takes() {
    let at = ["u: (4, 4)", "u: (4, 4, 6)", "u: (6, 4)"];
    for (parts, allowed) in [
        ("", [None, None]),
        ("level 0", [None, ALLOWED]),
        ("level 0 height 6", [None, ALLOWED]),
        ("level 0 height 6.1", [None, None]),
        ("level 3", [ALLOWED, ALLOWED]),
    ] {
        let layouts = Vec::from_iter(at.into_iter().zip([allowed[0], allowed[1], ALLOWED]));
        assert_priced(&format!("obstacle sump (3, 3) to (5, 5) {parts}\nunit u footprint (2, 2)"), &layouts);
    }
    assert_priced(
        "obstacle sump (3, 3) to (5, 5) level 3\nunit u footprint (2, 2) height 4",
        &[(at[0], None), (at[1], ALLOWED)],
    );
    assert_priced("obstacle tank circle (4, 4) radius 2\nunit u", &[(at[0], None), (at[2], ALLOWED)]);
}

#[test]
fn height_and_access_take_room() {
    assert_priced(
        "unit tall footprint (2, 2) height 7 turns access { east: 4 }\nunit low footprint (2, 2)",
        &[
            ("tall: (4, 4); low: (4, 4, 6)", None),
            ("tall: (4, 4); low: (8, 4, 6)", None),
            ("tall: (4, 4); low: (10, 4)", ALLOWED),
            ("tall: (4, 4) turned; low: (8, 4)", ALLOWED),
            ("tall: (4, 4) turned 180; low: (8, 4)", None),
        ],
    );
}

#[test]
fn a_clearance_in_plan_binds_whatever_the_levels() {
    for form in ["0", "a -- b: 0", "each p -- q: 0"] {
        let (units, layouts) =
            ("unit a, b footprint (2, 2)", ["a: (4, 4); b: (4, 4, 6)", "a: (4, 4); b: (6, 4, 6)"]);
        assert_priced(
            &format!("{units}\nclearance in plan {form}"),
            &[(layouts[0], None), (layouts[1], ALLOWED)],
        );
        assert_priced(&format!("{units}\nclearance {form}"), &[(layouts[0], ALLOWED)]);
    }
}

#[test]
fn a_clearance_may_be_from_an_obstacle_or_a_zone() {
    let (near, far, above) = ("u: (6, 4)", "u: (8, 4)", "u: (6, 4, 6)");
    for (statements, is_allowed_above) in [
        ("obstacle it (3, 3) to (5, 5) level 0\nclearance u -- it: 2", ALLOWED),
        ("obstacle it (3, 3) to (5, 5) level 0\nclearance in plan it -- u: 2", None),
        ("zone it (3, 3) to (5, 5)\nclearance u -- it: 2", None),
        (
            "obstacle it (3, 3) to (5, 5) level 0 with { gap: 2 }\nclearance each a -- b: default(b.gap, 0)",
            ALLOWED,
        ),
    ] {
        assert_priced(
            &format!("unit u footprint (2, 2)\n{statements}"),
            &[(near, None), (far, ALLOWED), (above, is_allowed_above)],
        );
    }
    // Neither a plain clearance nor an `each` takes in an obstacle with no attributes.
    assert_priced(
        "unit u footprint (2, 2)\nobstacle it (3, 3) to (5, 5)\nclearance 2\nclearance each a -- b: 2",
        &[(near, ALLOWED)],
    );
}

#[test]
fn obstacles_come_from_a_sheet_with_their_columns_as_attributes() {
    assert_priced(
        "obstacles from \"columns.csv\" named row.tag where row.status == \"live\"\n  (row.x - 1, row.y - 1) to (row.x + 1, row.y + 1) level 0\n\
         unit u footprint (2, 2) with { type: \"pump\" }\nclearance each a -- b where b.type == \"brick\": 1\nclearance u -- C1: 0",
        &[
            ("u: (4, 4)", None),
            ("u: (6, 4)", ALLOWED),
            ("u: (10, 4)", ALLOWED),
            ("u: (14, 4)", None),
            ("u: (16, 4, 6)", ALLOWED),
        ],
    );
}

#[test]
fn a_unit_is_required_at_a_point_and_perhaps_turned() {
    let unit = "unit u footprint (4, 2) turns\nlet x = 3\n";
    assert_priced(
        &format!("{unit}require u at (2 * x, 4)"),
        &[("u: (6, 4) turned", ALLOWED), ("u: (6, 4, 6)", None), ("u: (8, 4)", None)],
    );
    assert_priced(
        &format!("{unit}require u at (2 * x, 4, 6) turned 180"),
        &[("u: (6, 4, 6) turned 180", ALLOWED), ("u: (6, 4, 6)", None)],
    );
    assert_priced(
        &format!("{unit}require u not at (2 * x, 4)"),
        &[("u: (6, 4)", None), ("u: (6, 4, 6)", ALLOWED)],
    );
    assert_priced(
        &format!("{unit}require u: here.rotation != 90 and here.x > x"),
        &[("u: (6, 4) turned", None), ("u: (2, 4)", None), ("u: (6, 4)", ALLOWED)],
    );
}

#[test]
fn a_given_place_may_be_off_the_step() {
    let folder = Folder::with(
        "floor yard (0, 0) to (9, 9) step 1\nposition gate at (1.25, 2)\nunit u: here.x\nrequire u at gate",
    );
    assert_eq!(priced(&folder, "u: (1.25, 2)"), Some(1.25));
    let folder = Folder::with(
        "floor yard (0, 0) to (9, 9) step 1\nunit u footprint (2, 1) turns: here.x + here.rotation",
    );
    let total = |pin: &str| {
        folder.run_with(&["m.weber", "--format", "json", "--pin", pin], b"").exits(0).json()["total"]
            .to_string()
    };
    assert_eq!(
        ["u=(3.25, 4)", "u=(3.25, 4) turned", "u=(3, 4, 0) turned 270"].map(total),
        ["3.25", "93.25", "273"]
    );
}

#[test]
fn coordinates_steps_and_capacities_are_formulas() {
    let folder = Folder::with(
        "shape any\nlet bay = 3\ngrid g 2 x 1 step (2 * bay, 1) at (-bay, 0) capacity bay - 2\nposition far at (bay ^ 3, 0) capacity 0\n\
         unit a: -2 * here.x\nunit b: -here.x",
    );
    assert_eq!(["m.weber", "m.weber --set bay=4"].map(|arguments| folder.total(arguments)), ["-3", "-12"]);
}

#[test]
fn an_attribute_wins_over_a_side_even_if_its_column_is_empty() {
    let folder =
        Folder::with("positions from \"p.csv\"\nunit u footprint (2, 2): default(here.west, 7) + here.east");
    folder.write("p.csv", "name,x,y,west\na,0,0,\nb,5,0,\n");
    assert_eq!(folder.total("m.weber"), "8");
}

#[test]
fn irrational_sizes_work_at_surveyed_coordinates() {
    let folder = Folder::with(
        "distance manhattan\nfloor site polygon (512340.25, 6123450.5), (512440.25, 6123450.5), (512340.25, 6123550.5)\n\
         obstacle tank circle (512360, 6123470) radius sqrt(20)\nunits from \"u.csv\" footprint (sqrt(row.area), sqrt(row.area))\nlink a -- b: distance",
    );
    folder.write("u.csv", "name,area\na,2\nb,2\n");
    let with_b_at = |x: &str| priced(&folder, &format!("a: (512350, 6123460); b: ({x}, 6123460)"));
    assert_eq!(["512351.414", "512351.415"].map(with_b_at), [None, Some(1.42)]);
}

#[test]
fn an_imported_row_that_costs_nothing_is_no_link() {
    let folder = Folder::with(&format!(
        "{YARD}unit a, b, c\nlinks from \"l.csv\": row.flow * sqrt((to.x - from.x) ^ 2 + abs(to.z - from.z))"
    ));
    folder.write("l.csv", "from,to,flow\na,b,1\nb,c,2\nc,a,0\n");
    assert!(folder.run("check m.weber").exits(0).stdout.contains("2 links; shape chain, n = 1"));
}

#[test]
fn a_cell_equals_an_attribute_that_depends_on_the_place() {
    let folder = Folder::with(
        "floor yard (0, 0) to (9, 9) { near: 1, far: 2 }\n\
         units from \"u.csv\": if row.class == (if here.x < 5 then here.near else here.far) then 0 else 7",
    );
    folder.write("u.csv", "name,class\nu,2\n");
    assert_eq!(["u: (1, 1)", "u: (6, 1)"].map(|layout| priced(&folder, layout)), [Some(7.0), Some(0.0)]);
}
