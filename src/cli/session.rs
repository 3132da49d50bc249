//! What the commands that read and solve a model share: threads, memory, the time limit and Ctrl-C.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use serde_json::json;
use sysinfo::{MemoryRefreshKind, RefreshKind, System};

use super::args::{Format, Resources, WhatIf};
use super::output::{Exit, Output};
use super::progress;
use crate::base::bytes::Bytes;
use crate::base::diagnostic::{Code, Diagnostic, closest};
use crate::base::source::{Origin, Sources};
use crate::compile::model::Overrides;
use crate::compile::{Compiled, Stages, compile};
use crate::engine;
use crate::host::files::{self, Folder};
use crate::host::git::Revision;
use crate::plant::Plant;
use crate::report::{Answer, Status, json};
use crate::solve::{Control, Ending, Job, Outcome};

/// How long reading may go on after a stop, so that a small model still gets a layout.
const GRACE: Duration = Duration::from_millis(300);

pub(super) struct Session {
    pub control: Arc<Control>,
    memory: Bytes,
    overrides: Overrides,
    stats: bool,
    pub stages: Stages,
}

/// A model with no errors.
pub(super) struct Loaded {
    pub plant: Plant,
    pub sources: Sources,
    /// The files that it was read from.
    pub inputs: Vec<PathBuf>,
}

impl Loaded {
    /// About what the process holds besides tables: each cost as text, as a number, and once more for bounds.
    fn bytes(&self) -> Bytes {
        const PROGRAM_BYTES: usize = 16 << 20;
        let problem = &self.plant.problem;
        let link_cells: usize = problem.links.iter().map(|link| link.costs.values().len()).sum();
        Bytes((PROGRAM_BYTES + 24 * (problem.units.len() * problem.position_count() + link_cells)) as f64)
    }
}

/// Half of what the machine, its control group or the process's own limit allows.
pub(crate) fn default_memory() -> Bytes {
    let system = System::new_with_specifics(
        RefreshKind::nothing().with_memory(MemoryRefreshKind::nothing().with_ram()),
    )
    .ok();
    let limits = std::fs::read_to_string("/proc/self/limits").unwrap_or_default();
    let own = limits
        .lines()
        .find_map(|line| line.strip_prefix("Max address space")?.split_whitespace().next()?.parse().ok());
    let allowed = [
        system.as_ref().map(System::total_memory),
        system.and_then(|system| system.cgroup_limits()).map(|limits| limits.total_memory),
        own,
    ];
    Bytes(allowed.into_iter().flatten().filter(|&bytes| bytes > 0).min().unwrap_or(4 << 30) as f64 / 2.0)
}

impl Session {
    pub fn new(changes: &WhatIf, resources: &Resources, out: &Output) -> Self {
        // If threads cannot be had, rayon carries on with the calling one.
        let _ = rayon::ThreadPoolBuilder::new()
            .num_threads(resources.threads.unwrap_or(0).into())
            .stack_size(8 << 20)
            .build_global();
        let control =
            Arc::new(Control::until(resources.time_limit.and_then(|limit| out.started.checked_add(limit))));
        let memory = resources.memory.unwrap_or_else(default_memory);
        Self {
            control,
            memory,
            overrides: changes.overrides(),
            stats: resources.stats,
            stages: Stages::default(),
        }
    }

    /// Makes Ctrl-C stop the solve instead of the program.
    pub fn interruptible(self) -> Self {
        let control = self.control.clone();
        let _ = ctrlc::set_handler(move || control.stop());
        self
    }

    pub fn load(&mut self, path: &Path, out: &mut Output) -> Result<Loaded, Exit> {
        // Reading has no points at which to stop, so it runs on a thread that can be left behind.
        let (sender, receiver) = mpsc::channel();
        let (model, overrides) = (path.to_owned(), self.overrides.clone());
        let reader = std::thread::Builder::new()
            .stack_size(8 << 20)
            .spawn(move || sender.send(read(&model, &overrides)).is_ok());
        let (compiled, inputs) = loop {
            let stopped = self.control.check().is_err();
            match receiver.recv_timeout(if stopped { GRACE } else { GRACE / 6 }) {
                Ok(read) => break read,
                Err(RecvTimeoutError::Timeout) if stopped => {
                    out.status(Status::Stopped);
                    out.tell(&stopped_before("the model was read"), &Sources::default());
                    return Err(Exit::Stopped);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => match reader.map(|reader| reader.join()) {
                    Ok(Err(panic)) => std::panic::resume_unwind(panic),
                    _ => break read(path, &self.overrides),
                },
            }
        };
        let Compiled { sources, diagnostics, plant, stages, .. } = compiled;
        self.stages.0.extend(stages.0);
        out.tell_all(&diagnostics, &sources);
        let in_flag = |error: &Diagnostic| {
            error.file.is_some_and(|file| sources[file].origin == Origin::CommandLine)
                && matches!(error.code, Code::Syntax | Code::DecimalComma)
        };
        let plant = plant.ok_or_else(|| {
            if diagnostics.shown().iter().any(in_flag) { Exit::Usage } else { Exit::Invalid }
        })?;
        Ok(Loaded { plant, sources, inputs })
    }

    /// Runs a timed stage of solving, with a progress line.
    pub fn work<T>(&mut self, loaded: &Loaded, stage: &'static str, work: impl FnOnce(Job) -> T) -> T {
        // Tables get what the model itself leaves, and never less than half.
        let job = loaded.plant.job((self.memory - loaded.bytes()).max(self.memory / 2.0), &self.control);
        self.stages.time(stage, || progress::watching(&loaded.plant, job.control, stage, || work(job)))
    }

    /// Says why there is no layout, if there is none.
    pub fn account_for(&mut self, loaded: &Loaded, outcome: &Outcome, out: &mut Output) {
        let finding = match (outcome.ending, &outcome.placement) {
            (Ending::Proved, None) => {
                self.work(loaded, "conflict", |job| engine::no_layout(&loaded.plant, job.memory, job.control))
            }
            (Ending::NeedsMemory(bytes), _) => {
                let enough = (bytes * 2.0).min(bytes + loaded.bytes()).0;
                let message =
                    format!("the tables need at least {}, and the memory limit is {}", bytes, self.memory);
                let raise = if enough < 1e15 {
                    format!("pass `--memory {}M`, or ", (enough / 1048576.0).ceil())
                } else {
                    String::new()
                };
                Diagnostic::new(Code::NeedsMemory, message).help(format!(
                    "{raise}use fewer positions; without `--method chain`, weberc prunes and branches to fit"
                ))
            }
            (Ending::Stopped, None) => stopped_before("any layout was found"),
            _ => return,
        };
        out.tell(&finding, &loaded.sources);
    }

    /// Sets the status and the JSON fields of a solve, and says why there is no layout if there is none.
    pub fn conclude<'a>(
        &mut self,
        loaded: &'a Loaded,
        outcome: &'a Outcome,
        out: &mut Output,
    ) -> Option<Answer<'a>> {
        let (plant, status) = (&loaded.plant, Status::of(outcome));
        self.account_for(loaded, outcome, out);
        out.status(status);
        out.field("shape", || json::shape(plant));
        if status != Status::Infeasible {
            out.field("lower_bound", || json::number(plant.money(outcome.bound)));
        }
        Answer::of(plant, outcome).inspect(|&answer| out.fields(|object| json::add_answer(object, answer)))
    }

    pub fn add_stats(&self, out: &mut Output) {
        if !self.stats {
            return;
        }
        let report = self.control.progress();
        let (lane, threads) = (report.lane.map(|lane| lane.0), rayon::current_num_threads());
        let mut seconds: indexmap::IndexMap<&str, f64> = indexmap::IndexMap::new();
        self.stages
            .0
            .iter()
            .for_each(|(stage, time)| *seconds.entry(stage).or_default() += time.as_secs_f64());
        out.field("stats", || {
            let seconds: serde_json::Value = seconds.iter().map(|(stage, seconds)| (*stage, *seconds)).collect();
            json!({ "seconds": seconds, "relaxations": report.relaxations, "nodes": report.nodes, "lane": lane, "peak_table_bytes": report.peak_table_bytes, "threads": threads })
        });
        let times: Vec<String> =
            seconds.iter().map(|(stage, seconds)| format!("{stage} {seconds:.3} s")).collect();
        let text = format!(
            "time: {}\nrelaxations: {}\nsearch nodes: {}\nlane type: {}\npeak table memory: {}\nthreads: {threads}",
            times.join(", "),
            report.relaxations,
            report.nodes,
            lane.unwrap_or("none"),
            Bytes(report.peak_table_bytes as f64),
        );
        match out.format {
            Format::Text => out.text += &format!("\n{text}\n"),
            Format::Csv => out.remark(&text),
            Format::Json => {}
        }
    }
}

pub(super) fn stopped_before(what: &str) -> Diagnostic {
    Diagnostic::new(Code::Stopped, format!("stopped before {what}"))
        .help("allow more time with `--time-limit`")
}

fn read(path: &Path, overrides: &Overrides) -> (Compiled, Vec<PathBuf>) {
    let (name, folder, revision) = (files::display_name(path), Folder::of(path), Revision::parse(path));
    let compiled = match (revision.as_ref().map_or_else(|| files::read(path), Revision::model), &revision) {
        (Ok(bytes), Some(revision)) => compile(&name, bytes, revision, overrides),
        (Ok(bytes), None) => compile(&name, bytes, &folder, overrides),
        (Err(cause), _) => {
            let mut compiled = Compiled::default();
            let mut error = files::unreadable(&name, &cause, &mut compiled.sources);
            if let Some(command) = closest(&name, super::command_names().iter().map(String::as_str)) {
                error.help = vec![format!("did you mean `weberc {command}`?")];
            }
            compiled.diagnostics.push(error);
            compiled
        }
    };
    (compiled, folder.into_inputs())
}
