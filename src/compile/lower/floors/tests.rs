//! Folding shares no arithmetic on places with tabulating, so each is the other's oracle.

use crate::compile::{NoFiles, compile};
use crate::geometry::Orientation;
use crate::plant::Plant;
use crate::problem::formula::Node;
use crate::problem::{FORBIDDEN, Pose, Term};

/// A name, where it starts along x, its level and its attributes.
const FLOORS: [(&str, i64, &str, &str); 3] = [
    ("deck", 0, "4.5", "rent: 2, use: \"light\", exit: \"gate\", area: \"hot\", extra: 7"),
    ("east", 10, "0", "rent: 0.5, use: \"heavy\", exit: \"well\", area: \"wet\""),
    ("west", 0, "0", "rent: 1, use: \"heavy\", exit: \"gate\", area: \"hot\""),
];

/// On each floor, in tenths from its corner.
const POINTS: [[i64; 2]; 4] = [[20, 20], [35, 50], [50, 50], [80, 15]];

const COMMON: &str = "shape any\nprecision 6
position gate at (2, 3) { rent: 9, use: \"light\", exit: \"well\", area: \"wet\" }
position well at (15, 5, 1.5) { rent: 3, use: \"heavy\", exit: \"gate\", area: \"hot\" }
zone hot polygon (0, 0), (7, 0), (7, 3), (2, 8), (0, 8)
zone wet circle (14, 4) radius 4
lookup load { light: 1, heavy: 4 }
lookup facing { 0: 0, 90: 5, 180: 1, 270: forbidden }
lookup mix {
  light heavy
  light 1 2
  heavy 3 forbidden
}
let rise = max(0, to.z - from.z)
let gap = to.west - from.east
unit a footprint (3, 1) turns
unit b footprint (1, 2.5) turns
";

fn compiled(text: String) -> Plant {
    let compiled = compile("m.weber", text.clone().into(), &NoFiles, &Default::default());
    compiled.plant.unwrap_or_else(|| panic!("{text}\n{:?}", compiled.diagnostics.shown()))
}

fn on_floors(statements: &str) -> Plant {
    let floor = |(name, x, level, attributes)| {
        format!("floor {name} ({x}, 0) to ({x} + 10, 10) level {level} step 0.1 {{ {attributes} }}\n")
    };
    compiled(format!("{COMMON}{}{statements}", FLOORS.map(floor).concat()))
}

/// With a position at each of the points.
fn at_positions(statements: &str) -> Plant {
    let positions = |(name, start, level, attributes)| {
        POINTS
            .map(|[x, y]| {
                format!("position {name}_{x} at ({start} + {x} / 10, {y} / 10, {level}) {{ {attributes} }}\n")
            })
            .concat()
    };
    compiled(format!("{COMMON}{}{statements}", FLOORS.map(positions).concat()))
}

fn link(plant: &Plant) -> &Term {
    plant.problem.terms().iter().find(|term| term.link().is_some()).unwrap()
}

#[test]
fn a_formula_on_floors_equals_its_table_at_positions() {
    let formulas = [
        "3 * distance + 7 * rise + distance(to, from) + distance(to, to)",
        "distance(from, gate) + distance((1, 2.5), to) + distance(well, (from.x, to.y, from.z)) + distance(gate, well)",
        "gap * from.rotation + abs(to.north - from.south) / 8 + gate.west + (1, 2).north + gate.rotation",
        "from.rent * to.rent * distance + mix[from.use, to.use] + load[to.use] + default(to.extra, from.x)",
        "if inside(from, hot) then 1 else if outside(to, wet) then 2 else if inside(gate, hot) and outside((9, 9), wet) then 3 else 4",
        "if inside(from, from.area) or outside(to, from.area) then distance(to, to.exit) else (to.exit).x",
        "distance(if from.x < to.x then from else gate, if to.y >= 5 then well else (0, 1)) + (if gap > 0 then from else to).east",
        "load[if from.x > 4 then \"light\" else to.use] + default((if to.x > from.x then to else well).extra, 100)",
        "if from == to or to == gate then forbidden else if from != (5, 5) then min(from.x, to.y, 4) else ceil(to.x) ^ 2",
        "facing[from.rotation] + 0 * facing[to.rotation] + 0 * distance + sqrt(from.x * to.y) + floor(-to.x)",
        "if inside(to, if from.y < 3 then hot else wet) and not to.z > from.z then from.x - 0 else 0 + to.x",
    ];
    for (formula, metric) in formulas.iter().zip(["euclidean", "manhattan", "chebyshev"].iter().cycle()) {
        let statements = format!("distance {metric}\nlink a -- b: {formula}");
        let (floors, positions) = (on_floors(&statements), at_positions(&statements));
        let mut poses = Vec::new();
        for (floor, (name, start, ..)) in FLOORS.into_iter().enumerate() {
            for ([x, y], orientation) in
                POINTS.into_iter().flat_map(|at| Orientation::ALL.map(|way| (at, way)))
            {
                let position = positions.find_position(&format!("{name}_{x}")).unwrap();
                poses.push([
                    Pose { position: floor, at: [10 * start + x, y], orientation },
                    Pose::new(position, orientation),
                ]);
            }
        }
        let mut costs = std::collections::BTreeSet::new();
        for (a, b) in poses.iter().flat_map(|a| poses.iter().map(move |b| (a, b))) {
            let cost = link(&floors).cost([a[0], b[0]]);
            assert_eq!(cost, link(&positions).cost([a[1], b[1]]), "{formula} at {:?} and {:?}", a[0], b[0]);
            costs.insert(cost);
        }
        assert!(costs.len() > 2, "{formula}");
    }
}

#[test]
fn what_has_no_value_is_forbidden_unless_it_is_not_reached() {
    let at = |x| Pose { position: 2, at: [x, 20], ..Pose::default() };
    for (formula, costs) in [
        ("1 / (to.x - 2)", [FORBIDDEN, 1_000_000]),
        ("min(5, sqrt(2.5 - to.x) * 0)", [0, FORBIDDEN]),
        ("if to.x > 2 then 1 / (to.x - 2) else 4", [4_000_000, 1_000_000]),
        ("if to.x > 2 then 1 / (to.rent - 1) else 4", [4_000_000, FORBIDDEN]),
        ("facing[to.x - 2]", [0, FORBIDDEN]),
    ] {
        let plant = on_floors(&format!("link a -- b: {formula}"));
        assert_eq!([20, 30].map(|x| link(&plant).cost([at(50), at(x)])), costs, "{formula}");
    }
}

#[test]
fn all_that_depends_only_on_the_floors_is_one_table() {
    let plant =
        on_floors("link a -- b: if inside(from, deck) then from.extra * rise else load[from.use] + to.rent");
    assert!(matches!(link(&plant).formula().unwrap().nodes(), [Node::ByFloors(_)]));
}
