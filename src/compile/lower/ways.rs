//! The way by a path between every two of some places.
//!
//! Many places share their nearest point of the path, so the way along it is found once for each two such feet.

use indexmap::IndexMap;
use num_integer::Integer;

use super::field::{Field, Fields};
use super::measure::{Ruler, Shifts, shift};
use crate::base::budget::{self, Held};
use crate::base::diagnostic::Fallible;
use crate::base::number::{Number, Rounding};
use crate::base::source::Span;
use crate::compile::model::{Fault, Value};
use crate::geometry::distance::{COORDINATE_PLACES, unscaled};
use crate::geometry::{Approach, Path};

/// About how many plain operations it takes to measure from a point to a run, and between points of two runs.
pub(super) const RUN_STEPS: usize = 10;
const ALONG_STEPS: usize = 30;

/// The places of one operand.
struct Feet {
    /// For each of its values, how far it is from the path, and the number of its foot; or what it is instead of a place.
    places: Vec<Result<(i128, usize), Value>>,
    /// Each is at no distance from the path.
    feet: Vec<Approach>,
}

/// Small enough that three add up.
fn scaled(length: &Number) -> Option<i128> {
    Some(length.scaled(COORDINATE_PLACES, Rounding::Nearest)?.0).filter(|&digits| digits < i128::MAX / 3)
}

impl Feet {
    fn of(field: &Field, path: &Path, shifts: &Shifts, ruler: &Ruler, span: Span) -> Self {
        let mut feet = IndexMap::new();
        let place = |place: &Value| {
            let centre = ruler.point(place).map_err(|fault| fault.at(span))?.ok_or_else(|| place.clone())?;
            let by = shift(place, shifts);
            let Approach { distance, nearest } =
                path.approach(&[0, 1, 2].map(|axis| centre[axis].plus(&unscaled(by[axis]))));
            let distance = scaled(&distance).ok_or_else(|| Fault::TooManyDigits.at(span))?;
            Ok((distance, feet.insert_full(nearest, ()).0))
        };
        let places = field.values.iter().map(place).collect();
        Self {
            places,
            feet: feet.into_keys().map(|nearest| Approach { distance: Number::ZERO, nearest }).collect(),
        }
    }

    /// A foot counts once for each run that is nearest to it.
    fn count(&self) -> usize {
        self.feet.iter().map(|foot| foot.nearest.len()).sum()
    }
}

/// The three parts of every way, as whole numbers of one length. On a grid those are small.
struct Steps {
    length: i128,
    /// For each place of either operand, how far it is from the path, and the number of its foot.
    ends: [Vec<(usize, usize)>; 2],
    along: Vec<usize>,
    /// No way has more.
    most: usize,
}

impl Steps {
    /// `None` if there is a fault, or a part has too many.
    fn of(ends: [&Feet; 2], along: &[Option<i128>]) -> Option<Self> {
        let distances = ends.iter().flat_map(|end| end.places.iter().flatten()).map(|place| &place.0);
        let divisor = |divisor: i128, part: &i128| {
            if divisor > 0 && part % divisor == 0 { divisor } else { divisor.gcd(part) }
        };
        let length = distances.chain(along.iter().flatten()).fold(0, divisor).max(1);
        let steps = |part: i128| u16::try_from(part / length).ok().map(usize::from);
        let [outs, backs] = ends.map(|end| {
            let places = end.places.iter().map(|place| place.as_ref().ok());
            places.map(|place| Some((steps(place?.0)?, place?.1))).collect::<Option<Vec<_>>>()
        });
        let (ends, along) =
            ([outs?, backs?], along.iter().map(|&part| steps(part?)).collect::<Option<Vec<_>>>()?);
        let farthest = ends.iter().filter_map(|end| end.iter().map(|place| place.0).max());
        Some(Self { length, most: farthest.sum::<usize>() + along.iter().max()?, ends, along })
    }
}

pub(super) fn tabulate(
    path: &Path,
    shifts: &Shifts,
    [a, b]: [&Field; 2],
    ruler: &Ruler,
    fields: &mut Fields,
    span: Span,
) -> Fallible<Field> {
    fields.meter.work((a.values.len() + b.values.len()) * path.runs().len() * RUN_STEPS)?;
    let [from, to] = [a, b].map(|field| Feet::of(field, path, shifts, ruler, span));
    fields.meter.work(from.count() * to.count() * ALONG_STEPS)?;
    let _parts = Held::of(from.feet.len() * to.feet.len() * size_of::<(Option<i128>, usize)>());
    let pairs = from
        .feet
        .iter()
        .inspect(|_| budget::look())
        .flat_map(|first| to.feet.iter().map(move |second| [first, second]));
    let along = Vec::from_iter(pairs.map(|feet| scaled(&path.way(feet))));
    let over = a.classes.over.with(b.classes.over);
    if let Some(steps) = Steps::of([&from, &to], &along)
        && let Some(direct) = fields.direct(over, steps.most + 1)
    {
        let Steps { length, ends: [outs, backs], along, .. } = steps;
        let key = |first, second| {
            let ((out, start), (back, end)) =
                (outs[a.classes.code(first, second)], backs[b.classes.code(first, second)]);
            out + along[start * to.feet.len() + end] + back
        };
        return fields
            .tabulate_by(direct, over, key, |steps| Value::Number(unscaled(steps as i128 * length)));
    }
    let too_long = Fault::TooManyDigits.at(span);
    let key = |first, second| match (
        &from.places[a.classes.code(first, second)],
        &to.places[b.classes.code(first, second)],
    ) {
        (Ok((out, start)), Ok((back, end))) => {
            along[start * to.feet.len() + end].map(|along| out + along + back).ok_or(&too_long)
        }
        (Err(other), _) | (_, Err(other)) => Err(other),
    };
    let value =
        |key: Result<i128, &Value>| key.map_or_else(Value::clone, |length| Value::Number(unscaled(length)));
    fields.tabulate(over, key, value)
}
