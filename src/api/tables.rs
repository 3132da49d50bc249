//! Tables from memory, in place of a model's spreadsheets.

use std::cell::RefCell;
use std::sync::Arc;

use indexmap::IndexSet;

use crate::base::diagnostic::{Code, Diagnostic, closest};
use crate::base::name::{listed, normalised, ticked};
use crate::base::number::Number;
use crate::base::source::Origin;
use crate::compile::Compiled;
use crate::compile::model::Loader;
use crate::sheet::{Given, GivenRows};

/// One cell of a [table](crate::Model::table): a text, a number, or from `None` or NaN, nothing.
///
/// A float is read to the 15 digits that a spreadsheet holds, so `0.1 + 0.2` is 0.3.
#[derive(Clone, Debug)]
pub struct Cell(pub(super) Given);

impl Cell {
    /// An exact number, such as `-12.125` or `3e20`. `None` if the text is not one.
    pub fn decimal(digits: &str) -> Option<Self> {
        Number::parse(digits).map(|_| Self(Given::Digits(digits.into())))
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self(Given::Text(text))
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl From<i64> for Cell {
    fn from(number: i64) -> Self {
        Self(Given::Digits(number.to_string()))
    }
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        match number {
            _ if number.is_nan() => "".into(),
            // As a text it is refused where a number is read, and only there.
            _ if number.is_infinite() => number.to_string().into(),
            _ => Self(Given::Float(number)),
        }
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or_else(|| "".into(), Into::into)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Table {
    pub name: String,
    pub rows: Arc<GivenRows>,
}

/// Hands in the tables, and leaves all else to `files`.
pub(super) struct WithTables<'a> {
    tables: &'a [Table],
    files: &'a dyn Loader,
    /// What the model reads, each by its fullest name, with the table that stood in for it.
    asked: RefCell<IndexSet<(String, Option<usize>)>>,
}

impl Loader for WithTables<'_> {
    fn load(&self, path: &str) -> (String, Result<Vec<u8>, String>) {
        self.files.load(path)
    }

    fn table(&self, path: &str, [sheet, range]: [Option<&str>; 2]) -> Option<(&str, &GivenRows)> {
        let both = sheet.zip(range).map(|(sheet, range)| format!("{sheet}!{range}"));
        let parts = [both.as_deref(), sheet.or(range)].into_iter().flatten();
        let names = parts.map(|part| format!("{path}[{part}]")).chain([path.into()]);
        let mut names = Vec::from_iter(names.map(|name| normalised(&name)));
        let found = names.iter().find_map(|name| self.tables.iter().position(|table| table.name == *name));
        self.asked.borrow_mut().insert((names.swap_remove(0), found));
        found.map(|index| (self.tables[index].name.as_str(), &*self.tables[index].rows))
    }
}

impl<'a> WithTables<'a> {
    pub fn new(tables: &'a [Table], files: &'a dyn Loader) -> Self {
        Self { tables, files, asked: RefCell::default() }
    }

    /// Refuses a table that stands in for nothing or for several things, and tells how the rows of one are counted.
    pub fn review(self, Compiled { sources, diagnostics, plant, .. }: &mut Compiled) {
        for found in diagnostics.kept() {
            let Some(span) = found.span() else { continue };
            let source = &sources[span.file];
            if source.origin == Origin::Sheet
                && self.tables.iter().any(|table| table.name == source.name)
                && let Some(index) = source.line_of(span.range().start).checked_sub(1)
            {
                found
                    .help
                    .push(format!("counted from 0 and without the titles, this is row {index} of the table"));
            }
        }
        // Any other mistake may have kept a statement from being read.
        let is_all_asked =
            plant.is_some() || diagnostics.kept().iter().any(|found| found.code == Code::Unreadable);
        let asked = self.asked.into_inner();
        for (index, Table { name, .. }) in self.tables.iter().enumerate() {
            let uses = Vec::from_iter(asked.iter().filter(|it| it.1 == Some(index)).map(|it| &it.0));
            diagnostics.extend(match uses.len() {
                0 if is_all_asked => Some(unread(name, asked.iter().map(|it| it.0.as_str()))),
                0 | 1 => None,
                _ => Some(
                    Diagnostic::new(
                        Code::BadSheet,
                        format!("the model reads several parts of {}", ticked(name)),
                    )
                    .help(format!("give each table the name of one: {}", listed(uses))),
                ),
            });
        }
    }
}

fn unread<'a>(name: &str, read: impl Iterator<Item = &'a str> + Clone) -> Diagnostic {
    let help = match closest(name, read.clone()) {
        Some(near) => format!("did you mean {}?", ticked(near)),
        None if read.clone().next().is_some() => {
            format!("name the table after one that it reads: {}", listed(read))
        }
        None => "leave the table out, or read it with a statement such as `units from`".into(),
    };
    Diagnostic::new(Code::UnknownName, format!("the model reads no spreadsheet {}", ticked(name))).help(help)
}
