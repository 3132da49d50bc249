//! `positions from`.

use super::{Found, Importer, any_case, attribute_columns, attributes, blame, literal};
use crate::base::number::Number;
use crate::compile::model::formula::AXES;
use crate::compile::model::{Context, Position};
use crate::compile::sheet::{Column, Layout, Records};
use crate::compile::syntax::tree::{File, Literal};

impl Importer<'_> {
    pub fn positions(&mut self, file: &File, cx: &mut Context) -> Found<Position> {
        self.position_rows(file, cx).unwrap_or_default()
    }

    fn position_rows(&self, file: &File, cx: &mut Context) -> Option<Found<Position>> {
        let sheet = self.open(file, cx)?;
        let own = ["x", "y", "z", "capacity"];
        let wanted = || self.survey.position_attributes.iter().filter(|wanted| !own.contains(&&*wanted.name));
        let titles: Vec<&str> = own.into_iter().chain(wanted().map(|wanted| &*wanted.name)).collect();
        let diagnostics = &mut *cx.diagnostics;
        let records = diagnostics.note(
            Records::new(&sheet, cx.sources, &Layout { keys: 1, required: &[], optional: &titles })
                .map_err(blame(file)),
        )?;
        let columns: Vec<Option<Column>> =
            diagnostics.note(own.iter().map(|title| any_case(&records, title)).collect())?;
        let others = diagnostics.note(attribute_columns(&records, wanted()))?;
        if let Some(axis) =
            (0..2).find(|&axis| columns[axis].is_none() && columns[..3].iter().any(Option::is_some))
        {
            diagnostics.push(records.missing_columns(&[AXES[axis]]));
            return None;
        }
        let read: Vec<Column> =
            columns.iter().flatten().copied().chain(others.iter().map(|other| other.1)).collect();
        let (errors, mut positions) = (diagnostics.errors(), Vec::new());
        let rows = records.rows(&read, |name| self.survey.known.contains(name), diagnostics);
        let whole = diagnostics.errors() == errors;
        for row in rows.into_iter().take(crate::base::limits::POSITIONS.most + 1) {
            let Some(name) = diagnostics.note(records.name(row, records.keys.start)) else { continue };
            let errors = diagnostics.errors();
            let mut cells: Vec<Option<Literal>> = columns
                .iter()
                .map(|&column| diagnostics.note(literal(&records, row, column)).flatten())
                .collect();
            let at = match &cells[..3] {
                [Some(x), Some(y), z] => Some([
                    x.value.clone(),
                    y.value.clone(),
                    z.as_ref().map_or(Number::ZERO, |z| z.value.clone()),
                ]),
                [None, None, None] => None,
                _ => {
                    let empty = columns[..2].iter().flatten().find(|&&column| records.is_empty(row, column));
                    if let Some(&column) = empty {
                        diagnostics.push(*records.empty(row, column, "a coordinate"));
                    }
                    None
                }
            };
            let attributes = attributes(&records, row, &others, diagnostics);
            positions.push(Position {
                name,
                at,
                capacity: cells[3].take(),
                attributes,
                in_doubt: diagnostics.errors() > errors,
            });
        }
        Some(Found { rows: positions, whole })
    }
}
