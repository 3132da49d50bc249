//! `units from`.

use std::sync::Arc;

use super::{
    Found, Importer, Wanted, any_case, attribute_columns, attributes, blame, costs, formula_columns, literal,
    position_columns, record,
};
use crate::base::diagnostic::{Diagnostics, Fallible};
use crate::compile::model::names::Names;
use crate::compile::model::{Context, Cover, Description, Part, Price, Unit};
use crate::compile::sheet::{Column, Layout, Records};
use crate::compile::syntax::tree::{File, Formula, Name};

/// What a statement reads of its file, besides the attributes that rules read.
pub(in crate::compile::model) struct UnitColumns<'a> {
    /// By its formulas, as `row.NAME`.
    pub read: Vec<Wanted>,
    /// If the statement has no cost, the positions that each need a column of costs.
    pub positions: Option<&'a Names>,
    /// Whether a column of sizes counts. It does not if the statement gives a `size`.
    pub size: bool,
    /// The attributes that the statement gives itself.
    pub given: &'a [(Name, Formula)],
}

impl Importer<'_> {
    /// Each unit has `description`, or a copy with its own costs. One whose row has a fault is in doubt.
    pub fn units(
        &mut self,
        file: &File,
        columns: &UnitColumns,
        description: &Arc<Description>,
        cx: &mut Context,
    ) -> Found<Unit> {
        let Some(sheet) =
            self.open(file, cx).filter(|_| columns.positions.is_none_or(|positions| !positions.open))
        else {
            return Found::default();
        };
        let positions = columns.positions.into_iter().flat_map(Names::iter);
        let required: Vec<&str> = positions.chain(columns.read.iter().map(|wanted| &*wanted.name)).collect();
        let optional: &[&str] = if columns.positions.is_some() { &[] } else { &["size"] };
        let errors = cx.diagnostics.errors();
        let rows = Records::new(&sheet, cx.sources, &Layout { keys: 1, required: &required, optional })
            .and_then(|records| self.unit_rows(&records, columns, description, cx.diagnostics));
        let rows = cx.diagnostics.note(rows.map_err(blame(file))).unwrap_or_default();
        Found { rows, whole: cx.diagnostics.errors() == errors }
    }

    fn unit_rows(
        &self,
        records: &Records,
        wanted: &UnitColumns,
        description: &Arc<Description>,
        diagnostics: &mut Diagnostics,
    ) -> Fallible<Vec<Unit>> {
        let by_position =
            wanted.positions.map(|names| position_columns(records, names)).transpose()?.unwrap_or_default();
        let cells = formula_columns(records, &wanted.read)?;
        let size = if wanted.size {
            any_case(records, "size")?.filter(|size| !by_position.contains(size))
        } else {
            None
        };
        let is_open = |attribute: &&Wanted| wanted.given.iter().all(|given| *given.0.text != *attribute.name);
        let others = attribute_columns(records, self.survey.unit_attributes.iter().filter(is_open))?;
        let read: Vec<Column> =
            by_position.iter().copied().chain(cells.iter().map(|cell| cell.1)).chain(size).collect();
        let mut units = Vec::new();
        for row in records.rows(&read, |name| self.survey.known.contains(name), diagnostics) {
            let Some(name) = diagnostics.note(records.name(row, records.keys.start)) else { continue };
            let (errors, mut description) = (diagnostics.errors(), description.clone());
            if let Some(costs) =
                costs(records, row, &by_position, diagnostics).filter(|costs| !costs.is_empty())
            {
                let part = |(position, cost)| Part {
                    positions: Cover::One(position),
                    cost: Price::Fixed(cost),
                    span: row.span_at(by_position[position]),
                };
                Arc::make_mut(&mut description).costs = costs.into_iter().enumerate().map(part).collect();
            }
            units.push(Unit {
                name,
                span: row.span,
                description,
                size: diagnostics.note(literal(records, row, size)).flatten(),
                row: record(records, row, &cells, diagnostics).unwrap_or_default(),
                attributes: attributes(records, row, &others, diagnostics),
                in_doubt: diagnostics.errors() > errors,
            });
        }
        Ok(units)
    }
}
