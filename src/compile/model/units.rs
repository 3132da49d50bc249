//! `unit` and `units from`.

use std::sync::Arc;

use indexmap::IndexMap;

use super::figures::{Calculator, Figures};
use super::fittings::UnitTemplate;
use super::formula::{Expression, Function, Step};
use super::imports::{Found, Importer, Selection, UnitColumns};
use super::matrix::place_all;
use super::names::{Declared, Names, bad_value, needs_positions, twice, unknown_name};
use super::passes::{Context, empty_model};
use super::scope::{Import, Positions, Scope, Usage};
use super::sections::UnitSource;
use super::typing::{Checked, Needs, Type};
use super::{Cover, Description, Footprint, Part, Price, Quantity, Record, Unit};
use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::limits::{TABLE_CELLS, UNITS};
use crate::base::name::{listed, ticked, written};
use crate::base::number::Number;
use crate::base::source::{FileId, Span};
use crate::compile::syntax::PartWord;
use crate::compile::syntax::tree::{Entry, Formula, Name, Parts, UnitCost, Units, UnitsFrom};
use crate::geometry::Side;

const COST_HELP: &str =
    "write a formula, such as `: 3 * here.rent` or `: if inside(here, deck) then 20 else 0`";

pub(super) fn declare(
    sources: Vec<(Span, UnitSource)>,
    mut names: Names,
    file: FileId,
    scope: &mut Scope,
    importer: &mut Importer,
    cx: &mut Context,
) -> Declared<Unit> {
    let mut items = Vec::new();
    let places = if scope.floor.is_some() { 1 } else { scope.positions.len() };
    for (span, source) in sources {
        let describer = Describer {
            scope,
            cx,
            import: Import::None,
            subject: None,
            needs: Needs::default(),
            sound: true,
        };
        match source {
            UnitSource::Listed(units) => items.extend(describer.listed(*units, span)),
            UnitSource::Imported(import) => {
                let found = describer.imported(&import, importer);
                importer.learn(found.rows.iter().map(|unit| unit.name.text.as_str()));
                names.open |= !found.whole;
                items.extend(found.rows);
            }
        }
        if let Err(error) = UNITS.check(items.len()).and(TABLE_CELLS.check(items.len() * places)) {
            cx.diagnostics.push(error.label(span, "from here on"));
            (items, names.open) = (Vec::new(), true);
            break;
        }
    }
    names.declare_sorted(&mut items, |unit| &unit.name, cx.diagnostics);
    if items.is_empty() && !names.in_doubt() {
        cx.diagnostics.push(empty_model(file, "unit", "unit pump"));
        names.open = true;
    }
    Declared { names, items }
}

/// Checks the formulas of one statement.
struct Describer<'a, 'scope, 'cx> {
    scope: &'a mut Scope<'scope>,
    cx: &'a mut Context<'cx>,
    import: Import,
    subject: Option<Span>,
    /// Those of all its formulas together.
    needs: Needs,
    sound: bool,
}

impl Describer<'_, '_, '_> {
    fn listed(mut self, Units { names, parts, cost }: Units, span: Span) -> impl Iterator<Item = Unit> {
        self.subject = Some(names[0].span.to(names[names.len() - 1].span));
        let mut description = self.parts(&parts);
        let in_doubt = !self.sound;
        let fittings = self.fittings(&parts).fill(
            &names[0],
            self.scope.positions,
            &mut Calculator::new(self.scope, self.cx),
        );
        description.costs = match cost {
            UnitCost::Free => Vec::new(),
            UnitCost::Formula(formula) => self.cost(Some(Cover::Rest), &formula).into_iter().collect(),
            UnitCost::Entries(_) if let Some(floor) = self.scope.floor => {
                self.cx.diagnostics.push(needs_positions("a cost by position name", span, floor, COST_HELP));
                Vec::new()
            }
            UnitCost::Entries(entries) => self.entries(&names[0], &entries),
        };
        description.costs.shrink_to_fit();
        budget::hold(description.bytes());
        let (description, none) = (Arc::new(description), Record::default());
        names.into_iter().map(move |name| {
            let (description, row, attributes) = (description.clone(), none.clone(), none.clone());
            Unit {
                name,
                span,
                description,
                size: None,
                row,
                attributes,
                fittings: fittings.clone(),
                in_doubt,
            }
            .held()
        })
    }

    fn imported(mut self, UnitsFrom { file, cost }: &UnitsFrom, importer: &mut Importer) -> Found<Unit> {
        let parts = &file.parts;
        self.import = Import::Row;
        let mut description = self.parts(parts);
        description.costs.extend(cost.as_ref().and_then(|cost| self.cost(Some(Cover::Rest), cost)));
        let template = self.fittings(parts);
        let columns = UnitColumns {
            read: self.needs.columns.into_values().collect(),
            positions: (cost.is_none() && self.scope.floor.is_none()).then_some(self.scope.positions),
            size: parts.get(PartWord::Size).is_none(),
            given: parts.properties(PartWord::With).map(|(name, _)| &*name.text).collect(),
        };
        let Some(selection) = Selection::of(file, self.scope, self.cx) else { return Found::default() };
        let mut found = importer.units(&selection, &columns, &Arc::new(description), self.cx);
        let mut calculator = Calculator::new(self.scope, self.cx);
        for unit in &mut found.rows {
            calculator.row = Some((unit.row.clone(), unit.span));
            unit.fittings = template.fill(&unit.name, self.scope.positions, &mut calculator);
            unit.in_doubt |= !self.sound;
        }
        if let Some(floor) = self.scope.floor.filter(|_| cost.is_none()) {
            let summary = importer.summaries.last().filter(|summary| summary.statement == file.path.span);
            let mut titles =
                summary.into_iter().flat_map(|summary| &summary.columns).map(|column| &column.header);
            let is_place =
                |title: &&String| self.scope.zones.get(title).or(self.scope.positions.get(title)).is_some();
            if let Some(title) = titles.find(is_place) {
                let what = format!("a column of costs such as {}", ticked(title));
                let error = needs_positions(&what, file.path.span, floor, COST_HELP);
                self.cx
                    .diagnostics
                    .push(error.help("if the column holds no costs, end the statement with `: 0`"));
            }
        }
        found
    }

    fn fittings(&mut self, parts: &Parts) -> UnitTemplate {
        let mut figures = Figures { import: self.import, ..Figures::new(self.scope, self.cx) };
        let template = UnitTemplate::check(parts, &mut figures);
        self.needs.read(figures.needs.columns.into_values());
        template
    }

    fn check(&mut self, formula: &Formula, usage: Usage) -> Option<Checked> {
        let checked =
            self.scope.check(formula, Usage { import: self.import, subject: self.subject, ..usage }, self.cx);
        self.sound &= checked.is_some();
        self.needs.read(checked.iter().flat_map(|checked| checked.signature.needs.columns.values().cloned()));
        checked
    }

    fn quantity(&mut self, formula: &Formula, usage: Usage) -> Option<Quantity> {
        Some(self.check(formula, usage)?.into_quantity(formula))
    }

    fn amounts(&mut self, parts: &Parts, word: PartWord, what: &'static str) -> Vec<Quantity> {
        parts.formulas(word).filter_map(|formula| self.quantity(formula, Usage::amount(what))).collect()
    }

    fn parts(&mut self, parts: &Parts) -> Description {
        let size = self.amounts(parts, PartWord::Size, "a size").pop();
        let extent = self.amounts(parts, PartWord::Footprint, "a footprint").try_into().ok();
        let access = self.access(parts);
        let footprint = parts.get(PartWord::Footprint).zip(extent).map(|(part, extent)| {
            let turns = parts.get(PartWord::Turns).map(|turns| turns.span);
            let span =
                turns.filter(|&turns| turns > part.span).map_or(part.span, |turns| part.span.to(turns));
            Box::new(Footprint { extent, turns: turns.is_some(), access, span })
        });
        let height = self.amounts(parts, PartWord::Height, "a height").pop();
        let mut with = Vec::new();
        for (name, formula) in named_well(parts, "a unit", self.cx.diagnostics) {
            let value = self.quantity(formula, Usage::new(Type::Datum, Positions::None("an attribute")));
            with.extend(value.map(|value| (name.text.as_str().into(), value)));
        }
        Description { size, footprint, height, with, costs: Vec::new() }
    }

    /// The depth of the strip on each side that has one.
    fn access(&mut self, parts: &Parts) -> Vec<(Side, Quantity)> {
        let mut strips: Vec<(Side, Span, Option<Quantity>)> = Vec::new();
        for (name, formula) in parts.properties(PartWord::Access) {
            let depth = self.quantity(formula, Usage::amount("an access strip"));
            let Some(side) = Side::ALL.into_iter().find(|side| side.name() == name.text) else {
                self.cx.diagnostics.push(unknown_name("side", name, Side::ALL.into_iter().map(Side::name)));
                continue;
            };
            if let Some(first) = strips.iter().find(|strip| strip.0 == side) {
                self.cx.diagnostics.push(twice(
                    format!("the side `{}` is given twice", side.name()),
                    first.1,
                    name.span,
                ));
            }
            strips.push((side, name.span, depth));
        }
        strips.into_iter().filter_map(|(side, _, depth)| Some((side, depth?))).collect()
    }

    fn entries(&mut self, unit: &Name, entries: &[Entry]) -> Vec<Part> {
        let mut rests = entries.iter().filter(|entry| entry.is_rest).map(|entry| entry.key.span);
        let rest = rests.next();
        if let Some((first, second)) = rest.zip(rests.next()) {
            self.cx.diagnostics.push(twice(
                format!("{} has two `else` costs", ticked(&unit.text)),
                first,
                second,
            ));
        }
        let (places, missing) = place_all(
            entries.iter().filter(|entry| !entry.is_rest).map(|entry| &entry.key),
            self.scope.positions,
            self.cx.diagnostics,
        );
        if rest.is_none()
            && let Some(first) = missing.first()
        {
            let error = Diagnostic::new(
                Code::MissingCost,
                format!("{} has no cost at {}", ticked(&unit.text), listed(&missing)),
            );
            let help = format!("add `{}: COST`, or `else: COST` for every position left out", written(first));
            self.cx.diagnostics.push(error.label(unit.span, "its costs leave a position out").help(help));
        }
        let mut places = places.into_iter();
        let mut cover = |is_rest| if is_rest { Some(Cover::Rest) } else { places.next()?.map(Cover::One) };
        entries.iter().filter_map(|entry| self.cost(cover(entry.is_rest), &entry.cost)).collect()
    }

    fn cost(&mut self, positions: Option<Cover>, formula: &Formula) -> Option<Part> {
        let checked = self.check(formula, Usage::new(Type::Number, Positions::Here));
        // A cost with a mistake still covers its position, so that `else` is not evaluated there.
        let cost = checked.map_or(Price::Fixed(Some(Number::ZERO)), |checked| price(checked.expression));
        Some(Part { positions: positions?, cost, span: formula.last()?.1 })
    }
}

/// The entries after `with`, but for those whose name is reported. `owner` is as in "a unit".
pub(super) fn named_well<'a>(
    parts: &'a Parts,
    owner: &str,
    diagnostics: &mut Diagnostics,
) -> Vec<(&'a Name, &'a Formula)> {
    let mut seen = IndexMap::new();
    let is_sound = |&(name, _): &(&'a Name, &Formula)| {
        let fault = if name.text == "name" {
            let message = format!("{owner}'s `name` is the one that it is declared by");
            bad_value(message, name.span, "call the attribute something else, such as `label`")
        } else if let Some(first) = seen.insert(&name.text, name.span) {
            twice(format!("the attribute {} is given twice", ticked(&name.text)), first, name.span)
        } else {
            return true;
        };
        diagnostics.push(fault);
        false
    };
    parts.properties(PartWord::With).filter(is_sound).collect()
}

fn price(expression: Expression) -> Price {
    match &expression[..] {
        [(Step::Number(number), _)] => Price::Fixed(Some(number.clone())),
        [(Step::Number(number), _), (Step::Function(Function::Negate), _)] => {
            Price::Fixed(Some(number.negated()))
        }
        [(Step::Forbidden, _)] => Price::Fixed(None),
        _ => Price::Formula(Arc::new(expression)),
    }
}
