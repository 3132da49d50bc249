//! `links from`, `links from matrix` and `links from routes`.

use super::{Found, Importer, Wanted, blame, datum, formula_columns, record};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::source::Span;
use crate::compile::model::names::Names;
use crate::compile::model::{Context, Record};
use crate::compile::sheet::{Column, Layout, Records, Row};
use crate::compile::syntax::tree::{File, LinkForm, Name};

pub(in crate::compile::model) struct LinkRow {
    pub ends: [usize; 2],
    pub span: Span,
    /// For a chart, its cell, under the one name that is wanted.
    pub cells: Record,
}

type Named = ([Name; 2], Span, Record);

impl Importer<'_> {
    pub fn links(
        &mut self,
        form: LinkForm,
        file: &File,
        wanted: &[Wanted],
        units: &Names,
        cx: &mut Context,
    ) -> Found<LinkRow> {
        let Some(sheet) = self.open(file, cx) else { return Found::default() };
        let required: Vec<&str> = match form {
            LinkForm::Matrix => units.iter().collect(),
            _ => wanted.iter().map(|wanted| &*wanted.name).collect(),
        };
        let layout =
            Layout { keys: if form == LinkForm::List { 2 } else { 1 }, required: &required, optional: &[] };
        let named = Records::new(&sheet, cx.sources, &layout).and_then(|records| match form {
            LinkForm::List => list(&records, wanted, units, cx.diagnostics),
            LinkForm::Matrix => chart(&records, wanted, units, cx.diagnostics),
            LinkForm::Routes => routes(&records, wanted, cx.diagnostics),
        });
        let Some(named) = cx.diagnostics.note(named.map_err(blame(file))) else { return Found::default() };
        let count = named.len();
        let resolve = |(ends, span, cells): Named| {
            let [from, to] = ends.map(|name| units.resolve(&name, cx.diagnostics));
            Some(LinkRow { ends: [from?, to?], span, cells })
        };
        let rows: Vec<LinkRow> = named.into_iter().filter_map(resolve).collect();
        Found { whole: rows.len() == count, rows }
    }
}

fn list(
    records: &Records,
    wanted: &[Wanted],
    units: &Names,
    diagnostics: &mut Diagnostics,
) -> Fallible<Vec<Named>> {
    let cells = formula_columns(records, wanted)?;
    let (columns, is_unit) =
        (cells.iter().map(|cell| cell.1).collect::<Vec<Column>>(), |name: &str| units.get(name).is_some());
    let ends = |row: &Row| -> Fallible<[Name; 2]> {
        Ok([records.name(row, records.keys.start)?, records.name(row, records.keys.start + 1)?])
    };
    if ends(records.header()).is_ok_and(|ends| ends.iter().all(|end| is_unit(&end.text))) {
        let error = Diagnostic::new(Code::BadSheet, format!("`{}` has no header row", records.file_name()));
        return Err(Box::new(
            error
                .label(records.header().span, "this row names two units")
                .help("put a row such as `from,to` above the data"),
        ));
    }
    let mut links = Vec::new();
    for row in records.rows(&columns, is_unit, diagnostics) {
        let Some(ends) = diagnostics.note(ends(row)) else { continue };
        // The diagonal of a full from-to list is often left blank.
        if ends[0].text != ends[1].text || !columns.iter().any(|&column| records.is_empty(row, column)) {
            links.extend(record(records, row, &cells, diagnostics).map(|cells| (ends, row.span, cells)));
        }
    }
    Ok(links)
}

fn chart(
    records: &Records,
    wanted: &[Wanted],
    units: &Names,
    diagnostics: &mut Diagnostics,
) -> Fallible<Vec<Named>> {
    let heads: Vec<(Column, Name)> = (records.keys.end..)
        .map_while(|column| Some((column, records.name(records.header(), column).ok()?)))
        .collect();
    let columns: Vec<Column> = heads.iter().map(|head| head.0).collect();
    let mut links = Vec::new();
    for row in records.rows(&columns, |name| units.get(name).is_some(), diagnostics) {
        let from = records.name(row, records.keys.start)?;
        for (column, to) in
            heads.iter().filter(|head| head.1.text != from.text && !records.is_empty(row, head.0))
        {
            if records.name(row, *column)?.text != "-" {
                let cells = wanted
                    .iter()
                    .map(|wanted| Ok((wanted.name.clone(), datum(records, row, *column, wanted.numeric)?)));
                links.push((
                    [from.clone(), to.clone()],
                    row.span_at(*column),
                    cells.collect::<Fallible<_>>()?,
                ));
            }
        }
    }
    Ok(links)
}

fn routes(records: &Records, wanted: &[Wanted], diagnostics: &mut Diagnostics) -> Fallible<Vec<Named>> {
    let cells = formula_columns(records, wanted)?;
    let column = ["route", "routing", "sequence"]
        .iter()
        .find_map(|title| records.column(title, |_| false).transpose());
    let column = column.ok_or_else(|| records.missing_columns(&["route"]))??;
    let mut links = Vec::new();
    for row in records.rows(&[column], |_| false, diagnostics) {
        let route = records.name(row, column)?;
        let stops: Vec<Name> =
            route.text.split('>').map(|stop| Name { text: stop.trim().into(), span: route.span }).collect();
        if let Some(cells) = record(records, row, &cells, diagnostics) {
            links.extend(
                stops.windows(2).map(|leg| ([leg[0].clone(), leg[1].clone()], row.span, cells.clone())),
            );
        }
    }
    Ok(links)
}
