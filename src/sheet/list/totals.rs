//! Rows that sum others, whatever their label.

use super::request::{Holds, Keys};
use super::sums::{Agreement, Sums, TELLING_SUM};
use super::table::{Candidate, Table, Verdict};
use crate::base::name::ticked;
use crate::sheet::grid::{Column, Row};
use crate::sheet::summary::Skip;
use crate::sheet::values::{Values, is_number};
use crate::sheet::words::{ALL, STATISTIC, TOTAL, is_marked_as_note};

/// How many columns that are not read as numbers are summed too, as evidence.
const OTHER_COLUMNS: usize = 16;

const TOTAL_ROW: Verdict = Verdict::Skip(Skip::Total);

pub(super) struct Totals<'s, 'a> {
    table: &'s Table<'s, 'a>,
    values: &'s Values<'a>,
    /// The `read` that are read as numbers, and then others.
    columns: Vec<Column>,
    read: usize,
    sums: Sums,
    /// What else a total may add up: also the rows that are left out, as `SUM` does; or only those that a filter
    /// shows, as `SUBTOTAL` does.
    with_left_out: Sums,
    shown: Sums,
}

/// A row under test.
struct Suspect<'r> {
    row: &'r Row,
    numbers: Vec<Option<f64>>,
    next: Option<&'r Candidate<'r>>,
}

impl Suspect<'_> {
    fn ends_block(&self) -> bool {
        self.next.is_none_or(|next| next.starts_block)
    }
}

impl<'s, 'a> Totals<'s, 'a> {
    pub fn new(table: &'s Table<'s, 'a>, values: &'s Values<'a>) -> Self {
        let mut columns: Vec<Column> = table.numeric().collect();
        columns.sort_unstable();
        columns.dedup();
        let is_other =
            |column: &Column| columns.binary_search(column).is_err() && !table.keys.contains(column);
        let others: Vec<Column> =
            table.header.titles.keys().copied().filter(is_other).take(OTHER_COLUMNS).collect();
        let read = columns.len();
        // A link is told from a total by its names.
        if table.request.keys == Keys::Own {
            columns.extend(others);
        }
        let [sums, with_left_out, shown] = [(); 3].map(|()| Sums::new(columns.len(), read));
        Self { table, values, sums, with_left_out, shown, columns, read }
    }

    /// Takes note of a row that is struck out, or that `where` leaves out.
    pub fn pass(&mut self, row: &Row) {
        if !self.table.names(self.values, row).iter().any(|name| TOTAL.occur_in(name)) {
            self.with_left_out.add(&self.numbers(row));
        }
    }

    fn start_group(&mut self) {
        [&mut self.sums, &mut self.with_left_out, &mut self.shown].into_iter().for_each(Sums::start_group);
    }

    fn all_sums(&self) -> impl Iterator<Item = &Sums> {
        let others =
            [&self.with_left_out, &self.shown].into_iter().filter(|sums| sums.rows() != self.sums.rows());
        [&self.sums].into_iter().chain(others)
    }

    fn is_summary_of_all(&self, suspect: &Suspect) -> bool {
        self.all_sums().any(|sums| sums.are_summarised_by(&suspect.numbers))
    }

    /// Rows must come in order.
    pub fn judge(
        &mut self,
        &Candidate { row, starts_block }: &Candidate,
        next: Option<&Candidate>,
    ) -> Verdict {
        if starts_block {
            self.start_group();
        }
        let suspect = Suspect { row, numbers: self.numbers(row), next };
        let verdict = match self.table.names(self.values, row)[..] {
            [] => self.unnamed(&suspect),
            ref names if names.iter().all(|name| self.table.is_named(name)) => Verdict::Data,
            [name] if self.table.request.keys == Keys::Own => self.by_name(&suspect, name),
            ref names => self.among_links(&suspect, names),
        };
        if verdict.is_data() {
            self.sums.add(&suspect.numbers);
            self.with_left_out.add(&suspect.numbers);
            if !self.values.grid.hidden_rows.contains(row.number - 1) {
                self.shown.add(&suspect.numbers);
            }
        } else {
            self.start_group();
        }
        verdict
    }

    fn numbers(&self, row: &Row) -> Vec<Option<f64>> {
        self.columns.iter().map(|&column| self.values.roughly(row, column)).collect()
    }

    /// `None` too if a number such as `1,234` cannot be tested.
    fn agreement(&self, Suspect { row, numbers, .. }: &Suspect) -> Option<Agreement> {
        let unread = self.columns[..self.read].iter().zip(numbers).filter(|(_, number)| number.is_none());
        let is_unclear =
            unread.filter_map(|(&column, _)| row.cell(column)).any(|cell| is_number(self.values.grid, cell));
        self.all_sums().filter_map(|sums| sums.agreement(numbers)).max().filter(|_| !is_unclear)
    }

    fn has_numbers(&self, suspect: &Suspect) -> bool {
        suspect.numbers[..self.read].iter().any(Option::is_some)
    }

    /// Whether it has a text that a formula reads, as no total does.
    fn has_text(&self, row: &Row) -> bool {
        let grid = self.values.grid;
        let is_text = |cell| !is_number(grid, cell) && !is_marked_as_note(grid.text(cell));
        self.table.cells(self.values, row).any(|(cell, holds)| holds == Holds::Anything && is_text(cell))
    }

    fn has_coordinates(&self, row: &Row) -> bool {
        self.table.cells(self.values, row).any(|(_, holds)| holds == Holds::Coordinate)
    }

    /// Whatever is not skipped here is refused for its empty name.
    fn unnamed(&self, suspect: &Suspect) -> Verdict {
        let (grid, row, keys) = (self.values.grid, suspect.row, self.table.request.keys);
        let agreement = self.agreement(suspect);
        let is_labelled = row.seen().any(|cell| TOTAL.occur_in(grid.text(cell)));
        if is_labelled && (keys != Keys::Own || agreement.is_some() || self.is_summary_of_all(suspect)) {
            return TOTAL_ROW;
        }
        // The part of a routing has a name, though not where its stops are.
        let is_part = keys == Keys::Stops && row.seen().any(|cell| !is_number(grid, cell));
        match agreement.filter(|_| !self.has_text(row)) {
            Some(_) if !self.has_numbers(suspect) => Verdict::Skip(Skip::Note),
            Some(sums) if !is_part || sums.columns > 0 => TOTAL_ROW,
            _ => Verdict::Data,
        }
    }

    /// Whatever is not skipped here is refused as an unknown unit.
    fn among_links(&self, suspect: &Suspect, names: &[&str]) -> Verdict {
        let unknown = || names.iter().filter(|name| !self.table.is_named(name));
        let is_labelled = unknown().any(|name| TOTAL.occur_in(name) || ALL.occur_in(name));
        let is_only_total = unknown().all(|name| TOTAL.spell(name));
        let is_total = match (self.table.request.keys, names, self.agreement(suspect)) {
            (Keys::Ends, [_], sums) => is_labelled || sums.is_some_and(|sums| sums.columns > 0),
            (Keys::Stops, [_], _) => is_only_total,
            (_, _, sums) => sums.is_some() && (is_only_total || is_labelled && self.has_numbers(suspect)),
        };
        if is_total { TOTAL_ROW } else { Verdict::Data }
    }

    fn by_name(&self, suspect: &Suspect, name: &str) -> Verdict {
        let agreement = self.agreement(suspect);
        let is_summary = || agreement.is_some() || self.is_summary_of_all(suspect);
        let not_the_sum =
            || Verdict::Refused(format!("is called {}, but is not the sum of the rows above", ticked(name)));
        if TOTAL.spell(name) {
            let mut cells = self.table.cells(self.values, suspect.row).peekable();
            let is_calculated = cells.peek().is_some() && cells.all(|(cell, _)| cell.is_formula);
            return if is_summary() || is_calculated { TOTAL_ROW } else { not_the_sum() };
        }
        let is_at_edge = suspect.ends_block() || self.sums.is_at_start();
        if is_at_edge && self.sums.rows() > 1 && STATISTIC.spell(name) && !self.table.request.knows(name) {
            return Verdict::Refused(format!(
                "is called {}, and may only describe the rows above",
                ticked(name)
            ));
        }
        let (sums, says_total) = (agreement.unwrap_or_default(), TOTAL.occur_in(name) || ALL.spell(name));
        if !says_total && sums.columns == 0 {
            return Verdict::Data;
        }
        if says_total && sums.columns > 0 {
            return TOTAL_ROW;
        }
        // On a grid, the coordinates of one position are often the sums of others'.
        let is_placed = self.has_coordinates(suspect.row) && sums.columns < 3;
        // The subtotal of a group with one row.
        let is_only_part =
            sums.rows > 0 && suspect.numbers.iter().flatten().any(|&number| number >= TELLING_SUM);
        if is_placed || self.table.request.knows(name) {
            Verdict::Data
        } else if !says_total {
            if ALL.occur_in(name) { TOTAL_ROW } else { unlabelled(suspect, name, sums) }
        } else if self.has_numbers(suspect) && (is_only_part || self.is_summary_of_all(suspect)) {
            TOTAL_ROW
        } else if self.has_text(suspect.row) || !self.is_large(suspect) {
            Verdict::Data
        } else if !self.has_numbers(suspect) {
            let is_described =
                suspect.row.seen().filter(|cell| !is_number(self.values.grid, cell)).count() > 1;
            if suspect.ends_block() && !is_described { not_the_sum() } else { Verdict::Data }
        } else if is_at_edge || agreement.is_some() {
            not_the_sum()
        } else {
            Verdict::ProbablyData(format!(
                "is called {}, and may be a total that is out of date",
                ticked(name)
            ))
        }
    }

    /// Whether the row is as a total would be that is out of date, or that stands above its parts: no smaller than
    /// those next to it.
    fn is_large(&self, suspect: &Suspect) -> bool {
        let below = suspect.next.filter(|_| self.sums.is_at_start()).map(|next| self.numbers(next.row));
        let floor = |index: usize| {
            below.as_ref().map_or(self.sums.largest(index), |below| below[index].unwrap_or(0.0))
        };
        (0..self.read).all(|index| suspect.numbers[index].is_none_or(|number| number >= floor(index)))
    }
}

/// For a row that only its numbers show to be a total. The more of them agree, the less likely it is chance.
fn unlabelled(suspect: &Suspect, name: &str, Agreement { columns, rows, is_telling }: Agreement) -> Verdict {
    let ends_block = suspect.ends_block();
    let (is_long, is_sum) =
        (rows > 2, format!("is called {}, but is the sum of the rows above", ticked(name)));
    if columns > 1 && (is_long || is_telling) || is_long && is_telling && ends_block {
        Verdict::Refused(is_sum)
    } else if is_telling || is_long && ends_block {
        Verdict::ProbablyData(is_sum)
    } else {
        Verdict::Data
    }
}
