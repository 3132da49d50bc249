use super::args::Check;
use super::output::{Exit, Output};
use super::runner::Runner;
use crate::host::files::display_name;
use crate::report::json::schema::{Model, Status};
use crate::report::{json, text};

pub(super) fn run(args: &Check, out: &mut Output) -> Result<(), Exit> {
    let runner = Runner::new(&args.changes, &args.resources, out);
    let (mut models, mut result) = (Vec::new(), Ok(()));
    for path in &args.models {
        let file = display_name(path);
        match runner.load(path, out) {
            Ok(loaded) => {
                let (plant, needs) = (&loaded.plant, runner.ask(out, |session| session.needs(&loaded.plant)));
                out.text += &text::check(&file, plant, needs);
                models.push(Model {
                    file,
                    status: Status::Valid,
                    shape: Some(json::shape(plant)),
                    needs: Some(needs.map(Into::into)),
                });
            }
            Err(Exit::Stopped) => return Err(Exit::Stopped),
            Err(exit) => {
                models.push(Model { file, status: Status::Invalid, shape: None, needs: None });
                result = Err(exit);
            }
        }
    }
    out.json(|json| {
        json.status = if result.is_ok() { Status::Valid } else { Status::Invalid };
        match <[Model; 1]>::try_from(models) {
            Ok([only]) => (json.shape, json.needs) = (only.shape, only.needs),
            Err(several) => json.models = Some(several),
        }
    });
    runner.add_stats(out);
    result
}
