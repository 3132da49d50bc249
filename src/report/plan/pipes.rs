//! The links that carry a cost. Rules are not among them. Those that have no priced way to follow are sketched.

use std::collections::BTreeSet;

use super::bays::has_named_boxes;
use super::legend::Key;
use super::link_labels::Run;
use super::room::ring;
use super::router::VERGE;
use super::routes::{Route, point_at};
use super::scene::Place;
use super::sheet::Sheet;
use super::svg;
use crate::base::name::counted;
use crate::plant::{LinkShare, Metric};
use crate::report::course::{DEAREST, Tracer, is_straight};
use crate::report::figures;
use crate::report::geometry::{Point, Rect, distance, length, portion};

/// Links are drawn, the dearest first, until there is a pixel of line for this many square pixels of free floor.
const FLOOR_PER_LINE: f64 = 70.0;
const FEWEST_SHOWN: usize = 16;
pub(super) const MOST_SHOWN: usize = DEAREST;

/// What a riser's two marks count for, in pixels of line.
const RISER_LINE: f64 = 100.0;

const THINNEST: f64 = 1.2;
const THICKEST: f64 = 4.0;
const SMALLEST_HEAD: f64 = 5.5;
pub(super) const RISER_RADIUS: f64 = 7.0;

/// The gaps that are tried between a riser and the unit that it feeds. The first leaves room for an arrow.
const RISER_GAPS: [f64; 6] = [26.0, 38.0, 52.0, 68.0, 90.0, 120.0];

/// Round a riser, so that pipes can pass. Where that cannot be had, it may be tighter.
const RISER_BERTHS: [f64; 2] = [18.0, 2.0];

/// A link that is drawn.
#[derive(Clone, Copy)]
pub(super) struct Shown<'a> {
    /// Among all links, the dearest first.
    pub rank: usize,
    pub link: &'a LinkShare,
    pub width: f64,
    pub leaves_site: bool,
}

/// A line on a `casing` that is so much wider, perhaps with an arrowhead.
pub(super) fn stroke(mut course: Vec<Point>, [width, casing]: [f64; 2], has_head: bool) -> String {
    let (whole, mut size) = (length(&course), SMALLEST_HEAD + 1.3 * width);
    let Some(&tip) = course.last().filter(|_| whole > 0.0) else { return String::new() };
    let mut head = String::new();
    if has_head {
        // A line that fans in to its end bends within the head.
        let before = course[course.len() - 2];
        let is_square = before[0] == tip[0] || before[1] == tip[1];
        if is_square {
            size = distance(before, tip).clamp(SMALLEST_HEAD, size);
        }
        head =
            svg::head(if is_square { before } else { point_at(&course, (whole - size).max(0.0)) }, tip, size);
        // The line stops inside the head, or it would blunt the tip.
        course = portion(&course, [0.0, (whole - size + 1.0).max(0.0)]);
    }
    let casing = format!(
        r#"<path class="casing" stroke-width="{:.1}" d="{}"/>"#,
        width + casing,
        svg::course(&course)
    );
    casing + &svg::line("run", &course) + &head
}

impl Sheet<'_> {
    /// `routes` are those of the first `links`.
    pub fn draw_links(&mut self, links: &[LinkShare], routes: &[Option<Route>], tracer: &Tracer) {
        let chosen = self.choose(links, routes);
        let dearest = chosen.first().map_or(1, |first| first.1.cost.max(1)) as f64;
        let (mut priced, mut sketched) = (Vec::new(), Vec::new());
        for (rank, link) in chosen {
            let width = THINNEST + (THICKEST - THINNEST) * link.cost.max(0) as f64 / dearest;
            let shown = Shown { rank, link, width, leaves_site: false };
            match routes.get(rank) {
                Some(Some(route)) => priced.push((shown, route)),
                _ => sketched.push(shown),
            }
        }
        self.draw_routes(&priced, tracer);
        if !sketched.is_empty() {
            self.sketch(&sketched, tracer);
            if matches!(self.subject.answer.plant.metric, Some(Metric::Norm(_))) {
                self.legend.notes.push(match priced.is_empty() {
                    true => "Lengths are centre to centre; the routes drawn are a sketch.".into(),
                    false => {
                        "Links with no path or ends are a sketch; their lengths are centre to centre.".into()
                    }
                });
            }
        }
        self.draw_nozzles();
    }

    fn sketch(&mut self, links: &[Shown], tracer: &Tracer) {
        let (plant, map) = (self.subject.answer.plant, self.scene.map);
        for canvas in
            self.canvases[..self.scene.levels.all.len()].iter_mut().filter(|_| !has_named_boxes(plant))
        {
            canvas.router.keep_off(|y, xs| {
                let stops = Vec::from_iter(xs.iter().map(|&x| map.unmapped([x, y])[0]));
                tracer.strays(0, map.unmapped([0.0, y])[1], &stops).collect()
            });
        }
        let mut runs = Vec::new();
        // Risers come first, so that every pipe can keep clear of them.
        for &shown @ Shown { link, .. } in links {
            let (from, to) = (self.scene.places[link.from], self.scene.places[link.to]);
            let [start, end] = [from, to].map(|it| if is_straight(plant) { it.hull } else { it.rect });
            if from.storey == to.storey {
                runs.push((shown, from.storey, [start, end], String::new()));
                continue;
            }
            self.risers += 1;
            let [foot, head] = self.place_riser(from, to);
            runs.push((shown, from.storey, [start, foot], self.riser_mark(from.storey, foot, true)));
            runs.push((shown, to.storey, [head, end], self.riser_mark(to.storey, head, true)));
        }
        for (shown, storey, ends, riser) in runs {
            let router = &mut self.canvases[storey].router;
            let square = if is_straight(plant) { None } else { router.square(ends) };
            let course = square.unwrap_or_else(|| router.direct(ends));
            router.occupy(&course);
            self.add_link(
                shown,
                storey,
                &(stroke(course.clone(), [shown.width, 2.5], true) + &riser),
                course,
            );
        }
    }

    /// The last riser's mark on one storey. Where it has no room, it stands aside on a leader line.
    pub fn riser_mark(&mut self, storey: usize, at: Rect, has_room: bool) -> String {
        let (canvas, spot) = (&mut self.canvases[storey], at.centre());
        let own = Rect::at(spot).grown(RISER_RADIUS);
        let aside = || canvas.place_near(Rect::at(spot), own.size(), RISER_GAPS[3]);
        self.legend.keys.insert(Key::Riser);
        let Some(mark) = (if has_room { Some(own) } else { aside() }) else {
            return svg::circle("riser", spot, RISER_RADIUS / 2.0);
        };
        canvas.take(mark);
        canvas.labels += &svg::centred("number", mark.centre(), 9.0, &self.risers.to_string());
        let leader = svg::line("leader", &[spot, mark.centre()]) + &svg::circle("spot", spot, 1.5);
        (if has_room { String::new() } else { leader }) + &svg::circle("riser", mark.centre(), RISER_RADIUS)
    }

    /// `line` is what is seen of it on that storey.
    pub fn add_link(&mut self, shown: Shown, storey: usize, shapes: &str, line: Vec<Point>) {
        let (answer, Shown { rank, link, width, leaves_site }) = (self.subject.answer, shown);
        let (key, class) = match link.cost {
            _ if leaves_site => (Key::Astray, "link pipe astray"),
            ..0 => (Key::Credit, "link pipe credit"),
            _ => (Key::Link, "link pipe"),
        };
        let data =
            format!(r#" data-link="{rank}" data-ends="{} {}" stroke-width="{width:.1}""#, link.from, link.to);
        self.canvases[storey].lines += &svg::group(class, &data, &figures::of_link(answer, link), shapes);
        self.legend.keys.insert(key);
        self.runs.push(Run { storey, label: answer.plant.links[link.link].label.as_deref(), line });
    }

    /// The links that there is room for, each with its rank. The legend says what is left out.
    fn choose<'a>(
        &mut self,
        links: &'a [LinkShare],
        routes: &[Option<Route>],
    ) -> Vec<(usize, &'a LinkShare)> {
        let (answer, storeys) = (self.subject.answer, &self.scene.storeys);
        let bays = storeys.iter().flat_map(|storey| &storey.bays);
        let heaps: BTreeSet<_> = bays.filter(|bay| bay.is_heap()).map(|bay| bay.place).collect();
        let is_apart = |link: &LinkShare| {
            answer.place(link.from) != answer.place(link.to) || !heaps.contains(&answer.place(link.to))
        };
        let is_own = |rank: usize| matches!(routes.get(rank), Some(Some(Route { is_own: true, .. })));
        let mut shown = Vec::from_iter(links.iter().enumerate().filter(|it| self.selection.has_ends(it.1)));
        let all = shown.len();
        shown.retain(|it| is_apart(it.1) || is_own(it.0));
        let area = |rect: Rect| rect.size()[0] * rect.size()[1];
        let taken: f64 = self.scene.places.iter().map(|place| area(place.rect.grown(VERGE))).sum();
        let mut line_left =
            (storeys.iter().map(|storey| area(storey.frame)).sum::<f64>() - taken) / FLOOR_PER_LINE;
        let mut fits = |link: &LinkShare| {
            let (from, to) = (self.scene.places[link.from], self.scene.places[link.to]);
            let start = from.rect.nearest(to.rect.centre());
            line_left -= distance(start, to.rect.nearest(start))
                + if from.storey == to.storey { 0.0 } else { RISER_LINE };
            line_left >= 0.0
        };
        // A link that the model has routed or named is one that a reviewer will look for.
        let is_listed = shown.iter().any(|it| is_own(it.0) || answer.plant.links[it.1.link].label.is_some());
        let most =
            shown.iter().take_while(|it| is_listed || fits(it.1)).count().clamp(FEWEST_SHOWN, MOST_SHOWN);
        if shown.len() < all {
            let within = counted(all - shown.len(), "link");
            self.legend.notes.push(format!("Not drawn: {within} between units that share a position."));
        }
        if shown.len() > most {
            self.legend.notes.push(format!("Only the {most} dearest of {} links are drawn.", shown.len()));
            shown.truncate(most);
        }
        shown
    }

    /// Its marks on the two storeys: beside the unit that it feeds, and one above the other if both are to scale.
    fn place_riser(&self, from: Place, to: Place) -> [Rect; 2] {
        let near = |place: Place, storeys: &[usize]| {
            let is_free = |mark: &Rect, berth: f64| {
                let mut canvases = storeys.iter().map(|&storey| &self.canvases[storey]);
                canvases.all(|canvas| {
                    canvas.frame.contains(mark.grown(4.0)) && canvas.room.is_free(mark.grown(berth))
                })
            };
            let detour = |mark: &Rect| {
                let off = |other: Rect| [0, 1].map(|axis| (mark.centre()[axis] - other.centre()[axis]).abs());
                let ([x, y], [across, down]) = (off(from.rect), off(place.rect));
                (x + y + across + down + across.min(down)) as u32
            };
            let best = |berth: f64, gap: f64| {
                ring(place.rect, [2.0 * RISER_RADIUS; 2], gap, 7.0)
                    .filter(|mark| is_free(mark, berth))
                    .min_by_key(detour)
            };
            RISER_BERTHS.into_iter().find_map(|berth| {
                RISER_GAPS
                    .into_iter()
                    .take_while(|_| self.budget.allows_more())
                    .find_map(|gap| best(berth, gap))
            })
        };
        let alone = |place: Place| {
            near(place, &[place.storey]).unwrap_or(Rect::at(place.rect.high).grown(RISER_RADIUS))
        };
        let is_to_scale = [from, to].iter().all(|place| self.scene.storeys[place.storey].height.is_some());
        let shared = near(to, &[from.storey, to.storey]).filter(|_| is_to_scale);
        shared.map_or_else(|| [alone(from), alone(to)], |mark| [mark; 2])
    }
}
