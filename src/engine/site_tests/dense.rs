//! Dense flows in rows and in small halls, however they are spelled, against every placement.

use std::fmt::Write;

use rand::RngExt;

use super::random::pick;
use crate::base::bytes::Bytes;
use crate::compile::model::Overrides;
use crate::compile::{NoFiles, compile};
use crate::problem::random::seeded;
use crate::solve::{self, Control, Ending, Job};

/// Sizes are even, so that units can touch with whole centres. Axis 0 is along the rows.
struct Hall {
    size: [i64; 2],
    sides: Vec<[i64; 2]>,
    flows: Vec<Vec<i64>>,
    /// Whether a step across the rows costs anything.
    pays_across: bool,
    clearance: i64,
    /// The rate at which each unit is drawn to a place along the rows.
    pulls: Vec<i64>,
    door: i64,
    /// The centre of the first unit.
    fixed: Option<[i64; 2]>,
}

impl Hall {
    fn drawn(seed: u64) -> Self {
        let random = &mut seeded(seed);
        let (rows, clearance) = (pick(random, &[1, 1, 1, 2, 2, 3]), pick(random, &[0, 0, 0, 1]));
        let count = if rows == 1 { random.random_range(4..=6) } else { 6 };
        let sides = Vec::from_iter((0..count).map(|_| [pick(random, &[2, 2, 4, 6][..5 - rows as usize]), 2]));
        let length: i64 = sides.iter().map(|side| side[0] + clearance).sum();
        let size = [
            (length + rows - 1) / rows - clearance + pick(random, &[0, 0, 1, 2]) + i64::from(rows == 2),
            rows * (2 + clearance) - clearance,
        ];
        let mut some =
            |most: i64, share: f64| if random.random_bool(share) { random.random_range(1..most) } else { 0 };
        let flows = Vec::from_iter((0..count).map(|unit| Vec::from_iter((0..unit).map(|_| some(20, 0.85)))));
        let has_door = some(2, 0.3) > 0;
        let (pulls, door) =
            (Vec::from_iter((0..count).map(|_| some(30, 0.4) * i64::from(has_door))), some(size[0], 0.5));
        let fixed = (some(2, 0.2) > 0)
            .then(|| [sides[0][0] / 2 + 2 * some(2, 0.5), 1])
            .filter(|at| at[0] + sides[0][0] / 2 <= size[0]);
        Self { size, sides, flows, pays_across: some(2, 0.6) > 0, clearance, pulls, door, fixed }
    }

    fn model(&self, is_along_y: bool, is_grid: bool) -> Result<String, std::fmt::Error> {
        let turned = |[x, y]: [i64; 2]| if is_along_y { [y, x] } else { [x, y] };
        let (point, along) = (
            |at: [i64; 2]| format!("({}, {})", turned(at)[0], turned(at)[1]),
            if is_along_y { "y" } else { "x" },
        );
        let ([columns, rows], mut text) = (
            turned(self.size).map(|size| size + 1),
            format!("shape any\ndistance manhattan\nclearance {}\n", self.clearance),
        );
        match is_grid {
            true => writeln!(
                text,
                "grid g {columns} x {rows} step (1, 1) at (0, 0)\nboundary (0, 0) to {}",
                point(self.size)
            )?,
            false => writeln!(text, "floor hall (0, 0) to {} step 1", point(self.size))?,
        }
        for (unit, flows) in self.flows.iter().enumerate() {
            writeln!(
                text,
                "unit u{unit} footprint {}: {} * abs(here.{along} - {})",
                point(self.sides[unit]),
                self.pulls[unit],
                self.door
            )?;
            let length =
                if self.pays_across { "distance".into() } else { format!("abs(to.{along} - from.{along})") };
            for (other, flow) in flows.iter().enumerate().filter(|entry| *entry.1 > 0) {
                writeln!(text, "link u{other} -- u{unit}: {flow} * {length}")?;
            }
        }
        self.fixed.map_or(Ok(()), |at| writeln!(text, "require u0 at {}", point(at)))?;
        Ok(text)
    }

    fn least(&self, placed: &mut Vec<[i64; 2]>, total: i64, best: &mut Option<i64>) {
        let unit = placed.len();
        if best.is_some_and(|best| best <= total) {
            return;
        }
        let Some(&sides) = self.sides.get(unit) else { return *best = Some(total) };
        let [columns, rows] = [0, 1].map(|axis| sides[axis] / 2..=self.size[axis] - sides[axis] / 2);
        for at in columns
            .flat_map(|x| rows.clone().map(move |y| [x, y]))
            .filter(|&at| unit > 0 || self.fixed.is_none_or(|fixed| fixed == at))
        {
            let apart = |other: usize| [0, 1].map(|axis| (at[axis] - placed[other][axis]).abs());
            let clears = |other: usize| {
                (0..2).any(|axis| {
                    apart(other)[axis] >= (sides[axis] + self.sides[other][axis]) / 2 + self.clearance
                })
            };
            if (0..unit).all(clears) {
                let links = (0..unit).map(|other| {
                    self.flows[unit][other]
                        * (apart(other)[0] + apart(other)[1] * i64::from(self.pays_across))
                });
                let total = total + links.sum::<i64>() + self.pulls[unit] * (at[0] - self.door).abs();
                placed.push(at);
                self.least(placed, total, best);
                placed.pop();
            }
        }
    }
}

#[test]
fn bounds_for_dense_flows_hold_and_one_row_is_proved_by_them_alone() {
    let (mut rows_proved, mut near) = (0, 0);
    for seed in 0..120 {
        let (hall, mut optimum) = (Hall::drawn(seed), None);
        hall.least(&mut Vec::new(), 0, &mut optimum);
        let text = hall.model(seed % 2 == 1, seed % 4 > 1).unwrap();
        let compiled = compile("m.weber", text.clone().into_bytes(), &NoFiles, &Overrides::default());
        assert!(compiled.plant.is_some() || optimum.is_none(), "{text}");
        let Some((plant, optimum)) = compiled.plant.zip(optimum) else { continue };
        let optimum = optimum * 10i64.pow(plant.places);
        let job = |control| Job {
            problem: &plant.problem,
            order: &plant.shape.order,
            memory: Bytes(1e9),
            spare: Bytes::UNLIMITED,
            control,
            start: None,
        };
        let controls = [Control::default(), Control::stopping_after(1 << (seed % 12))];
        let outcomes = [solve::solve_by_counting(job(&controls[0])), solve::solve(job(&controls[1]))];
        for outcome in &outcomes {
            assert!(
                outcome.bound <= optimum && (outcome.ending != Ending::Proved || outcome.bound == optimum),
                "{outcome:?} for {optimum}\n{text}"
            );
        }
        let is_one_plain_row = hall.size[1] == 2
            && hall.fixed.is_none()
            && hall.clearance == 0
            && hall.pulls.iter().all(|&pull| pull == 0);
        assert!(
            !is_one_plain_row || outcomes[0].ending == Ending::Proved,
            "{:?} for {optimum}\n{text}",
            outcomes[0]
        );
        rows_proved += usize::from(outcomes[0].ending == Ending::Proved);
        near += usize::from(hall.size[1] > 2 && 10 * outcomes[0].bound > 6 * optimum);
    }
    assert!(rows_proved > 30 && near > 10, "{rows_proved} {near}");
}
