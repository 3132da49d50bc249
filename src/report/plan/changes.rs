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

/// With more old places than this, their names would crowd out the plan, and the arrows must do.
const NAMED_TRACES: usize = 20;

impl Sheet<'_> {
    pub fn draw_changes(&mut self, breaches: &[Breach], traces: &[Trace]) {
        let placed: Vec<(&Trace, Place)> =
            traces.iter().filter_map(|it| Some((it, self.old_place(it)?))).collect();
        for &(trace, old) in &placed {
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
        for breach in breaches {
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
    }

    pub fn name_old_places(&mut self, traces: &[Trace]) {
        for trace in traces
            .iter()
            .filter(|trace| trace.unit.is_none() || trace.has_moved && traces.len() <= NAMED_TRACES)
        {
            let Some(old) = self.old_place(trace) else { continue };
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

    /// A unit with no footprint is outlined round the box of its old position, if that is drawn.
    fn old_place(&self, trace: &Trace) -> Option<Place> {
        let plant = self.subject.answer.plant;
        let is_there =
            |bay: &&Bay| plant.place(bay.place) == trace.place && point(plant, bay.place) == trace.point;
        for (storey, drawn) in self.scene.storeys.iter().enumerate().filter(|_| trace.extent.is_none()) {
            if let Some(bay) = drawn.bays.iter().find(is_there) {
                return Some(Place::new(storey, bay.frame.grown(3.0)));
            }
        }
        let point @ [.., z] = trace.point?;
        let rect = self.scene.map.rect(outline(point, trace.extent));
        Some(Place::new(
            self.scene.levels.at(z)?,
            rect.at_least(if trace.extent.is_some() { 2.0 } else { 14.0 }),
        ))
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
