use std::time::{Duration, Instant};

use super::args::{Format, Method, Solve};
use super::output::{Exit, Output};
use super::save::Target;
use super::session::{Loaded, Session, stopped_before};
use crate::base::diagnostic::Fallible;
use crate::engine;
use crate::host::files::{self, check_target, write_whole};
use crate::report::{Answer, Status, csv, html, json, plan, text};
use crate::solve::{self, Job};

/// A report's regrets get this long, or several times the solve if that is longer.
const REGRET_TIME: Duration = Duration::from_secs(5);
const MOST_HEAT_CELLS: usize = 60_000;

pub(super) fn run(args: &Solve, out: &mut Output) -> Result<(), Exit> {
    let mut session = Session::new(&args.changes, &args.resources, out).interruptible();
    let mut loaded = session.load(&args.model, out)?;
    for path in [&args.save, &args.report, &args.plan].into_iter().flatten() {
        check_target(path, &loaded.inputs).map_err(|error| out.fail(*error))?;
    }
    let target = args.save.as_ref().map(|path| Target::open(path, &mut loaded.sources, out)).transpose()?;
    let (loaded, started) = (&loaded, Instant::now());
    let outcome = session.work(
        loaded,
        "solve",
        if args.method == Method::Chain { solve::solve_in_order } else { solve::solve },
    );
    let solving_time = started.elapsed();
    if let Some(error) =
        outcome.placement.as_ref().and_then(|placement| engine::binding_capacities(&loaded.plant, placement))
    {
        out.tell(&error, &loaded.sources);
        return Err(Exit::Invalid);
    }
    let mut status = Status::of(&outcome);
    let mut written = Ok(());
    if let Some(answer) = session.conclude(loaded, &outcome, out) {
        match out.format {
            Format::Text => out.text = text::solution(answer),
            Format::Csv => out.text = csv::solution(answer),
            Format::Json => {}
        }
        if status == Status::Optimal {
            engine::piled_up(answer.plant, answer.placement)
                .inspect(|warning| out.tell(warning, &loaded.sources));
        }
        if let Some(count) = args.best.filter(|_| status == Status::Optimal) {
            status = rank(&mut session, loaded, answer, count as usize, out);
        }
        let mut write = || -> Fallible<()> {
            args.plan.iter().try_for_each(|path| write_whole(path, &plan::plan(answer)))?;
            args.report.iter().try_for_each(|path| {
                write_whole(path, &report(args, &mut session, loaded, answer, solving_time))
            })
        };
        written = target
            .map_or(Ok(()), |target| target.save(answer, out))
            .and_then(|()| write())
            .map_err(|error| out.fail(*error));
    }
    session.add_stats(out);
    written.and(Exit::unless_done(status))
}

fn rank(session: &mut Session, loaded: &Loaded, answer: Answer, count: usize, out: &mut Output) -> Status {
    let ranked = session.work(loaded, "rank", |job| solve::cheapest_layouts(job, answer.placement, count));
    let (Ok(layouts) | Err(layouts)) = &ranked;
    match out.format {
        Format::Text => out.text += &text::ranking(answer, layouts),
        Format::Csv => out.text = csv::ranking(answer, layouts),
        Format::Json => out.field("layouts", || json::layouts(answer.plant, layouts)),
    }
    if ranked.is_ok() {
        return Status::Optimal;
    }
    out.tell(
        &stopped_before(&format!("more than {} of the {count} layouts were ranked", layouts.len())),
        &loaded.sources,
    );
    out.status(Status::Stopped);
    Status::Stopped
}

fn report(
    args: &Solve,
    session: &mut Session,
    loaded: &Loaded,
    answer: Answer,
    solving_time: Duration,
) -> String {
    let plant = answer.plant;
    let regrets = if answer.bound < answer.total {
        Err("regrets are measured from a proved optimum, and this layout is not proved")
    } else if plant.units.len() * plant.positions.len() > MOST_HEAT_CELLS {
        Err("there are too many units and positions to draw; weberc explain lists them")
    } else {
        let control = session.control.sooner(Instant::now() + REGRET_TIME.max(5 * solving_time));
        let rises = session.work(loaded, "regrets", |job| {
            solve::regrets(Job { control: &control, ..job }, answer.placement, &plant.shape.order)
        });
        rises.map_err(|_| "they would take far longer than the solve; weberc explain works them out")
    };
    let regrets = regrets.map(|rises| plant.shape.order.iter().copied().zip(rises).collect::<Vec<_>>());
    let title = args
        .model
        .file_name()
        .map_or(files::display_name(&args.model), |name| files::display_name(name.as_ref()));
    html::page(&title, answer, regrets.as_deref().map_err(|reason| *reason))
}
