//! The fuzz checks on seeded mutations.

use rand::RngExt;

use crate::problem::random::{Random, seeded};

const MODELS: [&str; 6] = [
    include_str!("../../examples/dairy.weber"),
    include_str!("../../examples/machine-shop.weber"),
    include_str!("../../examples/bakery.weber"),
    include_str!("../../examples/tutorial/brewery.weber"),
    include_str!("../../tests/cases/floor-formulas.weber"),
    include_str!("../../tests/cases/core-names.weber"),
];

/// The text with some of `pieces` put in, and perhaps some of it cut out.
fn mutated(text: &str, pieces: &[&str], cuts: bool, random: &mut Random) -> String {
    let mut text = text.to_owned();
    for _ in 0..random.random_range(1..5) {
        let gaps: Vec<usize> = text.match_indices([' ', '\n', ',']).map(|gap| gap.0).chain([0]).collect();
        let start = gaps[random.random_range(0..gaps.len())];
        let end = text.floor_char_boundary(start + if cuts { random.random_range(0..4) } else { 0 });
        text.replace_range(start..end, pieces[random.random_range(0..pieces.len())]);
    }
    text
}

#[test]
fn formatting_is_idempotent_and_keeps_comments_and_meaning() {
    let (random, mut parsed) = (&mut seeded(1), 0);
    for round in 0..3000 {
        let text = mutated(
            MODELS[round % MODELS.len()],
            &["  ", "\t", "\n", "\n\n\n", " # note {\n", "\n# own line\n", ","],
            false,
            random,
        );
        parsed += usize::from(
            crate::compile::syntax::format(Default::default(), &text, &mut Default::default()).is_some(),
        );
        super::format(text.as_bytes());
    }
    assert!(parsed > 300, "enough of the cases should parse");
}

#[test]
fn damaged_files_give_errors_and_no_panic() {
    let pieces = [
        "", "\n", "\"", "(", "}", "{", ",", ";", "-", "0", "9e9", "é", "–", "#", ":", " if ", "\\", "\u{1b}",
    ];
    let random = &mut seeded(2);
    for round in 0..1000 {
        let mut damaged = |text| mutated(text, &pieces, true, random).into_bytes();
        super::model("m.weber", &damaged(MODELS[round % MODELS.len()]));
        super::model("m.wcsp", &damaged("p 2 3 2 9\n2 3\n1 0 0 1\n1 4\n2 0 1 2 1\n1 2 9\n"));
        super::model("m.uai", &damaged("MARKOV\n2\n2 2\n1\n2 0 1\n4\n1 0 0.5 2\n"));
        super::model("m.dat", &damaged("2\n0 1\n2 0\n0 3\n4 5\n"));
        super::layout(&damaged("# top\n\n# above\nb: \"x y\" # beside\na: z\n# end\n"));
        super::sheet(&damaged("Title\nname,a,b,rent,area,flow\na,b,1,\"1,5\",2,3\nb,3,4,5,6,7\nTotal,3,5\n"));
    }
}
