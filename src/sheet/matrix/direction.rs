//! Which way a chart runs. It is from the side to the top, unless its captions say otherwise.

use super::frame::{Frame, Labels};
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::source::Span;
use crate::sheet::grid::{Cell, Row};
use crate::sheet::words::{FROM, NAME, NOTE, TO, Words, folded, words};

/// How many rows above the top may hold its caption.
const CAPTION_ROWS: usize = 3;

/// What a caption may call the things that it stands over.
static THINGS: Words = Words::new(
    "flow,flows,dept,departments,machines,the,work,centre,center,workcentre,workcenter,station,workstation,area,\
     process,operation,cell,room,building,activity,facility,node,abteilung",
);

pub(super) struct Direction {
    /// Whether it is from the top to the side.
    pub is_transposed: bool,
    /// A warning that is of no use if the other way reads the same.
    pub doubt: Option<Diagnostic>,
}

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
        let is_from = has(&FROM) || ["sending", "supplying", "supplier"].contains(&stem);
        let is_to = has(&TO) || ["receiving", "consuming", "consumer"].contains(&stem);
        is_from.then_some(Self::From).or(is_to.then_some(Self::To))
    }

    /// Of a text such as `From cost pool`, but not of `From-to chart` or `Source: survey`.
    fn at_start_of(text: &str) -> Option<Self> {
        let text = folded(text);
        let first = Self::of(words(&text).next()?)?;
        (words(&text).filter_map(Self::of).all(|end| end == first) && !text.contains(": ")).then_some(first)
    }

    /// Of a caption such as `From`, `To:` or `From unit`.
    fn of_caption(text: &str) -> Option<Self> {
        let text = folded(text);
        let is_filler = |word: &&str| NAME.has(word) || THINGS.has(word) || Edge::of(word).is_some();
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
    let is_edge = |word| ["top", "across", "side", "column", "columns", "row", "rows"].contains(&word);
    match (&ends[..], &edges[..]) {
        (&[first, second], &[edge, other]) if first != second && edge != other => {
            Some(first.puts_from_at_top(edge))
        }
        // `From: across the top`. An arrow alone may point at the names beside it.
        (&[end], [edge, ..]) if edges.iter().all(|other| other == edge) && words(&text).any(is_edge) => {
            let is_note = words(&text).any(|word| NOTE.has(word));
            End::of_caption(&text).filter(|_| !is_note).map(|_| end.puts_from_at_top(*edge))
        }
        _ => None,
    }
}

/// The one text that some cells have, or spell a letter to a cell, if it is a caption.
fn caption<'a>(frame: &Frame, labels: &Labels, cells: impl Iterator<Item = &'a Cell>) -> Option<(End, Span)> {
    let cells: Vec<&Cell> = cells.collect();
    let mut texts: Vec<&str> = cells.iter().map(|cell| frame.grid.text(cell)).collect();
    texts.dedup();
    let is_spelled = texts.iter().all(|text| text.chars().count() == 1 && labels.get(text).is_none());
    let text =
        Some(texts.concat()).filter(|text| (texts.len() == 1 || is_spelled) && labels.get(text).is_none())?;
    Some((End::of_caption(&text)?, frame.grid.span(cells[0])))
}

pub(super) fn direction(frame: &Frame, labels: &Labels) -> Fallible<Direction> {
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
        return Ok(Direction { is_transposed, doubt: None });
    }
    if let Some((is_transposed, span)) = corner.and_then(|(text, span)| Some((drawn_in(text)?, span))) {
        let message = format!("`{}` is read from the top to the side, as its corner says", grid.name);
        return Ok(Direction {
            is_transposed,
            doubt: is_transposed.then(|| doubt(message, span, "the corner")),
        });
    }
    // What only starts as a caption does may be a title, such as `Source data`, and `To/From` is said loosely.
    let lone = above().filter(|row| row.width() == 1).flat_map(Row::seen);
    let over_top = lone.filter(|cell| frame.is_inside(cell.column) && labels.get(grid.text(cell)).is_none());
    let mut over_top = over_top.filter(|cell| End::at_start_of(grid.text(cell)) == Some(End::From));
    let is_reversed = |&(text, _): &(&str, Span)| {
        let (side, top) = text.split_once(['/', '_']).unwrap_or((text, "from"));
        [side, top].map(End::at_start_of) == [Some(End::To), Some(End::From)] && labels.get(text).is_none()
    };
    let hint =
        over_top.next().map(|cell| grid.span(cell)).or(corner.filter(is_reversed).map(|corner| corner.1));
    let message = format!("`{}` is read from the side to the top, but may run the other way", grid.name);
    Ok(Direction { is_transposed: false, doubt: hint.map(|span| doubt(message, span, "this may say so")) })
}

/// Whether a corner puts `from` along the top, by a backslash that draws its diagonal or by one arrow.
fn drawn_in(corner: &str) -> Option<bool> {
    if let Some((side, top)) = corner.split_once('\\') {
        let (side, top) = (End::at_start_of(side)?, End::at_start_of(top)?);
        return (side != top).then_some(top == End::From);
    }
    let edge = corner.matches(|sign: char| !sign.is_alphanumeric()).find_map(Edge::of)?;
    Some(End::of_caption(corner)?.puts_from_at_top(edge))
}

fn doubt(message: String, span: Span, label: &str) -> Diagnostic {
    let help = "to be sure, write `To ↓ From →` in the corner, or `From ↓ To →` for the other way";
    Diagnostic::new(Code::DoubtfulSheet, message).label(span, label).help(help)
}
