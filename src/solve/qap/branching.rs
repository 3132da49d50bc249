//! Where to branch: on every place of one unit, or on every unit for one place.

use fearless_simd::{Simd, i32x16, prelude::*};

use super::node::{BANNED, Node};
use super::row::{MOST_SEARCHED, Row, lanewise};
use crate::solve::arithmetic::block::members;

/// What any child counts as, beside the cube of a slack of up to 8 bits.
const LEAST_SIZE: i32 = 1 << 19;

/// The children of a node: a unit and a place each, as lanes, with the least that it adds to the bound.
pub(super) struct Children {
    pub all: [(i32, [u8; 2]); MOST_SEARCHED],
    pub count: usize,
}

impl<const N: usize> Node<N> {
    /// Bans what the bound rules out, and takes the unit or place whose children look smallest.
    #[inline(always)]
    pub fn children<S: Simd>(&mut self, simd: S, slack: i32) -> Children {
        // A child's size is taken to grow with a power of its slack, which is first scaled to 8 bits.
        let shift = (slack | 1).ilog2().saturating_sub(7);
        let (mut by_place, mut best) = (Row::<N>::splat(0), (i64::MAX, [0; 2]));
        for unit in members(self.units).map(|unit| unit % N) {
            self.own[unit] = lanewise!(simd, own in self.own[unit], rise in self.rises[unit] =>
                rise.simd_gt(slack).select(i32x16::splat(simd, BANNED), own));
            let sizes = lanewise!(simd, own in self.own[unit], rise in self.rises[unit] => {
                let left = (-rise + slack) >> shift;
                own.simd_lt(BANNED).select(left * left * left + LEAST_SIZE, i32x16::splat(simd, 0))
            })
            .only(simd, self.places, 0);
            by_place = lanewise!(simd, sum in by_place, size in sizes => sum + size);
            best = best.min((sizes.sum(), [1 << unit, self.places]));
        }
        // Only if every place is taken do the units that could take one cover all cases.
        if self.units.count_ones() == self.places.count_ones() {
            let by_place = by_place.only(simd, self.places, i32::MAX);
            let least = by_place.least(simd);
            let places = by_place.at_most(simd, least);
            best = best.min((least.into(), [self.units, places & places.wrapping_neg()]));
        }
        let mut children = Children { all: [(0, [0; 2]); MOST_SEARCHED], count: 0 };
        for unit in members(best.1[0]).map(|unit| unit % N) {
            for place in members(best.1[1] & self.own[unit].at_most(simd, BANNED - 1)) {
                children.all[children.count] = (self.rises[unit].0[place % N], [unit as u8, place as u8]);
                children.count += 1;
            }
        }
        children
    }
}
