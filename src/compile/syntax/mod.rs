//! From text to a tree with byte spans. Knows nothing of meaning, and alone imports pest.

mod census;
mod format;
mod formula;
mod keyword;
mod layout;
mod matrix;
mod mistakes;
mod parser;
mod part;
mod split;
mod statement;
pub(crate) mod tree;
pub(crate) mod walk;

use rayon::prelude::*;

pub(crate) use self::format::format;
pub(crate) use self::keyword::Keyword;
pub(crate) use self::layout::{LayoutLine, Place, orientation, parse_layout, parse_pose};
pub(crate) use self::mistakes::decimal_comma_in;
use self::parser::Text;
pub(crate) use self::parser::{is_identifier, unquoted};
pub(crate) use self::part::{PartWord, Takes, is_drawn};
use self::tree::{Kind, Statement};
use crate::base::budget::{Held, Share};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Fallible};
use crate::base::source::{FileId, Span};

/// About what pest's pairs take for each token of the statement in hand.
const PAIR_BYTES: usize = 240;

/// A shorter text is parsed sooner than other threads are woken.
const SHARED_BYTES: usize = 20_000;

/// Parses every statement. One that is wrong is reported and kept as `Broken`.
pub(crate) fn parse(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Vec<Statement> {
    let text = Text { file, text };
    let pieces = split::statements(text).and_then(|pieces| census::check(text, &pieces).map(|()| pieces));
    let Some(pieces) = diagnostics.note(pieces) else {
        return vec![Statement { span: file.span(0..0), kind: Kind::Unreadable }];
    };
    let parse_all = |pieces: &[split::Piece]| {
        let mut diagnostics = Diagnostics::default();
        let parse = |piece: &split::Piece| {
            let kind = match &piece.fault {
                Some(fault) => Err(fault.clone()),
                None => {
                    let _pairs = Held::of(PAIR_BYTES * piece.tokens);
                    statement::parse(text, piece.range.clone(), &mut diagnostics)
                }
            };
            let kind = diagnostics.note(kind).unwrap_or_else(|| mistakes::salvage(text, piece.range.clone()));
            Statement { span: file.span(piece.range.clone()), kind }
        };
        (pieces.iter().map(parse).collect::<Vec<_>>(), diagnostics)
    };
    let count = if text.text.len() < SHARED_BYTES { 1 } else { 64 };
    let (chunks, budget) = (pieces.par_chunks(pieces.len().div_ceil(count).max(1)), Share::of_this_thread());
    let parts: Vec<_> = chunks.map(|pieces| budget.enter(|| parse_all(pieces))).collect();
    let mut statements = Vec::with_capacity(pieces.len());
    for (part, found) in parts {
        statements.extend(part);
        diagnostics.absorb(found);
    }
    statements
}

/// Parses a formula that stands alone, such as the value of `--set`.
pub(crate) fn parse_formula(span: Span, text: &str) -> Fallible<tree::Formula> {
    let text = Text { file: span.file, text };
    // The limits on length and nesting are checked while splitting, and hold for what follows a colon.
    let pieces = split::statements(Text { text: &format!("x:{}", &text.text[span.range()]), ..text })?;
    if let Some(fault) = pieces.into_iter().find_map(|piece| piece.fault) {
        return Err(Box::new(Diagnostic { labels: Vec::new(), ..*fault }.label(span, "in this value")));
    }
    let mut nodes = text.parse(parser::Rule::lone_formula, span.range())?;
    formula::parse(nodes.next().expect("the grammar gives one formula"))
}
