use std::path::Path;

use super::args::{Format, Method, Solve};
use super::output::{Exit, Output};
use super::runner::{Loaded, Runner};
use crate::base::diagnostic::Diagnostics;
use crate::base::name::printable;
use crate::compile::layout::Layout;
use crate::engine::{self, Answer, Best, Priced, Request, Status, Today, doubts_of_start};
use crate::host::outputs::{LayoutTarget, title};
use crate::host::writing::check_target;
use crate::report::{csv, text};

pub(super) fn run(args: &Solve, out: &mut Output) -> Result<(), Exit> {
    let runner = Runner::new(&args.changes, &args.resources, out).interruptible();
    let mut loaded = runner.load(&args.model, out)?;
    if let Some(path) = &args.save {
        check_target(path, &loaded.inputs).map_err(|error| out.fail(*error))?;
    }
    // `--save` may well be the start, and a picture may not.
    args.pictures
        .check(&loaded, args.start.as_slice(), args.save.as_ref())
        .map_err(|error| out.fail(*error))?;
    let start = args.start.as_ref().map(|path| read_start(path, &mut loaded, out)).transpose()?;
    let target = args.save.as_ref().map(|path| open_target(path, &mut loaded, out)).transpose()?;

    let starts: Vec<&Layout> = start.iter().chain(target.iter().flat_map(|target| &target.layout)).collect();
    let method = if args.method == Method::Chain { engine::Method::Chain } else { engine::Method::Auto };
    let plant = &loaded.plant;
    let (request, count) =
        (Request { method, starts: &starts, found: None }, args.best.map(|count| count as usize));
    let Best { solved, ranked, today } =
        runner.ask(out, |session| session.best(plant, request, runner.overrides.max_moves, count));
    loaded.conclude(&solved, out);
    if solved.status == Status::Invalid {
        return Err(Exit::Invalid);
    }
    let mut written = Ok(());
    if let Some(answer) = solved.answer(plant) {
        print(answer, today.as_ref(), ranked.as_deref(), out);
        written = target.map_or(Ok(()), |target| save(target, answer, out)).and_then(|()| {
            args.pictures.write(&title(&args.model), (&loaded, answer, today.as_ref()), None, &runner, out)
        });
    }
    runner.add_stats(out);
    written.and(Exit::unless_done(solved.status))
}

fn read_start(path: &Path, loaded: &mut Loaded, out: &mut Output) -> Result<Layout, Exit> {
    let mut diagnostics = Diagnostics::default();
    let layout = loaded.read_layout(path, &mut diagnostics);
    diagnostics.extend(layout.iter().flat_map(|layout| doubts_of_start(layout, &loaded.plant)));
    out.tell_all(&diagnostics, &loaded.sources);
    layout.ok_or(Exit::Invalid)
}

fn open_target<'a>(path: &'a Path, loaded: &mut Loaded, out: &mut Output) -> Result<LayoutTarget<'a>, Exit> {
    LayoutTarget::open(path, &mut loaded.sources).map_err(|errors| {
        for error in &errors {
            out.tell(error, &loaded.sources);
        }
        Exit::Invalid
    })
}

fn save(target: LayoutTarget, answer: Answer, out: &mut Output) -> Result<(), Exit> {
    let name = target.path.to_string_lossy();
    if target.save(answer).map_err(|error| out.fail(*error))? {
        out.remark(&format!("`{}` holds another layout that is as good, and keeps it", printable(&name)));
    }
    Ok(())
}

fn print(answer: Answer, today: Option<&Today>, ranked: Option<&[Priced]>, out: &mut Output) {
    out.json(|json| json.add_today(answer, today));
    match (out.format, ranked) {
        (Format::Text, None) => out.text = text::solution(answer, today),
        (Format::Text, Some(ranked)) => {
            out.text = text::solution(answer, today) + &text::ranking(answer, ranked)
        }
        (Format::Csv, None) => out.text = csv::solution(answer),
        (Format::Csv, Some(ranked)) => out.text = csv::ranking(answer, ranked),
        (Format::Json, None) => {}
        (Format::Json, Some(ranked)) => out.json(|json| json.add_ranking(answer.plant, ranked)),
    }
}
