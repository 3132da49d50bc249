//! Models on floors that are too large or too fine for brute force, and whose answers can be worked out by hand.

use std::fmt::Write;

use crate::support::{Folder, codes, project_text};

fn on_a_floor(floor: &str, rest: &str) -> Folder {
    Folder::with(&format!("shape any\ndistance manhattan\nfloor yard {floor}\n{rest}\n"))
}

#[test]
fn a_huge_penalty_or_a_pole_neither_hides_the_optimum_nor_spoils_the_bound() {
    for (rest, total) in [
        (
            "zone bay (5, 5) to (8, 8)\nunit a footprint (1, 1): here.x + if inside(here, bay) then 0 else 1e30",
            "5.5",
        ),
        ("unit a, b\nlink a -- b: 100 / distance + distance", "20"),
        ("unit a: -1 / (here.x - 5)", "-1000"),
        // Its least is far below what a legal layout pays for it.
        ("unit a: 1 / here.x ^ 2\nrequire a: here.x < 0.002", "1000000"),
    ] {
        assert_eq!(on_a_floor("(0, 0) to (20, 10)", rest).total("m.weber"), total, "{rest}");
    }
}

#[test]
fn costs_that_cannot_be_negative_have_no_negative_bound() {
    let folder = on_a_floor("(0, 0) to (20, 10)", "unit a: here.x\nunit b\nlink a -- b: distance ^ 1.5");
    let result = folder.run("m.weber --time-limit 0 --format json").json();
    assert!(result["lower_bound"].as_f64().unwrap() >= 0.0, "{result}");
}

#[test]
fn a_floor_with_no_room_is_told_without_a_search_of_every_arrangement() {
    let mut columns =
        String::from("unit hall footprint (5, 5)\nunit a, b footprint (2, 2)\nlink a -- b: distance\n");
    for (x, y) in (0..15).flat_map(|x| (0..15).map(move |y| (4 * x, 4 * y))) {
        writeln!(columns, "obstacle c{x}_{y} circle ({x}, {y}) radius 0.4").unwrap();
    }
    let many = |count: usize, size: f64| {
        Vec::from_iter((0..count).map(|unit| format!("unit u{unit} footprint ({size}, {size})"))).join("\n")
    };
    for (floor, rest) in [
        ("(0, 0) to (56, 56)", columns),
        ("(0, 0) to (20, 10)", many(9, 4.1)),
        (
            "(0, 0) to (10, 4)",
            "unit a, b\nrequire a: here.x > 6\nrequire b: here.x < 3\nrequire a -- b: from.x < to.x".into(),
        ),
        ("polygon (0, 0), (20, 0), (20, 2), (2, 2), (2, 20), (0, 20)", many(20, 2.0)),
    ] {
        on_a_floor(floor, &rest).run("m.weber").exits(3);
    }
}

#[test]
fn hundreds_of_points_with_rates_are_one_flow_problem() {
    let mut line =
        String::from("unit u0: 9 * distance(here, (0, 0))\nunit u300: 9 * distance(here, (70.5, 30))\n");
    for unit in 1..=300 {
        if unit < 300 {
            writeln!(line, "unit u{unit}").unwrap();
        }
        writeln!(line, "link u{} -- u{unit}: {} * distance", unit - 1, if unit == 123 { 2 } else { 3 })
            .unwrap();
    }
    assert_eq!(on_a_floor("(0, 0) to (100, 100)", &line).total("m.weber"), "201");
}

#[test]
fn the_step_and_the_size_of_a_floor_change_no_total_that_is_on_the_step() {
    let units = "unit a footprint (3.36, 3.9) turns: 46 * distance(here, (0, 4))\nunit b footprint (2.64, 2.3) turns\n\
        link a -- b: 165 * distance\nclearance 1.02";
    // `a` is unturned against the west edge, and `b` beside it with its short side along x.
    for floor in
        ["(0, 0) to (20, 20) step 0.01", "(0, 0) to (20, 20) step 0.000001", "(0, 0) to (20000, 20000)"]
    {
        assert_eq!(on_a_floor(floor, units).total("m.weber"), "712.53", "{floor}");
    }
}

#[test]
fn a_position_off_a_grids_spacing_leaves_it_proved() {
    let site = project_text("tests/floors/site-8.weber");
    assert_eq!(Folder::with(&format!("{site}position mark at (20.37, 17.81)\n")).total("m.weber"), "6065");
}

#[test]
fn a_plinth_is_warned_of_though_no_clearance_is_written() {
    let stacked = |level: &str| {
        let rest = format!(
            "floor pad (0, 0) to (20, 10) level {level}\nunit a, b footprint (2, 2)\nlink a -- b: distance / 10"
        );
        on_a_floor("(0, 0) to (20, 10)", &rest).json("m.weber")
    };
    assert_eq!(codes(&stacked("0.3")), ["escaped-clearance"]);
    assert_eq!(codes(&stacked("1.5")), [""; 0]);
}

#[test]
fn a_layout_is_saved_though_no_unit_had_a_choice() {
    for (model, saved) in [
        ("floor yard (0, 0) to (9, 9)\nunit a\nrequire a at (2, 3)", "a: (2, 3)\n"),
        ("position only\nunit a", "a: only\n"),
    ] {
        let folder = Folder::with(model);
        folder.run("m.weber --save m.layout").exits(0);
        assert_eq!(folder.read("m.layout"), saved);
    }
}
