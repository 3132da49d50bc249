//! `--save`: what a layout file should hold after a solve.

use super::answer::Answer;
use crate::compile::layout::Layout;
use crate::problem::Pose;

pub(crate) struct Saving {
    /// `None` if the file can stay as it is.
    pub text: Option<String>,
    /// Whether it holds a layout other than the answer.
    pub keeps_another: bool,
}

/// A saved layout that is as good as the answer stays, so that ties cause no churn. `layout` is `None` if there is no
/// file yet.
pub(crate) fn save(layout: Option<Layout>, answer: Answer) -> Saving {
    let (plant, found) = (answer.plant, answer.poses);
    let saved: Option<Vec<Pose>> =
        layout.as_ref().and_then(|layout| layout.poses(plant).into_iter().collect());
    let mut layout = layout.unwrap_or_default();
    let kept = saved.filter(|saved| plant.problem.total(saved).is_some_and(|total| total <= answer.total));
    let keeps_another = kept.as_ref().is_some_and(|kept| *kept != found);
    if kept.is_some() && layout.staleness(plant).is_empty() {
        return Saving { text: None, keeps_another };
    }
    layout.update(plant, kept.as_deref().unwrap_or(found));
    Saving { text: Some(layout.text()), keeps_another }
}
