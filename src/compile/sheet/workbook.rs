//! .xlsx workbooks.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, Xlsx};

use super::{Content, Grid, bad_sheet};
use crate::base::diagnostic::Fallible;
use crate::base::limits::WORKBOOK_BYTES;
use crate::base::name::{listed, normalised, ticked};

/// Returns the name of the sheet that it read.
pub(super) fn read(name: &str, bytes: &[u8], sheet: Option<&str>, grid: &mut Grid) -> Fallible<String> {
    let damaged = |error: &dyn std::fmt::Display| {
        bad_sheet(
            name,
            format!("it is not a sound .xlsx workbook ({error})"),
            "save it again as .xlsx or CSV",
        )
    };
    WORKBOOK_BYTES.check(unpacked_bytes(bytes).map_err(|error| damaged(&error))?)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(&error))?;
    let names = workbook.sheet_names();
    let is_wanted = |title: &&String| {
        sheet.is_none_or(|sheet| normalised(title.trim()).to_lowercase() == sheet.trim().to_lowercase())
    };
    let Some(title) = names.iter().find(is_wanted) else {
        return Err(bad_sheet(
            name,
            format!("it has no sheet {}", ticked(sheet.unwrap_or(""))),
            format!("its sheets are {}", listed(&names)),
        ));
    };
    let mut cells = workbook.worksheet_cells_reader(title).map_err(|error| damaged(&error))?;
    while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(|error| damaged(&error))? {
        let (text, content) = match cell.value {
            DataRef::Empty if cell.formula.is_some() => {
                ("=…".into(), Content::Unusable("a formula that was saved without its value"))
            }
            DataRef::Empty => continue,
            DataRef::Int(whole) => (whole.to_string(), Content::Number),
            DataRef::Float(number) => (as_shown(number), Content::Number),
            DataRef::String(text) => (text, Content::Text),
            DataRef::SharedString(text) => (text.to_owned(), Content::Text),
            DataRef::Bool(truth) => (truth.to_string().to_uppercase(), Content::Text),
            DataRef::Error(error) => (error.to_string(), Content::Unusable("a formula's error")),
            DataRef::DateTime(date) => (date.to_string(), Content::Unusable("a date or time")),
            DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                (text, Content::Unusable("a date or time"))
            }
        };
        grid.push(cell.pos.0 as usize, cell.pos.1 as usize, &text, content)?;
    }
    Ok(title.clone())
}

/// Unpacks and counts, up to just past the limit, because the sizes that an archive states need not be true.
fn unpacked_bytes(bytes: &[u8]) -> zip::result::ZipResult<usize> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
    let (most, mut total) = (WORKBOOK_BYTES.most as u64 + 1, 0);
    for index in 0..archive.len() {
        let entry = archive.by_index(index)?;
        if entry.size() >= most - total {
            return Ok(most as usize);
        }
        total += std::io::copy(&mut entry.take(most - total), &mut std::io::sink())?;
    }
    Ok(total as usize)
}

/// A fraction to the 15 digits that a spreadsheet shows, so that its `=0.1+0.2` is 0.3.
fn as_shown(number: f64) -> String {
    let shown =
        if number.fract() == 0.0 { number } else { format!("{number:.14e}").parse().unwrap_or(number) };
    shown.to_string()
}
