//! What a root module, with all that it calls, asks of a provider.

use std::path::PathBuf;

use crate::address::ProviderAddress;
use crate::constraints::Constraints;
use crate::lock::{LockFileError, Locked};
use crate::version::Version;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Need {
    pub address: ProviderAddress,
    pub constraints: Constraints,
    pub lock: Option<Locked>,
    /// Why the lock file cannot tell its version and hashes. The provider must then not be run.
    pub bad_lock: Option<LockFileError>,
    /// Whether the root module is in OpenTofu's dialect.
    pub is_for_tofu: bool,
    /// Whether neither `source`, the lock file nor the dialect says which default registry is meant.
    pub has_open_registry: bool,
    /// A version that the user asked for, whatever the module says.
    pub preview: Option<Version>,
    /// The real path of the root module.
    pub folder: PathBuf,
}

impl Need {
    pub fn new(address: ProviderAddress, folder: PathBuf) -> Self {
        Self {
            address,
            constraints: Constraints::default(),
            lock: None,
            bad_lock: None,
            is_for_tofu: false,
            has_open_registry: false,
            preview: None,
            folder,
        }
    }

    /// The version in use, where that is certain.
    pub fn exact(&self) -> Option<&Version> {
        let locked = self.lock.as_ref().map(|locked| &locked.version);
        // Ignore a locked version that the constraints no longer allow: the next `init` must
        // replace it.
        let locked = locked.filter(|version| self.constraints.allows(version));
        self.preview.as_ref().or(locked).or_else(|| self.constraints.pinned())
    }

    pub fn accepts(&self, version: &Version) -> bool {
        self.exact().map_or_else(|| self.constraints.allows(version), |exact| exact == version)
    }

    /// Without a lock, nothing says whether Terraform or OpenTofu will install the provider.
    pub fn addresses(&self) -> impl Iterator<Item = ProviderAddress> {
        self.address.and_namesake().take(if self.lock.is_some() { 1 } else { 2 })
    }

    /// The provider, with its version where that is certain.
    pub fn name(&self) -> String {
        self.exact().map_or_else(
            || self.address.to_string(),
            |version| format!("{} {version}", self.address),
        )
    }

    /// The provider and the versions that would do.
    pub fn describe(&self) -> String {
        if self.exact().is_some() || self.constraints.is_empty() {
            return self.name();
        }
        format!("{} ({})", self.address, self.constraints)
    }
}
