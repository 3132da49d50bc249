//! The centres that obstacles and the edge of a floor rule out for one unit, as it stands on one level.

use rustc_hash::FxHashMap;

use crate::geometry::{Length, Part, Rect, RectIndex, Region, Side};
use crate::problem::Hazard;

/// The sloping edges of a polygon are taken together in at most this many runs.
const MOST_RUNS: usize = 16;
/// A unit that has no place after this many rectangles may still have one.
const MOST_LOOKS: usize = 200_000;

/// Each region's `cover`, worked out once for all units.
#[derive(Default)]
pub(super) struct Covers(FxHashMap<(*const Region, bool), [Vec<Rect<Length>>; 2]>);

/// In ticks.
pub(super) struct Keepouts<'a> {
    /// No-fit rectangles.
    blocks: RectIndex<()>,
    /// Where a sloping or a curved edge decides, each with how deep in it a unit must be for that to matter much.
    edges: RectIndex<(Hazard<'a>, i64)>,
    tick: Length,
    bytes: usize,
}

impl<'a> Keepouts<'a> {
    /// They are right for centres within `area`, which must keep the unit within the bounds of its floor.
    pub fn new(
        hazards: impl Iterator<Item = Hazard<'a>>,
        area: Rect<i64>,
        tick: Length,
        covers: &mut Covers,
    ) -> Self {
        let (mut blocks, mut edges) = (Vec::new(), Vec::new());
        for hazard @ Hazard { region, part, body, .. } in hazards {
            let no_fit = |rect: &Rect<Length>| {
                Some(rect.centres_meeting(body, tick)).filter(|own| own.intersection(area).is_some())
            };
            if let (Region::Rectangle(rect), Part::Inside) = (region, part) {
                blocks.extend(no_fit(rect).map(|rect| (rect, ())));
                continue;
            }
            let [sure, doubtful] =
                &*covers.0.entry((region, part == Part::Inside)).or_insert_with(|| region.cover(part));
            blocks.extend(sure.iter().filter_map(no_fit).map(|rect| (rect, ())));
            // A point or a line could slip between two blocks.
            let whole = (!body.has_area() && matches!(region, Region::Polygon(_))).then(|| region.bounds());
            let runs = doubtful
                .chunks(doubtful.len() / MOST_RUNS + 1)
                .filter_map(|run| run.iter().copied().reduce(Rect::union));
            for rect in runs.chain(whole).filter_map(|rect| no_fit(&rect.grown(1))) {
                let side = |axis: usize| {
                    rect.intersection(area).map_or(0, |rect| rect.high[axis].saturating_sub(rect.low[axis]))
                };
                edges.push((rect, (hazard, side(0).min(side(1)) / 40)));
            }
        }
        blocks.shrink_to_fit();
        edges.shrink_to_fit();
        // An index takes a quarter as much again.
        let bytes = (size_of_val(&blocks[..]) + size_of_val(&edges[..])) / 4 * 5;
        Self { blocks: RectIndex::new(blocks), edges: RectIndex::new(edges), tick, bytes }
    }

    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty() && self.edges.is_empty()
    }

    #[inline]
    pub fn allow(&self, centre: [i64; 2]) -> bool {
        self.block_at(centre).is_none() && self.edge_at(centre).is_none()
    }

    /// True only if they rule out every centre of an area that is whole steps from its corners.
    pub fn fill(&self, area: Rect<i64>, step: i64) -> bool {
        let (mut open, mut looks) = (vec![area], 0);
        while let Some(part) = open.pop() {
            let block = self.block_at(part.low);
            // Following a slope takes far longer than going round a block.
            looks += if block.is_some() { 1 } else { MOST_LOOKS / 100 };
            let Some(hole) =
                block.or_else(|| self.hole_at(part.low, area, step, true)).filter(|_| looks < MOST_LOOKS)
            else {
                return false;
            };
            open.extend(part.around(hole).into_iter().filter_map(|(_, part)| part.on_step(area.low, step)));
        }
        true
    }

    #[inline]
    pub fn block_at(&self, centre: [i64; 2]) -> Option<Rect<i64>> {
        self.blocks.find(Rect::at(centre), |block, _| Some(block))
    }

    #[inline]
    fn edge_at(&self, centre: [i64; 2]) -> Option<&(Hazard<'a>, i64)> {
        self.edges.find(Rect::at(centre), |_, edge| edge.0.is_met_at(centre, self.tick).then_some(edge))
    }

    /// If a sloping or a curved edge rules a centre out, a large rectangle round it that is all ruled out. It reaches
    /// whole steps from the centre, within `area`. Unless it is to be `exact`, a centre that is only just out passes.
    pub fn hole_at(&self, centre: [i64; 2], area: Rect<i64>, step: i64, exact: bool) -> Option<Rect<i64>> {
        let &(Hazard { region, part, body, .. }, much) = self.edge_at(centre)?;
        let rect = |[west, east, south, north]: [i64; 4]| {
            Rect { low: [-west, -south], high: [east, north] }.map(|steps| steps * step).shifted(centre)
        };
        let is_out = |reach: [i64; 4]| region.is_always_entered(part, body, rect(reach).lengths(self.tick));
        if !exact && !is_out([much / step; 4]) {
            return None;
        }
        let most = Side::ALL.map(|side| (area.side(side) - centre[side.axis()]).abs() / step);
        let farthest = |reach: [i64; 4], side: usize| {
            last_that(reach[side], most[side], |steps| {
                is_out(std::array::from_fn(|own| if own == side { steps } else { reach[own] }))
            })
        };
        // The same share of how far it could go each way alone puts its corner half-way along a slope, which bisects that.
        let alone: [i64; 4] = std::array::from_fn(|side| farthest([0; 4], side));
        let mut reach = [0; 4];
        for parts in [1, 2, 4, 16] {
            if is_out(alone.map(|steps| steps / parts)) {
                reach = alone.map(|steps| steps / parts);
                break;
            }
        }
        for side in 0..reach.len() {
            reach[side] = farthest(reach, side);
        }
        Some(rect(reach))
    }
}

/// By bisection, from a number for which it holds.
fn last_that(mut first: i64, mut last: i64, holds: impl Fn(i64) -> bool) -> i64 {
    if last <= first || holds(last) {
        return last.max(first);
    }
    while last - first > 1 {
        let middle = first + (last - first) / 2;
        *(if holds(middle) { &mut first } else { &mut last }) = middle;
    }
    first
}
