//! `table NAME from` and `lookup NAME from`.

use super::{Importer, blame, costs, position_columns};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::limits::TABLE_CELLS;
use crate::base::name::{listed, ticked};
use crate::base::number::Number;
use crate::base::source::{Sources, Span};
use crate::compile::model::names::{Names, twice};
use crate::compile::model::tables::distinct_keys;
use crate::compile::model::{Context, Datum, Lookup};
use crate::compile::sheet::{Layout, Records, Sheet};
use crate::compile::syntax::tree::{File, Name};
use crate::problem::Cells;

impl Importer<'_> {
    pub fn table(&mut self, file: &File, positions: &Names, cx: &mut Context) -> Option<Cells> {
        let sheet = self.open(file, cx).filter(|_| !positions.open)?;
        let mut found = Diagnostics::default();
        let cells = table_cells(&sheet, positions, cx.sources, &mut found).map_err(blame(file));
        let complete = found.errors() == 0;
        cx.diagnostics.absorb(found);
        cx.diagnostics.note(cells).filter(|_| complete)
    }

    pub fn lookup(&mut self, name: Name, file: &File, cx: &mut Context) -> Option<Lookup> {
        let sheet = self.open(file, cx)?;
        let records = Records::new(&sheet, cx.sources, &Layout { keys: 1, required: &[], optional: &[] });
        let records = cx.diagnostics.note(records.map_err(blame(file)))?;
        let heads: Vec<Name> =
            (records.keys.end..).map_while(|column| records.name(records.header(), column).ok()).collect();
        let columns: Vec<usize> = (records.keys.end..).take(heads.len()).collect();
        let (mut keys, mut cells) = (Vec::new(), Vec::new());
        for row in records.rows(&columns, |_| true, cx.diagnostics) {
            keys.push(cx.diagnostics.note(records.name(row, records.keys.start))?);
            for &column in &columns {
                let cost = (!records.is_empty(row, column)).then(|| records.cost(row, column)).transpose();
                cells.push(cx.diagnostics.note(cost)?.map(Datum::cost));
            }
        }
        let (rows, columns) = (distinct_keys(&keys, cx.diagnostics)?, distinct_keys(&heads, cx.diagnostics)?);
        for cell in 0..cells.len() {
            let mirror = rows
                .get_index_of(&columns[cell % columns.len()])
                .zip(columns.get_index_of(&rows[cell / columns.len()]));
            if let (None, Some((row, column))) = (&cells[cell], mirror) {
                cells[cell] = cells[row * columns.len() + column].clone();
            }
        }
        Some(Lookup { name, rows, columns: Some(columns).filter(|columns| columns.len() > 1), cells })
    }
}

fn table_cells(
    sheet: &Sheet,
    positions: &Names,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
) -> Fallible<Cells> {
    let names: Vec<&str> = positions.iter().collect();
    TABLE_CELLS.check(names.len() * names.len())?;
    let records = Records::new(sheet, sources, &Layout { keys: 1, required: &names, optional: &[] })?;
    let columns = position_columns(&records, positions)?;
    let mut rows: Vec<Option<(Span, Vec<Option<Number>>)>> = vec![None; names.len()];
    for row in records.rows(&columns, |name| names.contains(&name), diagnostics) {
        let Some(name) = diagnostics.note(records.name(row, records.keys.start)) else { continue };
        // A table may cover more positions than this model has.
        let Some(position) = positions.get(&name.text) else { continue };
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
