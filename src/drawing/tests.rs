//! Small drawings, written with a space in place of each line end.

use std::f64::consts::TAU;

use super::*;
use crate::base::diagnostic::render;
use crate::base::source::Origin;
use crate::geometry::{Denominator, Rect};

const SQUARE: &str = "90 4 70 1 10 0 20 0 10 2 20 0 10 2 20 1 10 0 20 1";

fn dxf(before: &str, entities: &str) -> Vec<u8> {
    let text = format!("{before} 0 SECTION 2 ENTITIES {entities} 0 ENDSEC 0 EOF");
    text.split_whitespace().flat_map(|word| [word, "\n"]).collect::<String>().into()
}

fn blocks(blocks: &[(&str, &str)]) -> String {
    let block = |(name, body): &(&str, &str)| format!("0 BLOCK 2 {name} {body} 0 ENDBLK ");
    format!("0 SECTION 2 BLOCKS {} 0 ENDSEC", String::from_iter(blocks.iter().map(block)))
}

fn lines(points: &[[&str; 2]]) -> String {
    let line = |pair: &[[&str; 2]]| {
        format!("0 LINE 8 A 10 {} 20 {} 11 {} 21 {} ", pair[0][0], pair[0][1], pair[1][0], pair[1][1])
    };
    points.windows(2).map(line).collect()
}

/// What `ask` gives or the error, and the warnings.
fn asked<T>(
    bytes: Vec<u8>,
    layer: &str,
    scale: Option<&str>,
    ask: impl FnOnce(&Drawing, Request, &Sources, &mut Diagnostics) -> Fallible<T>,
) -> (Result<T, String>, String) {
    let (mut sources, mut warnings) = (Sources::default(), Diagnostics::default());
    let span = sources.add("model", layer.into(), Origin::Text).span(0..layer.len());
    let (layer, scale) = (Name { text: layer.into(), span }, scale.and_then(Number::parse));
    let request = Request { layer: &layer, scale: scale.as_ref() };
    let result = Drawing::open("site.dxf", bytes, &mut sources)
        .and_then(|drawing| ask(&drawing, request, &sources, &mut warnings));
    let warnings = warnings.shown().iter().map(|warning| render(warning, &sources, false)).collect();
    (result.map_err(|error| render(&error, &sources, false)), warnings)
}

fn spelled(region: &Region<Number>) -> String {
    let kind = match region {
        Region::Rectangle(_) => "box",
        Region::Polygon(_) => "polygon",
        Region::Disc(_) => "disc",
    };
    format!("{kind} {}", Vec::from_iter(region.numbers().iter().map(ToString::to_string)).join(" "))
}

/// The shapes or the error, and then the warnings.
fn read(bytes: Vec<u8>, layer: &str, scale: Option<&str>) -> String {
    let (shapes, warnings) = asked(bytes, layer, scale, |drawing, request, sources, warnings| {
        drawing.shapes(request, Keep::Round, sources, warnings)
    });
    let shapes =
        shapes.map(|(shapes, _)| Vec::from_iter(shapes.iter().map(|it| spelled(&it.region))).join("; "));
    shapes.unwrap_or_else(|error| error) + &warnings
}

fn plain(before: &str, entities: &str) -> String {
    read(dxf(before, entities), "a", None)
}

#[track_caller]
fn assert_says(text: String, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "{parts:?} are not all in\n{text}");
}

#[test]
fn an_outline_is_the_same_however_it_is_drawn() {
    let vertices = String::from_iter(
        ["0 20 0", "0 20 1", "2 20 1", "2 20 0"].map(|at| format!("0 VERTEX 8 0 10 {at} ")),
    );
    for entities in [
        format!("0 LWPOLYLINE 8 A {SQUARE}"),
        format!("0 LWPOLYLINE 8 A {SQUARE} 0 LWPOLYLINE 8 A {SQUARE} 0 TEXT 8 A 0 DIMENSION 8 A 0 SOLID 8 B"),
        "0 LWPOLYLINE 8 A 10 1 20 0 10 2 20 0 10 2 20 0 10 2 20 1 10 0 20 1 10 0 20 0 10 1 20 0".into(),
        "999 note 0 LWPOLYLINE 102 {X 8 B 10 9 102 } 8 A 70 1 10 0 20 0 10 -2 20 0 10 -2 20 1 10 0 20 1 230 -1".into(),
        format!("0 POLYLINE 8 A 66 1 10 0 20 0 70 1 {vertices} 0 VERTEX 70 16 10 9 20 9 0 SEQEND"),
        format!("0 POLYLINE 8 A 70 9 230 -1 {vertices} 0 SEQEND"),
        lines(&[["0", "0"], ["2", "0"], ["2", "1"], ["2", "1"]]) + &lines(&[["0", "0"], ["0", "1"], ["2.0", "1E0"]]),
        lines(&[["0", "1"], ["2", "1"], ["0", "1"], ["0", "0"]]) + "0 LWPOLYLINE 8 A 10 0.000001 20 0 10 2 20 0 10 2 20 1",
        format!("0 LWPOLYLINE 8 A {SQUARE} 0 CIRCLE 67 1 8 A 10 0 20 0 40 1 0 CIRCLE 8 A 60 1 10 0 20 0 40 1"),
    ] {
        assert_eq!(plain("", &entities), "box 0 0 2 1", "{entities}");
    }
}

#[test]
fn coordinates_are_scaled_and_rounded_as_their_digits_say() {
    let drawing = dxf("", "0 CIRCLE 8 A 10 1234.5675 20 -5400000123.4565 40 0.0015");
    assert_eq!(read(drawing, "A", Some("0.001")), "disc 1.234568 -5400000.123457 0.000002");
}

#[test]
fn blocks_are_moved_turned_mirrored_scaled_and_repeated() {
    let square = format!("10 1 20 0 0 LWPOLYLINE 8 0 {SQUARE} 0 ATTDEF 8 0");
    let blocks = blocks(&[
        ("Box", &square),
        ("outer", "0 INSERT 8 0 2 BOX 10 5 20 0 50 90"),
        ("round", "0 CIRCLE 8 A 10 1 20 0 40 1 0 LINE 8 0 10 0 20 0 11 1 21 1"),
    ]);
    for (insert, shapes) in [
        ("8 A 2 box 10 10 20 20 66 1 0 ATTRIB 8 A 0 SEQEND", "box 9 20 11 21"),
        ("8 A 2 box 10 10 20 20 41 2 42 -3 50 90", "box 10 18 13 22"),
        ("8 A 2 box 10 10 20 20 230 -1", "box -11 20 -9 21"),
        ("8 A 2 outer 10 0 20 0 41 -2", "box -10 -1 -8 1"),
        ("8 A 2 box 10 0 20 0 41 2 50 90 70 2 44 10 71 3", "box -1 -2 0 2; box -1 8 0 12"),
        ("8 B 2 round 10 0 20 0 41 -2 42 2 50 30", "disc -1.732051 -1 2"),
    ] {
        assert_eq!(plain(&blocks, &format!("0 INSERT {insert}")), shapes, "{insert}");
    }
    assert_eq!(read(dxf(&blocks, "0 INSERT 8 0 2 box 10 1 20 0"), "0", None), "box 0 0 2 1");
}

#[test]
fn blocks_without_end_are_refused_before_they_are_expanded() {
    let cycle = blocks(&[("p", "0 INSERT 2 q 10 0 20 0"), ("q", "0 INSERT 8 B 2 P 10 0 20 0")]);
    assert_says(plain(&cycle, "0 INSERT 8 A 2 p 10 0 20 0"), &["inserts itself"]);
    let tower = |height: usize, copies: usize, layer: &str| {
        let storey = |n: usize| (format!("b{n}"), format!("0 INSERT 2 b{} 10 1 20 0 ", n + 1).repeat(copies));
        let mut storeys = Vec::from_iter((0..height).map(storey));
        storeys.push((format!("b{height}"), format!("0 CIRCLE 8 {layer} 10 0 20 0 40 1")));
        let blocks = blocks(&Vec::from_iter(storeys.iter().map(|(name, body)| (&**name, &**body))));
        plain(&blocks, "0 INSERT 8 B 2 b0 10 0 20 0 0 CIRCLE 8 A 10 0 20 0 40 1")
    };
    assert_says(tower(60, 10, "A"), &["error[limit]", "on a layer"]);
    assert_eq!(tower(60, 10, "B"), "disc 0 0 1");
    assert_says(tower(5000, 1, "A"), &["error[limit]", "blocks within"]);
    let array = "0 INSERT 8 A 2 p 10 0 20 0 70 9223372036854775807 71 32767 44 1 45 1";
    assert_says(plain(&blocks(&[("p", "0 CIRCLE 10 0 20 0 40 1")]), array), &["error[limit]"]);
}

#[test]
fn what_cannot_be_read_is_named_and_located() {
    let blocks = blocks(&[("ref", "70 4"), ("dot", "0 CIRCLE 10 1e9 20 0 40 1")]);
    let gap = lines(&[["0", "0"], ["2", "0"], ["2", "1"], ["0", "1"], ["0", "0.004"]]);
    let fork = lines(&[["0", "0"], ["2", "0"], ["2", "1"], ["0", "1"], ["0", "0"], ["2", "1"]]);
    for (entities, parts) in [
        (&*gap, &["open at (0, 0)", "(0, 0.004), about 0.004 away"][..]),
        (&fork, &["3 lines meet at (0, 0)"]),
        ("0 LWPOLYLINE 8 A 70 1 10 0 20 0 10 2 20 2 10 2 20 0 10 0 20 1", &["cross or touch", "(2, 2)"]),
        ("0 LWPOLYLINE 8 A 70 1 10 0 20 0 10 2 20 2", &["no area"]),
        ("0 LWPOLYLINE 8 A 90 4 70 1 10 0 20 0 10 2 20 2 10 2 20 0", &["another number of corners"]),
        ("0 REGION 8 A", &["holds a `REGION`"]),
        ("0 AEC_WALL 8 A", &["holds a `AEC_WALL`"]),
        ("0 POLYLINE 8 A 70 64 0 SEQEND", &["mesh"]),
        ("0 CIRCLE 8 A 10 0 20 0 40 1 210 1 230 1", &["tilted"]),
        ("0 CIRCLE 8 A 10 0 20 0 40 1,5", &["`1,5` is not a number", "decimal point"]),
        ("0 CIRCLE 8 A 10 0 40 1", &["lacks its group 20"]),
        ("0 SPLINE 8 A 71 3 10 0 20 0 10 1 20 1", &["make no curve"]),
        ("0 INSERT 8 A 2 ref 10 0 20 0", &["in another file"]),
        ("0 INSERT 8 A 2 none 10 0 20 0", &["not defined"]),
        ("0 INSERT 8 A 2 dot 10 0 20 0 41 1e9 42 1e9", &["too far out"]),
        ("0 CIRCLE 8 Aa 0 CIRCLE 8 Walls", &["no layer `a`", "it has `0`, `Aa` and `Walls`"]),
        ("0 CIRCLE 8", &["group code"]),
    ] {
        assert_says(plain(&blocks, entities), parts);
    }
    assert_says(read(dxf("", &gap), "A", Some("0.001")), &["open at (0, 0)", "(0, 0.004)"]);
}

#[test]
fn other_files_are_told_how_to_export() {
    for (bytes, what) in [
        (&b"AC1032\0\0\0"[..], "a DWG file"),
        (b"AutoCAD Binary DXF\r\n\x1a\0", "a binary DXF file"),
        (b"name,x\na,1\n", "group code"),
        (b"", "empty or cut short"),
    ] {
        assert_says(read(bytes.into(), "A", None), &[what, "Save As"]);
    }
}

#[test]
fn a_file_that_is_cut_short_never_gives_fewer_shapes() {
    let whole = dxf("", "0 CIRCLE 8 A 10 0 20 0 40 1 0 CIRCLE 8 A 10 5 20 0 40 12");
    for length in 0..whole.len() {
        let text = read(whole[..length].into(), "A", Some("1"));
        assert!(
            text.starts_with("error[bad-drawing]") || text == read(whole.clone(), "A", Some("1")),
            "{text}"
        );
    }
}

#[test]
fn layers_are_found_in_any_encoding_and_case() {
    let drawing = |page: &str, layer: &str| {
        let header = format!("0 SECTION 2 HEADER 9 $ACADVER 1 AC1015 9 $DWGCODEPAGE 3 {page} 0 ENDSEC");
        String::from_utf8(dxf(&header, &format!("0 CIRCLE 8 {layer} 10 0 20 0 40 1"))).unwrap()
    };
    let windows = drawing("ANSI_1251", "СТЕНЫ").replace('\n', "\r\n") + "\x1a";
    for (bytes, layer) in [
        (encoding_rs::WINDOWS_1251.encode(&windows).0.to_vec(), "стены"),
        (encoding_rs::SHIFT_JIS.encode(&drawing("ANSI_932", "表")).0.to_vec(), "表"),
        (format!("\u{FEFF}{}", drawing("ANSI_1252", "STÜTZEN")).into(), "stützen"),
        (drawing("ANSI_1252", "ST\\U+00DCTZEN").into(), "Stützen"),
        (drawing("ANSI_1252", "\\M+1928C").into(), "柱"),
    ] {
        assert_eq!(read(bytes, layer, None), "disc 0 0 1");
    }
}

#[test]
fn a_drawing_that_may_mean_more_gets_a_warning() {
    let square = format!("0 LWPOLYLINE 8 A {SQUARE}");
    let table =
        |flags: &str| format!("0 SECTION 2 TABLES 0 TABLE 2 LAYER 0 LAYER {flags} 0 ENDTAB 0 ENDSEC ");
    let units = "0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC";
    let hatch =
        |x: u8| format!("0 HATCH 8 A 10 0 20 0 91 1 92 3 72 0 73 1 93 3 10 {x} 20 1 10 9 20 9 10 9 20 0");
    let column = blocks(&[("c", "0 CIRCLE 8 STEEL 10 0 20 0 40 1"), ("d", &square)]);
    for (before, more, part) in [
        (units, "", "in millimetres"),
        (&table("2 A 70 1"), "", "`A` is frozen or off"),
        (&table("2 A 62 -7"), "", "`A` is frozen or off"),
        (&(table("2 OLD 70 1") + &column), "0 INSERT 8 OLD 2 d 10 0 20 0", "`OLD` is frozen or off"),
        (&column, "0 INSERT 8 A 2 c 10 0 20 0", "draws on `STEEL`"),
        ("", "43 0.3", "has a width"),
        ("", &hatch(7), "a hatch has no outline"),
        ("", "0 CIRCLE 8 A 10 1 20 0.5 40 0.2", "makes no hole"),
    ] {
        assert_says(
            plain(before, &format!("{square} {more}")),
            &["box 0 0 2 1", "warning[doubtful-drawing]", part],
        );
    }
    assert_eq!(plain("", &format!("{square} {}", hatch(2))), "box 0 0 2 1");
    assert_eq!(read(dxf(units, &square), "A", Some("1")), "box 0 0 2 1");
    assert_says(plain("", "0 TEXT 8 A 0 CIRCLE 8 A 67 1"), &["no closed shape", "1 TEXT, 1 in paper space"]);
}

/// Each curve is checked at many of its points, which are worked out here from its equation.
#[test]
fn chords_keep_a_floor_within_a_curve_and_an_obstacle_round_it() {
    let oval = |[x, y]: [f64; 2], [a, b]: [f64; 2], [from, to]: [f64; 2]| -> Box<dyn Fn(f64) -> [f64; 2]> {
        Box::new(move |t| {
            let angle = TAU * (from + t * (to - from));
            [x + a * angle.cos(), y + b * angle.sin()]
        })
    };
    let wave = |t: f64| [30.0 * t, 30.0 * t * (1.0 - t) * (1.0 - 2.0 * t)];
    let under_wave = lines(&[["30", "0"], ["30", "-9"], ["0", "-9"], ["0", "0"]]);
    let blocks = blocks(&[("round", "0 CIRCLE 10 0 20 0 40 1")]);
    for (entities, curve) in [
        (
            "0 ELLIPSE 8 A 10 3 20 4 11 0 21 10 40 0.5 41 0 42 6.283185".into(),
            oval([3.0, 4.0], [5.0, 10.0], [0.0, 1.0]),
        ),
        ("0 INSERT 8 A 2 round 10 0 20 0 41 -9 42 4".into(), oval([0.0; 2], [9.0, 4.0], [0.0, 1.0])),
        (
            "0 ARC 8 A 10 1 20 0 40 5 50 270 51 90 230 -1 ".to_owned() + &lines(&[["-1", "5"], ["-1", "-5"]]),
            oval([-1.0, 0.0], [5.0; 2], [0.25, 0.75]),
        ),
        (
            "0 LWPOLYLINE 8 A 70 1 10 0 20 0 42 -1 10 8 20 0 10 9 20 9 10 -1 20 9".into(),
            oval([4.0, 0.0], [4.0; 2], [0.0, 0.5]),
        ),
        (
            "0 LWPOLYLINE 8 A 70 1 10 9 20 0 42 0.41421356237309503 10 0 20 9 10 9 20 9".into(),
            oval([0.0; 2], [9.0; 2], [0.0, 0.25]),
        ),
        (
            format!("0 SPLINE 8 A 71 3 10 0 20 0 10 10 20 10 10 20 20 -10 10 30 20 0 {under_wave}"),
            Box::new(wave),
        ),
    ] {
        let [within, round] = [Keep::Within, Keep::Round].map(|keep| {
            let (shape, warnings) =
                asked(dxf(&blocks, &entities), "A", None, |drawing, request, sources, warnings| {
                    drawing.shape(request, keep, sources, warnings)
                });
            let region = shape.unwrap_or_else(|error| panic!("{entities}\n{error}")).0.region;
            assert_says(warnings, &["warning[chords]"]);
            Denominator::ONE.serving([&Number::decimal(1, 9)]).unwrap().region(&region).unwrap()
        });
        for step in 1..1000 {
            let point =
                Rect::at(curve(f64::from(step) / 1000.0).map(|length| (length * 1e9).round() as i128));
            let (hair, hand) = (point.grown(100), point.grown(60_000_000));
            assert!(!within.contains(hair) && round.overlaps(hair), "{entities} at {step}");
            assert!(
                (within.overlaps(hand) || !(100..900).contains(&step)) && !round.contains(hand),
                "{entities} at {step}"
            );
        }
    }
}

#[test]
fn a_region_is_one_shape() {
    let two = dxf("", "0 CIRCLE 8 A 10 0 20 0 40 1 0 CIRCLE 8 A 10 5 20 0 40 1");
    let (shape, _) = asked(two, "A", None, |drawing, request, sources, warnings| {
        drawing.shape(request, Keep::Within, sources, warnings).map(drop)
    });
    assert_says(shape.unwrap_err(), &["2 closed shapes", "from (4, -1) to (6, 1)"]);
}

#[test]
fn a_path_is_the_straight_lines_of_a_layer() {
    let legs = |entities: &str| {
        let (legs, _) = asked(dxf("", entities), "A", Some("2"), Drawing::legs);
        let spelled = |Leg { ends: [[a, b], [c, d]], .. }: &Leg| format!("{a} {b} {c} {d}; ");
        legs.map_or_else(|error| error, |(legs, _)| legs.iter().map(spelled).collect())
    };
    let entities = "0 LWPOLYLINE 8 A 43 4 10 0 20 0 10 5 20 0 10 5 20 3 0 LINE 8 A 10 1 20 0 30 7 11 1 21 4";
    assert_eq!(legs(entities), "0 0 10 0; 10 0 10 6; 2 0 2 8; ");
    assert_says(legs(&lines(&[["0", "0"], ["9", "0.01"]])), &["the line to (9, 0.01) runs along neither"]);
    assert_says(legs("0 ARC 8 A 10 0 20 0 40 1 50 0 51 90"), &["cannot follow a curve", "at (1, 0)"]);
    assert_says(legs("0 TEXT 8 A"), &["there is no line"]);
    let ring = |last: &str| {
        let corners = [["0", "0"], ["90", "0"], ["90", "50"], ["9", "50"], ["9", last]];
        asked(dxf("", &lines(&corners)), "A", None, Drawing::legs).1
    };
    assert_says(ring("0.01"), &["just short of another", "at (9, 0.01)"]);
    assert_eq!(["0", "-0.01", "3"].map(ring), ["", "", ""]);
}
