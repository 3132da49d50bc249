//! Other people's instances with known optima. `WEBERC_PUBLIC_DATA` names the folder that holds them.

use std::path::PathBuf;

use crate::support::{Folder, codes};

fn data(path: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("WEBERC_PUBLIC_DATA").expect("WEBERC_PUBLIC_DATA is set")).join(path)
}

#[test]
#[ignore = "needs the public data"]
fn every_known_optimum_is_proved() {
    for row in std::fs::read_to_string(data("optima.tsv")).unwrap().lines().skip(1) {
        let (file, optimum) = row.split_once('\t').unwrap();
        let limit = if file.contains("ste36a") { "10" } else { "600" };
        let result = Folder::new()
            .run_with(&[data(file).to_str().unwrap(), "--format", "json", "--time-limit", limit], b"")
            .json();
        let Ok(optimum) = optimum.parse::<f64>() else {
            assert_eq!(codes(&result), ["unsupported"]);
            continue;
        };
        let [total, bound] = ["total", "lower_bound"].map(|key| result[key].as_f64().unwrap());
        if file.contains("ste36a") {
            assert!(bound <= optimum && optimum <= total, "{file}");
        } else {
            assert!(result["status"] == "optimal" && (total - optimum).abs() < 0.001, "{file}: {total}");
        }
    }
}

#[test]
#[ignore = "needs the public data"]
fn dense_instances_are_proved_or_bounded_as_by_gilmore_and_lawler() {
    let solve = |file: &str, limit: &str| {
        let file = data(file);
        Folder::new()
            .run_with(&[file.to_str().unwrap(), "--format", "json", "--time-limit", limit], b"")
            .json()
    };
    for (file, optimum) in
        [("qaplib/had16.dat", 3720), ("wcsp/CELAR7-SUB0.wcsp", 10310), ("wcsp/CELAR6-SUB1.wcsp", 2669)]
    {
        let result = solve(file, "600");
        assert!(result["status"] == "optimal" && result["total"] == optimum, "{file}: {}", result["total"]);
    }
    // Its Gilmore-Lawler bound and its best known total, from QAPLIB.
    let bound = solve("qaplib/sko100a.dat", "10")["lower_bound"].as_i64().unwrap();
    assert!((98_953..=152_002).contains(&bound), "{bound}");
}

#[test]
#[ignore = "needs the public data"]
fn the_carbon_capture_sheets_read_as_saved() {
    let result = Folder::new()
        .run_with(&[data("carbon-capture/plant.weber").to_str().unwrap(), "--format", "json"], b"")
        .exits(0)
        .json();
    assert_eq!(["units", "links"].map(|key| result[key].as_array().unwrap().len()), [13, 12]);
}

#[test]
#[ignore = "needs the public data"]
fn assembly_lines_have_narrow_bands_and_solve_in_any_shape() {
    for (name, widest) in
        [("MERTENS", 2), ("JACKSON", 4), ("MITCHELL", 5), ("SAWYER30", 4), ("GUNTHER", 7), ("TONGE70", 12)]
    {
        let graph = std::fs::read_to_string(data(&format!("assembly-lines/{name}.IN2"))).unwrap();
        let folder = Folder::new();
        folder.generate(&format!(
            "--family plant --units {} --positions 16 --chain 1",
            graph.lines().next().unwrap().trim()
        ));
        let plant = folder.read("m.weber");
        let kept = plant
            .lines()
            .filter(|line| !line.starts_with("link") && !line.starts_with("shape"))
            .map(|line| format!("{line}\n"));
        let arcs =
            graph.lines().filter_map(|line| line.trim().split_once(',')).take_while(|arc| arc.0 != "-1");
        let links = arcs
            .enumerate()
            .map(|(index, (from, to))| format!("link u{from} -- u{to}: {} * distance\n", 1 + index * 7 % 9));
        folder.write("m.weber", kept.chain(links).collect::<String>());
        let band = folder.json("m.weber --shape band");
        assert!(band["shape"]["n"].as_u64().unwrap() <= widest, "{name}: {}", band["shape"]["n"]);
        assert_eq!(band["total"], folder.json("m.weber --shape any --method chain")["total"]);
    }
}

#[test]
#[ignore = "needs the public data"]
fn published_layouts_get_a_layout_at_once_and_a_true_bound_and_the_proved_ones_are_proved() {
    for row in std::fs::read_to_string(data("layouts/best.tsv")).unwrap().lines().skip(1) {
        let [name, best, proved] = Vec::from_iter(row.split('\t'))[..] else { panic!("{row}") };
        let (model, best) = (data(&format!("layouts/{name}/model.weber")), best.parse::<f64>().unwrap());
        let limit = if proved == "yes" { "600" } else { "1" };
        let result = Folder::new()
            .run_with(&[model.to_str().unwrap(), "--format", "json", "--time-limit", limit], b"")
            .json();
        let [total, bound] = ["total", "lower_bound"].map(|key| result[key].as_f64().expect(name));
        assert!(
            bound <= best && (proved == "no" || (result["status"] == "optimal" && total == best)),
            "{name}: {total}, {bound}"
        );
    }
}
