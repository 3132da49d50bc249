//! Costs by position: a unit's entries, a link's matrix, and tables.

use std::sync::Arc;

use super::builder::Builder;
use super::formula::{Expression, Function, Step};
use super::names::twice;
use super::typing::Context;
use super::{Cover, Part, Price};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::name::{listed, ticked, written};
use crate::base::source::Span;
use crate::compile::syntax::tree::{Cells, Formula, Kind, Matrix, Name, Statement, TableContent, UnitCost};

impl Builder<'_> {
    pub fn unit_costs(&mut self, unit: &Name, cost: &UnitCost) -> Vec<Part> {
        let entries = match cost {
            UnitCost::Free => return Vec::new(),
            UnitCost::Formula(formula) => return self.part(Some(Cover::Rest), formula).into_iter().collect(),
            UnitCost::Entries(entries) => entries,
        };
        let mut rests = entries.iter().filter(|entry| entry.is_rest).map(|entry| entry.key.span);
        let rest = rests.next();
        if let Some((first, second)) = rest.zip(rests.next()) {
            self.diagnostics.push(twice(
                format!("{} has two `else` costs", ticked(&unit.text)),
                first,
                second,
            ));
        }
        let (places, missing) =
            self.place_all(entries.iter().filter(|entry| !entry.is_rest).map(|entry| &entry.key));
        if rest.is_none()
            && let Some(first) = missing.first()
        {
            let error = Diagnostic::new(
                Code::MissingCost,
                format!("{} has no cost at {}", ticked(&unit.text), listed(&missing)),
            );
            let help = format!("add `{}: COST`, or `else: COST` for every position left out", written(first));
            self.diagnostics.push(error.label(unit.span, "its costs leave a position out").help(help));
        }
        let mut places = places.into_iter();
        let mut cover = |is_rest| if is_rest { Some(Cover::Rest) } else { places.next()?.map(Cover::One) };
        entries.iter().filter_map(|entry| self.part(cover(entry.is_rest), &entry.cost)).collect()
    }

    fn part(&mut self, positions: Option<Cover>, formula: &Formula) -> Option<Part> {
        let span = formula.last()?.1;
        // A cost with a mistake still covers its position, so that `else` is not evaluated there.
        let cost = self
            .check(formula, Context::Unit)
            .map_or(Price::Fixed(Some(crate::base::number::Number::ZERO)), |checked| {
                price(checked.expression)
            });
        Some(Part { positions: positions?, cost, span })
    }

    /// The number of each position named, and the positions left out. None count as left out if a name is wrong.
    pub fn place_all<'n>(
        &mut self,
        names: impl Iterator<Item = &'n Name>,
    ) -> (Vec<Option<usize>>, Vec<String>) {
        let mut seen: Vec<Option<Span>> = vec![None; self.positions.len()];
        let mut place = |name: &Name| {
            let position = self.positions.resolve(name, self.diagnostics)?;
            let Some(first) = seen[position].replace(name.span) else { return Some(position) };
            self.diagnostics.push(twice(
                format!("the position {} is named twice", ticked(&name.text)),
                first,
                name.span,
            ));
            None
        };
        let places: Vec<Option<usize>> = names.map(&mut place).collect();
        let missing =
            self.positions.iter().zip(seen).filter(|(_, seen)| seen.is_none()).map(|(name, _)| name);
        let missing = if places.contains(&None) { Vec::new() } else { missing.map(String::from).collect() };
        (places, missing)
    }

    /// A matrix's cells and row spans in the order of the positions.
    pub fn arrange(&mut self, matrix: Matrix) -> Option<(Cells, Vec<Span>)> {
        let (columns, no_column) = self.place_all(matrix.columns.iter());
        let (rows, no_row) = self.place_all(matrix.rows.iter().map(|row| &row.0));
        let lacks = match (&no_row[..], &no_column[..]) {
            ([], []) => None,
            (rows, []) => Some(format!("no row for {}", listed(rows))),
            ([], columns) => Some(format!("no column for {}", listed(columns))),
            (rows, columns) if rows == columns => Some(format!("no row or column for {}", listed(rows))),
            (rows, columns) => {
                Some(format!("no row for {} and no column for {}", listed(rows), listed(columns)))
            }
        };
        if let Some(lacks) = lacks {
            let error = Diagnostic::new(Code::MissingCost, format!("this matrix has {lacks}"))
                .label(matrix.header, "this matrix");
            self.diagnostics.push(
                error.help(
                    "give every position a row and a column; write `forbidden` where a pair is ruled out",
                ),
            );
            return None;
        }
        let (rows, columns): (Vec<usize>, Vec<usize>) =
            (rows.into_iter().collect::<Option<_>>()?, columns.into_iter().collect::<Option<_>>()?);
        let (rows, columns) = (crate::shape::ranks(&rows), crate::shape::ranks(&columns));
        let spans = rows.iter().map(|&row| matrix.rows[row].1).collect();
        if rows.is_sorted() && columns.is_sorted() {
            return Some((matrix.cells, spans));
        }
        let order = rows.iter().flat_map(|row| columns.iter().map(|column| *row * columns.len() + column));
        let cells = match matrix.cells {
            Cells::Fixed { digits, places } => {
                Cells::Fixed { digits: order.map(|cell| digits[cell]).collect(), places }
            }
            Cells::Exact(numbers) => Cells::Exact(order.map(|cell| numbers[cell].clone()).collect()),
        };
        Some((cells, spans))
    }

    pub fn declare_tables(&mut self, statements: &mut [Statement]) {
        for statement in statements {
            let Kind::Table { name, content } = &mut statement.kind else { continue };
            let cells = match content {
                TableContent::Matrix(matrix) => {
                    matrix.take().and_then(|matrix| self.arrange(*matrix)).map(|arranged| arranged.0)
                }
                TableContent::File(file) => self.import_table(file),
            };
            if self.tables.declare(name, self.diagnostics) {
                self.model.tables.push(cells);
            }
        }
    }
}

fn price(expression: Expression) -> Price {
    match &expression[..] {
        [(Step::Number(number), _)] => Price::Fixed(Some(number.clone())),
        [(Step::Number(number), _), (Step::Function(Function::Negate), _)] => {
            Price::Fixed(Some(number.negated()))
        }
        [(Step::Forbidden, _)] => Price::Fixed(None),
        _ => Price::Formula(Arc::new(expression)),
    }
}
