//! Named values: the attributes of a unit or a position, or the cells of an imported row.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::base::budget::{self, ALLOCATION};
use crate::base::diagnostic::Diagnostic;
use crate::base::number::Number;
use crate::base::source::Span;

/// With its diagnostic.
const BAD_CELL_BYTES: usize = 640;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Datum {
    Number(Number),
    Forbidden,
    Text(Arc<Text>),
    Bad(Arc<BadCell>),
}

/// A cell that is empty or cannot be read. That is an error only if a formula comes to need it.
#[derive(Debug)]
pub(crate) struct BadCell {
    pub error: Diagnostic,
    pub is_empty: bool,
}

#[derive(Debug)]
pub(crate) struct Text {
    pub text: String,
    /// What a spreadsheet's cell is worth if a formula turns out to want a number.
    pub number: Option<Number>,
    /// Where it was written. Equal texts from different places are equal.
    pub span: Span,
}

impl Datum {
    pub fn text(text: impl Into<String>, span: Span) -> Self {
        Self::Text(Arc::new(Text { text: text.into(), number: None, span }))
    }

    /// `None` is forbidden.
    pub fn cost(cost: Option<Number>) -> Self {
        cost.map_or(Self::Forbidden, Self::Number)
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        (&self.text, &self.number) == (&other.text, &other.number)
    }
}

impl Eq for Text {}

impl Hash for Text {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.text.hash(state);
    }
}

impl PartialEq for BadCell {
    fn eq(&self, other: &Self) -> bool {
        self.is_empty == other.is_empty
    }
}

impl Eq for BadCell {}

impl Hash for BadCell {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.is_empty.hash(state);
    }
}

/// Cheap to clone.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Record(Arc<[(Arc<str>, Datum)]>);

impl Record {
    pub fn get(&self, name: &str) -> Option<&Datum> {
        self.0.iter().find(|entry| *entry.0 == *name).map(|entry| &entry.1)
    }

    pub fn iter(&self) -> impl Iterator<Item = &(Arc<str>, Datum)> + Clone {
        self.0.iter()
    }
}

impl FromIterator<(Arc<str>, Datum)> for Record {
    fn from_iter<I: IntoIterator<Item = (Arc<str>, Datum)>>(entries: I) -> Self {
        let record = Self(entries.into_iter().collect());
        let beside = record.iter().map(|(_, datum)| match datum {
            Datum::Text(text) => size_of::<Text>() + 2 * ALLOCATION + text.text.len(),
            Datum::Bad(_) => BAD_CELL_BYTES,
            Datum::Number(_) | Datum::Forbidden => 0,
        });
        budget::hold(ALLOCATION + size_of_val(&*record.0) + beside.sum::<usize>());
        record
    }
}
