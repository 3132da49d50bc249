//! The scale of the plan, its storeys, and where each unit is on them, in pixels.

use super::bays::Bay;
use super::budget::Budget;
use super::room::{Room, ring};
use super::routes::Route;
use crate::base::number::Number;
use crate::engine::Answer;
use crate::plant::Plant;
use crate::report::geometry::{Point, Rect, falling};
use crate::report::markup::label_width;
use crate::report::selection::{MOST_TAGS, Selection};
use crate::report::site::{Levels, Role, fixtures, floor_levels, plot};
use crate::report::subject::{Subject, Trace, extent, outline, point, position_points};
use crate::shape::ranks;

/// The size of a plot plan that fills a page, and the least of one that has only boxes.
const PAGE: [f64; 2] = [880.0, 760.0];
const SMALLEST: [f64; 2] = [560.0, 400.0];

/// A plan grows for the sake of its labels up to this side, or this much times the root of the number of units.
const LARGEST: f64 = 1150.0;
const SIDE_PER_UNIT: f64 = 90.0;

/// Links that have ends or go by a path need room for lanes and labels. For those, the part that is in use grows to
/// this much times the root of their number, until the plan has this side.
const SIDE_PER_ROUTE: f64 = 180.0;
const LARGEST_ROUTED: f64 = 1600.0;

/// Left round what is drawn, for pipes and labels.
const MARGIN: f64 = 24.0;

/// Left round boxes, which pipes and risers must often go round.
const BAY_MARGIN: f64 = 20.0;

/// A plot is cut to what stands on it if it is this many times as long.
const EMPTY_PLOT: f64 = 3.0;

/// A site is shown whole if it is at most this many times as long as a middling unit, or has only so many tags.
const LEGIBLE_PLOT: f64 = 40.0;
const FEW_TAGS: usize = 4;

/// With floors on more levels than this, only those that are in use are drawn.
const MOST_EMPTY_STOREYS: usize = 8;

/// From the model's coordinates to pixels. It is the same for every storey.
#[derive(Clone, Copy)]
pub(super) struct Map {
    /// The model's point at pixel (0, 0).
    pub origin: Point,
    pub scale: f64,
}

impl Map {
    pub fn point(self, [x, y]: Point) -> Point {
        [(x - self.origin[0]) * self.scale, (self.origin[1] - y) * self.scale]
    }

    pub fn unmapped(self, [x, y]: Point) -> Point {
        [self.origin[0] + x / self.scale, self.origin[1] - y / self.scale]
    }

    pub fn rect(self, rect: Rect) -> Rect {
        Rect::between(self.point(rect.low), self.point(rect.high))
    }
}

pub(super) struct Storey {
    /// `None` for the positions that have no coordinates.
    pub height: Option<f64>,
    pub frame: Rect,
    pub bays: Vec<Bay>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Place {
    pub storey: usize,
    pub rect: Rect,
    /// Where a slanting line to it ends: at its box if it has one to itself, so that no caption hides the end.
    pub hull: Rect,
}

impl Place {
    pub fn new(storey: usize, rect: Rect) -> Self {
        Self { storey, rect, hull: rect }
    }
}

pub(super) struct Scene<'a> {
    pub map: Map,
    /// The highest first.
    pub storeys: Vec<Storey>,
    /// One for each storey that is to scale. Those come first.
    pub levels: Levels<'a>,
    /// One for each unit.
    pub places: Vec<Place>,
    /// Whether an empty part of the plot, or an empty storey, is left out.
    pub is_cut: bool,
}

impl<'a> Scene<'a> {
    pub fn new(
        Subject { answer, binding, .. }: Subject<'a>,
        selection: &Selection,
        traces: &[Trace],
        routes: &[Option<Route>],
        budget: &Budget,
    ) -> Self {
        let plant = answer.plant;
        let extents: Vec<_> =
            (0..plant.units.len()).map(|it| extent(plant, it, answer.poses[it].orientation)).collect();
        let shown = (0..extents.len()).filter(|&unit| selection.has(unit));
        let now = shown.map(|unit| (point(plant, answer.poses[unit]), extents[unit]));
        let mut standing: Vec<(f64, Rect)> = (now
            .chain(traces.iter().map(|trace| (trace.point, trace.extent))))
        .filter_map(|(point, extent)| Some((point?[2], outline(point?, extent))))
        .collect();
        standing.extend(routes.iter().flatten().map(|route| (route.z, route.outline())));
        let has_few_levels = falling(floor_levels(plant)).len() <= MOST_EMPTY_STOREYS;
        let heights = falling(
            standing.iter().map(|entry| entry.0).chain(floor_levels(plant).filter(|_| has_few_levels)),
        );
        let levels = Levels::new(answer, &heights);
        let reaching = Vec::from_iter(levels.all.iter().map(|level| {
            Vec::from_iter(level.upper_parts.iter().chain(&level.access_strips).map(|entry| entry.1))
        }));
        let mut storeys: Vec<Storey> = (heights.iter())
            .map(|&height| Storey { height: Some(height), frame: Rect::default(), bays: Vec::new() })
            .collect();
        let (bays, mut loose) = (Bay::all(answer, selection), Vec::new());
        let occupied = standing.iter().map(|entry| entry.1).chain(reaching.concat()).reduce(Rect::union);
        let spots = bays.iter().filter_map(|bay| Some(outline(point(plant, bay.place)?, None)));
        let whole = with_fixtures(
            plant,
            spots
                .chain(plot(plant).or_else(|| position_bounds(plant)))
                .chain(occupied)
                .reduce(Rect::union)
                .unwrap_or_default(),
        );
        let may_cut = bays.iter().all(|bay| bay.caption.is_none()) && !shows_site(plant, whole, &extents);
        let held = binding.rules.iter().filter_map(|rule| {
            let [unit, other] =
                rule.spacing.as_ref()?.ends.each_ref().map(|end| end.map(Number::approximate));
            Some(Rect::at(other.nearest(unit.centre())))
        });
        let view = occupied.filter(|_| may_cut).and_then(|it| cut(whole, held.fold(it, Rect::union)));
        for mut bay in bays {
            let Some([x, y, z]) = point(plant, bay.place) else {
                loose.push(bay);
                continue;
            };
            bay.spot = [x, y];
            if let Some(storey) = levels.at(z) {
                storeys[storey].bays.push(bay);
            }
        }
        let mut all_heights = position_points(plant).map(|point| point[2]).chain(floor_levels(plant));
        let has_empty_storey = all_heights.any(|height| levels.at(height).is_none());
        let (is_cut, view) = (view.is_some() || has_empty_storey, view.unwrap_or(whole));
        let least = scale_for_routes(routes, view, occupied.unwrap_or(view));
        let scale = scale(answer, view, &extents, &storeys).max(least);
        let map = Map { origin: [view.low[0], view.high[1]], scale };

        let mut places = vec![Place::default(); plant.units.len()];
        let mut rooms: Vec<Room> = storeys.iter().map(|_| Room::new(budget)).collect();
        for (unit, &pose) in answer.poses.iter().enumerate().filter(|it| extents[it.0].is_some()) {
            if let Some((point, storey)) = point(plant, pose).and_then(|it| Some((it, levels.at(it[2])?))) {
                places[unit] = Place::new(storey, map.rect(outline(point, extents[unit])).at_least(2.0));
                rooms[storey].take(places[unit].rect);
            }
        }
        let mut frame = map.rect(view);
        for ((storey, room), level) in storeys.iter_mut().zip(&mut rooms).zip(&levels.all) {
            level.upper_parts.iter().for_each(|&(_, rect)| room.take(map.rect(rect)));
            storey.bays.sort_by_key(|bay| bay.tags.is_empty());
            for bay in &mut storey.bays {
                settle(bay, map.point(bay.spot), room, budget);
                frame = frame.union(bay.frame.grown(if bay.caption.is_some() { BAY_MARGIN } else { 0.0 }));
            }
        }
        for (index, (storey, level)) in storeys.iter_mut().zip(&levels.all).enumerate() {
            storey.frame = frame;
            // A deck is seldom as deep as the yard. It keeps the full width, so that storeys line up.
            // Tall units that are nowhere near it are left out.
            if plant.is_on_floors() && index + 1 < heights.len() {
                let floors =
                    level.features.iter().filter(|it| it.role == Role::Floor).map(|it| it.region.outline());
                let own =
                    standing.iter().filter(|entry| entry.0 == level.z).map(|entry| entry.1).chain(floors);
                let own = own.map(|rect| map.rect(rect)).chain(storey.bays.iter().map(|bay| bay.frame));
                let own = own.reduce(Rect::union).unwrap_or(frame);
                let near = reaching[index]
                    .iter()
                    .map(|&rect| map.rect(rect))
                    .filter(|it| it.meets(own.grown(MARGIN)));
                if let Some(own) = near.fold(own, Rect::union).grown(MARGIN).intersection(frame) {
                    [storey.frame.low[1], storey.frame.high[1]] = own.span(1);
                }
            }
            storey.frame = storey.frame.grown(MARGIN);
        }
        storeys.extend(in_rows(answer, loose));
        for (storey, bay) in
            storeys.iter().enumerate().flat_map(|(at, it)| it.bays.iter().map(move |bay| (at, bay)))
        {
            for (index, tag) in bay.tags.iter().enumerate() {
                let rect = bay.tag(index);
                places[tag.0] =
                    Place { storey, rect, hull: if bay.tags.len() == 1 { bay.frame } else { rect } };
            }
        }
        Self { map, storeys, levels, places, is_cut }
    }
}

fn position_bounds(plant: &Plant) -> Option<Rect> {
    position_points(plant).map(|point| outline(point, None)).reduce(Rect::union)
}

/// With as much of the obstacles and landmarks as is just over the fence.
fn with_fixtures(plant: &Plant, plot: Rect) -> Rect {
    let near = plot.grown(plot.longer_side() / 3.0);
    fixtures(plant).filter_map(|rect| rect.intersection(near)).fold(plot, Rect::union)
}

/// Whether there are floors, zones or obstacles to be seen, on a plot so small that its units would still be legible.
fn shows_site(plant: &Plant, whole: Rect, extents: &[Option<[f64; 2]>]) -> bool {
    let mut sides = Vec::from_iter(extents.iter().flatten().map(|[x, y]| x.max(*y)));
    sides.sort_by(f64::total_cmp);
    let is_legible = sides
        .get(sides.len() / 2)
        .map_or(extents.len() <= FEW_TAGS, |side| whole.longer_side() <= LEGIBLE_PLOT * side);
    (plant.is_on_floors() || !plant.areas.is_empty() || !plant.paths.is_empty()) && is_legible
}

/// The part of a mostly empty plot that is worth showing.
fn cut(whole: Rect, occupied: Rect) -> Option<Rect> {
    let side = Rect::longer_side;
    let around = occupied.grown(side(occupied) / 8.0);
    (side(occupied) > 0.0 && side(whole) > EMPTY_PLOT * side(occupied))
        .then(|| Rect { low: whole.nearest(around.low), high: whole.nearest(around.high) })
}

/// Large enough, if it can be, for boxes to stand clear of each other and for most footprints to hold their names.
fn scale(answer: Answer, view: Rect, extents: &[Option<[f64; 2]>], storeys: &[Storey]) -> f64 {
    let filling = |size: [f64; 2]| (size[0] / view.size()[0]).min(size[1] / view.size()[1]);
    let holding_its_name = |(unit, extent): (usize, &Option<[f64; 2]>)| {
        let [x, y] = (*extent)?;
        let length = label_width(answer.plant.unit(unit), 10.0).min(60.0) + 4.0;
        Some((length / x.max(y)).max(14.0 / x.min(y)))
    };
    let mut needs: Vec<f64> = extents.iter().enumerate().filter_map(holding_its_name).collect();
    needs.sort_by(f64::total_cmp);
    let page = if storeys.len() > 1 { [PAGE[0], PAGE[1] / 2.0] } else { PAGE };
    let least = needs.get(needs.len() * 3 / 4).map_or(filling(SMALLEST), |need| need.max(filling(page)));
    let most = filling([LARGEST.max(SIDE_PER_UNIT * (extents.len().min(MOST_TAGS) as f64).sqrt()); 2]);
    let scale = storeys.iter().fold(least, |least, storey| parting(&storey.bays, [least, most])).min(most);
    if scale.is_finite() { scale } else { 1.0 }
}

fn scale_for_routes(routes: &[Option<Route>], view: Rect, occupied: Rect) -> f64 {
    let count = routes.iter().flatten().filter(|route| route.is_own).count() as f64;
    let scale =
        (SIDE_PER_ROUTE * count.sqrt() / occupied.longer_side()).min(LARGEST_ROUTED / view.longer_side());
    if count > 0.0 && scale.is_finite() { scale } else { 0.0 }
}

/// The least scale from `least` on at which there is an aisle between any two boxes, but for those on one spot. It looks
/// no further once that is past `most`.
fn parting(bays: &[Bay], [mut least, most]: [f64; 2]) -> f64 {
    // Each frame is still about the origin.
    let mut boxes = Vec::from_iter(bays.iter().map(|bay| (bay.spot, bay.frame)));
    boxes.sort_by(|a, b| a.0[0].total_cmp(&b.0[0]).then(a.0[1].total_cmp(&b.0[1])));
    boxes.dedup_by(|next, first| {
        first.1 = if next.0 == first.0 { first.1.union(next.1) } else { first.1 };
        next.0 == first.0
    });
    let aisle = bays.first().map_or(0.0, Bay::aisle);
    let widest = boxes.iter().map(|it| it.1.high[0]).fold(0.0, f64::max);
    for (index, &(spot, frame)) in boxes.iter().enumerate() {
        for &(other, its) in boxes[..index].iter().rev() {
            if least >= most || (spot[0] - other[0]) * least >= frame.high[0] + widest + aisle {
                break;
            }
            let along =
                |axis: usize| (frame.high[axis] + its.high[axis] + aisle) / (spot[axis] - other[axis]).abs();
            least = least.max(along(0).min(along(1)));
        }
    }
    least
}

/// Puts a box on its spot, or else as near as there is room. Once the work is spent, it covers what is there.
fn settle(bay: &mut Bay, spot: Point, room: &mut Room, budget: &Budget) {
    const CLEAR: f64 = 4.0;
    let size = bay.frame.size();
    let (stride, own) = (size[0].min(size[1]), Rect::around(spot, size));
    let aside =
        (0..).flat_map(|turn: u32| ring(Rect::at(spot), size, CLEAR + stride * f64::from(turn), stride));
    let mut places = [own].into_iter().chain(aside.take_while(|_| budget.allows_more()));
    (bay.spot, bay.frame) = (spot, places.find(|place| room.is_free(place.grown(CLEAR))).unwrap_or(own));
    room.take(bay.frame);
}

/// The positions with no coordinates, in rows that run right and then left, so that units next in order are neighbours.
fn in_rows(answer: Answer, mut bays: Vec<Bay>) -> Option<Storey> {
    let (ranks, aisle) = (ranks(&answer.plant.shape.order), bays.first()?.aisle());
    bays.sort_by_key(|bay| bay.tags.first().map_or(usize::MAX, |tag| ranks[tag.0]));
    let width = bays.iter().map(|bay| bay.frame.size()[0]).fold(0.0, f64::max) + aisle;
    let columns = ((bays.len() as f64 * 1.5).sqrt().ceil() as usize).min((LARGEST / width) as usize).max(1);
    let mut top = 0.0;
    for (row, bays) in bays.chunks_mut(columns).enumerate() {
        let height = bays.iter().map(|bay| bay.frame.size()[1]).fold(0.0, f64::max);
        for (index, bay) in bays.iter_mut().enumerate() {
            let column = if row % 2 == 0 { index } else { columns - 1 - index };
            bay.spot = [width * column as f64, top + bay.frame.size()[1] / 2.0];
            bay.frame = Rect::around(bay.spot, bay.frame.size());
        }
        top += height + aisle;
    }
    let frame = bays.iter().map(|bay| bay.frame).reduce(Rect::union)?.grown(MARGIN);
    Some(Storey { height: None, frame, bays })
}
