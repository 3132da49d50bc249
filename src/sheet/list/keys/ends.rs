//! The columns of the two ends of a link.

use std::cmp::Reverse;

use super::Search;
use crate::sheet::grid::Column;
use crate::sheet::words::{FROM, LINK, TO, folded, words};

/// Which end of a link a title speaks of.
#[derive(Clone, Copy, PartialEq)]
enum End {
    From,
    To,
}

impl End {
    fn of(word: &str) -> Option<Self> {
        FROM.has(word).then_some(Self::From).or(TO.has(word).then_some(Self::To))
    }

    /// By its first word that is too long to be anything else, as `de` or `A` may be.
    fn plainly(title: &str) -> Option<Self> {
        words(&folded(title)).filter(|word| word.len() > 2 || *word == "to").find_map(Self::of)
    }

    fn perhaps(title: &str) -> Option<Self> {
        Self::of(words(&folded(title)).next()?)
    }
}

/// Whether two titles say that they are the ends of a link, or are a pair, as `Unit A` and `Unit B` are.
pub(in crate::sheet::list) fn are_headed_as_ends(titles: [&str; 2]) -> bool {
    let stem = |title: &str| {
        let title = folded(title).replace(|letter: char| letter.is_ascii_digit(), " ");
        words(&title).filter(|word| word.chars().count() > 1).collect::<String>()
    };
    let is_end = |title: &str| End::plainly(title).or(End::perhaps(title)).is_some();
    stem(titles[0]) == stem(titles[1])
        || titles.into_iter().all(is_end)
        || titles.into_iter().any(|title| End::plainly(title).is_some())
}

impl Search<'_> {
    /// Whether one of the columns that hold units is only a running number.
    fn numbers_the_links(&self, index: usize, holding: &[Column]) -> bool {
        let (column, title) = (holding[index], self.header.text(holding[index]));
        if index == 0 && !title.is_empty() && self.is_headed_as_serial(column) {
            return true;
        }
        let others: Vec<&str> =
            holding.iter().filter(|&&other| other != column).map(|&other| self.header.text(other)).collect();
        // The first units of a chain may well be 1, 2, 3, so it takes one more sign.
        let runs_past_the_units = self.count(column, self.request.is_named) < self.texts(column).count();
        let has_no_partner = title.is_empty()
            || !others
                .iter()
                .any(|other| are_headed_as_ends([title, other]) && End::plainly(other).is_none());
        self.is_running_number(column)
            && End::plainly(title).is_none()
            && has_no_partner
            && (runs_past_the_units
                || title.is_empty()
                || LINK.occur_in(title)
                || are_headed_as_ends([others[0], others[1]]))
    }

    /// The columns that are headed as the two ends; or else the first two that hold units, in their order.
    pub(super) fn ends(&self, usual: &[Column]) -> Option<Vec<Column>> {
        let units = |column| self.count(column, self.request.is_named);
        let mut holding: Vec<Column> =
            self.candidates.iter().copied().filter(|&column| units(column) > 0).collect();
        // Where units are numbered, a running number seems to hold them too.
        if let Some(index) =
            (0..holding.len()).find(|&index| holding.len() > 2 && self.numbers_the_links(index, &holding))
        {
            holding.remove(index);
        }
        let title = |column| self.header.text(column);
        let headed = |end: End| {
            let among = if holding.len() < 2 { &self.candidates } else { &holding };
            let alike = among
                .iter()
                .copied()
                .filter(|&column| End::plainly(title(column)).or(End::perhaps(title(column))) == Some(end));
            alike.min_by_key(|&column| Reverse(units(column)))
        };
        // Two single letters are no words.
        if let (Some(from), Some(to)) = (headed(End::From), headed(End::To))
            && title(from).len() + title(to).len() > 2
        {
            return Some(vec![from, to]);
        }
        if holding.len() < 2 {
            holding.clone_from(&self.candidates);
        } else if !usual.iter().all(|column| holding.contains(column)) {
            holding.sort_by_key(|&column| Reverse(units(column)));
        }
        let mut pair = holding.get(..2)?.to_vec();
        pair.sort_unstable();
        if matches!(
            [pair[0], pair[1]].map(|column| End::plainly(title(column))),
            [Some(End::To), None] | [None, Some(End::From)]
        ) {
            pair.reverse();
        }
        Some(pair)
    }
}
