//! `obstacles from`.

use super::cells::{attributes, paired, record};
use super::{Found, Importer, Selection, Wanted};
use crate::base::diagnostic::Diagnostics;
use crate::base::limits::OBSTACLES;
use crate::base::source::Span;
use crate::compile::model::{Context, Record};
use crate::compile::syntax::tree::Name;
use crate::sheet::{Holds, Keys, List, Request, Want};

pub(in crate::compile::model) struct ObstacleRow {
    pub name: Name,
    pub span: Span,
    /// Those that the statement's formulas read. `None` if one has a fault.
    pub cells: Option<Record>,
    pub attributes: Record,
}

/// A list of columns or pits often has only their coordinates.
const NO_NAMES: &str =
    "each obstacle needs a name for reports; add a first column with a tag or a running number";

impl Importer<'_> {
    /// `read` are the columns of the statement's formulas, and `given` the attributes that it gives itself.
    pub fn obstacles(
        &mut self,
        selection: &Selection,
        read: &[Wanted],
        given: &[&str],
        cx: &mut Context,
    ) -> Found<ObstacleRow> {
        let (survey, errors) = (&self.survey, cx.diagnostics.errors());
        let others = || survey.unit_attributes.iter().filter(|attribute| !given.contains(&&*attribute.name));
        // Corners may happen to add up, but no row is their total.
        let measure = |wanted| match Wanted::required(wanted) {
            want if wanted.numeric => Want { holds: Holds::Coordinate, ..want },
            want => want,
        };
        let request = Request {
            keys: Keys::Own,
            wanted: read.iter().map(measure).chain(others().map(Wanted::optional)).collect(),
            said: selection.wants(),
            is_named: &|name| survey.units.names.contains(name),
            is_referred_to: &|_| false,
        };
        let rows = |list: &List, diagnostics: &mut Diagnostics| {
            let (cells, others) =
                (paired(read, &list.columns), paired(others(), &list.columns[read.len()..]));
            let obstacle = |row| {
                Some(ObstacleRow {
                    name: diagnostics.note(list.values.name(row, list.keys[0]))?,
                    span: list.values.grid.row_span(row),
                    cells: record(&list.values, row, &cells, diagnostics),
                    attributes: attributes(&list.values, row, &others, diagnostics),
                })
            };
            Ok(list.rows.iter().copied().take(OBSTACLES.most + 1).filter_map(obstacle).collect())
        };
        let earlier = cx.diagnostics.kept().len();
        let Some((rows, summary)) = self.list(selection, &request, cx, rows) else {
            let new = cx.diagnostics.kept()[earlier..].iter_mut();
            new.filter(|error| error.message.ends_with("no column for names"))
                .for_each(|error| error.help = vec![NO_NAMES.into()]);
            return Found::default();
        };
        self.add_summary("obstacles", selection.file, summary);
        Found { rows, whole: cx.diagnostics.errors() == errors }
    }
}
