//! `positions from`.

use super::{any_case, blame, literal};
use crate::base::number::Number;
use crate::compile::model::Position;
use crate::compile::model::builder::Builder;
use crate::compile::model::positions::AXES;
use crate::compile::sheet::{Column, Layout, Records};
use crate::compile::syntax::tree::{File, Literal};

impl Builder<'_> {
    pub fn import_positions(&mut self, file: &File) -> Option<Vec<Position>> {
        let sheet = self.open(file)?;
        let own = ["x", "y", "z", "capacity"];
        let attributes: Vec<&str> =
            self.attribute_names.iter().map(String::as_str).filter(|name| !own.contains(name)).collect();
        let titles = [&own[..], &attributes].concat();
        let diagnostics = &mut *self.diagnostics;
        let records = diagnostics.note(
            Records::new(&sheet, self.sources, &Layout { keys: 1, required: &[], optional: &titles })
                .map_err(blame(file)),
        )?;
        let columns: Vec<Option<Column>> =
            diagnostics.note(titles.iter().map(|title| any_case(&records, title)).collect())?;
        if let Some(axis) =
            (0..2).find(|&axis| columns[axis].is_none() && columns[..3].iter().any(Option::is_some))
        {
            diagnostics.push(records.missing_columns(&[AXES[axis]]));
            return None;
        }
        let read: Vec<Column> = columns.iter().flatten().copied().collect();
        let (errors, mut positions) = (diagnostics.errors(), Vec::new());
        let rows = records.rows(&read, |name| self.known.contains(name), diagnostics);
        self.positions.open |= diagnostics.errors() > errors;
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
                    empty
                        .into_iter()
                        .for_each(|&column| diagnostics.push(*records.empty(row, column, "a coordinate")));
                    None
                }
            };
            let values = attributes
                .iter()
                .zip(&cells[own.len()..])
                .filter_map(|(name, cell)| Some((name.to_string(), cell.clone()?.value)));
            let attributes = values.collect();
            positions.push(Position {
                name,
                at,
                capacity: cells[3].take(),
                attributes,
                in_doubt: diagnostics.errors() > errors,
            });
        }
        for position in &mut positions {
            position.capacity =
                position.capacity.take().and_then(|capacity| self.amount("capacity", &capacity));
        }
        Some(positions)
    }
}
