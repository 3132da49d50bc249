//! What formulas come to.

use crate::support::Folder;

const FLOOR: &str = "position a at (0, 0) { rent: 2.5 }\nposition \"P-2\" at (3, 4, 12) { rent: 1 }\ntable road {\n \"P-2\" a\n a 7 0\n \"P-2\" 0 9\n}\n";

/// The cost of a link from `a` to `P-2`.
fn link_cost(settings: &str, formula: &str) -> String {
    Folder::with(&format!("{FLOOR}{settings}\nunit u\nunit v\nlink u -- v: {formula}"))
        .total("m.weber --pin u=a --pin v=P-2")
}

#[test]
fn operators_and_functions() {
    for (formula, expected) in [
        ("1 + 2 * 3 - 4 / 8", "6.5"),
        ("-(1 - 3) * -2 - -1", "-3"),
        ("10 - 3 - 2", "5"),
        ("-2 ^ 2 + 2 ^ 3 ^ 2 + 2 * 2 ^ -1", "509"),
        ("(0 - 3) ^ 2 + 4 ^\n 1.5 + 2 ^ 0.6", "18.515717"),
        ("if \"a b\" != \"a  b\" and from == \"a\" then 1 else 0", "1"),
        ("0.1 + 0.2", "0.3"),
        ("1 / 3 * 3", "1"),
        ("1_000 + 2.5e3 + 1E-2", "3500.01"),
        ("min(3, 1, 2) + max(3, 9, 2) + abs(-4)", "14"),
        ("ceil(-1.5) + floor(-1.5) + sqrt(2.25)", "-1.5"),
        ("min(forbidden, 4)", "4"),
        ("if 1 > 2 then 1 else if not 1 >= 2 and (1 == 2 or 1 != 2) then 2 else 3", "2"),
        ("1 + if 1 <= 1 then\n 2 else 3 + 4", "3"),
        ("(1 # one\n + 2) *\n 3", "9"),
        ("to.z - from.y + from.rent * to.rent", "14.5"),
        ("road[from, to] * 10 + road[\"P-2\", a]", "79"),
        ("if from == a and to != a then 1 else forbidden", "1"),
        ("(if from.x < to.x then to else from).y", "4"),
        ("if from != to then 6 / (to.x - from.x) else 0", "2"),
    ] {
        assert_eq!(link_cost("", formula), expected, "{formula}");
    }
}

#[test]
fn distances() {
    for (metric, expected) in [("manhattan", "19"), ("euclidean", "13"), ("chebyshev", "12"), ("road", "7")] {
        assert_eq!(link_cost(&format!("distance {metric}"), "distance + distance(from, a)"), expected);
    }
}

#[test]
fn each_cost_is_rounded_once_with_halves_away_from_zero() {
    for (settings, formula, expected) in [
        ("precision 0", "2.5", "3"),
        ("precision 0", "-2.5", "-3"),
        ("precision 0", "0.4 + 0.4", "1"),
        ("precision 2", "1.005", "1.01"),
        ("precision 12", "sqrt(2)", "1.414213562373"),
        ("", "2 / 3", "0.666667"),
    ] {
        assert_eq!(link_cost(settings, formula), expected, "{formula}");
    }
    let matrix = "position a\nunit u: 0.25\nunit v\nlink u -- v {\n a\n a 1.00000049\n}";
    assert_eq!(Folder::with(matrix).total("m.weber"), "1.25");
    assert_eq!(Folder::with(&format!("precision 1\n{matrix}")).total("m.weber"), "1.3");
}

#[test]
fn any_sum_or_product_with_forbidden_is_forbidden() {
    for formula in ["0 * forbidden", "1 - forbidden", "max(1, forbidden)"] {
        Folder::with(&format!("position a\nunit u: {formula}")).run("m.weber").exits(3);
    }
}

#[test]
fn keywords_count_only_where_they_are_expected() {
    let model = "shape any\nposition unit, link, \"else\", at, and capacity 9\nlet min = 2\nunit unit size 1 { unit: min(min, 3), \"else\": 9\n and: 8, else: 7, }\n\
                 unit size\nunit not\nlink unit -- size {\n unit link else at and\n unit 1 2 3 4 5\n link 9 9 9 9 9\n else 9 9 9 9 9\n at 9 9 9 9 9\n and 9 9 9 9 9\n}\n\
                 require size not at unit\nrequire not at at";
    assert_eq!(Folder::with(model).total("m.weber"), "4");
}

#[test]
fn an_entry_may_start_like_an_operator() {
    assert_eq!(Folder::with("position a, or-1\nunit u {\n a: 2\n or-1: 1\n}").total("m.weber"), "1");
}

#[test]
fn plain_matrix_rows_read_as_rows_with_comments_do() {
    let folder = Folder::new();
    let plain = folder
        .generate("--units 4 --positions 7 --chain 2")
        .read("m.weber")
        .replace(" 1", " 999999999999")
        .replace("p3 2", "p3 2.5");
    folder.write("m.weber", plain).write("n.weber", folder.read("m.weber").replace('\n', " # \n"));
    assert!(folder.run("diff m.weber n.weber").exits(0).stdout.starts_with("no change in meaning"));
}

#[test]
fn a_grid_is_named_by_column_and_row() {
    let model = "grid bay 3x2 step (10, 12) at (1, 2, 3) { k: 1000 }\nunit u: 100 * here.x + here.y + here.z / 10 + here.k";
    assert_eq!(Folder::with(model).total("m.weber --pin u=bay_3_2"), "3114.3");
}

#[test]
fn sizes_and_capacities_are_exact_decimals() {
    let model = |capacity| {
        format!(
            "shape any\nposition a capacity {capacity}\nposition b\nunit u size 0.1 {{ a: 0, b: 1 }}\nunit v size 0.2 {{ a: 0, b: 2 }}"
        )
    };
    assert_eq!(
        [Folder::with(&model("0.3")).total("m.weber"), Folder::with(&model("0.29")).total("m.weber")],
        ["0", "1"]
    );
}
