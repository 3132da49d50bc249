//! The methods, and what each of them understands.
//!
//! A new kind of term or rule does not compile until every method has answered for it here.

use Method::*;

use crate::problem::{LayoutTerm, Problem, Rule, Term};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Method {
    /// The dynamic programme, over tables or along a forest.
    Programme,
    SparseProgramme,
    DualAscent,
    /// Branch and bound on the bounds of dual ascent.
    Branching,
    ArcConsistency,
    /// Annealing over positions.
    Annealing,
    /// Solving along x, along y and by layer, each by itself.
    Axes,
    MessagePassing,
    /// Branch and bound on areas, with the bounds of message passing.
    Splitting,
    /// The Gilmore-Lawler bound, and branch and bound on it.
    GilmoreLawler,
    TabuSearch,
    /// Solving each group of linked units by itself.
    Groups,
    /// Branch and bound on which side of each other units stand.
    Sides,
    /// Branch and bound on poses.
    Enumeration,
    /// The methods of tables, with a position for each pose.
    PoseTables,
    /// Annealing over poses.
    PoseAnnealing,
    /// Local search over the orders of rows.
    RowSearch,
    /// The bound from betweenness in rows, and the programme over subsets.
    RowBounds,
    /// The bound from how many units fit near each.
    Stars,
    /// The bound from how many units must be near each other.
    Pigeonholes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Support {
    /// The method must not run.
    None,
    /// It sees a problem in which no layout is dearer, so its bounds hold but its layouts may be refused.
    Relaxed,
    Exact,
}

impl Method {
    pub const ALL: [Self; 20] = [
        Programme,
        SparseProgramme,
        DualAscent,
        Branching,
        ArcConsistency,
        Annealing,
        Axes,
        MessagePassing,
        Splitting,
        GilmoreLawler,
        TabuSearch,
        Groups,
        Sides,
        Enumeration,
        PoseTables,
        PoseAnnealing,
        RowSearch,
        RowBounds,
        Stars,
        Pigeonholes,
    ];

    pub fn support(self, problem: &Problem) -> Support {
        problem.rules().iter().map(|rule| self.of_rule(rule)).fold(self.of_terms(problem), Ord::min)
    }

    pub fn of_terms(self, problem: &Problem) -> Support {
        let whole = problem.layout_terms().iter().map(|term| self.of_layout_term(term));
        problem.terms().iter().map(|term| self.of_term(term)).chain(whole).fold(Support::Exact, Ord::min)
    }

    /// The problem with only the rules that the method sees in full.
    pub fn relaxation(self, problem: &Problem) -> Problem {
        problem
            .with_rules(problem.rules().iter().filter(|rule| self.of_rule(rule) == Support::Exact).cloned())
    }

    fn of_term(self, term: &Term) -> Support {
        match (term, self) {
            // They see each link as a constant and a rate, or less.
            (_, RowSearch | RowBounds | Stars) => Support::Relaxed,
            (Term::Position { .. } | Term::Rectilinear(..) | Term::Offset(_), _) => Support::Exact,
            (Term::Pose { .. }, Sides | Enumeration | PoseTables | PoseAnnealing | Groups) => Support::Exact,
            // They see the least over a unit's orientations.
            (Term::Pose { .. }, _) => Support::Relaxed,
            // It counts such a link at its least.
            (Term::Pairs(link), Sides) if link.costs.constant().is_none() => Support::Relaxed,
            (Term::Pairs(_), _) => Support::Exact,
            (Term::Oriented(link, _), Sides) if link.costs.lattice().is_none() => Support::Relaxed,
            (Term::Oriented(..), Sides | Enumeration | PoseTables | PoseAnnealing | Groups) => Support::Exact,
            (Term::Oriented(..), _) => Support::Relaxed,
            (Term::UnitFormula { .. } | Term::LinkFormula(..), Sides | PoseAnnealing) => Support::Exact,
            (Term::UnitFormula { .. } | Term::LinkFormula(..), _) => Support::None,
        }
    }

    fn of_layout_term(self, term: &LayoutTerm) -> Support {
        match self {
            Sides | Enumeration | PoseAnnealing => Support::Exact,
            PoseTables if term.reads_only_moves() => Support::Exact,
            // They count such a term at its least.
            PoseTables | RowSearch | RowBounds | Stars => Support::Relaxed,
            Programme | SparseProgramme | DualAscent | Branching | ArcConsistency | Annealing | Axes
            | MessagePassing | Splitting | GilmoreLawler | TabuSearch | Groups | Pigeonholes => Support::None,
        }
    }

    fn of_rule(self, rule: &Rule) -> Support {
        match rule {
            // The first is in every unit's domain, and the second in the incumbent's cutoff.
            Rule::Positions(_) | Rule::Ceiling(_) => Support::Exact,
            Rule::Capacities(_) => match self {
                DualAscent | Branching | Annealing | MessagePassing | Splitting | GilmoreLawler
                | TabuSearch | Enumeration | PoseAnnealing => Support::Exact,
                Programme | SparseProgramme | ArcConsistency | Axes | Sides | PoseTables | RowSearch
                | RowBounds | Stars | Pigeonholes => Support::Relaxed,
                Groups => Support::None,
            },
            Rule::Floors(_) | Rule::Unlike(_) if matches!(self, Sides | PoseAnnealing) => Support::Exact,
            Rule::Floors(_) | Rule::Unlike(_) if matches!(self, RowSearch | RowBounds | Stars) => {
                Support::Relaxed
            }
            Rule::Floors(_) | Rule::Unlike(_) => Support::None,
            Rule::Near { .. } | Rule::Boundary(_) | Rule::Clearances(_) | Rule::Obstacles(_) => match self {
                Sides | Enumeration | PoseTables | PoseAnnealing => Support::Exact,
                Programme | SparseProgramme | DualAscent | Branching | ArcConsistency | Annealing | Axes
                | MessagePassing | Splitting | GilmoreLawler | TabuSearch | RowSearch | RowBounds | Stars
                | Pigeonholes => Support::Relaxed,
                Groups => Support::None,
            },
        }
    }
}
