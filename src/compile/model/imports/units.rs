//! `units from`.

use std::sync::Arc;

use super::cells::{attributes, literal, paired, read_all, record};
use super::{Found, Importer, Selection, Wanted};
use crate::base::diagnostic::Code;
use crate::base::limits::UNITS;
use crate::compile::model::names::Names;
use crate::compile::model::{Context, Cover, Datum, Description, Fittings, Part, Price, Unit};
use crate::sheet::{Column, Holds, Keys, List, Need, Request, Summary, Want};

/// What a statement reads of its file, besides the attributes that rules read.
pub(in crate::compile::model) struct UnitColumns<'a> {
    /// By its formulas, as `row.NAME`.
    pub read: Vec<Wanted>,
    /// If the statement has no cost, the positions that each need a column of costs.
    pub positions: Option<&'a Names>,
    /// Whether a column of sizes counts. It does not if the statement gives a `size`.
    pub size: bool,
    /// The attributes that the statement gives itself.
    pub given: Vec<&'a str>,
}

/// It colours the plan, so it is kept even if no rule reads it. Then nothing in it is a fault.
const TYPE: &str = "type";

const NO_COSTS: &str = "with no cost after it, `units from` reads a cost for each position; if the units cost the same \
                        anywhere, end the statement with `: 0`";

const SIZE: Want = Want::new("size", Holds::Amount, Need::BuiltIn);

impl Importer<'_> {
    /// Each unit has `description`, or a copy with its own costs. One whose row has a fault is in doubt.
    pub fn units(
        &mut self,
        selection: &Selection,
        columns: &UnitColumns,
        description: &Arc<Description>,
        cx: &mut Context,
    ) -> Found<Unit> {
        let errors = cx.diagnostics.errors();
        let Some((rows, summary)) = self.unit_rows(selection, columns, description, cx) else {
            return Found::default();
        };
        self.add_summary("units", selection.file, summary);
        Found { rows, whole: cx.diagnostics.errors() == errors }
    }

    fn unit_rows(
        &self,
        selection: &Selection,
        wanted: &UnitColumns,
        description: &Arc<Description>,
        cx: &mut Context,
    ) -> Option<(Vec<Unit>, Summary)> {
        let survey = &self.survey;
        let is_open = |attribute: &&Wanted| !wanted.given.contains(&&*attribute.name);
        let others = || survey.unit_attributes.iter().filter(is_open);
        let positions = wanted.positions.into_iter().flat_map(Names::iter);
        let mut wants: Vec<Want> =
            positions.map(|title| Want::new(title, Holds::Amount, Need::Position)).collect();
        let first_read = wants.len();
        wants.extend(wanted.read.iter().map(Wanted::required));
        let first_other = wants.len();
        wants.extend(others().map(Wanted::optional).chain(wanted.size.then_some(SIZE)));
        let request = Request {
            keys: Keys::Own,
            wanted: wants,
            said: selection.wants(),
            is_named: &|name| survey.units.names.contains(name),
            is_referred_to: &|name| {
                self.referred_units.get_or_init(|| self.names_in(&survey.units.files)).contains(name)
            },
        };
        if wanted.positions.is_some_and(|positions| positions.open) {
            self.try_to_open(selection.file, cx);
            return None;
        }
        let earlier = cx.diagnostics.kept().len();
        let found = self.list(selection, &request, cx, |list, diagnostics| {
            let is_type_read = survey.unit_attributes.iter().any(|attribute| &*attribute.name == TYPE);
            let type_column = list.spare_column(TYPE).filter(|_| !is_type_read);
            let List { values, keys, columns, rows, .. } = list;
            let by_position: Vec<(usize, Column)> =
                columns[..first_read].iter().flatten().copied().enumerate().collect();
            let (cells, others) =
                (paired(&wanted.read, &columns[first_read..]), paired(others(), &columns[first_other..]));
            let size = columns.last().copied().flatten().filter(|_| wanted.size);
            let mut units = Vec::new();
            for row in rows.iter().take(UNITS.most + 1) {
                let Some(name) = diagnostics.note(values.name(row, keys[0])) else { continue };
                let (errors, mut description) = (diagnostics.errors(), description.clone());
                let part = |&position: &usize, column| {
                    let cost = Price::Fixed(values.cost(row, column)?);
                    Ok(Part { positions: Cover::One(position), cost, span: values.span(row, column) })
                };
                if let Some(costs) =
                    read_all(values, row, &by_position, diagnostics, part).filter(|costs| !costs.is_empty())
                {
                    Arc::make_mut(&mut description).costs = costs;
                }
                let kind = type_column.filter(|&column| !values.is_blank(row, column));
                let kind = kind.and_then(|column| values.name(row, column).ok());
                let kind = kind.map(|kind| (TYPE.into(), Datum::text(kind.text, kind.span)));
                units.push(
                    Unit {
                        name,
                        span: values.grid.row_span(row),
                        description,
                        size: diagnostics.note(literal(values, row, size)).flatten(),
                        row: record(values, row, &cells, diagnostics).unwrap_or_default(),
                        attributes: attributes(values, row, &others, diagnostics)
                            .iter()
                            .cloned()
                            .chain(kind)
                            .collect(),
                        fittings: Fittings::default(),
                        in_doubt: diagnostics.errors() > errors,
                    }
                    .held(),
                );
            }
            Ok(units)
        });
        let new = cx.diagnostics.kept()[earlier..].iter_mut();
        for error in new.filter(|error| wanted.positions.is_some() && error.code == Code::MissingColumn) {
            error.help.push(NO_COSTS.into());
        }
        found
    }
}
