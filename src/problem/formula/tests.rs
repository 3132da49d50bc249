//! Enclosures and estimates of random formulas, against their exact values at every place.

use rand::RngExt;

use super::*;
use crate::geometry::{Disc, Rect};
use crate::problem::Floor;
use crate::problem::random::{Random, seeded};

fn push(nodes: &mut Vec<Node>, node: Node) -> usize {
    nodes.push(node);
    nodes.len() - 1
}

fn any_number(random: &mut Random, nodes: &mut Vec<Node>, depth: u32) -> usize {
    let kind = random.random_range(0..if depth == 0 { 4 } else { 16 });
    let mut operand = || any_number(random, nodes, depth.saturating_sub(1));
    let node = match kind {
        4..=9 => {
            let operands = [operand(), operand()];
            Node::Binary(
                [Binary::Add, Binary::Subtract, Binary::Multiply, Binary::Divide, Binary::Min, Binary::Max]
                    [kind - 4],
                operands,
            )
        }
        10 | 11 => {
            let operand = operand();
            Node::Unary(
                [Unary::Negate, Unary::Abs, Unary::Abs, Unary::Sqrt, Unary::Ceil, Unary::Floor]
                    [random.random_range(0..6)],
                operand,
            )
        }
        12 => {
            let (base, exponent) =
                (operand(), Number::decimal([20, 20, 30, 5, 15, -10, -20][random.random_range(0..7)], 1));
            let exponent = if random.random_bool(0.2) {
                any_number(random, nodes, 0)
            } else {
                push(nodes, Node::Constant(Value::Number(exponent)))
            };
            Node::Binary(Binary::Power, [base, exponent])
        }
        13 => {
            let legs = [operand(), operand(), operand()];
            Node::Distance(
                [Norm::Manhattan, Norm::Euclidean, Norm::Chebyshev][random.random_range(0..3)],
                legs,
            )
        }
        14 | 15 => {
            let (yes, no) = (operand(), operand());
            Node::Choice([any_condition(random, nodes, depth - 1), yes, no])
        }
        0 if random.random_bool(0.1) => Node::Constant(Value::Forbidden),
        0 => Node::Constant(Value::Number(Number::decimal(random.random_range(-9..30), 1))),
        1 => Node::Coordinate { end: random.random_range(0..2), axis: random.random_range(0..2) },
        _ => Node::Binary(
            Binary::Subtract,
            [1, 0].map(|end| push(nodes, Node::Coordinate { end, axis: kind - 2 })),
        ),
    };
    push(nodes, node)
}

fn any_condition(random: &mut Random, nodes: &mut Vec<Node>, depth: u32) -> usize {
    let node = match random.random_range(0..if depth == 0 { 4 } else { 7 }) {
        kind @ 0..3 => Node::Binary(
            [Binary::Less, Binary::AtMost, Binary::Equal][kind],
            [0; 2].map(|_| any_number(random, nodes, depth)),
        ),
        3 => {
            let regions = [
                Region::Disc(Disc { centre: [3, 2], radius: 9 }),
                Region::Rectangle(Rect { low: [-4, 0], high: [9, 12] }),
            ];
            let (region, part) = (
                regions[random.random_range(0..2)].clone().into(),
                [Part::Inside, Part::Outside][random.random_range(0..2)],
            );
            Node::Enters { end: random.random_range(0..2), half: [1, 3], region, part }
        }
        4 => Node::Unary(Unary::Not, any_condition(random, nodes, depth - 1)),
        kind => Node::Binary(
            [Binary::And, Binary::Or][kind - 5],
            [0; 2].map(|_| any_condition(random, nodes, depth - 1)),
        ),
    };
    push(nodes, node)
}

/// The least and the greatest that a sum over a cell says a place of it may cost.
fn range_at(sum: &Sum, cell: &Cell, place: &Cell) -> [f64; 2] {
    let exact = Sum { rest: None, rest_reads: 0, ..sum.clone() }.range(place);
    let Some(rest) = sum.rest else { return exact };
    let share = |variable: usize| match cell.span(variable) {
        [low, high] if low < high => (2 * place.span(variable)[0] - low - high) as f64 / (high - low) as f64,
        _ => 0.0,
    };
    let plane =
        rest.middle + (0..VARIABLES).map(|variable| rest.rises[variable] * share(variable)).sum::<f64>();
    [exact[0] + (plane - rest.error).max(rest.range[0]), exact[1] + (plane + rest.error).min(rest.range[1])]
}

#[test]
fn enclosures_and_estimates_hold_at_every_place() {
    let region = Region::Rectangle(Rect { low: [-20; 2], high: [30; 2] });
    let floors =
        &Arc::new(Floors { all: vec![Floor { region, step: 1 }], tick_places: 1, tick: 2, cost_places: 2 });
    let (mut priced, mut exact) = (0, 0);
    for seed in 0..1500 {
        let (random, mut nodes) = (&mut seeded(seed), Vec::new());
        let depth = random.random_range(1..4);
        if seed % 5 == 0 {
            any_condition(random, &mut nodes, depth - 1)
        } else {
            any_number(random, &mut nodes, depth)
        };
        let formula = Formula { is_condition: is_condition(&nodes), nodes, ..Formula::free(floors) };
        let [first, second] = [0; 2].map(|_| {
            let low = [0; 2].map(|_| random.random_range(-4..8));
            Rect { low, high: low.map(|low| low + [0, 1, 2, 5][random.random_range(0..4)]) }
        });
        let cell = Cell::between(first, second, 1);
        let enclosure = formula.enclose([Pose::default(); 2], &cell);
        for _ in 0..20 {
            let at = [first, second].map(|rect| [0, 1].map(|axis| random.random_range(rect.range(axis))));
            let (poses, place) = (
                at.map(|at| Pose { at, ..Pose::default() }),
                Cell::between(Rect::at(at[0]), Rect::at(at[1]), 1),
            );
            let (value, context) = (formula.exact(poses), format!("seed {seed} at {at:?}"));
            assert_eq!(formula.reversed().exact([poses[1], poses[0]]), value, "{context}");
            assert_eq!(
                formula.enclose(poses, &place).map(|found| found.sum.value(&place).unwrap()),
                value,
                "{context}"
            );
            assert_eq!(
                formula.estimate(&formula.program(poses), poses).is_some(),
                value.is_some(),
                "{context}"
            );
            let Some(value) = value.as_ref().map(Number::approximate) else {
                assert!(enclosure.as_ref().is_none_or(|found| found.may_forbid), "{context}");
                continue;
            };
            let (sum, slack) = (&enclosure.as_ref().expect(&context).sum, 1e-12 * (1.0 + value.abs()));
            for [low, high] in [range_at(sum, &cell, &place), sum.range(&cell)] {
                assert!(
                    low - slack <= value && value <= high + slack,
                    "{context}: {value} is not in {low}..{high}"
                );
            }
            for estimate in formula
                .estimate(&formula.program(poses), poses)
                .into_iter()
                .chain(Quick::of(sum, &cell, 1.0).map(|quick| quick.at(at)))
            {
                assert!((estimate - value).abs() < 1e5 * slack, "{context}: {estimate} for {value}");
            }
            (priced, exact) = (priced + 1, exact + usize::from(sum.rest.is_none()));
        }
    }
    assert!(priced > 15_000 && exact > 5_000 && exact + 5_000 < priced, "{priced} {exact}");
}
