//! The currency or unit of measure that goes with a number. Nothing is converted, so those that are added must agree.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::numbers::{self, DASHES};
use crate::sheet::grid::{Cell, Content, Grid};
use crate::sheet::header::title::{is_measure, without_unit};
use crate::sheet::words::folded;

/// Spellings that may mean the same, folded. A sign such as `$` is in several groups.
const ALIKE: &str = "$ usd us$,$ cad c$ ca$,$ aud a$ au$,$ nzd nz$,$ sgd s$,$ hkd hk$,$ mxn mx$,$ twd,$ ars,$ clp,$ cop,\
    r$ brl,€ eur euro,£ gbp,£ egp,¥ jpy 円,¥ cny rmb 元,chf fr sfr,₽ rub руб р,₹ inr rs,rs pkr,kr sek,kr nok,kr dkk,\
    kr isk,zł pln,kč czk,ft huf,lei ron,лв bgn,₴ uah грн,₸ kzt,₺ try tl,₩ krw 원,rp idr,rm myr,₪ ils,฿ thb,₱ php,₫ vnd,\
    ₦ ngn,m metre meter м,mm мм,ft feet foot ',in inch inche \",m2 sqm м2,ft2 sqft,m3 м3,t tonne ton т,kg кг,h hr hour ч,\
    pc pcs piece ea each no nos,yr year a,d day";

/// These change a number's size, and are no units.
const MULTIPLIERS: [&str; 20] = [
    "bn", "mn", "md", "kk", "thousand", "million", "billion", "mio", "mrd", "mil", "mln", "mill", "tsd",
    "tausend", "lakh", "crore", "dozen", "hundred", "тыс", "млн",
];

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Unit {
    /// As it is written.
    pub text: String,
    pub is_money: bool,
}

impl Unit {
    /// Of a text such as `$12`, `12 m` or `12 €/m`.
    pub fn of(text: &str) -> Option<Self> {
        if let Some((number, measure)) = measured(text) {
            let currency = Self::of(number).map_or(String::new(), |unit| unit.text);
            return Some(Self { text: currency + measure, is_money: false });
        }
        let is_plain = |letter: char| {
            letter.is_numeric()
                || letter.is_whitespace()
                || DASHES.contains(&letter)
                || ".,'’_+()%:=".contains(letter)
        };
        let sign = text.trim_matches(is_plain);
        let is_money = !sign.is_empty() && numbers::without_currency(sign).is_empty();
        let is_money =
            is_money || !sign.is_empty() && numbers::without_currency(&format!("{sign}.")).is_empty();
        is_money.then(|| Self { text: sign.into(), is_money })
    }

    /// Of a text that is nothing else.
    pub fn named(text: &str) -> Option<Self> {
        let is_money = !text.is_empty() && numbers::without_currency(text).is_empty();
        (is_money || is_measure(text)).then(|| Self { text: text.into(), is_money })
    }

    pub fn of_cell(grid: &Grid, cell: &Cell) -> Option<Self> {
        match cell.content {
            Content::Text => Self::of(grid.text(cell)),
            _ => Self::of(&grid.units[usize::from(cell.unit?)]),
        }
    }

    /// The one in a column's title, if it is of the same kind.
    pub fn like_it_in(&self, title: &str) -> Option<Self> {
        let unit = without_unit(title).1.filter(|unit| is_measure(unit))?;
        let amount = unit.split(['/', ' ']).next()?;
        let currency = [amount, &amount.to_uppercase()].into_iter().find_map(Self::of);
        if self.is_money { currency } else { Some(Self { text: unit, is_money: false }) }
    }

    pub fn is_alike(&self, other: &Self) -> bool {
        let parts = |unit: &Self| -> Vec<String> {
            let plain = |part: &str| {
                let part = part.replace([' ', '.'], "");
                part.strip_suffix('s').filter(|stem| stem.len() > 2).unwrap_or(&part).to_owned()
            };
            folded(&unit.text).replace("per ", "/").split('/').map(plain).collect()
        };
        let share_a_group = |a: &str, b: &str| {
            ALIKE.split(',').any(|group| [a, b].iter().all(|one| group.split(' ').any(|it| it == *one)))
        };
        let are_alike = |(own, other): (Vec<String>, Vec<String>)| {
            own.len() == other.len() && own.iter().zip(&other).all(|(a, b)| a == b || share_a_group(a, b))
        };
        self.text == other.text || are_alike((parts(self), parts(other)))
    }

    /// Of two cells. `$` may be any dollar, but who writes `C$` beside it tells the two apart.
    fn may_stand_with(&self, other: &Self) -> bool {
        let is_marked = |unit: &Self| unit.text.len() > 1 && unit.text.ends_with('$') && unit.text != "US$";
        let is_told_apart = |bare: &Self, marked: &Self| bare.text == "$" && is_marked(marked);
        self.is_alike(other) && !is_told_apart(self, other) && !is_told_apart(other, self)
    }
}

/// The number and the unit of measure in a text such as `12 m`, `1,5t/h` or `$4/m`. `None` for a plain number.
pub(super) fn measured(text: &str) -> Option<(&str, &str)> {
    let digit = text.find(|letter: char| letter.is_ascii_digit())?;
    let is_in_number =
        |letter: char| letter.is_ascii_digit() || letter.is_whitespace() || ".,".contains(letter);
    let mut end = digit + text[digit..].find(|letter| !is_in_number(letter))?;
    // An apostrophe between digits parts thousands, and at the end means feet.
    while let Some(rest) =
        text[end..].strip_prefix(['\'', '’']).filter(|rest| rest.starts_with(char::is_numeric))
    {
        end = text.len() - rest.trim_start_matches(is_in_number).len();
    }
    let (number, unit) = (text[..end].trim_end(), &text[end..]);
    let is_word = number.len() < end
        && unit.chars().count() > 1
        && unit
            .split(['/', '.'])
            .all(|part| part.chars().all(char::is_alphabetic) && !MULTIPLIERS.contains(&&*folded(part)));
    // `5M` and `$5m` are millions.
    let is_millions =
        unit == "M" || numbers::without_currency(number) != number && !unit.starts_with(['/', 'p']);
    let is_unit = is_measure(unit) || is_word || ["'", "\"", "°"].contains(&unit);
    (is_unit && !is_millions && numbers::is_number(number) && !numbers::is_number(text))
        .then_some((number, unit))
}

/// What most of some cells are given in.
pub(super) struct Usual {
    pub unit: Unit,
    /// One that is.
    pub example: Cell,
    /// Its next commonest spelling, which may say more: after `$` and `USD`, `CAD` is another.
    spelling: Option<(Unit, Cell)>,
    /// Whether it is a unit of measure that is typed out, so that a number without it is in doubt.
    pub is_typed: bool,
    /// Whether some cell shows none.
    pub has_bare: bool,
}

impl Usual {
    /// Nothing is 0 in any unit, so those do not count.
    pub fn of<'a>(grid: &Grid, cells: impl Iterator<Item = &'a Cell>) -> Option<Self> {
        let (mut counts, mut has_bare) = (FxHashMap::<Unit, (usize, &Cell)>::default(), false);
        for cell in cells.filter(|cell| !is_nothing(grid.text(cell))) {
            match Unit::of_cell(grid, cell) {
                Some(unit) => counts.entry(unit).or_insert((0, cell)).0 += 1,
                None => has_bare = has_bare || numbers::is_number(grid.text(cell)),
            }
        }
        let mut counts = Vec::from_iter(counts);
        counts.sort_by_key(|(_, (count, first))| (Reverse(*count), first.text.0));
        let mut units = counts.into_iter().map(|(unit, (_, &first))| (unit, first));
        let (unit, example) = units.next()?;
        let spelling = units.find(|other| other.0.may_stand_with(&unit));
        let is_typed = example.content == Content::Text && !unit.is_money;
        Some(Self { unit, example, spelling, is_typed, has_bare })
    }

    /// A unit that `own` cannot be added to, and a cell that is in it.
    pub fn at_odds_with(&self, own: &Unit) -> Option<(&Unit, &Cell)> {
        let spelling = self.spelling.iter().map(|(unit, cell)| (unit, cell));
        [(&self.unit, &self.example)].into_iter().chain(spelling).find(|other| !own.may_stand_with(other.0))
    }
}

pub(super) fn is_nothing(text: &str) -> bool {
    let number = measured(text).map_or(text, |parts| parts.0);
    !number.contains(|letter: char| letter.is_numeric() && letter != '0')
}

#[test]
fn a_unit_comes_off_a_number_and_a_multiplier_does_not() {
    for (text, number, unit) in [
        ("12 m", "12", "m"),
        ("-1,5t/h", "-1,5", "t/h"),
        ("1'200 m²", "1'200", "m²"),
        ("$4/m", "$4", "/m"),
        ("3 trips", "3", "trips"),
        ("12'", "12", "'"),
    ] {
        assert_eq!(measured(text), Some((number, unit)), "{text}");
    }
    for text in ["12", "12 €", "5k", "5M", "$5m", "5 million", "12 ft 6 in", "3 x 4 m", "DN50", "44*", "2nd"]
    {
        assert_eq!(measured(text), None, "{text}");
    }
    let alike = |a, b| Unit::of(a).unwrap().is_alike(&Unit::of(b).unwrap());
    assert!(
        alike("$1", "1 USD")
            && alike("1 m²", "2 sq m")
            && alike("1 metre", "2 meters")
            && alike("1 руб.", "₽2")
    );
    assert!(
        !alike("$1", "€1") && !alike("US$1", "C$1") && !alike("1 m", "1 mm") && !alike("1 €/m", "1 €/ft")
    );
}
