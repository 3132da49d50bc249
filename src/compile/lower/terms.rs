//! What a model's formulas come to, whether as tables or on floors.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::links::{Priced, twins};
use crate::base::budget;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Span;
use crate::compile::model::{Each, Model};
use crate::plant::{Link, LinkKind, Restriction};
use crate::problem::{Rule, Slopes, Term};

#[derive(Default)]
pub(super) struct Terms<'a> {
    /// The cost of each unit.
    pub own: Vec<Term>,
    /// The conditions on one unit that depend only on its position or its floor, and the others.
    pub restrictions: Vec<Restriction>,
    pub conditions: Vec<(Term, Span)>,
    /// One for each link.
    pub between: Vec<Term>,
    pub links: Vec<Link>,
    /// The decimal places of costs.
    pub places: u32,
    /// Each `each` that admits nothing.
    pub idle: Vec<&'a Each>,
    /// They are shown only if there is no error.
    pub warnings: Vec<Diagnostic>,
}

impl Terms<'_> {
    /// Keeps units off the positions that are `denied`. Returns how many positions that takes to say.
    pub fn restrict(&mut self, units: &[usize], denied: &[bool], span: Span) -> usize {
        let (denied, allowed): (Vec<usize>, Vec<usize>) = (0..denied.len()).partition(|&at| denied[at]);
        if denied.is_empty() {
            return 0;
        }
        let negated = denied.len() < allowed.len();
        let positions: Arc<[usize]> = if negated { denied } else { allowed }.into();
        budget::hold(units.len() * size_of::<(Restriction, Rule)>());
        self.restrictions
            .extend(units.iter().map(|&unit| Restriction::new(unit, negated, positions.clone(), span)));
        positions.len()
    }

    /// Links that share their cost get one term, under their own numbers.
    pub fn add_links<T>(
        &mut self,
        model: &Model,
        links: &[Priced<Rc<T>>],
        mut term: impl FnMut(&Priced<Rc<T>>) -> Term,
    ) {
        let mut firsts: FxHashMap<*const T, usize> = FxHashMap::default();
        self.between.reserve_exact(links.len());
        for (index, link @ Priced { ends: [from, to], cost, .. }) in links.iter().enumerate() {
            let first = if Rc::strong_count(cost) > 1 {
                *firsts.entry(Rc::as_ptr(cost)).or_insert(index)
            } else {
                index
            };
            let own = match self.between.get(first) {
                Some(shared) => {
                    shared.renumbered(|unit| if unit == links[first].ends[0] { *from } else { *to })
                }
                None => term(link),
            };
            budget::hold(if let Term::Rectilinear(..) = own {
                size_of::<Slopes>() + budget::ALLOCATION
            } else {
                0
            });
            self.between.push(own);
        }
        let link = |&Priced { ends, span, kind, ref via, written, .. }: &Priced<Rc<T>>| Link {
            span,
            kind,
            label: written.and_then(|link| link.fittings.label.clone()),
            ends: model
                .nozzles(ends, written)
                .map(|nozzle| nozzle.filter(|_| kind == LinkKind::Cost).cloned()),
            via: via.clone(),
        };
        self.links = links.iter().map(link).collect();
        self.warnings.extend(twins(model, links, &self.between));
    }
}
