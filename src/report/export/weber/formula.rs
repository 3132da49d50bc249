//! A formula's nodes as text again.

use std::fmt::Write;

use indexmap::IndexMap;

use crate::base::name::quoted;
use crate::base::number::Number;
use crate::geometry::{Orientation, Part, Rect, Region, Side};
use crate::plant::{Plant, spelled_region};
use crate::problem::formula::{Binary, Formula, Node, Unary, Value};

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

    pub fn spelled(&mut self, formula: &Formula, units: [usize; 2]) -> String {
        let is_link = units[0] != units[1];
        let (mut texts, ends) = (Vec::<String>::new(), if is_link { ["from", "to"] } else { ["here"; 2] });
        for node in formula.nodes() {
            let operands = Vec::from_iter(node.operands().iter().map(|&operand| texts[operand].as_str()));
            let text = match self.side(formula.nodes(), node, units) {
                Some((end, side)) => format!("{}.{}", ends[end], side.name()),
                None => self.node(node, &operands, ends),
            };
            texts.push(self.shortened(text));
        }
        texts.pop().unwrap_or_default()
    }

    /// The end and the side of its footprint that a node comes to, if it is one that goes by the turn.
    fn side(&self, nodes: &[Node], node: &Node, units: [usize; 2]) -> Option<(usize, Side)> {
        let Node::Binary(Binary::Add, operands) = node else { return None };
        let [&Node::Coordinate { end, axis }, Node::ByTurn { end: turning, values }] =
            operands.map(|it| &nodes[it])
        else {
            return None;
        };
        let footprint = self.plant.units[units[end]].footprint.as_ref().filter(|_| end == *turning)?;
        let offset = |side, way| {
            Value::Number(Rect::centred([&Number::ZERO; 2], footprint.sides(way)).side(side).clone())
        };
        let is_it =
            |&side: &Side| side.axis() == axis && **values == Orientation::ALL.map(|way| offset(side, way));
        Some((end, Side::ALL.into_iter().find(is_it)?))
    }

    /// One that the model does not use.
    fn new_name(&mut self, stem: &str) -> String {
        let plant = self.plant;
        loop {
            self.names_given += 1;
            let name = format!("{stem}_{}", self.names_given);
            let places = plant.positions.iter().chain(&plant.landmarks).map(|position| &position.name);
            if plant.find_unit(&name).is_none()
                && !places.chain(plant.areas.iter().map(|area| &area.name)).any(|own| *own == name)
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

    fn node(&mut self, node: &Node, operands: &[&str], ends: [&str; 2]) -> String {
        let levels = || self.plant.floors.iter().map(|floor| &floor.level);
        let are = |values: &[Value], numbers: Vec<Number>| {
            values.iter().cloned().eq(numbers.into_iter().map(Value::Number))
        };
        let call = |name: &str| format!("{name}({})", operands.join(", "));
        match node {
            Node::Moved { .. } | Node::Measure(_) | Node::Way(..) => todo!(),
            Node::Constant(value) => constant(value),
            Node::ByFloor { end, values } if are(values, levels().cloned().collect()) => {
                format!("{}.z", ends[*end])
            }
            Node::ByFloor { end, values } => self.by_floor(ends[*end], cells(values)),
            Node::ByFloors(values)
                if are(values, levels().flat_map(|from| levels().map(|to| to.minus(from))).collect()) =>
            {
                LEGS[2].into()
            }
            Node::ByFloors(values) => {
                let rows = cells(values)
                    .chunks(self.plant.floors.len())
                    .map(|row| self.by_floor(ends[1], row.into()))
                    .collect();
                self.by_floor(ends[0], rows)
            }
            Node::ByTurn { end, values }
                if are(&values[..], Orientation::ALL.map(|way| Number::decimal(way.degrees(), 0)).into()) =>
            {
                format!("{}.rotation", ends[*end])
            }
            Node::ByTurn { end, values } => {
                let tests =
                    Orientation::ALL.map(|way| format!("{}.rotation == {}", ends[*end], way.degrees()));
                by_case(tests.into_iter().zip(cells(&values[..])).collect())
            }
            Node::Coordinate { end, axis } => format!("{}.{}", ends[*end], ["x", "y"][*axis]),
            Node::Enters { end, region, part, .. } => {
                format!(
                    "not {}({}, {})",
                    if *part == Part::Inside { "outside" } else { "inside" },
                    ends[*end],
                    self.zone(region)
                )
            }
            Node::Distance(..) => {
                let is_level = operands[2] == "0" && levels().all(|level| Some(level) == levels().next());
                match operands[..2] == LEGS[..2] && (is_level || operands[2] == LEGS[2]) {
                    true => "distance".into(),
                    false => format!("distance({}, (0, 0))", call("")),
                }
            }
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
            Node::Choice(_) => format!(
                "if {} then {} else {}",
                operand(operands[0]),
                operand(operands[1]),
                operand(operands[2])
            ),
        }
    }
}
