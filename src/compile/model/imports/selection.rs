//! What a statement says of its sheet: `where`, and the columns of names.

use super::Wanted;
use super::filter::Filter;
use crate::compile::model::Context;
use crate::compile::model::early::Early;
use crate::compile::model::scope::Scope;
use crate::compile::syntax::PartWord;
use crate::compile::syntax::tree::File;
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

    pub fn early<'scope: 'a>(file: &'a File, early: &'a mut Early<'scope>, cx: &mut Context) -> Option<Self> {
        let help =
            "the `where` of positions, a table or a lookup reads `row`, and `let`s of numbers and texts";
        early
            .admits(file.parts.formulas(PartWord::Where), help, cx)
            .then(|| Self::of(file, &mut early.scope, cx))?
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
