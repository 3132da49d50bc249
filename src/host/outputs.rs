//! The files that a solve is written to: a layout, and plans.

use std::path::Path;

use super::files::{display_name, read_file, read_layout};
use super::writing::{is_stream, unwritable, write_whole};
use crate::base::diagnostic::{Diagnostic, Diagnostics, Fallible};
use crate::base::source::Sources;
use crate::compile::layout::Layout;
use crate::engine::{self, Answer, Saving};
use crate::plant::Plant;
use crate::report::subject::Subject;
use crate::report::{dxf, plan};

/// A layout file, with what it holds now.
pub(crate) struct LayoutTarget<'a> {
    pub path: &'a Path,
    pub layout: Option<Layout>,
}

impl<'a> LayoutTarget<'a> {
    /// Refuses a file that is there but is no layout, since saving would destroy it: with its first mistake, and then
    /// the refusal.
    pub fn open(path: &'a Path, sources: &mut Sources) -> Result<Self, Vec<Diagnostic>> {
        if !path.is_file() || is_stream(path) {
            return Ok(Self { path, layout: None });
        }
        let mut diagnostics = Diagnostics::default();
        let layout = read_layout(&path.display().to_string(), read_file(path), sources, &mut diagnostics);
        if layout.is_none() {
            let help = "mend or delete it, or choose another name";
            let refusal = *unwritable(path, "it is there already, and is not a layout", help);
            return Err(diagnostics.shown().into_iter().take(1).chain([refusal]).collect());
        }
        Ok(Self { path, layout })
    }

    /// Tells whether the file keeps another layout that is as good.
    pub fn save(self, answer: Answer) -> Fallible<bool> {
        let Saving { text, keeps_another } = engine::save(self.layout, answer);
        text.map_or(Ok(()), |text| write_whole(self.path, &text)).map(|()| keeps_another)
    }
}

/// A file's name without its folders, which mean nothing to whoever is handed the picture.
pub(crate) fn title(path: &Path) -> String {
    display_name(path.file_name().map_or(path, Path::new))
}

fn is_dxf(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("dxf"))
}

pub(crate) fn has_coordinates(plant: &Plant) -> bool {
    plant.is_on_floors() || plant.positions.iter().any(|position| position.at.is_some())
}

/// Refuses a plan that could not be drawn in the format that its name asks for.
pub(crate) fn check_plan(path: &Path, plant: &Plant) -> Fallible<()> {
    if is_dxf(path) && !has_coordinates(plant) {
        let help = "give them some, as in `position yard at (0, 20)`, or draw an SVG plan";
        return Err(unwritable(path, "CAD needs coordinates, and the positions have none", help));
    }
    Ok(())
}

/// For CAD if the name ends in `.dxf`, and else as SVG.
pub(crate) fn write_plan(path: &Path, subject: Subject) -> Fallible<()> {
    write_whole(path, &if is_dxf(path) { dxf::drawing(subject) } else { plan::file(subject) })
}
