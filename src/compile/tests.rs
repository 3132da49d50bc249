//! That every stage looks at the stop and counts its memory, on seeded models of odd shapes.
//!
//! Work is measured in allocations and reads of tables, and memory in bytes, so nothing depends on the machine or its load.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use rand::RngExt;

use super::model::Loader;
use super::{Compiled, compile};
use crate::base::audit::{self, Audit};
use crate::base::budget::{self, Budget, Halt};
use crate::base::bytes::Bytes;
use crate::base::heap;
use crate::problem::random::{Random, seeded};

/// Each model has several thousand of something, so a stage that allocates for each of them with no look is past this.
const MOST_ALLOCATIONS: usize = 2000;
/// Of costs in tables, which takes no allocation.
const MOST_READS: usize = 200_000;
/// What is too little to count.
const SLACK: usize = 200_000;

/// A model, and the one file that it imports.
struct Shape {
    name: &'static str,
    text: String,
    file: Vec<u8>,
}

impl Loader for Shape {
    fn load(&self, path: &str) -> (String, Result<Vec<u8>, String>) {
        (path.into(), Ok(self.file.clone()))
    }
}

impl Shape {
    fn compile(&self) -> Compiled {
        compile(self.name, self.text.clone().into(), self, &Default::default())
    }
}

fn lines(count: usize, line: impl FnMut(usize) -> String) -> String {
    joined(count, "\n", line) + "\n"
}

fn joined(count: usize, between: &str, item: impl FnMut(usize) -> String) -> String {
    Vec::from_iter((0..count).map(item)).join(between)
}

fn shapes(random: &mut Random) -> Vec<Shape> {
    const ANY: &str = "shape any\ndistance manhattan\n";
    let mut size = |least: usize| random.random_range(least..least + least / 4 + 1);
    let (many, few, side, some) = (size(4000), size(3), size(120), size(90));
    let (small, large) =
        (format!("{ANY}grid g {few} x 3 step (1, 1)\n"), format!("{ANY}grid g {side} x 99 step (1, 2)\n"));
    let floor = format!("{ANY}floor f (0, 0) to (9000, 9000)\n");
    let storeys =
        ANY.to_owned() + &lines(size(16), |at| format!("floor f{at} (0, 0) to (90, 90) level {at}"));
    let units =
        |count| format!("name,k,type\n{}", lines(count, |at| format!("u{at},{},t{}", at + 1, at % 7)));
    let listed = |count| lines(count, |at| format!("unit u{at}"));
    let names = joined(some, " ", |at| format!("p{at}"));
    let positions = format!("{ANY}position {}\n", names.replace(' ', ", "));
    let cells = |row: usize, sign: &str| joined(some, sign, |column| ((row * column) % 97).to_string());
    let matrix = format!("{{\n{names}\n{}}}", lines(some, |row| format!("p{row} {}", cells(row, " "))));
    let flow = |at: usize| {
        [format!("u{}", at % some), format!("u{}", (at % some + 1 + at / some % 50) % some), at.to_string()]
    };
    let flows = |count| format!("from,to,k\n{}", lines(count, |at| flow(at).join(",")));
    // calamine reads the shared strings with no look, and only the names are texts here.
    let mut workbook = rust_xlsxwriter::Workbook::new();
    let sheet = workbook.add_worksheet().write_row(0, 0, ["from", "to", "k"]).unwrap();
    for (row, at) in (1..).zip(0..many) {
        sheet.write_row(row, 0, &flow(at)[..2]).unwrap().write(row, 2, row).unwrap();
    }
    let square = |at: usize| {
        let corner =
            |side: usize| [at % 60 * 5 + [0, 2, 2, 0][side % 4], at / 60 * 5 + [0, 0, 3, 3][side % 4]];
        let edge = |([x, y], [u, v]): ([usize; 2], [usize; 2])| {
            format!("0\nLINE\n8\nA\n10\n{x}\n20\n{y}\n11\n{u}\n21\n{v}")
        };
        joined(4, "\n", |side| edge((corner(side), corner(side + 1))))
    };
    let scattered =
        lines(many, |at| format!("link u{} -- u{}: 1", at % 600, (at % 600 + 1 + size(2000) % 599) % 600));
    let mut all = Vec::new();
    let mut add = |name, text: String, file: &[u8]| all.push(Shape { name, text, file: file.into() });

    add("many units", small.clone() + &lines(many, |at| format!("unit u{at}: {at} * here.x")), b"");
    add(
        "many positions",
        format!("{large}unit a: distance(here, g_1_1)\nunit b\nlink a -- b: distance / 3"),
        b"",
    );
    add(
        "listed positions",
        format!(
            "unit a: here.r\n{}",
            lines(many, |at| format!("position p{at} at ({at}, {}) {{ r: 1 }}", at * at % 89))
        ),
        b"",
    );
    let chain = lines(many - 1, |at| format!("link u{at} -- u{}: {at} * distance", at + 1));
    add(
        "a long chain",
        format!("distance manhattan\ngrid g 3 x 3 step (1, 1)\n{}{chain}", listed(many)),
        b"",
    );
    add("a tangle", format!("{small}{}{scattered}", listed(600)), b"");
    let pairs =
        "units from \"f\" footprint (1, 1): 0\nlink each a -- b where a.k > b.k: (a.k * b.k) * distance";
    add("all pairs", format!("{small}{pairs}"), units(some).as_bytes());
    add("all pairs on a floor", format!("{floor}{pairs}"), units(some).as_bytes());
    add(
        "all apart",
        format!("{small}units from \"f\": 0\nrequire each a -- b: distance >= 1"),
        units(2 * some).as_bytes(),
    );
    add(
        "all cleared",
        format!("{floor}units from \"f\" footprint (1, 1): 0\nclearance each a -- b: a.k + b.k"),
        units(some).as_bytes(),
    );
    add(
        "all restricted",
        format!("{large}units from \"f\" footprint (2, 1) turns: 0\nrequire each a: here.east > a.k"),
        units(few).as_bytes(),
    );
    add(
        "wide matrices",
        format!("{positions}{}{}", listed(21), lines(20, |at| format!("link u{at} -- u{} {matrix}", at + 1))),
        b"",
    );
    let entries = joined(some, ", ", |at| format!("p{at}: {at}"));
    add("costs by name", positions.clone() + &lines(some, |at| format!("unit u{at} {{ {entries} }}")), b"");
    add(
        "every pair",
        format!("{ANY}grid g 24 x 20 step (1, 1)\nunit a, b\nlink a -- b: distance * to.x + from.y"),
        b"",
    );
    let nozzles = "path r (0, 3) -- (40, 3)\nunit a, b footprint (2, 1) turns inlet (1, 0) outlet (-1, 0)\nlink a -- b: r[from, to]";
    add("ways on a grid", format!("{ANY}grid g 16 x 12 step (1, 1)\n{nozzles}"), b"");
    let nested = format!("{}1{}", "here.x * here.y + (".repeat(12), ")".repeat(12));
    add("a deep formula", format!("{large}unit a: {nested}"), b"");
    let lets = lines(many, |at| format!("let a{} = a{at} + 1", at + 1));
    add("many lets", format!("{small}let a0 = here.x\n{lets}unit u: a{many}"), b"");
    add(
        "many storeys",
        format!(
            "{storeys}{}{}",
            listed(few + 1),
            lines(few, |at| format!("link u{at} -- u{}: {at} * distance * to.z", at + 1))
        ),
        b"",
    );
    add(
        "many rules",
        format!("{small}unit a\n{}", lines(many, |at| format!("require a not at g_1_{}", 1 + at % 3))),
        b"",
    );
    add("a long sheet of units", format!("{small}units from \"f\": row.k"), units(many).as_bytes());
    let linked = format!("{small}{}links from \"f\": row.k * distance", listed(some));
    add("a long sheet of links", linked.clone(), flows(many).as_bytes());
    add("a sheet that is merged", linked.clone(), flows(3 * many).as_bytes());
    add("a workbook", linked, &workbook.save_to_buffer().unwrap());
    let table = format!(
        "name,{}\n{}",
        names.replace(' ', ","),
        lines(some, |row| format!("p{row},{}", cells(row, ",")))
    );
    add("a wide sheet", format!("{positions}units from \"f\""), table.replace("\np", "\nu").as_bytes());
    add(
        "a sheet of distances",
        format!("{positions}table t from \"f\"\nunit a: t[here, p0]"),
        table.as_bytes(),
    );
    let drawing = format!("0\nSECTION\n2\nENTITIES\n{}0\nENDSEC\n0\nEOF\n", lines(many / 2, square));
    add(
        "a large drawing",
        format!("{floor}obstacles from \"f\" layer \"A\"\nunit a footprint (1, 1)"),
        drawing.as_bytes(),
    );
    let functions = lines(many, |at| format!("2 {at} {} 0 1\n1 2 5", at + 1));
    add(
        "a network.wcsp",
        format!("p {} 9 {many} 99999\n{}\n{functions}", many + 1, "9 ".repeat(many + 1)),
        b"",
    );
    add(
        "flows.dat",
        format!(
            "{some}\n{}",
            lines(some, |row| cells(row, " ")) + &lines(some, |row| cells(row % 2, " ").replace('9', "1"))
        ),
        b"",
    );
    all
}

/// The worst that was seen at any look.
#[derive(Debug, Default)]
struct Looks {
    allocations: usize,
    longest: usize,
    counted: usize,
    /// A vector has up to twice the room that it fills, and the system gives it only what it fills.
    uncounted: usize,
}

impl Looks {
    fn note(&mut self) {
        let (heap, counted) = (heap::so_far(), budget::held());
        self.longest = self.longest.max(heap.allocations - self.allocations);
        self.allocations = heap.allocations;
        self.counted = self.counted.max(counted);
        self.uncounted = self.uncounted.max(heap.in_use.saturating_sub(counted + counted / 2));
    }
}

#[test]
fn no_stage_runs_long_between_looks_or_takes_what_it_has_not_counted() {
    let mut faults = Vec::new();
    for shape in shapes(&mut seeded(24)) {
        let looks = Arc::new(Mutex::new(Looks::default()));
        let seen = looks.clone();
        let budget = Budget::new(Bytes::UNLIMITED, move || {
            seen.lock().unwrap().note();
            audit::look()
        });
        let ((plant, _sources), heap) = heap::measure(|| {
            let audited = || {
                let audit = Audit { most_between_looks: MOST_READS, stop_after: usize::MAX };
                let (compiled, _) = audit.of(|| shape.compile());
                budget::look();
                compiled
            };
            let Compiled { plant, sources, diagnostics, .. } = budget.run(audited).unwrap();
            (plant.unwrap_or_else(|| panic!("{}: {:?}", shape.name, diagnostics.shown())), sources)
        });
        let (looks, weighed) = (looks.lock().unwrap(), plant.bytes.0 as usize);
        println!("{}: {looks:?}, {heap:?}, weighed {weighed}", shape.name);
        // A host counts a file before it reads it, and this test has no host.
        let given = shape.text.len() + shape.file.len();
        let checks = [
            (looks.longest <= MOST_ALLOCATIONS, "runs long between looks"),
            (
                looks.uncounted <= given + SLACK && heap.peak <= 2 * looks.counted + SLACK,
                "takes what it has not counted",
            ),
            (looks.counted <= 3 * heap.peak + SLACK, "counts far more than it takes"),
            (heap.kept <= weighed + weighed / 8 + SLACK && weighed <= 2 * heap.kept, "is weighed wrongly"),
        ];
        faults.extend(checks.into_iter().filter(|check| !check.0).map(|check| (shape.name, check.1)));
    }
    assert_eq!(faults, []);
}

#[test]
fn a_stop_ends_the_work_at_its_first_look() {
    let random = &mut seeded(25);
    for shape in shapes(random) {
        let (last, looks) = (random.random_range(0..1000), Arc::new(AtomicUsize::new(0)));
        let seen = looks.clone();
        let budget = Budget::new(Bytes::UNLIMITED, move || seen.fetch_add(1, Relaxed) >= last);
        let (halt, _) = heap::measure(|| budget.run(|| shape.compile()).err());
        assert_eq!((halt, looks.load(Relaxed)), (Some(Halt::Stopped), last + 1), "{}", shape.name);
    }
}
