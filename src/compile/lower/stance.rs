//! What formulas read of a unit as it stands: its sides, its rotation, its nozzle, whether it has moved, and the zones that
//! it is in.

use std::sync::Arc;

use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::{Fault, Site, Value};
use crate::geometry::{Denominator, Orientation, Part, Rect, Region, Side, Spot};
use crate::plant::{Nozzle, turned_nozzle};
use crate::problem::Existing;

/// The default is a point, which cannot turn.
#[derive(Clone, Copy, Default)]
pub(super) struct Stance<'a> {
    /// Unturned.
    pub extent: Option<&'a [Number; 2]>,
    pub turns: bool,
    pub orientation: Orientation,
    /// In a link's cost, its end on this unit.
    pub nozzle: Option<&'a Nozzle>,
    pub existing: Option<&'a Arc<Existing>>,
}

impl<'a> Stance<'a> {
    pub fn facing(self, orientation: Orientation) -> Self {
        Self { orientation, ..self }
    }

    /// Where its nozzle lies from the centre of its base.
    pub fn shift(self) -> Spot {
        self.nozzle.map_or([Number::ZERO; 3], |nozzle| turned_nozzle(nozzle, self.orientation))
    }

    /// The ways that it may face.
    pub fn ways(self) -> &'static [Orientation] {
        if self.turns { &Orientation::ALL } else { &[Orientation::Unturned] }
    }

    pub fn sides(self) -> [&'a Number; 2] {
        static NONE: [Number; 2] = [Number::ZERO; 2];
        self.orientation.sides(self.extent.unwrap_or(&NONE).each_ref())
    }

    /// From its centre to a side.
    pub fn offset(self, side: Side) -> Number {
        self.sides()[side.axis()].times(&Number::decimal(if side.is_high() { 5 } else { -5 }, 1))
    }

    pub fn rotation(self) -> Number {
        Number::decimal(self.orientation.degrees(), 0)
    }
}

/// Tests footprints at known points against the zones.
pub(super) struct Zones<'a> {
    site: &'a Site,
    /// Each as it was last tested, since most points have the same decimal places.
    whole: Vec<Option<(Denominator, Region)>>,
}

impl<'a> Zones<'a> {
    pub fn new(site: &'a Site) -> Self {
        Self { site, whole: vec![None; site.zones.len()] }
    }

    /// About how many plain operations a test takes.
    pub fn effort(&self, zone: usize) -> usize {
        10 + self.site.zones[zone].as_ref().map_or(0, |zone| zone.region.numbers().len() / 4)
    }

    /// Whether it lies wholly in that part of a zone.
    pub fn within(
        &mut self,
        part: Part,
        zone: usize,
        [x, y, z]: &[Number; 3],
        stance: Stance,
        span: Span,
    ) -> Value {
        let Some(written) = &self.site.zones[zone] else { return Fault::InDoubt.at(span) };
        if written.floor.is_some_and(|floor| self.site.floors[floor].level != *z) {
            return Value::Truth(part == Part::Outside);
        }
        let outline = Rect::centred([x, y], stance.sides());
        let test = |(denominator, region): &(Denominator, Region)| {
            let [low, high] = [&outline.low, &outline.high]
                .map(|at| Some([denominator.whole(&at[0])?, denominator.whole(&at[1])?]));
            let outline = Rect { low: low?, high: high? };
            Some(if part == Part::Inside { region.contains(outline) } else { !region.overlaps(outline) })
        };
        let last = &mut self.whole[zone];
        let holds = last.as_ref().and_then(test).or_else(|| {
            let fitted = |start: Denominator| {
                let denominator = start
                    .serving(written.region.numbers())?
                    .serving(outline.low.iter().chain(&outline.high))?;
                let whole = (denominator, denominator.region(&written.region)?);
                Some((test(&whole)?, whole))
            };
            let (holds, whole) =
                last.as_ref().and_then(|last| fitted(last.0)).or_else(|| fitted(Denominator::ONE))?;
            *last = Some(whole);
            Some(holds)
        });
        holds.map_or_else(|| Fault::TooManyDigits.at(span), Value::Truth)
    }
}
