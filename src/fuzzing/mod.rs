//! What the fuzz targets in tests/fuzz check. Each panics if a promise is broken.

use std::io::{Cursor, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::base::budget::Budget;
use crate::base::bytes::Bytes;
use crate::base::decode::decode;
use crate::base::diagnostic::{Diagnostics, render};
use crate::base::direction::ISOLATES;
use crate::base::name::is_unsafe;
use crate::base::source::{FileId, Sources};
use crate::compile::layout::Layout;
use crate::compile::model::Loader;
use crate::compile::{Compiled, compile};
use crate::geometry::Orientation;
use crate::plant::Plant;
use crate::problem::Pose;

/// A run is stopped after so many looks at its budget, so that a large model takes little time. One that is still slow
/// has found a stage that does not look.
const MOST_LOOKS: usize = 300_000;

/// Runs the target of that name, or the reader of files with that extension.
pub fn run(target: &str, bytes: &[u8]) {
    let looks = AtomicUsize::new(0);
    let _ = Budget::new(Bytes::ZERO, move || looks.fetch_add(1, Relaxed) > MOST_LOOKS).run(|| match target {
        "layout" => layout(bytes),
        // The length picks one statement, which costs a run far less than all of them.
        "sheet" => {
            sheet(IMPORTS[bytes.len() % IMPORTS.len()], in_workbook(bytes).as_deref().unwrap_or(bytes))
        }
        "drawing" => drawing(bytes),
        "format" => format(bytes),
        extension => model(&format!("model.{extension}"), bytes),
    });
}

/// Whether a panic on this thread would now become an error, and so is no finding.
pub fn catches_panics() -> bool {
    crate::sheet::catches_panics()
}

/// The files that the seeds import. Any other path gives a small sheet or drawing.
struct SeedFiles;

impl Loader for SeedFiles {
    fn load(&self, path: &str) -> (String, Result<Vec<u8>, String>) {
        let bytes: &[u8] = match path {
            "machines.csv" => include_bytes!("../../tests/jobs/shop/machines.csv"),
            "flows.csv" => include_bytes!("../../tests/jobs/shop/flows.csv"),
            "hall.dxf" => include_bytes!("../../tests/jobs/shop/hall.dxf"),
            "equipment.csv" => include_bytes!("../../tests/jobs/revamp/equipment.csv"),
            "lines.csv" => include_bytes!("../../tests/jobs/revamp/lines.csv"),
            "spacing.csv" => include_bytes!("../../tests/jobs/revamp/spacing.csv"),
            _ if path.ends_with(".dxf") => include_bytes!("../../tests/cad/every-entity.dxf"),
            _ => b"name,a,b\na,1,2\nb,3,4\n",
        };
        (path.into(), Ok(bytes.into()))
    }
}

/// Gives the same bytes for every path.
struct OneFile<'a>(&'a [u8]);

impl Loader for OneFile<'_> {
    fn load(&self, path: &str) -> (String, Result<Vec<u8>, String>) {
        (path.into(), Ok(self.0.to_vec()))
    }
}

fn show(diagnostics: &Diagnostics, sources: &Sources) {
    for diagnostic in diagnostics.shown() {
        let text = render(&diagnostic, sources, false);
        let [opened, closed] = ISOLATES.map(|isolate| text.matches(isolate).count());
        assert!(
            opened == closed
                && !text.replace(ISOLATES, "").contains(|letter| letter != '\n' && is_unsafe(letter))
        );
        assert_eq!(diagnostic.located(sources).code, diagnostic.code);
    }
}

fn checked(name: &str, bytes: &[u8], files: &dyn Loader) -> Compiled {
    let compiled = compile(name, bytes.to_vec(), files, &Default::default());
    show(&compiled.diagnostics, &compiled.sources);
    assert_eq!(compiled.plant.is_some(), compiled.diagnostics.errors() == 0);
    compiled.plant.iter().for_each(price_a_layout);
    compiled
}

/// Any layout can be priced and routed, whether or not it keeps the rules.
fn price_a_layout(plant: &Plant) {
    let pose = |unit: usize| {
        let position = unit % plant.positions.len();
        let bounds = plant.problem.floors().map(|floors| floors.bounds(position)).unwrap_or_default();
        let orientation = Orientation::ALL[if plant.may_turn(unit) { unit % 4 } else { 0 }];
        Pose { position, at: if unit.is_multiple_of(2) { bounds.low } else { bounds.high }, orientation }
    };
    let layout = Vec::from_iter((0..plant.units.len()).map(pose));
    let shares = plant.link_shares(&layout);
    for route in shares.iter().take(100).filter_map(|share| plant.route(share.link, &layout)) {
        assert!(route.path.is_none() || route.length.is_some() && route.along.len() >= 2);
    }
}

/// Any bytes give a model or an error that can be shown. The name's extension picks the parser.
fn model(name: &str, bytes: &[u8]) {
    checked(name, bytes, &SeedFiles);
}

/// Each kind of statement that imports a sheet.
const IMPORTS: [&str; 14] = [
    "positions from \"f\"\nunit u: here.rent",
    "position a, b\nunits from \"f\"",
    "position a\nunits from \"f\": row.area",
    "position p\nunit a\nunit b\nlinks from \"f\": row.flow",
    "position p\nunit a, b\nlinks from matrix \"f\": cell",
    "position p\nunit a, b\nlinks from routes \"f\": row.flow",
    "position a\nunits from \"f\" range \"B2:F\" named row.name where row.area > 1: default(row.flow, 0)",
    "position p\nunit a, b\nlinks from routes \"f\" by row.name via row.a order row.b: row.flow",
    "position p\nlookup k from \"f\" where row.flow != \"a\"\nunit u: k[\"a\"]",
    "position p\nlookup k from \"f\"\nunit u: k[\"a\", \"b\"]",
    "floor a (0, 0) to (9, 9)\nobstacles from \"f\" circle (row.a, row.b) radius 1\nunit u footprint (1, 1)\nclearance each p -- q: q.flow",
    "position a, b\ntable t from \"f\"\nunit u: t[here, a]",
    "floor f (0, 0) to (99, 99)\nunits from \"f\" footprint (row.length, row.width) turns inlet (-row.length / 2, 0) existing at (row.x, row.y) turned row.angle",
    "floor f (0, 0) to (9, 9)\npath r (0, 1) -- (9, 1)\nunit a, b\nlinks from \"f\" named row.name ends (row.a, 0), (0, row.b): row.flow * r[from, to]",
];

/// Any bytes can be imported by those statements.
fn sheet(statements: &str, bytes: &[u8]) {
    checked("m.weber", format!("shape any\n{statements}").as_bytes(), &OneFile(bytes));
}

/// Checksums would refuse nearly every change to a workbook, so the XML of a sheet is put into a sound one.
fn in_workbook(xml: &[u8]) -> Option<Vec<u8>> {
    let has_root = |root: &str| memchr::memmem::find(&xml[..xml.len().min(100)], root.as_bytes()).is_some();
    let (workbook, part): (&[u8], _) = match (has_root("<worksheet"), has_root("<office:")) {
        (true, _) => (include_bytes!("../../tests/workbooks/habits.xlsx"), "xl/worksheets/sheet2.xml"),
        (_, true) => (include_bytes!("../../tests/workbooks/habits.ods"), "content.xml"),
        _ => return None,
    };
    let (mut archive, mut copy) =
        (ZipArchive::new(Cursor::new(workbook)).ok()?, ZipWriter::new(Cursor::new(Vec::new())));
    let replaced = archive.index_for_name(part)?;
    for index in (0..archive.len()).filter(|&index| index != replaced) {
        copy.raw_copy_file(archive.by_index_raw(index).ok()?).ok()?;
    }
    copy.start_file(part, SimpleFileOptions::default().compression_method(CompressionMethod::Stored)).ok()?;
    copy.write_all(xml).ok()?;
    Some(copy.finish().ok()?.into_inner())
}

/// Any bytes can be read as a drawing, by every statement that reads one.
fn drawing(bytes: &[u8]) {
    let statements = "floor f from \"d\" layer \"A\"
        obstacles from \"d\" layer \"A\" scale 0.001
        obstacle o from \"d\" layer \"0\"
        path p from \"d\" layer \"B\" width 1
        unit u footprint (1, 1)";
    checked("m.weber", statements.as_bytes(), &OneFile(bytes));
}

fn read_layout(bytes: &[u8]) -> Option<String> {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let layout = diagnostics
        .note(decode(&mut sources, "l", bytes.to_vec()))
        .and_then(|file| Layout::read(file, &sources, &mut diagnostics));
    show(&diagnostics, &sources);
    layout.map(|layout| layout.text())
}

/// A layout that reads is written so that it reads back the same.
fn layout(bytes: &[u8]) {
    if let Some(text) = read_layout(bytes) {
        assert_eq!(read_layout(text.as_bytes()), Some(text));
    }
}

/// Formatting is idempotent, and keeps every comment and the meaning.
fn format(bytes: &[u8]) {
    let Some(text) = crate::base::decode::unicode_text(bytes.to_vec())
        .ok()
        .filter(|text| !text.contains(['\0', '\u{FEFF}']))
    else {
        return;
    };
    let format =
        |text: &str| crate::compile::syntax::format(FileId::default(), text, &mut Diagnostics::default());
    let Some(formatted) = format(&text) else { return };
    assert_eq!(format(&formatted).as_ref(), Some(&formatted), "from {text:?}");
    let substance = |text: &str| text.replace(|letter: char| letter.is_whitespace() || letter == ',', "");
    assert_eq!(substance(&formatted), substance(&text));
    match [&text, &formatted].map(|text| checked("m.weber", text.as_bytes(), &SeedFiles).plant) {
        [Some(old), Some(new)] => {
            assert!(
                crate::engine::changes(&old, &new, &Default::default())
                    .is_ok_and(|changes| changes.is_empty())
                    && old.shape.order == new.shape.order
            )
        }
        [old, new] => assert_eq!(old.is_some(), new.is_some()),
    }
}

#[cfg(test)]
mod tests;
