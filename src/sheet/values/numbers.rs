//! Numbers as a spreadsheet displays them.

use std::sync::LazyLock;

use crate::base::number::Number;

/// Parted by spaces. Those that start or end with another come before it.
const CURRENCY_WORDS: &str = "USD EUR GBP JPY CNY RMB CHF RUB INR CAD AUD NZD SEK NOK DKK ISK PLN CZK HUF RON BGN UAH \
    KZT TRY BRL MXN ARS CLP COP ZAR NGN EGP AED SAR QAR ILS KRW SGD HKD TWD THB MYR IDR PHP VND PKR US$ AU$ CA$ NZ$ \
    HK$ MX$ R$ A$ C$ S$ Euro euro kr. kr Kr. Kr zł Kč Ft lei TL Rs. Rs Rp RM SFr. Fr. Fr руб. руб р. грн. грн лв. 元 円 원";

/// Hyphens, dashes and the minus sign.
pub(in crate::sheet) const DASHES: [char; 7] = ['-', '‐', '‑', '–', '—', '−', '－'];

/// What parts the whole from the fraction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::sheet) enum Mark {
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

/// Under either decimal mark.
pub(in crate::sheet) fn is_number(text: &str) -> bool {
    read(text).is_some()
}

pub(super) fn read(text: &str) -> Option<Reading> {
    if let Ok(whole) = text.parse::<i64>() {
        return Some(Reading::Sure(Number::decimal(whole, 0), None));
    }
    // The commonest kind of cell after those. Three decimals could be thousands.
    let are_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    if let Some((whole, fraction)) = text.split_once('.')
        && are_digits(whole)
        && are_digits(fraction)
        && fraction.len() != 3
    {
        return Some(Reading::Sure(Number::parse(text)?, Some(Mark::Point)));
    }
    // East Asian keyboards type wide digits and signs.
    if text.contains(|letter| ('０'..='９').contains(&letter)) {
        let narrow = |letter| {
            if ('！'..='～').contains(&letter) {
                char::from((letter as u32 - 0xFEE0) as u8)
            } else {
                letter
            }
        };
        return read(&text.chars().map(narrow).collect::<String>());
    }
    if !text.contains(|letter: char| letter.is_ascii_digit()) {
        return is_accounting_zero(text).then_some(Reading::Sure(Number::ZERO, None));
    }
    let Undecorated { digits, factor, mark } = undecorated(text)?;
    if let Some(mark) = mark {
        let is_whole = !digits.contains([if mark == Mark::Point { '.' } else { ',' }, 'e', 'E']);
        return is_whole
            .then_some(Reading::Sure(Number::parse(&plain(digits, mark)?)?.times(&factor), Some(mark)));
    }
    let with = |mark| Some(Number::parse(&plain(digits, mark)?)?.times(&factor));
    match (with(Mark::Point), with(Mark::Comma)) {
        (Some(point), Some(comma)) if point == comma => Some(Reading::Sure(point, None)),
        (Some(point), Some(comma)) => Some(Reading::Either { point, comma }),
        (Some(number), None) => Some(Reading::Sure(number, Some(Mark::Point))),
        (None, number) => Some(Reading::Sure(number?, Some(Mark::Comma))),
    }
}

fn is_currency_sign(letter: char) -> bool {
    matches!(letter, '$' | '¢'..='¥' | '฿' | '\u{20A0}'..='\u{20CF}' | '￥')
}

/// The text without a currency at either end.
pub(in crate::sheet) fn without_currency(text: &str) -> &str {
    static WORDS: LazyLock<Vec<&str>> = LazyLock::new(|| CURRENCY_WORDS.split(' ').collect());
    // Every name on a sheet comes by here, and one byte rules out most words.
    let (first, last) = (text.bytes().next(), text.bytes().next_back());
    let mut alike =
        WORDS.iter().filter(|word| word.bytes().next() == first || word.bytes().next_back() == last);
    let without = alike.find_map(|word| text.strip_prefix(word).or_else(|| text.strip_suffix(word)));
    without.unwrap_or(text).trim_matches(is_currency_sign).trim()
}

pub(in crate::sheet) fn is_dash(text: &str) -> bool {
    !text.is_empty() && text.trim_matches(DASHES).is_empty()
}

/// `$ -`, `- €` or `-,-- €`.
fn is_accounting_zero(text: &str) -> bool {
    if !text.contains(DASHES) {
        return false;
    }
    let rest = without_currency(text);
    rest != text && rest.splitn(2, [',', '.']).all(is_dash)
}

struct Undecorated<'a> {
    digits: &'a str,
    /// What the sign, brackets and per cent multiply them by.
    factor: Number,
    /// The mark that stood before a dash for no cents.
    mark: Option<Mark>,
}

/// The most signs, brackets and currencies around a number.
const DECORATIONS: usize = 6;

fn undecorated(mut text: &str) -> Option<Undecorated<'_>> {
    let (mut signs, mut places, mut negative, mut mark) = (0, 0, false, None);
    let is_digit = |letter: char| letter.is_ascii_digit();
    for _ in 0..DECORATIONS {
        text = text.trim();
        if text.starts_with(is_digit) && text.ends_with(is_digit) {
            break;
        }
        let minus = text.strip_prefix(['-', '−', '–']).or_else(|| text.strip_suffix('-'));
        if let Some((rest, before_dash)) = without_dash_for_cents(text) {
            (text, mark) = (rest, Some(before_dash));
        } else if let Some(rest) = minus.or_else(|| text.strip_prefix('(')?.strip_suffix(')')) {
            (text, negative, signs) = (rest, true, signs + 1);
        } else if let Some(rest) = text.strip_prefix('+') {
            (text, signs) = (rest, signs + 1);
        } else if let Some(rest) = text.strip_suffix('%').filter(|_| places == 0) {
            (text, places) = (rest, 2);
        } else {
            match without_currency(text) {
                rest if rest == text => break,
                rest => text = rest,
            }
        }
    }
    let factor = Number::decimal(if negative { -1 } else { 1 }, places);
    (signs <= 1).then_some(Undecorated { digits: text, factor, mark })
}

/// `50,-`, `50.–`, `50,--`, the Dutch `50,=` and the Swedish `50:-` are all fifty.
fn without_dash_for_cents(text: &str) -> Option<(&str, Mark)> {
    let rest = text.trim_end_matches(|letter| letter == '=' || DASHES.contains(&letter));
    let whole = rest.trim_end().strip_suffix([',', '.', ':']).filter(|_| rest.len() < text.len())?;
    Some((whole, if rest.trim_end().ends_with('.') { Mark::Point } else { Mark::Comma }))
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
        ("50,-", "50"),
        ("€ 1.250,--", "1250"),
        ("1.250,– €", "1250"),
        ("Fr. 1'250.—", "1250"),
        ("-50,-", "-50"),
        ("50:- kr", "50"),
        ("50,=", "50"),
        ("50,00-", "-50"),
        ("$ -", "0"),
        ("- €", "0"),
        ("CHF –.–", "0"),
        ("1 200 Ft", "1200"),
        ("１２．５", "12.5"),
        ("300円", "300"),
    ];
    for (text, value) in cases {
        assert!(matches!(read(text), Some(Reading::Sure(found, _)) if found == number(value)), "{text}");
    }
    assert_eq!(read("1,234"), Some(Reading::Either { point: number("1234"), comma: number("1.234") }));
    for text in [
        "",
        "-",
        ".",
        "1,2,3",
        "1.2.2024",
        "12 m",
        "--1",
        "1 2",
        "NaN",
        "1e999999999",
        "1/2",
        "3-4",
        "e5",
        "44¹",
        "44*",
        "1,5,-",
        "$",
        "44 (1)",
    ] {
        assert_eq!(read(text), None, "{text}");
    }
}
