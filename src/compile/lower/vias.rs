//! Which path a link's formula reads between its ends, on the branch that it takes.
//!
//! From each formula a second is derived that says so as a number, and is evaluated like any other. Its parts are `let`s,
//! so it grows only as the first does.

use rustc_hash::FxHashMap;

use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::formula::{Expression, Operator, Step};
use crate::compile::model::{Effect, LinkCost, Model};
use crate::plant::Via;

/// What a part of a formula measures between the ends. Where two parts differ, the greater code counts.
const NOTHING: usize = 0;
const DISTANCE: usize = 1;
const FIRST_PATH: usize = 2;

#[derive(Clone, Copy, PartialEq)]
enum Code {
    Known(usize),
    /// The `let` of this number works it out.
    Let(usize),
}

#[derive(Clone, Copy)]
struct Part {
    /// If it is `from` or `to` itself.
    end: Option<usize>,
    code: Code,
}

pub(super) enum Reading {
    Fixed(Via),
    /// It comes to the number that `Via::Varying` has.
    Formula(Expression),
}

/// By the address of the model's formula.
#[derive(Default)]
pub(super) struct Vias(FxHashMap<*const Expression, Reading>);

/// From what a `Reading::Formula` comes to.
pub(super) fn fixed(number: usize) -> Via {
    number.checked_sub(1).map_or(Via::Distance, Via::Path)
}

impl Vias {
    /// The model's formulas must stay where they are from now on.
    pub fn of(model: &mut Model) -> Self {
        let mut vias = Self::default();
        if model.site.paths.is_empty() {
            return vias;
        }
        let mut deriver = Deriver { parts: Vec::new(), lets: &mut model.lets };
        for index in 0..deriver.lets.len() {
            let expression = deriver.lets[index].clone();
            let part = expression
                .map_or(Part { end: None, code: Code::Known(NOTHING) }, |steps| deriver.part(&steps));
            deriver.parts.push(part);
        }
        let links = model.relations.links.iter().filter_map(|link| match &link.cost {
            LinkCost::Formula(expression) => Some(&**expression),
            _ => None,
        });
        let eaches = model.relations.eaches.iter().filter(|each| each.effect == Effect::Link);
        for expression in links.chain(eaches.map(|each| &each.body.expression)) {
            vias.0.entry(expression).or_insert_with(|| deriver.reading(expression));
        }
        vias
    }

    /// `None` if it is no link's cost, or the model has no path.
    pub fn get(&self, expression: &Expression) -> Option<&Reading> {
        self.0.get(&std::ptr::from_ref(expression))
    }
}

struct Deriver<'a> {
    /// One for each of the model's own `let`s so far.
    parts: Vec<Part>,
    lets: &'a mut Vec<Option<Expression>>,
}

impl Code {
    fn step(self) -> Step {
        match self {
            Self::Known(code) => Step::Number(Number::decimal(code as i64, 0)),
            Self::Let(index) => Step::Let(index),
        }
    }

    fn or(self, other: Self) -> Self {
        if self == Self::Known(NOTHING) { other } else { self }
    }
}

fn spanned(steps: impl IntoIterator<Item = Step>, span: Span) -> Expression {
    steps.into_iter().map(|step| (step, span)).collect()
}

impl Deriver<'_> {
    fn reading(&mut self, expression: &Expression) -> Reading {
        match self.part(expression).code {
            Code::Known(code) => Reading::Fixed(fixed(code.saturating_sub(DISTANCE))),
            code => {
                let least = Code::Known(DISTANCE).step();
                let steps =
                    [code.step(), least.clone(), Step::Max, least, Step::Operator(Operator::Subtract)];
                Reading::Formula(spanned(steps, expression[expression.len() - 1].1))
            }
        }
    }

    fn define(&mut self, steps: Expression) -> usize {
        self.lets.push(Some(steps));
        self.lets.len() - 1
    }

    fn part(&mut self, expression: &Expression) -> Part {
        // For each value on the stack, where its steps start.
        let (mut steps, mut stack) = (Expression::new(), Vec::<(usize, Part)>::new());
        for &(ref step, span) in expression {
            let (starts, operands): (Vec<_>, Vec<_>) = stack.drain(stack.len() - step.operands()..).unzip();
            let start = starts.first().copied().unwrap_or(steps.len());
            // Each operand becomes a `let`, so that both formulas can use it.
            let mut named = |deriver: &mut Self| {
                let mut names = Vec::from_iter(
                    starts.iter().rev().map(|&start| Step::Let(deriver.define(steps.split_off(start)))),
                );
                names.reverse();
                steps.extend(spanned(names.clone(), span));
                names
            };
            let joins_ends =
                matches!(operands[..], [Part { end: Some(a), .. }, Part { end: Some(b), .. }] if a != b);
            let code = match (step, &operands[..]) {
                (&Step::Let(index), _) => self.parts[index].code,
                (Step::Distance, _) if joins_ends => Code::Known(DISTANCE),
                (Step::Way(path), _) if joins_ends => Code::Known(FIRST_PATH + path),
                (Step::Choice, [condition, yes, no]) => {
                    match [yes, no].map(|branch| branch.code.or(condition.code)) {
                        [yes, no] if yes == no => yes,
                        [yes, no] => {
                            let condition = named(self).swap_remove(0);
                            Code::Let(
                                self.define(spanned([condition, yes.step(), no.step(), Step::Choice], span)),
                            )
                        }
                    }
                }
                (Step::Min | Step::Max, [a, b]) if a.code.or(b.code) != b.code.or(a.code) => {
                    let order = if matches!(step, Step::Min) { Operator::AtMost } else { Operator::AtLeast };
                    let choice = [Step::Operator(order), a.code.step(), b.code.step(), Step::Choice];
                    let choice = spanned(named(self).into_iter().chain(choice), span);
                    Code::Let(self.define(choice))
                }
                _ => operands
                    .iter()
                    .fold(Code::Known(NOTHING), |code, operand| self.greater(code, operand.code, span)),
            };
            let end = match *step {
                Step::First => Some(0),
                Step::Second => Some(1),
                Step::Let(index) => self.parts[index].end,
                _ => None,
            };
            stack.push((start, Part { end, code }));
            steps.push((step.clone(), span));
        }
        stack.pop().expect("a checked formula leaves one value").1
    }

    fn greater(&mut self, a: Code, b: Code, span: Span) -> Code {
        match (a, b) {
            (Code::Known(a), Code::Known(b)) => Code::Known(a.max(b)),
            _ if a.or(b) == b.or(a) => a.or(b),
            _ => Code::Let(self.define(spanned([a.step(), b.step(), Step::Max], span))),
        }
    }
}
