//! Saying in the user's words why a statement does not parse.

use std::ops::Range;

use pest::error::{Error, ErrorVariant, InputLocation};

use super::parser::{Rule, Text, matched};
use super::split::{KEYWORDS, next_token};
use super::tree::Kind;
use crate::base::diagnostic::{Code, Diagnostic, Fix, closest};
use crate::base::name::{joined, ticked};

const SMART_QUOTES: [char; 9] = ['“', '”', '„', '‟', '‘', '’', '‚', '«', '»'];
const DASHES: [char; 7] = ['‐', '‑', '‒', '–', '—', '―', '−'];

pub(super) fn explain(text: Text, statement: Range<usize>, error: &Error<Rule>) -> Diagnostic {
    let (InputLocation::Pos(offset) | InputLocation::Span((offset, _))) = error.location;
    let at = statement.start + offset;
    let expected = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => &positives[..],
        ErrorVariant::CustomError { .. } => &[],
    };
    let found = next_token(&text.text[..statement.end], at)
        .filter(|token| &text.text[token.clone()] != "\n")
        .unwrap_or(at..at);
    let word = &text.text[found.clone()];
    let comma_before = text.text[..at]
        .trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == ' ')
        .strip_suffix(',');
    let special = (decimal_comma(text, at).or_else(|| decimal_comma(text, comma_before?.len())))
        .or_else(|| (!word.starts_with('"')).then(|| pasted_character(text, found.clone())).flatten())
        .or_else(|| bad_quote(text, found.clone()));
    if let Some(special) = special {
        return special;
    }
    let span = text.file.span(found);
    if offset == 0 && expected.iter().any(|rule| matches!(rule, Rule::link | Rule::LINK)) {
        let error = Diagnostic::new(Code::Syntax, format!("a statement cannot start with {}", ticked(word)))
            .label(span, "expected a keyword");
        return match closest(word, KEYWORDS) {
            Some(keyword) => {
                error.help(format!("did you mean `{keyword}`?")).fix(Fix::Replace(span, keyword.into()))
            }
            None if matches!(word, "+" | "-" | "*" | "/" | "and" | "or" | "then" | "else") => {
                error.help("move it to the end of the line before, so that the statement runs on")
            }
            None => error
                .help("start with `position`, `unit`, `link` or another keyword; a comment starts with `#`"),
        };
    }
    let found = if word.is_empty() { "the line ends".to_owned() } else { format!("found {}", ticked(word)) };
    let first = next_token(text.text, statement.start).map_or("", |token| &text.text[token]);
    Diagnostic::new(Code::Syntax, format!("expected {}, but {found}", wanted(expected)))
        .label(span, "here")
        .help(usage(first))
}

fn wanted(expected: &[Rule]) -> String {
    let wants_value = expected.iter().any(|rule| matches!(rule, Rule::formula | Rule::negate));
    let after_value = expected.contains(&Rule::operator);
    let words = |rule: &Rule| match rule {
        _ if wants_value => "a number or a formula",
        Rule::open | Rule::open_square | Rule::dot | Rule::field if after_value => "an operator",
        Rule::operator => "an operator",
        Rule::name | Rule::names | Rule::bare | Rule::identifier | Rule::attribute | Rule::entry => "a name",
        Rule::quoted => "text in double quotes",
        Rule::signed | Rule::number => "a number",
        Rule::count => "a whole number",
        Rule::point | Rule::open => "`(`",
        Rule::matrix | Rule::entries | Rule::attributes | Rule::open_brace => "`{`",
        Rule::close => "`)`",
        Rule::close_brace => "`}`",
        Rule::close_square => "`]`",
        Rule::colon => "`:`",
        Rule::comma => "`,`",
        Rule::dashes => "`--`",
        Rule::equals => "`=`",
        Rule::file | Rule::FROM => "`from`",
        Rule::ANY_SHAPE => "`any`",
        Rule::AT => "`at`",
        Rule::BAND => "`band`",
        Rule::BY => "`x`",
        Rule::CAPACITY => "`capacity`",
        Rule::CHAIN => "`chain`",
        Rule::ELSE => "`else`",
        Rule::NOT => "`not`",
        Rule::SHEET => "`sheet`",
        Rule::SIZE => "`size`",
        Rule::STEP => "`step`",
        Rule::THEN => "`then`",
        Rule::EOI => "the end of the line",
        _ => "something else",
    };
    let mut words: indexmap::IndexSet<&str> = expected.iter().map(words).collect();
    words.sort_by_key(|word| *word == "the end of the line");
    if words.is_empty() {
        "something else".into()
    } else {
        joined(words.into_iter().map(String::from).collect(), "or")
    }
}

fn usage(keyword: &str) -> &'static str {
    match keyword {
        "position" => {
            "write `position a, b`, or `position a at (0, 10) capacity 2 { rent: 4.5 }`; quote a name with spaces"
        }
        "grid" => "write `grid bay 4 x 3 step (10, 12)`, then `at (0, 0)` and `capacity 1` if wanted",
        "unit" => {
            "write `unit pump`, `unit pump: 12` or `unit pump { north: 3, else: 5 }`; quote a name with spaces"
        }
        "link" => "write `link pump -- tank: 4`, or `link pump -- tank {` and a matrix",
        "shape" => "write `shape chain`, `shape chain 2`, `shape band`, `shape band 3` or `shape any`",
        "precision" => "write `precision 2`",
        "distance" => "write `distance manhattan`, `euclidean`, `chebyshev` or a table's name",
        "table" => "write `table road {` and a matrix, or `table road from \"road.csv\"`",
        "let" => "write `let pipe = 4 * distance`; the name has no hyphen and does not start with a digit",
        "require" => {
            "write `require pump at a, b`, `require pump not at a` or `require pump -- tank: distance >= 30`"
        }
        "positions" => "write `positions from \"bays.csv\"`; to list them by name, write `position a, b`",
        "units" => {
            "write `units from \"costs.csv\"`, then `: FORMULA` if wanted; for one unit, write `unit pump`"
        }
        "links" => {
            "write `links from \"pipes.csv\": row.flow * distance`; for one link, write `link a -- b: 4`"
        }
        _ => "write a number or a formula, such as `4 * distance`",
    }
}

/// The mistake, if the byte at `at` is a comma between digits.
pub(super) fn decimal_comma(text: Text, at: usize) -> Option<Diagnostic> {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let (before, after) = (&text.text[..at], text.text[at..].strip_prefix(',')?);
    let start = before.trim_end_matches(is_digit).len();
    let (whole, fraction) =
        (&before[start..], &after[..after.len() - after.trim_start_matches(is_digit).len()]);
    if whole.is_empty()
        || fraction.is_empty()
        || before[..start].ends_with(|letter: char| letter.is_alphabetic() || letter == '_')
    {
        return None;
    }
    let span = text.file.span(start..at + 1 + fraction.len());
    let error = Diagnostic::new(Code::DecimalComma, format!("`{whole},{fraction}` has a decimal comma"))
        .label(span, "numbers take a decimal point");
    Some(match fraction.len() {
        3 => error.help(format!("write `{whole}.{fraction}`, or `{whole}_{fraction}` if it is thousands")),
        _ => error
            .help(format!("write `{whole}.{fraction}`"))
            .fix(Fix::Replace(span, format!("{whole}.{fraction}"))),
    })
}

/// The first character in the range that a word processor put there.
pub(super) fn pasted_character(text: Text, range: Range<usize>) -> Option<Diagnostic> {
    text.text[range.clone()].char_indices().find_map(|(offset, letter)| {
        let span = text.file.span(range.start + offset..range.start + offset + letter.len_utf8());
        let error = if SMART_QUOTES.contains(&letter) {
            Diagnostic::new(
                Code::SmartQuote,
                format!("`{letter}` is a smart quote, as a word processor makes them"),
            )
            .help("type a straight `\"` on both sides of the name")
        } else if DASHES.contains(&letter) {
            Diagnostic::new(Code::PastedDash, format!("`{letter}` is a dash pasted from a word processor"))
                .help("type `--` between two units, and `-` in a name or a number")
        } else if letter.is_whitespace()
            || crate::base::name::is_unsafe(letter)
            || matches!(letter, '\u{200B}'..='\u{200F}' | '\u{FEFF}' | '\u{AD}')
        {
            let what = if matches!(letter, '\u{A0}' | '\u{202F}') {
                "a no-break space"
            } else {
                "an invisible character"
            };
            Diagnostic::new(Code::Syntax, format!("there is {what} here (U+{:04X})", letter as u32))
                .help("delete it, or type a plain space")
        } else {
            return None;
        };
        Some(error.label(span, "this character"))
    })
}

fn bad_quote(text: Text, token: Range<usize>) -> Option<Diagnostic> {
    let word = Some(&text.text[token.clone()])
        .filter(|word| word.starts_with('"') && matched(Rule::quoted, word).is_none())?;
    if let Some(at) = word.find(SMART_QUOTES).filter(|_| !word[1..].ends_with('"')) {
        return pasted_character(text, token.start + at..token.end);
    }
    let (message, help) = match word.len() > 1 && word.ends_with('"') && word.contains('\\') {
        true => (
            "in quotes, `\\` must come before `\"` or `\\`",
            "write `\\\\` for a backslash; in a path, write `/`",
        ),
        false => ("this quote is never closed", "add `\"` where the name ends"),
    };
    Some(Diagnostic::new(Code::Syntax, message).label(text.file.span(token), "in this text").help(help))
}

/// Whether a statement has an unclosed quote, which is then the likelier cause of an unclosed bracket.
pub(super) fn has_quote_trouble(statement: &str) -> bool {
    let mut tokens =
        std::iter::successors(next_token(statement, 0), |token| next_token(statement, token.end));
    tokens.any(|token| {
        statement[token.clone()].starts_with('"') && matched(Rule::quoted, &statement[token]).is_none()
    })
}

/// What can still be told of a statement that does not parse, so that its names cause no further errors.
pub(super) fn salvage(text: Text, range: Range<usize>) -> Kind {
    let source = &text.text[..range.end];
    let first = next_token(source, range.start).unwrap_or(range.start..range.start);
    let mut letters =
        source[first.clone()].split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    let keyword = letters.next().and_then(|word| closest(word, KEYWORDS));
    let mut names = Vec::new();
    let mut offset = first.end;
    while let Some(token) = next_token(source, offset).filter(|_| names.len() < 1000) {
        let length = matched(Rule::name, &source[token.start..source.floor_char_boundary(token.end + 200)]);
        offset = length.map_or(token.end, |length| token.start + length);
        names.extend(length.map(|_| text.name(token.start..offset)));
    }
    Kind::Broken { keyword, names }
}
