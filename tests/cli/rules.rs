//! Text, attributes, `each`, lookups and routes.

use serde_json::json;

use crate::support::{Folder, codes};

#[test]
fn a_mistyped_text_is_offered_the_right_one() {
    let result = Folder::copy_of("tests/cases").json("rules-mistyped.weber");
    assert_eq!(
        (codes(&result), &result["diagnostics"][0]["help"]),
        (vec!["no-match"], &json!("did you mean `furnace`?"))
    );
}

#[test]
fn text_that_meets_a_position_is_its_name() {
    let floor = "shape any\ndistance manhattan\nposition a at (0, 0) { zone: \"hot\" }\nposition hot at (5, 0) { zone: \"a\" }\nlookup k { a: 1, hot: 2, 7: 4 }\n";
    for (statements, total) in [
        ("unit u: if here == \"hot\" then here.x + 1 else forbidden", "6"),
        ("unit u: if here.zone == \"hot\" then here.x + 1 else forbidden", "1"),
        ("let gate = \"hot\"\nunit u { a: distance(here, gate) + k[gate], else: forbidden }", "7"),
        ("unit u with { home: \"hot\" }: here.x\nrequire each a: here == a.home", "5"),
        ("unit u { hot: 10 * k[here] + k[here.zone] + k[3 + 4], else: forbidden }", "25"),
        ("unit u, v: 1\nlink each a -- b where a.name == \"u\": k[if 1 > 0 then \"7\" else \"a\"]", "6"),
    ] {
        assert_eq!(Folder::with(&format!("{floor}{statements}")).total("m.weber"), total, "{statements}");
    }
}

#[test]
fn a_pair_rule_is_no_link_for_the_shape() {
    let folder = Folder::with(
        "distance manhattan\ngrid p 4 x 1 step (1, 1)\nunit a, b, c, d\nlink a -- b -- c -- d: distance\nlink c -- b -- a: distance\nrequire each x -- y: from != to",
    );
    let result = folder.json("m.weber");
    assert_eq!((&result["total"], &result["shape"]["n"], codes(&result)), (&json!(5), &json!(1), vec![]));
    assert_eq!(folder.total("m.weber --method chain"), "5");
}

#[test]
fn columns_are_attributes_and_may_be_text() {
    let folder = Folder::with(
        "shape any\npositions from \"p.csv\"\nlookup k { 007: 3, 7: 100 }\n\
         units from \"u.csv\" size row.n / 2 with { kw: 2 * row.n }: k[row.code] + here.rent\n\
         require each u where u.kind == \"hot\" and u.kw > 3: here.zone == \"far\"",
    );
    folder
        .write("p.csv", "name,zone,rent,capacity\nnorth,near,1,2\nsouth,far,10,2\n")
        .write("u.csv", "tag,kind,code,n\nA,hot,007,2\nB,hot,007,1\nC,cold,007,3\n");
    assert_eq!(folder.total("m.weber"), "21");
    folder.replace("u.csv", "C,cold", "C,");
    let error = &folder.run("m.weber --format json").exits(1).json()["diagnostics"][0];
    assert_eq!(error["help"], "fill its cell in the column `kind`");
}

#[test]
fn the_new_statements_have_a_canonical_form() {
    let untidy = "unit a,b size 2*k footprint( 1,2 )turns with{t:\"x\"\nn:-2^2}:1\nlookup k{A:1\nB:forbidden}\nlookup m{\nx y\nx 1 22\n}\n\
        require  each u where u.t==\"x\":k[ u.t ]>1\nclearance each a--b:m[a.t,b.t]\nboundary(0,0)to(1,-1)\nlink a--b--a:1\nlinks from matrix\"c.csv\":cell\n";
    insta::assert_snapshot!(Folder::new().run_with(&["fmt", "-"], untidy.as_bytes()).exits(0).stdout);
}

#[test]
fn a_formula_that_needs_every_pair_of_a_large_floor_is_refused_with_the_reason() {
    for link in ["distance * to.x", "distance\nrequire a -- b: to.east > 3.7"] {
        let folder = Folder::with(&format!(
            "distance manhattan\ngrid p 140 x 140 step (1, 1)\nunit a, b footprint (2, 1) turns\nlink a -- b: {link}"
        ));
        assert!(
            folder.run("check m.weber").exits(1).stderr.contains("every pair of the 19600 positions"),
            "{link}"
        );
    }
}

#[test]
fn a_diff_of_large_floors_goes_by_offset() {
    let model = "distance manhattan\ngrid p 30 x 30 step (1, 1)\nunit a, b\nrequire a at p_1_1\nlink a -- b: if distance == 58 then 7 else distance\n";
    let folder = Folder::with(model);
    folder.write("same.weber", model.replace("a -- b", "b -- a")).write("new.weber", model.replace('7', "8"));
    assert_eq!(folder.json("diff m.weber same.weber")["changes"], json!([]));
    let change = &folder.json("diff m.weber new.weber")["changes"][0]["change"];
    assert_eq!(change, "4 of 3481 offsets changed, the most at p_30_30 -- p_1_1: 7 → 8");
}

#[test]
fn an_equipment_list_with_no_cost_is_told_how_to_say_so() {
    let folder = Folder::with("shape any\ngrid p 2 x 2 step (9, 9)\nunits from \"e.csv\" footprint (1, 1)");
    folder.write("e.csv", "Unit\nsaw\nLine 2: saw\nmill\n");
    assert!(folder.run("m.weber").exits(1).stderr.contains("end the statement with `: 0`"));
    folder.replace("m.weber", "(1, 1)", "(1, 1): 0");
    assert_eq!(folder.json("m.weber")["units"].as_array().unwrap().len(), 3);
}

#[test]
fn a_cell_that_says_forbidden_equals_that_text() {
    let folder = Folder::with(
        "positions from \"p.csv\"\nunit u: here.rent\nrequire each a: here.access != \"forbidden\"",
    );
    let result =
        folder.write("p.csv", "name,access,rent\nnorth,forbidden,1\nsouth,open,10\n").json("m.weber");
    assert_eq!((&result["total"], codes(&result)), (&json!(10), vec![]));
}

#[test]
fn a_mistyped_attribute_of_many_units_is_one_error() {
    let units: Vec<String> = (0..4000).map(|unit| format!("u{unit}")).collect();
    let folder = Folder::with(&format!(
        "position p\nunit {} with {{ type: 1 }}\nlink each a -- b where a.tpye == 1: 1",
        units.join(", ")
    ));
    assert_eq!(codes(&folder.run("m.weber --format json").exits(1).json()), ["missing-attribute"]);
}

#[test]
fn an_attribute_may_take_the_text_of_an_imported_position() {
    let folder = Folder::with(
        "positions from \"p.csv\"\nunit u with { zone: south.zone }: here.rent\nrequire each a: here.zone == a.zone",
    );
    assert_eq!(folder.write("p.csv", "name,zone,rent\nnorth,near,1\nsouth,far,10\n").total("m.weber"), "10");
}
