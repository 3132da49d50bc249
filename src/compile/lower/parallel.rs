//! A large sheet of links, whose rows from one unit to another are merged into one link as they are priced.
//!
//! Each row's costs are still rounded by themselves, so the total is that of the links one by one. Rows with equal
//! cells are priced once.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::costs::{Pricer, Tabulated, cost, is_free};
use super::evaluate::Operand;
use super::field::Classes;
use super::links::{Priced, row_to_itself};
use super::precision::too_large;
use super::steps::{Bindings, lets_that};
use crate::base::budget::Held;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::name::counted;
use crate::base::source::Span;
use crate::compile::model::formula::{Expression, Step};
use crate::compile::model::{Link, LinkCost, Model, Record};
use crate::plant::{LinkKind, Via};
use crate::problem::{Cost, Extent, FORBIDDEN, MAX_TOTAL, Slopes, add};

/// Up to so many links of one statement are kept, and reported, one by one.
const MOST_KEPT_APART: usize = 10_000;

/// About what a row takes in a map by its cells.
const ROW_BYTES: usize = 100;

/// Whether two links come of one statement that reads a sheet.
pub(super) fn share_a_sheet(first: &Link, second: &Link) -> bool {
    matches!((&first.cost, &second.cost), (LinkCost::Formula(a), LinkCost::Formula(b)) if Arc::ptr_eq(a, b))
        && first.row.is_some()
}

/// The formula of one statement's links, if they are many enough to merge.
pub(super) fn formula_of_large(links: &[Link]) -> Option<&Expression> {
    match &links.get(MOST_KEPT_APART)?.cost {
        LinkCost::Formula(formula) => Some(formula),
        _ => None,
    }
}

/// Loop-invariant code motion: each part of a large sheet's formula that reads no cell becomes a `let`, which is
/// evaluated once.
pub(super) fn hoist_shared_terms(model: &mut Model) {
    for links in model.relations.links.chunk_by_mut(share_a_sheet) {
        let Some(formula) = formula_of_large(links) else { continue };
        let lets_read_row = lets_that(&model.lets, Step::reads_row);
        // For each value on the stack: where its steps start, and whether it reads the row.
        let (mut steps, mut stack) = (Expression::new(), Vec::<(usize, bool)>::new());
        for (step, span) in formula {
            let operands = stack.split_off(stack.len() - step.operands());
            let reads_row = step.reads_row(&lets_read_row) || operands.iter().any(|operand| operand.1);
            let mut end = steps.len();
            for &(start, operand_reads_row) in operands.iter().rev() {
                if reads_row && !operand_reads_row && end - start > 1 {
                    let name = (Step::Let(model.lets.len()), steps[end - 1].1);
                    model.lets.push(Some(steps.splice(start..end, [name]).collect()));
                }
                end = start;
            }
            stack.push((end, reads_row));
            steps.push((step.clone(), *span));
        }
        let hoisted = LinkCost::Formula(Arc::new(steps));
        links.iter_mut().for_each(|link| link.cost = hoisted.clone());
    }
}

/// The rows so far from one unit to another.
struct Sum {
    first_row: Span,
    classes: Classes,
    /// One for each class.
    costs: Vec<Cost>,
    places: u32,
    /// No cost is larger.
    magnitude: u128,
    slopes: Option<Slopes>,
}

impl Sum {
    /// `places` never falls from one call to the next.
    fn add(&mut self, costs: &[Cost], magnitude: u64, places: u32) -> Option<()> {
        let factor = 10i64.pow(places - self.places);
        self.magnitude = self.magnitude * factor as u128 + u128::from(magnitude);
        if self.magnitude > MAX_TOTAL as u128 {
            return None;
        }
        if factor > 1 {
            self.costs.iter_mut().filter(|sum| **sum != FORBIDDEN).for_each(|sum| *sum *= factor);
        }
        self.costs.iter_mut().zip(costs).for_each(|(sum, &cost)| *sum = add(*sum, cost));
        self.places = places;
        Some(())
    }
}

pub(super) fn merge<'a>(
    links: &[Link],
    formula: &Expression,
    pricer: &mut Pricer,
) -> Fallible<Vec<Priced<'a, Rc<Tabulated>>>> {
    let mut by_cells: IndexMap<Option<&Record>, Vec<&Link>, FxBuildHasher> = IndexMap::default();
    let mut held = Held::default();
    for link in links {
        held.add(ROW_BYTES);
        by_cells.entry(link.row.as_ref()).or_default().push(link);
    }
    let mut sums: IndexMap<([usize; 2], usize), Sum, FxBuildHasher> = IndexMap::default();
    for (row, alike) in by_cells {
        let Link { ends, span, .. } = *alike[0];
        let field = pricer.pair(formula, Bindings { row, ..Bindings::default() }, ends, span);
        let Operand { field, slopes, .. } = field.map_err(|error| error.label(span, "at this link"))?;
        if is_free(&field) {
            continue;
        }
        let (costs, places) = pricer.precision.round(field.values.iter().map(cost), |_| span)?;
        let magnitude = Extent::of(&costs).magnitude();
        for link in alike {
            if link.ends[0] == link.ends[1] {
                pricer.faults.diagnostics.push(row_to_itself(pricer.model, link));
                continue;
            }
            let key = (link.ends, field.classes.id);
            if !sums.contains_key(&key) {
                pricer.evaluator.fields.meter.hold(field.classes.count)?;
                held.add(2 * size_of::<Sum>());
            }
            let sum = sums.entry(key).or_insert_with(|| {
                let (classes, costs) = (field.classes.clone(), vec![0; costs.len()]);
                Sum {
                    first_row: link.span,
                    classes,
                    costs,
                    places,
                    magnitude: 0,
                    slopes: Some(Slopes::LEVEL),
                }
            });
            sum.slopes = sum.slopes.as_ref().zip(slopes.as_ref()).map(|(sum, own)| sum.plus(own));
            sum.first_row = sum.first_row.min(link.span);
            sum.add(&costs, magnitude, places).ok_or_else(|| too_large(link.span, places))?;
        }
    }
    let priced = |((ends, _), Sum { first_row, classes, costs, places, slopes, .. })| {
        let table = Tabulated {
            costs: pricer.by_class(&classes, costs),
            places,
            slopes: slopes.map(Arc::new),
            by_turns: None,
        };
        Priced {
            ends,
            span: first_row,
            kind: LinkKind::Cost,
            cost: Rc::new(table),
            via: Via::Distance,
            written: None,
        }
    };
    Ok(sums.into_iter().map(priced).collect())
}

/// One warning for each large sheet in which every row has a twin, as when it was pasted twice. A few repeats
/// among so many rows are chance.
pub(super) fn repeated_rows(model: &Model) -> impl Iterator<Item = Diagnostic> {
    let sheets = model.relations.links.chunk_by(share_a_sheet);
    sheets.filter(|links| formula_of_large(links).is_some() && !links[0].is_leg).filter_map(|links| {
        let mut copies: FxHashMap<_, Vec<Span>> = FxHashMap::default();
        let mut held = Held::default();
        for link in links {
            held.add(ROW_BYTES);
            copies.entry((link.ends, &link.row)).or_default().push(link.span);
        }
        let is_doubled = copies.values().all(|rows| rows.len() % 2 == 0);
        let rows = copies.values().min().filter(|_| is_doubled)?;
        let message = format!("each of these {} has an identical one", counted(links.len(), "link"));
        let warning = Diagnostic::new(Code::DuplicateLink, message);
        let warning = warning.label(rows[1], "the same again").label(rows[0], "the first");
        Some(warning.help("all are counted; remove one half if the list was pasted twice"))
    })
}
