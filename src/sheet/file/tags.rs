//! Numbers that their format shows as names, such as 11 as `P-011`. Either may be what the model's other files use.

use rustc_hash::FxHashMap;

use super::IsName;
use crate::sheet::values::is_amount;

pub(super) struct Tag<'a> {
    pub column: u32,
    pub number: &'a str,
    pub shown: &'a str,
}

pub(super) fn may_be_tag(number: f64, shown: &str) -> bool {
    let is_padded =
        shown.len() > 1 && shown.starts_with('0') && shown.bytes().all(|byte| byte.is_ascii_digit());
    number.fract() == 0.0
        && number >= 0.0
        && (is_padded || shown.starts_with(char::is_alphabetic) || !is_amount(shown))
}

/// For each, whether it is read as it is shown. Those of one column are read alike, and so are those with one prefix.
pub(super) fn are_names(tags: &[Tag], is_name: IsName) -> Vec<bool> {
    /// How many are known as they are shown, and how many by their numbers.
    type Votes = [usize; 2];
    let prefix =
        |tag: &Tag| tag.shown.split(|letter: char| letter.is_ascii_digit()).next().unwrap_or("").to_owned();
    let (mut by_column, mut by_prefix) =
        (FxHashMap::<u32, Votes>::default(), FxHashMap::<String, Votes>::default());
    let mut first_shown = FxHashMap::default();
    for tag in tags {
        // `P-011` and `T-011` are two things, though both are 11.
        let is_twin = !is_amount(tag.shown)
            && *first_shown.entry((tag.column, tag.number)).or_insert(tag.shown) != tag.shown;
        let known = if is_twin {
            [tags.len(), 0]
        } else {
            [tag.shown, tag.number].map(|text| usize::from(is_name(text)))
        };
        for votes in [by_column.entry(tag.column).or_default(), by_prefix.entry(prefix(tag)).or_default()] {
            *votes = [votes[0] + known[0], votes[1] + known[1]];
        }
    }
    let wins = |[shown, number]: Votes| shown > 0 && shown >= number;
    tags.iter().map(|tag| wins(by_column[&tag.column]) || wins(by_prefix[&prefix(tag)])).collect()
}
