use std::fmt;

/// An exact decimal number: `digits / 10^places`.
#[derive(Clone, Copy, Debug)]
pub struct Decimal {
    digits: i128,
    places: u32,
}

impl Decimal {
    pub(crate) fn new(digits: impl Into<i128>, places: u32) -> Self {
        Self { digits: digits.into(), places }
    }

    /// The number times `10^places()`, which is whole.
    pub fn digits(self) -> i128 {
        self.digits
    }

    /// The number of decimal places.
    pub fn places(self) -> u32 {
        self.places
    }

    /// The same number with no trailing zeros.
    pub(crate) fn trimmed(mut self) -> Self {
        while self.places > 0 && self.digits % 10 == 0 {
            self = Self { digits: self.digits / 10, places: self.places - 1 };
        }
        self
    }

    /// The difference, at the larger number of places.
    pub(crate) fn minus(self, other: Self) -> Self {
        let places = self.places.max(other.places);
        let digits = |number: Self| number.digits * 10i128.pow(places - number.places);
        Self { digits: digits(self) - digits(other), places }
    }
}

impl PartialEq for Decimal {
    fn eq(&self, other: &Self) -> bool {
        self.minus(*other).digits == 0
    }
}

impl Eq for Decimal {}

impl fmt::Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let places = self.places as usize;
        let mut text = format!("{:0width$}", self.digits.unsigned_abs(), width = places + 1);
        if places > 0 {
            text.insert(text.len() - places, '.');
        }
        out.pad_integral(self.digits >= 0, "", &text)
    }
}
