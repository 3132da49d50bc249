//! Applying an `each` to the units that it admits.
//!
//! Units that agree in every attribute that it reads form a group, and it is evaluated once for each group or pair
//! of groups. So a spacing table of ten types costs a hundred evaluations, however many units there are.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::costs::{Owner, Pricer, is_free};
use super::evaluate::Bindings;
use super::links::Priced;
use super::units::Described;
use crate::base::diagnostic::Fallible;
use crate::base::limits::{CLEARANCES, LINKS};
use crate::base::name::listed;
use crate::base::number::Number;
use crate::compile::model::formula::Step;
use crate::compile::model::{Each, Effect, Value};
use crate::plant::{Clearance, LinkKind, Restriction};

/// About how many plain operations it takes to set about evaluating a formula.
const EVALUATION_STEPS: usize = 50;

/// What the `each` statements come to.
#[derive(Default)]
pub(super) struct Expanded<'a> {
    pub restrictions: Vec<Restriction>,
    pub links: Vec<Priced<'a>>,
    pub clearances: Vec<Clearance>,
}

impl Expanded<'_> {
    /// Returns whether the statement admits any unit or pair.
    pub fn add(&mut self, each: &Each, units: &[Described], pricer: &mut Pricer) -> Fallible<bool> {
        let groups = groups(each, units);
        let seconds = if each.effect == Effect::Restrict { 1 } else { groups.len() };
        pricer.evaluator.fields.work(groups.len() * seconds * EVALUATION_STEPS)?;
        let mut admits_any = false;
        for (first, second) in
            groups.iter().flat_map(|first| groups[..seconds].iter().map(move |second| (first, second)))
        {
            let example = match (each.effect, second.iter().find(|&&unit| unit != first[0])) {
                (Effect::Restrict, _) => vec![first[0]],
                (_, Some(&other)) => vec![first[0], other],
                (_, None) => continue,
            };
            let bound: Vec<_> = example.iter().map(|&unit| (unit, &units[unit].attributes)).collect();
            let (bindings, model) = (Bindings { row: None, units: &bound }, pricer.model);
            let name = || listed(example.iter().map(|&unit| &model.units[unit].name.text));
            let owner = &Owner { statement: each.span, name: &name };
            if let Some(filter) = &each.filter
                && pricer.constant(&filter.expression, bindings, owner)? != Some(Value::Truth(true))
            {
                continue;
            }
            admits_any = true;
            match each.effect {
                Effect::Restrict => self.restrict(each, first, bindings, pricer)?,
                Effect::Forbid | Effect::Link => self.link(each, [first, second], bindings, pricer)?,
                Effect::Clearance => self.clear(each, [first, second], bindings, owner, pricer)?,
            }
        }
        Ok(admits_any)
    }

    fn restrict(
        &mut self,
        each: &Each,
        units: &[usize],
        bindings: Bindings,
        pricer: &mut Pricer,
    ) -> Fallible<()> {
        let field = pricer.evaluator.evaluate(&each.body.expression, bindings)?;
        pricer.note_faults_of_unit(&field, units[0], each.span);
        let (denied, allowed): (Vec<usize>, Vec<usize>) =
            (0..pricer.model.positions.len()).partition(|&at| *field.at(at, 0) == Value::Truth(false));
        if !denied.is_empty() {
            let negated = denied.len() < allowed.len();
            let positions: Arc<[usize]> = if negated { denied } else { allowed }.into();
            pricer.evaluator.fields.hold(positions.len())?;
            self.restrictions.extend(
                units.iter().map(|&unit| Restriction::new(unit, negated, positions.clone(), each.span)),
            );
        }
        Ok(())
    }

    fn link(
        &mut self,
        each: &Each,
        groups: [&[usize]; 2],
        bindings: Bindings,
        pricer: &mut Pricer,
    ) -> Fallible<()> {
        let value = pricer.pair(
            &each.body.expression,
            bindings,
            [bindings.units[0].0, bindings.units[1].0],
            each.span,
        )?;
        if is_free(&value.field) {
            return Ok(());
        }
        let Some(table) = pricer.table(value, each.span)? else { return Ok(()) };
        let kind = if each.effect == Effect::Link { LinkKind::Cost } else { LinkKind::EachRule };
        // A condition that reads the same from both ends need hold only once for a pair.
        let once = kind == LinkKind::EachRule
            && groups[0][0] == groups[1][0]
            && table.costs == table.costs.transposed();
        for ends in pairs(groups).filter(|[a, b]| !once || a < b) {
            self.links.push(Priced { ends, span: each.span, kind, table: table.clone(), written: None });
            LINKS.check(self.links.len())?;
        }
        Ok(())
    }

    fn clear(
        &mut self,
        each: &Each,
        groups: [&[usize]; 2],
        bindings: Bindings,
        owner: &Owner,
        pricer: &mut Pricer,
    ) -> Fallible<()> {
        let length = pricer.amount("a clearance", &each.body, bindings, owner)?;
        let Some(length) = length.filter(|length| *length > Number::ZERO) else { return Ok(()) };
        for pair in pairs(groups).filter(|[a, b]| groups[0][0] != groups[1][0] || a < b) {
            self.clearances.push(Clearance {
                between: Some(pair),
                length: length.clone(),
                in_plan: false,
                span: each.span,
            });
            CLEARANCES.check(self.clearances.len())?;
        }
        Ok(())
    }
}

fn pairs([firsts, seconds]: [&[usize]; 2]) -> impl Iterator<Item = [usize; 2]> {
    firsts.iter().flat_map(move |&a| seconds.iter().filter(move |&&b| a != b).map(move |&b| [a, b]))
}

/// A unit that lacks an attribute that others have is a group of its own, so that an error can name it.
fn groups(each: &Each, units: &[Described]) -> Vec<Vec<usize>> {
    let steps = each.filter.iter().chain([&each.body]).flat_map(|formula| &formula.expression);
    let mut read: IndexSet<&str> = steps
        .filter_map(|(step, _)| if let Step::UnitAttribute(_, name) = step { Some(&**name) } else { None })
        .collect();
    read.retain(|name| units.iter().any(|unit| unit.attributes.get(name).is_some()));
    let mut groups: IndexMap<Vec<_>, Vec<usize>> = IndexMap::new();
    for (index, unit) in units.iter().enumerate() {
        if each.effect != Effect::Clearance || unit.footprint.is_some() {
            let key = read.iter().map(|name| unit.attributes.get(name).ok_or(index)).collect();
            groups.entry(key).or_default().push(index);
        }
    }
    groups.into_values().collect()
}
