//! The file beside a schema that holds the provider's limits. A schema is valid without it.

use std::borrow::Cow;
use std::path::PathBuf;
use std::{fs, io};

use super::{Cache, CacheKey, entry, publish};
use crate::limits::stored::{Learned, PARTIAL, ProviderLimits};

/// Changes with the format of limits, and when probing learns to find more or is corrected. The next
/// sync then probes again.
const EXTENSION: &str = "limits-v1";

impl Cache {
    /// Reads the index only. `None` if the provider has not been probed.
    pub fn open_limits(&self, key: &CacheKey) -> io::Result<Option<ProviderLimits>> {
        let file = match fs::File::open(self.limits_path(key)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            opened => opened?,
        };
        entry::read(file).map(|(index, storage)| Some(ProviderLimits::new(index, storage)))
    }

    /// Whether the entry has all the limits that probing can find, undamaged.
    pub fn has_limits(&self, key: &CacheKey) -> bool {
        self.open_limits(key).is_ok_and(|limits| limits.is_some_and(|limits| limits.is_whole()))
    }

    /// Reads every type.
    pub fn has_damaged_limits(&self, key: &CacheKey) -> bool {
        !self.open_limits(key).is_ok_and(|limits| limits.is_none_or(|limits| limits.is_readable()))
    }

    /// The schema must have been stored.
    pub fn store_limits(&self, key: &CacheKey, learned: &Learned) -> io::Result<()> {
        let mark = learned.is_partial.then_some(Ok((PARTIAL.0, PARTIAL.1, Cow::default())));
        let types = learned.types.iter().map(|((section, name), limits)| {
            Ok((*section, name.as_str(), serde_json::to_vec(limits)?.into()))
        });
        publish(&self.limits_path(key), |file| entry::write(mark.into_iter().chain(types), file))
    }

    pub fn limits_path(&self, key: &CacheKey) -> PathBuf {
        self.path(key).with_extension(EXTENSION)
    }
}
