//! Releases of Terraform, without their patch numbers.

use std::fmt;
use std::str::FromStr;

use tfhint_config::language::{Dialect, Feature, Release};
use tfhint_providers::{Constraints, Version};

/// An upper bound on the patch number of any Terraform release.
const LAST_PATCH: u64 = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MinorRelease {
    major: u64,
    minor: u64,
}

#[derive(Debug, thiserror::Error)]
#[error(
    "expected a release of Terraform from {} to {}, such as 0.12",
    MinorRelease::LEGACY,
    MinorRelease::CURRENT
)]
pub struct UnknownRelease;

impl MinorRelease {
    /// The last release with the old language.
    pub const LEGACY: Self = Self::new(0, 11);
    pub const CURRENT: Self = Self::new(1, 15);
    pub(crate) const NEW_LANGUAGE: Self = Self::new(0, 12);
    pub(crate) const PROVIDER_SOURCES: Self = Self::new(0, 13);
    pub(crate) const CONFIGURATION_ALIASES: Self = Self::new(0, 15);
    /// The first release that propagates sensitivity from provider attributes. 0.14 did so for
    /// outputs.
    pub(crate) const SENSITIVE_ATTRIBUTES: Self = Self::new(0, 15);
    pub(crate) const SENSITIVE_VALUES: Self = Self::new(0, 14);
    /// The first to refuse quoted types, `list()` and `map()`.
    pub(crate) const WITHOUT_OLD_SYNTAX: Self = Self::new(0, 15);
    pub(crate) const STABLE: Self = Self::new(1, 0);
    pub(crate) const OPTIONAL_ATTRIBUTES: Self = Self::new(1, 3);
    pub(crate) const ONE_FUNCTION: Self = Self::new(0, 15);
    /// The first release with `removed` blocks, and with `for_each` in `import` blocks.
    pub(crate) const REPEATED_IMPORTS: Self = Self::new(1, 7);
    /// The first release in which a provider can move a resource to another type.
    pub const MOVES_BY_PROVIDERS: Self = Self::new(1, 8);
    pub const MOVES_BETWEEN_TYPES: Self = Self::new(1, 9);

    pub(crate) const fn new(major: u64, minor: u64) -> Self {
        Self { major, minor }
    }

    /// `None` for a function that Terraform has always had, or never.
    pub(crate) fn first_with_function(name: &str) -> Option<Self> {
        let first = Feature::Function(name).first_release(Dialect::Terraform)?;
        (first != Release::ANY).then_some(Self::new(first.0, first.1))
    }

    /// Oldest first.
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        let before_stable =
            (1..=Self::CONFIGURATION_ALIASES.minor).map(|minor| Self::new(0, minor));
        before_stable.chain((0..=Self::CURRENT.minor).map(|minor| Self::new(1, minor)))
    }

    /// The first patch of this release that `constraints` allow.
    pub(crate) fn first_allowed(self, constraints: &Constraints) -> Option<Version> {
        let mut patches = (0..=LAST_PATCH).map(|patch| self.patch(patch));
        patches.find(|version| constraints.allows(version))
    }

    pub(crate) fn is_allowed_by(self, constraints: &Constraints) -> bool {
        self.first_allowed(constraints).is_some()
    }

    pub(crate) fn patch(self, patch: u64) -> Version {
        Version::new(self.major, self.minor, patch)
    }
}

impl FromStr for MinorRelease {
    type Err = UnknownRelease;

    fn from_str(text: &str) -> Result<Self, UnknownRelease> {
        let version: Version = text.parse().map_err(|_| UnknownRelease)?;
        let is_named =
            |release: &Self| version.numbers().starts_with(&[release.major, release.minor]);
        Self::all().filter(|release| *release >= Self::LEGACY).find(is_named).ok_or(UnknownRelease)
    }
}

impl fmt::Display for MinorRelease {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}.{}", self.major, self.minor)
    }
}
