//! Evaluating a formula at every position, pair of positions or offset at once.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::field::{Field, Fields, Over};
use super::measure::{Key, Lengths, Measure, Ruler, Shifts, UNSHIFTED};
use super::motion::Motion;
use super::numbering::Direct;
use super::points::Points;
use super::stance::{Stance, Zones};
use super::steps::{Bindings, converted, leaf, lets_needed, lets_that};
use super::{form, ways};
use crate::base::budget::Held;
use crate::base::diagnostic::Fallible;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::formula::{Expression, Operator, Step};
use crate::compile::model::{Fault, Metric, Model, Value};
use crate::geometry::Part;
use crate::geometry::distance::{self, Norm};
use crate::geometry::lattice::Lattice;
use crate::problem::{Pose, Slopes};

/// About how many plain operations a power takes that is not whole.
const POWER_STEPS: usize = 1000;

/// About what the operand of a `let` takes in the map, with its motion.
const LET_BYTES: usize = 700;

/// A position that can be told without evaluating anything.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    End(usize),
    Named(usize),
}

#[derive(Clone)]
pub(super) struct Operand {
    pub field: Field,
    pub place: Option<Place>,
    /// In the frame of offsets, if it has that form.
    pub slopes: Option<Slopes>,
}

impl Operand {
    fn at(place: Place, field: Field) -> Self {
        Self { field, place: Some(place), slopes: Some(Slopes::LEVEL) }
    }
}

/// What the two ends range over. A `let` or a measure has a value of its own in each.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Frame {
    Positions,
    Offsets,
}

pub(super) struct Evaluator<'a> {
    pub model: &'a Model,
    pub fields: Fields,
    pub lattice: Option<Arc<Lattice>>,
    pub ruler: Ruler<'a>,
    lengths: Lengths,
    /// The two ends as fields.
    ends: [Field; 2],
    measured: FxHashMap<(Frame, Measure, Place, Place), Field>,
    lets: FxHashMap<(Frame, usize), Operand>,
    pub zones: Zones<'a>,
    /// For each `let`: how it moves, what it reads of a unit, and whether it reads that or the imported row, and so
    /// differs from one use to the next.
    motions: Vec<Motion>,
    reads_footprint: Vec<bool>,
    reads_existing: Vec<bool>,
    reads_nozzle: Vec<bool>,
    pub differs: Vec<bool>,
    /// For `value`, which would else spend most of its time on making one.
    stack: Vec<Value>,
    _held: Held,
}

impl<'a> Evaluator<'a> {
    pub fn new(model: &'a Model, points: &Points) -> Fallible<Self> {
        let lattice = points.lattice.clone();
        let mut fields =
            Fields::new(model.positions.len(), lattice.as_ref().map_or(0, |lattice| lattice.offset_count()));
        let mut end = |end: usize, over: Over| {
            let key = |first, second| [first, second][end];
            fields.tabulate_by(Direct::new(model.positions.len()), over, key, |position| Value::End {
                end,
                position,
            })
        };
        let ends = [end(0, Over::Positions([true, false]))?, end(1, Over::Positions([false, true]))?];
        let (mut motions, reads_footprint) = (Vec::new(), lets_that(&model.lets, Step::reads_footprint));
        let has_nozzles = model.has_nozzles();
        let differs = lets_that(&model.lets, |step, lets| {
            step.reads_row(lets)
                || step.reads_footprint(lets)
                || has_nozzles && step.reads_nozzle(lets)
                || matches!(step, Step::UnitAttribute(..))
        });
        for expression in &model.lets {
            motions.push(
                expression
                    .as_ref()
                    .map_or(Motion::Unknown, |steps| Motion::of(steps, &motions, model.metric)),
            );
        }
        let (ruler, lengths, measured, lets) =
            (Ruler::new(model, points), Lengths::default(), FxHashMap::default(), FxHashMap::default());
        Ok(Self {
            model,
            fields,
            lattice,
            ruler,
            lengths,
            ends,
            measured,
            lets,
            zones: Zones::new(&model.site),
            motions,
            reads_footprint,
            reads_existing: lets_that(&model.lets, Step::reads_existing),
            reads_nozzle: lets_that(&model.lets, Step::reads_nozzle),
            differs,
            stack: Vec::new(),
            _held: Held::of(model.lets.len() * LET_BYTES),
        })
    }

    pub fn reads_footprint(&self, expression: &Expression) -> bool {
        expression.iter().any(|(step, _)| step.reads_footprint(&self.reads_footprint))
    }

    pub fn reads_existing(&self, expression: &Expression) -> bool {
        expression.iter().any(|(step, _)| step.reads_existing(&self.reads_existing))
    }

    pub fn reads_nozzle(&self, expression: &Expression) -> bool {
        expression.iter().any(|(step, _)| step.reads_nozzle(&self.reads_nozzle))
    }

    /// A measure of two places that are known.
    pub fn measured(&mut self, measure: &Measure, [a, b]: [&Value; 2], span: Span) -> Value {
        self.ruler.of_places(measure, a, b).map_or_else(|fault| fault.at(span), |key| self.lengths.value(key))
    }

    /// For a formula of no position. Most have only plain steps, and need no fields.
    pub fn value(&mut self, expression: &Expression, bindings: Bindings) -> Fallible<Value> {
        let mut work = 0;
        self.stack.clear();
        for &(ref step, span) in expression {
            let first = self.stack.len() - step.operands();
            let value = match (step, &self.stack[first..]) {
                (&Step::Let(index), _) if !self.differs[index] => {
                    self.lets.get(&(Frame::Positions, index)).map(|known| known.field.at(0, 0).clone())
                }
                (Step::Operator(Operator::Power), _) => None,
                (_, []) => step.is_plain().then(|| leaf(step, span, bindings)),
                (_, operands) => Value::of_step(step, operands, &self.model.tables, span)
                    .inspect(|value| work += value.weight()),
            };
            let Some(value) = value else {
                return Ok(self.evaluate(expression, bindings)?.at(0, 0).clone());
            };
            self.stack.truncate(first);
            self.stack.push(value);
        }
        self.fields.meter.work(work).and(self.fields.meter.exert(expression.len()))?;
        Ok(self.stack.pop().expect("a checked formula leaves one value"))
    }

    /// For a formula of at most one position.
    pub fn evaluate(&mut self, expression: &Expression, bindings: Bindings) -> Fallible<Field> {
        Ok(self.in_frame(Frame::Positions, expression, bindings)?.field)
    }

    /// For a formula of two positions. It goes by offset where it can, and then may have slopes.
    pub fn evaluate_pair(&mut self, expression: &Expression, bindings: Bindings) -> Fallible<Operand> {
        let by_offset = self.lattice.is_some()
            && Motion::of(expression, &self.motions, self.model.metric).goes_by_offset();
        self.in_frame(if by_offset { Frame::Offsets } else { Frame::Positions }, expression, bindings)
    }

    fn in_frame(&mut self, frame: Frame, expression: &Expression, bindings: Bindings) -> Fallible<Operand> {
        if self.fields.tidy() {
            self.measured.retain(|_, field| !field.classes.over.is_small());
        }
        let is_stale = |index| self.differs[index] || !self.lets.contains_key(&(frame, index));
        for index in lets_needed(&self.model.lets, expression, is_stale) {
            let Some(expression) = &self.model.lets[index] else { continue };
            // Merging needs every value.
            self.fields.meter.needs_all = !self.differs[index];
            let mut operand = self.run(frame, expression, bindings)?;
            self.fields.meter.needs_all = false;
            if !self.differs[index] {
                operand.field = self.fields.merged(operand.field)?;
            }
            self.lets.insert((frame, index), operand);
        }
        self.run(frame, expression, bindings)
    }

    fn run(&mut self, frame: Frame, expression: &Expression, bindings: Bindings) -> Fallible<Operand> {
        let mut stack: Vec<Operand> = Vec::new();
        for (step, span) in expression {
            let operands = stack.split_off(stack.len() - step.operands());
            let end = |end: usize| Operand::at(Place::End(end), self.ends[end].clone());
            stack.push(match *step {
                Step::First => end(0),
                Step::Second => end(1),
                Step::Position(at) => {
                    Operand::at(Place::Named(at), self.fields.constant(Value::Position(at)))
                }
                Step::Let(index) => self.lets[&(frame, index)].clone(),
                _ => {
                    let field = self.step(frame, step, *span, &operands, bindings);
                    Operand {
                        field: field.map_err(|error| error.label(*span, "while evaluating this"))?,
                        place: None,
                        slopes: (frame == Frame::Offsets)
                            .then(|| form::slopes(step, &operands, self.is_rectilinear()))
                            .flatten(),
                    }
                }
            });
        }
        Ok(stack.pop().expect("a checked formula leaves one value"))
    }

    /// Along one line, every norm is.
    fn is_rectilinear(&self) -> bool {
        let is_a_line = self.lattice.as_ref().is_some_and(|lattice| lattice.sides()[..2].contains(&1));
        is_a_line || matches!(self.model.metric, Some(Metric::Norm(Norm::Manhattan)))
    }

    fn step(
        &mut self,
        frame: Frame,
        step: &Step,
        span: Span,
        operands: &[Operand],
        bindings: Bindings,
    ) -> Fallible<Field> {
        let (model, fields) = (self.model, &mut self.fields);
        let [a, b] = [operands.first(), operands.last()].map(|operand| operand.map(|operand| &operand.field));
        let (Some(a), Some(b)) = (a, b) else { return Ok(fields.constant(leaf(step, span, bindings))) };
        match *step {
            Step::Coordinate(axis) if bindings.stances.iter().all(|stance| stance.nozzle.is_none()) => {
                self.measure(frame, Measure::Coordinate(axis), operands, span)
            }
            Step::Coordinate(axis) => {
                let offsets =
                    self.of_stance(&operands[0], bindings, |stance| stance.shift()[axis].clone())?;
                self.off_centre(frame, axis, operands, &offsets, span)
            }
            Step::Side(side) => {
                let offsets = self.of_stance(&operands[0], bindings, |stance| stance.offset(side))?;
                self.off_centre(frame, side.axis(), operands, &offsets, span)
            }
            Step::Moved => fields.map(a, |place| match (place, bindings.stance(place)) {
                (Value::Fault(_) | Value::Forbidden, _) => place.clone(),
                (&Value::End { position, .. }, Stance { existing: Some(existing), orientation, .. }) => {
                    Value::Truth(!existing.is_kept_by(Pose::new(position, orientation)))
                }
                _ => Value::Truth(false),
            }),
            Step::Rotation => self.of_stance(&operands[0], bindings, Stance::rotation),
            Step::Within(part) => self.within(part, [a, b], bindings, span),
            Step::Point(count) => {
                // The plan's point stands for x and y until z joins them.
                let plan = fields.zip(a, &operands[1].field, |x, y| Value::point(&[x, y]))?;
                let raise = |plan: &Value, z: &Value| match plan {
                    Value::Point(at) => {
                        Value::point(&[&Value::Number(at[0].clone()), &Value::Number(at[1].clone()), z])
                    }
                    fault => fault.clone(),
                };
                if count == 2 { Ok(plan) } else { fields.zip(&plan, b, raise) }
            }
            Step::Attribute(ref name) => {
                self.measure(frame, Measure::Attribute(name.clone()), operands, span)
            }
            Step::Distance => {
                let mut shifts = shifts(operands, bindings);
                // Between the two ends only the difference matters, so more links share a table.
                if operands.iter().all(|operand| matches!(operand.place, Some(Place::End(_)))) {
                    shifts = [[0; 3], [0, 1, 2].map(|axis| shifts[1][axis] - shifts[0][axis])];
                }
                self.measure(frame, Measure::Distance(shifts), operands, span)
            }
            Step::Way(path) => {
                self.measure(frame, Measure::Way(path, shifts(operands, bindings)), operands, span)
            }
            Step::Table(table) => self.measure(frame, Measure::Table(table), operands, span),
            Step::Same(equal) => self.measure(frame, Measure::Same(equal), operands, span),
            Step::Operator(operator) => {
                if operator == Operator::Power
                    && !matches!(&b.values[..], [Value::Number(power)] if power.count().is_some())
                {
                    fields.meter.work(POWER_STEPS * a.classes.count.max(b.classes.count))?;
                }
                fields.zip(a, b, |a, b| a.combine(operator, b, span))
            }
            Step::Function(function) => fields.map(a, |value| value.apply(function, span)),
            Step::Min | Step::Max => fields.zip(a, b, |a, b| a.extreme(b, matches!(step, Step::Max))),
            Step::AsNumber | Step::AsPosition | Step::AsZone | Step::AsText => {
                fields.map(a, |value| converted(model, step, value, span))
            }
            Step::Lookup { table, keys } => {
                fields.zip(a, b, |a, b| Value::looked_up(&model.tables, table, &[a, b][..keys], span))
            }
            Step::Default => fields.zip(a, b, Value::or_default),
            Step::Choice => {
                // No position has this number, so it can stand for "take the other branch".
                let other = Value::Position(usize::MAX);
                let taken = fields.zip(a, &operands[1].field, |condition, yes| match condition {
                    Value::Truth(truth) => (if *truth { yes } else { &other }).clone(),
                    fault => fault.clone(),
                })?;
                fields.zip(&taken, b, |taken, no| (if *taken == other { no } else { taken }).clone())
            }
            _ => unreachable!("every other step takes no operand"),
        }
    }

    fn off_centre(
        &mut self,
        frame: Frame,
        axis: usize,
        place: &[Operand],
        offsets: &Field,
        span: Span,
    ) -> Fallible<Field> {
        let centres = self.measure(frame, Measure::Coordinate(axis), place, span)?;
        self.fields.zip(&centres, offsets, |centre, offset| centre.combine(Operator::Add, offset, span))
    }

    /// A number that depends only on the unit that stands at a place.
    fn of_stance<'s>(
        &mut self,
        place: &Operand,
        bindings: Bindings<'s>,
        number: impl Fn(Stance<'s>) -> Number,
    ) -> Fallible<Field> {
        match place.place {
            Some(Place::End(end)) => Ok(self.fields.constant(Value::Number(number(bindings.stances[end])))),
            _ => self.fields.map(&place.field, |place| match place {
                Value::Fault(_) | Value::Forbidden => place.clone(),
                _ => Value::Number(number(bindings.stance(place))),
            }),
        }
    }

    fn within(
        &mut self,
        part: Part,
        [places, zones]: [&Field; 2],
        bindings: Bindings,
        span: Span,
    ) -> Fallible<Field> {
        let effort = |zone: &Value| if let Value::Zone(zone) = *zone { self.zones.effort(zone) } else { 0 };
        self.fields.meter.work(places.classes.count * zones.values.iter().map(effort).sum::<usize>())?;
        let (ruler, tests) = (&self.ruler, RefCell::new(&mut self.zones));
        self.fields.zip(places, zones, |place, zone| match (ruler.point(place), zone) {
            (Ok(Some(point)), &Value::Zone(zone)) => {
                tests.borrow_mut().within(part, zone, point, bindings.stance(place), span)
            }
            (Ok(Some(_)), fault) => fault.clone(),
            (Ok(None), _) => place.clone(),
            (Err(fault), _) => fault.at(span),
        })
    }

    /// Measures are kept, so that every link shares one table of distances.
    fn measure(
        &mut self,
        frame: Frame,
        measure: Measure,
        operands: &[Operand],
        span: Span,
    ) -> Fallible<Field> {
        let (a, b) = (&operands[0], &operands[operands.len() - 1]);
        let name = a.place.zip(b.place).map(|(a, b)| (frame, measure.clone(), a, b));
        if let Some(field) = name.as_ref().and_then(|name| self.measured.get(name)) {
            return Ok(field.clone());
        }
        if a.field.is_sample() || b.field.is_sample() {
            return Err(self.fields.meter.give_up());
        }
        if let Some(field) = self.distance_by_offset(&measure, [a, b], span)? {
            self.measured.extend(name.map(|name| (name, field.clone())));
            return Ok(field);
        }
        let (ruler, value) = (&self.ruler, |key| self.lengths.value(key));
        let settled = |key: Result<Key, Fault>| key.unwrap_or_else(|fault| Key::Value(fault.at(span)));
        let field = match (frame, &self.lattice, a.place, b.place) {
            _ if let Measure::Way(path, shifts) = &measure => match &self.model.site.paths[*path].network {
                Some(path) => {
                    ways::tabulate(path, shifts, [&a.field, &b.field], ruler, &mut self.fields, span)?
                }
                None => self.fields.constant(Fault::InDoubt.at(span)),
            },
            (Frame::Offsets, Some(lattice), Some(Place::End(a)), Some(Place::End(b))) => {
                // An offset that cannot occur takes the value of one that does, so that it adds no cost of its own.
                let real = |number| if lattice.may_occur(number) { number } else { lattice.between(0, 0) };
                let key = |number, _| {
                    settled(ruler.of_offset(&measure, [a, b], lattice, lattice.offset(real(number))))
                };
                self.fields.tabulate(Over::Offsets, key, value)?
            }
            _ => {
                let key = |first, second| {
                    settled(ruler.of_places(&measure, a.field.at(first, second), b.field.at(first, second)))
                };
                self.fields.tabulate(a.field.classes.over.with(b.field.classes.over), key, value)?
            }
        };
        self.measured.extend(name.map(|name| (name, field.clone())));
        Ok(field)
    }

    /// On a lattice, the distance from an end to a named position is read from the distances by offset, which is
    /// several times quicker than measuring it.
    fn distance_by_offset(
        &mut self,
        measure: &Measure,
        ends: [&Operand; 2],
        span: Span,
    ) -> Fallible<Option<Field>> {
        const MOST_OFFSETS_PER_POSITION: usize = 16;
        let is_even = |lattice: &Arc<Lattice>| {
            lattice.offset_count() <= MOST_OFFSETS_PER_POSITION * lattice.crossings.len()
        };
        let (&Measure::Distance(UNSHIFTED), Some(Metric::Norm(_)), Some(lattice)) =
            (measure, self.model.metric, self.lattice.clone().filter(is_even))
        else {
            return Ok(None);
        };
        let ([Some(Place::End(end)), Some(Place::Named(named))]
        | [Some(Place::Named(named)), Some(Place::End(end))]) = ends.map(|end| end.place)
        else {
            return Ok(None);
        };
        let both = [0, 1].map(|end| Operand::at(Place::End(end), self.ends[end].clone()));
        let all = self.measure(Frame::Offsets, Measure::Distance(UNSHIFTED), &both, span)?;
        let class = |first, second| all.classes.code(lattice.between(named, [first, second][end]), 0);
        let (over, value) = (self.ends[end].classes.over, |class: usize| all.values[class].clone());
        match self.fields.direct(over, all.classes.count) {
            Some(direct) => self.fields.tabulate_by(direct, over, class, value).map(Some),
            None => self.fields.tabulate(over, class, value).map(Some),
        }
    }
}

/// Those of the ends that may be among the operands.
fn shifts(operands: &[Operand], bindings: Bindings) -> Shifts {
    [0, 1].map(|end| {
        let is_read =
            operands.iter().any(|operand| operand.place.is_none_or(|place| place == Place::End(end)));
        let stance = Some(bindings.stances[end]).filter(|stance| is_read && stance.nozzle.is_some());
        stance.map_or([0; 3], |stance| distance::scaled(&stance.shift()).expect("a nozzle is near its unit"))
    })
}
