//! The costs of a plot as tables over the frame, and their envelopes, which are made when first asked for. On floors
//! a table is never filled in: its envelopes come from the form of its formula.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicIsize, Ordering::Relaxed};

use rayon::prelude::*;
use typed_arena::Arena;

use super::envelope::{Envelope, Extent};
use super::formula::FormulaTable;
use super::frame::Frame;
use super::line::line_up;
use super::modes::{Mode, homes, modes};
use super::outline::Outline;
use super::symmetry::Symmetries;
use super::windows::Windows;
use crate::base::bytes::Bytes;
use crate::geometry::Rect;
use crate::problem::{Cost, FORBIDDEN, Formula, Pose};
use crate::solve::driver::{Budget, Control, Meter, Step, Stopped, Work};
use crate::solve::packing::plot::{EdgeCosts, Plot};
use crate::solve::packing::term_bounds::TermBounds;
use crate::solve::packing::whole::TALLIES;

/// The most that the magnitudes of all tables may add up to, which leaves room for sums of slopes and of flows.
pub(in crate::solve::packing) const MOST_MAGNITUDE: Cost = 1 << 55;
/// About what an envelope takes.
const ENVELOPE_BYTES: usize = 500;
/// Halves of envelopes are kept for all searches in this share of the memory. On floors few are met twice, and so
/// many are enough.
const KEPT_SHARE: f64 = 0.2;
const MOST_KEPT_ON_FLOORS: usize = 100_000;
/// Up to this many modes in all, the no-fit rectangles of each two are kept.
const MOST_TABULATED_MODES: usize = 500;
/// A formula's least is looked for by this many splits.
const LEAST_SPLITS: usize = 30;
const WHOLE_SPLITS: usize = 300;
const TIGHTENED_AT_ONCE: usize = 8;
/// About what making an envelope of a formula takes, and how many times that each way by a path adds.
pub(super) const ENCLOSING: Work = Work(5e3);
const PER_WAY: f64 = 6.0;

fn enclosing(formula: &Formula) -> Work {
    ENCLOSING * (1.0 + PER_WAY * formula.way_count() as f64)
}

/// About what the first envelopes of a formula take, if its units have so many modes.
pub(in crate::solve::packing) fn preparation(formula: &Formula, [first, second]: [usize; 2]) -> Work {
    enclosing(formula) * (4 * first * second) as f64
}

/// A part of the total.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Term {
    Unit(usize),
    /// One of the plot's edges.
    Edge(usize),
    /// The terms of the whole layout. It is in no line, and its first mode is the guess.
    Whole,
}

/// A term with the modes of its units chosen: a table by a unit's crossing, or by an edge's offset.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Table {
    pub term: Term,
    /// Indices into the units' modes. A unit's term has 0 for the second.
    pub modes: [usize; 2],
}

/// An envelope, with the axis along which it keeps the units of an edge apart, if it does.
pub(super) type Side = (Option<usize>, Envelope);

/// What is known of one term.
pub(super) struct TermTables {
    /// No layout has less for it, with the multiplier.
    pub minimum: Cost,
    /// A Lagrangian multiplier, taken off its costs for each step along x and y. Those of all terms cancel in every layout.
    pub multiplier: [Cost; 2],
    /// More multipliers, added to its costs by the mode of each of its units. They cancel too. With none, they are empty.
    pub prices: [Vec<Cost>; 2],
    /// For each table, an envelope for each side.
    envelopes: OnceLock<Vec<OnceLock<Vec<Side>>>>,
    /// For each table of an edge on a grid, one envelope over all offsets. Only those of `CostTables::alike` are used.
    wholes: OnceLock<Vec<OnceLock<Option<Envelope>>>>,
    pub symmetries: OnceLock<Symmetries>,
}

pub(crate) struct CostTables<'a> {
    pub(in crate::solve::packing) plot: &'a Plot<'a>,
    pub(in crate::solve::packing) frame: Frame<'a>,
    pub(in crate::solve::packing) modes: Vec<Vec<Mode>>,
    pub(super) homes: Vec<Vec<Pose>>,
    pub(super) outline: Option<Outline<'a>>,
    /// For each tally, a price on each move. The whole has it back for as many as are allowed.
    pub(super) move_prices: [Cost; TALLIES],
    /// The terms that matter to a window, with those that belong together near each other.
    pub(super) line: Vec<Term>,
    /// For each unit, whether its term is one of them.
    pub(super) is_in_line: Vec<bool>,
    /// See `has_no_branches`.
    pub(super) is_convex: bool,
    /// The sum of all minima.
    pub minimum: Cost,
    /// For each two units, by their modes. It is empty if there are too many.
    pub(super) no_fits: Vec<OnceLock<Vec<[Rect<i64>; 3]>>>,
    /// The units', then the edges', then the whole's.
    terms: Vec<TermTables>,
    /// It decides only what is made twice, so no result depends on which thread takes the last of it.
    room_to_keep: AtomicIsize,
}

impl TermTables {
    fn new(minimum: Cost, multiplier: [Cost; 2]) -> Self {
        Self {
            minimum,
            multiplier,
            prices: Default::default(),
            envelopes: OnceLock::new(),
            wholes: OnceLock::new(),
            symmetries: OnceLock::new(),
        }
    }
}

impl<'a> CostTables<'a> {
    /// `None` if the positions are not on an even grid, or the costs are too large.
    pub(super) fn unpriced(
        plot: &'a Plot<'a>,
        least: &TermBounds,
        memory: Bytes,
        budget: &mut Budget,
    ) -> Step<Option<Self>> {
        let edges = plot.edges.iter().map(|edge| edge.least);
        let magnitude: i128 = least
            .units
            .iter()
            .copied()
            .chain(edges)
            .chain([least.whole])
            .map(|cost| i128::from(cost).abs())
            .sum();
        let [lowest, highest] = plot.range().map(i128::from);
        if magnitude + highest - lowest > MOST_MAGNITUDE.into() {
            return Ok(None);
        }
        let Some(frame) = Frame::new(plot) else { return Ok(None) };
        let of_unit = |unit: usize| {
            let own = modes(plot, &frame, unit);
            let poses = if plot.floors.is_some() { own.len() } else { plot.pose_count(unit) };
            budget
                .spend(
                    if own.len() > plot.facings[unit].len() { 30 * poses } else { 100 },
                    500 + own.len() * (size_of::<Mode>() + ENVELOPE_BYTES),
                )
                .map(|()| own)
        };
        let modes: Vec<Vec<Mode>> = (0..plot.unit_count()).map(of_unit).collect::<Step<_>>()?;
        // Each table of an edge has an envelope for each side. On a grid, one is made from all of its cells at once.
        let tables: usize = plot
            .edges
            .iter()
            .map(|edge| edge.ends.map(|unit| modes[unit].len()).iter().product::<usize>())
            .sum();
        let (most_kept, cells) = match plot.floors {
            Some(_) => (MOST_KEPT_ON_FLOORS, 0),
            None => (usize::MAX, 4 * (frame.size[0] * frame.size[1]) as usize),
        };
        let kept = ((memory * KEPT_SHARE).0 as usize / ENVELOPE_BYTES).min(most_kept);
        let windows = Windows::bytes(plot.edges.len() + modes.len());
        budget.spend(
            200 * plot.edges.len(),
            500 * plot.edges.len() + (4 * tables + kept) * ENVELOPE_BYTES + 24 * cells + windows,
        )?;
        let is_few = modes.iter().map(Vec::len).sum::<usize>() <= MOST_TABULATED_MODES;
        let (line, mut is_in_line) = (line_up(plot), vec![false; modes.len()]);
        for term in &line {
            if let Term::Unit(unit) = *term {
                is_in_line[unit] = true;
            }
        }
        Ok(Some(Self {
            plot,
            no_fits: (0..if is_few { modes.len().pow(2) } else { 0 }).map(|_| OnceLock::new()).collect(),
            homes: (0..modes.len()).map(|unit| homes(plot, unit).collect()).collect(),
            outline: Outline::new(plot, &frame, &modes),
            move_prices: [0; TALLIES],
            modes,
            frame,
            line,
            is_in_line,
            minimum: least.total(),
            is_convex: false,
            terms: least
                .units
                .iter()
                .chain(&least.edges)
                .chain([&least.whole])
                .map(|&minimum| TermTables::new(minimum, [0; 2]))
                .collect(),
            room_to_keep: (kept as isize).into(),
        }))
    }

    /// On floors, raises each minimum to what the term's envelopes show, for as long as the meter allows.
    pub(super) fn tighten_minima(&mut self, meter: &mut Meter) {
        let terms = self.line.iter().copied().filter(|_| self.plot.floors.is_some());
        let terms = Vec::from_iter(self.outline.as_ref().map(|_| Term::Whole).into_iter().chain(terms));
        for terms in terms.chunks(TIGHTENED_AT_ONCE) {
            if meter.spend(terms.iter().map(|&term| self.preparation(term)).sum()).is_err() {
                return;
            }
            let minima: Vec<Cost> = terms.par_iter().map(|&term| self.least(term, [0; 2])).collect();
            for (&term, least) in terms.iter().zip(minima) {
                self.set_prices(term, least.max(self.of_term(term).minimum), Default::default());
            }
        }
    }

    /// Whether a search of the whole plant has nothing to choose, so that it is one tension along each axis. Points on one
    /// floor with rates along x and y are such a plant.
    pub(super) fn has_no_branches(&self, control: &Control) -> bool {
        let is_exact = |table| matches!(self.envelopes(table, control), Ok([(_, only)]) if only.is_exact());
        self.plot.floors.is_some()
            && self.outline.is_none()
            && self.plot.site.occupants.is_empty()
            && (0..self.modes.len()).all(|unit| self.modes[unit].len() == 1 && !self.is_obstructed(unit, 0))
            && self.line.iter().all(|&term| self.tables(term).all(is_exact))
    }

    /// A bound on a formula under a multiplier. If it allows nothing there is no layout, and any bound is true.
    pub(super) fn least(&self, term: Term, multiplier: [Cost; 2]) -> Cost {
        let splits = if term == Term::Whole { WHOLE_SPLITS } else { LEAST_SPLITS };
        let arena = Arena::new();
        let sides = |table| match multiplier == self.of_term(term).multiplier {
            true => self.envelopes_now(table).iter().map(|side| (table, &side.1)).collect(),
            false => Vec::from_iter(
                self.sides(table, multiplier).into_iter().map(|side| (table, &*arena.alloc(side.1))),
            ),
        };
        let mut open: Vec<(Table, &Envelope)> = self.tables(term).flat_map(sides).collect();
        for _ in 0..splits {
            let cheapest = (0..open.len()).min_by_key(|&index| open[index].1.base);
            let Some(cheapest) = cheapest.filter(|&index| !open[index].1.is_exact()) else { break };
            let (table, envelope) = open.swap_remove(cheapest);
            let halves =
                envelope.halves().into_iter().filter_map(|half| self.envelope(table, half, multiplier));
            open.extend(halves.map(|half| (table, &*arena.alloc(half))));
        }
        open.iter().map(|entry| entry.1.base).min().unwrap_or(0)
    }

    fn index(&self, term: Term) -> usize {
        match term {
            Term::Unit(unit) => unit,
            Term::Edge(edge) => self.modes.len() + edge,
            Term::Whole => self.terms.len() - 1,
        }
    }

    pub(super) fn of_term(&self, term: Term) -> &TermTables {
        &self.terms[self.index(term)]
    }

    /// Gives a term a multiplier, with which it has this `minimum`.
    pub(super) fn reprice(&mut self, term: Term, minimum: Cost, multiplier: [Cost; 2]) {
        let index = self.index(term);
        self.minimum += minimum - self.terms[index].minimum;
        self.terms[index] = TermTables::new(minimum, multiplier);
    }

    /// Gives a term prices, with which it has this `minimum`.
    pub(super) fn set_prices(&mut self, term: Term, minimum: Cost, prices: [Vec<Cost>; 2]) {
        let index = self.index(term);
        self.minimum += minimum - self.terms[index].minimum;
        (self.terms[index].minimum, self.terms[index].prices) = (minimum, prices);
    }

    /// What a table's prices add, less its term's minimum.
    #[inline]
    pub(super) fn offset(&self, Table { term, modes }: Table) -> Cost {
        let TermTables { minimum, prices, .. } = self.of_term(term);
        (0..2).filter_map(|end| prices[end].get(modes[end])).sum::<Cost>() - minimum
    }

    pub(super) fn ends(&self, edge: usize) -> [usize; 2] {
        self.plot.edges[edge].ends
    }

    /// A unit's term has its unit twice, and the whole has the first unit.
    pub(super) fn units(&self, term: Term) -> [usize; 2] {
        match term {
            Term::Unit(unit) => [unit; 2],
            Term::Edge(edge) => self.ends(edge),
            Term::Whole => [0; 2],
        }
    }

    pub(super) fn modes_of(&self, Table { term, modes }: Table) -> [Mode; 2] {
        let units = self.units(term);
        [0, 1].map(|end| self.modes[units[end]][modes[if units[0] == units[1] { 0 } else { end }]])
    }

    fn mode_counts(&self, term: Term) -> [usize; 2] {
        match term {
            Term::Unit(unit) => [self.modes[unit].len(), 1],
            Term::Edge(edge) => self.ends(edge).map(|unit| self.modes[unit].len()),
            Term::Whole => [self.outline.as_ref().map_or(0, |outline| outline.guesses.len()), 1],
        }
    }

    pub(super) fn tables(&self, term: Term) -> impl Iterator<Item = Table> + use<> {
        let [first, second] = self.mode_counts(term);
        (0..first * second).map(move |index| Table { term, modes: [index / second, index % second] })
    }

    fn cell_for<'b, T>(
        &self,
        cells: &'b OnceLock<Vec<OnceLock<T>>>,
        Table { term, modes }: Table,
    ) -> &'b OnceLock<T> {
        &cells.get_or_init(|| self.tables(term).map(|_| OnceLock::new()).collect())
            [modes[0] * self.mode_counts(term)[1] + modes[1]]
    }

    /// `None` on a grid.
    pub(super) fn formula(&self, table: Table, multiplier: [Cost; 2]) -> Option<FormulaTable<'_>> {
        let costs = match table.term {
            Term::Unit(unit) => &self.plot.floors.as_ref()?.own[unit],
            Term::Edge(edge) => match &self.plot.edges[edge].costs {
                EdgeCosts::Formula(costs) => costs,
                _ => return None,
            },
            Term::Whole => return None,
        };
        Some(FormulaTable {
            costs,
            frame: &self.frame,
            modes: self.modes_of(table),
            is_edge: matches!(table.term, Term::Edge(_)),
            multiplier,
        })
    }

    /// A table's costs on a grid, less its multiplier. An edge's do not know that its units exclude each other.
    pub(super) fn grid_costs(&self, table @ Table { term, modes }: Table) -> impl Fn([i64; 2]) -> Cost {
        let (multiplier, [a, b]) = (self.of_term(term).multiplier, self.modes_of(table));
        let costs = if let Term::Edge(edge) = term {
            self.plot.edges[edge].table([a.orientation, b.orientation])
        } else {
            None
        };
        move |cell| {
            let cost = match (term, costs) {
                (Term::Unit(unit), _) => {
                    self.pose(unit, modes[0], cell).map(|pose| self.plot.cost(unit, pose))
                }
                (_, costs) => costs
                    .zip(self.frame.offset([a.layer, b.layer], cell))
                    .and_then(|(costs, offset)| costs.at_offset(offset).or(costs.constant())),
            };
            cost.filter(|&cost| cost != FORBIDDEN)
                .map_or(FORBIDDEN, |cost| cost - multiplier[0] * cell[0] - multiplier[1] * cell[1])
        }
    }

    /// A table's cost in one cell, less its multiplier. Only an edge that is not by offset reads where its ends are.
    pub(super) fn cost(&self, table: Table, cell: [i64; 2], ends: [[i64; 2]; 2]) -> Cost {
        match self.formula(table, self.of_term(table.term).multiplier) {
            Some(formula) => formula.cost(cell, ends),
            None => self.grid_costs(table)(cell),
        }
    }

    /// On a grid, the multiplier must be the term's own.
    pub(super) fn envelope(&self, table: Table, extent: Extent, multiplier: [Cost; 2]) -> Option<Envelope> {
        if let (Term::Whole, Some(outline)) = (table.term, &self.outline) {
            return outline.envelope(table.modes[0], &[None; 4], extent);
        }
        match self.formula(table, multiplier) {
            Some(formula) => formula.envelope(extent),
            None => Envelope::of_cells(extent.area, &self.grid_costs(table)),
        }
    }

    /// Smaller envelopes that hold all of one's allowed cells. Those that there is no room to keep go in the arena.
    pub(super) fn halves<'b>(
        &self,
        table: Table,
        envelope: &'b Envelope,
        arena: &'b Arena<Envelope>,
    ) -> &'b [Envelope] {
        let multiplier = self.of_term(table.term).multiplier;
        let halves = |is_kept: bool| {
            let halves =
                envelope.halves().into_iter().filter_map(move |half| self.envelope(table, half, multiplier));
            halves.map(move |half| half.below(envelope, is_kept))
        };
        match envelope.known_halves.get() {
            Some(known) => known,
            None if envelope.is_kept && self.room_to_keep.fetch_sub(2, Relaxed) <= 0 => {
                arena.alloc_extend(halves(false))
            }
            None => envelope.known_halves.get_or_init(|| halves(envelope.is_kept).collect()),
        }
    }

    /// Envelopes that hold every cell of a table that a layout can have.
    pub(super) fn envelopes(&self, table: Table, control: &Control) -> Result<&[Side], Stopped> {
        if self.cell_for(&self.of_term(table.term).envelopes, table).get().is_none() {
            control.check()?;
        }
        Ok(self.envelopes_now(table))
    }

    /// The same, whether or not the solve is stopped.
    pub(super) fn envelopes_now(&self, table: Table) -> &[Side] {
        let own = self.of_term(table.term);
        self.cell_for(&own.envelopes, table).get_or_init(|| self.sides(table, own.multiplier))
    }

    fn sides(&self, table: Table, multiplier: [Cost; 2]) -> Vec<Side> {
        if let (Term::Whole, Some(outline)) = (table.term, &self.outline) {
            return Vec::from_iter(
                self.envelope(table, outline.extent, multiplier).map(|envelope| (None, envelope)),
            );
        }
        let [a, b] = self.modes_of(table);
        let Term::Edge(edge) = table.term else {
            return Vec::from_iter(
                self.envelope(table, Extent { area: a.area, ends: None }, multiplier)
                    .map(|envelope| (None, envelope)),
            );
        };
        let ends = (!self.plot.edges[edge].is_by_offset()).then_some([a.area, b.area]);
        let all = if a.layer.stray.or(b.layer.stray).is_some() {
            a.area.offsets_to(b.area)
        } else {
            self.frame.all_offsets()
        };
        // Two units that each have one place have one offset.
        let open = if a.stride + b.stride == 0 { a.area.offsets_to(b.area) } else { all };
        let parts = match self.no_fit(self.ends(edge), table.modes) {
            [core, ..] if core.is_empty() => vec![(None, open)],
            [core, ..] => all
                .around(core)
                .into_iter()
                .filter_map(|(axis, area)| Some((Some(axis), area.intersection(open)?)))
                .collect(),
        };
        let part = |area: Rect<i64>| match self.plot.floors {
            Some(_) => self.envelope(table, Extent { area, ends }, multiplier),
            None => {
                let (whole, costs) = (
                    self.cell_for(&self.of_term(table.term).wholes, self.alike(table)),
                    self.grid_costs(table),
                );
                whole.get_or_init(|| Envelope::of_cells(all, &costs)).as_ref()?.part(area, &costs)
            }
        };
        parts
            .into_iter()
            .filter(|side| !side.1.is_empty())
            .filter_map(|(axis, area)| Some((axis, part(area)?)))
            .collect()
    }

    /// About what making one envelope of a formula takes.
    pub(super) fn enclosing(&self, term: Term) -> Work {
        self.formula(Table { term, modes: [0; 2] }, [0; 2])
            .map_or(ENCLOSING, |table| enclosing(&table.costs.formula))
    }

    /// About what making a term's envelopes takes.
    pub(super) fn preparation(&self, term: Term) -> Work {
        match self.plot.instance.lattice().filter(|_| self.plot.floors.is_none()) {
            Some(lattice) => Work(
                100.0 * (self.frame.size[0] * self.frame.size[1]) as f64 * lattice.layers.len().pow(2) as f64,
            ),
            None => match self.formula(Table { term, modes: [0; 2] }, [0; 2]) {
                Some(table) => preparation(&table.costs.formula, self.mode_counts(term)),
                None => ENCLOSING * (4 * self.mode_counts(term)[0]) as f64,
            },
        }
    }

    /// The first table with the same costs.
    pub(super) fn alike(&self, table: Table) -> Table {
        let Term::Edge(edge) = table.term else { return table };
        let first = |end: usize| {
            let (modes, edge) = (&self.modes[self.ends(edge)[end]], &self.plot.edges[edge]);
            let own = modes[table.modes[end]];
            modes
                .iter()
                .take_while(|other| {
                    other.layer != own.layer || edge.tells_apart(end, [other.orientation, own.orientation])
                })
                .count()
        };
        Table { modes: [first(0), first(1)], ..table }
    }

    /// What a term of a layout costs above its minimum.
    pub(super) fn excess(&self, term: Term, poses: &[Pose]) -> Cost {
        let TermTables { multiplier, prices, .. } = self.of_term(term);
        let lift = |unit: usize| {
            let [x, y] = self.frame.crossing(poses[unit]);
            multiplier[0] * x + multiplier[1] * y
        };
        let (units @ [a, b], whole) = (self.units(term), self.plot.whole.as_ref());
        let mode = |end: usize| {
            (!prices[end].is_empty()).then(|| self.mode_of(units[end], poses[units[end]])).flatten()
        };
        let cost = match term {
            Term::Unit(unit) => self.plot.cost(unit, poses[unit]) - lift(unit),
            Term::Edge(edge) => self.plot.edges[edge].cost([poses[a], poses[b]]) - (lift(b) - lift(a)),
            Term::Whole => whole.map_or(0, |whole| {
                let refund = |unit: usize| {
                    (0..TALLIES)
                        .map(|tally| self.move_prices[tally] * whole.moves(unit, poses[unit])[tally] as Cost)
                        .sum::<Cost>()
                };
                whole.cost_in(poses).min(whole.most) - (0..poses.len()).map(refund).sum::<Cost>()
            }),
        };
        cost + self.offset(Table { term, modes: [mode(0), mode(1)].map(|mode| mode.unwrap_or(usize::MAX)) })
    }

    /// What a layout costs above the sum of all minima.
    pub(super) fn total_excess(&self, poses: &[Pose]) -> Cost {
        let off_line = (0..poses.len())
            .filter(|&unit| !self.is_in_line[unit])
            .map(Term::Unit)
            .filter(|&term| !self.of_term(term).prices[0].is_empty());
        self.line
            .iter()
            .copied()
            .chain(off_line)
            .chain([Term::Whole])
            .map(|term| self.excess(term, poses))
            .sum()
    }
}
