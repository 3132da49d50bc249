use super::args::{Explain, Format};
use super::output::{Exit, Output};
use super::runner::{Loaded, Runner};
use crate::base::name::normalised;
use crate::base::source::Origin;
use crate::compile::model::unknown_name;
use crate::compile::syntax::tree::Name;
use crate::compile::syntax::unquoted;
use crate::engine::Status;
use crate::report::{csv, text};

pub(super) fn run(args: &Explain, out: &mut Output) -> Result<(), Exit> {
    let runner = Runner::new(&args.changes, &args.resources, out).interruptible();
    let mut loaded = runner.load(&args.model, out)?;
    let unit = args.unit.as_ref().map(|name| find_unit(&mut loaded, name, out)).transpose()?;
    let explain = if loaded.plant.is_on_floors() { by_rules } else { by_regrets };
    let status = explain(&loaded, unit, &runner, out);
    runner.add_stats(out);
    Exit::unless_done(status)
}

fn by_rules(loaded: &Loaded, unit: Option<usize>, runner: &Runner, out: &mut Output) -> Status {
    let (solved, binding) = runner.ask(out, |session| session.explain_floors(&loaded.plant, unit));
    loaded.conclude(&solved, out);
    if let Some((answer, binding)) = solved.answer(&loaded.plant).zip(binding) {
        match out.format {
            Format::Text => out.text = text::binding(answer, &binding, unit, &loaded.sources),
            Format::Json => out.json(|json| json.add_binding(answer.plant, &binding, &loaded.sources)),
            Format::Csv => {
                out.text = csv::chosen(answer, unit);
                out.remark("on floors, CSV has only the chosen places; the rules that bind are in the text and the JSON");
            }
        }
    }
    solved.status
}

fn by_regrets(loaded: &Loaded, unit: Option<usize>, runner: &Runner, out: &mut Output) -> Status {
    let units = unit.map_or_else(|| loaded.plant.shape.order.clone(), |unit| vec![unit]);
    let (solved, regrets) = runner.ask(out, |session| session.explain(&loaded.plant, &units));
    loaded.conclude(&solved, out);
    match (solved.answer(&loaded.plant), regrets, out.format) {
        (Some(answer), Some(regrets), Format::Text) => out.text = text::regrets(answer, &regrets),
        (Some(answer), Some(regrets), Format::Csv) => out.text = csv::regrets(answer, &regrets),
        (Some(answer), Some(regrets), Format::Json) => {
            out.json(|json| json.add_regrets(answer.plant, &regrets))
        }
        (Some(answer), None, Format::Text) => out.text = text::solution(answer, None),
        _ => {}
    }
    solved.status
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
