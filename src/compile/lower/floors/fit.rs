//! That each footprint fits on some floor.

use rustc_hash::FxHashMap;

use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::ticked;
use crate::compile::lower::units::Described;
use crate::compile::model::{Model, Unit};
use crate::geometry::{Length, Part, Rect, Region};
use crate::plant::Scale;
use crate::problem::Floors;

/// So many corners are looked at for one footprint on one floor. What is still open then is left to the solver.
const EFFORT: usize = 20_000;

/// An error for each unit that is too large for every floor, whatever the step and whatever else stands there.
pub(super) fn misfits(model: &Model, units: &[Described], floors: &Floors, scale: Scale) -> Vec<Diagnostic> {
    let mut tried: FxHashMap<[Length; 2], bool> = FxHashMap::default();
    let mut fits = |half| {
        *tried.entry(half).or_insert_with(|| floors.all.iter().any(|floor| may_hold(&floor.region, half)))
    };
    let misfit = |(unit, described): (&Unit, &Described)| {
        let footprint = described.footprint.as_deref()?;
        let ([x, y], [width, depth]) =
            (scale.footprint(footprint).half, footprint.extent.each_ref().map(|length| length.brief()));
        if fits([x, y]) || footprint.turns && fits([y, x]) {
            return None;
        }
        let help = match fits([y, x]) {
            true => "it may fit the other way round; add `turns`",
            false => {
                "check that the footprint and the floor are in the same unit of length, or enlarge the floor"
            }
        };
        let error =
            Diagnostic::new(Code::OffTheFloor, format!("{} fits on no floor", ticked(&unit.name.text)));
        let floors = model.site.floors.iter().map(|floor| (floor.span, "too small for it"));
        Some(error.label(footprint.span, format!("it takes {width} by {depth}")).labels(floors).help(help))
    };
    model.units.iter().zip(units).filter_map(misfit).collect()
}

/// By bisecting the centres. False only if there is none at which a rectangle with these half sides lies within it.
fn may_hold(region: &Region, half: [Length; 2]) -> bool {
    let (body, bounds) = (Rect::about_origin(half), region.bounds());
    let mut open = vec![Rect {
        low: [0, 1].map(|axis| bounds.low[axis] + half[axis]),
        high: [0, 1].map(|axis| bounds.high[axis] - half[axis]),
    }];
    for _ in 0..EFFORT / region.numbers().len() + 1 {
        budget::look();
        let Some(centres) = open.pop() else { return false };
        if centres.is_empty() || region.is_always_entered(Part::Outside, body, centres) {
            continue;
        }
        let middle = [0, 1].map(|axis| (centres.low[axis] + centres.high[axis]).div_euclid(2));
        // A disc has most room at its centre.
        if region.contains(Rect::at(middle).swept_by(body)) || matches!(region, Region::Disc(_)) {
            return region.contains(Rect::at(middle).swept_by(body));
        }
        let axis = usize::from(centres.high[1] - centres.low[1] > centres.high[0] - centres.low[0]);
        let (mut lower, mut upper) = (centres, centres);
        (lower.high[axis], upper.low[axis]) = (middle[axis], middle[axis] + 1);
        open.extend([lower, upper]);
    }
    !open.is_empty()
}
