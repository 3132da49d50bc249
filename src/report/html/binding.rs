//! The rules that bind.

use super::table::{Table, section};
use crate::base::name::{counted, joined};
use crate::engine::TightRule;
use crate::report::citation::Citation;
use crate::report::figures::{self, measure};
use crate::report::subject::Subject;

/// Of the units that one rule holds, this many are named.
const NAMED_UNITS: usize = 20;

/// On floors.
pub(super) fn savings(subject: Subject) -> String {
    let mut table = Table::new(["Rule", "Holds", "Where", ">Gap", ">Saving"]);
    for tight in table.room_for(subject.binding.rules.iter()) {
        let Citation { rule, place, .. } = Citation::of(tight, subject.sources);
        let gap = tight.spacing.as_ref().map_or(String::new(), |spacing| measure(&spacing.gap.length));
        table.row(
            String::new(),
            [&rule, &figures::held(subject.answer.plant, tight), &place, &gap, &figures::saving(tight)],
        );
    }
    let lead = "A rule binds if a unit would break it by one step. The saving is how much the total falls for each unit of \
        length that the rule is eased by, with the arrangement kept.";
    let is_cut_short = subject.binding.rules.iter().any(|rule| rule.saving.is_none());
    told(
        &format!("{lead}{}", if is_cut_short { " Where it is ?, the time ran out." } else { "" }),
        table.html(),
    )
}

fn told(lead: &str, body: String) -> String {
    section("Rules that bind", lead, if body.is_empty() { "<p>None does.</p>\n" } else { &body })
}

/// Among named positions.
pub(super) fn rules(subject: Subject) -> String {
    let (answer, plant) = (subject.answer, subject.answer.plant);
    let mut rules = Table::new(["Rule", "Where", "Holds"]);
    let plain: Vec<&TightRule> = subject.binding.rules.iter().filter(|rule| rule.spacing.is_none()).collect();
    for same in plain.chunk_by(|a, b| (a.span, &a.name) == (b.span, &b.name)) {
        let held = |rule: &&TightRule| figures::held(plant, rule);
        let mut names: Vec<String> = same.iter().take(NAMED_UNITS).map(held).collect();
        names.extend((same.len() > NAMED_UNITS).then(|| format!("{} more", same.len() - NAMED_UNITS)));
        let Citation { rule, place, .. } = Citation::of(same[0], subject.sources);
        rules.row(String::new(), [&rule, &place, &joined(names, "and")]);
    }
    let mut clearances = Table::new(["Clearance between", "And", "Along", ">Required", ">Actual"]);
    for (units, spacing) in clearances.room_for(subject.binding.spacings().into_iter()) {
        let [first, second] = figures::parted(plant, units, spacing);
        let (along, actual) = (["x", "y"][spacing.gap.axis], measure(&spacing.gap.length));
        clearances.row(String::new(), [&first, &second, &along, &measure(&spacing.least), &actual]);
    }
    let loads = plant.loads(answer.poses);
    let full = loads.iter().filter(|(_, load, capacity)| load == capacity).count();
    let mut body = rules.html() + &clearances.html();
    if full > 0 {
        body += &format!(
            "<p>Filled to capacity: {full} of {}.</p>\n",
            counted(plant.positions.len(), "position")
        );
    }
    told("A rule binds if a unit would break it by one step to a neighbouring position.", body)
}
