//! The links that carry a cost. Rules are not among them.

use std::collections::BTreeSet;

use super::legend::Key;
use super::room::ring;
use super::router::VERGE;
use super::scene::Place;
use super::sheet::Sheet;
use super::svg;
use crate::base::name::counted;
use crate::geometry::distance::Norm;
use crate::plant::{LinkShare, Metric};
use crate::report::figures;
use crate::report::geometry::{Rect, distance, towards};

/// Links are drawn, the dearest first, until there is a pixel of line for this many square pixels of free floor.
const FLOOR_PER_LINE: f64 = 70.0;
const FEWEST_SHOWN: usize = 16;
const MOST_SHOWN: usize = 200;

/// What a riser's two marks count for, in pixels of line.
const RISER_LINE: f64 = 100.0;

const THINNEST: f64 = 1.2;
const THICKEST: f64 = 4.0;
const RISER_RADIUS: f64 = 8.0;

/// The gaps that are tried between a riser and the unit that it feeds. The first leaves room for an arrow.
const RISER_GAPS: [f64; 6] = [26.0, 38.0, 52.0, 68.0, 90.0, 120.0];

/// Round a riser, so that pipes can pass. Where that cannot be had, it may be tighter.
const RISER_BERTHS: [f64; 2] = [18.0, 2.0];

impl Sheet<'_> {
    pub fn draw_links(&mut self) {
        let answer = self.subject.answer;
        let links = figures::dearest_links(answer);
        let shown = self.choose(&links);
        let dearest = shown.first().map_or(1, |first| first.1.cost.max(1)) as f64;
        let mut risers = 0;
        let mut runs = Vec::new();
        // Risers come first, so that every pipe can keep clear of them.
        for &(rank, link) in &shown {
            let (from, to) = (self.scene.places[link.from], self.scene.places[link.to]);
            let [start, end] = [from, to].map(|it| if self.is_straight() { it.hull } else { it.rect });
            if from.storey == to.storey {
                runs.push((rank, link, from.storey, [start, end], None));
                continue;
            }
            risers += 1;
            let [foot, head] = self.place_riser(from, to);
            runs.push((rank, link, from.storey, [start, foot], Some((foot, risers))));
            runs.push((rank, link, to.storey, [head, end], Some((head, risers))));
        }
        for (rank, link, storey, ends, riser) in runs {
            let width = THINNEST + (THICKEST - THINNEST) * link.cost.max(0) as f64 / dearest;
            let mut shapes = self.run(storey, ends, width);
            let canvas = &mut self.canvases[storey];
            if let Some((mark, number)) = riser {
                shapes += &svg::circle("riser", mark.centre(), RISER_RADIUS);
                canvas.labels += &svg::centred("number", mark.centre(), 9.0, &number.to_string());
                self.legend.keys.insert(Key::Riser);
            }
            let (key, class) =
                if link.cost < 0 { (Key::Credit, "link pipe credit") } else { (Key::Link, "link pipe") };
            let data = format!(
                r#" data-link="{rank}" data-ends="{} {}" stroke-width="{width:.1}""#,
                link.from, link.to
            );
            canvas.lines += &svg::group(class, &data, &figures::of_link(answer, link), &shapes);
            self.legend.keys.insert(key);
        }
        if !shown.is_empty() && matches!(answer.plant.metric, Some(Metric::Norm(_))) {
            self.legend.notes.push("Lengths are centre to centre; the routes drawn are a sketch.".into());
        }
    }

    /// The links that there is room for, each with its rank. The legend says what is left out.
    fn choose<'a>(&mut self, links: &'a [LinkShare]) -> Vec<(usize, &'a LinkShare)> {
        let (answer, storeys) = (self.subject.answer, &self.scene.storeys);
        let bays = storeys.iter().flat_map(|storey| &storey.bays);
        let heaps: BTreeSet<_> = bays.filter(|bay| bay.is_heap()).map(|bay| bay.place).collect();
        let is_apart = |link: &LinkShare| {
            answer.place(link.from) != answer.place(link.to) || !heaps.contains(&answer.place(link.to))
        };
        let mut shown: Vec<_> = links.iter().enumerate().filter(|entry| is_apart(entry.1)).collect();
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
        let most = shown.iter().take_while(|entry| fits(entry.1)).count().clamp(FEWEST_SHOWN, MOST_SHOWN);
        if shown.len() < links.len() {
            let within = counted(links.len() - shown.len(), "link");
            self.legend.notes.push(format!("Not drawn: {within} between units that share a position."));
        }
        if shown.len() > most {
            self.legend.notes.push(format!("Only the {most} dearest of {} links are drawn.", shown.len()));
            shown.truncate(most);
        }
        shown
    }

    /// Whether the model measures as the crow flies.
    fn is_straight(&self) -> bool {
        matches!(self.subject.answer.plant.metric, Some(Metric::Norm(Norm::Euclidean | Norm::Chebyshev)))
    }

    /// A line with its arrowhead.
    fn run(&mut self, storey: usize, ends: [Rect; 2], width: f64) -> String {
        let is_straight = self.is_straight();
        let router = &mut self.canvases[storey].router;
        let square = if is_straight { None } else { router.square(ends) };
        let mut course = square.unwrap_or_else(|| router.direct(ends));
        router.occupy(&course);
        let [.., before, tip] = &mut course[..] else { return String::new() };
        let length = 5.5 + 1.3 * width;
        let head = svg::head(*before, *tip, length);
        // The line stops inside the head, or it would blunt the tip.
        *tip = towards(*tip, *before, (length - 1.0).min(distance(*tip, *before)), 0.0);
        let casing = format!(
            r#"<path class="casing" stroke-width="{:.1}" d="{}"/>"#,
            width + 2.5,
            svg::course(&course)
        );
        casing + &svg::line("run", &course) + &head
    }

    /// Its marks on the two storeys: beside the unit that it feeds, and one above the other if both are to scale.
    fn place_riser(&mut self, from: Place, to: Place) -> [Rect; 2] {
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
            RISER_BERTHS.into_iter().find_map(|berth| RISER_GAPS.into_iter().find_map(|gap| best(berth, gap)))
        };
        let alone = |place: Place| {
            near(place, &[place.storey]).unwrap_or(Rect::at(place.rect.high).grown(RISER_RADIUS))
        };
        let is_to_scale = [from, to].iter().all(|place| self.scene.storeys[place.storey].height.is_some());
        let shared = near(to, &[from.storey, to.storey]).filter(|_| is_to_scale);
        let marks = shared.map_or_else(|| [alone(from), alone(to)], |mark| [mark; 2]);
        self.canvases[from.storey].take(marks[0]);
        self.canvases[to.storey].take(marks[1]);
        marks
    }
}
