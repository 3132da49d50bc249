//! Declaring and resolving names, and the errors that several passes share.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::base::budget::{self, ALLOCATION, Held};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fix, closest};
use crate::base::name::{listed, ticked, written};
use crate::base::source::Span;
use crate::compile::syntax::Keyword;
use crate::compile::syntax::tree::Name;

/// The declared names of one kind, numbered in the order in which they were declared.
#[derive(Clone)]
pub(super) struct Names {
    kind: &'static str,
    declared: IndexMap<String, Span, FxBuildHasher>,
    /// Names that a statement with a mistake may have been meant to declare.
    pub possible: FxHashSet<String>,
    /// Whether a mistake may have hidden any name at all.
    pub open: bool,
}

/// Things of one kind, each at the number of its name.
pub(super) struct Declared<T> {
    pub names: Names,
    pub items: Vec<T>,
}

impl Names {
    pub fn new(kind: &'static str) -> Self {
        Self { kind, declared: IndexMap::default(), possible: FxHashSet::default(), open: false }
    }

    /// False, with an error, if the name is taken.
    pub fn declare(&mut self, name: &Name, diagnostics: &mut Diagnostics) -> bool {
        let Some(&first) = self.declared.get(&name.text) else {
            budget::hold(size_of::<Name>() + 2 * ALLOCATION + name.text.len());
            self.declared.insert(name.text.clone(), name.span);
            return true;
        };
        diagnostics.push(twice(
            format!("the {} {} is declared twice", self.kind, ticked(&name.text)),
            first,
            name.span,
        ));
        false
    }

    /// Declares the items in the order of their names, and drops those whose name is taken.
    pub fn declare_sorted<T>(
        &mut self,
        items: &mut Vec<T>,
        name: impl Fn(&T) -> &Name,
        diagnostics: &mut Diagnostics,
    ) {
        let scratch = Held::of(size_of_val(&items[..]) / 2);
        items.sort_by(|a, b| {
            budget::look();
            crate::base::name::natural_order(&name(a).text, &name(b).text)
        });
        drop(scratch);
        items.retain(|item| self.declare(name(item), diagnostics));
    }

    pub fn len(&self) -> usize {
        self.declared.len()
    }

    pub fn get(&self, name: &str) -> Option<usize> {
        self.declared.get_index_of(name)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.declared.keys().map(String::as_str)
    }

    pub fn at(&self, index: usize) -> (&str, Span) {
        let (name, span) = self.declared.get_index(index).expect("the number is that of a declared name");
        (name, *span)
    }

    /// Whether a mistake may have hidden some name.
    pub fn in_doubt(&self) -> bool {
        self.open || !self.possible.is_empty()
    }

    /// Whether the name is unknown only because of a mistake that is already reported.
    pub fn excuses(&self, name: &str) -> bool {
        self.open || self.possible.contains(name)
    }

    pub fn resolve(&self, name: &Name, diagnostics: &mut Diagnostics) -> Option<usize> {
        let found = self.get(&name.text);
        if found.is_none() && !self.excuses(&name.text) {
            let known = diagnostics.candidates(self.iter());
            diagnostics.push(unknown_name(self.kind, name, known));
        }
        found
    }
}

pub(crate) fn unknown_name<'a>(
    kind: &str,
    name: &Name,
    known: impl Iterator<Item = &'a str> + Clone,
) -> Diagnostic {
    let error = Diagnostic::new(Code::UnknownName, format!("there is no {kind} {}", ticked(&name.text)))
        .label(name.span, "not declared");
    let others = || {
        known.clone().next().map_or(String::new(), |_| format!(", or use one of {}", listed(known.clone())))
    };
    match closest(&name.text, known.clone()) {
        Some(near) => error
            .help(format!("did you mean {}?", ticked(near)))
            .fix(Fix::Replace(name.span, written(near).into())),
        None if matches!(kind, "unit" | "position") && name.text.len() < 60 => {
            error.help(format!("declare it with `{kind} {}`{}", written(&name.text), others()))
        }
        None if kind == "zone or floor" => error.help(format!(
            "declare it, as in `zone {} (0, 0) to (30, 20)`{}",
            written(&name.text),
            others()
        )),
        None if known.clone().next().is_none() => error.help(format!("declare the {kind} first")),
        None => error.help(format!("use one of {}", listed(known))),
    }
}

pub(super) fn twice(message: String, first: Span, second: Span) -> Diagnostic {
    let (first, second) = (first.min(second), first.max(second));
    Diagnostic::new(Code::Duplicate, message)
        .label(second, "again here")
        .label(first, "first here")
        .help("remove or rename one of them")
}

/// For a statement that a model has at most one of.
pub(super) fn second_statement(keyword: Keyword, first: Span, second: Span) -> Diagnostic {
    let error = twice(format!("there are two `{}` statements", keyword.name()), first, second);
    Diagnostic { help: vec!["keep one of them".into()], ..error }
}

/// For what has no meaning in a model with a floor, whose first is at `floor`.
pub(super) fn needs_positions(what: &str, span: Span, floor: Span, help: &str) -> Diagnostic {
    Diagnostic::new(Code::NeedsPositions, format!("{what} has no meaning in a model with a `floor`"))
        .label(span, "this needs named positions")
        .label(floor, "units stand anywhere on this")
        .help(help)
}

pub(crate) fn too_fine(span: Span) -> Diagnostic {
    let help = "round it, as in `ceil(1000 * x) / 1000`, or use a larger unit of length";
    bad_value("this length has too many digits to be compared exactly with the others", span, help)
}

pub(crate) fn bad_value(message: impl Into<String>, span: Span, help: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::BadValue, message).label(span, "here").help(help)
}
