//! A changed `let` is told once, in place of all that follows from it. What follows is found by compiling the old model
//! with the new `let`s, so a change with any other cause is still told.

use indexmap::{IndexMap, IndexSet};

use super::{Change, Found, Subject, changes};
use crate::base::name::{clipped, counted, joined};
use crate::compile::definitions::Redefinition;
use crate::compile::model::Overrides;
use crate::plant::Plant;
use crate::solve::Control;

const LONGEST_FORMULA: usize = 120;

/// So many changes to one part of the site, or to its rules, still get their own lines.
const FEW: usize = 3;

/// The old model with the new one's `let`s.
#[derive(Clone, Copy)]
pub(crate) struct Redefined<'a> {
    pub lets: &'a [Redefinition],
    pub plant: &'a Plant,
}

impl Redefined<'_> {
    /// What makes its plant of the old model, which has these `overrides`. `None` if no `let` has changed.
    pub fn overrides(lets: &[Redefinition], mut overrides: Overrides) -> Option<Overrides> {
        overrides.sets.extend(lets.iter().map(|own| (own.name.clone(), own.formulas[1].clone())));
        (!lets.is_empty()).then_some(overrides)
    }

    /// The same as `changes`, in fewer lines.
    pub fn changes(self, old: &Plant, new: &Plant, control: &Control) -> Found {
        let all = changes(old, new, control)?;
        if all.is_empty() {
            return Ok(all);
        }
        let (Ok(effects), Ok(rest)) = (changes(old, self.plant, control), changes(self.plant, new, control))
        else {
            return Ok(all);
        };
        if effects.is_empty() {
            return Ok(all);
        }
        let mut found = Vec::from_iter(self.lets.iter().map(|Redefinition { name, formulas }| {
            let [old, new] = formulas.each_ref().map(|formula| clipped(formula, LONGEST_FORMULA));
            Change { kind: Subject::Let, name: name.clone(), what: format!("{old} → {new}") }
        }));
        let count = |kind: Subject| effects.iter().filter(|change| change.kind == kind).take(FEW + 1).count();
        let (own_lines, tallied): (Vec<&Change>, Vec<&Change>) = effects
            .iter()
            .partition(|it| ![Subject::Unit, Subject::Link].contains(&it.kind) && count(it.kind) <= FEW);
        let verb = if found.len() == 1 { "it changes" } else { "together they change" };
        if let Some(last) = found.last_mut().filter(|_| !tallied.is_empty()) {
            last.what += &format!("; {verb} {}", tally(&tallied));
        }
        found.extend(own_lines.into_iter().cloned().chain(rest));
        Ok(found)
    }
}

/// As in "2 units and 44 links".
fn tally(changes: &[&Change]) -> String {
    let mut names = IndexMap::<&str, IndexSet<&str>>::new();
    for change in changes {
        names.entry(change.kind.name()).or_default().insert(&change.name);
    }
    joined(Vec::from_iter(names.iter().map(|(kind, names)| counted(names.len(), kind))), "and")
}
