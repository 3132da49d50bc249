//! `links from`, `links from matrix` and `links from routes`.

use super::cells::{paired, record};
use super::{Found, Importer, Wanted, noted};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible, closest};
use crate::base::limits::LINKS;
use crate::base::name::{listed, normalised, ticked};
use crate::base::source::Span;
use crate::compile::model::names::Names;
use crate::compile::model::{Context, Record};
use crate::compile::syntax::tree::{File, LinkForm, Name};
use crate::sheet::matrix::{self, Chart};
use crate::sheet::{Grid, Keys, List, Request, Row, Summary, route};

pub(in crate::compile::model) struct LinkRow {
    pub ends: [usize; 2],
    pub span: Span,
    /// For a chart, its cell, under the one name that is wanted.
    pub cells: Record,
}

impl Importer<'_> {
    pub fn links(
        &mut self,
        form: LinkForm,
        file: &File,
        wanted: &[Wanted],
        units: &Names,
        cx: &mut Context,
    ) -> Found<LinkRow> {
        let is_unit = |name: &str| units.get(name).is_some() || units.possible.contains(name);
        let keys = if form == LinkForm::Routes { Keys::Stops } else { Keys::Ends };
        let wants = wanted.iter().map(Wanted::required).collect();
        let request = Request { keys, wanted: wants, is_named: &is_unit, is_referred_to: &|_| false };
        let names: Vec<&str> = units.iter().collect();
        let fit = |grid: &Grid| {
            if form == LinkForm::Matrix { matrix::fit(grid, &names) } else { List::fit(grid, &request) }
        };
        let Some(grid) = self.open(file, &fit, cx) else { return Found::default() };
        // A chart's rows and columns are told by the units' names, so a mistake in those would only cause more.
        if form == LinkForm::Matrix && units.in_doubt() {
            return Found::default();
        }
        let mut reader = Reader {
            wanted,
            units,
            diagnostics: cx.diagnostics,
            found: Found { rows: Vec::new(), whole: true },
        };
        let summary = match form {
            LinkForm::Matrix => reader.chart(&grid, &names),
            LinkForm::List | LinkForm::Routes => reader.list(&grid, &request),
        };
        let found = reader.found;
        let Some(summary) = noted(summary, file, cx.diagnostics) else { return Found::default() };
        self.add_summary("links", file, summary);
        found
    }
}

struct Reader<'a> {
    wanted: &'a [Wanted],
    units: &'a Names,
    diagnostics: &'a mut Diagnostics,
    found: Found<LinkRow>,
}

impl Reader<'_> {
    fn list(&mut self, grid: &Grid, request: &Request) -> Fallible<Summary> {
        let list = List::read(grid, request, self.diagnostics)?;
        let columns = paired(self.wanted, &list.columns);
        for row in &list.rows {
            let stops = match request.keys {
                Keys::Stops => stops(&list, row, request),
                _ => list.keys.iter().map(|&key| list.values.name(row, key)).collect(),
            };
            let Some(stops) = self.diagnostics.note(stops) else { continue };
            let Some(cells) = record(&list.values, row, &columns, self.diagnostics) else { continue };
            let units: Vec<Option<usize>> = stops.iter().map(|stop| self.unit(stop)).collect();
            for leg in units.windows(2) {
                // Two operations on one machine move nothing.
                if let [Some(from), Some(to)] = *leg
                    && (from != to || request.keys == Keys::Ends)
                {
                    self.found.rows.push(LinkRow {
                        ends: [from, to],
                        span: grid.row_span(row),
                        cells: cells.clone(),
                    });
                }
            }
            LINKS.check(self.found.rows.len())?;
        }
        if self.found.rows.is_empty()
            && self.found.whole
            && !list.rows.is_empty()
            && self.diagnostics.errors() == 0
        {
            self.diagnostics.push(list.header.no_rows());
        }
        Ok(list.summary)
    }

    fn chart(&mut self, grid: &Grid, names: &[&str]) -> Fallible<Summary> {
        let chart = Chart::read(grid, names, self.diagnostics)?;
        for name in &chart.unknown {
            self.unit(name);
        }
        for &(ends, row, column) in &chart.cells {
            let columns: Vec<_> = self.wanted.iter().map(|wanted| (wanted, column)).collect();
            if let Some(cells) = record(&chart.values, row, &columns, self.diagnostics) {
                self.found.rows.push(LinkRow { ends, span: chart.values.span(row, column), cells });
            }
        }
        if let Some(warning) = chart.counted_twice() {
            self.diagnostics.push(warning);
        }
        Ok(chart.summary)
    }

    fn unit(&mut self, name: &Name) -> Option<usize> {
        let unit = self.units.get(&name.text);
        self.found.whole &= unit.is_some();
        if unit.is_none() && !self.units.excuses(&name.text) {
            let known = self.units.iter().take(if self.diagnostics.has_room() { usize::MAX } else { 0 });
            let help = match closest(&name.text, known.clone()) {
                Some(near) => format!("did you mean {}?", ticked(near)),
                None => {
                    format!("correct the cell, or add the unit to the model, which has {}", listed(known))
                }
            };
            let error =
                Diagnostic::new(Code::UnknownName, format!("there is no unit {}", ticked(&name.text)));
            self.diagnostics.push(error.label(name.span, "not declared").help(help));
        }
        unit
    }
}

/// The stops of a row, in order. A column may be left out, or have a dash.
fn stops(list: &List, row: &Row, request: &Request) -> Fallible<Vec<Name>> {
    let (values, mut stops) = (&list.values, Vec::new());
    for &column in list.keys.iter().filter(|&&column| !values.is_blank(row, column)) {
        let (span, text) = (values.name(row, column)?.span, values.text(row, column));
        let ranges = route::stops(text, request.is_named).ok_or_else(|| {
            let cause = format!("holds {}, which can be cut into units in two ways", ticked(text));
            values.fault(Code::AmbiguousCell, row, column, &cause, "put `>` between the stops")
        })?;
        let start = span.range().start;
        stops.extend(ranges.into_iter().map(|range| Name {
            text: normalised(&text[range.clone()]),
            span: span.file.span(start + range.start..start + range.end),
        }));
    }
    if stops.is_empty() { Err(values.empty(row, list.keys[0], "a route")) } else { Ok(stops) }
}
