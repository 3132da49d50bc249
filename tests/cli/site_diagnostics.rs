//! Snapshots of what is said of a mistake, each under the input that causes it.

use crate::support::Folder;

const YARD: &str = "shape any\ndistance manhattan\nfloor yard (0, 0) to (20, 10)\n";

fn shown(folder: &Folder, input: &str, arguments: &[&str]) -> String {
    let run = folder.run_with(arguments, b"");
    format!("======== weberc {}\n{input}\n-------- exit {}\n{}", arguments.join(" "), run.code, run.stderr)
}

/// Each case is checked after `head`.
fn checked(head: &str, cases: &[&str]) -> String {
    cases
        .iter()
        .map(|case| shown(&Folder::with(&format!("{head}{case}")), case, &["check", "m.weber"]))
        .collect()
}

#[test]
fn syntax() {
    insta::assert_snapshot!(checked(
        "unit u\n",
        &[
            "floor a\nfloor b (0, 0)\nzone c circle (1, 1)\nobstacle d polygon (0, 0, 1), (1, 0), (0, 1)",
            "floor a (0, 0) to (9, 9) step (1, 1)\nfloor b (0, 0) to (9, 9) height 3\nobstacle c (0, 0) to (1, 1) height 3\nunit v access { east: 1 }",
            "floor a (0, 0) to (9, 9)\n{ rent: 1 }\nunit v: 2 * (1,5)\nrequire u not at (1, 1) turned 90\nrequire u at (1, 1) turned",
            "grid g 2 x 2 step 5\nclearance in plan\nobstacles from \"c.csv\"",
        ]
    ));
}

#[test]
fn regions_and_floors() {
    insta::assert_snapshot!(checked(
        "unit u\n",
        &[
            "floor a (0, 0) to (9, 0)\nzone b circle (1, 1) radius 0\nobstacle c polygon (0, 0), (1, 1), (0, 0)\nzone d polygon (0, 0), (2, 2), (1, 1)",
            "floor a (0, 0) to (9, 9)\nfloor b circle (10, 5) radius 2\nfloor c (0, 9) to (9, 12)\nfloor d (0, 0) to (9, 9) level 6",
            "floor a (0, 0) to (9, 9) step 0\nfloor b (0, 0) to (9, 9) level 10 / 3 step -1\nfloor c (0, 0) to (9, 1 / 0) { z: 1 }\nzone a (0, 0) to (1, 1)",
            "floor a (0, 0) to (1e12, 9) step 1e-9",
            "floor a (0, 0) to (gate.x, here.y)\nposition gate at (1, 1)\nobstacle b (0, 0) to (1, forbidden) level 0 height -1",
        ]
    ));
}

#[test]
fn what_needs_named_positions() {
    insta::assert_snapshot!(checked(
        YARD,
        &[
            "grid g 2 x 2 step (1, 1)\nposition a at (0, 0) capacity 1\nposition b\nboundary (0, 0) to (9, 9)\nunit u\nrequire u at g_1_1",
            "position a at (0, 0)\ntable t {\n  a\n  a 0\n}\nunit u { a: 1 }\nunit v: t[here, a]\nlink u -- v {\n  a\n  a 0\n}",
        ]
    ));
}

#[test]
fn units_and_places() {
    insta::assert_snapshot!(
        checked(
            YARD,
            &[
                "unit u footprint (4, 12)\nunit v footprint (21, 1) turns\nunit w footprint (1, 1) height -1 access { est: 1, west: -1, north: 1, north: 2 }",
                "floor deck (30, 0) to (40, 10) level 6\nunit u, v, w footprint (1, 1)\nrequire u at (25, 5)\nrequire v at (35, 5)\nrequire w at (1 / 3, 1)\nrequire w at (1, 1) turned 90",
                "unit u footprint (1, 1) turns\nrequire u at yard\nrequire u at (1, 1) turned 45\nrequire u: from.x > 1\nrequire u: here.x",
            ]
        ) + &checked(
            "",
            &[
                "shape any\nfloor wedge polygon (0, 0), (10, 0), (0, 10)\nfloor disc circle (20, 0) radius 4\nunit u footprint (6, 6)\nunit v footprint (5, 5)",
                "grid g 2 x 2 step (5, 5)\nunit u\nrequire u at (4, 5)",
                "lookup k { a: 1 }\nlet wide = k[\"a\"]\nlet typo = wdie\nposition a at (wide, 0)\nposition b at (a.x, 0) capacity typo\nunit u",
            ]
        )
    );
}

#[test]
fn formulas_and_clearances() {
    insta::assert_snapshot!(checked(
        &format!("{YARD}zone hot (0, 0) to (5, 5)\n"),
        &[
            "unit u: if inside(here, hto) then 1 else 0\nunit v: if here == yard then (1, 2).rent else inside(here)\nunit w: (1, 2) + hot",
            "floor deck (0, 0) to (5, 5) level 6 { rent: 1 }\nunit u: here.rent\nunit v: here.wets\nunit w with { home: \"hat\" }\nrequire each a where a.name == \"w\": inside(here, a.home)",
            "lookup k { a: 1 }\nunit u: k[here]\nunit v: k[floor(here.x)]\nrequire u: inside((here.x + 1, here.y), hot)",
            "unit u: 1e30",
            "unit u: -1e30 * here.x",
            "obstacle sump (1, 1) to (2, 2) with { kind: \"pit\" }\nobstacle u (3, 3) to (4, 4)\nunit u, v footprint (1, 1) with { type: \"pump\" }\n\
             clearance v -- smup: 1\nclearance sump -- hot: 1\nclearance u -- v: 1\nclearance each a -- b where a.type == \"pump\": 1",
        ]
    ));
}

#[test]
fn sheets() {
    let cases = [
        "unit u\nobstacles from \"o.csv\" circle (row.x, row.y) radius row.r",
        "unit u\nobstacles from \"o.csv\" circle (row.x, row.y) radius row.radius",
        "unit u\nobstacles from \"bare.csv\" circle (row.x, row.y) radius 1",
        "units from \"u.csv\"",
    ];
    let each = |case: &str| {
        let folder = Folder::with(&format!("{YARD}{case}"));
        folder
            .write("o.csv", "name,x,y,r\nc1,1,1,0\nc2,2,,1\nc1,3,3,1\n")
            .write("u.csv", "name,yard\npump,3\n");
        folder.write("bare.csv", "x,y\n1,1\n1,5\n");
        shown(&folder, case, &["check", "m.weber"])
    };
    insta::assert_snapshot!(cases.map(each).concat());
}

#[test]
fn pins() {
    let folder = Folder::with(&format!("{YARD}unit u footprint (2, 1)"));
    let pins = ["u=(30, 1)", "u=(1 1)", "u=(1, 1) turned 45", "u=(1, 1) turned", "u=yard"];
    insta::assert_snapshot!(
        pins.map(|pin| shown(&folder, pin, &["check", "m.weber", "--pin", pin])).concat()
    );
}

#[test]
fn a_likely_guess_at_the_language_is_answered_with_what_to_write() {
    let cases = [
        ("unit u footprint (2, 2, 5)", "write the third as `height 14`"),
        ("unit u footprint (2,2,5)", "write the third as `height 14`"),
        ("unit u\nfloor deck (0, 0, 6) to (5, 5, 6)", "write its `z` after it, as `level 6`"),
        ("unit u\nobstacle o circle (1,1,6) radius 1", "write its `z` after it, as `level 6`"),
        ("unit u\nfloor deck (0, 0) to (5, 5) level 6 with { rent: 1 }", "in braces with no `with`"),
        ("unit P-1\nrequire P-1 on yard", "write `require P-1: inside(here, NAME)`"),
        ("unit u\nrequire u turned 90", "write `require u: here.rotation == 90`"),
        ("unit u\nrequire u: here.floor == \"yard\"", "write `inside(here, yard)`"),
        ("unit pump\nrequire pump: inside(pump, yard)", "the unit's own place is `here`"),
        ("unit pump, tank\nlink pump -- tank: distance(pump, tank)", "places are `from` and `to`"),
        ("obstacle pit (0, 0) to (1, 1)\nunit u\nrequire u: outside(here, pit)", "as in `zone pit (0, 0)"),
    ];
    for (case, help) in cases {
        let said = Folder::with(&format!("{YARD}{case}")).run("check m.weber").exits(1).stderr;
        assert!(said.contains(help), "{case}\n{said}");
    }
    let said = Folder::with(&format!("{YARD}unit u")).run("m.weber --pin u=3,4").stderr;
    assert!(said.contains("write `(3,4)`"), "{said}");
}

#[test]
fn a_sheet_of_obstacles_in_other_units_gets_a_warning() {
    let folder =
        Folder::with(&format!("{YARD}unit u\nobstacles from \"o.csv\" circle (row.x, row.y) radius row.r"));
    let said = |rows: &str| {
        folder.write("o.csv", format!("name,x,y,r\n{rows}")).run("check m.weber").exits(0).stderr
    };
    assert!(said("a,4000,2000,300\nb,8000,2000,300\n").contains("lies far from every floor"));
    assert_eq!(said("a,4000,2000,300\nnext door,30,5,2\n"), "");
}

#[test]
fn paths() {
    insta::assert_snapshot!(checked(
        &format!("{YARD}unit u, v\n"),
        &[
            "path a (0, 0) -- (5, 0) -- (9, 4, 2)\npath b (1, 1) -- (1, 1)\npath c (0, 5) -- (9, 5)\npath c (4, 0, 3) -- (4, 9, 3)\nlink u -- v: a[from, to]",
            "path a (0, 0)\npath b-1 (0, 0) -- (1, 0)\npath c (0, 0) -- (1, 0) level 5\npath d (0, 0) -- (1, 0) width -1\nlink u -- v: a[from, to]",
            "path a (0, 0) -- (1, 0) with { type: 1 }\npath a (1, 0) -- (2, 0) with { type: 2 }\nlookup a { x: 1 }\npath u (0, 0) -- (1, 0)\nclearance v -- u: 1",
            "path rack (0, 0) -- (1, 0)\nlink u -- v: rack\nlink u -- v: rack[from]\nlink u -- v: rak[from, to]\nlink u -- v: rack[1, to]",
        ]
    ));
}

#[test]
fn nozzles_existing_places_and_the_whole_layout() {
    let on_floors = checked(
        YARD,
        &[
            "unit a existing at (30, 5)\nunit b footprint (1, 2) existing at (1, 1) turned 90\nunit c footprint (1, 2) turns existing at (1, 1) turned 45\nunit d existing at gate\nunit e turned 90",
            "unit a inlet (here.x, 0) outlet (1e18, 0)\nunit b\nlink a -- b ends (1, 0): 1\nlink a -- b named P1: 1\nrequire each u: not u.moved",
            "unit a at (1, 1)\nunit b: 3 inlet (1, 0)\nrequire layout.moves <= 2\nunit c existing at (1.333333333333333333, 1)",
            "unit a: layout.width\ncost c: here.x\ncost c: 1\ncost d: layout.widht + layout\nrequire: layout.moves\ncost e: -1 / layout.width",
        ],
    );
    let at_positions = checked(
        "position a at (0, 0)\nposition b\n",
        &[
            "unit u existing at (1, 0)\ncost land: layout.width",
            "unit u\ncost c: 1 / 0\ncost d: 4e18\ncost e: 1e18",
        ],
    );
    let model = "units from \"u.csv\" existing at (row.x, row.y)";
    let folder = Folder::with(&format!("{YARD}{model}"));
    folder.write("u.csv", "name,x,y\nhalf,3,\nfar,3,50\nword,n/a,n/a\nnew,,\n");
    insta::assert_snapshot!(on_floors + &at_positions + &shown(&folder, model, &["check", "m.weber"]));
}

#[test]
fn conflicts_with_existing_places_and_the_whole_layout() {
    let cases = [
        "unit a footprint (4, 4) existing at (5, 5)\nunit b footprint (4, 4) turns existing at (7, 5) turned 90\nunit c footprint (1, 1) existing at (15, 5)\nrequire: layout.moves <= 0",
        "path aisle (0, 5) -- (20, 5) width 2\nunit a footprint (2, 2) existing at (5, 5)\nunit b\nrequire a: not here.moved",
        "unit a, b footprint (4, 4)\nrequire: layout.width < 8\nrequire: layout.depth < 8\nrequire: layout.moves <= 3\ncost land: layout.width",
        "unit a existing at (5, 5)\nrequire: layout.moves >= 2",
    ];
    let sites =
        ["shape any\nfloor yard (0, 0) to (20, 10) step 1\n", "shape any\ngrid yard 21 x 11 step (1, 1)\n"];
    let solved = |site: &str| {
        cases.map(|case| shown(&Folder::with(&format!("{site}{case}")), case, &["m.weber"])).concat()
    };
    insta::assert_snapshot!(sites.map(solved).concat());
}
