//! Random models of the two benchmark families. A seed gives the same model in every release.

use std::io::{self, Write};

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Family {
    Uniform,
    Plant,
}

pub(crate) struct Recipe {
    pub family: Family,
    pub units: usize,
    pub positions: usize,
    pub chain: usize,
    pub capacity: Option<u32>,
    pub seed: u64,
}

const GRID_STEP: usize = 10;

pub(crate) fn generate(recipe: &Recipe, out: &mut dyn Write) -> io::Result<()> {
    let &Recipe { family, units, positions, chain, capacity, seed } = recipe;
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut draw = |most: u64| 1 + random.next_u64() % most;
    let n = chain.min(units - 1);
    let (name, dearest) = if family == Family::Plant { ("plant", 3000) } else { ("uniform", 1000) };
    writeln!(out, "# A random model of the {name} family, seed {seed}.\nshape chain {n}")?;
    let capacity = capacity.map_or(String::new(), |capacity| format!(" capacity {capacity}"));
    let names: Vec<String> = (1..=positions).map(|position| format!("p{position}")).collect();
    if family == Family::Plant {
        let side = (positions - 1).isqrt() + 1;
        writeln!(out, "distance manhattan\n")?;
        for (index, name) in names.iter().enumerate() {
            writeln!(
                out,
                "position {name} at ({}, {}){capacity}",
                index % side * GRID_STEP,
                index / side * GRID_STEP
            )?;
        }
    } else {
        writeln!(out, "\nposition {}{capacity}", names.join(", "))?;
    }
    writeln!(out)?;
    for unit in 1..=units {
        let costs: Vec<String> = names.iter().map(|name| format!("{name}: {}", draw(dearest))).collect();
        writeln!(out, "unit u{unit} {{ {} }}", costs.join(", "))?;
    }
    writeln!(out)?;
    for (from, to) in (1..=units).flat_map(|from| (from + 1..=units.min(from + n)).map(move |to| (from, to)))
    {
        if family == Family::Plant {
            writeln!(out, "link u{from} -- u{to}: {} * distance", draw(9))?;
            continue;
        }
        writeln!(out, "link u{from} -- u{to} {{\n  {}", names.join(" "))?;
        for name in &names {
            write!(out, "  {name}")?;
            for _ in 0..positions {
                write!(out, " {}", draw(1000))?;
            }
            writeln!(out)?;
        }
        writeln!(out, "}}")?;
    }
    Ok(())
}
