//! The cost table of one unit or link, and the value of one formula that depends on no position.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::evaluate::{Evaluator, Operand};
use super::field::{Classes, Field, Over};
use super::precision::Precision;
use super::sharing::{Shared, Sharing};
use super::stance::Stance;
use super::steps::Bindings;
use super::vias::{self, Reading, Vias};
use crate::base::budget::{self, Held};
use crate::base::diagnostic::Fallible;
use crate::base::name::ticked;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::formula::Expression;
use crate::compile::model::{
    Cover, Faults, Link, LinkCost, Model, Part, Price, Quantity, Unit, Value, bad_value,
};
use crate::geometry::Orientation;
use crate::plant::Via;
use crate::problem::{self, ByTurns, Cells, Cost, PairCosts, Slopes, Term};

/// So many offsets of a faulty class are tried for a pair of positions to name.
const OFFSETS_TRIED: usize = 50;

/// An error from any method ends the lowering; a fault in a formula is only noted.
pub(super) struct Pricer<'a> {
    pub model: &'a Model,
    pub evaluator: Evaluator<'a>,
    pub precision: Precision,
    pub faults: Faults<'a>,
    pub vias: &'a Vias,
    pub tables: Sharing<Option<Rc<Tabulated>>>,
    /// The links as they are priced.
    pub links: Held,
    /// The classes of small fields that some link's table keeps from being let go.
    pub kept_classes: FxHashSet<usize>,
}

/// Costs that are whole at so many decimal places.
pub(super) type Rounded<T> = (T, u32);

/// A link's costs, with the slopes that its formula has for each unit of length, if any.
#[derive(Clone)]
pub(super) struct Tabulated {
    pub costs: PairCosts,
    pub places: u32,
    pub slopes: Option<Arc<Slopes>>,
    /// If it depends on how its units are turned: a table for each orientation of the first, times each of the second.
    /// The first of them is `costs`.
    pub by_turns: Option<Arc<[Rounded<PairCosts>]>>,
}

impl Tabulated {
    /// What a table takes besides its cells.
    pub const BYTES: usize = size_of::<(Self, Slopes)>() + PairCosts::OWN_BYTES + 3 * budget::ALLOCATION;

    pub fn plain((costs, places): Rounded<PairCosts>) -> Rc<Self> {
        budget::hold(size_of::<Self>());
        Rc::new(Self { costs, places, slopes: None, by_turns: None })
    }
}

/// The part that covers each position.
pub(super) fn parts(unit: &Unit, positions: usize) -> Vec<Option<&Part>> {
    let costs = &unit.description.costs;
    let mut parts = vec![costs.iter().find(|part| matches!(part.positions, Cover::Rest)); positions];
    for part in costs {
        if let Cover::One(position) = part.positions {
            parts[position] = Some(part);
        }
    }
    parts
}

/// `None` is forbidden. A fault counts as 0, so that lowering can go on.
pub(super) fn cost(value: &Value) -> Option<&Number> {
    static ZERO: Number = Number::ZERO;
    match value {
        Value::Number(number) => Some(number),
        Value::Forbidden | Value::Truth(false) => None,
        _ => Some(&ZERO),
    }
}

impl Pricer<'_> {
    /// "`pump` at `north`".
    pub fn standing(model: &Model, unit: usize, position: usize) -> String {
        format!(
            "{} at {}",
            ticked(&model.units[unit].name.text),
            ticked(&model.positions[position].name.text)
        )
    }

    /// The ways of a unit for which a formula must be evaluated apart.
    pub fn ways(&self, expression: &Expression, stance: Stance) -> &'static [Orientation] {
        let is_off_centre = stance.nozzle.is_some_and(|nozzle| nozzle[..2] != [Number::ZERO; 2]);
        let matters = self.evaluator.reads_footprint(expression)
            || is_off_centre && self.evaluator.reads_nozzle(expression);
        if matters { stance.ways() } else { Stance::default().ways() }
    }

    /// What a link's formula measures between its ends.
    pub fn via(&mut self, expression: &Expression, bindings: Bindings) -> Fallible<Via> {
        let formula = match self.vias.get(expression) {
            Some(Reading::Formula(formula)) => formula,
            Some(Reading::Fixed(via)) => return Ok(via.clone()),
            None => return Ok(Via::Distance),
        };
        let ([firsts, seconds], mut tables) =
            (bindings.stances.map(|stance| self.ways(formula, stance)), Vec::new());
        for (&a, &b) in firsts.iter().flat_map(|a| seconds.iter().map(move |b| (a, b))) {
            let stances = [bindings.stances[0].facing(a), bindings.stances[1].facing(b)];
            let field = self.evaluator.evaluate_pair(formula, Bindings { stances, ..bindings })?.field;
            self.evaluator.fields.meter.hold(field.classes.count)?;
            let number = |value| cost(value).and_then(Number::count).unwrap_or(0) as Cost;
            tables.push(self.by_class(&field.classes, field.values.iter().map(number).collect()));
        }
        let table = |a: Orientation, b: Orientation| {
            tables[a as usize % firsts.len() * seconds.len() + b as usize % seconds.len()].clone()
        };
        Ok(match tables[0].constant().filter(|&first| tables.iter().all(|it| it.constant() == Some(first))) {
            Some(number) => vias::fixed(number as usize),
            None if tables.len() == 1 => Via::Varying(Arc::new(Term::of_table(problem::Link {
                from: 0,
                to: 1,
                costs: tables.swap_remove(0),
            }))),
            None => Via::Varying(Arc::new(turned_term(
                [0, 1],
                Orientation::ALL.map(|a| Orientation::ALL.map(|b| table(a, b))),
            ))),
        })
    }

    /// Its costs unturned, and then turned each way if that changes them.
    pub fn unit(&mut self, index: usize, stance: Stance) -> Fallible<Vec<Rounded<Vec<Cost>>>> {
        let ways = self.model.units[index].description.costs.iter().filter_map(|part| match &part.cost {
            Price::Formula(expression) => Some(self.ways(expression, stance)),
            Price::Fixed(_) => None,
        });
        let ways = ways.max_by_key(|ways| ways.len()).unwrap_or(Stance::default().ways());
        self.evaluator.fields.meter.hold((ways.len() - 1) * self.model.positions.len())?;
        let mut rows = ways
            .iter()
            .map(|&way| self.unit_facing(index, stance.facing(way)))
            .collect::<Fallible<Vec<_>>>()?;
        if rows.iter().all(|row| *row == rows[0]) {
            rows.truncate(1);
        }
        Ok(rows)
    }

    fn unit_facing(&mut self, index: usize, stance: Stance) -> Fallible<Rounded<Vec<Cost>>> {
        let (model, unit, count) = (self.model, &self.model.units[index], self.model.positions.len());
        let bindings = Bindings { row: Some(&unit.row), units: &[], stances: [stance; 2] };
        let rounded = match &unit.description.costs[..] {
            [] => Ok((vec![0; count], 0)),
            [Part { positions: Cover::Rest, cost: Price::Fixed(cost), span }] => {
                let rounded = self.precision.round(std::iter::once(cost.as_ref()), |_| *span);
                rounded.map(|(costs, places)| (vec![costs[0]; count], places))
            }
            // On a large floor, each distinct cost is rounded once rather than at every position.
            [Part { positions: Cover::Rest, cost: Price::Formula(expression), span }] => {
                let field = self.evaluator.evaluate(expression, bindings)?;
                self.note_faults_of_unit(&field, index, unit.span);
                if field.is_sample() {
                    return Ok((Vec::new(), 0));
                }
                let rounded = self.precision.round(field.values.iter().map(cost), |_| *span);
                rounded.map(|(costs, places)| {
                    ((0..count).map(|at| costs[field.classes.code(at, 0)]).collect(), places)
                })
            }
            _ => {
                let _costs = Held::of(count * size_of::<(Option<Number>, Option<&Part>)>());
                self.evaluator.fields.meter.exert(count)?;
                let parts = parts(unit, count);
                let (mut costs, mut rest) = (Vec::with_capacity(count), None);
                for (position, part) in parts.iter().enumerate() {
                    costs.push(match part {
                        None => Some(Number::ZERO),
                        Some(Part { cost: Price::Fixed(cost), .. }) => cost.clone(),
                        Some(Part { cost: Price::Formula(expression), positions, .. }) => {
                            let field = match (positions, &rest) {
                                (Cover::Rest, Some(field)) => Field::clone(field),
                                (Cover::Rest, None) => {
                                    rest.insert(self.evaluator.evaluate(expression, bindings)?).clone()
                                }
                                (Cover::One(_), _) => self.evaluator.evaluate(expression, bindings)?,
                            };
                            if let Value::Fault(fault) = field.at(position, 0) {
                                self.faults
                                    .report(fault, unit.span, || Self::standing(model, index, position));
                            }
                            cost(field.at(position, 0)).cloned()
                        }
                    });
                }
                self.precision.round(costs.iter().map(Option::as_ref), |at| {
                    parts[at].map_or(unit.span, |part| part.span)
                })
            }
        };
        Ok(self.faults.diagnostics.note(rounded).unwrap_or_else(|| (vec![0; count], 0)))
    }

    pub fn note_faults_of_unit(&mut self, field: &Field, unit: usize, statement: Span) {
        let model = self.model;
        for (class, value) in field.values.iter().enumerate() {
            if let Value::Fault(fault) = value {
                let position =
                    || (0..model.positions.len()).find(|&at| field.classes.code(at, 0) == class).unwrap_or(0);
                self.faults.report(fault, statement, || Self::standing(model, unit, position()));
            }
        }
    }

    /// `None` if the link has a mistake, or is an imported row that costs nothing. Takes the cells of a matrix.
    pub fn link(
        &mut self,
        link: &Link,
        matrix: Option<Cells>,
        stances: [Stance; 2],
    ) -> Fallible<Option<Rc<Tabulated>>> {
        let expression = match (&link.cost, matrix) {
            (LinkCost::Table(costs), _) => {
                return Ok(Some(Tabulated::plain((costs.clone(), self.precision.places))));
            }
            (LinkCost::Matrix(_, rows), Some(cells)) => {
                return Ok(self.matrix(cells, rows)?.map(Tabulated::plain));
            }
            (LinkCost::Formula(expression), _) => &**expression,
            (LinkCost::Condition(expression), _) => expression,
            _ => return Ok(None),
        };
        let bindings = Bindings { row: link.row.as_ref(), units: &[], stances };
        self.tabulate(expression, bindings, link.ends, link.span, link.row.is_none())
    }

    /// `None` if a cost is too large; or, unless it `keeps_free`, if it costs nothing and forbids nothing.
    pub fn tabulate(
        &mut self,
        expression: &Expression,
        bindings: Bindings,
        ends: [usize; 2],
        statement: Span,
        keeps_free: bool,
    ) -> Fallible<Option<Rc<Tabulated>>> {
        let key = match self.tables.find(expression, bindings, &mut self.evaluator)? {
            Shared::Found(table) => return Ok(table),
            Shared::New(key) => key,
        };
        let table = self.tabulate_anew(expression, bindings, ends, statement, keeps_free)?.map(Rc::new);
        self.tables.keep(key.filter(|_| self.faults.diagnostics.errors() == 0), &table);
        Ok(table)
    }

    fn tabulate_anew(
        &mut self,
        expression: &Expression,
        bindings: Bindings,
        ends: [usize; 2],
        statement: Span,
        keeps_free: bool,
    ) -> Fallible<Option<Tabulated>> {
        let ([first, second], mut values) = (bindings.stances, Vec::new());
        let [firsts, seconds] = bindings.stances.map(|stance| self.ways(expression, stance));
        for (&a, &b) in firsts.iter().flat_map(|a| seconds.iter().map(move |b| (a, b))) {
            let stances = [first.facing(a), second.facing(b)];
            values.push(self.pair(expression, Bindings { stances, ..bindings }, ends, statement)?);
        }
        if !keeps_free && values.iter().all(|value| is_free(&value.field)) {
            return Ok(None);
        }
        let tables = values.into_iter().map(|value| self.table(value, statement));
        let Some(mut tables) = tables.collect::<Fallible<Option<Vec<_>>>>()? else { return Ok(None) };
        if tables[1..]
            .iter()
            .any(|table| (table.places, &table.costs) != (tables[0].places, &tables[0].costs))
        {
            // A unit that cannot turn has one table, which stands for all of its orientations.
            let ways = Orientation::ALL.len();
            let table =
                |cell: usize| &tables[cell / ways % firsts.len() * seconds.len() + cell % seconds.len()];
            tables[0].by_turns =
                Some((0..ways * ways).map(table).map(|it| (it.costs.clone(), it.places)).collect());
        }
        Ok(Some(tables.swap_remove(0)))
    }

    fn matrix(&mut self, cells: Cells, rows: &[Span]) -> Fallible<Option<Rounded<PairCosts>>> {
        let count = self.model.positions.len();
        self.evaluator.fields.meter.count(count * count)?;
        let rounded = match cells {
            Cells::Fixed { digits, places } if self.precision.accepts(places) => Ok((digits, places)),
            _ => {
                let _numbers = Held::of(count * count * size_of::<(Option<Number>, Cost)>());
                let numbers: Vec<Option<Number>> = (0..count * count).map(|cell| cells.get(cell)).collect();
                self.precision.round(numbers.iter().map(Option::as_ref), |cell| rows[cell / count])
            }
        };
        Ok(self
            .faults
            .diagnostics
            .note(rounded)
            .map(|(costs, places)| (PairCosts::dense(count, count, costs), places)))
    }

    /// Evaluates a formula of two units' positions, and reports its faults.
    pub fn pair(
        &mut self,
        expression: &Expression,
        bindings: Bindings,
        ends: [usize; 2],
        statement: Span,
    ) -> Fallible<Operand> {
        let evaluated = self.evaluator.evaluate_pair(expression, bindings)?;
        let (model, field) = (self.model, &evaluated.field);
        let (classes, lattice) = (&field.classes, self.evaluator.lattice.as_ref());
        for (class, value) in field.values.iter().enumerate() {
            let Value::Fault(fault) = value else { continue };
            self.faults.report(fault, statement, || {
                let mut cells =
                    (0..classes.codes.len()).filter(|&cell| classes.codes[cell] as usize == class);
                let positions = match (classes.over, lattice) {
                    (Over::Positions([false, false]), _) => None,
                    (Over::Offsets, Some(lattice)) => cells
                        .filter(|&number| lattice.may_occur(number))
                        .take(OFFSETS_TRIED)
                        .find_map(|number| lattice.pair_at(lattice.offset(number))),
                    _ => cells.next().map(|cell| {
                        classes
                            .strides
                            .map(|stride| cell.checked_div(stride).map_or(0, |at| at % model.positions.len()))
                    }),
                };
                let end = |end: usize| match positions {
                    Some(positions) => Self::standing(model, ends[end], positions[end]),
                    None => ticked(&model.units[ends[end]].name.text),
                };
                format!("{} and {}", end(0), end(1))
            });
        }
        Ok(evaluated)
    }

    /// `None` if a cost is too large.
    fn table(
        &mut self,
        Operand { field, slopes, .. }: Operand,
        statement: Span,
    ) -> Fallible<Option<Tabulated>> {
        self.evaluator.fields.meter.hold(field.classes.count)?;
        let rounded = self.precision.round(field.values.iter().map(cost), |_| statement);
        let rounded = self.faults.diagnostics.note(rounded);
        Ok(rounded.map(|(costs, places)| Tabulated {
            costs: self.by_class(&field.classes, costs),
            places,
            slopes: slopes.map(Arc::new),
            by_turns: None,
        }))
    }

    /// The table that has one of `costs` for each class. For a sample of them, any table.
    pub fn by_class(&mut self, classes: &Classes, costs: Vec<Cost>) -> PairCosts {
        let is_kept = classes.over.is_small() && self.kept_classes.insert(classes.id);
        budget::hold(Tabulated::BYTES + if is_kept { size_of_val(&*classes.codes) } else { 0 });
        if costs.len() < classes.count {
            return PairCosts::level(self.model.positions.len(), costs[0]);
        }
        let codes = classes.codes.clone();
        match (classes.over, &self.evaluator.lattice) {
            (Over::Offsets, Some(lattice)) => PairCosts::by_offset(lattice.clone(), codes, costs),
            _ => PairCosts::coded(self.model.positions.len(), codes, classes.strides, costs),
        }
    }

    /// `None` once its fault is reported.
    pub fn constant(
        &mut self,
        expression: &Expression,
        bindings: Bindings,
        owner: &Owner,
    ) -> Fallible<Option<Value>> {
        let value = self.evaluator.value(expression, bindings)?;
        if let Value::Fault(fault) = &value {
            self.faults.report(fault, owner.statement, owner.name);
            return Ok(None);
        }
        Ok(Some(value))
    }

    /// A size or a length, such as "a clearance", or `None` once its fault is reported.
    pub fn amount(
        &mut self,
        what: &str,
        quantity: &Quantity,
        bindings: Bindings,
        owner: &Owner,
    ) -> Fallible<Option<Number>> {
        let (is, help) = match self.constant(&quantity.expression, bindings, owner)? {
            Some(Value::Number(number)) if number >= Number::ZERO => return Ok(Some(number)),
            Some(Value::Number(_)) => ("negative", "write 0 or more"),
            Some(_) => ("`forbidden`", "write a number; to rule a choice out, use `require`"),
            None => return Ok(None),
        };
        let error = bad_value(format!("{what} cannot be {is}"), quantity.span, help);
        let varies = !bindings.units.is_empty() || owner.statement.file != quantity.span.file;
        self.faults
            .diagnostics
            .push(error.labels(varies.then(|| (owner.statement, format!("for {}", (owner.name)())))));
        Ok(None)
    }
}

/// Counts the table of the least costs, which the term adds.
pub(super) fn turned_term(ends: [usize; 2], tables: ByTurns) -> Term {
    let cells = |costs: &PairCosts| match costs.lattice() {
        Some(lattice) => lattice.offset_count(),
        None if costs.has_every_pair() => costs.dimensions().0 * costs.dimensions().1,
        None => costs.dimensions().0,
    };
    let room = Held::of(tables.as_flattened().iter().map(cells).fold(0, usize::max) * size_of::<Cost>());
    let term = Term::of_tables(ends, tables);
    drop(room);
    let least = &term.link().expect("it is a link").costs;
    budget::hold(size_of::<ByTurns>() + size_of_val(least.values()) + size_of_val(least.codes()));
    term
}

/// What a formula that depends on no position is evaluated for.
pub(super) struct Owner<'a> {
    pub statement: Span,
    pub name: &'a dyn Fn() -> String,
}

/// Whether it costs nothing and forbids nothing.
pub(super) fn is_free(field: &Field) -> bool {
    field.values.iter().all(|value| !matches!(value, Value::Fault(_)) && cost(value) == Some(&Number::ZERO))
}
