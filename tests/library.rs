//! The public interface, beyond its doc tests.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use weberc::{Builder, Error, Model, Options, Problem, Solution, Status};

#[test]
fn released_types_keep_their_traits() {
    fn shareable<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + std::fmt::Debug>() {}
    fn copyable<T: Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + std::fmt::Debug>() {}
    let _ = [
        shareable::<Problem>,
        copyable::<Builder>,
        copyable::<Error>,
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
