//! Deletion-based search for a minimal set, as behind every conflict and witness.

/// Shrinks `items`, of which `holds` is true, until no single item can be left out. `holds` must stay true when
/// items are added. Takes about `log(items)` tests for each item that stays. With `None`, `holds` gives up.
pub(crate) fn minimal_subset<T: Copy, V: Into<Option<bool>>>(
    mut items: Vec<T>,
    mut holds: impl FnMut(&[T]) -> V,
) -> Vec<T> {
    // Items from `undecided` on are known to be needed.
    let mut undecided = items.len();
    let mut stride = undecided.div_ceil(2);
    while undecided > 0 {
        let start = undecided - stride.min(undecided);
        let without = [&items[..start], &items[undecided..]].concat();
        let Some(is_enough) = holds(&without).into() else { break };
        if is_enough {
            (items, undecided, stride) = (without, start, stride * 2);
        } else if undecided - start == 1 {
            undecided = start;
        } else {
            stride = (undecided - start) / 2;
        }
    }
    items
}
