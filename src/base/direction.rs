//! Finding the right-to-left names in a line of text. Unless each is isolated, Unicode's bidirectional algorithm joins
//! two of them and the sign between into one run, and `a → b` is shown as `b → a`.

use std::ops::Range;

use super::source::CELL_SEPARATOR;

/// They go before and after a name, and take no room: first strong isolate, and pop directional isolate.
pub(crate) const ISOLATES: [char; 2] = ['\u{2068}', '\u{2069}'];

/// The blocks that Unicode keeps for such scripts, and the right-to-left mark.
fn is_right_to_left(letter: char) -> bool {
    matches!(letter, '\u{590}'..='\u{8FF}' | '\u{200F}' | '\u{FB1D}'..='\u{FDFF}' | '\u{FE70}'..='\u{FEFC}' | '\u{10800}'..='\u{10FFF}' | '\u{1E800}'..='\u{1EFFF}')
}

/// In order. A name is what stands in quotes or ticks. Elsewhere it runs over single spaces as far as a sign, the end of
/// a clause, or a word in small Latin letters, which all of our own words are.
pub(crate) fn right_to_left_names(text: &str) -> Vec<Range<usize>> {
    if text.is_ascii() || !text.contains(is_right_to_left) {
        return Vec::new();
    }
    let (mut names, mut open, mut at) = (Vec::new(), None::<Range<usize>>, 0);
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        let (quoted, word) = (quoted(rest), word(rest));
        let is_part = is_part_of_a_name(word);
        if is_part {
            open = Some(open.map_or(at, |open| open.start)..at + word.len());
        }
        let ends_an_aside =
            || word.ends_with(')') && open.clone().is_some_and(|open| !text[open].contains('('));
        let goes_on = if is_part {
            !word.ends_with([',', ':', ';']) && !ends_an_aside()
        } else {
            first == ' ' && !rest.starts_with("  ")
        };
        if !goes_on {
            names.extend(open.take().map(|words| trimmed(text, words)));
        }
        names.extend(quoted.map(|length| at + 1..at + 1 + length));
        at += quoted.map_or(word.len().max(first.len_utf8()), |length| length + 2);
    }
    names.extend(open.map(|words| trimmed(text, words)));
    names.retain(|name| text[name.clone()].contains(is_right_to_left));
    names
}

/// The length of the name that is quoted at the start. Ticks may hold a statement instead.
fn quoted(text: &str) -> Option<usize> {
    if let Some(rest) = text.strip_prefix('`') {
        let name = rest.split_once('`')?.0;
        return (name.starts_with(is_right_to_left) && !name.contains(" -- ")).then_some(name.len());
    }
    let mut is_escaped = false;
    text.strip_prefix('"')?.find(|letter: char| {
        let is_end = letter == '"' && !is_escaped;
        is_escaped = letter == '\\' && !is_escaped;
        is_end
    })
}

/// At the start, and empty if there is none. Hebrew writes a double quote within its abbreviations.
fn word(text: &str) -> &str {
    let is_end = |&(at, letter): &(usize, char)| match letter {
        '"' => !text[..at].ends_with(is_right_to_left),
        _ => letter.is_whitespace() || matches!(letter, '`' | CELL_SEPARATOR),
    };
    &text[..text.char_indices().find(is_end).map_or(text.len(), |end| end.0)]
}

fn is_part_of_a_name(word: &str) -> bool {
    let is_tag = word.starts_with(char::is_alphanumeric)
        && word.contains(|letter: char| letter.is_alphanumeric() && !letter.is_ascii_lowercase());
    is_tag || matches!(word, "-" | "/" | "&") || word.contains(is_right_to_left)
}

/// Without the punctuation of the sentence, or a bracket whose other half is elsewhere.
fn trimmed(text: &str, words: Range<usize>) -> Range<usize> {
    const BRACKETS: [[char; 3]; 2] = [['(', '[', '{'], [')', ']', '}']];
    let name = text[words.clone()].trim_end_matches([',', ':', ';', '.', '?', ' ', '-', '/', '&']);
    let [opened, closed] = BRACKETS.map(|brackets| name.matches(brackets).count());
    let name = if closed > opened { name.trim_end_matches(BRACKETS[1]) } else { name };
    let rest = if opened > closed { name.trim_start_matches(BRACKETS[0]) } else { name };
    words.start + name.len() - rest.len()..words.start + name.len()
}

#[test]
fn each_name_is_found_whole_and_apart_from_its_neighbours() {
    for marked in [
        "a → b, печь -- 泵",
        "<משאבה ראשית 2> → <מיכל A> · length 3",
        "<L-1 קו>: <مضخة> -- <P-101 خزان (ب)>",
        "<א> with <ב>, <ג> and <ד> are 3 apart; <ה>.",
        "`<א, no ב>` is at `<ב>`: add `link <א> -- <ב>: 1` or `<א> -- <ב>`",
        r#"link "<א \" → ב>" -- "<ג>": 2"#,
        "<מים בע\"מ> → <מיכל - ראשי>  12",
        "floor <א> (0, 0) to (9, 9) (not <ב>) (<ג> or <ד>)",
        "an open \" or ` is no quote: <א> → <ב>",
    ] {
        let mut text = marked.replace(['<', '>'], "");
        for name in right_to_left_names(&text).into_iter().rev() {
            text.insert(name.end, '>');
            text.insert(name.start, '<');
        }
        assert_eq!(text, marked);
    }
}
