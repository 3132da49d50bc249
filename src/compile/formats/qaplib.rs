//! QAPLIB instances: n, then matrices A and B. The total is the sum over ordered pairs of A[i][j] B[p(i)][p(j)].

use std::sync::Arc;

use indexmap::IndexSet;

use super::network::Network;
use super::tokens::Tokens;
use crate::base::budget;
use crate::base::diagnostic::Fallible;
use crate::base::limits::{POSITIONS, TABLE_CELLS};
use crate::base::number::Number;
use crate::base::source::{FileId, Span};
use crate::compile::model::{Link, LinkCost, Model};
use crate::compile::syntax::tree::Literal;
use crate::problem::{Cost, MAX_TOTAL, PairCosts};

const FORM: &str = "a QAPLIB .dat file holds n, then two n by n matrices of whole numbers";

struct Matrix {
    /// Its name in the format, which its units or positions take.
    letter: char,
    cells: Vec<Cost>,
    row_spans: Vec<Span>,
}

pub(super) fn read(file: FileId, text: &str) -> Fallible<Model> {
    let mut tokens = Tokens::new(file, text, FORM);
    let (n, header) = (tokens.count("the size n", 1, POSITIONS)?, tokens.span);
    // Some copies put the best known total after n.
    let rest_of_line = text[header.range().end..].lines().next().unwrap_or("").split_whitespace().count();
    if rest_of_line == 1 && text.split_whitespace().count() == 2 * n * n + 2 {
        tokens.whole::<Cost>("the best known total")?;
    }
    let (a, b) = (matrix(&mut tokens, 'a', n)?, matrix(&mut tokens, 'b', n)?);
    tokens.finish()?;
    // The problem is the same either way round, and the sparser matrix makes the fewer links.
    let pairs = |matrix: &Matrix| linked_pairs(matrix, n).count();
    let (flows, distances) = if pairs(&b) < pairs(&a) { (b, a) } else { (a, b) };
    // Each cell has a code, and may be of a kind of its own.
    budget::hold(n * n * size_of::<(u32, [Cost; 5])>());
    let mut kinds = IndexSet::new();
    let both_ways = |cell: usize| (distances.cells[cell], distances.cells[cell % n * n + cell / n]);
    let codes: Arc<[u32]> = (0..n * n).map(|cell| kinds.insert_full(both_ways(cell)).0 as u32).collect();
    // Lowering refuses what is cut off here.
    let cost = |sum: i128| sum.clamp((-MAX_TOTAL - 1).into(), (MAX_TOTAL + 1).into()) as Cost;
    let product = |a: Cost, b: Cost| i128::from(a) * i128::from(b);
    let mut network = Network::with_domains(flows.row_spans.iter().map(|&span| (n, span)).collect())?;
    for unit in 0..n {
        let costs = (0..n)
            .map(|at| cost(product(flows.cells[unit * (n + 1)], distances.cells[at * (n + 1)])))
            .collect();
        network.add(&[unit], costs, flows.row_spans[unit]);
    }
    let cells = kinds.len() + 20;
    if let Some((row, _)) = linked_pairs(&flows, n).nth(TABLE_CELLS.most / cells) {
        return Err(Box::new(TABLE_CELLS.exceeded().label(flows.row_spans[row], "from here on")));
    }
    for (i, j) in linked_pairs(&flows, n) {
        let (there, back, span) = (flows.cells[i * n + j], flows.cells[j * n + i], flows.row_spans[i]);
        network.hold(cells, TABLE_CELLS, span)?;
        let values = kinds
            .iter()
            .map(|&(out, home)| cost(product(there, out).saturating_add(product(back, home))))
            .collect();
        let cost = LinkCost::Table(PairCosts::coded(n, codes.clone(), [n, 1], values));
        network.links.push(Link { ends: [i, j], ..Link::new(span, cost) });
    }
    let mut model = network.into_model(
        0,
        |unit| format!("{}{}", flows.letter, unit + 1),
        |at| format!("{}{}", distances.letter, at + 1),
    );
    for position in &mut model.positions {
        position.capacity = Some(Literal { value: Number::decimal(1, 0), span: header });
    }
    Ok(model)
}

fn matrix(tokens: &mut Tokens, letter: char, n: usize) -> Fallible<Matrix> {
    let mut matrix = Matrix { letter, cells: Vec::new(), row_spans: Vec::new() };
    for cell in 0..n * n {
        budget::hold(size_of::<Cost>());
        matrix.cells.push(tokens.whole("a whole number")?);
        matrix.row_spans.extend((cell % n == 0).then_some(tokens.span));
    }
    Ok(matrix)
}

fn linked_pairs(matrix: &Matrix, n: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
    let pairs = (0..n).flat_map(move |i| (i + 1..n).map(move |j| (i, j)));
    pairs.filter(move |(i, j)| matrix.cells[i * n + j] != 0 || matrix.cells[j * n + i] != 0)
}
