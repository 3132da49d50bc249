//! From the link graph to an order of the units, or to a witness that there is none. Knows nothing of costs.

mod band;
mod band_search;
mod chain;
mod elimination;
mod graph;
mod interval;
mod obstacles;
#[cfg(test)]
mod tests;

pub(crate) use self::chain::link_count;
pub(crate) use self::elimination::min_fill;
pub(crate) use self::graph::{Edge, Graph, ranks};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Chain,
    Band,
    Any,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Chain => "chain",
            Self::Band => "band",
            Self::Any => "any",
        }
    }
}

/// What a model asks of its links.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Demand {
    pub kind: Kind,
    pub n: Option<usize>,
}

impl std::fmt::Display for Demand {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "shape {}", self.kind.name())?;
        self.n.map_or(Ok(()), |n| write!(out, " {n}"))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub kind: Kind,
    /// The most places that a link spans; for `Any`, the most units that one table of the programme holds.
    pub n: usize,
    pub order: Vec<usize>,
    /// Whether no order has a smaller `n`.
    pub proved_least: bool,
}

/// Why the links do not have the demanded shape.
#[derive(Debug, PartialEq)]
pub(crate) enum Witness {
    Separate(Vec<Vec<usize>>),
    /// The arms are linked to the hub and not to each other.
    Branch {
        hub: usize,
        arms: [usize; 3],
    },
    /// Four or more units in a ring with no link across it.
    Ring(Vec<usize>),
    /// Without this link it is an n-chain.
    Extra {
        link: Edge,
        n: usize,
    },
    /// With this link it is an n-chain.
    Missing {
        link: Edge,
        n: usize,
    },
    /// It is a chain, with this n and these first n + 1 units.
    OtherN {
        n: usize,
        first: Vec<usize>,
    },
    /// A triangle with three unlinked units around it, one on each corner or one on each side.
    Triangle {
        corners: [usize; 3],
        tips: [usize; 3],
    },
    /// The largest clique sets n, and the n-chain in the one possible order lacks links, of which these are the first.
    Uneven {
        clique: Vec<usize>,
        missing: Vec<Edge>,
    },
    /// More units lie within `radius` links of the centre than the band has places for.
    Crowd {
        centre: usize,
        radius: usize,
        units: Vec<usize>,
    },
    /// More units are all linked to each other than the band has places for.
    Clique(Vec<usize>),
    /// Every order of these links was ruled out.
    Exhausted(Vec<Edge>),
    /// No proof either way; the best order found has this n.
    NotFound {
        best: usize,
    },
}

/// `sizes` are the units' numbers of allowed positions, which weigh the order of `Any`.
pub(crate) fn check(graph: &Graph, demand: Demand, sizes: &[usize]) -> Result<Shape, Witness> {
    match demand.kind {
        Kind::Chain => chain::check(graph, demand.n),
        Kind::Band => band::check(graph, demand.n),
        Kind::Any => Ok(any(graph, sizes)),
    }
}

pub(crate) fn any(graph: &Graph, sizes: &[usize]) -> Shape {
    let found = min_fill(graph, sizes, f64::INFINITY).expect("with no limit there is always an order");
    // Min-fill does badly on meshes, which a sweep from one end suits.
    let sweep = (found.width > 6).then(|| band::sweep(graph)).filter(|sweep| graph.span(sweep) < found.width);
    let (n, order) = sweep.map_or((found.width, found.order), |sweep| (graph.span(&sweep), sweep));
    Shape { kind: Kind::Any, n, order, proved_least: false }
}

/// A demand that the graph meets: a band where one is as cheap as any order, else none.
pub(crate) fn advice(graph: &Graph) -> Demand {
    let (band, width) = (band::quick_width(graph), any(graph, &vec![1; graph.len()]).n);
    match band <= width && graph.groups().len() == 1 {
        true => Demand { kind: Kind::Band, n: Some(band) },
        false => Demand { kind: Kind::Any, n: None },
    }
}
