//! Running sums of the rows of data, by groups, against which a row is tested for being their total.

use std::collections::VecDeque;

/// How far a total may be off, as a share of itself, because its parts are rounded for display.
const ROUNDING: f64 = 0.002;
/// Small whole numbers, such as sizes, add up by chance.
pub(super) const TELLING_SUM: f64 = 10.0;
/// How many groups back a subtotal may start.
const GROUPS: usize = 12;

pub(in crate::sheet) fn is_near(total: f64, sum: f64) -> bool {
    (total - sum).abs() <= ROUNDING * total.abs()
}

/// A row is its number in each column, if it has one.
pub(super) struct Sums {
    /// The first so many columns are read, and must agree. The rest are only evidence.
    read: usize,
    /// Of all rows so far.
    tally: Tally,
    /// The tally at the start of each of the last groups, the latest first.
    starts: VecDeque<Tally>,
    /// The largest number of each column in the latest group.
    largest: Vec<f64>,
}

#[derive(Clone)]
struct Tally {
    rows: usize,
    /// For each column, the sum and how many of its parts are not 0.
    sums: Vec<(f64, usize)>,
}

/// How well a row's numbers agree with the sums of a run of rows.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Agreement {
    /// How many columns have the sum of two or more numbers.
    pub columns: usize,
    pub rows: usize,
    /// Whether one of those is too large to be chance.
    pub is_telling: bool,
}

impl Sums {
    pub fn new(columns: usize, read: usize) -> Self {
        let tally = Tally { rows: 0, sums: vec![(0.0, 0); columns] };
        Self { read, tally, starts: VecDeque::new(), largest: vec![0.0; columns] }
    }

    pub fn add(&mut self, numbers: &[Option<f64>]) {
        self.tally.rows += 1;
        for (index, number) in numbers.iter().map(|number| number.unwrap_or(0.0)).enumerate() {
            let (sum, parts) = self.tally.sums[index];
            self.tally.sums[index] = (sum + number, parts + usize::from(number != 0.0));
            self.largest[index] = self.largest[index].max(number);
        }
    }

    pub fn start_group(&mut self) {
        if !self.is_at_start() {
            self.starts.push_front(self.tally.clone());
            self.starts.truncate(GROUPS);
            self.largest.fill(0.0);
        }
    }

    pub fn is_at_start(&self) -> bool {
        self.starts.front().is_some_and(|start| start.rows == self.tally.rows)
    }

    pub fn rows(&self) -> usize {
        self.tally.rows
    }

    pub fn largest(&self, column: usize) -> f64 {
        self.largest[column]
    }

    /// With the best of the runs that end here. `None` if the row is the total of none.
    pub fn agreement(&self, numbers: &[Option<f64>]) -> Option<Agreement> {
        self.starts.iter().map(Some).chain([None]).filter_map(|start| self.since(start, numbers)).max()
    }

    /// Each number that is read must be the sum; or, as nobody sums a rate, the mean beside another sum.
    fn since(&self, start: Option<&Tally>, numbers: &[Option<f64>]) -> Option<Agreement> {
        let rows = self.tally.rows - start.map_or(0, |start| start.rows);
        let (mut agreement, mut has_mean) = (Agreement { rows, ..Agreement::default() }, false);
        for (index, number) in numbers.iter().enumerate() {
            let Some(number) = *number else { continue };
            let (before, now) = (start.map_or((0.0, 0), |start| start.sums[index]), self.tally.sums[index]);
            let (sum, parts) = (now.0 - before.0, now.1 - before.1);
            if !is_near(number, sum) && index < self.read {
                has_mean = is_near(number, sum / rows as f64).then_some(true)?;
            } else if is_near(number, sum) && parts > 1 && number != 0.0 && number != self.largest[index] {
                agreement.columns += 1;
                agreement.is_telling |= number.abs() >= TELLING_SUM;
            }
        }
        (!has_mean || agreement.is_telling).then_some(agreement)
    }

    /// Whether each number that is read is the sum or the mean of all rows so far.
    pub fn are_summarised_by(&self, numbers: &[Option<f64>]) -> bool {
        let fits = |(number, &(sum, _)): (&Option<f64>, &(f64, usize))| {
            number.is_none_or(|number| is_near(number, sum) || is_near(number, sum / self.tally.rows as f64))
        };
        self.tally.rows > 1 && numbers[..self.read].iter().zip(&self.tally.sums).all(fits)
    }
}
