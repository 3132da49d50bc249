//! Writing a plant in another format. docs/formats.md states what each keeps.

mod lp;
mod wcsp;
mod weber;

use crate::base::diagnostic::{Diagnostic, Fallible};
use crate::compile::formats::Format;
use crate::plant::Plant;
use crate::problem::Cost;

/// A file's text, and what did not survive as it was.
pub(crate) type Written = (String, Vec<Diagnostic>);

/// `None` for a format that can only be read.
pub(crate) fn writer(format: Format) -> Option<fn(&Plant) -> Fallible<Written>> {
    match format {
        Format::Weber => Some(weber::write),
        Format::Wcsp => Some(wcsp::write),
        Format::Lp => Some(lp::write),
        Format::Uai | Format::Qaplib => None,
    }
}

/// The plant's ceiling, unless no layout can reach it.
fn binding_ceiling(plant: &Plant) -> Option<Cost> {
    plant
        .problem
        .ceiling
        .filter(|&ceiling| ceiling <= plant.problem.extents().map(|extent| extent.most).sum())
}
