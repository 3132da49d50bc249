/// Which way something faces, in quarter turns anticlockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Orientation {
    #[default]
    Unturned,
    Turned,
}

impl Orientation {
    pub const ALL: [Self; 2] = [Self::Unturned, Self::Turned];

    pub fn turned_if(is_turned: bool) -> Self {
        if is_turned { Self::Turned } else { Self::Unturned }
    }

    /// Whether x and y have changed places.
    #[inline]
    pub fn is_turned(self) -> bool {
        self == Self::Turned
    }

    /// The orientation at right angles to this one.
    #[inline]
    pub fn crossed(self) -> Self {
        Self::turned_if(!self.is_turned())
    }

    /// The sides along x and y of a rectangle that faces this way, from its sides unturned.
    #[inline]
    pub fn sides<T>(self, [x, y]: [T; 2]) -> [T; 2] {
        if self.is_turned() { [y, x] } else { [x, y] }
    }
}
