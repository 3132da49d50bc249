//! What formulas read of places on floors: coordinates, sides, attributes, distances and zones.

use std::sync::Arc;

use super::by_floor::ByFloor;
use super::fold::Operand;
use super::graph::{Folded, Graph};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::lower::evaluate::Evaluator;
use crate::compile::lower::measure::{Measure, UNSHIFTED};
use crate::compile::lower::stance::Stance;
use crate::compile::lower::steps::Bindings;
use crate::compile::lower::ways::RUN_STEPS;
use crate::compile::model::formula::{Function, Operator, Step};
use crate::compile::model::{Fault, Site, Value};
use crate::geometry::{Orientation, Part, Region};
use crate::plant::Scale;
use crate::problem::formula::{self, Node};

/// What all the formulas of a model share.
pub(super) struct Places<'a> {
    site: &'a Site,
    scale: Scale,
    /// The `z` of each end, and how far the second is above the first.
    levels: [ByFloor; 2],
    rise: ByFloor,
    /// Each zone at that scale, and the same for each floor.
    zones: Vec<Option<Arc<Region>>>,
    floors: Vec<Region>,
}

impl<'a> Places<'a> {
    pub fn new(site: &'a Site, scale: Scale) -> Self {
        // With no floors, it serves the formulas of the whole layout, which have no ends.
        let count = site.floors.len().max(1);
        let level = |floor: usize| site.floors.get(floor).map_or(Number::ZERO, |floor| floor.level.clone());
        let whole = |region: &Region<Number>| region.map(|length| scale.length(length));
        Self {
            site,
            scale,
            levels: [0, 1].map(|end| ByFloor::of_end(end, count, |floor| Some(Value::Number(level(floor))))),
            rise: ByFloor::new([true; 2], count, |[from, to]| {
                Some(Value::Number(level(to).minus(&level(from))))
            }),
            zones: site.zones.iter().map(|zone| Some(Arc::new(whole(&zone.as_ref()?.region)))).collect(),
            floors: site.floors.iter().map(|floor| whole(&floor.region)).collect(),
        }
    }

    pub fn reader<'r>(
        &'r self,
        graph: &'r mut Graph,
        evaluator: &'r mut Evaluator<'a>,
        bindings: Bindings<'r>,
        span: Span,
    ) -> Reader<'r, 'a> {
        Reader { places: self, graph, evaluator, stances: bindings.stances, span }
    }
}

/// Folds one step.
pub(super) struct Reader<'r, 'a> {
    places: &'r Places<'a>,
    graph: &'r mut Graph,
    evaluator: &'r mut Evaluator<'a>,
    stances: [Stance<'r>; 2],
    span: Span,
}

impl<'r> Reader<'r, '_> {
    /// `a` is the step's first operand, which is a place, and `b` its last.
    pub fn read(&mut self, step: &Step, a: &Operand, b: &Operand) -> Folded {
        let (span, site) = (self.span, self.places.site);
        match (step, a, b) {
            (&Step::Side(side), &Operand::End(end), _) => {
                let (centre, offset) =
                    (self.coordinate(a, side.axis()), self.by_turn(end, |stance| stance.offset(side)));
                self.graph.operator(Operator::Add, &centre, &offset, span)
            }
            (Step::Side(side), ..) => self.coordinate(a, side.axis()),
            (&Step::Coordinate(axis), ..) => self.of_nozzle(a, axis),
            (Step::Moved, &Operand::End(end), _) if let Some(existing) = self.stances[end].existing => {
                self.graph.leaf(Node::Moved { end, existing: existing.clone() })
            }
            (Step::Moved, ..) => Value::Truth(false).into(),
            (Step::Rotation, &Operand::End(end), _) => self.by_turn(end, Stance::rotation),
            (Step::Rotation, ..) => Value::Number(Number::ZERO).into(),
            (Step::Attribute(name), &Operand::End(end), _) => {
                let lacking = |floor| Fault::NoFloorAttribute(floor, name.clone()).at(span);
                let value = |floor: usize| {
                    site.floors[floor].attributes.get(name).map_or_else(|| lacking(floor), Value::from)
                };
                ByFloor::of_end(end, site.floors.len(), |floor| Some(value(floor))).into()
            }
            (Step::Attribute(name), Operand::Value(landmark), _) => {
                self.measured(Measure::Attribute(name.clone()), [landmark; 2])
            }
            (&Step::Same(equal), Operand::Value(a), Operand::Value(b)) => {
                self.measured(Measure::Same(equal), [a, b])
            }
            (&Step::Same(equal), ..) => self.same(a, b, equal),
            (&Step::Table(table), Operand::Value(a), Operand::Value(b)) => {
                self.measured(Measure::Table(table), [a, b])
            }
            (Step::Distance, Operand::Value(a), Operand::Value(b)) if !site.is_floored => {
                self.measured(Measure::Distance(UNSHIFTED), [a, b])
            }
            (Step::Distance, ..) => self.distance(a, b),
            (&Step::Way(path), ..) => self.way(path, [a, b]),
            (&Step::Within(part), _, Operand::Value(zones)) => self.within(part, a, zones),
            _ => unreachable!("only a model with no floor has a table, and every other step reads no place"),
        }
    }

    fn measured(&mut self, measure: Measure, landmarks: [&Folded; 2]) -> Folded {
        Graph::known(
            landmarks,
            |landmarks| self.evaluator.measured(&measure, landmarks, self.span),
            self.span,
        )
    }

    fn coordinate(&mut self, place: &Operand, axis: usize) -> Folded {
        match place {
            &Operand::End(end) if axis < 2 => self.graph.leaf(Node::Coordinate { end, axis }),
            &Operand::End(end) => self.places.levels[end].clone().into(),
            Operand::Point(point) => point[axis].clone(),
            Operand::Value(landmark) => self.measured(Measure::Coordinate(axis), [landmark; 2]),
            Operand::Either(_) => unreachable!("a step is applied to each case"),
        }
    }

    /// In a link's cost, an end is at its nozzle.
    fn of_nozzle(&mut self, place: &Operand, axis: usize) -> Folded {
        let centre = self.coordinate(place, axis);
        let Operand::End(end) = *place else { return centre };
        let offset = self.by_turn(end, |stance| stance.shift()[axis].clone());
        self.graph.operator(Operator::Add, &centre, &offset, self.span)
    }

    fn by_turn(&mut self, end: usize, number: impl Fn(Stance<'r>) -> Number) -> Folded {
        let stance = self.stances[end];
        let numbers =
            Orientation::ALL.map(|way| number(if stance.turns { stance.facing(way) } else { stance }));
        if numbers.iter().all(|number| *number == numbers[0]) {
            return Value::Number(numbers[0].clone()).into();
        }
        self.graph.leaf(Node::ByTurn { end, values: Arc::new(numbers.map(formula::Value::Number)) })
    }

    fn same(&mut self, a: &Operand, b: &Operand, equal: bool) -> Folded {
        let mut all: Folded = Value::Truth(true).into();
        for axis in [2, 0, 1] {
            let [a, b] = [a, b].map(|place| self.coordinate(place, axis));
            let along = self.graph.operator(Operator::Equal, &a, &b, self.span);
            all = self.graph.operator(Operator::And, &all, &along, self.span);
        }
        if equal { all } else { self.graph.function(Function::Not, &all, self.span) }
    }

    fn distance(&mut self, a: &Operand, b: &Operand) -> Folded {
        let legs = [0, 1, 2].map(|axis| match (a, b) {
            (Operand::End(a), Operand::End(b)) if a == b => Value::Number(Number::ZERO).into(),
            (Operand::End(0), Operand::End(1)) if axis == 2 => {
                let [[.., from], [.., to]] = self.stances.map(Stance::shift);
                self.graph.operator(
                    Operator::Add,
                    &self.places.rise.clone().into(),
                    &Value::Number(to.minus(&from)).into(),
                    self.span,
                )
            }
            // An end's coordinate comes first, and for two ends that of the second.
            _ => {
                let [from, to] = (if matches!(b, Operand::End(_)) { [a, b] } else { [b, a] })
                    .map(|place| self.of_nozzle(place, axis));
                self.graph.operator(Operator::Subtract, &to, &from, self.span)
            }
        });
        let (norm, origin) = (self.evaluator.ruler.norm(), Value::point(&[]));
        let length = |legs: [&Value; 3]| {
            self.evaluator.measured(&Measure::Distance(UNSHIFTED), [&origin, &Value::point(&legs)], self.span)
        };
        self.graph.strict(legs.each_ref(), length, |legs| Node::Distance(norm, legs))
    }

    fn way(&mut self, path: usize, places: [&Operand; 2]) -> Folded {
        let Some(path) = &self.places.site.paths[path].network else {
            return Fault::InDoubt.at(self.span).into();
        };
        let coordinates = [0, 1, 2, 3, 4, 5].map(|index| self.of_nozzle(places[index / 3], index % 3));
        let mut count = 0;
        let length = |at: [&Value; 6]| match [&at[..3], &at[3..]].map(Value::point) {
            [Value::Point(from), Value::Point(to)] => {
                count += 1;
                Value::Number(path.way([&path.approach(&from), &path.approach(&to)]))
            }
            [Value::Point(_), other] | [other, _] => other,
        };
        let way = self.graph.strict(coordinates.each_ref(), length, |at| Node::Way(path.clone(), at));
        self.graph.work += 2 * count * path.runs().len() * RUN_STEPS;
        way
    }

    fn within(&mut self, part: Part, place: &Operand, zones: &Folded) -> Folded {
        let Operand::End(end) = *place else {
            let ([x, y, z], span) = ([0, 1, 2].map(|axis| self.coordinate(place, axis)), self.span);
            let test = |[x, y, z, zone]: [&Value; 4]| match (Value::point(&[x, y, z]), zone) {
                (Value::Point(point), &Value::Zone(zone)) => {
                    self.evaluator.zones.within(part, zone, &point, Stance::default(), span)
                }
                (Value::Point(_), fault) => fault.clone(),
                (fault, _) => fault,
            };
            return Graph::known([&x, &y, &z, zones], test, span);
        };
        // The zone may be one that the floor names. Each that occurs is tested where it does.
        let mut numbers = Vec::from_iter(zones.known.cells().iter().filter_map(|cell| match cell {
            Some(Value::Zone(zone)) => Some(*zone),
            _ => None,
        }));
        numbers.sort_unstable();
        numbers.dedup();
        let mut found = zones.clone();
        for zone in numbers {
            let is_it = zones.known.map(|cell| Some(Value::Truth(*cell == Some(Value::Zone(zone)))));
            let test = self.end_within(part, end, zone);
            found =
                if is_it.value().is_some() { test } else { self.graph.choice(&is_it.into(), &test, &found) };
        }
        found
    }

    fn end_within(&mut self, part: Part, end: usize, zone: usize) -> Folded {
        let Places { site, scale, zones, floors, .. } = self.places;
        let Some((written, region)) = site.zones[zone].as_ref().zip(zones[zone].clone()) else {
            return Fault::InDoubt.at(self.span).into();
        };
        let extent = self.stances[end].sides();
        let other = if part == Part::Inside { Part::Outside } else { Part::Inside };
        let half = extent.map(|length| scale.length(length) / 2);
        let enters = self.graph.leaf(Node::Enters { end, half, region, part: other });
        let test = self.graph.function(Function::Not, &enters, self.span);
        let Some(own) = written.floor else { return test };
        // Only a point or a line can be on the edge of a floor, and so both inside it and outside.
        let has_area = half.iter().all(|&half| half > 0);
        let is_on_it = |floor: usize| match floor == own {
            true => (has_area || part == Part::Inside).then_some(true),
            false => {
                let is_apart = site.floors[floor].level != site.floors[own].level
                    || floors[floor].bounds().intersection(floors[own].bounds()).is_none();
                (is_apart || has_area).then_some(false)
            }
        };
        let table = |value: &dyn Fn(Option<bool>) -> bool| {
            Folded::from(ByFloor::of_end(end, floors.len(), |floor| {
                Some(Value::Truth(value(is_on_it(floor))))
            }))
        };
        let (is_settled, settled) =
            (table(&|known| known.is_some()), table(&|known| known == Some(part == Part::Inside)));
        self.graph.choice(&is_settled, &settled, &test)
    }
}
