//! Paths, nozzles, existing places and the whole layout, told by what they do to a layout that is given.

use super::meaning::{assert_priced, priced};
use crate::support::{Folder, codes};

const ALLOWED: Option<f64> = Some(0.0);

#[test]
fn a_link_runs_between_nozzles_that_turn_with_their_units() {
    let units = "unit a footprint (4, 2) turns outlet (2, 0, 1) inlet (9, 9)\nunit b footprint (2, 2) turns inlet (-1, 0.5, 3)\n";
    let layouts = ["a: (4, 4); b: (14, 4)", "a: (4, 4) turned; b: (14, 4, 6) turned 180"];
    for (statement, totals) in [
        ("link a -- b: distance", [9.5, 21.5]),
        ("let d = distance\nlink a -- b: d\nlink a -- b ends (0, 0), (0, 0): 100 * d", [1009.5, 1621.5]),
        ("link each p -- q where p.name == \"a\": distance", [9.5, 21.5]),
        ("link a -- b ends (0, 1), (1, 0, 2): 100 * from.x + 10 * to.z + to.x", [435.0, 393.0]),
        ("link a -- b: distance(from, (0, 0))", [11.0, 11.0]),
        ("link a -- b: distance(if from.z > 0 then to else from, (0, 0))", [20.5, 27.5]),
        ("link a -- b: to.west - from.east + (if from == (4, 4) then 100 else 0)", [107.0, 108.0]),
        ("require a -- b: to.x - from.x == 10", [0.0, 0.0]),
    ] {
        assert_priced(
            &format!("{units}{statement}"),
            &[0, 1].map(|case| (layouts[case], Some(totals[case]))),
        );
    }
}

#[test]
fn an_each_tells_apart_units_that_differ_only_in_nozzles_or_existing_places() {
    assert_priced(
        "unit a outlet (1, 0)\nunit b outlet (0, 0, 5)\nunit c\nlink each p -- q where q.name == \"c\": distance",
        &[("a: (0, 0); b: (0, 0); c: (4, 0)", Some(12.0))],
    );
    assert_priced(
        "unit a existing at (2, 2)\nunit b existing at (4, 4)\nunit c\nrequire each u: not here.moved",
        &[
            ("a: (2, 2); b: (4, 4); c: (0, 0)", ALLOWED),
            ("a: (2, 2); b: (2, 2); c: (0, 0)", None),
            ("c: (6, 6)", ALLOWED),
        ],
    );
}

#[test]
fn a_way_goes_to_the_nearest_point_of_the_path_and_along_it() {
    assert_priced(
        "path road (2, 2) -- (18, 2) -- (18, 8) -- (2, 8)\nunit a outlet (0, -1)\nunit b\nlink a -- b: road[from, to]",
        &[
            ("a: (4, 2); b: (4, 8)", Some(35.0)),
            // Its outlet is as near to one side as to the other.
            ("a: (4, 6); b: (4, 8, 6)", Some(9.0)),
            ("a: (4, 6); b: (0, 0)", Some(9.0)),
        ],
    );
}

#[test]
fn a_width_keeps_off_footprints_and_nothing_else() {
    let units = "unit a footprint (2, 2) access { north: 3 }\nunit p\n";
    assert_priced(
        &format!("{units}path aisle (4, 6) -- (12, 6) width 2"),
        &[
            ("a: (8, 4); p: (8, 6)", ALLOWED),
            ("a: (14, 6); p: (0, 0)", ALLOWED),
            ("a: (12, 6, 6); p: (0, 0)", None),
        ],
    );
    assert_priced(
        &format!("{units}path aisle (4, 6) -- (12, 6) width 2.5 level 0"),
        &[("a: (14, 6); p: (0, 0)", None), ("a: (12, 6, 6); p: (0, 0)", ALLOWED)],
    );
}

#[test]
fn a_clearance_holds_from_every_leg() {
    for clearance in ["clearance a -- road: 3", "clearance each u -- v where v.kind == \"road\": 3"] {
        assert_priced(
            &format!(
                "unit a footprint (2, 2) with {{ kind: \"tank\" }}\npath road (0, 0) -- (20, 0) width 4 with {{ kind: \"road\" }}\npath road (10, 0) -- (10, 10)\n{clearance}"
            ),
            &[("a: (6, 6)", ALLOWED), ("a: (6, 4)", None), ("a: (8, 6, 6)", None)],
        );
    }
}

#[test]
fn a_unit_has_moved_if_its_place_or_its_turn_is_another() {
    assert_priced(
        "unit a footprint (2, 2) turns existing at (4, 4, 6) turned 180: if here.moved then 1 else 0\n\
         unit b: if here.moved then 10 else 0\nlink a -- b: if from.moved or to.moved then 100 else 0\ncost crane: 1000 * layout.moves",
        &[
            ("a: (4, 4, 6) turned 180; b: (0, 0)", ALLOWED),
            ("a: (4, 4, 6); b: (0, 0)", Some(1101.0)),
            ("a: (4, 4) turned 180; b: (0, 0)", Some(1101.0)),
            ("a: (6, 4, 6) turned 180; b: (0, 0)", Some(1101.0)),
        ],
    );
}

#[test]
fn an_existing_place_may_be_off_the_step_for_its_own_unit() {
    let folder = Folder::with(
        "shape any\nfloor hall (0, 0) to (9, 9) step 1\nunit a footprint (1, 2) turns existing at (2.125, 3): here.x\nunit b",
    );
    let layouts = [
        "a: (2.125, 3); b: (0, 0)",
        "a: (2.125, 3) turned; b: (0, 0)",
        "a: (2.125, 4); b: (0, 0)",
        "a: (2, 3); b: (2.125, 3)",
    ];
    assert_eq!(layouts.map(|layout| priced(&folder, layout)), [Some(2.13), Some(2.13), None, None]);
}

#[test]
fn a_unit_that_must_stay_may_be_left_out_of_a_layout() {
    for rule in
        ["require a: not here.moved", "require: layout.moves < 1", "require a: here.x > 0 and not here.moved"]
    {
        assert_priced(
            &format!(
                "unit a footprint (2, 4) turns existing at (4, 4) turned 270\nunit b\nlink a -- b: distance + from.rotation\n{rule}"
            ),
            &[("b: (0, 0)", Some(278.0))],
        );
    }
    assert_priced("unit a existing at (4, 4)\nunit b\nrequire: layout.moves <= 1", &[("b: (0, 0)", None)]);
}

#[test]
fn the_box_holds_footprints_and_points_but_not_access() {
    let units = "unit a footprint (3, 1) turns access { north: 2 }\nunit p\n";
    let layouts = ["a: (4, 4); p: (10, 2)", "a: (4, 4, 6) turned; p: (4, 4)"];
    for (formula, totals) in [
        ("layout.width * layout.depth", [18.75, 3.0]),
        ("layout.west + 100 * layout.north", [452.5, 553.5]),
        ("layout.east - layout.south + 100 * layout.top", [8.0, 602.0]),
    ] {
        assert_priced(
            &format!("{units}cost land: {formula}"),
            &[0, 1].map(|case| (layouts[case], Some(totals[case]))),
        );
    }
    assert_priced(
        &format!("{units}let tall = layout.top > 0\nrequire: not tall"),
        &[(layouts[0], ALLOWED), (layouts[1], None)],
    );
    assert_priced(
        "unit p\ncost odd: 1 / (layout.west - 2) ^ 2",
        &[("p: (4, 0)", Some(0.25)), ("p: (2, 0)", None)],
    );
}

#[test]
fn at_named_positions_a_cost_is_exact_or_says_that_it_is_not() {
    let model = "position a at (0, 0)\nposition b at (0.5, 0)\nunit u footprint (0.25, 1)\ntable t {\n a b\n a 0 7\n b 1 0\n}\n";
    for (statements, total, warnings) in [
        ("cost c: layout.west * layout.width / 8 + t[a, b]", "6.996094", &["rounded"][..]),
        ("cost c: layout.west / 2 + t[a, b]", "6.9375", &[]),
        ("precision 1\ncost c: layout.width\ncost d: layout.width + t[a, a]", "0.6", &[]),
        ("distance t\ncost c: distance(a, b) + ceil(sqrt(layout.width))", "8", &[]),
    ] {
        let result = Folder::with(&format!("{model}{statements}")).json("m.weber");
        assert_eq!((result["total"].to_string(), codes(&result)), (total.into(), warnings.into()));
    }
}

#[test]
fn a_row_with_no_place_is_a_new_unit() {
    for place in ["(row.x, row.y) turned row.angle", "row.bay turned row.angle"] {
        let folder = Folder::with(&format!(
            "shape any\ngrid bay 3 x 1 step (4, 4)\nunits from \"u.csv\" footprint (1, 2) turns existing at {place}: 0\ncost moves: layout.moves"
        ));
        folder.write("u.csv", "name,x,y,bay,angle\nold,4,0,bay_2_1,90\nnew,,,,\n");
        let layouts = ["old: bay_2_1 turned; new: bay_1_1", "old: bay_2_1; new: bay_3_1"];
        assert_eq!(layouts.map(|layout| priced(&folder, layout)), [Some(0.0), Some(1.0)]);
    }
}

#[test]
fn what_a_model_declares_wins_over_the_new_words() {
    let model = "shape any\nposition layout at (1, 0) { width: 20, moved: 300 }\nlet cost = 4000\nlet ends = 0\nunit width,\n  path size 1\n\
        unit cost, existing: ends *\n  cost\nunit inlet: layout.width + here.moved +\n  cost\nlink cost --\n  path: 1\nlink path -- width {\n layout\n layout 0\n}";
    assert_eq!(Folder::with(model).total("m.weber"), "4321");
    let model = "position gate at (1, 2)\nlet layout = gate\nunit u\ncost c: layout.y";
    assert_eq!(Folder::with(model).total("m.weber"), "2");
}

#[test]
fn a_link_goes_by_the_path_on_the_branch_taken() {
    for site in ["floor yard (0, 0) to (20, 10) step 2", "grid yard 11 x 6 step (2, 2)"] {
        for (formula, lengths) in [
            ("if to.x > 5 then rack[from, to] else distance", [20, 4]),
            ("min(rack[from, to], 3 * distance) + max(0, to.z)", [20, 4]),
            ("let_in + 1", [20, 4]),
            ("max(100, rack[to, from]) + distance", [20, 16]),
            ("if rack[from, to] > 18 then 9 else distance", [20, 4]),
            ("rack[from, (0, 0)]", [8, 4]),
        ] {
            let folder = Folder::with(&format!(
                "distance manhattan\n{site}\npath rack (0, 6) -- (20, 6)\nlet let_in = if distance > 5 then rack[from, to] else 0\n\
                 unit a outlet (0, 0)\nunit b\nrequire a at (0, 0)\nlink a -- b: {formula}"
            ));
            let length =
                |x| folder.json(&format!("m.weber --pin b=({x},0)"))["links"][0]["length"].as_i64().unwrap();
            assert_eq!([8, 4].map(length), lengths, "{site}: {formula}");
        }
    }
}
