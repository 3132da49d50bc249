//! Spreadsheets as people keep them. A file becomes a grid of cells as they are seen (`file`, `grid`), in which a table
//! is found and its columns matched (`header`, `list`, `matrix`), whose cells are then read (`values`). Knows nothing
//! of models but the names and titles that it is given.

mod choice;
mod file;
mod grid;
mod header;
mod list;
pub(crate) mod matrix;
mod references;
pub(crate) mod route;
mod summary;
mod values;
mod words;

pub(crate) use self::choice::{Fit, Source};
pub(crate) use self::file::catches_panics;
pub(crate) use self::grid::{Column, Grid, Row, letters};
pub(crate) use self::list::{Holds, Keys, List, Need, Request, Want};
pub(crate) use self::summary::{ColumnUse, Summary};
pub(crate) use self::values::{Values, is_forbidden};
