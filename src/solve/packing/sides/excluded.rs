//! The arrangements that a search must differ from, when it is after the next best.

use super::partial::Partial;
use super::plan::Member;
use super::tables::CostTables;
use crate::geometry::{Rect, Side};
use crate::problem::{Pose, Rule};

pub(super) struct Excluded {
    /// For each member, the modes that have its floor and its orientation.
    modes: Vec<Vec<usize>>,
    /// Two members that keep clear of each other, and the sides of the first on which the second stands.
    sides: Vec<([usize; 2], [bool; 4])>,
    all_offsets: Rect<i64>,
}

impl Excluded {
    pub fn all(tables: &CostTables, members: &[Member]) -> Vec<Self> {
        let layouts = tables
            .plot
            .instance
            .problem
            .rules()
            .iter()
            .filter_map(|rule| if let Rule::Unlike(layout) = rule { Some(layout) } else { None });
        layouts.map(|layout| Self::new(tables, members, layout)).collect()
    }

    fn new(tables: &CostTables, members: &[Member], layout: &[Pose]) -> Self {
        let modes = |&Member { unit, .. }: &Member| {
            let is_same = |&mode: &usize| {
                let own = tables.modes[unit][mode];
                (own.layer.number, own.orientation) == (layout[unit].position, layout[unit].orientation)
            };
            (0..tables.modes[unit].len()).filter(is_same).collect()
        };
        let sides = |pair: [usize; 2]| {
            let units = pair.map(|member| members[member].unit);
            Some((pair, tables.plot.site.sides(units, units.map(|unit| layout[unit]))?))
        };
        let pairs = (0..members.len()).flat_map(|b| (0..b).map(move |a| [a, b]));
        Self {
            modes: members.iter().map(modes).collect(),
            sides: pairs.filter_map(sides).collect(),
            all_offsets: tables.frame.all_offsets(),
        }
    }

    /// All members must have entered.
    pub fn is_like(&self, partial: &Partial) -> bool {
        self.modes.iter().zip(&partial.modes).all(|(own, mode)| own.contains(mode))
            && !self.departures(partial).any(|(ends, area)| area.holds(partial.offset(ends)))
    }

    /// For each two nodes, the offsets at which they have none of their sides.
    pub fn departures(&self, partial: &Partial) -> impl Iterator<Item = ([usize; 2], Rect<i64>)> {
        self.sides
            .iter()
            .map(|&(pair, sides)| {
                let ([core, ..], mut area) = (partial.no_fit(pair), self.all_offsets);
                for side in Side::ALL.into_iter().filter(|&side| sides[side as usize]) {
                    *area.side_mut(side) = *core.side(side);
                }
                (pair.map(|member| member + 1), area)
            })
            .filter(|departure| !departure.1.is_empty())
    }
}
