//! Links, rules, clearances and the boundary: what is said about units once all are declared.

use std::sync::Arc;

use super::formula::RESERVED;
use super::imports::{Importer, Selection, Wanted};
use super::matrix::arrange;
use super::names::{Names, bad_value, second_statement, twice};
use super::passes::Context;
use super::scope::{Import, Positions, Scope, Usage};
use super::sections::Relation;
use super::typing::Type;
use super::{Clearance, Each, Effect, Link, LinkCost, Record, Relations};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::limits::LINKS;
use crate::base::name::ticked;
use crate::base::source::Span;
use crate::compile::syntax::Keyword;
use crate::compile::syntax::tree::{self, Corner, ForPair, LinkForm, LinksFrom, Name, RequireAt};
use crate::plant::Restriction;

const COST: Usage = Usage::new(Type::Number, Positions::Pair);
const CONDITION: Usage = Usage::new(Type::Truth, Positions::Pair);
const CLEARANCE: Usage = Usage::amount("a clearance");

/// Also returns whether a mistake leaves it open which units are linked.
pub(super) fn resolve(
    statements: Vec<(Span, Relation)>,
    units: &Names,
    scope: &mut Scope,
    importer: &mut Importer,
    cx: &mut Context,
) -> (Relations, bool) {
    let mut resolver = Resolver { units, scope, cx, relations: Relations::default(), in_doubt: false };
    for (span, relation) in statements {
        match relation {
            Relation::Link(link) => resolver.link(link, span),
            Relation::Imported(import) => resolver.imported(&import, importer),
            Relation::At(rule) => {
                let restriction =
                    restriction(&rule, span, units, resolver.scope.positions, resolver.cx.diagnostics);
                resolver.relations.restrictions.extend(restriction);
            }
            Relation::Condition(rule) => resolver.condition(&rule, span),
            Relation::Each(effect, each) => resolver.each(effect, &each, span),
            Relation::Clearance(formula) => {
                let length = resolver.scope.quantity(&formula, CLEARANCE, resolver.cx);
                resolver.relations.clearances.extend(length.map(|length| Clearance {
                    between: None,
                    length,
                    span,
                }));
            }
            Relation::PairClearance(rule) => resolver.clearance(&rule, span),
            Relation::Boundary(corners) => resolver.boundary(&corners, span),
        }
    }
    (resolver.relations, resolver.in_doubt)
}

struct Resolver<'a, 'scope, 'cx> {
    units: &'a Names,
    scope: &'a mut Scope<'scope>,
    cx: &'a mut Context<'cx>,
    relations: Relations,
    in_doubt: bool,
}

fn subject(names: &[Name]) -> Option<Span> {
    Some(names.first()?.span.to(names.last()?.span))
}

impl Resolver<'_, '_, '_> {
    fn link(&mut self, tree::Link { stops, cost }: tree::Link, span: Span) {
        let cost = match cost {
            tree::LinkCost::Formula(formula) => {
                let checked = self.scope.check(&formula, Usage { subject: subject(&stops), ..COST }, self.cx);
                checked.map(|checked| LinkCost::Formula(Arc::new(checked.expression)))
            }
            tree::LinkCost::Matrix(matrix) => matrix
                .and_then(|matrix| arrange(*matrix, self.scope.positions, self.cx.diagnostics))
                .map(|(cells, rows)| LinkCost::Matrix(cells, rows)),
        };
        let units: Vec<_> = stops.iter().map(|stop| self.units.resolve(stop, self.cx.diagnostics)).collect();
        let costs = std::iter::repeat_n(cost.unwrap_or(LinkCost::Unknown), stops.len() - 1);
        for (leg, cost) in units.windows(2).zip(costs) {
            self.add([leg[0], leg[1]], span, cost, None, stops.len() > 2);
        }
    }

    fn condition(&mut self, ForPair { ends, formula }: &ForPair, span: Span) {
        let checked = self.scope.check(formula, Usage { subject: subject(ends), ..CONDITION }, self.cx);
        let cost = checked.map_or(LinkCost::Unknown, |checked| LinkCost::Condition(checked.expression));
        let ends = self.ends(ends);
        self.add(ends, span, cost, None, false);
    }

    fn imported(&mut self, LinksFrom { form, file, cost }: &LinksFrom, importer: &mut Importer) {
        let errors = self.cx.diagnostics.errors();
        let import = if *form == LinkForm::Matrix { Import::Chart } else { Import::Row };
        let Some(checked) = self.scope.check(cost, Usage { import, ..COST }, self.cx) else {
            importer.try_to_open(file, self.cx);
            self.in_doubt = true;
            return;
        };
        let columns: Vec<Wanted> = checked.signature.needs.columns.into_values().collect();
        let found = Selection::of(file, self.scope, self.cx)
            .map(|selection| importer.links(*form, &selection, &columns, self.units, self.cx));
        let (found, expression) = (found.unwrap_or_default(), Arc::new(checked.expression));
        for row in found.rows {
            self.add(
                row.ends.map(Some),
                row.span,
                LinkCost::Formula(expression.clone()),
                Some(row.cells),
                *form == LinkForm::Routes,
            );
        }
        self.in_doubt |= !found.whole || self.cx.diagnostics.errors() > errors;
    }

    fn ends(&mut self, names: &[Name; 2]) -> [Option<usize>; 2] {
        names.each_ref().map(|name| self.units.resolve(name, self.cx.diagnostics))
    }

    fn add(
        &mut self,
        ends: [Option<usize>; 2],
        span: Span,
        cost: LinkCost,
        row: Option<Record>,
        is_leg: bool,
    ) {
        let links = &mut self.relations.links;
        match ends {
            // An imported row from a unit to itself is a mistake only if it costs something.
            [Some(from), Some(to)] if from == to && row.is_none() => {
                self.cx.diagnostics.push(self_link(self.units.at(from).0, span));
            }
            [Some(from), Some(to)] if links.len() <= LINKS.most => {
                links.push(Link { ends: [from, to], span, cost, row, is_leg });
                if let Err(error) = LINKS.check(links.len()) {
                    self.cx.diagnostics.push(error.label(span, "from here on"));
                }
                return;
            }
            _ => {}
        }
        self.in_doubt = true;
    }

    fn each(&mut self, effect: Effect, tree::Each { variables, filter, formula }: &tree::Each, span: Span) {
        let errors = self.cx.diagnostics.errors();
        for Name { text, span } in variables {
            if RESERVED.contains(&text.as_str()) || text == "row" {
                let message = format!("`{text}` already has a meaning in formulas");
                self.cx.diagnostics.push(bad_value(
                    message,
                    *span,
                    "choose another name, such as `a` or `b`",
                ));
            }
        }
        if let [first, second] = &variables[..]
            && first.text == second.text
        {
            let message = format!("both units are called {}", ticked(&first.text));
            let error = twice(message, first.span, second.span);
            self.cx.diagnostics.push(Diagnostic { help: vec!["write `each a -- b`".into()], ..error });
        }
        let usage = match effect {
            Effect::Restrict => Usage::new(Type::Truth, Positions::Here),
            Effect::Forbid => CONDITION,
            Effect::Link => COST,
            Effect::Clearance => CLEARANCE,
        };
        let admits = Usage { variables, ..Usage::new(Type::Truth, Positions::None("a `where`")) };
        let checked = (self.cx.diagnostics.errors() == errors).then(|| {
            let filter = filter.as_ref().map(|filter| self.scope.quantity(filter, admits, self.cx));
            (filter, self.scope.quantity(formula, Usage { variables, ..usage }, self.cx))
        });
        match checked {
            Some((filter @ (None | Some(Some(_))), Some(body))) => {
                self.relations.eaches.push(Each { effect, filter: filter.flatten(), body, span });
            }
            _ => self.in_doubt |= effect == Effect::Link,
        }
    }

    fn clearance(&mut self, ForPair { ends, formula }: &ForPair, span: Span) {
        let length = self.scope.quantity(formula, Usage { subject: subject(ends), ..CLEARANCE }, self.cx);
        match (self.ends(ends), length) {
            ([Some(a), Some(b)], _) if a == b => self.cx.diagnostics.push(
                Diagnostic::new(
                    Code::SelfLink,
                    format!("{} cannot keep clear of itself", ticked(&ends[0].text)),
                )
                .label(span, "both ends are the same unit")
                .help("name another unit"),
            ),
            ([Some(a), Some(b)], Some(length)) => {
                self.relations.clearances.push(Clearance { between: Some([a, b]), length, span })
            }
            _ => {}
        }
    }

    fn boundary(&mut self, corners: &[Corner; 2], span: Span) {
        let mut coordinate = |formula| self.scope.quantity(formula, Usage::amount("the boundary"), self.cx);
        let [[Some(left), Some(near)], [Some(right), Some(far)]] =
            corners.each_ref().map(|corner| corner.each_ref().map(&mut coordinate))
        else {
            return;
        };
        if let Some((_, first)) = self.relations.boundary.replace(([[left, near], [right, far]], span)) {
            self.cx.diagnostics.push(second_statement(Keyword::Boundary, first, span));
        }
    }
}

pub(super) fn restriction(
    rule: &RequireAt,
    span: Span,
    units: &Names,
    positions: &Names,
    diagnostics: &mut Diagnostics,
) -> Option<Restriction> {
    let unit = units.resolve(&rule.unit, diagnostics);
    let mut listed: Vec<usize> =
        rule.positions.iter().filter_map(|name| positions.resolve(name, diagnostics)).collect();
    listed.sort_unstable();
    Some(Restriction::new(unit?, rule.negated, listed.into(), span))
}

pub(crate) fn self_link(unit: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::SelfLink, format!("{} is linked to itself", ticked(unit)))
        .label(span, "both ends are the same unit")
        .help("name another unit, or put the cost in the unit's own statement")
}
