use super::{Control, Work};
use crate::base::bytes::Bytes;
use crate::problem::Pose;
use crate::solve::Job;
use crate::solve::instance::Instance;
use crate::solve::method::{Method, Support};

/// The means to solve an instance, within any domains.
#[derive(Clone, Copy)]
pub(crate) struct Solver<'a> {
    pub instance: &'a Instance,
    pub order: &'a [usize],
    /// What the tables of a programme may take, and the most that may be taken in all. `held` is already off both.
    pub memory: Bytes,
    pub spare: Bytes,
    pub held: Bytes,
    /// The methods whose searches are among what is held.
    pub has_room_for: [bool; Method::ALL.len()],
    pub control: &'a Control,
    /// Whether its totals and bounds are those of the caller's problem, and so fit to show.
    pub reports: bool,
    /// Whether it goes on improving its layout where no proof is in reach.
    pub persists: bool,
    /// The caller's layout, if the solve is of the caller's whole problem.
    pub start: Option<&'a [Option<Pose>]>,
    /// It gives up after about this much.
    pub most_work: Work,
    pub tuning: Tuning,
}

/// When each method takes over. Tests change these to force a method on problems small enough for brute force.
#[derive(Clone, Copy)]
pub(crate) struct Tuning {
    /// Scales the sizes from which pruning and the sparse programme are tried.
    pub least_pruning: f64,
    /// Scales the length of a dive.
    pub dive_work: f64,
    /// Bounds and search may use this much whatever the memory limit.
    pub least_working_memory: Bytes,
    /// Scales the size from which tables are avoided.
    pub large_grid: f64,
    /// The least share of all pairs that are linked in a model for the methods of quadratic assignment.
    pub qap_density: f64,
    /// The width of the sparse programme's first pass.
    pub first_width: f64,
    pub symmetry: bool,
    /// Whether the Lagrangian relaxation runs at every node, however little it gained at the root.
    pub always_relax: bool,
    /// The methods that are left out.
    pub without: &'static [Method],
}

pub(crate) const TUNING: Tuning = Tuning {
    least_pruning: 1.0,
    dive_work: 1.0,
    least_working_memory: Bytes(32e6),
    large_grid: 1.0,
    qap_density: 0.2,
    first_width: 512.0,
    symmetry: true,
    always_relax: false,
    without: &[],
};

impl<'a> Solver<'a> {
    pub fn new(job: Job<'a>, instance: &'a Instance) -> Self {
        let solver = Self {
            instance,
            order: instance.order.as_deref().unwrap_or(job.order),
            memory: job.memory.min(job.spare),
            spare: job.spare,
            held: Bytes::ZERO,
            has_room_for: Default::default(),
            control: job.control,
            reports: false,
            persists: false,
            start: None,
            most_work: Work::UNLIMITED,
            tuning: TUNING,
        };
        solver.holding(instance.bytes).unwrap_or(Self {
            memory: Bytes::ZERO,
            spare: Bytes::ZERO,
            held: instance.bytes,
            ..solver
        })
    }

    /// The same means, for a solve that serves this one.
    pub fn aside(self) -> Self {
        Self { reports: false, persists: false, start: None, has_room_for: Default::default(), ..self }
    }

    /// Short dives at first spread a better layout quickly; long ones later keep the threads busy.
    pub fn dive_length(&self, searched: Work) -> Work {
        (searched / 100.0).max(Work(1e6)).min(Work(3e7)) * self.tuning.dive_work
    }

    /// Whether a method may run.
    pub fn admits(&self, method: Method) -> bool {
        self.instance.support(method) > Support::None && !self.tuning.without.contains(&method)
    }

    /// Whether a method may run, and sees every term and rule in full.
    pub fn suits(&self, method: Method) -> bool {
        self.admits(method) && self.instance.support(method) == Support::Exact
    }
}
