//! The columns of the two ends of a link.

use std::cmp::Reverse;

use super::Search;
use crate::sheet::grid::Column;
use crate::sheet::words::{FROM, TO, folded, words};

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

impl Search<'_> {
    /// The columns that are headed as the two ends; or else the first two that hold units, in their order.
    pub(super) fn ends(&self, usual: &[Column]) -> Option<Vec<Column>> {
        let units = |column| self.count(column, self.request.is_named);
        let mut holding: Vec<Column> =
            self.candidates.iter().copied().filter(|&column| units(column) > 0).collect();
        // Where units are numbered, a running number seems to hold them too.
        if holding.len() > 2
            && !self.header.text(holding[0]).is_empty()
            && self.is_headed_as_serial(holding[0])
        {
            holding.remove(0);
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
