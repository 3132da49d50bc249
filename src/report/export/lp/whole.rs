//! Whether units have moved, and the measures of the whole layout.

use super::linear::{Claim, Linear, ONE};
use super::poses::Writer;
use crate::base::number::Number;
use crate::geometry::Rect;
use crate::problem::Pose;
use crate::problem::formula::Measure;

impl Writer<'_> {
    /// 1 if a unit stands and is turned as it is today, and 0 if not. A new unit counts as staying.
    pub fn stays(&mut self, unit: usize) -> Linear {
        if let Some(known) = self.staying.get(&unit) {
            return known.clone();
        }
        let (plant, choices) = (self.plant, &self.units[unit]);
        let Some((existing, today)) =
            plant.problem.units()[unit].existing.as_ref().zip(plant.units[unit].existing)
        else {
            return ONE.into();
        };
        let alike = choices.all.iter().filter(|it| existing.is_kept_by(Pose { at: existing.at, ..it.pose }));
        let mut flag = Linear::one_of(alike.map(|choice| &choice.flag));
        if let Some(point) = plant.point(today.pose).filter(|_| plant.is_on_floors()) {
            let offsets = [0, 1].map(|axis| &choices.centre[axis] - &point[axis].clone().into());
            let is_there =
                offsets.iter().flat_map(|offset| [offset.clone(), -offset]).map(Claim::not_positive);
            let claim = Claim::all(is_there.chain([Claim::flag(flag)]));
            flag = self.programme.binary(Some(format!("stays_{unit}")));
            let opposite = self.programme.negated(&claim);
            self.programme.require(Claim::any([Claim::unless(&flag), claim]));
            self.programme.require(Claim::any([Claim::flag(flag.clone()), opposite]));
        }
        self.staying.insert(unit, flag.clone());
        flag
    }

    /// An upper bound that can be met: on a measure if `sign`, and else on minus that.
    pub fn measure(&mut self, measure: Measure, sign: bool) -> Linear {
        let (plant, site) = (self.plant, self.plant.problem.site());
        let factor = if sign { ONE } else { -ONE };
        let (values, is_greatest): (Vec<Linear>, bool) = match measure {
            Measure::Moves => {
                let moves = plant.problem.existing().map(|unit| &Linear::from(ONE) - &self.stays(unit));
                return moves.fold(Linear::default(), |sum, own| &sum + &own).times(&factor);
            }
            Measure::Side(side) => {
                let bodies = self.units.iter().enumerate().map(|(unit, choices)| {
                    choices.body(plant, |way| Rect::about_origin(site.half(unit, way)))
                });
                let sides =
                    bodies.map(|body| if side.is_high() { body.high } else { body.low }[side.axis()].clone());
                (sides.collect(), side.is_high())
            }
            Measure::Top => {
                let z = |pose: Pose| plant.point(pose).map_or(Number::ZERO, |[.., z]| z);
                let levels = self
                    .units
                    .iter()
                    .map(|it| Linear::chosen(it.by_level.iter().map(|own| (&own.1, z(own.0)))));
                (levels.collect(), true)
            }
        };
        let values = Vec::from_iter(values.iter().map(|value| value.times(&factor)));
        if is_greatest == sign { self.programme.greatest(&values) } else { self.programme.least(&values) }
    }
}
