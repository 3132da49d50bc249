//! `table` and `lookup` statements. They share one namespace, as both are read with square brackets.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::Datum;
use super::early::Early;
use super::imports::{Importer, Selection};
use super::matrix::arrange;
use super::names::{Declared, Names, needs_positions, twice};
use super::passes::Context;
use super::sections::TableSource;
use crate::base::budget;
use crate::base::diagnostic::Diagnostics;
use crate::base::name::ticked;
use crate::compile::syntax::tree::{LookupContent, Name, TableContent};
use crate::problem::Cells;

pub(crate) enum Table {
    /// By two positions, in their order.
    Positions(Arc<Cells>),
    Lookup(Lookup),
}

/// Numbers by one text, or by two.
pub(crate) struct Lookup {
    pub name: Name,
    pub rows: IndexSet<String>,
    /// `None` if it takes one text.
    pub columns: Option<IndexSet<String>>,
    /// In row order; `None` where a spreadsheet gives nothing.
    pub cells: Vec<Option<Datum>>,
}

impl Lookup {
    /// The keys that each of its texts may be.
    pub fn sides(&self) -> impl Iterator<Item = &IndexSet<String>> {
        [&self.rows].into_iter().chain(&self.columns)
    }
}

pub(super) fn declare(
    sources: Vec<TableSource>,
    mut names: Names,
    positions: &Names,
    early: &mut Early,
    importer: &mut Importer,
    cx: &mut Context,
) -> Declared<Option<Table>> {
    let mut items = Vec::new();
    for source in sources {
        let (name, table) = match source {
            TableSource::Table(table) if let Some(floor) = early.scope.floor => {
                let help = "measure with `distance(from, to)`; for numbers by text, such as a floor's attribute, write `lookup`";
                cx.diagnostics.push(needs_positions("a `table`", table.name.span, floor, help));
                (table.name, None)
            }
            TableSource::Table(table) => {
                let cells = match table.content {
                    TableContent::Matrix(matrix) => {
                        matrix.and_then(|matrix| Some(arrange(*matrix, positions, cx.diagnostics)?.0))
                    }
                    TableContent::File(file) => Selection::early(&file, early, cx)
                        .and_then(|selection| importer.table(&selection, positions, cx)),
                };
                (table.name, cells.map(|cells| Table::Positions(Arc::new(cells))))
            }
            TableSource::Lookup(written) => (
                written.name.clone(),
                lookup(written.name, written.content, early, importer, cx).map(Table::Lookup),
            ),
        };
        if names.declare(&name, cx.diagnostics) {
            items.push(table);
        }
    }
    Declared { names, items }
}

fn lookup(
    name: Name,
    content: LookupContent,
    early: &mut Early,
    importer: &mut Importer,
    cx: &mut Context,
) -> Option<Lookup> {
    match content {
        LookupContent::Keys(entries) => {
            let rows = distinct_keys(entries.iter().map(|entry| &entry.0), cx.diagnostics)?;
            let cells = entries.into_iter().map(|entry| Some(Datum::cost(entry.1))).collect();
            Some(Lookup { name, rows, columns: None, cells })
        }
        LookupContent::Table(TableContent::Matrix(matrix)) => {
            let matrix = matrix?;
            let columns = distinct_keys(&matrix.columns, cx.diagnostics);
            let rows = distinct_keys(matrix.rows.iter().map(|row| &row.0), cx.diagnostics)?;
            budget::hold(rows.len() * matrix.columns.len() * size_of::<Option<Datum>>());
            let cells =
                (0..rows.len() * matrix.columns.len()).map(|cell| Some(Datum::cost(matrix.cells.get(cell))));
            Some(Lookup { name, cells: cells.collect(), rows, columns: Some(columns?) })
        }
        LookupContent::Table(TableContent::File(file)) => {
            importer.lookup(name, &Selection::early(&file, early, cx)?, cx)
        }
    }
}

/// `None` once a key that is given twice is reported.
pub(super) fn distinct_keys<'a>(
    keys: impl IntoIterator<Item = &'a Name>,
    diagnostics: &mut Diagnostics,
) -> Option<IndexSet<String>> {
    let (mut seen, errors) = (IndexMap::new(), diagnostics.errors());
    for key in keys {
        budget::hold(2 * size_of::<Name>() + 2 * budget::ALLOCATION + key.text.len());
        if let Some(first) = seen.insert(key.text.clone(), key.span) {
            diagnostics.push(twice(format!("the key {} is given twice", ticked(&key.text)), first, key.span));
        }
    }
    (diagnostics.errors() == errors).then(|| seen.into_keys().collect())
}
