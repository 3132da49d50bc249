//! A column's title, and the unit of measure that it may carry.

use crate::sheet::values::numbers::{is_dash, without_currency};
use crate::sheet::words::{MEASURE, folded};

/// The title folded and without footnote marks, and apart from it its unit: `Area (m²)`, `Area [m²]`, `Area, m²`,
/// `Area in m²`, `Area / m²`, `area_m2` or `Area m²`.
pub(in crate::sheet) fn without_unit(title: &str) -> (String, Option<String>) {
    let title = title.trim_end_matches(['*', '†', '‡', ':', ' ']);
    let bracketed = title.ends_with([')', ']', '}', '）']).then(|| {
        let unit = title.char_indices().rev().scan(0, |depth, (index, letter)| {
            *depth += i32::from(")]}）".contains(letter)) - i32::from("([{（".contains(letter));
            Some((index, *depth))
        });
        unit.into_iter().find(|entry| entry.1 == 0).map(|entry| entry.0)
    });
    let trailing = || {
        let gaps = title.match_indices([' ', '_', ',', '/']).map(|gap| gap.0);
        gaps.take(MOST_WORDS).find(|&gap| {
            let rest = title[gap..].trim_start_matches([' ', '_', ',', '/', '-', '–']);
            is_measure(["in ", "en ", "в "].iter().find_map(|word| rest.strip_prefix(word)).unwrap_or(rest))
        })
    };
    match bracketed.flatten().or_else(trailing).filter(|&start| start > 0) {
        Some(start) => {
            let unit = title[start..].trim_matches(|letter| "()[]{}（） _,/-–".contains(letter));
            let unit = unit.strip_prefix("in ").unwrap_or(unit);
            (folded(title[..start].trim_end_matches([' ', '_', ',', ':'])), Some(folded(unit)))
        }
        None => (folded(title.trim_end_matches(['¹', '²', '³'])), None),
    }
}

/// A longer title is a sentence.
const MOST_WORDS: usize = 12;

/// Whether the text is a unit of measure or a currency, or a quotient of such.
pub(in crate::sheet) fn is_measure(text: &str) -> bool {
    let is_one = |part: &str| {
        // Perhaps in thousands or millions.
        let is_currency = |part: &str| {
            ["", "k", "K", "M", "T"].contains(&without_currency(part)) && without_currency(part) != part
        };
        MEASURE.has(&folded(part))
            || is_currency(part)
            || part.len() == 3 && is_currency(&part.to_uppercase())
    };
    let mut parts =
        text.split(['/', '·', '.', ' ', '_']).filter(|part| !part.is_empty() && *part != "per").peekable();
    text.len() < 40 && parts.peek().is_some() && parts.all(is_one)
}

/// Whether the text may stand in a row of units.
pub(in crate::sheet) fn fits_a_row_of_units(text: &str) -> bool {
    is_measure(text) || is_dash(text) || text.starts_with(['(', '[']) && text.ends_with([')', ']'])
}

#[test]
fn a_unit_comes_off_a_title_and_a_word_does_not() {
    for title in
        ["Area (m²)", "AREA [m2]", "Area, m²", "Area in m²", "Area / m²", "area_m2", "Area m²", "Area (m²)*"]
    {
        assert_eq!(without_unit(title), ("area".into(), Some("m2".into())), "{title}");
    }
    assert_eq!(without_unit("Cost (GBP/(m.yr))").0, "cost");
    for title in ["Cost - k€", "Cost: MEUR", "Cost $ per sq ft"] {
        assert_eq!(without_unit(title).0, "cost", "{title}");
    }
    assert_eq!(without_unit("Cost €/m").0, "cost");
    for title in ["area code", "size class", "(m)", "x max"] {
        assert_eq!(without_unit(title), (title.into(), None));
    }
}
