//! The costs of a plot as tables over the frame, and their envelopes, which are made when first asked for.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use super::envelope::Envelope;
use super::frame::Frame;
use super::line::line_up;
use crate::geometry::{Level, Orientation, Rect};
use crate::problem::{Cost, FORBIDDEN, Pose};
use crate::solve::driver::{Control, Stopped, Work};
use crate::solve::packing::plot::{Facing, Plot};
use crate::solve::packing::term_bounds::TermBounds;

/// The most that the magnitudes of all tables may add up to, which leaves room for sums of slopes and of flows.
pub(super) const MOST_MAGNITUDE: Cost = 1 << 55;

/// A part of the total.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Term {
    Unit(usize),
    /// One of the instance's edges, whose costs are held by offset.
    Edge(usize),
}

/// What must be chosen for a unit besides its x and y.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Mode {
    pub orientation: Orientation,
    pub layer: usize,
    pub level: Level,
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
    /// For each table, an envelope for each side.
    envelopes: Vec<OnceLock<Vec<Side>>>,
    /// For each table of an edge, one envelope over all offsets. Only those of `CostTables::alike` are used.
    wholes: Vec<OnceLock<Option<Envelope>>>,
    symmetries: OnceLock<Symmetries>,
}

/// What leaves a term's tables as they are.
#[derive(Clone, Copy)]
pub(super) struct Symmetries {
    pub mirrors: [bool; 2],
    /// Whether x and y can change places.
    pub diagonal: bool,
}

pub(crate) struct CostTables<'a> {
    pub(super) plot: &'a Plot<'a>,
    pub(super) frame: Frame<'a>,
    pub(super) modes: Vec<Vec<Mode>>,
    /// The terms that matter to a window, with those that belong together near each other.
    pub(super) line: Vec<Term>,
    /// The sum of all minima.
    pub minimum: Cost,
    /// The units', then the edges'.
    terms: Vec<TermTables>,
}

impl<'a> CostTables<'a> {
    /// `None` if the positions are not on an even grid, or the costs are too large.
    pub(super) fn unpriced(plot: &'a Plot<'a>, least: &TermBounds) -> Option<Self> {
        let instance = plot.instance;
        let edges = instance.edges.iter().map(|edge| edge.costs.extent().least);
        let magnitude: i128 =
            least.units.iter().copied().chain(edges).map(|cost| i128::from(cost).abs()).sum();
        if magnitude + i128::from(instance.most - instance.least) > MOST_MAGNITUDE.into() {
            return None;
        }
        let frame = Frame::new(plot, instance.lattice()?)?;
        let modes = (0..plot.unit_count()).map(|unit| modes(plot, &frame, unit)).collect();
        let mut tables =
            Self { plot, frame, modes, line: line_up(plot), minimum: least.total(), terms: Vec::new() };
        let terms = (0..least.units.len()).map(Term::Unit).chain((0..least.edges.len()).map(Term::Edge));
        for (term, &minimum) in terms.zip(least.units.iter().chain(&least.edges)) {
            tables.terms.push(tables.blank(term, minimum, [0; 2]));
        }
        Some(tables)
    }

    fn blank(&self, term: Term, minimum: Cost, multiplier: [Cost; 2]) -> TermTables {
        let envelopes = self.tables(term).map(|_| OnceLock::new()).collect();
        let wholes = self.tables(term).map(|_| OnceLock::new()).collect();
        TermTables { minimum, multiplier, envelopes, wholes, symmetries: OnceLock::new() }
    }

    fn index(&self, term: Term) -> usize {
        match term {
            Term::Unit(unit) => unit,
            Term::Edge(edge) => self.modes.len() + edge,
        }
    }

    pub(super) fn of_term(&self, term: Term) -> &TermTables {
        &self.terms[self.index(term)]
    }

    /// Gives a term a multiplier, with which it has this `minimum`.
    pub(super) fn reprice(&mut self, term: Term, minimum: Cost, multiplier: [Cost; 2]) {
        let index = self.index(term);
        self.minimum += minimum - self.terms[index].minimum;
        self.terms[index] = self.blank(term, minimum, multiplier);
    }

    pub(super) fn ends(&self, edge: usize) -> [usize; 2] {
        let edge = &self.plot.instance.edges[edge];
        [edge.first, edge.second]
    }

    fn mode_counts(&self, term: Term) -> [usize; 2] {
        match term {
            Term::Unit(unit) => [self.modes[unit].len(), 1],
            Term::Edge(edge) => self.ends(edge).map(|unit| self.modes[unit].len()),
        }
    }

    pub(super) fn tables(&self, term: Term) -> impl Iterator<Item = Table> + use<> {
        let [first, second] = self.mode_counts(term);
        (0..first * second).map(move |index| Table { term, modes: [index / second, index % second] })
    }

    /// A table's costs, less its multiplier. An edge's do not know that its units exclude each other.
    pub(super) fn costs(&self, Table { term, modes }: Table) -> impl Fn([i64; 2]) -> Cost {
        let (instance, multiplier) = (self.plot.instance, self.of_term(term).multiplier);
        let layers = match term {
            Term::Unit(_) => [0; 2],
            Term::Edge(edge) => [0, 1].map(|end| self.modes[self.ends(edge)[end]][modes[end]].layer),
        };
        move |cell| {
            let cost = match term {
                Term::Unit(unit) => self.pose(unit, modes[0], cell).map(|pose| self.plot.cost(unit, pose)),
                Term::Edge(edge) => self
                    .frame
                    .offset(layers, cell)
                    .and_then(|offset| instance.edges[edge].costs.at_offset(offset)),
            };
            cost.filter(|&cost| cost != FORBIDDEN)
                .map_or(FORBIDDEN, |cost| cost - multiplier[0] * cell[0] - multiplier[1] * cell[1])
        }
    }

    pub(super) fn pose(&self, unit: usize, mode: usize, crossing: [i64; 2]) -> Option<Pose> {
        let Mode { orientation, layer, .. } = self.modes[unit][mode];
        Some(Pose::new(self.frame.position(layer, crossing)?, orientation))
            .filter(|&pose| self.plot.allows(unit, pose))
    }

    /// How many steps two units must be apart along x, or along y. Both are 0 if they cannot collide.
    pub(super) fn reach(&self, units: [usize; 2], modes: [usize; 2]) -> [i64; 2] {
        let [a, b] = [0, 1].map(|end| self.modes[units[end]][modes[end]]);
        let reach = self.plot.reach(units, [a.orientation, b.orientation]);
        if a.level != b.level || reach.contains(&0) { [0; 2] } else { self.frame.steps(reach) }
    }

    /// Envelopes that hold every cell of a table that a layout can have.
    pub(super) fn envelopes(&self, table: Table, control: &Control) -> Result<&[Side], Stopped> {
        let Table { term, modes } = table;
        let envelopes = &self.of_term(term).envelopes[self.number(table)];
        if envelopes.get().is_none() {
            control.check()?;
        }
        Ok(envelopes.get_or_init(|| {
            let costs = self.costs(table);
            let Term::Edge(edge) = term else {
                return Vec::from_iter(
                    Envelope::new(self.frame.all_crossings(), &costs).map(|envelope| (None, envelope)),
                );
            };
            let whole = &self.of_term(term).wholes[self.number(self.alike(table))];
            let Some(whole) = whole.get_or_init(|| Envelope::new(self.frame.all_offsets(), &costs)) else {
                return Vec::new();
            };
            let parts = match self.reach(self.ends(edge), modes) {
                [0, 0] => vec![(None, self.frame.all_offsets())],
                reach => self.frame.sides(reach).map(|(axis, area)| (Some(axis), area)).to_vec(),
            };
            parts.into_iter().filter_map(|(axis, area)| Some((axis, whole.part(area, &costs)?))).collect()
        }))
    }

    /// About what making a term's envelopes takes.
    pub(super) fn preparation(&self) -> Work {
        let layers = self.frame.layer_count() as f64;
        Work(100.0 * (self.frame.size[0] * self.frame.size[1]) as f64 * layers * layers)
    }

    fn number(&self, Table { term, modes }: Table) -> usize {
        modes[0] * self.mode_counts(term)[1] + modes[1]
    }

    /// The first table with the same costs. Those of an edge depend on the layers, but not on the turns.
    fn alike(&self, table: Table) -> Table {
        let Term::Edge(edge) = table.term else { return table };
        let first = |end: usize| {
            let modes = &self.modes[self.ends(edge)[end]];
            modes.iter().take_while(|own| own.layer != modes[table.modes[end]].layer).count()
        };
        Table { modes: [first(0), first(1)], ..table }
    }

    /// A unit's tables are mirrored about the middle of the frame. Its diagonal is not looked at.
    pub(super) fn symmetries(&self, term: Term, control: &Control) -> Result<Symmetries, Stopped> {
        let symmetries = &self.of_term(term).symmetries;
        if symmetries.get().is_none() {
            control.check()?;
        }
        Ok(*symmetries.get_or_init(|| {
            let is_edge = matches!(term, Term::Edge(_));
            let Rect { low, high } =
                if is_edge { self.frame.all_offsets() } else { self.frame.all_crossings() };
            let tables: Vec<Table> = self.tables(term).filter(|&table| self.alike(table) == table).collect();
            let keeps = |image: &dyn Fn([i64; 2]) -> [i64; 2]| {
                tables.iter().map(|&table| self.costs(table)).all(|costs| {
                    (low[0]..=high[0]).all(|x| {
                        (low[1]..=high[1])
                            .all(|y| image([x, y]) <= [x, y] || costs([x, y]) == costs(image([x, y])))
                    })
                })
            };
            Symmetries {
                mirrors: [
                    keeps(&|[x, y]| [low[0] + high[0] - x, y]),
                    keeps(&|[x, y]| [x, low[1] + high[1] - y]),
                ],
                diagonal: is_edge && high[0] == high[1] && keeps(&|[x, y]| [y, x]),
            }
        }))
    }

    /// What a term of a layout costs above its minimum.
    pub(super) fn excess(&self, term: Term, poses: &[Pose]) -> Cost {
        let (instance, TermTables { minimum, multiplier, .. }) = (self.plot.instance, self.of_term(term));
        let lift = |unit: usize| {
            let [x, y] = self.frame.crossing(poses[unit].position);
            multiplier[0] * x + multiplier[1] * y
        };
        match term {
            Term::Unit(unit) => self.plot.cost(unit, poses[unit]) - lift(unit) - minimum,
            Term::Edge(edge) => {
                let [a, b] = self.ends(edge);
                instance.edges[edge].costs.at(poses[a].position, poses[b].position)
                    - (lift(b) - lift(a))
                    - minimum
            }
        }
    }
}

fn modes(plot: &Plot, frame: &Frame, unit: usize) -> Vec<Mode> {
    let (mut modes, mut last) = (BTreeSet::new(), None);
    // With one layer, any pose of a facing tells all.
    let enough = if frame.layer_count() == 1 { 1 } else { usize::MAX };
    let poses = plot.facings[unit].iter().flat_map(|Facing { orientation, places }| {
        places.positions.iter().take(enough).map(|&position| Pose::new(position, *orientation))
    });
    for pose in poses {
        let level = plot.site.points[pose.position].map_or(Level::default(), |point| point.level);
        let mode = Mode { orientation: pose.orientation, layer: frame.layer(pose.position), level };
        if last.replace(mode) != Some(mode) {
            modes.insert(mode);
        }
    }
    modes.into_iter().collect()
}
