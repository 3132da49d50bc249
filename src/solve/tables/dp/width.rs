use super::lane::Lane;

/// Which `Lane` a programme runs in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Width {
    U16,
    U32,
    F64,
    U64,
}

/// Evaluates `$body` with `$lane` as the lane type of `$width`.
macro_rules! with_lane {
    ($width:expr, $lane:ident => $body:expr) => {
        with_lane!(@arms $width, $lane, $body, U16 u16, U32 u32, F64 f64, U64 u64)
    };
    (@arms $width:expr, $lane:ident, $body:expr, $($variant:ident $number:ty),*) => {
        match $width {
            $($crate::solve::tables::dp::width::Width::$variant => {
                type $lane = $number;
                $body
            })*
        }
    };
}

pub(super) use with_lane;

impl Width {
    /// The narrowest lane in which every sum up to `range` is finite.
    pub fn holding(range: u64) -> Self {
        let holds = |width: &Self| range < with_lane!(width, L => L::INFINITE.whole());
        [Self::U16, Self::U32, Self::F64].into_iter().find(holds).unwrap_or(Self::U64)
    }

    pub fn name(self) -> &'static str {
        with_lane!(self, L => std::any::type_name::<L>())
    }

    pub fn bytes(self) -> f64 {
        with_lane!(self, L => size_of::<L>() as f64)
    }

    /// Nominal relaxations per unit of work. Fixed, not measured, so that every machine plans alike.
    pub fn speed(self) -> f64 {
        match self {
            Self::U16 => 50.0,
            Self::U32 => 28.0,
            Self::F64 => 12.0,
            Self::U64 => 4.0,
        }
    }
}
