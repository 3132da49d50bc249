//! Changes to the costs and rules of the whole layout. As with other formulas, a change is shown where it counts.

use super::normal_form::Normaliser;
use super::{Differ, PER_THING, Subject};
use crate::base::name::{counted, written};
use crate::base::number::Number;
use crate::geometry::{Rect, Side};
use crate::plant::Plant;
use crate::problem::LayoutTerm;
use crate::problem::formula::{Measure, Node, Value, exact};
use crate::solve::Stopped;

/// The sides of the sampled boxes are at each such part of the site.
const PARTS: i64 = 8;
const MOST_SAMPLES: usize = 20_000;

/// What a term may read.
struct Sample {
    outline: Rect<Number>,
    top: Number,
    moves: usize,
}

impl Differ<'_> {
    pub(super) fn layout_terms(&mut self) -> Result<(), Stopped> {
        let costs = self.pair_up(Subject::Cost, |plant| {
            plant
                .layout_terms
                .iter()
                .enumerate()
                .filter_map(|(at, term)| Some((at, term.name.as_deref()?)))
                .collect()
        });
        for (name, numbers) in costs {
            let terms = [0, 1].map(|side| vec![&self.plants[side].problem.layout_terms()[numbers[side]]]);
            if let Some(what) = self.change_of_whole(&terms, false) {
                self.note(Subject::Cost, written(name).into(), what);
                self.spend(MOST_SAMPLES * PER_THING / 10)?;
            }
        }
        let rules = self.plants.map(|plant| {
            let terms = plant.problem.layout_terms().iter().zip(&plant.layout_terms);
            Vec::from_iter(terms.filter(|entry| entry.1.name.is_none()).map(|entry| entry.0))
        });
        if let Some(what) = self.change_of_whole(&rules, true) {
            self.note(Subject::Require, String::new(), what);
        }
        Ok(())
    }

    fn change_of_whole(&self, terms: &[Vec<&LayoutTerm>; 2], are_rules: bool) -> Option<String> {
        let mut normaliser = Normaliser::default();
        let [old, new] = [0, 1]
            .map(|side| normaliser.sum(self.plants[side], terms[side].iter().map(|it| (it.nodes(), false))));
        if old == new {
            return None;
        }
        let how = match new.ratio_to(&old).filter(|_| !are_rules) {
            Some(ratio) => format!("times {}", ratio.brief()),
            None if terms[0].is_empty() => "added".into(),
            None if terms[1].is_empty() => "removed".into(),
            None => "changed".into(),
        };
        let reads = |measure| terms.iter().flatten().any(|term| term.reads(measure));
        let differing = samples(self.plants[1], reads).find_map(|sample| {
            let values = terms.each_ref().map(|terms| {
                terms.iter().try_fold(Number::ZERO, |sum, term| Some(sum.plus(&sample.value(term)?)))
            });
            (values[0] != values[1]).then_some((sample, values))
        });
        let Some((sample, values)) = differing else {
            let how = if how == "changed" { "rewritten" } else { &how };
            return Some(format!("{how}, with no difference in the layouts sampled"));
        };
        let [was, is] = values.map(|value| match value {
            None => "forbidden".into(),
            Some(_) if are_rules => "allowed".into(),
            Some(cost) => cost.brief(),
        });
        Some(format!("{how}; {}{was} → {is}", sample.described(reads)))
    }
}

/// The largest boxes first. What is not read does not vary.
fn samples(plant: &Plant, reads: impl Fn(Measure) -> bool) -> impl Iterator<Item = Sample> {
    let floors = plant.problem.floors().into_iter().flat_map(|floors| {
        (0..floors.all.len()).flat_map(|floor| floors.bounds(floor).map(|&at| floors.length(at)).corners())
    });
    let positions = plant.positions.iter().filter_map(|position| position.at.clone()).map(|[x, y, _]| [x, y]);
    let site = floors.chain(positions).map(Rect::at).reduce(Rect::union).unwrap_or_default();
    let spans = [[Side::West, Side::East], [Side::South, Side::North]].map(|sides| {
        let (low, high) = (site.side(sides[0]), site.side(sides[1]));
        let at = |part: i64| low.plus(&high.minus(low).times(&Number::decimal(part * (1000 / PARTS), 3)));
        let all = (0..PARTS).flat_map(|first| (first + 1..=PARTS).rev().map(move |last| [first, last]));
        let count = if sides.into_iter().any(|side| reads(Measure::Side(side))) { usize::MAX } else { 1 };
        Vec::from_iter(all.take(count).map(|parts| parts.map(at)))
    });
    let mut tops =
        Vec::from_iter(plant.problem.positions().levels.iter().filter(|_| reads(Measure::Top)).cloned());
    tops.extend(tops.is_empty().then_some(Number::ZERO));
    let counts = 1 + if reads(Measure::Moves) { plant.problem.existing().count() } else { 0 };
    let sizes = [counts, tops.len(), spans[0].len(), spans[1].len()];
    (0..sizes.iter().product::<usize>().min(MOST_SAMPLES)).map(move |number| {
        let [moves, top, x, y] =
            [0, 1, 2, 3].map(|at| number / sizes[..at].iter().product::<usize>() % sizes[at]);
        let [[west, east], [south, north]] = [spans[0][x].clone(), spans[1][y].clone()];
        Sample { outline: Rect { low: [west, south], high: [east, north] }, top: tops[top].clone(), moves }
    })
}

impl Sample {
    fn value(&self, term: &LayoutTerm) -> Option<Number> {
        exact(term.nodes(), |node| match node {
            Node::Measure(Measure::Side(side)) => Value::Number(self.outline.side(*side).clone()),
            Node::Measure(Measure::Top) => Value::Number(self.top.clone()),
            _ => Value::Number(Number::decimal(self.moves as i64, 0)),
        })
    }

    /// As far as it is read, and with a colon.
    fn described(&self, reads: impl Fn(Measure) -> bool) -> String {
        let [[west, south], [east, north]] =
            [&self.outline.low, &self.outline.high].map(|it| it.each_ref().map(Number::brief));
        let has_outline = Side::ALL.into_iter().any(|side| reads(Measure::Side(side)));
        let facts = [
            has_outline.then(|| format!("the box ({west}, {south}) to ({east}, {north})")),
            reads(Measure::Top).then(|| format!("the top at {}", self.top.brief())),
            reads(Measure::Moves).then(|| counted(self.moves, "move")),
        ];
        let facts = Vec::from_iter(facts.into_iter().flatten());
        if facts.is_empty() { String::new() } else { format!("with {}: ", facts.join(" and ")) }
    }
}
