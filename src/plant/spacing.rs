//! Footprints, clearances and the boundary as the model gives them, and their scale in the problem's `Site`.

use std::sync::Arc;

use super::{Plant, Stance};
use crate::base::number::{Number, Rounding};
use crate::base::source::Span;
use crate::problem::site::{self, Length, MAX_LENGTH, Point, Site};

pub(crate) struct Footprint {
    /// Along x and y, unturned.
    pub extent: [Number; 2],
    pub turns: bool,
    pub span: Span,
}

impl Footprint {
    pub fn standing(&self, turned: bool) -> [&Number; 2] {
        let [x, y] = &self.extent;
        if turned { [y, x] } else { [x, y] }
    }
}

pub(crate) struct Clearance {
    /// `None` for every two footprints.
    pub between: Option<[usize; 2]>,
    pub length: Number,
    pub span: Span,
}

pub(crate) struct Boundary {
    /// The least corner, then the greatest.
    pub corners: [[Number; 2]; 2],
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
}

/// From the edge of one unit to the edge of another, along the axis on which they are farther apart.
pub(crate) struct Gap {
    pub axis: usize,
    /// Negative if they overlap.
    pub length: Number,
}

impl Plant {
    /// The least and the greatest corner of a unit, which is a point if it has no footprint.
    pub fn outline(&self, unit: usize, stance: Stance) -> Option<[[Number; 2]; 2]> {
        let (centre, footprint) =
            (self.positions[stance.position].at.as_ref()?, self.units[unit].footprint.as_ref());
        let extent = footprint.map_or([&Number::ZERO; 2], |footprint| footprint.standing(stance.turned));
        let corner = |share: Number| [0, 1].map(|axis| centre[axis].plus(&extent[axis].times(&share)));
        Some([corner(Number::decimal(-5, 1)), corner(Number::decimal(5, 1))])
    }

    pub fn gap(&self, [a, b]: [(usize, Stance); 2]) -> Option<Gap> {
        let ([a_low, a_high], [b_low, b_high]) = (self.outline(a.0, a.1)?, self.outline(b.0, b.1)?);
        let [x, y] =
            [0, 1].map(|axis| a_low[axis].minus(&b_high[axis]).max(b_low[axis].minus(&a_high[axis])));
        Some(if x >= y { Gap { axis: 0, length: x } } else { Gap { axis: 1, length: y } })
    }

    /// The largest of the clearances that apply to a pair.
    pub fn clearance_between(&self, a: usize, b: usize) -> Option<&Clearance> {
        let have_footprints = self.units[a].footprint.is_some() && self.units[b].footprint.is_some();
        let applies =
            |rule: &&Clearance| rule.between.map_or(have_footprints, |pair| pair == [a, b] || pair == [b, a]);
        self.clearances.iter().filter(applies).max_by_key(|rule| &rule.length)
    }

    /// The site with only some of the plant's footprints and clearances, and with or without its boundary.
    pub fn site_with<'a>(
        &self,
        points: Arc<[Option<Point>]>,
        scale: Scale,
        has_footprint: impl Fn(usize) -> bool,
        clearances: impl Iterator<Item = &'a Clearance>,
        is_bounded: bool,
    ) -> Site {
        let whole = |length: &Number| 2 * scale.half(length);
        let footprint = |(index, unit): (usize, &super::Unit)| {
            let Footprint { extent, turns, .. } =
                unit.footprint.as_deref().filter(|_| has_footprint(index))?;
            Some(site::Footprint { half: extent.each_ref().map(|length| scale.half(length)), turns: *turns })
        };
        let boundary = self.boundary.as_ref().filter(|_| is_bounded);
        let mut site = Site {
            points,
            tick: 2 * scale.parts,
            footprints: self.units.iter().enumerate().map(footprint).collect(),
            boundary: boundary
                .map(|boundary| boundary.corners.each_ref().map(|corner| corner.each_ref().map(whole))),
            ..Site::default()
        };
        for Clearance { between, length, .. } in clearances {
            let largest = match *between {
                None => &mut site.clearance,
                Some([a, b]) => site.clearances.entry([a.min(b), a.max(b)]).or_default(),
            };
            *largest = whole(length).max(*largest);
        }
        site
    }
}
