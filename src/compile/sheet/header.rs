//! Telling the header from the titles above it.

use rustc_hash::FxHashSet;

use super::{Row, Sheet, numbers};
use crate::base::name::normalised;
use crate::base::source::Sources;

/// How far down the header is looked for.
const TITLE_ROWS: usize = 50;

/// What the column of names is commonly headed. They help to tell a header from a title.
const NAME_HEADERS: [&str; 12] = [
    "name",
    "unit",
    "units",
    "position",
    "positions",
    "equipment",
    "machine",
    "tag",
    "id",
    "from",
    "to",
    "item",
];

/// What a statement expects of a sheet.
pub(crate) struct Layout<'a> {
    /// How many columns of names come first.
    pub keys: usize,
    pub required: &'a [&'a str],
    pub optional: &'a [&'a str],
}

/// In lower case, with single spaces.
pub(super) fn folded(text: &str) -> String {
    normalised(&text.split_whitespace().collect::<Vec<_>>().join(" ")).to_lowercase()
}

/// The first row with the most of the expected headers; failing that, the first that does not look like a title.
pub(super) fn header_index(sheet: &Sheet, sources: &Sources, layout: &Layout) -> Option<usize> {
    let rows = &sheet.rows[..sheet.rows.len().min(TITLE_ROWS)];
    let has_numbers = |row: &Row| {
        row.cells.iter().skip(layout.keys).any(|cell| numbers::read(sources.text(cell.span)).is_some())
    };
    let best = |titles: &mut dyn Iterator<Item = &&str>, eligible: &dyn Fn(&Row) -> bool| {
        let titles: FxHashSet<String> = titles.map(|title| folded(title)).collect();
        let score = |row: &Row| {
            row.cells
                .iter()
                .map(|cell| folded(sources.text(cell.span)))
                .filter(|text| titles.contains(text))
                .collect::<FxHashSet<_>>()
                .len()
        };
        let scores =
            rows.iter().enumerate().filter(|(_, row)| eligible(row)).map(|(index, row)| (score(row), index));
        scores.filter(|entry| entry.0 > 0).min_by_key(|&(score, index)| (!score, index)).map(|entry| entry.1)
    };
    let mut widths: Vec<usize> = rows.iter().map(|row| row.cells.len()).collect();
    widths.sort_unstable();
    let usual = *widths.get(widths.len() / 2)?;
    let is_title = |index: usize| {
        let (row, next) = (&rows[index], rows.get(index + 1));
        let before_header = next.is_some_and(|next| !has_numbers(next) && next.cells.len() >= usual);
        let before_gap = next.is_some_and(|next| next.number > row.number + 1);
        let narrow = row.cells.len() < usual && (row.cells.len() == 1 || has_numbers(row) || before_header);
        narrow || (before_gap && before_header)
    };
    let plain = (0..rows.len()).find(|&index| !is_title(index)).filter(|&index| !has_numbers(&rows[index]));
    // A row of data may happen to hold a common header word, so those count only above the first number.
    let first_numbers = rows
        .iter()
        .find(|row| has_numbers(row) && row.cells.len() >= usual)
        .map_or(usize::MAX, |row| row.number);
    let could_head =
        |row: &Row| !has_numbers(row) && row.cells.len() >= usual.min(2) && row.number < first_numbers;
    let wide =
        |row: &Row| row.cells.len() >= usual.min(2) || layout.required.len() == 1 && row.cells[0].column > 0;
    best(&mut layout.required.iter(), &wide)
        .or_else(|| best(&mut layout.optional.iter(), &|row| !has_numbers(row)))
        .or_else(|| {
            best(&mut NAME_HEADERS.iter(), &could_head)
                .filter(|&index| plain.is_none_or(|plain| index <= plain + 2))
        })
        .or(plain)
}
