//! What the SVG and HTML outputs share.

use unicode_width::UnicodeWidthStr;

use crate::base::name::printable;
use crate::engine::Answer;
use crate::plant::LinkShare;

/// Text as it can stand in an element or a quoted attribute.
pub(super) fn escaped(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// A generous guess at the width of a label in a sans-serif font of the given size.
pub(super) fn label_width(text: &str, size: f64) -> f64 {
    let capitals = text.chars().filter(|letter| letter.is_uppercase() || matches!(letter, 'm' | 'w')).count();
    (printable(text).width() as f64 * 0.6 + capitals as f64 * 0.2) * size
}

/// The name cut in the middle, since long names tend to differ at their ends.
pub(super) fn shortened(name: &str, most: usize) -> String {
    let letters: Vec<char> = name.chars().collect();
    if letters.len() <= most {
        return name.into();
    }
    letters[..most / 2].iter().chain(&['…']).chain(&letters[letters.len() - (most - 1) / 2..]).collect()
}

/// Draws each link for which `path` gives a course, thicker the more it costs.
pub(super) fn link_paths(
    answer: Answer,
    path: impl Fn(&LinkShare) -> Option<String>,
    thickest: f64,
) -> String {
    let plant = answer.plant;
    let shares = plant.link_shares(answer.placement);
    let dearest = shares.iter().map(|share| share.cost.abs()).fold(1, i64::max) as f64;
    let draw = |share: &LinkShare| {
        let LinkShare { from, to, cost } = *share;
        let width = 1.0 + (thickest - 1.0) * cost.abs() as f64 / dearest;
        let title = escaped(&format!("{} -- {}: {}", plant.unit(from), plant.unit(to), plant.money(cost)));
        Some(format!(
            "<path class=\"link\" data-ends=\"{from} {to}\" stroke-width=\"{width:.1}\" d=\"{}\"><title>{title}</title></path>\n",
            path(share)?
        ))
    };
    shares.iter().filter_map(draw).collect()
}
