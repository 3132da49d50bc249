//! Which way a chart runs. It is from the side to the top, unless its captions say otherwise.

use rustc_hash::FxHashSet;

use super::frame::{Frame, Labels};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::source::Span;
use crate::sheet::grid::{Cell, Row};
use crate::sheet::words::{FROM, NAME, TO, Words, folded, words};

/// How many rows above the top may hold its caption.
const CAPTION_ROWS: usize = 3;

#[derive(Clone, Copy, PartialEq)]
enum End {
    From,
    To,
}

#[derive(Clone, Copy, PartialEq)]
enum Edge {
    Top,
    Side,
}

impl End {
    fn of(word: &str) -> Option<Self> {
        // These may as well label a group of units, or be an article.
        if ["upstream", "downstream", "start", "end", "a", "an", "z"].contains(&word) {
            return None;
        }
        let stem = word.strip_suffix('s').unwrap_or(word);
        let has = |list: &Words| list.has(word) || stem.len() > 3 && list.has(stem);
        has(&FROM).then_some(Self::From).or(has(&TO).then_some(Self::To))
    }

    /// Of a caption such as `From`, `To:` or `From unit`.
    fn of_caption(text: &str) -> Option<Self> {
        let text = folded(text);
        let is_filler = |word: &&str| {
            NAME.has(word) || ["flow", "flows", "dept", "the"].contains(word) || Edge::of(word).is_some()
        };
        let ends: Vec<Option<Self>> = words(&text).filter(|word| !is_filler(word)).map(Self::of).collect();
        ends.first().copied().flatten().filter(|&first| ends.iter().all(|&end| end == Some(first)))
    }

    fn puts_from_at_top(self, edge: Edge) -> bool {
        (self == Self::From) == (edge == Edge::Top)
    }
}

impl Edge {
    fn of(word: &str) -> Option<Self> {
        match word {
            "column" | "columns" | "col" | "cols" | "top" | "across" | "spalte" | "spalten" | "→" | "►"
            | "▶" => Some(Self::Top),
            "row" | "rows" | "side" | "down" | "zeile" | "zeilen" | "↓" | "▼" => Some(Self::Side),
            _ => None,
        }
    }
}

/// Of a text such as `To ↓ From →` or `rows: to, columns: from`, whether it puts `from` along the top.
fn spelled_out(text: &str) -> Option<bool> {
    let text = folded(text);
    let pieces = text.split_inclusive(|letter: char| !letter.is_alphanumeric()).flat_map(|piece| {
        let (word, sign) =
            piece.split_at(piece.trim_end_matches(|letter: char| !letter.is_alphanumeric()).len());
        [word, sign]
    });
    let (ends, edges): (Vec<End>, Vec<Edge>) =
        (pieces.clone().filter_map(End::of).collect(), pieces.filter_map(Edge::of).collect());
    match (&ends[..], &edges[..]) {
        (&[first, second], &[edge, other]) if first != second && edge != other => {
            Some(first.puts_from_at_top(edge))
        }
        _ => None,
    }
}

/// The one text that some cells have, if it is a caption.
fn caption<'a>(frame: &Frame, labels: &Labels, cells: impl Iterator<Item = &'a Cell>) -> Option<(End, Span)> {
    let cells: Vec<&Cell> = cells.collect();
    let texts: FxHashSet<&str> = cells.iter().map(|cell| frame.grid.text(cell)).collect();
    let text = texts.iter().next().filter(|text| texts.len() == 1 && labels.get(text).is_none())?;
    Some((End::of_caption(text)?, frame.grid.span(cells[0])))
}

pub(super) fn runs_from_the_top(
    frame: &Frame,
    labels: &Labels,
    diagnostics: &mut Diagnostics,
) -> Fallible<bool> {
    let (grid, header) = (frame.grid, &frame.header);
    let above = || header.above().iter().rev().take(CAPTION_ROWS);
    let over_values =
        |row: &Row| caption(frame, labels, row.cells.iter().filter(|cell| frame.is_inside(cell.column)));
    let beside_names = |column| caption(frame, labels, header.open_rows().filter_map(|row| row.cell(column)));
    let among_names =
        |row: &Row| caption(frame, labels, row.cell(frame.side).filter(|_| row.width() == 1).into_iter());
    let left = (frame.side.saturating_sub(2)..frame.side).filter(|_| !frame.is_mirrored);
    let top = above().find_map(over_values).map(|(end, span)| (end.puts_from_at_top(Edge::Top), span));
    let side = left.rev().find_map(beside_names).or_else(|| among_names(header.open_rows().next()?));
    let side = side.map(|(end, span)| (end.puts_from_at_top(Edge::Side), span));
    let corner = header.titles.get(&frame.side).map(|corner| (corner.text.as_str(), corner.span));
    let notes = above().chain(header.open_rows().filter(|row| row.width() == 1)).flat_map(Row::seen);
    let mut texts = corner.into_iter().chain(notes.map(|cell| (grid.text(cell), grid.span(cell))));
    let in_words = texts.find_map(|(text, span)| Some((spelled_out(text)?, span)));
    let said: Vec<(bool, Span)> = [top, side, in_words].into_iter().flatten().collect();
    if let Some(other) = said.iter().find(|other| other.0 != said[0].0) {
        let error = Diagnostic::new(
            Code::AmbiguousCell,
            format!("the captions of `{}` disagree on which way it runs", grid.name),
        );
        let error = error.label(other.1, "this caption").label(said[0].1, "and this one");
        return Err(Box::new(
            error.help("put `From` at the side and `To` along the top, or the other way round"),
        ));
    }
    if let Some(&(is_transposed, _)) = said.first() {
        return Ok(is_transposed);
    }
    // `To/From` is said loosely, but a backslash draws the diagonal of the corner.
    let halves = corner.and_then(|(text, span)| Some((text.split_once('\\')?, span)));
    let is_reversed = |((side, top), _): &((&str, &str), Span)| {
        [side, top].map(|half: &&str| End::of_caption(half)) == [Some(End::To), Some(End::From)]
    };
    let Some((_, span)) = halves.filter(is_reversed) else { return Ok(false) };
    let message = format!("`{}` is read from the top to the side, as its corner says", grid.name);
    let warning = Diagnostic::new(Code::DoubtfulSheet, message).label(span, "the corner");
    diagnostics.push(
        warning.help("to be sure, write `To ↓ From →` in the corner, or `From ↓ To →` for the other way"),
    );
    Ok(true)
}
