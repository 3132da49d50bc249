//! Joining a layer's lines and curves, end to end, into closed outlines.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Summary;
use super::curve::{length, minus};
use super::layer::Layer;
use super::stroke::{Corner, Edge, MEETING, Stroke, in_floats, meet};
use crate::base::budget;
use crate::base::diagnostic::{Diagnostic, Fallible};

/// So many loose ends are compared in pairs, to find the one to report.
const COMPARED_ENDS: usize = 1000;

/// The points at which ends meet. No two meet each other, so a cell that is as wide as `MEETING` holds at most one.
#[derive(Default)]
struct Joints {
    cells: FxHashMap<Corner, usize>,
    /// Each with the numbers of the edges that end there.
    joints: Vec<(Corner, Vec<usize>)>,
}

impl Joints {
    fn at(&mut self, corner: Corner) -> usize {
        budget::look();
        let cell @ [x, y] = corner.map(|ticks| ticks.div_euclid(MEETING + 1));
        let around = [0, -1, 1].into_iter().flat_map(|dx| [0, -1, 1].map(|dy| [x + dx, y + dy]));
        let mut near = around.filter_map(|cell| self.cells.get(&cell).copied());
        near.find(|&joint| meet(self.joints[joint].0, corner)).unwrap_or_else(|| {
            self.cells.insert(cell, self.joints.len());
            self.joints.push((corner, Vec::new()));
            self.joints.len() - 1
        })
    }
}

/// An edge that is drawn twice counts once. Any end that meets no other, or more than one, is an error.
pub(super) fn join(layer: &Layer, summary: &mut Summary) -> Fallible<Vec<Stroke>> {
    let (mut outlines, open): (Vec<_>, Vec<_>) =
        layer.strokes.iter().inspect(|_| budget::look()).cloned().partition(Stroke::is_closed);
    let mut loose = Vec::from_iter(open.into_iter().flat_map(|stroke| stroke.edges));
    // A joint is where its first end is, and those of straight lines are exact.
    loose.sort_by_key(|edge| !edge.curve.is_empty());
    let (mut joints, mut seen, mut edges) = (Joints::default(), FxHashSet::default(), Vec::new());
    for mut edge in loose {
        let ends @ [from, to] = edge.ends.map(|end| joints.at(end));
        if from == to && edge.curve.is_empty() {
            continue;
        }
        if !seen.insert((from.min(to), from.max(to), middle(&edge))) {
            summary.duplicates += 1;
            continue;
        }
        edge.ends = ends.map(|joint| joints.joints[joint].0);
        ends.into_iter().for_each(|joint| joints.joints[joint].1.push(edges.len()));
        edges.push((edge, ends));
    }
    let joints = joints.joints;
    if let Some(fault) = loose_end(&joints, &edges, layer).or_else(|| fork(&joints, &edges, layer)) {
        return Err(Box::new(fault));
    }
    let mut is_used = vec![false; edges.len()];
    for first in 0..edges.len() {
        budget::look();
        let (mut outline, mut joint, mut next) = (Vec::new(), edges[first].1[0], Some(first));
        while let Some(index) = next.filter(|&index| !is_used[index]) {
            let (edge, [from, to]) = &edges[index];
            outline.push(if *from == joint { edge.clone() } else { edge.reversed() });
            (is_used[index], joint) = (true, if *from == joint { *to } else { *from });
            next = joints[joint].1.iter().copied().find(|&other| other != index);
        }
        outlines.extend((!outline.is_empty()).then_some(Stroke { edges: outline }));
    }
    Ok(outlines)
}

/// Tells curves between the same ends apart, whichever way they run.
fn middle(edge: &Edge) -> Option<Corner> {
    let count = edge.controls().count() as f64;
    let sum = edge.controls().reduce(|a, b| [a[0] + b[0], a[1] + b[1]])?;
    Some(sum.map(|ticks| (ticks / count).round() as i128))
}

fn loose_end(
    joints: &[(Corner, Vec<usize>)],
    edges: &[(Edge, [usize; 2])],
    layer: &Layer,
) -> Option<Diagnostic> {
    let ends = joints.iter().filter(|joint| joint.1.len() == 1).map(|(at, own)| (*at, own[0]));
    let ends = Vec::from_iter(ends.take(COMPARED_ENDS));
    let gap = |a: Corner, b: Corner| length(minus(in_floats(a), in_floats(b)));
    // The narrowest gap is the one that is hardest to see.
    let pairs = ends.iter().enumerate().flat_map(|(index, a)| ends[index + 1..].iter().map(move |b| (a, b)));
    let nearest =
        pairs.filter(|(a, b)| a.1 != b.1).min_by(|p, q| gap(p.0.0, p.1.0).total_cmp(&gap(q.0.0, q.1.0)));
    let &(at, edge) = nearest.map(|pair| pair.0).or(ends.first())?;
    let mut error =
        layer.fault(&format!("an outline is open at {}", layer.spell(at)), edges[edge].0.span, at);
    if let Some((_, &(other, _))) = nearest {
        let (other, gap) = (layer.spell(other), layer.spell_roughly(gap(at, other)));
        error = error.help(format!("the nearest loose end is at {other}, about {gap} away"));
    }
    Some(error.help("join the ends, or move a line that is no outline to another layer"))
}

fn fork(joints: &[(Corner, Vec<usize>)], edges: &[(Edge, [usize; 2])], layer: &Layer) -> Option<Diagnostic> {
    let (at, own) = joints.iter().find(|joint| joint.1.len() > 2)?;
    let message =
        format!("{} lines meet at {}, so the outlines could run several ways", own.len(), layer.spell(*at));
    Some(
        layer
            .fault(&message, edges[own[2]].0.span, *at)
            .help("draw each shape as a closed polyline of its own"),
    )
}
