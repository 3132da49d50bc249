//! What the two names of a clearance stand for.

use super::Between;
use super::names::{Names, bad_value, unknown_name};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::name::ticked;
use crate::base::source::Span;
use crate::compile::syntax::tree::Name;

/// The names that an end may have.
pub(super) struct Ends<'a> {
    pub units: &'a Names,
    pub obstacles: &'a Names,
    pub zones: &'a Names,
    pub paths: &'a Names,
}

enum End {
    Unit(usize),
    Obstacle(usize),
    Zone(usize),
    Path(usize),
}

impl Ends<'_> {
    /// `None` once its mistakes are reported.
    pub fn between(
        &self,
        names: &[Name; 2],
        statement: Span,
        diagnostics: &mut Diagnostics,
    ) -> Option<Between> {
        let [first, second] = names.each_ref().map(|name| self.resolve(name, diagnostics));
        let error = match [first?, second?] {
            [End::Unit(a), End::Unit(b)] if a != b => return Some(Between::Units([a, b])),
            [End::Unit(unit), End::Obstacle(obstacle)] | [End::Obstacle(obstacle), End::Unit(unit)] => {
                return Some(Between::Obstacle { unit, obstacle });
            }
            [End::Unit(unit), End::Zone(zone)] | [End::Zone(zone), End::Unit(unit)] => {
                return Some(Between::Zone { unit, zone });
            }
            [End::Unit(unit), End::Path(path)] | [End::Path(path), End::Unit(unit)] => {
                return Some(Between::Path { unit, path });
            }
            [End::Unit(_), _] => Diagnostic::new(
                Code::SelfLink,
                format!("{} cannot keep clear of itself", ticked(&names[0].text)),
            )
            .label(statement, "both ends are the same unit")
            .help("name another unit"),
            _ => bad_value(
                "neither end of this clearance can move",
                names[0].span.to(names[1].span),
                "name a unit at one end",
            ),
        };
        diagnostics.push(error);
        None
    }

    fn resolve(&self, name: &Name, diagnostics: &mut Diagnostics) -> Option<End> {
        let find = |names: &Names, end: fn(usize) -> End, noun: &'static str| {
            names.get(&name.text).map(|index| (end(index), (names.at(index).1, noun)))
        };
        let found = [
            find(self.units, End::Unit, "this unit"),
            find(self.obstacles, End::Obstacle, "this obstacle"),
            find(self.zones, End::Zone, "this zone"),
            find(self.paths, End::Path, "this path"),
        ];
        let (mut found, all) =
            (found.into_iter().flatten(), [self.units, self.obstacles, self.zones, self.paths]);
        let error = match (found.next(), found.next()) {
            (Some((only, _)), None) => return Some(only),
            (Some((_, first)), Some((_, second))) => {
                let error = Diagnostic::new(
                    Code::Duplicate,
                    format!("{} could be either of two things", ticked(&name.text)),
                );
                error.label(name.span, "used here").labels([first, second]).help("rename one of them")
            }
            _ if all.iter().any(|names| names.excuses(&name.text)) => return None,
            _ if self.obstacles.len() + self.zones.len() + self.paths.len() == 0 => {
                return self.units.resolve(name, diagnostics).map(End::Unit);
            }
            _ => unknown_name(
                if self.paths.len() == 0 { "unit, obstacle or zone" } else { "unit, obstacle, zone or path" },
                name,
                diagnostics.candidates(all.iter().flat_map(|names| names.iter())),
            ),
        };
        diagnostics.push(error);
        None
    }
}
