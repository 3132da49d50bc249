//! Weighted constraint problems in toulbar2's .wcsp format.

use super::network::Network;
use super::tokens::Tokens;
use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::limits::{FUNCTIONS, UNITS};
use crate::base::name::ticked;
use crate::base::source::FileId;
use crate::compile::model::Model;
use crate::problem::{Cost, FORBIDDEN, MAX_TOTAL};

const FORM: &str = "a .wcsp file holds a name, four numbers, the domain sizes, then each function's arity, scope, default cost, tuple count and tuples";

pub(super) fn read(file: FileId, text: &str) -> Fallible<Model> {
    let mut tokens = Tokens::new(file, text, FORM);
    tokens.read("the problem's name", Some)?;
    let variables = tokens.count("the number of variables", 1, UNITS)?;
    tokens.whole::<u64>("the largest domain size")?;
    let functions = tokens.count("the number of functions", 0, FUNCTIONS)?;
    let (top, top_span) = (tokens.whole::<u128>("the upper bound")?, tokens.span);
    let mut network = Network::read_domains(&mut tokens, variables)?;
    // Lowering refuses what is cut off here.
    let cost = |word: &str| {
        word.parse::<u128>()
            .ok()
            .map(|cost| if cost >= top { FORBIDDEN } else { cost.min(MAX_TOTAL as u128 + 1) as Cost })
    };
    // A negative arity marks a table for reuse, and a negative tuple count reuses one.
    let mut shared: Vec<(Vec<usize>, Vec<Cost>)> = Vec::new();
    for number in 0..functions {
        let arity: i64 = tokens.whole("the number of a function's variables")?;
        let (scope, span) = network.read_scope(&mut tokens, number, arity.unsigned_abs() as usize)?;
        let sizes: Vec<usize> = scope.iter().map(|&variable| network.size(variable)).collect();
        if tokens.peek().is_some_and(|(word, _)| word == "-1") {
            tokens.read("", Some)?;
            let keyword = ticked(tokens.read("a keyword", Some)?);
            let error = Diagnostic::new(
                Code::Unsupported,
                format!("function {number} is given by the keyword {keyword}, not by a table"),
            );
            return Err(Box::new(
                error.label(span.to(tokens.span), "this function").help("list its tuples instead"),
            ));
        }
        let mut costs = vec![tokens.read("a default cost of 0 or more", cost)?; network.table_cells(&scope)];
        let tuples: i64 = tokens.whole("the number of tuples")?;
        if tuples < 0 {
            let reused = shared.get(tuples.unsigned_abs() as usize - 1).filter(|table| table.0 == sizes);
            costs.clone_from(
                &reused
                    .ok_or_else(|| {
                        tokens.error("there is no shared table of this number and these domains".into())
                    })?
                    .1,
            );
        }
        for _ in 0..tuples {
            let cell = sizes
                .iter()
                .try_fold(0, |cell, &size| tokens.index("a value", size).map(|value| cell * size + value))?;
            costs[cell] = tokens.read("a cost of 0 or more", cost)?;
        }
        if arity < 0 {
            budget::hold(size_of_val(&costs[..]));
            shared.push((sizes, costs.clone()));
        }
        network.add(&scope, costs, span);
    }
    tokens.finish()?;
    Ok(Model {
        ceiling: (top <= MAX_TOTAL as u128).then_some((top as Cost, top_span)),
        ..network.into_numbered_model(0)
    })
}
