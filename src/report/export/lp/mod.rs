//! The integer programme, in CPLEX LP format.

mod choices;
mod facts;
mod formula;
mod linear;
mod poses;
mod programme;
mod regions;
mod room;
mod tables;
mod ways;
mod whole;

use std::io::{self, Write};

use super::{Written, beyond_tables, todays_places_lost};
use crate::base::diagnostic::Fallible;
use crate::base::name::{harmless, written};
use crate::base::number::Decimal;
use crate::plant::Plant;

/// Readers limit the length of a line.
const TERMS_PER_LINE: usize = 4;
const COMMENT_LETTERS: usize = 50;

type Term = (Decimal, String);

pub(super) fn prepare(plant: &Plant) -> Fallible<Written<'_>> {
    let mut written =
        if beyond_tables(plant).is_some() { poses::prepare(plant) } else { tables::prepare(plant) }?;
    written.notes.extend(todays_places_lost(plant));
    Ok(written)
}

fn comment(out: &mut dyn Write, kind: &str, index: usize, name: &str) -> io::Result<()> {
    let letters: Vec<char> = harmless(&written(name)).chars().collect();
    for (line, piece) in letters.chunks(COMMENT_LETTERS).enumerate() {
        writeln!(
            out,
            "\\ {kind} {index}{} {}",
            if line == 0 { ":" } else { " continued:" },
            String::from_iter(piece)
        )?;
    }
    Ok(())
}

fn row(out: &mut dyn Write, name: &str, terms: impl Iterator<Item = Term>, end: &str) -> io::Result<()> {
    write!(out, " {name}:")?;
    let mut terms = terms.peekable();
    // A row needs a term.
    if terms.peek().is_none() {
        write!(out, " 0 nothing")?;
    }
    for (index, (factor, variable)) in terms.enumerate() {
        let gap = if index > 0 && index % TERMS_PER_LINE == 0 { "\n  " } else { " " };
        let size = Decimal::new(factor.digits().abs(), factor.places());
        write!(out, "{gap}{} {size} {variable}", if factor.digits() < 0 { '-' } else { '+' })?;
    }
    writeln!(out, "{end}")
}
