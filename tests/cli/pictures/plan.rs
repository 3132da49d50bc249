//! The geometry of the plan.

use super::{SITE, attribute, drawn, rect};
use crate::support::{Folder, project_text};

pub(super) fn course(element: &str) -> Vec<[f64; 2]> {
    let point = |text: &str| text.split_once(' ').map(|(x, y)| [x, y].map(|it| it.parse().unwrap())).unwrap();
    attribute(element, "d")[1..].split('L').map(point).collect()
}

#[test]
fn footprints_are_to_scale_and_a_riser_is_on_both_storeys() {
    let folder = Folder::with(SITE);
    folder.run("m.weber --plan m.svg --plan m.picture").exits(0);
    let svg = folder.read("m.svg");
    assert_eq!(svg, folder.read("m.picture"));
    let [kiln, tank, vent] = ["kiln at", "tank at", "vent at"].map(|title| rect(drawn(&svg, title)));
    let metres = |pixels: f64| (100.0 * pixels / (kiln[2] / 4.0)).round() / 100.0;
    let measured = [kiln[3], tank[2], tank[0] - kiln[0], tank[1] - kiln[1], vent[0] - kiln[0]].map(metres);
    assert_eq!(measured, [8.0, 4.0, 7.0, 3.0, 3.0]);
    assert!(svg.find("z = 5").unwrap() < svg.find("<title>vent at").unwrap());
    assert!(svg.find("<title>vent at").unwrap() < svg.find("z = 0").unwrap());

    let pipe = course(drawn(&svg, "kiln → tank · length 7 · cost 14"));
    assert!((pipe[0][0] - kiln[0] - kiln[2]).abs() < 0.2 && pipe.last().unwrap()[0] < tank[0]);
    let risers = svg.lines().filter(|line| line.contains("<title>kiln → vent"));
    let marks: Vec<_> = risers.map(|line| [attribute(line, "cx"), attribute(line, "cy")]).collect();
    assert!(marks.len() == 2 && marks[0] == marks[1], "{marks:?}");
    assert!(drawn(&svg, "kiln and tank are 3 apart, and must be 3").contains("measure"));
    assert!(drawn(&svg, "tank at").contains("kind-0") && drawn(&svg, "kiln at").contains("url(#hatch-1)"));
}

#[test]
fn pipes_run_square_and_clear_of_units_and_rules_are_not_pipes() {
    let folder = Folder::with(&project_text("examples/machine-shop.weber"));
    folder.run("m.weber --plan m.svg").exits(0);
    let svg = folder.read("m.svg");
    let units: Vec<_> = svg.lines().filter(|line| line.contains("<g class=\"unit\"")).map(rect).collect();
    let pipes: Vec<_> = svg.lines().filter(|line| line.contains("<g class=\"link")).map(course).collect();
    assert_eq!((units.len(), pipes.len()), (9, 12));
    for leg in pipes.iter().flat_map(|pipe| pipe.windows(2)) {
        assert!(leg[0][0] == leg[1][0] || leg[0][1] == leg[1][1], "{leg:?}");
        let enters = |unit: &[f64; 4], axis: usize| {
            let (a, b) = (leg[0][axis], leg[1][axis]);
            a.max(b) > unit[axis] + 1.0 && a.min(b) < unit[axis] + unit[axis + 2] - 1.0
        };
        assert!(!units.iter().any(|unit| enters(unit, 0) && enters(unit, 1)), "{leg:?}");
    }
    assert!(!drawn(&svg, "require &quot;heat treatment&quot; -- inspection").contains("head"));
}

#[test]
fn a_negative_cost_is_drawn_thinnest() {
    let model = "position a, b, c capacity 1\nunit u, v, w\nlink u -- v: -90\nlink v -- w: 5";
    let folder = Folder::with(model);
    folder.run("m.weber --plan m.svg").exits(0);
    let svg = folder.read("m.svg");
    let width = |title| attribute(svg.lines().find(|line| line.contains(title)).unwrap(), "stroke-width");
    assert_eq!([width("cost -90"), width("cost 5")], ["1.2", "4.0"]);
}

#[test]
fn a_large_plan_shows_its_dearest_links_and_no_empty_positions() {
    let mut model = String::from("shape any\ndistance manhattan\ngrid p 100 x 100 step (1, 1)\n");
    for unit in 0..25 {
        model +=
            &format!("unit u{unit}\nrequire u{unit} at p_{}_{}\n", 1 + 24 * (unit % 5), 1 + 24 * (unit / 5));
    }
    model += "link each a -- b: distance\n";
    let folder = Folder::with(&model);
    folder.run("m.weber --plan m.svg").exits(0);
    let svg = folder.read("m.svg");
    assert!(svg.contains("Only the 16 dearest of 600 links") && svg.contains("u0 → u24"));
    assert!(!svg.contains("u0 → u1 ") && svg.len() < 40_000, "{}", svg.len());
}

#[test]
fn a_type_column_colours_the_plan_and_is_never_a_fault() {
    let folder = Folder::with("shape any\nposition a\nunits from \"u.csv\": row.cost");
    folder.write("u.csv", "Tag,Type,Cost\np,pump,1\nq,\"1,250\",2\nr,,3\ns,pump,4\n");
    assert!(folder.run("m.weber --plan m.svg").exits(0).stdout.contains("total 10,"));
    let svg = folder.read("m.svg");
    for (unit, class) in [("p at", "kind-1"), ("q at", "kind-0"), ("r at", "plain"), ("s at", "kind-1")] {
        assert!(drawn(&svg, unit).contains(class), "{unit}");
    }
    folder.write("u.csv", "Tag,Type,Type,Cost\np,pump,big,1\n");
    assert_eq!(folder.total("m.weber"), "1");
}

#[test]
fn odd_floors_are_drawn() {
    for floor in [
        "position a at (0, 0)\nposition b at (0, 0)",
        "position a at (1e300, 0)\nposition b at (-1e300, 1e-300)",
        "position a at (1e15, 1e15)\nposition b at (1000000000000001, 1e15, 0.5)",
        "position a at (0, 0)\nposition b at (1e-200, 0)",
        "position a at (0, 0)\nposition b",
        "boundary (0, 0) to (1, 1)\nposition a at (0, 0)\nposition b at (1, 0)\nposition c at (1e12, 0)",
        "position a at (0, 0)\nposition b at (1e9, 0)\nunit w footprint (0, 0)\nunit x footprint (1e-3, 1e6)",
        "position a at (0, 0, 1e50)\nposition b at (5, 0, 1e50)\nunit w footprint (1, 1)",
    ] {
        let folder = Folder::with(&format!(
            "shape any\n{floor}\nunit u, v\nlink u -- v: 1\nrequire u -- v: from != to"
        ));
        folder.write("m.layout", "u: a\nv: a\n");
        for command in ["m.weber", "compare m.weber m.layout"] {
            folder.run(&format!("{command} --plan m.svg --plan m.dxf --report m.html")).exits(0);
            let text = folder.read("m.svg") + &folder.read("m.dxf");
            assert!(!text.contains("NaN") && !text.contains("inf") && text.contains("u → v"), "{floor}");
        }
    }
}
