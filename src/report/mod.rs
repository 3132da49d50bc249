//! From a plant and its solution to text, JSON, CSV, SVG, DXF and HTML. Knows nothing of how it was solved.

mod citation;
mod course;
pub(crate) mod csv;
pub(crate) mod difference;
pub(crate) mod dxf;
pub(crate) mod explanation;
pub(crate) mod export;
mod figures;
mod geometry;
pub(crate) mod html;
pub(crate) mod imports;
pub(crate) mod json;
mod kinds;
mod lanes;
mod markup;
pub(crate) mod plan;
mod selection;
mod site;
mod staircase;
pub(crate) mod subject;
mod table;
pub(crate) mod text;
mod today;
