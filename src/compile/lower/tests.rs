use std::collections::HashSet;

use crate::base::budget::Budget;
use crate::base::bytes::Bytes;
use crate::base::diagnostic::Code;
use crate::base::heap;
use crate::base::number::Number;
use crate::compile::{Compiled, NoFiles, compile};
use crate::geometry::Orientation;
use crate::plant::Plant;
use crate::problem::{Cost, Pose, Rates, Term};

/// Even, uneven with a shared point, and on two storeys of which one covers only a part.
const FLOORS: [&str; 3] = [
    "grid g 20 x 13 step (1.5, 2)",
    "grid g 18 x 15 step (2, 1)\nposition gate at (-3.25, 4)\nposition hatch at (2, 2)",
    "grid g 16 x 14 step (1, 1)\ngrid deck 6 x 9 step (1, 1) at (3, 2, 4.5)",
];

fn plant(floor: &str, metric: &str, formula: &str) -> Plant {
    let text = format!(
        "distance {metric}\n{floor}\nlet rise = max(0, to.z - from.z)\nlet ahead = to.x\nunit a, b\nlink a -- b: {formula}"
    );
    compile("m.weber", text.into(), &NoFiles, &Default::default()).plant.expect(formula)
}

#[test]
fn costs_by_offset_equal_costs_by_pair() {
    for (floor, metric) in FLOORS.into_iter().zip(["euclidean", "manhattan", "chebyshev"]) {
        for formula in [
            "3 * distance + 7 * rise",
            "if from == to then forbidden else if from.x + 1 < ahead then from.z else abs(from.y - to.y) / 8",
            "(2 * to.x - from.x * 2) ^ 2 + max(from.y, to.y) - from.y + g_2_2.x + distance(to, to)",
            "-from.x / 4 + (if to.y > from.y then ahead else from.x + 1) / 4 + distance(to, from)",
        ] {
            let (quick, plain) = (
                plant(floor, metric, formula),
                plant(floor, metric, &format!("0 * from.x * to.y + ({formula})")),
            );
            let [quick_costs, plain_costs] =
                [&quick, &plain].map(|plant| &plant.problem.links().next().unwrap().costs);
            assert!(quick_costs.lattice().is_some() && plain_costs.lattice().is_none(), "{formula}");
            assert!(quick.places == plain.places && quick_costs == plain_costs, "{floor}: {formula}");
            assert_eq!(quick_costs.extent().range(), plain_costs.extent().range());
            let both_ways =
                |costs: &crate::problem::PairCosts| costs.plus(&costs.transposed().map(|cost| cost.max(2)));
            assert!(both_ways(quick_costs) == both_ways(plain_costs), "{floor}: {formula}");
        }
    }
}

#[test]
fn what_changes_as_both_ends_slide_does_not_go_by_offset() {
    for formula in [
        "to.x",
        "to.x - from.y",
        "to.x + from.x",
        "abs(to.x) - abs(from.x)",
        "floor(to.x / 2) - floor(from.x / 2)",
        "to.x * (to.y - from.y)",
        "distance(from, g_1_1) - distance(to, g_1_1)",
        "if to == g_1_1 then distance else 0",
        "if from.x < 3 then distance else 0",
        "(if distance > 3 then to else from).z",
        "max(to.x, 3) - from.x",
    ] {
        assert!(
            plant(FLOORS[0], "manhattan", formula).problem.links().next().unwrap().costs.lattice().is_none(),
            "{formula}"
        );
    }
}

/// The rates of a formula's one link, for each step east and west, and north and south, over their divisor.
fn rates(floor: &str, metric: &str, formula: &str) -> Option<([[Cost; 2]; 2], Cost)> {
    let plant = plant(floor, metric, formula);
    let Some(Term::Rectilinear(link, slopes)) = plant.problem.terms().last() else { return None };
    Rates::of(slopes, &link.costs).map(|rates| (rates.along, rates.divisor))
}

#[test]
fn rates_are_read_from_the_formula() {
    let storeys = FLOORS[2];
    for (formula, expected) in [
        ("3 * distance + 8 * rise", ([[30, 30], [30, 30]], 1)),
        ("distance * 4 / 2 - (to.x - from.x)", ([[1, 3], [2, 2]], 1)),
        ("2 * max(0, ahead - from.x) + abs(from.y - to.y) * 5", ([[2, 0], [5, 5]], 1)),
        ("-min(from.y, to.y) + from.y", ([[0, 0], [0, 1]], 1)),
        ("if from == to then forbidden else 2 * distance", ([[2, 2], [2, 2]], 1)),
        ("ceil(abs(to.x - from.x)) + (if from.z == to.z then 0 else 7)", ([[1, 1], [0, 0]], 1)),
    ] {
        assert_eq!(rates(storeys, "manhattan", formula), Some(expected), "{formula}");
    }
    assert_eq!(rates(FLOORS[0], "manhattan", "distance / 0.3\nprecision 0"), Some(([[15, 15], [20, 20]], 3)));
    assert_eq!(rates("grid g 300 x 1 step (2, 1)", "euclidean", "3 * distance"), Some(([[6, 6], [0, 0]], 1)));
    for formula in [
        "distance ^ 2",
        "min(distance, 9)",
        "if distance > 4 then distance else 0",
        "abs(to.x - from.x + to.y - from.y)",
    ] {
        assert_eq!(rates(storeys, "manhattan", formula), None, "{formula}");
    }
    assert_eq!(rates(storeys, "euclidean", "distance"), None);
}

#[test]
fn a_table_that_was_sampled_is_then_filled() {
    let plant = plant("grid g 50 x 30 step (1, 1)", "manhattan", "from.x * to.y");
    let (costs, at) =
        (&plant.problem.links().next().unwrap().costs, |at: usize| plant.positions[at].at.clone().unwrap());
    for (from, to) in [(0, 7), (701, 1499), (1499, 44)] {
        assert_eq!(Some(costs.at(from, to) as usize), at(from)[0].times(&at(to)[1]).count());
    }
}

#[test]
fn a_where_admits_and_faults_the_same_when_every_pair_is_tried() {
    let units = [
        "k: 1, t: \"x\", m: 1",
        "k: 2, t: \"y\", m: \"one\"",
        "k: 2.0, t: \"x\", m: 2, o: 1",
        "k: 3, t: \"x\", m: \"one\", o: 2",
        "k: 0, t: \"y\", m: 1, o: 2",
    ];
    let units = String::from_iter(
        units.iter().enumerate().map(|(index, own)| format!("unit u{index} with {{ {own} }}\n")),
    );
    let outcome = |filter: &str| {
        let text = format!("shape any\nposition p\n{units}link each a -- b where {filter}: 1");
        let compiled = compile("m.weber", text.into(), &NoFiles, &Default::default());
        let ends = |plant: Plant| Vec::from_iter(plant.problem.links().map(|link| (link.from, link.to)));
        (
            compiled.plant.map(ends),
            Vec::from_iter(compiled.diagnostics.shown().into_iter().map(|it| it.message)),
        )
    };
    for (filter, is_sound) in [
        ("a.k + 1 == b.k", true),
        ("b.k == a.k / 2 and a.t != b.t", true),
        ("a.t == \"x\" and b.k > 0 and a.t == b.t and a.k == b.k - 1", true),
        ("a.k < b.k and a.t == b.t", true),
        ("a.k == b.k or a.t == b.t", true),
        ("a.k > 0 and 2 / a.k == b.k", true),
        ("a.k == b.k + 3 and b.o == 2", true),
        ("2 / a.k == b.k", false),
        ("a.k == b.o", false),
        ("a.k == b.m", false),
        ("a.o == 1 and b.k > 9", false),
    ] {
        let quick = outcome(filter);
        assert_eq!(quick, outcome(&format!("a.k * b.k >= 0 and ({filter})")), "{filter}");
        assert_eq!(quick.0.is_some_and(|links| !links.is_empty()), is_sound, "{filter}: {:?}", quick.1);
    }
}

#[test]
fn the_tables_of_a_way_between_nozzles_are_its_length_for_every_turn() {
    // The second is too fine for whole steps.
    for outlet in ["(1, -0.5)", "(1.000001, 0)"] {
        let text = format!(
            "grid g 7 x 5 step (2, 2)\npath aisle (0, 3) -- (12, 3)\npath aisle (5, 0) -- (5, 8)
            unit a, b footprint (2, 1) turns inlet (-1, 0.5) outlet {outlet}\nlink a -- b: aisle[from, to]"
        );
        let plant = compile("m.weber", text.into(), &NoFiles, &Default::default()).plant.unwrap();
        let term = plant.problem.terms().last().unwrap();
        for [from, to] in (0..35 * 35).step_by(3).map(|pair| [pair / 35, pair % 35]) {
            let costs = Orientation::ALL.map(|first| {
                Orientation::ALL.map(|second| {
                    let poses = [Pose::new(from, first), Pose::new(to, second)];
                    let length = plant.route(0, &poses).unwrap().length;
                    assert_eq!(Some(Number::decimal(term.cost(poses), plant.places)), length);
                    term.cost(poses)
                })
            });
            assert_eq!(Some(&term.link().unwrap().costs.at(from, to)), costs.as_flattened().iter().min());
        }
    }
}

fn compiled(text: &str) -> Compiled {
    compile("m.weber", text.into(), &NoFiles, &Default::default())
}

#[test]
fn links_that_agree_in_their_inputs_share_their_costs_and_have_the_right_ones() {
    let units =
        String::from_iter((0..6).map(|k| format!("unit u{k} with {{ k: {k}, t: \"t{}\" }}\n", k % 2)));
    let formula = "(A - B) * distance + (if T == \"t1\" then rate else 1) * to.x + max(0, 3 - A + B)";
    for site in ["grid g 3 x 2 step (1, 1)", "floor f (0, 0) to (9, 9)"] {
        let head = format!("shape any\ndistance manhattan\nlet rate = 2.5\n{site}\n{units}");
        let of_each = formula.replace('A', "a.k").replace('B', "b.k").replace('T', "b.t");
        let shared = compiled(&format!("{head}link each a -- b where a.k > b.k: {of_each}")).plant.unwrap();
        let written = (0..6).flat_map(|a| (0..a).map(move |b| (a, b))).map(|(a, b)| {
            let own = formula.replace('A', &a.to_string()).replace('B', &b.to_string());
            format!("link u{a} -- u{b}: {}\n", own.replace('T', &format!("\"t{}\"", b % 2)))
        });
        let apart = compiled(&(head + &String::from_iter(written))).plant.unwrap();
        let pose = |at: usize| match shared.is_on_floors() {
            true => Pose { at: [at as i64, 7 - at as i64], ..Pose::default() },
            false => Pose::unturned(at),
        };
        let costs = |plant: &Plant| {
            let of_term = |term: &Term| {
                let all = (0..36).map(|pair| term.cost([pose(pair / 6), pose(pair % 6)]));
                (term.units(), Vec::from_iter(all))
            };
            Vec::from_iter(plant.problem.terms().iter().map(of_term))
        };
        assert_eq!(costs(&shared), costs(&apart));
        let tables = HashSet::<_>::from_iter(shared.problem.links().map(|link| link.costs.values().as_ptr()));
        assert_eq!((shared.links.len(), tables.len()), (15, 10));
    }
}

#[test]
fn a_model_that_is_first_sampled_has_its_true_costs() {
    // The power counts for so much that what follows it is sampled.
    let text = "shape any\ngrid g 70 x 70 step (1, 1)\nunit a: (here.x * 70 + here.y) ^ (if here.x < 0 then 0.5 else 2)\nunit b: here.x * here.y
        link a -- b: (to.x - from.x) * (to.y - from.y)\nrequire b: here.x + 70 * here.y != 4000";
    let plant = compiled(text).plant.unwrap();
    for (from, to) in [(0, 4899), (3001, 77), (4899, 1234)] {
        let [[x, y], [u, v]] = [from, to].map(|at| [at as Cost / 70, at as Cost % 70]);
        let layout = [from, to].map(Pose::unturned);
        let costs = Vec::from_iter(plant.problem.terms().iter().map(|term| term.cost_in(&layout)));
        assert_eq!(costs, [(x * 70 + y).pow(2), u * v, (u - x) * (v - y)]);
    }
    assert_eq!(plant.problem.allowed(1).count(), 4899);
}

/// What is refused takes a small part of the work or the memory that the limit stands for.
#[test]
fn limits_are_found_to_be_passed_before_the_work_is_done() {
    let units = |count, parts: &str| {
        String::from_iter((0..count).map(|k| format!("unit u{k} {parts} with {{ k: {k} }}\n")))
    };
    let grid = "shape any\ndistance manhattan\ngrid g 100 x 100 step (1, 1)\n";
    let floors = String::from_iter((0..200).map(|at| format!("floor f{at} (0, 0) to (9, 9) level {at}\n")));
    let floors = format!("shape any\ndistance manhattan\n{floors}unit a, b\n");
    let apart = "(a.k * 100 + b.k) * ((to.x - from.x) * 200 + to.y - from.y)";
    for (text, cause) in [
        (
            format!("{grid}{}", "unit u: 100 * here.x + here.y".to_owned() + &" + 1".repeat(4000))
                .replace("100 x 100", "400 x 320"),
            "operations",
        ),
        (format!("{grid}{}link each a -- b where a.k > b.k: {apart}", units(89, "")), "cells in all"),
        (format!("{grid}{}", units(2001, "footprint (1, 1)")), "units with a footprint"),
        (floors.clone() + &"link a -- b: distance\n".repeat(251), "pairs of floors"),
        (
            format!("{floors}path r (0, 0) -- (9, 0)\n{}", "link a -- b: r[from, to]\n".repeat(16)),
            "operations",
        ),
        (
            format!("position p\nunit a, b\n{}", format!("link {}a: 1\n", "a--b--".repeat(500)).repeat(2001)),
            "links",
        ),
    ] {
        let budget = Budget::new(Bytes(1e10), || heap::so_far().allocations > 2_000_000);
        let (compiled, heap) = heap::measure(|| budget.run(|| compiled(&text)).expect(cause));
        let errors = compiled.diagnostics.shown();
        assert!(errors[0].code == Code::Limit && errors[0].message.contains(cause), "{errors:?}");
        assert!(heap.peak < 150_000_000, "{cause}: {heap:?}");
    }
}

#[test]
fn a_link_that_reads_one_end_and_its_turn_takes_no_table_of_every_pair() {
    let text = "grid g 20 x 15 step (1, 1)\nunit a, b footprint (4, 2) turns\nlink a -- b: abs(to.east - 7)";
    let plant = compiled(text).plant.unwrap();
    let least = &plant.problem.links().next().unwrap().costs;
    assert_eq!(least.only_end(), Some(1));
    for at in 0..300 {
        let x = at as Cost / 15;
        assert_eq!(least.at(299 - at, at), (x + 2 - 7).abs().min((x + 1 - 7).abs()));
    }
}
