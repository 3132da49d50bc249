use serde_json::{Value, json};

use super::args::Check;
use super::output::{Exit, Output};
use super::session::Session;
use crate::host::files::display_name;
use crate::report::{Status, json, text};
use crate::solve::needs;

pub(super) fn run(args: &Check, out: &mut Output) -> Result<(), Exit> {
    let mut session = Session::new(&args.changes, &args.resources, out);
    let (mut models, mut result) = (Vec::new(), Ok(()));
    for path in &args.models {
        let name = display_name(path);
        let plant = match session.load(path, out) {
            Ok(loaded) => loaded.plant,
            Err(Exit::Stopped) => return Err(Exit::Stopped),
            Err(exit) => {
                models.push(json!({ "file": name, "status": Status::Invalid.name() }));
                result = Err(exit);
                continue;
            }
        };
        let needs = needs(&plant.problem, &plant.shape.order);
        out.text += &text::check(&name, &plant, needs);
        out.fields(|object| {
            let (shape, needs) = (json::shape(&plant), needs.map_or(Value::Null, json::needs));
            models.push(
                json!({ "file": name, "status": Status::Valid.name(), "shape": shape, "needs": needs }),
            );
            if args.models.len() == 1 {
                object.extend([("shape".into(), shape), ("needs".into(), needs)]);
            }
        });
    }
    out.status(if result.is_ok() { Status::Valid } else { Status::Invalid });
    if args.models.len() > 1 {
        out.field("models", || models.into());
    }
    session.add_stats(out);
    result
}
