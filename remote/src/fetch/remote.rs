//! The provider registry protocol and the network mirror protocol.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use tfhint_providers::{ProviderAddress, Version};

use super::endpoint::{Endpoint, join};
use super::error::FetchError;
use super::url::Url;
use super::web::{Login, Web};
use super::{platform, signature};

#[derive(Clone)]
pub(super) struct Remote {
    pub(super) endpoint: Endpoint,
    is_mirror: bool,
}

/// Where an archive is, and the hashes of which it must match one.
pub(super) struct Archive {
    pub(super) url: Url,
    pub(super) hashes: Vec<String>,
    pub(super) hashes_from: &'static str,
}

#[derive(Deserialize)]
struct RegistryVersions {
    versions: Option<Vec<RegistryVersion>>,
}

#[derive(Deserialize)]
struct RegistryVersion {
    version: String,
}

#[derive(Deserialize)]
struct RegistryPackage {
    filename: String,
    download_url: String,
    shasum: String,
    shasums_url: String,
    #[serde(default)]
    shasums_signature_url: String,
    signing_keys: Option<SigningKeys>,
}

#[derive(Deserialize)]
struct SigningKeys {
    gpg_public_keys: Option<Vec<SigningKey>>,
}

#[derive(Deserialize)]
struct SigningKey {
    ascii_armor: String,
}

#[derive(Deserialize)]
struct MirrorVersions {
    versions: BTreeMap<String, IgnoredAny>,
}

#[derive(Deserialize)]
struct MirrorArchives {
    archives: BTreeMap<String, MirrorArchive>,
}

#[derive(Deserialize)]
struct MirrorArchive {
    url: String,
    hashes: Option<Vec<String>>,
}

impl Remote {
    pub(super) fn mirror(login: Login) -> Self {
        Self { endpoint: Endpoint::at(login), is_mirror: true }
    }

    /// Asks a host where its registry is, unless the CLI configuration has said so in `configured`.
    pub(super) fn registry(
        web: &Web<'_>,
        login: Login,
        configured: Option<&String>,
    ) -> Result<Self, FetchError> {
        let host = login.origin.authority();
        let endpoint = Endpoint::discover(web, login, "providers.v1", configured)?;
        Ok(Self { endpoint: endpoint.ok_or(FetchError::NotARegistry { host })?, is_mirror: false })
    }

    /// Never empty.
    pub(super) fn versions(
        &self,
        web: &Web<'_>,
        address: &ProviderAddress,
    ) -> Result<Vec<Version>, FetchError> {
        let listed: Vec<String> = if self.is_mirror {
            let index =
                self.endpoint.json::<MirrorVersions>(web, &self.path(address, "index.json"))?;
            index.into_iter().flat_map(|(index, _)| index.versions.into_keys()).collect()
        } else {
            let index =
                self.endpoint.json::<RegistryVersions>(web, &self.path(address, "versions"))?;
            index
                .and_then(|(index, _)| index.versions)
                .into_iter()
                .flatten()
                .map(|entry| entry.version)
                .collect()
        };
        let versions: Vec<_> = listed.iter().filter_map(|version| version.parse().ok()).collect();
        if versions.is_empty() {
            return Err(FetchError::UnknownProvider { place: self.endpoint.host.clone() });
        }
        Ok(versions)
    }

    /// With `needs_key`, a registry's package is refused unless it is signed.
    pub(super) fn archive(
        &self,
        web: &Web<'_>,
        address: &ProviderAddress,
        version: &Version,
        needs_key: bool,
    ) -> Result<Archive, FetchError> {
        let unsupported = || FetchError::UnsupportedPlatform { version: version.clone() };
        if self.is_mirror {
            let path = self.path(address, &format!("{version}.json"));
            let (mut listed, from) =
                self.endpoint.json::<MirrorArchives>(web, &path)?.ok_or_else(unsupported)?;
            let archive = listed.archives.remove(&platform()).ok_or_else(unsupported)?;
            let hashes = archive.hashes.unwrap_or_default();
            return Ok(Archive {
                url: join(&from, &archive.url)?,
                hashes,
                hashes_from: "the mirror's index",
            });
        }
        let path =
            self.path(address, &format!("{version}/download/{}", platform().replace('_', "/")));
        let (package, from) =
            self.endpoint.json::<RegistryPackage>(web, &path)?.ok_or_else(unsupported)?;
        let url = join(&from, &package.download_url)?;
        let refused =
            |reason: &str| FetchError::Refused { package: url.to_string(), reason: reason.into() };

        let checksums = web.bytes(&join(&from, &package.shasums_url)?, &self.endpoint.login)?;
        let keys =
            package.signing_keys.iter().flat_map(|keys| keys.gpg_public_keys.iter().flatten());
        let keys: Vec<&str> = keys.map(|key| &*key.ascii_armor).collect();
        if !keys.is_empty() {
            let signature =
                web.bytes(&join(&from, &package.shasums_signature_url)?, &self.endpoint.login)?;
            if !signature::is_signed(&checksums, &signature, &keys) {
                return Err(refused(
                    "the signature of its checksum list matches none of the provider's keys",
                ));
            }
        } else if needs_key {
            return Err(refused("the registry has no key to check its signature with"));
        }
        if !lists(&String::from_utf8_lossy(&checksums), &package.shasum, &package.filename) {
            return Err(refused("its checksum is not the one in the signed checksum list"));
        }
        let hashes = vec![format!("zh:{}", package.shasum.to_ascii_lowercase())];
        Ok(Archive { url, hashes, hashes_from: "the signed checksum list" })
    }

    fn path(&self, address: &ProviderAddress, rest: &str) -> String {
        let host = if self.is_mirror {
            super::url::ascii_host(address.host()) + "/"
        } else {
            String::new()
        };
        format!("{host}{}/{}/{rest}", address.namespace(), address.type_name())
    }
}

fn lists(checksums: &str, checksum: &str, filename: &str) -> bool {
    checksums.lines().filter_map(|line| line.split_once(' ')).any(|(listed, name)| {
        listed.eq_ignore_ascii_case(checksum) && name.trim().trim_start_matches('*') == filename
    })
}
