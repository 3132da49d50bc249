//! `positions from`.

use super::cells::{attributes, literal, paired};
use super::{Found, Importer, Selection, Wanted};
use crate::base::diagnostic::Diagnostics;
use crate::base::limits::POSITIONS;
use crate::base::number::Number;
use crate::compile::model::formula::AXES;
use crate::compile::model::{Context, Position};
use crate::sheet::{Column, Holds, Keys, List, Need, Request, Row, Summary, Want};

const BUILT_IN: [Want; 4] = [
    Want::new(AXES[0], Holds::Coordinate, Need::BuiltIn),
    Want::new(AXES[1], Holds::Coordinate, Need::BuiltIn),
    Want::new(AXES[2], Holds::Coordinate, Need::BuiltIn),
    Want::new("capacity", Holds::Amount, Need::BuiltIn),
];

impl Importer<'_> {
    pub fn positions(&mut self, selection: &Selection, cx: &mut Context) -> Found<Position> {
        let Some((found, summary)) = self.position_rows(selection, cx) else { return Found::default() };
        self.add_summary("positions", selection.file, summary);
        found
    }

    fn position_rows(&self, selection: &Selection, cx: &mut Context) -> Option<(Found<Position>, Summary)> {
        let (survey, errors) = (&self.survey, cx.diagnostics.errors());
        let is_attribute = |wanted: &&Wanted| BUILT_IN.iter().all(|own| *own.title != *wanted.name);
        let wanted = || survey.position_attributes.iter().filter(is_attribute);
        let request = Request {
            keys: Keys::Own,
            wanted: BUILT_IN.into_iter().chain(wanted().map(Wanted::optional)).collect(),
            said: selection.wants(),
            is_named: &|name| survey.positions.names.contains(name),
            is_referred_to: &|name| {
                self.referred_positions.get_or_init(|| self.names_in(&survey.positions.files)).contains(name)
            },
        };
        self.list(selection, &request, cx, |list, diagnostics| {
            let has_axis = |axis: usize| list.columns[axis].is_some();
            if let Some(axis) = (0..2).find(|&axis| !has_axis(axis) && (0..3).any(has_axis)) {
                return Err(Box::new(list.header.missing(&[AXES[axis]], |_| false)));
            }
            let (whole, others) =
                (diagnostics.errors() == errors, paired(wanted(), &list.columns[BUILT_IN.len()..]));
            let rows = list.rows.iter().take(POSITIONS.most + 1);
            Ok(Found {
                rows: rows.filter_map(|row| position(list, row, &others, diagnostics)).collect(),
                whole,
            })
        })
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
    Some(Position { name, at, capacity, attributes, in_doubt: diagnostics.errors() > errors }.held())
}
