//! Markov networks in the format of the UAI inference competitions. A cost is minus the logarithm of an entry.

use super::network::Network;
use super::tokens::Tokens;
use crate::base::diagnostic::Fallible;
use crate::base::limits::{FUNCTIONS, UNITS};
use crate::base::source::FileId;
use crate::compile::model::Model;
use crate::problem::{Cost, FORBIDDEN};

const PLACES: u32 = 6;

const FORM: &str = "a .uai file holds `MARKOV`, the number of variables, their domain sizes, the number of functions, each one's scope, then each one's table";

pub(super) fn read(file: FileId, text: &str) -> Fallible<Model> {
    let mut tokens = Tokens::new(file, text, FORM);
    tokens
        .read("`MARKOV`", |word| ["MARKOV", "BAYES"].iter().find(|kind| kind.eq_ignore_ascii_case(word)))?;
    let variables = tokens.count("the number of variables", 1, UNITS)?;
    let mut network = Network::read_domains(&mut tokens, variables)?;
    let mut scopes = Vec::new();
    for number in 0..tokens.count("the number of functions", 0, FUNCTIONS)? {
        let arity = tokens.whole("the number of a function's variables")?;
        scopes.push(network.read_scope(&mut tokens, number, arity)?);
    }
    for (scope, span) in scopes {
        let cells = network.table_cells(&scope);
        if tokens.whole::<usize>("the size of a table")? != cells {
            return Err(Box::new(
                tokens.error(format!("this table should have {cells} entries")).label(span, "for this scope"),
            ));
        }
        let costs =
            (0..cells).map(|_| tokens.read("an entry of 0 or more", cost)).collect::<Fallible<_>>()?;
        network.add(&scope, costs, span);
    }
    tokens.finish()?;
    Ok(network.into_numbered_model(PLACES))
}

/// The exponent is taken apart, so that an entry too small for a float does not become forbidden.
fn cost(entry: &str) -> Option<Cost> {
    let (mantissa, exponent) = entry.split_once(['e', 'E']).unwrap_or((entry, "0"));
    let (value, exponent) = (mantissa.parse::<f64>().ok()?, exponent.parse::<i32>().ok()?);
    if mantissa.bytes().all(|byte| matches!(byte, b'0' | b'.' | b'-' | b'+')) {
        return Some(FORBIDDEN);
    }
    let logarithm = libm::log(value) + f64::from(exponent) * std::f64::consts::LN_10;
    logarithm.is_finite().then(|| (-logarithm * f64::from(10u32.pow(PLACES))).round() as Cost)
}
