//! Equipment that takes room: footprints, the boundary and clearances, in exact integers.
//!
//! No cost depends on whether a unit is turned. So a layout is its positions, and it is allowed if some choice of
//! turns fits. `turns` finds that choice.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_integer::Integer;

/// No coordinate is larger than this, so that sums of a few fit.
pub(crate) const MAX_TICKS: i64 = 1 << 59;

/// A length in parts of a tick, of which there are `Site::tick` in one. None is larger than `MAX_LENGTH`.
pub(crate) type Length = i128;
pub(crate) const MAX_LENGTH: Length = 1 << 124;

/// Where a position is. Coordinates count in ticks, the last decimal place that any of them has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Point {
    pub at: [i64; 2],
    /// The rank of its `z`. Units on different storeys never collide.
    pub storey: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Footprint {
    /// From its centre to its edge, along x and y, unturned.
    pub half: [Length; 2],
    pub turns: bool,
}

/// The default has nothing that takes room.
#[derive(Clone, Debug, Default)]
pub(crate) struct Site {
    /// One for each position; empty if nothing takes room. A unit that takes room is forbidden where there is none.
    pub points: Arc<[Option<Point>]>,
    pub tick: Length,
    /// One for each unit; empty if nothing takes room.
    pub footprints: Vec<Option<Footprint>>,
    /// The least corner, then the greatest.
    pub boundary: Option<[[Length; 2]; 2]>,
    /// Between any two footprints.
    pub clearance: Length,
    /// For a pair of units, the lower first. A unit with no footprint is a point.
    pub clearances: BTreeMap<[usize; 2], Length>,
}

impl Site {
    pub fn is_empty(&self) -> bool {
        self.clearances.is_empty() && self.footprints.iter().all(Option::is_none)
    }

    /// The units that have a footprint or a clearance, in rising order.
    pub fn occupants(&self) -> Vec<usize> {
        let mut takes_room: Vec<bool> = self.footprints.iter().map(Option::is_some).collect();
        for &unit in self.clearances.keys().flatten() {
            takes_room[unit] = true;
        }
        (0..takes_room.len()).filter(|&unit| takes_room[unit]).collect()
    }

    pub fn footprint(&self, unit: usize) -> Option<Footprint> {
        self.footprints.get(unit).copied().flatten()
    }

    /// The different ways in which a unit may stand: unturned, then turned.
    pub fn stances(&self, unit: usize) -> &'static [bool] {
        match self.footprint(unit) {
            Some(Footprint { half: [x, y], turns: true }) if x != y => &[false, true],
            _ => &[false],
        }
    }

    pub fn half(&self, unit: usize, turned: bool) -> [Length; 2] {
        let [x, y] = self.footprint(unit).map_or([0; 2], |footprint| footprint.half);
        if turned { [y, x] } else { [x, y] }
    }

    /// How far apart two units must be, edge to edge. `None` if they may overlap.
    pub fn clearance_between(&self, a: usize, b: usize) -> Option<Length> {
        let general = self.footprint(a).and(self.footprint(b)).map(|_| self.clearance);
        general.max(self.clearances.get(&[a.min(b), a.max(b)]).copied())
    }

    /// On one storey, the centres of two units must differ by this many ticks along x, or by this many along y.
    pub fn reach(&self, [a, b]: [usize; 2], turned: [bool; 2]) -> Option<[i64; 2]> {
        let clearance = self.clearance_between(a, b)?;
        let (a, b) = (self.half(a, turned[0]), self.half(b, turned[1]));
        Some([0, 1].map(|axis| ticks(Integer::div_ceil(&(a[axis] + b[axis] + clearance), &self.tick))))
    }

    /// The least and the greatest corner, in ticks, of where the boundary lets a unit's centre be.
    pub fn room(&self, unit: usize, turned: bool) -> Option<[[i64; 2]; 2]> {
        let ([low, high], half) = (self.footprint(unit).and(self.boundary)?, self.half(unit, turned));
        Some([
            [0, 1].map(|axis| ticks(Integer::div_ceil(&(low[axis] + half[axis]), &self.tick))),
            [0, 1].map(|axis| ticks(Integer::div_floor(&(high[axis] - half[axis]), &self.tick))),
        ])
    }

    pub fn is_inside(&self, unit: usize, turned: bool, position: usize) -> bool {
        let Some([low, high]) = self.room(unit, turned) else { return true };
        self.points[position]
            .is_none_or(|point| (0..2).all(|axis| (low[axis]..=high[axis]).contains(&point.at[axis])))
    }

    pub fn are_apart(&self, units: [usize; 2], turned: [bool; 2], positions: [usize; 2]) -> bool {
        let [Some(a), Some(b)] = positions.map(|position| self.points[position]) else { return true };
        let clears = |reach: [i64; 2]| (0..2).any(|axis| (a.at[axis] - b.at[axis]).abs() >= reach[axis]);
        a.storey != b.storey || self.reach(units, turned).is_none_or(clears)
    }

    /// Whether some choice of turns lets every unit stand where the placement has it.
    pub fn admits(&self, placement: &[usize]) -> bool {
        self.is_empty() || self.turns(placement, |_| false).is_some()
    }

    /// Whether each unit is turned, in a choice that fits. Each in its order stands as `preferred` says if it can.
    ///
    /// Every rule is on at most two units, so this is 2-satisfiability, and a stance that forces no contradiction is
    /// safe to keep (Even, Itai and Shamir, 1976).
    pub fn turns(&self, placement: &[usize], preferred: impl Fn(usize) -> bool) -> Option<Vec<bool>> {
        let (occupants, furthest) = (self.occupants(), self.furthest_reach());
        let mut turned = vec![None; placement.len()];
        for &unit in &occupants {
            let may_turn = self.footprint(unit).is_some_and(|footprint| footprint.turns);
            let first = may_turn && preferred(unit);
            let mut stances = [first, !first].into_iter().filter(|&stance| may_turn || !stance);
            if turned[unit].is_none()
                && !stances
                    .any(|stance| self.force(unit, stance, &occupants, furthest, placement, &mut turned))
            {
                return None;
            }
        }
        Some(turned.into_iter().map(|turned| turned == Some(true)).collect())
    }

    /// No two units reach further.
    fn furthest_reach(&self) -> i64 {
        let half = self.footprints.iter().flatten().flat_map(|footprint| footprint.half).max().unwrap_or(0);
        let clearance = self.clearances.values().copied().fold(self.clearance, Length::max);
        ticks((2 * half + clearance) / self.tick.max(1) + 1)
    }

    /// Sets a unit's stance and all that follow from it, or nothing if they contradict each other.
    fn force(
        &self,
        unit: usize,
        stance: bool,
        occupants: &[usize],
        furthest: i64,
        placement: &[usize],
        turned: &mut [Option<bool>],
    ) -> bool {
        let (mut forced, mut done) = (vec![unit], 0);
        turned[unit] = Some(stance);
        while let Some(&a) = forced.get(done) {
            let own = turned[a] == Some(true);
            let mut holds = self.is_inside(a, own, placement[a]);
            let is_near = |b: usize| match [a, b].map(|unit| self.points[placement[unit]]) {
                [Some(a), Some(b)] => (0..2).all(|axis| (a.at[axis] - b.at[axis]).abs() < furthest),
                _ => false,
            };
            for &b in occupants.iter().filter(|&&b| b != a && is_near(b)) {
                let fits = |stance: bool| {
                    self.are_apart([a, b], [own, stance], [placement[a], placement[b]])
                        && self.is_inside(b, stance, placement[b])
                };
                match (turned[b], self.stances(b)) {
                    (Some(stance), _) | (None, &[stance]) => holds &= fits(stance),
                    (None, _) => match [false, true].map(fits) {
                        [true, true] => {}
                        [false, false] => holds = false,
                        [_, stance] => {
                            turned[b] = Some(stance);
                            forced.push(b);
                        }
                    },
                }
                if !holds {
                    break;
                }
            }
            if !holds {
                for unit in forced {
                    turned[unit] = None;
                }
                return false;
            }
            done += 1;
        }
        true
    }
}

/// A count of ticks, cut to where it still compares rightly with any coordinate or difference of two.
fn ticks(count: i128) -> i64 {
    count.clamp((-4 * MAX_TICKS).into(), (4 * MAX_TICKS).into()) as i64
}

#[test]
fn turns_equal_trying_every_choice() {
    use rand::RngExt;
    let (mut fitted, mut turned) = (0, 0);
    for seed in 0..3000 {
        let random = &mut super::random::seeded(seed);
        let mut draw = |most: i64| random.random_range(0..=most);
        let site = Site {
            points: (0..5)
                .map(|_| Some(Point { at: [draw(14), draw(14)], storey: (draw(5) / 5) as u32 }))
                .collect(),
            tick: 2,
            footprints: (0..5)
                .map(|_| Some(Footprint { half: [draw(9), draw(3)].map(i128::from), turns: draw(5) > 0 }))
                .collect(),
            boundary: Some([[-6, -9], [34, 37]]),
            clearance: draw(1).into(),
            clearances: [([0, 3], draw(5).into())].into(),
        };
        let fits = |turned: &Vec<bool>| {
            (0..5).all(|a| {
                (site.footprints[a].unwrap().turns || !turned[a])
                    && site.is_inside(a, turned[a], a)
                    && (0..a).all(|b| site.are_apart([a, b], [turned[a], turned[b]], [a, b]))
            })
        };
        let first = (0..32).map(|mask| (0..5).map(|unit| mask >> (4 - unit) & 1 == 1).collect()).find(fits);
        assert_eq!(site.turns(&[0, 1, 2, 3, 4], |_| false), first, "seed {seed}");
        fitted += usize::from(first.is_some());
        turned += usize::from(first.is_some_and(|first| first.contains(&true)));
    }
    assert!(fitted > 300 && turned > 100, "{fitted} {turned}");
}
