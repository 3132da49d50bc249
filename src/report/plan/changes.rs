//! The difference from an earlier layout: old places as outlines, moves as arrows, and broken rules in red.

use std::collections::BTreeMap;

use super::bays::Bay;
use super::legend::Key;
use super::scene::Place;
use super::sheet::Sheet;
use super::svg;
use crate::engine::Breach;
use crate::report::geometry::{Rect, distance, towards};
use crate::report::markup::shortened;
use crate::report::subject::{Trace, outline, point};

/// The report lists the rest.
const LISTED_BREACHES: usize = 6;

/// One rule may be broken by every pair of units.
const DRAWN_BREACHES: usize = 200;

/// With more old places than this, their names would crowd out the plan, and the arrows must do.
const NAMED_TRACES: usize = 20;

impl Sheet<'_> {
    /// The traces that are in view, each with its place. A unit with no footprint is outlined round the box of its old
    /// position, if that is drawn.
    pub fn old_places<'a>(&self, traces: &'a [Trace<'a>]) -> Vec<(&'a Trace<'a>, Place)> {
        let (plant, mut boxes) = (self.subject.answer.plant, BTreeMap::new());
        for (storey, drawn) in self.scene.storeys.iter().enumerate().filter(|_| !traces.is_empty()) {
            let entry = |bay: &Bay| {
                (plant.place(bay.place), (point(plant, bay.place), Place::new(storey, bay.frame.grown(3.0))))
            };
            boxes.extend(drawn.bays.iter().map(entry));
        }
        let place = |trace: &Trace| {
            if let Some(&(_, place)) =
                boxes.get(&trace.place).filter(|it| trace.extent.is_none() && it.0 == trace.point)
            {
                return Some(place);
            }
            let point @ [.., z] = trace.point?;
            let rect = self.scene.map.rect(outline(point, trace.extent));
            Some(Place::new(
                self.scene.levels.at(z)?,
                rect.at_least(if trace.extent.is_some() { 2.0 } else { 14.0 }),
            ))
        };
        traces.iter().filter_map(|trace| Some((trace, place(trace)?))).collect()
    }

    pub fn draw_changes(&mut self, breaches: &[Breach], placed: &[(&Trace, Place)]) {
        for &(trace, old) in placed {
            let (class, key) =
                if trace.is_broken { ("old broken", Key::Broken) } else { ("old", Key::OldPlace) };
            let data = trace.unit.map_or(String::new(), |unit| format!(r#" data-unit="{unit}""#));
            let title = format!("{} stood at {}", trace.name, trace.place);
            self.canvases[old.storey].lines +=
                &svg::group("trace", &data, &title, &svg::rect(class, old.rect));
            self.legend.keys.insert(key);
            if let Some(unit) = trace.unit.filter(|_| trace.has_moved) {
                self.draw_move(old, self.scene.places[unit], trace.extent.is_some(), &data, &title);
            }
        }
        let old_places: BTreeMap<usize, Place> =
            placed.iter().filter_map(|it| Some((it.0.unit?, it.1))).collect();
        for breach in breaches.iter().take(DRAWN_BREACHES) {
            if let [a, b] = breach.units[..]
                && let (Some(a), Some(b)) = (old_places.get(&a), old_places.get(&b))
                && a.storey == b.storey
            {
                let line = svg::line("breach", &[a.rect.exit(b.rect.centre()), b.rect.exit(a.rect.centre())]);
                self.canvases[a.storey].lines += &svg::group("trace", "", &breach.what, &line);
            }
        }
        let listed = breaches.iter().take(LISTED_BREACHES);
        self.legend.alarms.extend(listed.map(|breach| format!("Broken: {}.", breach.what.replace('`', ""))));
        if breaches.len() > LISTED_BREACHES {
            self.legend.alarms.push(format!("And {} more.", breaches.len() - LISTED_BREACHES));
        }
        if breaches.len() > DRAWN_BREACHES {
            self.legend.notes.push(format!("Only the first {DRAWN_BREACHES} broken rules get a line."));
        }
    }

    pub fn name_old_places(&mut self, placed: &[(&Trace, Place)]) {
        let has_few = placed.len() <= NAMED_TRACES;
        for (trace, old) in placed.iter().filter(|(it, _)| it.unit.is_none() || it.has_moved && has_few) {
            let text = format!(
                "{} {}",
                if trace.unit.is_some() { "was" } else { "gone:" },
                shortened(trace.name, 20)
            );
            let (canvas, place) = (
                &mut self.canvases[old.storey],
                Rect::around(old.rect.centre(), svg::text_size(&text, 10.0)),
            );
            let class = if trace.is_broken { "was alarm" } else { "was" };
            if old.rect.contains(place) && canvas.is_free(place) {
                canvas.take(place);
                canvas.labels += &svg::centred(class, place.centre(), 10.0, &text);
            } else {
                canvas.label(class, old.rect, (&text, 10.0), 24.0);
            }
        }
    }

    /// A move between storeys is drawn on the one where it ends.
    fn draw_move(&mut self, old: Place, new: Place, is_to_scale: bool, data: &str, title: &str) {
        const HEAD: f64 = 9.0;
        let canvas = &mut self.canvases[new.storey];
        let (from, to) = (old.rect.centre(), new.hull.centre());
        let mut course = if old.rect.grown(HEAD).meets(new.hull) || !canvas.frame.contains(old.rect) {
            // From centre to centre it would lie under the unit's name, so it comes in from the side that the unit has left.
            let back = if from == to { [to[0] - 1.0, to[1] - 1.0] } else { from };
            let tip = new.hull.exit(towards(to, back, distance(new.hull.low, new.hull.high), 0.0));
            // A deck is cropped, so the old place may be out of view.
            vec![canvas.frame.exit_from(tip, towards(tip, to, -distance(from, to).max(1.6 * HEAD), 0.0)), tip]
        } else if is_to_scale {
            vec![old.rect.exit(to), new.hull.exit(from)]
        } else {
            canvas.router.direct([old.rect, new.hull])
        };
        canvas.router.occupy(&course);
        let [.., before, tip] = &mut course[..] else { return };
        let head = svg::head(*before, *tip, HEAD);
        *tip = towards(*tip, *before, HEAD - 1.0, 0.0);
        canvas.lines += &svg::group("move", data, title, &(svg::line("run", &course) + &head));
        self.legend.keys.insert(Key::Move);
    }
}
