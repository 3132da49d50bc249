//! Results for programs. Fields may be added, but none changes.

use serde_json::{Map, Value, json};

use super::{Answer, Move, RegretTable, Status};
use crate::base::diagnostic::Diagnostic;
use crate::base::name::is_unsafe;
use crate::base::number::Decimal;
use crate::base::source::Sources;
use crate::plant::Plant;
use crate::problem::Placement;
use crate::solve::Needs;

pub(crate) type Object = Map<String, Value>;

pub(crate) fn number(value: Decimal) -> Value {
    Value::Number(value.trimmed().to_string().parse().expect("a decimal is a JSON number"))
}

/// The fields that every result has, with nothing in them.
pub(crate) fn blank() -> Object {
    let fields = [
        ("format", json!(1)),
        ("status", json!(Status::Invalid.name())),
        ("total", Value::Null),
        ("lower_bound", Value::Null),
        ("shape", Value::Null),
        ("placement", Value::Null),
        ("units", json!([])),
        ("links", json!([])),
    ];
    fields.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

pub(crate) fn shape(plant: &Plant) -> Value {
    let order: Vec<&str> = plant.shape.order.iter().map(|&unit| plant.unit(unit)).collect();
    let mut shape = json!({ "kind": plant.shape.kind.name(), "n": plant.shape.n, "order": order });
    if plant.shape.kind == crate::shape::Kind::Band {
        shape["proved_least"] = json!(plant.shape.proved_least);
    }
    shape
}

fn placement(plant: &Plant, placement: &[usize]) -> Value {
    plant.shape.order.iter().map(|&unit| (plant.unit(unit), plant.position(placement[unit]))).collect()
}

pub(crate) fn add_answer(object: &mut Object, answer: Answer) {
    let plant = answer.plant;
    let money = |cost| number(plant.money(cost));
    let unit = |(unit, at, cost)| json!({ "name": plant.unit(unit), "position": plant.position(at), "cost": money(cost) });
    let link = |share: crate::plant::LinkShare| json!({ "from": plant.unit(share.from), "to": plant.unit(share.to), "cost": money(share.cost) });
    object.insert("total".into(), money(answer.total));
    object.insert("placement".into(), placement(plant, answer.placement));
    object.insert("units".into(), answer.units().map(unit).collect());
    object.insert("links".into(), plant.link_shares(answer.placement).into_iter().map(link).collect());
    let loads = plant.loads(answer.placement);
    if !loads.is_empty() {
        let load = |(at, load, capacity)| json!({ "position": plant.position(at), "load": number(load), "capacity": number(capacity) });
        object.insert("loads".into(), loads.into_iter().map(load).collect());
    }
}

pub(crate) fn layouts(plant: &Plant, layouts: &[Placement]) -> Value {
    let total = |layout: &Placement| plant.problem.total(layout).map(|total| number(plant.money(total)));
    layouts
        .iter()
        .map(|layout| json!({ "total": total(layout), "placement": placement(plant, layout) }))
        .collect()
}

pub(crate) fn regrets(plant: &Plant, regrets: &RegretTable) -> Value {
    let rise =
        |(at, rise): (usize, &Option<_>)| (plant.position(at), rise.map(|rise| number(plant.money(rise))));
    regrets
        .iter()
        .map(|(unit, rises)| (plant.unit(*unit), rises.iter().enumerate().map(rise).collect::<Value>()))
        .collect()
}

pub(crate) fn moves(moves: &[Move]) -> Value {
    moves.iter().map(|step| json!({ "unit": step.unit, "from": step.from, "to": step.to })).collect()
}

pub(crate) fn needs(needs: Needs) -> Value {
    let count = |count: f64| if count < 1e18 { json!(count as u64) } else { json!(count) };
    json!({ "relaxations": count(needs.relaxations), "table_bytes": count(needs.bytes.0), "least_table_bytes": count(needs.least_bytes.0), "lane": needs.lane })
}

pub(crate) fn diagnostic(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let place = |span: crate::base::source::Span| sources[span.file].locate(span.range().start);
    let label = |(span, text): &(_, String)| {
        let (line, column) = place(*span);
        json!({ "file": sources[span.file].name, "line": line, "column": column, "message": text })
    };
    let (line, column) = diagnostic.span().map(place).unzip();
    json!({
        "severity": diagnostic.severity(),
        "code": diagnostic.code.name(),
        "message": diagnostic.message,
        "file": diagnostic.file.map(|file| &sources[file].name),
        "line": line,
        "column": column,
        "help": diagnostic.help.join("\n"),
        "labels": diagnostic.labels.iter().take(200).map(label).collect::<Value>(),
    })
}

/// One field a line, and one item of a list a line, so that results diff well.
pub(crate) fn text(object: &Object) -> String {
    let field = |(key, value): (&String, &Value)| {
        let lines = |open, items: Vec<String>, close| {
            format!("  \"{key}\": {open}\n    {}\n  {close}", items.join(",\n    "))
        };
        match value {
            Value::Array(items) if !items.is_empty() => {
                lines('[', items.iter().map(Value::to_string).collect(), ']')
            }
            Value::Object(fields) if !fields.is_empty() => lines(
                '{',
                fields.iter().map(|(key, value)| format!("{}: {value}", json!(key))).collect(),
                '}',
            ),
            _ => format!("  \"{key}\": {value}"),
        }
    };
    let text = format!("{{\n{}\n}}\n", object.iter().map(field).collect::<Vec<_>>().join(",\n"));
    // serde_json leaves some control characters as they are, and this may be going to a terminal.
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        if letter != '\n' && is_unsafe(letter) {
            safe += &format!("\\u{:04x}", letter as u32)
        } else {
            safe.push(letter)
        }
    }
    safe
}
