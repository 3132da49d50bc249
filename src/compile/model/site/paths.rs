//! `path` statements.

use std::sync::Arc;

use indexmap::IndexMap;

use super::traits::Traits;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, Fallible};
use crate::base::limits::{JUNCTIONS, LEGS};
use crate::base::name::{natural_order, ticked};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::compile::model::figures::Figures;
use crate::compile::model::imports::Importer;
use crate::compile::model::names::{Names, bad_value, too_fine};
use crate::compile::model::passes::Context;
use crate::compile::model::scope::Scope;
use crate::compile::model::{Datum, Record};
use crate::compile::syntax::PartWord;
use crate::compile::syntax::tree::{self, Course, Drawn, Name};
use crate::drawing::Drawing;
use crate::geometry::{self, Denominator, PathFault, Spot};
use crate::plant::{Leg, spelled};

pub(crate) struct Path {
    /// Both of its first statement.
    pub name: Name,
    pub span: Span,
    /// `None` if it has a mistake. Then it has no legs either.
    pub network: Option<Arc<geometry::Path>>,
    pub legs: Vec<Leg>,
    /// Those of all its statements, with its `name`. `None` if it has none besides, and so takes no part in `clearance each`.
    pub attributes: Option<Record>,
}

/// The ends of a leg, and what to point at for it.
type Line = ([Spot; 2], Span);

/// What the statements of one path have said so far.
#[derive(Default)]
struct Draft {
    legs: Vec<Leg>,
    /// What to point at for each.
    spans: Vec<Span>,
    attributes: IndexMap<Arc<str>, (Datum, Span)>,
}

/// Statements may share a name.
pub(in crate::compile::model) fn path_names(statements: &[(Span, tree::Path)], mut names: Names) -> Names {
    let mut all = Vec::from_iter(statements.iter().map(|(_, path)| &path.name));
    all.sort_by(|a, b| natural_order(&a.text, &b.text));
    all.dedup_by_key(|name| &name.text);
    for name in all {
        names.declare(name, &mut Diagnostics::default());
    }
    names
}

pub(in crate::compile::model) fn check_path_names(
    paths: &Names,
    tables: &Names,
    diagnostics: &mut Diagnostics,
) {
    for (name, span) in (0..paths.len()).map(|path| paths.at(path)) {
        let Some(table) = tables.get(name) else { continue };
        let error =
            Diagnostic::new(Code::Duplicate, format!("{} names both a path and a table", ticked(name)));
        let error = error.label(span, "the path").label(tables.at(table).1, "the table");
        diagnostics.push(error.help("rename one, since a formula could mean either"));
    }
}

/// One for each of the scope's names.
pub(in crate::compile::model) fn declare_paths(
    statements: &[(Span, tree::Path)],
    scope: &mut Scope,
    importer: &mut Importer,
    cx: &mut Context,
) -> Vec<Path> {
    let (names, mut count) = (scope.paths, 0);
    let mut by_path = vec![Vec::new(); names.len()];
    for statement in statements {
        by_path[names.get(&statement.1.name.text).expect("every path has its name")].push(statement);
    }
    let path = |statements: Vec<&(Span, tree::Path)>| {
        let (&(span, tree::Path { ref name, .. }), mut draft) = (statements[0], Draft::default());
        // A statement that does not parse may have had the leg that joins the others.
        let mut is_sound = !names.excuses(&name.text);
        for (span, statement) in statements {
            let figures = &mut Figures::new(scope, cx);
            let lines = lines(statement, importer, figures).filter(|lines| {
                let earlier = count;
                count += lines.len();
                if (earlier..count).contains(&LEGS.most) {
                    figures.cx.diagnostics.push(LEGS.exceeded().label(*span, "from here on"));
                }
                count <= LEGS.most
            });
            is_sound &= draft.add(lines, statement, *span, figures).is_some();
        }
        let network = is_sound.then(|| cx.diagnostics.note(draft.network(name))).flatten().map(Arc::new);
        draft.legs.retain(|leg| network.is_some() && leg.ends[0] != leg.ends[1]);
        let given = draft.attributes.into_iter().map(|(name, (datum, _))| (name, datum));
        let own = ("name".into(), Datum::text(&name.text, name.span));
        let attributes = (given.len() > 0).then(|| [own].into_iter().chain(given).collect());
        Path { name: name.clone(), span, network, legs: draft.legs, attributes }
    };
    by_path.into_iter().map(path).collect()
}

/// The legs of one statement. `None` once its mistakes are reported.
fn lines(
    tree::Path { name, course, parts }: &tree::Path,
    importer: &mut Importer,
    figures: &mut Figures,
) -> Option<Vec<Line>> {
    let course = match course {
        Course::Points(points) => points,
        Course::Drawn(layer) => return drawn_lines(name, layer, importer, figures),
    };
    if let Some(level) = parts.get(PartWord::Level).filter(|_| parts.get(PartWord::Width).is_none()) {
        let error = Diagnostic::new(Code::Syntax, "`level` needs `width`").label(level.span, "here");
        let help =
            "it says which levels the path's strip blocks; to raise the path itself, give its points a `z`";
        figures.cx.diagnostics.push(error.help(help));
    }
    let points =
        Vec::from_iter(course.iter().map(|point| Some((figures.point(point, "a coordinate")?, point.span))));
    let points: Vec<(Spot, Span)> = points.into_iter().collect::<Option<_>>()?;
    Some(points.array_windows().map(|[a, b]| ([a.0.clone(), b.0.clone()], a.1.to(b.1))).collect())
}

/// They lie at the statement's `level`, whose mistakes are reported with its other parts.
fn drawn_lines(
    name: &Name,
    layer: &Drawn,
    importer: &mut Importer,
    figures: &mut Figures,
) -> Option<Vec<Line>> {
    let legs = importer.layer(layer, ("path", Some(&name.text)), figures, Drawing::legs)?;
    let unheard = &mut Context { sources: figures.cx.sources, diagnostics: &mut Diagnostics::default() };
    let z = match layer.file.parts.formula(PartWord::Level) {
        Some(level) => Figures::new(figures.scope, unheard).number(level, "a level")?.value,
        None => Number::ZERO,
    };
    Some(legs.into_iter().map(|leg| (leg.ends.map(|[x, y]| [x, y, z.clone()]), leg.span)).collect())
}

impl Draft {
    /// `None` once the statement's mistakes are reported.
    fn add(
        &mut self,
        lines: Option<Vec<Line>>,
        tree::Path { name, parts, .. }: &tree::Path,
        statement: Span,
        figures: &mut Figures,
    ) -> Option<()> {
        let width = parts
            .formula(PartWord::Width)
            .map_or(Some(None), |width| figures.number(width, "a width").map(Some));
        let traits = Traits::check(parts, "a path", figures)?;
        let calculator = &mut figures.calculator();
        let (elevation, attributes) = (traits.elevation(calculator), traits.attributes(calculator)?);
        for (attribute, datum) in attributes {
            let (given, _) = parts.properties(PartWord::With).find(|entry| *entry.0.text == *attribute)?;
            let first = self.attributes.entry(attribute).or_insert((datum.clone(), given.span));
            if first.0 != datum {
                let message = format!("{} has two values of {}", ticked(&name.text), ticked(&given.text));
                let error = Diagnostic::new(Code::Duplicate, message)
                    .label(given.span, "this one")
                    .label(first.1, "and this");
                return calculator.refuse(error.help("an attribute is of the whole path; give it once"));
            }
        }
        let width = width?;
        if let Some(width) = width.as_ref().filter(|width| width.value < Number::ZERO) {
            return calculator.refuse(bad_value("a width cannot be negative", width.span, "write 0 or more"));
        }
        let (width, elevation) =
            (width.map(|width| width.value).filter(|width| *width > Number::ZERO), elevation?);
        for (ends, span) in lines? {
            self.legs.push(Leg { ends, width: width.clone(), elevation: elevation.clone(), span: statement });
            self.spans.push(span);
        }
        Some(())
    }

    fn network(&self, name: &Name) -> Fallible<geometry::Path> {
        let (lines, mut denominator) =
            (Vec::from_iter(self.legs.iter().map(|leg| leg.ends.clone())), Denominator::ONE);
        for (ends, &span) in lines.iter().zip(&self.spans) {
            let finer = denominator.serving(ends.as_flattened());
            let holds = |finer: &Denominator| ends.as_flattened().iter().all(|at| finer.whole(at).is_some());
            denominator = finer.filter(holds).ok_or_else(|| too_fine(span))?;
        }
        let (path, spans) = (ticked(&name.text), &self.spans);
        let bad_path = |message| Diagnostic::new(Code::BadPath, message);
        // A drawing's text does not show where a leg is.
        let drawn = |leg: usize| match spans[leg].file == name.span.file {
            true => String::new(),
            false => {
                format!(", from {} to {} in the model", spelled(&lines[leg][0]), spelled(&lines[leg][1]))
            }
        };
        geometry::Path::new(&lines, JUNCTIONS.most).map_err(|fault| {
            Box::new(match fault {
                PathFault::Empty => bad_path(format!("the path {path} has no length"))
                    .label(spans.first().copied().unwrap_or(name.span), "this ends where it starts")
                    .help("give it two different points"),
                PathFault::Slanting(leg) => bad_path(format!("a leg of {path} does not run along one axis"))
                    .label(spans[leg], format!("from {} to {}", spelled(&lines[leg][0]), spelled(&lines[leg][1])))
                    .help(straightened(&lines[leg])),
                PathFault::Parted([first, second]) => bad_path(format!("the legs of {path} do not form one network"))
                    .label(spans[second], format!("no way leads from this leg{}", drawn(second)))
                    .label(spans[first], format!("to this one{}", drawn(first)))
                    .labels((spans[second].file != name.span.file).then_some((name.span, "of this path")))
                    .help("legs join where they meet, at the same `z`; add a leg between them, or make them two paths"),
                PathFault::Junctions => JUNCTIONS.exceeded().label(name.span, "this path"),
            })
        })
    }
}

/// How to mend a slanting leg.
fn straightened([from, to]: &[Spot; 2]) -> String {
    let axes = Vec::from_iter((0..3).filter(|&axis| from[axis] != to[axis]));
    let corner = |last: usize| {
        spelled(&std::array::from_fn(|axis| if axis <= last { to } else { from }[axis].clone()))
    };
    let corners = Vec::from_iter(axes[..axes.len() - 1].iter().map(|&axis| corner(axis)));
    let level = if axes.contains(&2) { "; a point with no `z` is at 0" } else { "" };
    format!("go round a corner, as by `{}`{level}", corners.join(" -- "))
}
