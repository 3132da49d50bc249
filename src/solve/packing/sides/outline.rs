//! The terms of the whole layout, as an edge between two further nodes: the south-west and the north-east corner of a
//! box that holds every unit.
//!
//! Its modes are a guess at the highest level and at the number of moves, to which the units' modes are then held, and
//! where each side lies between two crossings. A box may be larger than the layout. Where that makes it cheaper, the
//! search branches on which unit touches the side.

use std::ops::RangeInclusive;

use num_integer::Integer;

use super::envelope::{Envelope, Extent};
use super::frame::Frame;
use super::minorant::Minorant;
use super::modes::Mode;
use crate::geometry::{Length, Level, Orientation, Rect, Side};
use crate::problem::formula::{BY_OFFSET, Measure, tightened};
use crate::problem::{Cost, FORBIDDEN, Measures};
use crate::solve::packing::plot::Plot;
use crate::solve::packing::whole::Whole;

/// Some layouts for which the terms depend only on the box.
#[derive(Clone)]
pub(super) struct Guess {
    pub top: RangeInclusive<Level>,
    pub moves: RangeInclusive<usize>,
}

/// For each side, how far past its corner's crossing it is, once that is known.
pub(super) type Residues = [Option<Length>; 4];

pub(super) struct Outline<'a> {
    plot: &'a Plot<'a>,
    pub whole: &'a Whole<'a>,
    pub guesses: Vec<Guess>,
    /// The crossings that the corners can have.
    pub extent: Extent,
    /// For each side, the least and the greatest residue of any unit.
    residues: [[Length; 2]; 4],
    minorant: Minorant,
    /// What the footprints of a layout on one level cover, in square lengths.
    area: f64,
}

impl<'a> Outline<'a> {
    pub fn new(plot: &'a Plot<'a>, frame: &Frame, modes: &[Vec<Mode>]) -> Option<Self> {
        let whole = plot.whole.as_ref()?;
        let &Whole { places, least, most, is_capped, .. } = whole;
        let origin = frame.point([0; 2], [0; 2]);
        let minorant = Minorant {
            places,
            least,
            most,
            is_capped,
            origins: [origin, origin, [0; 2]],
            step: frame.step,
            is_edge: true,
            multiplier: [0; 2],
        };
        let area = |unit: usize| {
            plot.site.half(unit, Orientation::Unturned).map(|half| 2.0 * half as f64).iter().product::<f64>()
        };
        let mut outline = Self {
            plot,
            whole,
            guesses: guesses(plot, whole),
            extent: Extent { area: Rect::default(), ends: None },
            residues: [[Length::MAX, 0]; 4],
            minorant,
            area: (0..modes.len()).map(area).sum::<f64>() * (1.0 - 1e-9),
        };
        // A side is at least as far out as the unit that must be farthest, and at most as far as any can be.
        let mut spans = Side::ALL.map(|side| [if side.is_high() { i64::MIN } else { i64::MAX }; 2]);
        let mut least_sides = [0; 2];
        for (unit, modes) in modes.iter().enumerate() {
            for side in Side::ALL {
                let mut span = [i64::MAX, i64::MIN];
                for mode in modes {
                    let ((steps, residue), [low, high]) =
                        (outline.reach(unit, mode, side), mode.area.span(side.axis()));
                    let residues = &mut outline.residues[side as usize];
                    (span, *residues) = (
                        [span[0].min(low + steps), span[1].max(high + steps)],
                        [residues[0].min(residue), residues[1].max(residue)],
                    );
                }
                let known = spans[side as usize];
                spans[side as usize] = [0, 1].map(|end| {
                    if side.is_high() { known[end].max(span[end]) } else { known[end].min(span[end]) }
                });
            }
            for (axis, least) in least_sides.iter_mut().enumerate() {
                let across = |mode: &Mode| {
                    outline.reach(unit, mode, Side::ALL[2 * axis + 1]).0
                        - outline.reach(unit, mode, Side::ALL[2 * axis]).0
                };
                *least = modes.iter().map(across).fold(i64::MAX, i64::min).max(*least);
            }
        }
        let [first, second] = [0, 1].map(|end| Rect {
            low: [spans[end][0], spans[2 + end][0]],
            high: [spans[end][1], spans[2 + end][1]],
        });
        let sizes = first.offsets_to(second);
        let area = Rect { low: [0, 1].map(|axis| sizes.low[axis].max(least_sides[axis])), ..sizes };
        outline.extent = Extent { area, ends: (!outline.is_by_offset()).then_some([first, second]) };
        Some(outline)
    }

    /// Whether the terms read only the box's width and depth, if anything of it.
    fn is_by_offset(&self) -> bool {
        self.whole.terms().iter().all(|term| term.variables() & !BY_OFFSET == 0)
    }

    /// Whether the mirror image of a layout has a box of as many steps, and costs the same.
    pub fn is_symmetric(&self) -> bool {
        !self.whole.reads_outline()
            || (self.is_by_offset() && Side::ALL.into_iter().all(|side| self.has_one_residue(side)))
    }

    /// How far a side of a unit is from its crossing: whole steps, and a length that is less than a step.
    fn reach(&self, unit: usize, mode: &Mode, side: Side) -> (i64, Length) {
        let (axis, tick) = (side.axis(), self.plot.site.tick);
        let length = *self.plot.site.outline(unit, mode.layer.shift, mode.orientation).side(side);
        let (steps, residue) = length.div_mod_floor(&tick.saturating_mul(self.minorant.step[axis].into()));
        (steps.clamp(-(1 << 60), 1 << 60) as i64, residue)
    }

    pub fn residue(&self, unit: usize, mode: &Mode, side: Side) -> Length {
        self.reach(unit, mode, side).1
    }

    /// The offset from a corner to a unit, along a side's axis, at which the unit is as near to that side as it may be.
    pub fn nearest(&self, unit: usize, mode: &Mode, side: Side, residues: &Residues) -> i64 {
        let (steps, own) = self.reach(unit, mode, side);
        match residues[side as usize] {
            Some(residue) if side.is_high() => -steps - i64::from(own > residue),
            Some(residue) => -steps + i64::from(own < residue),
            None => -steps,
        }
    }

    /// Whether a side's residue is known without a unit that touches it.
    pub fn has_one_residue(&self, side: Side) -> bool {
        self.residues[side as usize][0] == self.residues[side as usize][1]
    }

    fn shifts(&self, residues: &Residues) -> [[Length; 2]; 4] {
        std::array::from_fn(|side| residues[side].map_or(self.residues[side], |residue| [residue; 2]))
    }

    /// With the corners at these crossings, and each side whose residue is not known as far in as it can be.
    pub fn cost(&self, guess: usize, residues: &Residues, corners: [[i64; 2]; 2]) -> Cost {
        let (Minorant { origins, step, .. }, shifts, mut outline) =
            (self.minorant, self.shifts(residues), Rect::default());
        for side in Side::ALL {
            let (axis, end) = (side.axis(), usize::from(side.is_high()));
            let ticks = origins[0][axis] + corners[end][axis] * step[axis];
            *outline.side_mut(side) =
                Length::from(ticks).saturating_mul(self.plot.site.tick) + shifts[side as usize][1 - end];
        }
        let Guess { top, moves } = &self.guesses[guess];
        self.whole.cost(&Measures { outline, top: *top.start(), moves: *moves.start() })
    }

    /// `None` if it rules all of the extent out.
    pub fn envelope(&self, guess: usize, residues: &Residues, mut extent: Extent) -> Option<Envelope> {
        if let Some([first, second]) = extent.ends {
            let [first, second, area] = tightened([first, second, extent.area])?;
            extent = Extent { area, ends: Some([first, second]) };
        }
        let (Guess { top, moves }, shifts) = (&self.guesses[guess], self.shifts(residues));
        let Some(term) = self.whole.terms().iter().find(|term| term.reads_outline()) else {
            let cost = self.cost(guess, residues, [[0; 2]; 2]);
            return (cost != FORBIDDEN).then(|| Envelope::level(extent, cost));
        };
        extent.area = self.roomy(extent.area, *top.end())?;
        let parts = self.minorant.parts(extent);
        let cell = self.minorant.cell(term.cell(self.plot.instance.problem.widest_outline()), parts);
        let mut envelope = self.minorant.envelope(
            self.whole.enclose(&cell, shifts, *top.start(), *moves.start())?,
            &cell,
            parts,
        );
        if self.plot.floors.is_some() {
            return Some(envelope);
        }
        // At named positions each term is rounded, so only a single box has a cost that is known.
        let corners = extent.ends.map_or([[0; 2], extent.area.low], |ends| ends.map(|end| end.low));
        let is_single =
            extent.ends.map_or([extent.area; 2], |ends| ends).iter().all(|area| area.low == area.high);
        if is_single && shifts.iter().all(|shift| shift[0] == shift[1]) {
            let cost = self.cost(guess, residues, corners);
            return (cost != FORBIDDEN).then(|| Envelope::level(extent, cost));
        }
        envelope.base -= self.whole.rounding();
        Some(envelope.split_somehow())
    }

    /// The widths and depths of an area that leave room for all footprints on the levels up to `top`.
    fn roomy(&self, mut area: Rect<i64>, top: Level) -> Option<Rect<i64>> {
        let levels =
            self.plot.instance.problem.positions().levels.len().clamp(1, (top.0 as usize).saturating_add(1));
        let cell = self.minorant.step.map(|step| step as f64 * self.plot.site.tick as f64);
        let needed = self.area / levels as f64 / (cell[0] * cell[1]);
        for axis in 0..2 {
            area.low[axis] =
                area.low[axis].max((needed / (area.high[1 - axis] + 1).max(1) as f64) as i64 - 1);
        }
        (!area.is_empty()).then_some(area)
    }
}

/// Counts that cost the same are guessed together, as those up to a limit do.
fn guesses(plot: &Plot, whole: &Whole) -> Vec<Guess> {
    let levels = plot.instance.problem.positions().levels.len() as u32;
    let tops = match whole.reads(Measure::Top) {
        true => Vec::from_iter((0..levels.max(1)).map(|level| Level(level)..=Level(level))),
        false => vec![Level(0)..=Level(u32::MAX)],
    };
    let is_mixed = whole.terms().iter().any(|term| term.reads(Measure::Moves) && !term.reads_only_moves());
    let counts = Vec::from_iter(0..=whole.most_moves[0].unwrap_or(0));
    let runs = counts.chunk_by(|&a, &b| !is_mixed && whole.of_moves(a) == whole.of_moves(b));
    let allowed = runs.filter(|run| whole.of_moves(run[0]) != FORBIDDEN);
    allowed
        .flat_map(|run| tops.iter().map(|top| Guess { top: top.clone(), moves: run[0]..=run[run.len() - 1] }))
        .collect()
}
