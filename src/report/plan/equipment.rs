//! The units and their names, and the positions that they stand at.

use super::bays::{CAPTION_SIZE, TAG_SIZE};
use super::legend::Key;
use super::sheet::Sheet;
use super::{hatching, svg};
use crate::base::name::counted;
use crate::report::figures;
use crate::report::geometry::{Rect, distance};
use crate::report::markup::{label_width, shortened, wrapped};
use crate::report::subject::{is_to_scale, position_points};
use crate::report::today::Fate;

/// More positions than this are a fine grid, which dots would only turn grey.
const DOTTED_POSITIONS: usize = 1000;

/// The sizes of a name within its footprint, in the order in which they are tried, and of one outside.
const SIZES: [f64; 2] = [12.0, 10.0];
const OUTSIDE_SIZE: f64 = 10.0;
const MOST_LINES: usize = 3;
const MOST_LETTERS: usize = 40;
const MOST_LETTERS_OUTSIDE: usize = 24;
const REACH: f64 = 150.0;

impl Sheet<'_> {
    pub fn draw_positions(&mut self) {
        let plant = self.subject.answer.plant;
        for (storey, canvas) in self.scene.storeys.iter().zip(&mut self.canvases) {
            for bay in &storey.bays {
                if distance(bay.spot, bay.frame.centre()) > 0.5 {
                    canvas.ground += &svg::line("leader", &[bay.spot, bay.frame.nearest(bay.spot)]);
                    canvas.ground += &svg::circle("spot", bay.spot, 2.5);
                }
                let frame = svg::rect(if bay.tags.is_empty() { "bay empty" } else { "bay" }, bay.frame);
                canvas.ground += &svg::group("position", "", &plant.place(bay.place), &frame);
                canvas.room.take(bay.frame);
                canvas.router.discourage(bay.frame);
                if let (Some(caption), Some(place)) = (&bay.caption, bay.caption_box()) {
                    canvas.labels +=
                        &svg::starting("caption", [place.low[0], place.centre()[1]], CAPTION_SIZE, caption);
                    canvas.router.block(place);
                }
            }
        }
        if self.scene.storeys.iter().flat_map(|storey| &storey.bays).any(|bay| bay.caption.is_some()) {
            return;
        }
        if plant.positions.len() > DOTTED_POSITIONS {
            self.legend.notes.push(format!("The {} positions are too many to mark.", plant.positions.len()));
            return;
        }
        let mut dots = vec![String::new(); self.canvases.len()];
        for [x, y, z] in position_points(plant) {
            let spot = self.scene.map.point([x, y]);
            if let Some(storey) = self.scene.levels.at(z).filter(|&it| self.canvases[it].frame.holds(spot)) {
                dots[storey] += &(svg::course(&[spot]) + "h0");
            }
        }
        for (canvas, dots) in self.canvases.iter_mut().zip(dots).filter(|entry| !entry.1.is_empty()) {
            canvas.ground += &svg::path("dots", &dots);
        }
    }

    pub fn draw_units(&mut self, fates: &[Fate]) {
        let answer = self.subject.answer;
        for (unit, place) in self.scene.places.iter().enumerate().filter(|it| self.selection.has(it.0)) {
            let colour = self.kinds.colour(&answer.plant.units[unit]);
            let mut block = hatching::block(place.rect, colour);
            if let Some(&fate) = fates.get(unit) {
                block += &hatching::fate(place.rect, fate, colour.is_none());
                self.legend.keys.insert(Key::Fate(fate));
            }
            let (canvas, data) = (&mut self.canvases[place.storey], format!(r#" data-unit="{unit}""#));
            canvas.equipment += &svg::group("unit", &data, &figures::of_unit(answer, unit), &block);
            canvas.take(place.rect);
        }
    }

    pub fn name_units(&mut self, fates: &[Fate]) {
        let plant = self.subject.answer.plant;
        let class = |unit: usize| match (self.kinds.colour(&plant.units[unit]), fates.get(unit)) {
            (_, Some(Fate::Stays)) | (None, Some(_)) => "name".into(),
            (colour, _) => format!("name on-{}", hatching::class(colour)),
        };
        for (storey, canvas) in self.scene.storeys.iter().zip(&mut self.canvases) {
            for (unit, name) in storey.bays.iter().flat_map(|bay| &bay.tags) {
                canvas.labels +=
                    &svg::centred(&class(*unit), self.scene.places[*unit].rect.centre(), TAG_SIZE, name);
            }
        }
        let mut unnamed = 0;
        for (unit, place) in self
            .scene
            .places
            .iter()
            .enumerate()
            .filter(|it| self.selection.has(it.0) && is_to_scale(self.subject.answer, it.0))
        {
            let (canvas, name) = (&mut self.canvases[place.storey], plant.unit(unit));
            if let Some(label) = within(place.rect, &shortened(name, MOST_LETTERS), &class(unit)) {
                canvas.labels += &label;
            } else if !canvas.label(
                "name",
                place.rect,
                (&shortened(name, MOST_LETTERS_OUTSIDE), OUTSIDE_SIZE),
                REACH,
            ) {
                unnamed += 1;
            }
        }
        if unnamed > 0 {
            self.legend
                .notes
                .push(format!("There is no room to name {}; point at one.", counted(unnamed, "unit")));
        }
    }
}

/// The name within a footprint, if it fits: level before upright, and on one line before several.
pub(super) fn within(rect: Rect, name: &str, class: &str) -> Option<String> {
    let [x, y] = rect.centre();
    let set = |[width, height]: [f64; 2], size: f64, most_lines: usize| {
        let (lines, step) = (wrapped(name, size, width - 3.0), svg::LINE * size);
        let fits = lines.len() <= most_lines
            && lines.len() as f64 * step <= height
            && lines.iter().all(|line| label_width(line, size) <= width - 3.0);
        let top = y - step * (lines.len() as f64 - 1.0) / 2.0;
        let line =
            |(index, line): (usize, &String)| svg::centred(class, [x, top + step * index as f64], size, line);
        fits.then(|| lines.iter().enumerate().map(line).collect::<String>())
    };
    let [width, height] = rect.size();
    // A tag such as P-101 is not broken at its hyphen.
    let most_lines = if name.contains(' ') || name.chars().count() > 10 { MOST_LINES } else { 1 };
    let level = SIZES.into_iter().find_map(|size| set([width, height], size, most_lines));
    let upright = || SIZES.into_iter().find_map(|size| set([height, width], size, most_lines));
    level.or_else(|| Some(svg::upright([x, y], &upright()?)))
}
