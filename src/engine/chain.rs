//! What `--method chain` cannot solve.

use super::rules::Wording;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::source::Span;
use crate::plant::Plant;
use crate::problem::{Breach, Pose, Term};

fn refusal(model: &str, span: Span, label: &str) -> Diagnostic {
    Diagnostic::new(Code::Unsupported, format!("`--method chain` cannot solve a model {model}"))
        .label(span, label)
        .help("leave `--method` out")
}

/// The recurrence chooses among positions, and nothing else.
pub(super) fn unfit(plant: &Plant) -> Option<Diagnostic> {
    if plant.is_on_floors() {
        return Some(refusal(
            "on floors",
            plant.positions[0].span,
            "the recurrence needs a list of positions",
        ));
    }
    if let Some(term) = plant.layout_terms.first() {
        return Some(refusal("with a cost or a rule of the whole layout", term.span, "such as this"));
    }
    let term =
        plant.problem.terms().iter().position(|it| matches!(it, Term::Pose { .. } | Term::Oriented(..)));
    let rule =
        plant.restrictions.iter().find(|it| it.rule.orientation.is_some() && plant.may_turn(it.rule.unit));
    let span = term.map(|term| plant.term_span(term)).or(rule.map(|rule| rule.span))?;
    Some(refusal("that depends on how units are turned", span, "as this does"))
}

/// For a layout that was found without regard to capacities and room.
pub(super) fn broken(plant: &Plant, layout: &[Pose]) -> Option<Diagnostic> {
    let poses: Vec<_> = layout.iter().copied().map(Some).collect();
    let first = plant.problem.evaluate(&poses).breaches.into_iter().next()?;
    let (what, verb) = match first {
        Breach::Overfull { .. } => ("capacities", "over-fills"),
        Breach::Obstructed { .. } => ("obstacles or zones", "breaks"),
        _ => ("footprints or clearances", "breaks"),
    };
    let span = Wording::new(plant, &poses).of(first)?.warning.span()?;
    Some(refusal(&format!("whose {what} bind"), span, &format!("the recurrence's best layout {verb} this")))
}
