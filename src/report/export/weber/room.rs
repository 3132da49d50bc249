//! What takes room, and what keeps it.

use std::fmt::Write;

use crate::base::name::written;
use crate::base::number::Number;
use crate::geometry::{Elevation, Region};
use crate::plant::{Area, Clearance, Plant, Setback, Unit, spelled_region};

/// Each starts with a space.
pub(super) fn parts(unit: &Unit) -> String {
    let mut out = String::new();
    if let Some(footprint) = &unit.footprint {
        let ([x, y], turns) = (&footprint.extent, if footprint.turns { " turns" } else { "" });
        let access = footprint.spelled_access().map_or(String::new(), |strips| format!(" access {strips}"));
        let _ = write!(out, " footprint ({x}, {y}){turns}{access}");
    }
    out + &unit.height.as_ref().map_or(String::new(), |height| format!(" height {height}"))
}

/// The boundary, zones, obstacles and clearances.
pub(super) fn statements(plant: &Plant) -> String {
    let mut out = String::new();
    if let Some(boundary) = &plant.boundary {
        let _ = writeln!(out, "boundary {}", spelled_region(&Region::Rectangle(boundary.outline.clone())));
    }
    for area @ Area { name, region, elevation, .. } in &plant.areas {
        let elevation = match elevation {
            Some(Elevation { level, height }) if *height > Number::ZERO => {
                format!(" level {level} height {height}")
            }
            Some(Elevation { level, .. }) => format!(" level {level}"),
            None => String::new(),
        };
        let _ = writeln!(out, "{} {} {}{elevation}", area.kind(), written(name), spelled_region(region));
    }
    let keyword = |in_plan: bool| if in_plan { "clearance in plan" } else { "clearance" };
    for Clearance { between, length, in_plan, .. } in &plant.clearances {
        let _ = match between.map(|pair| pair.map(|unit| written(plant.unit(unit)))) {
            Some([a, b]) => writeln!(out, "{} {a} -- {b}: {length}", keyword(*in_plan)),
            None => writeln!(out, "{} {length}", keyword(*in_plan)),
        };
    }
    for Setback { unit, area, length, in_plan, .. } in &plant.setbacks {
        let [unit, area] = [plant.unit(*unit), &plant.areas[*area].name].map(written);
        let _ = writeln!(out, "{} {unit} -- {area}: {length}", keyword(*in_plan));
    }
    out
}
