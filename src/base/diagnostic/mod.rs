//! One plain type for every error and warning. Only `render` knows how they are drawn.

mod code;
mod located;
mod render;

pub(crate) use self::code::Code;
pub(crate) use self::located::{Located, Place};
pub(crate) use self::render::render;
use crate::base::budget;
use crate::base::name::counted;
use crate::base::source::{FileId, Span};

/// How many diagnostics are shown; the rest are counted.
const SHOWN_DIAGNOSTICS: usize = 50;

pub(crate) type Fallible<T> = Result<T, Box<Diagnostic>>;

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub code: Code,
    pub message: String,
    /// The file that it is about, which is that of the first label if there is one.
    pub file: Option<FileId>,
    /// The first is the place of the fault.
    pub labels: Vec<(Span, String)>,
    /// What to do about it, a line each.
    pub help: Vec<String>,
    pub fixes: Vec<Fix>,
}

/// An edit that an editor can offer.
#[derive(Clone, Debug)]
pub(crate) enum Fix {
    Replace(Span, String),
    AddLine(String),
}

impl Diagnostic {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            file: None,
            labels: Vec::new(),
            help: Vec::new(),
            fixes: Vec::new(),
        }
    }

    pub fn in_file(mut self, file: FileId) -> Self {
        self.file.get_or_insert(file);
        self
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self.in_file(span.file)
    }

    pub fn labels<T: Into<String>>(self, labels: impl IntoIterator<Item = (Span, T)>) -> Self {
        labels.into_iter().fold(self, |diagnostic, (span, text)| diagnostic.label(span, text))
    }

    pub fn help(mut self, text: impl Into<String>) -> Self {
        self.help.push(text.into());
        self
    }

    pub fn fix(mut self, fix: Fix) -> Self {
        self.fixes.push(fix);
        self
    }

    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.0)
    }
}

/// The diagnostics of a run. Past the first few hundred they are only counted.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagnostics {
    kept: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        budget::look();
        let count = if diagnostic.code.is_error() { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        if *count <= 4 * SHOWN_DIAGNOSTICS {
            self.kept.push(diagnostic);
        }
    }

    /// The value, or `None` once the error is noted.
    pub fn note<T>(&mut self, result: Fallible<T>) -> Option<T> {
        budget::look();
        result.map_err(|error| self.push(*error)).ok()
    }

    pub fn absorb(&mut self, other: Self) {
        let (errors, warnings) = (self.errors + other.errors, self.warnings + other.warnings);
        self.extend(other.kept);
        (self.errors, self.warnings) = (errors, warnings);
    }

    /// In the order that they came, for a later stage to add help to.
    pub fn kept(&mut self) -> &mut [Diagnostic] {
        &mut self.kept
    }

    pub fn errors(&self) -> usize {
        self.errors
    }

    /// Whether a further error might be shown, and so is worth a search for a suggestion.
    pub fn has_room(&self) -> bool {
        self.errors < 4 * SHOWN_DIAGNOSTICS
    }

    /// The names to search for a suggestion: none, once it would not be shown.
    pub fn candidates<I: Iterator>(&self, known: I) -> std::iter::Take<I> {
        known.take(if self.has_room() { usize::MAX } else { 0 })
    }

    /// The first few in source order, errors before warnings if not all fit, and a count of the rest.
    pub fn shown(&self) -> Vec<Diagnostic> {
        let place = |diagnostic: &Diagnostic| (diagnostic.file.is_none(), diagnostic.file, diagnostic.span());
        let mut shown = self.kept.clone();
        shown.sort_by_key(|diagnostic| (!diagnostic.code.is_error(), place(diagnostic)));
        shown.truncate(SHOWN_DIAGNOSTICS);
        shown.sort_by_key(place);
        let more = self.errors + self.warnings - shown.len();
        if more > 0 {
            let (errors, warnings) = (counted(self.errors, "error"), counted(self.warnings, "warning"));
            let message = format!("{more} more are not shown, of {errors} and {warnings} in all");
            shown.push(Diagnostic::new(Code::More, message).help("mend these and run again"));
        }
        shown
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        for diagnostic in diagnostics {
            self.push(diagnostic);
        }
    }
}

/// The known name that `name` is most likely a slip for.
pub(crate) fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (lower, length) = (name.to_lowercase(), name.chars().count());
    let allowed = if length > 80 { 0 } else { (length + 1) / 3 };
    let near = known.into_iter().filter(|other| other.len().abs_diff(name.len()) <= 4 * allowed).take(20_000);
    let distance = |other: &str| match allowed {
        0 => usize::from(lower != other.to_lowercase()),
        _ => strsim::osa_distance(&lower, &other.to_lowercase()),
    };
    near.map(|other| (distance(other), other)).filter(|entry| entry.0 <= allowed).min().map(|entry| entry.1)
}
