//! The columns of the stops of a route.

use std::cmp::Reverse;

use indexmap::IndexMap;

use super::Search;
use crate::base::name::normalised;
use crate::sheet::grid::Column;
use crate::sheet::route;
use crate::sheet::words::{ROUTE, folded, words};

impl Search<'_> {
    /// A routing may have a number too, and each step a time, so of several that are headed alike the cells decide.
    pub(super) fn stops(&self) -> Option<Vec<Column>> {
        let units = |columns: &[Column]| -> usize {
            columns.iter().flat_map(|&column| self.texts(column)).map(|text| self.units_along(text)).sum()
        };
        self.numbered().chain(self.headed_as_route()).min_by_key(|columns| Reverse(units(columns)))
    }

    fn units_along(&self, text: &str) -> usize {
        let stops = route::stops(text, self.request.is_named).unwrap_or_default();
        stops.into_iter().filter(|stop| (self.request.is_named)(&normalised(&text[stop.clone()]))).count()
    }

    /// Each with the columns after it that have no title of their own and carry the route on.
    fn headed_as_route(&self) -> impl Iterator<Item = Vec<Column>> {
        let carries_on = |next: &Column| {
            let is_merged = self.header.main.cell(*next).is_some();
            let has_stops = || {
                self.header.body().iter().any(|row| {
                    row.cell(*next).is_some()
                        && row.cell(*next - 1).is_some()
                        && self.units_along(self.grid.text_at(row, *next)) > 0
                })
            };
            !self.header.titles.contains_key(next) && (is_merged || has_stops())
        };
        let headed =
            self.candidates.iter().copied().filter(|&column| ROUTE.occur_in(self.header.text(column)));
        headed.map(move |column| [column].into_iter().chain((column + 1..).take_while(carries_on)).collect())
    }

    /// Each set of columns whose titles differ only in a number, in the order of that.
    fn numbered(&self) -> impl Iterator<Item = Vec<Column>> {
        let mut sets: IndexMap<String, Vec<(u32, Column)>> = IndexMap::new();
        for &column in &self.candidates {
            let lowest = self.header.titles.get(&column).map(|title| title.lowest.as_str());
            if let Some((stem, number)) = lowest.and_then(stem_and_number) {
                sets.entry(stem).or_default().push((number, column));
            }
        }
        sets.into_values().filter(|set| set.len() > 1).map(|mut set| {
            set.sort_unstable();
            set.into_iter().map(|(_, column)| column).collect()
        })
    }
}

/// `Op 2` and `2nd op` are both `op` and 2.
fn stem_and_number(title: &str) -> Option<(String, u32)> {
    let (title, is_digit) = (folded(title), |letter: char| letter.is_ascii_digit());
    let number = title.split(|letter| !is_digit(letter)).find(|digits| !digits.is_empty())?.parse().ok()?;
    let is_stem = |word: &&str| !["st", "nd", "rd", "th"].contains(word);
    Some((words(&title.replace(is_digit, " ")).filter(is_stem).collect(), number))
}
