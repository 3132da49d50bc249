//! Filling in the schema from what the engine gives.

mod checks;
mod commands;
mod drawings;
mod imports;
mod lines;
pub(crate) mod schema;

use std::cell::LazyCell;

pub(crate) use self::lines::{text, write};
pub(crate) use self::schema::Document;
use self::schema::{Count, Exact};
use super::course::{Course, Tracer, has_own_route};
use super::figures;
use crate::base::diagnostic::{Located, Place};
use crate::base::number::Number;
use crate::engine::{Answer, Baseline, Priced, Relocation, Solved, Stats, Status, Today};
use crate::geometry::distance::COORDINATE_PLACES;
use crate::geometry::{Orientation, Spot};
use crate::plant::{LinkShare, Plant};
use crate::problem::{Cost, Pose};
use crate::shape::Kind;
use crate::solve::Needs;

/// A length or a saving may be irrational, so it is rounded to this many places.
const LENGTH_PLACES: u32 = 6;

pub(crate) fn money(plant: &Plant, cost: Cost) -> Exact {
    Exact(plant.money(cost))
}

impl Document {
    pub fn add_solved(&mut self, plant: &Plant, solved: &Solved) {
        self.status = solved.status.into();
        if solved.status == Status::Invalid {
            return;
        }
        self.shape = Some(shape(plant));
        self.lower_bound = (solved.status != Status::Infeasible).then(|| money(plant, solved.bound));
        let Some(answer) = solved.answer(plant) else { return };
        let load = |(at, load, capacity)| schema::Load {
            position: plant.position(at).into(),
            load: Exact(load),
            capacity: Exact(capacity),
        };
        self.total = Some(money(plant, answer.total));
        self.placement = Some(placement(plant, answer.poses));
        self.units = answer.units().map(|(index, _, cost)| unit(answer, index, cost)).collect();
        let cost =
            |(name, cost): (&str, Cost)| schema::LayoutCost { name: name.into(), cost: money(plant, cost) };
        self.links = links(answer).map(|link| link.spelled()).collect();
        self.costs = answer.layout_costs().into_iter().map(cost).collect();
        self.loads = plant.loads(answer.poses).into_iter().map(load).collect();
        self.turned = turned(plant, answer.poses);
    }

    pub fn add_today(&mut self, answer @ Answer { plant, poses, .. }: Answer, today: Option<&Today>) {
        let step = |&Relocation { unit, from, cost }: &Relocation| schema::Relocation {
            unit: plant.unit(unit).into(),
            from: plant.place(from),
            to: plant.place(poses[unit]),
            cost: money(plant, cost),
        };
        self.today = today.map(|today| schema::Today {
            total: today.total().map(|total| money(plant, total)),
            lower_bound: match today.baseline {
                Baseline::Priced { total, bound } if bound < total => Some(money(plant, bound)),
                _ => None,
            },
            proved: match today.baseline {
                Baseline::Priced { total, bound } => bound == total,
                Baseline::Unknown => false,
                Baseline::Breaks(_) | Baseline::NoLayout => true,
            },
            saving: today.total().map(|total| money(plant, total - answer.total)),
            moves: today.moves.iter().map(step).collect(),
        });
    }

    pub fn add_ranking(&mut self, plant: &Plant, layouts: &[Priced]) {
        let layout = |layout: &Priced| schema::Layout {
            total: money(plant, layout.total),
            placement: placement(plant, &layout.poses),
            turned: turned(plant, &layout.poses),
            rotations: rotations(plant, &layout.poses),
        };
        self.layouts = Some(layouts.iter().map(layout).collect());
    }
}

pub(crate) fn shape(plant: &Plant) -> schema::Shape {
    let shape = &plant.shape;
    let order = shape.order.iter().map(|&unit| plant.unit(unit).into()).collect();
    schema::Shape {
        kind: shape.kind.name(),
        n: shape.n,
        order,
        proved_least: (shape.kind == Kind::Band).then_some(shape.proved_least),
    }
}

fn placement(plant: &Plant, layout: &[Pose]) -> schema::Placement {
    plant.shape.order.iter().map(|&unit| (plant.unit(unit), plant.place(layout[unit]))).collect()
}

/// `None` unless some unit may turn.
fn turned(plant: &Plant, layout: &[Pose]) -> Option<Vec<String>> {
    let mut names: Vec<String> = (0..layout.len())
        .filter(|&unit| layout[unit].orientation.is_crosswise())
        .map(|unit| plant.unit(unit).into())
        .collect();
    names.sort();
    (0..layout.len()).any(|unit| plant.may_turn(unit)).then_some(names)
}

/// `None` where `turned` says it all.
fn rotations(plant: &Plant, layout: &[Pose]) -> Option<schema::ByName<u32>> {
    let turning = plant.shape.order.iter().filter(|&&unit| plant.may_turn(unit));
    let rotations = turning.map(|&unit| (plant.unit(unit), layout[unit].orientation.degrees()));
    layout.iter().any(|pose| pose.orientation > Orientation::Quarter).then(|| rotations.collect())
}

fn unit(answer: Answer, unit: usize, cost: Cost) -> schema::Unit {
    let (plant, pose) = (answer.plant, answer.poses[unit]);
    let exact = |number: &Number| number.shown(COORDINATE_PLACES).map(Exact);
    let [x, y, z] = plant.point(pose).map_or([None; 3], |at| at.each_ref().map(exact));
    let footprint = plant.units[unit].footprint.as_ref();
    let [width, depth] =
        footprint.map_or([None; 2], |footprint| footprint.sides(pose.orientation).map(exact));
    schema::Unit {
        name: plant.unit(unit).into(),
        position: plant.place(pose),
        cost: money(plant, cost),
        floor: plant.is_on_floors().then(|| plant.position(pose.position).into()),
        x,
        y,
        z,
        width,
        depth,
        rotation: plant.may_turn(unit).then_some(pose.orientation.degrees()),
        moved: plant.units[unit].existing.map(|_| plant.problem.has_moved(unit, pose)),
    }
}

pub(crate) fn links(
    answer @ Answer { plant, poses, .. }: Answer<'_>,
) -> impl Iterator<Item = schema::Link<'_>> {
    let tracer = LazyCell::new(move || Tracer::new(answer, &figures::dearest_links(answer)));
    plant.link_shares(poses).into_iter().map(move |share| {
        link(answer, &share, has_own_route(plant, share.link, poses).then(|| tracer.course(&share)).flatten())
    })
}

fn link<'a>(
    answer @ Answer { plant, .. }: Answer<'a>,
    share: &LinkShare,
    course: Option<Course>,
) -> schema::Link<'a> {
    let corner = |corner: &Spot| corner.each_ref().map(|at| at.shown(COORDINATE_PLACES).map(Exact));
    let length = || figures::length(answer, share)?.shown(LENGTH_PLACES).map(Exact);
    schema::Link {
        from: plant.unit(share.from),
        to: plant.unit(share.to),
        label: plant.links[share.link].label.as_deref(),
        cost: money(plant, share.cost),
        length: (plant.metric.is_some() || course.is_some()).then(length),
        route: course.map(|course| course.corners.iter().map(corner).collect()),
    }
}

impl From<Status> for schema::Status {
    fn from(status: Status) -> Self {
        match status {
            Status::Optimal => Self::Optimal,
            Status::Invalid => Self::Invalid,
            Status::Infeasible => Self::Infeasible,
            Status::Stopped => Self::Stopped,
        }
    }
}

impl From<Needs> for schema::Needs {
    fn from(Needs { relaxations, bytes, least_bytes, lane }: Needs) -> Self {
        let count = |count: f64| if count < 1e18 { Count::Whole(count as u64) } else { Count::Huge(count) };
        Self {
            relaxations: count(relaxations),
            table_bytes: count(bytes.0),
            least_table_bytes: count(least_bytes.0),
            lane,
        }
    }
}

impl From<&Stats> for schema::Stats {
    fn from(Stats { times, progress, threads }: &Stats) -> Self {
        Self {
            seconds: times.iter().map(|(stage, time)| (*stage, time.as_secs_f64())).collect(),
            relaxations: progress.relaxations,
            nodes: progress.nodes,
            lane: progress.lane.map(|lane| lane.0),
            peak_table_bytes: progress.peak_table_bytes,
            threads: *threads,
        }
    }
}

impl From<Located> for schema::Diagnostic {
    fn from(Located { code, message, file, help, labels }: Located) -> Self {
        let (line, column) = labels.first().map(|first| (first.line, first.column)).unzip();
        let label = |Place { file, line, column, message }| schema::Label { file, line, column, message };
        let labels = labels.into_iter().map(label).collect();
        Self { severity: code.severity(), code: code.name(), message, file, line, column, help, labels }
    }
}
