//! Which column holds each thing that a statement wants.

use rustc_hash::FxHashSet;

use super::request::{Holds, Need, Request};
use super::sample;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible, closest};
use crate::base::name::{listed, ticked};
use crate::sheet::grid::{Cell, Column, Content, Grid};
use crate::sheet::header::Header;
use crate::sheet::header::title::without_unit;
use crate::sheet::values::is_number;
use crate::sheet::words::synonyms;

const LENGTHS: [&str; 7] = ["m", "mm", "cm", "km", "ft", "in", "yd"];

fn has_numbers(grid: &Grid, header: &Header, column: Column) -> bool {
    sample(header).iter().filter_map(|row| row.cell(column)).any(|cell| is_number(grid, cell))
}

/// A title above `usual_keys` may only say what the names are, so it is the last resort.
pub(super) fn matched(
    grid: &Grid,
    header: &Header,
    request: &Request,
    usual_keys: &[Column],
) -> Fallible<Vec<Option<Column>>> {
    let positions: FxHashSet<&str> =
        request.wanted.iter().filter(|want| want.need == Need::Position).map(|want| want.title).collect();
    let (mut columns, mut of_positions) = (Vec::new(), FxHashSet::default());
    for want in &request.wanted {
        let is_taken = |title: &str| want.need == Need::Position && positions.contains(title);
        let is_free =
            |column| !(matches!(want.need, Need::Position | Need::BuiltIn) && of_positions.contains(&column));
        let mut column =
            header.column(want.title, |column| !usual_keys.contains(&column) && is_free(column), is_taken)?;
        if column.is_none() {
            let fits = |column| want.holds == Holds::Anything || has_numbers(grid, header, column);
            column = header.column(
                want.title,
                |column| usual_keys.contains(&column) && is_free(column) && fits(column),
                is_taken,
            )?;
        }
        of_positions.extend(column.filter(|_| want.need == Need::Position));
        columns.push(column);
    }
    Ok(columns)
}

pub(super) fn check_required(header: &Header, request: &Request, columns: &[Option<Column>]) -> Fallible<()> {
    let is_wanted = |title: &str| request.wanted.iter().any(|want| want.title == title);
    let missing =
        || request.wanted.iter().zip(columns).filter(|entry| entry.1.is_none()).map(|entry| entry.0);
    let positions: Vec<&str> =
        missing().filter(|want| want.need == Need::Position).map(|want| want.title).collect();
    if !positions.is_empty() {
        return Err(Box::new(header.missing(&positions, is_wanted)));
    }
    for want in missing() {
        if let Need::Formula(span) = want.need {
            return Err(Box::new(header.missing(&[want.title], is_wanted).label(span, "read here")));
        }
    }
    Ok(())
}

/// A `Size` of `DN50` or `3 x 4 m` is not the room that a unit takes. One of `2 bays` may be, and is left to be refused.
pub(super) fn drop_texts(
    grid: &Grid,
    header: &Header,
    request: &Request,
    columns: &mut [Option<Column>],
    diagnostics: &mut Diagnostics,
) {
    for (index, want) in request.wanted.iter().enumerate() {
        let Some(column) = columns[index].filter(|_| want.need == Need::BuiltIn && want.title == "size")
        else {
            continue;
        };
        let mut cells = header.body().iter().filter_map(|row| row.cell(column)).peekable();
        let is_description = |text: &str| {
            let rest =
                text.trim_start_matches(|letter: char| letter.is_ascii_digit() || ".,".contains(letter));
            text.contains(char::is_alphabetic)
                && !text.starts_with('#')
                && (rest == text || rest.contains(|letter: char| letter.is_ascii_digit()))
        };
        let is_text =
            |cell: &Cell| matches!(cell.content, Content::Text | Content::Raised) && !is_number(grid, cell);
        if cells.peek().is_some() && cells.all(|cell| is_text(cell) && is_description(grid.text(cell))) {
            columns[index] = None;
            if !columns.contains(&Some(column)) {
                let message = format!(
                    "the column {} of `{}` holds text, so every unit has size 1",
                    ticked(header.text(column)),
                    grid.name
                );
                let warning = Diagnostic::new(Code::UnreadColumn, message)
                    .label(header.titles[&column].span, "not read");
                diagnostics.push(warning.help(
                    "if that is right, say `size 1` in the statement; otherwise put numbers in the column",
                ));
            }
        }
    }
}

/// Warns of a column that nothing reads but that looks meant.
pub(super) fn warn_of_lookalikes(
    grid: &Grid,
    header: &Header,
    request: &Request,
    columns: &[Option<Column>],
    used: &[Column],
    diagnostics: &mut Diagnostics,
) {
    let absent = request
        .wanted
        .iter()
        .zip(columns)
        .filter(|(want, column)| want.need == Need::BuiltIn && column.is_none());
    for (want, _) in absent {
        let synonyms = synonyms(want.title);
        for (&column, title) in header.titles.iter().filter(|title| used.binary_search(title.0).is_err()) {
            let bare = without_unit(&title.text).0;
            let is_slip = want.title.len() > "size".len() && closest(&bare, [want.title]).is_some();
            if (is_slip || synonyms.occur_in(&bare)) && has_numbers(grid, header, column) {
                let message = format!("nothing reads the column {} of `{}`", ticked(&title.text), grid.name);
                let warning = Diagnostic::new(Code::UnreadColumn, message)
                    .label(title.span, format!("is this `{}`?", want.title));
                diagnostics.push(warning.help(format!(
                    "head it `{}` if it should count, or something else if it should not",
                    want.title
                )));
            }
        }
    }
}

pub(super) fn warn_of_mixed_units(
    grid: &Grid,
    header: &Header,
    request: &Request,
    columns: &[Option<Column>],
    diagnostics: &mut Diagnostics,
) {
    let axes = request.wanted.iter().zip(columns).filter(|entry| entry.0.holds == Holds::Coordinate);
    let titles = axes.filter_map(|(_, column)| header.titles.get(column.as_ref()?));
    let measured: Vec<_> = titles
        .filter_map(|title| {
            Some((title, without_unit(&title.text).1.filter(|unit| LENGTHS.contains(&unit.as_str()))?))
        })
        .collect();
    if let Some((odd, _)) = measured.iter().find(|entry| entry.1 != measured[0].1) {
        let message = format!(
            "the coordinates in `{}` are in different units: {}",
            grid.name,
            listed(measured.iter().map(|entry| &entry.0.text))
        );
        let warning = Diagnostic::new(Code::DoubtfulSheet, message).label(odd.span, "read as it stands");
        diagnostics.push(warning.help("units are never converted: give all coordinates in the same one"));
    }
}
