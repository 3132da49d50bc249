//! A model in which units take room, turn or stand on floors, or which reads the whole layout.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::choices::{Choices, Classes, pairing, tabulated};
use super::comment;
use super::linear::{Claim, Linear, ONE};
use super::programme::Programme;
use super::regions::Regions;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::base::number::Number;
use crate::base::source::Span;
use crate::geometry::Rect;
use crate::plant::Plant;
use crate::problem::{Cost, FORBIDDEN, Term};
use crate::report::export::Written;

/// Solvers take a variable as whole if it is within about the reciprocal of this, and a big M makes that a length.
const MOST_STEPS: f64 = 1e5;

pub(super) struct Writer<'a> {
    pub plant: &'a Plant,
    pub programme: Programme,
    pub regions: Regions,
    pub units: Vec<Choices>,
    /// By unit, the flags that `stays` has made.
    pub staying: BTreeMap<usize, Linear>,
}

pub(super) fn not_linear(what: &str, span: Span) -> Box<Diagnostic> {
    let error = Diagnostic::new(Code::Unsupported, format!("{what} cannot be written to an .lp file"));
    Box::new(error.label(span, "this is not linear").help(
        "an integer programme can hold rectangles, polygons, paths, Manhattan and Chebyshev distances, `abs`, `min`, `max` and `if`",
    ))
}

pub(super) fn prepare(plant: &Plant) -> Fallible<Written<'_>> {
    let mut writer = Writer {
        plant,
        programme: Programme::default(),
        regions: Regions::new(plant.scale),
        units: Vec::new(),
        staying: BTreeMap::new(),
    };
    writer.add_all()?;
    let programme = writer.programme;
    if !programme.is_in_range() {
        let error = Diagnostic::new(Code::Unsupported, "a number in the model is too large for an .lp file");
        return Err(Box::new(error.help("use a larger unit of measure")));
    }
    let write = move |out: &mut dyn Write| legend(plant, out).and_then(|()| programme.write(out));
    Ok(Written { write: Box::new(write), notes: fine_step(plant).into_iter().collect() })
}

impl Writer<'_> {
    fn add_all(&mut self) -> Fallible<()> {
        let (plant, problem) = (self.plant, &self.plant.problem);
        let mut terms = vec![Vec::new(); plant.units.len()];
        for term in problem.terms() {
            term.units().into_iter().for_each(|unit| terms[unit].push(term));
        }
        for (unit, terms) in terms.iter().enumerate() {
            self.programme.topic = format!("place_{unit}");
            self.programme.check_size(plant.positions.len())?;
            // Its row cannot hold, and that says it all.
            let Some(choices) = Choices::of(plant, unit, terms, &mut self.programme) else { return Ok(()) };
            self.units.push(choices);
            self.keep_clear(unit)?;
        }
        for (index, term) in problem.terms().iter().enumerate() {
            self.programme.topic = format!("term_{index}");
            let cost = match term.formula() {
                Some(formula) => self.formula(formula, term.units(), plant.term_span(index))?,
                None => self.table(term)?,
            };
            self.programme.total.add_times(&cost, &ONE);
            self.programme.check_size(0)?;
        }
        for (index, (term, own)) in problem.layout_terms().iter().zip(&plant.layout_terms).enumerate() {
            self.programme.topic = format!("layout_{index}");
            let cost = self.layout_term(term, own.span)?;
            self.programme.total.add_times(&cost, &ONE);
            self.programme.check_size(0)?;
        }
        self.keep_within_capacities();
        self.keep_apart()
    }

    fn table(&mut self, term: &Term) -> Fallible<Linear> {
        let reads_turn = matches!(term, Term::Pose { .. } | Term::Oriented(..));
        let classes = self.classes(term.units(), [reads_turn; 2]);
        self.programme.check_size(classes[0].len() * classes[1].len())?;
        let cost = |row: usize, column: usize| term.cost([classes[0][row].0, classes[1][column].0]);
        let money = |cost: Cost| Number::decimal(if cost == FORBIDDEN { 0 } else { cost }, self.plant.places);
        self.programme.require(pairing(classes.each_ref(), |row, column| cost(row, column) != FORBIDDEN));
        tabulated(&mut self.programme, classes.each_ref(), |row, column| money(cost(row, column)))
    }

    /// By position or floor, and by turn where that is read. A term of one unit has one class at its second end.
    pub fn classes(&mut self, units: [usize; 2], reads_turn: [bool; 2]) -> [Classes; 2] {
        [0, 1].map(|end| {
            let is_own = end == 0 || units[0] != units[1];
            self.units[units[end]].classes(&mut self.programme, |pose| {
                is_own.then_some((pose.position, reads_turn[end].then_some(pose.orientation)))
            })
        })
    }

    fn keep_within_capacities(&mut self) {
        let problem = &self.plant.problem;
        let amount = |size: i64| Number::decimal(size, self.plant.size_places);
        let mut loads = vec![Linear::default(); self.plant.positions.len()];
        for (choices, unit) in self.units.iter().zip(problem.units()) {
            for choice in
                choices.all.iter().filter(|choice| problem.capacities()[choice.pose.position].is_some())
            {
                loads[choice.pose.position].add_times(&choice.flag, &amount(unit.size));
            }
        }
        self.programme.topic = "capacity".into();
        for (load, capacity) in loads.iter().zip(problem.capacities()) {
            self.programme
                .require(capacity.map_or(true.into(), |most| Claim::at_most(load, &amount(most).into())));
        }
    }
}

fn legend(plant: &Plant, out: &mut dyn Write) -> io::Result<()> {
    let (at, kind) = if plant.is_on_floors() { ("on", "floor") } else { ("at", "position") };
    writeln!(out, "\\ at_U_P_D is 1 if unit U stands {at} {kind} P, turned by D degrees.")?;
    writeln!(out, "\\ x_U and y_U are the coordinates of its centre.")?;
    for (index, unit) in plant.units.iter().enumerate() {
        comment(out, "unit", index, &unit.name)?;
    }
    plant
        .positions
        .iter()
        .enumerate()
        .try_for_each(|(index, position)| comment(out, kind, index, &position.name))
}

fn fine_step(plant: &Plant) -> Option<Diagnostic> {
    let floors = &plant.problem.floors()?;
    let whole = floors.all.iter().map(|floor| floor.region.bounds()).reduce(Rect::union)?;
    let side = (0..2).map(|axis| (whole.high[axis] - whole.low[axis]) / floors.tick).max()?;
    let finest = (0..floors.all.len()).min_by_key(|&floor| floors.all[floor].step)?;
    let steps = side as f64 / floors.all[finest].step as f64;
    (steps > MOST_STEPS).then(|| {
        Diagnostic::new(Code::Converted, "the step is finer than a solver's usual tolerance can tell")
            .label(plant.positions[finest].span, format!("the site is {steps:.0} of these steps across"))
            .help(format!(
                "use a coarser `step`, or set the solver's integrality tolerance below {:.0e}",
                0.1 / steps
            ))
    })
}
