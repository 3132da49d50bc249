//! Random plants that mix footprints, turns, storeys, capacities, `each`, lookups and routes, from their text to their
//! layouts. The brute force here shares no code with weberc. Its lengths count in quarters.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use weberc::{Options, Status};

const TYPES: [&str; 3] = ["pump", "fired heater", "tank"];
const UNITS: usize = 4;
const POSITIONS: usize = 7;

struct Unit {
    kind: usize,
    footprint: Option<[i64; 2]>,
    turns: bool,
    size: i64,
    pull: i64,
}

struct Plant {
    positions: Vec<([i64; 3], Option<i64>)>,
    units: Vec<Unit>,
    boundary: Option<i64>,
    clearance: i64,
    /// Between the first two units.
    own_clearance: Option<i64>,
    spacing: [[i64; 3]; 3],
    /// Heaters stand at this x or beyond, and pumps within this distance of tanks.
    downwind: i64,
    suction: i64,
    flow: i64,
}

fn length(quarters: i64) -> String {
    format!("{}", quarters as f64 / 4.0)
}

impl Plant {
    fn random(seed: u64) -> Self {
        let random = &mut Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut draw = |below: i64| random.random_range(0..below);
        Self {
            positions: (0..POSITIONS)
                .map(|_| {
                    ([4 * draw(9), 4 * draw(7), 12 * (draw(4) / 3)], (draw(3) == 0).then(|| 1 + draw(3)))
                })
                .collect(),
            units: (0..UNITS)
                .map(|_| Unit {
                    kind: draw(3) as usize,
                    footprint: (draw(5) > 0).then(|| [2 + 2 * draw(9), 2 + 2 * draw(4)]),
                    turns: draw(3) > 0,
                    size: 1 + draw(2),
                    pull: draw(7) - 2,
                })
                .collect(),
            boundary: (draw(2) == 0).then(|| 2 + draw(8)),
            clearance: draw(4),
            own_clearance: (draw(2) == 0).then(|| draw(16)),
            spacing: [(); 3].map(|()| [(); 3].map(|()| draw(2) * draw(8))),
            downwind: draw(4),
            suction: 6 + draw(10),
            flow: 1 + draw(9),
        }
    }

    fn text(&self) -> String {
        let mut lines =
            vec!["shape any\ndistance manhattan".to_owned(), format!("clearance {}", length(self.clearance))];
        for (index, (at, capacity)) in self.positions.iter().enumerate() {
            let capacity = capacity.map_or(String::new(), |capacity| format!(" capacity {capacity}"));
            lines.push(format!("position p{index} at ({}){capacity}", at.map(length).join(", ")));
        }
        for (index, Unit { kind, footprint, turns, size, pull }) in self.units.iter().enumerate() {
            let turns = if *turns { " turns" } else { "" };
            let footprint = footprint.map_or(String::new(), |extent| {
                format!(" footprint ({}){turns}", extent.map(length).join(", "))
            });
            lines.push(format!(
                "unit u{index} size {size}{footprint} with {{ type: {:?} }}: {pull} * (here.x + here.z)",
                TYPES[*kind]
            ));
        }
        lines.extend(self.boundary.map(|margin| {
            format!(
                "boundary ({0}, {0}) to ({1}, {2})",
                length(-margin),
                length(32 + margin),
                length(24 + margin)
            )
        }));
        lines
            .extend(self.own_clearance.map(|clearance| format!("clearance u1 -- u0: {}", length(clearance))));
        lines.push(format!("lookup spacing {{\n{}", TYPES.map(|kind| format!("{kind:?}")).join(" ")));
        lines.extend(
            TYPES
                .iter()
                .zip(self.spacing)
                .map(|(kind, row)| format!("{kind:?} {}", row.map(length).join(" "))),
        );
        lines.push(format!(
            "}}\nclearance each a -- b: spacing[a.type, b.type]
            require each u where u.type == \"fired heater\": here.x >= {}
            require each a -- b where a.type == \"pump\" and b.type == \"tank\": distance <= {} and from.z <= to.z
            link each a -- b where a.type == \"fired heater\": max(0, 5 - distance) ^ 2
            link u0 -- u2 -- u1 -- u2: {} * distance",
            self.downwind, self.suction, self.flow
        ));
        lines.join("\n")
    }

    /// `None` if the layout breaks a rule.
    fn total(&self, placement: &[usize], turned: &[bool]) -> Option<i64> {
        let at = |unit: usize| self.positions[placement[unit]].0;
        let distance =
            |a: usize, b: usize| (0..3).map(|axis| (at(a)[axis] - at(b)[axis]).abs()).sum::<i64>() / 4;
        let half = |unit: usize, axis: usize| {
            self.units[unit].footprint.map_or(0, |extent| extent[axis ^ usize::from(turned[unit])] / 2)
        };
        let mut total = self.flow * (distance(0, 2) + 2 * distance(1, 2));
        for (a, unit) in self.units.iter().enumerate() {
            let load: i64 =
                (0..UNITS).filter(|&b| placement[b] == placement[a]).map(|b| self.units[b].size).sum();
            let is_inside = |margin: i64| {
                (0..2).all(|axis| {
                    at(a)[axis] - half(a, axis) >= -margin
                        && at(a)[axis] + half(a, axis) <= [32, 24][axis] + margin
                })
            };
            let holds = self.positions[placement[a]].1.is_none_or(|capacity| load <= capacity)
                && (!turned[a] || (unit.turns && unit.footprint.is_some()))
                && unit.footprint.and(self.boundary).is_none_or(is_inside)
                && (unit.kind != 1 || at(a)[0] >= 4 * self.downwind);
            total += holds.then_some(unit.pull * (at(a)[0] + at(a)[2]) / 4)?;
            for (b, other) in self.units.iter().enumerate().filter(|&(b, _)| b != a) {
                let general = unit
                    .footprint
                    .and(other.footprint)
                    .map(|_| self.clearance.max(self.spacing[unit.kind][other.kind]));
                let is_clear = |clearance: i64| {
                    at(a)[2] != at(b)[2]
                        || (0..2).any(|axis| {
                            (at(a)[axis] - at(b)[axis]).abs() - half(a, axis) - half(b, axis) >= clearance
                        })
                };
                let holds = general.max(self.own_clearance.filter(|_| a + b == 1)).is_none_or(is_clear)
                    && ((unit.kind, other.kind) != (0, 2)
                        || (distance(a, b) <= self.suction && at(a)[2] <= at(b)[2]));
                total +=
                    holds.then_some(if unit.kind == 1 { (5 - distance(a, b)).max(0).pow(2) } else { 0 })?;
            }
        }
        Some(total)
    }

    /// Every allowed placement with its total and its first allowed turns, cheapest first.
    fn brute_force(&self) -> Vec<(i64, Vec<usize>, [bool; UNITS])> {
        let layout = |code: usize| {
            let placement: Vec<usize> =
                (0..UNITS as u32).map(|unit| code / POSITIONS.pow(unit) % POSITIONS).collect();
            let mut turns =
                (0..1 << UNITS).map(|mask| std::array::from_fn(|unit| mask >> (UNITS - 1 - unit) & 1 == 1));
            let (total, turned) =
                turns.find_map(|turned: [bool; UNITS]| Some((self.total(&placement, &turned)?, turned)))?;
            Some((total, placement, turned))
        };
        let mut all: Vec<_> = (0..POSITIONS.pow(UNITS as u32)).filter_map(layout).collect();
        all.sort();
        all
    }
}

#[test]
fn optima_rankings_regrets_and_turns_equal_brute_force() {
    let (mut impossible, mut with_turns) = (0, 0);
    for seed in 0..150 {
        let plant = Plant::random(seed);
        let (text, all) = (plant.text(), plant.brute_force());
        let solution = weberc::compile(&text).unwrap().solve(&Options::default().best(6).regrets());
        if all.is_empty() {
            assert_eq!((solution.status(), solution.diagnostics().len()), (Status::Infeasible, 1), "{text}");
            impossible += 1;
            continue;
        }
        assert_eq!(
            (solution.status(), solution.ranking().len()),
            (Status::Optimal, all.len().min(6)),
            "{text}"
        );
        let names = [0, 1, 2, 3].map(|unit| format!("u{unit}"));
        for (layout, expected) in solution.ranking().iter().zip(&all) {
            let placement: Vec<usize> =
                names.iter().map(|name| layout.position_of(name).unwrap()[1..].parse().unwrap()).collect();
            let turned = names.each_ref().map(|name| layout.is_turned(name));
            assert_eq!(layout.total().digits(), expected.0.into(), "{text}");
            assert!(all.contains(&(expected.0, placement, turned)), "{text}");
            with_turns += usize::from(turned.contains(&true));
        }
        for (unit, name) in names.iter().enumerate() {
            let found: Vec<_> = solution
                .regrets(name)
                .map(|(_, regret)| regret.map(|regret| regret.digits() as i64))
                .collect();
            let regret =
                |at| all.iter().find(|layout| layout.1[unit] == at).map(|layout| layout.0 - all[0].0);
            assert_eq!(found, (0..POSITIONS).map(regret).collect::<Vec<_>>(), "{text}");
        }
    }
    assert!((5..75).contains(&impossible) && with_turns > 50, "{impossible} {with_turns}");
}
