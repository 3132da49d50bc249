//! Counting the units, positions and links that statements list, so that too many are refused before they are parsed.

use super::Keyword;
use super::parser::Text;
use super::split::{Piece, tokens};
use crate::base::diagnostic::Fallible;
use crate::base::limits::{LINKS, POSITIONS, UNITS};

/// It may count too few, as where names are quoted. The passes count exactly.
pub(super) fn check(text: Text, pieces: &[Piece]) -> Fallible<()> {
    let mut counts = [(UNITS, 0), (POSITIONS, 0), (LINKS, 0)];
    for piece in pieces.iter().filter(|piece| piece.fault.is_none()) {
        let statement = &text.text[piece.range.clone()];
        let mut words = tokens(statement, 0);
        let names = || statement.split([':', '{', '(', '"', '#']).next().unwrap_or_default();
        let (kind, listed) = match words.next().and_then(Keyword::of) {
            Some(Keyword::Unit) => (0, 1 + names().matches(',').count()),
            Some(Keyword::Position) => (1, 1 + names().matches(',').count()),
            Some(Keyword::Link) if words.next() != Some("each") => (2, names().matches("--").count().max(1)),
            _ => continue,
        };
        let (limit, count) = &mut counts[kind];
        *count += listed;
        limit
            .check(*count)
            .map_err(|error| error.label(text.file.span(piece.range.clone()), "from here on"))?;
    }
    Ok(())
}
