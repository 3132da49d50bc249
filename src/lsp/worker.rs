//! The threads that compile and solve each version of a document.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use super::abilities::Abilities;
use super::analysis::Analysis;
use super::document::Document;
use crate::base::diagnostic::Diagnostic;

/// Sends a message to the editor.
pub(super) type Post = Arc<dyn Fn(Message) + Send + Sync>;

pub(super) fn publish(send: &Post, uri: &str, version: Option<i32>, diagnostics: Vec<Value>) {
    let mut params = json!({ "uri": uri, "diagnostics": diagnostics });
    if let Some(version) = version {
        params["version"] = version.into();
    }
    send(Notification::new("textDocument/publishDiagnostics".into(), params).into());
}

/// Publishes the analysis's diagnostics and the solve's note, unless the document is out of date.
fn report(
    send: &Post,
    document: &Document,
    analysis: &Analysis,
    note: Option<Diagnostic>,
    abilities: Abilities,
) {
    let all = analysis.diagnostics.iter().chain(&note);
    let diagnostics = all.map(|diagnostic| analysis.convert(document, diagnostic, abilities)).collect();
    if document.control.check().is_ok() {
        publish(send, &document.uri, Some(document.version), diagnostics);
    }
}

/// The documents that arrive on a channel and are still the latest.
fn current(documents: Receiver<Arc<Document>>) -> impl Iterator<Item = Arc<Document>> {
    documents.into_iter().filter(|document| document.control.check().is_ok())
}

pub(super) fn start_analysis(send: Post, abilities: Abilities) -> Sender<Arc<Document>> {
    let ((queue, to_compile), (compiled, to_solve)) = (mpsc::channel(), mpsc::channel());
    let compiler_send = send.clone();
    std::thread::spawn(move || {
        for document in current(to_compile) {
            let analysis = document.analysis.get_or_init(|| Analysis::of(&document));
            report(&compiler_send, &document, analysis, None, abilities);
            let _ = compiled.send(document);
        }
    });
    std::thread::spawn(move || {
        // A pool of its own, so that a solve never holds up the threads that parse.
        let Ok(pool) = rayon::ThreadPoolBuilder::new().build() else { return };
        for (count, document) in current(to_solve).enumerate() {
            let Some(analysis) = document.analysis.get() else { continue };
            let (best, note) = pool.install(|| analysis.solve(&document));
            if note.is_some() {
                report(&send, &document, analysis, note, abilities);
            }
            if !document.best.get_or_init(|| best).is_empty() && abilities.refreshes_hints {
                send(
                    Request::new(format!("refresh-{count}").into(), "workspace/inlayHint/refresh".into(), ())
                        .into(),
                );
            }
        }
    });
    queue
}
