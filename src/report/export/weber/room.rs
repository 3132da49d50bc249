//! What takes room, and what keeps it.

use std::fmt::Write;

use indexmap::IndexSet;

use crate::base::name::{quoted, written};
use crate::geometry::Region;
use crate::plant::{Area, Clearance, Existing, Plant, Setback, spelled, spelled_elevation, spelled_region};

/// Each starts with a space.
pub(super) fn parts(plant: &Plant, index: usize) -> String {
    let (unit, mut out) = (&plant.units[index], String::new());
    if let Some(footprint) = &unit.footprint {
        let ([x, y], turns) = (&footprint.extent, if footprint.turns { " turns" } else { "" });
        let access = footprint.spelled_access().map_or(String::new(), |strips| format!(" access {strips}"));
        let _ = write!(out, " footprint ({x}, {y}){turns}{access}");
    }
    out.extend(unit.height.as_ref().map(|height| format!(" height {height}")));
    out.extend(unit.inlet.as_deref().map(|offset| format!(" inlet {}", spelled(offset))));
    out.extend(unit.outlet.as_deref().map(|offset| format!(" outlet {}", spelled(offset))));
    out.extend(unit.existing.zip(plant.problem.units()[index].existing.as_ref()).map(
        |(Existing { pose, .. }, today)| {
            // A point stands for every position that is there.
            let point = plant.point(pose).filter(|_| today.positions.len() != 1);
            let place = point.map_or_else(|| plant.written_place(pose), |point| spelled(&point));
            let turn = Some(pose.orientation.degrees()).filter(|&degrees| degrees > 0);
            format!(
                " existing at {place}{}",
                turn.map_or(String::new(), |degrees| format!(" turned {degrees}"))
            )
        },
    ));
    out
}

/// A link's own ends and its label, each after a space.
pub(super) fn fittings(plant: &Plant, index: usize) -> String {
    let link = &plant.links[index];
    let ends = plant
        .has_own_ends(plant.link_units(index), link)
        .then(|| format!(" ends {}", link.spelled_ends().join(", ")));
    ends.into_iter().chain(link.label.as_deref().map(|label| format!(" named {}", quoted(label)))).collect()
}

/// The boundary, zones, obstacles, paths and clearances.
pub(super) fn statements(plant: &Plant) -> String {
    let mut out = String::new();
    if let Some(boundary) = &plant.boundary {
        let _ = writeln!(out, "boundary {}", spelled_region(&Region::Rectangle(boundary.outline.clone())));
    }
    for area @ Area { name, region, elevation, .. } in plant.areas.iter().filter(|area| area.path.is_none()) {
        let (region, elevation) = (spelled_region(region), spelled_elevation(elevation));
        let _ = writeln!(out, "{} {} {region}{elevation}", area.kind(), written(name));
    }
    for path in &plant.paths {
        out.extend(path.legs.iter().map(|leg| format!("path {} {}\n", path.name, leg.spelled())));
    }
    let keyword = |in_plan: bool| if in_plan { "clearance in plan" } else { "clearance" };
    for Clearance { between, length, in_plan, .. } in &plant.clearances {
        let _ = match between.map(|pair| pair.map(|unit| written(plant.unit(unit)))) {
            Some([a, b]) => writeln!(out, "{} {a} -- {b}: {length}", keyword(*in_plan)),
            None => writeln!(out, "{} {length}", keyword(*in_plan)),
        };
    }
    // Each leg of a path has the same.
    let setbacks = IndexSet::<String>::from_iter(plant.setbacks.iter().map(
        |Setback { unit, area, length, in_plan, .. }| {
            let [unit, area] = [plant.unit(*unit), &plant.areas[*area].name].map(written);
            format!("{} {unit} -- {area}: {length}\n", keyword(*in_plan))
        },
    ));
    out.extend(setbacks);
    out
}
