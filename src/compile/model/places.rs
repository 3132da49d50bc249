//! `require … at` and `--pin`: the places that a unit is given, or denied.

use super::Model;
use super::figures::Figures;
use super::names::Names;
use crate::base::diagnostic::Diagnostics;
use crate::base::name::written;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::syntax::orientation;
use crate::compile::syntax::tree::{Name, Places, RequireAt};
use crate::geometry::Orientation;

pub(crate) struct Placing {
    pub unit: usize,
    pub negated: bool,
    pub spots: Vec<(Spot, Span)>,
    /// `None` if it may turn.
    pub orientation: Option<Orientation>,
    pub span: Span,
}

pub(crate) enum Spot {
    Position(usize),
    Point([Number; 3]),
}

impl Spot {
    pub fn point<'a>(&'a self, model: &'a Model) -> Option<&'a [Number; 3]> {
        match self {
            Self::Position(position) => model.positions[*position].at.as_ref(),
            Self::Point(point) => Some(point),
        }
    }
}

/// `None` once its mistakes are reported.
pub(super) fn placing(rule: &RequireAt, span: Span, units: &Names, figures: &mut Figures) -> Option<Placing> {
    let unit = units.resolve(&rule.unit, figures.cx.diagnostics);
    let (positions, zones) = (figures.scope.positions, figures.scope.zones);
    let spots: Vec<_> = match &rule.places {
        Places::Named(names) => names
            .iter()
            .map(|name| named(&rule.unit, name, positions, zones, figures.cx.diagnostics))
            .collect(),
        Places::Point(point) => {
            vec![figures.point(point, "a coordinate").map(|at| (Spot::Point(at), point.span))]
        }
    };
    let orientation = match &rule.turned {
        Some(formula) => {
            let degrees = figures.number(formula, "a turn")?;
            Some(figures.cx.diagnostics.note(orientation(&degrees.value, degrees.span))?)
        }
        None => None,
    };
    let spots = spots.into_iter().collect::<Option<_>>()?;
    Some(Placing { unit: unit?, negated: rule.negated, spots, orientation, span })
}

pub(super) fn named(
    unit: &Name,
    name: &Name,
    positions: &Names,
    zones: &Names,
    diagnostics: &mut Diagnostics,
) -> Option<(Spot, Span)> {
    let earlier = diagnostics.kept().len();
    let position = positions.resolve(name, diagnostics);
    if let Some(error) = diagnostics.kept().get_mut(earlier).filter(|_| zones.get(&name.text).is_some()) {
        let (unit, zone) = (written(&unit.text), written(&name.text));
        error.help = vec![format!(
            "to keep it within a zone or a floor, write `require {unit}: inside(here, {zone})`"
        )];
        error.fixes.clear();
    }
    Some((Spot::Position(position?), name.span))
}
