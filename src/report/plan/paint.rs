//! The style sheet's light colours, copied onto each shape as presentation attributes, for programs that read no style
//! sheet. A browser lets the sheet override them, so dark mode and pointing still work.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::STYLE;

type Properties = BTreeMap<&'static str, &'static str>;

struct Rule {
    /// The class that the enclosing group must have.
    within: Option<&'static str>,
    /// Empty for any element.
    tag: &'static str,
    classes: Vec<&'static str>,
    properties: Vec<(&'static str, &'static str)>,
}

/// Those that hold on every medium, in the order in which they override each other.
fn rules() -> Vec<Rule> {
    let mut rules = Vec::new();
    let light = STYLE.split("@media").next().unwrap_or_default();
    for (selectors, body) in light.split('}').filter_map(|rule| rule.split_once('{')) {
        let properties = body.split(';').filter_map(|property| property.split_once(':'));
        let properties = Vec::from_iter(properties.map(|(name, value)| (name.trim(), value.trim())));
        for selector in selectors.split(',').filter_map(|it| it.trim().strip_prefix(".weberc ")) {
            let (within, own) =
                selector.split_once(' ').map_or((None, selector), |it| (Some(&it.0[1..]), it.1));
            let mut parts = own.split('.');
            let tag = parts.next().unwrap_or_default();
            rules.push(Rule { within, tag, classes: parts.collect(), properties: properties.clone() });
        }
    }
    rules.sort_by_key(|rule| (rule.classes.len() + usize::from(rule.within.is_some()), !rule.tag.is_empty()));
    rules
}

/// `body` is as this module's neighbours write it: a `<` only ever starts a tag.
pub(super) fn painted(body: &str) -> String {
    let (rules, mut known) = (rules(), BTreeMap::new());
    let (mut out, mut groups) = (String::new(), Vec::new());
    for piece in body.split_inclusive('>') {
        let element = piece.rsplit_once('<').map_or("", |parts| parts.1);
        let tag = element.split([' ', '>']).next().unwrap_or_default();
        let class =
            element.split(" class=\"").nth(1).and_then(|rest| rest.split('"').next()).unwrap_or_default();
        match tag {
            "g" => groups.push(class),
            "/g" => drop(groups.pop()),
            _ => {}
        }
        let (start, end) = piece.split_at(piece.trim_end_matches(['/', '>']).len());
        out += start;
        if !class.is_empty() && tag != "g" {
            let group = groups.iter().copied().rfind(|class| !class.is_empty()).unwrap_or_default();
            let own = known.entry((tag, class, group)).or_insert_with(|| shape(&rules, tag, class, group));
            write_new(&mut out, own, element);
        } else if tag == "g" {
            write_new(&mut out, &properties(&rules, tag, class, ""), element);
        }
        out += end;
    }
    out
}

fn write_new(out: &mut String, properties: &Properties, element: &str) {
    for (name, value) in properties.iter().filter(|entry| !element.contains(&format!(" {}=", entry.0))) {
        let _ = write!(out, r#" {name}="{value}""#);
    }
}

fn properties(rules: &[Rule], tag: &str, class: &str, group: &str) -> Properties {
    let has = |classes: &str, wanted: &str| classes.split(' ').any(|own| own == wanted);
    let applies = |rule: &&Rule| {
        (rule.tag.is_empty() || rule.tag == tag)
            && rule.classes.iter().all(|wanted| has(class, wanted))
            && rule.within.is_none_or(|wanted| has(group, wanted))
    };
    rules.iter().filter(applies).flat_map(|rule| rule.properties.iter().copied()).collect()
}

fn shape(rules: &[Rule], tag: &str, class: &str, group: &str) -> Properties {
    let (mut own, colour) =
        (properties(rules, tag, class, group), properties(rules, "g", group, "").remove("color"));
    // A program that does not know `paint-order` would draw a text's halo over its letters.
    own.retain(|name, _| {
        !["pointer-events", "paint-order"].contains(name) && (tag != "text" || !name.starts_with("stroke"))
    });
    for value in own.values_mut().filter(|value| **value == "currentColor") {
        *value = colour.unwrap_or(value);
    }
    own
}

#[test]
fn a_shape_gets_what_the_style_sheet_would_give_it() {
    let body = r#"<g class="pipe credit" stroke-width="2"><title>a &lt; b/</title><path class="run" d="M0 0"/></g>
<rect class="old broken"/><text class="was alarm">1/</text><path class="casing" stroke="red"/>"#;
    let expected = r##"<g class="pipe credit" stroke-width="2" color="#566271"><title>a &lt; b/</title><path class="run" d="M0 0" fill="none" stroke="#566271" stroke-dasharray="6 3" stroke-linejoin="round"/></g>
<rect class="old broken" fill="none" stroke="#d11a1a" stroke-dasharray="5 3" stroke-width="1.8"/><text class="was alarm" fill="#d11a1a" font-style="italic">1/</text><path class="casing" stroke="red" fill="none" stroke-opacity="0.85"/>"##;
    assert_eq!(painted(body), expected);
}
