//! Version numbers of providers, modules and Terraform itself.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

/// Says what is wrong with a version or a constraint, as a sentence without its full stop.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct VersionError(pub String);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Version {
    /// At least three.
    numbers: Vec<u64>,
    prerelease: String,
    build: String,
}

impl Version {
    pub fn new(major: u64, minor: u64, patch: u64) -> Self {
        Self { numbers: vec![major, minor, patch], prerelease: String::new(), build: String::new() }
    }

    pub fn numbers(&self) -> &[u64] {
        &self.numbers
    }

    pub fn is_prerelease(&self) -> bool {
        !self.prerelease.is_empty()
    }

    /// The version, and how many numbers were written.
    pub fn parse(text: &str) -> Option<(Self, usize)> {
        let text = text.strip_prefix('v').unwrap_or(text);
        let (text, build) = text.split_once('+').map_or((text, None), |(a, b)| (a, Some(b)));
        let end = text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len());
        let (numbers, suffix) = text.split_at(end);
        let number = |digits: &str| u64::try_from(digits.parse::<i64>().ok()?).ok();
        let mut numbers: Vec<u64> = numbers.split('.').map(number).collect::<Option<_>>()?;
        let written = numbers.len();
        numbers.resize(written.max(3), 0);

        let is_well_formed =
            (suffix.is_empty() || are_identifiers(suffix)) && build.is_none_or(are_identifiers);
        let prerelease = suffix.strip_prefix('-').unwrap_or(suffix).into();
        is_well_formed
            .then(|| (Self { numbers, prerelease, build: build.unwrap_or("").into() }, written))
    }

    /// The order of releases, in which build metadata plays no part.
    pub(crate) fn precedence(&self, other: &Self) -> Ordering {
        let width = self.numbers.len().max(other.numbers.len());
        let numbers = self.padded(width).cmp(other.padded(width));
        numbers.then(other.is_prerelease().cmp(&self.is_prerelease())).then_with(|| {
            self.prerelease
                .split('.')
                .map(identifier_rank)
                .cmp(other.prerelease.split('.').map(identifier_rank))
        })
    }

    fn padded(&self, width: usize) -> impl Iterator<Item = u64> {
        self.numbers.iter().copied().chain(std::iter::repeat(0)).take(width)
    }
}

fn are_identifiers(text: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || c == '-' || c == '~';
    text.split('.').all(|part| !part.is_empty() && part.chars().all(is_allowed))
}

/// Numbers sort by value, and before words.
fn identifier_rank(identifier: &str) -> (bool, usize, &str) {
    let is_word = !identifier.bytes().all(|byte| byte.is_ascii_digit());
    (is_word, if is_word { 0 } else { identifier.len() }, identifier)
}

impl FromStr for Version {
    type Err = VersionError;

    fn from_str(text: &str) -> Result<Self, VersionError> {
        let invalid = || VersionError(format!("`{text}` is not a version number such as `1.2.3`"));
        Ok(Self::parse(text).ok_or_else(invalid)?.0)
    }
}

impl Ord for Version {
    fn cmp(&self, other: &Self) -> Ordering {
        let spelling =
            || (self.numbers.len(), &self.build).cmp(&(other.numbers.len(), &other.build));
        self.precedence(other).then_with(spelling)
    }
}

impl PartialOrd for Version {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, number) in self.numbers.iter().enumerate() {
            write!(f, "{}{number}", if position == 0 { "" } else { "." })?;
        }
        for (sign, part) in [('-', &self.prerelease), ('+', &self.build)] {
            if !part.is_empty() {
                write!(f, "{sign}{part}")?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orders_by_semantic_versioning() {
        let ascending = "0.9.0 1.0.0-2 1.0.0-10 1.0.0-alpha 1.0.0-alpha.1 1.0.0-beta 1.0.0 1.0.0.1 1.2.0 1.10.0";
        let versions: Vec<Version> =
            ascending.split(' ').map(|text| text.parse().unwrap()).collect();
        assert!(versions.windows(2).all(|pair| pair[0] < pair[1]));
    }

    #[test]
    fn prints_in_full() {
        for (text, printed) in [("v1", "1.0.0"), ("01.2rc1+x", "1.2.0-rc1+x")] {
            assert_eq!(text.parse::<Version>().unwrap().to_string(), printed);
        }
    }
}
