//! The costs of a plot as tables over the frame, and their patches, which are made when first asked for.

use std::collections::BTreeSet;
use std::sync::OnceLock;

use super::frame::Frame;
use super::line::line_up;
use super::patch::Patch;
use crate::problem::{Cost, FORBIDDEN};
use crate::solve::control::{Control, Stopped};
use crate::solve::footprints::least::Least;
use crate::solve::footprints::plot::{Plot, Pose, Stance};
use crate::solve::work::Work;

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
pub(super) struct Attitude {
    pub turned: bool,
    pub layer: usize,
    pub storey: u32,
}

/// A term with the attitudes of its units chosen: a table by a unit's crossing, or by an edge's offset.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Table {
    pub term: Term,
    /// Indices into the units' attitudes. A unit's term has 0 for the second.
    pub attitudes: [usize; 2],
}

/// A patch, with the axis along which it keeps the units of an edge apart, if it does.
pub(super) type Side = (Option<usize>, Patch);

/// What is known of one term.
pub(super) struct Chart {
    /// No layout has less for it, with the tilt.
    pub minimum: Cost,
    /// Taken off its costs for each step along x and y. The tilts of all terms cancel in every layout.
    pub tilt: [Cost; 2],
    /// For each table, a patch for each side.
    patches: Vec<OnceLock<Vec<Side>>>,
    /// For each table of an edge, one patch over all offsets. Only those of `Atlas::alike` are used.
    wholes: Vec<OnceLock<Option<Patch>>>,
    symmetries: OnceLock<Symmetries>,
}

/// What leaves a term's tables as they are.
#[derive(Clone, Copy)]
pub(super) struct Symmetries {
    pub mirrors: [bool; 2],
    /// Whether x and y can change places.
    pub diagonal: bool,
}

pub(in crate::solve) struct Atlas<'a> {
    pub(super) plot: &'a Plot<'a>,
    pub(super) frame: Frame<'a>,
    pub(super) attitudes: Vec<Vec<Attitude>>,
    /// The terms that matter to a window, with those that belong together near each other.
    pub(super) line: Vec<Term>,
    /// The sum of all minima.
    pub(super) minimum: Cost,
    /// The units', then the edges'.
    charts: Vec<Chart>,
}

impl<'a> Atlas<'a> {
    /// `None` if the positions are not on an even grid, or the costs are too large.
    pub(super) fn untilted(plot: &'a Plot<'a>, least: &Least) -> Option<Self> {
        let instance = plot.instance;
        let edges = instance.edges.iter().map(|edge| edge.costs.extent().least);
        let magnitude: i128 =
            least.units.iter().copied().chain(edges).map(|cost| i128::from(cost).abs()).sum();
        if magnitude + i128::from(instance.most - instance.least) > MOST_MAGNITUDE.into() {
            return None;
        }
        let frame = Frame::new(plot, instance.lattice?)?;
        let attitudes = (0..plot.unit_count()).map(|unit| attitudes(plot, &frame, unit)).collect();
        let mut atlas =
            Self { plot, frame, attitudes, line: line_up(plot), minimum: least.total(), charts: Vec::new() };
        let terms = (0..least.units.len()).map(Term::Unit).chain((0..least.edges.len()).map(Term::Edge));
        for (term, &minimum) in terms.zip(least.units.iter().chain(&least.edges)) {
            atlas.charts.push(atlas.blank_chart(term, minimum, [0; 2]));
        }
        Some(atlas)
    }

    fn blank_chart(&self, term: Term, minimum: Cost, tilt: [Cost; 2]) -> Chart {
        let patches = self.tables(term).map(|_| OnceLock::new()).collect();
        let wholes = self.tables(term).map(|_| OnceLock::new()).collect();
        Chart { minimum, tilt, patches, wholes, symmetries: OnceLock::new() }
    }

    fn index(&self, term: Term) -> usize {
        match term {
            Term::Unit(unit) => unit,
            Term::Edge(edge) => self.attitudes.len() + edge,
        }
    }

    pub(super) fn chart(&self, term: Term) -> &Chart {
        &self.charts[self.index(term)]
    }

    /// Tilts a term, which then has this `minimum`.
    pub(super) fn retilt(&mut self, term: Term, minimum: Cost, tilt: [Cost; 2]) {
        let index = self.index(term);
        self.minimum += minimum - self.charts[index].minimum;
        self.charts[index] = self.blank_chart(term, minimum, tilt);
    }

    pub(super) fn ends(&self, edge: usize) -> [usize; 2] {
        let edge = &self.plot.instance.edges[edge];
        [edge.first, edge.second]
    }

    fn attitude_counts(&self, term: Term) -> [usize; 2] {
        match term {
            Term::Unit(unit) => [self.attitudes[unit].len(), 1],
            Term::Edge(edge) => self.ends(edge).map(|unit| self.attitudes[unit].len()),
        }
    }

    pub(super) fn tables(&self, term: Term) -> impl Iterator<Item = Table> + use<> {
        let [first, second] = self.attitude_counts(term);
        (0..first * second).map(move |index| Table { term, attitudes: [index / second, index % second] })
    }

    /// A table's tilted costs. An edge's do not know that its units exclude each other.
    pub(super) fn costs(&self, Table { term, attitudes }: Table) -> impl Fn([i64; 2]) -> Cost {
        let (instance, tilt) = (self.plot.instance, self.chart(term).tilt);
        let layers = match term {
            Term::Unit(_) => [0; 2],
            Term::Edge(edge) => [0, 1].map(|end| self.attitudes[self.ends(edge)[end]][attitudes[end]].layer),
        };
        move |cell| {
            let cost = match term {
                Term::Unit(unit) => {
                    self.pose(unit, attitudes[0], cell).map(|pose| instance.units[unit][pose.at()])
                }
                Term::Edge(edge) => self
                    .frame
                    .offset(layers, cell)
                    .and_then(|offset| instance.edges[edge].costs.at_offset(offset)),
            };
            cost.filter(|&cost| cost != FORBIDDEN)
                .map_or(FORBIDDEN, |cost| cost - tilt[0] * cell[0] - tilt[1] * cell[1])
        }
    }

    pub(super) fn pose(&self, unit: usize, attitude: usize, crossing: [i64; 2]) -> Option<Pose> {
        let Attitude { turned, layer, .. } = self.attitudes[unit][attitude];
        Some(Pose { position: self.frame.position(layer, crossing)?, turned })
            .filter(|&pose| self.plot.allows(unit, pose))
    }

    /// How many steps two units must be apart along x, or along y. Both are 0 if they cannot collide.
    pub(super) fn reach(&self, units: [usize; 2], attitudes: [usize; 2]) -> [i64; 2] {
        let [a, b] = [0, 1].map(|end| self.attitudes[units[end]][attitudes[end]]);
        let reach = self.plot.reach(units, [a.turned, b.turned]);
        if a.storey != b.storey || reach.contains(&0) { [0; 2] } else { self.frame.steps(reach) }
    }

    /// Patches that hold every cell of a table that a layout can have.
    pub(super) fn patches(&self, table: Table, control: &Control) -> Result<&[Side], Stopped> {
        let Table { term, attitudes } = table;
        let patches = &self.chart(term).patches[self.number(table)];
        if patches.get().is_none() {
            control.check()?;
        }
        Ok(patches.get_or_init(|| {
            let costs = self.costs(table);
            let Term::Edge(edge) = term else {
                return Vec::from_iter(
                    Patch::new(self.frame.all_crossings(), &costs).map(|patch| (None, patch)),
                );
            };
            let whole = &self.chart(term).wholes[self.number(self.alike(table))];
            let Some(whole) = whole.get_or_init(|| Patch::new(self.frame.all_offsets(), &costs)) else {
                return Vec::new();
            };
            let parts = match self.reach(self.ends(edge), attitudes) {
                [0, 0] => vec![(None, self.frame.all_offsets())],
                reach => self.frame.sides(reach).map(|(axis, corners)| (Some(axis), corners)).to_vec(),
            };
            parts
                .into_iter()
                .filter_map(|(axis, corners)| Some((axis, whole.part(corners, &costs)?)))
                .collect()
        }))
    }

    /// About what making a term's patches takes.
    pub(super) fn charting(&self) -> Work {
        let layers = self.frame.layer_count() as f64;
        Work(100.0 * (self.frame.size[0] * self.frame.size[1]) as f64 * layers * layers)
    }

    fn number(&self, Table { term, attitudes }: Table) -> usize {
        attitudes[0] * self.attitude_counts(term)[1] + attitudes[1]
    }

    /// The first table with the same costs. Those of an edge depend on the layers, but not on the turns.
    fn alike(&self, table: Table) -> Table {
        let Term::Edge(edge) = table.term else { return table };
        let first = |end: usize| {
            let attitudes = &self.attitudes[self.ends(edge)[end]];
            attitudes.iter().take_while(|own| own.layer != attitudes[table.attitudes[end]].layer).count()
        };
        Table { attitudes: [first(0), first(1)], ..table }
    }

    /// A unit's tables are mirrored about the middle of the frame. Its diagonal is not looked at.
    pub(super) fn symmetries(&self, term: Term, control: &Control) -> Result<Symmetries, Stopped> {
        let symmetries = &self.chart(term).symmetries;
        if symmetries.get().is_none() {
            control.check()?;
        }
        Ok(*symmetries.get_or_init(|| {
            let is_edge = matches!(term, Term::Edge(_));
            let [low, high] = if is_edge { self.frame.all_offsets() } else { self.frame.all_crossings() };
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
    pub(super) fn excess(&self, term: Term, placement: &[usize]) -> Cost {
        let (instance, Chart { minimum, tilt, .. }) = (self.plot.instance, self.chart(term));
        let lift = |unit: usize| {
            let [x, y] = self.frame.crossing(placement[unit]);
            tilt[0] * x + tilt[1] * y
        };
        match term {
            Term::Unit(unit) => instance.units[unit][placement[unit]] - lift(unit) - minimum,
            Term::Edge(edge) => {
                let [a, b] = self.ends(edge);
                instance.edges[edge].costs.at(placement[a], placement[b]) - (lift(b) - lift(a)) - minimum
            }
        }
    }
}

fn attitudes(plot: &Plot, frame: &Frame, unit: usize) -> Vec<Attitude> {
    let (mut attitudes, mut last) = (BTreeSet::new(), None);
    // With one layer, any pose of a stance tells all.
    let enough = if frame.layer_count() == 1 { 1 } else { usize::MAX };
    let poses = plot.stances[unit].iter().flat_map(|Stance { turned, places }| {
        places.positions.iter().take(enough).map(|&position| Pose { position, turned: *turned })
    });
    for pose in poses {
        let storey = plot.site.points[pose.at()].map_or(0, |point| point.storey);
        let attitude = Attitude { turned: pose.turned, layer: frame.layer(pose.at()), storey };
        if last.replace(attitude) != Some(attitude) {
            attitudes.insert(attitude);
        }
    }
    attitudes.into_iter().collect()
}
