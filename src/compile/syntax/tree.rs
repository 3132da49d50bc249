//! The syntax tree.

use super::Keyword;
pub(crate) use super::part::{Argument, Part, Parts};
use crate::base::number::Number;
pub(crate) use crate::base::source::Name;
use crate::base::source::Span;
use crate::problem::Cells;
use crate::shape::Kind as ShapeKind;

/// The most names that are kept of a broken statement.
pub(crate) const SALVAGED_NAMES: usize = 1000;

pub(crate) struct Statement {
    pub span: Span,
    pub kind: Kind,
}

/// Every match on this is exhaustive, so a new statement does not compile until each stage handles it.
pub(crate) enum Kind {
    Floor(Box<Area>),
    Zone(Box<Area>),
    Obstacle(Box<Area>),
    ObstaclesFrom(Box<ObstaclesFrom>),
    Path(Box<Path>),
    Positions(Box<Positions>),
    Grid(Box<Grid>),
    PositionsFrom(Box<File>),
    Units(Box<Units>),
    UnitsFrom(Box<UnitsFrom>),
    Link(Link),
    LinkEach(Box<Each>),
    LinksFrom(Box<LinksFrom>),
    Cost(Box<Cost>),
    RequireLayout(Formula),
    RequireAt(Box<RequireAt>),
    RequireUnit(Box<ForUnit>),
    RequirePair(Box<ForPair>),
    RequireEach(Box<Each>),
    Clearance(Binds, Formula),
    ClearancePair(Binds, Box<ForPair>),
    ClearanceEach(Binds, Box<Each>),
    Boundary(Box<[Corner; 2]>),
    Shape(Box<Shape>),
    Precision(Literal),
    Distance(Name),
    Table(Box<Table>),
    Lookup(Box<Lookup>),
    Let(Box<Let>),
    /// A statement with a mistake: its keyword if that can be told, and the names after it.
    Broken {
        keyword: Option<Keyword>,
        names: Vec<Name>,
    },
    /// The whole file was refused.
    Unreadable,
}

/// Which things a clearance holds between.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Binds {
    /// Those that meet.
    OnALevel,
    InPlan,
}

/// A floor, a zone or an obstacle.
pub(crate) struct Area {
    pub name: Name,
    pub region: Region,
    pub parts: Parts,
    /// In a floor's braces.
    pub attributes: Vec<(Name, Formula)>,
}

pub(crate) struct ObstaclesFrom {
    pub file: File,
    pub region: Region,
}

pub(crate) struct Region {
    pub form: RegionForm,
    /// Its corners, or its centre.
    pub points: Vec<Point>,
    pub span: Span,
}

pub(crate) enum RegionForm {
    Rectangle,
    Polygon,
    Circle { radius: Formula },
    Drawn(Drawn),
}

/// A layer of a drawing.
pub(crate) struct Drawn {
    /// With the parts of its statement.
    pub file: File,
    pub layer: Name,
}

/// One of the statements that give a path its legs.
pub(crate) struct Path {
    pub name: Name,
    pub course: Course,
    pub parts: Parts,
}

pub(crate) enum Course {
    /// Two or more.
    Points(Vec<Point>),
    Drawn(Drawn),
}

/// Of the whole layout.
pub(crate) struct Cost {
    pub name: Name,
    pub formula: Formula,
}

pub(crate) struct Positions {
    pub names: Vec<Name>,
    pub details: Details,
}

pub(crate) struct Grid {
    pub name: Name,
    pub counts: [Literal; 2],
    pub step: Point,
    pub details: Details,
}

pub(crate) struct Units {
    pub names: Vec<Name>,
    pub parts: Parts,
    pub cost: UnitCost,
}

pub(crate) struct UnitsFrom {
    pub file: File,
    /// With none, the file has a column for each position.
    pub cost: Option<Formula>,
}

/// Along x and along y.
pub(crate) type Corner = [Formula; 2];

pub(crate) struct Link {
    /// Two, or more for a route.
    pub stops: Vec<Name>,
    pub parts: Parts,
    pub cost: LinkCost,
}

pub(crate) struct LinksFrom {
    pub form: LinkForm,
    pub file: File,
    pub cost: Formula,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LinkForm {
    /// A link a row.
    List,
    /// A from-to chart.
    Matrix,
    /// A part a row, with its stops.
    Routes,
}

pub(crate) struct RequireAt {
    pub unit: Name,
    pub negated: bool,
    pub places: Places,
    pub turned: Option<Formula>,
}

pub(crate) enum Places {
    Named(Vec<Name>),
    Point(Point),
}

/// A condition for one named unit.
pub(crate) struct ForUnit {
    pub unit: Name,
    pub formula: Formula,
}

/// A condition or a clearance for two things by name.
pub(crate) struct ForPair {
    pub ends: [Name; 2],
    pub formula: Formula,
}

pub(crate) struct Each {
    /// The writer's names for a unit, or for two.
    pub variables: Vec<Name>,
    pub filter: Option<Formula>,
    pub formula: Formula,
}

pub(crate) struct Shape {
    pub kind: ShapeKind,
    pub n: Option<Literal>,
}

pub(crate) struct Table {
    pub name: Name,
    pub content: TableContent,
}

pub(crate) struct Lookup {
    pub name: Name,
    pub content: LookupContent,
}

pub(crate) enum LookupContent {
    /// `None` is forbidden.
    Keys(Vec<(Name, Option<Number>)>),
    /// By two texts, or from a file.
    Table(TableContent),
}

pub(crate) struct Let {
    pub name: Name,
    pub formula: Formula,
}

#[derive(Clone, Debug)]
pub(crate) struct Literal {
    pub value: Number,
    pub span: Span,
}

#[derive(Clone)]
pub(crate) struct Point {
    /// Two or three.
    pub coordinates: Vec<Formula>,
    pub span: Span,
}

pub(crate) struct Details {
    pub at: Option<Point>,
    pub capacity: Option<Formula>,
    pub attributes: Vec<(Name, Attribute)>,
}

pub(crate) enum Attribute {
    Number(Literal),
    Text(Name),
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
    File(File),
}

#[derive(Clone)]
pub(crate) struct Matrix {
    pub header: Span,
    pub columns: Vec<Name>,
    /// Each row's name, and the span of its line.
    pub rows: Vec<(Name, Span)>,
    pub cells: Cells,
}

#[derive(Clone)]
pub(crate) struct File {
    pub path: Name,
    /// All that its statement has.
    pub parts: Parts,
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
    /// A cell of a table or a lookup, by the one or two values before it.
    Index {
        table: Name,
        keys: usize,
    },
    /// Of the two or three values before it.
    Point(usize),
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
    Power,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Equal,
    Unequal,
    And,
    Or,
}
