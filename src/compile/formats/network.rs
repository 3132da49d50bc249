//! A model from numbered variables and cost functions. Variable 3 becomes the unit `x3`, value 0 the position `0`.

use super::tokens::Tokens;
use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::{FUNCTION_CELLS, Limit, POSITIONS, VALUES};
use crate::base::name::listed;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::{
    Cover, Description, Fittings, Link, LinkCost, Model, Part, Position, Price, Record, Relations, Unit,
};
use crate::compile::syntax::tree::Name;
use crate::problem::{Cost, FORBIDDEN, PairCosts};
use crate::shape::{Demand, Kind};

pub(super) struct Network {
    /// Each variable's cost at each of its values, `None` where forbidden, and where its domain is stated.
    variables: Vec<(Vec<Option<i128>>, Span)>,
    pub links: Vec<Link>,
    cells: usize,
}

impl Network {
    pub fn with_domains(domains: Vec<(usize, Span)>) -> Fallible<Self> {
        let (largest, span) = domains.iter().copied().max().unwrap_or_default();
        VALUES.check(domains.len() * largest).map_err(|error| error.label(span, "with this many values"))?;
        let bytes =
            |&(size, _): &(usize, Span)| size_of::<(Vec<()>, Span)>() + size * size_of::<Option<i128>>();
        budget::hold(domains.iter().map(bytes).sum());
        let variables = domains
            .into_iter()
            .inspect(|_| budget::look())
            .map(|(size, span)| (vec![Some(0); size], span))
            .collect();
        Ok(Self { variables, links: Vec::new(), cells: 0 })
    }

    pub fn read_domains(tokens: &mut Tokens, count: usize) -> Fallible<Self> {
        let domain = |_| Ok((tokens.count("a domain size of 1 or more", 1, POSITIONS)?, tokens.span));
        Self::with_domains((0..count).map(domain).collect::<Fallible<_>>()?)
    }

    pub fn size(&self, variable: usize) -> usize {
        self.variables[variable].0.len()
    }

    /// Reads the variables of function `number`, whose arity was the last word. Returns them with their span.
    pub fn read_scope(
        &mut self,
        tokens: &mut Tokens,
        number: usize,
        arity: usize,
    ) -> Fallible<(Vec<usize>, Span)> {
        let start = tokens.span;
        let scope: Vec<usize> = (0..arity)
            .map(|_| tokens.index("a variable's number", self.variables.len()))
            .collect::<Fallible<_>>()?;
        let span = start.to(tokens.span);
        if arity > 2 {
            let names = listed(scope.iter().map(|variable| format!("x{variable}")));
            let error = Diagnostic::new(
                Code::Unsupported,
                format!("function {number} is over {arity} variables, {names}"),
            );
            return Err(Box::new(
                error
                    .label(span, "this function")
                    .help("a link joins two units, so only functions of up to two variables can be read"),
            ));
        }
        self.hold(self.table_cells(&scope), FUNCTION_CELLS, span)?;
        Ok((scope, span))
    }

    pub fn hold(&mut self, cells: usize, limit: Limit, span: Span) -> Fallible<()> {
        self.cells += cells;
        limit.check(self.cells).map_err(|error| error.label(span, "from here on"))?;
        budget::hold(
            cells * size_of::<Cost>() + size_of::<Link>() + PairCosts::OWN_BYTES + budget::ALLOCATION,
        );
        Ok(())
    }

    pub fn table_cells(&self, scope: &[usize]) -> usize {
        scope.iter().map(|&variable| self.size(variable)).product()
    }

    /// Adds a function's table, in which the last variable changes fastest. A constant goes to the first variable.
    pub fn add(&mut self, scope: &[usize], costs: Vec<Cost>, span: Span) {
        let (variable, stride) = match *scope {
            [a, b] if a != b => {
                let cost = LinkCost::Table(PairCosts::dense(self.size(a), self.size(b), costs));
                return self.links.push(Link { ends: [a, b], ..Link::new(span, cost) });
            }
            [a, _] => (a, self.size(a) + 1),
            [a] => (a, 1),
            _ => (0, 0),
        };
        for (value, own) in self.variables[variable].0.iter_mut().enumerate() {
            *own = own
                .filter(|_| costs[value * stride] != FORBIDDEN)
                .map(|own| own + i128::from(costs[value * stride]));
        }
    }

    /// `unit` and `position` name a variable and a value by number, in natural order.
    pub fn into_model(
        self,
        places: u32,
        unit: impl Fn(usize) -> String,
        position: impl Fn(usize) -> String,
    ) -> Model {
        let (count, span) =
            self.variables.iter().map(|(costs, span)| (costs.len(), *span)).max().unwrap_or_default();
        let position = |at| {
            Position {
                name: Name { text: position(at), span },
                at: None,
                capacity: None,
                attributes: Record::default(),
                in_doubt: false,
            }
            .held()
        };
        let unit = |(index, (costs, span)): (usize, (Vec<Option<i128>>, Span))| {
            let part = |positions, cost: Option<i128>| Part {
                positions,
                cost: Price::Fixed(cost.map(|cost| Number::decimal(cost, places))),
                span,
            };
            let costs = costs
                .into_iter()
                .enumerate()
                .map(|(at, cost)| part(Cover::One(at), cost))
                .chain([part(Cover::Rest, None)])
                .collect();
            Unit {
                name: Name { text: unit(index), span },
                span,
                description: Description { costs, ..Description::default() }.into(),
                size: None,
                row: Record::default(),
                attributes: Record::default(),
                fittings: Fittings::default(),
                in_doubt: false,
            }
            .held()
        };
        Model {
            positions: (0..count).map(position).collect(),
            units: self.variables.into_iter().enumerate().map(unit).collect(),
            relations: Relations { links: self.links, ..Relations::default() },
            precision: Some(places),
            demand: Some((Demand { kind: Kind::Any, n: None }, span)),
            ..Model::default()
        }
    }

    pub fn into_numbered_model(self, places: u32) -> Model {
        self.into_model(places, |variable| format!("x{variable}"), |value| value.to_string())
    }
}
