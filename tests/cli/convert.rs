//! Other tools' formats.

use crate::support::{Folder, project_text};

#[test]
fn weber_to_weber_keeps_the_result() {
    for case in
        ["core-names", "core-matrix-direction", "core-large-costs", "floor-formulas", "capacity-sizes"]
    {
        let folder = Folder::with(&project_text(&format!("tests/cases/{case}.weber")));
        folder.run("convert m.weber n.weber").exits(0);
        assert!(
            folder.run("diff m.weber n.weber").exits(0).stdout.starts_with("no change in meaning"),
            "{case}"
        );
    }
}

#[test]
fn wcsp_states_its_scale_and_offset() {
    let folder = Folder::with(&project_text("tests/cases/core-exact-decimals.weber"));
    assert!(folder.run("convert m.weber m.wcsp").exits(0).stderr.contains("scale 100 and offset -0.55"));
    assert!(folder.read("m.wcsp").starts_with("weberc_scale_1e2_offset_-0.55 2 2 3 "));
    assert_eq!(folder.total("m.wcsp"), "30");
}

#[test]
fn the_dearest_layout_stays_allowed_in_wcsp() {
    let folder = Folder::with("position a, b\nunit u { a: forbidden, b: 7 }\nunit v: 5\nlink u -- v: 9");
    folder.run("convert m.weber m.wcsp").exits(0);
    assert_eq!(folder.total("m.wcsp"), "21");
}

#[test]
fn capacities_that_pairs_can_state_survive_in_wcsp() {
    let folder = Folder::new();
    folder
        .generate("--family plant --units 5 --positions 6 --chain 2 --capacity 1")
        .run("convert m.weber m.wcsp")
        .exits(0);
    assert_eq!(folder.total("m.wcsp"), folder.total("m.weber"));
}

#[test]
fn wcsp_counts_the_cells_that_it_writes() {
    let floor = "shape any\ndistance manhattan\ngrid g 100 x 100 step (1, 1) capacity 1\nunit a, b\n";
    // A pinned unit's domain still runs up to its position.
    let folder = Folder::with(&format!("{floor}link a -- b: distance\nrequire a at g_100_100"));
    assert!(folder.run("convert m.weber m.wcsp").exits(1).stderr.contains("50,000,000"));
    // A capacity has only a diagonal.
    folder.write("m.weber", floor).run("convert m.weber m.wcsp").exits(0);
    let diagonal: String = (0..10_000).map(|at| format!("{at} {at} 1\n")).collect();
    let head = "weberc 2 10000 3 1\n10000 10000\n1 0 0 0\n1 1 0 0\n2 0 1 0 10000\n";
    assert_eq!(folder.read("m.wcsp"), format!("{head}{diagonal}"));
}

#[test]
fn wcsp_reads_constants_defaults_shared_tables_and_unequal_domains() {
    let folder = Folder::new();
    folder.write(
        "m.wcsp",
        "p 3 3 5 50\n2 3 3\n0 10 0\n-2 0 1 4 2\n1 2 1\n0 0 50\n2 0 2 4 -1\n1 0 0 1\n1 3\n1 1 0 1\n2 99\n",
    );
    let result = folder.json("m.wcsp");
    assert_eq!((result["total"].to_string(), &result["placement"]["x1"]), ("18".into(), &"1".into()));
    for target in ["n.weber", "n.wcsp"] {
        folder.run(&format!("convert m.wcsp {target}")).exits(0);
        assert_eq!(folder.total(target), "18");
    }
}

#[test]
fn uai_costs_are_minus_logarithms_with_the_last_variable_fastest() {
    let folder = Folder::new();
    let result = folder
        .write("m.uai", "MARKOV\n2\n2 3\n2\n1 0\n2 0 1\n2\n1 0\n6\n0 0.5 1e-400 9 9 9\n")
        .json("m.uai --best 9");
    let totals: Vec<String> =
        result["layouts"].as_array().unwrap().iter().map(|layout| layout["total"].to_string()).collect();
    assert_eq!(
        (totals, &result["placement"]["x1"]),
        (vec!["0.693147".into(), "921.034037".into()], &"1".into())
    );
}

#[test]
fn qaplib_counts_ordered_pairs_and_diagonals() {
    let (a, b) = ([[2, 5, 1], [0, 3, 7], [4, 6, 0]], [[1, 0, 8], [0, 9, 0], [3, 2, 4]]);
    let orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]];
    let total =
        |p: [usize; 3]| (0..9).map(|cell| a[cell / 3][cell % 3] * b[p[cell / 3]][p[cell % 3]]).sum::<i32>();
    for matrices in [[a, b], [b, a]] {
        let numbers: Vec<String> = matrices.iter().flatten().flatten().map(i32::to_string).collect();
        let found = Folder::new().write("m.dat", format!("3\n{}", numbers.join(" "))).total("m.dat");
        assert_eq!(found, orders.map(total).iter().min().unwrap().to_string());
    }
}

#[test]
#[ignore = "needs glpsol"]
fn glpk_finds_the_same_optimum_in_the_lp_file() {
    for case in [
        "core-mill",
        "core-names",
        "core-exact-decimals",
        "core-matrix-direction",
        "floor-formulas",
        "capacity-sizes",
        "capacity-overfull",
    ] {
        let folder = Folder::with(&project_text(&format!("tests/cases/{case}.weber")));
        folder.shell("weberc convert m.weber m.lp && glpsol --lp m.lp -o out.txt").exits(0);
        let expected = match folder.run("m.weber --format json").json()["total"].as_f64() {
            Some(total) => format!("INTEGER OPTIMAL\nObjective:  total = {total} (MINimum)"),
            None => "INTEGER EMPTY".into(),
        };
        assert!(folder.read("out.txt").contains(&expected), "{case}: {}", folder.read("out.txt"));
    }
}
