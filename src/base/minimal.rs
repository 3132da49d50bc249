//! Deletion-based search for a minimal set, as behind every conflict and witness.

/// Shrinks `items`, of which `holds` is true, until no single item can be left out. `holds` must stay true when
/// items are added. Takes about `log(items)` tests for each item that stays.
pub(crate) fn minimal_subset<T: Copy>(mut items: Vec<T>, mut holds: impl FnMut(&[T]) -> bool) -> Vec<T> {
    // Items from `undecided` on are known to be needed.
    let mut undecided = items.len();
    let mut stride = undecided.div_ceil(2);
    while undecided > 0 {
        let start = undecided - stride.min(undecided);
        let without = [&items[..start], &items[undecided..]].concat();
        if holds(&without) {
            (items, undecided, stride) = (without, start, stride * 2);
        } else if undecided - start == 1 {
            undecided = start;
        } else {
            stride = (undecided - start) / 2;
        }
    }
    items
}
