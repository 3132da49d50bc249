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
        // The process plant is there to show a run that ends at its time limit.
        let limit: &[&str] = if path.contains("process-plant") { &["--time-limit", "1"] } else { &[] };
        let run = Folder::new().run_with(&[&[path], limit].concat(), b"");
        assert!(
            run.stderr.is_empty() && (run.code == 0 || (run.code == 4 && !limit.is_empty())),
            "{}",
            run.stderr
        );
    }
}
