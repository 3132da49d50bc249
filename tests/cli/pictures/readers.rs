//! What a browser, an SVG library and a CAD library make of the files.

use super::SITE;
use super::routes::RACK;
use crate::site_commands::YARD;
use crate::support::{Folder, Run, project_text, python};

/// The process plant with its saved layout, as `m.weber` and `m.layout`.
fn process_plant() -> Folder {
    let folder = Folder::copy_of("examples/process-plant");
    folder.write("m.weber", folder.read("process-plant.weber"));
    folder.write("m.layout", project_text("examples/process-plant/process-plant.layout"));
    folder
}

/// Draws what a command comes to, and has a browser look at the result.
#[track_caller]
fn inspect(folder: &Folder, command: &str) {
    let run = folder.run(&format!("{command} --plan m.svg --report m.html"));
    assert!([0, 4].contains(&run.code), "{}", run.stderr);
    python(folder, "tests/browser/check.py", &["m.html", "m.svg"]);
}

#[test]
#[ignore = "needs Chromium and Playwright"]
fn pages_are_legible_safe_and_light_up() {
    inspect(&crate::names::odd_model(), "m.weber");
    inspect(&Folder::with(crate::names::RIGHT_TO_LEFT), "m.weber");
    inspect(&Folder::with(SITE), "m.weber");
    inspect(&Folder::with(YARD), "m.weber");
    inspect(&Folder::with(RACK), "m.weber");
    inspect(&Folder::with(&project_text("examples/pulp-washing.weber")), "m.weber");
    inspect(&Folder::with(&project_text("tests/floors/site-57.weber")), "m.weber --time-limit 5");
    let folder = Folder::new();
    folder.generate("--family plant --units 100 --positions 100 --chain 2");
    folder.replace("m.weber", " u", " second-stage-heat-exchanger-");
    let long = format!("{}.weber", "WWW-a-very-long-name".repeat(10));
    inspect(folder.write(&long, folder.read("m.weber")), &long);

    let folder = process_plant();
    inspect(&folder, "m.weber --start m.layout --time-limit 2");
    folder.write("m.layout", "H-101: (16, 14)\nT-101: (18, 16)\nP-101: (18, 16)\n");
    inspect(&folder, "compare m.weber m.layout --time-limit 2");
}

#[test]
#[ignore = "needs librsvg"]
fn librsvg_paints_the_plan_light_with_its_style_sheet_and_without() {
    for model in [SITE, YARD, RACK] {
        let folder = Folder::with(model);
        folder.run("m.weber --plan m.svg").exits(0);
        let svg = folder.read("m.svg");
        let bare = svg.split_once("<style>").unwrap().0.to_owned() + svg.split_once("</style>").unwrap().1;
        for plan in [svg, bare] {
            // It writes what it would paint, with the colours worked out. The release decides how they are spelled.
            let run = Run::of(folder.command("rsvg-convert").arg("--format=svg"), plan.as_bytes()).exits(0);
            let painted = run.stdout.replace(' ', "").replace("=\"rgb", ":rgb");
            let fills = Vec::from_iter(
                painted.split("fill:rgb(").skip(1).map(|rest| rest.split(')').next().unwrap()),
            );
            let red = |fill: &str| fill.split('%').next().unwrap().parse::<f64>().unwrap();
            assert!(run.stderr.is_empty() && fills.len() > 30, "{}", run.stderr);
            assert!(fills.contains(&"100%,100%,100%") && !fills.contains(&"0%,0%,0%"), "{fills:?}");
            // That is the red of the dark paper, 15 of 255.
            assert!(!fills.iter().any(|fill| (red(fill) - 5.88).abs() < 0.01), "{fills:?}");
        }
    }
}

#[test]
#[ignore = "needs ezdxf"]
fn cad_reads_the_plan_back() {
    let read_back = |folder: &Folder, command: &str| {
        folder.run(&format!("{command} --plan m.DXF")).exits(0);
        python(folder, "tests/cad/read.py", &["m.DXF"]).stdout
    };
    let folder = Folder::with(SITE);
    folder.write("m.layout", "kiln: p_3_5 turned\ntank: p_8_2\nvent: roof\n");
    let read = read_back(&folder, "compare m.weber m.layout");
    let expected = [
        "BOUNDARY-Z0 closed 0,0,0 14,0,0 14,8,0 0,8,0",
        "BOUNDARY-Z5 closed 0,0,5 14,0,5 14,8,5 0,8,5",
        "EQUIPMENT-Z0 closed 0,0,0 4,0,0 4,8,0 0,8,0",
        "EQUIPMENT-Z0 closed 7,3,0 11,3,0 11,5,0 7,5,0",
        "EQUIPMENT-Z5 closed 3,3,5 5,3,5 5,5,5 3,5,5",
        "LABELS-Z0 text 2,4,0 kiln",
        "LABELS-Z5 text 4,4,5 vent",
        "PIPES-Z0 open 2,4,0 9,4,0",
        "PIPES-Z0 circle 4,4,0",
        "PIPES-Z5 circle 4,4,5",
        "BROKEN-Z0 closed 5,0,0 9,0,0 9,2,0 5,2,0",
        "MOVES-Z0 open 7,1,0 9,4,0",
    ];
    for line in expected {
        assert!(read.lines().any(|found| found == line), "{line}\n{read}");
    }
    let read = read_back(&Folder::with(YARD), "m.weber");
    let expected = [
        "FLOORS-Z0 closed 0,0,0 30,0,0 30,10,0 16,10,0 16,20,0 0,20,0",
        "FLOORS-Z6 closed 0,0,6 12,0,6 12,4,6 0,4,6",
        "OVERHEAD-Z0 closed 0,0,0 12,0,0 12,4,0 0,4,0",
        "ZONES-Z0 closed 20,0,0 30,0,0 30,10,0 20,10,0",
        "OBSTACLES-Z0 circle 8,16,0",
        "OBSTACLES-Z0 text 8,16,0 sump",
        "LANDMARKS-Z0 circle 30,8,0",
        "ACCESS-Z0 closed 23,0,0 26,0,0 26,2,0 23,2,0",
        "UPPER-Z6 closed 0,0,6 4,0,6 4,4,6 0,4,6",
        "DIMENSIONS-Z6 dimension 4,2.6,6 5.5,2.6,6 measures 1.5 reads 1.5",
        "DIMENSIONS-Z0 dimension 8,13,0 8,14,0 measures 1 reads 1",
    ];
    for line in expected {
        assert!(read.lines().any(|found| found == line), "{line}\n{read}");
    }
    let read = read_back(&Folder::with(RACK), "m.weber");
    let expected = [
        "PATHS-Z0 open 0,10,0 40,10,0",
        "STRIPS-Z0 closed 0,8,0 40,8,0 40,12,0 0,12,0",
        "ROUTES-Z0 route 6,3,1 6,10,1 6,10,5 30,10,5 30,10,0 30,15,0",
        "PIPES-Z0 open 6,3,0 6,10.125,0 30,10.125,0 30,15,0",
        "PIPES-Z0 open 6,3,0 6,9.875,0 36,9.875,0 36,3,0",
        "ENDS-Z0 circle 30,15,0",
        "EXTENT-Z0 closed 2,2,0 38,2,0 38,17,0 2,17,0",
        "MOVES-Z0 open 20,3,0 30,16,0",
    ];
    for line in expected {
        assert!(read.lines().any(|found| found == line), "{line}\n{read}");
    }
    for layer in ["PIPE-LABELS", "STAYING", "MOVED", "NEW", "PREVIOUS"] {
        assert!(read.contains(&format!("\n{layer}-Z0 ")), "{layer}");
    }
    for name in ["%%c50 %%u 5%", "a\\Pb \\U+0041", "%<x>% ^J", "%%065 %%% a%%", "печь 泵", "EOF"] {
        let model = format!("position a at (0.1, 0.2)\nunit \"{}\"", name.replace('\\', "\\\\"));
        let read = read_back(&Folder::with(&model), "m.weber");
        assert!(read.lines().any(|line| line.starts_with("LABELS") && line.ends_with(name)), "{read}");
    }
}
