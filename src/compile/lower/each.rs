//! Applying an `each` to the units that it admits.
//!
//! Units that agree in all that it reads form a group, and it is evaluated once for each group or pair of groups. So a
//! spacing table of ten types costs a hundred evaluations, however many units there are.

use indexmap::{IndexMap, IndexSet};

use super::costs::{Owner, Pricer};
use super::partners::Partners;
use super::stance::Stance;
use super::steps::Bindings;
use super::units::{self, Described};
use crate::base::budget::{self, Held};
use crate::base::diagnostic::Fallible;
use crate::base::name::listed;
use crate::compile::model::formula::Step;
use crate::compile::model::{Each, Effect, Model, Record, Value};

/// About how many plain operations it takes to set about evaluating a formula.
const EVALUATION_STEPS: usize = 50;

/// About what a unit takes while groups and their partners are found.
const GROUP_BYTES: usize = 400;

/// A group that an `each` admits, or a pair of them. Obstacles and paths are numbered after the units.
pub(super) struct Admitted<'a> {
    /// For a rule on one unit, its group twice.
    pub groups: [&'a [usize]; 2],
    /// Of one member of each.
    pub bindings: Bindings<'a>,
    pub owner: Owner<'a>,
}

impl Admitted<'_> {
    pub fn examples(&self) -> [usize; 2] {
        [self.bindings.units[0].0, self.bindings.units[self.bindings.units.len() - 1].0]
    }

    pub fn pair_count(&self, is_mutual: bool) -> usize {
        let [firsts, seconds] = self.groups;
        match firsts[0] == seconds[0] {
            true => firsts.len() * (firsts.len() - 1) / if is_mutual { 2 } else { 1 },
            false => firsts.len() * seconds.len(),
        }
    }

    /// With `is_mutual`, a pair from one group comes only one way round.
    pub fn pairs(&self, is_mutual: bool) -> impl Iterator<Item = [usize; 2]> {
        let [firsts, seconds] = self.groups;
        let once = is_mutual && firsts[0] == seconds[0];
        let others = move |a: usize| seconds.iter().filter(move |&&b| if once { a < b } else { a != b });
        firsts.iter().flat_map(move |&a| others(a).map(move |&b| [a, b]))
    }
}

/// Applies the statements with the effects that are `wanted`, and returns those that admit nothing.
pub(super) fn apply<'a>(
    wanted: impl Fn(Effect) -> bool,
    units: &[Described],
    pricer: &mut Pricer<'a>,
    mut effect: impl FnMut(&Each, Admitted, &mut Pricer<'a>) -> Fallible<()>,
) -> Fallible<Vec<&'a Each>> {
    let mut idle = Vec::new();
    for each in pricer.model.relations.eaches.iter().filter(|each| wanted(each.effect)) {
        let admits = apply_one(each, units, pricer, &mut effect)
            .map_err(|error| error.label(each.span, "in this statement"))?;
        idle.extend((!admits).then_some(each));
    }
    Ok(idle)
}

fn apply_one<'a>(
    each: &Each,
    units: &[Described],
    pricer: &mut Pricer<'a>,
    effect: &mut impl FnMut(&Each, Admitted, &mut Pricer<'a>) -> Fallible<()>,
) -> Fallible<bool> {
    let _groups = Held::of(if each.only.is_some() { 0 } else { GROUP_BYTES * units.len() });
    let (model, groups) = (pricer.model, groups(each, units, pricer));
    let is_single = each.effect == Effect::Restrict;
    let is_obstacle = |group: &[usize]| group[0] >= units.len();
    let examples = Vec::from_iter(groups.iter().map(|group| (group[0], attributes(group[0], model, units))));
    let filter = each.filter.as_ref().filter(|_| !is_single).map(|filter| &filter.expression);
    let partners = Partners::of(filter, &model.lets, &examples, &mut pricer.evaluator)?;
    let work = |index: usize| EVALUATION_STEPS * if is_single { 1 } else { partners.count(index) };
    let mut admits_any = false;
    for (index, first) in groups.iter().enumerate() {
        // The first group goes ahead of the count, since a fault that it shows may be why there are so many pairs.
        if index == 1 {
            pricer.evaluator.fields.meter.work((0..groups.len()).map(work).sum())?;
        }
        let seconds = if is_single { vec![index] } else { partners.seconds(index) };
        for second in seconds.into_iter().map(|second| &groups[second]) {
            if is_obstacle(first) && is_obstacle(second) {
                break;
            }
            let Some(&other) = second.iter().find(|&&unit| is_single || unit != first[0]) else { continue };
            let bound = [first[0], other].map(|member| (member, attributes(member, model, units)));
            let bound = &bound[..if is_single { 1 } else { 2 }];
            let ends = [first[0], other];
            let stances = match each.effect {
                Effect::Link => units::stances(units, ends, model.nozzles(ends, None)),
                _ => ends.map(|member| units.get(member).map_or(Stance::default(), Described::stance)),
            };
            let bindings = Bindings { row: None, units: bound, stances };
            let name = || listed(bound.iter().map(|&(member, _)| name(member, model)));
            let owner = Owner { statement: each.span, name: &name };
            if let Some(filter) = &each.filter
                && pricer.constant(&filter.expression, bindings, &owner)? != Some(Value::Truth(true))
            {
                continue;
            }
            admits_any = true;
            effect(each, Admitted { groups: [first, second], bindings, owner }, pricer)?;
        }
    }
    Ok(admits_any)
}

fn name(member: usize, model: &Model) -> &str {
    match member.checked_sub(model.units.len()) {
        Some(fixture) => &model.site.fixture(fixture).name.text,
        None => &model.units[member].name.text,
    }
}

fn attributes<'a>(member: usize, model: &'a Model, units: &'a [Described]) -> &'a Record {
    match member.checked_sub(units.len()) {
        Some(fixture) => {
            model.site.fixture(fixture).attributes.expect("only those with attributes take part")
        }
        None => &units[member].attributes,
    }
}

/// Those of units come first. One that lacks an attribute that others have is a group of its own, so that an error can
/// name it.
fn groups(each: &Each, units: &[Described], pricer: &Pricer) -> Vec<Vec<usize>> {
    if let Some(unit) = each.only {
        return vec![vec![unit]];
    }
    let (model, evaluator, body) = (pricer.model, &pricer.evaluator, &each.body.expression);
    let takes_part = |member: &usize| match (each.effect, member.checked_sub(units.len())) {
        (Effect::Clearance(_), Some(fixture)) => model.site.fixture(fixture).attributes.is_some(),
        (Effect::Clearance(_), None) => units[*member].footprint.is_some(),
        (_, fixture) => fixture.is_none(),
    };
    let members = || (0..units.len() + model.site.fixtures().len()).filter(takes_part);
    let steps = each.filter.iter().chain([&each.body]).flat_map(|formula| &formula.expression);
    let mut read: IndexSet<&str> = steps
        .filter_map(|(step, _)| if let Step::UnitAttribute(_, name) = step { Some(&**name) } else { None })
        .collect();
    let has = |member: usize, name: &str| attributes(member, model, units).get(name).is_some();
    read.retain(|name| {
        units.iter().any(|unit| unit.attributes.get(name).is_some())
            || members().any(|member| has(member, name))
    });
    let reads_nozzle = each.effect == Effect::Link && evaluator.reads_nozzle(body) && model.has_nozzles();
    let (reads_footprint, reads_existing) = (evaluator.reads_footprint(body), evaluator.reads_existing(body));
    let mut groups: IndexMap<_, Vec<usize>> = IndexMap::new();
    for member in members() {
        budget::look();
        let values: Vec<_> =
            read.iter().map(|name| attributes(member, model, units).get(name).ok_or(member)).collect();
        let stance =
            units.get(member).map(Described::stance).map(|Stance { extent, turns, existing, .. }| {
                let nozzles = reads_nozzle.then(|| (model.nozzles([member; 2], None), turns));
                (reads_footprint.then_some((extent, turns)), existing.filter(|_| reads_existing), nozzles)
            });
        groups.entry((values, stance)).or_default().push(member);
    }
    groups.into_values().collect()
}
