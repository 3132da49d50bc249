//! The view of which terms and rules each unit is in.

use std::sync::OnceLock;

use super::{Problem, Rule, Term};

/// By their numbers. The terms are listed when they are first asked for.
#[derive(Debug)]
pub(super) struct ByUnit {
    pub rules: Vec<Vec<u32>>,
    terms: OnceLock<Vec<Vec<u32>>>,
}

impl Problem {
    pub(super) fn by_unit(&self) -> &ByUnit {
        self.views.by_unit.get_or_init(|| {
            let mut rules = vec![Vec::new(); self.units.len()];
            for (rule, number) in self.rules.iter().zip(0..) {
                if let Rule::Positions(rule) = rule {
                    rules[rule.unit].push(number);
                }
            }
            ByUnit { rules, terms: OnceLock::new() }
        })
    }

    /// A unit's own terms and its links.
    pub fn terms_of(&self, unit: usize) -> impl Iterator<Item = &Term> + Clone {
        let numbers = self.by_unit().terms.get_or_init(|| {
            let mut numbers = vec![Vec::new(); self.units.len()];
            for ([from, to], number) in self.terms.iter().map(Term::units).zip(0..) {
                numbers[from].push(number);
                numbers[to].extend((to != from).then_some(number));
            }
            numbers
        });
        numbers[unit].iter().map(|&number| &self.terms[number as usize])
    }
}
