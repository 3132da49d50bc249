use super::Rect;

/// How many rectangles, or groups, a group holds.
const FAN: usize = 8;

/// Finds the rectangles that meet another: a packed R-tree (Leutenegger, Lopez and Edgington).
pub(crate) struct RectIndex<T> {
    entries: Vec<(Rect<i64>, T)>,
    /// The rectangle round each group of entries, then round each group of those, and so on.
    tiers: Vec<Vec<Rect<i64>>>,
}

impl<T> RectIndex<T> {
    pub fn new(mut entries: Vec<(Rect<i64>, T)>) -> Self {
        let strip = FAN * (entries.len() / FAN).isqrt().max(1);
        entries.sort_by_key(|entry| entry.0.low[0]);
        entries.chunks_mut(strip).for_each(|strip| strip.sort_by_key(|entry| entry.0.low[1]));
        let (mut tier, mut tiers) = (Vec::from_iter(entries.iter().map(|entry| entry.0)), Vec::new());
        while tier.len() > FAN {
            tier = tier.chunks(FAN).filter_map(|group| group.iter().copied().reduce(Rect::union)).collect();
            tiers.push(tier.clone());
        }
        Self { entries, tiers }
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The first answer that `visit` gives, for the entries that have a point in common with `rect`.
    #[inline]
    pub fn find<'a, U>(
        &'a self,
        rect: Rect<i64>,
        mut visit: impl FnMut(Rect<i64>, &'a T) -> Option<U>,
    ) -> Option<U> {
        if self.is_empty() { None } else { self.find_in(self.tiers.len(), 0, rect, &mut visit) }
    }

    fn find_in<'a, U>(
        &'a self,
        tier: usize,
        group: usize,
        rect: Rect<i64>,
        visit: &mut impl FnMut(Rect<i64>, &'a T) -> Option<U>,
    ) -> Option<U> {
        let touches = |own: &Rect<i64>| {
            (0..2).all(|axis| own.low[axis] <= rect.high[axis] && rect.low[axis] <= own.high[axis])
        };
        if tier == 0 {
            let entries = self.entries[group * FAN..].iter().take(FAN);
            return entries.filter(|entry| touches(&entry.0)).find_map(|(own, item)| visit(*own, item));
        }
        let groups = self.tiers[tier - 1].iter().enumerate().skip(group * FAN).take(FAN);
        groups
            .filter(|entry| touches(entry.1))
            .find_map(|(inner, _)| self.find_in(tier - 1, inner, rect, visit))
    }
}

#[test]
fn the_index_finds_what_a_scan_does() {
    let square =
        |n: i64| Rect { low: [n * 37 % 101, n * 53 % 97], high: [n * 37 % 101 + n % 9, n * 53 % 97 + n % 7] };
    let index = RectIndex::new((0..700).map(|n| (square(n), n)).collect());
    for probe in (700..800).map(square) {
        let mut found = Vec::new();
        index.find(probe, |_, &n| {
            found.push(n);
            None::<()>
        });
        found.sort_unstable();
        assert_eq!(found, Vec::from_iter((0..700).filter(|&n| square(n).intersection(probe).is_some())));
    }
}
