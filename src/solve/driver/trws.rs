//! Sequential tree-reweighted message passing (TRW-S; Kolmogorov, 2006), over any way of making a message.
//!
//! A pass visits the nodes in turn. A node's *belief* is its own cost and the messages to it. Its least goes to the
//! bound, and a share of the rest to each pair ahead. Every layout's total is then the bound plus terms that are all at
//! least zero, whatever the messages were before.

use super::End;

/// Each pair that a node is in, and which side of it the node is. Side 0 is the earlier node.
pub(crate) type Ends = [(usize, usize)];

pub(crate) trait Messenger {
    fn node_count(&self) -> usize;

    fn ends(&self, node: usize) -> &Ends;

    /// Works out a node's belief, and moves its least to the bound.
    fn collect(&mut self, node: usize, is_forward: bool) -> Result<(), End>;

    /// Gives one of `shares` equal parts of the belief to each pair in which the node is on `side`.
    fn send(&mut self, node: usize, side: usize, shares: usize) -> Result<(), End>;

    /// Into how many parts a belief is cut. This is the number of monotonic chains through the node.
    fn shares(&self, ahead: usize, behind: usize, _is_forward: bool) -> usize {
        ahead.max(behind)
    }
}

pub(crate) fn pass(messenger: &mut impl Messenger, is_forward: bool) -> Result<(), End> {
    let (count, side) = (messenger.node_count(), usize::from(!is_forward));
    for step in 0..count {
        let node = if is_forward { step } else { count - 1 - step };
        messenger.collect(node, is_forward)?;
        let ends = messenger.ends(node);
        let ahead = ends.iter().filter(|end| end.1 == side).count();
        if ahead > 0 {
            messenger.send(node, side, messenger.shares(ahead, ends.len() - ahead, is_forward))?;
        }
    }
    Ok(())
}

/// The ends of each node, from the nodes of each pair.
pub(crate) fn connect(count: usize, pairs: impl Iterator<Item = [usize; 2]>) -> Vec<Vec<(usize, usize)>> {
    let mut ends = vec![Vec::new(); count];
    for (pair, nodes) in pairs.enumerate() {
        for side in 0..2 {
            ends[nodes[side]].push((pair, side));
        }
    }
    ends
}
