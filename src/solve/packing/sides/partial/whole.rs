//! The part of a partial layout that answers for the terms of the whole.

use super::{Laid, Node, Partial};
use crate::geometry::{Level, Side};
use crate::problem::{Cost, FORBIDDEN};
use crate::solve::packing::sides::curve::Curve;
use crate::solve::packing::sides::envelope::Envelope;
use crate::solve::packing::sides::modes::Mode;
use crate::solve::packing::sides::outline::{Outline, Residues};
use crate::solve::packing::sides::plan::ORIGIN;
use crate::solve::packing::sides::tables::{Table, Term};
use crate::solve::packing::whole::TALLIES;

/// Beyond any offset.
const FAR: i64 = 1 << 61;

/// What is chosen of the whole. Its envelope is the first of the rough ones.
#[derive(Clone, Copy, Default)]
pub(in crate::solve::packing::sides) struct Chosen {
    pub guess: usize,
    /// A side has one once a unit is made to touch it.
    pub residues: Residues,
    /// Of the members that have entered.
    moves: [usize; TALLIES],
    top: Level,
    /// The price of the moves that are allowed and will not be made, which is in the node's base.
    unspent: Cost,
}

impl<'a> Partial<'a> {
    fn outline(&self) -> Option<(&'a Outline<'a>, Chosen)> {
        self.tables.outline.as_ref().zip(self.chosen)
    }

    fn mode(&self, member: usize) -> (usize, &'a Mode) {
        let unit = self.plan.members[member].unit;
        (unit, &self.tables.modes[unit][self.modes[member]])
    }

    pub(super) fn guess(&mut self, node: &mut Node, guess: usize, envelope: &'a Envelope) -> Option<()> {
        node.stages += 1;
        node.base -= (0..TALLIES)
            .map(|tally| self.tables.move_prices[tally] * self.tables.most_moves(tally) as Cost)
            .sum::<Cost>();
        self.chosen = Some(Chosen { guess, ..Chosen::default() });
        let (table, ends) = (Table { term: Term::Whole, modes: [guess, 0] }, self.plan.corners());
        self.lay(node, Laid { table, envelope, ends, arc: 0 }, Some(ends[1]))
    }

    /// Counts the mode of the member that is about to enter. `None` if the guess or a limit rules it out.
    pub(super) fn count(&mut self, node: &mut Node, mode: usize) -> Option<()> {
        let Some((outline, mut chosen)) = self.outline() else { return Some(()) };
        let (member, guess, mut unspent) = (self.modes.len(), &outline.guesses[chosen.guess], 0);
        let mode = &self.tables.modes[self.plan.members[member].unit][mode];
        for tally in 0..TALLIES {
            chosen.moves[tally] += mode.moves[tally];
            let allowed = if tally == 0 { guess.moves.clone() } else { 0..=self.tables.most_moves(tally) };
            let [fewest, most] =
                self.plan.later_moves[member + 1][tally].map(|later| chosen.moves[tally] + later);
            (fewest <= *allowed.end() && most >= *allowed.start()).then_some(())?;
            unspent += self.tables.move_prices[tally]
                * (self.tables.most_moves(tally) - most.min(*allowed.end())) as Cost;
        }
        chosen.top = chosen.top.max(mode.level);
        let is_last = member + 1 == self.plan.members.len();
        (chosen.top <= *guess.top.end() && (!is_last || chosen.top >= *guess.top.start())).then_some(())?;
        node.base += unspent - std::mem::replace(&mut chosen.unspent, unspent);
        self.chosen = Some(chosen);
        Some(())
    }

    /// Keeps a member that has entered within the box.
    pub(super) fn enclose(&mut self, node: Node, member: usize) -> Option<()> {
        if !self.outline().is_some_and(|(outline, _)| outline.whole.reads_outline()) {
            return Some(());
        }
        Side::ALL.into_iter().try_for_each(|side| self.keep_within(node, member, side, false))
    }

    /// The nodes of a side's corner and of a member, and the offset at which the member is at that side.
    fn contact(&self, member: usize, side: Side) -> Option<([usize; 2], i64)> {
        let ((outline, chosen), (unit, mode)) = (self.outline()?, self.mode(member));
        Some((
            [self.plan.corners()[usize::from(side.is_high())], member + 1],
            outline.nearest(unit, mode, side, &chosen.residues),
        ))
    }

    fn keep_within(&mut self, node: Node, member: usize, side: Side, touches: bool) -> Option<()> {
        let (ends, nearest) = self.contact(member, side)?;
        let farthest = if touches {
            nearest
        } else if side.is_high() {
            -FAR
        } else {
            FAR
        };
        self.add(node, ends, side.axis(), Curve::flat([nearest.min(farthest), nearest.max(farthest)]))
    }

    /// How far a member is from touching a side.
    pub fn slack(&self, member: usize, side: Side) -> i64 {
        self.contact(member, side)
            .map_or(0, |(ends, nearest)| (self.offset(ends)[side.axis()] - nearest).abs())
    }

    /// The residues that there would be if a member touched a side.
    pub fn residues_with(&self, member: usize, side: Side) -> Option<Residues> {
        let ((outline, Chosen { mut residues, .. }), (unit, mode)) = (self.outline()?, self.mode(member));
        residues[side as usize] = Some(outline.residue(unit, mode, side));
        Some(residues)
    }

    pub(super) fn touch(&mut self, node: Node, member: usize, side: Side) -> Option<()> {
        self.chosen = Some(Chosen { residues: self.residues_with(member, side)?, ..self.chosen? });
        self.keep_within(node, member, side, true)?;
        let others =
            (0..self.modes.len()).filter(|_| self.outline().is_some_and(|own| !own.0.has_one_residue(side)));
        Vec::from_iter(others).into_iter().try_for_each(|other| self.keep_within(node, other, side, false))
    }

    /// What the whole costs: with the box where its corners are, or once all members have entered, as their layout has it.
    pub(super) fn whole_cost(&self, is_leaf: bool) -> Cost {
        let Some((outline, chosen)) = self.outline() else { return 0 };
        match is_leaf {
            true => self.layout().map_or(FORBIDDEN, |layout| outline.whole.cost_in(&layout)),
            false => outline.cost(
                chosen.guess,
                &chosen.residues,
                self.plan.corners().map(|end| self.offset([ORIGIN, end])),
            ),
        }
    }

    /// At a leaf, a side that some unit must be made to touch before the box can cost what the layout does.
    pub fn doubtful_side(&self) -> Option<Side> {
        let (outline, chosen) = self.outline().filter(|own| own.0.whole.reads_outline())?;
        let open = || Side::ALL.into_iter().filter(|&side| chosen.residues[side as usize].is_none());
        let is_loose = |&side: &Side| (0..self.modes.len()).all(|member| self.slack(member, side) > 0);
        let loose = open().find(is_loose).filter(|_| self.whole_cost(false) < self.whole_cost(true));
        loose.or_else(|| open().find(|&side| !outline.has_one_residue(side)))
    }
}
