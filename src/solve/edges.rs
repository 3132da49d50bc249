//! The links between each two units, added up.

use std::array::from_fn;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::driver::{Budget, Step};
use crate::problem::{ByTurns, Cost, Link, PairCosts, Problem, Rates, Slopes, Sums, Term, add};

pub(crate) struct Edge {
    pub first: usize,
    pub second: usize,
    /// The least over its units' orientations, and if those matter, a table for each.
    pub costs: PairCosts,
    pub by_turns: Option<Arc<ByTurns>>,
    /// For costs by offset: the sum of the links' slopes, and their rates once they are asked for.
    slopes: Option<Box<Slopes>>,
    rates: OnceLock<Option<Box<BothWays>>>,
}

type BothWays = [Rates; 2];

impl Edge {
    /// The same costs from one of its units, without the rates and the turns.
    pub fn from(&self, unit: usize) -> Self {
        let (second, costs) = if unit == self.first {
            (self.second, self.costs.clone())
        } else {
            (self.first, self.costs.transposed())
        };
        Self { first: unit, second, costs, by_turns: None, slopes: None, rates: OnceLock::new() }
    }

    pub fn tables(&self) -> &[PairCosts] {
        self.by_turns.as_ref().map_or(std::slice::from_ref(&self.costs), |tables| tables.as_flattened())
    }

    /// The greatest cost that it allows.
    pub fn most(&self) -> Cost {
        self.tables().iter().map(|costs| costs.extent().most).fold(self.costs.extent().most, Cost::max)
    }

    pub fn has_slopes(&self) -> bool {
        self.slopes.is_some()
    }

    /// From its first unit, and from its second.
    pub fn rates(&self) -> Option<&BothWays> {
        let rates = || Rates::of(self.slopes.as_deref().unwrap_or(&Slopes::LEVEL), &self.costs);
        self.rates.get_or_init(|| rates().map(|rates| Box::new([rates.clone(), rates.reversed()]))).as_deref()
    }
}

/// One for each two units that are linked, sorted. Sums that the budget does not allow for are not worked out.
pub(super) fn merged_edges(problem: &Problem, budget: &mut Budget) -> Vec<Edge> {
    let numbered = problem.terms().iter().zip(0u32..).filter_map(|(term, number)| {
        let Link { from, to, .. } = term.link()?;
        Some((*from.min(to) as u32, *from.max(to) as u32, number))
    });
    let mut links = Vec::from_iter(numbered);
    links.sort_unstable();
    let (mut sums, groups) = (Sums::default(), links.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)));
    let mut edges = Vec::with_capacity(groups.clone().count());
    for group in groups {
        let (first, second) = (group[0].0 as usize, group[0].1 as usize);
        let parallel = || group.iter().filter_map(|link| parts(&problem.terms()[link.2 as usize]));
        let tables = |ways: Option<[usize; 2]>| {
            Vec::from_iter(parallel().map(|(link, _, tables)| {
                let pick = |from: usize| {
                    tables.zip(ways).map_or(&link.costs, |(tables, ways)| &tables[ways[from]][ways[1 - from]])
                };
                if link.from == first { pick(0).clone() } else { pick(1).transposed() }
            }))
        };
        let mut sum = |parts: &[PairCosts]| {
            sums.of(parts, |cells| budget.spend(100 + 10 * cells, PairCosts::OWN_BYTES + 8 * cells).is_ok())
        };
        // Orientations that make no difference share their sum, which is how a search tells that they are alike.
        let mut known: Vec<(Vec<PairCosts>, PairCosts)> = Vec::new();
        let mut shared_sum = |parts: Vec<PairCosts>| {
            let is_same = |known: &[PairCosts]| known.iter().zip(&parts).all(|(a, b)| a.is_shared_with(b));
            let costs = known
                .iter()
                .find(|known| is_same(&known.0))
                .map_or_else(|| sum(&parts), |known| known.1.clone());
            known.push((parts, costs.clone()));
            costs
        };
        let by_turns = parallel().any(|link| link.2.is_some());
        let by_turns = by_turns.then(|| Arc::new(from_fn(|a| from_fn(|b| shared_sum(tables(Some([a, b])))))));
        let slopes = parallel().filter_map(|(link, slopes, _)| {
            slopes.map(|slopes| if link.from == first { slopes.clone() } else { slopes.reversed() })
        });
        let slopes = slopes.reduce(|sum, slopes| sum.plus(&slopes)).map(Box::new);
        edges.push(Edge {
            first,
            second,
            costs: sum(&tables(None)),
            by_turns,
            slopes,
            rates: OnceLock::new(),
        });
    }
    edges
}

fn parts(term: &Term) -> Option<(&Link, Option<&Slopes>, Option<&ByTurns>)> {
    match term {
        Term::Rectilinear(link, slopes) => Some((link, Some(slopes), None)),
        Term::Oriented(link, tables) => Some((link, None, Some(tables))),
        Term::Offset(link) | Term::Pairs(link) | Term::LinkFormula(link, _) => Some((link, None, None)),
        Term::Position { .. } | Term::Pose { .. } | Term::UnitFormula { .. } => None,
    }
}

/// About what an instance's edge takes for a link, with its two arcs.
pub(super) fn bytes(term: &Term) -> usize {
    let Some((_, slopes, tables)) = parts(term) else { return 0 };
    size_of::<Edge>()
        + 2 * size_of::<super::instance::Arc>()
        + slopes.map_or(0, size_of_val)
        + tables.map_or(0, size_of_val)
}

/// The same problem, in which a link that reads only one of its units, beside another between the two, is a cost of
/// that unit. Their sum would otherwise need every pair of positions. `None` if there is no such link.
pub(super) fn with_one_ended_links_as_costs(problem: &Problem, budget: &mut Budget) -> Step<Option<Problem>> {
    let pair = |link: &Link| [link.from.min(link.to), link.from.max(link.to)];
    let one_ended = |term: &Term| match term {
        Term::Pairs(link) => link.costs.only_end().map(|end| (pair(link), end)),
        _ => None,
    };
    let mut counts: FxHashMap<_, usize> =
        problem.terms().iter().filter_map(one_ended).map(|own| (own.0, 0)).collect();
    for link in problem.links().filter(|link| link.costs.constant().is_none()) {
        counts.entry(pair(link)).and_modify(|count| *count += 1);
    }
    if counts.values().all(|&count| count < 2) {
        return Ok(None);
    }
    let (mut terms, mut rows, count) =
        (Vec::new(), BTreeMap::<usize, Vec<Cost>>::new(), problem.positions().count);
    for term in problem.terms() {
        let (Some(link), Some((_, end))) = (term.link(), one_ended(term).filter(|own| counts[&own.0] > 1))
        else {
            budget.spend(20, 2 * size_of::<Term>())?;
            terms.push(term.clone());
            continue;
        };
        let unit = term.units()[end];
        // The row, and the view that adds it to the unit's others.
        budget.spend(3 * count, if rows.contains_key(&unit) { 0 } else { 16 * count })?;
        for (at, cost) in rows.entry(unit).or_insert_with(|| vec![0; count]).iter_mut().enumerate() {
            *cost = add(*cost, link.costs.at(at, at));
        }
    }
    terms.extend(rows.into_iter().map(|(unit, costs)| Term::Position { unit, costs: costs.into() }));
    let (positions, rules) = (problem.positions().clone(), problem.rules().to_vec());
    let folded = Problem::new(positions, problem.units().into(), terms, rules);
    Ok(Some(folded.with_layout_terms(problem.layout_terms().iter().cloned())))
}
