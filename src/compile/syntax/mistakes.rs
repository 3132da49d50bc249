//! Saying in the user's words why a statement does not parse.

use std::ops::Range;

use pest::error::{Error, ErrorVariant, InputLocation};

use super::parser::{Rule, Text, matched};
use super::split::{next_token, tokens};
use super::tree::{Kind, SALVAGED_NAMES};
use super::{Keyword, PartWord, is_drawn};
use crate::base::diagnostic::{Code, Diagnostic, Fix};
use crate::base::name::{joined, ticked};
use crate::base::source::Span;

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
    let words: Vec<&str> = tokens(&text.text[statement.clone()], 0).take(200).collect();
    let before: Vec<&str> = tokens(&text.text[statement.start..at], 0).take(200).collect();
    let third = third_number(&before, word);
    if let Some(special) = special {
        // With no spaces, `(2,2,5)` may as well be three numbers.
        let numbers = text.text[..at].rsplit('(').next().unwrap_or_default();
        return match third.filter(|_| !numbers.contains(' ') && !text.text[at..].starts_with(", ")) {
            Some(third) => Diagnostic { fixes: Vec::new(), ..special }
                .help(format!("if these are three numbers, {third}")),
            None => special,
        };
    }
    let span = text.file.span(found);
    if offset == 0 && expected.iter().any(|rule| matches!(rule, Rule::link | Rule::LINK)) {
        let error = Diagnostic::new(Code::Syntax, format!("a statement cannot start with {}", ticked(word)))
            .label(span, "expected a keyword");
        return match Keyword::like(word).map(Keyword::name) {
            Some(keyword) => {
                error.help(format!("did you mean `{keyword}`?")).fix(Fix::Replace(span, keyword.into()))
            }
            None if matches!(word, "+" | "-" | "*" | "/" | "^" | "and" | "or") => {
                error.help("move it to the end of the line before, so that the statement runs on")
            }
            None => error
                .help("start with `position`, `unit`, `link` or another keyword; a comment starts with `#`"),
        };
    }
    let found = if word.is_empty() { "the line ends".to_owned() } else { format!("found {}", ticked(word)) };
    let message = format!("expected {}, but {found}", wanted(expected, PartWord::after(&words)));
    let meant = || meant_rule(&before, word).filter(|_| expected.contains(&Rule::dashes));
    let is_late = before.contains(&":")
        && expected.contains(&Rule::operator)
        && PartWord::after(&words).iter().any(|part| part.name() == word);
    let late = || is_late.then(|| format!("move `{word}` and its values before the colon"));
    let help = third.map(String::from).or_else(meant).or_else(late).unwrap_or_else(|| usage(&words));
    Diagnostic::new(Code::Syntax, message).label(span, "here").help(help)
}

/// Where a z goes, if `found` is a comma that starts a third number in a corner or a footprint.
fn third_number(before: &[&str], found: &str) -> Option<&'static str> {
    let open = before.iter().rposition(|word| *word == "(").filter(|_| found == ",")?;
    if before[open..].contains(&")") || !before[open..].contains(&",") {
        return None;
    }
    match Keyword::of(before[0])? {
        _ if before[..open].ends_with(&["footprint"]) => {
            Some("a footprint has two sides; write the third as `height 14`")
        }
        Keyword::Floor | Keyword::Obstacle | Keyword::Obstacles => {
            Some("a region is flat; write its `z` after it, as `level 6`")
        }
        _ => None,
    }
}

/// The rule that was meant, if `require UNIT` is followed by a word that the language has elsewhere.
fn meant_rule(before: &[&str], found: &str) -> Option<String> {
    let ["require", unit @ ..] = before else { return None };
    if unit == ["layout"] && found == "." {
        return Some("a rule on the whole layout has a colon: `require: layout.moves <= 4`".into());
    }
    let condition = match found {
        "in" | "inside" | "on" | "within" => "inside(here, NAME)",
        "outside" => "outside(here, NAME)",
        "turned" => "here.rotation == 90",
        _ => return None,
    };
    let unit = unit.concat();
    let or_position = if matches!(found, "in" | "on") {
        format!(", or `require {unit} at NAME` for a position")
    } else {
        String::new()
    };
    let is_name = matched(Rule::name, &unit) == Some(unit.len());
    is_name.then(|| format!("write `require {unit}: {condition}`{or_position}"))
}

/// `parts` are those that the statement takes.
fn wanted(expected: &[Rule], parts: &[PartWord]) -> String {
    let wants_value = expected.iter().any(|rule| matches!(rule, Rule::formula | Rule::negate));
    let after_value = expected.contains(&Rule::operator);
    let words = |rule: &Rule| match rule {
        _ if wants_value => "a number or a formula",
        Rule::open | Rule::open_square | Rule::dot | Rule::field if after_value => "an operator",
        Rule::operator => "an operator",
        Rule::name
        | Rule::names
        | Rule::bare
        | Rule::identifier
        | Rule::each_pair
        | Rule::each_unit
        | Rule::EACH => "a name",
        _ if rule.is_item() => "a name",
        Rule::quoted | Rule::file => "text in double quotes",
        Rule::signed | Rule::number => "a number",
        Rule::count => "a whole number",
        Rule::region => "a region",
        Rule::POLYGON => "`polygon`",
        Rule::CIRCLE => "`circle`",
        Rule::RADIUS => "`radius`",
        Rule::PLAN => "`plan`",
        Rule::point | Rule::course | Rule::corner | Rule::numbers | Rule::open => "`(`",
        Rule::matrix | Rule::open_brace => "`{`",
        _ if rule.holds_items() => "`{`",
        Rule::close => "`)`",
        Rule::close_brace => "`}`",
        Rule::close_square => "`]`",
        Rule::colon => "`:`",
        Rule::comma => "`,`",
        Rule::dashes => "`--`",
        Rule::equals => "`=`",
        Rule::FROM | Rule::drawing => "`from`",
        Rule::LAYER => "`layer`",
        Rule::ANY_SHAPE => "`any`",
        Rule::AT => "`at`",
        Rule::BAND => "`band`",
        Rule::TIMES => "`x`",
        Rule::CHAIN => "`chain`",
        Rule::ELSE => "`else`",
        Rule::NOT => "`not`",
        Rule::THEN => "`then`",
        Rule::FORBIDDEN => "`forbidden`",
        Rule::MATRIX => "`matrix`",
        Rule::ROUTES => "`routes`",
        Rule::TO => "`to`",
        Rule::TURNED => "`turned`",
        Rule::WHERE => "`where`",
        Rule::EOI => "the end of the line",
        _ => "something else",
    };
    let spelled = |rule: &Rule| match rule {
        Rule::part if !wants_value => parts.iter().map(|part| format!("`{}`", part.name())).collect(),
        _ => vec![words(rule).to_owned()],
    };
    let mut words: indexmap::IndexSet<String> = expected.iter().flat_map(spelled).collect();
    words.sort_by_key(|word| *word == "the end of the line");
    if words.is_empty() { "something else".into() } else { joined(words.into_iter().collect(), "or") }
}

/// How to write what the statement seems meant to be.
fn usage(words: &[&str]) -> String {
    let parts = PartWord::after(words);
    let has_part = words
        .iter()
        .skip(2)
        .filter_map(|word| PartWord::among(word, parts))
        .any(|part| parts.contains(&part));
    let names_drawing = is_drawn(words)
        || words.get(2) == Some(&"from")
        || words.iter().any(|word| [".dxf\"", ".dwg\""].iter().any(|end| word.to_lowercase().ends_with(end)));
    let usage = match (words.first().and_then(|word| Keyword::of(word)), words.get(1).copied()) {
        (Some(Keyword::Require), Some("each")) => {
            "write `require each u where u.type == \"furnace\": here.x >= 50`, or `require each a -- b: distance >= 5`"
        }
        (Some(Keyword::Link), Some("each")) => {
            "write `link each a -- b where a.type == b.type: 2 * distance`"
        }
        (Some(keyword), _) if keyword.may_be_drawn() && names_drawing => {
            "write `from \"site.dxf\" layer \"PLOT\"`, then `scale 0.001` and any other parts"
        }
        (Some(keyword @ (Keyword::Position | Keyword::Grid | Keyword::Require | Keyword::Path)), _) => {
            keyword.usage()
        }
        (Some(keyword), _) if keyword.has_region() => keyword.usage(),
        _ if has_part => {
            let examples = parts.iter().map(|part| format!("`{}`", part.example())).collect();
            return format!("its parts come in any order: {}", joined(examples, "and"));
        }
        (Some(keyword), _) => keyword.usage(),
        (None, _) => "write a number or a formula, such as `4 * distance`",
    };
    usage.into()
}

/// The mistake, if the byte at `at` is a comma between digits that have no decimal point already.
pub(super) fn decimal_comma(text: Text, at: usize) -> Option<Diagnostic> {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let (before, after) = (&text.text[..at], text.text[at..].strip_prefix(',')?);
    let start = before.trim_end_matches(is_digit).len();
    let (whole, fraction) =
        (&before[start..], &after[..after.len() - after.trim_start_matches(is_digit).len()]);
    if whole.is_empty()
        || fraction.is_empty()
        || before[..start].ends_with(|letter: char| letter.is_alphabetic() || matches!(letter, '_' | '.'))
        || fraction.len() != 3 && after[fraction.len()..].starts_with('.')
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

/// The mistake, if what was read as a point has a comma between digits.
pub(crate) fn decimal_comma_in(point: Span, text: &str) -> Option<Diagnostic> {
    let commas = text[point.range()].match_indices(',').map(|found| point.range().start + found.0);
    commas.into_iter().find_map(|at| decimal_comma(Text { file: point.file, text }, at))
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

fn is_badly_quoted(token: &str) -> bool {
    token.starts_with('"') && matched(Rule::quoted, token).is_none()
}

fn bad_quote(text: Text, token: Range<usize>) -> Option<Diagnostic> {
    let word = Some(&text.text[token.clone()]).filter(|word| is_badly_quoted(word))?;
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
    tokens(statement, 0).any(is_badly_quoted)
}

/// What can still be told of a statement that does not parse, so that its names cause no further errors.
pub(super) fn salvage(text: Text, range: Range<usize>) -> Kind {
    let source = &text.text[..range.end];
    let first = next_token(source, range.start).unwrap_or(range.start..range.start);
    let mut letters =
        source[first.clone()].split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    let keyword = letters.next().and_then(Keyword::like);
    let mut names = Vec::new();
    let mut offset = first.end;
    while let Some(token) = next_token(source, offset).filter(|_| names.len() < SALVAGED_NAMES) {
        let length = matched(Rule::name, &source[token.start..source.floor_char_boundary(token.end + 200)]);
        offset = length.map_or(token.end, |length| token.start + length);
        names.extend(length.map(|_| text.name(token.start..offset)));
    }
    Kind::Broken { keyword, names }
}
