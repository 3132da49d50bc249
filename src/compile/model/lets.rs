//! `let` statements: their order, their cycles, and those that nothing uses.

use rustc_hash::FxHashSet;

use super::builder::Builder;
use super::formula::RESERVED;
use super::positions::bad_value;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::ticked;
use crate::compile::syntax::tree::{Formula, Kind, Statement, Term};

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    Done,
}

impl Builder<'_> {
    pub fn declare_lets(&mut self, statements: &[Statement]) {
        let mut formulas: Vec<&Formula> = Vec::new();
        for statement in statements {
            let Kind::Let { name, formula } = &statement.kind else { continue };
            if RESERVED.contains(&name.text.as_str()) {
                self.diagnostics.push(bad_value(
                    format!("`{}` already has a meaning in formulas", name.text),
                    name.span,
                    "choose another name",
                ));
            } else if let Some(position) = self.positions.get(&name.text) {
                let error = Diagnostic::new(
                    Code::Duplicate,
                    format!("{} names both a `let` and a position", ticked(&name.text)),
                );
                let error =
                    error.label(name.span, "the `let`").label(self.positions.at(position).1, "the position");
                self.diagnostics.push(error.help("rename one, since a formula could mean either"));
                self.lets.possible.insert(name.text.clone());
            } else if self.lets.declare(name, self.diagnostics) {
                formulas.push(formula);
            }
        }
        self.signatures = vec![None; formulas.len()];
        for index in self.dependency_order(&formulas) {
            let checked = self.infer(formulas[index]);
            self.signatures[index] = checked.as_ref().map(|checked| checked.signature(self.model.lets.len()));
            self.model.lets.push(checked.map(|checked| checked.expression));
        }
    }

    /// Each `let` after those that it uses. The walk keeps its own stack, since the chain may be long.
    fn dependency_order(&mut self, formulas: &[&Formula]) -> Vec<usize> {
        let (mut visits, mut order) = (vec![Visit::New; formulas.len()], Vec::new());
        for root in 0..formulas.len() {
            let mut path: Vec<(usize, usize)> =
                (visits[root] == Visit::New).then_some((root, 0)).into_iter().collect();
            while let Some((current, next)) = path.last_mut() {
                visits[*current] = Visit::Open;
                let Some((term, _)) = formulas[*current].get(*next) else {
                    visits[*current] = Visit::Done;
                    order.extend(path.pop().map(|step| step.0));
                    continue;
                };
                *next += 1;
                let Some(used) = (if let Term::Word(word) = term { self.lets.get(word) } else { None })
                else {
                    continue;
                };
                match visits[used] {
                    Visit::New => path.push((used, 0)),
                    Visit::Open if self.lets.possible.insert(self.lets.at(used).0.to_owned()) => {
                        let cycle = path.iter().skip_while(|step| step.0 != used).take(20);
                        let uses = cycle.map(|&(index, next)| {
                            (
                                formulas[index][next - 1].1,
                                format!("{} uses this", ticked(self.lets.at(index).0)),
                            )
                        });
                        let error = Diagnostic::new(
                            Code::Cycle,
                            format!("{} is defined in terms of itself", ticked(self.lets.at(used).0)),
                        );
                        self.diagnostics.push(
                            error
                                .labels(uses)
                                .help("give one of these a value that does not depend on the others"),
                        );
                    }
                    _ => {}
                }
            }
        }
        order
    }

    pub fn warn_of_unused(&mut self, statements: &[Statement]) {
        let (mut words, mut tables, mut declared) = (FxHashSet::default(), FxHashSet::default(), Vec::new());
        for Statement { kind, .. } in statements {
            match kind {
                // It may have used anything.
                Kind::Broken { .. } => return,
                Kind::Let { name, .. } => declared.push((name, true)),
                Kind::Table { name, .. } => declared.push((name, false)),
                Kind::Distance(name) => drop(tables.insert(&name.text)),
                _ => {}
            }
            for (term, _) in kind.formulas().into_iter().flatten() {
                match term {
                    Term::Word(word) => drop(words.insert(word)),
                    Term::Lookup(name) => drop(tables.insert(&name.text)),
                    _ => {}
                }
            }
        }
        for (name, is_let) in declared
            .into_iter()
            .filter(|(name, is_let)| !if *is_let { &words } else { &tables }.contains(&name.text))
        {
            let message = format!(
                "the {} {} is never used",
                if is_let { "`let`" } else { "table" },
                ticked(&name.text)
            );
            self.model.unused.push(
                Diagnostic::new(Code::Unused, message)
                    .label(name.span, "declared here")
                    .help("use it in a cost, or remove it"),
            );
        }
    }
}
