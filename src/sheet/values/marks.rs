//! Which mark is the decimal one, where a number such as `1,234` does not say.

use rustc_hash::{FxHashMap, FxHashSet};

use super::numbers::{self, Mark, Reading};
use super::units::measured;
use crate::sheet::grid::{Column, Content, Grid, Row};

/// Whether some number gives away a decimal point, and whether one a decimal comma.
type Evidence = [bool; 2];

#[derive(Default)]
pub(super) struct Marks {
    by_column: FxHashMap<Column, Evidence>,
    /// In the columns that are read as numbers.
    read: Evidence,
    /// In the rest. These decide nothing, but can cast doubt on the default.
    others: Evidence,
    /// The columns that have an amount with a currency.
    money: FxHashSet<Column>,
    /// Whether a number in a column that is read leaves it open.
    needed: bool,
}

impl Marks {
    pub fn of(grid: &Grid, rows: &[&Row], numeric: &FxHashSet<Column>, keys: &[Column]) -> Self {
        let mut marks = Self::default();
        for cell in rows.iter().flat_map(|row| &row.cells) {
            let text = grid.text(cell);
            if cell.content != Content::Text || keys.contains(&cell.column) || text.parse::<i64>().is_ok() {
                continue;
            }
            let text = measured(text).map_or(text, |parts| parts.0);
            let (Some(reading), is_read) = (numbers::read(text), numeric.contains(&cell.column)) else {
                continue;
            };
            if let Reading::Sure(_, Some(mark)) = reading {
                marks.by_column.entry(cell.column).or_default()[mark as usize] = true;
                (if is_read { &mut marks.read } else { &mut marks.others })[mark as usize] = true;
            }
            marks.needed |= is_read && matches!(reading, Reading::Either { .. });
            let is_plain =
                |letter: char| letter.is_ascii_digit() || letter.is_ascii_punctuation() && letter != '$';
            if !text.chars().all(is_plain) && numbers::without_currency(text) != text {
                marks.money.insert(cell.column);
            }
        }
        marks
    }

    /// Going by the column's other numbers, then by those of the other columns that are read, then by the kind of file.
    pub fn mark(&self, grid: &Grid, column: Column, text: &str) -> Option<Mark> {
        match self.by_column.get(&column).unwrap_or(&self.read) {
            [true, false] => Some(Mark::Point),
            [false, true] => Some(Mark::Comma),
            [true, true] => None,
            [false, false] => {
                let may_group_with_points = match grid.delimiter {
                    Some(b';') => true,
                    Some(b',') => false,
                    _ => self.others == [false, true],
                };
                let text = measured(text).map_or(text, |parts| parts.0);
                let is_foreign_money = numbers::without_currency(text) != text && !text.contains(['$', '£']);
                (text.contains('.') && !may_group_with_points && !is_foreign_money).then_some(Mark::Point)
            }
        }
    }

    pub fn holds_money(&self, column: Column) -> bool {
        self.money.contains(&column)
    }

    /// Those that the columns of numbers were read with.
    pub fn used(&self) -> Vec<char> {
        let seen = if self.needed && self.read == [false, false] { [true, false] } else { self.read };
        ['.', ','].into_iter().zip(seen).filter(|entry| entry.1).map(|entry| entry.0).collect()
    }
}
