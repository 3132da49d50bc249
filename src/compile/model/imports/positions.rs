//! `positions from`.

use super::cells::{attributes, literal, paired};
use super::{Found, Importer, Wanted, noted};
use crate::base::diagnostic::Diagnostics;
use crate::base::limits::POSITIONS;
use crate::base::number::Number;
use crate::compile::model::formula::AXES;
use crate::compile::model::{Context, Position};
use crate::compile::syntax::tree::File;
use crate::sheet::{Column, Holds, Keys, List, Need, Request, Row, Summary, Want};

const BUILT_IN: [Want; 4] = [
    Want { title: AXES[0], holds: Holds::Coordinate, need: Need::BuiltIn },
    Want { title: AXES[1], holds: Holds::Coordinate, need: Need::BuiltIn },
    Want { title: AXES[2], holds: Holds::Coordinate, need: Need::BuiltIn },
    Want { title: "capacity", holds: Holds::Amount, need: Need::BuiltIn },
];

impl Importer<'_> {
    pub fn positions(&mut self, file: &File, cx: &mut Context) -> Found<Position> {
        let Some((found, summary)) = self.position_rows(file, cx) else { return Found::default() };
        self.add_summary("positions", file, summary);
        found
    }

    fn position_rows(&self, file: &File, cx: &mut Context) -> Option<(Found<Position>, Summary)> {
        let (survey, errors) = (&self.survey, cx.diagnostics.errors());
        let is_attribute = |wanted: &&Wanted| BUILT_IN.iter().all(|own| *own.title != *wanted.name);
        let wanted = || survey.position_attributes.iter().filter(is_attribute);
        let request = Request {
            keys: Keys::Own,
            wanted: BUILT_IN.into_iter().chain(wanted().map(Wanted::optional)).collect(),
            is_named: &|name| survey.positions.names.contains(name),
            is_referred_to: &|name| {
                self.referred_positions.get_or_init(|| self.names_in(&survey.positions.files)).contains(name)
            },
        };
        let grid = self.open(file, &|grid| List::fit(grid, &request), cx)?;
        let list = List::read(&grid, &request, cx.diagnostics);
        let list = noted(list, file, cx.diagnostics)?;
        let has_axis = |axis: usize| list.columns[axis].is_some();
        if let Some(axis) = (0..2).find(|&axis| !has_axis(axis) && (0..3).any(has_axis)) {
            cx.diagnostics.push(list.header.missing(&[AXES[axis]], |_| false));
            return None;
        }
        let (whole, others) =
            (cx.diagnostics.errors() == errors, paired(wanted(), &list.columns[BUILT_IN.len()..]));
        let rows = list.rows.iter().take(POSITIONS.most + 1);
        let rows = rows.filter_map(|row| position(&list, row, &others, cx.diagnostics)).collect();
        Some((Found { rows, whole }, list.summary))
    }
}

fn position(
    list: &List,
    row: &Row,
    others: &[(&Wanted, Column)],
    diagnostics: &mut Diagnostics,
) -> Option<Position> {
    let values = &list.values;
    let name = diagnostics.note(values.name(row, list.keys[0]))?;
    let errors = diagnostics.errors();
    let [x, y, z, capacity] =
        [0, 1, 2, 3].map(|index| diagnostics.note(literal(values, row, list.columns[index])).flatten());
    let at = match (x, y, z) {
        (Some(x), Some(y), z) => Some([x.value, y.value, z.map_or(Number::ZERO, |z| z.value)]),
        (None, None, None) => None,
        _ => {
            if let Some(&column) =
                list.columns[..2].iter().flatten().find(|&&column| values.is_empty(row, column))
            {
                diagnostics.push(*values.empty(row, column, "a coordinate"));
            }
            None
        }
    };
    let attributes = attributes(values, row, others, diagnostics);
    Some(Position { name, at, capacity, attributes, in_doubt: diagnostics.errors() > errors })
}
