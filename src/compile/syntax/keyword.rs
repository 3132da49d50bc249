//! The words that start a statement.

use crate::base::diagnostic::closest;

macro_rules! keywords {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Keyword {
            $($variant,)*
        }

        impl Keyword {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

keywords! {
    Floor "floor",
    Zone "zone",
    Obstacle "obstacle",
    Path "path",
    Position "position",
    Grid "grid",
    Unit "unit",
    Link "link",
    Cost "cost",
    Shape "shape",
    Precision "precision",
    Distance "distance",
    Table "table",
    Lookup "lookup",
    Let "let",
    Require "require",
    Boundary "boundary",
    Clearance "clearance",
    Positions "positions",
    Units "units",
    Links "links",
    Obstacles "obstacles",
}

impl Keyword {
    pub fn of(word: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|keyword| keyword.name() == word)
    }

    /// The keyword that `word` is, or is likely a slip for.
    pub fn like(word: &str) -> Option<Self> {
        Self::of(closest(word, Self::ALL.iter().map(|keyword| keyword.name()))?)
    }

    /// Whether its statement has a region.
    pub(super) fn has_region(self) -> bool {
        matches!(self, Self::Floor | Self::Zone | Self::Obstacle | Self::Obstacles)
    }

    /// Whether its statement may read a drawing.
    pub fn may_be_drawn(self) -> bool {
        self.has_region() || self == Self::Path
    }

    /// The help for a statement that does not parse.
    pub fn usage(self) -> &'static str {
        match self {
            Self::Floor => {
                "write `floor yard (0, 0) to (80, 60)` or `floor yard polygon (0, 0), (9, 0), (0, 7)`, then `level 6` and `step 0.1` if wanted"
            }
            Self::Zone => {
                "write `zone hot (0, 0) to (30, 20)`, `zone hot polygon (0, 0), (9, 0), (0, 7)` or `zone hot circle (5, 5) radius 3`"
            }
            Self::Obstacle => {
                "write `obstacle sump (5, 7) to (6, 9)` or `obstacle tank circle (5, 5) radius 3`, then `level 0 height 4` if wanted"
            }
            Self::Obstacles => {
                "write `obstacles from \"columns.csv\" circle (row.x, row.y) radius 0.3`; for one obstacle, write `obstacle sump (5, 7) to (6, 9)`"
            }
            Self::Path => {
                "write `path rack (0, 29, 5) -- (100, 29, 5)`, then `width 6` if wanted; the name has no hyphen and does not start with a digit"
            }
            Self::Cost => "write `cost land: 12 * layout.width * layout.depth`",
            Self::Position => {
                "write `position a, b`, or `position a at (0, 10) capacity 2 { rent: 4.5 }`; quote a name with spaces"
            }
            Self::Grid => "write `grid bay 4 x 3 step (10, 12)`, then `at (0, 0)` and `capacity 1` if wanted",
            Self::Unit => {
                "write `unit pump`, `unit pump: 12` or `unit pump { north: 3, else: 5 }`; quote a name with spaces"
            }
            Self::Link => "write `link pump -- tank: 4`, or `link pump -- tank {` and a matrix",
            Self::Shape => {
                "write `shape chain`, `shape chain 2`, `shape band`, `shape band 3` or `shape any`"
            }
            Self::Precision => "write `precision 2`",
            Self::Distance => "write `distance manhattan`, `euclidean`, `chebyshev` or a table's name",
            Self::Table => "write `table road {` and a matrix, or `table road from \"road.csv\"`",
            Self::Lookup => {
                "write `lookup closeness { A: 16, E: 8 }`, `lookup spacing {` and a matrix, or `lookup spacing from \"spacing.csv\"`"
            }
            Self::Let => {
                "write `let pipe = 4 * distance`; the name has no hyphen and does not start with a digit"
            }
            Self::Require => {
                "write `require pump at (12, 40)`, `require pump at a, b`, `require pump not at a`, `require pump: here.x > 6`, `require pump -- tank: distance >= 30` or `require: layout.moves <= 4`"
            }
            Self::Boundary => "write `boundary (0, 0) to (80, 60)`",
            Self::Clearance => {
                "write `clearance 2`, `clearance in plan pump -- tank: 15` or `clearance each a -- b: spacing[a.type, b.type]`"
            }
            Self::Positions => {
                "write `positions from \"bays.csv\"`; to list them by name, write `position a, b`"
            }
            Self::Units => {
                "write `units from \"costs.csv\"`, then `: FORMULA` if wanted; for one unit, write `unit pump`"
            }
            Self::Links => {
                "write `links from \"pipes.csv\": row.flow * distance`; for one link, write `link a -- b: 4`"
            }
        }
    }
}
