//! The message loop.
//!
//! Edits are taken in on the main thread and never wait. Each version is compiled on one thread and solved on
//! another, and a request that needs their results waits on a thread of its own.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::mpsc::Sender;
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::{CodeActionKind, TextDocumentContentChangeEvent, TextDocumentSyncKind};
use serde_json::{Value, from_value, json};

use super::abilities::Abilities;
use super::document::Document;
use super::requests::answer;
use super::worker::{Post, publish, start_analysis};
use crate::base::decode::with_plain_line_ends;

/// Returns whether the client asked to shut down before it left.
pub(super) fn run(connection: Connection) -> Option<bool> {
    let (id, client) = connection.initialize_start().ok()?;
    let abilities = Abilities::of(&client);
    let info = json!({ "name": "weberc", "version": env!("CARGO_PKG_VERSION") });
    connection
        .initialize_finish(id, json!({ "capabilities": capabilities(abilities), "serverInfo": info }))
        .ok()?;
    let sender = connection.sender.clone();
    let send: Post = Arc::new(move |message| drop(sender.send(message)));
    if abilities.watches_files {
        let options = json!({ "watchers": [{ "globPattern": imported_files() }] });
        let registration = json!({ "id": "sheets", "method": "workspace/didChangeWatchedFiles", "registerOptions": options });
        send(
            Request::new(
                "watch".to_owned().into(),
                "client/registerCapability".into(),
                json!({ "registrations": [registration] }),
            )
            .into(),
        );
    }
    let mut server =
        Server { documents: HashMap::new(), queue: start_analysis(send.clone(), abilities), abilities, send };
    let mut shut_down = false;
    for message in &connection.receiver {
        match message {
            Message::Request(request) if shut_down => {
                let why = "the server has been shut down".into();
                (server.send)(Response::new_err(request.id, ErrorCode::InvalidRequest as i32, why).into());
            }
            Message::Request(request) if request.method == "shutdown" => {
                shut_down = true;
                (server.send)(Response::new_ok(request.id, ()).into());
            }
            Message::Request(request) => server.request(request),
            Message::Notification(notification) if notification.method == "exit" => break,
            Message::Notification(_) if shut_down => {}
            Message::Notification(notification) => drop(server.notice(notification)),
            Message::Response(_) => {}
        }
    }
    // Lets the last answers out; the writing thread cannot be joined while workers hold its channel.
    std::thread::sleep(Duration::from_millis(50));
    Some(shut_down)
}

/// A pattern heeds letter case, and Windows programs often write `.CSV`. The protocol has only ranges in brackets, and
/// Neovim takes `[cC]` as four plain characters.
fn imported_files() -> String {
    let either_case = |letter: char| format!("[{letter}-{letter}{0}-{0}]", letter.to_ascii_uppercase());
    let extensions = ["csv", "tsv", "txt", "xlsx", "xlsm", "xlsb", "xls", "ods", "xml", "htm", "html", "dxf"];
    format!(
        "**/*.{{{}}}",
        extensions.map(|extension| String::from_iter(extension.chars().map(either_case))).join(",")
    )
}

fn capabilities(abilities: Abilities) -> Value {
    let options_if =
        |is_understood: bool, options: Value, plain: bool| if is_understood { options } else { plain.into() };
    json!({
        "textDocumentSync": { "openClose": true, "change": TextDocumentSyncKind::FULL, "save": true },
        "completionProvider": { "triggerCharacters": ["."] },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "renameProvider": options_if(abilities.prepares_renames, json!({ "prepareProvider": true }), true),
        "documentFormattingProvider": true,
        "codeActionProvider":
            options_if(abilities.takes_edits_as_actions, json!({ "codeActionKinds": [CodeActionKind::QUICKFIX] }), false),
        "inlayHintProvider": true,
    })
}

struct Server {
    documents: HashMap<String, Arc<Document>>,
    queue: Sender<Arc<Document>>,
    send: Post,
    abilities: Abilities,
}

impl Server {
    fn notice(&mut self, Notification { method, params }: Notification) -> Option<()> {
        let item = &params["textDocument"];
        let (uri, version) = (item["uri"].as_str(), item["version"].as_i64().map(|version| version as i32));
        match method.as_str() {
            "textDocument/didOpen" => {
                self.replace(Document::new(uri?.into(), version?, item["text"].as_str()?.into()))
            }
            "textDocument/didChange" => {
                let content_changes: Vec<TextDocumentContentChangeEvent> =
                    from_value(params["contentChanges"].clone()).ok()?;
                let mut document = self.documents.get(uri?)?.clone();
                for change in content_changes {
                    let mut text = document.source().text.clone();
                    let range = change.range.map_or(0..text.len(), |range| {
                        document.offset(range.start.min(range.end))..document.offset(range.end)
                    });
                    text.replace_range(range, &change.text);
                    let text = if change.range.is_some() {
                        document.in_its_style(&with_plain_line_ends(text))
                    } else {
                        text
                    };
                    document = Document::new(uri?.into(), version?, text);
                }
                self.replace(document);
            }
            "textDocument/didClose" => {
                self.documents.remove(uri?)?.control.stop();
                publish(&self.send, uri?, None, Vec::new());
            }
            // A spreadsheet may have changed.
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                let again = |old: &Arc<Document>| {
                    Document::new(old.uri.clone(), old.version, old.in_its_style(&old.source().text))
                };
                for document in self.documents.values().map(again).collect::<Vec<_>>() {
                    self.replace(document);
                }
            }
            _ => {}
        }
        Some(())
    }

    fn replace(&mut self, document: Arc<Document>) {
        if document.is_layout() {
            return;
        }
        let old = self.documents.insert(document.uri.clone(), document.clone());
        if let Some(old) = old.filter(|old| !Arc::ptr_eq(old, &document)) {
            old.control.stop();
        }
        let _ = self.queue.send(document);
    }

    fn request(&self, Request { id, method, params }: Request) {
        let document = params
            .pointer("/textDocument/uri")
            .and_then(Value::as_str)
            .and_then(|uri| self.documents.get(uri))
            .cloned();
        let (send, abilities) = (self.send.clone(), self.abilities);
        std::thread::spawn(move || {
            let response = match answer(document.as_deref(), &method, params, abilities) {
                Ok(result) => Response::new_ok(id, result),
                Err((code, message)) => Response::new_err(id, code as i32, message),
            };
            send(response.into());
        });
    }
}
