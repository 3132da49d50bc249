//! The units by the text attribute that best tells them apart, which gives them their colours.

use std::collections::BTreeMap;

use crate::base::name::natural_order;
use crate::plant::{Plant, Unit};

/// As many as a reader can tell apart by colour and hatching.
pub(super) const COLOURS: usize = 12;

#[derive(Default)]
pub(super) struct Kinds<'a> {
    pub attribute: &'a str,
    /// The commonest values, in the order of their names. Each has the colour of its index.
    pub values: Vec<&'a str>,
}

impl<'a> Kinds<'a> {
    /// By `type`, or else by the attribute that most units have, of those with few enough values.
    pub fn of(plant: &'a Plant) -> Self {
        let mut counts: BTreeMap<&str, BTreeMap<&str, usize>> = BTreeMap::new();
        for unit in &plant.units {
            for (attribute, _) in &unit.texts {
                let value = value_of(unit, attribute).unwrap_or_default();
                *counts.entry(attribute).or_default().entry(value).or_default() += 1;
            }
        }
        let merit = |(attribute, values): &(&str, BTreeMap<&str, usize>)| {
            (attribute.eq_ignore_ascii_case("type"), values.len() <= COLOURS, values.values().sum::<usize>())
        };
        let Some((attribute, values)) = counts.into_iter().rev().max_by_key(merit) else {
            return Self::default();
        };
        let mut values: Vec<(&str, usize)> = values.into_iter().collect();
        values.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        let mut values: Vec<&str> = values.into_iter().take(COLOURS).map(|(value, _)| value).collect();
        values.sort_by(|a, b| natural_order(a, b));
        Self { attribute, values }
    }

    pub fn value(&self, unit: &'a Unit) -> Option<&'a str> {
        value_of(unit, self.attribute)
    }

    pub fn colour(&self, unit: &'a Unit) -> Option<usize> {
        let value = self.value(unit)?;
        self.values.iter().position(|known| *known == value)
    }
}

fn value_of<'a>(unit: &'a Unit, attribute: &str) -> Option<&'a str> {
    unit.texts.iter().find(|text| text.0 == attribute).map(|text| text.1.as_str())
}
