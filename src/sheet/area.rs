//! A rectangle of cells, and how a spreadsheet writes one.

use std::fmt;
use std::ops::Range;

use super::grid::{Column, letters};

/// Rows and columns count from 0.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Area {
    pub(super) rows: Range<usize>,
    pub(super) columns: Range<Column>,
}

const ANY: Range<usize> = 0..usize::MAX;

impl Area {
    pub(super) const ALL: Self = Self { rows: ANY, columns: ANY };

    /// From `H2:J40`, `$H$2:$J$40`, `H:J`, `2:40`, or `H2:J`, which runs to the last row.
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (first, last) = text.split_once(':')?;
        let (first, last) = (corner(first.trim())?, corner(last.trim())?);
        let between = |first: Option<usize>, last: Option<usize>| match (first, last) {
            (Some(first), Some(last)) => Some(first.min(last)..first.max(last) + 1),
            (first, None) => Some(first.unwrap_or(0)..usize::MAX),
            (None, Some(_)) => None,
        };
        Some(Self { rows: between(first.0, last.0)?, columns: between(first.1, last.1)? })
    }

    /// From the same with the name of a sheet before it, as in `'Line list'!H2:J40`.
    pub(super) fn parse_with_sheet(text: &str) -> Option<(Option<String>, Self)> {
        let Some((sheet, cells)) = text.rsplit_once('!') else { return Some((None, Self::parse(text)?)) };
        let unquoted = sheet.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
        Some((Some(unquoted.map_or(sheet.into(), |name| name.replace("''", "'"))), Self::parse(cells)?))
    }

    /// Whether it says where a table ends.
    pub(super) fn has_last_row(&self) -> bool {
        self.rows.end < usize::MAX
    }

    pub fn meets(&self, other: &Self) -> bool {
        overlap(&self.rows, &other.rows) && overlap(&self.columns, &other.columns)
    }

    /// The smallest that holds both.
    pub(super) fn with(&self, other: &Self) -> Self {
        let both = |a: &Range<usize>, b: &Range<usize>| a.start.min(b.start)..a.end.max(b.end);
        Self { rows: both(&self.rows, &other.rows), columns: both(&self.columns, &other.columns) }
    }

    /// As a statement would say it.
    pub(super) fn in_words(&self) -> String {
        format!("`range \"{self}\"`")
    }
}

pub(super) fn overlap(a: &Range<usize>, b: &Range<usize>) -> bool {
    a.start < b.end && b.start < a.end
}

/// The row and the column of a reference such as `B7`, `B` or `7`.
pub(super) fn corner(reference: &str) -> Option<(Option<usize>, Option<Column>)> {
    let reference = reference.replace('$', "");
    let digits = reference.trim_start_matches(|letter: char| letter.is_ascii_alphabetic());
    let letters = &reference.as_bytes()[..reference.len() - digits.len()];
    if reference.is_empty() || letters.len() > 4 {
        return None;
    }
    let column = letters.iter().fold(0, |column, letter| 26 * column + usize::from(letter & 0x1F));
    let row =
        if digits.is_empty() { None } else { Some(digits.parse::<u32>().ok()?.checked_sub(1)? as usize) };
    Some((row, column.checked_sub(1)))
}

impl fmt::Display for Area {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (left, right) = (letters(self.columns.start), letters(self.columns.end.saturating_sub(1)));
        write!(out, "{left}{}:{right}{}", self.rows.start + 1, self.rows.end)
    }
}

#[test]
fn a_range_is_read_as_a_spreadsheet_reads_it() {
    for text in ["H2:AB40", "$H$2:$AB$40", "ab40:h2", "H40 : AB2"] {
        assert_eq!(Area::parse(text).unwrap().to_string(), "H2:AB40");
    }
    assert_eq!(Area::parse("H:J"), Some(Area { rows: ANY, columns: 7..10 }));
    assert_eq!(Area::parse("2:4"), Some(Area { rows: 1..4, columns: ANY }));
    assert_eq!(Area::parse("H2:J"), Some(Area { rows: 1..usize::MAX, columns: 7..10 }));
    assert_eq!(Area::parse_with_sheet("'It''s!'!A:A").unwrap().0.unwrap(), "It's!");
    for text in ["", ":", "H2", "H0:J4", "H:J4", "Pipes:Tanks", "H2:J4:K5", "2H:4J"] {
        assert_eq!(Area::parse(text), None, "{text}");
    }
}
