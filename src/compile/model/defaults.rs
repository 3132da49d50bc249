//! A `default` stands in for an empty value. It must not hide a misspelt attribute, which is empty everywhere.

use std::sync::Arc;

use indexmap::IndexSet;

use super::names::Declared;
use super::typing::Holder;
use super::{Fixture, Position, Site, Unit};
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, closest};
use crate::base::name::ticked;
use crate::base::source::Span;
use crate::sheet::Summary;

/// Reports each attribute that nothing has, and that no spreadsheet has a column for.
pub(super) fn check(
    defaulted: &[(Holder, Arc<str>, Span)],
    positions: &Declared<Position>,
    units: &Declared<Unit>,
    site: &Site,
    imports: &[Summary],
    diagnostics: &mut Diagnostics,
) {
    let mut report = |holder: Holder, noun: &str, given: &mut dyn Iterator<Item = &str>| {
        let mut asked = defaulted.iter().filter(|entry| entry.0 == holder).peekable();
        if asked.peek().is_none() {
            return;
        }
        let sheets = imports.iter().filter(|import| match holder {
            Holder::Unit => matches!(import.subject, "units" | "obstacles"),
            _ => import.subject == "positions",
        });
        let columns = sheets.flat_map(|sheet| &sheet.columns).flat_map(|column| &column.read_as);
        let mut known: IndexSet<&str> = columns.map(String::as_str).collect();
        for name in given {
            known.insert(name);
        }
        for (_, name, span) in asked.filter(|entry| !known.contains(&*entry.1)) {
            let help = match closest(name, known.iter().copied()) {
                Some(near) => format!("did you mean {}?", ticked(near)),
                None => format!("give it to some {noun}, or add a column for it, which may be empty"),
            };
            let message = format!("no {noun} has the attribute {}", ticked(name));
            diagnostics
                .push(Diagnostic::new(Code::MissingAttribute, message).label(*span, "read here").help(help));
        }
    };
    if !site.in_doubt
        && !positions.names.in_doubt()
        && !positions.items.iter().any(|position| position.in_doubt)
    {
        let given = positions.items.iter().flat_map(|position| position.attributes.iter());
        let given = given.chain(site.floors.iter().flat_map(|floor| floor.attributes.iter()));
        let noun = if site.is_floored { "floor" } else { "position" };
        report(Holder::Position, noun, &mut given.map(|entry| &*entry.0));
    }
    if !units.names.in_doubt() && !units.items.iter().any(|unit| unit.in_doubt) {
        let given = units.items.iter().flat_map(Unit::attribute_names);
        let given = given.chain(site.fixtures().flat_map(Fixture::attribute_names));
        report(Holder::Unit, "unit", &mut given.chain(["name"]));
    }
}
