//! That a rectangle keeps out of a region. Two convex shapes are apart if some side of one parts them, and a polygon is
//! cut into trapezoids by upright lines.

use std::collections::BTreeMap;

use super::linear::{Claim, Linear, ONE};
use super::programme::Programme;
use crate::base::number::Number;
use crate::geometry::{Length, Part, Polygon, Rect, Region};
use crate::plant::Scale;

/// From west to east.
type Edge = [[Number; 2]; 2];

struct Trapezoid {
    across: [Number; 2],
    /// Its south side lies on the first, and its north side on the second.
    edges: [Edge; 2],
    /// For a piece of the outside: which of the two has all of the polygon beyond it, if either has. The body must then
    /// lie beyond that too, which needs no choice.
    hull: Option<usize>,
}

/// A part of a polygon, as far as it is near the polygon's bounds.
struct Pieces {
    trapezoids: Vec<Trapezoid>,
    /// Where two trapezoids join. Only what has no width can lie on one without entering either.
    seams: Vec<Rect<Number>>,
}

pub(super) struct Regions {
    scale: Scale,
    /// By the polygon's address, and whether they are its inside.
    pieces: BTreeMap<(*const [Length; 2], bool), Pieces>,
}

pub(super) fn apart(a: &Rect<Linear>, b: &Rect<Linear>) -> Claim {
    Claim::any((0..2).flat_map(|axis| {
        [Claim::at_most(&a.high[axis], &b.low[axis]), Claim::at_most(&b.high[axis], &a.low[axis])]
    }))
}

fn constant(Rect { low, high }: Rect<Number>) -> Rect<Linear> {
    Rect { low: low.map(Linear::from), high: high.map(Linear::from) }
}

impl Regions {
    pub fn new(scale: Scale) -> Self {
        Self { scale, pieces: BTreeMap::new() }
    }

    /// That a body has no point in that part. `None` for a circle that it can reach.
    pub fn clear_of(
        &mut self,
        programme: &Programme,
        body: &Rect<Linear>,
        region: &Region,
        part: Part,
    ) -> Option<Claim> {
        let scale = self.scale;
        let bounds = constant(region.bounds().map(|&length| scale.number(length)));
        let sides = |axis: usize| {
            [
                Claim::at_most(&bounds.low[axis], &body.low[axis]),
                Claim::at_most(&body.high[axis], &bounds.high[axis]),
            ]
        };
        let plain =
            if part == Part::Inside { apart(body, &bounds) } else { Claim::all((0..2).flat_map(sides)) };
        let polygon = match region {
            Region::Rectangle(_) => return Some(plain),
            _ if part == Part::Inside && plain.is_true() => return Some(plain),
            Region::Disc(_) => return None,
            Region::Polygon(polygon) => polygon,
        };
        let key = (polygon.corners().as_ptr(), part == Part::Inside);
        let Pieces { trapezoids, seams } =
            self.pieces.entry(key).or_insert_with(|| Pieces::of(polygon, part, scale));
        let may_be_flat = (&body.high[0] - &body.low[0]).range[0] <= Number::ZERO;
        let misses = |seam: &Rect<Number>| {
            let seam = constant(seam.clone());
            let beside = [&body.high[0] - &seam.low[0], &seam.high[0] - &body.low[0]]
                .map(|gap| programme.negative(&gap));
            let has_width = programme.negative(&(&body.low[0] - &body.high[0]));
            let past =
                [Claim::at_most(&body.high[1], &seam.low[1]), Claim::at_most(&seam.high[1], &body.low[1])];
            Claim::any(beside.into_iter().chain(past).chain([has_width]))
        };
        let pieces = trapezoids
            .iter()
            .map(|piece| piece.is_clear_of(body))
            .chain(seams.iter().filter(|_| may_be_flat).map(misses));
        Some(Claim::all(pieces.chain((part == Part::Outside).then_some(plain))))
    }
}

fn height([from, to]: &Edge, x: &Number) -> Number {
    let rise = to[1].minus(&from[1]).times(&x.minus(&from[0]));
    from[1].plus(&rise.over(&to[0].minus(&from[0])).expect("no edge of a trapezoid is upright"))
}

impl Trapezoid {
    /// Its ends along y, at one of its ends along x.
    fn side(&self, end: usize) -> [Number; 2] {
        self.edges.each_ref().map(|edge| height(edge, &self.across[end]))
    }

    fn is_clear_of(&self, body: &Rect<Linear>) -> Claim {
        let ([west, east], [[a, b], [c, d]]) = (self.across.clone(), [self.side(0), self.side(1)]);
        let bounds = constant(Rect { low: [west, a.min(c)], high: [east, b.max(d)] });
        let beyond = |is_north: bool| {
            let [from, to] = &self.edges[usize::from(is_north)];
            let (run, rise) = (to[0].minus(&from[0]), to[1].minus(&from[1]));
            // Of the corner that is nearest to the edge.
            let x = if (rise > Number::ZERO) == is_north { &body.high[0] } else { &body.low[0] };
            let y = if is_north { &body.low[1] } else { &body.high[1] };
            let above =
                &(y - &from[1].clone().into()).times(&run) - &(x - &from[0].clone().into()).times(&rise);
            (rise != Number::ZERO).then(|| Claim::not_positive(if is_north { -&above } else { above }))
        };
        if let Some(edge) = self.hull {
            // The polygon's bounds say as much as a level edge does.
            return beyond(edge == 1).unwrap_or(true.into());
        }
        Claim::any([apart(body, &bounds)].into_iter().chain([false, true].into_iter().filter_map(beyond)))
    }
}

impl Pieces {
    fn of(polygon: &Polygon, part: Part, scale: Scale) -> Self {
        let number = |&length: &Length| scale.number(length);
        let mut rings =
            vec![Vec::from_iter(polygon.corners().iter().map(|corner| corner.each_ref().map(number)))];
        if part == Part::Outside {
            // With a frame round it, the outside is the inside of the two together.
            let Rect { low, high } = polygon.bounds().map(number);
            rings.push(
                Rect { low: low.map(|it| it.minus(&ONE)), high: high.map(|it| it.plus(&ONE)) }
                    .corners()
                    .into(),
            );
        }
        let edges = rings.iter().flat_map(|ring| ring.iter().zip(ring.iter().cycle().skip(1)));
        let edges: Vec<Edge> = edges.map(|(a, b)| [a.min(b).clone(), a.max(b).clone()]).collect();
        let mut lines = Vec::from_iter(rings.iter().flatten().map(|corner| &corner[0]));
        lines.sort();
        lines.dedup();
        let (mut trapezoids, mut seams, mut last) =
            (Vec::<Trapezoid>::new(), Vec::new(), Vec::<usize>::new());
        for slab in lines.windows(2) {
            let mut crossing =
                Vec::from_iter(edges.iter().filter(|[from, to]| from[0] <= *slab[0] && *slab[1] <= to[0]));
            crossing.sort_by_cached_key(|edge| [slab[0], slab[1]].map(|x| height(edge, x)));
            let mut own = Vec::new();
            for pair in crossing.chunks_exact(2) {
                let is_on_hull = |&edge: &usize| {
                    let mut sides = rings[0].iter().map(|[x, y]| y.cmp(&height(pair[edge], x)));
                    part == Part::Outside
                        && sides.all(|side| if edge == 0 { side.is_le() } else { side.is_ge() })
                };
                let (across, edges) =
                    ([slab[0].clone(), slab[1].clone()], [pair[0].clone(), pair[1].clone()]);
                let mut piece = Trapezoid { across, edges, hull: None };
                if let Some(same) = last.iter().position(|&before| trapezoids[before].edges == piece.edges) {
                    let same = last.swap_remove(same);
                    trapezoids[same].across[1] = slab[1].clone();
                    own.push(same);
                    continue;
                }
                piece.hull = (0..2).find(is_on_hull);
                let upright = |[low, high]: [Number; 2]| Rect {
                    low: [slab[0].clone(), low],
                    high: [slab[0].clone(), high],
                };
                let joints = last
                    .iter()
                    .filter(|&&before| piece.hull.or(trapezoids[before].hull).is_none())
                    .filter_map(|&before| {
                        upright(trapezoids[before].side(1)).intersection(upright(piece.side(0)))
                    });
                seams.extend(joints.filter(|seam| seam.low[1] < seam.high[1]));
                own.push(trapezoids.len());
                trapezoids.push(piece);
            }
            last = own;
        }
        Self { trapezoids, seams }
    }
}
