//! The number types that tables are held in.

use std::ops::{Add, Sub};

use fearless_simd::{Simd, SimdBase};

/// A table cell: a whole number from 0 up, where `INFINITE` means forbidden. Twice `INFINITE` is still
/// exact, so a sum of two cells never wraps and needs no saturation. A programme picks a lane in which every allowed
/// sum is below `INFINITE`; debug builds assert that of the costs as they come in.
pub(crate) trait Lane:
    bytemuck::Pod + PartialOrd + Add<Output = Self> + Sub<Output = Self> + Send + Sync
{
    const INFINITE: Self;
    type Vector<S: Simd>: SimdBase<S, Element = Self>
        + Add<Output = Self::Vector<S>>
        + Sub<Output = Self::Vector<S>>;

    fn from_whole(value: u64) -> Self;
    fn whole(self) -> u64;

    #[inline(always)]
    fn least(self, other: Self) -> Self {
        if other < self { other } else { self }
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        (self + other).least(Self::INFINITE)
    }

    /// The cell less its table's minimum.
    #[inline(always)]
    fn above(self, least: Self) -> Self {
        if self < Self::INFINITE { self - least } else { self }
    }
}

macro_rules! lane {
    ($number:ty, $vector:ident, $infinite:expr) => {
        impl Lane for $number {
            const INFINITE: Self = $infinite;
            type Vector<S: Simd> = S::$vector;

            #[inline(always)]
            fn from_whole(value: u64) -> Self {
                debug_assert!(value < Self::INFINITE.whole());
                value as Self
            }

            #[inline(always)]
            fn whole(self) -> u64 {
                self as u64
            }
        }
    };
}

lane!(u16, u16s, u16::MAX / 2);
lane!(u32, u32s, u32::MAX / 2);
// Floats hold whole numbers to 2^53 exactly, and unlike 64-bit integers have a vector minimum everywhere.
lane!(f64, f64s, (1u64 << 52) as f64);
lane!(u64, u64s, u64::MAX / 2);
