//! The view of the terms and rules that are on all units at once.

use super::floors::Scale;
use super::plot::Easing;
use crate::base::number::Number;
use crate::geometry::{Length, Level, Rect, ticks_above, ticks_below};
use crate::problem::formula::{Cell, Enclosure, Measure};
use crate::problem::{Breach, Cost, FORBIDDEN, LayoutTerm, MAX_TOTAL, Measures, Pose, Problem, add};
use crate::solve::driver::{Meter, Work};

/// The box is cut down to what conditions allow by looking at this many cells.
const MOST_TRIMMING: usize = 60;

/// Moves are counted twice over: from today, and from the layout of `Rule::Near`.
pub(super) const TALLIES: usize = 2;

pub(super) struct Whole<'a> {
    problem: &'a Problem,
    terms: Vec<LayoutTerm>,
    /// The searches count costs to so many decimal places.
    pub places: u32,
    /// No layout has less for it, and none is counted as having more.
    pub least: Cost,
    pub most: Cost,
    pub is_capped: bool,
    /// For each tally that is kept, the most moves that may be allowed.
    pub most_moves: [Option<usize>; TALLIES],
    /// Whether that is fewer than the units that it counts.
    pub is_limited: [bool; TALLIES],
    /// For each number of moves from today, the sum of the terms that read nothing else.
    by_moves: Vec<Cost>,
}

impl<'a> Whole<'a> {
    /// `None` if the problem has no such term or rule. `scale` is that of its floors.
    pub fn new(problem: &'a Problem, scale: Option<&Scale>, easing: Option<&Easing>) -> Option<Self> {
        problem.reads_the_whole().then_some(())?;
        let terms = eased_terms(problem, easing);
        let places =
            scale.map(|scale| scale.places).or(terms.first().map(LayoutTerm::cost_places)).unwrap_or(0);
        let ranges = Vec::from_iter(
            terms
                .iter()
                .map(|term| scale.map_or_else(|| term.cost_range(), |scale| scale.range(term.range()))),
        );
        let [least, most] = [0, 1].map(|end| {
            ranges.iter().fold(0, |sum: Cost, range| (sum + range[end]).clamp(-MAX_TOTAL, MAX_TOTAL))
        });
        let is_capped = terms
            .iter()
            .zip(&ranges)
            .any(|(term, range)| term.range()[1] * 10f64.powi(places as i32) > range[1] as f64 + 1.0);
        let counts = terms.iter().any(|term| term.reads(Measure::Moves));
        let mut whole = Self {
            problem,
            terms,
            places,
            least,
            most,
            is_capped,
            most_moves: [None, problem.near().map(|near| near.1)],
            is_limited: [false; TALLIES],
            by_moves: Vec::new(),
        };
        whole.by_moves =
            Vec::from_iter((0..=if counts { problem.existing().count() } else { 0 }).map(|moves| {
                let terms = whole.terms.iter().filter(|term| term.reads_only_moves());
                terms.map(|term| whole.of_term(term, &Measures { moves, ..Measures::default() })).fold(0, add)
            }));
        whole.most_moves[0] =
            counts.then(|| whole.by_moves.iter().rposition(|&cost| cost != FORBIDDEN).unwrap_or(0));
        whole.is_limited = std::array::from_fn(|tally| {
            let counted = (0..problem.units().len()).filter(|&unit| problem.homes(unit)[tally].is_some());
            whole.most_moves[tally].is_some_and(|most| most < counted.count())
        });
        Some(whole)
    }

    pub fn terms(&self) -> &[LayoutTerm] {
        &self.terms
    }

    pub fn reads_outline(&self) -> bool {
        self.terms.iter().any(LayoutTerm::reads_outline)
    }

    pub fn reads(&self, measure: Measure) -> bool {
        self.terms.iter().any(|term| term.reads(measure))
    }

    /// For each tally that is kept, 1 if a unit in this pose has moved.
    #[inline]
    pub fn moves(&self, unit: usize, pose: Pose) -> [usize; TALLIES] {
        let homes = self.problem.homes(unit);
        std::array::from_fn(|tally| {
            usize::from(self.most_moves[tally].and(homes[tally]).is_some_and(|home| !home.is_kept_by(pose)))
        })
    }

    /// What the terms that read only the moves from today come to.
    pub fn of_moves(&self, moves: usize) -> Cost {
        self.by_moves[moves.min(self.by_moves.len() - 1)]
    }

    fn of_term(&self, term: &LayoutTerm, measures: &Measures) -> Cost {
        if self.problem.floors().is_none() {
            return term.cost(measures);
        }
        term.estimate(measures).map_or(FORBIDDEN, |cost| self.scaled(cost))
    }

    fn scaled(&self, cost: f64) -> Cost {
        ((cost * 10f64.powi(self.places as i32)) as Cost).clamp(-MAX_TOTAL, MAX_TOTAL)
    }

    fn sum(&self, measures: &Measures, cost: impl Fn(&LayoutTerm) -> Cost) -> Cost {
        let others = self.terms.iter().filter(|term| !term.reads_only_moves()).map(cost);
        let held = |sum: Cost| if sum == FORBIDDEN { sum } else { sum.clamp(self.least, self.most) };
        held(others.fold(self.of_moves(measures.moves), |sum, cost| {
            Some(add(sum, cost))
                .filter(|&sum| sum != FORBIDDEN)
                .map_or(FORBIDDEN, |sum| sum.clamp(-MAX_TOTAL, MAX_TOTAL))
        }))
    }

    /// On floors it is an estimate, but `FORBIDDEN` exactly where the measures are.
    pub fn cost(&self, measures: &Measures) -> Cost {
        self.sum(measures, |term| self.of_term(term, measures))
    }

    /// An estimate at named positions too.
    pub fn estimate(&self, measures: &Measures) -> Cost {
        self.sum(measures, |term| term.estimate(measures).map_or(FORBIDDEN, |cost| self.scaled(cost)))
    }

    pub fn cost_in(&self, layout: &[Pose]) -> Cost {
        let strays =
            || (0..layout.len()).filter(|&unit| self.problem.has_strayed(unit, layout[unit])).count();
        match self.most_moves[1].is_some_and(|most| strays() > most) {
            true => FORBIDDEN,
            false => self.cost(&self.problem.measures(layout.iter().copied().enumerate())),
        }
    }

    pub fn exact(&self, layout: &[Pose]) -> Option<Number> {
        let measures = self.problem.measures(layout.iter().copied().enumerate());
        self.terms.iter().try_fold(Number::ZERO, |sum, term| Some(sum.plus(&term.exact(&measures)?)))
    }

    /// Of all terms together, as `LayoutTerm::enclose` has it.
    pub fn enclose(
        &self,
        cell: &Cell,
        shifts: [[Length; 2]; 4],
        top: Level,
        moves: usize,
    ) -> Option<Enclosure> {
        self.terms.iter().try_fold(Enclosure::default(), |sum, term| {
            Some(sum.plus(term.enclose(cell, shifts, top, moves)?))
        })
    }

    /// At named positions, a bound on the layouts whose box holds this one, and that are as high and have as many moves.
    pub fn least_beyond(&self, measures: &Measures, meter: &mut Meter) -> Cost {
        let (tick, widest) = (self.problem.positions().tick, self.problem.widest_outline());
        let counts = || measures.moves.min(self.by_moves.len() - 1)..self.by_moves.len();
        let least_of = |term: &LayoutTerm| {
            let (mut cell, Rect { low, high }) = (term.cell(widest), measures.outline);
            if term.reads_outline() {
                cell.rects[0].high = low.map(|low| ticks_above(low, tick));
                cell.rects[1].low = high.map(|high| ticks_below(high, tick));
                cell.rects[2].low = [0, 1].map(|axis| ticks_below(high[axis] - low[axis], tick));
            }
            let counts = if term.reads(Measure::Moves) { counts() } else { 0..1 };
            let tops = term.tops().filter(|&top| top >= measures.top || !term.reads(Measure::Top));
            let mut least = FORBIDDEN;
            for (top, moves) in tops.flat_map(|top| counts.clone().map(move |moves| (top, moves))) {
                meter.spent += Work(3e3);
                let found = term.enclose(&cell, Default::default(), top, moves);
                least = found.map_or(least, |found| {
                    least.min(term.cost_at_least(found.sum.range(&cell)[0]).max(term.cost_range()[0]))
                });
            }
            least
        };
        let others = self.terms.iter().filter(|term| !term.reads_only_moves()).map(least_of);
        others.fold(self.by_moves[counts()].iter().copied().min().unwrap_or(0), add)
    }

    /// At named positions each term is rounded by itself, so their total may be this much less than their sum rounded down.
    pub fn rounding(&self) -> Cost {
        let costs = self.terms.iter().filter(|term| !term.is_condition()).count() as Cost;
        if self.problem.floors().is_some() { 0 } else { costs / 2 }
    }
}

fn eased_terms(problem: &Problem, easing: Option<&Easing>) -> Vec<LayoutTerm> {
    let eased = |(index, term): (usize, &LayoutTerm)| match easing
        .filter(|easing| easing.rule == Breach::Layout { term: index })
    {
        Some(easing) => term.eased(easing.ticks, problem),
        None => term.clone(),
    };
    problem.layout_terms().iter().enumerate().map(eased).collect()
}

/// For each tally, whether it allows no move at all.
pub(super) fn frozen(problem: &Problem) -> [bool; TALLIES] {
    let terms =
        || problem.layout_terms().iter().filter(|term| term.reads(Measure::Moves) && term.reads_only_moves());
    let is_forbidden =
        |moves: usize| terms().any(|term| term.exact(&Measures { moves, ..Measures::default() }).is_none());
    [(1..=problem.existing().count()).all(is_forbidden), problem.near().is_some_and(|near| near.1 == 0)]
}

/// A rectangle that holds every layout that the terms allow. It is empty if they allow none.
pub(super) fn allowed_outline(problem: &Problem, easing: Option<&Easing>) -> Rect<Length> {
    let (widest, terms) = (problem.widest_outline(), eased_terms(problem, easing));
    let terms = terms
        .iter()
        .filter(|term| term.may_forbid() && !term.reads(Measure::Moves) && !term.reads(Measure::Top));
    let allowed = terms
        .map(|term| trimmed(term, term.cell(widest), &mut 0))
        .try_fold(widest, |all, own| all.intersection(own?));
    allowed.unwrap_or(Rect { low: [1; 2], high: [-1; 2] }).lengths(problem.positions().tick)
}

fn trimmed(term: &LayoutTerm, cell: Cell, looks: &mut usize) -> Option<Rect<i64>> {
    *looks += 1;
    // A side may lie between the last tick of one half and the first of the other.
    let enclosure = term.enclose(&cell, [[0, term.tick()]; 4], Level::default(), 0)?;
    let cut = || term.enclose(&cell, Default::default(), Level::default(), 0)?.cut;
    match (enclosure.may_forbid && *looks < MOST_TRIMMING).then(cut).flatten() {
        Some(cut) => cell.halves(cut).filter_map(|half| trimmed(term, half, looks)).reduce(Rect::union),
        None => Some(Rect { low: cell.rects[0].low, high: cell.rects[1].high.map(|high| high + 1) }),
    }
}
