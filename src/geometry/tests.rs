//! The exact tests, against looking at every point of a fine raster.

use rand::rngs::Xoshiro256PlusPlus as Random;
use rand::{RngExt, SeedableRng};

use super::*;

/// Shapes have whole corners from 0 to this, and the raster has so many points for each whole length.
const SIDE: i128 = 4;
const FINE: i128 = 24;

fn any_region(random: &mut Random) -> Region {
    loop {
        let (kind, count) = (random.random_range(0..6), random.random_range(3..7));
        let mut corner = || [0; 2].map(|_| random.random_range(0..=SIDE));
        let region = match kind {
            0 => Region::Rectangle(Rect::at(corner()).union(Rect::at(corner()))),
            1 => Region::Disc(Disc { centre: corner(), radius: corner()[0] }),
            _ => Region::Polygon(Polygon::new((0..count).map(|_| corner()).collect())),
        };
        if region.bounds().has_area()
            && !matches!(&region, Region::Polygon(polygon) if polygon.fault().is_some())
        {
            return region;
        }
    }
}

fn any_rect(random: &mut Random, from: i128) -> Rect<Length> {
    let low = [0; 2].map(|_| random.random_range(from..=SIDE));
    Rect { low, high: low.map(|low| low + random.random_range(0..3)) }
}

/// By the winding of the edges round the point, which counts in `FINE` parts.
fn part_at(region: &Region, [x, y]: [i128; 2]) -> Option<Part> {
    let corners = match region.map(|length| length * FINE) {
        Region::Disc(Disc { centre, radius }) => {
            let beyond = (x - centre[0]).pow(2) + (y - centre[1]).pow(2) - radius * radius;
            return (beyond != 0).then_some(if beyond < 0 { Part::Inside } else { Part::Outside });
        }
        Region::Rectangle(Rect { low, high }) => vec![low, [high[0], low[1]], high, [low[0], high[1]]],
        Region::Polygon(polygon) => polygon.corners().to_vec(),
    };
    let mut winding = 0.0;
    for (index, from) in corners.iter().enumerate() {
        let [a, b] = [*from, corners[(index + 1) % corners.len()]].map(|at| [at[0] - x, at[1] - y]);
        let (across, along) = (a[0] * b[1] - a[1] * b[0], a[0] * b[0] + a[1] * b[1]);
        if across == 0 && along <= 0 {
            return None;
        }
        winding += (across as f64).atan2(along as f64);
    }
    Some(if winding.abs() > 3.0 { Part::Inside } else { Part::Outside })
}

fn points(rect: Rect<Length>) -> impl Iterator<Item = [i128; 2]> {
    let rect = rect.map(|length| length * FINE);
    rect.range(0).flat_map(move |x| rect.range(1).map(move |y| [x, y]))
}

#[test]
fn a_rectangle_enters_a_part_if_one_of_its_points_does_at_any_scale() {
    let random = &mut Random::seed_from_u64(1);
    for _ in 0..1500 {
        let (region, rect) = (any_region(random), any_rect(random, -1));
        for part in [Part::Inside, Part::Outside] {
            let expected = points(rect).any(|point| part_at(&region, point) == Some(part));
            for scale in [1, 1 << 120] {
                let scaled = |length: &Length| length * scale;
                assert_eq!(
                    region.map(scaled).is_entered(part, rect.map(scaled)),
                    expected,
                    "{region:?} {rect:?}"
                );
            }
            let [blocks, edges] = region.cover(part);
            if rect.has_area() && region.bounds().contains(rect) {
                let is_met = |rects: &[Rect<Length>]| rects.iter().any(|own| own.meets(rect));
                assert!(
                    if is_met(&blocks) { expected } else { !expected || is_met(&edges) },
                    "{region:?} {rect:?}"
                );
            }
        }
    }
}

#[test]
fn a_body_that_always_enters_a_part_does_so_at_every_centre() {
    let (random, mut claims) = (&mut Random::seed_from_u64(2), 0);
    for _ in 0..6000 {
        let region = any_region(random).map(|length| 3 * length);
        let (body, centres) = (any_rect(random, -4), any_rect(random, 0).map(|length| 2 * length));
        for part in [Part::Inside, Part::Outside]
            .into_iter()
            .filter(|&part| region.is_always_entered(part, body, centres))
        {
            let mut all = centres.range(0).flat_map(|x| centres.range(1).map(move |y| Rect::at([x, y])));
            assert!(
                all.all(|centre| region.is_entered(part, centre.swept_by(body))),
                "{region:?} {body:?} {centres:?}"
            );
            claims += usize::from(centres.has_area());
        }
    }
    assert!(claims > 1000, "{claims}");
}

#[test]
fn regions_overlap_if_a_point_is_inside_both() {
    let (random, mut apart) = (&mut Random::seed_from_u64(3), 0);
    for _ in 0..300 {
        let (a, b) = (any_region(random), any_region(random));
        let is_in_both = |point| [&a, &b].iter().all(|region| part_at(region, point) == Some(Part::Inside));
        let expected =
            a.bounds().intersection(b.bounds()).is_some_and(|common| points(common).any(is_in_both));
        assert_eq!(a.overlaps_region(&b), expected, "{a:?} {b:?}");
        assert!(a.overlaps_region(&a));
        apart += usize::from(!expected);
    }
    assert!(apart > 30, "{apart}");
}

#[test]
fn a_long_outline_is_the_same_region_as_its_corners() {
    let random = &mut Random::seed_from_u64(4);
    for _ in 0..300 {
        let (Region::Polygon(short), rect) =
            (any_region(random).map(|length| 40 * length), any_rect(random, -1).map(|length| 40 * length))
        else {
            continue;
        };
        let along = |[a, b]: [[Length; 2]; 2]| {
            (0..40).map(move |part| [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * part / 40))
        };
        let long = Region::Polygon(Polygon::new(short.edges().flat_map(along).collect()));
        for part in [Part::Inside, Part::Outside] {
            assert_eq!(
                long.is_entered(part, rect),
                Region::Polygon(short.clone()).is_entered(part, rect),
                "{short:?} {rect:?}"
            );
        }
    }
}

#[test]
fn a_polygon_whose_edges_cross_touch_or_fold_has_a_fault() {
    let fault = |corners: &[[Length; 2]]| Polygon::new(corners.into()).fault();
    assert_eq!(fault(&[[0, 0], [4, 4], [4, 0], [0, 4]]), Some([0, 2]));
    assert_eq!(fault(&[[0, 0], [4, 0], [4, 4], [2, 0], [0, 4]]), Some([0, 2]));
    assert_eq!(fault(&[[0, 0], [4, 0], [2, 0]]), Some([0, 1]));
    assert_eq!(fault(&[[0, 0], [2, 0], [4, 0], [4, 4]]), None);
}
