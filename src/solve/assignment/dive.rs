//! A depth-first run through part of the search, for a set amount of work.

use fearless_simd::{Level, dispatch};
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::Flows;
use super::node::{BANNED, Frame, Node};
use super::row::Slots;
use crate::solve::block::{LANES, members};
use crate::solve::budget::assignment::{self as budget, MOST_SEARCHED};
use crate::solve::control::Control;
use crate::solve::incumbent::Incumbent;
use crate::solve::instance::Instance;
use crate::solve::search::Symmetry;
use crate::solve::work::Work;

/// Building a node from its path.
const OPENING: Work = Work(8000.0);
/// Choosing where to branch.
const BRANCHING: Work = Work(200.0);
/// A probe takes a tree to grow with this power of its slack, and even one with none to have this share of the root's.
const SIZE_POWER: usize = 4;
const LEAST_SIZE: f64 = 0.001;
/// No rise comes to this, so more slack rules out nothing either.
const MOST_SLACK: i64 = 1 << 29;

/// A node that is still to do.
#[derive(Clone)]
pub(super) struct Open {
    pub bound: i64,
    /// The units placed so far, each with its place.
    pub path: Vec<[u8; 2]>,
    /// For each unit, the places at which it need not be tried.
    pub banned: [Slots; MOST_SEARCHED],
    pub symmetry: Symmetry,
}

pub(super) struct Dive<'a> {
    pub instance: &'a Instance<'a>,
    pub flows: &'a Flows,
    pub control: &'a Control,
    pub incumbent: Incumbent,
    /// A node's slack beside the root's tells how large its tree is.
    pub root_bound: i64,
    pub stack: Vec<Open>,
    pub work: Work,
}

fn bounding_work(units: u32, blocks: usize) -> Work {
    Work(f64::from(60 + 4 * units * units) * blocks as f64)
}

impl Dive<'_> {
    pub fn run(&mut self, length: Work) {
        while self.work < length && self.control.check().is_ok() {
            let Some(open) = self.stack.pop() else { break };
            if open.bound <= self.flows.limit(self.incumbent.cutoff) {
                self.open(open, length);
            }
        }
    }

    /// Follows random children down from a node, the likely large ones more often, to estimate the work of its whole
    /// tree (Knuth, 1975).
    pub fn probe(&mut self, mut open: Open, random: &mut Xoshiro256PlusPlus) -> Work {
        let (mut estimate, mut weight) = (Work::ZERO, 1.0);
        loop {
            let before = self.work;
            self.open(open, Work::ZERO);
            estimate += (self.work - before - OPENING) * weight;
            let limit = self.flows.limit(self.incumbent.cutoff);
            let size = |open: &Open| {
                LEAST_SIZE
                    + (0..SIZE_POWER).fold(1.0, |size, _| {
                        size * (limit - open.bound) as f64 / (1 + limit - self.root_bound) as f64
                    })
            };
            let all: f64 = self.stack.iter().map(size).sum();
            let mut left = random.random::<f64>() * all;
            let chosen = std::mem::take(&mut self.stack).into_iter().find(|open| {
                left -= size(open);
                left <= 0.0
            });
            let Some(chosen) = chosen else { return estimate };
            (weight, open) = (weight * all / size(&chosen), chosen);
        }
    }

    fn open(&mut self, open: Open, length: Work) {
        self.work += OPENING;
        if self.flows.positions.len() - open.path.len() <= LANES {
            self.open_in::<LANES>(open, length);
        } else {
            self.open_in::<MOST_SEARCHED>(open, length);
        }
    }

    fn open_in<const N: usize>(&mut self, open: Open, length: Work) {
        let (frame, node) = Node::<N>::at(self.flows, &open.path, &open.banned);
        let mut nodes = vec![node; frame.units.len() + 2];
        let limit = self.flows.limit(self.incumbent.cutoff);
        let mut descent =
            Descent { dive: self, frame, path: open.path, limit, length, visited: 0, level: Level::new() };
        if descent.bound(&mut nodes[0], None) {
            descent.branch(&mut nodes, open.bound, &open.symmetry);
        }
        descent.dive.control.count_nodes(descent.visited);
    }
}

/// A dive within one frame.
struct Descent<'a, 'b, const N: usize> {
    dive: &'a mut Dive<'b>,
    frame: Frame<N>,
    path: Vec<[u8; 2]>,
    limit: i64,
    length: Work,
    visited: u64,
    level: Level,
}

impl<const N: usize> Descent<'_, '_, N> {
    /// Bounds `node`, after making it a child of a parent if there is one. Returns whether it is within the limit.
    fn bound(&mut self, node: &mut Node<N>, parent: Option<(&Node<N>, [usize; 2])>) -> bool {
        let is_within = dispatch!(self.level, simd => {
            if let Some((parent, lanes)) = parent {
                node.descend(simd, &self.frame, parent, lanes);
            }
            node.is_within(simd, self.limit)
        });
        self.dive.work += bounding_work(node.units.count_ones(), N / LANES);
        self.visited += 1;
        is_within
    }

    /// Searches below the first of `nodes`, which is within the limit. The others are room for its descendants.
    fn branch(&mut self, nodes: &mut [Node<N>], known_bound: i64, symmetry: &Symmetry) {
        let Some((node, below)) = nodes.split_first_mut() else { return };
        if node.units == 0 {
            return self.offer();
        }
        let slack = (self.limit - node.bound).min(MOST_SLACK) as i32;
        let is_near_root =
            f64::from(slack) > budget::STRONG_SHARE * (self.limit - self.dive.root_bound) as f64;
        if is_near_root && node.units.count_ones() > budget::STRONG_UNITS {
            self.try_every_child(node, &mut below[0], slack);
        }
        let mut children = dispatch!(self.level, simd => node.children(simd, slack));
        self.dive.work += BRANCHING;
        let children = &mut children.all[..children.count];
        children.sort_unstable();
        for &(rise, lanes) in &*children {
            let ([unit, place], bound) =
                (lanes.map(usize::from), known_bound.max(node.bound + i64::from(rise)));
            if bound > self.limit || node.own[unit].0[place] >= BANNED {
                continue;
            }
            let (real_unit, position) =
                (self.frame.units[unit], self.dive.flows.positions[self.frame.places[place]]);
            let left =
                if symmetry.is_empty() { Symmetry::default() } else { symmetry.fixing(real_unit, position) };
            self.path.push([real_unit as u8, self.frame.places[place] as u8]);
            // A node that fits a narrower frame is worth starting afresh.
            if self.dive.work >= self.length || (N > LANES && node.places.count_ones() as usize == LANES + 1)
            {
                self.defer(node, bound, left);
            } else if self.bound(&mut below[0], Some((node, [unit, place]))) {
                self.branch(below, bound, &left);
            }
            self.path.pop();
            if !symmetry.is_empty() {
                self.ban_orbit(node, symmetry.orbit(real_unit, position));
            }
        }
    }

    /// Raises each rise to what the child's own bound shows. That pays near the root, where the choice matters most.
    fn try_every_child(&mut self, node: &mut Node<N>, child: &mut Node<N>, slack: i32) {
        for unit in members(node.units) {
            for place in members(node.places) {
                if node.rises[unit].0[place] <= slack && node.own[unit].0[place] < BANNED {
                    let is_within = self.bound(child, Some((node, [unit, place])));
                    let rise = if is_within {
                        (child.bound - node.bound).clamp(0, slack.into()) as i32
                    } else {
                        slack + 1
                    };
                    node.rises[unit].0[place] = node.rises[unit].0[place].max(rise);
                }
            }
        }
    }

    fn ban_orbit(&self, node: &mut Node<N>, (units, positions): (Vec<usize>, Vec<usize>)) {
        let is_image =
            |&place: &usize| positions.contains(&self.dive.flows.positions[self.frame.places[place]]);
        for unit in members(node.units).filter(|&unit| units.contains(&self.frame.units[unit])) {
            for place in members(node.places).filter(is_image) {
                node.own[unit].0[place] = BANNED;
            }
        }
    }

    /// Leaves the child of `node` at the end of the path for later.
    fn defer(&mut self, node: &Node<N>, bound: i64, symmetry: Symmetry) {
        let mut banned = [0; MOST_SEARCHED];
        for unit in members(node.units) {
            for place in members(node.places).filter(|&place| node.own[unit].0[place] >= BANNED) {
                banned[self.frame.units[unit]] |= 1 << self.frame.places[place];
            }
        }
        self.dive.stack.push(Open { bound, path: self.path.clone(), banned, symmetry });
    }

    fn offer(&mut self) {
        let Dive { instance, flows, incumbent, .. } = self.dive;
        let mut path = self.path.clone();
        path.sort_unstable();
        incumbent.offer(instance, flows.placement(path.iter().map(|step| step[1].into())));
        self.limit = flows.limit(incumbent.cutoff);
    }
}
