//! A site as plain numbers, and what a layout of it costs, worked out the slow way. It shares no code with what it
//! checks. Every length is a multiple of a quarter, so floats hold it exactly.

use super::rack::Rack;

/// West, south, east and north.
pub(super) type Edges = [f64; 4];
pub(super) type Cost<Of> = (&'static str, fn(Of) -> Option<f64>);

#[derive(Clone)]
pub(super) enum Shape {
    Rectangle(Edges),
    /// The first less the second, which has its north-east corner.
    Notched(Edges, Edges),
    /// Anticlockwise.
    Convex(Vec<[f64; 2]>),
    Circle([f64; 2], f64),
}

pub(super) struct Floor {
    pub shape: Shape,
    pub level: f64,
    pub step: f64,
    pub rent: f64,
}

pub(super) struct Obstacle {
    pub shape: Shape,
    /// The level and the height.
    pub elevation: Option<[f64; 2]>,
}

#[derive(Default)]
pub(super) struct Unit {
    pub footprint: Option<[f64; 2]>,
    pub turns: bool,
    pub height: f64,
    /// West, south, east and north.
    pub access: [f64; 4],
    /// Each with its factor. One of 0 is a `require`.
    pub costs: Vec<(f64, Cost<Standing>)>,
    pub required: Option<([f64; 2], Option<u32>)>,
    /// From the first obstacle, and whether it is in plan.
    pub setback: Option<(f64, bool)>,
    /// The outlet and the inlet.
    pub nozzles: [[f64; 3]; 2],
    /// On the ground: where it stands today, and in a layout that it must stay near.
    pub homes: [Option<([f64; 2], u32)>; 2],
}

pub(super) struct Link {
    pub units: [usize; 2],
    /// With 0 it is a `require`.
    pub factor: f64,
    pub cost: Cost<[Standing; 2]>,
    pub ends: Option<[[f64; 3]; 2]>,
}

/// What a `cost` reads.
#[derive(Clone, Copy)]
pub(super) struct Whole {
    pub edges: Edges,
    pub width: f64,
    pub depth: f64,
    pub top: f64,
    pub moves: f64,
}

pub(super) struct Site {
    /// Whether each floor is a grid of positions instead, and the first one's shape the boundary.
    pub is_named: bool,
    pub floors: Vec<Floor>,
    /// A further position on the ground.
    pub landmark: Option<[f64; 2]>,
    pub zone: Shape,
    pub obstacles: Vec<Obstacle>,
    pub units: Vec<Unit>,
    pub links: Vec<Link>,
    pub rack: Option<Rack>,
    /// Each with its factor. One of 0 is a `require:`.
    pub wholes: Vec<(f64, Cost<Whole>)>,
    /// How many units may leave their second home.
    pub most_strays: usize,
    /// For two units or for all footprints, and whether it is in plan.
    pub clearances: Vec<(Option<[usize; 2]>, f64, bool)>,
}

/// A unit as it stands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Standing {
    pub floor: usize,
    pub x: f64,
    pub y: f64,
    pub z: f64,
    pub rent: f64,
    pub rotation: u32,
    pub edges: Edges,
    pub is_inside: bool,
    pub is_outside: bool,
    /// From each of its homes.
    pub has_left: [bool; 2],
    /// At the ends of a link, the way between them by the rack.
    pub way: f64,
}

fn overlap(a: Edges, b: Edges) -> bool {
    a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]
}

fn grown([west, south, east, north]: Edges, by: f64) -> Edges {
    [west - by, south - by, east + by, north + by]
}

fn corners([west, south, east, north]: Edges) -> [[f64; 2]; 4] {
    [[west, south], [east, south], [east, north], [west, north]]
}

/// For each edge of a convex polygon, how far to its left each corner of a rectangle is.
fn leftness(polygon: &[[f64; 2]], edges: Edges) -> impl Iterator<Item = [f64; 4]> {
    (0..polygon.len()).map(move |index| {
        let (a, b) = (polygon[index], polygon[(index + 1) % polygon.len()]);
        corners(edges).map(|[x, y]| (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]))
    })
}

impl Shape {
    pub fn bounds(&self) -> Edges {
        match self {
            Self::Rectangle(edges) | Self::Notched(edges, _) => *edges,
            Self::Circle([x, y], radius) => grown([*x, *y, *x, *y], *radius),
            Self::Convex(corners) => {
                corners.iter().fold([99.0, 99.0, -99.0, -99.0], |all: Edges, &[x, y]| {
                    [all[0].min(x), all[1].min(y), all[2].max(x), all[3].max(y)]
                })
            }
        }
    }

    pub fn holds(&self, edges: Edges) -> bool {
        let within = |outer: Edges| {
            outer[0] <= edges[0] && outer[1] <= edges[1] && edges[2] <= outer[2] && edges[3] <= outer[3]
        };
        match self {
            Self::Rectangle(outer) => within(*outer),
            Self::Notched(outer, notch) => within(*outer) && (edges[2] <= notch[0] || edges[3] <= notch[1]),
            Self::Convex(polygon) => {
                leftness(polygon, edges).all(|lefts| lefts.iter().all(|&left| left >= 0.0))
            }
            Self::Circle([x, y], radius) => {
                corners(edges).iter().all(|at| (at[0] - x).powi(2) + (at[1] - y).powi(2) <= radius * radius)
            }
        }
    }

    fn overlaps(&self, edges: Edges) -> bool {
        overlap(self.bounds(), edges)
            && match self {
                Self::Rectangle(_) => true,
                Self::Notched(_, notch) => edges[0] < notch[0] || edges[1] < notch[1],
                Self::Convex(polygon) => {
                    leftness(polygon, edges).all(|lefts| lefts.iter().any(|&left| left > 0.0))
                }
                Self::Circle([x, y], radius) => {
                    (x.clamp(edges[0], edges[2]) - x).powi(2) + (y.clamp(edges[1], edges[3]) - y).powi(2)
                        < radius * radius
                }
            }
    }
}

fn meet([a, a_height]: [f64; 2], [b, b_height]: [f64; 2]) -> bool {
    a == b || (a < b && a + a_height > b) || (b < a && b + b_height > a)
}

impl Site {
    pub fn standing(&self, unit: usize, floor: usize, [x, y]: [f64; 2], rotation: u32) -> Standing {
        let [mut wide, mut deep] = self.units[unit].footprint.unwrap_or_default();
        if rotation % 180 == 90 {
            (wide, deep) = (deep, wide);
        }
        let (edges, Floor { level: z, rent, .. }) =
            ([x - wide / 2.0, y - deep / 2.0, x + wide / 2.0, y + deep / 2.0], &self.floors[floor]);
        Standing {
            floor,
            x,
            y,
            z: *z,
            rent: *rent,
            rotation,
            edges,
            is_inside: self.zone.holds(edges),
            is_outside: !self.zone.overlaps(edges),
            has_left: self.units[unit]
                .homes
                .map(|home| home.is_some_and(|home| (home, 0.0) != (([x, y], rotation), *z))),
            way: 0.0,
        }
    }

    /// Every way for a unit to stand that its own rules allow, with its cost.
    pub fn choices(&self, unit: usize) -> Vec<(Standing, f64)> {
        let mut places = Vec::from_iter(self.landmark.filter(|_| self.is_named).map(|at| (0, at)));
        for (index, floor) in self.floors.iter().enumerate() {
            let [west, south, east, north] = floor.shape.bounds().map(|length| length / floor.step);
            for (x, y) in (west.ceil() as i32..=east as i32)
                .flat_map(|x| (south.ceil() as i32..=north as i32).map(move |y| (x, y)))
            {
                places.push((index, [f64::from(x) * floor.step, f64::from(y) * floor.step]));
            }
            places.extend(
                self.units[unit].required.filter(|_| !self.is_named).map(|required| (index, required.0)),
            );
            places.extend(
                self.units[unit]
                    .homes
                    .iter()
                    .flatten()
                    .filter(|_| !self.is_named)
                    .map(|home| (index, home.0)),
            );
        }
        let all = places.into_iter().flat_map(|(floor, at)| {
            [0, 90, 180, 270].map(|rotation| self.standing(unit, floor, at, rotation))
        });
        all.filter_map(|standing| Some((standing, self.own_cost(unit, standing)?))).collect()
    }

    fn strips(
        &self,
        unit: usize,
        Standing { edges: [west, south, east, north], rotation, .. }: Standing,
    ) -> Vec<Edges> {
        let depth = |side: usize| self.units[unit].access[(side + 4 - rotation as usize / 90) % 4];
        let strips = [
            [west - depth(0), south, west, north],
            [west, south - depth(1), east, south],
            [east, south, east + depth(2), north],
            [west, north, east, north + depth(3)],
        ];
        (0..4).filter(|&side| depth(side) > 0.0).map(|side| strips[side]).collect()
    }

    pub fn own_cost(&self, unit: usize, standing: Standing) -> Option<f64> {
        let (own, Standing { x, y, z, rotation, edges, .. }) = (&self.units[unit], standing);
        let (strips, floor) = (self.strips(unit, standing), &self.floors[standing.floor]);
        let within =
            if self.is_named { own.footprint.map(|_| &self.floors[0].shape) } else { Some(&floor.shape) };
        let mut is_allowed = (own.turns || rotation == 0)
            && strips.iter().chain([&edges]).all(|&edges| within.is_none_or(|shape| shape.holds(edges)));
        is_allowed &= match own.required {
            Some((at, turn)) => [x, y, z] == [at[0], at[1], 0.0] && turn.is_none_or(|turn| turn == rotation),
            None if own.homes.iter().flatten().any(|home| home.0 == [x, y]) && z == 0.0 => true,
            None => self.is_named || (x % floor.step == 0.0 && y % floor.step == 0.0),
        };
        is_allowed &= own.footprint.is_none()
            || !self.rack.iter().flat_map(Rack::strips).any(|strip| overlap(strip, edges));
        for (index, Obstacle { shape, elevation }) in self.obstacles.iter().enumerate() {
            let meets = elevation.is_none_or(|its| meet(its, [z, own.height]));
            is_allowed &= !(meets && strips.iter().chain([&edges]).any(|&edges| shape.overlaps(edges)));
            is_allowed &= !own.setback.is_some_and(|(length, in_plan)| {
                index == 0 && (meets || in_plan) && shape.overlaps(grown(edges, length))
            });
        }
        own.costs
            .iter()
            .map(|(factor, cost)| Some(factor * cost.1(standing)?))
            .sum::<Option<f64>>()
            .filter(|_| is_allowed)
    }

    /// How far apart two units must be, if they may not overlap.
    pub fn clearance(&self, units: [usize; 2], pair: [Standing; 2]) -> Option<f64> {
        let [a, b] = units.map(|unit| &self.units[unit]);
        let (meets, both) =
            (meet([pair[0].z, a.height], [pair[1].z, b.height]), a.footprint.and(b.footprint).is_some());
        let applies = |rule: &&(Option<[usize; 2]>, f64, bool)| {
            (meets || rule.2) && rule.0.map_or(both, |own| own == units)
        };
        self.clearances
            .iter()
            .filter(applies)
            .map(|rule| rule.1)
            .chain((meets && both).then_some(0.0))
            .reduce(f64::max)
    }

    /// The lower unit comes first.
    pub fn pair_cost(&self, units: [usize; 2], pair: [Standing; 2]) -> Option<f64> {
        let [a, b] = units.map(|unit| &self.units[unit]);
        let is_blocked = |own: usize| {
            self.strips(units[own], pair[own]).into_iter().any(|strip| overlap(strip, pair[1 - own].edges))
        };
        if self
            .clearance(units, pair)
            .is_some_and(|length| overlap(grown(pair[0].edges, length), pair[1].edges))
            || (a.footprint.and(b.footprint).is_some()
                && meet([pair[0].z, a.height], [pair[1].z, b.height])
                && (is_blocked(0) || is_blocked(1)))
        {
            return None;
        }
        let links =
            self.links.iter().filter(|link| link.units == units || link.units == [units[1], units[0]]);
        links
            .map(|link| {
                Some(
                    link.factor
                        * link.cost.1(
                            self.ends(link, if link.units == units { pair } else { [pair[1], pair[0]] }),
                        )?,
                )
            })
            .sum()
    }

    /// The units of a link, with the coordinates of its ends.
    fn ends(&self, link: &Link, mut pair: [Standing; 2]) -> [Standing; 2] {
        for (end, own) in pair.iter_mut().enumerate().filter(|_| link.factor > 0.0) {
            let [mut x, mut y, z] =
                link.ends.map_or(self.units[link.units[end]].nozzles[end], |ends| ends[end]);
            for _ in 0..own.rotation / 90 {
                (x, y) = (-y, x);
            }
            (own.x, own.y, own.z) = (own.x + x, own.y + y, own.z + z);
        }
        let rack = self.rack.as_ref().filter(|_| link.cost.0.contains("rack"));
        let way = rack.map_or(0.0, |rack| rack.way(pair.map(|end| [end.x, end.y, end.z])));
        pair.map(|end| Standing { way, ..end })
    }

    fn whole_cost(&self, layout: &[Standing]) -> Option<f64> {
        let count = |home: usize| layout.iter().filter(|own| own.has_left[home]).count();
        let edges = [0, 1, 2, 3].map(|side| {
            layout
                .iter()
                .map(|own| own.edges[side])
                .reduce(if side < 2 { f64::min } else { f64::max })
                .unwrap()
        });
        let top = layout.iter().map(|own| own.z).fold(0.0, f64::max);
        let whole = Whole {
            edges,
            width: edges[2] - edges[0],
            depth: edges[3] - edges[1],
            top,
            moves: count(0) as f64,
        };
        (count(1) <= self.most_strays).then_some(())?;
        self.wholes.iter().map(|(factor, cost)| Some(factor * cost.1(whole)?)).sum()
    }

    pub fn total(&self, layout: &[Standing]) -> Option<f64> {
        let pairs = (0..layout.len())
            .flat_map(|b| (0..b).map(move |a| self.pair_cost([a, b], [layout[a], layout[b]])));
        pairs
            .chain([self.whole_cost(layout)])
            .chain(layout.iter().enumerate().map(|(unit, &standing)| self.own_cost(unit, standing)))
            .sum()
    }

    /// The least total of the layouts that are `wanted`. There are at most three units.
    pub fn optimum(&self, wanted: impl Fn(&[Standing]) -> bool) -> Option<f64> {
        let choices = Vec::from_iter((0..self.units.len()).map(|unit| self.choices(unit)));
        let table = |a: usize, b: usize| {
            let row = |first: &(Standing, f64)| {
                Vec::from_iter(
                    choices[b]
                        .iter()
                        .map(|second| self.pair_cost([a, b], [first.0, second.0]).unwrap_or(f64::INFINITY)),
                )
            };
            Vec::from_iter(choices[a].iter().map(row))
        };
        let (first_two, with_third) = (table(0, 1), (choices.len() > 2).then(|| [table(0, 2), table(1, 2)]));
        let (mut least, has_whole) =
            (f64::INFINITY, !self.wholes.is_empty() || self.most_strays < choices.len());
        let mut take = |layout: &[Standing], total: f64| {
            let total = if has_whole && total.is_finite() {
                total + self.whole_cost(layout).unwrap_or(f64::INFINITY)
            } else {
                total
            };
            if total < least && wanted(layout) {
                least = total;
            }
        };
        for (a, b) in (0..choices[0].len()).flat_map(|a| (0..choices[1].len()).map(move |b| (a, b))) {
            let (two, total) =
                ([choices[0][a].0, choices[1][b].0], choices[0][a].1 + choices[1][b].1 + first_two[a][b]);
            match &with_third {
                None => take(&two, total),
                Some([from_a, from_b]) if total.is_finite() => {
                    for ((third, from_a), from_b) in choices[2].iter().zip(&from_a[a]).zip(&from_b[b]) {
                        take(&[two[0], two[1], third.0], total + third.1 + from_a + from_b);
                    }
                }
                _ => {}
            }
        }
        least.is_finite().then_some(least)
    }
}
