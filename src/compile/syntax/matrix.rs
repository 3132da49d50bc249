//! Reading the inside of a matrix.

use std::ops::Range;

use super::mistakes::pasted_character;
use super::parser::{Rule, Text, matched};
use super::split::next_token;
use super::tree::{Matrix, Name};
use crate::base::budget::{self, Held};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::limits::DIGITS;
use crate::base::name::{counted, is_bare_name, ticked};
use crate::base::number::Number;
use crate::problem::{Cells, FORBIDDEN};

/// The most decimal places that `Cells::Fixed` is used for.
const FIXED_PLACES: u32 = 6;

/// About what the name of a row or a column takes.
const NAME_BYTES: usize = 96;

/// Reads a matrix row by row.
pub(super) struct Lines<'a> {
    source: &'a str,
    offset: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: Text<'a>, body: Range<usize>) -> Self {
        Self { source: &text.text[..body.end], offset: body.start }
    }

    /// Reads the next row in one go if it is a simple name and `width` small whole numbers, as nearly every row of a
    /// large matrix is. Returns the ranges of its name and its line.
    fn plain_row(&mut self, width: usize, digits: &mut Vec<i64>) -> Option<(Range<usize>, Range<usize>)> {
        let (bytes, known) = (self.source.as_bytes(), digits.len());
        let run = |from: usize, goes_on: fn(&u8) -> bool| {
            from + bytes[from..].iter().take_while(|byte| goes_on(byte)).count()
        };
        let start = run(self.offset, |byte| matches!(byte, b' ' | b'\n'));
        let name = start..run(start, |byte| byte.is_ascii_alphanumeric() || *byte == b'_');
        let (mut value, mut length, mut end) = (0i64, 0u8, name.end);
        for &byte in &bytes[name.end..] {
            match (byte, length) {
                (b'0'..=b'9', ..18) => {
                    (value, length) =
                        (value.wrapping_mul(10).wrapping_add(i64::from(byte & 15)), length.wrapping_add(1));
                    debug_assert!((0..10i64.pow(18)).contains(&value), "at most 18 digits cannot wrap");
                }
                (b' ', 0) => {}
                (b' ', _) => {
                    digits.push(value);
                    (value, length) = (0, 0);
                }
                (b'\n', 1..) if digits.len() + 1 == known + width && !name.is_empty() => {
                    digits.push(value);
                    self.offset = end;
                    return Some((name, start..end));
                }
                _ => break,
            }
            end = end.wrapping_add(1);
        }
        digits.truncate(known);
        None
    }

    /// Puts the next row's words in `words`, or returns false at the end. A comma ends a row as a line end does,
    /// unless it stands between digits.
    pub fn next_row(&mut self, words: &mut Vec<Range<usize>>) -> bool {
        let bytes = self.source.as_bytes();
        let ends_row = |at: usize| {
            !(bytes[at - 1].is_ascii_digit() && bytes.get(at + 1).is_some_and(u8::is_ascii_digit))
        };
        words.clear();
        let mut at = self.offset;
        while let Some(&byte) = bytes.get(at) {
            let start = at;
            at = at.wrapping_add(1);
            match byte {
                b' ' | b'\t' => {}
                b'\n' | b',' if words.is_empty() => {}
                b'\n' | b',' => break,
                b'#' => at += memchr::memchr(b'\n', &bytes[at..]).unwrap_or(bytes.len() - at),
                b'"' => {
                    at = next_token(self.source, start).map_or(at, |token| token.end);
                    words.push(start..at);
                }
                _ => {
                    while let Some(&byte) = bytes.get(at) {
                        if byte <= b','
                            && (matches!(byte, b' ' | b'\t' | b'\n' | b'#' | b'"')
                                || (byte == b',' && ends_row(at)))
                        {
                            break;
                        }
                        at = at.wrapping_add(1);
                    }
                    words.push(start..at);
                }
            }
        }
        self.offset = at;
        !words.is_empty()
    }
}

/// `noun` is what the rows and columns are named for.
pub(super) fn parse(
    text: Text,
    body: Range<usize>,
    noun: &str,
    diagnostics: &mut Diagnostics,
) -> Option<Box<Matrix>> {
    let mut found = Diagnostics::default();
    let matrix = read(text, body.clone(), noun, &mut found);
    if found.errors() == 0 {
        return matrix.map(Box::new);
    }
    let (mut lines, mut words, mut commas) = (Lines::new(text, body), Vec::new(), Vec::new());
    while lines.next_row(&mut words) {
        commas.extend(
            Some(lines.offset - 1).filter(|&at| words.len() <= 2 && text.text.as_bytes()[at] == b','),
        );
    }
    match commas[..] {
        [first, _, ..] => diagnostics.push(
            Diagnostic::new(Code::Syntax, "the cells of a matrix are parted by spaces, not commas")
                .label(text.file.span(first..first + 1), "this comma ends the row")
                .help("remove the commas"),
        ),
        _ => diagnostics.absorb(found),
    }
    None
}

fn read(text: Text, body: Range<usize>, noun: &str, diagnostics: &mut Diagnostics) -> Option<Matrix> {
    let (mut lines, mut words) = (Lines::new(text, body.clone()), Vec::new());
    if !lines.next_row(&mut words) {
        let error = Diagnostic::new(Code::Syntax, "this matrix is empty")
            .label(text.file.span(body.start - 1..body.end + 1), "no rows");
        diagnostics
            .push(error.help(format!("write a line of {noun} names, then a line of costs for each {noun}")));
        return None;
    }
    let line = |words: &[Range<usize>]| text.file.span(words[0].start..words[words.len() - 1].end);
    let (header, width) = (line(&words), words.len());
    let columns = words.iter().filter_map(|word| diagnostics.note(name(text, word.clone(), noun))).collect();
    let mut cells =
        Cells::Fixed { digits: Vec::with_capacity((width * width).min(body.len() / 2)), places: 0 };
    let (mut rows, mut uneven, mut count) = (Vec::new(), Vec::new(), 0);
    let mut counted_bytes = 0;
    loop {
        let bytes = cells.bytes() + NAME_BYTES * (width + count);
        budget::hold(bytes.saturating_sub(counted_bytes));
        counted_bytes = counted_bytes.max(bytes);
        if let Cells::Fixed { digits, places: 0 } = &mut cells
            && let Some((name, line)) = lines.plain_row(width, digits)
        {
            rows.push((text.name(name), text.file.span(line)));
            count += 1;
            continue;
        }
        if !lines.next_row(&mut words) {
            break;
        }
        let errors = diagnostics.errors();
        rows.extend(diagnostics.note(name(text, words[0].clone(), noun)).map(|name| (name, line(&words))));
        for word in &words[1..] {
            match (&mut cells, small_whole(&text.text.as_bytes()[word.clone()])) {
                (Cells::Fixed { digits, places }, Some(whole)) => {
                    debug_assert!(*places <= FIXED_PLACES, "12 digits at up to 6 places cannot wrap");
                    digits.push(whole.wrapping_mul(10i64.wrapping_pow(*places)))
                }
                _ => {
                    if let Some(number) = diagnostics.note(cell(text, word.clone())) {
                        push(&mut cells, number);
                    }
                }
            }
        }
        if words.len() != width + 1 && diagnostics.errors() == errors {
            uneven.push((line(&words), words.len() - 1));
        }
        count += 1;
    }
    // If every row disagrees with the header, there is one mistake, not many.
    if uneven.len() == count {
        uneven.truncate(1);
    }
    for (row, length) in uneven {
        let message = format!(
            "this row has {}, but the header names {}",
            counted(length, "cost"),
            counted(width, noun)
        );
        let error = Diagnostic::new(Code::Syntax, message).label(row, "this row").label(header, "the header");
        diagnostics.push(error.help(format!(
            "start each row with a {noun}'s name, then give one cost for each name in the header"
        )));
    }
    Some(Matrix { header, columns, rows, cells })
}

fn name(text: Text, word: Range<usize>, noun: &str) -> Fallible<Name> {
    let token = &text.text[word.clone()];
    if is_bare_name(token) || (token.len() > 2 && matched(Rule::quoted, token) == Some(token.len())) {
        return Ok(text.name(word));
    }
    Err(Box::new(pasted_character(text, word.clone()).unwrap_or_else(|| {
        Diagnostic::new(Code::Syntax, format!("{} is not a {noun}'s name", ticked(token)))
            .label(text.file.span(word), "expected a name")
            .help("put a name with spaces or signs in double quotes, and no colon after it")
    })))
}

#[inline]
fn small_whole(word: &[u8]) -> Option<i64> {
    let digit = |sum: i64, byte: &u8| {
        byte.is_ascii_digit().then(|| sum.wrapping_mul(10).wrapping_add(i64::from(byte & 15)))
    };
    if word.len() <= 12 { word.iter().try_fold(0, digit) } else { None }
}

/// `None` is forbidden.
fn cell(text: Text, word: Range<usize>) -> Fallible<Option<Number>> {
    let (token, span) = (&text.text[word.clone()], text.file.span(word.clone()));
    let unsigned = token.strip_prefix('-').unwrap_or(token);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
    if let (Some(high), Some(low)) = (small_whole(whole.as_bytes()), small_whole(fraction.as_bytes()))
        && !whole.is_empty()
        && !fraction.is_empty()
    {
        let digits = i128::from(high) * 10i128.pow(fraction.len() as u32) + i128::from(low);
        return Ok(Some(Number::decimal(
            if unsigned.len() < token.len() { -digits } else { digits },
            fraction.len() as u32,
        )));
    }
    if token == "forbidden" {
        return Ok(None);
    }
    if matched(Rule::signed, token) == Some(token.len()) {
        return Ok(Some(Number::parse(token).ok_or_else(|| DIGITS.exceeded().label(span, "this number"))?));
    }
    let comma = token.find(',').and_then(|at| super::mistakes::decimal_comma(text, word.start + at));
    Err(Box::new(comma.or_else(|| pasted_character(text, word)).unwrap_or_else(|| {
        Diagnostic::new(Code::Syntax, format!("{} is not a number", ticked(token)))
            .label(span, "expected a number or `forbidden`")
            .help("a matrix holds plain numbers such as `12` or `-3.5`; for a formula, write `link a -- b: FORMULA`")
    })))
}

fn push(cells: &mut Cells, number: Option<Number>) {
    if let Cells::Fixed { digits, places } = cells {
        if push_fixed(digits, places, number.as_ref()).is_some() {
            return;
        }
        let count = digits.len();
        let _exact = Held::of(count * size_of::<Option<Number>>());
        *cells = Cells::Exact((0..count).map(|index| cells.get(index)).collect());
    }
    if let Cells::Exact(numbers) = cells {
        numbers.push(number);
    }
}

/// Widens the places if it must. `None`, with the values unchanged, if the number does not fit.
fn push_fixed(digits: &mut Vec<i64>, places: &mut u32, number: Option<&Number>) -> Option<()> {
    let Some(number) = number else {
        digits.push(FORBIDDEN);
        return Some(());
    };
    let needed = number.places(*places, FIXED_PLACES);
    let (value, _) = number.scaled(needed, crate::base::number::Rounding::Down).filter(|scaled| scaled.1)?;
    let value = i64::try_from(value).ok().filter(|&value| value != FORBIDDEN)?;
    if needed > *places {
        let widened = |&old: &i64| {
            if old == FORBIDDEN { Some(old) } else { old.checked_mul(10i64.pow(needed - *places)) }
        };
        *digits = digits.iter().map(widened).collect::<Option<_>>()?;
        *places = needed;
    }
    digits.push(value);
    Some(())
}
