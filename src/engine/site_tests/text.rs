//! The model of a site.

use std::fmt::Write;

use super::oracle::{Floor, Link, Obstacle, Shape, Site};

fn point([x, y, z]: [f64; 3]) -> String {
    format!("({x}, {y}, {z})")
}

fn region(shape: &Shape) -> String {
    let polygon = |corners: &[[f64; 2]]| {
        format!("polygon {}", Vec::from_iter(corners.iter().map(|[x, y]| format!("({x}, {y})"))).join(", "))
    };
    match *shape {
        Shape::Rectangle([west, south, east, north]) => format!("({west}, {south}) to ({east}, {north})"),
        Shape::Notched([west, south, east, north], [x, y, ..]) => {
            polygon(&[[west, north], [x, north], [x, y], [east, y], [east, south], [west, south]])
        }
        Shape::Convex(ref corners) => polygon(corners),
        Shape::Circle([x, y], radius) => format!("circle ({x}, {y}) radius {radius}"),
    }
}

pub(super) fn model(site: &Site) -> Result<String, std::fmt::Error> {
    let (mut text, plan) =
        (format!("shape any\ndistance manhattan\nzone area {}\n", region(&site.zone)), |in_plan| {
            if in_plan { "in plan " } else { "" }
        });
    for (index, Floor { shape, level, step, rent }) in site.floors.iter().enumerate() {
        let [west, south, east, north] = shape.bounds();
        match site.is_named {
            true => writeln!(
                text,
                "grid f{index} {} x {} step (1, 1) at ({west}, {south}, {level}) {{ rent: {rent} }}",
                east - west + 1.0,
                north - south + 1.0
            )?,
            false => writeln!(
                text,
                "floor f{index} {} level {level} step {step} {{ rent: {rent} }}",
                region(shape)
            )?,
        }
    }
    if site.is_named {
        writeln!(text, "precision 6\nboundary {}", region(&site.floors[0].shape))?;
    }
    site.landmark.map_or(Ok(()), |[x, y]| writeln!(text, "position f0_mark at ({x}, {y}) {{ rent: 2 }}"))?;
    for (index, Obstacle { shape, elevation }) in site.obstacles.iter().enumerate() {
        let height =
            elevation.filter(|own| own[1] > 0.0).map_or(String::new(), |own| format!(" height {}", own[1]));
        writeln!(
            text,
            "obstacle o{index} {}{}{height}",
            region(shape),
            elevation.map_or(String::new(), |own| format!(" level {}", own[0]))
        )?;
    }
    for (index, unit) in site.units.iter().enumerate() {
        write!(text, "unit u{index}{}", if unit.turns { " turns" } else { "" })?;
        unit.footprint.map_or(Ok(()), |[x, y]| write!(text, " footprint ({x}, {y})"))?;
        if unit.height > 0.0 {
            write!(text, " height {}", unit.height)?;
        }
        if let [west, south, east, north] = unit.access
            && unit.access != [0.0; 4]
        {
            write!(text, " access {{ west: {west}, south: {south}, east: {east}, north: {north} }}")?;
        }
        for (part, nozzle) in
            ["outlet", "inlet"].into_iter().zip(unit.nozzles).filter(|entry| entry.1 != [0.0; 3])
        {
            write!(text, " {part} {}", point(nozzle))?;
        }
        if let Some(([x, y], turn)) = unit.homes[0] {
            write!(text, " existing at ({x}, {y}) turned {turn}")?;
        }
        for (factor, (formula, _)) in &unit.costs {
            if *factor > 0.0 {
                write!(text, ": {factor} * ({formula})")?
            } else {
                write!(text, "\nrequire u{index}: {formula}")?
            }
        }
        writeln!(text)?;
        if let Some(([x, y], turn)) = unit.required {
            writeln!(
                text,
                "require u{index} at ({x}, {y}){}",
                turn.map_or(String::new(), |turn| format!(" turned {turn}"))
            )?;
        }
        unit.setback.map_or(Ok(()), |(length, in_plan)| {
            writeln!(text, "clearance {}u{index} -- o0: {length}", plan(in_plan))
        })?;
    }
    for rack in site.rack.iter() {
        for line in &rack.lines {
            let width = if rack.width > 0.0 { format!(" width {}", rack.width) } else { String::new() };
            writeln!(
                text,
                "path rack {}{width}",
                Vec::from_iter(line.iter().copied().map(point)).join(" -- ")
            )?;
        }
    }
    for (index, (factor, (formula, _))) in site.wholes.iter().enumerate() {
        if *factor > 0.0 {
            writeln!(text, "cost c{index}: {factor} * ({formula})")?
        } else {
            writeln!(text, "require: {formula}")?
        }
    }
    for Link { units: [from, to], factor, cost: (formula, _), ends } in &site.links {
        let ends = ends.map_or(String::new(), |[a, b]| format!(" ends {}, {}", point(a), point(b)));
        if *factor > 0.0 {
            writeln!(text, "link u{from} -- u{to}{ends}:  {factor} * ({formula})")?
        } else {
            writeln!(text, "require u{from} -- u{to}: {formula}")?
        }
    }
    for &(pair, length, in_plan) in &site.clearances {
        writeln!(
            text,
            "clearance {}{}{length}",
            plan(in_plan),
            pair.map_or(String::new(), |[a, b]| format!("u{a} -- u{b}: "))
        )?;
    }
    Ok(text)
}
