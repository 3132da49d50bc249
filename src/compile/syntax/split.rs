//! Finding where each statement ends, before pest sees it.
//!
//! So a mistake costs one statement rather than the file, statements parse in parallel, and nothing too large or too
//! deep reaches the parser.

use std::ops::Range;

use super::parser::Text;
use super::{Keyword, PartWord, Takes};
use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::{FORMULA_TOKENS, LINE_BYTES, Limit, NESTING, STATEMENT_TOKENS, STATEMENTS};

/// A statement, from its first token to its last.
pub(super) struct Piece {
    pub range: Range<usize>,
    pub tokens: usize,
    pub fault: Option<Box<Diagnostic>>,
}

/// About what the syntax tree takes for a statement, and for each of its tokens.
const STATEMENT_BYTES: usize = 320;
const TOKEN_BYTES: usize = 56;

pub(super) fn statements(text: Text) -> Fallible<Vec<Piece>> {
    check_line_lengths(text)?;
    let (mut pieces, mut offset) = (Vec::new(), 0);
    while let Some(token) = next_token(text.text, offset) {
        offset = token.end;
        if &text.text[token.clone()] != "\n" {
            STATEMENTS
                .check(pieces.len() + 1)
                .map_err(|error| error.label(text.file.span(token.clone()), "from here on"))?;
            let piece = statement(text, token.start);
            offset = piece.range.end;
            budget::hold(
                STATEMENT_BYTES + if piece.fault.is_some() { 300 } else { TOKEN_BYTES * piece.tokens },
            );
            pieces.push(piece);
        }
    }
    Ok(pieces)
}

pub(super) fn check_line_lengths(text: Text) -> Fallible<()> {
    let mut start = 0;
    for end in memchr::memchr_iter(b'\n', text.text.as_bytes()).chain([text.text.len()]) {
        LINE_BYTES
            .check(end - start)
            .map_err(|error| error.label(text.file.span(start..end), "this line"))?;
        start = end + 1;
    }
    Ok(())
}

/// The next word, quoted text, sign or line end, past spaces and comments.
pub(super) fn next_token(text: &str, mut start: usize) -> Option<Range<usize>> {
    let bytes = text.as_bytes();
    while matches!(bytes.get(start)?, b' ' | b'\t') {
        start += 1;
    }
    if bytes[start] == b'#' {
        start += memchr::memchr(b'\n', &bytes[start..])?;
    }
    let in_word = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'_' || !byte.is_ascii();
    let mut end = start + 1;
    if bytes[start] == b'"' {
        while let Some(&byte) = bytes.get(end).filter(|&&byte| byte != b'\n') {
            end += if byte == b'\\' && matches!(bytes.get(end + 1), Some(b'"' | b'\\')) { 2 } else { 1 };
            if byte == b'"' {
                break;
            }
        }
    } else if in_word(&bytes[start]) {
        end += bytes[end..].iter().take_while(|byte| in_word(byte)).count();
    }
    Some(start..end)
}

/// The text of each token from `start` on.
pub(super) fn tokens(text: &str, start: usize) -> impl Iterator<Item = &str> {
    std::iter::successors(next_token(text, start), |token| next_token(text, token.end))
        .map(|token| &text[token])
}

fn statement(text: Text, start: usize) -> Piece {
    let source = text.text;
    let (mut end, mut offset, mut fault) = (start, start, None);
    let (mut keyword, mut last, mut is_in_course) = (None, "", false);
    // The open brackets; the count of all tokens; and the tokens and `if`s of the formula in hand.
    let (mut open, mut tokens, mut formula) = (Vec::<usize>::new(), 0, None::<(usize, usize)>);
    while let Some(mut token) = next_token(source, offset) {
        let word = &source[token.clone()];
        offset = token.end;
        if word == "\n" {
            let is_sign = matches!(last, "," | ":" | "+" | "-" | "*" | "/" | "^" | "<" | ">" | "=");
            let is_word = formula.is_some() && matches!(last, "and" | "or" | "not" | "if" | "then" | "else");
            let is_word = is_word || (last == "where" && formula == Some((0, 0)));
            let brace = next_token(source, offset)
                .filter(|next| &source[next.clone()] == "{" && open.is_empty())
                .filter(|_| {
                    formula.is_none()
                        || matches!(keyword, Some(Keyword::Position | Keyword::Grid | Keyword::Floor))
                });
            if let Some(brace) = brace {
                let error = Diagnostic::new(Code::Syntax, "a `{` must stand on the line of its statement")
                    .label(text.file.span(brace), "here");
                fault = fault.or(Some(error.help("move it to the end of the line before")));
            } else if starts_statement(source, offset, is_sign || is_word) {
                break;
            } else if open.is_empty() && !is_sign && !is_word {
                let Some(next) = continuation(source, offset, keyword) else { break };
                offset = next;
            }
            continue;
        }
        tokens += 1;
        if tokens % 4096 == 0 {
            budget::look();
        }
        keyword = if tokens == 1 { Keyword::of(word) } else { keyword };
        is_in_course = keyword == Some(Keyword::Path)
            && (tokens <= 2 || is_in_course && !(open.is_empty() && PartWord::of(word).is_some()));
        formula =
            formula.map(|(length, ifs)| (length + 1, ifs + usize::from(word == "if" && last != "else")));
        match word {
            "{" if open.is_empty()
                && (formula.is_none() || keyword == Some(Keyword::Link))
                && opens_matrix(keyword, source, offset) =>
            {
                match matrix_end(source, offset) {
                    Some(close) => (token.end, offset) = (close, close),
                    None => open.push(token.start),
                }
            }
            // Each corner of a polygon or a path counts as a formula of its own.
            "(" if open.is_empty() && (last == "," || formula.is_none() || is_in_course && last == "-") => {
                formula = Some((0, 0));
                open.push(token.start);
            }
            "(" | "[" | "{" => open.push(token.start),
            ")" | "]" | "}" => drop(open.pop()),
            ":" if open.len() <= 1 => formula = Some((0, 0)),
            "=" => formula = formula.or(Some((0, 0))),
            _ if formula.is_none() && starts_formula(keyword, tokens, last, word) => formula = Some((0, 0)),
            _ => {}
        }
        let (length, ifs) = formula.unwrap_or_default();
        let counts: [(Limit, usize); 3] =
            [(NESTING, open.len() + ifs), (FORMULA_TOKENS, length), (STATEMENT_TOKENS, tokens)];
        if fault.is_none()
            && let Some((limit, _)) = counts.into_iter().find(|(limit, count)| *count > limit.most)
        {
            fault = Some(limit.exceeded().label(text.file.span(token.clone()), "from here on"));
        }
        (end, last) = (token.end, word);
    }
    let unclosed = open
        .last()
        .filter(|_| !super::mistakes::has_quote_trouble(&source[start..end]))
        .map(|&at| unclosed(text, at));
    Piece { range: start..end, tokens, fault: fault.or(unclosed).map(Box::new) }
}

/// Whether the brace that ends at `offset` opens a matrix, rather than entries.
fn opens_matrix(keyword: Option<Keyword>, source: &str, offset: usize) -> bool {
    match keyword {
        Some(Keyword::Link | Keyword::Table) => true,
        Some(Keyword::Lookup) => {
            let words = tokens(source, offset).skip_while(|&word| word == "\n");
            !words.take_while(|&word| !matches!(word, "\n" | "}")).any(|word| word == ":")
        }
        _ => false,
    }
}

/// Whether a formula follows `word`, the statement's token number `count`, with no colon or `=` before it.
fn starts_formula(keyword: Option<Keyword>, count: usize, last: &str, word: &str) -> bool {
    let is_name = count == 2 || matches!(last, "," | "-");
    match keyword {
        Some(Keyword::Boundary | Keyword::Clearance) => true,
        Some(Keyword::Link | Keyword::Require) => {
            !is_name && last != "at" && matches!(word, "where" | "turned" | "named")
        }
        _ => !is_name && PartWord::of(word).is_some_and(|part| part.takes() != Takes::Literals),
    }
}

/// Where the next line that is not empty starts, if it goes on with the statement above. No statement starts so.
fn continuation(source: &str, offset: usize, keyword: Option<Keyword>) -> Option<usize> {
    let mut tokens = std::iter::successors(next_token(source, offset), |token| next_token(source, token.end));
    let first = tokens.find(|token| &source[token.clone()] != "\n")?;
    let word = &source[first.clone()];
    let starts_region =
        keyword.is_some_and(Keyword::has_region) && matches!(word, "(" | "polygon" | "circle");
    let is_in_course = keyword == Some(Keyword::Path) && matches!(word, "(" | "-");
    let is_in_drawing = keyword.is_some_and(Keyword::may_be_drawn) && matches!(word, "from" | "layer");
    (matches!(word, ":" | "then" | "else")
        || starts_region
        || is_in_course
        || is_in_drawing
        || PartWord::of(word).is_some())
    .then_some(first.start)
}

fn unclosed(text: Text, at: usize) -> Diagnostic {
    let (open, close) = match &text.text[at..=at] {
        "(" => ('(', ')'),
        "[" => ('[', ']'),
        _ => ('{', '}'),
    };
    Diagnostic::new(Code::Syntax, format!("this `{open}` is never closed"))
        .label(text.file.span(at..at + 1), "opened here")
        .help(format!("add `{close}` where it should end"))
}

/// Whether a line begins with a keyword and a name, which no continuation of a statement can.
fn starts_statement(source: &str, line_start: usize, runs_on: bool) -> bool {
    let Some(first) =
        next_token(source, line_start).filter(|first| Keyword::of(&source[first.clone()]).is_some())
    else {
        return false;
    };
    next_token(source, first.end).map(|second| &source[second]).is_some_and(|second| {
        second.starts_with(|letter: char| letter.is_alphanumeric() || matches!(letter, '_' | '"'))
            && !matches!(second, "and" | "or" | "then" | "else" | "at" | "capacity")
            && !(runs_on && (PartWord::of(second).is_some() || matches!(second, "polygon" | "circle")))
    })
}

/// Just past the brace that closes a matrix; `None` if another opens first.
fn matrix_end(source: &str, mut offset: usize) -> Option<usize> {
    let bytes = source.as_bytes();
    loop {
        // Searched in windows, so that many unclosed matrices do not each scan the rest of the file.
        let window = &bytes[offset..bytes.len().min(offset + 4096)];
        let found = memchr::memchr3(b'}', b'"', b'#', window);
        if window.is_empty() || memchr::memchr(b'{', &window[..found.unwrap_or(window.len())]).is_some() {
            return None;
        }
        offset = match found {
            None => offset + window.len(),
            Some(at) if window[at] == b'}' => return Some(offset + at + 1),
            Some(at) => next_token(source, offset + at)?.end,
        };
    }
}
