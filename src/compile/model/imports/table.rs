//! `table NAME from`.

use super::{blame, costs};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::limits::TABLE_CELLS;
use crate::base::name::{listed, ticked};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::builder::Builder;
use crate::compile::model::names::twice;
use crate::compile::sheet::{Layout, Records, Sheet};
use crate::compile::syntax::tree::{Cells, File};

impl Builder<'_> {
    pub fn import_table(&mut self, file: &File) -> Option<Cells> {
        let sheet = self.open(file).filter(|_| !self.positions.open)?;
        let mut found = Diagnostics::default();
        let cells = self.table_cells(&sheet, &mut found).map_err(blame(file));
        let complete = found.errors() == 0;
        self.diagnostics.absorb(found);
        self.diagnostics.note(cells).filter(|_| complete)
    }

    fn table_cells(&self, sheet: &Sheet, diagnostics: &mut Diagnostics) -> Fallible<Cells> {
        let names: Vec<&str> = self.positions.iter().collect();
        TABLE_CELLS.check(names.len() * names.len())?;
        let records =
            Records::new(sheet, self.sources, &Layout { keys: 1, required: &names, optional: &[] })?;
        let columns = self.position_columns(&records)?;
        let mut rows: Vec<Option<(Span, Vec<Option<Number>>)>> = vec![None; names.len()];
        for row in records.rows(&columns, |name| names.contains(&name), diagnostics) {
            let Some(name) = diagnostics.note(records.name(row, records.keys.start)) else { continue };
            // A table may cover more positions than this model has.
            let Some(position) = self.positions.get(&name.text) else { continue };
            let cells = costs(&records, row, &columns, diagnostics).unwrap_or_default();
            if let Some((first, _)) = rows[position].replace((name.span, cells)) {
                diagnostics.push(twice(
                    format!("the position {} has two rows", ticked(&name.text)),
                    first,
                    name.span,
                ));
            }
        }
        let missing: Vec<&&str> =
            names.iter().zip(&rows).filter(|entry| entry.1.is_none()).map(|entry| entry.0).collect();
        if !missing.is_empty() && diagnostics.errors() == 0 {
            let error = Diagnostic::new(
                Code::MissingCost,
                format!("`{}` has no row for {}", records.file_name(), listed(missing)),
            );
            return Err(Box::new(
                error
                    .label(records.header().span, "this table")
                    .help("give every position a row, with its name first"),
            ));
        }
        Ok(Cells::Exact(rows.into_iter().flatten().flat_map(|row| row.1).collect()))
    }
}
