//! Bounds and proofs on floors and on grids, by branching on which side of each other units stand.
//!
//! Once the sides are chosen, the offset of a link lies in a rectangle, where an `envelope` bounds its cost by a convex
//! function of x plus one of y. Each axis is then a `tension` problem, which is solved exactly. `search` branches,
//! and `windows` runs it on ever longer stretches of the plant, whose optima add up to a bound.

mod curve;
mod envelope;
mod excluded;
mod formula;
mod frame;
mod line;
mod linear;
mod minorant;
mod modes;
mod multipliers;
mod outline;
mod partial;
mod place;
mod plan;
mod polish;
mod prices;
mod search;
mod symmetry;
mod tables;
mod tension;
mod window;
mod windows;

use std::cell::RefCell;

pub(super) use self::modes::Mode;
pub(super) use self::place::settled;
pub(super) use self::plan::Hold;
use self::polish::Polisher;
pub(crate) use self::tables::CostTables;
pub(super) use self::tables::{MOST_MAGNITUDE, preparation};
use self::windows::Windows;
use crate::base::bytes::Bytes;
use crate::solve::driver::{Run, Search, Step, Work};
use crate::solve::method::Method;

/// The search on sides, if it applies. Annealing reads its bounds between its turns, so it is shared.
pub(crate) struct Sides<'a>(Option<RefCell<Windows<'a>>>);

impl<'a> Sides<'a> {
    pub fn new(tables: Option<&'a CostTables<'a>>) -> Self {
        Self(tables.map(|tables| RefCell::new(Windows::new(tables))))
    }

    /// Takes the bound that there is before any search. A plant that needs no branching is solved at once.
    pub fn begin(&self, run: &mut Run) -> Step {
        if let Some(windows) = &self.0 {
            run.raise_lower_bound(windows.borrow().bound(&run.incumbent));
        }
        run.check()?;
        let is_convex = self.0.as_ref().is_some_and(|windows| windows.borrow().is_convex());
        if is_convex { run.share_out([&mut { self }]) } else { Ok(()) }
    }

    /// Whether the search of the whole plant goes on, and sees every term.
    pub fn may_prove(&self) -> bool {
        self.0.as_ref().is_some_and(|windows| windows.borrow().may_prove())
    }

    /// Whether the whole of a plant on floors is searched to the end. If that is no proof, its costs have more digits than
    /// a search can hold, and more time would not give one.
    pub(super) fn has_seen_all(&self) -> bool {
        self.0.as_ref().is_some_and(|windows| windows.borrow().has_seen_all())
    }

    pub(super) fn tables(&self) -> Option<&'a CostTables<'a>> {
        Some(self.0.as_ref()?.borrow().tables)
    }

    pub(super) fn polisher(&self) -> Option<Polisher<'a>> {
        Polisher::new(&self.0.as_ref()?.borrow())
    }
}

impl Search for &Sides<'_> {
    fn method(&self) -> Method {
        Method::Sides
    }

    /// The tables count for it.
    fn bytes(&self, _: &Run) -> Bytes {
        Bytes::ZERO
    }

    fn is_needed(&self, _: &Run) -> bool {
        self.0.as_ref().is_some_and(|windows| !windows.borrow().is_exhausted())
    }

    fn least_turn(&self, run: &Run) -> Work {
        if self.is_needed(run) { Work::ZERO } else { Work::UNLIMITED }
    }

    fn advance(&mut self, run: &mut Run, _: Work) -> Step<Work> {
        let Some(mut windows) = self.0.as_ref().map(RefCell::borrow_mut) else { return Ok(Work::ZERO) };
        let work = windows.advance(&mut run.incumbent, run.solver.control)?;
        run.raise_lower_bound(windows.bound(&run.incumbent));
        Ok(work)
    }
}
