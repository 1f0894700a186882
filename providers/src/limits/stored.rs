//! The limits of one version of one provider, decoded one type at a time.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::TypeLimits;
use crate::schema::Section;
use crate::schema::index::{Index, Storage};

/// What probing a provider has found.
#[derive(Debug, Default)]
pub struct Learned {
    pub types: BTreeMap<(Section, String), TypeLimits>,
    /// Whether probing again could find more, because the provider did not answer in time.
    pub is_partial: bool,
}

/// An entry of the index that stands for [`Learned::is_partial`].
pub(crate) const PARTIAL: (Section, &str) = (Section::Provider, "partial");

pub struct ProviderLimits {
    index: Index,
    storage: Storage,
    decoded: Box<[OnceLock<Option<Box<TypeLimits>>>]>,
    damage: OnceLock<String>,
}

impl ProviderLimits {
    pub(crate) fn new(index: Index, storage: Storage) -> Self {
        let decoded = std::iter::repeat_with(OnceLock::new).take(index.len()).collect();
        Self { index, storage, decoded, damage: OnceLock::new() }
    }

    /// Whether limits are stored for the type. It does not read them.
    pub fn has(&self, section: Section, name: &str) -> bool {
        self.index.find(section, name).is_some()
    }

    /// `None` if the type has no limits, or they cannot be read: see [`Self::damage`].
    pub fn of(&self, section: Section, name: &str) -> Option<&TypeLimits> {
        let position = self.index.find(section, name)?;
        let decode = || {
            let json = self.storage.read(self.index.extent(position));
            let limits = json.and_then(|json| Ok(serde_json::from_slice(&json)?));
            let damaged = |error| format!("the limits of `{name}` cannot be read: {error}");
            limits.map_err(|error| self.damage.set(damaged(error))).ok()
        };
        self.decoded.get(position)?.get_or_init(decode).as_deref()
    }

    /// What was wrong with the first of the types read so far that could not be read.
    pub fn damage(&self) -> Option<&str> {
        self.damage.get().map(String::as_str)
    }

    /// Whether probing ran to its end, and nothing has been damaged since. Reads every type.
    pub(crate) fn is_whole(&self) -> bool {
        self.index.find(PARTIAL.0, PARTIAL.1).is_none() && self.is_readable()
    }

    pub(crate) fn is_readable(&self) -> bool {
        (0..self.index.len()).all(|position| self.storage.read(self.index.extent(position)).is_ok())
    }
}
