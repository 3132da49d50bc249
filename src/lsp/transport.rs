//! Messages on standard input and output. One that is malformed gets the error that JSON-RPC specifies.

use std::io::{self, BufRead, Read, Write};
use std::thread;

use lsp_server::{Connection, ErrorCode, Message};
use serde_json::{Value, json};

use crate::base::limits::FILE_BYTES;

/// The server's end of a connection to the editor.
pub(super) fn connect() -> Connection {
    let (server, Connection { sender, receiver }) = Connection::memory();
    thread::spawn(move || receiver.iter().try_for_each(|message| message.write(&mut io::stdout().lock())));
    thread::spawn(move || {
        while let Some(body) = next_body(&mut io::stdin().lock()) {
            match parse(&body) {
                Ok(message) => sender.send(message).ok()?,
                Err(answer) => write!(io::stdout(), "Content-Length: {}\r\n\r\n{answer}", answer.len())
                    .and(io::stdout().flush())
                    .ok()?,
            }
        }
        Some(())
    });
    server
}

/// `None` at the end of the input, or where it is no longer clear where a message starts.
fn next_body(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    loop {
        let mut line = String::new();
        input.read_line(&mut line).ok().filter(|&count| count > 0)?;
        match line.trim().split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("content-length") => {
                length = value.trim().parse().ok()
            }
            None if line.trim().is_empty() && length.is_some() => break,
            _ => {}
        }
    }
    let (length, mut body) = (length.filter(|&length| length <= 2 * FILE_BYTES.most as u64)?, Vec::new());
    (input.take(length).read_to_end(&mut body).ok()? as u64 == length).then_some(body)
}

/// The error is the answer to send.
fn parse(body: &[u8]) -> Result<Message, String> {
    let refusal = |id: &Value, code: ErrorCode, why: &str| {
        json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": why } }).to_string()
    };
    let value: Value = serde_json::from_slice(body)
        .map_err(|error| refusal(&Value::Null, ErrorCode::ParseError, &error.to_string()))?;
    let is_message =
        value["method"].is_string() || ["result", "error"].iter().any(|key| value.get(key).is_some());
    let message = serde_json::from_slice(body).ok().filter(|_| is_message);
    message.ok_or_else(|| {
        refusal(&value["id"], ErrorCode::InvalidRequest, "this is no request, response or notification")
    })
}
