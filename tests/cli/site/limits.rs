//! A site past a limit is refused, and one within them takes little memory, whatever its size and step.

use crate::support::{Folder, Run};

fn checked(model: &str) -> Run {
    let cap = if cfg!(target_os = "linux") { "ulimit -d 200000; " } else { "" };
    Folder::with(&format!("shape any\ndistance manhattan\n{model}"))
        .shell(&format!("{cap}RAYON_NUM_THREADS=2 weberc check m.weber"))
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

/// Its corners lie on a parabola.
fn polygon(corners: usize) -> String {
    format!("polygon {}", Vec::from_iter((0..corners).map(|x| format!("({x}, {})", x * x))).join(", "))
}

#[test]
fn oversized_sites() {
    let decks = |count| lines(count, |level| format!("floor f{level} (0, 0) to (9, 9) level {level}"));
    let columns = |count| lines(count, |x| format!("obstacle c{x} circle ({x}, 0) radius 1"));
    let units = |count| lines(count, |unit| format!("unit u{unit}"));
    let either =
        lines(9, |depth| format!("let p{} = if here.x > {depth} then p{depth} else p{depth}", depth + 1));
    for (model, cause) in [
        (decks(201) + "unit u", "200 floors"),
        (
            decks(1) + &lines(10_001, |zone| format!("zone z{zone} (0, 0) to (1, 1)")) + "unit u",
            "10,000 zones",
        ),
        (decks(1) + &columns(20_001) + "unit u", "20,000 obstacles"),
        (format!("floor a {}\nunit u", polygon(2001)), "2,000 corners"),
        (
            decks(1) + &lines(501, |zone| format!("zone z{zone} {}", polygon(100))) + "unit u",
            "50,000 corners",
        ),
        (decks(1) + &columns(2000) + &units(2001), "4,000,000 units times obstacles"),
        (decks(100) + &units(40) + "link each a -- b: distance", "10,000,000 links times pairs of floors"),
        (decks(1) + &lines(2001, |x| format!("path p ({x}, 0) -- ({x} + 1, 0)")) + "unit u", "2,000 legs"),
        (
            decks(1)
                + &lines(32, |x| format!("path p ({x}, 0) -- ({x}, 31)\npath p (0, {x}) -- (31, {x})"))
                + "unit u",
            "1,000 junctions",
        ),
        (
            decks(1) + &format!("unit u, v\nlink u -- v named {}1: 0", "if 1 > 0 then ".repeat(2000)),
            "100 nested",
        ),
        (
            decks(200)
                + "path p (0, 0) -- (9, 0)\nunit u, v footprint (1, 2) turns inlet (1, 0) outlet (1, 0)\nlink u -- v: p[from, to]",
            "500,000,000 operations",
        ),
        (decks(1) + &either + "let p0 = (1, 1)\nunit u: p9.x", "200 texts"),
        (decks(1) + &format!("unit u\nrequire u at ({}1, 1)", "if 1 > 0 then ".repeat(2000)), "100 nested"),
    ] {
        let errors = checked(&model).exits(1).stderr;
        assert!(
            errors.contains(cause) && errors.matches("error[").count() == 1,
            "{}",
            &errors[..errors.floor_char_boundary(2000)]
        );
    }
}

#[test]
fn many_footprints_on_a_wide_floor_with_a_fine_step() {
    let unit =
        |unit| format!("unit u{unit} footprint (1 + {unit} / 100, 2) turns with {{ kind: {} }}", unit % 7);
    let link = |unit| format!("link u{unit} -- u{}: {unit} * distance", unit + 1);
    let site = format!("floor yard (0, 0) to (100000, 100000) step 0.000001\nzone odd {}\n", polygon(2000));
    let run = checked(
        &(site + &lines(500, unit) + &lines(499, link) + "clearance each a -- b: 1 + a.kind * b.kind"),
    );
    assert!(run.exits(0).stdout.contains("500 units"));
}
