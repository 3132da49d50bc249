//! What a caller changes for one run. Each change becomes a source of its own, written as its flag, so that errors
//! can point into it.

use rustc_hash::FxHashMap;

use super::names::{Names, unknown_name};
use super::passes::Context;
use super::places::{Placing, Spot, named};
use crate::base::bytes::Bytes;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::{normalised, ticked};
use crate::base::source::{FileId, Origin, Sources, Span};
use crate::compile::syntax::tree::{Kind, Let, Name, Statement};
use crate::compile::syntax::{Place, parse_formula, parse_pose, unquoted};
use crate::shape::{Demand, Kind as ShapeKind};

#[derive(Clone, Debug, Default)]
pub(crate) struct Overrides {
    pub shape: Option<ShapeKind>,
    /// Each is the name of a `let`, and a formula.
    pub sets: Vec<(String, String)>,
    pub pins: Vec<Pin>,
    pub max_moves: Option<usize>,
    /// What reading the model may take.
    pub memory: Option<Bytes>,
}

/// `UNIT=POSITION` or `UNIT=(X, Y)`, perhaps with `turned`.
#[derive(Clone, Debug)]
pub(crate) struct Pin {
    pub text: String,
    /// Which `=` parts the two. A name may itself hold one, so with `None` each is tried against the model's names.
    pub equals: Option<usize>,
}

/// Adds the flag as a source, and returns where its value starts.
fn flag(flag: &str, value: &str, sources: &mut Sources) -> (FileId, usize) {
    let text = format!("{flag} {}", value.replace(['\n', '\r'], " "));
    (sources.add("command line", text, Origin::CommandLine), flag.len() + 1)
}

fn is_list_of_numbers(value: &str) -> bool {
    value.contains(',') && value.split(',').all(|part| part.trim().parse::<f64>().is_ok())
}

/// The mistake, if a `--set` has a list that cannot be one number with a decimal comma.
fn several_values(value: &str, span: Span) -> Option<Box<Diagnostic>> {
    let may_be_one = value.matches(',').count() == 1 && !value.trim().contains(['.', ' ']);
    (is_list_of_numbers(value) && !may_be_one).then(|| {
        let error = Diagnostic::new(Code::Syntax, "`--set` takes one value").label(span, "this is a list");
        Box::new(error.help("run once for each value, and write a number with no commas, as in `1_000.5`"))
    })
}

impl Overrides {
    pub(super) fn demand(&self, sources: &mut Sources) -> Option<(Demand, Span)> {
        let kind = self.shape?;
        let (file, start) = flag("--shape", kind.name(), sources);
        Some((Demand { kind, n: None }, file.span(0..start + kind.name().len())))
    }

    pub(super) fn apply_sets(&self, statements: &mut [Statement], cx: &mut Context) {
        let definitions = statements.iter_mut().map(|statement| &mut statement.kind);
        let mut lets: Vec<&mut Let> = definitions
            .filter_map(|kind| if let Kind::Let(found) = kind { Some(&mut **found) } else { None })
            .collect();
        let mut earlier = FxHashMap::default();
        for (name, formula) in &self.sets {
            let (file, start) = flag("--set", &format!("{name}={formula}"), cx.sources);
            let equals = start + name.len();
            let name = Name { text: normalised(name.trim()), span: file.span(start..equals) };
            let value = file.span(equals + 1..equals + 1 + formula.len());
            let parsed = parse_formula(value, &cx.sources[file].text);
            let parsed =
                cx.diagnostics.note(parsed.map_err(|error| several_values(formula, value).unwrap_or(error)));
            if let Some(unused) = earlier.insert(name.text.clone(), value) {
                let message = format!("{} is set twice, and the last one holds", ticked(&name.text));
                let warning = Diagnostic::new(Code::Unused, message).label(unused, "this is not used");
                cx.diagnostics
                    .push(warning.help("remove one; to see what a value changes, use `weberc diff`"));
            }
            match (lets.iter().position(|found| found.name.text == name.text), parsed) {
                (Some(index), Some(parsed)) => lets[index].formula = parsed,
                (None, _) => cx.diagnostics.push(unknown_name(
                    "`let`",
                    &name,
                    lets.iter().map(|found| found.name.text.as_str()),
                )),
                (Some(_), None) => {}
            }
        }
    }

    pub(super) fn placings(
        &self,
        units: &Names,
        positions: &Names,
        zones: &Names,
        cx: &mut Context,
    ) -> Vec<Placing> {
        let resolve = |Pin { text: pin, equals }: &Pin| {
            let (file, start) = flag("--pin", pin, cx.sources);
            let name = |range: std::ops::Range<usize>, names: &Names| {
                let raw = normalised(&pin[range.clone()]);
                let text = if names.get(&raw).is_some() { raw } else { unquoted(raw.trim()) };
                Name { text, span: file.span(start + range.start..start + range.end) }
            };
            let splits = pin
                .match_indices('=')
                .map(|found| found.0)
                .filter(|&at| equals.is_none_or(|equals| at == equals));
            let readings = splits.map(|at| (name(0..at, units), name(at + 1..pin.len(), positions)));
            let (unit, value) = readings.min_by_key(|(unit, position)| {
                (units.get(&unit.text).is_none(), positions.get(&position.text).is_none())
            })?;
            let number = units.resolve(&unit, cx.diagnostics);
            // A position's name needs no quotes here, whatever it looks like.
            let (place, orientation) = match parse_pose(value.span, &cx.sources[file].text) {
                _ if positions.get(&value.text).is_some() => (Place::Named(value), None),
                _ if is_list_of_numbers(&value.text) => {
                    let error =
                        Diagnostic::new(Code::Syntax, "a point needs brackets").label(value.span, "here");
                    cx.diagnostics
                        .push(error.help(format!("write `({})`, and quote the flag's value", value.text)));
                    return None;
                }
                Err(error) if !value.text.starts_with('(') && error.code != Code::BadValue => {
                    (Place::Named(value), None)
                }
                pose => cx.diagnostics.note(pose).map(|pose| (pose.place, pose.orientation))?,
            };
            let spot = match place {
                Place::Named(name) => named(&unit, &name, positions, zones, cx.diagnostics)?,
                Place::Point(point, span) => (Spot::Point(point), span),
            };
            let span = file.span(0..start + pin.len());
            Some(Placing { unit: number?, negated: false, spots: vec![spot], orientation, span })
        };
        self.pins.iter().filter_map(resolve).collect()
    }
}
