//! Which column holds each thing that a statement wants.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::request::{Holds, Need, Request, Want};
use super::sample;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible, closest};
use crate::base::name::{listed, ticked};
use crate::sheet::grid::{Cell, Column, Content, Grid, Row};
use crate::sheet::header::Header;
use crate::sheet::header::title::{is_measure, without_unit};
use crate::sheet::values::{Values, is_amount};
use crate::sheet::words::{folded, synonyms};

const LENGTHS: [&str; 7] = ["m", "mm", "cm", "km", "ft", "in", "yd"];

fn has_numbers(grid: &Grid, header: &Header, column: Column) -> bool {
    sample(header).filter_map(|row| row.cell(column)).any(|cell| is_amount(grid.text(cell)))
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
    for want in request.all() {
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
    let is_wanted = |title: &str| request.all().any(|want| want.title == title);
    let missing = || request.all().zip(columns).filter(|entry| entry.1.is_none()).map(|entry| entry.0);
    let positions: Vec<&str> =
        missing().filter(|want| want.need == Need::Position).map(|want| want.title).collect();
    if !positions.is_empty() {
        return Err(Box::new(header.missing(&positions, is_wanted)));
    }
    for want in missing() {
        if let Need::Formula(span) | Need::Key(span) | Need::Filter(span) = want.need {
            return Err(Box::new(header.missing(&[want.title], is_wanted).label(span, "read here")));
        }
    }
    Ok(())
}

/// A `Size` of `DN50` or `3 x 4 m` is not the room that a unit takes. One of `2 bays` is.
pub(super) fn drop_texts(
    grid: &Grid,
    header: &Header,
    request: &Request,
    columns: &mut [Option<Column>],
    diagnostics: &mut Diagnostics,
) {
    for (index, want) in request.wanted.iter().enumerate() {
        let Some(column) = columns[index].filter(|_| is_size(want)) else {
            continue;
        };
        let mut cells = header.open_rows().filter_map(|row| row.cell(column)).peekable();
        let is_description = |text: &str| {
            let rest =
                text.trim_start_matches(|letter: char| letter.is_ascii_digit() || ".,".contains(letter));
            text.contains(char::is_alphabetic)
                && !text.starts_with('#')
                && (rest == text || rest.contains(|letter: char| letter.is_ascii_digit()))
        };
        let is_text = |cell: &Cell| {
            matches!(cell.content, Content::Text | Content::Raised) && !is_amount(grid.text(cell))
        };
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

/// Coordinates must all be in one unit, and a `size` in millimetres or inches is likely a bore.
pub(super) fn warn_of_units(
    values: &Values,
    header: &Header,
    read: &[(Column, Want)],
    diagnostics: &mut Diagnostics,
) {
    let name = &values.grid.name;
    let length = |&(column, _): &(Column, Want)| {
        let title = header.titles.get(&column)?;
        let unit = values.unit(column).map(folded).or_else(|| without_unit(&title.text).1);
        Some((title, unit.filter(|unit| LENGTHS.contains(&unit.as_str()))?))
    };
    let axes: Vec<_> =
        read.iter().filter(|entry| entry.1.holds == Holds::Coordinate).filter_map(length).collect();
    if let Some((odd, _)) = axes.iter().find(|entry| entry.1 != axes[0].1) {
        let titles = listed(axes.iter().map(|entry| &entry.0.text));
        let message = format!("the coordinates in `{name}` are in different units: {titles}");
        let warning = Diagnostic::new(Code::DoubtfulSheet, message).label(odd.span, "read as it stands");
        diagnostics.push(warning.help("units are never converted: give all coordinates in the same one"));
    }
    for (column, _) in read.iter().filter(|entry| is_size(&entry.1)) {
        let is_room =
            |unit: &str| is_measure(unit) && !["mm", "in"].contains(&unit) || ["bay", "slot"].contains(&unit);
        if let Some(unit) = values.unit(*column).filter(|unit| !is_room(&folded(unit))) {
            let message =
                format!("the sizes in `{name}` are in {}, and count against capacities", ticked(unit));
            let warning = Diagnostic::new(Code::DoubtfulSheet, message)
                .label(header.titles[column].span, "read as `size`");
            diagnostics.push(warning.help("if they are bores or the like, say `size 1` in the statement"));
        }
    }
}

/// A column that gives each row's currency or unit must give one, if it goes with numbers that are added.
pub(super) fn mixed_units_beside(
    values: &Values,
    header: &Header,
    rows: &[&Row],
    read: &[(Column, Want)],
    used: &[Column],
) -> Option<Diagnostic> {
    let amounts: FxHashSet<Column> =
        read.iter().filter(|entry| entry.1.holds != Holds::Anything).map(|entry| entry.0).collect();
    let is_unread = |column: &Column| used.binary_search(column).is_err();
    let beside = amounts.iter().flat_map(|&column| [Some(column + 1), column.checked_sub(1)]).flatten();
    let columns: BTreeSet<Column> = beside.chain(header.titles.keys().copied()).filter(is_unread).collect();
    columns.into_iter().filter(|_| !amounts.is_empty()).find_map(|column| {
        let (first, odd, is_money) = values.other_unit_in(rows, column)?;
        let [is_after, is_before] = [column.wrapping_sub(1), column + 1].map(|next| amounts.contains(&next));
        // It may rather go with numbers that are not read.
        let has_rival = [column.wrapping_sub(1), column + 1]
            .into_iter()
            .any(|next| is_unread(&next) && has_numbers(values.grid, header, next));
        let code = match (is_money, is_after || is_before) {
            (true, true) if is_after || !has_rival => Code::BadCell,
            (_, true) => Code::DoubtfulSheet,
            (true, false) if !has_rival => Code::DoubtfulSheet,
            (_, false) => return None,
        };
        let cause = format!(
            "gives its row's amount in {}, but another is in {}",
            ticked(values.text(odd, column)),
            ticked(values.text(first, column))
        );
        let help =
            "nothing is converted: give all in one, or multiply by a `lookup` of this column in the formula";
        Some(values.fault(code, odd, column, &cause, help).label(values.span(first, column), "the other"))
    })
}

fn is_size(want: &Want) -> bool {
    want.need == Need::BuiltIn && want.title == "size"
}
