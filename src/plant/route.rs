//! Paths, and the way that a link goes in a layout.

use std::sync::Arc;

use super::{Link, LinkKind, Metric, Plant, spelled, spelled_elevation};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::geometry::{self, Elevation, Orientation, Rect, Spot, distance};
use crate::problem::{Pose, Term};

/// A pipe rack, an aisle or a road.
#[derive(Clone)]
pub(crate) struct Path {
    pub name: String,
    pub network: Arc<geometry::Path>,
    /// As they are written. Each has a length.
    pub legs: Vec<Leg>,
}

#[derive(Clone)]
pub(crate) struct Leg {
    pub ends: [Spot; 2],
    /// It is more than 0.
    pub width: Option<Number>,
    /// Of its strip. With none, that holds at every level.
    pub elevation: Option<Elevation>,
    /// Of its statement.
    pub span: Span,
}

impl Leg {
    /// As a model spells it.
    pub fn spelled(&self) -> String {
        format!("{} -- {}{}", spelled(&self.ends[0]), spelled(&self.ends[1]), self.spelled_strip())
    }

    /// Its width, level and height, each after a space.
    pub fn spelled_strip(&self) -> String {
        let strip = |width| format!(" width {width}{}", spelled_elevation(&self.elevation));
        self.width.as_ref().map_or(String::new(), strip)
    }

    /// In plan. With no width it is a line or a point.
    pub fn strip(&self) -> Rect<Number> {
        let half = self.width.clone().unwrap_or_default().times(&Number::decimal(5, 1));
        let [first, second] = self.ends.each_ref().map(|[x, y, _]| Rect::at([x.clone(), y.clone()]));
        let Rect { low, high } = first.union(second);
        Rect { low: low.map(|at| at.minus(&half)), high: high.map(|at| at.plus(&half)) }
    }
}

/// Where a link starts or ends: an offset from the centre of a unit's base, unturned.
pub(crate) type Nozzle = Arc<Spot>;

/// Where a nozzle lies from the centre of a unit that faces some way.
pub(crate) fn turned_nozzle([x, y, z]: &Spot, orientation: Orientation) -> Spot {
    let [x, y] = orientation.turn([x.clone(), y.clone()]);
    [x, y, z.clone()]
}

/// What a link's formula measures between its ends.
#[derive(Clone, Default)]
pub(crate) enum Via {
    /// The model's `distance`, or nothing.
    #[default]
    Distance,
    Path(usize),
    /// It depends on the poses. The term comes to 0 for `Distance`, and else to 1 more than the path's number.
    Varying(Arc<Term>),
}

/// A link as it runs in a layout.
pub(crate) struct Route {
    /// Its nozzles, or else the centres of its units' bases.
    pub ends: [Spot; 2],
    /// The one that its formula read on the branch taken, or else the one that is the model's `distance`.
    pub path: Option<usize>,
    /// The corners from where it joins that path to where it leaves it. Two that follow each other may be the same.
    pub along: Vec<Spot>,
    /// `None` if it goes by no path and the model has no `distance`.
    pub length: Option<Number>,
}

impl Link {
    /// Their offsets, as a model spells them.
    pub fn spelled_ends(&self) -> [String; 2] {
        self.ends.each_ref().map(|end| spelled(end.as_deref().unwrap_or(&Spot::default())))
    }
}

impl Plant {
    /// Whether a link between these units has ends other than the outlet of the first and the inlet of the second.
    pub fn has_own_ends(&self, [from, to]: [usize; 2], link: &Link) -> bool {
        link.kind == LinkKind::Cost
            && (link.ends[0] != self.units[from].outlet || link.ends[1] != self.units[to].inlet)
    }

    /// The first and the second unit of a link.
    pub fn link_units(&self, link: usize) -> [usize; 2] {
        self.problem.terms()[self.unit_terms.len() + link].units()
    }

    /// Where a nozzle, or else the centre, of a unit is. `None` at a position with no coordinates.
    pub fn nozzle_point(&self, nozzle: Option<&Nozzle>, pose: Pose) -> Option<Spot> {
        let (centre, offset) = (self.point(pose)?, nozzle.map(|it| turned_nozzle(it, pose.orientation)));
        Some(std::array::from_fn(|axis| {
            offset.iter().fold(centre[axis].clone(), |at, by| at.plus(&by[axis]))
        }))
    }

    /// `None` if one of its units is at a position with no coordinates.
    pub fn route(&self, link: usize, layout: &[Pose]) -> Option<Route> {
        let (poses, link) = (self.link_units(link).map(|unit| layout[unit]), &self.links[link]);
        let [from, to] = [0, 1].map(|end| self.nozzle_point(link.ends[end].as_ref(), poses[end]));
        let ends = [from?, to?];
        let read = match &link.via {
            Via::Distance => None,
            Via::Path(path) => Some(*path),
            Via::Varying(term) => term.exact(poses).and_then(|number| number.count()?.checked_sub(1)),
        };
        let path = read.or(if let Some(Metric::Path(path)) = self.metric { Some(path) } else { None });
        let Some(network) = path.map(|path| &self.paths[path].network) else {
            let length = self.length(poses, || Some(ends.clone()));
            return Some(Route { ends, path, along: Vec::new(), length });
        };
        let [from, to] = ends.each_ref().map(|end| network.approach(end));
        Some(Route {
            ends,
            path,
            along: network.corners([&from, &to]),
            length: Some(network.way([&from, &to])),
        })
    }

    /// The model's `distance` between two places, if it has one for them.
    pub fn distance(&self, from: Pose, to: Pose) -> Option<Number> {
        self.length([from, to], || Some([self.point(from)?, self.point(to)?]))
    }

    /// A table measures between the poses, and all else between the points.
    fn length(&self, [from, to]: [Pose; 2], points: impl Fn() -> Option<[Spot; 2]>) -> Option<Number> {
        match self.metric.as_ref()? {
            Metric::Table(cells) => cells.get(from.position * self.positions.len() + to.position),
            Metric::Norm(norm) => {
                let [from, to] = points()?.each_ref().map(distance::scaled);
                let (from, to) = from.zip(to)?;
                Some(distance::length(norm.legs([0, 1, 2].map(|axis| to[axis] - from[axis]))))
            }
            Metric::Path(path) => {
                let network = &self.paths[*path].network;
                Some(network.way(points()?.each_ref().map(|point| network.approach(point)).each_ref()))
            }
        }
    }
}
