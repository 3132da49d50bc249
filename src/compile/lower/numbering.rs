//! Numbering distinct keys in the order in which they first come.

use std::hash::Hash;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub(super) trait Numbering {
    type Key;

    fn number(&mut self, key: Self::Key) -> u32;
    fn count(&self) -> usize;
    fn into_keys(self) -> Vec<Self::Key>;
}

pub(super) type Hashed<K> = IndexSet<K, FxBuildHasher>;

impl<K: Hash + Eq> Numbering for Hashed<K> {
    type Key = K;

    #[inline]
    fn number(&mut self, key: K) -> u32 {
        self.insert_full(key).0 as u32
    }

    fn count(&self) -> usize {
        self.len()
    }

    fn into_keys(self) -> Vec<K> {
        self.into_iter().collect()
    }
}

/// For small whole numbers. It is several times quicker than hashing them.
pub(super) struct Direct {
    numbers: Vec<u32>,
    keys: Vec<usize>,
}

impl Direct {
    const UNSEEN: u32 = u32::MAX;
    const MOST_KEYS: usize = 1 << 20;

    /// For keys below `end`.
    pub fn new(end: usize) -> Self {
        Self { numbers: vec![Self::UNSEEN; end], keys: Vec::new() }
    }

    /// For so many `uses` of keys below `end`. `None` if its table would not pay.
    pub fn below(end: usize, uses: usize) -> Option<Self> {
        (end <= uses.min(Self::MOST_KEYS)).then(|| Self::new(end))
    }
}

impl Numbering for Direct {
    type Key = usize;

    #[inline]
    fn number(&mut self, key: usize) -> u32 {
        if self.numbers[key] == Self::UNSEEN {
            self.numbers[key] = self.keys.len() as u32;
            self.keys.push(key);
        }
        self.numbers[key]
    }

    fn count(&self) -> usize {
        self.keys.len()
    }

    fn into_keys(self) -> Vec<usize> {
        self.keys
    }
}
