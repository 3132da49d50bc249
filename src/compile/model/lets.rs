//! `let` statements: their order and their cycles.

use super::formula::Expression;
use super::formula::RESERVED;
use super::names::{Names, bad_value};
use super::passes::Context;
use super::scope::Scope;
use super::typing::Signature;
use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::base::name::ticked;
use crate::compile::syntax::tree::{Formula, Let, Term};
use crate::compile::syntax::walk::is_zone;

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    Done,
}

/// Brings the `let`s into scope.
pub(super) fn declare(lets: &[Let], scope: &mut Scope, cx: &mut Context) {
    let mut formulas = Vec::new();
    for Let { name, formula } in lets {
        if RESERVED.contains(&name.text.as_str()) {
            let message = format!("`{}` already has a meaning in formulas", name.text);
            cx.diagnostics.push(bad_value(message, name.span, "choose another name"));
        } else if let Some(position) = scope.positions.get(&name.text) {
            cx.diagnostics.push(
                Diagnostic::new(
                    Code::Duplicate,
                    format!("{} names both a `let` and a position", ticked(&name.text)),
                )
                .label(name.span, "the `let`")
                .label(scope.positions.at(position).1, "the position")
                .help("rename one, since a formula could mean either"),
            );
            scope.lets.possible.insert(name.text.clone());
        } else if scope.lets.declare(name, cx.diagnostics) {
            formulas.push(formula);
        }
    }
    budget::hold(formulas.len() * size_of::<(Signature, Signature, Expression)>());
    scope.signatures = vec![None; formulas.len()];
    for index in dependency_order(&formulas, &mut scope.lets, scope.zones, cx.diagnostics) {
        let checked = scope.check_let(formulas[index], cx);
        scope.signatures[index] =
            checked.as_ref().map(|checked| (scope.expressions.len(), checked.signature.clone()));
        scope.expressions.push(checked.map(|checked| checked.expression));
    }
}

/// Each `let` after those that it uses. The walk keeps its own stack, since the chain may be long.
fn dependency_order(
    formulas: &[&Formula],
    lets: &mut Names,
    zones: &Names,
    diagnostics: &mut Diagnostics,
) -> Vec<usize> {
    let (mut visits, mut order) = (vec![Visit::New; formulas.len()], Vec::new());
    for root in 0..formulas.len() {
        budget::look();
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
            let Term::Word(word) = term else { continue };
            let names_zone = is_zone(formulas[*current], *next - 1) && zones.get(word).is_some();
            let Some(used) = lets.get(word).filter(|_| !names_zone) else { continue };
            match visits[used] {
                Visit::New => path.push((used, 0)),
                Visit::Open if lets.possible.insert(lets.at(used).0.to_owned()) => {
                    let cycle = path.iter().skip_while(|step| step.0 != used).take(20);
                    let uses = cycle.map(|&(index, next)| {
                        (formulas[index][next - 1].1, format!("{} uses this", ticked(lets.at(index).0)))
                    });
                    let error = Diagnostic::new(
                        Code::Cycle,
                        format!("{} is defined in terms of itself", ticked(lets.at(used).0)),
                    );
                    diagnostics.push(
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
