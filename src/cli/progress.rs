//! The progress line of a long solve.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::plant::Plant;
use crate::solve::{Control, Progress};

const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

/// Runs `work`, and shows how it is going if that takes over a second and standard error is a terminal.
pub(super) fn watching<T>(plant: &Plant, control: &Control, task: &str, work: impl FnOnce() -> T) -> T {
    if !std::io::stderr().is_terminal() {
        return work();
    }
    let (running, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (mut bar, mut wait) = (None, DELAY);
            while ended.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
                draw(
                    bar.get_or_insert_with(|| ProgressBar::new(1000).with_elapsed(DELAY)),
                    plant,
                    task,
                    &control.progress(),
                );
                wait = TICK;
            }
            bar.inspect(|bar| bar.finish_and_clear());
        });
        let result = work();
        drop(running);
        result
    })
}

fn draw(bar: &ProgressBar, plant: &Plant, task: &str, report: &Progress) {
    let gauge = if report.stretch.is_some() { "[{bar:20}] {percent}%" } else { "{spinner}" };
    let template =
        format!("{task} {{elapsed}} {gauge} {{wide_msg}}\nCtrl-C stops, and keeps the best layout so far.");
    ProgressStyle::with_template(&template)
        .into_iter()
        .for_each(|style| bar.set_style(style.progress_chars("=> ")));
    if let Some((start, end)) = report.stretch {
        bar.set_position(
            (1000.0 * report.relaxations.saturating_sub(start) as f64 / (end - start).max(1) as f64)
                .min(990.0) as u64,
        );
    }
    let figures = [("best", report.best), ("bound", report.bound)]
        .into_iter()
        .filter_map(|(name, cost)| Some(format!("{name} {}", plant.money(cost?))));
    let gap = report
        .best
        .zip(report.bound)
        .filter(|pair| pair.0 != 0)
        .map(|(best, bound)| format!("gap {:.2}%", 100.0 * (best - bound) as f64 / best.abs() as f64));
    bar.set_message(figures.chain(gap).collect::<Vec<_>>().join(", "));
    bar.tick();
}
