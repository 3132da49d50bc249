//! The stops in a cell such as `saw > lathe > mill` or `1-3-5`.

use std::ops::Range;

use crate::base::name::normalised;

/// What may part two stops. Those of an earlier group are less likely to be in a name.
const SEPARATORS: [&[&str]; 5] = [
    &["-->", "->", "=>", ">>", ">", "→", "⇒", "➔", "⟶", "»"],
    &[";", ",", "|", "、"],
    &[" - ", " – ", " — ", "--", " / "],
    &["-", "–", "—", "/"],
    &[" "],
];

/// The most separators that one name may hold.
const PIECES_IN_A_NAME: usize = 8;

/// Where each stop is in the text. Names may hold separators, as `M-2` does, so the text is cut into units if it can
/// be, and else at the plainest separator. `None` if it can be cut into units in two ways.
pub(super) fn stops(text: &str, is_unit: &dyn Fn(&str) -> bool) -> Option<Vec<Range<usize>>> {
    let is_unit = |range: Range<usize>| is_unit(&normalised(&text[range]));
    let all = SEPARATORS.concat();
    let mut plainest = None;
    for separators in SEPARATORS.into_iter().chain([&all[..]]) {
        let pieces = pieces(text, separators);
        if pieces.len() > 1 {
            match groupings(&pieces, is_unit) {
                (0, _) => {
                    plainest.get_or_insert(pieces);
                }
                (1, stops) => return Some(stops),
                _ => return None,
            }
        }
    }
    Some(plainest.unwrap_or_else(|| pieces(text, SEPARATORS[0])))
}

/// Which kinds of sign stand between the stops in a cell: arrows, dashes, commas, slashes or bars, spaces,
/// and semicolons.
#[derive(Clone, Copy)]
pub(super) struct Signs([bool; 6]);

impl Signs {
    pub fn between(text: &str, stops: &[Range<usize>]) -> Self {
        let mut kinds = [false; 6];
        for [before, after] in stops.array_windows() {
            let sign = text[before.end..after.start].trim();
            kinds[match sign {
                _ if SEPARATORS[0].iter().any(|arrow| sign.contains(arrow)) => 0,
                _ if sign.contains(['/', '|']) => 3,
                _ if sign.contains(['-', '–', '—']) => 1,
                "" => 4,
                _ if sign.contains(';') => 5,
                _ => 2,
            }] = true;
        }
        Self(kinds)
    }

    pub fn is_mixed(self) -> bool {
        self.0.iter().filter(|&&is_there| is_there).count() > 1
    }

    pub fn has_slash(self) -> bool {
        self.0[3]
    }
}

/// Whether a stop that is no unit offers a choice in words, as `mixer or dryer` does.
pub(super) fn says_or(text: &str, stops: &[Range<usize>], is_unit: &dyn Fn(&str) -> bool) -> bool {
    let is_or = |word: &str| ["or", "oder", "ou", "или"].contains(&&*word.to_lowercase());
    stops
        .iter()
        .map(|stop| &text[stop.clone()])
        .any(|stop| stop.split(' ').any(is_or) && !is_unit(&normalised(stop)))
}

/// What is between the separators, without padding.
fn pieces(text: &str, separators: &[&str]) -> Vec<Range<usize>> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    let mut push = |range: Range<usize>| {
        let piece = &text[range.clone()];
        let from = range.end - piece.trim_start().len();
        pieces.extend(Some(from..from + piece.trim().len()).filter(|piece| !piece.is_empty()));
    };
    for (index, _) in text.char_indices() {
        if index >= start
            && let Some(separator) = separators.iter().find(|&separator| text[index..].starts_with(separator))
        {
            push(start..index);
            start = index + separator.len();
        }
    }
    push(start..text.len());
    pieces
}

/// In how many ways, up to 2, runs of the pieces are all units; and one such way.
fn groupings(pieces: &[Range<usize>], is_unit: impl Fn(Range<usize>) -> bool) -> (usize, Vec<Range<usize>>) {
    // For each count of leading pieces: the ways to group them, and where the last stop of one way starts.
    let mut ways = vec![(0, 0); pieces.len() + 1];
    ways[0].0 = 1;
    for end in 1..=pieces.len() {
        for start in end.saturating_sub(PIECES_IN_A_NAME)..end {
            if ways[start].0 > 0 && is_unit(pieces[start].start..pieces[end - 1].end) {
                ways[end] = ((ways[end].0 + ways[start].0).min(2), start);
            }
        }
    }
    let (mut stops, mut end) = (Vec::new(), pieces.len());
    while end > 0 {
        stops.push(pieces[ways[end].1].start..pieces[end - 1].end);
        end = ways[end].1;
    }
    stops.reverse();
    (ways[pieces.len()].0, stops)
}

#[test]
fn a_route_is_cut_into_the_units_that_the_model_has() {
    let is_unit = |name: &str| ["saw", "M-2", "hot wash", "1", "3", "5", "a", "b", "a-b"].contains(&name);
    let cut = |text: &'static str| {
        stops(text, &is_unit).map(|stops| stops.into_iter().map(|stop| &text[stop]).collect::<Vec<_>>())
    };
    for text in [
        "saw > M-2 > hot wash",
        "saw->M-2->hot wash",
        "saw-M-2-hot wash",
        "saw, M-2 → hot wash",
        "saw M-2 hot wash",
    ] {
        assert_eq!(cut(text).unwrap(), ["saw", "M-2", "hot wash"], "{text}");
    }
    assert_eq!(cut("1-3-5").unwrap(), ["1", "3", "5"]);
    assert_eq!(cut("hot wash").unwrap(), ["hot wash"]);
    assert_eq!(cut("saw > M-9").unwrap(), ["saw", "M-9"]);
    assert_eq!(cut("a-b > saw").unwrap(), ["a-b", "saw"]);
    assert_eq!(cut("a-b-saw"), None);
}
