//! The mirror images of a term that cost the same, so that a search need try only one.

use super::modes::Mode;
use super::tables::{CostTables, Table, Term};
use crate::geometry::Rect;
use crate::solve::driver::{Control, Stopped};

/// What leaves a term's tables as they are.
#[derive(Clone, Copy)]
pub(super) struct Symmetries {
    pub mirrors: [bool; 2],
    /// Whether x and y can change places.
    pub diagonal: bool,
}

impl Symmetries {
    pub const ALL: Self = Self { mirrors: [true; 2], diagonal: true };
    pub const NONE: Self = Self { mirrors: [false; 2], diagonal: false };

    pub fn and(self, other: Self) -> Self {
        Self {
            mirrors: [0, 1].map(|axis| self.mirrors[axis] && other.mirrors[axis]),
            diagonal: self.diagonal && other.diagonal,
        }
    }

    pub fn is_none(self) -> bool {
        self.mirrors == [false; 2] && !self.diagonal
    }
}

impl CostTables<'_> {
    /// A unit's tables are mirrored about the middle of the frame. Its diagonal is not looked at.
    pub(super) fn symmetries(&self, term: Term, control: &Control) -> Result<Symmetries, Stopped> {
        let symmetries = &self.of_term(term).symmetries;
        if symmetries.get().is_none() {
            control.check()?;
        }
        Ok(*symmetries.get_or_init(|| {
            // Prices tell orientations apart, and two places that are fixed tell all directions apart.
            let is_fixed = |unit: usize| self.modes[unit].iter().any(|mode| mode.stride == 0);
            let mut found =
                Symmetries { diagonal: self.of_term(term).prices[0].is_empty(), ..Symmetries::ALL };
            if matches!(term, Term::Edge(_)) && self.units(term).into_iter().all(is_fixed) {
                return Symmetries::NONE;
            }
            for table in self.tables(term).filter(|&table| self.alike(table) == table) {
                found = if found.is_none() { found } else { found.and(self.of_table(table)) };
            }
            found
        }))
    }

    fn of_table(&self, table: Table) -> Symmetries {
        let (modes, multiplier) = (self.modes_of(table), self.of_term(table.term).multiplier);
        if modes.iter().any(|mode| mode.layer.shift != [0; 2]) {
            return Symmetries::NONE;
        }
        let is_edge = matches!(table.term, Term::Edge(_));
        let Rect { low, high } = if is_edge { self.frame.all_offsets() } else { self.frame.all_crossings() };
        match (self.formula(table, multiplier), table.term) {
            (Some(_), _) if multiplier != [0; 2] => Symmetries::NONE,
            (Some(formula), Term::Edge(_)) => formula.symmetries(),
            (Some(_), Term::Unit(unit)) => {
                let is_level =
                    self.plot.level_costs[unit].is_some() && !self.is_obstructed(unit, table.modes[0]);
                let is_centred =
                    |axis: usize| modes[0].area.low[axis] + modes[0].area.high[axis] == high[axis];
                Symmetries { mirrors: [0, 1].map(|axis| is_level && is_centred(axis)), diagonal: false }
            }
            (_, Term::Whole) => Symmetries::NONE,
            (None, _) => {
                let costs = self.grid_costs(table);
                let keeps = |image: &dyn Fn([i64; 2]) -> [i64; 2]| {
                    (low[0]..=high[0]).all(|x| {
                        (low[1]..=high[1])
                            .all(|y| image([x, y]) <= [x, y] || costs([x, y]) == costs(image([x, y])))
                    })
                };
                Symmetries {
                    mirrors: [
                        keeps(&|[x, y]| [low[0] + high[0] - x, y]),
                        keeps(&|[x, y]| [x, low[1] + high[1] - y]),
                    ],
                    diagonal: is_edge && high[0] == high[1] && keeps(&|[x, y]| [y, x]),
                }
            }
        }
    }

    /// Those of the room that a unit takes, and of the places that it may have beside others.
    pub(super) fn symmetries_of_room(&self, unit: usize) -> Symmetries {
        let of_mode = |mode: &Mode| {
            let Rect { low, high } = self.plot.site.outline_with_access(unit, mode.orientation);
            Symmetries {
                mirrors: [0, 1].map(|axis| low[axis] == -high[axis]),
                diagonal: !self.plot.has_access(unit),
            }
        };
        let is_even = self.homes[unit].is_empty()
            && self.modes[unit].iter().all(|mode| mode.stride < 2 && mode.layer.shift == [0; 2]);
        self.modes[unit]
            .iter()
            .map(of_mode)
            .fold(if is_even { Symmetries::ALL } else { Symmetries::NONE }, Symmetries::and)
    }
}
