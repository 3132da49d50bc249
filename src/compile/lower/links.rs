//! The links with their costs, and what can be said of them together.

use rustc_hash::FxHashMap;

use super::costs::{Pricer, Tabulated};
use super::field::every_pair;
use super::parallel;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::TABLE_CELLS;
use crate::base::name::{listed, ticked};
use crate::base::source::Span;
use crate::compile::model::{self, LinkCost, Model, self_link};
use crate::plant::LinkKind;
use crate::problem::{Cells, Link, PairCosts, Problem};

/// A link is compared with so many earlier ones that look alike.
const TWINS_TRIED: usize = 20;

pub(super) struct Priced<'a> {
    pub ends: [usize; 2],
    pub span: Span,
    pub kind: LinkKind,
    pub table: Tabulated,
    /// `None` if it comes of an `each`, or of many rows.
    pub written: Option<&'a model::Link>,
}

/// `matrices` holds the cells of each link that has some.
pub(super) fn price<'a>(
    model: &'a Model,
    matrices: Vec<Option<Cells>>,
    pricer: &mut Pricer,
) -> Fallible<Vec<Priced<'a>>> {
    let (mut links, mut matrices) = (Vec::new(), matrices.into_iter());
    for statement in model.relations.links.chunk_by(parallel::share_a_sheet) {
        let matrices: Vec<_> = matrices.by_ref().take(statement.len()).collect();
        if let Some(formula) = parallel::formula_of_large(statement) {
            links.extend(parallel::merge(statement, formula, pricer)?);
            continue;
        }
        for (link, matrix) in statement.iter().zip(matrices) {
            links.extend(price_one(link, matrix, pricer)?);
        }
    }
    Ok(links)
}

fn price_one<'a>(
    link: &'a model::Link,
    matrix: Option<Cells>,
    pricer: &mut Pricer,
) -> Fallible<Option<Priced<'a>>> {
    let (ends, span) = (link.ends, link.span);
    let table = match pricer.link(link, matrix).map_err(|error| error.label(span, "at this link"))? {
        Some(_) if ends[0] == ends[1] => {
            pricer.faults.diagnostics.push(row_to_itself(pricer.model, link));
            return Ok(None);
        }
        Some(table) => table,
        // A link with a mistake still counts for the shape.
        None if link.row.is_none() => Tabulated::plain((PairCosts::dense(0, 0, Vec::new()), 0)),
        None => return Ok(None),
    };
    let kind = if matches!(link.cost, LinkCost::Condition(_)) { LinkKind::Rule } else { LinkKind::Cost };
    Ok(Some(Priced { ends, span, kind, table, written: Some(link) }))
}

/// For a spreadsheet's row that costs something. No other link to itself gets this far.
pub(super) fn row_to_itself(model: &Model, link: &model::Link) -> Diagnostic {
    let help = vec!["name another unit in one of its cells, or empty its values".into()];
    Diagnostic { help, ..self_link(&model.units[link.ends[0]].name.text, link.span) }
}

/// The links between two units are solved as their sum. On a large floor that, too, must go by offset.
pub(super) fn check_sums(model: &Model, links: &[Priced]) -> Fallible<()> {
    let count = model.positions.len();
    let Err(error) = TABLE_CELLS.check(count * count) else { return Ok(()) };
    let mut varying: FxHashMap<[usize; 2], &Priced> = FxHashMap::default();
    for link in links.iter().filter(|link| link.table.costs.constant().is_none()) {
        let [a, b] = link.ends;
        if let Some(other) = varying.insert([a.min(b), a.max(b)], link)
            && link.table.costs.needs_every_pair_with(&other.table.costs)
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
pub(super) fn twins(model: &Model, links: &[Priced], problem: &Problem) -> Vec<Diagnostic> {
    let (mut seen, mut warnings) = (FxHashMap::<_, Vec<(Span, &PairCosts)>>::default(), Vec::new());
    for (link, Link { costs, .. }) in links.iter().zip(problem.links()) {
        let is_typed = |link: &model::Link| {
            !link.is_leg && !matches!(link.cost, LinkCost::Table(_) | LinkCost::Condition(_))
        };
        if !link.written.is_some_and(is_typed) {
            continue;
        }
        let alike = seen.entry((link.ends, costs.extent().least, costs.extent().most)).or_default();
        let Some(&(first, _)) = alike.iter().take(TWINS_TRIED).find(|earlier| earlier.1 == costs) else {
            alike.push((link.span, costs));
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
