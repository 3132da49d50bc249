use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::Limit;
use crate::base::name::ticked;
use crate::base::source::{FileId, Span};

/// The words of a file in which white space is all the structure there is. Lines that start with `#` are skipped.
pub(super) struct Tokens<'a> {
    file: FileId,
    text: &'a str,
    /// What the format looks like, for errors.
    help: &'static str,
    /// The word last read.
    pub span: Span,
}

impl<'a> Tokens<'a> {
    pub fn new(file: FileId, text: &'a str, help: &'static str) -> Self {
        Self { file, text, help, span: file.span(0..0) }
    }

    pub fn peek(&self) -> Option<(&'a str, Span)> {
        let mut rest = self.text[self.span.range().end..].trim_start();
        while rest.starts_with('#') {
            rest = rest.split_once('\n')?.1.trim_start();
        }
        let (start, word) = (self.text.len() - rest.len(), rest.split(char::is_whitespace).next()?);
        (!word.is_empty()).then(|| (word, self.file.span(start..start + word.len())))
    }

    /// The next word as `parse` reads it. `what` names it in errors.
    pub fn read<T>(&mut self, what: &str, parse: impl FnOnce(&'a str) -> Option<T>) -> Fallible<T> {
        budget::look();
        let (word, span) =
            self.peek().ok_or_else(|| self.error(format!("the file ends where {what} should follow")))?;
        self.span = span;
        parse(word).ok_or_else(|| self.error(format!("expected {what}, but found {}", ticked(word))))
    }

    pub fn whole<T: std::str::FromStr>(&mut self, what: &str) -> Fallible<T> {
        self.read(what, |word| word.parse().ok())
    }

    /// A count that nothing is allocated for until it has passed its limit.
    pub fn count(&mut self, what: &str, least: usize, limit: Limit) -> Fallible<usize> {
        let count: u128 =
            self.read(what, |word| word.parse().ok().filter(|&count| count >= least as u128))?;
        let count = usize::try_from(count).unwrap_or(usize::MAX);
        limit.check(count).map_err(|error| error.label(self.span, what))?;
        Ok(count)
    }

    pub fn index(&mut self, what: &str, count: usize) -> Fallible<usize> {
        let index: usize = self.whole(what)?;
        if index >= count {
            return Err(self.error(format!("{what} must be below {count}, but is {index}")));
        }
        Ok(index)
    }

    pub fn finish(mut self) -> Fallible<()> {
        let Some((_, span)) = self.peek() else { return Ok(()) };
        self.span = span;
        Err(self.error("the file goes on after all that its header announces".into()))
    }

    pub fn error(&self, message: String) -> Box<Diagnostic> {
        Box::new(Diagnostic::new(Code::BadFormat, message).label(self.span, "here").help(self.help))
    }
}
