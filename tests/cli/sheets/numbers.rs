//! Money, footnotes, decimal marks and numbers that a comma splits.

use super::assert_outcomes;
use crate::support::Folder;

fn summing() -> Folder {
    let folder = Folder::with("shape any\nposition a\nunits from \"s\": row.cost");
    folder.write("s", "name,cost\np,1");
    folder
}

#[test]
fn money_is_read_as_it_is_meant() {
    let cases = [
        ("44,-", "1.250,-", "1294"),
        ("€ 44,--", "€ -", "44"),
        ("Fr. 44.–", "Fr. 1'000.–", "1044"),
        ("44,00 €", "-   €", "44"),
        ("£44.00", "-", "44"),
        ("44 Kč", "1 000,- Kč", "1044"),
        ("R$ 44,50", "(R$ 4,50)", "40"),
        ("44", "4-", "40"),
        ("44", "-", "bad-cell@3:2"),
        ("44", "4*", "bad-cell@3:2"),
        ("44", "4²", "bad-cell@3:2"),
        ("44", "4 [1]", "bad-cell@3:2"),
        ("44", "12 / 15", "bad-cell@3:2"),
        ("44", "\"12\n500\"", "bad-cell@3:2"),
    ];
    assert_outcomes(
        &summing(),
        "s",
        cases.map(|(p, q, expected)| (format!("name;cost\np;{p}\nq;{q}"), expected)),
    );
}

#[test]
fn only_what_is_read_decides_the_decimal_mark() {
    let cases = [
        ("name,cost,lines\np,\"1,440\",\"1,2\"", "ambiguous-cell@2:2"),
        ("name;cost;rev\np;1.440;1.2", "ambiguous-cell@2:2"),
        ("name\tcost\tlength\np\t1.440\t1,2", "ambiguous-cell@2:2"),
        ("name\tcost\np\t1.440 €", "ambiguous-cell@2:2"),
        ("name,cost,lines\np,1.440,\"1,2\"", "1.44"),
        ("name;cost;size\np;1.440;1,0", "1440"),
        ("name;cost;rev\np;1.440;1.2\nq;0,5;1.3", "1440.5"),
    ];
    assert_outcomes(&summing(), "s", cases);
}

#[test]
fn a_number_that_spills_into_the_next_column_is_refused() {
    let cases = [
        ("name,cost,notes\np,44\nq,1,250", "ambiguous-cell@3:2"),
        ("name,cost,Bemerkung\np,44,\nq,12,5", "ambiguous-cell@3:2"),
        ("name,cost,remarks\np,1,440\nq,1,250", "ambiguous-cell@2:2 ambiguous-cell@3:2"),
        ("name,cost,vendor\np,44,\nq,$1,250.00,\nr,3,Acme", "ambiguous-cell@3:2"),
        ("name,cost,material,vendor\np,44,steel\nq,1,250,steel", "ambiguous-cell@3:2"),
        ("name,cost,bore\np,44,\nq,1,250", "45"),
        ("name,cost,bore\np,44,100\nq,1,250", "45"),
        ("name,cost,notes\np,44\nq,1,2024", "45"),
        ("name;cost;notes\np;44\nq;1;250", "45"),
    ];
    assert_outcomes(&summing(), "s", cases);
}

#[test]
fn the_numbers_of_a_column_are_in_one_currency_or_unit() {
    let cases = [
        ("cost", "$44", "4 USD", "48"),
        ("cost", "44 €", "4", "48"),
        ("cost", "$44", "€0", "44"),
        ("cost", "$44", "€4", "bad-cell@3:2"),
        ("cost", "44 CHF", "4 EUR", "bad-cell@3:2"),
        ("cost", "US$44", "C$4", "bad-cell@3:2"),
        ("cost", "$44", "C$4", "bad-cell@3:2"),
        ("cost (C$)", "44", "$4", "48"),
        ("cost (USD)", "44", "€4", "bad-cell@3:2"),
        ("cost (EUR/m)", "44", "€4", "48"),
        ("cost", "44 m", "4m", "48"),
        ("cost", "44,5 m²", "1.000 sqm", "1044.5"),
        ("cost", "44 trips", "1 trip", "45"),
        ("cost", "$44/m", "$4 /m", "48"),
        ("cost", "44 m", "0", "44"),
        ("cost (m)", "44 m", "4", "48"),
        ("cost", "44 m", "4", "bad-cell@3:2"),
        ("cost (mm)", "44 m", "4", "bad-cell@2:2"),
        ("cost", "44 m", "4 ft", "bad-cell@3:2"),
        ("cost", "44 €", "4 k€", "bad-cell@3:2"),
        ("cost", "4M", "5M", "bad-cell@2:2 bad-cell@3:2"),
    ];
    let sheet = |(title, p, q, expected)| (format!("name;{title}\np;{p}\nq;{q}"), expected);
    assert_outcomes(&summing(), "s", cases.map(sheet));
    let beside = [
        ("name,cost,currency\np,44,USD\nq,4,$", "48"),
        ("name,cost,currency\np,44,USD\nq,4,EUR", "bad-cell@3:3"),
        ("name,currency,cost\np,USD,44\nq,EUR,4", "bad-cell@3:2"),
        ("name,price,currency,cost\np,1,USD,44\nq,2,EUR,4", "48 doubtful-sheet@3:3"),
        ("name,cost,maker,currency\np,44,a,USD\nq,4,b,EUR", "48 doubtful-sheet@3:4"),
        ("name,cost,price,currency\np,44,1,USD\nq,4,2,EUR", "48"),
        ("name,cost\np,$1\nq,$2\nr,3 USD\ns,4 CAD", "bad-cell@5:2"),
        ("name,cost,unit\np,44,m\nq,4,ft", "48 doubtful-sheet@3:3"),
        ("name,cost,rating\np,44,A\nq,4,L", "48"),
    ];
    assert_outcomes(&summing(), "s", beside);
    let by_position = Folder::with("position a, b\nunits from \"s\"");
    assert_outcomes(
        by_position.write("s", "name,a,b\np,$1,$2"),
        "s",
        [("name,a,b\np,$1,€2", "bad-cell@2:3")],
    );
    let chart = Folder::with("shape any\nposition a\nunit u, v\nlinks from matrix \"s\": cell");
    assert_outcomes(
        chart.write("s", ",u,v\nu,,1 t\nv,2 t,"),
        "s",
        [(",u,v\nu,,1 t\nv,2 kg,", "bad-cell@3:2")],
    );
}
