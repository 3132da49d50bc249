//! What every stage shares: text, names, exact numbers, diagnostics and limits. Imports nothing else in the crate.

pub(crate) mod audit;
pub(crate) mod budget;
pub(crate) mod bytes;
pub(crate) mod decode;
pub(crate) mod diagnostic;
pub(crate) mod direction;
#[cfg(test)]
pub(crate) mod heap;
pub(crate) mod limits;
pub(crate) mod minimal;
pub(crate) mod name;
pub(crate) mod number;
pub(crate) mod source;
