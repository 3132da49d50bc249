//! Notes, totals and other rows that are not data.

use super::{BAYS, PIPES, PLANT, UNITS, assert_outcomes, outcome, plant};
use crate::support::Folder;

const NOTES: [&str; 10] = [
    "-----",
    "\nSource: survey of March",
    "Note: areas are net",
    "* estimated",
    "\n(1) vendor data\n(2) estimated",
    "\nStand: März 2026, Rev. C, geprüft",
    "\nAll figures were checked against the drawings",
    "# exported on Monday",
    "\nПримечание: по данным обмера",
    "\n注：数据来自三月的测量",
];

#[test]
fn notes_under_a_table_are_skipped() {
    for (file, table) in [("bays", BAYS), ("units", UNITS), ("pipes", PIPES)] {
        assert_outcomes(&plant(PLANT), file, NOTES.map(|note| (format!("{table}{note}"), "=")));
    }
}

#[test]
fn a_short_text_with_none_of_the_values_that_formulas_need_is_skipped_with_a_warning() {
    for (file, table, expected) in
        [("bays", BAYS, "= doubtful-sheet@6:1"), ("units", UNITS, "= doubtful-sheet@7:1")]
    {
        assert_outcomes(&plant(PLANT), file, [(format!("{table}\nSurveyed 2024"), expected)]);
    }
}

#[test]
fn a_note_never_becomes_a_position_with_no_limit_in_silence() {
    let folder = Folder::with(
        "shape any\npositions from \"bays\"\nunit u, v\nlink u -- v: if from == to then 0 else 5",
    );
    let bays = "name,capacity\nnorth,1\nsouth,1\n";
    assert_eq!(outcome(folder.write("bays", bays)), "5");
    assert_outcomes(&folder, "bays", NOTES.map(|note| (format!("{bays}{note}"), "=")));
    let cases = [
        ("\nMarch survey", "ambiguous-cell@5:1"),
        ("Checked on site by the survey team", "ambiguous-cell@4:1"),
        ("\nyard", "0 doubtful-sheet@5:1 piled-up@5:1"),
        ("\nOutside storage yard", "ambiguous-cell@5:1"),
        ("\nRevision,3", "ambiguous-cell@5:1"),
        ("yard", "0 piled-up@4:1"),
        ("All bays,2", "="),
        ("Total", "="),
    ];
    assert_outcomes(
        folder.write("bays", bays),
        "bays",
        cases.map(|(row, expected)| (format!("{bays}{row}"), expected)),
    );
}

#[test]
fn totals_and_subtotals_are_skipped_or_refused_whatever_their_label() {
    let under = [
        ("Total equipment,6,126", "="),
        ("Summe Anlage,,126", "="),
        ("Gesamtfläche,6,126", "="),
        ("Итого по цеху,6,126", "="),
        ("设备合计,6,126", "="),
        ("All units,6,126", "="),
        ("Total,6,126\nAverage,1.5,31.5", "="),
        ("Whole plant,6,126", "="),
        ("\nMax,2,51", "ambiguous-cell@7:1"),
        ("Plant,6,126", "ambiguous-cell@6:1"),
        ("Yhteenveto,,126", "ambiguous-cell@6:1"),
        ("Total equipment,7,140", "ambiguous-cell@6:1"),
    ];
    assert_outcomes(&plant(PLANT), "units", under.map(|(row, expected)| (format!("{UNITS}{row}"), expected)));
    let within = [
        (
            "name,size,area\nmill,2,51\nmixer,1,20\nSubtotal wet,3,71\ndryer,2,25\npress,1,30\nSubtotal dry,3,55\nTotal,6,126",
            "=",
        ),
        (
            "name,size,area\nWet end:\nmill,2,51\nmixer,1,20\n,3,71\n\nname,size,area\ndryer,2,25\npress,1,30\n,3,55",
            "=",
        ),
        ("name,size,area\nmill,2,51\nmill Total,2,51\nmixer,1,20\ndryer,2,25\npress,1,30", "="),
        ("name,size,area\nmill,2,51\nmixer,1,20\nWet end,3,71\ndryer,2,25\npress,1,30", "ambiguous-cell@4:1"),
        (
            "name,size,area\nTotal plant,6,126\nmill,2,51\nmixer,1,20\ndryer,2,25\npress,1,30",
            "ambiguous-cell@2:1",
        ),
        ("No.,name,size,area\n1,mill,2,51\n2,mixer,1,20\n3,dryer,2,25\n4,press,1,30\nTotal,,6,126", "="),
    ];
    assert_outcomes(&plant(PLANT), "units", within);
    let links = [
        "All lines,,105",
        "Piping,,105",
        ",Summe,105",
        "Total,all lines,105",
        ",,105",
        "\nPrepared by,process group",
    ];
    assert_outcomes(&plant(PLANT), "pipes", links.map(|row| (format!("{PIPES}{row}"), "=")));
}

#[test]
fn data_that_only_looks_like_a_total_or_a_comment_is_read() {
    let folder = Folder::with("shape any\nposition a\nunits from \"units\": row.area");
    let cases = [
        ("name,area\np,1\nq,2\nr,3", "6"),
        ("name,area\np,50\nTotal solids meter,2", "52"),
        ("name,area\np,9999\nq,3\nr,2\ns,9999", "20003"),
        ("name,area\np,10.4\nq,20.4\nr,30.4\nEverything,61.3", "ambiguous-cell@5:1"),
        ("name,area\np,1\nTotal solids tank,2\nq,1", "4 doubtful-sheet@3:1"),
        ("name,area\np,50\nSump pump,60", "110"),
        ("name,area\n#1 mill,50\n#2 mill,2", "52"),
        ("name,area\np,50\n# old,2", "52 doubtful-sheet@3:1"),
        ("name,area\nLine 1: saw,50\nLine 2: saw,\nLine 3: saw,4", "bad-cell@3:2"),
        ("name,area\np,50\nq,\n", "bad-cell@3:2"),
    ];
    assert_outcomes(folder.write("units", "name,area\np,1"), "units", cases);
    // A unit that a link has is data, though it is the sum of the rows above.
    let folder = plant(PLANT);
    assert!(
        outcome(folder.write("units", "name,size,area\nmixer,1,20\ndryer,1,25\nmill,2,45\npress,1,90"))
            .parse::<u32>()
            .is_ok()
    );
}

#[test]
fn a_name_that_links_use_is_no_note() {
    let folder = Folder::with(
        "shape any\npositions from \"bays\"\nunits from \"units\": 1\nlinks from \"pipes\": row.cost",
    );
    folder.write("bays", ",capacity\na,9").write("pipes", "from,to,cost\nmill,Line 2: saw,5\n* net, of tax");
    assert_eq!(outcome(folder.write("units", "name\nmill\n\nLine 2: saw\n* net, of tax")), "7");
}

#[test]
fn a_ditto_mark_repeats_the_cell_above() {
    let marks = ["\"", "\"\"\"\"", "〃", "''", "Ditto", "-\"-"];
    let cases = marks.map(|mark| {
        (format!("from,to,cost\nmill,mixer,44\n{mark},dryer,35\nmixer,{mark},11\ndryer,press,15"), "=")
    });
    assert_outcomes(&plant(PLANT), "pipes", cases);
    let in_notes =
        "from,to,cost,note\nmill,mixer,44,steel\nmill,dryer,35,\"\nmixer,dryer,11,\"\ndryer,press,15,\"\n";
    assert_outcomes(
        &plant(PLANT),
        "pipes",
        [(in_notes, "="), ("from,to,cost\nmill,mixer,44\n,dryer,35", "bad-cell@3:1")],
    );
}

#[test]
fn a_file_that_gives_no_rows_is_a_warning() {
    let folder = plant(PLANT);
    for pipes in ["from,to,cost\n", "from,to,cost\n,,\nTotal,,0\n", "from,to,cost\n\nSource: none yet"] {
        assert!(outcome(folder.write("pipes", pipes)).ends_with(" no-rows@1:1"), "{pipes}");
    }
}

#[test]
fn a_row_that_numbers_the_columns_is_skipped() {
    for (file, table) in [("bays", BAYS), ("units", UNITS), ("pipes", PIPES)] {
        let (header, rows) = table.split_once('\n').unwrap();
        let numbered = |spell: &dyn Fn(usize) -> String| {
            let numbers: Vec<String> = (1..=header.split(',').count()).map(spell).collect();
            (format!("{header}\n{}\n{rows}", numbers.join(",")), "=")
        };
        let cases = [
            numbered(&|number| number.to_string()),
            numbered(&|number| format!("({number})")),
            numbered(&|number| format!("{number}.0")),
            numbered(&|number| (number + usize::from(number > 2)).to_string()),
            numbered(&|number| if number == 1 { "A".into() } else { (number - 1).to_string() }),
        ];
        assert_outcomes(&plant(PLANT), file, cases);
    }
    let folder = Folder::with("shape any\nposition a\nunits from \"units\": row.area");
    let cases = [
        ("No.,name,area\n1,2,3\n1,p,10\n2,q,20", "30"),
        ("name,size,area\n1,2,3\n1,1,10\n2,1,20", "30"),
        ("name,size,area\n1,2,3\n2,1,20", "23"),
        ("name,size,area\n1,2,3\n101,1,20", "23 doubtful-sheet@2:1"),
    ];
    assert_outcomes(folder.write("units", "name,area\np,1"), "units", cases);
}

#[test]
fn a_heading_never_becomes_a_unit_in_silence() {
    let cases = [
        (
            "name,size,area\nWet end\nmill,2,51\nmixer,1,20\nDry end\ndryer,2,25\npress,1,30",
            "= doubtful-sheet@2:1 doubtful-sheet@5:1",
        ),
        (
            "No.,name,size,area\nI,WET\n1,mill,2,51\n2,mixer,1,20\nII,DRY\n3,dryer,2,25\n4,press,1,30",
            "= doubtful-sheet@2:1 doubtful-sheet@5:1",
        ),
    ];
    assert_outcomes(&plant(PLANT), "units", cases);
    assert_outcomes(&plant(&PLANT.replace("row.area", "20")), "units", cases);
    let folder = Folder::with("shape any\nposition a\nunits from \"units\": 1");
    let cases = [
        ("name,size\np,1\nFinishing\nq,1", "3 doubtful-sheet@3:1"),
        ("name,size\np\nq\nr,2\ns", "4"),
        ("name\nWET END\np\nq", "3 doubtful-sheet@2:1"),
    ];
    assert_outcomes(folder.write("units", "name\np"), "units", cases);
    let linked =
        Folder::with("shape any\nposition a\nunits from \"units\": 1\nlinks from \"pipes\": row.cost");
    let cases = [
        ("name\nWet end\np\n\nDry end\nq", "4 doubtful-sheet@2:1 doubtful-sheet@5:1"),
        ("name\np\n\nr\nq", "3"),
    ];
    assert_outcomes(
        linked.write("pipes", "from,to,cost\np,q,0").write("units", "name\np\nq"),
        "units",
        cases,
    );
}

#[test]
fn what_a_template_brings_with_it_is_no_data() {
    let spare = [
        "0,0,0\n0,0,0",
        "0,,#N/A\n0,,#N/A\n\nNote: fill in",
        "#N/A,#N/A,#N/A",
        "#NV,#NV,#WERT!",
        ",,0\n,,#DIV/0!",
        "-,-,-",
    ];
    for (file, table) in [("units", UNITS), ("pipes", PIPES)] {
        assert_outcomes(&plant(PLANT), file, spare.map(|rows| (format!("{table}{rows}"), "=")));
    }
    let units = [
        (format!("{UNITS}0,0,0\n0,0,0\nTotal,6,126"), "="),
        (UNITS.replace("\ndryer", "\n#N/A,#N/A,#N/A\ndryer"), "doubtful-sheet@4:1 bad-cell@4:2 bad-cell@4:3"),
        (UNITS.replace("area\n", "area\ne.g. pump,e.g. 2,e.g. 10\n"), "= doubtful-sheet@2:1"),
        (UNITS.replace("area\n", "area\nExample,0,0\n"), "= doubtful-sheet@2:1"),
        (UNITS.replace("area\n", "area\nSample cooler,0,0\n"), "="),
    ];
    assert_outcomes(&plant(PLANT), "units", units);
    let example = PIPES.replace("cost\n", "cost,note\nunit A,unit B,10,Example - delete this row\n");
    assert_outcomes(&plant(PLANT), "pipes", [(example, "= doubtful-sheet@2:1")]);
    let pivot =
        plant(PLANT).write("pipes", PIPES.replace("mill,dryer", ",dryer")).run("m.weber").exits(1).stderr;
    assert!(pivot.contains("if it repeats `mill` above, as in a pivot table"), "{pivot}");
    let short = Folder::with("shape any\nposition a\nunit r, s\nlinks from \"pipes\": row.cost");
    let pivot = short.write("pipes", "from,to,cost\nr,s,1\n,s,2").run("m.weber").exits(1).stderr;
    assert!(pivot.contains("if it repeats `r` above"), "{pivot}");
}

#[test]
fn a_stray_quote_swallows_no_rows() {
    let noted = |notes: [&str; 4]| -> String {
        PIPES
            .lines()
            .zip(["note"].into_iter().chain(notes))
            .map(|(line, note)| format!("{line},{note}\n"))
            .collect()
    };
    let cases = [
        (noted(["\"hot side", "", "bore 4\"", ""]), "= doubtful-sheet@2:1"),
        (noted(["\"hot side", "6\" line", "", ""]).replace(',', ";"), "= doubtful-sheet@2:1"),
        (noted(["\"hot", "", "", "\"cold"]).replace(",\n", "\n"), "bad-sheet@5:12"),
        (noted(["", "\"hot", "", "\"a, b\""]), "= doubtful-sheet@3:1"),
        (noted(["\"see\ndrawing A, 3, 4\"", "", "", ""]), "= doubtful-sheet@2:1"),
        (noted(["\"hot side,\nsee drawing 4, sheet 2\"", "", "4\"", ""]), "="),
    ];
    assert_outcomes(&plant(PLANT), "pipes", cases);
    let leading =
        "note,from,to,cost\n\"hot,mill,mixer,44\n4\",mill,dryer,35\n,mixer,dryer,11\n,dryer,press,15";
    assert_outcomes(&plant(PLANT), "pipes", [(leading, "= doubtful-sheet@2:1")]);
    let described =
        "name,size,note,area\nmill,2,\"ball mill,\nrev 2\",51\nmixer,1,\"a\nb\",20\ndryer,2,,25\npress,1,,30";
    assert_outcomes(&plant(PLANT), "units", [(described, "=")]);
    let folder = Folder::with("shape any\nposition a\nunits from \"units\": 1");
    assert_outcomes(
        folder.write("units", "name\np"),
        "units",
        [("name,note\np,\"hot\nq,\nr,4\"\ns,", "2 doubtful-sheet@2:1")],
    );
}
