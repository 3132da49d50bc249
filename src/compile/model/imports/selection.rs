//! What a statement says of its sheet: `where`, and the columns of names.

use super::Wanted;
use super::filter::Filter;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::compile::model::Context;
use crate::compile::model::scope::Scope;
use crate::compile::syntax::PartWord;
use crate::compile::syntax::tree::{File, Term};
use crate::sheet::{Holds, Need, Want};

pub(in crate::compile::model) struct Selection<'a> {
    pub file: &'a File,
    pub(super) filter: Option<Filter<'a>>,
}

impl<'a> Selection<'a> {
    /// `None` if its `where` has a mistake.
    pub fn of<'scope: 'a>(file: &'a File, scope: &'a mut Scope<'scope>, cx: &mut Context) -> Option<Self> {
        let filter = match file.parts.formulas(PartWord::Where).next() {
            Some(condition) => Some(Filter::new(condition, scope, cx)?),
            None => None,
        };
        Some(Self { file, filter })
    }

    /// `scope` has no positions and no tables yet, and so only the `let`s that need none.
    pub fn early<'scope: 'a>(file: &'a File, scope: &'a mut Scope<'scope>, cx: &mut Context) -> Option<Self> {
        let is_too_early = |term: &Term| match term {
            Term::Word(word) => {
                word == "distance"
                    || scope.lets.get(word).is_some_and(|index| scope.signatures[index].is_none())
            }
            Term::Call { function, .. } => function.text == "distance",
            _ => matches!(term, Term::Index { .. }),
        };
        if let Some((_, span)) =
            file.parts.formulas(PartWord::Where).flatten().find(|term| is_too_early(&term.0))
        {
            let error =
                Diagnostic::new(Code::OutOfPlace, "this has no value before positions and tables are read");
            let help =
                "the `where` of positions, a table or a lookup reads `row`, and `let`s of numbers and texts";
            cx.diagnostics.push(error.label(*span, "here").help(help));
            return None;
        }
        Self::of(file, scope, cx)
    }

    /// The columns that it names.
    pub(super) fn wants(&self) -> Vec<Want<'_>> {
        let keys = [PartWord::Named, PartWord::Between, PartWord::Via].into_iter();
        let keys = keys.flat_map(|word| self.file.parts.columns(word));
        let keys = keys.map(|title| Want::new(&title.text, Holds::Anything, Need::Key(title.span)));
        let tested = self.filter.iter().flat_map(|filter| &filter.columns);
        let tested =
            tested.map(|Wanted { name, span, .. }| Want::new(name, Holds::Anything, Need::Filter(*span)));
        keys.chain(tested).collect()
    }
}
