//! The language server, over the same core as the command line.

mod analysis;
mod completion;
mod document;
mod requests;
mod server;
mod symbols;
mod uri;
mod worker;

use lsp_server::Connection;

/// Serves on standard input and output. Returns whether the client ended the session in good order.
pub(crate) fn serve() -> bool {
    let (connection, _threads) = Connection::stdio();
    server::run(connection).unwrap_or(false)
}
