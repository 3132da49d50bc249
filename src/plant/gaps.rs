//! How far a rectangle is from a region, or in it. These measures are for a reader, and decide nothing. They come
//! from bisecting on the exact tests, so they serve every kind of region alike.

use crate::base::number::{Number, Rounding};
use crate::geometry::{Length, Part, Rect, Region, Side};

/// Measures are good to so many decimal places.
const PLACES: u32 = 9;

/// Sums of a few lengths up to this are in range.
const LONGEST: Length = 1 << 120;

fn length(number: &Number) -> Length {
    let scaled = number.scaled(PLACES, Rounding::Nearest);
    scaled.map_or(LONGEST * number.approximate().signum() as Length, |it| it.0.clamp(-LONGEST, LONGEST))
}

/// The greatest length up to `most` of which `holds` is true. It must be true of 0.
fn greatest(most: Length, holds: impl Fn(Length) -> bool) -> Length {
    let (mut low, mut high) = (0, most);
    while low < high {
        let middle = high - (high - low) / 2;
        if holds(middle) { low = middle } else { high = middle - 1 }
    }
    low
}

fn trimmed(mut rect: Rect<Length>, side: Side, by: Length) -> Rect<Length> {
    *rect.side_mut(side) += if side.is_high() { -by } else { by };
    rect
}

fn breadth(rect: Rect<Length>, side: Side) -> Length {
    rect.high[side.axis()] - rect.low[side.axis()]
}

/// The least that must be cut off one side of a rectangle for the rest to keep out of a part of a region. `None` if
/// nothing would be left.
pub(crate) fn intrusion(rect: &Rect<Number>, region: &Region<Number>, part: Part) -> Option<Number> {
    let (rect, region) = (rect.map(length), region.map(length));
    let cut = |side: Side| {
        let enters = |by| region.is_entered(part, trimmed(rect, side, by));
        (!enters(breadth(rect, side))).then(|| greatest(breadth(rect, side), enters) + 1)
    };
    Some(Number::decimal(Side::ALL.into_iter().filter_map(cut).min()?, PLACES))
}

/// What a rectangle would touch first of a region, if it grew on all sides. `None` if they overlap.
pub(crate) fn nearest_part(rect: &Rect<Number>, region: &Region<Number>) -> Option<Rect<Number>> {
    if let Region::Rectangle(other) = region {
        return (!other.clone().meets(rect.clone())).then(|| other.clone());
    }
    let (rect, region) = (rect.map(length), region.map(length));
    if region.overlaps(rect) {
        return None;
    }
    let clear = rect.grown(greatest(4 * LONGEST, |by| !region.overlaps(rect.grown(by))));
    let exact = |point| Some(Rect::at(clear.nearest(point)).map(|&length| Number::decimal(length, PLACES)));
    if let Region::Disc(disc) = &region {
        return exact(disc.centre);
    }
    let mut touching = clear.grown(1);
    for side in Side::ALL {
        let by = greatest(breadth(touching, side), |by| region.overlaps(trimmed(touching, side, by)));
        touching = trimmed(touching, side, by);
    }
    exact(touching.low)
}

#[test]
fn measures_are_exact_where_they_are_short_decimals() {
    use crate::geometry::{Disc, Polygon};

    let whole = |number: &i32| Number::decimal(*number, 0);
    let rect = |low, high| Rect { low, high }.map(whole);
    let gap = |rect: Rect<Number>, region| Some(rect.gap(&nearest_part(&rect, region)?).length.to_string());
    let disc = Region::Disc(Disc { centre: [0, 0], radius: 5 }).map(whole);
    let wedge = Region::Polygon(Polygon::new([[0, 0], [10, 0], [0, 10]].into())).map(whole);
    assert_eq!(gap(rect([7, -1], [9, 1]), &disc).unwrap(), "2");
    assert_eq!(gap(rect([5, 6], [9, 9]), &disc).unwrap(), "2");
    assert_eq!(gap(rect([6, 7], [9, 9]), &wedge).unwrap(), "1.5");
    assert_eq!(gap(rect([4, 5], [9, 9]), &wedge), None);
    assert_eq!(intrusion(&rect([2, -1], [10, 1]), &disc, Part::Inside), Some(whole(&3)));
    assert_eq!(intrusion(&rect([0, 0], [8, 4]), &wedge, Part::Outside), Some(whole(&2)));
    assert_eq!(intrusion(&rect([1, 1], [2, 2]), &wedge, Part::Inside), None);
}
