//! Quotes as people type them into a text file of cells.

use std::ops::Range;

use crate::sheet::values::numbers::is_number;

/// People type `a, "b, c"`, where the csv crate takes a quote after a space as plain text, and a lone `"` as a ditto
/// mark, where it swallows the rows up to the next quote.
///
/// Also returns where in the new text a quote takes in lines that look like rows, and whether it was made plain.
pub(super) fn with_strict_quotes(text: &str, delimiter: char) -> (String, Vec<(usize, bool)>) {
    let (mut out, mut rest, mut strays) = (String::with_capacity(text.len()), text, Vec::new());
    while let Some((before, after)) = rest.split_once('"') {
        let padless = before.trim_end_matches(' ');
        if !(padless.ends_with([delimiter, '\n']) || padless.is_empty() && out.is_empty()) {
            out.extend([before, "\""]);
            rest = after;
        } else if is_ditto(after, delimiter) {
            out.extend([padless, "\"\"\"\""]);
            rest = after;
        } else {
            let (start, length) = (text.len() - after.len(), end_of_quotes(after));
            let is_plain = swallows_rows(text, start..start + length, delimiter);
            out += padless;
            strays.extend(is_plain.map(|is_plain| (out.len(), is_plain)));
            if is_plain == Some(true) {
                let (field, after) = after.split_at(after.find([delimiter, '\n']).unwrap_or(after.len()));
                out.extend(["\"\"\"", &field.replace('"', "\"\""), "\""]);
                rest = after;
            } else {
                out.extend(["\"", &after[..length]]);
                rest = &after[length..];
            }
        }
    }
    (out + rest, strays)
}

/// For quotes that are closed on a later line, past lines that are cut as the first is: whether those surely are rows,
/// since they have numbers where it has. `None` if they are the lines of a note.
fn swallows_rows(text: &str, quoted: Range<usize>, delimiter: char) -> Option<bool> {
    let inside = &text[quoted.clone()];
    if !inside.contains('\n') || !inside.ends_with('"') {
        return None;
    }
    let start = text[..quoted.start].rfind('\n').map_or(0, |end| end + 1);
    let end = text[quoted.end..].find('\n').map_or(text.len(), |end| quoted.end + end);
    let numbers = |line: &str| {
        line.split(delimiter).map(|field| is_number(field.trim_matches([' ', '"']))).collect::<Vec<_>>()
    };
    let lines: Vec<Vec<bool>> =
        text[start..end].split('\n').filter(|line| !line.trim().is_empty()).map(numbers).collect();
    let (own, (first, others)) = (text[start..quoted.start].matches(delimiter).count(), lines.split_first()?);
    let has_number_as_first = |line: &Vec<bool>| {
        (0..first.len().min(line.len())).any(|column| column != own && first[column] && line[column])
    };
    let is_cut_alike = |line: &Vec<bool>| line.len() > 1 && (line.len() == first.len() || line.len() == own);
    let is_row = |line: &Vec<bool>| {
        let starts_alike = own == 0 || line[0] == first[0];
        has_number_as_first(line) && line.len() >= first.len().min(own).max(2) && starts_alike
    };
    // An inch mark, or a quote that opens another text, closes it by chance.
    let is_closed_by_chance = inside[..inside.len() - 1].ends_with(|last: char| last.is_ascii_digit())
        || text[quoted.end..end].trim_start_matches(' ').starts_with(|next| next != delimiter);
    // The last line of a note is followed by the rest of its own row, and so may look like a row too.
    let closing = inside[inside.rfind('\n')? + 1..].matches(delimiter).count();
    let rows = others[..others.len().saturating_sub(usize::from(closing < own))]
        .iter()
        .filter(|line| is_row(line))
        .count();
    // A note may end in a list of numbers, but an inch mark is in no column of numbers.
    let closes_a_text = closing == own || first.get(closing) != Some(&true);
    if closes_a_text && rows > 0 && 2 * rows >= others.len() {
        return Some(true);
    }
    (rows > 0 || is_closed_by_chance && closing > 0 && others.iter().all(is_cut_alike)).then_some(false)
}

/// Just past the first quote that is not doubled.
fn end_of_quotes(text: &str) -> usize {
    let mut end = 0;
    while let Some(offset) = text[end..].find('"') {
        end += offset + 1;
        if !text[end..].starts_with('"') {
            return end;
        }
        end += 1;
    }
    text.len()
}

/// Whether the quote that starts a field, and that `after` follows, is all of the field.
fn is_ditto(after: &str, delimiter: char) -> bool {
    let ends = [delimiter, '\n'];
    if !after.is_empty() && !after.trim_start_matches(' ').starts_with(ends) {
        return false;
    }
    // Otherwise the next quote closes this one.
    after.split_once('"').is_none_or(|(between, _)| {
        between.contains('\n') && between.contains(delimiter) && between.trim_end_matches(' ').ends_with(ends)
    })
}
