//! What a hover says of a name, beyond its statement.

use crate::base::name::{counted, listed};
use crate::base::number::Number;
use crate::compile::layout::turned;
use crate::compile::syntax::walk::Namespace;
use crate::geometry::{Disc, Rect, Region};
use crate::plant::{Area, Path, Plant};
use crate::problem::Pose;

/// As a layout file has it.
pub(super) fn standing(plant: &Plant, pose: Pose) -> String {
    plant.written_place(pose) + turned(pose.orientation)
}

/// `best` is empty if the optimum is not known.
pub(super) fn notes(plant: &Plant, best: &[Pose], namespace: Namespace, name: &str) -> Vec<String> {
    let position = plant.find_position(name);
    let at = |[x, y, z]: &[Number; 3]| format!("at ({x}, {y}, {z})");
    let holds = |position: usize| {
        let units = Vec::from_iter(
            (0..best.len()).filter(|&unit| best[unit].position == position).map(|unit| plant.unit(unit)),
        );
        (!units.is_empty()).then(|| format!("in the best layout it holds {}", listed(units)))
    };
    match (namespace, position) {
        (Namespace::Unit, _) => {
            plant.find_unit(name).map_or(Vec::new(), |unit| of_unit(plant, unit, best.get(unit)))
        }
        (Namespace::Position, _) if plant.is_on_floors() => plant
            .landmarks
            .iter()
            .filter(|landmark| landmark.name == name)
            .flat_map(|landmark| &landmark.at)
            .map(at)
            .collect(),
        (Namespace::Position, Some(position)) => {
            plant.positions[position].at.iter().map(at).chain(holds(position)).collect()
        }
        (Namespace::Zone, Some(position)) if let Some(floor) = plant.floors.get(position) => {
            let level = format!("on level {}, with a step of {}", floor.level, floor.step);
            [extent(&floor.region), level].into_iter().chain(holds(position)).collect()
        }
        (Namespace::Zone | Namespace::Obstacle, _) => {
            let is_it = |area: &&Area| {
                area.name == name
                    && area.path.is_none()
                    && area.is_obstacle == (namespace == Namespace::Obstacle)
            };
            plant.areas.iter().filter(is_it).map(|area| extent(&area.region)).collect()
        }
        (Namespace::Table, _) => plant.paths.iter().filter(|path| path.name == name).map(of_path).collect(),
        _ => Vec::new(),
    }
}

fn of_path(path: &Path) -> String {
    let lengths = path.network.runs().iter().map(|run| run.high[run.axis].minus(&run.low[run.axis]));
    let length = lengths.fold(Number::ZERO, |sum, length| sum.plus(&length));
    format!("{}, {} long in all", counted(path.legs.len(), "leg"), length.brief())
}

fn of_unit(plant: &Plant, unit: usize, best: Option<&Pose>) -> Vec<String> {
    let (allowed, count) = (plant.problem.allowed(unit).count(), plant.positions.len());
    let mut notes = vec![match plant.is_on_floors() {
        true => format!("may stand on {allowed} of {}", counted(count, "floor")),
        false => format!("may stand at {allowed} of {count} positions"),
    }];
    if let Some(footprint) = &plant.units[unit].footprint {
        let [x, y] = footprint.extent.each_ref().map(Number::brief);
        notes.push(format!("takes {x} by {y}{}", if footprint.turns { ", and may turn" } else { "" }));
    }
    notes.extend(plant.units[unit].height.as_ref().map(|height| format!("is {} high", height.brief())));
    notes.extend(
        plant.units[unit]
            .existing
            .map(|existing| format!("stands today at {}", standing(plant, existing.pose))),
    );
    notes.extend(best.map(|&pose| {
        format!(
            "best at {}, where it costs {}",
            standing(plant, pose),
            plant.money(plant.own_cost(unit, pose))
        )
    }));
    notes
}

/// With its formulas worked out.
fn extent(region: &Region<Number>) -> String {
    let point = |[x, y]: &[Number; 2]| format!("({}, {})", x.brief(), y.brief());
    let corners = |Rect { low, high }: &Rect<Number>| format!("{} to {}", point(low), point(high));
    match region {
        Region::Rectangle(rect) => format!("from {}", corners(rect)),
        Region::Polygon(polygon) => {
            format!("{} corners, within {}", polygon.corners().len(), corners(polygon.bounds()))
        }
        Region::Disc(Disc { centre, radius }) => format!("within {} of {}", radius.brief(), point(centre)),
    }
}
