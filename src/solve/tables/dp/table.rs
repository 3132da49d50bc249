use memmap2::MmapMut;

use super::lane::Lane;
use crate::base::bytes::Bytes;

/// Tables from this size up are mapped rather than allocated, in order to ask for huge pages.
const MAPPED_BYTES: usize = 1 << 20;
const HUGE_PAGE: usize = 2 << 20;

/// One axis of a table: a variable, and the distance between cells that differ by one in it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Axis {
    pub variable: usize,
    pub stride: usize,
}

pub(super) struct Table<L> {
    pub cells: Cells<L>,
    pub axes: Vec<Axis>,
    /// The least cell. Readers subtract it, which keeps sums within a narrow lane on any length of chain.
    pub least: L,
}

impl<L: Lane> Table<L> {
    /// Row-major axes over `variables`.
    pub fn axes(variables: &[usize], sizes: &[usize]) -> Vec<Axis> {
        let mut axes: Vec<Axis> = variables.iter().map(|&variable| Axis { variable, stride: 0 }).collect();
        let mut stride = 1;
        for axis in axes.iter_mut().rev() {
            axis.stride = stride;
            stride *= sizes[axis.variable];
        }
        axes
    }

    /// The part of the table in which the `chosen` variables have their chosen values.
    pub fn view(&self, chosen: &[Option<usize>]) -> View<'_, L> {
        let start: usize =
            self.axes.iter().filter_map(|axis| Some(chosen[axis.variable]? * axis.stride)).sum();
        let axes = self.axes.iter().filter(|axis| chosen[axis.variable].is_none()).copied().collect();
        View { cells: &self.cells.as_slice()[start..], axes, least: self.least }
    }
}

pub(super) struct View<'a, L> {
    pub cells: &'a [L],
    pub axes: Vec<Axis>,
    pub least: L,
}

impl<L> View<'_, L> {
    /// 0 if the view does not depend on the variable.
    pub fn stride(&self, variable: usize) -> usize {
        self.axes.iter().find(|axis| axis.variable == variable).map_or(0, |axis| axis.stride)
    }

    pub fn touches(&self, variables: &[usize]) -> bool {
        self.axes.iter().any(|axis| variables.contains(&axis.variable))
    }

    /// Where the `index`th combination of `variables`, counted row-major, lies in the view.
    pub fn offset(&self, variables: &[usize], sizes: &[usize], mut index: usize) -> usize {
        let mut offset = 0;
        for &variable in variables.iter().rev() {
            offset += index % sizes[variable] * self.stride(variable);
            index /= sizes[variable];
        }
        offset
    }
}

pub(super) enum Cells<L> {
    Heap(Vec<L>),
    Mapped(MmapMut, usize),
}

impl<L: Lane> Cells<L> {
    pub fn new(count: usize) -> Self {
        let bytes = count * size_of::<L>();
        if bytes >= MAPPED_BYTES
            && let Ok(map) = MmapMut::map_anon(mapped_bytes(bytes))
        {
            // Only a hint: without huge pages the table is slower to touch, and no less right.
            #[cfg(target_os = "linux")]
            let _ = map.advise(memmap2::Advice::HugePage);
            return Self::Mapped(map, bytes);
        }
        Self::Heap(vec![L::zeroed(); count])
    }

    pub fn as_slice(&self) -> &[L] {
        match self {
            Self::Heap(cells) => cells,
            Self::Mapped(map, bytes) => bytemuck::cast_slice(&map[..*bytes]),
        }
    }

    pub fn as_mut_slice(&mut self) -> &mut [L] {
        match self {
            Self::Heap(cells) => cells,
            Self::Mapped(map, bytes) => bytemuck::cast_slice_mut(&mut map[..*bytes]),
        }
    }
}

/// Whole huge pages where that wastes under a sixteenth.
fn mapped_bytes(bytes: usize) -> usize {
    Some(bytes.next_multiple_of(HUGE_PAGE)).filter(|rounded| rounded - bytes < bytes / 16).unwrap_or(bytes)
}

/// The memory that a table of this many bytes takes.
pub(super) fn footprint(bytes: Bytes) -> Bytes {
    let mapped = (MAPPED_BYTES as f64..1e15).contains(&bytes.0);
    if mapped { Bytes(mapped_bytes(bytes.0 as usize) as f64) } else { bytes }
}
