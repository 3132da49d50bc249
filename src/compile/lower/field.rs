//! A value for every position or pair of positions, stored once for each class of them that must agree.
//!
//! A floor of 100 positions has 10,000 pairs but perhaps 19 distances, so `7 * distance` is 19 products.

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::value::Value;
use crate::base::diagnostic::Fallible;
use crate::base::limits::{FORMULA_STEPS, TABLE_CELLS};

/// The class of the pair (first, second) is `codes[first * strides[0] + second * strides[1]]`.
#[derive(Clone)]
pub(super) struct Classes {
    id: usize,
    pub codes: Arc<[u32]>,
    pub strides: [usize; 2],
}

impl Classes {
    pub fn code(&self, first: usize, second: usize) -> usize {
        self.codes[first * self.strides[0] + second * self.strides[1]] as usize
    }

    pub fn varies(&self) -> [bool; 2] {
        self.strides.map(|stride| stride > 0)
    }
}

#[derive(Clone)]
pub(super) struct Field {
    pub classes: Classes,
    /// One for each class.
    pub values: Rc<Vec<Value>>,
}

impl Field {
    pub fn at(&self, first: usize, second: usize) -> &Value {
        &self.values[self.classes.code(first, second)]
    }
}

/// The classes of two fields together, and for each the class in either.
type Product = (Classes, Rc<Vec<(u32, u32)>>);

/// Makes fields, within the limits on memory and time.
pub(super) struct Fields {
    pub positions: usize,
    single: Classes,
    products: FxHashMap<(usize, usize), Product>,
    ids: usize,
    cells: usize,
    steps: usize,
}

impl Fields {
    pub fn new(positions: usize) -> Self {
        let single = Classes { id: 0, codes: Arc::new([0]), strides: [0, 0] };
        Self { positions, single, products: FxHashMap::default(), ids: 0, cells: 0, steps: 0 }
    }

    /// Counts cells that will be held until the end.
    pub fn hold(&mut self, cells: usize) -> Fallible<()> {
        self.cells += cells;
        TABLE_CELLS.check(self.cells)
    }

    fn work(&mut self, steps: usize) -> Fallible<()> {
        self.steps += steps;
        FORMULA_STEPS.check(self.steps)
    }

    pub fn constant(&self, value: Value) -> Field {
        Field { classes: self.single.clone(), values: Rc::new(vec![value]) }
    }

    /// Numbers the distinct keys over the axes that vary.
    fn classify<K: std::hash::Hash + Eq>(
        &mut self,
        varies: [bool; 2],
        mut key: impl FnMut(usize, usize) -> K,
    ) -> Fallible<(Classes, Vec<K>)> {
        // A class's values take the room of several cells.
        const CLASS_CELLS: usize = 12;
        let [rows, columns] = varies.map(|varies| if varies { self.positions } else { 1 });
        self.hold(rows * columns / 2)?;
        let (mut keys, mut codes) =
            (IndexSet::with_hasher(FxBuildHasher), Vec::with_capacity(rows * columns));
        for row in 0..rows {
            let known = keys.len();
            codes.extend((0..columns).map(|column| keys.insert_full(key(row, column)).0 as u32));
            self.hold((keys.len() - known) * CLASS_CELLS)?;
        }
        self.ids += 1;
        let strides = [if varies[0] { columns } else { 0 }, usize::from(varies[1])];
        Ok((Classes { id: self.ids, codes: codes.into(), strides }, keys.into_iter().collect()))
    }

    /// Evaluates `value` once for each distinct `key`.
    pub fn tabulate<K: std::hash::Hash + Eq>(
        &mut self,
        varies: [bool; 2],
        key: impl FnMut(usize, usize) -> K,
        value: impl FnMut(K) -> Value,
    ) -> Fallible<Field> {
        let (classes, keys) = self.classify(varies, key)?;
        Ok(Field { classes, values: Rc::new(keys.into_iter().map(value).collect()) })
    }

    /// The same field with equal values in one class, where that at least halves them.
    pub fn merged(&mut self, field: Field) -> Fallible<Field> {
        let mut distinct = IndexSet::with_hasher(FxBuildHasher);
        let merged: Vec<usize> = field.values.iter().map(|value| distinct.insert_full(value).0).collect();
        self.hold(4 * distinct.len())?;
        if field.values.len() < 64.max(2 * distinct.len()) {
            return Ok(field);
        }
        self.tabulate(
            field.classes.varies(),
            |first, second| merged[field.classes.code(first, second)],
            |class| distinct[class].clone(),
        )
    }

    pub fn map(&mut self, field: &Field, change: impl Fn(&Value) -> Value) -> Fallible<Field> {
        self.collect(field.classes.clone(), field.values.iter().map(change))
    }

    pub fn zip(
        &mut self,
        a: &Field,
        b: &Field,
        combine: impl Fn(&Value, &Value) -> Value,
    ) -> Fallible<Field> {
        if let [only] = &b.values[..] {
            return self.map(a, |value| combine(value, only));
        }
        if let [only] = &a.values[..] {
            return self.map(b, |value| combine(only, value));
        }
        if a.classes.id == b.classes.id {
            return self.collect(
                a.classes.clone(),
                a.values.iter().zip(b.values.iter()).map(|(a, b)| combine(a, b)),
            );
        }
        let (classes, parts) = self.product(&a.classes, &b.classes)?;
        self.collect(
            classes,
            parts.iter().map(|&(i, j)| combine(&a.values[i as usize], &b.values[j as usize])),
        )
    }

    fn collect(&mut self, classes: Classes, values: impl ExactSizeIterator<Item = Value>) -> Fallible<Field> {
        let mut collected = Vec::with_capacity(values.len());
        for value in values {
            self.work(value.weight())?;
            collected.push(value);
        }
        Ok(Field { classes, values: Rc::new(collected) })
    }

    fn product(&mut self, a: &Classes, b: &Classes) -> Fallible<Product> {
        if let Some(product) = self.products.get(&(a.id, b.id)) {
            return Ok(product.clone());
        }
        let varies = [0, 1].map(|axis| a.varies()[axis] || b.varies()[axis]);
        let (classes, parts) = self
            .classify(varies, |first, second| (a.code(first, second) as u32, b.code(first, second) as u32))?;
        // Where one side already tells all of the classes apart, they are its own, in the same order.
        let same = |side: &&Classes| side.strides == classes.strides && side.codes == classes.codes;
        let classes = [a, b].into_iter().find(same).cloned().unwrap_or(classes);
        Ok(self.products.entry((a.id, b.id)).or_insert((classes, Rc::new(parts))).clone())
    }
}
