//! The parts by which a statement says what its sheet holds, and the refusals that advise them.

use super::{BAYS, PIPES, PLANT, UNITS, assert_outcomes, outcome, outcome_as_advised, plant};
use crate::support::Folder;

/// The plant, with `parts` after the name of a file that holds `sheet`.
fn saying(file: &str, parts: &str, sheet: &str) -> Folder {
    let lets = if parts.contains("most") { "\nlet most = 2 * half\nlet half = 50" } else { "" };
    let folder = plant(&(PLANT.replace(&format!("\"{file}\""), &format!("\"{file}\" {parts}")) + lets));
    folder.write(file, sheet);
    folder
}

#[track_caller]
fn assert_said(cases: &[(&str, &str, &str, &str)]) {
    let clean = outcome(&plant(PLANT));
    for &(file, parts, sheet, expected) in cases {
        let folder = saying(file, parts, sheet);
        assert_eq!(
            outcome(&folder),
            expected.replace('=', &clean),
            "{parts}\n{sheet}\n{}",
            folder.run("m.weber").stderr
        );
    }
}

/// The table with one more column.
fn with_column(table: &str, title: &str, cell: &str) -> String {
    table
        .lines()
        .enumerate()
        .map(|(row, line)| format!("{line},{}\n", if row == 0 { title } else { cell }))
        .collect()
}

#[test]
fn range_takes_cells_columns_or_rows() {
    let wrapped: String = PIPES.lines().map(|line| format!("9,{line},cost\n")).collect();
    let sheet = &format!("junk,1,2,3\n{wrapped}junk,mill,press,3");
    assert_said(&[
        ("pipes", "range \"B2:D6\"", sheet, "="),
        ("pipes", "range \"B2:D6\"", &format!("sep=,\n{sheet}"), "="),
        ("pipes", "range \"$d$6:$b$2\"", sheet, "="),
        ("pipes", "range \"B:D\"", &wrapped, "="),
        ("pipes", "range \"2:6\"", &format!("from,to,cost\n{PIPES}mill,press,3"), "="),
        ("pipes", "range \"A2:C\"", &format!("from,to,cost\n{PIPES}"), "="),
        ("pipes", "range \"H1:J9\"", PIPES, "bad-sheet@5:26"),
        ("pipes", "range \"Pipes\"", PIPES, "bad-sheet@5:26"),
        ("pipes", "range \"A1:B5\"", PIPES, "missing-column@1:1"),
    ]);
}

#[test]
fn where_leaves_rows_out_unread() {
    let live = with_column(PIPES, "status", "live");
    let void = &format!("{live}old mill,mixer,n/a,void\n");
    let units = with_column(UNITS, "rev", "2");
    assert_said(&[
        ("pipes", "where row.status == \"live\"", void, "="),
        ("pipes", "where not (row.status == \"void\")", &void.replace("live", ""), "="),
        ("pipes", "where default(row.status, \"live\") == \"live\"", &void.replacen("live", "", 1), "="),
        ("pipes", "where row.status != \"void\"", &format!("{void}\nNote: by hand"), "="),
        ("pipes", "where row.status != \"deleted\"", &live, "="),
        ("pipes", "where row.status == \"live\"", &format!("{live}mill,press,9,Live"), "= no-match@6:4"),
        ("pipes", "where row.status == \"live\"", &format!("{live}mill,press,9,live."), "= no-match@6:4"),
        ("pipes", "where row.state == \"live\"", &live, "missing-column@1:1"),
        ("pipes", "where row.cost < most", &format!("{PIPES}mill,press,100\n\nSource: survey"), "="),
        ("pipes", "where row.cost < most", &format!("{PIPES}mill,press,"), "bad-cell@6:3"),
        ("pipes", "where row.from != \"kiln\"", &format!("{PIPES}kiln,press,1"), "="),
        ("pipes", "where 1 / row.cost > 0", &format!("{PIPES}mill,press,0"), "arithmetic@5:26"),
        ("pipes", "where distance > 1", PIPES, "out-of-place@5:26"),
        ("units", "where row.rev >= 2", &format!("{units}mill,2,70,1\nmixer,1,70,1\nTotal,9,266,"), "="),
        ("units", "where row.rev >= 2", &format!("{units}mill,2,70,1\nTotal,6,126,"), "="),
        ("bays", "where row.rent < most", &format!("{BAYS}cheap,0,0,0,none,100"), "="),
        ("bays", "where row.name != \"north east\"", &format!("{BAYS}north east,0,0,0,9,0"), "="),
        ("bays", "where distance(here, north) < 9", BAYS, "out-of-place@3:29"),
    ]);
    let folder = saying("bays", "where row.rent < most", &format!("{BAYS}big,20,30,6,9,7"));
    assert_eq!(folder.total("m.weber --set most=7"), outcome(&plant(PLANT)));
    assert_ne!(folder.total("m.weber"), outcome(&plant(PLANT)));
}

#[test]
fn where_works_on_lookups_and_charts() {
    let folder = Folder::with(
        "position a\nlet year = 2026\nlookup k from \"s\" where row.year == year\nunit u: k[\"steel\"]",
    );
    let cases = [
        ("material,price,year\nsteel,9,2025\nsteel,4,2026\nPVC,1,2026", "4"),
        ("year,material,price\n2026,steel,5\n2026,PVC,1\n2025,steel,9", "5"),
    ];
    assert_outcomes(folder.write("s", cases[0].0), "s", cases);
    let folder = Folder::with(
        "shape any\nposition a\nunit u, v\nlinks from matrix \"s\" where row.case != \"peak\": cell",
    );
    assert_eq!(outcome(folder.write("s", "unit,u,v,case\nu,,5,usual\nu,,50,peak\nv,2,,usual")), "7");
}

#[test]
fn named_and_between_give_the_columns_of_names() {
    let units =
        "name,Asset no.,size,area\nBall mill,mill,2,51\nRibbon,mixer,1,20\nDrum,dryer,2,25\nScrew,press,1,30";
    let pipes = "to,from,cost\nmill,mixer,44\nmill,dryer,35\nmixer,dryer,11\ndryer,press,15";
    assert_said(&[
        ("units", "named row.\"asset no.\"", units, "="),
        ("units", "named row.tag", units, "missing-column@1:1"),
        ("units", "named 3", units, "syntax@4:26"),
        ("bays", "named row.name", BAYS, "="),
        ("pipes", "between row.to, row.from", pipes, "="),
        ("pipes", "between row.to, row.to", pipes, "self-link@2:1 self-link@3:1 self-link@4:1 self-link@5:1"),
        ("pipes", "named row.cost between row.to, row.from", pipes, "="),
        ("pipes", "size 2", pipes, "syntax@5:20"),
    ]);
}

fn shop(parts: &str) -> Folder {
    let folder = Folder::with(&format!(
        "links from routes \"s\"{parts}: row.volume * (100 * from.x + to.x)\nshape any\ngrid p 3 x 1 step (1, 1) at (1, 0)\n\
         unit saw, mill, wash\nrequire saw at p_1_1\nrequire mill at p_2_1\nrequire wash at p_3_1"
    ));
    folder.write("s", STEPS);
    folder
}

/// The legs are saw to mill, mill to wash, and wash to saw.
const STEPS: &str =
    "part,op,machine,volume\nshaft,10,saw,1\nshaft,20,mill,10\nshaft,100,wash,\npin,10,wash,100\npin,20,saw,";
const STEPS_TOTAL: &str = "32232";

#[test]
fn by_and_via_read_a_row_for_each_step() {
    assert_eq!(STEPS_TOTAL, (102 + 10 * 203 + 100 * 301).to_string());
    assert_eq!(outcome(&shop(" by row.part via row.machine")), STEPS_TOTAL);
    let shuffled = "part,op,machine,volume\nshaft,100,wash,\npin,20,saw,\nshaft,20,mill,10\npin,10,wash,100\nshaft,10,saw,1";
    let cases = [
        (shuffled.into(), STEPS_TOTAL),
        (
            shuffled.replace(",10,", ",Op 10,").replace(",20,", ",Op 20,").replace(",100,w", ",Op 100,w"),
            STEPS_TOTAL,
        ),
        (format!("{STEPS}\nshaft,5,saw,999\nnut,10,saw,7"), STEPS_TOTAL),
        (format!("{STEPS}\npin,20,mill,"), "ambiguous-cell@7:2"),
        (STEPS.replace("shaft,10,", "shaft,n/a,"), "bad-cell@2:2"),
        (STEPS.replace("\npin,10", "\n\npin,10"), STEPS_TOTAL),
        (format!("{STEPS}\nPin,30,mill,"), "= doubtful-sheet@7:1"),
        (format!("{}\npin,10,saw,1\nnut,20,mill,1", STEPS.lines().next().unwrap()), "bad-sheet@2:1"),
        (format!("{STEPS}\npin,,mill,"), "bad-cell@7:2"),
        (format!("{STEPS}\n,30,mill,1"), "bad-cell@7:1"),
        (format!("{STEPS}\nshaft,5,lathe,1"), "unknown-name@7:3"),
        (STEPS.replace("mill,10", "mill,"), "bad-cell@3:4"),
    ];
    assert_outcomes(&shop(" order row.op via row.machine by row.part"), "s", cases);
    assert_eq!(outcome(&shop(" by row.part")), "syntax@1:23");
}

#[test]
fn a_refusal_shows_the_words_that_cure_it() {
    let live = with_column(PIPES, "status", "live");
    let cases = [
        ("pipes", "where", format!("{live}old mill,mixer,n/a,void")),
        ("pipes", "range", format!("{PIPES}Utility,Supply,Bar\nsteam,yes,8")),
        ("pipes", "between", "owner,a,b,cost\nstores,mill,mixer,44\nworks,mill,dryer,35\nmill,mixer,dryer,11\nmill,dryer,press,15".into()),
        ("units", "range", format!("{UNITS}Total equipment,7,140")),
        ("units", "named", "Maker,Asset,size,area\nAcme,mill,2,51\nBolt,mixer,1,20\nCrane,dryer,2,25\nDrax,press,1,30".into()),
    ];
    for (file, word, sheet) in cases {
        let folder = plant(PLANT);
        folder.write(file, &sheet).run("m.weber").exits(1);
        assert_eq!(outcome_as_advised(&folder, file, word), outcome(&plant(PLANT)), "{sheet}");
    }
    let filled = STEPS.replace(",\n", ",0\n") + "0";
    for sheet in [filled.clone(), filled.replace("machine", "routing"), filled.replace(",op,", ",sequence,")]
    {
        let folder = shop("");
        folder.write("s", &sheet).run("m.weber").exits(1);
        assert_eq!(outcome_as_advised(&folder, "s", "by"), STEPS_TOTAL, "{sheet}");
    }
}

#[test]
fn ends_that_could_be_other_columns_get_a_warning() {
    let folder = plant(PLANT);
    let pipes = "first,second,owner,cost\nmill,mixer,press,44\nmill,dryer,press,35\nmixer,dryer,press,11\ndryer,press,mill,15";
    assert_outcomes(&folder, "pipes", [(pipes, "= doubtful-sheet@1:3")]);
    assert_eq!(outcome_as_advised(folder.write("pipes", pipes), "pipes", "between"), outcome(&plant(PLANT)));
}
