//! A formula's nodes as text again.

use std::fmt::Write;
use std::sync::Arc;

use indexmap::IndexMap;

use super::ends::Ends;
use crate::base::name::{quoted, written};
use crate::base::number::Number;
use crate::geometry::{Orientation, Part, Region};
use crate::plant::{Plant, spelled_region};
use crate::problem::formula::{Binary, Measure, Node, Unary, Value};

/// The attribute by which a written formula tells the floors apart.
pub(super) const FLOOR_NUMBER: &str = "number";

/// A longer part gets a `let`, which keeps a formula within the limits on its length and nesting.
const LONGEST_PART: usize = 160;

/// The legs of the distance between a link's ends.
const LEGS: [&str; 3] = ["to.x - from.x", "to.y - from.y", "to.z - from.z"];

pub(super) struct Speller<'a> {
    plant: &'a Plant,
    /// The `let`s and zones that the formulas so far need.
    pub declarations: String,
    pub reads_floor_numbers: bool,
    names_given: usize,
    /// By their regions, as they are spelled.
    zones: IndexMap<String, String>,
}

/// The value whose condition holds. The last needs none, and equal values are told once.
pub(super) fn by_case(cases: Vec<(String, String)>) -> String {
    let mut by_value = IndexMap::<String, Vec<String>>::new();
    for (condition, value) in cases {
        by_value.entry(value).or_default().push(condition);
    }
    let (last, _) = by_value.pop().unwrap_or_default();
    let branch = |(value, conditions): (&String, &Vec<String>)| {
        format!("if {} then {} else ", conditions.join(" or "), operand(value))
    };
    by_value.iter().map(branch).collect::<String>() + &last
}

/// In brackets, unless it is one word, number or call.
fn operand(text: &str) -> String {
    let mut depth = 0;
    let is_open = |letter: char| {
        depth += i32::from(letter == '(' || letter == '[') - i32::from(letter == ')' || letter == ']');
        depth == 0 && matches!(letter, ' ' | '-') || letter == '"'
    };
    if text.chars().any(is_open) { format!("({text})") } else { text.into() }
}

fn constant(value: &Value) -> String {
    match value {
        Value::Number(number) => number.to_string(),
        Value::Truth(holds) => format!("1 == {}", u8::from(*holds)),
        Value::Forbidden => "forbidden".into(),
        Value::Undefined => "1 / 0".into(),
    }
}

/// The cells of a table, all of one type.
fn cells(values: &[Value]) -> Vec<String> {
    let is_truth = values.iter().any(|value| matches!(value, Value::Truth(_)));
    let cell =
        |value: &Value| constant(value) + if is_truth && *value == Value::Undefined { " == 1" } else { "" };
    values.iter().map(cell).collect()
}

impl<'a> Speller<'a> {
    pub fn new(plant: &'a Plant) -> Self {
        let zones = plant.areas.iter().filter(|area| !area.is_obstacle);
        let zones = zones.map(|zone| (spelled_region(&zone.region), zone.name.clone())).collect();
        Self { plant, declarations: String::new(), reads_floor_numbers: false, names_given: 0, zones }
    }

    /// A term of the whole layout has no `ends`.
    pub fn spelled(&mut self, nodes: &[Node], ends: Option<Ends>) -> String {
        let mut texts = Vec::<String>::new();
        for node in nodes {
            let operands = Vec::from_iter(node.operands().iter().map(|&operand| texts[operand].as_str()));
            let text = match ends {
                Some(ends) => field(nodes, node, ends).or_else(|| self.of_ends(node, &operands, ends)),
                None => None,
            };
            let text = text.unwrap_or_else(|| operation(node, &operands));
            texts.push(self.shortened(text));
        }
        texts.pop().unwrap_or_default()
    }

    /// Each `cost` and `require:`.
    pub fn layout_terms(&mut self) -> String {
        let (plant, mut out) = (self.plant, String::new());
        for (term, own) in plant.problem.layout_terms().iter().zip(&plant.layout_terms) {
            let start = own.name.as_ref().map_or("require".into(), |name| format!("cost {}", written(name)));
            let _ = writeln!(out, "{start}: {}", self.spelled(term.nodes(), None));
        }
        out
    }

    /// One that the model does not use.
    fn new_name(&mut self, stem: &str) -> String {
        let plant = self.plant;
        loop {
            self.names_given += 1;
            let name = format!("{stem}_{}", self.names_given);
            let places = plant.positions.iter().chain(&plant.landmarks).map(|position| &position.name);
            if plant.find_unit(&name).is_none()
                && !places
                    .chain(plant.areas.iter().map(|area| &area.name))
                    .chain(plant.paths.iter().map(|path| &path.name))
                    .any(|own| *own == name)
            {
                return name;
            }
        }
    }

    fn shortened(&mut self, text: String) -> String {
        if text.len() <= LONGEST_PART {
            return text;
        }
        let name = self.new_name("part");
        let _ = writeln!(self.declarations, "let {name} = {text}");
        name
    }

    fn zone(&mut self, region: &Region) -> String {
        let region = spelled_region(&region.map(|&length| self.plant.scale.number(length)));
        if !self.zones.contains_key(&region) {
            let name = self.new_name("zone");
            let _ = writeln!(self.declarations, "zone {name} {region}");
            self.zones.insert(region.clone(), name);
        }
        quoted(&self.zones[&region])
    }

    fn by_floor(&mut self, end: &str, values: Vec<String>) -> String {
        self.reads_floor_numbers = true;
        let case = |(floor, value)| (format!("{end}.{FLOOR_NUMBER} == {floor}"), value);
        let text = by_case(values.into_iter().enumerate().map(case).collect());
        self.shortened(text)
    }

    /// `None` for a node that has nothing to do with the ends.
    fn of_ends(&mut self, node: &Node, operands: &[&str], own: Ends) -> Option<String> {
        let (plant, ends) = (self.plant, own.names());
        let heights = |end: usize| plant.floors.iter().map(move |floor| floor.level.plus(&own.height(end)));
        let are = |values: &[Value], numbers: Vec<Number>| {
            values.iter().cloned().eq(numbers.into_iter().map(Value::Number))
        };
        let rises = || heights(0).flat_map(|from| heights(1).map(move |to| to.minus(&from)));
        Some(match node {
            Node::ByFloor { end, values } if are(values, heights(*end).collect()) => {
                format!("{}.z", ends[*end])
            }
            Node::ByFloor { end, values } => self.by_floor(ends[*end], cells(values)),
            Node::ByFloors(values) if are(values, rises().collect()) => LEGS[2].into(),
            Node::ByFloors(values) => {
                let rows = cells(values)
                    .chunks(plant.floors.len())
                    .map(|row| self.by_floor(ends[1], row.into()))
                    .collect();
                self.by_floor(ends[0], rows)
            }
            Node::ByTurn { end, values }
                if are(&values[..], Orientation::ALL.map(|way| Number::decimal(way.degrees(), 0)).into()) =>
            {
                format!("{}.rotation", ends[*end])
            }
            Node::ByTurn { end, values } => by_turn(ends[*end], cells(&values[..])),
            Node::Coordinate { end, axis } => {
                let shift = by_turn(ends[*end], own.shift(*end, *axis).map(|it| it.to_string()).into());
                format!("{}.{} - {}", ends[*end], ["x", "y"][*axis], operand(&shift))
            }
            Node::Moved { end, .. } => format!("{}.moved", ends[*end]),
            Node::Enters { end, region, part, .. } => {
                format!(
                    "not {}({}, {})",
                    if *part == Part::Inside { "outside" } else { "inside" },
                    ends[*end],
                    self.zone(region)
                )
            }
            Node::Distance(..)
                if operands[..2] == LEGS[..2]
                    && (operands[2] == LEGS[2] || rises().all(|rise| rise.to_string() == operands[2])) =>
            {
                "distance".into()
            }
            Node::Way(network, _) => {
                let [from, to] = [&operands[..3], &operands[3..]].map(|point| {
                    let is_at = |&end: &usize| {
                        let [x, y, z] = ["x", "y", "z"].map(|axis| format!("{}.{axis}", ends[end]));
                        point[..2] == [x, y]
                            && (point[2] == z || heights(end).all(|own| own.to_string() == point[2]))
                    };
                    (0..2)
                        .find(is_at)
                        .map_or_else(|| format!("({})", point.join(", ")), |end| ends[end].into())
                });
                let path = plant.paths.iter().find(|path| Arc::ptr_eq(&path.network, network))?;
                format!("{}[{from}, {to}]", path.name)
            }
            _ => return None,
        })
    }
}

fn by_turn(end: &str, values: Vec<String>) -> String {
    let tests = Orientation::ALL.map(|way| format!("{end}.rotation == {}", way.degrees()));
    by_case(tests.into_iter().zip(values).collect())
}

/// The coordinate of an end, or the side of its footprint, that a node comes to.
fn field(nodes: &[Node], node: &Node, ends: Ends) -> Option<String> {
    let number = |value: &Value| if let Value::Number(number) = value { Some(number.clone()) } else { None };
    let (end, axis, offsets) = match *node {
        Node::Coordinate { end, axis } => (end, axis, Default::default()),
        Node::Binary(Binary::Add, operands) => match operands.map(|operand| &nodes[operand]) {
            [&Node::Coordinate { end, axis }, Node::ByTurn { end: turning, values }] if end == *turning => {
                (end, axis, values.iter().map(number).collect::<Option<Vec<_>>>()?.try_into().ok()?)
            }
            [&Node::Coordinate { end, axis }, Node::Constant(Value::Number(offset))] => {
                (end, axis, Orientation::ALL.map(|_| offset.clone()))
            }
            _ => return None,
        },
        _ => return None,
    };
    Some(format!("{}.{}", ends.names()[end], ends.field(end, axis, &offsets)?))
}

fn operation(node: &Node, operands: &[&str]) -> String {
    let call = |name: &str| format!("{name}({})", operands.join(", "));
    match node {
        Node::Constant(value) => constant(value),
        Node::Measure(Measure::Side(side)) => format!("layout.{}", side.name()),
        Node::Measure(Measure::Top) => "layout.top".into(),
        Node::Measure(Measure::Moves) => "layout.moves".into(),
        Node::Distance(..) => format!("distance({}, (0, 0))", call("")),
        Node::ByFloor { .. }
        | Node::ByFloors(_)
        | Node::ByTurn { .. }
        | Node::Coordinate { .. }
        | Node::Enters { .. }
        | Node::Moved { .. }
        | Node::Way(..) => unreachable!("only a formula with ends has these"),
        Node::Unary(Unary::Negate, _) => format!("-{}", operand(operands[0])),
        Node::Unary(Unary::Not, _) => match operands[0].strip_prefix("not ") {
            Some(plain) => plain.into(),
            None => format!("not {}", operand(operands[0])),
        },
        Node::Unary(function, _) => call(&format!("{function:?}").to_lowercase()),
        Node::Binary(operator, _) => {
            let sign = match operator {
                Binary::Min => return call("min"),
                Binary::Max => return call("max"),
                Binary::Add => "+",
                Binary::Subtract => "-",
                Binary::Multiply => "*",
                Binary::Divide => "/",
                Binary::Power => "^",
                Binary::Less => "<",
                Binary::AtMost => "<=",
                Binary::Equal => "==",
                Binary::And => "and",
                Binary::Or => "or",
            };
            format!("{} {sign} {}", operand(operands[0]), operand(operands[1]))
        }
        Node::Choice(_) => {
            format!("if {} then {} else {}", operand(operands[0]), operand(operands[1]), operand(operands[2]))
        }
    }
}
