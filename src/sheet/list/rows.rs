//! Which rows under a header are data: first by themselves, and then by their sums.

use rustc_hash::FxHashSet;

use super::notes::Notes;
use super::spill::Spills;
use super::table::{Candidate, Table, Verdict};
use super::totals::Totals;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::sheet::grid::{Column, Grid, Row};
use crate::sheet::summary::Skip;
use crate::sheet::values::Values;

/// Also settles the decimal mark in `values`.
pub(super) fn data<'a>(
    table: &Table<'_, 'a>,
    values: &mut Values<'a>,
    skipped: &mut Vec<(usize, Skip)>,
    diagnostics: &mut Diagnostics,
) -> Vec<&'a Row> {
    let (grid, mut candidates) = (values.grid, Vec::new());
    let (mut notes, mut follows_data) = (Notes::new(table, values), false);
    for (index, row) in table.header.body().iter().enumerate() {
        let starts_block = !follows_data || notes.follows_gap(index);
        follows_data = keeps(grid, row, notes.judge(index), skipped, diagnostics);
        candidates.extend(follows_data.then_some(Candidate { row, starts_block }));
    }
    let rows: Vec<&Row> = candidates.iter().map(|candidate| candidate.row).collect();
    values.learn_marks(&rows, &table.numeric().collect::<FxHashSet<Column>>());
    let (spills, mut totals, mut data) =
        (Spills::of(table, grid, &rows), Totals::new(table, values), Vec::new());
    for (index, candidate @ &Candidate { row, .. }) in candidates.iter().enumerate() {
        let verdict = totals.judge(candidate, candidates.get(index + 1));
        if keeps(grid, row, verdict, skipped, diagnostics)
            && spills.admit(table.header, values, row, diagnostics)
        {
            data.push(row);
        }
    }
    data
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
