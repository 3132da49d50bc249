//! What the fuzz targets in tests/fuzz check. Each panics if a promise is broken.

use crate::base::decode::decode;
use crate::base::diagnostic::{Diagnostics, render};
use crate::base::direction::ISOLATES;
use crate::base::name::is_unsafe;
use crate::base::source::{FileId, Sources};
use crate::compile::layout::Layout;
use crate::compile::model::Loader;
use crate::compile::{Compiled, compile};

/// Runs the target of that name, or the reader of files with that extension.
pub fn run(target: &str, bytes: &[u8]) {
    match target {
        "layout" => layout(bytes),
        "sheet" => sheet(bytes),
        "drawing" => drawing(bytes),
        "format" => format(bytes),
        extension => model(&format!("model.{extension}"), bytes),
    }
}

/// Whether a panic on this thread would now become an error, and so is no finding.
pub fn catches_panics() -> bool {
    crate::sheet::catches_panics()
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

fn checked(name: &str, bytes: &[u8], imported: &[u8]) -> Compiled {
    let compiled = compile(name, bytes.to_vec(), &OneFile(imported), &Default::default());
    show(&compiled.diagnostics, &compiled.sources);
    assert_eq!(compiled.plant.is_some(), compiled.diagnostics.errors() == 0);
    compiled
}

/// Any bytes give a model or an error that can be shown. The name's extension picks the parser.
fn model(name: &str, bytes: &[u8]) {
    checked(name, bytes, b"name,a,b\na,1,2\nb,3,4\n");
}

/// Any bytes can be imported by every statement that imports.
fn sheet(bytes: &[u8]) {
    for statements in [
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
    ] {
        checked("m.weber", format!("shape any\n{statements}").as_bytes(), bytes);
    }
}

/// Any bytes can be read as a drawing, by every statement that reads one.
fn drawing(bytes: &[u8]) {
    let statements = "floor f from \"d\" layer \"A\"
        obstacles from \"d\" layer \"A\" scale 0.001
        obstacle o from \"d\" layer \"0\"
        path p from \"d\" layer \"B\" width 1
        unit u footprint (1, 1)";
    checked("m.weber", statements.as_bytes(), bytes);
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
    match [&text, &formatted].map(|text| checked("m.weber", text.as_bytes(), b"").plant) {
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
