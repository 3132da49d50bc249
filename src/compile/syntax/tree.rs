//! The syntax tree.

use crate::base::number::Number;
use crate::base::source::Span;
use crate::shape::Kind as ShapeKind;

pub(crate) struct Statement {
    pub span: Span,
    pub kind: Kind,
}

pub(crate) enum Kind {
    Positions {
        names: Vec<Name>,
        details: Box<Details>,
    },
    Grid {
        name: Name,
        counts: Box<[Literal; 2]>,
        step: Point,
        details: Box<Details>,
    },
    Unit {
        name: Name,
        size: Option<Box<Literal>>,
        cost: UnitCost,
    },
    Link {
        ends: [Name; 2],
        cost: LinkCost,
    },
    Shape {
        kind: ShapeKind,
        n: Option<Literal>,
    },
    Precision(Literal),
    Distance(Name),
    Table {
        name: Name,
        content: TableContent,
    },
    Let {
        name: Name,
        formula: Formula,
    },
    RequireAt {
        unit: Name,
        negated: bool,
        positions: Vec<Name>,
    },
    RequirePair {
        ends: [Name; 2],
        condition: Formula,
    },
    Import {
        what: Imported,
        file: Box<File>,
        formula: Option<Formula>,
    },
    /// A statement with a mistake: its keyword if that can be told, and the names after it.
    Broken {
        keyword: Option<&'static str>,
        names: Vec<Name>,
    },
    /// The whole file was refused.
    Unreadable,
}

/// In NFC, without its quotes.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Literal {
    pub value: Number,
    pub span: Span,
}

pub(crate) struct Point {
    /// Two or three.
    pub coordinates: Vec<Literal>,
    pub span: Span,
}

#[derive(Default)]
pub(crate) struct Details {
    pub at: Option<Point>,
    pub capacity: Option<Literal>,
    pub attributes: Vec<(Name, Literal)>,
}

pub(crate) enum UnitCost {
    Free,
    Formula(Formula),
    Entries(Vec<Entry>),
}

pub(crate) struct Entry {
    pub key: Name,
    /// The key is the keyword `else`.
    pub is_rest: bool,
    pub cost: Formula,
}

pub(crate) enum LinkCost {
    Formula(Formula),
    /// `None` if it has a mistake.
    Matrix(Option<Box<Matrix>>),
}

pub(crate) enum TableContent {
    Matrix(Option<Box<Matrix>>),
    File(Box<File>),
}

pub(crate) struct Matrix {
    pub header: Span,
    pub columns: Vec<Name>,
    /// Each row's name, and the span of its line.
    pub rows: Vec<(Name, Span)>,
    pub cells: Cells,
}

/// Numbers in row order.
#[derive(Clone)]
pub(crate) enum Cells {
    /// The usual case, kept small: each is `digits / 10^places` or `FORBIDDEN`, with as few places as will do.
    Fixed { digits: Vec<i64>, places: u32 },
    /// `None` is forbidden.
    Exact(Vec<Option<Number>>),
}

impl Cells {
    pub fn get(&self, index: usize) -> Option<Number> {
        match self {
            Self::Fixed { digits, places } => Some(digits[index])
                .filter(|&digits| digits != crate::problem::FORBIDDEN)
                .map(|digits| Number::decimal(digits, *places)),
            Self::Exact(numbers) => numbers[index].clone(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Imported {
    Positions,
    Units,
    Links,
}

pub(crate) struct File {
    pub path: Name,
    pub sheet: Option<Name>,
}

/// In postfix order, so that no walk over it needs recursion. Each span covers the term's whole sub-expression.
pub(crate) type Formula = Vec<(Term, Span)>;

#[derive(Clone, Debug)]
pub(crate) enum Term {
    Number(Number),
    Word(String),
    Quoted(String),
    /// Of the value before it.
    Field(Name),
    Call {
        function: Name,
        arguments: usize,
    },
    /// Of the two values before it.
    Lookup(Name),
    Negate,
    Not,
    Operator(Operator),
    /// Of a condition and two values.
    Choice,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    And,
    Or,
}

impl Kind {
    /// The name of the unit, or the names of the two units, that the statement gives a cost or a condition for.
    pub fn subject(&self) -> Option<Span> {
        match self {
            Self::Unit { name, .. } => Some(name.span),
            Self::Link { ends, .. } | Self::RequirePair { ends, .. } => Some(ends[0].span.to(ends[1].span)),
            _ => None,
        }
    }

    /// The spreadsheet that the statement reads.
    pub fn file(&self) -> Option<&File> {
        match self {
            Self::Import { file, .. } | Self::Table { content: TableContent::File(file), .. } => Some(file),
            _ => None,
        }
    }

    /// Every formula in the statement.
    pub fn formulas(&self) -> Vec<&Formula> {
        match self {
            Self::Unit { cost: UnitCost::Entries(entries), .. } => {
                entries.iter().map(|entry| &entry.cost).collect()
            }
            Self::Unit { cost: UnitCost::Formula(formula), .. }
            | Self::Link { cost: LinkCost::Formula(formula), .. }
            | Self::Let { formula, .. }
            | Self::RequirePair { condition: formula, .. }
            | Self::Import { formula: Some(formula), .. } => vec![formula],
            _ => Vec::new(),
        }
    }
}

/// The kinds of name. Each has its own namespace, but a word in a formula may be a `let` or a position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Namespace {
    Unit,
    Position,
    Let,
    Table,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Role {
    Declares(Namespace),
    Uses(Namespace),
    /// A bare word in a formula.
    Word,
}

impl Kind {
    /// Every name in the statement that is, or may be, that of a unit, position, `let` or table.
    pub fn names(&self) -> Vec<(Role, Name)> {
        use {Namespace as Of, Role::*};
        let mut found = Vec::new();
        let mut add = |role, names: &mut dyn Iterator<Item = &Name>| {
            found.extend(names.map(|name| (role, name.clone())))
        };
        match self {
            Self::Positions { names, .. } => add(Declares(Of::Position), &mut names.iter()),
            Self::Unit { name, .. } => add(Declares(Of::Unit), &mut [name].into_iter()),
            Self::Let { name, .. } => add(Declares(Of::Let), &mut [name].into_iter()),
            Self::Table { name, .. } => add(Declares(Of::Table), &mut [name].into_iter()),
            Self::Link { ends, .. } | Self::RequirePair { ends, .. } => add(Uses(Of::Unit), &mut ends.iter()),
            Self::Distance(name) => add(Uses(Of::Table), &mut [name].into_iter()),
            Self::RequireAt { unit, positions, .. } => {
                add(Uses(Of::Unit), &mut [unit].into_iter());
                add(Uses(Of::Position), &mut positions.iter());
            }
            _ => {}
        }
        match self {
            Self::Unit { cost: UnitCost::Entries(entries), .. } => {
                add(
                    Uses(Of::Position),
                    &mut entries.iter().filter(|entry| !entry.is_rest).map(|entry| &entry.key),
                );
            }
            Self::Link { cost: LinkCost::Matrix(Some(matrix)), .. }
            | Self::Table { content: TableContent::Matrix(Some(matrix)), .. } => {
                add(
                    Uses(Of::Position),
                    &mut matrix.columns.iter().chain(matrix.rows.iter().map(|row| &row.0)),
                );
            }
            _ => {}
        }
        found.extend(self.formulas().into_iter().flatten().filter_map(|(term, span)| match term {
            Term::Word(text) => Some((Word, Name { text: text.clone(), span: *span })),
            Term::Quoted(text) => Some((Uses(Of::Position), Name { text: text.clone(), span: *span })),
            Term::Lookup(name) => Some((Uses(Of::Table), name.clone())),
            _ => None,
        }));
        found
    }
}
