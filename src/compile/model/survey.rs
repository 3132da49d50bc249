//! What spreadsheets will be searched for, which must be known before any formula can be checked.

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::formula::LAYOUT;
use super::imports::{Wanted, hold_name};
use crate::compile::syntax::tree::{File, Kind, Operator, Statement, Term};
use crate::compile::syntax::walk::{Namespace, Role, consumers};

/// A statement's names past this many tell no more about a code page.
const NAMES_PER_STATEMENT: usize = 1000;

#[derive(Default)]
pub(super) struct Survey {
    /// Whether any statement reads a spreadsheet. If none does, the rest is empty.
    pub imports: bool,
    /// The names and texts that the model uses.
    pub known: FxHashSet<String>,
    pub units: Mentions,
    pub positions: Mentions,
    /// What formulas read of positions, coordinates included, and of units.
    pub position_attributes: Vec<Wanted>,
    pub unit_attributes: Vec<Wanted>,
}

/// Where the model refers to things of one kind. It tells a column of their names from a running number, and a row of
/// data from a total.
#[derive(Default)]
pub(super) struct Mentions {
    pub names: FxHashSet<String>,
    /// The spreadsheets that refer to them.
    pub files: Vec<File>,
}

impl Mentions {
    /// Of units, and of positions.
    fn of(statements: &[Statement]) -> (Self, Self) {
        let (mut units, mut positions, mut lets) = (Self::default(), Self::default(), FxHashSet::default());
        for Statement { kind, .. } in statements {
            let contents = kind.contents();
            match kind {
                Kind::LinksFrom(_) => units.files.extend(contents.file.cloned()),
                Kind::UnitsFrom(import) if import.cost.is_some() => {}
                Kind::UnitsFrom(_) | Kind::Table(_) => positions.files.extend(contents.file.cloned()),
                _ => {}
            }
            for (role, name) in contents.names().into_iter().take(NAMES_PER_STATEMENT) {
                match role {
                    Role::Uses(Namespace::Unit) | Role::Cleared => units.names.insert(name.text),
                    Role::Uses(Namespace::Position) | Role::Word | Role::Quoted => {
                        positions.names.insert(name.text)
                    }
                    Role::Declares(Namespace::Let) => lets.insert(name.text),
                    _ => continue,
                };
            }
        }
        positions.names.retain(|name| !lets.contains(name));
        (units, positions)
    }
}

impl Survey {
    pub fn of(statements: &[Statement]) -> Self {
        if statements.iter().all(|statement| statement.kind.contents().file.is_none()) {
            return Self::default();
        }
        let (mut known, mut of_positions, mut of_units) =
            (FxHashSet::default(), IndexMap::new(), IndexMap::new());
        for Statement { kind, .. } in statements {
            let contents = kind.contents();
            for (_, name) in contents.names().into_iter().take(NAMES_PER_STATEMENT) {
                if !known.contains(&name.text) {
                    hold_name(&name.text);
                    known.insert(name.text);
                }
            }
            for (number, formula) in contents.formulas.iter().enumerate() {
                for (index, consumer) in consumers(formula).into_iter().enumerate() {
                    let (Term::Field(name), span) = &formula[index] else { continue };
                    known.insert(name.text.clone());
                    let attributes = match &formula[index - 1].0 {
                        _ if contents.is_variable(formula, index - 1) => &mut of_units,
                        Term::Word(word) if word == "row" => continue,
                        Term::Word(word)
                            if word == LAYOUT && matches!(kind, Kind::Cost(_) | Kind::RequireLayout(_)) =>
                        {
                            continue;
                        }
                        _ => &mut of_positions,
                    };
                    let wanted = Wanted::new(name.text.as_str().into(), *span);
                    attributes.entry(&name.text).or_insert(wanted).numeric |= match consumer {
                        Some(consumer) => takes_numbers(&formula[consumer].0),
                        None => !matches!(kind, Kind::Let(_)) && !contents.is_attribute(number),
                    };
                }
            }
        }
        let unit_attributes = of_units.into_values().filter(|wanted| &*wanted.name != "name").collect();
        let (units, positions) = Mentions::of(statements);
        Self {
            imports: true,
            units,
            positions,
            known,
            position_attributes: of_positions.into_values().collect(),
            unit_attributes,
        }
    }
}

fn takes_numbers(term: &Term) -> bool {
    match term {
        Term::Operator(operator) => !matches!(operator, Operator::Equal | Operator::Unequal),
        Term::Call { function, .. } => {
            !matches!(&*function.text, "distance" | "default" | "inside" | "outside")
        }
        _ => matches!(term, Term::Negate | Term::Point(_)),
    }
}
