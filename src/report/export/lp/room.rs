//! The rows that keep units on their floors, out of obstacles and apart.

use std::collections::BTreeMap;

use super::choices::pairing;
use super::linear::{Claim, Linear};
use super::poses::{Writer, not_linear};
use super::regions::apart;
use crate::base::diagnostic::Fallible;
use crate::geometry::{Length, Rect, Region};
use crate::problem::Hazard;

/// A unit's footprint, and the same with its access strips along each axis on which it may have any.
struct Bodies {
    own: Rect<Linear>,
    bars: Vec<Rect<Linear>>,
}

impl Writer<'_> {
    /// A choice at one point has passed these tests already.
    pub fn keep_clear(&mut self, unit: usize) -> Fallible<()> {
        let (plant, choices) = (self.plant, &self.units[unit]);
        // Choices share the variables of a hazard: the same of their bodies against the same region.
        let mut hazards = BTreeMap::<_, (Hazard, Vec<(&Linear, Rect<Length>)>)>::new();
        for choice in choices.all.iter().filter(|choice| choice.steps.is_some()) {
            let own = Vec::from_iter(plant.problem.site().hazards(
                unit,
                choice.pose.position,
                choice.pose.orientation,
            ));
            for (body, hazard) in
                own.chunk_by(|a, b| a.obstacle == b.obstacle).flat_map(|same| same.iter().enumerate())
            {
                let source = hazard.obstacle.ok_or(choice.pose.position);
                // The range of steps says all that a rectangular floor does.
                if source.is_ok() || !matches!(hazard.region, Region::Rectangle(_)) {
                    hazards
                        .entry((source, body))
                        .or_insert((*hazard, Vec::new()))
                        .1
                        .push((&choice.flag, hazard.body));
                }
            }
        }
        for ((source, _), (hazard, cases)) in hazards {
            let span = source.map_or_else(|floor| plant.positions[floor].span, |area| plant.areas[area].span);
            let clear = self.regions.clear_of(
                &self.programme,
                &choices.body_in(plant, &cases),
                hazard.region,
                hazard.part,
            );
            let is_elsewhere = match cases.len() == choices.all.len() {
                true => false.into(),
                false => Claim::unless(&Linear::one_of(cases.iter().map(|case| case.0))),
            };
            self.programme
                .require(Claim::any([is_elsewhere, clear.ok_or_else(|| not_linear("a circle", span))?]));
            self.programme.check_size(0)?;
        }
        Ok(())
    }

    pub fn keep_apart(&mut self) -> Fallible<()> {
        let (plant, site) = (self.plant, self.plant.problem.site());
        let bodies = Vec::from_iter(site.occupants.iter().map(|&unit| (unit, self.bodies(unit))));
        for (index, (b, second)) in bodies.iter().enumerate() {
            for (a, first) in &bodies[..index] {
                let spaced = |clearance: Option<Length>| {
                    let Some(by) = clearance.map(|length| Linear::from(plant.scale.number(length))) else {
                        return true.into();
                    };
                    let Rect { low, high } = &first.own;
                    apart(
                        &Rect {
                            low: low.each_ref().map(|it| it - &by),
                            high: high.each_ref().map(|it| it + &by),
                        },
                        &second.own,
                    )
                };
                let [in_plan, meeting] = [false, true].map(|meet| site.clearance_between(*a, *b, meet));
                let mut claims = vec![spaced(meeting.filter(|_| meeting != in_plan))];
                for (owner, other) in [(first, second), (second, first)] {
                    let bars =
                        owner.bars.iter().filter(|_| site.footprint(*a).and(site.footprint(*b)).is_some());
                    claims.extend(bars.map(|bar| apart(bar, &other.own)));
                }
                let levels = [*a, *b].map(|unit| &self.units[unit].by_level);
                let level =
                    |end: usize, class: usize| site.point(levels[end][class].0).map(|point| point.level);
                let pass = pairing(levels, |row, column| {
                    level(0, row).zip(level(1, column)).is_none_or(|own| !site.meet([*a, *b], own.into()))
                });
                let when_they_meet = Claim::any([pass.clone(), Claim::all(claims)]);
                // What holds for units that meet covers a lesser clearance in plan.
                let is_covered = meeting != in_plan && matches!(&pass, Claim::Any(none) if none.is_empty());
                self.programme.topic = format!("apart_{a}_{b}");
                self.programme.require(Claim::all([spaced(in_plan.filter(|_| !is_covered)), when_they_meet]));
                self.programme.check_size(0)?;
            }
        }
        Ok(())
    }

    fn bodies(&self, unit: usize) -> Bodies {
        let (plant, site, choices) = (self.plant, self.plant.problem.site(), &self.units[unit]);
        let own = |way| Rect::about_origin(site.half(unit, way));
        let bar = |axis: usize, way| {
            let mut bar = own(way);
            [bar.low[axis], bar.high[axis]] = site.outline_with_access(unit, way).span(axis);
            bar
        };
        let axes = (0..2).filter(|&axis| {
            choices.by_turn.iter().any(|it| bar(axis, it.0.orientation) != own(it.0.orientation))
        });
        Bodies {
            own: choices.body(plant, own),
            bars: axes.map(|axis| choices.body(plant, |way| bar(axis, way))).collect(),
        }
    }
}
