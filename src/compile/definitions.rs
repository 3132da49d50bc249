//! The `let`s of a model as text, so that one version can be compiled with the values of another.

use std::collections::BTreeMap;

use super::model::Overrides;
use super::syntax::tree::{Kind, Statement};
use crate::base::budget;
use crate::base::name::normalised;

/// The formula of each `let`, on one line and with no comment.
#[derive(Default)]
pub(crate) struct Definitions(BTreeMap<String, String>);

/// A `let` that two models both have, with another formula in each.
pub(crate) struct Redefinition {
    pub name: String,
    pub formulas: [String; 2],
}

impl Definitions {
    pub(super) fn of(statements: &[Statement], text: &str, overrides: &Overrides) -> Self {
        let written = statements.iter().filter_map(|statement| {
            let Kind::Let(own) = &statement.kind else { return None };
            let rest = on_one_line(text.get(own.name.span.range().end..statement.span.range().end)?);
            budget::hold(2 * (size_of::<String>() + budget::ALLOCATION) + own.name.text.len() + rest.len());
            Some((own.name.text.clone(), rest.strip_prefix('=')?.trim().to_owned()))
        });
        let set =
            overrides.sets.iter().map(|(name, formula)| (normalised(name.trim()), on_one_line(formula)));
        Self(written.chain(set).collect())
    }

    pub fn changed_to(&self, new: &Self) -> Vec<Redefinition> {
        let changed = |(name, old): (&String, &String)| {
            let new = new.0.get(name).filter(|&new| new != old)?;
            Some(Redefinition { name: name.clone(), formulas: [old.clone(), new.clone()] })
        };
        self.0.iter().filter_map(changed).collect()
    }
}

fn on_one_line(formula: &str) -> String {
    let (mut line, mut letters, mut is_quoted) = (String::new(), formula.chars(), false);
    while let Some(mut letter) = letters.next() {
        if letter == '#' && !is_quoted {
            letter = letters.find(|&letter| letter == '\n').unwrap_or(' ');
        }
        match letter {
            '\\' if is_quoted => line.extend([letter].into_iter().chain(letters.next())),
            _ if letter.is_whitespace() && !is_quoted => line.extend((!line.ends_with(' ')).then_some(' ')),
            _ => line.push(letter),
        }
        is_quoted ^= letter == '"';
    }
    line.trim().into()
}

#[test]
fn comments_and_line_breaks_go_and_texts_stay() {
    let formula = " = if row.\"a  #\\\"\" > 0 # why\r\n   then 1\n else 2 # last";
    assert_eq!(on_one_line(formula), r##"= if row."a  #\"" > 0 then 1 else 2"##);
}
