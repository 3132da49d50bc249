//! What `check` says that it read.

use serde_json::json;

use super::{PLANT, plant};
use crate::support::project;

const UNITS: &str = "Equipment list\nRev. C\n\nNo.;Tag;Area;Vendor\n;;m²;\n1;mill;51,5;Acme\n2;mixer;20\n;;;to follow\n\
    3;dryer;25\n4;press;30\n;Total;126,5\n\n;Source: survey";

#[test]
fn check_shows_what_each_import_read() {
    let folder = plant(&PLANT.replace("\"pipes\"", "\"pipes\" sheet \"merged\""));
    folder
        .write("units", UNITS)
        .write("pipes", std::fs::read(project("tests/workbooks/habits.ods")).unwrap());
    let text = folder.run("check m.weber").exits(0).stdout;
    let expected = "  positions from `bays`: 3 rows, header in row 1, no decimal mark needed
    range: A1:F4
    read: A `name`, B `x`, C `y`, D `z`, E `capacity`, F `rent`
  units from `units`: 4 rows, header in rows 4 to 5, decimal comma
    range: A4:D10
    read: B `Tag` as name, C `Area m²` as area
    not used: A `No.`, D `Vendor`
    skipped rows 1 to 2: above the header
    skipped row 8: empty in every column that is read
    skipped row 11: a total
    skipped row 13: a note or a heading
  links from `pipes`, sheet `Merged`: 4 rows, header in row 2, no decimal mark needed
    range: A2:C6
    read: A `from`, B `to`, C `cost`
    skipped row 1: above the header
";
    assert!(text.ends_with(expected), "{text}");
    let column =
        |letter, header, read_as: &[&str]| json!({ "column": letter, "header": header, "read_as": read_as });
    let skipped = [(1, "title"), (2, "title"), (8, "blank"), (11, "total"), (13, "note")];
    let units = json!({
        "kind": "units", "file": "units", "sheet": null, "header_rows": [4, 5],
        "columns": [column("A", "No.", &[]), column("B", "Tag", &["name"]), column("C", "Area m²", &["area"]), column("D", "Vendor", &[])],
        "decimal_marks": [","], "rows": 4, "range": "A4:D10", "other_tables": [], "transposed": false,
        "skipped": skipped.map(|(row, reason)| json!({ "row": row, "reason": reason })),
    });
    assert_eq!(folder.json("check m.weber")["imports"][1], units);
    assert_eq!(folder.json("check m.weber m.weber")["models"][1]["imports"][1], units);
}

#[test]
fn it_does_so_for_a_model_with_errors() {
    let text = plant(PLANT).write("pipes", "To,From,cost\nmill,kiln,4").run("check m.weber").exits(1).stdout;
    assert!(
        text.starts_with("m.weber: invalid\n") && text.contains("A `To` as to, B `From` as from"),
        "{text}"
    );
}

#[test]
fn it_names_the_tables_that_were_left() {
    let pipes = "DN,price,,from,to,cost\n25,1,,mill,mixer,44\n50,2\n80,3\n\nRev,Sheets\nA,4";
    let folder = plant(PLANT);
    let text = folder.write("pipes", pipes).run("check m.weber").exits(0).stdout;
    assert!(text.contains("    range: D1:F2\n    other tables, not read: A1:B4, A6:B7\n"), "{text}");
    assert_eq!(folder.json("check m.weber")["imports"][2]["other_tables"], json!(["A1:B4", "A6:B7"]));
}
