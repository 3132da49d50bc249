//! The language server, a client of the engine.

mod abilities;
mod analysis;
mod completion;
mod document;
mod location;
mod notes;
mod requests;
mod server;
mod symbols;
mod transport;
mod uri;
mod worker;

/// Serves on standard input and output. Returns whether the client ended the session in good order.
pub(crate) fn serve() -> bool {
    server::run(transport::connect()).unwrap_or(false)
}
