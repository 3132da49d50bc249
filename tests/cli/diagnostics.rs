//! Snapshots of every diagnostic, each under the input that causes it.

use crate::support::Folder;

fn shown(folder: &Folder, input: &str, arguments: &str) -> String {
    let run = folder.run(arguments);
    format!("======== weberc {arguments}\n{input}\n-------- exit {}\n{}", run.code, run.stderr)
}

fn models(models: &[&str]) -> String {
    models.iter().map(|model| shown(&Folder::with(model), model, "m.weber")).collect()
}

#[test]
fn syntax() {
    insta::assert_snapshot!(models(&[
        "position a, b\nunit u { a: 95,5, b: 3 }\nunit v: 1,250\nlink u -- v {\n  a b\n  a 0 1,5\n  b x 0\n}",
        "position a\nunit “pump”\nunit tank: −4\nlink tank – pump: 1\nunit \"mixer”",
        "postion a, b\nunit u { a: 1, b: 2 }\nunits v\nhello there\nlink u -- v: 1",
        "position a\nunit u: (1 + 2\nunit v { a: 1\nunit w: 3 +\nlink u -- v: 1\nlink v -- w: 1 < 2 < 3",
        "position a, b\nunit u { a: 1 b: 2 }\nunit big pump\nunit \"\"\nunit \"c:\\pump\"\nunit v\u{a0}: 1\nlet 2x = 1",
        "position a, b\nunit u\nunit v\nlink u -- v {\n  a, b\n  a, 0, 1\n  b, 1, 0\n}\nlink u -- v {\n  a b\n  a 0\n  b 1 0\n}\nlink u -- v {}",
        "position a, b\nunit u\nunit v\nlink u -- v {\n  a b\n  a 0 1\nunit w\nlink v -- w\n{\n}",
        "grid g 2 x 2\nposition a at (1)\nshape ring\nunit u: if 1 > 0 then 2\nrequire u in a\nlinks from \"p.csv\"",
    ]));
}

#[test]
fn names_and_values() {
    insta::assert_snapshot!(models(&[
        "",
        "position a, a\nunit u\nunit u\nlink u -- u: 1\nlink u -- pump: 1",
        "position north, south\nunit u { north: 1, suoth: 2 }\nunit v { north: 1, north: 2, else: 1, else: 2 }\nlink u -- v {\n  north\n  north 0\n}",
        "precision 13\nshape chain -1\nshape any\nposition a, b at (0, 0) capacity -1 { x: 1 }\ngrid g 0 x 2 step (1, 1)\nunit u size -2",
        "position a, b\nunit u { a: 3e18, b: 1 }\nunit v: 2e18\nlink u -- v: 0",
        "position a, b capacity 1\nlet spare = 1\nunit u: 1 / 3\nunit v\nlink u -- v: 2\nlink u -- v: 2\nlink v -- u: 2",
        "distance manhattan\ngrid g 2 x 1 step (1, 1)\nunit u\nunit v\nlink u -- v: distance",
    ]));
}

#[test]
fn formulas() {
    insta::assert_snapshot!(models(&[
        "position a\nunit u: 1 + (here == a)\nunit v: here\nlink u -- v: if 1 then from else 2\nrequire u -- v: 3",
        "position a\nlet far = distance\nunit u: from.x + row.area\nunit v: sqr(2) + abs(1, 2) + flow\nlink u -- v: here.x",
        "position a\nlet one = two + 1\nlet two = one\nlet a = 1\nlet to = 2\nunit u: one + a\ndistance manhatan",
        "distance euclidean\nposition a at (0, 0) { rent: 0 }\nposition b\nunit u: 1 / here.rent\nunit v: sqrt(-1) + here.rnt\nlink u -- v: distance",
    ]));
}

#[test]
fn rules_over_many_units() {
    let plant = "shape any\nposition a { zone: \"safe\" }\nposition b { zone: \"hot\" }\nunit u, v with { type: \"pump\", kw: 4 }\n";
    let cases = [
        "unit w\nunit x with { typ: \"tank\" }\nrequire each p where p.type == \"pump\": here == a",
        "require each p where p.tpye == \"pump\": here == a\nrequire each p where p.kw == \"4\": here == a\nrequire each p: p.type > 1",
        "require each p where p.type == \"pmup\": here.zone != \"Hot\"\nlink each p -- q where p.kw > 9: 1\nclearance 2",
        "require each p where here == a: from == a\nrequire each p where p.type == pump: p\nlink each p -- p: 1\nlink each from -- q: 1",
        "lookup k { pumps: 1, tank: 2 }\nlookup m {\n  tank\n  pump 1\n}\nlink each p -- q: k[p.type] + m[p.type, q.type]\nlink u -- v: m[\"pump\", \"tnak\"]",
        "lookup k { x: 1, x: 2 }\nlookup n { x: 1 }\nlink u -- v: n[from, to] + n + cell\nlink u -- v: \"Cost\" * 2\ndistance n",
        "lookup k { x: 1 y: 2 }\nlookup m { x: y }\nrequire each p where: 1\nlink each p: 1\nunit w turns\nclearance u -- v\nboundary (0, 0) (1, 1)",
        "require each p\n  where p.kw > 1: here == a\nlet big = p.kw > 3",
        "require each p where\n  p.type != \"\": here.zone == \"hot\" and here == a",
        "unit w with { name: \"W\", t: 1, t: 2 }\nunit x: (0 - 8) ^ 0.5\nunit y: 0 ^ -1\nunit z: 9 ^ 9 ^ 9",
    ];
    let cases = cases.map(|case| format!("{plant}{case}"));
    insta::assert_snapshot!(models(&cases.each_ref().map(String::as_str)));
}

#[test]
fn footprints() {
    insta::assert_snapshot!(models(&[
        "shape any\nposition a at (0, 0)\nposition b\nunit u footprint (2, 1)\nunit v footprint (-1, here.x)\nunit w footprint (1, -1)\nclearance u -- u: 1\nclearance -2",
        "position a at (0, 0)\nunit u footprint (sqrt(2) * sqrt(3), 1)\nboundary (0, 0) to (1, 1)\nboundary (0, 0) to (2, 2)",
    ]));
}

#[test]
fn shapes() {
    let graph = |shape: &str, links: &str| {
        let mut units: Vec<char> = links.chars().filter(char::is_ascii_alphabetic).collect();
        units.sort_unstable();
        units.dedup();
        let links = links.split(' ').map(|link| format!("link {} -- {}: 1\n", &link[..1], &link[1..]));
        format!(
            "{shape}\nposition p\n{}",
            units.iter().map(|unit| format!("unit {unit}\n")).chain(links).collect::<String>()
        )
    };
    let cases = [
        graph("shape chain 2", "ab bc"),
        graph("", "ab bc ac cd de ce ef fg gh"),
        graph("shape band 2", "ab ac ad bc bd cd"),
        graph("shape band 1", "ab bc cd da"),
        graph("shape band 2", "ab ac ad be bf cg ch di dj"),
    ];
    insta::assert_snapshot!(models(&cases.each_ref().map(String::as_str)));
}

#[test]
fn a_band_that_is_neither_found_nor_ruled_out() {
    // A 20 by 20 mesh needs a band of 20, which no simple bound shows.
    let links = (0..400)
        .flat_map(|a| [(a, a + 1), (a, a + 20)])
        .filter(|&(a, b)| b < 400 && (b == a + 20 || b % 20 > 0));
    let statements = (0..400)
        .map(|unit| format!("unit u{unit}\n"))
        .chain(links.map(|(a, b)| format!("link u{a} -- u{b}: 1\n")));
    let folder = Folder::with(&format!("shape band 19\nposition p\n{}", statements.collect::<String>()));
    insta::assert_snapshot!(shown(&folder, "(a 20 by 20 mesh)", "check m.weber"));
}

#[test]
fn conflicts_are_minimal() {
    insta::assert_snapshot!(models(&[
        "shape any\nposition a, b, c\nunit u { c: forbidden, else: 1 }\nunit v\nunit w\nrequire w not at a\nrequire u not at b\nrequire v at a\nrequire u -- v: from != to\nrequire v -- w: from != to",
        "shape any\nposition a, b capacity 3\nposition c capacity 1\nunit u size 2\nunit v size 2\nunit w size 2\nunit small",
    ]));
}

#[test]
fn sheets() {
    let case = |statement: &str, sheet: &[u8]| {
        let folder = Folder::with(&format!("shape any\nposition a, b\n{statement}"));
        shown(
            folder.write("s.csv", sheet),
            &format!("{statement}\n{}", String::from_utf8_lossy(sheet)),
            "m.weber",
        )
    };
    let cases = [
        case("units from \"nowhere.csv\"", b""),
        case("units from \"s.csv\"", b"unit,a,b\npump,1,\ntank,\"1,234\",n/a\n,4,4\nkiln,1,5,2\nTotal,9,9\n"),
        case("units from \"s.csv\": row.area", b"unit,aera\npump,1\n"),
        case("units from \"s.csv\": 0", b"pump,1\ntank,2\n"),
        case("units from \"s.csv\" sheet \"Costs\"", b"unit,a,b\n"),
        case("unit pump\nlinks from \"s.csv\": row.flow", b"from;to;flow\npump;pump;3\npump;tnak;1\n"),
        case("units from \"s.csv\"", b"unit;a;b\nK\xfchler f\xfcr \xd6l;1;2\n"),
        case("unit u, v\nlinks from matrix \"s.csv\": cell", b",u,v\nu,-,3\nv,3,-\n"),
        case("unit u\npositions from \"s.csv\"", b"bay,Cap.\nc,2\n# d,1\n"),
    ];
    insta::assert_snapshot!(cases.concat());
}

#[test]
fn other_formats() {
    let case =
        |name: &str, text: &str, arguments: &str| shown(Folder::new().write(name, text), text, arguments);
    let cases = [
        case("m.wcsp", "p 3 2 1 9\n2 2 2\n3 0 1 2 0 0\n", "m.wcsp"),
        case("m.wcsp", "p 2 2 1 9\n2 2\n2 0 1 0 1\n0 2 5\n", "m.wcsp"),
        case("m.wcsp", "p 2 1 2 9\n1 1\n1 0 5 0\n1 1 5 0\n", "m.wcsp"),
        case("m.uai", "MARKOV\n1\n2\n1\n1 0\n2\n0.5", "m.uai"),
        case("m.dat", "2\n0 1 1 0\n0 x 1 0\n", "m.dat"),
        case("m.weber", "position a\nunit u: -0.5\n", "convert m.weber m.wcsp"),
        case(
            "m.weber",
            "shape any\nposition a, b capacity 2\nunit u\nunit v\nunit w\n",
            "convert m.weber m.wcsp",
        ),
    ];
    insta::assert_snapshot!(cases.concat());
}

#[test]
fn commands() {
    let model = "position a, b capacity 1\nlet k = 1\nunit u { a: k, b: 5 }\nunit v {a: 1, b: 2}\nlink u -- v: 0\nrequire u not at b\n";
    let folder = Folder::with(model);
    folder
        .write("old.layout", "u: b\nv: b\ngone: a\n")
        .write("notes.txt", "Do not lose this.\n")
        .write("latin.weber", b"position caf\xe9\n");
    folder.write("big.weber", folder.run("generate --units 6 --positions 30 --chain 3").stdout);
    folder.write("loud.weber", "unit u\nposition a\n".to_owned() + &"?\n".repeat(60));
    let cases = [
        "missing.weber",
        "chek",
        "latin.weber",
        "m.weber --pin u=c --set j=2 --set k=1+",
        "m.weber --pin v=a",
        "m.weber --method chain",
        "m.weber --save notes.txt",
        "m.weber --plan m.weber",
        "big.weber --method chain --memory 10K",
        "explain m.weber w",
        "explain m.weber --time-limit 0",
        "compare m.weber old.layout --require-optimal",
        "fmt --check m.weber",
        "convert m.weber m.txt",
    ];
    let loud = folder.run("loud.weber").stderr;
    let count = &loud[loud.find("warning[more]").unwrap()..];
    insta::assert_snapshot!(cases.map(|arguments| shown(&folder, "", arguments)).concat() + count);
}

#[test]
fn limits() {
    insta::assert_snapshot!(models(&[
        "position a\nunit u: 1e999999999",
        "grid g 100000 x 100000 step (1, 1)\nunit u"
    ]));
}
