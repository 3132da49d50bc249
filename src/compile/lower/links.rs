//! The links with their costs, and what can be said of them together.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::costs::{Pricer, Tabulated};
use super::field::every_pair;
use super::parallel;
use super::stance::Stance;
use super::steps::Bindings;
use super::units::{self, Described};
use crate::base::budget::{self, Held};
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::TABLE_CELLS;
use crate::base::name::{listed, ticked};
use crate::base::source::Span;
use crate::compile::model::{self, LinkCost, Model, self_link};
use crate::plant::{self, LinkKind, Via};
use crate::problem::{Cells, PairCosts, Term};

/// A link is compared with so many earlier ones that look alike.
const TWINS_TRIED: usize = 20;

/// About what a link takes in the map of those that look alike.
const TWIN_BYTES: usize = 200;

/// `T` is a table, or on floors a term.
pub(super) struct Priced<'a, T> {
    pub ends: [usize; 2],
    pub span: Span,
    pub kind: LinkKind,
    pub cost: T,
    pub via: Via,
    /// `None` if it comes of an `each`, or of many rows.
    pub written: Option<&'a model::Link>,
}

/// Counts the memory of so many more links: what stays of them in the plant, and in `passing` what does not.
pub(super) fn hold(count: usize, passing: &mut Held) {
    budget::hold(count * size_of::<(Term, plant::Link)>());
    passing.add(count * size_of::<Priced<Rc<Tabulated>>>());
}

/// `matrices` holds the cells of each link that has some.
pub(super) fn price<'a>(
    model: &'a Model,
    matrices: Vec<Option<Cells>>,
    units: &[Described],
    pricer: &mut Pricer,
) -> Fallible<Vec<Priced<'a, Rc<Tabulated>>>> {
    let (mut links, mut matrices) = (Vec::new(), matrices.into_iter());
    // Rows that are merged have one label, one pair of ends and one route between them.
    let may_merge = !model.has_nozzles() && model.site.paths.is_empty();
    for statement in model.relations.links.chunk_by(parallel::share_a_sheet) {
        let matrices: Vec<_> = matrices.by_ref().take(statement.len()).collect();
        if let Some(formula) = parallel::formula_of_large(statement).filter(|it| {
            may_merge
                && !pricer.evaluator.reads_footprint(it)
                && statement.iter().all(|link| link.fittings.label.is_none())
        }) {
            let merged = parallel::merge(statement, formula, pricer)?;
            hold(merged.len(), &mut pricer.links);
            links.extend(merged);
            continue;
        }
        for (link, matrix) in statement.iter().zip(matrices) {
            hold(1, &mut pricer.links);
            links.extend(price_one(link, matrix, units, pricer)?);
        }
    }
    Ok(links)
}

fn price_one<'a>(
    link: &'a model::Link,
    matrix: Option<Cells>,
    units: &[Described],
    pricer: &mut Pricer,
) -> Fallible<Option<Priced<'a, Rc<Tabulated>>>> {
    let (ends, span, stances) = (link.ends, link.span, stances(pricer.model, link, units));
    let table = match pricer.link(link, matrix, stances).map_err(|error| error.label(span, "at this link"))? {
        Some(_) if ends[0] == ends[1] => {
            pricer.faults.diagnostics.push(row_to_itself(pricer.model, link));
            return Ok(None);
        }
        Some(table) => table,
        // A link with a mistake still counts for the shape.
        None if link.row.is_none() => Tabulated::plain((PairCosts::dense(0, 0, Vec::new()), 0)),
        None => return Ok(None),
    };
    let via = match &link.cost {
        LinkCost::Formula(expression) => {
            pricer.via(expression, Bindings { row: link.row.as_ref(), units: &[], stances })
        }
        _ => Ok(Via::Distance),
    };
    Ok(Some(Priced::written(link, table, via.map_err(|error| error.label(span, "at this link"))?)))
}

/// A rule is on the centres.
pub(super) fn stances<'a>(
    model: &'a Model,
    link: &'a model::Link,
    units: &'a [Described],
) -> [Stance<'a>; 2] {
    let is_rule = matches!(link.cost, LinkCost::Condition(_));
    units::stances(units, link.ends, if is_rule { [None; 2] } else { model.nozzles(link.ends, Some(link)) })
}

impl<'a, T> Priced<'a, T> {
    pub fn written(link: &'a model::Link, cost: T, via: Via) -> Self {
        let kind = if matches!(link.cost, LinkCost::Condition(_)) { LinkKind::Rule } else { LinkKind::Cost };
        Self { ends: link.ends, span: link.span, kind, cost, via, written: Some(link) }
    }
}

/// For a spreadsheet's row that costs something. No other link to itself gets this far.
pub(super) fn row_to_itself(model: &Model, link: &model::Link) -> Diagnostic {
    let help = vec!["name another unit in one of its cells, or empty its values".into()];
    Diagnostic { help, ..self_link(&model.units[link.ends[0]].name.text, link.span) }
}

/// The links between two units are solved as their sum. On a large floor that, too, must go by offset.
pub(super) fn check_sums(model: &Model, links: &[Priced<Rc<Tabulated>>]) -> Fallible<()> {
    let count = model.positions.len();
    let Err(error) = TABLE_CELLS.check(count * count) else { return Ok(()) };
    let _varying = Held::of(links.len() * size_of::<[usize; 6]>());
    let mut varying: FxHashMap<[usize; 2], &Priced<_>> = FxHashMap::default();
    // One that reads a single end is solved as a cost of that unit.
    let is_summed = |table: &Tabulated| {
        table.costs.constant().is_none() && (table.costs.only_end().is_none() || table.by_turns.is_some())
    };
    for link in links.iter().filter(|link| is_summed(&link.cost)) {
        let [a, b] = link.ends;
        if let Some(other) = varying.insert([a.min(b), a.max(b)], link)
            && link.cost.costs.needs_every_pair_with(&other.cost.costs)
        {
            let names = listed(link.ends.map(|unit| &model.units[unit].name.text));
            let error =
                error.label(link.span, format!("this, on {names}")).label(other.span, "together with this");
            return Err(every_pair(error, count));
        }
    }
    Ok(())
}

/// The same link twice in the same direction is what a bad merge leaves. The other direction is a recycle stream.
pub(super) fn twins<T>(model: &Model, links: &[Priced<T>], terms: &[Term]) -> Vec<Diagnostic> {
    let (mut seen, mut warnings) = (FxHashMap::<_, Vec<(Span, &Term)>>::default(), Vec::new());
    let mut held = Held::default();
    let terms = terms.iter().filter_map(|term| Some((term, &term.link()?.costs)));
    for (link, (term, costs)) in links.iter().zip(terms) {
        let is_typed = |link: &model::Link| {
            !link.is_leg && !matches!(link.cost, LinkCost::Table(_) | LinkCost::Condition(_))
        };
        if !link.written.is_some_and(is_typed) {
            continue;
        }
        held.add(TWIN_BYTES);
        let label = link.written.and_then(|link| link.fittings.label.as_ref());
        let alike = seen.entry((link.ends, label, costs.extent().least, costs.extent().most)).or_default();
        let Some(&(first, _)) = alike.iter().take(TWINS_TRIED).find(|earlier| are_alike(earlier.1, term))
        else {
            alike.push((link.span, term));
            continue;
        };
        let [from, to] = link.ends.map(|unit| ticked(&model.units[unit].name.text));
        warnings.push(
            Diagnostic::new(Code::DuplicateLink, format!("{from} and {to} have two identical links"))
                .label(link.span, "the same again")
                .label(first, "the first")
                .help(match link.written.and_then(|link| link.row.as_ref()) {
                    Some(_) => "both are counted; remove one row if it is a copy, or make them one with twice the value",
                    None => "both are counted; remove one if a merge left it, or write one link at twice the cost",
                }),
        );
    }
    warnings
}

fn are_alike(a: &Term, b: &Term) -> bool {
    match (a, b) {
        (Term::LinkFormula(_, a), Term::LinkFormula(_, b)) => a.nodes() == b.nodes(),
        (Term::Oriented(_, a), Term::Oriented(_, b)) => a == b,
        (Term::Oriented(..), _) | (_, Term::Oriented(..)) => false,
        _ => a.link().map(|link| &link.costs) == b.link().map(|link| &link.costs),
    }
}
