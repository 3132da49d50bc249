//! However large an answer is, its pictures stay small, and say what they leave out.

use super::rows;
use crate::support::Folder;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

/// The plan, the drawing and the report.
fn pictures(folder: &Folder, command: &str) -> [String; 3] {
    folder.run(&format!("{command} --plan m.svg --plan m.dxf --report m.html")).exits(0);
    ["m.svg", "m.dxf", "m.html"].map(|name| folder.read(name))
}

/// The words on a plan, whose lines may break anywhere.
fn words(svg: &str) -> String {
    let texts = svg.lines().filter_map(|line| line.strip_suffix("</text>")?.rsplit('>').next());
    Vec::from_iter(texts).join(" ")
}

#[test]
fn only_the_dearest_of_very_many_links_are_drawn_and_the_json_has_them_all() {
    let units = lines(160, |unit| {
        let place = format!("p_{}_{}", 1 + unit % 13, 1 + unit / 13);
        format!("unit u{unit} outlet (0.1, 0.1) with {{ k: {unit} }}\nrequire u{unit} at {place}")
    });
    let folder = Folder::with(&format!(
        "shape any\ndistance manhattan\ngrid p 13 x 13 step (1, 1)\n{units}link each a -- b where a.k < b.k: 1"
    ));
    let [svg, dxf, html] = pictures(&folder, "m.weber");
    assert!(
        words(&svg).contains("Only the 200 dearest of 12720 links") && svg.len() < 500_000,
        "{}",
        svg.len()
    );
    assert!(dxf.contains("Only the 10000 dearest of 12720 links") && dxf.contains("Routed in haste"));
    assert_eq!(dxf.matches("AcDb3dPolyline\n").count(), 10_000);
    assert!(rows(&html, "Pipes and links").len() == 2000 && html.contains("And 10720 more rows"));
    let json = folder.json("m.weber");
    let links = json["links"].as_array().unwrap();
    assert_eq!(links.len(), 12_720);
    // A hurried route is as long as any other.
    for link in links {
        let corners = link["route"].as_array().unwrap();
        let along = |leg: &[serde_json::Value], axis: usize| {
            leg[1][axis].as_f64().unwrap() - leg[0][axis].as_f64().unwrap()
        };
        let length: f64 = corners.windows(2).map(|leg| along(leg, 0).abs() + along(leg, 1).abs()).sum();
        assert!((length - link["length"].as_f64().unwrap()).abs() < 1e-9, "{link}");
    }
}

#[test]
fn a_rule_that_every_pair_breaks_is_not_drawn_pair_by_pair() {
    let units = lines(80, |unit| format!("unit u{unit}"));
    let rule = "require each x -- y: from == b or to == b";
    let folder =
        Folder::with(&format!("shape any\nposition a at (0, 0)\nposition b at (9, 0)\n{units}{rule}"));
    folder.write("m.layout", lines(80, |unit| format!("u{unit}: a")));
    folder.run("compare m.weber m.layout --plan m.svg --report m.html");
    let (svg, html) = (folder.read("m.svg"), folder.read("m.html"));
    assert!(
        svg.matches("class=\"breach\"").count() == 200 && words(&svg).contains("Only the first 200 broken")
    );
    assert!(html.matches("<li>").count() == 2001 && html.contains("<li>And 1160 more."));
}

#[test]
fn a_site_is_not_drawn_again_on_each_of_many_storeys() {
    let storeys = lines(60, |z| format!("position p{z} at (0, 0, {z})\nunit u{z}\nrequire u{z} at p{z}"));
    let zones = lines(1000, |index| format!("zone z{index} ({index}, 1) to ({index}.5, 2)"));
    let [svg, dxf, _] = pictures(&Folder::with(&format!("shape any\n{storeys}{zones}")), "m.weber");
    assert!(words(&svg).contains("is drawn on only one") && dxf.contains("is drawn on only one"));
    // Each has a polyline and a name.
    assert!(dxf.matches("\nZONES-Z0\n").count() >= 2000 && dxf.matches("\nZONES-Z").count() < 22_100);
}

#[test]
fn very_many_units_or_storeys_are_cut_to_the_first() {
    let folder = Folder::with(&format!(
        "shape any\nposition a at (0, 0)\n{}",
        lines(10_500, |it| format!("unit u{it}"))
    ));
    let [svg, dxf, html] = pictures(&folder, "m.weber");
    assert!(words(&svg).contains("Only 10000 of 10500 units") && dxf.contains("Only 10000 of 10500 units"));
    assert!(svg.matches("class=\"unit\"").count() == 10_000 && html.contains("And 8500 more rows"));

    let storeys = lines(210, |z| format!("position p{z} at (0, 0, {z})\nunit u{z}\nrequire u{z} at p{z}"));
    let folder = Folder::with(&format!("shape any\n{storeys}link u0 -- u209: 1\nlink u0 -- u199: 1"));
    let [svg, dxf, _] = pictures(&folder, "m.weber");
    assert!(
        words(&svg).contains("Only 200 of 210 units") && svg.contains("u0 → u199") && !svg.contains("u209")
    );
    assert!(dxf.contains("EQUIPMENT-Z199") && !dxf.contains("-Z200"));
}

#[test]
fn tags_that_would_take_too_long_to_part_are_left_on_each_other() {
    let units = lines(1500, |it| format!("position p{it} at (0, 0)\nunit u{it} {{ p{it}: 0, else: 1 }}"));
    let folder = Folder::with(&format!("shape any\n{units}"));
    folder.run("m.weber --plan m.svg").exits(0);
    let svg = folder.read("m.svg");
    assert!(
        words(&svg).contains("too crowded to arrange in full")
            && svg.matches("class=\"unit\"").count() == 1500
    );
}
