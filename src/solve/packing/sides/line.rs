//! An order of the terms in which a stretch is a connected part of the plant: along the main line, with each side
//! branch where it leaves and each recycle where it returns.

use std::cmp::Reverse;

use super::tables::Term;
use crate::solve::packing::plot::Plot;

pub(super) fn line_up(plot: &Plot) -> Vec<Term> {
    let (edges, count) = (&plot.edges, plot.unit_count());
    let mut neighbours = vec![Vec::new(); count];
    for (index, edge) in
        edges.iter().enumerate().filter(|(_, edge)| edge.is_by_offset() || plot.floors.is_some())
    {
        let [first, second] = edge.ends;
        neighbours[first].push((second, index));
        neighbours[second].push((first, index));
    }
    for own in &mut neighbours {
        own.sort_by_key(|&(_, edge)| Reverse(edges[edge].range()));
    }
    let everywhere = if plot.floors.is_some() {
        plot.choice.iter().copied().max().unwrap_or(0)
    } else {
        plot.site.points.len()
    };
    let (mut line, mut ranks) = (Vec::new(), vec![None; count]);
    for (rank, unit) in unit_order(&neighbours).into_iter().enumerate() {
        ranks[unit] = Some(rank);
        let mut earlier: Vec<_> =
            neighbours[unit].iter().filter_map(|&(other, edge)| Some((ranks[other]?, edge))).collect();
        earlier.sort_unstable();
        line.extend(earlier.into_iter().rev().map(|(_, edge)| Term::Edge(edge)));
        if is_anchored(plot, unit, !neighbours[unit].is_empty(), everywhere) {
            line.push(Term::Unit(unit));
        }
    }
    line
}

/// Whether a unit's own costs vary, or it has links and is held to a small part of the floor.
fn is_anchored(plot: &Plot, unit: usize, is_linked: bool, everywhere: usize) -> bool {
    plot.level_costs[unit].is_none() || (is_linked && plot.choice[unit] < everywhere.div_ceil(2))
}

/// Each group of linked units depth first, from one of its far ends, and the smaller branch first.
fn unit_order(neighbours: &[Vec<(usize, usize)>]) -> Vec<usize> {
    let count = neighbours.len();
    let (mut order, mut is_seen, mut is_in_tree) = (Vec::new(), vec![false; count], vec![false; count]);
    let (mut children, mut sizes) = (vec![Vec::new(); count], vec![1; count]);
    for start in 0..count {
        if std::mem::replace(&mut is_seen[start], true) {
            continue;
        }
        let (mut group, mut done) = (vec![start], 0);
        while let Some(&unit) = group.get(done) {
            let others = neighbours[unit].iter().map(|&(other, _)| other);
            group.extend(others.filter(|&other| !std::mem::replace(&mut is_seen[other], true)));
            done += 1;
        }
        let root = group[done - 1];
        let mut path = vec![(root, neighbours[root].iter())];
        while let Some(&mut (unit, ref mut untried)) = path.last_mut() {
            is_in_tree[unit] = true;
            if let Some(&(next, _)) = untried.find(|&&(other, _)| !is_in_tree[other]) {
                children[unit].push(next);
                path.push((next, neighbours[next].iter()));
            } else {
                sizes[unit] += children[unit].iter().map(|&child| sizes[child]).sum::<usize>();
                path.pop();
            }
        }
        let mut waiting = vec![root];
        while let Some(unit) = waiting.pop() {
            order.push(unit);
            children[unit].sort_by_key(|&child| Reverse(sizes[child]));
            waiting.extend(&children[unit]);
        }
    }
    order
}
