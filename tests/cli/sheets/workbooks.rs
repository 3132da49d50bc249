//! What a person sees in a workbook, in each format.
//!
//! tests/workbooks/habits.* are one workbook with a habit on each sheet. LibreOffice saved the .xlsx, .ods and .xls, and
//! SheetJS the .xlsb, which keeps neither formulas nor raised text. xlwt wrote uncalculated.xls.
//! marks.* are another, saved by LibreOffice. protected-*.xls and password.xls are xlwt's, encrypted by a script.

use std::io::{Cursor, Read, Write};

use rust_xlsxwriter::{Chart, ChartType, Format, Formula, Table, Workbook, Worksheet};

use super::{BAYS, PIPES, PLANT, UNITS, assert_outcomes, outcome, plant};
use crate::support::{Folder, project};

fn saved(name: &str) -> Vec<u8> {
    std::fs::read(project("tests/workbooks").join(name)).unwrap()
}

#[test]
fn every_format_shows_the_same() {
    let clean = outcome(&plant(PLANT));
    let sheets = [
        ("Merged", "="),
        ("hidden ROW", "= hidden-cells@3:1"),
        ("Hidden column", "= hidden-cells@2:3"),
        ("Raised", "bad-cell@2:3"),
        ("Two lines", "bad-cell@2:3"),
        ("Formulas", "="),
        ("Zero", "="),
        ("Date", "bad-cell@2:3"),
        ("Error", "bad-cell@2:3"),
    ];
    for format in ["xlsx", "ods", "xls", "xlsb"] {
        for (sheet, expected) in sheets.into_iter().filter(|sheet| (format, sheet.0) != ("xlsb", "Raised")) {
            let folder = plant(&PLANT.replace("\"pipes\"", &format!("\"pipes\" sheet \"{sheet}\"")));
            folder.write("pipes", saved(&format!("habits.{format}")));
            assert_eq!(outcome(&folder), expected.replace('=', &clean), "{format} {sheet}");
        }
        // The first sheet is hidden, the second a cover, and many others fit.
        let errors =
            plant(PLANT).write("pipes", saved(&format!("habits.{format}"))).run("m.weber").exits(1).stderr;
        assert!(errors.contains("the table could be on `Merged`, `Hidden row`"), "{format}: {errors}");
    }
}

fn fill<'a>(workbook: &'a mut Workbook, table: &str) -> &'a mut Worksheet {
    let sheet = workbook.add_worksheet();
    for (row, line) in (0..).zip(table.lines()) {
        for (column, text) in (0..).zip(line.split(',')) {
            match text.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, text).unwrap(),
            };
        }
    }
    sheet
}

fn xlsx(build: impl FnOnce(&mut Workbook)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    build(&mut workbook);
    workbook.save_to_buffer().unwrap()
}

/// The table with these areas merged: the first row and column, then the last.
fn merged(table: &str, areas: &[(u32, u16, u32, u16)]) -> Vec<u8> {
    xlsx(|workbook| {
        let sheet = fill(workbook, table);
        for &(top, left, bottom, right) in areas {
            let text = table.lines().nth(top as usize).unwrap().split(',').nth(left.into()).unwrap();
            sheet.merge_range(top, left, bottom, right, text, &Format::new()).unwrap();
        }
    })
}

fn zipped(parts: impl IntoIterator<Item = (String, Vec<u8>)>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(&content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// The archive with `edit` applied to each part.
fn edited(archive: &[u8], edit: impl Fn(&str, Vec<u8>) -> Vec<u8>) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(archive)).unwrap();
    zipped((0..archive.len()).map(|index| {
        let (mut part, mut content) = (archive.by_index(index).unwrap(), Vec::new());
        part.read_to_end(&mut content).unwrap();
        let name = String::from_utf8_lossy(part.name_raw()).into_owned();
        let content = edit(&name, content);
        (name, content)
    }))
}

#[test]
fn a_merged_cell_holds_for_all_that_it_covers_and_counts_once() {
    let tall = "from,to,cost,note\nmill,mixer,44,a\n,,,b\nmill,dryer,35\n,,\nmixer,dryer,11\ndryer,press,15";
    let wide = "from,,to,,cost,\nmill,,mixer,,44\nmill,,dryer,,35\nmixer,,dryer,,11\ndryer,,press,,15\nSum of all,,,,105";
    let across: Vec<_> = (0..5)
        .flat_map(|row| [0, 2, 4].map(|left| (row, left, row, left + 1)))
        .chain([(5, 0, 5, 3)])
        .collect();
    let cases = [
        merged(tall, &[(1, 0, 2, 0), (1, 1, 2, 1), (1, 2, 2, 2), (3, 0, 4, 0)]),
        merged(wide, &across),
        merged(&format!("cost\n{PIPES}checked"), &[(0, 0, 0, 2), (6, 0, 6, 2)]),
        merged(&PIPES.replace("from,to,cost", "Unit,,cost\nfrom,to,"), &[(0, 0, 0, 1), (0, 2, 1, 2)]),
    ];
    assert_outcomes(&plant(PLANT), "pipes", cases.map(|workbook| (workbook, "=")));
    let headings = "name,size,area\nWet end\nmill,2,51\nmixer,1,20\nDry end\ndryer,2,25\npress,1,30";
    assert_outcomes(&plant(PLANT), "units", [(merged(headings, &[(1, 0, 1, 2), (4, 0, 4, 2)]), "=")]);
}

#[test]
fn the_sheet_that_is_read_is_the_one_that_is_shown_and_fits() {
    let cover = "Plant layout study\n\nProject,Mill 4\nName,A. N. Other\nRevision,3";
    for (file, table) in [("bays", BAYS), ("units", UNITS), ("pipes", PIPES)] {
        let after_cover = xlsx(|workbook| {
            fill(workbook, cover);
            workbook.add_worksheet();
            for table in [BAYS, UNITS, PIPES] {
                fill(workbook, table);
            }
        });
        let after_chart = xlsx(|workbook| {
            let mut chart = Chart::new(ChartType::Bar);
            chart.add_series().set_values("Sheet1!$C$2:$C$3");
            workbook.add_chartsheet().insert_chart(0, 0, &chart).unwrap();
            fill(workbook, table);
        });
        let among_copies = xlsx(|workbook| {
            fill(workbook, &table.replace('3', "9")).set_very_hidden(true);
            fill(workbook, table).set_active(true);
            fill(workbook, &table.replace('3', "8"));
        });
        assert_outcomes(&plant(PLANT), file, [(after_cover, "="), (after_chart, "="), (among_copies, "=")]);
    }
}

#[test]
fn a_column_that_is_shown_goes_before_a_hidden_one() {
    let workbook = xlsx(|workbook| {
        let table =
            "from,to,cost,Cost (new)\nmill,mixer,1,44\nmill,dryer,1,35\nmixer,dryer,1,11\ndryer,press,1,15";
        fill(workbook, table).set_column_hidden(2).unwrap();
    });
    assert_outcomes(&plant(PLANT), "pipes", [(workbook, "=")]);
}

#[test]
fn rows_may_be_stored_in_any_order() {
    let reversed = edited(&xlsx(|workbook| _ = fill(workbook, PIPES)), |name, part| {
        if !name.ends_with("sheet1.xml") {
            return part;
        }
        let text = String::from_utf8(part).unwrap();
        let (start, end) = (text.find("<row").unwrap(), text.find("</sheetData>").unwrap());
        let rows: Vec<&str> = text[start..end].split_inclusive("</row>").collect();
        [&text[..start], &rows.into_iter().rev().collect::<String>(), &text[end..]].concat().into()
    });
    assert_outcomes(&plant(PLANT), "pipes", [(reversed, "=")]);
}

/// An .ods file as a program writes it, with these rows under the header of `PIPES`.
fn ods(rows: &str) -> Vec<u8> {
    let header = ["from", "to", "cost"].map(text_cell).concat();
    let content = format!(
        "<o:document-content><o:spreadsheet><t:table t:name='S'><t:table-row>{header}</t:table-row>{rows}</t:table></o:spreadsheet></o:document-content>"
    );
    zipped([("content.xml".into(), content.into())])
}

fn text_cell(text: &str) -> String {
    format!("<t:table-cell o:value-type='string'><x:p>{text}</x:p></t:table-cell>")
}

fn ods_link(row: &str, cost: &str) -> Vec<u8> {
    ods(&format!(
        "<t:table-row {row}>{}{}<t:table-cell {cost}/></t:table-row>",
        text_cell("mill"),
        text_cell("mixer")
    ))
}

/// One of an .xlsb file.
fn record(kind: u16, body: &[u8]) -> Vec<u8> {
    let kind = if kind < 128 { vec![kind as u8] } else { vec![kind as u8 | 0x80, (kind >> 7) as u8] };
    [kind, vec![body.len() as u8], body.into()].concat()
}

fn wide(text: &str) -> Vec<u8> {
    [(text.len() as u32).to_le_bytes().into(), crate::support::utf16(text, true)].concat()
}

/// An .xlsb file of one link. `cost` is the kind of its last record, and what follows the column and the style.
fn xlsb_link(calculation_flags: u8, cost: (u16, &[u8])) -> Vec<u8> {
    let cell =
        |kind, column: u8, value: &[u8]| record(kind, &[&[column, 0, 0, 0, 0, 0, 0, 0], value].concat());
    let texts = |row: u8, texts: &[&str]| {
        let cells = (0..).zip(texts).flat_map(|(column, text)| cell(6, column, &wide(text)));
        record(0, &[&[row][..], &[0; 16]].concat()).into_iter().chain(cells).collect::<Vec<u8>>()
    };
    let rows = [texts(0, &["from", "to", "cost"]), texts(1, &["mill", "mixer"]), cell(cost.0, 2, cost.1)];
    let sheet = [record(148, &[0; 16]), record(145, &[]), rows.concat(), record(146, &[])];
    let tab = record(156, &[vec![0; 8], wide("r"), wide("S")].concat());
    let book = [tab, record(144, &[]), record(157, &[&[0; 24][..], &[calculation_flags, 0]].concat())];
    let raised_font = record(43, &[0, 0, 0, 0, 0, 0, 1, 0]);
    let raised_string = record(19, &[vec![1], wide("44"), vec![1, 0, 0, 0, 1, 0, 0, 0]].concat());
    let parts = [
        ("xl/workbook.bin", book.concat()),
        ("xl/_rels/workbook.bin.rels", b"<Relationship Id='r' Target='worksheets/s.bin'/>".into()),
        ("xl/worksheets/s.bin", sheet.concat()),
        ("xl/styles.bin", [raised_font, vec![0xE9, 4, 4, 0, 0, 0, 0]].concat()),
        ("xl/sharedStrings.bin", [record(159, &[1, 0, 0, 0, 1, 0, 0, 0]), raised_string].concat()),
    ];
    zipped(parts.map(|(name, content)| (name.into(), content)))
}

fn one_link() -> Folder {
    let folder =
        Folder::with("shape any\nposition a\nunit mill, mixer, dryer, press\nlinks from \"s\": row.cost");
    folder.write("s", PIPES);
    folder
}

#[test]
fn a_formula_that_was_never_calculated_is_refused_in_each_format() {
    let formulas = |results: [&str; 2]| {
        xlsx(|workbook| {
            let sheet = fill(workbook, PIPES);
            for (row, result) in (1..).zip(results) {
                sheet.write(row, 2, Formula::new("=A9").set_result(result)).unwrap();
            }
        })
    };
    let cases = [
        (formulas(["0", "0"]), "bad-cell@2:3 bad-cell@3:3"),
        (formulas(["44", "35"]), "="),
        (formulas(["44", "0"]), "70 doubtful-sheet@3:3"),
        (saved("uncalculated.xls"), "bad-cell@2:3 bad-cell@3:3 bad-cell@4:3 bad-cell@5:3"),
        (ods_link("", "t:formula='of:=4' o:value-type='float' o:value='0'"), "bad-cell@2:3"),
        (ods_link("", "t:formula='of:=4'"), "bad-cell@2:3"),
        (ods_link("", "t:formula='of:=4' o:value-type='float' o:value='4'"), "4"),
        (xlsb_link(1, (9, &[0; 18])), "bad-cell@2:3"),
        (xlsb_link(0, (9, &[0; 18])), "0"),
    ];
    assert_outcomes(&one_link(), "s", cases);
}

#[test]
fn raised_text_is_no_number_in_a_binary_workbook() {
    let rich = |font: u8| [&[1, 2, 0, 0, 0, b'4', 0, b'4', 0, 1, 0, 0, 0, 1, 0][..], &[font, 0]].concat();
    let cases = [
        (xlsb_link(0, (7, &[0; 4])), "bad-cell@2:3"),
        (xlsb_link(0, (62, &rich(0))), "bad-cell@2:3"),
        (xlsb_link(0, (62, &rich(1))), "44"),
    ];
    assert_outcomes(&one_link(), "s", cases);
}

#[test]
fn repeated_cells_take_memory_only_if_they_hold_something() {
    let (rows, columns) = ("t:number-rows-repeated='4000000000'", "t:number-columns-repeated='4000000000'");
    let cases = [
        (ods(&format!("<t:table-row {rows}><t:table-cell {columns}/></t:table-row>")), "0 no-rows@1:1"),
        (ods_link(rows, "o:value='4'"), "limit@4:12"),
        (ods_link("", &format!("{columns} o:value='4'")), "limit@4:12"),
        (
            ods_link(
                "",
                "t:number-rows-spanned='4000000000' t:number-columns-spanned='4000000000' o:value='4'",
            ),
            "4",
        ),
        (ods_link("t:number-rows-repeated='2'", "o:value='4'"), "8 duplicate-link@3:1"),
    ];
    assert_outcomes(&one_link(), "s", cases);
}

#[test]
fn every_format_tells_what_is_struck_out_and_what_a_number_format_adds() {
    let clean = outcome(&plant(PLANT));
    let cases = [
        ("pipes", "sheet \"Struck value\"", "="),
        ("pipes", "sheet \"Struck but for a run\"", "="),
        ("pipes", "sheet \"Struck cell\"", "bad-cell@3:3"),
        ("pipes", "sheet \"Struck row\"", "= doubtful-sheet@6:1"),
        ("pipes", "sheet \"Currencies\"", "bad-cell@4:3"),
        ("pipes", "sheet \"One currency\"", "="),
        ("pipes", "sheet \"Units\"", "bad-cell@4:3"),
        ("pipes", "sheet \"Spare\"", "="),
        ("pipes", "range \"current\"", "="),
        ("pipes", "range \"'Two lists'!B5:D9\"", "="),
        ("pipes", "range \"B:D\" sheet \"Two lists\"", "="),
        ("pipes", "range \"Current\" sheet \"Spare\"", "bad-sheet@5:26"),
        ("pipes", "range \"Curent\"", "bad-sheet@5:26"),
        ("units", "sheet \"Filtered\"", "= hidden-cells@3:1"),
    ];
    let tags = [("mill", "P-011"), ("mixer", "T-011"), ("dryer", "0007"), ("press", "12-05")];
    for format in ["xlsx", "ods", "xls"] {
        let read = |file: &str, parts: &str| {
            let folder = plant(&PLANT.replace(&format!("\"{file}\""), &format!("\"{file}\" {parts}")));
            folder.write(file, saved(&format!("marks.{format}")));
            folder
        };
        for (file, parts, expected) in cases {
            assert_eq!(outcome(&read(file, parts)), expected.replace('=', &clean), "{format} {parts}");
        }
        let pipes = tags.iter().fold(PIPES.to_owned(), |pipes, (name, tag)| pipes.replace(name, tag));
        assert_eq!(outcome(read("units", "sheet \"Tags\"").write("pipes", pipes)), clean, "{format}");
    }
}

#[test]
fn a_formatted_number_stays_the_name_if_that_is_what_the_model_uses() {
    let tagged = xlsx(|workbook| {
        let sheet = fill(workbook, "name,area\n11,5");
        sheet.write_with_format(1, 0, 11, &Format::new().set_num_format("\"P-\"000")).unwrap();
    });
    for (rule, name) in [("", "11"), ("require 11 at a", "11"), ("require P-011 at a", "P-011")] {
        let folder = Folder::with(&format!("position a\nunits from \"s\": row.area\n{rule}"));
        assert_eq!(folder.write("s", &tagged).json("m.weber")["placement"][name], "a", "{rule}");
    }
}

#[test]
fn a_table_is_found_by_its_name_on_any_sheet_and_without_its_totals() {
    let workbook = xlsx(|workbook| {
        fill(workbook, &PIPES.replace("44", "1"));
        let sheet = fill(workbook, &format!("{PIPES}mill,press,9"));
        sheet.add_table(0, 0, 5, 2, &Table::new().set_name("Pipes").set_total_row(true)).unwrap();
    });
    let folder = plant(&PLANT.replace("\"pipes\"", "\"pipes\" range \"Pipes\""));
    assert_eq!(outcome(folder.write("pipes", workbook)), outcome(&plant(PLANT)));
}

#[test]
fn a_binary_workbook_has_styles_and_tables_too() {
    let number = 44f64.to_le_bytes();
    let with_style = |font: &[u8], format: &str| {
        let code = [vec![164, 0], wide(format)].concat();
        let style = record(47, &[0, 0, 164, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]);
        let styles = [
            record(615, &[1, 0, 0, 0]),
            record(44, &code),
            record(43, font),
            record(617, &[1, 0, 0, 0]),
            style,
        ]
        .concat();
        edited(
            &xlsb_link(0, (5, &number)),
            |name, part| if name == "xl/styles.bin" { styles.clone() } else { part },
        )
    };
    let cases = [
        (with_style(&[0; 8], "0"), "44"),
        (with_style(&[0, 0, 8, 0, 0, 0, 0, 0], "0"), "0 no-rows@1:1 doubtful-sheet@2:1"),
    ];
    assert_outcomes(&one_link(), "s", cases);
    let tagged = Folder::with("position a\nunits from \"s\" named row.cost: 3\nrequire P-044 at a");
    assert_eq!(outcome(tagged.write("s", with_style(&[0; 8], "\"P-\"000"))), "3");

    let cells = [0u32, 1, 0, 2].map(u32::to_le_bytes).concat();
    let table = record(343, &[cells, vec![0; 48], vec![0xFF; 4], wide("Pipes")].concat());
    let mut archive = zip::ZipWriter::new_append(Cursor::new(xlsb_link(0, (5, &number)))).unwrap();
    let relationship = b"<Relationship Id='t' Type='x/table' Target='../tables/t.bin'/>";
    for (name, part) in [("xl/worksheets/_rels/s.bin.rels", &relationship[..]), ("xl/tables/t.bin", &table)] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(part).unwrap();
    }
    let folder = one_link();
    folder.replace("m.weber", "\"s\"", "\"s\" range \"Pipes\"");
    assert_eq!(outcome(folder.write("s", archive.finish().unwrap().into_inner())), "44");
}

#[test]
fn what_an_ods_cell_stores_wins_over_what_it_shows() {
    let folder = Folder::with(
        "shape any\nposition a\nunit mill, mixer\nlinks from \"s\": if row.cost == \"TRUE\" then 1 else 2",
    );
    let cell = |attributes: &str, shown: &str| {
        format!("<t:table-cell {attributes}><x:p>{shown}</x:p></t:table-cell>")
    };
    let from = cell("o:value-type='string' o:string-value='mill'", "Unit: mill");
    let truth = cell("o:value-type='boolean' o:boolean-value='true'", "WAHR");
    assert_eq!(
        outcome(
            folder
                .write("s", ods(&format!("<t:table-row>{from}{}{truth}</t:table-row>", text_cell("mixer"))))
        ),
        "1"
    );
}

#[test]
fn a_workbook_that_is_only_protected_is_read_and_one_with_a_password_is_not() {
    let cases =
        [("protected-rc4.xls", "="), ("protected-cryptoapi.xls", "="), ("password.xls", "bad-sheet@5:12")];
    assert_outcomes(&plant(PLANT), "pipes", cases.map(|(name, expected)| (saved(name), expected)));
    assert!(
        plant(PLANT)
            .write("pipes", saved("password.xls"))
            .run("m.weber")
            .stderr
            .contains("it has a password")
    );
}
