//! Numbers as a spreadsheet displays them.

use crate::base::number::Number;

const CURRENCY_SIGNS: [char; 16] =
    ['$', '€', '£', '¥', '₽', '₹', '₩', '₴', '₺', '₪', '₫', '₦', '฿', '₸', '¢', '￥'];
const CURRENCY_WORDS: [&str; 27] = [
    "USD", "EUR", "GBP", "JPY", "CNY", "CHF", "RUB", "INR", "CAD", "AUD", "SEK", "NOK", "DKK", "PLN", "CZK",
    "BRL", "US$", "R$", "kr.", "kr", "zł", "Kč", "руб.", "руб", "р.", "грн", "Fr.",
];

/// What parts the whole from the fraction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Mark {
    Point,
    Comma,
}

#[derive(Debug, PartialEq)]
pub(super) enum Reading {
    /// With the mark that it gives away, if it does.
    Sure(Number, Option<Mark>),
    /// Such as `1,234`.
    Either { point: Number, comma: Number },
}

pub(super) fn read(text: &str) -> Option<Reading> {
    if let Ok(whole) = text.parse::<i64>() {
        return Some(Reading::Sure(Number::decimal(whole, 0), None));
    }
    let (digits, factor) = undecorated(text)?;
    let with = |mark| Some(Number::parse(&plain(digits, mark)?)?.times(&factor));
    match (with(Mark::Point), with(Mark::Comma)) {
        (Some(point), Some(comma)) if point == comma => Some(Reading::Sure(point, None)),
        (Some(point), Some(comma)) => Some(Reading::Either { point, comma }),
        (Some(number), None) => Some(Reading::Sure(number, Some(Mark::Point))),
        (None, number) => Some(Reading::Sure(number?, Some(Mark::Comma))),
    }
}

/// The digits without currency, sign, brackets and per cent, and what those multiply them by.
fn undecorated(mut text: &str) -> Option<(&str, Number)> {
    let (mut signs, mut places, mut negative) = (0, 0, false);
    for _ in 0..6 {
        text = text.trim_matches(|letter: char| letter.is_whitespace());
        let minus = text.strip_prefix(['-', '−', '–']).or_else(|| text.strip_suffix('-'));
        let word = |word: &&str| text.strip_prefix(*word).or_else(|| text.strip_suffix(*word));
        if let Some(rest) = minus.or_else(|| text.strip_prefix('(')?.strip_suffix(')')) {
            (text, negative, signs) = (rest, true, signs + 1);
        } else if let Some(rest) = text.strip_prefix('+') {
            (text, signs) = (rest, signs + 1);
        } else if let Some(rest) = text.strip_suffix('%').filter(|_| places == 0) {
            (text, places) = (rest, 2);
        } else {
            text = CURRENCY_WORDS.iter().find_map(word).unwrap_or(text).trim_matches(CURRENCY_SIGNS);
        }
    }
    (signs <= 1).then(|| (text, Number::decimal(if negative { -1 } else { 1 }, places)))
}

/// The digits with a decimal point and no groups, if they are well formed with `mark` as the decimal mark.
fn plain(text: &str, mark: Mark) -> Option<String> {
    let (decimal, other) = if mark == Mark::Point { ('.', ',') } else { (',', '.') };
    let (mantissa, exponent) =
        text.split_once(['e', 'E']).map_or((text, None), |(mantissa, exponent)| (mantissa, Some(exponent)));
    let (whole, fraction) = mantissa.split_once(decimal).unwrap_or((mantissa, ""));
    let separator = whole.chars().find(|letter| !letter.is_ascii_digit());
    let groups: Vec<&str> = whole.split(separator.unwrap_or(' ')).collect();
    if let Some(separator) = separator {
        let known = separator == other
            || matches!(separator, ' ' | '\u{A0}' | '\u{202F}' | '\u{2009}' | '\'' | '’' | '_');
        let (first, middle, last) = (groups[0], &groups[1..groups.len() - 1], groups[groups.len() - 1]);
        // Groups of two before the last are the Indian way.
        let even = [3, 2]
            .iter()
            .any(|&size| middle.iter().all(|group| group.len() == size) && (1..=size).contains(&first.len()));
        if !known || !even || last.len() != 3 || first.starts_with('0') || exponent.is_some() {
            return None;
        }
    }
    let digits = groups.iter().chain([&fraction]).all(|part| part.bytes().all(|byte| byte.is_ascii_digit()));
    digits.then(|| format!("{}.{fraction}e{}", groups.concat(), exponent.unwrap_or("0")))
}

#[test]
fn displayed_numbers_read_as_their_value() {
    let number = |text| Number::parse(text).unwrap();
    let cases = [
        ("1,5", "1.5"),
        ("1.234,5", "1234.5"),
        ("1,234.5", "1234.5"),
        ("1 234,50 €", "1234.5"),
        ("$1,234,567", "1234567"),
        ("(12.5)", "-12.5"),
        ("-£3", "-3"),
        ("$-3", "-3"),
        ("−4", "-4"),
        ("0,125", "0.125"),
        ("12,34,567", "1234567"),
        ("1'000", "1000"),
        ("5%", "0.05"),
        ("1,234E+03", "1234"),
        (".5", "0.5"),
        ("120 руб.", "120"),
        ("1234,567", "1234.567"),
    ];
    for (text, value) in cases {
        assert!(matches!(read(text), Some(Reading::Sure(found, _)) if found == number(value)), "{text}");
    }
    assert_eq!(read("1,234"), Some(Reading::Either { point: number("1234"), comma: number("1.234") }));
    for text in
        ["", "-", ".", "1,2,3", "1.2.2024", "12 m", "--1", "1 2", "NaN", "1e999999999", "1/2", "3-4", "e5"]
    {
        assert_eq!(read(text), None, "{text}");
    }
}
