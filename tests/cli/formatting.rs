//! `fmt`. That it is idempotent and keeps the meaning is property-tested beside the fuzz checks, in src/fuzzing.

use crate::support::{Folder, files_in, project};

const MESSY: &str = r#"

#   A comment keeps its own spacing.
shape   any
position a,b ,
   "c d"   capacity 2{rent:1
 wet : 0,}



grid g 1x1 step(1 ,2)at( 0,0 ){ rent: 2, wet: 1 }# beside
let  k=-( 1+2 )*- max (here . rent,t [here,a])
unit u{a:1,b:2 # second
   # the rest
   else:k,}
unit v size 2:(1 + # inside
 2)
unit a_unit_with_a_very_long_name { a: 1_000_000_000, b: 2_000_000_000, "c d": 3_000_000_000, g_1_1: 4_000_000 }
table t{ # on the brace
a b "c d" g_1_1
# above a row
a 0 -1.5 forbidden 1
b 1 0 2 1 # beside a row
"c d" 1 2 0 1, g_1_1 1 1 1 1}
require u--v:not from==to
"#;

#[test]
fn the_canonical_form() {
    insta::assert_snapshot!(Folder::new().run_with(&["fmt", "-"], MESSY.as_bytes()).exits(0).stdout);
}

#[test]
fn check_only_tells_and_a_file_that_does_not_parse_is_left_alone() {
    let folder = Folder::with(MESSY);
    folder.write("bad.weber", "unit   u {").write("m.layout", "v:b\r\nu  :a #c\r\n");
    folder.run("fmt --check m.weber").exits(1);
    assert_eq!(folder.read("m.weber"), MESSY);
    folder.run("fmt bad.weber m.weber m.layout").exits(1);
    assert_eq!([folder.read("bad.weber"), folder.read("m.layout")], ["unit   u {", "u: a #c\nv: b\n"]);
    folder.run("fmt --check m.weber m.layout").exits(0);
}

#[test]
fn the_examples_are_formatted_and_solve_with_no_warning() {
    for path in files_in(&project("examples"), "weber") {
        let path = path.to_str().unwrap();
        Folder::new().run_with(&["fmt", "--check", path], b"").exits(0);
        assert_eq!(Folder::new().run_with(&[path], b"").exits(0).stderr, "");
    }
}

const LONG: &str = r#"units from "equipment.xlsx" turns range "B4:K200" where row.status != "deleted" footprint (row.length, row.width): row.area
units from "more.csv"
    # why
    size 2

    named row.tag
    : 0
links from routes "routings of the whole shop.csv" by row.part via row.machine order row.op: row.volume * distance
links from "lines.csv" between row.source, row.sink: if row.material == "stainless steel" then 12.5 * row.bore * distance else if row.bore > 100 then 4 * distance else distance
link a -- b
  : if distance > 3
  then 1
  else 2
position p capacity 2
  at (0, 0) { rent: 1 }
"#;

#[test]
fn a_long_statement_has_a_line_for_each_part() {
    let format = |text: &str| Folder::new().run_with(&["fmt", "-"], text.as_bytes()).exits(0).stdout;
    let formatted = format(LONG);
    assert_eq!(format(&formatted), formatted);
    insta::assert_snapshot!(formatted);
}

#[test]
fn access_strips_stay_on_their_line() {
    let format = |text: &str| Folder::new().run_with(&["fmt", "-"], text.as_bytes()).exits(0).stdout;
    let parted = "units from \"equipment.csv\"\n  footprint (row.length, row.width) height row.height turns\n  \
        access { east: default(row.pull, 0) }\n  : here.steel\n";
    assert_eq!(format(&parted.replace("\n  ", " ")), parted);
    for commented in [parted.replace("0) }", "0) } # bundles"), parted.replace("turns", "turns # any way")] {
        assert_eq!(format(&commented), commented);
    }
}

#[test]
fn parts_come_in_any_order_and_their_words_are_still_names() {
    let model = "shape any\ndistance manhattan\ngrid by 2 x 1 capacity 2\n  step (5, 1)\nposition via capacity 0 at (1, 0)\n\
        let order = 2\nlet range = 3\nunit named, between\n  turns with { where: 1 }\n\n  # wide\n  footprint (order, range) size order\n  : order\n\
        link named -- between\n  : if distance > 0\n  then range * distance\n  else 0";
    assert_eq!(Folder::with(model).total("m.weber"), "19");
    let twice = Folder::with("position a\nunit u size 1\n  size 2").run("m.weber").exits(1).stderr;
    assert!(twice.contains("`size` is given twice"), "{twice}");
}
