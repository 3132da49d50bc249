//! Partial evaluation: from a checked formula to the nodes that are left once the model's own numbers, texts and
//! attributes are put in.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::by_floor::ByFloor;
use super::graph::{Folded, Graph};
use super::places::Places;
use crate::base::diagnostic::Fallible;
use crate::base::limits::CASES;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::lower::evaluate::Evaluator;
use crate::compile::lower::steps::{Bindings, converted, leaf, lets_needed};
use crate::compile::model::formula::{Expression, Operator, Step};
use crate::compile::model::{Fault, Model, Table, Value};
use crate::plant::Scale;
use crate::problem::formula::Node;

/// About how many plain operations it takes to fold a step, and how many cells' room a node takes.
const STEP_WORK: usize = 20;
const NODE_CELLS: usize = 8;

/// What a part of a formula comes to.
#[derive(Clone)]
pub(super) enum Operand {
    /// A number or a condition; or a text, a landmark or a zone that is known on every floor.
    Value(Folded),
    /// Where the first or the second unit stands.
    End(usize),
    Point(Rc<[Folded; 3]>),
    Either(Rc<Either>),
}

/// A choice that no node can make, as between two landmarks. What uses it is applied to each branch instead.
pub(super) struct Either {
    condition: Folded,
    branches: [Operand; 2],
    cases: usize,
}

impl Operand {
    fn cases(&self) -> usize {
        if let Self::Either(either) = self { either.cases } else { 1 }
    }

    fn may_be_empty(&self) -> bool {
        matches!(self, Self::Value(value) if value.known.cells().iter().flatten().any(Value::is_empty))
    }

    fn value(&self) -> &Folded {
        if let Self::Value(value) = self {
            value
        } else {
            unreachable!("the checker gives this step no place")
        }
    }
}

/// A folded formula.
pub(in crate::compile::lower) struct Folding {
    pub(super) known: ByFloor,
    pub nodes: Vec<Node>,
}

impl Folding {
    /// The one that it comes to wherever units stand.
    pub fn fault(&self) -> Option<&(Fault, Span)> {
        if let Some(Value::Fault(fault)) = self.known.value() { Some(fault) } else { None }
    }
}

pub(in crate::compile::lower) struct Folder<'a> {
    model: &'a Model,
    places: Places<'a>,
    /// The `let`s that are the same wherever they are used, and need no nodes.
    lets: FxHashMap<usize, Operand>,
}

impl<'a> Folder<'a> {
    pub fn new(model: &'a Model, scale: Scale) -> Self {
        Self { model, places: Places::new(&model.site, scale), lets: FxHashMap::default() }
    }

    pub fn fold(
        &mut self,
        expression: &Expression,
        bindings: Bindings,
        evaluator: &mut Evaluator<'a>,
    ) -> Fallible<Folding> {
        let model = self.model;
        let needed = lets_needed(&model.lets, expression, |index| !self.lets.contains_key(&index));
        let mut run =
            Run { folder: self, evaluator, bindings, graph: Graph::default(), lets: FxHashMap::default() };
        for index in needed {
            let Some(expression) = &model.lets[index] else { continue };
            let operand = run.expression(expression)?;
            let is_shared = !run.evaluator.differs[index]
                && matches!(&operand, Operand::Value(value) if value.known.is_known());
            (if is_shared { &mut run.folder.lets } else { &mut run.lets }).insert(index, operand);
        }
        let result = run.expression(expression)?;
        let nodes = run.graph.finish(result.value());
        // A table that earlier formulas hold too takes no more room.
        let cells = |node: &Node| match node {
            Node::ByFloors(values) if Arc::strong_count(values) <= 2 => NODE_CELLS * values.len(),
            _ => NODE_CELLS,
        };
        evaluator.fields.meter.hold(nodes.iter().map(cells).sum())?;
        Ok(Folding { known: result.value().known.clone(), nodes })
    }
}

/// The folding of one formula.
struct Run<'r, 'a> {
    folder: &'r mut Folder<'a>,
    evaluator: &'r mut Evaluator<'a>,
    bindings: Bindings<'r>,
    graph: Graph,
    lets: FxHashMap<usize, Operand>,
}

impl Run<'_, '_> {
    fn expression(&mut self, expression: &Expression) -> Fallible<Operand> {
        let mut stack: Vec<Operand> = Vec::new();
        for &(ref step, span) in expression {
            let operands = stack.split_off(stack.len() - step.operands());
            let operand = match *step {
                Step::First => Ok(Operand::End(0)),
                Step::Second => Ok(Operand::End(1)),
                Step::Position(at) => Ok(Operand::Value(Value::Position(at).into())),
                Step::Layout(measure) => Ok(Operand::Value(self.graph.leaf(Node::Measure(measure)))),
                Step::Let(index) => {
                    Ok(self.lets.get(&index).unwrap_or_else(|| &self.folder.lets[&index]).clone())
                }
                Step::Choice => self.choose(operands[0].value(), [&operands[1], &operands[2]], false),
                _ => self.in_each_case(step, span, operands),
            };
            stack.push(operand.map_err(|error| error.label(span, "while evaluating this"))?);
        }
        Ok(stack.pop().expect("a checked formula leaves one value"))
    }

    /// With `keeps_apart`, the branches stay as they are, so that a `default` can tell which of them is empty.
    fn choose(
        &mut self,
        condition: &Folded,
        branches: [&Operand; 2],
        keeps_apart: bool,
    ) -> Fallible<Operand> {
        match (condition.known.value(), branches) {
            (Some(&Value::Truth(holds)), _) => Ok(branches[usize::from(!holds)].clone()),
            (_, [Operand::Value(yes), Operand::Value(no)])
                if !keeps_apart && yes.is_plain() && no.is_plain()
                    || [condition, yes, no].iter().all(|value| value.known.is_known()) =>
            {
                Ok(Operand::Value(self.graph.choice(condition, yes, no)))
            }
            _ => {
                let cases = branches[0].cases() + branches[1].cases();
                CASES.check(cases)?;
                Ok(Operand::Either(Rc::new(Either {
                    condition: condition.clone(),
                    branches: branches.map(Operand::clone),
                    cases,
                })))
            }
        }
    }

    fn in_each_case(&mut self, step: &Step, span: Span, operands: Vec<Operand>) -> Fallible<Operand> {
        let first_choice = operands.iter().enumerate().find_map(|(index, operand)| match operand {
            Operand::Either(either) => Some((index, either)),
            _ => None,
        });
        let Some((index, either)) = first_choice else {
            let operand = match *step {
                Step::Lookup { table, .. } => {
                    let keys = Vec::from_iter(operands.iter().map(|key| key.value().clone()));
                    Operand::Value(self.look_up(table, keys, 1, span)?)
                }
                _ => self.step(step, span, &operands),
            };
            self.evaluator.fields.meter.work(STEP_WORK + std::mem::take(&mut self.graph.work))?;
            return Ok(operand);
        };
        let mut case = |branch: &Operand| {
            let mut operands = operands.clone();
            operands[index] = branch.clone();
            self.in_each_case(step, span, operands)
        };
        let (yes, no) = (case(&either.branches[0])?, case(&either.branches[1])?);
        let is_read = matches!(
            step,
            Step::Attribute(_) | Step::Default | Step::AsNumber | Step::AsPosition | Step::AsZone
        );
        self.choose(&either.condition, [&yes, &no], is_read && (yes.may_be_empty() || no.may_be_empty()))
    }

    /// A key that moves with a unit, such as its rotation, is compared with each of the lookup's that is a number. Where
    /// it is none of them, there is no value. `cases` is how many the other key has.
    fn look_up(&mut self, table: usize, keys: Vec<Folded>, cases: usize, span: Span) -> Fallible<Folded> {
        let tables = &self.folder.model.tables;
        let moving = keys.iter().position(|key| !key.known.is_known());
        let listed = match (moving, &tables[table]) {
            (Some(side), Some(Table::Lookup(lookup))) => lookup.sides().nth(side),
            _ => None,
        };
        let as_number = |key: &String| Number::parse(key).filter(|number| number.to_string() == *key);
        let numbers = Vec::from_iter(listed.into_iter().flatten().filter_map(as_number));
        let Some(side) = moving.filter(|_| !numbers.is_empty()) else {
            let value = |both: [&Value; 2]| Value::looked_up(tables, table, &both[..keys.len()], span);
            return Ok(Graph::known([&keys[0], &keys[keys.len() - 1]], value, span));
        };
        let (cases, mut found) = (cases * numbers.len(), Folded::from(Value::Forbidden));
        CASES.check(cases)?;
        for number in numbers {
            let mut fixed = keys.clone();
            fixed[side] = Value::Number(number).into();
            let is_it = self.graph.operator(Operator::Equal, &keys[side], &fixed[side], span);
            let value = self.look_up(table, fixed, cases, span)?;
            found = self.graph.choice(&is_it, &value, &found);
        }
        Ok(found)
    }

    fn step(&mut self, step: &Step, span: Span, operands: &[Operand]) -> Operand {
        let (model, graph) = (self.folder.model, &mut self.graph);
        let [Some(a), Some(b)] = [operands.first(), operands.last()] else {
            return Operand::Value(leaf(step, span, self.bindings).into());
        };
        Operand::Value(match (step, a) {
            (Step::Point(_), _) => {
                let zero = || Value::Number(Number::ZERO).into();
                let coordinate =
                    |axis: usize| operands.get(axis).map_or_else(zero, |operand| operand.value().clone());
                return Operand::Point(Rc::new([0, 1, 2].map(coordinate)));
            }
            (&Step::Function(function), _) => graph.function(function, a.value(), span),
            (&Step::Operator(operator), _) => graph.operator(operator, a.value(), b.value(), span),
            (Step::Min | Step::Max, _) => graph.extreme(a.value(), b.value(), matches!(step, Step::Max)),
            (Step::Default, _) => graph.or_default(a.value(), b.value()),
            (Step::AsText, Operand::End(_)) => Fault::Nameless.at(span).into(),
            (Step::AsNumber, _) => graph.converted(a.value(), |value| value.as_number(span)),
            (Step::AsText | Step::AsPosition | Step::AsZone, _) => {
                Graph::known([a.value()], |[value]| converted(model, step, value, span), span)
            }
            _ => self.folder.places.reader(graph, self.evaluator, self.bindings, span).read(step, a, b),
        })
    }
}
