//! Links, rules, clearances and the boundary: what is said about units once all are declared.

use std::sync::Arc;

use super::clearances::Ends;
use super::figures::{Calculator, Figures};
use super::fittings::LinkTemplate;
use super::formula::RESERVED;
use super::imports::{Importer, Selection, Wanted};
use super::matrix::arrange;
use super::names::{Names, bad_value, needs_positions, second_statement, twice};
use super::passes::Context;
use super::places::placing;
use super::scope::{Import, Positions, Scope, Usage};
use super::sections::Relation;
use super::typing::Type;
use super::{Between, Clearance, Each, Effect, LayoutTerm, Link, LinkCost, Relations};
use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits::LINKS;
use crate::base::name::ticked;
use crate::base::source::Span;
use crate::compile::syntax::Keyword;
use crate::compile::syntax::tree::{
    self, Binds, Corner, ForPair, ForUnit, Formula, LinkForm, LinksFrom, Name,
};

const COST: Usage = Usage::new(Type::Number, Positions::Pair);
const CONDITION: Usage = Usage::new(Type::Truth, Positions::Pair);
const UNIT_CONDITION: Usage = Usage::new(Type::Truth, Positions::Here);
const CLEARANCE: Usage = Usage::amount("a clearance");

/// About what a statement other than a link takes, in the model and in the plant, without its formulas.
const RULE_BYTES: usize = 400;

/// Also returns whether a mistake leaves it open which units are linked.
pub(super) fn resolve(
    statements: Vec<(Span, Relation)>,
    units: &Names,
    obstacles: &Names,
    scope: &mut Scope,
    importer: &mut Importer,
    cx: &mut Context,
) -> (Relations, bool) {
    let mut resolver =
        Resolver { units, obstacles, scope, cx, relations: Relations::default(), in_doubt: false };
    let (mut costs, mut conditions) = (Vec::new(), Vec::new());
    for (span, relation) in statements {
        budget::hold(if let Relation::Link(_) = relation { 0 } else { RULE_BYTES });
        match relation {
            Relation::Link(link) => resolver.link(link, span),
            Relation::Imported(import) => resolver.imported(&import, importer),
            Relation::At(rule) => {
                let placing = placing(&rule, span, units, &mut Figures::new(resolver.scope, resolver.cx));
                budget::hold(placing.as_ref().map_or(0, |placing| size_of_val(&placing.spots[..])));
                resolver.relations.placings.extend(placing);
            }
            Relation::Condition(rule) => resolver.condition(&rule, span),
            Relation::UnitCondition(rule) => resolver.unit_condition(&rule, span),
            Relation::Each(effect, each) => resolver.each(effect, &each, span),
            Relation::Clearance(binds, formula) => {
                let length = resolver.scope.quantity(&formula, CLEARANCE, resolver.cx);
                let between = Between::Footprints;
                resolver.relations.clearances.extend(length.map(|length| Clearance {
                    between,
                    binds,
                    length,
                    span,
                }));
            }
            Relation::PairClearance(binds, rule) => resolver.clearance(binds, &rule, span),
            Relation::Boundary(corners) => resolver.boundary(&corners, span),
            Relation::Cost(cost) => costs.push((cost, span)),
            Relation::LayoutCondition(condition) => conditions.push((condition, span)),
        }
    }
    Names::new("cost").declare_sorted(&mut costs, |(cost, _)| &cost.name, resolver.cx.diagnostics);
    for (cost, span) in costs {
        resolver.layout_term(Some(cost.name), &cost.formula, span);
    }
    for (condition, span) in conditions {
        resolver.layout_term(None, &condition, span);
    }
    (resolver.relations, resolver.in_doubt)
}

struct Resolver<'a, 'scope, 'cx> {
    units: &'a Names,
    obstacles: &'a Names,
    scope: &'a mut Scope<'scope>,
    cx: &'a mut Context<'cx>,
    relations: Relations,
    in_doubt: bool,
}

fn subject(names: &[Name]) -> Option<Span> {
    Some(names.first()?.span.to(names.last()?.span))
}

impl Resolver<'_, '_, '_> {
    fn link(&mut self, tree::Link { stops, parts, cost }: tree::Link, span: Span) {
        let figures = &mut Figures::new(self.scope, self.cx);
        let fittings = LinkTemplate::check(&parts, figures).fill(&mut figures.calculator());
        let cost = match cost {
            tree::LinkCost::Formula(formula) => {
                let checked = self.scope.check(&formula, Usage { subject: subject(&stops), ..COST }, self.cx);
                checked.map(|checked| LinkCost::Formula(Arc::new(checked.expression)))
            }
            tree::LinkCost::Matrix(_) if let Some(floor) = self.scope.floor => {
                let (stops, help) =
                    (subject(&stops).unwrap_or(span), "write a formula, such as `: 4 * distance`");
                self.cx.diagnostics.push(needs_positions(
                    "a matrix of costs by position",
                    stops,
                    floor,
                    help,
                ));
                None
            }
            tree::LinkCost::Matrix(matrix) => matrix
                .and_then(|matrix| arrange(*matrix, self.scope.positions, self.cx.diagnostics))
                .map(|(cells, rows)| LinkCost::Matrix(cells, rows)),
        };
        let units: Vec<_> = stops.iter().map(|stop| self.units.resolve(stop, self.cx.diagnostics)).collect();
        if let Some(LinkCost::Matrix(cells, _)) = &cost {
            budget::hold((stops.len() - 2) * cells.bytes());
        }
        let costs = std::iter::repeat_n(cost.unwrap_or(LinkCost::Unknown), stops.len() - 1);
        for (leg, cost) in units.windows(2).zip(costs) {
            let (is_leg, fittings) = (stops.len() > 2, fittings.clone());
            self.add([leg[0], leg[1]], Link { is_leg, fittings, ..Link::new(span, cost) });
        }
    }

    fn condition(&mut self, ForPair { ends, formula }: &ForPair, span: Span) {
        let checked = self.scope.check(formula, Usage { subject: subject(ends), ..CONDITION }, self.cx);
        let cost = checked.map_or(LinkCost::Unknown, |checked| LinkCost::Condition(checked.expression));
        let ends = self.ends(ends);
        self.add(ends, Link::new(span, cost));
    }

    fn layout_term(&mut self, name: Option<Name>, formula: &Formula, span: Span) {
        let wanted = if name.is_some() { Type::Number } else { Type::Truth };
        let usage =
            Usage { subject: name.as_ref().map(|name| name.span), ..Usage::new(wanted, Positions::Layout) };
        let checked = self.scope.check(formula, usage, self.cx);
        self.relations.layout_terms.extend(checked.map(|checked| LayoutTerm {
            name,
            expression: checked.expression,
            span,
        }));
    }

    fn unit_condition(&mut self, ForUnit { unit, formula }: &ForUnit, span: Span) {
        let body =
            self.scope.quantity(formula, Usage { subject: Some(unit.span), ..UNIT_CONDITION }, self.cx);
        if let (only @ Some(_), Some(body)) = (self.units.resolve(unit, self.cx.diagnostics), body) {
            self.relations.eaches.push(Each { effect: Effect::Restrict, only, filter: None, body, span });
        }
    }

    fn imported(&mut self, LinksFrom { form, file, cost }: &LinksFrom, importer: &mut Importer) {
        let errors = self.cx.diagnostics.errors();
        let import = if *form == LinkForm::Matrix { Import::Chart } else { Import::Row };
        let mut figures = Figures { import, ..Figures::new(self.scope, self.cx) };
        let (template, of_parts) = (LinkTemplate::check(&file.parts, &mut figures), figures.needs.columns);
        let Some(mut checked) = self.scope.check(cost, Usage { import, ..COST }, self.cx) else {
            importer.try_to_open(file, self.cx);
            self.in_doubt = true;
            return;
        };
        checked.signature.needs.read(of_parts.into_values());
        let columns: Vec<Wanted> = checked.signature.needs.columns.into_values().collect();
        let found = Selection::of(file, self.scope, self.cx)
            .map(|selection| importer.links(*form, &selection, &columns, self.units, self.cx));
        let (found, expression) = (found.unwrap_or_default(), Arc::new(checked.expression));
        let mut calculator = Calculator::new(self.scope, self.cx);
        let fittings = Vec::from_iter(found.rows.iter().map(|row| {
            calculator.row = Some((row.cells.clone(), row.span));
            template.fill(&mut calculator)
        }));
        for (row, fittings) in found.rows.into_iter().zip(fittings) {
            let link = Link::new(row.span, LinkCost::Formula(expression.clone()));
            self.add(
                row.ends.map(Some),
                Link { row: Some(row.cells), is_leg: *form == LinkForm::Routes, fittings, ..link },
            );
        }
        self.in_doubt |= !found.whole || self.cx.diagnostics.errors() > errors;
    }

    fn ends(&mut self, names: &[Name; 2]) -> [Option<usize>; 2] {
        names.each_ref().map(|name| self.units.resolve(name, self.cx.diagnostics))
    }

    /// Gives the link its ends.
    fn add(&mut self, ends: [Option<usize>; 2], link: Link) {
        let (links, span) = (&mut self.relations.links, link.span);
        match ends {
            // An imported row from a unit to itself is a mistake only if it costs something.
            [Some(from), Some(to)] if from == to && link.row.is_none() => {
                self.cx.diagnostics.push(self_link(self.units.at(from).0, span));
            }
            [Some(from), Some(to)] if links.len() <= LINKS.most => {
                budget::hold(size_of::<Link>());
                links.push(Link { ends: [from, to], ..link });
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
            Effect::Restrict => UNIT_CONDITION,
            Effect::Forbid => CONDITION,
            Effect::Link => COST,
            Effect::Clearance(_) => CLEARANCE,
        };
        let admits = Usage { variables, ..Usage::new(Type::Truth, Positions::None("a `where`")) };
        let checked = (self.cx.diagnostics.errors() == errors).then(|| {
            let filter = filter.as_ref().map(|filter| self.scope.quantity(filter, admits, self.cx));
            (filter, self.scope.quantity(formula, Usage { variables, ..usage }, self.cx))
        });
        match checked {
            Some((filter @ (None | Some(Some(_))), Some(body))) => {
                self.relations.eaches.push(Each { effect, only: None, filter: filter.flatten(), body, span });
            }
            _ => self.in_doubt |= effect == Effect::Link,
        }
    }

    fn clearance(&mut self, binds: Binds, ForPair { ends, formula }: &ForPair, span: Span) {
        let length = self.scope.quantity(formula, Usage { subject: subject(ends), ..CLEARANCE }, self.cx);
        let names = Ends {
            units: self.units,
            obstacles: self.obstacles,
            zones: self.scope.zones,
            paths: self.scope.paths,
        };
        let rule = names.between(ends, span, self.cx.diagnostics).zip(length);
        self.relations.clearances.extend(rule.map(|(between, length)| Clearance {
            between,
            binds,
            length,
            span,
        }));
    }

    fn boundary(&mut self, corners: &[Corner; 2], span: Span) {
        if let Some(floor) = self.scope.floor {
            let help = "remove it, since every footprint lies within its floor";
            return self.cx.diagnostics.push(needs_positions("a `boundary`", span, floor, help));
        }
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

pub(crate) fn self_link(unit: &str, span: Span) -> Diagnostic {
    Diagnostic::new(Code::SelfLink, format!("{} is linked to itself", ticked(unit)))
        .label(span, "both ends are the same unit")
        .help("name another unit, or put the cost in the unit's own statement")
}
