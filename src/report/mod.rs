//! From a plant and its solution to text, JSON, CSV, SVG and HTML. Knows nothing of how it was solved.

mod arcs;
pub(crate) mod csv;
pub(crate) mod export;
mod floor;
pub(crate) mod html;
pub(crate) mod imports;
pub(crate) mod json;
mod markup;
pub(crate) mod plan;
mod table;
pub(crate) mod text;
