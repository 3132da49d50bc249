//! The stops in the rows of a list of routes.

use std::ops::Range;

use super::{List, advice};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::name::{normalised, ticked};
use crate::base::source::Name;
use crate::sheet::grid::{Column, Row};
use crate::sheet::route::{self, Signs};

const ALTERNATIVES: &str = "keep one of the alternatives, or give each a row with its share of the volume";

impl<'a> List<'a> {
    /// Each row with its stops, in order. A row with a fault is noted and left out.
    pub fn routes(&self, diagnostics: &mut Diagnostics) -> Fallible<Vec<(&'a Row, Vec<Name>)>> {
        let (mut routes, mut usual) = (Vec::new(), None);
        for &row in &self.rows {
            let stops = self.stops(row, &mut usual, diagnostics);
            routes.extend(diagnostics.note(stops).map(|stops| (row, stops)));
        }
        let single = routes.iter().filter(|route| route.1.len() == 1).count();
        if single < 2 || 2 * single <= routes.len() {
            return Ok(routes);
        }
        let (grid, header) = (self.values.grid, &self.header);
        let (code, which) = if single == routes.len() {
            (Code::BadSheet, "every route")
        } else {
            (Code::DoubtfulSheet, "nearly every route")
        };
        let steps = advice::on_keys(grid, header, self.request, &self.keys);
        let is_doubt = steps.is_some();
        let mut fault =
            Diagnostic::new(code, format!("{which} in `{}` has one stop, which makes no link", grid.name))
                .label(self.values.span(routes[0].0, self.keys[0]), "a route")
                .help("put all the stops of a part in its row, as in `saw > lathe > mill`");
        fault.help.extend(steps);
        if code.is_error() {
            return Err(Box::new(fault));
        }
        // If no column repeats a part, many parts just have one operation.
        diagnostics.extend(is_doubt.then_some(fault));
        Ok(routes)
    }

    /// A column may be left out, or have a dash. `usual` are the signs in the first cell that has several stops.
    fn stops(
        &self,
        row: &Row,
        usual: &mut Option<Signs>,
        diagnostics: &mut Diagnostics,
    ) -> Fallible<Vec<Name>> {
        let (values, mut stops) = (&self.values, Vec::new());
        for &column in self.keys.iter().filter(|&&column| !values.is_blank(row, column)) {
            let (span, text) = (values.name(row, column)?.span, values.text(row, column));
            let ranges = route::stops(text, self.request.is_named).ok_or_else(|| {
                self.doubt(
                    Code::AmbiguousCell,
                    row,
                    column,
                    "can be cut into units in two ways",
                    "put `>` between the stops",
                )
            })?;
            self.check_signs(row, column, &ranges, usual, diagnostics)?;
            let start = span.range().start;
            stops.extend(ranges.into_iter().map(|range| Name {
                text: normalised(&text[range.clone()]),
                span: span.file.span(start + range.start..start + range.end),
            }));
        }
        if stops.is_empty() { Err(values.empty(row, self.keys[0], "a route")) } else { Ok(stops) }
    }

    /// One kind of sign parts the steps. A second kind may part the units that can each do one step.
    fn check_signs(
        &self,
        row: &Row,
        column: Column,
        stops: &[Range<usize>],
        usual: &mut Option<Signs>,
        diagnostics: &mut Diagnostics,
    ) -> Fallible<()> {
        let text = self.values.text(row, column);
        let signs = Signs::between(text, stops);
        let is_one_step = self.keys.len() > 1
            && self.keys.iter().any(|&key| key != column && !self.values.is_blank(row, key));
        let is_mixed = signs.is_mixed() || is_one_step && stops.len() > 1;
        if route::says_or(text, stops, self.request.is_named) || signs.has_slash() && is_mixed {
            return Err(self.doubt(
                Code::AmbiguousCell,
                row,
                column,
                "has alternatives for one step",
                ALTERNATIVES,
            ));
        }
        let is_odd = stops.len() > 1 && usual.get_or_insert(signs).has_slash() != signs.has_slash();
        if is_mixed || is_odd {
            let help = format!("put one sign, such as `>`, between all stops; or {ALTERNATIVES}");
            diagnostics.push(*self.doubt(
                Code::DoubtfulSheet,
                row,
                column,
                "may have alternatives, and is read as one stop after another",
                &help,
            ));
        }
        Ok(())
    }

    fn doubt(&self, code: Code, row: &Row, column: Column, what: &str, help: &str) -> Box<Diagnostic> {
        let cause = format!("holds {}, which {what}", ticked(self.values.text(row, column)));
        self.values.fault(code, row, column, &cause, help)
    }
}
