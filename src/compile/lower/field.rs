//! A value for every position or pair of positions, stored once for each class of them that must agree.
//!
//! A floor of 100 positions has 10,000 pairs but perhaps 19 distances, so `7 * distance` is 19 products.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::meter::Meter;
use super::numbering::{Direct, Hashed, Numbering};
use crate::base::budget::{self, Held};
use crate::base::bytes::Bytes;
use crate::base::diagnostic::{Code, Diagnostic, Fallible};
use crate::compile::model::Value;
use crate::problem::Cost;

/// So many values are worked out between looks at the limits.
const BATCH: usize = 4096;

/// With fewer positions, a table of every pair is made too soon for a sample to be worth taking.
const SAMPLED_POSITIONS: usize = 1500;

/// What a field's value can differ with.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Over {
    /// Whether with the first position, and whether with the second.
    Positions([bool; 2]),
    /// The offset between the two. Its number stands in for the first position, and 0 for the second.
    Offsets,
}

impl Over {
    pub fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::Positions(a), Self::Positions(b)) => Self::Positions([a[0] || b[0], a[1] || b[1]]),
            _ => Self::Offsets,
        }
    }

    /// Whether a field is no larger than the list of positions, and so is quick to make again.
    pub fn is_small(self) -> bool {
        matches!(self, Self::Positions([false, _] | [_, false]))
    }
}

/// The class of the pair (first, second) is `codes[first * strides[0] + second * strides[1]]`.
#[derive(Clone)]
pub(super) struct Classes {
    /// The same for two fields only if they have the same classes.
    pub id: usize,
    pub over: Over,
    pub count: usize,
    pub codes: Arc<[u32]>,
    pub strides: [usize; 2],
}

impl Classes {
    pub fn code(&self, first: usize, second: usize) -> usize {
        self.codes[first * self.strides[0] + second * self.strides[1]] as usize
    }
}

#[derive(Clone)]
pub(super) struct Field {
    pub classes: Classes,
    /// One for each class; in a sample, for the first few. Classes are numbered as they first come, so the first few of a
    /// product need only the first few of each side.
    pub values: Rc<Values>,
}

pub(super) struct Values(Vec<Value>, #[expect(dead_code, reason = "it counts until it is dropped")] Held);

impl std::ops::Deref for Values {
    type Target = [Value];

    fn deref(&self) -> &[Value] {
        &self.0
    }
}

impl Field {
    /// In a sample, it may be that of other positions.
    pub fn at(&self, first: usize, second: usize) -> &Value {
        &self.values[self.classes.code(first, second).min(self.values.len() - 1)]
    }

    pub fn is_sample(&self) -> bool {
        self.values.len() < self.classes.count
    }
}

/// The classes of two fields together, and for each the class in either.
type Product = (Classes, Rc<Vec<(u32, u32)>>);

/// Makes fields, within the limits on memory and time.
pub(super) struct Fields {
    positions: usize,
    offsets: usize,
    single: Classes,
    products: FxHashMap<(usize, usize), Product>,
    ids: usize,
    /// The small fields made since they were last let go.
    scratch: Held,
    pub meter: Meter,
}

impl Fields {
    pub fn new(positions: usize, offsets: usize) -> Self {
        let single = Classes {
            id: 0,
            over: Over::Positions([false; 2]),
            count: 1,
            codes: Arc::new([0]),
            strides: [0, 0],
        };
        Self {
            positions,
            offsets,
            single,
            scratch: Held::default(),
            products: FxHashMap::default(),
            ids: 0,
            meter: Meter::default(),
        }
    }

    /// Lets go of the small products once they have piled up. If it does, the caller should drop its small fields.
    pub fn tidy(&mut self) -> bool {
        const MOST_SCRATCH: Bytes = Bytes(32e6);
        let most = MOST_SCRATCH.min(budget::memory_limit() / 4.0).max(MOST_SCRATCH / 4.0);
        let is_full = Bytes(self.scratch.bytes() as f64) > most;
        if is_full {
            self.products.retain(|_, product| !product.0.over.is_small());
            self.scratch = Held::default();
        }
        is_full
    }

    pub fn constant(&self, value: Value) -> Field {
        Field { classes: self.single.clone(), values: Rc::new(Values(vec![value], Held::default())) }
    }

    fn samples(&self, over: Over) -> bool {
        self.meter.may_sample && over == Over::Positions([true; 2]) && self.positions >= SAMPLED_POSITIONS
    }

    /// The rows and the columns of a field's cells.
    fn sides(&self, over: Over) -> [usize; 2] {
        match over {
            Over::Positions(varies) => varies.map(|varies| if varies { self.positions } else { 1 }),
            Over::Offsets => [self.offsets, 1],
        }
    }

    /// `None` unless it pays for a field whose keys are all below `end`.
    pub fn direct(&self, over: Over, end: usize) -> Option<Direct> {
        Direct::below(end, self.sides(over).iter().product())
    }

    /// Numbers the distinct keys over the axes that vary.
    fn classify<N: Numbering>(
        &mut self,
        over: Over,
        mut keys: N,
        mut key: impl FnMut(usize, usize) -> N::Key,
    ) -> Fallible<(Classes, Vec<N::Key>)> {
        // A class's values take the room of several cells.
        const CLASS_CELLS: usize = 12;
        let varies = if let Over::Positions(varies) = over { varies } else { [true, false] };
        let [rows, columns] = self.sides(over);
        let is_sample = self.samples(over);
        self.meter.has_sampled |= is_sample;
        self.meter.exert(if is_sample { columns } else { rows * columns })?;
        let mut take = |cells: usize| match over.is_small() {
            true => {
                self.scratch.add(cells * size_of::<Cost>());
                self.meter.work(cells / CLASS_CELLS)
            }
            false => self.meter.hold(cells),
        };
        let explained = |error: Box<Diagnostic>| {
            if over == Over::Positions([true; 2]) { every_pair(*error, columns) } else { error }
        };
        take(rows * columns / 2).map_err(explained)?;
        let rows = if is_sample { 1 } else { rows };
        // A vector would have to be copied.
        let mut codes: Arc<[u32]> = std::iter::repeat_n(0, rows * columns).collect();
        let (cells, mut counted) = (Arc::get_mut(&mut codes).expect("it is new"), 0);
        for row in 0..rows {
            for (column, code) in cells[row * columns..][..columns].iter_mut().enumerate() {
                *code = keys.number(key(row, column));
            }
            budget::look();
            if keys.count() >= counted + BATCH || row + 1 == rows {
                take((keys.count() - std::mem::replace(&mut counted, keys.count())) * CLASS_CELLS)
                    .map_err(explained)?;
            }
        }
        self.ids += 1;
        let strides = [if varies[0] && !is_sample { columns } else { 0 }, usize::from(varies[1])];
        Ok((Classes { id: self.ids, over, count: keys.count(), codes, strides }, keys.into_keys()))
    }

    /// Evaluates `value` once for each distinct `key`.
    pub fn tabulate<K: std::hash::Hash + Eq>(
        &mut self,
        over: Over,
        key: impl FnMut(usize, usize) -> K,
        value: impl FnMut(K) -> Value,
    ) -> Fallible<Field> {
        self.tabulate_by(Hashed::default(), over, key, value)
    }

    pub fn tabulate_by<N: Numbering>(
        &mut self,
        numbering: N,
        over: Over,
        key: impl FnMut(usize, usize) -> N::Key,
        value: impl FnMut(N::Key) -> Value,
    ) -> Fallible<Field> {
        let (classes, keys) = self.classify(over, numbering, key)?;
        Ok(Field { classes, values: Rc::new(gathered(keys.into_iter().map(value), |_| Ok(()))?) })
    }

    /// The same field with equal values in one class, where that at least halves them.
    pub fn merged(&mut self, field: Field) -> Fallible<Field> {
        let (mut distinct, _sets) =
            (Hashed::default(), Held::of(field.values.len() * size_of::<[usize; 5]>()));
        let merged: Vec<usize> = field.values.iter().map(|value| distinct.insert_full(value).0).collect();
        self.meter.hold(4 * distinct.len())?;
        if self.samples(field.classes.over) {
            return Ok(if distinct.len() == 1 { self.constant(distinct[0].clone()) } else { field });
        }
        if field.values.len() < 64.max(2 * distinct.len()) {
            return Ok(field);
        }
        self.tabulate(
            field.classes.over,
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

    /// Counts the work for every class, though it may be done for only a sample of them.
    fn collect(&mut self, classes: Classes, values: impl ExactSizeIterator<Item = Value>) -> Fallible<Field> {
        /// About how many plain operations it takes to make a field.
        const FIELD_STEPS: usize = 5;
        let sample = self.meter.sample(classes.count);
        self.meter.work(classes.count - sample)?;
        let values = gathered(values.take(sample), |batch| {
            let steps = batch.iter().map(Value::weight).sum();
            self.meter.work(steps).and(self.meter.exert(steps + FIELD_STEPS))
        })?;
        Ok(Field { classes, values: Rc::new(values) })
    }

    fn product(&mut self, a: &Classes, b: &Classes) -> Fallible<Product> {
        if let Some(product) = self.products.get(&(a.id, b.id)) {
            return Ok(product.clone());
        }
        let over = a.over.with(b.over);
        let key = |first, second| a.code(first, second) * b.count + b.code(first, second);
        let (classes, keys) = match self.direct(over, a.count * b.count) {
            Some(direct) => self.classify(over, direct, key)?,
            None => self.classify(over, Hashed::default(), key)?,
        };
        let parts = keys.into_iter().map(|key| ((key / b.count) as u32, (key % b.count) as u32)).collect();
        // Where one side already tells all of the classes apart, they are its own, in the same order.
        let same = |side: &&Classes| side.over == classes.over && side.codes == classes.codes;
        let classes = [a, b].into_iter().find(same).cloned().unwrap_or(classes);
        Ok(self.products.entry((a.id, b.id)).or_insert((classes, Rc::new(parts))).clone())
    }
}

/// Counts their memory, and gives them to `count`, a batch at a time.
fn gathered(
    mut values: impl ExactSizeIterator<Item = Value>,
    mut count: impl FnMut(&[Value]) -> Fallible<()>,
) -> Fallible<Values> {
    let (mut all, mut held) = (Vec::with_capacity(values.len()), Held::default());
    while values.len() > 0 {
        let start = all.len();
        all.extend(values.by_ref().take(BATCH));
        if all.len() > 1 {
            held.add(all[start..].iter().map(Value::bytes).sum());
        }
        count(&all[start..])?;
    }
    Ok(Values(all, held))
}

/// Says why a formula went past the limit on cells, and what would not.
pub(super) fn every_pair(error: Diagnostic, positions: usize) -> Box<Diagnostic> {
    let help = vec![
        format!("it needs a cell for every pair of the {positions} positions"),
        "on a grid, a formula of `distance`, `to.x - from.x`, `to.y - from.y` and heights needs no such table".into(),
        "move what depends on one end alone to that unit's own cost or `require each`, or use fewer positions".into(),
    ];
    let kept = if error.code == Code::NeedsMemory { error.help.clone() } else { Vec::new() };
    Box::new(Diagnostic { help: [help, kept].concat(), ..error })
}
