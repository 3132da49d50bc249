//! The fuzz checks on seeded mutations.

use rand::RngExt;

use crate::problem::random::{Random, seeded};

const MODELS: [&str; 14] = [
    include_str!("../../tests/cases/plot-mixed-4.weber"),
    include_str!("../../tests/cases/plot-mixed-6.weber"),
    include_str!("../../tests/cases/plot-old-names.weber"),
    include_str!("../../tests/sheets/say-steps/model.weber"),
    include_str!("../../examples/dairy.weber"),
    include_str!("../../examples/machine-shop.weber"),
    include_str!("../../examples/bakery.weber"),
    include_str!("../../examples/brewery/brewery.weber"),
    include_str!("../../tests/cases/floor-formulas.weber"),
    include_str!("../../tests/cases/core-names.weber"),
    include_str!("../../tests/cases/rules-mistyped.weber"),
    include_str!("../../tests/cases/rules-old-names.weber"),
    include_str!("../../tests/cases/site-storeys.weber"),
    include_str!("../../tests/cases/yard-2/yard.weber"),
];

fn sheet(bytes: &[u8]) {
    super::IMPORTS.iter().for_each(|statements| super::sheet(statements, bytes));
}

/// The text with some of `pieces` put in, and perhaps some of it cut out.
fn mutated(text: &str, pieces: &[&str], cuts: bool, random: &mut Random) -> String {
    let mut text = text.to_owned();
    for _ in 0..random.random_range(1..5) {
        let gaps: Vec<usize> = text.match_indices([' ', '\n', ',']).map(|gap| gap.0).chain([0]).collect();
        let start = gaps[random.random_range(0..gaps.len())];
        let end = text.floor_char_boundary(start + if cuts { random.random_range(0..4) } else { 0 });
        text.replace_range(start..end, pieces[random.random_range(0..pieces.len())]);
    }
    text
}

#[test]
fn formatting_is_idempotent_and_keeps_comments_and_meaning() {
    let (random, mut parsed) = (&mut seeded(1), 0);
    for round in 0..3000 {
        let text = mutated(
            MODELS[round % MODELS.len()],
            &["  ", "\t", "\n", "\n\n\n", " # note {\n", "\n# own line\n", ","],
            false,
            random,
        );
        parsed += usize::from(
            crate::compile::syntax::format(Default::default(), &text, &mut Default::default()).is_some(),
        );
        super::format(text.as_bytes());
    }
    assert!(parsed > 300, "enough of the cases should parse");
}

#[test]
fn damaged_files_give_errors_and_no_panic() {
    let pieces = [
        "", "\n", "\"", "(", "}", "{", ",", ";", "-", "0", "9e9", "é", "–", "#", ":", " if ", "\\", "\u{1b}",
    ];
    let random = &mut seeded(2);
    for round in 0..1000 {
        let mut damaged = |text| mutated(text, &pieces, true, random).into_bytes();
        super::model("m.weber", &damaged(MODELS[round % MODELS.len()]));
        super::model("m.wcsp", &damaged("p 2 3 2 9\n2 3\n1 0 0 1\n1 4\n2 0 1 2 1\n1 2 9\n"));
        super::model("m.uai", &damaged("MARKOV\n2\n2 2\n1\n2 0 1\n4\n1 0 0.5 2\n"));
        super::model("m.dat", &damaged("2\n0 1\n2 0\n0 3\n4 5\n"));
        sheet(&damaged(
            "<table><tr><td colspan=2>name, <td>area <tr class=a><td rowspan=2>a <td><s>1, </s>2 </table>",
        ));
        super::layout(&damaged(
            "# top\n\n# above\nb: \"x y\" # beside\na: z\nc: (1.5, -2, 6) turned 180\n# end\n",
        ));
        sheet(&damaged("Title\nname,a,b,rent,area,flow\na,b,1,\"1,5\",2,3\nb,3,4,5,6,7\nTotal,3,5\n"));
    }
}

#[test]
fn damaged_drawings_give_errors_and_no_panic() {
    let lines = Vec::from_iter(include_str!("../../tests/cad/every-entity.dxf").lines());
    let values =
        ["0", "1", "-1", "2", "7", "1e-9", "1e-300", "9e16", "1e300", "360", "0.5", "A", "B", "ARC", "", "é"];
    let random = &mut seeded(5);
    for _ in 0..500 {
        let mut lines = lines.clone();
        for _ in 0..random.random_range(1..4) {
            let value = random.random_range(0..lines.len()) | 1;
            lines[value] = values[random.random_range(0..values.len())];
        }
        super::drawing(lines.join("\n").as_bytes());
    }
}

#[test]
fn tables_of_any_shape_give_errors_and_no_panic() {
    let cells = [
        "", "", "a", "b", "1", "2", "3", "-", "\"", "name", "from", "to", "flow", "area", "x", "Total",
        "route", "a>b", "m", "Op 1", "Op 2", "Note: é", "(m)", "No.", "1,-", "Old", "2 m", "$1", "0", "#N/A",
        "a/b", "\"4",
    ];
    let random = &mut seeded(3);
    for _ in 0..1000 {
        let mut text = String::new();
        for _ in 0..random.random_range(0..12) {
            let row: Vec<&str> =
                (0..random.random_range(0..7)).map(|_| cells[random.random_range(0..cells.len())]).collect();
            text += &(row.join(",") + "\n");
        }
        sheet(text.as_bytes());
    }
}

#[test]
fn damaged_workbooks_give_errors_and_no_panic() {
    use std::io::{Cursor, Read, Write};
    let random = &mut seeded(4);
    let mut damaged = |mut bytes: Vec<u8>, faults: usize| {
        for _ in 0..faults.min(bytes.len()) {
            let place = random.random_range(0..bytes.len());
            bytes[place] = [0, 1, b'9', b'<', 0xFF][random.random_range(0..5)];
        }
        bytes
    };
    let import = |workbook: &[u8]| {
        super::checked(
            "m.weber",
            b"position p\nunit mill, mixer\nlinks from \"f\": row.cost",
            &super::OneFile(workbook),
        );
    };
    let zipped: [&[u8]; 3] = [
        include_bytes!("../../tests/workbooks/habits.xlsx"),
        include_bytes!("../../tests/workbooks/habits.xlsb"),
        include_bytes!("../../tests/workbooks/habits.ods"),
    ];
    for round in 0..300 {
        import(&damaged(include_bytes!("../../tests/workbooks/habits.xls").into(), 8));
        // A checksum would catch damage to the archive itself, so one of its parts is damaged instead.
        let mut archive = zip::ZipArchive::new(Cursor::new(zipped[round % 3])).unwrap();
        let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for index in 0..archive.len() {
            let faults = if index == round / 3 % archive.len() { 3 } else { 0 };
            let (mut part, mut bytes) = (archive.by_index(index).unwrap(), Vec::new());
            part.read_to_end(&mut bytes).unwrap();
            let stored =
                zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
            copy.start_file(String::from_utf8_lossy(part.name_raw()), stored).unwrap();
            copy.write_all(&damaged(bytes, faults)).unwrap();
        }
        import(&copy.finish().unwrap().into_inner());
    }
}

#[test]
fn the_seeds_with_floors_paths_nozzles_and_drawings_get_as_far_as_a_plant() {
    for model in [
        include_str!("../../tests/jobs/shop/drawn.weber"),
        include_str!("../../tests/jobs/revamp/model.weber"),
        include_str!("../../tests/fuzz/seeds/floors.weber"),
        include_str!("../../tests/fuzz/seeds/grid.weber"),
    ] {
        let compiled = super::checked("m.weber", model.as_bytes(), &super::SeedFiles);
        assert!(compiled.plant.is_some_and(|plant| !plant.paths.is_empty()), "{:?}", compiled.diagnostics);
    }
}

#[test]
fn the_xml_of_a_sheet_is_read_as_a_workbook() {
    for xml in [
        include_str!("../../tests/fuzz/seeds/excel.xml"),
        include_str!("../../tests/fuzz/seeds/open-document.xml"),
    ] {
        let workbook = super::in_workbook(xml.as_bytes()).unwrap();
        let model = b"position p\nunit a, b\nlinks from \"f\": row.flow";
        let compiled = super::checked("m.weber", model, &super::OneFile(&workbook));
        assert!(compiled.plant.is_some_and(|plant| plant.links.len() == 1), "{:?}", compiled.diagnostics);
    }
}
