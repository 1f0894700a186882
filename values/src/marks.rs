//! Marks on values, such as sensitive and ephemeral.

use std::ops::{BitAnd, BitOr, BitOrAssign};

/// Facts about a value that pass on to whatever is computed from it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Marks(u16);

impl Marks {
    pub const NONE: Self = Self(0);
    pub const SENSITIVE: Self = Self(1);
    pub const EPHEMERAL: Self = Self(1 << 1);
    pub const DEPRECATED: Self = Self(1 << 2);
    /// Comes from a function whose result differs on every run.
    pub const IMPURE: Self = Self(1 << 3);
    /// Unknown only to tfhint: Terraform may know the value, or more of its type.
    pub const APPROXIMATE: Self = Self(1 << 4);
    /// Derived from a secret in a way that makes Terraform drop its mark, as with the items of a
    /// `for`.
    const FROM_SECRET: Self = Self(1 << 5);
    /// The marks for which Terraform does not print a value.
    pub const SECRET: Self = Self(Self::SENSITIVE.0 | Self::EPHEMERAL.0);
    /// The marks for which no message shows anything of a value.
    pub const CONFIDENTIAL: Self = Self(Self::SECRET.0 | Self::FROM_SECRET.0);
    /// The marks that Terraform has too.
    const TERRAFORM: Self = Self(Self::SECRET.0 | Self::DEPRECATED.0);

    /// Whether any of `other` is present.
    pub const fn has(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// tfhint's own marks. They flow on even where Terraform drops its marks.
    pub const fn own(self) -> Self {
        let trace = if self.has(Self::SECRET) { Self::FROM_SECRET } else { Self::NONE };
        Self(self.without(Self::TERRAFORM).0 | trace.0)
    }
}

impl BitOr for Marks {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitAnd for Marks {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOrAssign for Marks {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

impl FromIterator<Marks> for Marks {
    fn from_iter<I: IntoIterator<Item = Marks>>(marks: I) -> Self {
        marks.into_iter().fold(Self::NONE, Self::bitor)
    }
}
