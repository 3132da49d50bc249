//! Showing on standard error how a long solve is going.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::args::{Resources, When};
use crate::base::number::Decimal;
use crate::engine::Snapshot;

/// A bar shows once a run has taken this long, and plain lines are at least this far apart.
const SECOND: Duration = Duration::from_secs(1);

/// Off a terminal, a run with no time limit says after this long how to end it.
const PATIENCE: Duration = Duration::from_secs(3);
const HOW_TO_STOP: &str = "Ctrl-C stops, and keeps the best layout so far.";
const NO_PROOF: &str =
    "No search for a proof fits in `--memory`, so only the layout and the bound can improve.";

/// Each is said once in a run, however many tasks that has.
static TOLD_HOW_TO_STOP: AtomicBool = AtomicBool::new(false);
static TOLD_NO_PROOF: AtomicBool = AtomicBool::new(false);

pub(super) struct Display {
    started: Instant,
    form: Form,
}

enum Form {
    Bar(Option<ProgressBar>),
    Plain {
        is_endless: bool,
        /// Whether each better layout or bound gets a line.
        has_lines: bool,
        last_line: Option<(Instant, String)>,
    },
}

impl Display {
    /// `None` if nothing would ever be shown.
    pub fn new(resources: &Resources, started: Instant) -> Option<Self> {
        let (is_endless, has_lines) = (resources.time_limit.is_none(), resources.progress == When::Always);
        let form = match resources.progress {
            When::Never => return None,
            _ if io::stderr().is_terminal() => Form::Bar(None),
            _ if is_endless || has_lines => Form::Plain { is_endless, has_lines, last_line: None },
            _ => return None,
        };
        Some(Self { started, form })
    }

    pub fn show(&mut self, snapshot: Snapshot) {
        let (elapsed, figures) = (self.started.elapsed(), figures(snapshot));
        match &mut self.form {
            Form::Bar(_) if elapsed < SECOND => {}
            Form::Bar(bar) => {
                let new =
                    || ProgressBar::new(1000).with_elapsed(elapsed).with_finish(ProgressFinish::AndClear);
                draw(bar.get_or_insert_with(new), snapshot, figures);
            }
            Form::Plain { is_endless, has_lines, last_line } => {
                let is_due = last_line
                    .as_ref()
                    .is_none_or(|(when, said)| when.elapsed() >= SECOND && *said != figures);
                if *has_lines && is_due && !figures.is_empty() {
                    let _ = writeln!(io::stderr(), "{:.1} s: {figures}", elapsed.as_secs_f64());
                    *last_line = Some((Instant::now(), figures));
                }
                if *is_endless && elapsed >= PATIENCE && !TOLD_HOW_TO_STOP.swap(true, Ordering::Relaxed) {
                    let _ = writeln!(io::stderr(), "Still working. {HOW_TO_STOP} So does `--time-limit`.");
                }
                if *is_endless
                    && elapsed >= PATIENCE
                    && snapshot.lacks_memory
                    && !TOLD_NO_PROOF.swap(true, Ordering::Relaxed)
                {
                    let _ = writeln!(io::stderr(), "{NO_PROOF}");
                }
            }
        }
    }
}

fn draw(bar: &ProgressBar, Snapshot { task, done, lacks_memory, .. }: Snapshot, figures: String) {
    let gauge = if done.is_some() { "[{bar:20}] {percent}%" } else { "{spinner}" };
    let outlook = if lacks_memory { format!("\n{NO_PROOF}") } else { String::new() };
    if let Ok(style) = ProgressStyle::with_template(&format!(
        "{task} {{elapsed}} {gauge} {{wide_msg}}{outlook}\n{HOW_TO_STOP}"
    )) {
        bar.set_style(style.progress_chars("=> "));
    }
    if let Some(done) = done {
        bar.set_position((1000.0 * done).min(990.0) as u64);
    }
    bar.set_message(figures);
    bar.tick();
}

/// As in "best 120, bound 90, gap 25.00%".
fn figures(Snapshot { total, bound, .. }: Snapshot) -> String {
    let gap = |(total, bound): (Decimal, Decimal)| {
        (total.digits() != 0).then(|| {
            format!("gap {:.2}%", 100.0 * total.minus(bound).digits() as f64 / total.digits().abs() as f64)
        })
    };
    let parts = [
        total.map(|total| format!("best {total}")),
        bound.map(|bound| format!("bound {bound}")),
        total.zip(bound).and_then(gap),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
