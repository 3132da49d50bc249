//! The way by a path, spelled out in `min`, `max`, `abs` and `if`.

use crate::base::diagnostic::Fallible;
use crate::base::limits::LP_TERMS;
use crate::base::number::Number;
use crate::geometry::{Path, Run};
use crate::problem::formula::{Binary, Node, Unary, Value};

/// The same formula with no `Node::Way`.
pub(super) fn spelled_out(nodes: &[Node]) -> Fallible<Vec<Node>> {
    let (mut out, mut numbers) = (Nodes(Vec::new()), Vec::<usize>::new());
    for node in nodes {
        numbers.push(match node.renumbered(|operand| numbers[operand]) {
            Node::Way(path, [a, b, c, x, y, z]) => out.way(&path, [[a, b, c], [x, y, z]])?,
            other => out.push(other),
        });
    }
    Ok(out.0)
}

struct Nodes(Vec<Node>);

impl Nodes {
    fn push(&mut self, node: Node) -> usize {
        self.0.push(node);
        self.0.len() - 1
    }

    fn number(&mut self, number: &Number) -> usize {
        self.push(Node::Constant(Value::Number(number.clone())))
    }

    fn fold(&mut self, operator: Binary, operands: &[usize]) -> usize {
        operands[1..].iter().fold(operands[0], |own, &next| self.push(Node::Binary(operator, [own, next])))
    }

    fn apart(&mut self, a: usize, b: usize) -> usize {
        let difference = self.fold(Binary::Subtract, &[a, b]);
        self.push(Node::Unary(Unary::Abs, difference))
    }

    /// How far a point is from a run, and where along it the nearest point is.
    fn approach(&mut self, run: &Run<Number>, point: [usize; 3]) -> [usize; 2] {
        let (zero, mut along) = (self.number(&Number::ZERO), 0);
        let legs = [0, 1, 2].map(|axis| {
            let (low, high) = (self.number(&run.low[axis]), self.number(&run.high[axis]));
            if axis != run.axis {
                return self.apart(point[axis], low);
            }
            let raised = self.fold(Binary::Max, &[point[axis], low]);
            along = self.fold(Binary::Min, &[raised, high]);
            let [short, past] =
                [[low, point[axis]], [point[axis], high]].map(|it| self.fold(Binary::Subtract, &it));
            self.fold(Binary::Max, &[zero, short, past])
        });
        [self.fold(Binary::Add, &legs), along]
    }

    /// The least over all pairs of runs, of which one that is not nearest at both ends counts as the whole network.
    fn way(&mut self, path: &Path, points: [[usize; 3]; 2]) -> Fallible<usize> {
        let runs = path.runs();
        let stops: usize = runs.iter().map(|run| run.stops.len()).sum();
        LP_TERMS.check(self.0.len().saturating_add(stops.saturating_mul(stops).saturating_mul(100)))?;
        let approaches = points.map(|point| Vec::from_iter(runs.iter().map(|run| self.approach(run, point))));
        let distances =
            approaches.each_ref().map(|own| Vec::from_iter(own.iter().map(|approach| approach[0])));
        let [out, back] = distances.each_ref().map(|own| self.fold(Binary::Min, own));
        let is_nearest = [(&distances[0], out), (&distances[1], back)].map(|(own, least)| {
            Vec::from_iter(own.iter().map(|&it| self.fold(Binary::AtMost, &[it, least])))
        });
        let whole = runs
            .iter()
            .fold(Number::ZERO, |sum, run| sum.plus(&run.high[run.axis].minus(&run.low[run.axis])));
        let (whole, mut ways) = (self.number(&whole), Vec::new());
        for pair @ [a, b] in (0..runs.len()).flat_map(|a| (0..runs.len()).map(move |b| [a, b])) {
            let along = self.along(path, pair, [approaches[0][a][1], approaches[1][b][1]]);
            let is_taken = self.fold(Binary::And, &[is_nearest[0][a], is_nearest[1][b]]);
            ways.push(if runs.len() == 1 {
                along
            } else {
                self.push(Node::Choice([is_taken, along, whole]))
            });
        }
        let along = self.fold(Binary::Min, &ways);
        Ok(self.fold(Binary::Add, &[out, along, back]))
    }

    /// From a place along one run to a place along another.
    fn along(&mut self, path: &Path, runs: [usize; 2], places: [usize; 2]) -> usize {
        if runs[0] == runs[1] {
            return self.apart(places[0], places[1]);
        }
        let [exits, entries] = [0, 1].map(|end| {
            Vec::from_iter(path.runs()[runs[end]].stops.iter().map(|(stop, junction)| {
                let stop = self.number(stop);
                (self.apart(places[end], stop), *junction)
            }))
        });
        let pairs = exits.iter().flat_map(|exit| entries.iter().map(move |entry| (exit, entry)));
        let ways = Vec::from_iter(pairs.map(|(exit, entry)| {
            let between = self.number(path.between([exit.1, entry.1]));
            self.fold(Binary::Add, &[exit.0, between, entry.0])
        }));
        self.fold(Binary::Min, &ways)
    }
}
