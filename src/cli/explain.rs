use super::args::{Explain, Format};
use super::output::{Exit, Output};
use super::session::{Loaded, Session, stopped_before};
use crate::base::name::normalised;
use crate::base::source::Origin;
use crate::compile::model::unknown_name;
use crate::compile::syntax::tree::Name;
use crate::compile::syntax::unquoted;
use crate::report::{Status, csv, json, text};

pub(super) fn run(args: &Explain, out: &mut Output) -> Result<(), Exit> {
    let mut session = Session::new(&args.changes, &args.resources, out).interruptible();
    let mut loaded = session.load(&args.model, out)?;
    let units = match &args.unit {
        Some(name) => vec![find_unit(&mut loaded, name, out)?],
        None => loaded.plant.shape.order.clone(),
    };
    let (outcome, rises) = session.work(&loaded, "explain", |job| crate::solve::explain(job, &units));
    let mut status = Status::of(&outcome);
    match (session.conclude(&loaded, &outcome, out), rises) {
        (Some(answer), Some(rises)) => {
            let regrets: Vec<_> = units.into_iter().zip(rises).collect();
            match out.format {
                Format::Text => out.text = text::regrets(answer, &regrets),
                Format::Csv => out.text = csv::regrets(answer, &regrets),
                Format::Json => out.field("regret", || json::regrets(answer.plant, &regrets)),
            }
        }
        (Some(answer), None) => {
            status = Status::Stopped;
            out.status(status);
            out.tell(&stopped_before("the regrets were worked out"), &loaded.sources);
            if out.format == Format::Text {
                out.text = text::solution(answer);
            }
        }
        (None, _) => {}
    }
    session.add_stats(out);
    Exit::unless_done(status)
}

fn find_unit(loaded: &mut Loaded, name: &str, out: &mut Output) -> Result<usize, Exit> {
    let Loaded { plant, sources, .. } = loaded;
    plant.find_unit(&normalised(name)).or_else(|| plant.find_unit(&unquoted(name))).ok_or_else(|| {
        let span =
            sources.add("command line", name.replace('\n', " "), Origin::CommandLine).span(0..name.len());
        let known = plant.units.iter().map(|unit| unit.name.as_str());
        out.tell(&unknown_name("unit", &Name { text: name.into(), span }, known), sources);
        Exit::Invalid
    })
}
