//! The threads that compile and solve each version of a document.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use super::analysis::Analysis;
use super::document::Document;

/// Sends a message to the editor.
pub(super) type Post = Arc<dyn Fn(Message) + Send + Sync>;

pub(super) fn publish(send: &Post, uri: &str, version: Option<i32>, diagnostics: Vec<Value>) {
    let mut params = json!({ "uri": uri, "diagnostics": diagnostics });
    if let Some(version) = version {
        params["version"] = version.into();
    }
    send(Notification::new("textDocument/publishDiagnostics".into(), params).into());
}

/// The documents that arrive on a channel and are still the latest.
fn current(documents: Receiver<Arc<Document>>) -> impl Iterator<Item = Arc<Document>> {
    documents.into_iter().filter(|document| document.control.check().is_ok())
}

pub(super) fn start_analysis(send: Post, refreshes_hints: bool) -> Sender<Arc<Document>> {
    let ((queue, to_compile), (compiled, to_solve)) = (mpsc::channel(), mpsc::channel());
    let report = |send: &Post,
                  document: &Document,
                  analysis: &Analysis,
                  finding: Option<crate::base::diagnostic::Diagnostic>| {
        let diagnostics = analysis
            .diagnostics
            .iter()
            .chain(&finding)
            .map(|diagnostic| analysis.convert(document, diagnostic))
            .collect();
        if document.control.check().is_ok() {
            publish(send, &document.uri, Some(document.version), diagnostics);
        }
    };
    let compiler_send = send.clone();
    std::thread::spawn(move || {
        for document in current(to_compile) {
            report(
                &compiler_send,
                &document,
                document.analysis.get_or_init(|| Analysis::of(&document)),
                None,
            );
            let _ = compiled.send(document);
        }
    });
    std::thread::spawn(move || {
        // A pool of its own, so that a solve never holds up the threads that parse.
        let Ok(pool) = rayon::ThreadPoolBuilder::new().build() else { return };
        for (count, document) in current(to_solve).enumerate() {
            let Some(analysis) = document.analysis.get() else { continue };
            let (best, finding) = pool.install(|| analysis.solve(&document));
            if finding.is_some() {
                report(&send, &document, analysis, finding);
            }
            if !document.best.get_or_init(|| best).is_empty() && refreshes_hints {
                send(
                    Request::new(format!("refresh-{count}").into(), "workspace/inlayHint/refresh".into(), ())
                        .into(),
                );
            }
        }
    });
    queue
}
