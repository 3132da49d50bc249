//! Amounts of memory.

use std::fmt;

/// A float, since a table that is only being planned can be larger than any integer.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub(crate) struct Bytes(pub f64);

/// Gives a newtype of `f64` the arithmetic of a measured quantity: sums, scaling, and the ratio of two.
macro_rules! quantity {
    ($name:ident) => {
        impl $name {
            pub const ZERO: Self = Self(0.0);
            /// As a limit, no limit.
            pub const UNLIMITED: Self = Self(f64::INFINITY);

            pub fn min(self, other: Self) -> Self {
                Self(self.0.min(other.0))
            }

            pub fn max(self, other: Self) -> Self {
                Self(self.0.max(other.0))
            }
        }
        impl std::ops::Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }
        impl std::ops::Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }
        impl std::ops::AddAssign for $name {
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }
        impl std::ops::SubAssign for $name {
            fn sub_assign(&mut self, other: Self) {
                self.0 -= other.0;
            }
        }
        impl std::ops::Mul<f64> for $name {
            type Output = Self;
            fn mul(self, factor: f64) -> Self {
                Self(self.0 * factor)
            }
        }
        impl std::ops::Div<f64> for $name {
            type Output = Self;
            fn div(self, divisor: f64) -> Self {
                Self(self.0 / divisor)
            }
        }
        impl std::ops::Div for $name {
            type Output = f64;
            fn div(self, other: Self) -> f64 {
                self.0 / other.0
            }
        }
        impl std::iter::Sum for $name {
            fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
                Self(parts.fold(0.0, |sum, part| sum + part.0))
            }
        }
    };
}
pub(crate) use quantity;

quantity!(Bytes);

impl Bytes {
    pub const BEYOND_ANY_MACHINE: Self = Self(1e15);

    /// As in "at least 1.5 GiB".
    pub fn or_more(self) -> String {
        if self < Self::BEYOND_ANY_MACHINE { format!("at least {self}") } else { self.to_string() }
    }
}

/// As in "1.5 GiB".
impl fmt::Display for Bytes {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let units = ["KiB", "MiB", "GiB", "TiB"].into_iter().zip(1..5);
        match units.map(|(name, power)| (name, self.0 / 1024f64.powi(power))).rfind(|unit| unit.1 >= 1.0) {
            _ if *self >= Self::BEYOND_ANY_MACHINE => write!(out, "more than any machine has"),
            Some((name, amount)) => write!(out, "{:.1} {name}", (amount * 10.0).ceil() / 10.0),
            // A sum of no floats is -0.
            None => write!(out, "{:.0} bytes", self.0.abs()),
        }
    }
}

#[test]
fn an_amount_has_no_exponent_and_no_sign() {
    assert_eq!(
        [-0.0, 1536.0, 9e14, 4e63, f64::INFINITY].map(|bytes| Bytes(bytes).or_more()),
        [
            "at least 0 bytes",
            "at least 1.5 KiB",
            "at least 818.6 TiB",
            "more than any machine has",
            "more than any machine has"
        ]
    );
}
