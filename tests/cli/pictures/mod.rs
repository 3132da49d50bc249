//! `--plan` and `--report`.

mod large;
mod plan;
mod readers;
mod report;
mod routes;
mod site;

use crate::support::Folder;

/// The kiln must turn to fit, the tank is held 3 from it, and the vent is upstairs. The total is 14 + 7 + 4 = 25.
const SITE: &str = r#"shape any
distance manhattan
grid p 15 x 9 step (1, 1)
position roof at (4, 4, 5)
boundary (0, 0) to (14, 8)
clearance 3
unit kiln footprint (8, 4) turns with { type: "hot" }
unit tank footprint (4, 2) with { type: "cold" }: abs(here.y - 4)
unit vent footprint (2, 2): 4
link kiln -- tank: 2 * distance
link kiln -- vent: distance
require kiln at p_3_5
require vent at roof
"#;

/// The line of the plan that draws the thing whose tooltip starts so.
#[track_caller]
fn drawn<'a>(svg: &'a str, title: &str) -> &'a str {
    svg.split("<title>").find(|group| group.starts_with(title)).expect(title).lines().next().unwrap()
}

fn attribute<'a>(element: &'a str, name: &str) -> &'a str {
    element.split(&format!(" {name}=\"")).nth(1).unwrap().split('"').next().unwrap()
}

fn rect(element: &str) -> [f64; 4] {
    ["x", "y", "width", "height"].map(|name| attribute(element, name).parse().unwrap())
}

/// The rows of the report's section, with bars between their cells.
#[track_caller]
fn rows(html: &str, heading: &str) -> Vec<String> {
    let section =
        html.split(&format!("<h2>{heading}</h2>")).nth(1).expect(heading).split("</section>").next();
    let cell = |cell: &str| cell.rsplit('>').next().unwrap().replace("&quot;", "\"");
    let row = |row: &str| row.split_terminator("</td>").map(cell).collect::<Vec<_>>().join("|");
    section.unwrap().lines().filter_map(|line| line.strip_suffix("</td></tr>")).map(row).collect()
}

#[test]
fn compare_and_diff_draw_what_changes() {
    let folder = Folder::with(SITE);
    folder.write("m.layout", "kiln: p_3_5 turned\ntank: p_13_2\nvent: roof\n");
    folder.run("compare m.weber m.layout --plan m.svg --report m.html").exits(0);
    let svg = folder.read("m.svg");
    let (old, new) = (drawn(&svg, "tank stood at p_13_2"), rect(drawn(&svg, "tank at")));
    assert!(
        !old.contains("broken") && !svg.contains("kiln stood") && svg.contains("class=\"move\" data-unit")
    );
    assert!((rect(old)[0] - new[0] - 0.75 * new[2]).abs() < 0.2);
    assert!(folder.read("m.html").contains("The total of the saved layout is 40, so the change is -15."));

    folder.write("new.weber", SITE.replace("clearance 3", "clearance 4").replace("vent", "flue"));
    folder.run("diff m.weber new.weber --plan m.svg --report m.html").exits(0);
    let (svg, html) = (folder.read("m.svg"), folder.read("m.html"));
    assert!(drawn(&svg, "tank stood at p_10_5").contains("broken") && svg.contains("gone: vent"));
    assert!(html.contains("<li>kiln and tank are 3 apart, which is 1 too close</li>"));
    assert_eq!(rows(&html, "Moves"), ["flue|(new)|roof", "tank|p_10_5|p_11_5"]);
}

#[test]
fn no_picture_replaces_an_input_or_another_output() {
    let folder = Folder::with(SITE);
    folder
        .write("m.layout", "kiln: p_3_5 turned\n")
        .write("old.weber", SITE)
        .write("bare.weber", "position a\nunit u");
    for (arguments, cause) in [
        ("m.weber --plan a.svg --report ./a.svg", "two outputs"),
        ("m.weber --plan a.dxf --plan a.dxf", "two outputs"),
        ("m.weber --save m.layout --plan m.layout", "two outputs"),
        ("m.weber --start m.layout --report m.layout", "is read from it"),
        ("compare m.weber m.layout --plan m.layout", "is read from it"),
        ("diff old.weber m.weber --report old.weber", "is read from it"),
        ("bare.weber --plan a.svg --plan a.dxf", "CAD needs coordinates"),
    ] {
        let run = folder.run(arguments).exits(1);
        assert!(run.stdout.is_empty() && run.stderr.contains(cause), "{arguments}: {}", run.stderr);
    }
    assert_eq!(
        (folder.read("m.layout"), folder.read("old.weber")),
        ("kiln: p_3_5 turned\n".into(), SITE.into())
    );
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 4);
}
