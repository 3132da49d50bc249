//! What is known of a value once the floors of its ends are.

use std::cell::OnceCell;
use std::rc::Rc;

use crate::base::budget::Held;
use crate::compile::model::Value;
use crate::problem::formula::{self, Node};

/// `None` where it also depends on where an end stands on its floor, or on how it is turned.
pub(super) type Cell = Option<Value>;

/// A cell for each floor of the ends that it depends on. Cheap to clone.
#[derive(Clone)]
pub(super) struct ByFloor(Rc<Table>);

struct Table {
    over: [bool; 2],
    floors: usize,
    cells: Vec<Cell>,
    /// Made once, so that the formulas that use it share its values.
    node: OnceCell<Node>,
    _held: Held,
}

impl ByFloor {
    pub fn constant(cell: Cell) -> Self {
        Self(Rc::new(Table {
            over: [false; 2],
            floors: 1,
            cells: vec![cell],
            node: OnceCell::new(),
            _held: Held::default(),
        }))
    }

    pub fn new(over: [bool; 2], floors: usize, mut cell: impl FnMut([usize; 2]) -> Cell) -> Self {
        let [rows, columns] = over.map(|varies| if varies { floors } else { 1 });
        let mut cells: Vec<Cell> = (0..rows * columns).map(|at| cell([at / columns, at % columns])).collect();
        if cells.iter().all(|cell| *cell == cells[0]) {
            return Self::constant(cells.swap_remove(0));
        }
        let _held = Held::of(size_of_val(&cells[..]));
        Self(Rc::new(Table { over, floors, cells, node: OnceCell::new(), _held }))
    }

    pub fn of_end(end: usize, floors: usize, mut cell: impl FnMut(usize) -> Cell) -> Self {
        Self::new([end == 0, end == 1], floors, |at| cell(at[end]))
    }

    /// Cell by cell.
    pub fn zip(tables: &[&Self], mut combine: impl FnMut(&[&Cell]) -> Cell) -> Self {
        let over = [0, 1].map(|end| tables.iter().any(|table| table.0.over[end]));
        let (floors, mut cells) = (tables.iter().map(|table| table.0.floors).fold(1, usize::max), Vec::new());
        Self::new(over, floors, |at| {
            cells.clear();
            cells.extend(tables.iter().map(|table| table.at(at)));
            combine(&cells)
        })
    }

    pub fn map(&self, mut change: impl FnMut(&Cell) -> Cell) -> Self {
        Self::zip(&[self], |cells| change(cells[0]))
    }

    fn at(&self, floors: [usize; 2]) -> &Cell {
        let Table { over, floors: count, cells, .. } = &*self.0;
        &cells[(0..2).filter(|&end| over[end]).fold(0, |at, end| at * count + floors[end])]
    }

    pub fn cells(&self) -> &[Cell] {
        &self.0.cells
    }

    /// The floors that a cell is for, where it depends on them.
    pub fn floors_of(&self, cell: usize) -> [Option<usize>; 2] {
        let Table { over, floors, .. } = *self.0;
        [over[0].then(|| if over[1] { cell / floors } else { cell }), over[1].then_some(cell % floors)]
    }

    /// If it is the same on all floors.
    pub fn value(&self) -> Option<&Value> {
        if let [cell] = self.cells() { cell.as_ref() } else { None }
    }

    pub fn is_known(&self) -> bool {
        self.cells().iter().all(Option::is_some)
    }

    /// A fault that is reached is reported, so one that is left in a table stands for no value.
    pub fn node(&self) -> &Node {
        let value = |cell: &Cell| match cell {
            Some(Value::Number(number)) => formula::Value::Number(number.clone()),
            Some(Value::Truth(holds)) => formula::Value::Truth(*holds),
            Some(Value::Forbidden) => formula::Value::Forbidden,
            _ => formula::Value::Undefined,
        };
        let values = || self.cells().iter().map(value).collect();
        self.0.node.get_or_init(|| match self.0.over {
            [false, false] => Node::Constant(value(&self.cells()[0])),
            [true, true] => Node::ByFloors(values()),
            [_, is_second] => Node::ByFloor { end: usize::from(is_second), values: values() },
        })
    }
}
