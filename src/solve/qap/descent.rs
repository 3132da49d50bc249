//! The tree of the search. Below each open node it descends recursively, within one frame.

use fearless_simd::{Level, dispatch};

use super::Flows;
use super::node::{BANNED, Frame, Node};
use super::row::{MOST_SEARCHED, Slots};
use crate::solve::arithmetic::block::{LANES, members};
use crate::solve::driver::branch::{Dive, Open, Tree};
use crate::solve::driver::{Control, End, Incumbent, Work};
use crate::solve::instance::{Instance, unturned};
use crate::solve::symmetry::Symmetry;

/// Building a node from its path.
pub(super) const OPENING: Work = Work(8000.0);
/// Choosing where to branch.
const BRANCHING: Work = Work(200.0);
/// Every child is bounded before branching at a node that has this share of the root's slack, and more units.
const STRONG_SHARE: f64 = 0.5;
const STRONG_UNITS: u32 = 10;
/// No rise comes to this, so more slack rules out nothing either.
const MOST_SLACK: i64 = 1 << 29;

/// A node that is still to do.
#[derive(Clone)]
pub(super) struct Part {
    /// Its bound, in the doubled numbers of the flows.
    pub doubled: i64,
    /// The units placed so far, each with its place.
    pub path: Vec<[u8; 2]>,
    /// For each unit, the places at which it need not be tried.
    pub banned: [Slots; MOST_SEARCHED],
    pub symmetry: Symmetry,
}

pub(super) struct FlowTree<'a> {
    pub instance: &'a Instance,
    pub flows: &'a Flows,
    pub control: &'a Control,

    /// A node's slack beside the root's tells how large its tree is.
    pub root_bound: i64,
}

fn bounding_work(units: u32, blocks: usize) -> Work {
    Work(f64::from(60 + 4 * units * units) * blocks as f64)
}

impl Tree for FlowTree<'_> {
    type Node = Part;
    type Best = Incumbent;

    fn expand(&self, open: Open<Part>, dive: &mut Dive<Self>) -> Result<(), End> {
        self.descend(open.node, dive);
        Ok(())
    }
}

impl FlowTree<'_> {
    pub fn descend(&self, part: Part, dive: &mut Dive<Self>) {
        dive.work += OPENING;
        if self.flows.positions.len() - part.path.len() <= LANES {
            self.descend_in::<LANES>(part, dive);
        } else {
            self.descend_in::<MOST_SEARCHED>(part, dive);
        }
    }

    fn descend_in<const N: usize>(
        &self,
        Part { doubled, path, banned, symmetry }: Part,
        dive: &mut Dive<Self>,
    ) {
        let (frame, node) = Node::<N>::at(self.flows, &path, &banned);
        let (mut nodes, limit) = (vec![node; frame.units.len() + 2], self.flows.limit(dive.best.cutoff));
        let mut descent = Descent { tree: self, dive, frame, path, limit, visited: 0, level: Level::new() };
        if descent.bound(&mut nodes[0], None) {
            descent.branch(&mut nodes, doubled, &symmetry);
        }
        self.control.count_nodes(descent.visited);
    }
}

/// A dive within one frame.
struct Descent<'a, 'b, const N: usize> {
    tree: &'a FlowTree<'b>,
    dive: &'a mut Dive<FlowTree<'b>>,
    frame: Frame<N>,
    path: Vec<[u8; 2]>,
    limit: i64,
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
        let is_near_root = f64::from(slack) > STRONG_SHARE * (self.limit - self.tree.root_bound) as f64;
        if is_near_root && node.units.count_ones() > STRONG_UNITS {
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
                (self.frame.units[unit], self.tree.flows.positions[self.frame.places[place]]);
            let left =
                if symmetry.is_empty() { Symmetry::default() } else { symmetry.fixing(real_unit, position) };
            self.path.push([real_unit as u8, self.frame.places[place] as u8]);
            // A node that fits a narrower frame is worth starting afresh.
            if self.dive.work >= self.dive.length
                || (N > LANES && node.places.count_ones() as usize == LANES + 1)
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
            |&place: &usize| positions.contains(&self.tree.flows.positions[self.frame.places[place]]);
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
        let node = Part { doubled: bound, path: self.path.clone(), banned, symmetry };
        self.dive.stack.push(Open { bound: self.tree.flows.total(bound), depth: self.path.len(), node });
    }

    fn offer(&mut self) {
        let FlowTree { instance, flows, .. } = self.tree;
        let mut path = self.path.clone();
        path.sort_unstable();
        let placement = flows.placement(path.iter().map(|step| step[1].into()));
        self.dive.reach_leaf(instance, unturned(&placement), instance.cost(&placement));
        self.limit = flows.limit(self.dive.best.cutoff);
    }
}
