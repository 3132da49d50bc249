//! Lagrangian multipliers on modes, which make the terms of one unit agree on its floor, its turn and whether it stays.
//!
//! By itself a link is cheapest with both units moved and facing each other, and a unit by staying. So each table is taken
//! at its least, and min-sum diffusion (Werner, 2007) moves cost between the terms by mode. What a unit's own term would
//! charge for a mode ends up shared among its links, where every window sees it.

use rayon::prelude::*;

use super::tables::{CostTables, ENCLOSING, Table, Term};
use crate::geometry::Rect;
use crate::problem::Cost;
use crate::solve::driver::{Control, Meter, Stopped, Work};
use crate::solve::packing::MOST_PREPARATION;
use crate::solve::packing::whole::TALLIES;

/// They are kept if they add this share to the minima.
const LEAST_GAIN: f64 = 0.01;
const ROUNDS: usize = 60;
/// The price of a move is found by so many golden sections.
const SECTIONS: usize = 14;

/// The least of each table: for each unit by its mode, and for each edge by both.
#[derive(Clone)]
struct Network {
    units: Vec<Vec<Cost>>,
    edges: Vec<([usize; 2], Vec<Cost>)>,
    /// For each edge and end, what is added to it by mode, and taken off the unit.
    prices: Vec<[Vec<Cost>; 2]>,
    incident: Vec<Vec<(usize, usize)>>,
}

impl Network {
    /// The least of an edge for each mode of one end, with the other end's prices.
    fn by_mode(&self, edge: usize, end: usize) -> Vec<Cost> {
        let (prices, costs) = (&self.prices[edge], &self.edges[edge].1);
        let at = |own: usize, other: usize| {
            costs[if end == 0 { own * prices[1].len() + other } else { other * prices[1].len() + own }]
        };
        let least = |own: usize| {
            prices[1 - end].iter().enumerate().map(|(other, price)| at(own, other) + price).min()
        };
        (0..prices[end].len()).map(|own| least(own).unwrap_or(0)).collect()
    }

    fn diffuse(&mut self, rounds: usize, control: &Control) -> Result<(), Stopped> {
        let meter = &mut Meter::new(control, Work::UNLIMITED);
        for unit in (0..rounds).flat_map(|_| 0..self.incident.len()) {
            meter.spend(Work(
                self.incident[unit].iter().map(|&(edge, _)| 100 + self.edges[edge].1.len()).sum::<usize>()
                    as f64,
            ))?;
            let all = Vec::from_iter(self.incident[unit].iter().map(|&(edge, end)| self.by_mode(edge, end)));
            let sums = Vec::from_iter(
                (0..self.units[unit].len())
                    .map(|mode| self.units[unit][mode] + all.iter().map(|own| own[mode]).sum::<Cost>()),
            );
            let (least, count) = (sums.iter().copied().min().unwrap_or(0), all.len() as Cost);
            for (index, (&(edge, end), own)) in self.incident[unit].iter().zip(&all).enumerate() {
                let lowest = own.iter().copied().min().unwrap_or(0);
                let share = |mode: usize| (sums[mode] - least + index as Cost) / count - (own[mode] - lowest);
                self.prices[edge][end] = (0..own.len()).map(share).collect();
            }
        }
        Ok(())
    }

    fn unit_prices(&self, unit: usize) -> Vec<Cost> {
        let price = |mode: usize| {
            -self.incident[unit].iter().map(|&(edge, end)| self.prices[edge][end][mode]).sum::<Cost>()
        };
        (0..self.units[unit].len()).map(price).collect()
    }

    fn unit_minimum(&self, unit: usize) -> Cost {
        self.units[unit]
            .iter()
            .zip(self.unit_prices(unit))
            .map(|(cost, price)| cost + price)
            .min()
            .unwrap_or(0)
    }

    fn edge_minimum(&self, edge: usize) -> Cost {
        self.by_mode(edge, 0)
            .iter()
            .zip(&self.prices[edge][0])
            .map(|(cost, price)| cost + price)
            .min()
            .unwrap_or(0)
    }

    fn bound(&self) -> Cost {
        (0..self.units.len())
            .map(|unit| self.unit_minimum(unit))
            .chain((0..self.edges.len()).map(|edge| self.edge_minimum(edge)))
            .sum()
    }
}

impl CostTables<'_> {
    pub(super) fn find_prices(&mut self, control: &Control) -> Result<(), Stopped> {
        let edges = Vec::from_iter(self.line.iter().copied().filter(|term| matches!(term, Term::Edge(_))));
        let differs = |unit: usize| {
            self.modes[unit].iter().any(|mode| mode.layer.number != self.modes[unit][0].layer.number)
        };
        let has_a_front = |unit: usize| self.plot.facings[unit].len() > 2;
        let may_gain = (0..self.modes.len())
            .any(|unit| differs(unit) || has_a_front(unit) || !self.homes[unit].is_empty());
        let tables: usize = edges.iter().map(|&term| self.tables(term).count()).sum();
        if !may_gain
            || edges.iter().map(|&term| self.preparation(term)).sum::<Work>().max(ENCLOSING * tables as f64)
                > MOST_PREPARATION
        {
            return Ok(());
        }
        let minima = |term: Term| {
            self.tables(term).map(|table| self.least_of(table, control)).collect::<Result<Vec<_>, _>>()
        };
        let mut network = Network {
            units: (0..self.modes.len())
                .into_par_iter()
                .map(|unit| minima(Term::Unit(unit)))
                .collect::<Result<_, _>>()?,
            edges: edges
                .par_iter()
                .map(|&term| Ok((self.units(term), minima(term)?)))
                .collect::<Result<_, _>>()?,
            prices: edges
                .iter()
                .map(|&term| self.units(term).map(|unit| vec![0; self.modes[unit].len()]))
                .collect(),
            incident: vec![Vec::new(); self.modes.len()],
        };
        for (edge, (ends, _)) in network.edges.iter().enumerate() {
            (0..2).for_each(|end| network.incident[ends[end]].push((edge, end)));
        }
        network.diffuse(ROUNDS, control)?;
        let (mut move_prices, mut gain) = ([0; TALLIES], 0);
        for (tally, price) in move_prices.iter_mut().enumerate() {
            *price = self.price_moves(&mut network, tally, control)?;
        }
        let units = (0..self.modes.len()).map(|unit| {
            let moving = self.modes[unit].iter().map(|mode| {
                (0..TALLIES).map(|tally| move_prices[tally] * mode.moves[tally] as Cost).sum::<Cost>()
            });
            let prices = network.unit_prices(unit).into_iter().zip(moving).map(|(a, b)| a + b).collect();
            (Term::Unit(unit), network.unit_minimum(unit), [prices, Vec::new()])
        });
        let links = edges
            .iter()
            .enumerate()
            .map(|(edge, &term)| (term, network.edge_minimum(edge), network.prices[edge].clone()));
        let refund: Cost =
            (0..TALLIES).map(|tally| move_prices[tally] * self.most_moves(tally) as Cost).sum();
        let whole = (Term::Whole, self.of_term(Term::Whole).minimum - refund, Default::default());
        let priced = Vec::from_iter(units.chain(links).chain([whole]));
        for (term, minimum, _) in &priced {
            gain += minimum - self.of_term(*term).minimum;
        }
        if gain as f64 > LEAST_GAIN * (self.minimum - self.plot.range()[0]) as f64 {
            self.move_prices = move_prices;
            priced.into_iter().for_each(|(term, minimum, prices)| self.set_prices(term, minimum, prices));
        }
        Ok(())
    }

    pub(super) fn most_moves(&self, tally: usize) -> usize {
        self.plot.whole.as_ref().and_then(|whole| whole.most_moves[tally]).unwrap_or(0)
    }

    /// Adds to the network the price on each move that gives the best bound under a limit on moves, and returns it.
    fn price_moves(&self, network: &mut Network, tally: usize, control: &Control) -> Result<Cost, Stopped> {
        if !self.plot.whole.as_ref().is_some_and(|whole| whole.is_limited[tally]) {
            return Ok(0);
        }
        let priced = |price: Cost| {
            let mut own = network.clone();
            for (costs, modes) in own.units.iter_mut().zip(&self.modes) {
                costs
                    .iter_mut()
                    .zip(modes)
                    .for_each(|(cost, mode)| *cost += price * mode.moves[tally] as Cost);
            }
            own.diffuse(ROUNDS / 2, control)
                .map(|()| (own.bound() - price * self.most_moves(tally) as Cost, own))
        };
        let gain = |unit: usize| {
            self.plot.pipes[unit].iter().map(|pipe| self.plot.edges[pipe.edge].range()).sum::<Cost>()
        };
        let [least, most] = self.plot.range();
        let mut span = [
            0,
            (0..self.modes.len())
                .map(gain)
                .max()
                .unwrap_or(0)
                .min((most - least) / self.modes.len() as Cost * 4),
        ];
        for _ in 0..SECTIONS {
            let inner = [span[0] + (span[1] - span[0]) / 8 * 3, span[1] - (span[1] - span[0]) / 8 * 3];
            span = if priced(inner[0])?.0 >= priced(inner[1])?.0 {
                [span[0], inner[1]]
            } else {
                [inner[0], span[1]]
            };
        }
        *network = priced(span[0])?.1;
        Ok(span[0])
    }

    /// With the term's multiplier. One that allows nothing counts as dear.
    fn least_of(&self, table: Table, control: &Control) -> Result<Cost, Stopped> {
        control.check()?;
        let (own, units, modes) = (self.of_term(table.term), self.units(table.term), table.modes);
        let range = match table.term {
            Term::Edge(edge) => self.plot.edges[edge].range(),
            _ => self
                .plot
                .floors
                .as_ref()
                .map_or(0, |floors| floors.own[units[0]].most - floors.own[units[0]].least),
        };
        let bases = self.envelopes(table, control)?.iter().map(|side| side.1.base);
        let by_approaches =
            self.plot.floors.as_ref().filter(|_| own.multiplier == [0; 2]).and_then(|floors| {
                let per_length = 10f64.powi(self.plot.site.floors.as_ref()?.tick_places as i32);
                let approach = |end: usize, target: Rect<f64>| {
                    let stand = &floors.stands[units[end]][modes[if units[0] == units[1] { 0 } else { end }]];
                    stand.distance_to(target.map(|at| at * per_length)) / per_length
                };
                self.formula(table, [0; 2])?.least_by_approaches(&approach)
            });
        Ok(bases
            .min()
            .unwrap_or(own.minimum + range)
            .max(own.minimum)
            .max(by_approaches.unwrap_or(Cost::MIN)))
    }
}
