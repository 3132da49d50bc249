//! Clearances, obstacles, the strips of paths and the boundary, worked out, and the scale that makes them whole numbers.

use std::ops::Range;

use super::costs::{Owner, Pricer};
use super::each::{self, Admitted};
use super::points::Points;
use super::steps::Bindings;
use super::units::Described;
use crate::base::budget;
use crate::base::diagnostic::Fallible;
use crate::base::limits::{CLEARANCES, OBSTACLE_PAIRS};
use crate::base::name::{listed, ticked};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::{Between, Each, Effect, Model, Value, bad_value, too_fine};
use crate::compile::syntax::tree::Binds;
use crate::geometry::{Elevation, Rect, Region};
use crate::plant::{Area, Boundary, Clearance, Scale, Setback};
use crate::problem::Rule;

/// With its entry in the problem's map.
const CLEARANCE_BYTES: usize = size_of::<Clearance>() + 60;

#[derive(Default)]
pub(super) struct Spacing {
    pub clearances: Vec<Clearance>,
    pub setbacks: Vec<Setback>,
    pub areas: Vec<Area>,
    pub boundary: Option<Boundary>,
    /// The number among `areas` of each obstacle, and of each zone, that has one.
    obstacles: Vec<Option<usize>>,
    zones: Vec<Option<usize>>,
    /// Those of each path.
    strips: Vec<Range<usize>>,
}

impl Spacing {
    /// Also returns each `clearance each` that admits nothing.
    pub fn of<'a>(units: &[Described], pricer: &mut Pricer<'a>) -> Fallible<(Self, Vec<&'a Each>)> {
        let (model, mut spacing) = (pricer.model, Self { boundary: boundary(pricer)?, ..Self::default() });
        spacing.add_areas(model);
        spacing.add_strips(model);
        let fixed = spacing.areas.iter().filter(|area| area.is_obstacle || area.path.is_some());
        if let Some(last) = fixed.clone().next_back() {
            OBSTACLE_PAIRS
                .check(units.len() * fixed.count())
                .map_err(|error| error.label(last.span, format!("with this {}", last.kind())))?;
        }
        for rule in &model.relations.clearances {
            let name = || match rule.between {
                Between::Footprints => "the clearance".into(),
                Between::Units(pair) => listed(pair.map(|unit| &model.units[unit].name.text)),
                Between::Obstacle { unit, .. } | Between::Zone { unit, .. } | Between::Path { unit, .. } => {
                    ticked(&model.units[unit].name.text)
                }
            };
            let owner = &Owner { statement: rule.span, name: &name };
            if let Some(length) = pricer.amount("a clearance", &rule.length, Bindings::default(), owner)? {
                spacing.add(rule.between, rule.binds, length, rule.span)?;
            }
        }
        let is_clearance = |effect| matches!(effect, Effect::Clearance(_));
        let idle = each::apply(is_clearance, units, pricer, |each, admitted, pricer| {
            spacing.add_each(each, &admitted, pricer)
        })?;
        spacing.clearances.shrink_to_fit();
        spacing.setbacks.shrink_to_fit();
        spacing.areas.shrink_to_fit();
        Ok((spacing, idle))
    }

    /// A floor is among them only if a unit must keep clear of it.
    fn add_areas(&mut self, model: &Model) {
        let mut add = |area: Option<Area>| {
            budget::look();
            self.areas.push(area?);
            Some(self.areas.len() - 1)
        };
        for obstacle in &model.site.obstacles {
            let (name, span, elevation) =
                (obstacle.name.text.clone(), obstacle.span, obstacle.elevation.clone());
            self.obstacles.push(add(obstacle.region.clone().map(|region| Area {
                name,
                span,
                region,
                elevation,
                is_obstacle: true,
                path: None,
            })));
        }
        let mut is_cleared = vec![false; model.site.zones.len()];
        for rule in &model.relations.clearances {
            if let Between::Zone { zone, .. } = rule.between {
                is_cleared[zone] = true;
            }
        }
        for (zone, is_cleared) in model.site.zones.iter().zip(is_cleared) {
            self.zones.push(add(zone.as_ref().filter(|zone| zone.floor.is_none() || is_cleared).map(
                |zone| Area {
                    name: zone.name.text.clone(),
                    span: zone.span,
                    region: zone.region.clone(),
                    elevation: zone.floor.map(|floor| Elevation {
                        level: model.site.floors[floor].level.clone(),
                        height: Number::ZERO,
                    }),
                    is_obstacle: false,
                    path: None,
                },
            )));
        }
    }

    /// A leg with no width is among them only if a unit may have to keep clear of it.
    fn add_strips(&mut self, model: &Model) {
        let has_each = model.relations.eaches.iter().any(|each| matches!(each.effect, Effect::Clearance(_)));
        let mut is_cleared =
            Vec::from_iter(model.site.paths.iter().map(|path| has_each && path.attributes.is_some()));
        for rule in &model.relations.clearances {
            if let Between::Path { path, .. } = rule.between {
                is_cleared[path] = true;
            }
        }
        for (index, path) in model.site.paths.iter().enumerate() {
            let first = self.areas.len();
            self.areas.extend(path.legs.iter().filter(|leg| leg.width.is_some() || is_cleared[index]).map(
                |leg| Area {
                    name: path.name.text.clone(),
                    span: leg.span,
                    region: Region::Rectangle(leg.strip()),
                    elevation: leg.elevation.clone(),
                    is_obstacle: leg.width.is_some(),
                    path: Some(index),
                },
            ));
            self.strips.push(first..self.areas.len());
        }
    }

    fn add(&mut self, between: Between, binds: Binds, length: Number, span: Span) -> Fallible<()> {
        let in_plan = binds == Binds::InPlan;
        let count = if let Between::Path { path, .. } = between { self.strips[path].len() } else { 1 };
        budget::hold(count * CLEARANCE_BYTES);
        let mut set_back = |unit, area: Option<usize>, length| {
            self.setbacks.extend(area.map(|area| Setback { unit, area, length, in_plan, span }))
        };
        match between {
            Between::Footprints => self.clearances.push(Clearance { between: None, length, in_plan, span }),
            Between::Units(pair) => {
                self.clearances.push(Clearance { between: Some(pair), length, in_plan, span })
            }
            Between::Obstacle { unit, obstacle } => set_back(unit, self.obstacles[obstacle], length),
            Between::Zone { unit, zone } => set_back(unit, self.zones[zone], length),
            Between::Path { unit, path } => {
                self.strips[path].clone().for_each(|strip| set_back(unit, Some(strip), length.clone()))
            }
        }
        CLEARANCES.check(self.clearances.len() + self.setbacks.len())
    }

    fn add_each(&mut self, each: &Each, admitted: &Admitted, pricer: &mut Pricer) -> Fallible<()> {
        let (Effect::Clearance(binds), units) = (each.effect, pricer.model.units.len()) else {
            return Ok(());
        };
        let length = pricer.amount("a clearance", &each.body, admitted.bindings, &admitted.owner)?;
        // In plan, even 0 keeps one from standing over the other.
        let Some(length) = length.filter(|length| binds == Binds::InPlan || *length > Number::ZERO) else {
            return Ok(());
        };
        // A unit has a clearance from each leg of a path, and from no obstacle with a mistake.
        if admitted.groups.iter().all(|group| group[0] < units) {
            CLEARANCES.check(self.clearances.len() + self.setbacks.len() + admitted.pair_count(true))?;
        }
        admitted.pairs(true).try_for_each(|[a, b]| {
            let between = match a.max(b).checked_sub(units) {
                Some(fixture) if let Some(path) = fixture.checked_sub(self.obstacles.len()) => {
                    Between::Path { unit: a.min(b), path }
                }
                Some(obstacle) => Between::Obstacle { unit: a.min(b), obstacle },
                None => Between::Units([a, b]),
            };
            self.add(between, binds, length.clone(), each.span)
        })
    }

    /// `None` if nothing takes room.
    pub fn scale(&self, model: &Model, units: &[Described], points: &Points) -> Fallible<Option<Scale>> {
        let footprints = || units.iter().filter_map(|unit| unit.footprint.as_deref());
        let is_general = |clearance: &Clearance| clearance.between.is_none();
        if footprints().next().is_none()
            && self.clearances.iter().all(is_general)
            && self.areas.is_empty()
            && !model.site.is_floored
        {
            return Ok(None);
        }
        let mut lengths: Vec<(&Number, Span)> = Vec::new();
        for footprint in footprints() {
            lengths.extend(
                footprint.extent.iter().chain(&footprint.access).map(|length| (length, footprint.span)),
            );
        }
        if let Some(Boundary { outline, span }) = &self.boundary {
            lengths.extend(outline.low.iter().chain(&outline.high).map(|length| (length, *span)));
        }
        let floors = model.site.floors.iter().map(|floor| (&floor.region, floor.span));
        for (region, span) in floors.chain(self.areas.iter().map(|area| (&area.region, area.span))) {
            budget::look();
            lengths.extend(region.numbers().into_iter().map(|length| (length, span)));
        }
        let clearances = self.clearances.iter().map(|clearance| (&clearance.length, clearance.span));
        // An `each` gives long runs of one length.
        for entry in clearances.chain(self.setbacks.iter().map(|setback| (&setback.length, setback.span))) {
            if lengths.last().is_none_or(|last| last.0 != entry.0) {
                lengths.push(entry);
            }
        }
        let mut scale = Scale::new(points.places);
        for &(length, span) in &lengths {
            budget::look();
            scale = scale.fitting(length).ok_or_else(|| too_fine(span))?;
        }
        let too_long = lengths.iter().find(|(length, _)| !scale.holds(length));
        too_long.map_or(Ok(Some(scale)), |&(_, span)| Err(Box::new(too_fine(span))))
    }

    pub fn rules(&self, scale: Scale) -> impl Iterator<Item = Rule> {
        let obstacles = || scale.obstacles(&self.areas, |area| self.areas[area].is_obstacle, &self.setbacks);
        let boundary = self.boundary.as_ref().map(|boundary| scale.boundary(boundary));
        boundary
            .into_iter()
            .chain([scale.clearances(&self.clearances)])
            .chain((!self.areas.is_empty()).then(obstacles))
    }
}

fn boundary(pricer: &mut Pricer) -> Fallible<Option<Boundary>> {
    let Some((corners, span)) = &pricer.model.relations.boundary else { return Ok(None) };
    let (owner, mut numbers) = (Owner { statement: *span, name: &|| "the boundary".into() }, Vec::new());
    for quantity in corners.iter().flatten() {
        match pricer.constant(&quantity.expression, Bindings::default(), &owner)? {
            Some(Value::Number(number)) => numbers.push(number),
            Some(_) => pricer.faults.diagnostics.push(bad_value(
                "a corner cannot be `forbidden`",
                quantity.span,
                "write a number",
            )),
            None => {}
        }
    }
    let [left, near, right, far] = &numbers[..] else { return Ok(None) };
    let corner = |x: &Number, y: &Number| Rect::at([x.clone(), y.clone()]);
    Ok(Some(Boundary { outline: corner(left, near).union(corner(right, far)), span: *span }))
}
