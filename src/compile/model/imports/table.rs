//! `table NAME from` and `lookup NAME from`.

use super::{Importer, Selection, noted};
use crate::base::budget;
use crate::base::limits::TABLE_CELLS;
use crate::base::number::Number;
use crate::compile::model::names::Names;
use crate::compile::model::tables::distinct_keys;
use crate::compile::model::{Context, Datum, Lookup};
use crate::compile::syntax::tree::Name;
use crate::problem::Cells;
use crate::sheet::matrix::{AnyKeys, Keyed, Labels, Square};

impl Importer<'_> {
    pub fn table(&mut self, selection: &Selection, positions: &Names, cx: &mut Context) -> Option<Cells> {
        let (names, errors): (Vec<&str>, _) = (positions.iter().collect(), cx.diagnostics.errors());
        let grid = self.matrix(selection, &Labels::new(&names), cx).filter(|_| !positions.open)?;
        let square = TABLE_CELLS.check(names.len() * names.len()).and_then(|()| {
            budget::hold(names.len() * names.len() * size_of::<Option<Number>>());
            Square::read(&grid, &names, cx.diagnostics)
        });
        let Square { cells, summary } = noted(square, selection.file, cx.diagnostics)?;
        self.add_summary("table", selection.file, summary);
        (cx.diagnostics.errors() == errors).then_some(Cells::Exact(cells))
    }

    pub fn lookup(&mut self, name: Name, selection: &Selection, cx: &mut Context) -> Option<Lookup> {
        let errors = cx.diagnostics.errors();
        let grid = self.matrix(selection, &AnyKeys(&self.survey.known), cx)?;
        let Keyed { rows, columns, cells, summary } =
            noted(Keyed::read(&grid, cx.diagnostics), selection.file, cx.diagnostics)?;
        self.add_summary("lookup", selection.file, summary);
        let rows = distinct_keys(&rows, cx.diagnostics);
        let columns = columns.and_then(|columns| distinct_keys(&columns, cx.diagnostics));
        budget::hold(size_of_val(&cells[..]));
        let cells = cells.into_iter().map(|cell| cell.map(Datum::cost)).collect();
        let lookup = Lookup { name, rows: rows?, columns, cells };
        (cx.diagnostics.errors() == errors).then_some(lookup)
    }
}
