//! Sheets with several tables, or with one table in sections.

use super::{BAYS, PIPES, PLANT, UNITS, assert_outcomes, outcome, outcome_as_advised, plant};
use crate::support::Folder;

const OLD_PIPES: &str = "from,to,cost\nmill,mixer,51\nmill,dryer,42\n";
const PRICES: &str = "DN,cost\n25,10\n50,20\n75,30\n100,40\n125,50\n150,60\n175,70\n";

/// With an empty column between them.
fn side_by_side(left: &str, right: &str) -> String {
    let width = left.lines().map(|line| line.split(',').count()).max().unwrap();
    let line = |row| {
        let [left, right] = [left, right].map(|table| table.lines().nth(row).unwrap_or(""));
        format!("{left}{}{right}\n", ",".repeat(width + 2 - left.split(',').count()))
    };
    (0..left.lines().count().max(right.lines().count())).map(line).collect()
}

#[test]
fn a_table_of_another_kind_beside_or_above_is_left() {
    let sizes = "Size,Price\n1,10\n2,20\n3,30\n4,40\n5,50\n6,60\n7,70\n";
    for (file, table) in [("bays", BAYS), ("units", UNITS), ("pipes", PIPES)] {
        let cases = [
            side_by_side(table, PRICES),
            side_by_side(PRICES, table),
            side_by_side(table, sizes),
            side_by_side(table, "DN,cost\n25,10"),
            side_by_side(&format!("Title\n\n{table}"), PRICES),
            side_by_side(table, &format!("\nPrices\n{PRICES}")),
            side_by_side(PRICES, &side_by_side(table, sizes)),
            format!("{PRICES}\n{table}"),
            format!("Prices\n{PRICES}The plant\n{table}"),
            format!("Project,Mill 4\nRevision,3\nDate,2026\n\n{table}"),
        ];
        assert_outcomes(&plant(PLANT), file, cases.map(|sheet| (sheet, "=")));
    }
}

#[test]
fn one_below_is_left_with_a_warning() {
    let below = [
        ("\nUtility,Supply,Bar\nsteam,yes,8", "= doubtful-sheet@7:1"),
        ("\n\nUtilities\nUtility,Bar\nsteam,8\nair,6", "= doubtful-sheet@9:1"),
        ("Utilities\nUtility,Supply,Bar\nsteam,yes,8", "= doubtful-sheet@7:1"),
        ("\nUtility,2025,2026\nsteam,1,8", "= doubtful-sheet@7:1"),
        ("\nRev,Purpose,By\nA,for review,process\nB,for design,piping", "= doubtful-sheet@7:1"),
    ];
    let above = format!("Item,Vendor,area\nkiln,Acme,9\n\n{UNITS}");
    assert_outcomes(&plant(PLANT), "units", [(above, "= doubtful-sheet@1:1")]);
    for (file, table) in [("units", UNITS), ("pipes", PIPES)] {
        assert_outcomes(
            &plant(PLANT),
            file,
            below.map(|(rest, expected)| (format!("{table}{rest}"), expected)),
        );
        let folder = plant(PLANT);
        folder.write(file, format!("{table}{}", below[0].0));
        assert_eq!(outcome_as_advised(&folder, file, "range"), outcome(&plant(PLANT)));
    }
}

#[test]
fn one_sheet_may_hold_all_of_a_model() {
    let folder = Folder::with(
        &["bays", "units", "pipes"]
            .iter()
            .fold(PLANT.to_owned(), |model, file| model.replace(&format!("\"{file}\""), "\"all\"")),
    );
    let clean = outcome(&plant(PLANT));
    let sheets = [
        format!("{BAYS}\n{UNITS}\n{PIPES}"),
        format!("Pipes\n{PIPES}\nEquipment\n{UNITS}\n\nBays\n\n{BAYS}"),
        side_by_side(BAYS, &side_by_side(UNITS, PIPES)),
        format!("{BAYS}\n{}", side_by_side(UNITS, PIPES)),
    ];
    for sheet in sheets {
        assert_eq!(outcome(folder.write("all", &sheet)), clean, "{sheet}");
    }
}

#[test]
fn empty_rows_and_columns_alone_part_nothing() {
    let cases = [
        "from,to,,cost,DN\nmill,mixer,,44,1\nmill,dryer,,35,1\n\n\nmixer,dryer,,11,1\ndryer,press,,15,1\n,,,105,4",
        "from,,to,,cost\n\nmill,,mixer,,44\n\nmill,,dryer,,35\n\nmixer,,dryer,,11\n\ndryer,,press,,15",
        "from,to,cost\nmill,mixer,44\nmill,dryer,35\n\nDry end,,see drawing\nmixer,dryer,11\ndryer,press,15",
        "from,to,cost,bore\nmill,mixer,44,1\nmill,dryer,35,1\nWet end\nmixer,dryer,11,none\ndryer,press,15,1",
    ];
    assert_outcomes(&plant(PLANT), "pipes", cases.map(|sheet| (sheet, "=")));
    let sparse = "name,x,y,rent,,z,capacity\nnorth,15,37,4,,12,2\nsouth,23,38,3,,6,2\neast,38,0,6,,0,3\nfar,900,900,900\nfarther,901,901,901";
    assert_outcomes(&plant(PLANT), "bays", [(sparse, "= doubtful-sheet@1:6")]);
    let noted = "name,x,y,,z,capacity,rent,owner\nnorth,15,37,,12,2,4,a\nsouth,23,38,,6,2,3,b\neast,38,0,,0,3,6,c\n\nSource: survey,March\nNote: net,of tax";
    assert_outcomes(&plant(PLANT), "bays", [(noted, "=")]);
    let cut_short = "from,to,cost\nmill,mixer,44\nmill,dryer,35\n\nmixer,dryer,unknown yet\ndryer,press,15";
    assert_outcomes(&plant(PLANT), "pipes", [(cut_short, "bad-cell@5:3")]);
}

#[test]
fn a_list_goes_on_under_its_header_in_any_order() {
    let top = "from,to,cost,note\nmill,mixer,44\nmill,dryer,35\n";
    let rests = [
        ("from,to,cost,note\nmixer,dryer,11\ndryer,press,15", "="),
        ("\nTO,Cost,note,From\ndryer,11,,mixer\npress,15,,dryer", "="),
        ("to,from,cost\ndryer,mixer,11\ncost,from,to\n15,dryer,press", "= doubtful-sheet@4:1"),
        (",,from,to,cost,note\n,,mixer,dryer,11\n,,dryer,press,15", "="),
        ("\ncost,remark,from,to\n11,,mixer,dryer\n15,,dryer,press", "= doubtful-sheet@5:1"),
        ("\nDry end\nfrom,to,cost,note\nmixer,dryer,11\ndryer,press,15", "= doubtful-sheet@6:1"),
        ("note,cost,to,from\n,much,dryer,mixer\n,,press,dryer", "bad-cell@5:2 bad-cell@6:2"),
    ];
    assert_outcomes(&plant(PLANT), "pipes", rests.map(|(rest, expected)| (format!("{top}{rest}"), expected)));
    let noted = "name,x,y,z,capacity,rent,note\nnorth,15,37,12,2,4\n\nsouth,23,38,6,2,3\n\nname,x,y,z,capacity,rent,note\n\
        east,38,0,0,3,6\n\nSource: survey,March\nNote: net,of tax\n\nSource: survey,March\nNote: net,of tax";
    let bays = [
        (noted, "="),
        (
            "name,x,y,z,capacity,rent\n,m,m,m,,€\nnorth,15,37,12,2,4\nname,y,x,z,capacity,rent\n,m,m,m,,€\nsouth,38,23,6,2,3\neast,0,38,0,3,6",
            "=",
        ),
        (
            "name,x,y,z (m),capacity,rent\nnorth,15,37,12,2,4\nsouth,23,38,6,2,3\nname,x,y,z (mm),capacity,rent\neast,38,0,0,3,6",
            "ambiguous-cell@4:4",
        ),
    ];
    assert_outcomes(&plant(PLANT), "bays", bays);
    let errors = plant(PLANT).write("pipes", format!("{top}{}", rests[6].0)).run("m.weber").stderr;
    assert!(errors.contains("cell B5 of `pipes` holds `much`"), "{errors}");
}

#[test]
fn a_superseded_list_is_never_added_in_silence() {
    let rows = OLD_PIPES.split_once('\n').unwrap().1;
    let cases = [
        (format!("{PIPES}\n\nPrevious revision\n{OLD_PIPES}"), "= doubtful-sheet@9:1"),
        (format!("{PIPES}OLD - do not use\n{OLD_PIPES}"), "= doubtful-sheet@7:1"),
        (format!("{PIPES}\nSuperseded,2024-03-01\n\n{OLD_PIPES}"), "= doubtful-sheet@9:1"),
        (format!("{PIPES}\nSuperseded\n{OLD_PIPES}\nDry end\n{rows}\n{rows}"), "= doubtful-sheet@8:1"),
        (format!("{PIPES}\nSuperseded\nsource,sink,cost\n{rows}"), "= doubtful-sheet@8:1"),
        (format!("{PIPES}\nAlter Stand\n{rows}"), "= doubtful-sheet@8:1"),
        (format!("Old\n{OLD_PIPES}\nCurrent\n{PIPES}"), "= doubtful-sheet@2:1"),
        (side_by_side(&format!("Obsolete\n{OLD_PIPES}"), &format!("Rev C\n{PIPES}")), "= doubtful-sheet@2:1"),
    ];
    assert_outcomes(&plant(PLANT), "pipes", cases);
    let clean = outcome(&plant(PLANT));
    for (sheet, place) in [
        (format!("\nRev B\n{OLD_PIPES}"), 8),
        (format!("\n{OLD_PIPES}"), 7),
        (format!("\n{rows}"), 7),
        (OLD_PIPES.into(), 6),
        ("\nOption B\nmill,press,2".into(), 8),
        ("No longer used\nmill,press,2".into(), 7),
    ] {
        let folder = plant(PLANT);
        let added = outcome(folder.write("pipes", format!("{PIPES}{sheet}")));
        let (total, warning) = added.split_once(' ').unwrap();
        assert!(total != clean && warning == format!("doubtful-sheet@{place}:1"), "{added}");
        assert_eq!(outcome_as_advised(&folder, "pipes", "range"), total);
    }
}

#[test]
fn of_two_tables_that_fit_the_model_must_say_which() {
    let cases = [
        ("pipes", side_by_side(PIPES, OLD_PIPES), "bad-sheet@1:5"),
        ("pipes", "from,to,cost,from,to,cost\nmill,mixer,44,mill,mixer,1\nmill,dryer,35\nmixer,dryer,11\ndryer,press,15".into(), "bad-sheet@1:6"),
        ("units", format!("{UNITS}\nRev A\n{}", UNITS.replace("51", "9")), "bad-sheet@8:1"),
        ("bays", format!("{BAYS}\n{PRICES}\n{}", BAYS.replace("15", "9")), "bad-sheet@15:1"),
    ];
    for (file, sheet, expected) in cases {
        let folder = plant(PLANT);
        assert_eq!(outcome(folder.write(file, &sheet)), expected, "{sheet}");
        assert_eq!(outcome_as_advised(&folder, file, "range"), outcome(&plant(PLANT)), "{sheet}");
    }
}

#[test]
fn charts_and_lookups_are_found_among_other_tables_too() {
    let chart = ",u,v\nu,,5\nv,2,\n";
    let folder = Folder::with("shape any\nposition a\nunit u, v\nlinks from matrix \"s\": cell");
    let cases = [
        (side_by_side(chart, PRICES), "="),
        (format!("{PRICES}\n{chart}"), "="),
        (format!("{chart}\n{PRICES}"), "= doubtful-sheet@5:1"),
        (format!("{chart}\nLast year\n{chart}"), "= doubtful-sheet@6:1"),
        (format!("{chart}\n{chart}"), "bad-sheet@5:1"),
        (",u,v\nu,,5\n,u,v\nv,2,".into(), "="),
        ("Project,Mill\nRev,3\nDate,May\n\n,u,v\nu,-,5\n\n,u,v\nv,2,-".into(), "="),
    ];
    assert_outcomes(folder.write("s", chart), "s", cases);
    let (folder, ratings) =
        (Folder::with("position a\nlookup k from \"s\"\nunit u: k[\"A\"]"), "rating,value\nA,16\nX,-4\n");
    assert_outcomes(
        folder.write("s", ratings),
        "s",
        [(side_by_side(PRICES, ratings), "="), (format!("{PRICES}\n{ratings}"), "=")],
    );
}
