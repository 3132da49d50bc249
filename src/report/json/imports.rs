//! What was read from a spreadsheet. Part of the schema: fields may be added, but none changes.

use serde::Serialize;

use crate::sheet::{ColumnUse, Summary, letters};

#[derive(Serialize, Clone)]
pub(crate) struct Import {
    kind: &'static str,
    file: String,
    sheet: Option<String>,
    header_rows: Vec<usize>,
    columns: Vec<Column>,
    decimal_marks: Vec<char>,
    rows: usize,
    skipped: Vec<Skipped>,
    range: String,
    other_tables: Vec<String>,
    transposed: bool,
}

#[derive(Serialize, Clone)]
struct Column {
    column: String,
    header: String,
    read_as: Vec<String>,
}

#[derive(Serialize, Clone)]
struct Skipped {
    row: usize,
    reason: &'static str,
}

impl From<Summary> for Import {
    fn from(summary: Summary) -> Self {
        let (range, transposed) = (summary.area.to_string(), summary.is_transposed);
        let other_tables = summary.left.iter().map(ToString::to_string).collect();
        let Summary { subject, file, sheet, header_rows, columns, decimal_marks, rows, skipped, .. } =
            summary;
        let column =
            |ColumnUse { column, header, read_as }| Column { column: letters(column), header, read_as };
        let columns = columns.into_iter().map(column).collect();
        let skipped =
            skipped.into_iter().map(|(row, reason)| Skipped { row, reason: reason.name() }).collect();
        Self {
            kind: subject,
            file,
            sheet,
            header_rows,
            columns,
            decimal_marks,
            rows,
            skipped,
            range,
            other_tables,
            transposed,
        }
    }
}
