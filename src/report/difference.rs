//! What `compare` and `diff` find, in words.

use std::fmt::Write;

use super::figures::{self, standing};
use super::subject::{Before, Subject};
use super::table::Table;
use super::today;
use crate::base::name::{counted, printable};
use crate::engine::{Change, Comparison, Difference, Move, Review, Status};
use crate::plant::Plant;

/// A change to one spreadsheet can touch every link; this many of a kind are listed.
const LISTED_CHANGES: usize = 40;

fn move_table(plant: &Plant, moves: &[Move]) -> String {
    let mut table = Table::new(["unit", "from", "to"]);
    for Move { unit, from, to } in moves {
        let from = from.as_ref().map_or("(new)".into(), |(position, facing)| standing(position, *facing));
        table.row([&plant.unit(*unit), &from, &figures::pose(plant, *to)]);
    }
    table.to_string()
}

/// Empty if there is no layout.
pub(crate) fn comparison(comparison: &Comparison, review: &Review, plant: &Plant) -> String {
    let (Comparison { solved, moves, today }, current) = (comparison, review.total);
    let Some(answer) = solved.answer(plant) else { return String::new() };
    let money = |cost| answer.plant.money(cost);
    let saved = current
        .map_or("none, since it breaks a rule or leaves a unit out".into(), |total| money(total).to_string());
    let ending = match current {
        _ if moves.is_empty() && answer.bound == answer.total => {
            format!("the saved layout is optimal{}", answer.scope())
        }
        _ if moves.is_empty() => "no better layout was found".into(),
        Some(current) => {
            format!("moving {} saves {}", counted(moves.len(), "unit"), money(current - answer.total))
        }
        None => format!("{} to move or place", counted(moves.len(), "unit")),
    };
    let today = today.as_ref().map_or(String::new(), |today| {
        format!("today:       {}\n", printable(&today::clauses(answer, today).join("; ")))
    });
    format!(
        "saved total: {saved}\nbest total:  {}, {}\n{today}\n{}{ending}\n",
        money(answer.total),
        answer.verdict(),
        move_table(answer.plant, moves)
    )
}

pub(crate) fn text(difference: &Difference, plants: [&Plant; 2]) -> String {
    let (Difference { changes, moves, .. }, sides) = (difference, difference.answers(plants));
    let mut text = String::new();
    for same_kind in changes.chunk_by(|a, b| a.kind == b.kind) {
        for Change { kind, name, what } in same_kind.iter().take(LISTED_CHANGES) {
            let _ = writeln!(
                text,
                "{}",
                printable(&format!("{}: {what}", format!("{} {name}", kind.name()).trim_end()))
            );
        }
        if same_kind.len() > LISTED_CHANGES {
            let _ = writeln!(
                text,
                "and {} more {} changes",
                same_kind.len() - LISTED_CHANGES,
                same_kind[0].kind.name()
            );
        }
    }
    text += match (difference.has_all_changes, changes.is_empty()) {
        (false, true) => "no change in meaning was found before the stop\n\n",
        (false, false) => "there may be more changes\n\n",
        (true, true) => "no change in meaning\n\n",
        (true, false) => "\n",
    };
    text += &if moves.is_empty() && sides.iter().all(Option::is_some) {
        "no unit moves\n".into()
    } else {
        sides[1].map_or(String::new(), |answer| move_table(answer.plant, moves))
    };
    let totals = sides.map(|side| side.map(|answer| answer.plant.money(answer.total)));
    let [old, new] =
        [(totals[0], &difference.before), (totals[1], &difference.after)].map(|side| match side {
            (Some(total), _) => total.to_string(),
            (None, solved) if solved.status == Status::Infeasible => "no layout".into(),
            (None, _) => "no layout found".into(),
        });
    let change = totals[0].zip(totals[1]).map_or(String::new(), |(old, new)| {
        if old == new { " (no change)".into() } else { format!(" ({:+})", new.minus(old)) }
    });
    let unproved = if sides.iter().flatten().any(|answer| answer.bound < answer.total) {
        ", not proved optimal"
    } else {
        ""
    };
    let doubt = doubt(difference).map_or(String::new(), |doubt| doubt + "\n");
    text + &format!("total {old} → {new}{change}{unproved}\n{doubt}")
}

/// What the gaps leave open of a change in the optimum, if anything.
fn doubt(difference: &Difference) -> Option<String> {
    let is_same = difference.has_all_changes && difference.changes.is_empty() && difference.moves.is_empty();
    let [least, most] = difference.change_range.filter(|[least, most]| least != most && !is_same)?;
    let is_small = least.digits() <= 0 && most.digits() >= 0;
    let warning = if is_small { "the change is smaller than the gaps: " } else { "" };
    Some(format!("{warning}the optimum changes by between {least:+} and {most:+}"))
}

impl<'a> Before<'a> {
    pub fn saved(comparison: &'a Comparison, review: &'a Review, plant: &'a Plant) -> Self {
        let (Review { poses, total, breaches, .. }, moves) = (review, &comparison.moves);
        Self {
            name: "the saved layout",
            plant,
            poses,
            total: *total,
            breaches,
            moves,
            changes: &[],
            doubt: None,
        }
    }

    /// `plant` is the old one.
    pub fn old(difference: &'a Difference, plant: &'a Plant) -> Self {
        let Difference { changes, before, old_poses, moves, breaches, .. } = difference;
        let total = before.best.as_ref().map(|best| best.total);
        Self {
            name: "the old layout",
            plant,
            poses: old_poses,
            total,
            breaches,
            moves,
            changes,
            doubt: doubt(difference),
        }
    }
}

impl Subject<'_> {
    /// What the answer changes, in a sentence or two.
    pub(super) fn change(&self) -> Option<String> {
        let (before, total) = (self.before?, self.answer.plant.money(self.answer.total));
        let moves = match before.moves.len() {
            0 if self.today.is_some() => format!("No unit moves from {}.", before.name),
            0 => "No unit moves.".into(),
            1 => "1 unit moves.".into(),
            count => format!("{count} units move."),
        };
        let (name, broken) = (before.name, before.breaches.len());
        let cost = match before.total.map(|old| before.plant.money(old)) {
            Some(old) if old == total => format!(" The total is the same as that of {name}."),
            Some(old) => format!(" The total of {name} is {old}, so the change is {:+}.", total.minus(old)),
            None if broken == 0 => format!(" There is no total for {name}."),
            None => String::new(),
        };
        let rules = (broken > 0).then(|| format!(" Rules that {name} breaks: {broken}."));
        let doubt =
            before.doubt.as_ref().map_or(String::new(), |doubt| format!(" There is no proof, and {doubt}."));
        Some(moves + &cost + &doubt + &rules.unwrap_or_default())
    }
}
