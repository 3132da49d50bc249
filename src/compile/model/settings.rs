//! The statements that a model has at most one of: `shape`, `precision` and `distance`.

use super::names::{Declared, Names, bad_value, second_statement, unknown_name};
use super::sections::Setting;
use super::{Metric, Table};
use crate::base::diagnostic::Diagnostics;
use crate::base::source::Span;
use crate::compile::syntax::Keyword;
use crate::compile::syntax::tree::{Literal, Name, Shape};
use crate::geometry::distance::Norm;
use crate::shape::Demand;

const MOST_PRECISION: usize = 12;

const METRICS: [(&str, Norm); 3] =
    [("manhattan", Norm::Manhattan), ("euclidean", Norm::Euclidean), ("chebyshev", Norm::Chebyshev)];

#[derive(Default)]
pub(super) struct Settings {
    pub demand: Option<(Demand, Span)>,
    pub shape_in_doubt: bool,
    pub precision: Option<u32>,
    pub metric: Option<Metric>,
    /// Whether there is a `distance` statement, right or wrong.
    pub names_metric: bool,
}

pub(super) fn read(
    statements: Vec<(Span, Setting)>,
    tables: &Declared<Option<Table>>,
    paths: &Names,
    diagnostics: &mut Diagnostics,
) -> Settings {
    let (mut settings, mut seen) = (Settings::default(), Vec::<(Keyword, Span)>::new());
    for (span, setting) in statements {
        let errors = diagnostics.errors();
        let keyword = match setting {
            Setting::Shape(shape) => {
                settings.demand = Some((demand(&shape, diagnostics), span));
                Keyword::Shape
            }
            Setting::Precision(places) => {
                settings.precision = Some(precision(&places, diagnostics));
                Keyword::Precision
            }
            Setting::Distance(name) => {
                (settings.metric, settings.names_metric) = (metric(&name, tables, paths, diagnostics), true);
                Keyword::Distance
            }
        };
        match seen.iter().find(|earlier| earlier.0 == keyword) {
            Some(&(_, first)) => diagnostics.push(second_statement(keyword, first, span)),
            None => seen.push((keyword, span)),
        }
        settings.shape_in_doubt |= keyword == Keyword::Shape && diagnostics.errors() > errors;
    }
    settings
}

fn demand(Shape { kind, n }: &Shape, diagnostics: &mut Diagnostics) -> Demand {
    if let Some(n) = n.as_ref().filter(|n| n.value.count().is_none()) {
        let help = format!("write `shape {} 2`, or leave the number out", kind.name());
        diagnostics.push(bad_value("a shape's n is a whole number, 0 or more", n.span, help));
    }
    Demand { kind: *kind, n: n.as_ref().and_then(|n| n.value.count()) }
}

fn precision(places: &Literal, diagnostics: &mut Diagnostics) -> u32 {
    let valid = places.value.count().filter(|&places| places <= MOST_PRECISION);
    if valid.is_none() {
        let message = "a precision is a whole number of decimal places from 0 to 12";
        diagnostics.push(bad_value(message, places.span, "write `precision 2` for cents"));
    }
    valid.unwrap_or(0) as u32
}

fn metric(
    name: &Name,
    tables: &Declared<Option<Table>>,
    paths: &Names,
    diagnostics: &mut Diagnostics,
) -> Option<Metric> {
    let built_in = METRICS.iter().find(|metric| metric.0 == name.text).map(|metric| Metric::Norm(metric.1));
    let table = tables.names.get(&name.text);
    if table.is_some_and(|table| matches!(tables.items[table], Some(Table::Lookup(_)))) {
        let message = "a distance is between positions, and a lookup is by text";
        diagnostics.push(bad_value(message, name.span, "declare it with `table` instead of `lookup`"));
        return None;
    }
    // The model's own table or path wins, so that a metric added to the language later changes no model.
    let metric = table.map(Metric::Table).or(paths.get(&name.text).map(Metric::Path)).or(built_in);
    if metric.is_none() && !tables.names.excuses(&name.text) && !paths.excuses(&name.text) {
        let known = METRICS.iter().map(|metric| metric.0).chain(tables.names.iter()).chain(paths.iter());
        diagnostics.push(unknown_name(
            if paths.len() == 0 { "distance measure or table" } else { "distance measure, table or path" },
            name,
            known,
        ));
    }
    metric
}
