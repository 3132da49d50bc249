//! `units from`.

use std::sync::Arc;

use super::{any_case, blame, by_number, costs, literal};
use crate::base::diagnostic::{Diagnostics, Fallible};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::builder::Builder;
use crate::compile::model::typing::{Checked, Context};
use crate::compile::model::{Cover, Part, Price, Unit};
use crate::compile::sheet::{Column, Layout, Records, Row, Sheet};
use crate::compile::syntax::tree::{File, Formula};

impl Builder<'_> {
    pub fn import_units(&mut self, file: &File, formula: Option<&Formula>) -> Option<Vec<Unit>> {
        let checked = formula.map(|formula| self.check(formula, Context::UnitRow));
        let (sheet, mut found) = (self.open(file)?, Diagnostics::default());
        let read = match checked {
            Some(checked) => self.units_by_formula(&sheet, checked?, formula?.last()?.1, &mut found),
            None if self.positions.open => return None,
            None => self.units_by_position(&sheet, &mut found),
        };
        self.units.open |= found.errors() > 0;
        self.diagnostics.absorb(found);
        let mut units = self.diagnostics.note(read.map_err(blame(file)))?;
        for unit in &mut units {
            unit.size = unit.size.take().and_then(|size| self.amount("size", &size));
            self.known.insert(unit.name.text.clone());
        }
        Some(units)
    }

    fn units_by_position(&self, sheet: &Sheet, diagnostics: &mut Diagnostics) -> Fallible<Vec<Unit>> {
        let names: Vec<&str> = self.positions.iter().collect();
        let records =
            Records::new(sheet, self.sources, &Layout { keys: 1, required: &names, optional: &[] })?;
        let columns = self.position_columns(&records)?;
        let size = any_case(&records, "size")?.filter(|size| !columns.contains(size));
        Ok(self.unit_rows(&records, size, &columns, diagnostics, |unit, row, cells| {
            let part = |(position, cost)| Part {
                positions: Cover::One(position),
                cost: Price::Fixed(cost),
                span: row.span_at(columns[position]),
            };
            unit.costs = cells.into_iter().enumerate().map(part).collect();
        }))
    }

    fn units_by_formula(
        &self,
        sheet: &Sheet,
        checked: Checked,
        span: Span,
        diagnostics: &mut Diagnostics,
    ) -> Fallible<Vec<Unit>> {
        let titles: Vec<&str> = checked.columns().map(|column| self.row_names[column.0].as_str()).collect();
        let records =
            Records::new(sheet, self.sources, &Layout { keys: 1, required: &titles, optional: &["size"] })?;
        let (numbers, columns): (Vec<usize>, Vec<Column>) =
            self.formula_columns(&records, &checked)?.into_iter().unzip();
        let expression = Arc::new(checked.expression);
        Ok(self.unit_rows(&records, any_case(&records, "size")?, &columns, diagnostics, |unit, _, cells| {
            unit.costs =
                vec![Part { positions: Cover::Rest, cost: Price::Formula(expression.clone()), span }];
            unit.row = by_number(&numbers, cells);
        }))
    }

    /// A unit for each row. `price` gets those whose `columns` all hold costs.
    fn unit_rows(
        &self,
        records: &Records,
        size: Option<Column>,
        columns: &[Column],
        diagnostics: &mut Diagnostics,
        price: impl Fn(&mut Unit, &Row, Vec<Option<Number>>),
    ) -> Vec<Unit> {
        let read: Vec<Column> = columns.iter().copied().chain(size).collect();
        let mut units = Vec::new();
        for row in records.rows(&read, |name| self.known.contains(name), diagnostics) {
            let Some(name) = diagnostics.note(records.name(row, records.keys.start)) else { continue };
            let size = diagnostics.note(literal(records, row, size)).flatten();
            let mut unit = Unit { name, span: row.span, size, costs: Vec::new(), row: Vec::new() };
            costs(records, row, columns, diagnostics)
                .into_iter()
                .for_each(|cells| price(&mut unit, row, cells));
            units.push(unit);
        }
        units
    }
}
