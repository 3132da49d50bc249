//! `links from routes`, with a row for each part or for each step.

use std::cmp::Ordering;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::cells::record;
use super::links::Reader;
use crate::base::diagnostic::{Code, Diagnostics, Fallible};
use crate::base::name::{natural_order, ticked};
use crate::base::number::Number;
use crate::sheet::{Column, List, Row, Values};

impl Reader<'_> {
    pub(super) fn routes(&mut self, list: &List) -> Fallible<()> {
        let columns = self.columns(list);
        for (row, stops) in list.routes(self.diagnostics)? {
            let Some(cells) = record(&list.values, row, &columns, self.diagnostics) else { continue };
            let units: Vec<Option<usize>> = stops.iter().map(|stop| self.unit(stop)).collect();
            for ends in units.windows(2).filter_map(leg) {
                self.add(ends, list, row, cells.clone())?;
            }
        }
        Ok(())
    }

    /// A leg reads the cells of the step that it leaves, so those of a part's last step are never read.
    pub(super) fn steps(&mut self, list: &List, part: Column, order: Option<Column>) -> Fallible<()> {
        let (values, columns) = (&list.values, self.columns(list));
        let mut parts: IndexMap<String, Vec<&Row>> = IndexMap::new();
        for &row in &list.rows {
            if let Some(name) = self.diagnostics.note(values.name(row, part)) {
                parts.entry(name.text).or_default().push(row);
            }
        }
        check_parts(values, &parts, part, self.diagnostics);
        for (_, mut steps) in parts {
            if let Some(order) = order {
                steps = in_order(values, &steps, order, self.diagnostics);
            }
            let mut unit = |row: &&Row| {
                let name = self.diagnostics.note(values.name(row, list.keys[0]))?;
                self.unit(&name)
            };
            let units: Vec<Option<usize>> = steps.iter().map(&mut unit).collect();
            for (ends, row) in units.windows(2).zip(steps).filter_map(|(units, row)| Some((leg(units)?, row)))
            {
                if let Some(cells) = record(values, row, &columns, self.diagnostics) {
                    self.add(ends, list, row, cells)?;
                }
            }
        }
        Ok(())
    }
}

/// A column that does not group the steps, or a part that is spelled in two ways, would lose legs.
fn check_parts(
    values: &Values,
    parts: &IndexMap<String, Vec<&Row>>,
    column: Column,
    diagnostics: &mut Diagnostics,
) {
    if parts.len() > 1 && parts.values().all(|steps| steps.len() == 1) {
        let (cause, help) = (
            "names a part with one step, as every row does, which makes no link",
            "after `by`, name the column that all steps of a part share",
        );
        return diagnostics.push(*values.fault(Code::BadSheet, parts[0][0], column, cause, help));
    }
    let mut seen = FxHashMap::default();
    for (name, steps) in parts {
        if let Some(other) = seen.insert(name.to_lowercase(), name) {
            let cause =
                format!("holds {}, which is read as another part than {}", ticked(name), ticked(other));
            let help = "spell them alike if they are one part";
            diagnostics.push(*values.fault(Code::DoubtfulSheet, steps[0], column, &cause, help));
        }
    }
}

/// Two operations on one machine move nothing.
fn leg(stops: &[Option<usize>]) -> Option<[usize; 2]> {
    Some([stops[0]?, stops[1]?]).filter(|[from, to]| from != to)
}

/// By their numbers; or, if they are texts such as `Op 20`, `10a` or `B`, as names are sorted. None if the order is in doubt.
fn in_order<'a>(
    values: &Values,
    steps: &[&'a Row],
    order: Column,
    diagnostics: &mut Diagnostics,
) -> Vec<&'a Row> {
    let ranked = |&row: &&'a Row| -> Fallible<(Option<Number>, String, &'a Row)> {
        let text = values.name(row, order)?.text;
        match values.number(row, order) {
            Err(error) if error.code == Code::AmbiguousCell => Err(error),
            number => Ok((number.ok().flatten(), text, row)),
        }
    };
    let errors = diagnostics.errors();
    let mut steps: Vec<_> = steps.iter().filter_map(|row| diagnostics.note(ranked(row))).collect();
    let are_numbers = steps.iter().all(|step| step.0.is_some());
    let compare = |a: &(Option<Number>, String, &Row), b: &(Option<Number>, String, &Row)| match are_numbers {
        true => a.0.partial_cmp(&b.0).unwrap_or(Ordering::Equal),
        false => natural_order(&a.1, &b.1),
    };
    let prefix =
        |text: &str| text.find(|letter: char| letter.is_ascii_digit()).map(|digit| text[..digit].to_owned());
    let is_letter = |text: &str| text.chars().count() == 1 && text.chars().all(char::is_alphabetic);
    if let Some(first) =
        steps.iter().find(|step| prefix(&step.1).is_some()).or(steps.first()).filter(|_| !are_numbers)
    {
        let is_odd =
            |text: &str| prefix(text) != prefix(&first.1) || prefix(text).is_none() && !is_letter(text);
        for (_, text, row) in steps.iter().filter(|step| is_odd(&step.1)) {
            let cause = format!("holds {}, which gives the step no place among the others", ticked(text));
            diagnostics.push(*values.fault(
                Code::BadCell,
                row,
                order,
                &cause,
                "number all steps of a part alike",
            ));
        }
    }
    steps.sort_by(compare);
    for [first, second] in steps.array_windows().filter(|[a, b]| compare(a, b).is_eq()) {
        let cause = format!("holds {}, as another step of the same part does", ticked(&second.1));
        let help =
            "number the steps apart; if they are alternatives, keep one, or leave the other out with `where`";
        let error = values.fault(Code::AmbiguousCell, second.2, order, &cause, help);
        diagnostics.push(error.label(values.span(first.2, order), "the other step"));
    }
    steps.into_iter().filter(|_| diagnostics.errors() == errors).map(|step| step.2).collect()
}
