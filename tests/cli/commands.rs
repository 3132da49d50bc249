//! Flags, exit codes and the forms of a result.

use serde_json::json;

use crate::support::{Folder, codes, project_text, utf16};

fn mill() -> Folder {
    Folder::with(&project_text("tests/cases/core-mill.weber"))
}

#[test]
fn json_has_the_documented_fields() {
    let expected = json!({
        "format": 1,
        "status": "optimal",
        "total": 124.5,
        "lower_bound": 124.5,
        "shape": { "kind": "chain", "n": 1, "order": ["coiler", "rougher", "furnace"] },
        "placement": { "coiler": "yard", "furnace": "south", "rougher": "south" },
        "units": [
            { "name": "coiler", "position": "yard", "cost": 5 },
            { "name": "rougher", "position": "south", "cost": 10 },
            { "name": "furnace", "position": "south", "cost": 95.5 },
        ],
        "links": [{ "from": "rougher", "to": "coiler", "cost": 14 }, { "from": "furnace", "to": "rougher", "cost": 0 }],
        "diagnostics": [],
    });
    assert_eq!(mill().json("m.weber"), expected);
    assert_eq!(mill().json("--method chain solve m.weber"), expected);
}

#[test]
fn csv_lists_every_share_and_the_total() {
    let expected = "kind,unit,position,to_unit,to_position,cost\nunit,coiler,yard,,,5.0\nunit,rougher,south,,,10.0\nunit,furnace,south,,,95.5\n\
                    link,rougher,south,coiler,yard,14.0\nlink,furnace,south,rougher,south,0.0\ntotal,,,,,124.5\n";
    assert_eq!(mill().run("m.weber --format csv").exits(0).stdout, expected);
}

#[test]
fn every_failure_is_one_json_object_with_its_exit_code() {
    let folder = mill();
    folder.write("bad.weber", "position a\nunit u { b: 1 }");
    for (arguments, code, status, diagnostic) in [
        ("bad.weber", 1, "invalid", "unknown-name"),
        ("check m.weber bad.weber", 1, "invalid", "unknown-name"),
        ("nowhere.weber", 1, "invalid", "unreadable"),
        ("m.weber --threads 0", 2, "invalid", "usage"),
        ("m.weber --pin furnace=yard", 3, "infeasible", "infeasible"),
        ("m.weber --method chain --memory 1", 4, "stopped", "needs-memory"),
    ] {
        let result = folder.run(&format!("{arguments} --format json")).exits(code).json();
        assert_eq!(
            (result["status"].as_str(), codes(&result)),
            (Some(status), vec![diagnostic]),
            "{arguments}"
        );
    }
    let error = &folder.run("bad.weber --format json").json()["diagnostics"][0];
    assert_eq!(
        [&error["severity"], &error["file"], &error["line"], &error["column"]],
        [&json!("error"), &json!("bad.weber"), &json!(2), &json!(10)]
    );
}

#[test]
fn check_reports_the_shape_and_the_needs() {
    let result = Folder::new().generate("--units 10 --positions 20 --chain 3").json("check m.weber");
    assert_eq!((&result["status"], &result["shape"]["n"]), (&json!("valid"), &json!(3)));
    assert_eq!(result["needs"]["relaxations"], 7 * 160_000 + 8000 + 400 + 20);
}

#[test]
fn any_line_end_and_unicode_encoding_reads_like_a_clean_file() {
    let model = project_text("tests/cases/core-names.weber");
    let expected = Folder::with(&model).run("m.weber").exits(0).stdout;
    let (marked, windows) = (format!("\u{FEFF}{model}"), model.replace('\n', "\r\n"));
    let texts = [&marked, &windows, &model.replace('\n', "\r"), model.trim_end()]
        .map(|text| text.as_bytes().to_vec());
    for bytes in texts.into_iter().chain([
        utf16(&marked, true),
        utf16(&marked, false),
        utf16(&windows, true),
        utf16(&model, false),
    ]) {
        assert_eq!(Folder::new().run_with(&["-"], &bytes).exits(0).stdout, expected);
    }
}

#[test]
fn the_same_bytes_come_from_any_threads_and_statement_order() {
    for capacity in ["", "--capacity 2"] {
        let folder = Folder::new();
        folder.generate(&format!("--family plant --units 12 --positions 9 --chain 3 {capacity}"));
        // With no unit costs, many layouts tie.
        let lines: Vec<String> =
            folder.read("m.weber").lines().map(|line| line.split(" {").next().unwrap().into()).collect();
        let result = |lines: &[String], threads| {
            let mut result = folder
                .write("m.weber", lines.join("\n"))
                .json(&format!("m.weber --best 3 --threads {threads}"));
            result["diagnostics"].take();
            result.to_string()
        };
        assert_eq!(result(&lines, 1), result(&lines.iter().rev().cloned().collect::<Vec<_>>(), 5));
    }
}

#[test]
fn overrides_change_one_run() {
    let folder = Folder::with(&project_text("tests/cases/floor-formulas.weber"));
    assert_eq!(folder.json("m.weber --pin flare=gate")["placement"]["flare"], "gate");
    assert_eq!(folder.total("m.weber --pin flare=gate"), "267");
    assert_eq!(folder.json("m.weber --shape band")["shape"]["kind"], "band");
    folder.run("m.weber --shape chain").exits(1);
    assert_eq!(Folder::with("position a\nlet k = 1\nunit u: 2 * k").total("m.weber --set k=-1.25"), "-2.5");
}

#[test]
fn explain_and_best_agree_with_pinned_solves() {
    let folder = mill();
    let regret = &folder.json("explain m.weber")["regret"];
    assert_eq!(regret["furnace"], json!({ "north": 28.5, "south": 0, "yard": null }));
    assert_eq!(folder.total("m.weber --pin furnace=north"), "153");
    assert_eq!(folder.json("explain m.weber coiler")["regret"], json!({ "coiler": regret["coiler"] }));
    let layouts = &folder.json("m.weber --best 100")["layouts"];
    assert_eq!((layouts.as_array().unwrap().len(), &layouts[1]["total"]), (18, &json!(132.5)));
}

#[test]
fn scarce_memory_gives_the_same_total() {
    let folder = Folder::new();
    folder.generate("--units 40 --positions 12 --chain 3");
    let roomy = folder.json("m.weber --method chain --stats");
    let tight = folder.json("m.weber --method chain --stats --memory 32K");
    assert_eq!(tight["placement"], roomy["placement"]);
    assert!(
        tight["stats"]["peak_table_bytes"].as_u64() <= Some(32 << 10)
            && roomy["stats"]["peak_table_bytes"].as_u64() > Some(100 << 10)
    );
    assert_eq!(
        folder.generate("--units 7 --positions 12 --chain 4").total("m.weber --memory 2K"),
        folder.total("m.weber")
    );
}

#[test]
fn units_that_cannot_be_packed_are_told_at_once() {
    let units: String = (0..13).map(|unit| format!("unit u{unit} size 6.{unit:02}\n")).collect();
    let result = Folder::with(&format!("shape any\ngrid bay 4 x 3 step (1, 1) capacity 10\n{units}"))
        .run("m.weber --format json");
    assert_eq!(codes(&result.exits(3).json()), ["over-capacity"]);
}

#[test]
#[cfg(unix)]
fn a_closed_pipe_ends_quietly() {
    let run =
        Folder::new().shell("weberc generate --units 100 --positions 100 --chain 3 | head -n 1").exits(0);
    assert_eq!((run.stdout.lines().count(), run.stderr.as_str()), (1, ""));
}

#[test]
fn colour_is_for_terminals_unless_asked_for() {
    let folder = Folder::with("unit");
    assert!(
        !folder.run("m.weber").stderr.contains('\x1b')
            && folder.run("m.weber --color always").stderr.contains('\x1b')
    );
}

#[test]
fn a_seed_always_gives_the_same_model() {
    let generate = |family| {
        Folder::new()
            .run(&format!("generate --units 3 --positions 3 --chain 5 --seed 7 --family {family}"))
            .exits(0)
            .stdout
    };
    insta::assert_snapshot!(generate("uniform") + &generate("plant"));
}

#[test]
fn completions_name_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert!(
            Folder::new().run(&format!("completions {shell}")).exits(0).stdout.contains("require-optimal")
        );
    }
}
