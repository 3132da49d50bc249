//! From text to a tree with byte spans. Knows nothing of meaning, and alone imports pest.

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
use crate::base::diagnostic::{Diagnostic, Diagnostics, Fallible};
use crate::base::source::{FileId, Span};

/// Parses every statement. One that is wrong is reported and kept as `Broken`.
pub(crate) fn parse(file: FileId, text: &str, diagnostics: &mut Diagnostics) -> Vec<Statement> {
    let text = Text { file, text };
    let Some(pieces) = diagnostics.note(split::statements(text)) else {
        return vec![Statement { span: file.span(0..0), kind: Kind::Unreadable }];
    };
    let parse_all = |pieces: &[split::Piece]| {
        let mut diagnostics = Diagnostics::default();
        let parse = |piece: &split::Piece| {
            let kind = match &piece.fault {
                Some(fault) => Err(fault.clone()),
                None => statement::parse(text, piece.range.clone(), &mut diagnostics),
            };
            let kind = diagnostics.note(kind).unwrap_or_else(|| mistakes::salvage(text, piece.range.clone()));
            Statement { span: file.span(piece.range.clone()), kind }
        };
        (pieces.iter().map(parse).collect::<Vec<_>>(), diagnostics)
    };
    let parts: Vec<_> = pieces.par_chunks(pieces.len().div_ceil(64).max(1)).map(parse_all).collect();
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
