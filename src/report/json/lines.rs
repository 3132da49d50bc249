//! How the JSON is laid out.

use serde_json::{Value, json};

use super::Document;
use crate::base::name::is_unsafe;

/// One field a line, and one item of a list a line, so that results diff well.
pub(crate) fn text(document: &Document) -> String {
    let Ok(Value::Object(object)) = serde_json::to_value(document) else {
        unreachable!("a document is an object")
    };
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
