//! `floor` statements.

use super::Floor;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::name::ticked;
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::Record;
use crate::compile::model::figures::Figures;
use crate::compile::model::names::{bad_value, too_fine};
use crate::compile::model::positions::check_attributes;
use crate::compile::model::typing::Type;
use crate::compile::syntax::PartWord;
use crate::compile::syntax::tree::{Area, Formula, Literal, Name};
use crate::geometry::{Denominator, Region};

const DEFAULT_STEP: Number = Number::Decimal { digits: 1, places: 3 };

/// `None` once its mistakes are reported. `region` is `None` if it has one.
pub(super) fn floor(
    area: &Area,
    span: Span,
    region: Option<Region<Number>>,
    figures: &mut Figures,
) -> Option<Floor> {
    let level = decimal(area.parts.formula(PartWord::Level), "a level", Number::ZERO, span, figures);
    let step = decimal(area.parts.formula(PartWord::Step), "a step", DEFAULT_STEP, span, figures);
    let is_flat = |step: &&Literal| step.value <= Number::ZERO;
    if let Some(step) = step.as_ref().filter(is_flat) {
        let help = "write `step 0.5`, or leave it out for a step of 0.001";
        figures.cx.diagnostics.push(bad_value("a step must be more than 0", step.span, help));
    }
    let (attributes, step) = (attributes(&area.attributes, figures), step.filter(|step| !is_flat(&step)));
    Some(Floor {
        name: area.name.clone(),
        span,
        region: region?,
        level: level?.value,
        step: step?,
        attributes: attributes?,
    })
}

/// A step or a level goes into the places of layout files, which hold decimals.
fn decimal(
    formula: Option<&Formula>,
    what: &'static str,
    default: Number,
    floor: Span,
    figures: &mut Figures,
) -> Option<Literal> {
    let Some(formula) = formula else { return Some(Literal { value: default, span: floor }) };
    let number = figures.number(formula, what)?;
    figures.cx.diagnostics.note(super::check_decimal(&number.value, what, number.span))?;
    Some(number)
}

fn attributes(written: &[(Name, Formula)], figures: &mut Figures) -> Option<Record> {
    let help = "`x` and `y` are those of the unit, and `z` is the floor's `level`";
    let are_named_well = check_attributes(written.iter().map(|entry| &entry.0), help, figures.cx.diagnostics);
    let mut attribute = |(name, formula): &(Name, Formula)| {
        let figure = figures.check(formula, Type::Datum, "an attribute")?;
        Some((name.text.as_str().into(), figures.calculator().datum(&figure)?))
    };
    Vec::from_iter(written.iter().map(&mut attribute))
        .into_iter()
        .collect::<Option<_>>()
        .filter(|_| are_named_well)
}

/// Reports each floor that overlaps an earlier one on its level.
pub(super) fn check_overlaps(floors: &[Floor], diagnostics: &mut Diagnostics) {
    let numbers = floors.iter().flat_map(|floor| floor.region.numbers());
    let denominator = Denominator::ONE.serving(numbers);
    let mut earlier: Vec<(&Floor, Region)> = Vec::new();
    for floor in floors {
        let Some(region) = denominator.and_then(|denominator| denominator.region(&floor.region)) else {
            return diagnostics.push(too_fine(floor.span));
        };
        let overlaps =
            |other: &&(&Floor, Region)| other.0.level == floor.level && other.1.overlaps_region(&region);
        if let Some(&(other, _)) = earlier.iter().find(overlaps) {
            let [first, second] = if other.span < floor.span { [other, floor] } else { [floor, other] };
            let message =
                format!("the floors {} and {} overlap", ticked(&first.name.text), ticked(&second.name.text));
            let error = Diagnostic::new(Code::BadRegion, message)
                .label(second.span, format!("this, on level {}", floor.level))
                .label(first.span, "and this");
            diagnostics.push(
                error.help("floors on one level may only touch; give one a `level`, or make it a `zone`"),
            );
        }
        earlier.push((floor, region));
    }
}
