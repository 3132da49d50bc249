//! The `let`s, tables and lookups that nothing uses.

use rustc_hash::FxHashSet;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::ticked;
use crate::compile::syntax::tree::{Kind, Statement, Term};

pub(super) fn warnings(statements: &[Statement]) -> Vec<Diagnostic> {
    // A broken statement may have used anything.
    if statements.iter().any(|statement| matches!(statement.kind, Kind::Broken { .. })) {
        return Vec::new();
    }
    let (mut words, mut tables) = (FxHashSet::default(), FxHashSet::default());
    for Statement { kind, .. } in statements {
        if let Kind::Distance(name) = kind {
            tables.insert(&name.text);
        }
        for (term, _) in kind.contents().formulas.into_iter().flatten() {
            match term {
                Term::Word(word) => words.insert(word),
                Term::Index { table, .. } => tables.insert(&table.text),
                _ => continue,
            };
        }
    }
    let unused = |statement: &Statement| {
        let (what, name, used) = match &statement.kind {
            Kind::Let(definition) => ("`let`", &definition.name, &words),
            Kind::Table(table) => ("table", &table.name, &tables),
            Kind::Lookup(lookup) => ("lookup", &lookup.name, &tables),
            _ => return None,
        };
        (!used.contains(&name.text)).then(|| {
            Diagnostic::new(Code::Unused, format!("the {what} {} is never used", ticked(&name.text)))
                .label(name.span, "declared here")
                .help("use it in a cost, or remove it")
        })
    };
    statements.iter().filter_map(unused).collect()
}
