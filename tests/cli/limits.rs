//! Input past a limit gets a short refusal, under a cap on memory.

use std::io::Write;

use crate::support::{Folder, Run};

fn capped(folder: &Folder, file: &str) -> Run {
    if cfg!(target_os = "linux") {
        folder.shell(&format!("ulimit -d 500000; weberc {file} --threads 2"))
    } else {
        folder.run(file)
    }
}

#[track_caller]
fn assert_refused(folder: &Folder, file: &str, cause: &str) {
    let errors = capped(folder, file).exits(1).stderr;
    assert!(
        errors.contains(cause) && errors.len() < 20_000,
        "{}",
        &errors[..errors.floor_char_boundary(2000)]
    );
}

#[test]
fn oversized_models() {
    let doubling = |sign: &str| {
        (1..=80).map(|index| format!("let a{index} = a{0} {sign} a{0}\n", index - 1)).collect::<String>()
    };
    for (statements, cause) in [
        (format!("unit u: {}1{}", "(".repeat(200_000), ")".repeat(200_000)), "100 nested brackets"),
        (format!("unit u: {}", "(\n".repeat(200_000)), "100 nested brackets"),
        (format!("unit u: {}1", "if 1 > 0 then ".repeat(2000)), "100 nested brackets"),
        (format!("unit u: {}1", "-".repeat(200_000)), "10,000 words"),
        (format!("unit u: {}1", "1 +\n".repeat(1_000_000)), "10,000 words"),
        (format!("unit u: {}1", "1+".repeat(1_000_000)), "1,000,000 bytes in a line"),
        (format!("unit {}", "u".repeat(5_000_000)), "1,000,000 bytes in a line"),
        (format!("unit u: {}", "9".repeat(900_000)), "400 digits"),
        (format!("let a0 = 1\n{}unit u: a80", doubling("+")), "too large to add up"),
        (format!("let a0 = 3\n{}unit u: a80", doubling("*")), "400 digits"),
        (
            format!(
                "grid g 99 x 99 step (1, 1)\n{}",
                (0..20_000).map(|unit| format!("unit u{unit}\n")).collect::<String>()
            ),
            "cells in all cost tables",
        ),
        ("unit u { q: 1 }\n?\n".repeat(50_000), "more are not shown, of 149999 errors"),
    ] {
        assert_refused(&Folder::with(&format!("position p\n{statements}")), "m.weber", cause);
    }
}

#[test]
fn headers_that_claim_too_much() {
    for (name, text, cause) in [
        ("m.wcsp", "p 1000000000 2 0 9\n2 2", "1,000,000 units"),
        ("m.wcsp", "p 2 2 1 9\n2 2\n2 0 1 0 1000000000000\n", "the file ends"),
        ("m.wcsp", "p 2 2 9 9\n10000 10000\n2 0 1 0 0\n2 0 1 0 0\n", "50,000,000 cells in the tables"),
        ("m.wcsp", "p 2 2 3000000 9\n2 2\n", "2,000,000 functions"),
        ("m.wcsp", &format!("p 100 200000 0 9\n{}", "200000 ".repeat(100)), "15,000,000 variables times"),
        ("m.uai", "MARKOV\n1000000000\n2", "1,000,000 units"),
        ("m.uai", "MARKOV\n1\n1000000000\n", "250,000 positions"),
        ("m.uai", "MARKOV\n1\n2\n1\n1000000000 0", "the file ends"),
        ("m.dat", "1000000000\n1 2", "250,000 positions"),
        ("m.dat", "10000\n1 2", "the file ends"),
    ] {
        assert_refused(Folder::new().write(name, text), name, cause);
    }
}

#[test]
fn workbooks_that_are_vast() {
    let folder = Folder::with("position p\nunits from \"s.xlsx\"");
    let mut archive = zip::ZipWriter::new(std::fs::File::create(folder.path("s.xlsx")).unwrap());
    archive
        .start_file(
            "xl/sharedStrings.xml",
            zip::write::SimpleFileOptions::default().compression_level(Some(1)),
        )
        .unwrap();
    for _ in 0..210 {
        archive.write_all(&vec![b' '; 1_000_000]).unwrap();
    }
    archive.finish().unwrap();
    assert_refused(&folder, "m.weber", "once unpacked");

    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet
        .write_row(0, 0, ["unit", "p"])
        .unwrap()
        .write(1, 0, "u")
        .unwrap()
        .write(1, 1, 4)
        .unwrap()
        .write(1_048_575, 16_383, "far")
        .unwrap();
    assert!(
        capped(folder.write("s.xlsx", workbook.save_to_buffer().unwrap()), "m.weber")
            .exits(0)
            .stdout
            .contains("total 4")
    );
}

#[test]
fn what_is_just_inside_the_limits_is_solved() {
    let lets: String = (1..=30_000).map(|index| format!("let a{index} = a{} + 1\n", index - 1)).collect();
    let ladder = "if 1 > 2 then 0 else ".repeat(1000);
    let model = format!(
        "position p\nlet a0 = 0\n{lets}let b = {ladder}1\nunit u: {}a30000 + b{}",
        "(".repeat(100),
        ")".repeat(100)
    );
    assert!(capped(&Folder::with(&model), "m.weber").exits(0).stdout.contains("total 30001"));
}

#[test]
fn the_costs_count_against_the_memory_limit_and_a_huge_conversion_is_refused() {
    let units: String = (0..2000).map(|unit| format!("unit u{unit}\n")).collect();
    let folder =
        Folder::with(&format!("shape any\ndistance manhattan\ngrid g 100 x 100 step (1, 1)\n{units}"));
    for command in
        ["m.weber", "check m.weber", "explain m.weber", "compare m.weber none.layout", "diff m.weber m.weber"]
    {
        let said = folder.run(&format!("{command} --memory 100M")).exits(4).stderr;
        assert!(said.contains("need at least 152.6 MiB, and the memory limit is 100.0 MiB"), "{said}");
    }
    folder.write(
        "m.weber",
        "distance manhattan\ngrid g 100 x 100 step (1, 1)\nunit a, b\nlink a -- b: distance",
    );
    for (name, limit) in [("m.lp", "10,000,000"), ("m.wcsp", "50,000,000"), ("n.weber", "50,000,000")] {
        assert!(
            folder.run(&format!("convert m.weber {name}")).exits(1).stderr.contains(limit)
                && !folder.path(name).exists()
        );
    }
}

#[test]
fn tables_of_every_pair_are_counted_before_any_is_filled() {
    for links in ["link a -- b: distance * to.x", "link a -- b: from.x * to.y\nlink b -- c: from.y * to.x"] {
        let model = format!("distance manhattan\ngrid plot 120 x 120 step (1, 1)\nunit a, b, c\n{links}");
        // Filling one table would pass the cap.
        assert_refused(
            &Folder::with(&model),
            "m.weber --memory 8G",
            "a cell for every pair of the 14400 positions",
        );
    }
}

#[test]
fn an_each_finds_equal_values_among_many_units() {
    let folder = Folder::with("position p\nunits from \"u.csv\"\nlink each a -- b where a.k + 1 == b.k: 1");
    folder.write(
        "u.csv",
        (0..10_000).fold("unit,p,k\n".to_owned(), |sheet, k| sheet + &format!("u{k},0,{k}\n")),
    );
    assert_eq!(folder.total("m.weber"), "9999");
    folder.replace("m.weber", "==", "<");
    assert_refused(&folder, "m.weber", "operations");
}

#[test]
fn what_is_read_counts_against_the_memory_limit() {
    let folder = Folder::with("shape any\nposition p\nunits from \"u.csv\": 0");
    folder.write("u.csv", format!("name,a,b,c\n{}", "u,1,2,3\n".repeat(1_000_000)));
    folder.write("tree.weber", "unit u: 1 + 2\n".repeat(1_000_000));
    folder.write("grid.weber", "grid g 500 x 500 step (1, 1)\nunit u");
    for model in ["m.weber", "tree.weber", "grid.weber"] {
        let cap = if cfg!(target_os = "linux") { "ulimit -d 160000;" } else { "" };
        let said = folder.shell(&format!("{cap} weberc {model} --memory 10M --threads 1")).exits(4).stderr;
        assert!(
            said.contains("error[needs-memory]: reading the model needs") && said.contains("`--memory`"),
            "{said}"
        );
    }
}

#[test]
fn a_link_that_reads_one_end_needs_no_pairs_beside_another() {
    let model = "distance manhattan\ngrid g 112 x 112 step (1, 1)\nunit a, b\nrequire a at g_9_1";
    let folder = Folder::with(&format!("{model}\nlink a -- b: distance\nlink a -- b: 2 * to.x"));
    assert!(capped(&folder, "m.weber").exits(0).stdout.contains("total 8"));
}
