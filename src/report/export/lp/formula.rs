//! A formula as rows. A number is only ever needed as a bound from one side, and a condition as a flag for one of its
//! outcomes. So a convex cost, such as a rate times a Manhattan distance, takes no binary variable.

use rustc_hash::FxHashMap;

use super::choices::{Classes, pairing, tabulated};
use super::facts::{Facts, facts, is_defined, number};
use super::linear::{Claim, Linear, ONE};
use super::poses::{Writer, not_linear};
use super::ways::spelled_out;
use crate::base::diagnostic::{Diagnostic, Fallible};
use crate::base::number::{Number, Rounding};
use crate::base::source::Span;
use crate::geometry::Rect;
use crate::geometry::distance::Norm;
use crate::problem::formula::{Binary, Formula, Node, Unary, Value};
use crate::problem::{LayoutTerm, Pose};

/// What is wanted of a node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Goal {
    /// An upper bound that can be met: on its value if `true`, and else on minus that.
    Upper(bool),
    /// A flag that it comes to this.
    Holds(bool),
    /// A flag that it has a value.
    Defined,
}

enum Halt {
    /// This must be translated first. Formulas are too deep to recurse on.
    Needs(usize, Goal),
    Failed(Box<Diagnostic>),
}

impl From<Box<Diagnostic>> for Halt {
    fn from(error: Box<Diagnostic>) -> Self {
        Self::Failed(error)
    }
}

/// Each method asks for all that it needs before it adds a row, since it is run again after a `Halt::Needs`.
struct Translation<'a, 'p> {
    writer: &'a mut Writer<'p>,
    nodes: &'a [Node],
    facts: &'a [Facts],
    units: [usize; 2],
    classes: [Classes; 2],
    span: Span,
    done: FxHashMap<(usize, Goal), Linear>,
}

impl Writer<'_> {
    /// Adds the formula's rules, and returns its cost.
    pub fn formula(&mut self, formula: &Formula, units: [usize; 2], span: Span) -> Fallible<Linear> {
        let is_single = units[0] == units[1];
        let classes = self.classes(
            units,
            [formula.reads_turn(0) || is_single && formula.reads_turn(1), formula.reads_turn(1)],
        );
        let nodes = &spelled_out(formula.nodes())?;
        self.programme.check_size(classes[0].len() * classes[1].len() * nodes.len())?;
        let pairs = classes[0]
            .iter()
            .flat_map(|a| classes[1].iter().map(|b| [a.0, if is_single { a.0 } else { b.0 }]));
        let pairs = Vec::from_iter(pairs);
        let leaf = |node: &Node, cell: usize| {
            formula.leaf(node, pairs[cell]).filter(|_| !matches!(node, Node::Moved { .. })).cloned()
        };
        let facts = &facts(nodes, pairs.len(), leaf, self.plant);
        Translation { writer: self, nodes, facts, units, classes, span, done: FxHashMap::default() }
            .cost(formula.is_condition())
    }

    /// The same for a term of the whole layout.
    pub fn layout_term(&mut self, term: &LayoutTerm, span: Span) -> Fallible<Linear> {
        let (plant, nodes) = (self.plant, term.nodes());
        let leaf = |node: &Node, _| if let Node::Constant(value) = node { Some(value.clone()) } else { None };
        let (facts, classes) =
            (&facts(nodes, 1, leaf, plant), [(); 2].map(|()| vec![(Pose::default(), ONE.into())]));
        let mut translation = Translation {
            writer: self,
            nodes,
            facts,
            units: [0; 2],
            classes,
            span,
            done: FxHashMap::default(),
        };
        let cost = translation.cost(term.is_condition())?;
        // At named positions each cost is rounded, with halves away from 0.
        let last_place = Number::decimal(1, plant.places);
        let count = cost.times(&ONE.over(&last_place).unwrap_or_default());
        if plant.is_on_floors() || translation.writer.programme.is_whole(&count) {
            return Ok(cost);
        }
        let [gain, loss] = [true, false].map(|is_positive| {
            let half = Linear::from(Number::decimal(if is_positive { 5 } else { -5 }, 1));
            let part = translation.extreme(&[count.clone(), Linear::default()], is_positive);
            translation.whole(&(&part + &half), !is_positive)
        });
        Ok((&gain + &loss).times(&last_place))
    }
}

impl Translation<'_, '_> {
    /// Adds the rules, and returns the cost.
    fn cost(&mut self, is_condition: bool) -> Fallible<Linear> {
        let last = self.nodes.len() - 1;
        let defined = self.translated(last, Goal::Defined)?;
        let value =
            self.translated(last, if is_condition { Goal::Holds(true) } else { Goal::Upper(true) })?;
        self.writer.programme.require(Claim::flag(defined));
        if is_condition {
            self.writer.programme.require(Claim::flag(value));
            return Ok(Linear::default());
        }
        Ok(value)
    }

    fn translated(&mut self, root: usize, wanted: Goal) -> Fallible<Linear> {
        let mut pending = vec![(root, wanted)];
        while let Some(&(node, goal)) = pending.last() {
            let found = match goal {
                Goal::Upper(sign) => self.bound(node, sign),
                Goal::Holds(outcome) => {
                    self.condition(node, outcome).map(|claim| self.writer.programme.flag(claim))
                }
                Goal::Defined => self.definedness(node).map(|claim| self.writer.programme.flag(claim)),
            };
            match found {
                Ok(found) => self.done.extend(pending.pop().map(|key| (key, found))),
                Err(Halt::Needs(node, goal)) => pending.push((node, goal)),
                Err(Halt::Failed(error)) => return Err(error),
            }
        }
        Ok(self.done[&(root, wanted)].clone())
    }

    fn get(&self, node: usize, goal: Goal) -> Result<Linear, Halt> {
        self.done.get(&(node, goal)).cloned().ok_or(Halt::Needs(node, goal))
    }

    fn upper(&self, node: usize, sign: bool) -> Result<Linear, Halt> {
        self.get(node, Goal::Upper(sign))
    }

    fn holds(&self, node: usize, outcome: bool) -> Result<Claim, Halt> {
        self.get(node, Goal::Holds(outcome)).map(Claim::flag)
    }

    fn defined(&self, node: usize) -> Result<Claim, Halt> {
        self.get(node, Goal::Defined).map(Claim::flag)
    }

    fn refuse<T>(&self, what: &str) -> Result<T, Halt> {
        Err(not_linear(what, self.span).into())
    }

    /// That a node with a table has a value that passes a test.
    fn cells(&self, node: usize, test: impl Fn(&Value) -> bool) -> Option<Claim> {
        let table = self.facts[node].table.as_ref()?;
        Some(pairing(self.classes.each_ref(), |row, column| {
            test(&table[row * self.classes[1].len() + column])
        }))
    }

    fn bound(&mut self, node: usize, sign: bool) -> Result<Linear, Halt> {
        let factor = if sign { ONE } else { -ONE };
        if let Some(table) = &self.facts[node].table {
            let cell = |row: usize, column: usize| {
                number(&table[row * self.classes[1].len() + column]).times(&factor)
            };
            return Ok(tabulated(&mut self.writer.programme, self.classes.each_ref(), cell)?);
        }
        let has_values = |node: usize| self.facts[node].values.as_ref().map(|all| all.len());
        Ok(match self.nodes[node] {
            Node::Coordinate { end, axis } => self.writer.units[self.units[end]].centre[axis].times(&factor),
            Node::Measure(measure) => self.writer.measure(measure, sign),
            Node::Unary(Unary::Negate, a) => self.upper(a, !sign)?,
            Node::Binary(Binary::Add, [a, b]) => &self.upper(a, sign)? + &self.upper(b, sign)?,
            Node::Binary(Binary::Subtract, [a, b]) => &self.upper(a, sign)? + &self.upper(b, !sign)?,
            Node::Unary(Unary::Abs, a) => self.magnitude(&self.both(a)?, sign),
            Node::Binary(operator @ (Binary::Min | Binary::Max), [a, b]) => {
                self.extreme(&[self.upper(a, sign)?, self.upper(b, sign)?], sign == (operator == Binary::Max))
            }
            Node::Distance(norm, legs) => self.distance(norm, legs, sign)?,
            Node::Unary(operator @ (Unary::Ceil | Unary::Floor), a) => {
                self.whole(&self.upper(a, sign)?, sign == (operator == Unary::Ceil))
            }
            Node::Choice([condition, yes, no]) => {
                let case = |outcome, value| {
                    Ok::<_, Halt>((self.get(condition, Goal::Holds(outcome))?, self.upper(value, sign)?))
                };
                let cases = vec![case(true, yes)?, case(false, no)?];
                self.writer.programme.cases(cases)
            }
            Node::Binary(Binary::Multiply, mut operands) => {
                operands.sort_by_key(|&operand| has_values(operand).unwrap_or(usize::MAX));
                self.product(operands, sign, "a product of two things that vary", Number::clone)?
            }
            Node::Binary(Binary::Divide, [a, b]) => {
                self.product([b, a], sign, "a division by something that varies", |value| {
                    ONE.over(value).unwrap_or_default()
                })?
            }
            Node::Binary(Binary::Power, [a, b]) if self.facts[b].values == Some([ONE].into()) => {
                self.upper(a, sign)?
            }
            Node::Unary(Unary::Sqrt, _) => return self.refuse("a square root"),
            _ => return self.refuse("a power"),
        })
    }

    /// Upper bounds on a value and on minus it.
    fn both(&self, node: usize) -> Result<[Linear; 2], Halt> {
        Ok([self.upper(node, true)?, self.upper(node, false)?])
    }

    fn extreme(&mut self, values: &[Linear], is_greatest: bool) -> Linear {
        if is_greatest { self.writer.programme.greatest(values) } else { self.writer.programme.least(values) }
    }

    fn magnitude(&mut self, both: &[Linear; 2], sign: bool) -> Linear {
        match both.iter().position(|value| value.range[0] >= Number::ZERO) {
            Some(positive) => both[positive ^ usize::from(!sign)].clone(),
            None if sign => self.extreme(&[both[0].clone(), both[1].clone(), Linear::default()], true),
            None => self.extreme(both, false),
        }
    }

    fn distance(&mut self, norm: Norm, legs: [usize; 3], sign: bool) -> Result<Linear, Halt> {
        let mut all = Vec::new();
        for leg in legs.into_iter().filter(|&leg| self.facts[leg].values != Some([Number::ZERO].into())) {
            all.push((leg, if self.facts[leg].table.is_none() { Some(self.both(leg)?) } else { None }));
        }
        if norm == Norm::Euclidean && all.len() > 1 {
            return self.refuse("a Euclidean distance");
        }
        let (mut lengths, factor) = (Vec::new(), if sign { ONE } else { -ONE });
        for (leg, both) in all {
            let table = self.facts[leg].table.as_deref().unwrap_or_default();
            let columns = self.classes[1].len();
            let cell =
                |row: usize, column: usize| number(&table[row * columns + column]).abs().times(&factor);
            lengths.push(match both {
                Some(both) => self.magnitude(&both, sign),
                None => tabulated(&mut self.writer.programme, self.classes.each_ref(), cell)?,
            });
        }
        Ok(match norm {
            Norm::Chebyshev if !lengths.is_empty() => self.extreme(&lengths, sign),
            _ => lengths.iter().fold(Linear::default(), |sum, length| &sum + length),
        })
    }

    fn whole(&mut self, value: &Linear, rounds_up: bool) -> Linear {
        let (programme, rounding) =
            (&mut self.writer.programme, if rounds_up { Rounding::Up } else { Rounding::Down });
        let bound = programme.integer(None, value.range.each_ref().map(|end| end.whole(rounding)));
        let claim = if rounds_up {
            Claim::at_most(value, &bound)
        } else {
            programme.negative(&(&(value - &bound) - &ONE.into()))
        };
        programme.require(claim);
        bound
    }

    /// Case by case, for each value of the first node. `factor` gives what the second is then multiplied by.
    fn product(
        &mut self,
        [first, second]: [usize; 2],
        sign: bool,
        what: &str,
        factor: fn(&Number) -> Number,
    ) -> Result<Linear, Halt> {
        let Some(values) = &self.facts[first].values else { return self.refuse(what) };
        let mut cases = Vec::new();
        for value in values {
            let product = self.upper(second, sign == (*value >= Number::ZERO))?.times(&factor(value).abs());
            if values.len() == 1 {
                return Ok(product);
            }
            let claim = match self.cells(first, |cell| number(cell) == *value) {
                Some(claim) => claim,
                None => Claim::all(
                    self.both(first)?
                        .iter()
                        .zip([value.clone(), value.negated()])
                        .map(|(own, most)| Claim::at_most(own, &most.into())),
                ),
            };
            cases.push((claim, product));
        }
        let programme = &mut self.writer.programme;
        let cases = cases.into_iter().map(|(claim, product)| (programme.flag(claim), product)).collect();
        Ok(programme.cases(cases))
    }

    /// That one number is below another, or at most that.
    fn below(&self, [a, b]: [usize; 2], is_strict: bool) -> Result<Claim, Halt> {
        let excess = &self.upper(a, true)? + &self.upper(b, false)?;
        Ok(if is_strict { self.writer.programme.negative(&excess) } else { Claim::not_positive(excess) })
    }

    fn condition(&mut self, node: usize, outcome: bool) -> Result<Claim, Halt> {
        if let Some(claim) = self.cells(node, |value| (*value == Value::Truth(true)) == outcome) {
            return Ok(claim);
        }
        let joined = |needs_all: bool, claims: [Claim; 2]| {
            if needs_all { Claim::all(claims) } else { Claim::any(claims) }
        };
        let both =
            |a, first, b, second| Ok::<_, Halt>(Claim::all([self.holds(a, first)?, self.holds(b, second)?]));
        Ok(match self.nodes[node] {
            Node::Enters { end, half, ref region, part } => {
                let Writer { plant, programme, regions, units, .. } = &mut *self.writer;
                let body = units[self.units[end]].body(plant, |way| Rect::about_origin(way.sides(half)));
                let Some(clear) = regions.clear_of(programme, &body, region, part) else {
                    return self.refuse("a circle");
                };
                if outcome { programme.negated(&clear) } else { clear }
            }
            Node::Moved { end, .. } => {
                let stays = self.writer.stays(self.units[end]);
                if outcome { Claim::unless(&stays) } else { Claim::flag(stays) }
            }
            Node::Unary(_, a) => self.holds(a, !outcome)?,
            Node::Binary(operator @ (Binary::And | Binary::Or), [a, b]) => joined(
                outcome == (operator == Binary::And),
                [self.holds(a, outcome)?, self.holds(b, outcome)?],
            ),
            Node::Choice([condition, yes, no]) => {
                Claim::any([both(condition, true, yes, outcome)?, both(condition, false, no, outcome)?])
            }
            Node::Binary(Binary::Equal, [a, b]) if self.facts[a].is_truth => {
                Claim::any([both(a, true, b, outcome)?, both(a, false, b, !outcome)?])
            }
            Node::Binary(Binary::Equal, [a, b]) => {
                joined(outcome, [self.below([a, b], !outcome)?, self.below([b, a], !outcome)?])
            }
            Node::Binary(operator, [a, b]) => {
                self.below(if outcome { [a, b] } else { [b, a] }, outcome == (operator == Binary::Less))?
            }
            _ => unreachable!("every other node is a number, or has a table"),
        })
    }

    fn definedness(&self, node: usize) -> Result<Claim, Halt> {
        let may_fail = |node: usize| self.facts[node].may_fail;
        if !may_fail(node) {
            return Ok(true.into());
        }
        if let Some(claim) = self.cells(node, is_defined) {
            return Ok(claim);
        }
        // A branch needs a value only if it is taken.
        let branch = |condition: usize, taken_if: bool, branch: usize| match may_fail(branch) {
            true => Ok::<_, Halt>(Claim::any([self.holds(condition, !taken_if)?, self.defined(branch)?])),
            false => Ok(true.into()),
        };
        Ok(Claim::all(match self.nodes[node] {
            Node::Choice([test, yes, no]) => {
                vec![self.defined(test)?, branch(test, true, yes)?, branch(test, false, no)?]
            }
            Node::Binary(operator @ (Binary::And | Binary::Or), [a, b]) => {
                vec![self.defined(a)?, branch(a, operator == Binary::And, b)?]
            }
            Node::Binary(Binary::Min | Binary::Less | Binary::AtMost | Binary::Equal, _)
                if self.facts[node].may_be_forbidden =>
            {
                return self.refuse("a comparison with `forbidden`");
            }
            Node::Binary(Binary::Divide, [a, b]) => {
                let is_not_zero =
                    Claim::any(self.both(b)?.map(|bound| self.writer.programme.negative(&bound)));
                vec![self.defined(a)?, self.defined(b)?, is_not_zero]
            }
            ref other => {
                other.operands().iter().map(|&operand| self.defined(operand)).collect::<Result<_, _>>()?
            }
        }))
    }
}
