//! The clearances and the rules that bind.

use super::legend::Key;
use super::sheet::Sheet;
use super::svg;
use crate::base::number::Number;
use crate::engine::Spacing;
use crate::report::citation::Citation;
use crate::report::figures::{self, measure};
use crate::report::geometry::{Point, Rect};

const SIZE: f64 = 10.0;

const FEW_DIMENSIONS: usize = 6;
const MOST_DIMENSIONS: usize = 120;

/// More lines than this between pairs would hide the pipes.
const MOST_RULES: usize = 12;

/// How many places across a gap are tried for its line.
const TRIALS: u32 = 40;

impl Sheet<'_> {
    /// On a plan that `is_busy` with routes, the least clearance is left to the legend if it binds often.
    pub fn draw_dimensions(&mut self, is_busy: bool) {
        let mut pairs = self.subject.binding.spacings();
        pairs.retain(|(_, spacing)| spacing.least > Number::ZERO);
        let usual = pairs.iter().rev().take_while(|it| it.1.least == pairs[pairs.len() - 1].1.least).count();
        if is_busy && usual > FEW_DIMENSIONS {
            let least = measure(&pairs[pairs.len() - 1].1.least);
            self.legend
                .notes
                .push(format!("The clearance of {least} binds in {usual} places, and is not dimensioned."));
            pairs.truncate(pairs.len() - usual);
        }
        let mut drawn = 0;
        for &(units, spacing) in &pairs {
            if drawn < MOST_DIMENSIONS
                && units.iter().all(|&unit| self.selection.has(unit))
                && self.budget.allows_more()
                && self.dimension(units, spacing).is_some()
            {
                self.legend.keys.insert(Key::Dimension);
                drawn += 1;
            }
        }
        if drawn < pairs.len() {
            let all = pairs.len();
            self.legend.notes.push(format!("{drawn} of the {all} clearances that bind are dimensioned."));
        }
    }

    /// `None` if it is left out.
    fn dimension(&mut self, units: &[usize], pair: &Spacing) -> Option<()> {
        let (answer, axis, across) = (self.subject.answer, pair.gap.axis, 1 - pair.gap.axis);
        let mut ends = pair.ends.each_ref().map(|end| self.scene.map.rect(end.map(Number::approximate)));
        ends.sort_by(|a, b| a.low[axis].total_cmp(&b.low[axis]));
        let [first, second] = ends;
        // On the highest storey of the two, which a tall unit reaches, unless only the lower has room for both.
        let mut storeys = Vec::from_iter(units.iter().map(|&unit| self.scene.places[unit].storey));
        storeys.sort_unstable();
        let nearest = [first.nearest(second.centre()), second.nearest(first.centre())];
        let is_seen = |storey: &usize| nearest.iter().all(|&point| self.canvases[*storey].frame.holds(point));
        let storey = storeys.into_iter().find(is_seen)?;
        let is_absent = |&&unit: &&usize| {
            self.scene.places[unit].storey != storey
                && self.scene.levels.all[storey].upper_parts.iter().all(|part| part.0 != unit)
        };
        let ghosts: String = units
            .iter()
            .filter(is_absent)
            .map(|&unit| svg::rect("extension", self.scene.places[unit].rect))
            .collect();
        let shared = [first.low[across].max(second.low[across]), first.high[across].min(second.high[across])];
        // Between units that stand far aslant, the extension lines would cross half the plan.
        if shared[0] - shared[1] > (second.low[axis] - first.high[axis]) / 2.0 + 12.0 {
            return None;
        }
        let line = |at: f64| -> [Point; 2] {
            [first.high[axis], second.low[axis]]
                .map(|along| if axis == 0 { [along, at] } else { [at, along] })
        };
        let extensions = |line: [Point; 2]| [0, 1].map(|end| [ends[end].nearest(line[end]), line[end]]);
        let canvas = &mut self.canvases[storey];
        let price = |at: &f64| {
            let reach: f64 =
                ends.iter().map(|end| (end.low[across] - at).max(at - end.high[across]).max(-4.0)).sum();
            let off_centre = (at - shared[0].midpoint(shared[1])).abs();
            let hindrance =
                [-5.0, 0.0, 0.0, 5.0].map(|aside| canvas.router.hindrance(&line(at + aside), ends));
            hindrance.iter().sum::<u32>() / 3 + (3.0 * (reach + 8.0) + off_centre / 2.0) as u32
        };
        let (low, high) = (shared[0].min(shared[1]) - 8.0, shared[0].max(shared[1]) + 8.0);
        let trials = (0..=TRIALS).map(|trial| low + (high - low) * f64::from(trial) / f64::from(TRIALS));
        let line = line(trials.min_by_key(price)?);

        let figure = measure(&pair.gap.length);
        let (middle, size) = (Rect::between(line[0], line[1]).centre(), svg::text_size(&figure, SIZE));
        let beside = |(slide, side): (f64, f64)| {
            let mut centre = middle;
            centre[axis] += slide * (line[1][axis] - line[0][axis]);
            centre[across] += side * (size[across] / 2.0 + 1.5);
            Rect::around(centre, size)
        };
        let places =
            [0.0, 0.2, -0.2, 0.35, -0.35].into_iter().flat_map(|slide| [(slide, -1.0), (slide, 1.0)]);
        let free = places.map(beside).filter(|place| canvas.is_free(*place));
        let place = free.min_by_key(|place| canvas.router.lines_under(*place))?;
        canvas.take(place);
        canvas.router.occupy(&line);
        canvas.labels += &svg::centred("figure", place.centre(), SIZE, &figure);
        let extensions = extensions(line).map(|extension| svg::course(&extension)).concat();
        let [a, b] = figures::parted(answer.plant, units, pair);
        let title = format!("{a} and {b} are {figure} apart, and must be {}", measure(&pair.least));
        canvas.lines += &svg::group(
            "dimension",
            "",
            &title,
            &(ghosts + &svg::path("extension", &extensions) + &svg::measure_line(line)),
        );
        Some(())
    }

    pub fn draw_rules(&mut self) {
        let rules =
            self.subject.binding.rules.iter().filter(|rule| {
                rule.name.is_none() && rule.units.iter().all(|&unit| self.selection.has(unit))
            });
        let pairs: Vec<_> =
            rules.filter_map(|rule| Some((<[usize; 2]>::try_from(&*rule.units).ok()?, rule))).collect();
        if pairs.len() > MOST_RULES {
            self.legend.notes.push(format!("Rules bind {} pairs of units, too many to draw.", pairs.len()));
            return;
        }
        for (units, rule) in pairs {
            let [from, to] = units.map(|unit| self.scene.places[unit]);
            if from.storey == to.storey {
                let canvas = &mut self.canvases[from.storey];
                let course = canvas.router.direct([from.hull, to.hull]);
                canvas.router.occupy(&course);
                canvas.lines += &svg::group(
                    "binding",
                    "",
                    &Citation::of(rule, self.subject.sources).rule,
                    &svg::line("rule", &course),
                );
                self.legend.keys.insert(Key::Rule);
            }
        }
    }
}
