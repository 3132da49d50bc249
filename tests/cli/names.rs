//! A name stays text in every output.

use crate::support::Folder;

const NAMES: [&str; 8] = [
    "<script>alert(1)</script>",
    "=SUM(A1)",
    "Bay 3, \"east\"",
    "a\\b # c: d",
    "\u{1b}[2J\u{9b}",
    "else",
    "007",
    "]]>&amp;",
];

pub fn odd_model() -> Folder {
    let quoted = NAMES.map(|name| format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")));
    let units =
        quoted.iter().map(|name| format!("unit {name} with {{ type: {name} }} {{ {name}: 0, else: 1 }}\n"));
    let links = quoted.windows(2).map(|pair| format!("link {} -- {}: 1\n", pair[0], pair[1]));
    Folder::with(&format!(
        "position {}\nposition far at (0, 0)\n{}",
        quoted.join(", "),
        units.chain(links).collect::<String>()
    ))
}

#[test]
fn json_and_layouts_keep_names_exactly() {
    let folder = odd_model();
    let result = folder.json("m.weber --save m.layout");
    assert!(NAMES.iter().all(|name| result["placement"][name] == *name));
    assert_eq!(folder.json("compare m.weber m.layout --require-optimal")["current_total"], 7);
    assert_eq!(
        folder
            .run_with(&["m.weber", "--pin", "=SUM(A1)==SUM(A1)", "--pin", "007=\"else\""], b"")
            .exits(0)
            .stdout
            .lines()
            .last(),
        Some("total 8, proved optimal")
    );
}

#[test]
fn csv_cells_are_never_formulas() {
    for command in ["m.weber", "m.weber --best 2", "explain m.weber"] {
        let text = odd_model().run(&format!("{command} --format csv")).exits(0).stdout;
        let cells: Vec<String> = csv::Reader::from_reader(text.as_bytes())
            .records()
            .flat_map(|row| row.unwrap().iter().map(String::from).collect::<Vec<_>>())
            .collect();
        assert!(
            cells.contains(&"'=SUM(A1)".into())
                && cells.contains(&NAMES[2].into())
                && !cells.iter().any(|cell| cell.starts_with('='))
        );
    }
}

#[test]
fn control_characters_never_reach_the_terminal_or_a_page() {
    let folder = odd_model();
    folder.write(
        "bad.weber",
        folder.read("m.weber")
            + "unit \u{1b}]0;x\u{7}\nlink \"\u{1b}[2j\u{9b}\" -- \u{202e}: 1 # \u{c}\u{2028}",
    );
    let runs = [
        "m.weber --best 2 --plan m.svg --plan m.dxf --report m.html",
        "m.weber --format json",
        "m.weber --format csv",
        "check m.weber",
        "explain m.weber",
        "bad.weber",
        "bad.weber --format json",
        "convert m.weber m.lp",
    ];
    let printed = runs.map(|arguments| folder.run(arguments)).map(|run| run.stdout + &run.stderr);
    for text in printed.into_iter().chain(["m.svg", "m.dxf", "m.html", "m.lp"].map(|name| folder.read(name)))
    {
        assert!(
            !text.contains(|letter: char| (letter.is_control() && letter != '\n') || letter == '\u{202e}'),
            "{text:?}"
        );
    }
    assert!(
        ["m.svg", "m.html"].iter().all(
            |name| !folder.read(name).contains("<script") && folder.read(name).contains("&lt;script&gt;")
        )
    );
}

#[test]
fn names_compare_after_normalisation() {
    assert_eq!(Folder::with("position caf\u{e9}\nunit u { cafe\u{301}: 3 }").total("m.weber"), "3");
}

/// Its first unit moves, and is held 1 from the second.
pub const RIGHT_TO_LEFT: &str = "distance manhattan\nfloor חצר (0, 0) to (12, 4)\nclearance 1
unit \"משאבה 1\" footprint (3, 2) existing at (10, 2)\nunit خزان footprint (3, 2)\nrequire خزان at (2, 2)
link \"משאבה 1\" -- خزان named \"קו\": distance\n";

#[test]
fn right_to_left_names_are_isolated_for_people_and_never_for_programs() {
    let folder = Folder::with(RIGHT_TO_LEFT);
    let marked = |text: &str| text.replace('\u{2068}', "‹").replace('\u{2069}', "›");
    let run = folder.run("m.weber --save m.layout --plan m.svg --plan m.dxf --report m.html").exits(0);
    assert!(marked(&run.stdout).contains("\n‹משאבה 1› -- ‹خزان›  ‹קו›  "), "{}", run.stdout);
    for picture in ["m.svg", "m.html"] {
        let text = marked(&folder.read(picture));
        assert!(
            text.contains("‹קו›: ‹משאבה 1› → ‹خزان› · ") && text.contains("‹משאבה 1› and ‹خزان› are 1 apart")
        );
    }
    folder.write("bad.weber", format!("{RIGHT_TO_LEFT}link خزان -- מסנן: 1\n"));
    let told = marked(&folder.run("bad.weber").exits(1).stderr);
    assert!(told.contains("`‹מסנן›`") && told.contains("link ‹خزان› -- ‹מסנן›: 1"), "{told}");
    // The marks take no column, so the underline is still under its name.
    let underline = told.lines().find(|line| line.contains('┬')).unwrap();
    assert_eq!(underline.split_once("│ ").unwrap().1.find('─'), Some("link خزان -- ".chars().count()));

    let runs = [
        "m.weber --format json",
        "m.weber --format csv",
        "bad.weber --format json",
        "convert m.weber m.lp",
        "convert m.weber n.weber",
    ];
    let printed = runs.map(|arguments| folder.run(arguments).stdout);
    for text in
        printed.into_iter().chain(["m.layout", "m.dxf", "m.lp", "n.weber"].map(|name| folder.read(name)))
    {
        assert!(!text.contains(['\u{2068}', '\u{2069}']) && !text.contains("2068"), "{text}");
    }
}
