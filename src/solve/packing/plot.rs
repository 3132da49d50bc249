//! The view of an instance whose units take room, within some domains: how each may stand, how near to each other,
//! and at what cost. It is the same for named positions and for floors.

use std::sync::Arc;

use super::facings::{Facing, Facings};
use super::floors::{FloorView, FormulaCosts, Stand};
use super::whole::Whole;
use crate::base::number::Number;
use crate::geometry::{Level, Orientation, Rect};
use crate::problem::{Breach, ByTurns, Cost, Existing, NoFit, PairCosts, Pose, Site, add};
use crate::solve::driver::{Budget, Incumbent, Step};
use crate::solve::instance::{self, Domains, Instance};

/// Up to this many units, the reach of every pair is worked out beforehand.
const MOST_TABULATED_UNITS: usize = 200;
pub(super) const WAYS: usize = Orientation::ALL.len();

/// A layout that a heuristic takes for allowed.
#[derive(Clone)]
pub(super) struct Draft {
    pub cost: Cost,
    pub poses: Vec<Pose>,
}

/// One rule, told by how it would be broken, and a length in ticks by which it gives way.
pub(crate) struct Easing {
    pub rule: Breach,
    pub ticks: i64,
}

/// One of the instance's edges.
pub(super) struct Edge {
    pub ends: [usize; 2],
    pub costs: EdgeCosts,
    /// Of the costs that it allows.
    pub least: Cost,
    pub most: Cost,
}

pub(super) enum EdgeCosts {
    Table(PairCosts),
    Oriented(Arc<ByTurns>),
    Formula(Box<FormulaCosts>),
}

/// An edge, seen from one end.
#[derive(Clone, Copy)]
pub(super) struct Pipe {
    pub other: usize,
    pub edge: usize,
    pub is_first: bool,
}

/// On floors, its costs are those of the view's `Scale`.
pub(crate) struct Plot<'a> {
    pub(super) instance: &'a Instance,
    pub(super) site: &'a Site,
    pub(super) floors: Option<FloorView<'a>>,
    pub(super) whole: Option<Whole<'a>>,
    pub(super) edges: Vec<Edge>,
    /// For each unit, by rising number of the other.
    pub(super) pipes: Vec<Vec<Pipe>>,
    /// For each unit, those that have a position. Of two that are alike in every way, only the first.
    pub(super) facings: Vec<Vec<Facing>>,
    /// How many positions each unit had before room was looked at; on floors, about how many places it has.
    pub(super) choice: Vec<usize>,
    /// Each unit's cost, if that is the same in every pose.
    pub(super) level_costs: Vec<Option<Cost>>,
    /// For each unit and orientation, that of the facing that stands for it.
    alike: Vec<[Orientation; WAYS]>,
    own: Vec<[&'a [Cost]; WAYS]>,
    has_access: Vec<bool>,
    /// The corner of the no-fit rectangle of two footprints that meet, by both units and whether each is crosswise.
    /// It is empty if there are too many units.
    reaches: Vec<[i64; 2]>,
    easing: Option<Easing>,
}

impl Edge {
    #[inline]
    pub fn cost(&self, poses @ [first, second]: [Pose; 2]) -> Cost {
        match &self.costs {
            EdgeCosts::Table(costs) => costs.at(first.position, second.position),
            EdgeCosts::Oriented(tables) => tables[first.orientation as usize][second.orientation as usize]
                .at(first.position, second.position),
            EdgeCosts::Formula(costs) => costs.at(poses),
        }
    }

    /// `None` on floors.
    pub fn table(&self, [first, second]: [Orientation; 2]) -> Option<&PairCosts> {
        match &self.costs {
            EdgeCosts::Table(costs) => Some(costs),
            EdgeCosts::Oriented(tables) => Some(&tables[first as usize][second as usize]),
            EdgeCosts::Formula(_) => None,
        }
    }

    /// Whether it depends on nothing but the offset and the units' levels and orientations.
    pub fn is_by_offset(&self) -> bool {
        match &self.costs {
            EdgeCosts::Table(costs) => costs.lattice().is_some(),
            EdgeCosts::Oriented(tables) => tables
                .as_flattened()
                .iter()
                .all(|costs| costs.lattice().is_some() || costs.constant().is_some()),
            EdgeCosts::Formula(costs) => costs.formula.is_by_offset(),
        }
    }

    /// Whether it may cost otherwise with one end in one orientation than in another.
    pub fn tells_apart(&self, end: usize, ways: [Orientation; 2]) -> bool {
        match &self.costs {
            EdgeCosts::Table(_) => false,
            EdgeCosts::Oriented(tables) => (0..WAYS).any(|other| {
                let [a, b] = ways.map(|way| {
                    if end == 0 { &tables[way as usize][other] } else { &tables[other][way as usize] }
                });
                !a.is_shared_with(b)
            }),
            EdgeCosts::Formula(costs) => costs.formula.tells_apart(end, ways),
        }
    }

    /// About the nanoseconds that `cost` takes.
    pub fn effort(&self) -> usize {
        if let EdgeCosts::Formula(costs) = &self.costs { costs.effort() } else { 8 }
    }

    /// False only if it rules no poses out.
    pub fn may_forbid(&self) -> bool {
        match &self.costs {
            EdgeCosts::Table(costs) => costs.extent().forbids,
            EdgeCosts::Oriented(tables) => tables.as_flattened().iter().any(|costs| costs.extent().forbids),
            EdgeCosts::Formula(costs) => costs.formula.may_forbid(),
        }
    }

    pub fn range(&self) -> Cost {
        self.most - self.least
    }
}

impl<'a> Plot<'a> {
    /// Only a plot on floors can be eased.
    pub fn new(
        instance: &'a Instance,
        domains: &Domains,
        easing: Option<Easing>,
        budget: &mut Budget,
    ) -> Step<Self> {
        let (problem, count) = (&instance.problem, domains.len());
        let (site, tabulated) = (problem.site(), if count <= MOST_TABULATED_UNITS { 2 * count } else { 0 });
        let pairs = (0..tabulated).flat_map(|a| (0..tabulated).map(move |b| [a, b]));
        let reach = |pair: [usize; 2]| {
            site.no_fit(pair.map(|it| it / 2), pair.map(|it| Orientation::ALL[it % 2]), true).core.high
        };
        // With the least of each term, and what finding a first layout takes.
        let each_edge = size_of::<Edge>() + 4 * size_of::<Pipe>() + 40;
        let own = each_edge * instance.edges.len()
            + 500 * count
            + 16 * tabulated * tabulated
            + 48 * instance.rooms.len();
        budget.spend(own / 4, own)?;
        let (mut floors, formulas) = FloorView::new(instance, domains, easing.as_ref(), budget)?.unzip();
        let edges = edges(instance, formulas);
        let mut pipes = vec![Vec::new(); count];
        for (edge, &Edge { ends: [first, second], .. }) in edges.iter().enumerate() {
            pipes[first].push(Pipe { other: second, edge, is_first: true });
            pipes[second].push(Pipe { other: first, edge, is_first: false });
        }
        let links_tell_apart = |unit: usize, ways| {
            pipes[unit].iter().any(|pipe| edges[pipe.edge].tells_apart(usize::from(!pipe.is_first), ways))
        };
        let Facings { facings, alike, choice } =
            Facings::new(instance, domains, floors.as_mut(), links_tell_apart, budget)?;
        let mut plot = Self {
            instance,
            site,
            whole: Whole::new(problem, floors.as_ref().map(|floors| &floors.scale), easing.as_ref()),
            floors,
            edges,
            pipes,
            facings,
            choice,
            alike,
            level_costs: Vec::new(),
            own: (0..count)
                .map(|unit| Orientation::ALL.map(|way| &problem.pose_costs(unit, way)[..]))
                .collect(),
            has_access: (0..count)
                .map(|unit| site.footprint(unit).is_some_and(|it| it.access != [0; 4]))
                .collect(),
            reaches: pairs.map(reach).collect(),
            easing,
        };
        for (unit, domain) in domains.iter().enumerate() {
            let work = plot.floors.as_ref().map_or(domain.len(), |floors| 2000 * floors.stands[unit].len());
            budget.spend(work, 0)?;
            plot.level_costs.push(plot.level_cost(unit, domain));
        }
        Ok(plot)
    }

    fn level_cost(&self, unit: usize, domain: &[usize]) -> Option<Cost> {
        if let Some(floors) = &self.floors {
            return floors.own[unit].level_cost(floors.stands[unit].iter().map(Stand::sample));
        }
        let costs = |facing: &Facing| self.own[unit][facing.orientation as usize];
        let first = costs(self.facings[unit].first()?)[*domain.first()?];
        self.facings[unit]
            .iter()
            .map(costs)
            .all(|costs| domain.iter().all(|&at| costs[at] == first))
            .then_some(first)
    }

    /// What a unit's own terms come to. On floors it may be `FORBIDDEN` in a pose that the plot `allows`.
    #[inline]
    pub(super) fn cost(&self, unit: usize, pose: Pose) -> Cost {
        match &self.floors {
            None => self.own[unit][pose.orientation as usize][pose.position],
            Some(floors) => self.level_costs[unit].unwrap_or_else(|| floors.own[unit].at([pose; 2])),
        }
    }

    pub(super) fn pipe_between(&self, unit: usize, other: usize) -> Option<Pipe> {
        let pipes = &self.pipes[unit];
        pipes.binary_search_by_key(&other, |pipe| pipe.other).ok().map(|index| pipes[index])
    }

    /// What a pipe costs with its own unit in one pose and the other in another.
    #[inline]
    pub(super) fn pipe_cost(&self, pipe: Pipe, own: Pose, other: Pose) -> Cost {
        self.edges[pipe.edge].cost(if pipe.is_first { [own, other] } else { [other, own] })
    }

    /// No total is below the first or counted as above the second.
    pub(super) fn range(&self) -> [Cost; 2] {
        let Some(floors) = &self.floors else { return [self.instance.least, self.instance.most] };
        let terms = floors
            .own
            .iter()
            .map(|own| [own.least, own.most])
            .chain(self.edges.iter().map(|edge| [edge.least, edge.most]))
            .chain(self.whole.iter().map(|whole| [whole.least, whole.most]));
        terms.fold([0; 2], |sum, [least, most]| [least.saturating_add(sum[0]), sum[1] + most])
    }

    /// On floors, what a layout's formulas add up to, as they are eased.
    pub fn exact_cost(&self, layout: &[Pose]) -> Option<Number> {
        let own =
            self.floors.as_ref()?.own.iter().zip(layout).map(|(own, &pose)| own.formula.exact([pose; 2]));
        let links = self.edges.iter().map(|edge| match &edge.costs {
            EdgeCosts::Formula(costs) => costs.formula.exact(edge.ends.map(|unit| layout[unit])),
            EdgeCosts::Table(_) | EdgeCosts::Oriented(_) => None,
        });
        own.chain(links)
            .chain(self.whole.iter().map(|whole| whole.exact(layout)))
            .try_fold(Number::ZERO, |sum, cost| Some(sum.plus(&cost?)))
    }

    /// What a search must beat to better the incumbent.
    pub(super) fn cutoff(&self, incumbent: &Incumbent) -> Cost {
        let Some(FloorView { scale, .. }) = &self.floors else { return incumbent.cutoff };
        incumbent
            .unrounded
            .as_ref()
            .map_or_else(|| scale.cutoff_below(incumbent.cutoff), |total| scale.cutoff_after(total))
            .min(self.range()[1] + 1)
    }

    /// A bound as the run takes it. On floors it is rounded down, unless it is a proof. A search that `is_over` need not
    /// have shown that no layout would be reported as less, but only that none is a whole last place less.
    pub(super) fn reported_bound(&self, bound: Cost, incumbent: &Incumbent, is_over: bool) -> Cost {
        let Some(FloorView { scale, .. }) = &self.floors else { return bound };

        if bound >= self.cutoff(incumbent)
            || (is_over && incumbent.unrounded.as_ref().is_some_and(|total| scale.proves(bound, total)))
        {
            return incumbent.cutoff;
        }
        scale.rounded_down(bound).min(incumbent.cutoff - 1)
    }

    /// Each unit faces as its facing does that is alike.
    pub(super) fn draft(&self, mut poses: Vec<Pose>) -> Draft {
        for (unit, pose) in poses.iter_mut().enumerate() {
            pose.orientation = self.orientation(unit, pose.orientation);
        }
        let own = poses.iter().enumerate().map(|(unit, &pose)| self.cost(unit, pose));
        let links = self.edges.iter().map(|edge| edge.cost(edge.ends.map(|unit| poses[unit])));
        Draft {
            cost: own.chain(links).chain(self.whole.iter().map(|whole| whole.cost_in(&poses))).fold(0, add),
            poses,
        }
    }

    /// On floors, the pose must be on the step.
    #[inline]
    pub(super) fn allows(&self, unit: usize, pose: Pose) -> bool {
        match &self.floors {
            None => self.facings[unit]
                .iter()
                .any(|facing| facing.orientation == pose.orientation && facing.places.has(pose.position)),
            Some(floors) => floors.stand(unit, pose).is_some_and(|stand| stand.keepouts.allow(pose.at)),
        }
    }

    /// The poses that a unit may have at the home from which a tally counts its move.
    pub(super) fn homes(&self, unit: usize, tally: usize) -> impl Iterator<Item = Pose> {
        let home = self.instance.problem.homes(unit)[tally];
        home.into_iter().flat_map(Existing::poses).filter(move |&pose| self.allows(unit, pose))
    }

    /// The orientation that is like the one that was asked for, or else one that the unit may have.
    #[inline]
    pub(super) fn orientation(&self, unit: usize, wanted: Orientation) -> Orientation {
        self.alike[unit][wanted as usize]
    }

    pub(super) fn unit_count(&self) -> usize {
        self.facings.len()
    }

    /// At named positions.
    pub(super) fn poses(&self, unit: usize) -> impl Iterator<Item = Pose> + '_ {
        self.facings[unit].iter().flat_map(|Facing { orientation, places }| {
            places.positions.iter().map(|&position| Pose::new(position, *orientation))
        })
    }

    pub(super) fn pose_count(&self, unit: usize) -> usize {
        match self.floors {
            None => self.facings[unit].iter().map(|facing| facing.places.positions.len()).sum(),
            Some(_) => self.choice[unit].saturating_mul(self.facings[unit].len()),
        }
    }

    /// The most that any unit has.
    pub fn most_poses(&self) -> usize {
        (0..self.unit_count()).map(|unit| self.pose_count(unit)).max().unwrap_or(0)
    }

    /// Whether units have five links or more, on average.
    pub fn has_dense_links(&self) -> bool {
        2 * self.edges.len() >= 5 * self.unit_count()
    }

    pub(super) fn has_access(&self, unit: usize) -> bool {
        self.has_access[unit]
    }

    /// As the site's, but quicker.
    #[inline]
    pub(super) fn no_fit(&self, units: [usize; 2], orientations: [Orientation; 2], meet: bool) -> NoFit {
        let [a, b] = [0, 1].map(|end| 2 * units[end] + usize::from(orientations[end].is_crosswise()));
        let is_plain = meet && !self.has_access[units[0]] && !self.has_access[units[1]];
        let no_fit = match self.reaches.get(a * 2 * self.unit_count() + b).filter(|_| is_plain) {
            Some(&high) => NoFit { core: Rect { low: high.map(|reach| -reach), high }, ..NoFit::NONE },
            None => self.site.no_fit(units, orientations, meet),
        };
        match self.easing {
            Some(Easing {
                rule: Breach::TooClose { units: pair } | Breach::InAccess { units: pair },
                ticks,
            }) if pair.contains(&units[0]) && pair.contains(&units[1]) => {
                let shrunk = |rect: Rect<i64>| Rect {
                    low: rect.low.map(|at| at + ticks),
                    high: rect.high.map(|at| at - ticks),
                };
                NoFit { core: shrunk(no_fit.core), strips: no_fit.strips.map(shrunk) }
            }
            _ => no_fit,
        }
    }

    /// The same for units on these levels.
    #[inline]
    pub(super) fn no_fit_on(
        &self,
        units: [usize; 2],
        orientations: [Orientation; 2],
        levels: [Level; 2],
    ) -> NoFit {
        self.no_fit(units, orientations, self.site.meet(units, levels))
    }

    #[inline]
    pub(super) fn collide(&self, units: [usize; 2], poses: [Pose; 2]) -> bool {
        self.site
            .collide_at(units, poses, |meet| self.no_fit(units, poses.map(|pose| pose.orientation), meet))
    }
}

fn edges(instance: &Instance, formulas: Option<Vec<FormulaCosts>>) -> Vec<Edge> {
    let ends = instance.edges.iter().map(|edge| [edge.first, edge.second]);
    if let Some(formulas) = formulas {
        let edge = |(ends, costs): (_, FormulaCosts)| Edge {
            ends,
            least: costs.least,
            most: costs.most,
            costs: EdgeCosts::Formula(Box::new(costs)),
        };
        return ends.zip(formulas).map(edge).collect();
    }
    let edge = |(edge, ends): (&instance::Edge, _)| {
        let (least, most) = (edge.costs.extent().least, edge.most());
        let costs = edge
            .by_turns
            .as_ref()
            .map_or(EdgeCosts::Table(edge.costs.clone()), |tables| EdgeCosts::Oriented(tables.clone()));
        Edge { ends, costs, least, most }
    };
    instance.edges.iter().zip(ends).map(edge).collect()
}
