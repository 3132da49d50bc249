//! A model that a program makes. It becomes statements with no text to parse, and is then checked as any model is.

use indexmap::IndexMap;

use super::model::unknown_name;
use super::syntax::PartWord;
use super::syntax::tree::{
    Argument, Details, Entry, Formula, Kind, Link, LinkCost, Matrix, Name, Part, Parts, Positions, Shape,
    Statement, Term, UnitCost, Units,
};
use super::{Compiled, from_statements};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::name::{counted, harmless, ticked};
use crate::base::number::Number;
use crate::base::source::{FileId, Origin, Sources, Span};
use crate::problem::{Cells, FORBIDDEN};

/// In each list of costs, `None` is forbidden.
#[derive(Clone, Debug)]
pub(crate) struct Draft {
    pub positions: Vec<String>,
    pub capacities: IndexMap<String, u64>,
    pub units: Vec<DraftUnit>,
    pub links: Vec<DraftLink>,
}

#[derive(Clone, Debug)]
pub(crate) struct DraftUnit {
    pub name: String,
    pub size: u64,
    pub costs: Vec<Option<i64>>,
}

#[derive(Clone, Debug)]
pub(crate) struct DraftLink {
    pub ends: [String; 2],
    /// In row order.
    pub costs: Vec<Option<i64>>,
}

/// A line for each thing that the program added, for errors to point at.
#[derive(Default)]
struct Listing {
    text: String,
    diagnostics: Diagnostics,
}

impl Listing {
    fn line<const COUNT: usize>(&mut self, kind: &str, names: [&str; COUNT]) -> (Span, [Name; COUNT]) {
        let start = self.text.len();
        self.text += &format!("{kind} {}", names.map(harmless).join(" -- "));
        let span = FileId::default().span(start..self.text.len());
        self.text.push('\n');
        if names.iter().any(|name| name.is_empty() || name.contains(['\n', '\r', '\0'])) {
            let error = Diagnostic::new(Code::Syntax, "a name cannot be empty, or hold a line end");
            self.diagnostics.push(error.label(span, "here").help("choose another name"));
        }
        (span, names.map(|name| Name { text: name.into(), span }))
    }
}

impl Draft {
    pub fn compile(self) -> Compiled {
        let (mut listing, mut positions) = (Listing::default(), Vec::new());
        let shape = Kind::Shape(Box::new(Shape { kind: crate::shape::Kind::Any, n: None }));
        let mut statements = vec![Statement { span: Span::default(), kind: shape }];
        for position in &self.positions {
            let (span, [name]) = listing.line("position", [position]);
            let capacity = self
                .capacities
                .get(position)
                .map(|&capacity| vec![(Term::Number(Number::decimal(capacity, 0)), span)]);
            let details = Details { at: None, capacity, attributes: Vec::new() };
            statements.push(Statement {
                span,
                kind: Kind::Positions(Box::new(Positions { names: vec![name.clone()], details })),
            });
            positions.push(name);
        }
        for unknown in self.capacities.keys().filter(|name| !self.positions.contains(name)) {
            let (_, [name]) = listing.line("capacity of", [unknown]);
            listing.diagnostics.push(unknown_name(
                "position",
                &name,
                self.positions.iter().map(String::as_str),
            ));
        }
        statements.extend(self.units.into_iter().map(|unit| unit.statement(&positions, &mut listing)));
        statements.extend(self.links.into_iter().map(|link| link.statement(&positions, &mut listing)));
        let mut sources = Sources::default();
        sources.add("builder", listing.text, Origin::Text);
        from_statements(statements, sources, listing.diagnostics)
    }
}

impl DraftUnit {
    fn statement(self, positions: &[Name], listing: &mut Listing) -> Statement {
        let (span, [name]) = listing.line("unit", [&self.name]);
        if self.costs.len() > positions.len() {
            let message = format!(
                "{} has more costs than the {}",
                ticked(&self.name),
                counted(positions.len(), "position")
            );
            listing.diagnostics.push(
                Diagnostic::new(Code::UnknownName, message)
                    .label(span, "this unit")
                    .help("give one cost for each position"),
            );
        }
        let number = |number: i128| -> Formula { vec![(Term::Number(Number::decimal(number, 0)), span)] };
        let entry = |(key, cost): (&Name, Option<i64>)| {
            let cost =
                cost.map_or_else(|| vec![(Term::Word("forbidden".into()), span)], |cost| number(cost.into()));
            Entry { key: key.clone(), is_rest: false, cost }
        };
        let size = vec![Argument::Formula(number(self.size.into()))];
        let parts = Parts(vec![Part { word: PartWord::Size, span, arguments: size }]);
        let cost = UnitCost::Entries(positions.iter().zip(self.costs).map(entry).collect());
        Statement { span, kind: Kind::Units(Box::new(Units { names: vec![name], parts, cost })) }
    }
}

impl DraftLink {
    fn statement(self, positions: &[Name], listing: &mut Listing) -> Statement {
        let (span, stops) = listing.line("link", [&self.ends[0], &self.ends[1]]);
        // The largest cost would pass for forbidden. One less is still refused as too large.
        let digits = self
            .costs
            .into_iter()
            .map(|cost| cost.map_or(FORBIDDEN, |cost| cost.min(FORBIDDEN - 1)))
            .collect();
        let rows = positions.iter().map(|name| (name.clone(), span)).collect();
        let matrix = Matrix {
            header: span,
            columns: positions.to_vec(),
            rows,
            cells: Cells::Fixed { digits, places: 0 },
        };
        Statement {
            span,
            kind: Kind::Link(Link {
                stops: stops.into(),
                parts: Parts::default(),
                cost: LinkCost::Matrix(Some(Box::new(matrix))),
            }),
        }
    }
}
