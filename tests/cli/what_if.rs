//! `diff` with one model, changed `let`s, and changes to what a project pays for.

use crate::support::{Folder, codes};

const MODEL: &str = "shape any
distance manhattan
let price = 2 # a metre
floor yard (0, 0) to (12, 6) step 1
path rack (0, 5) -- (12, 5) width 2
unit a footprint (2, 2) outlet (1, 0) existing at (1, 1): if here.moved then 50 else 0
unit b, c footprint (2, 2)
link a -- b named \"L1\": price * rack[from, to]
link b -- c: price * distance
cost land: 3 * layout.width
require: layout.depth <= 4
";

fn changes(folder: &Folder, arguments: &str) -> Vec<String> {
    let text = folder.run(&format!("diff {arguments}")).exits(0).stdout;
    text.lines().take_while(|line| !line.is_empty()).map(String::from).collect()
}

#[test]
fn one_model_is_held_against_itself_with_the_flags() {
    let folder = Folder::with(&format!("{MODEL}let spare = 1"));
    assert_eq!(changes(&folder, "m.weber --set price=3"), ["let price: 2 → 3; it changes 2 links"]);
    assert_eq!(changes(&folder, "m.weber --set price=1+1"), ["no change in meaning"]);
    assert_eq!(
        changes(&folder, "m.weber --set price=3 --pin c=(9,1)")[1..],
        ["unit c: required none → at (9, 1)"]
    );
    assert_eq!(
        changes(&folder, "m.weber --max-moves 0"),
        ["require: changed; with the box (0, 0) to (12, 3.75) and 1 move: allowed → forbidden"]
    );
    let result = folder.json("diff m.weber --set price=3");
    assert_eq!(result["old_total"].to_string(), folder.total("m.weber"));
    assert_eq!(result["total"].to_string(), folder.total("m.weber --set price=3"));
    assert_eq!(codes(&result), ["unused"]);
    let piped = folder.run_with(&["diff", "-", "--set", "price=3"], MODEL.as_bytes()).exits(0);
    assert!(piped.stdout.starts_with("let price: 2 → 3"), "{}", piped.stdout);
    folder.run("diff m.weber").exits(2);
}

#[test]
fn a_changed_let_hides_no_other_change() {
    let folder = Folder::with(MODEL);
    folder.write("n.weber", MODEL.replace("= 2", "= 4").replace("price * distance", "2 * price * distance"));
    let found = changes(&folder, "m.weber n.weber");
    assert!(found.len() == 2 && found[1].starts_with("link b -- c: cost times 2;"), "{found:?}");
    folder.write("n.weber", MODEL.replace("= 2", "= 4").replace("price *", "price / 2 *"));
    assert_eq!(changes(&folder, "m.weber n.weber"), ["no change in meaning"]);
    folder.write("n.weber", MODEL.replace("= 2", "= dear\nlet dear = 4"));
    assert!(changes(&folder, "m.weber n.weber").iter().all(|line| line.contains("cost times 2")));
}

#[test]
fn paths_ends_labels_places_and_layout_terms_are_compared() {
    let folder = Folder::with(MODEL);
    for (old, new, expected) in [
        ("(0, 5) -- (12, 5)", "(12, 5) -- (6, 5) -- (0, 5)", "no change in meaning"),
        ("width 2", "width 1", "path rack: legs (0, 5) -- (12, 5) width 2 → (0, 5) -- (12, 5) width 1"),
        ("outlet (1, 0)", "outlet (0, 1)", "unit a: outlet (1, 0) → (0, 1)"),
        ("at (1, 1)", "at (2, 1)", "unit a: existing at (1, 1) → (2, 1)"),
        ("else 0", "else 5", "unit a: cost changed; at (1, 1): 0 → 5"),
        ("L1", "L2", "link a -- b: label \"L1\" → \"L2\""),
        ("b -- c:", "b -- c ends (1, 0), (0, 1):", "link b -- c: ends none → (1, 0), (0, 1)"),
        (
            "3 * layout.width",
            "6 * layout.width",
            "cost land: times 2; with the box (0, 0) to (12, 6): 36 → 72",
        ),
        ("3 * layout.width", "3 * layout.east - 3 * layout.west", "no change in meaning"),
        ("cost land", "cost plot", "cost plot: added"),
        (
            "require: layout.depth <= 4",
            "",
            "require: removed; with the box (0, 0) to (12, 6): forbidden → allowed",
        ),
    ] {
        folder.write("n.weber", MODEL.replace(old, new));
        let found = changes(&folder, "m.weber n.weber");
        assert!(found.contains(&expected.into()), "{found:?}");
    }
}
