//! Footprints, clearances and the boundary as the model gives them, and as the problem has them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Area, Plant};
use crate::base::budget;
use crate::base::number::{Number, Rounding};
use crate::base::source::Span;
use crate::geometry::{Elevation, Gap, Length, MAX_LENGTH, Orientation, Rect, Side};
use crate::problem::{self, Clearances, Obstacle, Obstacles, Pose, Rule};

#[derive(Clone)]
pub(crate) struct Footprint {
    /// Along x and y, unturned.
    pub extent: [Number; 2],
    pub turns: bool,
    /// The depth of the strip on each `Side`, unturned; 0 where there is none.
    pub access: [Number; 4],
    pub span: Span,
}

impl Footprint {
    /// As a model spells it. `None` if it needs none.
    pub fn spelled_access(&self) -> Option<String> {
        let strips = Side::ALL.into_iter().zip(&self.access).filter(|entry| *entry.1 > Number::ZERO);
        let strips = Vec::from_iter(strips.map(|(side, depth)| format!("{}: {depth}", side.name())));
        (!strips.is_empty()).then(|| format!("{{ {} }}", strips.join(", ")))
    }

    pub fn sides(&self, orientation: Orientation) -> [&Number; 2] {
        orientation.sides(self.extent.each_ref())
    }
}

pub(crate) struct Clearance {
    /// `None` for every two footprints.
    pub between: Option<[usize; 2]>,
    pub length: Number,
    /// Whether it binds whatever the levels.
    pub in_plan: bool,
    pub span: Span,
}

/// The clearance of a unit from an obstacle or a zone.
pub(crate) struct Setback {
    pub unit: usize,
    pub area: usize,
    pub length: Number,
    pub in_plan: bool,
    pub span: Span,
}

/// An access strip as it lies.
pub(crate) struct Strip {
    pub side: Side,
    pub depth: Number,
    pub outline: Rect<Number>,
}

pub(crate) struct Boundary {
    pub outline: Rect<Number>,
    pub span: Span,
}

/// Makes every length of a plant, and half of each, a whole number.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scale {
    ticks_per_length: i128,
    /// How many parts half a tick has.
    parts: i128,
}

impl Scale {
    /// For coordinates with so many decimal places.
    pub fn new(places: u32) -> Self {
        Self { ticks_per_length: 10i128.pow(places), parts: 1 }
    }

    fn halved(self, length: &Number) -> Number {
        length.times(&Number::decimal(self.ticks_per_length, 0)).times(&Number::decimal(self.parts, 0))
    }

    /// The scale, made fine enough for one more length. `None` if no scale is.
    pub fn fitting(self, length: &Number) -> Option<Self> {
        let parts = self.parts.checked_mul(self.halved(length).denominator()?)?;
        (parts <= MAX_LENGTH).then_some(Self { parts, ..self })
    }

    pub fn holds(self, length: &Number) -> bool {
        self.halved(length)
            .scaled(0, Rounding::Down)
            .is_some_and(|(half, exact)| exact && half.unsigned_abs() <= MAX_LENGTH as u128 / 2)
    }

    /// Half of a length that the scale holds.
    fn half(self, length: &Number) -> Length {
        self.halved(length).scaled(0, Rounding::Down).expect("the scale holds every length of its plant").0
    }

    pub fn tick(self) -> Length {
        2 * self.parts
    }

    /// A length that the scale holds.
    pub fn length(self, length: &Number) -> Length {
        2 * self.half(length)
    }

    /// The other way.
    pub fn number(self, length: Length) -> Number {
        Number::decimal(length, 0).over(&self.halved(&Number::decimal(2, 0))).expect("a scale is not 0")
    }

    pub fn footprint(self, Footprint { extent, access, .. }: &Footprint) -> problem::Footprint {
        problem::Footprint {
            half: extent.each_ref().map(|length| self.half(length)),
            access: access.each_ref().map(|depth| self.length(depth)),
        }
    }

    pub fn boundary(self, boundary: &Boundary) -> Rule {
        Rule::Boundary(boundary.outline.map(|length| self.length(length)))
    }

    /// The rule that footprints do not overlap, and that these clearances are kept.
    pub fn clearances<'a>(self, clearances: impl IntoIterator<Item = &'a Clearance>) -> Rule {
        let mut rule = Clearances::default();
        for Clearance { between, length, in_plan, .. } in clearances {
            budget::look();
            let largest = match (*between, in_plan) {
                (None, false) => &mut rule.general,
                (None, true) => rule.general_in_plan.get_or_insert_default(),
                (Some([a, b]), false) => rule.pairs.entry([a.min(b), a.max(b)]).or_default(),
                (Some([a, b]), true) => rule.pairs_in_plan.entry([a.min(b), a.max(b)]).or_default(),
            };
            *largest = self.length(length).max(*largest);
        }
        Rule::Clearances(Arc::new(rule))
    }

    /// The rule that these setbacks are kept, and that units keep out of the areas that `block`.
    pub fn obstacles<'a>(
        self,
        areas: &[Area],
        blocks: impl Fn(usize) -> bool,
        setbacks: impl IntoIterator<Item = &'a Setback>,
    ) -> Rule {
        let obstacle = |(index, area): (usize, &Area)| Obstacle {
            region: area.region.map(|length| self.length(length)),
            elevation: area.elevation.clone(),
            blocks: blocks(index),
            is_path: area.path.is_some(),
        };
        let mut rule =
            Obstacles { all: areas.iter().enumerate().map(obstacle).collect(), ..Obstacles::default() };
        for Setback { unit, area, length, in_plan, .. } in setbacks {
            budget::look();
            let setbacks = if *in_plan { &mut rule.setbacks_in_plan } else { &mut rule.setbacks };
            let largest = setbacks.entry([*unit, *area]).or_default();
            *largest = self.length(length).max(*largest);
        }
        Rule::Obstacles(Arc::new(rule))
    }
}

impl Plant {
    /// It is a point if the unit has no footprint. `None` if its position has no coordinates.
    pub fn outline(&self, unit: usize, pose: Pose) -> Option<Rect<Number>> {
        let ([x, y, _], footprint) = (&self.point(pose)?, self.units[unit].footprint.as_ref());
        Some(Rect::centred(
            [x, y],
            footprint.map_or([&Number::ZERO; 2], |footprint| footprint.sides(pose.orientation)),
        ))
    }

    pub fn gap(&self, [a, b]: [(usize, Pose); 2]) -> Option<Gap> {
        Some(self.outline(a.0, a.1)?.gap(&self.outline(b.0, b.1)?))
    }

    pub fn strips(&self, unit: usize, pose: Pose) -> Vec<Strip> {
        let (Some(footprint), Some(own)) = (&self.units[unit].footprint, self.outline(unit, pose)) else {
            return Vec::new();
        };
        let [west, east, south, north] = footprint.access.clone();
        let reach = pose.orientation.turn_rect(Rect { low: [-west, -south], high: [east, north] });
        let strip = |side: Side| {
            let (edge, mut outline) = (own.side(side), own.clone());
            let mut ends = [edge.clone(), edge.plus(reach.side(side))];
            ends.sort();
            [outline.low[side.axis()], outline.high[side.axis()]] = ends;
            Strip { side, depth: reach.side(side).abs(), outline }
        };
        Side::ALL.into_iter().filter(|&side| *reach.side(side) != Number::ZERO).map(strip).collect()
    }

    /// `None` if its position has no coordinates.
    pub fn elevation(&self, unit: usize, pose: Pose) -> Option<Elevation> {
        let [.., level] = self.point(pose)?;
        Some(Elevation { level, height: self.units[unit].height.clone().unwrap_or_default() })
    }
}

/// The clearance that counts for each pair, filed once, since an `each` may give millions.
pub(crate) struct Strictest<'a> {
    plant: &'a Plant,
    /// By whom they are between, and whether they are in plan.
    clearances: FxHashMap<(Option<[usize; 2]>, bool), &'a Clearance>,
    setbacks: FxHashMap<([usize; 2], bool), &'a Setback>,
}

impl<'a> Strictest<'a> {
    pub fn of(plant: &'a Plant) -> Self {
        let (mut clearances, mut setbacks) = (FxHashMap::default(), FxHashMap::default());
        for rule in &plant.clearances {
            let pair = rule.between.map(|[a, b]| [a.min(b), a.max(b)]);
            let largest: &mut &Clearance = clearances.entry((pair, rule.in_plan)).or_insert(rule);
            *largest = std::cmp::max_by_key(*largest, rule, |rule| &rule.length);
        }
        for rule in &plant.setbacks {
            let largest: &mut &Setback =
                setbacks.entry(([rule.unit, rule.area], rule.in_plan)).or_insert(rule);
            *largest = std::cmp::max_by_key(*largest, rule, |rule| &rule.length);
        }
        Self { plant, clearances, setbacks }
    }

    /// The largest of those that apply to two units as they stand.
    pub fn clearance(&self, pair @ [(a, _), (b, _)]: [(usize, Pose); 2]) -> Option<&'a Clearance> {
        let [first, second] = pair.map(|(unit, pose)| self.plant.elevation(unit, pose));
        let meet = first?.meets(&second?);
        let have_footprints = [a, b].iter().all(|&unit| self.plant.units[unit].footprint.is_some());
        let whom = have_footprints.then_some(None).into_iter().chain([Some([a.min(b), a.max(b)])]);
        let rules = whom.flat_map(|whom| [false, true].map(|in_plan| self.clearances.get(&(whom, in_plan))));
        rules.flatten().copied().filter(|rule| meet || rule.in_plan).max_by_key(|rule| &rule.length)
    }

    pub fn setback(&self, unit: usize, pose: Pose, area: usize) -> Option<&'a Setback> {
        let own = self.plant.elevation(unit, pose)?;
        let meet = self.plant.areas[area].elevation.as_ref().is_none_or(|its| its.meets(&own));
        let rules =
            [false, true].into_iter().filter_map(|in_plan| self.setbacks.get(&([unit, area], in_plan)));
        rules.copied().filter(|rule| meet || rule.in_plan).max_by_key(|rule| &rule.length)
    }
}
