//! Encodings, delimiters and padding.

use rust_xlsxwriter::{Formula, Workbook};

use crate::support::{Folder, codes, utf16};

const MODEL: &str = "position north, цех capacity 3\nunits from \"s.csv\"\nlink печь -- 007: 0";
const CLEAN: &str = "unit,north,цех,size\nпечь,1234.5,2000,2\n007,-3,0.25,2\n";

fn read(model: &str, name: &str, sheet: impl AsRef<[u8]>) -> serde_json::Value {
    Folder::with(model).write(name, sheet).run("m.weber --format json").json()
}

#[test]
fn saved_forms_give_the_clean_result() {
    let expected = read(MODEL, "s.csv", CLEAN);
    assert_eq!(expected["total"].to_string(), "1234.75");
    let semicolons = CLEAN.replace(',', ";").replace('.', ",");
    let texts = [
        format!("\u{FEFF}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', " ,  "),
        CLEAN.replace('\n', ",,\n,,,,,\n"),
        CLEAN.replace('\n', "\n\n"),
        CLEAN.replace("unit,north,цех,size", "UNIT,North,ЦЕХ,Size"),
        CLEAN.replace("1234.5,2000", "\"$1,234.50\", \"2,000\"").replace("-3", "(3)"),
        CLEAN.replace("007", "007\0"),
        CLEAN.replace("007", "=\"007\""),
        format!("Unit costs, north and south\nBudget,2026\n\n{CLEAN}"),
        format!("{CLEAN}Total,1231.5,2000.25,4\n"),
        format!("{CLEAN},1231.5,2000.25,\n,,,,,99\n"),
        format!("sep=|\n{}", CLEAN.replace(',', "|")),
        CLEAN.lines().map(|line| format!(",{line},\"a note,\non two lines\"\n")).collect(),
        semicolons.replace("1234,5;2000", "1.234,50 €;2.000"),
        semicolons.replace("1234,5", "1\u{A0}234,5").replace("-3", "−3"),
    ];
    let encoded = [
        utf16(&format!("\u{FEFF}{}", CLEAN.replace(',', "\t")), true),
        utf16(CLEAN, false),
        encoding_rs::WINDOWS_1251.encode(&semicolons).0.into(),
        encoding_rs::IBM866.encode(CLEAN).0.into(),
    ];
    for sheet in texts.map(String::into_bytes).into_iter().chain(encoded) {
        assert_eq!(read(MODEL, "s.csv", &sheet), expected, "{}", String::from_utf8_lossy(&sheet));
    }
}

#[test]
fn what_could_be_read_two_ways_is_an_error_at_its_cell() {
    for (sheet, code, line, column) in [
        ("unit,a\npump,\"1,234\"\n", "ambiguous-cell", 2, 2),
        ("unit;a\n\npump;1.234\n", "ambiguous-cell", 3, 2),
        ("unit,a\nTotal,3\npump,3\n", "ambiguous-cell", 2, 1),
        ("unit,a\npump,1,5\n", "ambiguous-cell", 2, 1),
        ("unit,note,a\npump,\"x, y\",#REF!\n", "bad-cell", 2, 3),
        ("unit,a,note\npump,,x\n", "bad-cell", 2, 2),
        ("unit,a,a\npump,1,2\n", "bad-sheet", 1, 3),
    ] {
        let result = read("position a\nunits from \"s.csv\"", "s.csv", sheet);
        let error = &result["diagnostics"][0];
        assert_eq!((codes(&result), error["file"].as_str()), (vec![code], Some("s.csv")), "{sheet}");
        assert_eq!([&error["line"], &error["column"]], [line, column], "{sheet}");
    }
}

#[test]
fn a_stray_byte_in_utf8_is_not_taken_for_a_code_page() {
    assert_eq!(codes(&read(MODEL, "s.csv", [CLEAN.as_bytes(), b"caf\xe9,1,1,1\n"].concat())), ["bad-sheet"]);
}

#[test]
fn a_no_break_space_in_a_name_is_a_space() {
    assert_eq!(
        read("position a\nunits from \"s.csv\"", "s.csv", "unit,a\nhot\u{A0}mill,1")["placement"]["hot mill"],
        "a"
    );
}

#[test]
fn a_full_from_to_list_makes_only_the_links_that_cost() {
    let sheet = "from,to,Cost per m\nu,u,\nu,v,2\nu,w,0\nv,u,0\nv,v,0\nv,w,3\n,,5\n";
    let result = read(
        "position a\nunit u\nunit v\nunit w\nlet each = 2 * row.\"cost per m\"\nlinks from \"s.csv\": each",
        "s.csv",
        sheet,
    );
    assert_eq!((result["total"].to_string(), result["links"].as_array().unwrap().len()), ("10".into(), 2));
}

#[test]
fn columns_that_nothing_reads_may_hold_anything() {
    let sheet = "Name,X,Y,Rent,Owner,Area\na,0,0,2,?,\"1,234\"\nb,,,1,#N/A,\n";
    assert_eq!(read("positions from \"s.csv\"\nunit u: here.rent", "s.csv", sheet)["placement"]["u"], "b");
}

fn workbook(last: Formula) -> Vec<u8> {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("Notes").unwrap().write(0, 0, "See the next sheet").unwrap();
    let sheet = workbook.add_worksheet().set_name("Costs").unwrap();
    sheet.write(0, 1, "Costs for 2027").unwrap();
    sheet.write(2, 1, "unit").unwrap().write(2, 2, 7).unwrap();
    sheet.write(3, 1, 101).unwrap().write(3, 2, 0.1 + 0.2).unwrap();
    sheet.write(4, 1, "007").unwrap().write(4, 2, last).unwrap();
    workbook.save_to_buffer().unwrap()
}

#[test]
fn workbooks_give_numeric_names_formula_values_and_cell_errors() {
    let model = "position 7\nunits from \"s.xlsx\" sheet \"Costs\"\nlink 101 -- 007: 0";
    let sound = read(model, "s.xlsx", workbook(Formula::new("=2*2").set_result("4")));
    assert_eq!((sound["total"].to_string(), codes(&sound)), ("4.3".into(), vec![]));
    let faulty = read(model, "s.xlsx", workbook(Formula::new("=1/0").set_result("#DIV/0!")));
    assert!(
        faulty["diagnostics"][0]["message"].as_str().unwrap().starts_with("cell C5 of `s.xlsx[Costs]`"),
        "{faulty}"
    );
    assert_eq!(
        codes(&read(&model.replace("Costs", "Pipes"), "s.xlsx", workbook(Formula::new("=1")))),
        ["bad-sheet"]
    );
    assert_eq!(codes(&read(model, "s.xlsx", &workbook(Formula::new("=1"))[..900])), ["bad-sheet"]);
}
