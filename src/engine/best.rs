//! All that `solve` works out: the best layout, the next best, and what its moves save.

use super::answer::Solved;
use super::compare::Review;
use super::session::Session;
use super::solving::{Method, Ranked, Request};
use super::today::Today;
use crate::base::diagnostic::Diagnostic;
use crate::compile::layout::Layout;
use crate::plant::Plant;

pub(crate) struct Best {
    pub solved: Solved,
    pub ranked: Option<Ranked>,
    pub today: Option<Today>,
}

impl Session {
    /// `max_moves` is the limit that the plant was compiled with, and `count` how many layouts to rank.
    pub fn best(
        &self,
        plant: &Plant,
        request: Request,
        max_moves: Option<usize>,
        count: Option<usize>,
    ) -> Best {
        let may_move = max_moves.is_some_and(|most| most > 0) && request.method == Method::Auto;
        let unmoved = may_move.then(|| self.without_moves(plant)).flatten();
        let found = unmoved.as_ref().and_then(|unmoved| unmoved.best.as_ref());
        let solved = self.solve(plant, Request { found, ..request });
        self.ranked(plant, solved, unmoved.as_ref(), count)
    }

    /// The rest of that, for a plant that is solved.
    pub fn ranked(
        &self,
        plant: &Plant,
        mut solved: Solved,
        unmoved: Option<&Solved>,
        count: Option<usize>,
    ) -> Best {
        let ranked = count.and_then(|count| self.rank(plant, &mut solved, count));
        let today = solved.answer(plant).and_then(|answer| Today::of(answer, unmoved));
        Best { solved, ranked, today }
    }
}

/// A start that breaks a rule or leaves units out is only a hint.
pub(crate) fn doubts_of_start(layout: &Layout, plant: &Plant) -> Vec<Diagnostic> {
    let review = Review::of(layout, plant);
    let help = match review.total {
        Some(_) => "the rest of it is the start",
        None => "so the layout serves only as a hint",
    };
    review.warnings().map(|warning| Diagnostic { help: vec![help.into()], ..warning.clone() }).collect()
}
