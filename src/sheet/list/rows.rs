//! Which rows under a header are data: first by themselves, and then by their sums.

use rustc_hash::FxHashSet;

use super::notes::Notes;
use super::request::{Need, Want};
use super::spare::as_example;
use super::spill::Spills;
use super::table::{Candidate, Table, Verdict};
use super::totals::Totals;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::sheet::grid::{Column, Grid, Row};
use crate::sheet::summary::Skip;
use crate::sheet::values::Values;

/// How far down a template shows how it is filled in.
const EXAMPLE_ROWS: usize = 3;

/// Also settles the decimal mark and the units in `values`.
pub(super) fn data<'a>(
    table: &Table<'_, 'a>,
    values: &mut Values<'a>,
    skipped: &mut Vec<(usize, Skip)>,
    diagnostics: &mut Diagnostics,
) -> Vec<&'a Row> {
    let (grid, mut candidates) = (values.grid, Vec::new());
    let (mut notes, mut follows_data) = (Notes::new(table, values), false);
    for (index, row) in table.header.body().iter().enumerate() {
        if let Some(aside) = row.aside {
            follows_data &= is_left_out(aside);
            continue;
        }
        let starts_block = !follows_data || notes.follows_gap(index);
        follows_data = keeps(grid, row, notes.judge(index), skipped, diagnostics);
        candidates.extend(follows_data.then_some(Candidate { row, starts_block }));
    }
    let rows: Vec<&Row> = candidates.iter().map(|candidate| candidate.row).collect();
    values.learn_marks(&rows, &table.numeric().collect::<FxHashSet<Column>>());
    let mut left_out = table.header.body().iter().filter(|row| row.aside.is_some_and(is_left_out)).peekable();
    let (spills, mut totals, mut data) =
        (Spills::of(table, grid, &rows), Totals::new(table, values), Vec::new());
    for (index, candidate @ &Candidate { row, .. }) in candidates.iter().enumerate() {
        while let Some(row) = left_out.next_if(|left_out| left_out.number < row.number) {
            totals.pass(row);
        }
        let verdict = match totals.judge(candidate, candidates.get(index + 1)) {
            Verdict::Data if data.len() < EXAMPLE_ROWS => as_example(table, values, row),
            verdict => verdict,
        };
        if keeps(grid, row, verdict, skipped, diagnostics)
            && spills.admit(table.header, values, row, diagnostics)
        {
            data.push(row);
        }
    }
    let (of_positions, others): (Vec<_>, Vec<_>) =
        table.read.iter().partition(|entry| entry.1.need == Need::Position);
    values.learn_unit(&data, &Vec::from_iter(of_positions.into_iter().map(|entry: &(Column, Want)| entry.0)));
    others.into_iter().for_each(|entry| values.learn_unit(&data, &[entry.0]));
    data
}

/// Whether a row that is set aside is data in all else, so that a total may take it in.
fn is_left_out(aside: Skip) -> bool {
    matches!(aside, Skip::Filtered | Skip::Struck)
}

/// Records the verdict, and returns whether the row is still taken for data.
fn keeps(
    grid: &Grid,
    row: &Row,
    verdict: Verdict,
    skipped: &mut Vec<(usize, Skip)>,
    diagnostics: &mut Diagnostics,
) -> bool {
    let is_data = verdict.is_data();
    let (code, what, label) = match verdict {
        Verdict::Data => return true,
        Verdict::Skip(skip) => {
            skipped.push((row.number, skip));
            return false;
        }
        Verdict::ProbablyData(what) => (Code::DoubtfulSheet, what, "read as data"),
        Verdict::ProbablyNote(what) => {
            skipped.push((row.number, Skip::Note));
            (Code::DoubtfulSheet, what, "skipped")
        }
        Verdict::Refused(what) => (Code::AmbiguousCell, what, "data, or not?"),
    };
    diagnostics.push(
        Diagnostic::new(code, format!("row {} of `{}` {what}", row.number, grid.name))
            .label(grid.row_span(row), label)
            .help("remove the row if it is not data; if it is, rename it or use its name in the model"),
    );
    is_data
}
