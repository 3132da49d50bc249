//! What was read from each spreadsheet and drawing, as `check` shows it.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::base::name::{counted, joined, printable, ticked};
use crate::compile::Imports;
use crate::compile::model::LayerImport;
use crate::geometry::Rect;
use crate::sheet::{ColumnUse, Summary, letters};

pub(crate) fn text(imports: &Imports) -> String {
    let sheets = imports.sheets.iter().map(|sheet| (sheet.statement, (headline(sheet), details(sheet))));
    let layers = imports.layers.iter().map(|import| (import.statement, layer(import)));
    let mut text = String::new();
    for (headline, details) in BTreeMap::from_iter(sheets.chain(layers)).into_values() {
        let _ = writeln!(text, "  {}", printable(&headline));
        for line in details {
            let _ = writeln!(text, "    {}", printable(&line));
        }
    }
    text
}

/// Its headline and its details.
fn layer(LayerImport { subject, name, file, summary, .. }: &LayerImport) -> (String, Vec<String>) {
    let name = name.as_ref().map_or(String::new(), |name| format!(" {}", ticked(name)));
    let scale = summary.scale.as_ref().map_or(String::new(), |scale| format!(", scale {scale}"));
    let counts = [
        (summary.rectangles, "rectangle"),
        (summary.polygons, "polygon"),
        (summary.circles, "circle"),
        (summary.legs, "leg"),
    ];
    let found =
        counts.into_iter().filter(|kind| kind.0 > 0).map(|(count, noun)| counted(count, noun)).collect();
    let found = if summary.bounds.is_some() { joined(found, "and") } else { "nothing".into() };
    let within = |Rect { low: [west, south], high: [east, north] }: &Rect<_>| {
        format!("within: ({west}, {south}) to ({east}, {north})")
    };
    let details = [
        summary.bounds.as_ref().map(within),
        (summary.duplicates > 0).then(|| format!("drawn again, and read once: {}", summary.duplicates)),
        summary.passed_over_in_words().map(|kinds| format!("passed over: {kinds}")),
    ];
    let headline = format!("{subject}{name} from `{file}`, layer {}{scale}: {found}", ticked(&summary.layer));
    (headline, details.into_iter().flatten().collect())
}

fn headline(import: &Summary) -> String {
    let sheet = import.sheet.as_ref().map_or(String::new(), |sheet| format!(", sheet {}", ticked(sheet)));
    let header = match import.header_rows[..] {
        [] => "no header".into(),
        [only] => format!("header in {}", rows(only, only)),
        [first, .., last] => format!("header in {}", rows(first, last)),
    };
    let mark = match import.decimal_marks[..] {
        [] => "no decimal mark needed",
        ['.'] => "decimal point",
        [_] => "decimal comma",
        _ => "decimal point or comma by column",
    };
    format!(
        "{} from `{}`{sheet}: {}, {header}, {mark}",
        import.subject,
        import.file,
        counted(import.rows, "row")
    )
}

fn details(import: &Summary) -> Vec<String> {
    let direction = if import.is_transposed { ", from the top to the side" } else { "" };
    let mut lines = vec![format!("range: {}{direction}", import.area)];
    if !import.left.is_empty() {
        let left: Vec<String> = import.left.iter().map(ToString::to_string).collect();
        lines.push(format!("other tables, not read: {}", left.join(", ")));
    }
    let (read, unused): (Vec<_>, Vec<_>) =
        import.columns.iter().partition(|column| !column.read_as.is_empty());
    for (label, columns) in [("read", read), ("not used", unused)] {
        if !columns.is_empty() {
            lines
                .push(format!("{label}: {}", columns.into_iter().map(column).collect::<Vec<_>>().join(", ")));
        }
    }
    for run in import.skipped.chunk_by(|a, b| a.0 + 1 == b.0 && a.1 == b.1) {
        let ((first, reason), (last, _)) = (run[0], run[run.len() - 1]);
        lines.push(format!("skipped {}: {}", rows(first, last), reason.in_words()));
    }
    lines
}

fn column(ColumnUse { column, header, read_as }: &ColumnUse) -> String {
    let mut text = letters(*column);
    if !header.is_empty() {
        let _ = write!(text, " {}", ticked(header));
    }
    if read_as.iter().any(|role| role != header) {
        let _ = write!(text, " as {}", joined(read_as.clone(), "and"));
    }
    text
}

fn rows(first: usize, last: usize) -> String {
    if first == last { format!("row {first}") } else { format!("rows {first} to {last}") }
}
