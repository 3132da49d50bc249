//! The limits on input. docs/limits.md lists them, and a test keeps the two alike.

use crate::base::budget;
use crate::base::diagnostic::{Code, Diagnostic};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Limit {
    pub most: usize,
    what: &'static str,
    advice: &'static str,
}

const fn limit(most: usize, what: &'static str, advice: &'static str) -> Limit {
    Limit { most, what, advice }
}

pub(crate) const FILE_BYTES: Limit =
    limit(256_000_000, "bytes in a file", "write repeated matrices as one `table`, or as a formula");
pub(crate) const LINE_BYTES: Limit = limit(1_000_000, "bytes in a line", "break the line after a comma");
pub(crate) const STATEMENTS: Limit = limit(3_000_000, "statements in a file", "split the model");
pub(crate) const STATEMENT_TOKENS: Limit =
    limit(200_000, "words and signs in a statement", "split the statement");
pub(crate) const NESTING: Limit =
    limit(100, "nested brackets and `if`s in a formula", "name the inner parts with `let`");
pub(crate) const FORMULA_TOKENS: Limit =
    limit(10_000, "words and signs in a formula", "name parts of it with `let`");
pub(crate) const DIGITS: Limit = limit(
    400,
    "digits in a number, written out in full",
    "use a larger unit of measure, or round the number",
);
pub(crate) const UNITS: Limit = limit(1_000_000, "units", "split the model");
pub(crate) const LINKS: Limit = limit(2_000_000, "links", "split the model");
pub(crate) const POSITIONS: Limit =
    limit(250_000, "positions, those of grids included", "use a coarser grid");
pub(crate) const OCCUPANTS: Limit =
    limit(2_000, "units with a footprint or a clearance", "join small items into skids, or split the model");
pub(crate) const CLEARANCES: Limit =
    limit(4_000_000, "clearances, those of each pair included", "narrow the `each` with `where`");
pub(crate) const FLOORS: Limit = limit(200, "floors", "join floors that touch into one polygon");
pub(crate) const ZONES: Limit = limit(10_000, "zones", "join zones that touch into one polygon");
pub(crate) const OBSTACLES: Limit =
    limit(20_000, "obstacles", "join obstacles that stand close together, or leave some out with `where`");
pub(crate) const CORNERS: Limit = limit(2_000, "corners of a polygon", "simplify the outline");
pub(crate) const SITE_CORNERS: Limit =
    limit(50_000, "corners of all polygons together", "simplify the outlines");
pub(crate) const LEGS: Limit = limit(2_000, "legs of all paths together", "join legs that lie in line");
pub(crate) const JUNCTIONS: Limit = limit(
    1_000,
    "junctions of a path, its corners included",
    "leave out the aisles or branches that few links would use",
);
pub(crate) const OBSTACLE_PAIRS: Limit = limit(
    4_000_000,
    "units times obstacles",
    "join obstacles that stand close together, or small items into skids",
);
pub(crate) const FLOOR_PAIRS: Limit =
    limit(10_000_000, "links times pairs of floors", "join floors that touch into one polygon");
pub(crate) const CASES: Limit = limit(
    200,
    "texts, points, zones or keys that a place on a floor chooses among",
    "choose among numbers instead, as in `if here.x < 5 then distance(here, a) else distance(here, b)`",
);
pub(crate) const TABLE_CELLS: Limit =
    limit(150_000_000, "cells in all cost tables together", "use fewer positions");
pub(crate) const FUNCTIONS: Limit =
    limit(2_000_000, "functions in a .wcsp or .uai file", "split the problem");
pub(crate) const VALUES: Limit =
    limit(15_000_000, "variables times values of the largest domain", "split the problem");
/// Lower than `TABLE_CELLS`, since a few bytes can announce a whole table.
pub(crate) const FUNCTION_CELLS: Limit =
    limit(50_000_000, "cells in the tables of a .wcsp or .uai file", "split the problem");
pub(crate) const WRITTEN_CELLS: Limit = limit(
    50_000_000,
    "cells of link tables in a converted file",
    "use fewer positions; a formula on a grid becomes a cell for every pair of them",
);
pub(crate) const LP_VARIABLES: Limit = limit(
    10_000_000,
    "link variables in an .lp file, at about 90 bytes each",
    "use fewer positions, or convert to .wcsp",
);
pub(crate) const LP_TERMS: Limit = limit(
    5_000_000,
    "terms in an .lp file with floors, footprints or obstacles",
    "use fewer units, floors or positions",
);
pub(crate) const FORMULA_STEPS: Limit = limit(
    500_000_000,
    "operations to evaluate all formulas",
    "name the parts that formulas share with `let`",
);
pub(crate) const SHEET_CELLS: Limit =
    limit(10_000_000, "cells in a spreadsheet", "save only the columns that the model reads");
pub(crate) const SHEET_TEXT: Limit = limit(
    256_000_000,
    "bytes of text in a spreadsheet's cells",
    "save only the columns that the model reads",
);
pub(crate) const WORKBOOK_BYTES: Limit =
    limit(200_000_000, "bytes in a workbook once unpacked", "save the sheet as CSV");
pub(crate) const ENTITIES: Limit =
    limit(5_000_000, "entities and vertices in a drawing", "export only the layers that the model reads");
pub(crate) const LAYER_POINTS: Limit = limit(
    250_000,
    "points and insertions on a layer of a drawing, with its blocks expanded",
    "put plain outlines on a layer of their own",
);
pub(crate) const BLOCK_DEPTH: Limit = limit(100, "blocks within one another", "explode the outer blocks");
pub(crate) const SPLINE_DEGREE: Limit = limit(11, "degrees of a spline", "convert it to a polyline");

impl Limit {
    /// Whatever is counted against a limit takes time, so this also looks at the stop.
    #[inline]
    pub fn check(self, count: usize) -> Result<(), Box<Diagnostic>> {
        budget::look();
        if count > self.most { Err(Box::new(self.exceeded())) } else { Ok(()) }
    }

    pub fn exceeded(self) -> Diagnostic {
        Diagnostic::new(
            Code::Limit,
            format!("this is past the limit of {} {}", grouped(self.most), self.what),
        )
        .help(self.advice)
    }
}

fn grouped(number: usize) -> String {
    if number < 1000 {
        number.to_string()
    } else {
        format!("{},{:03}", grouped(number / 1000), number % 1000)
    }
}

#[test]
fn the_manual_states_every_limit() {
    let all = [
        FILE_BYTES,
        LINE_BYTES,
        STATEMENTS,
        STATEMENT_TOKENS,
        NESTING,
        FORMULA_TOKENS,
        DIGITS,
        UNITS,
        LINKS,
        POSITIONS,
        OCCUPANTS,
        CLEARANCES,
        FLOORS,
        ZONES,
        OBSTACLES,
        CORNERS,
        SITE_CORNERS,
        LEGS,
        JUNCTIONS,
        OBSTACLE_PAIRS,
        FLOOR_PAIRS,
        CASES,
        TABLE_CELLS,
        FUNCTIONS,
        VALUES,
        FUNCTION_CELLS,
        WRITTEN_CELLS,
        LP_VARIABLES,
        LP_TERMS,
        FORMULA_STEPS,
        SHEET_CELLS,
        SHEET_TEXT,
        WORKBOOK_BYTES,
        ENTITIES,
        LAYER_POINTS,
        BLOCK_DEPTH,
        SPLINE_DEGREE,
    ];
    for Limit { most, what, .. } in all {
        let row = format!("| {} | {what} |", grouped(most));
        assert!(include_str!("../../docs/limits.md").contains(&row), "{row}");
    }
}
