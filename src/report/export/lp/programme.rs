//! A mixed-integer programme as it is being built. Claims become rows by the big-M method.

use std::io::{self, Write};

use super::linear::{Claim, Linear, ONE, extremes};
use super::{Term, row};
use crate::base::diagnostic::Fallible;
use crate::base::limits::LP_TERMS;
use crate::base::number::{Decimal, Number, Rounding};

/// A quotient is written to more places than a solver reads.
const PLACES: [u32; 2] = [18, 0];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Real,
    Integer,
    Binary,
}

struct Variable {
    name: String,
    kind: Kind,
    range: [Number; 2],
    /// What it stands for is a multiple of this.
    grain: Number,
}

#[derive(Default)]
pub(super) struct Programme {
    variables: Vec<Variable>,
    /// As they are written.
    rows: Vec<u8>,
    row_count: usize,
    term_count: usize,
    has_huge_number: bool,
    /// What the rows that follow are named after.
    pub topic: String,
    pub total: Linear,
}

fn common_divisor(mut a: Number, mut b: Number) -> Number {
    while let Some(quotient) = a.over(&b) {
        (a, b) = (b.clone(), a.minus(&b.times(&quotient.whole(Rounding::Down))));
    }
    a.abs()
}

fn decimal(number: &Number) -> Option<Decimal> {
    PLACES.into_iter().find_map(|places| number.shown(places))
}

impl Programme {
    /// With no name, it gets a letter for its kind and its number.
    fn variable(&mut self, name: Option<String>, kind: Kind, range: [Number; 2], grain: Number) -> Linear {
        let number = self.variables.len();
        let name = name.unwrap_or_else(|| format!("{}{number}", ["r", "n", "b"][kind as usize]));
        self.has_huge_number |= range.iter().any(|end| decimal(end).is_none());
        self.variables.push(Variable { name, kind, range: range.clone(), grain });
        Linear { constant: Number::ZERO, terms: [(number, ONE)].into(), range }
    }

    pub fn binary(&mut self, name: Option<String>) -> Linear {
        self.variable(name, Kind::Binary, [Number::ZERO, ONE], ONE)
    }

    pub fn integer(&mut self, name: Option<String>, range: [Number; 2]) -> Linear {
        self.variable(name, Kind::Integer, range, ONE)
    }

    /// One that the rows will make 0 or 1.
    pub fn share(&mut self) -> Linear {
        self.variable(None, Kind::Real, [Number::ZERO, ONE], ONE)
    }

    /// One that stands for one of these values.
    fn among(&mut self, name: Option<String>, range: [Number; 2], values: &[&Linear]) -> Linear {
        let grain = values.iter().map(|value| self.grain(value)).fold(Number::ZERO, common_divisor);
        self.variable(name, Kind::Real, range, grain)
    }

    /// A variable that equals a value.
    pub fn named(&mut self, name: Option<String>, value: &Linear) -> Linear {
        let variable = self.among(name, value.range.clone(), &[value]);
        self.equate(&variable, value);
        variable
    }

    /// Whatever a value comes to is a multiple of this.
    fn grain(&self, value: &Linear) -> Number {
        let grains =
            value.terms.iter().map(|(&variable, factor)| factor.times(&self.variables[variable].grain));
        grains.fold(value.constant.abs(), common_divisor)
    }

    pub fn is_whole(&self, value: &Linear) -> bool {
        let grain = self.grain(value);
        grain == grain.whole(Rounding::Down)
    }

    /// No solver knows strict bounds, but what is below 0 is so by a whole grain.
    pub fn negative(&self, value: &Linear) -> Claim {
        match self.grain(value) {
            grain if grain == Number::ZERO => false.into(),
            grain => Claim::not_positive(value + &grain.into()),
        }
    }

    /// Each flag and value in the claim must be exact, and no mere bound.
    pub fn negated(&self, claim: &Claim) -> Claim {
        match claim {
            Claim::Flag(flag) => Claim::unless(flag),
            Claim::NotPositive(value) => self.negative(&-value),
            Claim::All(parts) => Claim::any(parts.iter().map(|part| self.negated(part))),
            Claim::Any(parts) => Claim::all(parts.iter().map(|part| self.negated(part))),
        }
    }

    pub fn require(&mut self, claim: Claim) {
        match claim {
            Claim::NotPositive(value) => self.add_row(&value, "<="),
            Claim::All(parts) => parts.into_iter().for_each(|part| self.require(part)),
            Claim::Flag(flag) => self.add_row(&(&flag - &ONE.into()), ">="),
            Claim::Any(parts) => {
                let sum = self.flag_sum(parts);
                self.require(Claim::Flag(sum));
            }
        }
    }

    pub fn equate(&mut self, a: &Linear, b: &Linear) {
        self.add_row(&(a - b), "=");
    }

    /// The claim as a `Claim::Flag`.
    pub fn flag(&mut self, claim: Claim) -> Linear {
        let ceilings = match claim {
            Claim::Flag(flag) => return flag,
            Claim::NotPositive(value) => {
                let flag = self.binary(None);
                self.implies(&flag, &value);
                return flag;
            }
            Claim::All(parts) if parts.is_empty() => return ONE.into(),
            Claim::Any(parts) if parts.is_empty() => return Linear::default(),
            Claim::All(parts) => parts.into_iter().map(|part| self.flag(part)).collect(),
            Claim::Any(parts) => vec![self.flag_sum(parts)],
        };
        let flag = self.share();
        ceilings.iter().for_each(|ceiling| self.require(Claim::at_most(&flag, ceiling)));
        flag
    }

    fn flag_sum(&mut self, claims: Vec<Claim>) -> Linear {
        let mut sum = Linear::default();
        claims.into_iter().for_each(|claim| sum.add_times(&self.flag(claim), &ONE));
        sum
    }

    /// Where the flag is 1, the value is at most 0.
    fn implies(&mut self, flag: &Linear, value: &Linear) {
        if value.range[1] > Number::ZERO {
            self.add_row(&(value + &(flag - &ONE.into()).times(&value.range[1])), "<=");
        }
    }

    /// An upper bound on the greatest of some values, which can be met. So are the two that follow.
    pub fn greatest(&mut self, values: &[Linear]) -> Linear {
        let range =
            [0, 1].map(|end| values.iter().map(|value| &value.range[end]).max().cloned().unwrap_or_default());
        if let Some(only) = values.iter().position(|own| {
            values.iter().all(|other| std::ptr::eq(own, other) || other.range[1] <= own.range[0])
        }) {
            return values[only].clone();
        }
        let bound = self.among(None, range, &Vec::from_iter(values));
        values.iter().for_each(|value| self.require(Claim::at_most(value, &bound)));
        bound
    }

    pub fn least(&mut self, values: &[Linear]) -> Linear {
        let range =
            [0, 1].map(|end| values.iter().map(|value| &value.range[end]).min().cloned().unwrap_or_default());
        let bound = self.among(None, range, &Vec::from_iter(values));
        self.require(Claim::any(values.iter().map(|value| Claim::at_most(value, &bound))));
        bound
    }

    /// The value whose flag's claim holds. Exactly one must.
    pub fn cases(&mut self, mut cases: Vec<(Linear, Linear)>) -> Linear {
        cases.retain(|(flag, _)| flag.range[1] > Number::ZERO);
        self.require(Claim::any(cases.iter().map(|(flag, _)| Claim::flag(flag.clone()))));
        if cases.iter().all(|(_, value)| value.terms.is_empty()) {
            return Linear::chosen(cases.iter().map(|(flag, value)| (flag, value.constant.clone())));
        }
        let range = extremes(cases.iter().flat_map(|(_, value)| &value.range));
        let bound = self.among(None, range, &Vec::from_iter(cases.iter().map(|case| &case.1)));
        cases.iter().for_each(|(flag, value)| self.implies(flag, &(value - &bound)));
        bound
    }

    fn terms(&self, value: &Linear) -> Option<Vec<Term>> {
        let term = |(&variable, factor): (&usize, &Number)| {
            Some((decimal(factor)?, self.variables[variable].name.clone()))
        };
        value.terms.iter().map(term).collect()
    }

    fn add_row(&mut self, value: &Linear, sign: &str) {
        self.term_count += value.terms.len();
        self.row_count += 1;
        let Some((terms, side)) = self.terms(value).zip(decimal(&value.constant.negated())) else {
            self.has_huge_number = true;
            return;
        };
        let name = format!("{}_{}", self.topic, self.row_count);
        row(&mut self.rows, &name, terms.into_iter(), &format!(" {sign} {side}"))
            .expect("writing to memory cannot fail");
    }

    /// That it stays within the limit with so many more terms.
    pub fn check_size(&self, more: usize) -> Fallible<()> {
        LP_TERMS.check(self.term_count.saturating_add(more))
    }

    /// Whether each of its numbers can be written.
    pub fn is_in_range(&self) -> bool {
        !self.has_huge_number && self.terms(&self.total).and(decimal(&self.total.constant)).is_some()
    }

    /// It must be in range.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        // Not every reader takes a constant in the objective, or a programme with no rows.
        let constant = decimal(&self.total.constant).map(|constant| (constant, "one".into()));
        writeln!(out, "Minimize")?;
        row(out, "total", self.terms(&self.total).into_iter().flatten().chain(constant), "")?;
        writeln!(out, "Subject To\n constant: one = 1")?;
        out.write_all(&self.rows)?;
        writeln!(out, "Bounds")?;
        for Variable { name, range, .. } in self.variables.iter().filter(|it| it.kind != Kind::Binary) {
            if let [Some(low), Some(high)] = range.each_ref().map(decimal) {
                writeln!(out, " {low} <= {name} <= {high}")?;
            }
        }
        for (heading, kind) in [("General", Kind::Integer), ("Binary", Kind::Binary)] {
            let mut variables = self.variables.iter().filter(|variable| variable.kind == kind).peekable();
            if variables.peek().is_some() {
                writeln!(out, "{heading}")?;
            }
            variables.try_for_each(|variable| writeln!(out, " {}", variable.name))?;
        }
        writeln!(out, "End")
    }
}
