//! Links along the ways by which they are priced.

use std::collections::BTreeSet;

use super::legend::Key;
use super::pipes::{MOST_SHOWN, RISER_RADIUS, Shown, stroke};
use super::sheet::Sheet;
use super::svg;
use crate::base::name::counted;
use crate::engine::Answer;
use crate::plant::{LinkShare, Metric};
use crate::report::course::{Course, Tracer, has_own_route, hurried_note};
use crate::report::geometry::{Point, Rect, distance, length, portion};
use crate::report::lanes::{self, Line};
use crate::report::selection::Selection;
use crate::report::subject::{is_to_scale, point};

/// Between lines that run side by side, and the most that a bundle takes where no path says.
const LANE: f64 = 5.5;
const BUNDLE: f64 = 40.0;

/// An end that is deeper than this in its unit is reached by a faint line, and the arrow stops at the edge.
const SHALLOW: f64 = 4.0;
const SHORTEST_ARROW: f64 = 13.0;

/// A riser is tried at each stride from the unit that is upstairs, up to its reach.
const RISER_STRIDE: f64 = 3.0;
const RISER_REACH: f64 = 200.0;
const NOZZLE_RADIUS: f64 = 2.4;

/// Of the ends that links have for themselves.
const MOST_NOZZLES: usize = 2000;

/// A link in plan, in the model's coordinates.
pub(super) struct Route {
    pub points: Vec<Point>,
    /// Of the lower of its units. It is drawn on that storey as far as its riser.
    pub z: f64,
    pub is_own: bool,
    rooms: Vec<Option<f64>>,
    leaves_site: bool,
    is_hurried: bool,
}

impl Route {
    /// One for each of the first links. It is `None` for one that is only sketched: if it has no geometry, or if it
    /// joins tags at named positions, where a line in a row would seem to end at each tag that it crosses.
    pub fn all(
        answer @ Answer { plant, poses, .. }: Answer,
        links: &[LinkShare],
        selection: &Selection,
        tracer: &Tracer,
    ) -> Vec<Option<Self>> {
        let route = |link: &LinkShare| {
            let is_own = has_own_route(plant, link.link, poses);
            let is_to_scale =
                plant.is_on_floors() || [link.from, link.to].iter().all(|&it| is_to_scale(answer, it));
            let is_measured = is_to_scale && matches!(plant.metric, Some(Metric::Norm(_)));
            let course =
                (selection.has_ends(link) && (is_own || is_measured)).then(|| tracer.course(link))??;
            let (points, [from, to]) =
                (course.in_plan()?, [link.from, link.to].map(|it| point(plant, poses[it])));
            let rooms = lanes::rooms_on(course.path.map(|path| &plant.paths[path]), &points);
            let Course { leaves_site, is_hurried, .. } = course;
            Some(Self { points, z: from?[2].min(to?[2]), is_own, rooms, leaves_site, is_hurried })
        };
        links.iter().take(MOST_SHOWN).map(route).collect()
    }

    pub fn outline(&self) -> Rect {
        self.points.iter().map(|&point| Rect::at(point)).reduce(Rect::union).unwrap_or_default()
    }
}

impl Sheet<'_> {
    pub fn draw_routes(&mut self, routes: &[(Shown, &Route)], tracer: &Tracer) {
        let map = self.scene.map;
        let room =
            |room: &Option<f64>| Some(room.filter(|it| it.is_finite()).map_or(BUNDLE, |it| it * map.scale));
        for storey in 0..self.scene.levels.all.len() {
            let own =
                Vec::from_iter(routes.iter().filter(|entry| entry.1.z == self.scene.levels.all[storey].z));
            let mut lines = Vec::from_iter(own.iter().map(|(_, route)| Line {
                points: route.points.iter().map(|&point| map.point(point)).collect(),
                rooms: route.rooms.iter().map(room).collect(),
                spacing: LANE,
            }));
            lanes::spread(&mut lines, LANE, |pixel| tracer.is_on_site(map.unmapped(pixel)));
            lines.iter().for_each(|line| self.canvases[storey].router.occupy(&line.points));
            for (&&(shown, route), line) in own.iter().zip(&lines) {
                let width = shown.width.min(0.72 * line.spacing);
                self.draw_route(Shown { width, leaves_site: route.leaves_site, ..shown }, storey, line);
            }
        }
        self.legend.notes.extend(hurried_note(routes.iter().filter(|entry| entry.1.is_hurried).count()));
        let astray = routes.iter().filter(|entry| entry.1.leaves_site).count();
        if astray > 0 {
            self.legend.alarms.push(format!(
                "Priced too short: {}, since no way of that length keeps on the site. A path can price the way round.",
                counted(astray, "link")
            ));
        }
    }

    fn draw_route(&mut self, shown: Shown, storey: usize, Line { points, spacing, .. }: &Line) {
        let places = [shown.link.from, shown.link.to].map(|unit| self.scene.places[unit]);
        let (whole, back) = (length(points), Vec::from_iter(points.iter().rev().copied()));
        let mut seen = [hidden(points, places[0].hull), whole - hidden(&back, places[1].hull)];
        let upper = (0..2).find(|&end| places[end].storey != storey);
        if seen[1] - seen[0] < SHORTEST_ARROW {
            // Between units that stand one over the other, the riser is all that there is to see.
            let length = if upper.is_some() && seen[1] <= seen[0] { 0.0 } else { SHORTEST_ARROW };
            seen = [-0.5, 0.5].map(|side| (seen[0].midpoint(seen[1]) + side * length).clamp(0.0, whole));
        }
        let riser = upper.map(|end| self.place_on_route(points, seen, end, [storey, places[end].storey]));
        let pieces = match riser {
            Some((at, _)) => vec![(places[0].storey, [0.0, at]), (places[1].storey, [at, whole])],
            None => vec![(storey, [0.0, whole])],
        };
        self.risers += usize::from(riser.is_some());
        for (index, &(storey, [from, to])) in pieces.iter().enumerate() {
            let line = portion(points, [from.max(seen[0]), to.min(seen[1])]);
            let casing = 2.5f64.min(2.0 * (spacing - shown.width));
            let mut shapes = stroke(line.clone(), [shown.width, casing], index + 1 == pieces.len());
            for faint in
                [[from, to.min(seen[0])], [from.max(seen[1]), to]].into_iter().filter(|it| it[0] < it[1])
            {
                shapes += &svg::line("within", &portion(points, faint));
            }
            if let Some((at, has_room)) = riser {
                shapes += &self.riser_mark(storey, Rect::at(point_at(points, at)), has_room);
            }
            self.canvases[storey].router.occupy(&line);
            self.add_link(shown, storey, &shapes, line);
        }
    }

    /// How far along a line its riser is, and whether there is room for a number in it on both storeys.
    fn place_on_route(
        &self,
        points: &[Point],
        seen: [f64; 2],
        upper: usize,
        storeys: [usize; 2],
    ) -> (f64, bool) {
        let reach = (seen[1] - seen[0]).min(RISER_REACH);
        let gaps = (0..=(reach / RISER_STRIDE) as u32).map(|stride| RISER_STRIDE * f64::from(stride));
        let places = gaps.map(|gap| (gap, if upper == 0 { seen[0] + gap } else { seen[1] - gap }));
        let mark = |at: f64| Rect::at(point_at(points, at)).grown(RISER_RADIUS);
        let free = places.filter(|&(gap, at)| {
            gap > RISER_RADIUS + 6.0 && storeys.iter().all(|&storey| self.canvases[storey].is_free(mark(at)))
        });
        let price = |&(gap, at): &(f64, f64)| {
            gap as usize + 8 * self.canvases[storeys[0]].router.lines_under(mark(at))
        };
        free.min_by_key(price).map_or((seen[upper], false), |(_, at)| (at, true))
    }

    /// Of every link, drawn or not, and of every unit, linked or not.
    pub fn draw_nozzles(&mut self) {
        let Answer { plant, poses, .. } = self.subject.answer;
        let own =
            |unit: usize, end: usize| [&plant.units[unit].outlet, &plant.units[unit].inlet][end].as_ref();
        let is_drawn =
            |&(unit, _, nozzle): &(usize, usize, Option<_>)| nozzle.is_some() && self.selection.has(unit);
        let of_links = plant.links.iter().enumerate().flat_map(|(index, link)| {
            [0, 1].map(|end| (plant.link_units(index)[end], end, link.ends[end].as_ref()))
        });
        let mut all = BTreeSet::new();
        for entry in of_links.filter(is_drawn).filter(|it| it.2 != own(it.0, it.1)) {
            if all.len() == MOST_NOZZLES && !all.contains(&entry) {
                self.legend.notes.push(format!("Only {MOST_NOZZLES} of the links’ own ends are marked."));
                break;
            }
            all.insert(entry);
        }
        let of_units = (0..poses.len()).flat_map(|unit| [0, 1].map(|end| (unit, end, own(unit, end))));
        all.extend(of_units.filter(is_drawn));
        for (unit, end, nozzle) in all {
            let Some(spot) = plant.nozzle_point(nozzle, poses[unit]) else { continue };
            let (pixel, (class, key)) = (
                self.scene.map.point([spot[0].approximate(), spot[1].approximate()]),
                [("outlet", Key::Outlet), ("inlet", Key::Inlet)][end],
            );
            let canvas = &mut self.canvases[self.scene.places[unit].storey];
            if canvas.frame.holds(pixel) {
                let title = format!("{class} of {} at {}", plant.unit(unit), crate::plant::spelled(&spot));
                canvas.lines += &svg::group("nozzle", "", &title, &svg::circle(class, pixel, NOZZLE_RADIUS));
                self.legend.keys.insert(key);
            }
        }
    }
}

pub(super) fn point_at(line: &[Point], along: f64) -> Point {
    portion(line, [along; 2]).first().or(line.last()).copied().unwrap_or_default()
}

/// How far a line that starts deep within a rectangle runs before it leaves.
fn hidden(line: &[Point], rect: Rect) -> f64 {
    if !rect.grown(-SHALLOW.min(rect.size()[0].min(rect.size()[1]) / 3.0)).holds(line[0]) {
        return 0.0;
    }
    let Some(out) = line.iter().position(|&point| !rect.holds(point)) else { return length(line) };
    length(&line[..out]) + distance(line[out - 1], rect.exit_from(line[out - 1], line[out]))
}
