//! What a layout changes of the plant as it stands, in words.

use crate::base::name::counted;
use crate::engine::{Answer, Baseline, Today};
use crate::problem::Cost;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fate {
    Stays,
    Moves,
    New,
}

impl Fate {
    pub fn of(Answer { plant, poses, .. }: Answer, unit: usize) -> Self {
        match plant.units[unit].existing {
            None => Self::New,
            Some(_) if plant.problem.has_moved(unit, poses[unit]) => Self::Moves,
            Some(_) => Self::Stays,
        }
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Stays => "stays",
            Self::Moves => "moves",
            Self::New => "new",
        }
    }
}

/// Two or three clauses, each of which can stand on a line.
pub(super) fn clauses(answer: Answer, today: &Today) -> Vec<String> {
    let Today { existing, new, moves, baseline } = today;
    let count = if moves.is_empty() { "none".into() } else { moves.len().to_string() };
    let verb = if moves.len() > 1 { "move" } else { "moves" };
    let mut counts = format!("{count} of {} {verb}", counted(*existing, "existing unit"));
    if *new > 0 {
        counts += &format!(", and {new} {} new", if *new == 1 { "is" } else { "are" });
    }
    let outcome = match baseline {
        Baseline::Priced { .. } if moves.is_empty() => None,
        &Baseline::Priced { total, bound } => {
            let subject = match (new, bound == total) {
                (0, _) => "today's layout",
                (_, true) => "with no moves, the best layout",
                (_, false) => "with no moves, the best layout found",
            };
            Some(format!(
                "{subject} costs {}, so moving {}",
                answer.plant.money(total),
                saving(answer, total, bound)
            ))
        }
        Baseline::Breaks(breaches) => {
            let which = if breaches.len() == 1 { "" } else { ", the first" };
            let (rules, first) = (counted(breaches.len(), "rule"), breaches[0].what.replace('`', ""));
            Some(format!("today's layout has no total, since it breaks {rules}{which}: {first}"))
        }
        Baseline::NoLayout => Some("with no moves, the new units have no allowed layout".into()),
        Baseline::Unknown => None,
    };
    [counts].into_iter().chain(outcome).collect()
}

/// Against a layout that costs `before`, and could be no better than `bound`.
fn saving(Answer { plant, total, .. }: Answer, before: Cost, bound: Cost) -> String {
    let saving = plant.money(before - total);
    if before < total {
        format!("costs {} more", plant.money(total - before))
    } else if bound < before && bound > total {
        format!("saves between {} and {saving}", plant.money(bound - total))
    } else if bound < before {
        format!("saves at most {saving}, and perhaps nothing")
    } else if total >= 0 && before > total {
        format!("saves {saving} ({:.1}%)", 100.0 * (before - total) as f64 / before as f64)
    } else {
        format!("saves {saving}")
    }
}

/// The same as prose.
pub(super) fn sentence(answer: Answer, today: &Today) -> String {
    format!("Against today: {}.", clauses(answer, today).join("; "))
}
