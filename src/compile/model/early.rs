//! The formulas that are worked out before there are positions and tables, since they say what those are.

use super::names::Names;
use super::passes::Context;
use super::scope::Scope;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::source::Span;
use crate::compile::syntax::tree::{Formula, Term};

pub(super) struct Early<'a> {
    /// It has only the `let`s that need no position and no table.
    pub scope: Scope<'a>,
    /// The other `let`s that were asked for, each with its error. That stands unless the `let` has a mistake of its own.
    wanting: Vec<(String, Diagnostic)>,
}

impl<'a> Early<'a> {
    pub fn new(scope: Scope<'a>) -> Self {
        Self { scope, wanting: Vec::new() }
    }

    /// Whether the formulas can be worked out yet. `help` says what they may read.
    pub fn admits<'f>(
        &mut self,
        formulas: impl IntoIterator<Item = &'f Formula>,
        help: &str,
        cx: &mut Context,
    ) -> bool {
        let too_early = |span: Span| {
            let error =
                Diagnostic::new(Code::OutOfPlace, "this has no value before positions and tables are read");
            error.label(span, "here").help(help)
        };
        let Scope { lets, signatures, .. } = &self.scope;
        for formula in formulas {
            for (index, (term, span)) in formula.iter().enumerate() {
                let reads_positions = match term {
                    Term::Word(word) if lets.get(word).is_some_and(|index| signatures[index].is_none()) => {
                        self.wanting.push((word.clone(), too_early(*span)));
                        return false;
                    }
                    Term::Word(word) if word == "distance" => true,
                    Term::Word(word) => {
                        word != "row" && matches!(formula.get(index + 1), Some((Term::Field(_), _)))
                    }
                    Term::Call { function, .. } => function.text == "distance",
                    _ => matches!(term, Term::Index { .. }),
                };
                if reads_positions {
                    cx.diagnostics.push(too_early(*span));
                    return false;
                }
            }
        }
        true
    }

    /// `is_sound` says it of each of `lets`, now that all is declared.
    pub fn finish(self, lets: &Names, is_sound: impl Fn(usize) -> bool, diagnostics: &mut Diagnostics) {
        let stands = |(name, _): &(String, Diagnostic)| lets.get(name).is_some_and(&is_sound);
        diagnostics.extend(self.wanting.into_iter().filter(stands).map(|entry| entry.1));
    }
}
