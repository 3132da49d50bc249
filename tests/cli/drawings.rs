//! Sites that come from DXF files.

use serde_json::{Value, json};

use crate::site_commands::YARD;
use crate::support::{Folder, codes, python};

/// In millimetres, with a space for each line end.
const HALL: &str = "0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC
    0 SECTION 2 BLOCKS 0 BLOCK 2 COLUMN 10 0 20 0
    0 LWPOLYLINE 8 0 70 1 10 -250 20 -250 10 250 20 -250 10 250 20 250 10 -250 20 250 0 ENDBLK 0 ENDSEC
    0 SECTION 2 ENTITIES
    0 LWPOLYLINE 8 Hall 70 1 10 0 20 0 10 20000 20 0 10 20000 20 8000 10 0 20 10000 0 TEXT 8 Hall
    0 INSERT 8 COLUMNS 2 COLUMN 10 6000 20 5000 70 2 44 6000
    0 CIRCLE 8 PIT 10 3000 20 3000 40 1000 0 CIRCLE 8 PIT 10 3000 20 3000 40 1000
    0 LWPOLYLINE 8 BAY 70 1 10 0 20 0 10 9000 20 0 42 1 10 9000 20 9000 10 0 20 9000
    0 LINE 8 AISLE 10 0 20 7000 11 18000 21 7000 0 LINE 8 AISLE 10 15000 20 0 11 15000 21 7000
    0 LINE 8 LANES 10 0 20 7000 11 9000 21 7000 0 LINE 8 LANES 10 5000 20 0 11 5000 21 6990
    0 POINT 8 SURVEY 10 0 20 0
    0 ENDSEC 0 EOF";

const DRAWN: &str = r#"let mm = 0.001
floor hall from "hall.dxf" layer "HALL" scale mm step 0.25 { rent: 2 }
obstacles from "hall.dxf" layer "COLUMNS" with { type: "column" } scale mm
obstacle pit from "hall.dxf" layer "pit" scale mm level 0 height 1
zone low from "hall.dxf" layer "PIT" scale mm
path aisle from "hall.dxf" layer "AISLE" scale mm width 1
path crane from "hall.dxf" layer "AISLE" scale mm level 6
"#;

const TYPED: &str = r#"floor hall polygon (0, 0), (20, 0), (20, 8), (0, 10) step 0.25 { rent: 2 }
obstacle COLUMNS_1 (5.75, 4.75) to (6.25, 5.25) with { type: "column" }
obstacle COLUMNS_2 (11.75, 4.75) to (12.25, 5.25) with { type: "column" }
obstacle pit circle (3, 3) radius 1 level 0 height 1
zone low circle (3, 3) radius 1
path aisle (0, 7) -- (18, 7) width 1
path aisle (15, 0) -- (15, 7) width 1
path crane (0, 7, 6) -- (18, 7, 6)
path crane (15, 0, 6) -- (15, 7, 6)
"#;

const PLANT: &str = r#"distance manhattan
unit press footprint (2, 2) with { type: "machine" }: here.rent + distance(here, (6, 5))
clearance each a -- b where b.type == "column": 0.5
cost haul: aisle[(0, 7), (15, 0)] + crane[(0, 7), (15, 0)]
require press: outside(here, low)
"#;

fn hall(model: &str) -> Folder {
    let folder = Folder::with(model);
    folder.write("hall.dxf", Vec::from_iter(HALL.split_whitespace()).join("\r\n"));
    folder
}

#[test]
fn a_drawn_site_means_what_the_typed_one_does() {
    let folder = hall(&format!("{DRAWN}{PLANT}"));
    folder.write("typed.weber", format!("{TYPED}{PLANT}"));
    let diff = folder.run("diff typed.weber m.weber").exits(0);
    assert!(diff.stdout.starts_with("no change in meaning") && diff.stderr.is_empty(), "{}", diff.stdout);
    assert_eq!(folder.total("m.weber"), "59.75");
    folder.run("fmt --check m.weber").exits(0);
}

#[test]
fn check_lists_what_each_layer_gave() {
    let folder = hall(&format!("{DRAWN}{PLANT}"));
    insta::assert_snapshot!(folder.run("check m.weber").exits(0).stdout);
    let expected = json!({
        "kind": "obstacles", "name": null, "file": "hall.dxf", "layer": "COLUMNS", "scale": 0.001,
        "rectangles": 2, "polygons": 0, "circles": 0, "legs": 0, "bounds": [[5.75, 4.75], [12.25, 5.25]],
        "duplicates": 0, "passed_over": {},
    });
    assert_eq!(folder.json("check m.weber")["drawings"][1], expected);
}

#[test]
fn mistakes() {
    let shown = |case: &str| {
        let folder = hall(&format!("unit u\n{case}"));
        let run = folder.write("hall.dwg", "AC1032\0\0").run("check m.weber");
        format!("========\n{case}\n-------- exit {}\n{}", run.code, run.stderr)
    };
    let cases = [
        r#"floor a from "hall.dxf" layer "HALLS""#,
        r#"floor a from "hall.dwg" layer "HALL"
           zone b from "hall.dwg" layer "BAY"
           zone c from "none.dxf" layer "BAY" scale 0"#,
        r#"floor a from "hall.dxf"
           obstacles from "hall.dxf" scale 0.001
           zone b from "hall.dxf" layer "BAY" level 3
           obstacle c (0, 0) to (1, 1) scale 2"#,
        r#"floor a from "hall.dxf" layer "COLUMNS" scale 0.001
           obstacles from "hall.dxf" layer "SURVEY" scale 0.001
           obstacles from "hall.dxf" layer "LANES" scale 0.001"#,
        r#"floor a from "hall.dxf" layer "BAY" scale 0.001
           obstacles from "hall.dxf" layer "COLUMNS""#,
        r#"floor a (0, 0) to (9, 9)
           path b from "hall.dxf" layer "LANES" scale 0.001
           path c from "hall.dxf" layer "HALL" scale 0.001
           path d from "hall.dxf" layer "AISLE" scale 0.001 level 1 / 0"#,
    ];
    insta::assert_snapshot!(String::from_iter(cases.map(shown)));
}

#[test]
fn a_plan_is_read_back_as_the_site_that_it_shows() {
    let folder = Folder::with(YARD);
    let solved = folder.json("m.weber --plan plan.dxf");
    folder.write(
        "next.weber",
        r#"floor yard from "plan.dxf" layer "FLOORS-Z0"
           obstacles from "plan.dxf" layer "EQUIPMENT-Z0"
           unit new"#,
    );
    let checked = folder.json("check next.weber");
    let on_the_ground = solved["units"].as_array().unwrap().iter().filter(|unit| unit["z"] == 0).count();
    assert_eq!(checked["drawings"][1]["rectangles"], on_the_ground);
    assert!(codes(&checked).is_empty(), "{checked}");
    folder.run("convert next.weber flat.weber").exits(0);
    assert!(
        folder.read("flat.weber").contains("polygon (0, 0), (30, 0), (30, 10), (16, 10), (16, 20), (0, 20)")
    );
}

type Point = [f64; 2];

/// The numbers of each obstacle's region, as `convert` writes them.
fn regions(model: &str) -> Vec<Vec<f64>> {
    let numbers = |statement: &str| {
        let words = statement.split_once('(').unwrap().1.split([' ', ',', '(', ')', '\n']);
        words.filter_map(|word| word.parse().ok()).collect()
    };
    let statements = model.split("\nobstacle ").skip(1);
    statements.map(|rest| numbers(rest.split("\nunit").next().unwrap())).collect()
}

/// How far a point lies inside a circle, a rectangle or a polygon.
fn depth([x, y]: Point, region: &[f64]) -> f64 {
    let corners: Vec<Point> = match *region {
        [cx, cy, radius] => return radius - (x - cx).hypot(y - cy),
        [west, south, east, north] => vec![[west, south], [east, south], [east, north], [west, north]],
        _ => region.chunks(2).map(|corner| [corner[0], corner[1]]).collect(),
    };
    let (mut nearest, mut is_inside) = (f64::INFINITY, false);
    for (&[ax, ay], &[bx, by]) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let (dx, dy) = (bx - ax, by - ay);
        let along = (((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy)).clamp(0.0, 1.0);
        nearest = nearest.min((x - ax - along * dx).hypot(y - ay - along * dy));
        is_inside ^= (ay > y) != (by > y) && x < ax + (y - ay) / dy * dx;
    }
    if is_inside { nearest } else { -nearest }
}

#[test]
#[ignore = "needs ezdxf"]
fn obstacles_lie_closely_round_what_a_cad_library_draws() {
    let folder = Folder::new();
    let drawings = python(&folder, "tests/cad/write.py", &["."]).stdout;
    assert_eq!(drawings.lines().count(), 6);
    for line in drawings.lines() {
        let drawing: Value = serde_json::from_str(line).unwrap();
        let (file, shapes) = (&drawing["file"], drawing["shapes"].as_array().unwrap());
        folder.write(
            "m.weber",
            format!("floor f (0, 0) to (9, 9)\nobstacles from {file} layer \"STÜTZEN\"\nunit u"),
        );
        let _ = std::fs::remove_file(folder.path("flat.weber"));
        folder.run("convert m.weber flat.weber").exits(0);
        let regions = regions(&folder.read("flat.weber"));
        assert!(regions.len() == shapes.len() && shapes.len() > 20, "{file}");
        for shape in shapes {
            let point = |point: &Value| [0, 1].map(|axis| point[axis].as_f64().unwrap());
            let points = Vec::from_iter(shape.as_array().unwrap().iter().map(point));
            let size =
                points.iter().map(|[x, y]| (x - points[0][0]).hypot(y - points[0][1])).fold(0.0, f64::max);
            let hugs = |region: &Vec<f64>| {
                points.iter().all(|&at| (-2e-6..size / 250.0).contains(&depth(at, region)))
            };
            assert!(regions.iter().any(hugs), "{file}: the shape at {:?}", points[0]);
        }
    }
}
