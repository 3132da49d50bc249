//! The statements that a model has at most one of: `shape`, `precision` and `distance`.

use super::Metric;
use super::builder::Builder;
use super::names::{twice, unknown_name};
use super::positions::bad_value;
use crate::base::source::Span;
use crate::compile::syntax::tree::{Kind, Literal, Name, Statement};
use crate::shape::{Demand, Kind as ShapeKind};

const MOST_PRECISION: usize = 12;

const METRICS: [(&str, Metric); 3] =
    [("manhattan", Metric::Manhattan), ("euclidean", Metric::Euclidean), ("chebyshev", Metric::Chebyshev)];

impl Builder<'_> {
    pub fn read_settings(&mut self, statements: &[Statement]) {
        let mut seen: indexmap::IndexMap<&str, Span> = indexmap::IndexMap::new();
        for Statement { span, kind } in statements {
            let keyword = match kind {
                Kind::Shape { kind, n } => {
                    self.read_shape(*kind, n.as_ref(), *span);
                    "shape"
                }
                Kind::Precision(places) => {
                    self.read_precision(places);
                    "precision"
                }
                Kind::Distance(name) => {
                    self.read_metric(name);
                    "distance"
                }
                _ => continue,
            };
            if let Some(first) = seen.insert(keyword, *span) {
                let mut error = twice(format!("there are two `{keyword}` statements"), first, *span);
                error.help = vec!["keep one of them".into()];
                self.diagnostics.push(error);
                self.model.graph_in_doubt |= keyword == "shape";
            }
        }
    }

    fn read_shape(&mut self, kind: ShapeKind, n: Option<&Literal>, span: Span) {
        if let Some(n) = n.filter(|n| n.value.count().is_none()) {
            self.diagnostics.push(bad_value(
                "a shape's n is a whole number, 0 or more",
                n.span,
                format!("write `shape {} 2`, or leave the number out", kind.name()),
            ));
            self.model.graph_in_doubt = true;
        }
        self.model.demand = Some((Demand { kind, n: n.and_then(|n| n.value.count()) }, span));
    }

    fn read_precision(&mut self, places: &Literal) {
        let valid = places.value.count().filter(|&places| places <= MOST_PRECISION);
        if valid.is_none() {
            self.diagnostics.push(bad_value(
                "a precision is a whole number of decimal places from 0 to 12",
                places.span,
                "write `precision 2` for cents",
            ));
        }
        self.model.precision = Some(valid.unwrap_or(0) as u32);
    }

    fn read_metric(&mut self, name: &Name) {
        self.metric_wanted = false;
        let built_in = METRICS.iter().find(|metric| metric.0 == name.text).map(|metric| metric.1);
        // The model's own table wins, so that a metric added to the language later changes no model.
        self.model.metric = self.tables.get(&name.text).map(Metric::Table).or(built_in);
        if self.model.metric.is_none() && !self.tables.excuses(&name.text) {
            let known = METRICS.iter().map(|metric| metric.0).chain(self.tables.iter());
            self.diagnostics.push(unknown_name("distance measure or table", name, known));
        }
    }
}
