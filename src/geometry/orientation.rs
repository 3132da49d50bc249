use std::ops::Neg;

use super::Rect;

/// Which way something faces, by its turn anticlockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Orientation {
    #[default]
    Unturned,
    Quarter,
    Half,
    ThreeQuarters,
}

impl Orientation {
    pub const ALL: [Self; 4] = [Self::Unturned, Self::Quarter, Self::Half, Self::ThreeQuarters];

    pub fn of_degrees(degrees: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|way| way.degrees() == degrees)
    }

    pub fn degrees(self) -> u32 {
        90 * self as u32
    }

    /// Whether x and y have changed places.
    #[inline]
    pub fn is_crosswise(self) -> bool {
        self as usize % 2 == 1
    }

    /// After a further turn.
    #[inline]
    pub fn then(self, turn: Self) -> Self {
        Self::ALL[(self as usize + turn as usize) % Self::ALL.len()]
    }

    /// The sides along x and y of a rectangle that faces this way, from its sides unturned.
    #[inline]
    pub fn sides<T>(self, [x, y]: [T; 2]) -> [T; 2] {
        if self.is_crosswise() { [y, x] } else { [x, y] }
    }

    /// Where an offset from the centre comes to lie.
    pub fn turn<T: Neg<Output = T>>(self, [x, y]: [T; 2]) -> [T; 2] {
        match self {
            Self::Unturned => [x, y],
            Self::Quarter => [-y, x],
            Self::Half => [-x, -y],
            Self::ThreeQuarters => [y, -x],
        }
    }

    /// Where a rectangle comes to lie that is given by its offsets from the centre.
    pub fn turn_rect<T: Neg<Output = T> + Clone + PartialOrd>(self, rect: Rect<T>) -> Rect<T> {
        Rect::at(self.turn(rect.low)).union(Rect::at(self.turn(rect.high)))
    }
}

#[test]
fn a_quarter_turn_takes_east_to_north() {
    assert_eq!(Orientation::ALL.map(|way| way.turn([3, 1])), [[3, 1], [-1, 3], [-3, -1], [1, -3]]);
    let strip = Rect { low: [-2, -1], high: [6, 1] };
    assert_eq!(Orientation::Quarter.turn_rect(strip), Rect { low: [-1, -2], high: [1, 6] });
    assert_eq!(Orientation::Half.then(Orientation::ThreeQuarters), Orientation::Quarter);
}
