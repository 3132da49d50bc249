//! Answering the editor's requests.

use std::time::Duration;

use lsp_server::ErrorCode;
use lsp_types::{Range, TextEdit};
use serde_json::{Value, from_value, json};

use super::abilities::Abilities;
use super::completion::complete;
use super::document::Document;
use super::symbols::{Symbol, hints};
use crate::base::source::FileId;

type Failure = (ErrorCode, String);

/// Waits until `ready`, or the document is out of date.
fn wait(document: &Document, ready: impl Fn() -> bool) {
    while !ready() && document.control.check().is_ok() {
        std::thread::sleep(Duration::from_millis(2));
    }
}

pub(super) fn answer(
    document: Option<&Document>,
    method: &str,
    params: Value,
    abilities: Abilities,
) -> Result<Value, Failure> {
    const METHODS: [&str; 9] = [
        "completion",
        "hover",
        "definition",
        "references",
        "prepareRename",
        "rename",
        "formatting",
        "codeAction",
        "inlayHint",
    ];
    let method = method
        .strip_prefix("textDocument/")
        .filter(|method| METHODS.contains(method))
        .ok_or((ErrorCode::MethodNotFound, format!("no method {method}")))?;
    let Some(document) = document else { return Ok(Value::Null) };
    let invalid = |error: serde_json::Error| (ErrorCode::InvalidParams, error.to_string());
    let offset =
        || from_value(params["position"].clone()).map(|position| document.offset(position)).map_err(invalid);
    let range = || from_value::<Range>(params["range"].clone()).map_err(invalid);
    if method == "formatting" {
        let text = &document.source().text;
        let formatted = crate::compile::syntax::format(FileId::default(), text, &mut Default::default())
            .filter(|formatted| formatted != text);
        return Ok(json!(Vec::from_iter(formatted.map(|formatted| TextEdit::new(
            document.range(0..text.len()),
            document.in_its_style(&formatted)
        )))));
    }
    wait(document, || document.analysis.get().is_some());
    let analysis = document.analysis.get();
    Ok(match method {
        "completion" => {
            let mut items =
                complete(document, offset()?, analysis.map_or(&[], |analysis| &analysis.declared));
            for item in &mut items {
                item.kind = item.kind.map(|kind| abilities.completion_kind(kind));
            }
            json!(items)
        }
        "codeAction" => {
            let (range, only) = (range()?, params["context"]["only"].as_array());
            let is_wanted =
                only.is_none_or(|kinds| kinds.iter().any(|kind| kind == "quickfix" || kind == ""));
            let analysis = analysis.filter(|_| is_wanted && abilities.takes_edits_as_actions);
            json!(analysis.map(|analysis| analysis.quick_fixes(document, range, abilities)))
        }
        "inlayHint" => {
            wait(document, || document.best.get().is_some());
            json!(
                range().map(|range| hints(document, range.start.line..=range.end.line).unwrap_or_default())?
            )
        }
        _ => {
            let Some(symbol) = Symbol::at(document, offset()?) else { return Ok(Value::Null) };
            let here = document.range(symbol.mentions[0].name.span.range());
            match method {
                "hover" => {
                    let kind = if abilities.shows_markdown { "markdown" } else { "plaintext" };
                    json!({ "contents": { "kind": kind, "value": symbol.hover(document) }, "range": here })
                }
                "definition" => json!(symbol.definition(document)),
                "references" => {
                    json!(symbol.references(document, params["context"]["includeDeclaration"] == true))
                }
                "prepareRename" => json!(here),
                _ => {
                    let edits = symbol
                        .rename(document, params["newName"].as_str().unwrap_or(""))
                        .map_err(|why| (ErrorCode::RequestFailed, why))?;
                    json!({ "changes": { &document.uri: edits } })
                }
            }
        }
    })
}
