//! Changes to units: what they are, where they may stand, and what they cost there.

use super::formulas::Formulas;
use super::{Differ, PER_THING, Subject, summary};
use crate::base::name::written;
use crate::base::number::Number;
use crate::compile::layout::turned;
use crate::geometry::Orientation;
use crate::plant::{Footprint, Nozzle, Plant, spelled};
use crate::problem::Term;
use crate::solve::Stopped;

impl Differ<'_> {
    pub(super) fn units(&mut self) -> Result<(), Stopped> {
        let kind = Subject::Unit;
        let own_terms = self.plants.map(|plant| {
            let mut terms = vec![Vec::new(); plant.units.len()];
            for term in plant.problem.terms() {
                if let Term::UnitFormula { unit, formula } = term {
                    terms[*unit].push((&**formula, false));
                }
            }
            terms
        });
        let pairs = self
            .pair_up(kind, |plant| plant.units.iter().map(|unit| unit.name.as_str()).enumerate().collect());
        for (name, numbers) in pairs {
            self.spend(PER_THING)?;
            let size =
                |plant: &Plant, unit: usize| Some(plant.amount(plant.problem.units()[unit].size).to_string());
            self.compare(kind, name, "size", size, numbers);
            self.compare(kind, name, "footprint", footprint, numbers);
            let height =
                |plant: &Plant, unit: usize| plant.units[unit].height.as_ref().map(Number::to_string);
            self.compare(kind, name, "height", height, numbers);
            self.compare(kind, name, "access", access, numbers);
            let nozzle = |nozzle: &Option<Nozzle>| nozzle.as_deref().map(spelled);
            self.compare(kind, name, "inlet", |plant, unit| nozzle(&plant.units[unit].inlet), numbers);
            self.compare(kind, name, "outlet", |plant, unit| nozzle(&plant.units[unit].outlet), numbers);
            self.compare(kind, name, "existing at", existing, numbers);
            let changes = if self.plants.iter().all(|plant| plant.is_on_floors()) {
                let formulas: Formulas = [0, 1].map(|side| own_terms[side][numbers[side]].clone());
                // A condition may keep a unit off a floor too, so where there is one the two are compared together.
                let with_floors = !formulas.iter().flatten().any(|entry| entry.0.is_condition());
                self.compare(
                    kind,
                    name,
                    "required",
                    |plant, unit| required(plant, unit, with_floors),
                    numbers,
                );
                self.formulas(&[numbers], &formulas)?
            } else {
                self.costs(numbers)?.into_iter().collect()
            };
            for what in changes {
                self.note(kind, written(name).into(), what);
            }
        }
        Ok(())
    }

    /// The orientations that a unit may have in both plants.
    pub(super) fn orientations(&self, numbers: [usize; 2]) -> &'static [Orientation] {
        let turns = (0..2).all(|side| self.plants[side].may_turn(numbers[side]));
        if turns { &Orientation::ALL } else { &[Orientation::Unturned] }
    }

    fn costs(&self, numbers: [usize; 2]) -> Result<Option<String>, Stopped> {
        let rows = |way| [0, 1].map(|side| self.plants[side].problem.pose_costs(numbers[side], way));
        let ways = self.orientations(numbers).iter().copied();
        self.spend(ways.len() * self.positions.len())?;
        if self.has_like_tables() && ways.clone().map(rows).all(|[old, new]| old == new) {
            return Ok(None);
        }
        let ways =
            ways.filter(|&way| way == Orientation::Unturned || rows(way) != rows(Orientation::Unturned));
        let cells = ways.flat_map(|way| {
            let rows = rows(way);
            self.positions.iter().map(move |at| ([0, 1].map(|side| rows[side][at[side]]), (at[1], way)))
        });
        Ok(summary(self.plants, cells, "cost", |(at, way)| {
            format!("{}{}", written(self.plants[1].position(at)), turned(way))
        }))
    }
}

fn footprint(plant: &Plant, unit: usize) -> Option<String> {
    let Footprint { extent: [x, y], turns, .. } = plant.units[unit].footprint.as_deref()?;
    Some(format!("({x}, {y}){}", if *turns { " turns" } else { "" }))
}

fn existing(plant: &Plant, unit: usize) -> Option<String> {
    let pose = plant.units[unit].existing?.pose;
    Some(format!("{}{}", plant.written_place(pose), turned(pose.orientation)))
}

fn access(plant: &Plant, unit: usize) -> Option<String> {
    plant.units[unit].footprint.as_ref()?.spelled_access()
}

/// What a unit's restrictions on floors come to together.
fn required(plant: &Plant, unit: usize, with_floors: bool) -> Option<String> {
    let rules = Vec::from_iter(plant.problem.restrictions(unit));
    let mut parts = Vec::new();
    for rule in &rules {
        let mut points = plant.required_points(rule);
        points.sort();
        parts.extend((!points.is_empty()).then(|| format!("at {}", points.join(" or "))));
        parts.extend(rule.orientation.map(|way| format!("turned {}", way.degrees())));
    }
    let floors = (0..plant.floors.len()).filter(|&floor| rules.iter().all(|rule| rule.allows(floor)));
    let floors = Vec::from_iter(floors.map(|floor| written(plant.position(floor))));
    parts.extend(match floors.len() {
        _ if !with_floors => None,
        0 => Some("on no floor".into()),
        count => (count < plant.floors.len()).then(|| format!("on {}", floors.join(" or "))),
    });
    parts.sort();
    parts.dedup();
    (!parts.is_empty()).then(|| parts.join(" "))
}
