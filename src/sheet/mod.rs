//! Spreadsheets as people keep them. A file becomes a grid of cells as they are seen (`file`, `grid`), which is cut
//! into tables, of which one is picked (`tables`). Its columns are matched (`header`, `list`, `matrix`), and its cells
//! read (`values`). Knows nothing of models but the names and titles that it is given.

mod area;
mod file;
mod grid;
mod header;
mod list;
pub(crate) mod matrix;
mod references;
mod route;
mod source;
mod summary;
mod tables;
mod values;
mod words;

pub(crate) use self::file::catches_panics;
pub(crate) use self::file::memory::{Given, GivenRows};
pub(crate) use self::grid::{Column, Grid, Row, letters};
pub(crate) use self::list::{Holds, Keys, List, Need, Request, Want};
pub(crate) use self::source::Source;
pub(crate) use self::summary::{ColumnUse, Summary};
pub(crate) use self::tables::{Neighbour, Sought};
pub(crate) use self::values::{Values, is_forbidden};
