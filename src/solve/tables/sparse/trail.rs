//! The way back from a state. Steps that no state of the newest layer came by are thrown out.

use super::band::Code;

#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    /// Its index in the layer before. The fresh state has none, and names the first.
    pub parent: u32,
    pub code: Code,
}

#[derive(Default)]
pub(super) struct Trail(Vec<Vec<Step>>);

impl Trail {
    pub fn push(&mut self, steps: Vec<Step>) {
        self.0.push(steps);
        for newer in (1..self.0.len()).rev() {
            let [older, newer] = self.0.get_disjoint_mut([newer - 1, newer]).expect("two layers");
            let before = older.len();
            keep_parents(older, newer);
            if older.len() >= before - before / 8 {
                break;
            }
        }
    }

    /// The codes that lead to a state of the newest layer, from where its path was last fresh.
    pub fn path(&self, mut index: usize) -> Vec<Code> {
        let mut codes = Vec::new();
        for steps in self.0.iter().rev() {
            let Step { parent, code: code @ 1.. } = steps[index] else { break };
            codes.push(code);
            index = parent as usize;
        }
        codes.reverse();
        codes
    }
}

fn keep_parents(older: &mut Vec<Step>, newer: &mut [Step]) {
    let mut marks = vec![0u64; older.len() / 64 + 1];
    for step in newer.iter() {
        marks[step.parent as usize / 64] |= 1 << (step.parent % 64);
    }
    let (mut kept, mut firsts) = (0, Vec::with_capacity(marks.len()));
    for (word, mut bits) in marks.iter().copied().enumerate() {
        firsts.push(kept as u32);
        while bits != 0 {
            older[kept] = older[word * 64 + bits.trailing_zeros() as usize];
            (kept, bits) = (kept + 1, bits & (bits - 1));
        }
    }
    older.truncate(kept);
    older.shrink_to_fit();
    for step in newer {
        let (word, bit) = (step.parent as usize / 64, step.parent % 64);
        step.parent = firsts[word] + (marks[word] & !(u64::MAX << bit)).count_ones();
    }
}
