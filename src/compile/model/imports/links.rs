//! `links from`.

use std::sync::Arc;

use super::{blame, by_number, costs};
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::compile::model::LinkCost;
use crate::compile::model::builder::Builder;
use crate::compile::model::typing::Context;
use crate::compile::sheet::{Column, Layout, Records, Row};
use crate::compile::syntax::tree::{File, Formula, Name};

impl Builder<'_> {
    pub fn import_links(&mut self, file: &File, formula: &Formula) -> Option<()> {
        let checked = self.check(formula, Context::LinkRow);
        let (sheet, checked) = (self.open(file)?, checked?);
        let titles: Vec<&str> = checked.columns().map(|column| self.row_names[column.0].as_str()).collect();
        let records =
            Records::new(&sheet, self.sources, &Layout { keys: 2, required: &titles, optional: &[] });
        let records = self.diagnostics.note(records.map_err(blame(file)))?;
        let columns = self.formula_columns(&records, &checked);
        let (numbers, columns): (Vec<usize>, Vec<Column>) =
            self.diagnostics.note(columns)?.into_iter().unzip();
        let (diagnostics, is_unit) = (&mut *self.diagnostics, |name: &str| self.units.get(name).is_some());
        let ends = |row: &Row| -> Fallible<[Name; 2]> {
            Ok([records.name(row, records.keys.start)?, records.name(row, records.keys.start + 1)?])
        };
        if ends(records.header()).is_ok_and(|ends| ends.iter().all(|end| is_unit(&end.text))) {
            let error =
                Diagnostic::new(Code::BadSheet, format!("`{}` has no header row", records.file_name()));
            diagnostics.push(
                error
                    .label(records.header().span, "this row names two units")
                    .help("put a row such as `from,to` above the data"),
            );
            return None;
        }
        let mut links = Vec::new();
        for row in records.rows(&columns, is_unit, diagnostics) {
            let Some(ends) = diagnostics.note(ends(row)) else { continue };
            // The diagonal of a full from-to list is often left blank.
            if ends[0].text != ends[1].text || !columns.iter().any(|&column| records.is_empty(row, column)) {
                links.extend(
                    costs(&records, row, &columns, diagnostics)
                        .map(|cells| (ends, row.span, by_number(&numbers, cells))),
                );
            }
        }
        let expression = Arc::new(checked.expression);
        links.into_iter().for_each(|(ends, span, row)| {
            self.add_link(&ends, span, LinkCost::Formula(expression.clone()), Some(row))
        });
        Some(())
    }
}
