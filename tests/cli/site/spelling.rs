//! `fmt` on sites, and the words that a site gave a meaning to.

use crate::support::Folder;

fn formatted(name: &str, text: &str) -> String {
    let folder = Folder::new();
    folder.write(name, text).run(&format!("fmt {name}")).exits(0);
    folder.run(&format!("fmt --check {name}")).exits(0);
    folder.read(name)
}

#[test]
fn a_site_has_a_canonical_form() {
    let messy = r#"floor   deck(20,33)to(44,45)
  step 1/2 level 6{rent:2*k,}
floor yard polygon (0,0),(100.25,0),(100.25,48.125),(60.5,48.125),(60.5,70.75),(30.25,70.75),(30.25,90),(0,90)
zone hot
  circle(5,-5)radius 3
obstacles from "columns of the old hall.csv" where row.status=="live" circle(row.x,row.y) radius row.r level 0 height row.h
unit u footprint(4,2)turns height 3 access{east:6
 west:1}:distance(here,(1,2))
require u at(1,2)
  turned 90
require u:inside( here,hot )
clearance  in  plan u--hot:2
"#;
    let canonical = r#"floor deck (20, 33) to (44, 45) step 1 / 2 level 6 { rent: 2 * k }
floor yard polygon (0, 0),
  (100.25, 0),
  (100.25, 48.125),
  (60.5, 48.125),
  (60.5, 70.75),
  (30.25, 70.75),
  (30.25, 90),
  (0, 90)
zone hot circle (5, -5) radius 3
obstacles from "columns of the old hall.csv"
  where row.status == "live"
  circle (row.x, row.y) radius row.r
  level 0 height row.h
unit u footprint (4, 2) turns height 3 access { east: 6, west: 1 }: distance(here, (1, 2))
require u at (1, 2) turned 90
require u: inside(here, hot)
clearance in plan u -- hot: 2
"#;
    assert_eq!(formatted("m.weber", messy), canonical);
}

#[test]
fn so_has_a_layout() {
    assert_eq!(
        formatted(
            "m.layout",
            "c:(1.50,-2,0)turned 90 #c\nb : bay turned 180\na:(1_000,2,6) turned 0\nd: turned turned 270\n"
        ),
        "a: (1000, 2, 6)\nb: bay turned 180\nc: (1.5, -2) turned #c\nd: turned turned 270\n"
    );
}

#[test]
fn its_words_are_still_names() {
    let model = "shape any\nlet zone = 2\nlet level = 20\nposition turned,\n  floor capacity 3 * level\nunit in, plan,\n  obstacle size level\n\
        unit height: 3 *\n  zone\nunit polygon size level +\n  zone with { access: 1 }\nrequire in at turned\nrequire plan: here != turned";
    assert_eq!(Folder::with(model).total("m.weber"), "6");
}

#[test]
fn a_zone_may_share_its_name_with_a_let_or_a_landmark() {
    let model = "floor yard (0, 0) to (4, 4) step 1\nzone hot (0, 0) to (1, 1)\nzone gate (3, 3) to (4, 4)\nposition gate at (4, 4)\n\
        let hot = inside(here, hot)\nunit u: if hot then 5 else if inside(here, gate) then here.x - gate.x else 9";
    assert_eq!(Folder::with(model).total("m.weber"), "-1");
}

#[test]
fn paths_nozzles_and_costs_have_a_canonical_form() {
    let messy = r#"path rack(0,29,5)--(100,29,5)
  --(100,-1,5)width 6 level 0
path road (100.25,0)--(100.25,48.125)--(60.5,48.125)--(60.5,70.75)--(30.25,70.75) width 4 with{a:1}
path ring (0,0)--(100.25,0)--(100.25,48.125)--(60.5,48.125)--(60.5,70.75)--(0,70.75)--(0,0)
units from "equipment.csv" footprint(row.length,row.width) inlet(-row.length/2,0) outlet(1,0) existing at row.bay turned row.angle:0
unit u existing  at bay-1
link u--v named"P 1"ends(1,0),(0,-1,2):rack[from,to]
cost  land :layout . width
require :layout.moves<=4
"#;
    let canonical = r#"path rack (0, 29, 5) -- (100, 29, 5) -- (100, -1, 5) width 6 level 0
path road (100.25, 0) -- (100.25, 48.125) -- (60.5, 48.125) -- (60.5, 70.75) -- (30.25, 70.75)
  width 4
  with { a: 1 }
path ring (0, 0) --
  (100.25, 0) --
  (100.25, 48.125) --
  (60.5, 48.125) --
  (60.5, 70.75) --
  (0, 70.75) --
  (0, 0)
units from "equipment.csv"
  footprint (row.length, row.width)
  inlet (-row.length / 2, 0) outlet (1, 0)
  existing at row.bay turned row.angle
  : 0
unit u existing at bay-1
link u -- v named "P 1" ends (1, 0), (0, -1, 2): rack[from, to]
cost land: layout.width
require: layout.moves <= 4
"#;
    assert_eq!(formatted("m.weber", messy), canonical);
}
