//! Costs and conditions of the layout as a whole: of the box round it, its highest level, and how many units have moved.

use std::sync::Arc;

use super::formula::{self, Cell, Enclosure, Measure, Node, Program, Unbounded, Unsure, Value, float};
use super::{Cost, Existing, FORBIDDEN, MAX_TOTAL, Pose, Problem, Rule};
use crate::base::number::{Number, Rounding};
use crate::geometry::{Length, Level, Orientation, Rect, Side, ticks_above};

/// What such a term reads of a layout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Measures {
    /// Round all footprints and points.
    pub outline: Rect<Length>,
    pub top: Level,
    pub moves: usize,
}

/// A `cost`, or a `require:`. Its nodes read nothing but constants and `Measure`s. Where it comes to `Truth(true)` it
/// costs 0, and where it is false, `Forbidden` or `Undefined` the layout is ruled out.
#[derive(Clone, Debug)]
pub(crate) struct LayoutTerm {
    nodes: Vec<Node>,
    program: Program,
    /// Those that it reads.
    measures: Vec<Measure>,
    levels: Arc<[Number]>,
    tick: Length,
    tick_places: u32,
    /// At named positions it is rounded to so many, like every cost. On floors only the total is.
    cost_places: u32,
    /// Where it allows a layout, it is within this. The second may be infinite.
    range: [f64; 2],
    may_forbid: bool,
    variables: u8,
}

impl LayoutTerm {
    /// For a problem whose ticks and costs have so many decimal places. If it reads the box or the top, the problem's
    /// positions must have their points, and a unit may stand only where there is one.
    pub fn new(
        nodes: Vec<Node>,
        problem: &Problem,
        tick_places: u32,
        cost_places: u32,
    ) -> Result<Self, Unbounded> {
        let (levels, tick) = (problem.positions.levels.clone(), problem.positions.tick);
        let program = Program::new(&nodes, |_| None);
        let all = Side::ALL.map(Measure::Side).into_iter().chain([Measure::Top, Measure::Moves]);
        let measures = all.filter(|&measure| nodes.contains(&Node::Measure(measure))).collect();
        let mut term = Self {
            nodes,
            program,
            measures,
            levels,
            tick,
            tick_places,
            cost_places,
            range: [0.0; 2],
            may_forbid: false,
            variables: 0,
        };
        let (whole, mut survey) = (term.cell(problem.widest_outline()), formula::Survey::new(cost_places));
        for top in term.tops() {
            for moves in 0..=if term.reads(Measure::Moves) { problem.existing().count() } else { 0 } {
                // A side may lie between the last tick of one half of a cell and the first of the other.
                let shifts = |cell: &Cell| [[0, if cell.rects == whole.rects { 0 } else { tick }]; 4];
                survey.take(whole, |cell| term.enclose(cell, shifts(cell), top, moves))?;
            }
        }
        (term.range, term.may_forbid, term.variables) = (survey.range(), survey.may_forbid, survey.reads);
        Ok(term)
    }

    /// The same term with no cost. What it rules out stays ruled out.
    pub fn without_cost(&self) -> Self {
        let (mut nodes, result) = (self.nodes.clone(), self.nodes.len() - 1);
        if !self.is_condition() {
            nodes.extend([
                Node::Constant(Value::Number(Number::ZERO)),
                Node::Binary(formula::Binary::Multiply, [result, result + 1]),
            ]);
        }
        Self { nodes, range: [0.0; 2], ..self.clone() }
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn reads(&self, measure: Measure) -> bool {
        self.measures.contains(&measure)
    }

    pub fn reads_outline(&self) -> bool {
        matches!(self.measures[..], [Measure::Side(_), ..])
    }

    /// A bit for each variable of a `Cell` that it depends on.
    pub fn variables(&self) -> u8 {
        self.variables
    }

    pub fn reads_only_moves(&self) -> bool {
        !self.reads_outline() && !self.reads(Measure::Top)
    }

    /// The levels that stand for all others.
    pub fn tops(&self) -> impl Iterator<Item = Level> + use<> {
        (0..if self.reads(Measure::Top) { self.levels.len().max(1) as u32 } else { 1 }).map(Level)
    }

    /// Where it allows a layout, it is within this. The second may be infinite.
    pub fn range(&self) -> [f64; 2] {
        self.range
    }

    /// False only if it rules no layout out.
    pub fn may_forbid(&self) -> bool {
        self.may_forbid
    }

    /// Whether it is true or false, and not a number.
    pub fn is_condition(&self) -> bool {
        formula::is_condition(&self.nodes)
    }

    /// The value of a measure that no place changes by a little.
    fn count(&self, measure: Measure, top: Level, moves: usize) -> Number {
        match measure {
            Measure::Top => self.levels.get(top.0 as usize).cloned().unwrap_or_default(),
            _ => Number::decimal(moves as i64, 0),
        }
    }

    /// The value of one measure.
    pub fn measure(&self, measure: Measure, measures: &Measures) -> Number {
        let Measure::Side(side) = measure else { return self.count(measure, measures.top, measures.moves) };
        self.length(*measures.outline.side(side))
    }

    /// `None` if it rules the layout out.
    pub fn exact(&self, measures: &Measures) -> Option<Number> {
        formula::exact(&self.nodes, |node| match *node {
            Node::Measure(measure) => Value::Number(self.measure(measure, measures)),
            _ => Value::Undefined,
        })
    }

    /// The same in floats, but that it rules the layout out is exact.
    pub fn estimate(&self, measures: &Measures) -> Option<f64> {
        let length = 10f64.powi(-(self.tick_places as i32)) / self.tick as f64;
        let leaf = |node: &Node| match *node {
            Node::Measure(Measure::Side(side)) => *measures.outline.side(side) as f64 * length,
            Node::Measure(measure) => float(&self.measure(measure, measures)),
            _ => f64::NAN,
        };
        self.program.run(leaf).unwrap_or_else(|Unsure| self.exact(measures).as_ref().map(float))
    }

    /// On floors this is rounded for show. It is `FORBIDDEN` too if it is past what totals can hold.
    pub fn cost(&self, measures: &Measures) -> Cost {
        let cost = self.exact(measures).and_then(|exact| exact.scaled(self.cost_places, Rounding::Nearest));
        cost.filter(|cost| cost.0.unsigned_abs() <= MAX_TOTAL as u128)
            .map_or(FORBIDDEN, |cost| cost.0 as Cost)
    }

    /// All boxes within a rectangle, in ticks. The ends of the cell are the corners in the south-west and the north-east.
    pub fn cell(&self, within: Rect<i64>) -> Cell {
        let mut cell = Cell::between(within, within, self.tick_places);
        cell.rects[2].low = [0; 2];
        cell
    }

    /// For the boxes whose corners are in such a cell, between its ticks too, and whose sides lie a further length within
    /// `shifts` from those. `None` if it rules them all out.
    pub fn enclose(
        &self,
        cell: &Cell,
        shifts: [[Length; 2]; 4],
        top: Level,
        moves: usize,
    ) -> Option<Enclosure> {
        formula::enclose_layout(&self.nodes, cell, |measure| match measure {
            Measure::Side(side) => shifts[side as usize].map(|shift| self.length(shift)),
            _ => [0; 2].map(|_| self.count(measure, top, moves)),
        })
    }

    fn length(&self, length: Length) -> Number {
        match length % self.tick {
            0 => Number::decimal(length / self.tick, self.tick_places),
            _ => Number::decimal(length, self.tick_places)
                .over(&Number::decimal(self.tick, 0))
                .expect("a tick has a length"),
        }
    }

    pub fn tick(&self) -> Length {
        self.tick
    }

    /// At named positions, no `cost` that is allowed is below the first or above the second.
    pub fn cost_range(&self) -> [Cost; 2] {
        let most = self.range[1].max(0.0) * 10f64.powi(self.cost_places as i32);
        [self.cost_at_least(self.range[0]), ((most * (1.0 + 1e-12) + 0.5) as Cost).min(MAX_TOTAL)]
    }

    /// At named positions, a bound on the `cost` from one on its value.
    pub fn cost_at_least(&self, value: f64) -> Cost {
        let least = value * 10f64.powi(self.cost_places as i32);
        ((least - 1e-12 * least.abs() - 0.5).ceil() as Cost).clamp(-MAX_TOTAL, MAX_TOTAL)
    }

    /// The same term with each comparison of a condition eased by a length.
    pub fn eased(&self, ticks: i64, problem: &Problem) -> Self {
        let nodes = formula::eased(&self.nodes, Number::decimal(ticks, self.tick_places), 0);
        Self::new(nodes, problem, self.tick_places, self.cost_places).unwrap_or_else(|_| self.clone())
    }

    pub fn cost_places(&self) -> u32 {
        self.cost_places
    }
}

impl Problem {
    /// Of the units that have a pose.
    pub fn measures(&self, layout: impl IntoIterator<Item = (usize, Pose)>) -> Measures {
        let (site, mut outline, mut measures) = (self.site(), None::<Rect<Length>>, Measures::default());
        for (unit, pose) in layout {
            measures.moves += usize::from(self.has_moved(unit, pose));
            if let Some(point) = site.point(pose) {
                let own = site.outline(unit, point.at, pose.orientation);
                (outline, measures.top) =
                    (Some(outline.map_or(own, |outline| outline.union(own))), measures.top.max(point.level));
            }
        }
        Measures { outline: outline.unwrap_or_default(), ..measures }
    }

    /// What each of `layout_terms` comes to. On floors they are rounded for show.
    pub fn layout_costs(&self, layout: &[Pose]) -> Vec<Cost> {
        let measures =
            (!self.layout_terms.is_empty()).then(|| self.measures(layout.iter().copied().enumerate()));
        measures
            .iter()
            .flat_map(|measures| self.layout_terms.iter().map(|term| term.cost(measures)))
            .collect()
    }

    /// Whether a unit is `existing`, and stands or is turned otherwise.
    #[inline]
    pub fn has_moved(&self, unit: usize, pose: Pose) -> bool {
        self.units[unit].existing.as_ref().is_some_and(|existing| !existing.is_kept_by(pose))
    }

    /// Whether a unit counts against `Rule::Near`.
    pub fn has_strayed(&self, unit: usize, pose: Pose) -> bool {
        self.homes(unit)[1].is_some_and(|home| !home.is_kept_by(pose))
    }

    /// The layout and the limit of `Rule::Near`.
    pub fn near(&self) -> Option<(&[Option<Pose>], usize)> {
        self.rules.iter().find_map(|rule| {
            if let Rule::Near { layout, most } = rule { Some((&layout[..], *most)) } else { None }
        })
    }

    /// The poses from which a unit's moves are counted: where it stands today, and where it does in `Rule::Near`.
    pub fn homes(&self, unit: usize) -> [Option<&Existing>; 2] {
        let home = |&Pose { position, at, orientation }: &Pose| {
            // Where two floors touch, a point is on both.
            let points = &self.positions.points;
            let positions = match self.floors() {
                Some(_) => (0..points.len()).filter(|&floor| points[floor] == points[position]).collect(),
                None => vec![position],
            };
            Existing { positions, at, orientation }
        };
        let near = self.views.near.get_or_init(|| {
            self.near().iter().flat_map(|near| near.0).map(|pose| pose.as_ref().map(home)).collect()
        });
        [self.units[unit].existing.as_deref(), near.get(unit).and_then(Option::as_ref)]
    }

    /// Whether a term or a rule is on all units at once.
    pub fn reads_the_whole(&self) -> bool {
        !self.layout_terms.is_empty() || self.near().is_some()
    }

    /// The units that stand somewhere today.
    pub fn existing(&self) -> impl Iterator<Item = usize> {
        (0..self.units.len()).filter(|&unit| self.units[unit].existing.is_some())
    }

    /// In ticks, a rectangle that holds every layout.
    pub fn widest_outline(&self) -> Rect<i64> {
        let (places, half): (Vec<Rect<i64>>, _) = match self.floors() {
            Some(floors) => ((0..floors.all.len()).map(|floor| floors.bounds(floor)).collect(), 1),
            None => {
                let halves =
                    (0..self.units.len()).flat_map(|unit| self.site().half(unit, Orientation::Unturned));
                let points = self.positions.points.iter().flatten().map(|point| Rect::at(point.at));
                (points.collect(), halves.max().unwrap_or(0))
            }
        };
        let (Rect { low, high }, beyond) = (
            places.into_iter().reduce(Rect::union).unwrap_or_default(),
            ticks_above(half, self.positions.tick),
        );
        Rect { low: low.map(|at| at - beyond), high: high.map(|at| at + beyond) }
    }
}
