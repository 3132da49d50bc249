//! `--max-moves`. It is added to the finished plant, so it holds even in a model that has its own name `layout`.

use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::number::Number;
use crate::base::source::{Origin, Sources};
use crate::plant::{self, Plant};
use crate::problem::LayoutTerm;
use crate::problem::formula::{Binary, Measure, Node, Value};

/// Adds `require: layout.moves <= most`.
pub(super) fn limit(plant: &mut Plant, most: usize, sources: &mut Sources, diagnostics: &mut Diagnostics) {
    let flag = format!("--max-moves {most}");
    let span = sources.add("command line", flag.clone(), Origin::CommandLine).span(0..flag.len());
    let problem = &plant.problem;
    if problem.existing().next().is_none() {
        diagnostics.push(
            Diagnostic::new(Code::Unused, "`--max-moves` limits nothing")
                .label(span, "no unit is `existing`")
                .help("say where units stand with `existing at`, or count from a saved layout with `weberc compare`"),
        );
        return;
    }
    let nodes = vec![
        Node::Measure(Measure::Moves),
        Node::Constant(Value::Number(Number::decimal(most as i128, 0))),
        Node::Binary(Binary::AtMost, [0, 1]),
    ];
    let tick_places = problem.floors().map_or(0, |floors| floors.tick_places);
    let term = LayoutTerm::new(nodes, problem, tick_places, plant.places).expect("a condition is bounded");
    plant.problem = problem.with_layout_terms(problem.layout_terms().iter().cloned().chain([term]));
    plant.layout_terms.push(plant::LayoutTerm { name: None, span });
}
