//! What the commands that read and solve a model share: threads, limits, signals and the progress display.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Weak};
use std::time::Duration;

use super::args::{Format, Resources, WhatIf};
use super::output::{Exit, Output};
use super::progress::Display;
use crate::base::budget::{self, Budget};
use crate::base::bytes::Bytes;
use crate::base::diagnostic::{Code, Diagnostic, Diagnostics, closest};
use crate::base::source::{FileId, Origin, Sources};
use crate::compile::definitions::Definitions;
use crate::compile::layout::Layout;
use crate::compile::model::Overrides;
use crate::compile::{Compiled, Imports};
use crate::engine::{Session, Solved, Status, stopped_before};
use crate::host::STACK_BYTES;
use crate::host::files::{self, Folder, compile_read};
use crate::host::git::Revision;
use crate::host::memory::default_memory;
use crate::plant::Plant;
use crate::report::text;
use crate::solve::Control;

/// How long reading may go on after a stop, so that a small model still gets a layout.
const GRACE: Duration = Duration::from_millis(300);

/// Ctrl-C, and what CI runners and `timeout` send. On Windows, that is Ctrl-Break.
#[cfg(unix)]
const STOP_SIGNALS: [i32; 2] = [signal_hook::consts::SIGINT, signal_hook::consts::SIGTERM];
#[cfg(windows)]
const STOP_SIGNALS: [i32; 2] = [signal_hook::consts::SIGINT, signal_hook::consts::SIGBREAK];

/// A model, and the files that it was read from.
type Read = (Compiled, Vec<PathBuf>);

pub(super) struct Runner<'a> {
    session: Session,
    /// Set by a signal.
    stop: Arc<AtomicBool>,
    pub overrides: Overrides,
    resources: &'a Resources,
    /// What the models take that are still loaded.
    in_hand: RefCell<Vec<Weak<Bytes>>>,
}

/// A model with no errors.
pub(super) struct Loaded {
    pub plant: Plant,
    pub sources: Sources,
    pub definitions: Definitions,
    /// The files that it was read from.
    pub inputs: Vec<PathBuf>,
    _bytes: Arc<Bytes>,
}

impl<'a> Runner<'a> {
    pub fn new(changes: &WhatIf, resources: &'a Resources, out: &Output) -> Self {
        // If threads cannot be had, rayon carries on with the calling one.
        let _ = rayon::ThreadPoolBuilder::new()
            .num_threads(resources.threads.unwrap_or(0).into())
            .stack_size(STACK_BYTES)
            .build_global();
        let stop = Arc::<AtomicBool>::default();
        let control = Control::until(resources.time_limit.and_then(|limit| out.started.checked_add(limit)));
        let memory = resources.memory.unwrap_or_else(default_memory);
        let overrides = Overrides { memory: Some(memory), ..changes.overrides() };
        Self {
            session: Session::new(control.stopped_by(stop.clone()), memory),
            stop,
            overrides,
            resources,
            in_hand: RefCell::default(),
        }
    }

    /// Makes a signal stop the solve instead of the program.
    pub fn interruptible(self) -> Self {
        for signal in STOP_SIGNALS {
            let _ = signal_hook::flag::register(signal, self.stop.clone());
        }
        self
    }

    pub fn is_stopped(&self) -> bool {
        self.session.is_stopped()
    }

    pub fn load(&self, path: &Path, out: &mut Output) -> Result<Loaded, Exit> {
        self.load_with_imports(path, out).0
    }

    /// Also gives what was read from other files, even if the model has errors.
    pub fn load_with_imports(&self, path: &Path, out: &mut Output) -> (Result<Loaded, Exit>, Imports) {
        self.accept(self.read_in_time(path, None, &self.overrides), true, out)
    }

    /// The same model with other overrides. Its warnings have been told.
    pub fn reload(
        &self,
        path: &Path,
        loaded: &Loaded,
        overrides: &Overrides,
        out: &mut Output,
    ) -> Result<Loaded, Exit> {
        self.accept(self.read_in_time(path, Some(loaded), overrides), false, out).0
    }

    /// Reads a model in silence. `None` if it has a mistake.
    pub fn try_load(&self, path: &Path) -> Option<Plant> {
        self.read_in_time(path, None, &self.overrides)?.0.plant
    }

    /// The same model with other overrides, in silence.
    pub fn try_reload(&self, path: &Path, loaded: &Loaded, overrides: &Overrides) -> Option<Plant> {
        let (compiled, _) = self.read_in_time(path, Some(loaded), overrides)?;
        self.session.count(compiled.stages);
        compiled.plant
    }

    fn accept(
        &self,
        read: Option<Read>,
        tells_warnings: bool,
        out: &mut Output,
    ) -> (Result<Loaded, Exit>, Imports) {
        let Some((Compiled { sources, diagnostics, plant, stages, definitions, imports, .. }, inputs)) = read
        else {
            out.json(|json| json.status = Status::Stopped.into());
            out.tell(&stopped_before("the model was read"), &Sources::default());
            return (Err(Exit::Stopped), Imports::default());
        };
        self.session.count(stages);
        if tells_warnings || plant.is_none() {
            out.tell_all(&diagnostics, &sources);
        }
        let in_flag = |error: &Diagnostic| {
            error.file.is_some_and(|file| sources[file].origin == Origin::CommandLine)
                && matches!(error.code, Code::Syntax | Code::DecimalComma)
        };
        let loaded = match plant {
            Some(plant) => {
                let bytes = Arc::new(plant.bytes);
                self.in_hand.borrow_mut().push(Arc::downgrade(&bytes));
                Ok(Loaded { plant, sources, definitions, inputs, _bytes: bytes })
            }
            None if diagnostics.shown().iter().any(in_flag) => Err(Exit::Usage),
            None if diagnostics
                .shown()
                .iter()
                .all(|found| found.code == Code::NeedsMemory || !found.code.is_error()) =>
            {
                out.json(|json| json.status = Status::Stopped.into());
                Err(Exit::Stopped)
            }
            None => Err(Exit::Invalid),
        };
        (loaded, imports)
    }

    /// Reading may wait for a pipe, and is slow to let go of a large model, so it runs on a thread that can be left
    /// behind. The text of a model that was read `earlier` is used again, since a pipe can be read only once.
    fn read_in_time(&self, path: &Path, earlier: Option<&Loaded>, overrides: &Overrides) -> Option<Read> {
        let ((sender, receiver), is_left) = (mpsc::channel(), Arc::new(AtomicBool::new(false)));
        let in_hand: Bytes = self.in_hand.borrow().iter().filter_map(|bytes| Some(*bytes.upgrade()?)).sum();
        let job = || {
            let bytes = earlier.map(|loaded| loaded.sources[FileId::default()].text.as_bytes().to_vec());
            let (path, overrides, is_left) = (path.to_owned(), overrides.clone(), is_left.clone());
            let budget =
                Budget::new(overrides.memory.unwrap_or(Bytes::UNLIMITED), move || is_left.load(Relaxed));
            move || {
                let read = budget.run(|| {
                    budget::hold(in_hand.0 as usize);
                    read(&path, bytes, &overrides)
                });
                read.unwrap_or_else(|halt| (Compiled::halted(halt), Vec::new()))
            }
        };
        let own = job();
        let reader =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || sender.send(own()).is_ok());
        loop {
            let stopped = self.session.is_stopped();
            match receiver.recv_timeout(if stopped { GRACE } else { GRACE / 6 }) {
                Ok(read) => return Some(read),
                Err(RecvTimeoutError::Timeout) if stopped => {
                    is_left.store(true, Relaxed);
                    return None;
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => match reader.map(|reader| reader.join()) {
                    Ok(Err(panic)) => std::panic::resume_unwind(panic),
                    _ => return Some(job()()),
                },
            }
        }
    }

    /// Has the engine do something, and shows how it is going.
    pub fn ask<T>(&self, out: &Output, work: impl FnOnce(&Session) -> T) -> T {
        match Display::new(self.resources, out.started) {
            Some(mut display) => {
                self.session.watched(move |snapshot| display.show(snapshot), || work(&self.session))
            }
            None => work(&self.session),
        }
    }

    pub fn add_stats(&self, out: &mut Output) {
        if self.resources.stats {
            let stats = self.session.stats();
            match out.format {
                Format::Text => out.text += &format!("\n{}\n", text::stats(&stats)),
                Format::Csv => out.remark(&text::stats(&stats)),
                Format::Json => out.json(|json| json.stats = Some((&stats).into())),
            }
        }
    }
}

impl Loaded {
    /// Tells a solve's notes, and sets its JSON fields.
    pub fn conclude(&self, solved: &Solved, out: &mut Output) {
        for note in &solved.notes {
            out.tell(note, &self.sources);
        }
        out.json(|json| json.add_solved(&self.plant, solved));
    }

    /// Reads a layout file into the model's sources. `None` if it has a mistake.
    pub fn read_layout(&mut self, path: &Path, diagnostics: &mut Diagnostics) -> Option<Layout> {
        files::read_layout(&files::display_name(path), files::read(path), &mut self.sources, diagnostics)
    }
}

fn read(path: &Path, bytes: Option<Vec<u8>>, overrides: &Overrides) -> Read {
    let (name, folder) = (files::display_name(path), Folder::of(path));
    if let Some(revision) = Revision::parse(path) {
        return (compile_read(&name, revision.model(), &revision, overrides), folder.into_inputs());
    }
    let bytes = bytes.map_or_else(|| files::read(path), Ok);
    let commands = if bytes.is_err() { super::command_names() } else { Vec::new() };
    let mut compiled = compile_read(&name, bytes, &folder, overrides);
    if let Some(command) = closest(&name, commands.iter().map(String::as_str)) {
        let help = vec![format!("did you mean `weberc {command}`?")];
        let errors = std::mem::take(&mut compiled.diagnostics).shown();
        compiled
            .diagnostics
            .extend(errors.into_iter().map(|error| Diagnostic { help: help.clone(), ..error }));
    }
    (compiled, folder.into_inputs())
}
