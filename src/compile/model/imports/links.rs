//! `links from`, `links from matrix` and `links from routes`.

use super::cells::{paired, record};
use super::{Found, Importer, Selection, Wanted, noted};
use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible, closest};
use crate::base::limits::LINKS;
use crate::base::name::{listed, ticked};
use crate::base::source::Span;
use crate::compile::model::names::Names;
use crate::compile::model::{Context, LinkFittings, Record};
use crate::compile::syntax::PartWord;
use crate::compile::syntax::tree::{LinkForm, Name};
use crate::sheet::matrix::{Chart, Labels};
use crate::sheet::{Column, Grid, Keys, List, Request, Row, Summary};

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
        selection: &Selection,
        wanted: &[Wanted],
        units: &Names,
        cx: &mut Context,
    ) -> Found<LinkRow> {
        let read = match form {
            LinkForm::Matrix => self.charted(selection, wanted, units, cx),
            LinkForm::List => self.listed(Keys::Ends, selection, wanted, units, cx),
            LinkForm::Routes => self.listed(Keys::Stops, selection, wanted, units, cx),
        };
        let Some((found, summary)) = read else { return Found::default() };
        self.add_summary("links", selection.file, summary);
        found
    }

    fn charted(
        &self,
        selection: &Selection,
        wanted: &[Wanted],
        units: &Names,
        cx: &mut Context,
    ) -> Option<(Found<LinkRow>, Summary)> {
        let names: Vec<&str> = units.iter().collect();
        // A chart's rows and columns are told by the units' names, so a mistake in those would only cause more.
        let grid = self.matrix(selection, &Labels::new(&names), cx).filter(|_| !units.in_doubt())?;
        let mut reader = Reader::new(wanted, units, cx.diagnostics);
        let (summary, found) = (reader.chart(&grid, &names), reader.found);
        Some((found, noted(summary, selection.file, cx.diagnostics)?))
    }

    fn listed(
        &self,
        keys: Keys,
        selection: &Selection,
        wanted: &[Wanted],
        units: &Names,
        cx: &mut Context,
    ) -> Option<(Found<LinkRow>, Summary)> {
        let is_unit = |name: &str| units.get(name).is_some() || units.possible.contains(name);
        let of_steps =
            [PartWord::By, PartWord::Order].into_iter().flat_map(|word| selection.file.parts.columns(word));
        let of_steps: Vec<Wanted> =
            of_steps.map(|title| Wanted::new(title.text.as_str().into(), title.span)).collect();
        let request = Request {
            keys,
            wanted: wanted.iter().chain(&of_steps).map(Wanted::required).collect(),
            said: selection.wants(),
            is_named: &is_unit,
            is_referred_to: &|_| false,
        };
        self.list(selection, &request, cx, |list, diagnostics| {
            let mut reader = Reader::new(wanted, units, diagnostics);
            match (keys, &list.columns[wanted.len()..]) {
                (Keys::Stops, &[Some(part), ref order @ ..]) => {
                    reader.steps(list, part, order.first().copied().flatten())?
                }
                (Keys::Stops, _) => reader.routes(list)?,
                _ => reader.pairs(list)?,
            }
            let Reader { found, diagnostics, .. } = reader;
            if found.rows.is_empty() && found.whole && !list.rows.is_empty() && diagnostics.errors() == 0 {
                diagnostics.push(list.header.no_rows());
            }
            Ok(found)
        })
    }
}

pub(super) struct Reader<'a> {
    wanted: &'a [Wanted],
    units: &'a Names,
    pub diagnostics: &'a mut Diagnostics,
    found: Found<LinkRow>,
}

impl<'a> Reader<'a> {
    fn new(wanted: &'a [Wanted], units: &'a Names, diagnostics: &'a mut Diagnostics) -> Self {
        Self { wanted, units, diagnostics, found: Found { rows: Vec::new(), whole: true } }
    }

    fn pairs(&mut self, list: &List) -> Fallible<()> {
        let columns = self.columns(list);
        for row in &list.rows {
            let ends: Fallible<Vec<Name>> = list.keys.iter().map(|&key| list.values.name(row, key)).collect();
            let Some(ends) = self.diagnostics.note(ends) else { continue };
            let Some(cells) = record(&list.values, row, &columns, self.diagnostics) else { continue };
            if let [Some(from), Some(to)] = [self.unit(&ends[0]), self.unit(&ends[1])] {
                self.add([from, to], list, row, cells)?;
            }
        }
        Ok(())
    }

    /// Those that the formula reads.
    pub fn columns(&self, list: &List) -> Vec<(&'a Wanted, Column)> {
        paired(self.wanted, &list.columns)
    }

    pub fn add(&mut self, ends: [usize; 2], list: &List, row: &Row, cells: Record) -> Fallible<()> {
        self.push(LinkRow { ends, span: list.values.grid.row_span(row), cells })
    }

    fn push(&mut self, row: LinkRow) -> Fallible<()> {
        budget::hold(size_of::<(LinkRow, LinkFittings)>());
        self.found.rows.push(row);
        LINKS.check(self.found.rows.len())
    }

    fn chart(&mut self, grid: &Grid, names: &[&str]) -> Fallible<Summary> {
        let chart = Chart::read(grid, names, self.diagnostics)?;
        for name in &chart.unknown {
            self.unit(name);
        }
        LINKS.check(chart.cells.len())?;
        for &(ends, row, column) in &chart.cells {
            let columns: Vec<_> = self.wanted.iter().map(|wanted| (wanted, column)).collect();
            if let Some(cells) = record(&chart.values, row, &columns, self.diagnostics) {
                self.push(LinkRow { ends, span: chart.values.span(row, column), cells })?;
            }
        }
        if let Some(warning) = chart.counted_twice() {
            self.diagnostics.push(warning);
        }
        Ok(chart.summary)
    }

    pub fn unit(&mut self, name: &Name) -> Option<usize> {
        let unit = self.units.get(&name.text);
        self.found.whole &= unit.is_some();
        if unit.is_none() && !self.units.excuses(&name.text) {
            let known = self.diagnostics.candidates(self.units.iter());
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
