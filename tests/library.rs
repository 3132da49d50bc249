//! The public interface, beyond its doc tests.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use weberc::{Builder, Cell, Error, LayoutFile, Model, Options, Problem, Solution, Status};

#[test]
fn released_types_keep_their_traits() {
    fn shareable<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + std::fmt::Debug>() {}
    fn copyable<T: Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + std::fmt::Debug>() {}
    let _ = [
        shareable::<Problem>,
        copyable::<Builder>,
        copyable::<Error>,
        copyable::<Model>,
        copyable::<weberc::Layout>,
        copyable::<Options>,
        copyable::<Solution>,
    ];
    assert_eq!(
        format!("{:?}", weberc::compile("position a\nunit u").unwrap()),
        "Problem(1 unit, 1 position, 0 links; shape chain, n = 0)"
    );
}

#[test]
fn a_built_problem_is_checked_as_a_model_is() {
    let start = || Problem::builder(["a", "b"]).unit("u", [Some(1), None]);
    let free = |_, _| Some(0);
    for (builder, code) in [
        (start().unit("u", [Some(1); 2]), "duplicate"),
        (start().unit("v", [Some(1)]), "missing-cost"),
        (start().unit("v", std::iter::repeat(Some(1))), "unknown-name"),
        (start().unit("", [Some(1); 2]), "syntax"),
        (start().unit("v", [Some(i64::MAX); 2]), "cost-too-large"),
        (start().unit("v", [Some(0); 2]).link("u", "v", |_, _| Some(i64::MAX)), "cost-too-large"),
        (start().unit("v", [Some(0); 2]).link("u", "v", |_, _| Some(i64::MIN)), "cost-too-large"),
        (start().link("u", "w", free), "unknown-name"),
        (start().link("u", "u", free), "self-link"),
        (start().capacity("c", 1), "unknown-name"),
        (Problem::builder(["a"]), "empty-model"),
    ] {
        let error = builder.build().unwrap_err();
        assert_eq!(error.codes(), [code], "{error}");
    }
}

#[test]
fn a_built_problem_keeps_names_directions_and_capacities() {
    let problem = Problem::builder(["z \"1\"", "else", "a"])
        .sized_unit("link # 1", 2, [Some(0), Some(1), Some(2)])
        .unit("e\u{301}", [Some(0); 3])
        .link("link # 1", "é", |from, to| (from <= to).then_some(to as i64))
        .capacity("z \"1\"", 2)
        .build()
        .unwrap();
    let solution = problem.solve(&Options::default());
    assert_eq!(solution.total().unwrap().digits(), 1);
    assert_eq!(
        [solution.position_of("link # 1"), solution.position_of("é")],
        [Some("z \"1\""), Some("else")]
    );
}

#[test]
fn a_missing_file_and_a_wrong_override_are_errors() {
    assert_eq!(Model::file("no such.weber").compile().unwrap_err().codes(), ["unreadable"]);
    let model = Model::text("position \"a=b\", b\nlet k = 1\nunit u, \"u=a\": k\nshape any");
    assert_eq!(model.clone().set("j", 2).pin("u", "c").compile().unwrap_err().codes(), ["unknown-name"; 2]);
    let solution = model.set("k", 2.5).pin("u=a", "b").compile().unwrap().solve(&Options::default());
    assert_eq!(
        (solution.position_of("u=a"), solution.total().unwrap().to_string()),
        (Some("b"), "5.0".into())
    );
}

#[test]
fn a_watcher_can_cancel_a_long_solve() {
    let cost = |a: usize, b: usize| Some(((a * 7919 + b * 104_729) % 1009) as i64);
    let positions: Vec<String> = (0..30).map(|at| format!("p{at}")).collect();
    let mut builder = Problem::builder(&positions);
    for (unit, position) in positions.iter().enumerate() {
        builder = builder.unit(&format!("u{unit}"), [Some(0); 30]).capacity(position, 1);
        for other in 0..unit {
            builder = builder
                .link(&format!("u{other}"), &format!("u{unit}"), |p, q| cost(p * q + unit, p + other * q));
        }
    }
    let flag = Arc::new(AtomicBool::new(false));
    let options = Options::default().cancel_on(flag.clone()).on_progress(move |progress| {
        flag.fetch_or(progress.total().is_some(), Ordering::Relaxed);
    });
    let solution = builder.build().unwrap().solve(&options);
    assert_eq!(solution.status(), Status::Stopped);
    assert!(solution.lower_bound().unwrap().digits() < solution.total().unwrap().digits());
}

#[test]
fn on_floors_a_position_is_a_point() {
    let text = "floor yard (0, 0) to (6, 2)\nunit kiln footprint (2, 4) turns: here.x";
    let solution = weberc::compile(text).unwrap().solve(&Options::default().regrets().best(2));
    assert_eq!((solution.status(), solution.total().unwrap().to_string()), (Status::Optimal, "2.00".into()));
    assert_eq!(solution.placement().collect::<Vec<_>>(), [("kiln", "(2, 1)")]);
    assert!(solution.layout().unwrap().is_turned("kiln"));
    assert_eq!(
        (solution.ranking()[0].position_of("kiln"), solution.regrets("kiln").count()),
        (Some("(2, 1)"), 0)
    );
}

#[test]
fn a_start_holds_even_if_the_solve_is_stopped_at_once() {
    let stopped = Options::default().cancel_on(Arc::new(AtomicBool::new(true)));
    let model = Model::file("examples/process-plant/process-plant.weber");
    let saved = LayoutFile::file("examples/process-plant/process-plant.layout");
    let price = model.compare(&saved, &stopped).unwrap().current_total().unwrap();
    assert_eq!(model.start(saved).compile().unwrap().solve(&stopped).total(), Some(price));
}

const REVAMP: &str = "distance manhattan
    floor hall (0, 0) to (30, 2) step 1
    unit saw footprint (2, 2) existing at (1, 1)
    unit lathe footprint (2, 2) existing at (13, 1): if here.moved then 30 else 0
    unit mill footprint (2, 2) existing at (22, 1): if here.moved then 21 else 0
    require saw: not here.moved
    link saw -- lathe: 10 * distance
    link lathe -- mill: 2 * distance";

#[test]
fn moves_are_counted_from_today_or_from_the_layout_that_is_compared() {
    let (model, options) = (Model::text(REVAMP), Options::default().threads(1));
    let total = |most| model.clone().max_moves(most).solve(&options).unwrap().total().unwrap().to_string();
    assert_eq!([0, 1, 2].map(total), ["138.00", "88.00", "75.00"]);

    let saved = LayoutFile::text("saw: (1, 1)\nlathe: (3, 1)\nmill: (22, 1)");
    let comparison = model.max_moves(1).compare(&saved, &options).unwrap();
    assert_eq!(comparison.moves().collect::<Vec<_>>(), [("mill", Some("(22, 1)"), "(5, 1)")]);
    assert_eq!((comparison.old_total(), comparison.changes().count()), (None, 0));
}

#[test]
fn a_table_takes_the_place_of_a_file_and_must_be_read() {
    let model = Model::text("position a\nunits from \"u.csv\": default(row.rent, 7)\nshape any");
    let rents =
        [Cell::decimal("1.234").unwrap(), (0.1 + 0.2).into(), 20.into(), f64::NAN.into(), None::<i64>.into()];
    let rows = ["p", "q", "r", "s", "t"].into_iter().zip(rents).map(|(tag, rent)| [tag.into(), rent]);
    let model = model.table("u.csv", [["Tag", "Rent"].map(Cell::from)].into_iter().chain(rows));
    assert_eq!(model.solve(&Options::default()).unwrap().total().unwrap().to_string(), "35.534");
    assert_eq!(model.table("v.csv", [["Tag"]]).compile().unwrap_err().codes(), ["unknown-name"]);
    assert!(Cell::decimal("1,234").is_none());
}

#[cfg(feature = "report")]
#[test]
fn a_solution_has_poses_routes_and_the_rules_that_bind() {
    let model = Model::text(
        "distance manhattan
         floor yard (0, 0) to (20, 2)
         unit kiln footprint (2, 4) turns outlet (0, 2): 2 * here.x
         unit tank footprint (2, 2)
         clearance 3
         link kiln -- tank named \"L-1\": 10 * distance",
    );
    let solution = model.explain(None, &Options::default()).unwrap();
    let spelled = |point: [weberc::Decimal; 3]| point.map(|at| at.to_string().parse::<f64>().unwrap());
    let (kiln, link, rule) = (&solution.units()[0], &solution.links()[0], &solution.binding()[0]);
    assert_eq!((&*kiln.name, kiln.floor.as_deref(), kiln.rotation), ("kiln", Some("yard"), Some(270)));
    assert_eq!(kiln.point.map(spelled), Some([2.0, 1.0, 0.0]));
    let route = Vec::from_iter(link.route.iter().flatten().copied().map(spelled));
    assert_eq!((link.label.as_deref(), route), (Some("L-1"), vec![[4.0, 1.0, 0.0], [8.0, 1.0, 0.0]]));
    assert_eq!((&*rule.rule, rule.line, rule.saving.unwrap().to_string()), ("clearance 3", 5, "10".into()));
}

#[cfg(feature = "cli")]
#[test]
fn the_library_prints_and_writes_what_the_command_does() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let read = |name: &str| std::fs::read_to_string(path(name)).unwrap();
    std::fs::write(path("shop.weber"), REVAMP).unwrap();
    let command = |flags: &str| {
        let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_weberc"));
        command
            .current_dir(&folder)
            .args(["shop.weber", "--max-moves", "1", "--best", "2"])
            .args(flags.split(' '));
        String::from_utf8(command.output().unwrap().stdout).unwrap()
    };
    let solution = Model::file(path("shop.weber")).max_moves(1).solve(&Options::default().best(2)).unwrap();
    assert_eq!(format!("{solution}\n"), command("--save a.layout --plan a.svg --plan a.dxf --report a.html"));
    assert_eq!(solution.json(), command("--format json"));

    for (ending, text, written) in [
        ("layout", solution.layout_file(), solution.save(path("b.layout"))),
        ("svg", solution.svg(), solution.plan(path("b.svg"))),
        ("dxf", solution.dxf(), solution.plan(path("b.dxf"))),
        ("html", solution.html(), solution.report(path("b.html"))),
    ] {
        written.unwrap();
        assert!(["a", "b"].iter().all(|name| Some(read(&format!("{name}.{ending}"))) == text), "{ending}");
    }
    let model = path("shop.weber");
    let kept = weberc::write_file(&model, "", solution.inputs());
    for refused in [solution.save(&model), solution.plan(&model), solution.report(&model), kept] {
        assert_eq!(refused.unwrap_err().codes(), ["unwritable"]);
    }
    assert_eq!(read("shop.weber"), REVAMP);

    let none = Model::text(REVAMP).pin("saw", "(9, 1)").solve(&Options::default()).unwrap();
    assert_eq!(
        (none.svg(), none.save(path("c.layout")).is_err(), path("c.layout").exists()),
        (None, true, false)
    );
}
