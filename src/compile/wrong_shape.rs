//! Why the links do not have the shape that the model asks for.

use rustc_hash::FxHashMap;

use crate::base::diagnostic::{Code, Diagnostic, Fix};
use crate::base::name::{counted, listed, ticked, written};
use crate::base::source::{Origin, Sources, Span};
use crate::plant::{LinkKind, Plant};
use crate::shape::{self, Demand, Edge, Graph, Kind, Witness};

/// The last line of help is always a `shape` statement with which the model passes.
pub(crate) fn wrong_shape(
    plant: &Plant,
    graph: &Graph,
    witness: Witness,
    demand: Option<(Demand, Span)>,
    sources: &Sources,
) -> Diagnostic {
    let ends = Vec::from_iter(plant.problem.links())
        .into_iter()
        .map(|link| (link.from.min(link.to), link.from.max(link.to)));
    let links = ends.zip(&plant.links).filter(|(_, link)| link.kind != LinkKind::EachRule);
    let spans = links.map(|(ends, link)| (ends, link.span)).rev().collect();
    let teller = Teller { plant, graph, spans, declared: demand.and_then(|demand| demand.0.n).unwrap_or(0) };
    let advice = match witness {
        Witness::OtherN { n, .. } => Demand { kind: Kind::Chain, n: Some(n) },
        _ => shape::advice(graph),
    };
    let mut error = teller.tell(witness, demand.map(|demand| demand.1));
    match demand {
        None => {
            error.help(format!("to solve it as it is, add `{advice}`")).fix(Fix::AddLine(advice.to_string()))
        }
        Some((_, span)) if sources[span.file].origin == Origin::CommandLine => {
            error.help(format!("to solve it as it is, pass `--shape {}`", advice.kind.name()))
        }
        Some((_, span)) => {
            if error.span() != Some(span) {
                error = error.label(span, "asked for here");
            }
            error
                .help(format!("to solve it as it is, change the `shape` line to `{advice}`"))
                .fix(Fix::Replace(span, advice.to_string()))
        }
    }
}

struct Teller<'a> {
    plant: &'a Plant,
    graph: &'a Graph,
    /// The first statement that links each pair.
    spans: FxHashMap<Edge, Span>,
    declared: usize,
}

impl Teller<'_> {
    fn name(&self, unit: usize) -> String {
        ticked(self.plant.unit(unit))
    }

    fn names(&self, units: &[usize]) -> String {
        listed(units.iter().map(|&unit| self.plant.unit(unit)))
    }

    fn link(&self, (a, b): Edge) -> String {
        format!("{} -- {}", written(self.plant.unit(a)), written(self.plant.unit(b)))
    }

    /// Labels for links, in source order.
    fn labels(&self, links: impl IntoIterator<Item = Edge>, text: &str) -> Vec<(Span, String)> {
        let span = |(a, b): Edge| self.spans.get(&(a.min(b), a.max(b))).copied();
        let mut spans: Vec<Span> = links.into_iter().filter_map(span).collect();
        spans.sort_unstable();
        spans.into_iter().map(|span| (span, text.to_owned())).collect()
    }

    fn links_among(&self, units: &[usize]) -> Vec<Edge> {
        self.graph.induced(units).edges().map(|(a, b)| (units[a], units[b])).collect()
    }

    fn tell(&self, witness: Witness, statement: Option<Span>) -> Diagnostic {
        let chain = |message: String| Diagnostic::new(Code::NotAChain, message);
        let band = |cause: String| {
            Diagnostic::new(
                Code::NotABand,
                format!("no order keeps every link within {}: {cause}", counted(self.declared, "place")),
            )
        };
        match witness {
            Witness::Separate(mut groups) => {
                groups.sort_by_key(Vec::len);
                let label = |group: &Vec<usize>| {
                    let text = if group.len() == 1 { "this unit has no link".into() } else { format!("one group is {}", self.names(group)) };
                    (self.plant.units[group[0]].span, text)
                };
                chain(format!("the units form {} separate groups, but a chain is all one piece", groups.len()))
                    .labels(groups.iter().map(label))
                    .help(format!("if a link is missing, add one such as `link {}: COST`", self.link((groups[0][0], groups[1][0]))))
            }
            Witness::Branch { hub, arms } => chain(format!("{} branches three ways, so no order makes these links a chain", self.name(hub)))
                .labels(arms.iter().flat_map(|&arm| self.labels([(hub, arm)], &format!("to {}", self.name(arm)))))
                .help(format!("{} are not linked to each other, and a chain has only two directions", self.names(&arms))),
            Witness::Ring(ring) => chain(format!("{} form a ring, so no order makes these links a chain", self.names(&ring)))
                .labels(self.labels(self.links_among(&ring), "part of the ring"))
                .help("a chain has two ends, and no ring of four or more units without a link across it"),
            Witness::Extra { link, n } => chain(format!("the link `{}` is one too many for a {n}-chain", self.as_written(link)))
                .labels(self.labels([link], &format!("without this, the links form a {n}-chain")))
                .help("remove it if it is a slip"),
            Witness::Missing { link, n } => {
                let line = format!("link {}: 0", self.link(link));
                chain(format!("the link `{}` is missing from a {n}-chain", self.link(link)))
                    .labels([(link.0, link.1), (link.1, link.0)].map(|(unit, other)| (self.plant.units[unit].span, format!("not linked to {}", self.name(other)))))
                    .help(format!("add `{line}`, or the same with its true cost"))
                    .fix(Fix::AddLine(line))
            }
            Witness::OtherN { n, first } => chain(format!("the links form a {n}-chain, not a {}-chain", self.declared))
                .labels(statement.map(|span| (span, "asked for here")))
                .help(format!("n is one less than the largest set of units that are all linked to each other, here {}", self.names(&first))),
            Witness::Triangle { corners, tips } => {
                let message = format!("{} lead off the triangle of {} in three directions, so no order makes these links a chain", self.names(&tips), self.names(&corners));
                let leads = tips.iter().flat_map(|&tip| corners.map(|corner| (tip, corner)));
                chain(message)
                    .labels(self.labels(leads, "leads off the triangle"))
                    .labels(self.labels(self.links_among(&corners), "the triangle"))
                    .help(format!("{} are not linked to each other, and a chain has only two ends", self.names(&tips)))
            }
            Witness::Uneven { clique, missing } => {
                let (n, links) = (clique.len() - 1, self.graph.edge_count());
                let needed = shape::link_count(self.graph.len(), n);
                chain(format!("{} are all linked to each other, which takes a {n}-chain of {needed} links, but there are {links}", self.names(&clique)))
                    .labels(self.labels(self.links_among(&clique), "one of their links"))
                    .help(format!("the missing links include {}", listed(missing.into_iter().map(|link| self.link(link)))))
            }
            Witness::Crowd { centre, radius: 1, units } => {
                band(format!("{} has {}, and a band of {} allows {}", self.name(centre), counted(units.len(), "link"), self.declared, 2 * self.declared))
                    .labels(units.iter().flat_map(|&unit| self.labels([(centre, unit)], &format!("to {}", self.name(unit)))))
            }
            Witness::Crowd { centre, radius, units } => {
                let room = 2 * radius * self.declared;
                band(format!("{} units lie within {radius} links of {}, and the band has room for {room}", units.len(), self.name(centre)))
                    .label(self.plant.units[centre].span, format!("near it are {}", self.names(&units)))
                    .labels(self.labels(self.links_among(&[&units[..], &[centre]].concat()), "one of the links that hold them near"))
            }
            Witness::Clique(units) => {
                band(format!("{} are all linked to each other", self.names(&units))).labels(self.labels(self.links_among(&units), "one of their links"))
            }
            Witness::Exhausted(links) => {
                band(format!("every order of these {} links was ruled out", links.len())).labels(self.labels(links, "one of those links"))
            }
            Witness::NotFound { best } => {
                Diagnostic::new(Code::BandNotFound, format!("an order that keeps every link within {} was not found", counted(self.declared, "place")))
                    .labels(statement.map(|span| (span, "asked for here")))
                    .help(format!("one may exist, but the search ran out of steps; the best order found needs `shape band {best}`"))
            }
        }
    }

    /// The link with its ends in the order of its statement.
    fn as_written(&self, (a, b): Edge) -> String {
        let is_turned = self.plant.problem.links().any(|link| (link.from, link.to) == (b, a));
        self.link(if is_turned { (b, a) } else { (a, b) })
    }
}
