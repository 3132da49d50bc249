//! Standard output, standard error and the exit code.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::Instant;

use clap::ColorChoice;

use super::args::Format;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, render};
use crate::base::source::Sources;
use crate::engine::Status;
use crate::report::json::{self, Document};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Exit {
    Done = 0,
    Invalid = 1,
    Usage = 2,
    Infeasible = 3,
    Stopped = 4,
}

impl Exit {
    pub fn unless_done(status: Status) -> Result<(), Self> {
        match status {
            Status::Optimal => Ok(()),
            Status::Invalid => Err(Self::Invalid),
            Status::Infeasible => Err(Self::Infeasible),
            Status::Stopped => Err(Self::Stopped),
        }
    }
}

/// A command's result, gathered so that it is printed once and whole, whichever way the command ends.
pub(super) struct Output {
    pub format: Format,
    pub started: Instant,
    colour: bool,
    /// Whether CSV starts with a byte-order mark.
    is_marked: bool,
    /// The result as text or CSV.
    pub text: String,
    document: Document,
}

impl Output {
    pub fn new(format: Format, colour: ColorChoice, started: Instant) -> Self {
        let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty())
            || std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        // Asking also tells the console to heed colour codes, which it would otherwise print.
        #[cfg(windows)]
        let refused = refused || !console::Term::stderr().features().colors_supported();
        let colour = colour == ColorChoice::Always
            || (colour == ColorChoice::Auto && !refused && io::stderr().is_terminal());
        Self { format, started, colour, is_marked: false, text: String::new(), document: Document::default() }
    }

    pub fn marked(self, is_marked: bool) -> Self {
        Self { is_marked, ..self }
    }

    pub fn with(mut self, command: impl FnOnce(&mut Self) -> Result<(), Exit>) -> Exit {
        let result = command(&mut self);
        if self.format == Format::Json {
            let document = std::mem::take(&mut self.document);
            return self
                .stream(|stdout| json::write(&document, stdout))
                .and(result)
                .err()
                .unwrap_or(Exit::Done);
        }
        if self.format == Format::Csv && self.is_marked && !self.text.is_empty() {
            self.text.insert(0, '\u{FEFF}');
        }
        let text = std::mem::take(&mut self.text);
        self.stream(|stdout| stdout.write_all(text.as_bytes())).and(result).err().unwrap_or(Exit::Done)
    }

    /// A reader that has gone away is no error.
    pub fn stream(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Exit> {
        let mut stdout = BufWriter::with_capacity(1 << 16, io::stdout().lock());
        match write(&mut stdout).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(self.fail(
                Diagnostic::new(Code::Unwritable, format!("cannot write the result: {error}"))
                    .help("check where standard output goes"),
            )),
            _ => Ok(()),
        }
    }

    /// Prints a part of a result that is long in coming, unless that is JSON.
    pub fn print_now(&mut self, text: &str) -> Result<(), Exit> {
        if self.format == Format::Json {
            Ok(())
        } else {
            self.stream(|stdout| stdout.write_all(text.as_bytes()))
        }
    }

    /// Fills in fields, if the result is JSON.
    pub fn json(&mut self, fill: impl FnOnce(&mut Document)) {
        if self.format == Format::Json {
            fill(&mut self.document);
        }
    }

    /// A line for a person, beside the result.
    pub fn remark(&self, text: &str) {
        let _ = writeln!(io::stderr(), "{text}");
    }

    pub fn record(&mut self, diagnostic: &Diagnostic, sources: &Sources) {
        self.json(|json| json.diagnostics.push(diagnostic.located(sources).into()));
    }

    pub fn tell(&mut self, diagnostic: &Diagnostic, sources: &Sources) {
        self.remark(&render(diagnostic, sources, self.colour));
        self.record(diagnostic, sources);
    }

    pub fn tell_all(&mut self, diagnostics: &Diagnostics, sources: &Sources) {
        for diagnostic in diagnostics.shown() {
            self.tell(&diagnostic, sources);
        }
    }

    /// Tells of an error that points into no source, and returns its exit code.
    pub fn fail(&mut self, error: Diagnostic) -> Exit {
        self.tell(&error, &Sources::default());
        if error.code == Code::Usage { Exit::Usage } else { Exit::Invalid }
    }
}
