//! `convert` on floors, and with footprints and obstacles on a grid.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use crate::site_commands::YARD;
use crate::support::{Folder, project_text};

const SITES: [&str; 5] = [
    "floor yard (0, 0) to (9, 6) step 1",
    "floor yard polygon (0, 0), (10, 0), (10, 6), (7, 6), (7, 3), (5, 3), (5, 6), (0, 6) step 1",
    "floor yard polygon (0, 1), (9, 0), (10, 4), (6, 7), (5, 4), (1, 7) step 0.5\nfloor deck (1, 1) to (6, 5) level 3 step 1",
    "floor yard (0, 0) to (5, 6) step 1\nfloor shed (5, 0) to (9, 4) step 2\nfloor deck (0, 0) to (4, 4) level 2 step 1",
    "grid p 5 x 3 step (2, 2) at (1, 1)\nposition up at (3, 3, 2)\nboundary (0, 0) to (10, 6)",
];
const OBSTACLES: [&str; 4] = [
    "(2, 2) to (4, 3)",
    "polygon (1, 3), (4, 2), (3, 5)",
    "polygon (1, 1), (3, 1), (3, 2), (6, 2), (6, 4), (1, 4) level 0 height 1",
    "(0, 0) to (3, 6) level 1.5 height 2",
];
const BODIES: [&str; 6] = [
    "",
    "footprint (2, 2) height 4",
    "footprint (3, 1) turns",
    "footprint (2, 1) turns access { east: 2 }",
    "footprint (1, 2) turns height 2.5 access { north: 1, west: 1 }",
    "footprint (0, 2) turns",
];
const COSTS: [&str; 12] = [
    "3 * distance(here, (3, 3))",
    "-2 * abs(here.x - 4) + here.z",
    "min(here.x, 2 * here.y, 5) - max(here.east, 4)",
    "if inside(here, area) then -6 else here.y",
    "if outside(here, area) then 2 * here.north else 9 - here.x",
    "(if here.x >= 3 then 2 else -1) * (here.y - 2)",
    "3 * ceil(here.x / 4) - 2 * floor(here.y / 3)",
    "here.rotation / 90 - (1 + here.z) * here.x / 4",
    "if here.x == 5 or here.y < 2 then forbidden else -here.y",
    "-distance(here, (6, 4, 1))",
    "here.y / (if here.x < 4 then 2 else 4)",
    "if (here.x > 4) == (here.y > 2) then 4 else here.west",
];
const LINKS: [&str; 5] = [
    "4 * distance",
    "2 * distance + 5 * max(0, to.z - from.z)",
    "if distance > 4 then 20 else -distance",
    "abs(from.east - to.west) + 3 * abs(from.y - to.y)",
    "if from.z == to.z then 3 * distance else distance + 1",
];
const RULES: [&str; 11] = [
    "clearance 1",
    "clearance in plan 0",
    "clearance a -- c: 2",
    "clearance in plan b -- c: 1",
    "clearance b -- area: 1",
    "clearance in plan a -- block: 1",
    "require a: not inside(here, area)",
    "require b: inside(here, area) or here.x > 7",
    "require a -- c: distance >= 5",
    "require a -- b: from.x < to.x and from.y != to.y",
    "require c at (7, 1)",
];

/// Three units, with a little of everything that is linear.
fn random_site(seed: u64) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut pick = |choices: &[&'static str]| choices[random.random_range(0..choices.len())];
    let (norm, site, block) = (pick(&["manhattan", "chebyshev"]), pick(&SITES), pick(&OBSTACLES));
    let area = pick(&["(2, 0) to (6, 4)", "polygon (2, 0), (8, 1), (5, 3), (7, 6), (2, 5)"]);
    let units =
        ["a", "b", "c"].map(|name| format!("unit {name} {}: {}\n", pick(&BODIES), pick(&COSTS))).concat();
    let links = ["a -- b", "c -- b"].map(|ends| format!("link {ends}: {}\n", pick(&LINKS))).concat();
    let rules = [pick(&RULES), pick(&RULES)].join("\n");
    format!(
        "shape any\nprecision 3\ndistance {norm}\n{site}\nzone area {area}\nobstacle block {block}\n{units}{links}{rules}\n"
    )
}

const PATHS: [&str; 4] = [
    "path rack (0, 3, 1) -- (9, 3, 1)",
    "path rack (0, 0) -- (8, 0) -- (8, 5) width 1",
    "path rack (1, 1) -- (7, 1) -- (7, 5) -- (1, 5) -- (1, 1)",
    "path rack (2, 0) -- (2, 6) width 1 level 0 height 1\nclearance b -- rack: 1",
];
const FITTED: [&str; 5] = [
    "footprint (2, 2) outlet (1, 0, 1)",
    "footprint (3, 1) turns inlet (-1.5, 0) outlet (1, 0.5, 2)",
    "footprint (2, 1) turns inlet (0, 0, 1) existing at (3, 3) turned 90",
    "footprint (1, 1) existing at (7, 1)",
    "inlet (1, 1) existing at (1, 1)",
];
const OWN_COSTS: [&str; 5] = [
    "if here.moved then 6 else 0",
    "if here.moved then here.x else 9",
    "rack[here, (1, 5)]",
    "here.y + here.z",
    "-here.east / 2",
];
const LINES: [&str; 6] = [
    ": 3 * rack[from, to]",
    " named \"L-1\": 2 * distance + max(0, to.z - from.z)",
    " ends (0, 1), (1, 0, 2) named \"L 2\": distance + abs(from.x - to.east)",
    ": if from.moved then rack[to, from] else 2 * distance",
    " ends (0, 0), (0, 0): -rack[from, to] / 4",
    ": if inside(from, area) then from.y else to.z",
];
const WHOLE: [&str; 9] = [
    "cost land: 2 * layout.width + layout.depth",
    "cost \"spread out\": -layout.width / 3",
    "cost crane: 4 * layout.top - layout.north",
    "cost fuss: layout.moves * layout.east",
    "cost fee: if layout.moves > 0 then 5 else layout.south",
    "require: layout.moves <= 1",
    "require: layout.moves >= 1",
    "require: layout.width <= 5 or layout.depth <= 2",
    "require: layout.west >= 1 and layout.depth >= 3",
];

/// Two units, with a path, nozzles, places today and terms of the whole layout.
fn random_project(seed: u64) -> String {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut pick = |choices: &[&'static str]| choices[random.random_range(0..choices.len())];
    let (site, path, line) = (pick(&[SITES[0], SITES[3], SITES[4]]), pick(&PATHS), pick(&LINES));
    let units =
        ["a", "b"].map(|name| format!("unit {name} {}: {}\n", pick(&FITTED), pick(&OWN_COSTS))).concat();
    // On a grid each cost is rounded, and on floors the programme has the total before it is.
    let places = if site == SITES[4] { 0 } else { 3 };
    let whole = [pick(&WHOLE[..5]), pick(&WHOLE[5..])].join("\n");
    format!(
        "shape any\nprecision {places}\ndistance manhattan\n{site}\nzone area (2, 0) to (6, 4)\n{path}\n{units}link a -- b{line}\n{whole}\n"
    )
}

#[test]
fn a_site_written_again_means_the_same() {
    let long = format!("floor f (0, 0) to (9, 9) step 1\nunit u: {}here.y", "abs(here.x - 3) + ".repeat(300));
    let landmarks = "floor f (0, 0) to (9, 9)\nposition a at (1, 1)\nposition b at (5, 5)\nunit u: -here.x\nrequire u at a, b";
    let cases =
        ["plot-mixed-4", "plot-mixed-6"].map(|case| project_text(&format!("tests/cases/{case}.weber")));
    for model in (0..30).map(random_site).chain((0..40).map(random_project)).chain(cases).chain([
        YARD.into(),
        long,
        landmarks.into(),
    ]) {
        let folder = Folder::with(&model);
        folder.run("convert m.weber n.weber").exits(0);
        let (written, difference) = (
            folder.read("n.weber"),
            folder.run("diff m.weber n.weber --only-changed --time-limit 5 --format json"),
        );
        assert_eq!(difference.json()["changes"], json!([]), "{model}\n{written}\n{}", difference.stderr);
    }
}

#[test]
#[ignore = "needs glpsol"]
fn glpk_finds_the_same_optimum_on_a_site() {
    let cases =
        ["access", "anywhere", "in-plan", "mixed-0", "notch", "overfull", "slope", "surveyed", "tall"];
    let cases = cases.map(|case| project_text(&format!("tests/cases/plot-{case}.weber")));
    let mut proved = 0;
    for model in cases.into_iter().chain((0..40).map(random_site)).chain((0..40).map(random_project)) {
        let folder = Folder::with(&model);
        folder.shell("weberc convert m.weber m.lp && glpsol --tmlim 2 --lp m.lp -o out.txt").exits(0);
        let report = folder.read("out.txt");
        let field = |name: &str| report.split_once(name).unwrap().1.lines().next().unwrap().trim();
        let found: f64 = field("total =").split(' ').next().unwrap().parse().unwrap();
        let own = folder.run("m.weber --time-limit 2 --format json").json();
        let [bound, total] = ["lower_bound", "total"].map(|name| own[name].as_f64().unwrap_or(f64::INFINITY));
        // Either may be stopped before a proof. What each has found must still be within the other's bound.
        let agrees = match field("Status:") {
            "INTEGER OPTIMAL" => (bound - 1e-3..total + 1e-3).contains(&found),
            "INTEGER NON-OPTIMAL" => found > bound - 1e-3,
            "INTEGER EMPTY" => total.is_infinite(),
            status => status == "INTEGER UNDEFINED",
        };
        assert!(agrees, "{} {found}\n{model}", field("Status:"));
        proved += usize::from(field("Status:") == "INTEGER OPTIMAL" && own["status"] == "optimal");
    }
    assert!(proved >= 45, "{proved}");
}

#[test]
fn a_format_points_at_what_it_cannot_hold() {
    let yard = "distance euclidean\nfloor yard (0, 0) to (9, 9)\n";
    let cases = [
        (format!("{yard}unit u: distance(here, (1, 1))"), "lp", "a Euclidean distance", 3),
        (format!("{yard}unit u: here.x * here.y"), "lp", "a product of two things that vary", 3),
        (format!("{yard}unit u: 1 / (1 + here.y)"), "lp", "a division by something that varies", 3),
        (format!("{yard}unit u\nrequire u: here.x ^ 2 > 3"), "lp", "a power", 4),
        (format!("{yard}unit u: sqrt(here.x)"), "lp", "a square root", 3),
        (format!("{yard}unit u\nobstacle tank circle (4, 4) radius 1"), "lp", "a circle", 4),
        (
            format!("{yard}unit u\ncost land: layout.width * layout.depth"),
            "lp",
            "a product of two things that vary",
            4,
        ),
        (
            "position a\nunit u existing at a\nrequire: layout.moves < 1".into(),
            "wcsp",
            "costs and rules of the whole layout",
            3,
        ),
        (format!("{yard}unit u"), "wcsp", "floors", 2),
        (
            "grid p 3 x 3 step (1, 1)\nunit u\nobstacle post (0, 0) to (2, 2)".into(),
            "wcsp",
            "obstacles and clearances from zones",
            3,
        ),
    ];
    for (model, format, what, line) in cases {
        let folder = Folder::with(&model);
        let error = folder.run(&format!("convert m.weber m.{format}")).exits(1).stderr;
        assert!(
            error.contains(&format!("{what} cannot be written"))
                && error.contains(&format!("m.weber:{line}:")),
            "{error}"
        );
        assert!(!folder.path(&format!("m.{format}")).exists());
    }
    for format in ["lp", "wcsp"] {
        let run =
            Folder::with("position a\nunit u existing at a").run(&format!("convert m.weber m.{format}"));
        assert!(run.exits(0).stderr.contains("does not say where units stand today"));
    }
    let fine =
        Folder::with("floor yard (0, 0) to (900, 9)\nunit u: here.x").run("convert m.weber m.lp").exits(0);
    assert!(fine.stderr.contains("900000 of these steps"), "{}", fine.stderr);
}
