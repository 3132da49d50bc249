//! What the editor has said that it understands. The protocol lets a server assume none of it.

use lsp_types::CompletionItemKind;
use serde_json::{Value, json};

#[derive(Clone, Copy)]
pub(super) struct Abilities {
    pub watches_files: bool,
    pub refreshes_hints: bool,
    pub shows_related: bool,
    pub shows_markdown: bool,
    pub takes_edits_as_actions: bool,
    pub prepares_renames: bool,
    /// An editor that lists the kinds that it knows also copes with any other.
    takes_any_completion_kind: bool,
}

impl Abilities {
    /// Of the parameters of `initialize`.
    pub fn of(client: &Value) -> Self {
        let said = |pointer: &str| client["capabilities"].pointer(pointer).unwrap_or(&Value::Null);
        let formats = said("/textDocument/hover/contentFormat").as_array();
        Self {
            watches_files: said("/workspace/didChangeWatchedFiles/dynamicRegistration") == true,
            refreshes_hints: said("/workspace/inlayHint/refreshSupport") == true,
            shows_related: said("/textDocument/publishDiagnostics/relatedInformation") == true,
            shows_markdown: formats.is_some_and(|formats| formats.contains(&json!("markdown"))),
            takes_edits_as_actions: said("/textDocument/codeAction/codeActionLiteralSupport").is_object(),
            prepares_renames: said("/textDocument/rename/prepareSupport") == true,
            takes_any_completion_kind: said("/textDocument/completion/completionItemKind/valueSet")
                .is_array(),
        }
    }

    /// The kind, or one like it from the protocol's first version.
    pub fn completion_kind(self, kind: CompletionItemKind) -> CompletionItemKind {
        let is_known = self.takes_any_completion_kind || kind != CompletionItemKind::ENUM_MEMBER;
        if is_known { kind } else { CompletionItemKind::VALUE }
    }
}
