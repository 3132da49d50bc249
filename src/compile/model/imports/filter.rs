//! The `where` of a statement that reads a sheet.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::Wanted;
use super::cells::{paired, record};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible, closest};
use crate::base::name::{quoted, ticked};
use crate::base::source::Span;
use crate::compile::model::constant::Constant;
use crate::compile::model::scope::{Import, Positions, Scope, Usage};
use crate::compile::model::typing::Type;
use crate::compile::model::{Comparison, Context, Datum, Fault, Faults, Subjects, Value};
use crate::compile::syntax::tree::Formula;
use crate::sheet::{Column, Grid, List, Request, Row};

pub(super) struct Filter<'a> {
    condition: Constant,
    span: Span,
    pub columns: Vec<Wanted>,
    /// Where it compares a cell with a text.
    comparisons: Vec<Comparison>,
    scope: &'a Scope<'a>,
}

/// The rows at which the condition has no value, by their numbers. That is an error only if they prove to be data.
pub(super) type Undecided = FxHashMap<usize, Arc<(Fault, Span)>>;

impl<'a> Filter<'a> {
    /// `None` once its mistake is reported.
    pub fn new<'scope: 'a>(
        formula: &Formula,
        scope: &'a mut Scope<'scope>,
        cx: &mut Context,
    ) -> Option<Self> {
        let usage = Usage { import: Import::Row, ..Usage::new(Type::Truth, Positions::None("a `where`")) };
        let earlier = scope.comparisons.len();
        let checked = scope.check(formula, usage, cx)?;
        let (comparisons, scope) = (scope.comparisons.split_off(earlier), &*scope);
        let condition = Constant::new(checked.expression, scope).map_err(|span| {
            let error = Diagnostic::new(Code::OutOfPlace, "the `where` of a sheet cannot read positions");
            let help = "compare the cell with a text in quotes; a condition on positions goes in a `require`";
            Box::new(error.label(span, "here").help(help))
        });
        let columns = checked.signature.needs.columns.into_values();
        Some(Self {
            condition: cx.diagnostics.note(condition)?,
            span: formula.last()?.1,
            columns: columns.map(|wanted| Wanted { guarded: true, ..wanted }).collect(),
            comparisons,
            scope,
        })
    }

    /// Sets aside the rows of the grid that it does not admit. Also returns the columns that it reads.
    pub fn apply(
        &self,
        grid: &mut Grid,
        request: &Request,
        diagnostics: &mut Diagnostics,
    ) -> Fallible<(Undecided, Vec<Column>)> {
        let mut undecided = Undecided::default();
        // For each comparison, where each text of its column first stands.
        let mut texts = vec![IndexMap::<String, Span>::new(); self.comparisons.len()];
        let tested = List::filter(grid, request, |values, row, columns| {
            let cells = record(values, row, &paired(&self.columns, columns), diagnostics).unwrap_or_default();
            for (comparison, texts) in self.comparisons.iter().zip(&mut texts) {
                if let Some(Datum::Text(cell)) = cells.get(&comparison.attribute) {
                    texts.entry(cell.text.clone()).or_insert(cell.span);
                }
            }
            let value = self.condition.value(self.scope, &cells);
            if let Value::Fault(fault) = &value {
                undecided.insert(row.number, fault.clone());
            }
            value != Value::Truth(false)
        })?;
        let is_meant = |text: &str| self.comparisons.iter().any(|comparison| comparison.text.text == text);
        for (comparison, texts) in self.comparisons.iter().zip(&texts) {
            diagnostics.extend(near_miss(comparison, texts, is_meant));
        }
        Ok((undecided, tested))
    }

    /// Takes the undecided ones out of `rows`, each with its error.
    pub fn refuse(&self, undecided: &Undecided, rows: &mut Vec<&Row>, grid: &Grid, cx: &mut Context) {
        let subjects = Subjects { tables: &self.scope.tables.items, ..Subjects::default() };
        let mut faults = Faults::new(subjects, cx.sources, cx.diagnostics);
        rows.retain(|row| {
            let Some(fault) = undecided.get(&row.number) else { return true };
            let statement = if self.span.holds(fault.1) { self.span } else { fault.1 };
            faults.report(fault, statement, || format!("row {} of `{}`", row.number, grid.name));
            false
        });
    }
}

/// A typing error must not let a row through in silence, nor drop one: `Deleted` is not `deleted`.
fn near_miss(
    comparison: &Comparison,
    cells: &IndexMap<String, Span>,
    is_meant: impl Fn(&str) -> bool,
) -> Option<Diagnostic> {
    let (text, others) = (&comparison.text, cells.keys().map(String::as_str).filter(|cell| !is_meant(cell)));
    let letters =
        |text: &str| text.nfkc().filter(|letter| letter.is_alphanumeric()).collect::<String>().to_lowercase();
    let near = match cells.contains_key(&text.text) {
        true => others.into_iter().find(|cell| letters(cell) == letters(&text.text))?,
        false => closest(&text.text, others)?,
    };
    let message = format!("the cell {} does not equal {}", ticked(near), ticked(&text.text));
    let warning =
        Diagnostic::new(Code::NoMatch, message).label(cells[near], "this cell").label(text.span, "this text");
    Some(
        warning
            .help(format!("if they mean the same, spell them alike, or compare with {} too", quoted(near))),
    )
}
