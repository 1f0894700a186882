//! The module registry protocol.

use std::collections::BTreeMap;

use serde::Deserialize;
use tfhint_providers::{Environment, Host, RemoteSource, Version};

use super::archive::named_source;
use super::error::ModuleError;
use crate::fetch::config::CliConfig;
use crate::fetch::endpoint::Endpoint;
use crate::fetch::url::Url;
use crate::fetch::web::{Login, Web};

#[derive(Clone)]
pub(super) struct Registry(Endpoint);

#[derive(Deserialize)]
struct Listing {
    modules: Option<Vec<Listed>>,
}

#[derive(Deserialize)]
struct Listed {
    versions: Option<Vec<ListedVersion>>,
}

#[derive(Deserialize)]
struct ListedVersion {
    version: String,
}

/// OpenTofu's form of the answer that Terraform gets in a header.
#[derive(Default, Deserialize)]
struct Download {
    location: Option<String>,
    #[serde(default)]
    use_registry_credentials: bool,
}

impl Registry {
    /// Asks a host where its registry is, unless a `host` block of the CLI configuration says so.
    pub(super) fn find(
        web: &Web<'_>,
        config: &CliConfig,
        environment: &Environment,
        host: &Host,
    ) -> Result<Self, ModuleError> {
        let no_registry = || ModuleError::NotARegistry { host: host.to_string() };
        let origin = Url::of_host(host).map_err(|_| no_registry())?;
        let login = Login { origin, token: config.credentials.token(host, environment)? };
        let configured = config.module_registries.get(host);
        Endpoint::discover(web, login, "modules.v1", configured)?.map(Self).ok_or_else(no_registry)
    }

    /// Each version, and how the registry spells it.
    pub(super) fn versions(
        &self,
        web: &Web<'_>,
        path: &str,
    ) -> Result<BTreeMap<Version, String>, ModuleError> {
        let listing = self.0.json::<Listing>(web, &format!("{path}/versions"))?;
        let (listing, _) = listing.ok_or_else(|| self.unknown())?;
        let first = listing.modules.into_iter().flatten().next();
        let versions = first.and_then(|module| module.versions).into_iter().flatten();
        Ok(versions.filter_map(|it| Some((it.version.parse().ok()?, it.version))).collect())
    }

    /// Where a version is, and the login for it if the registry asks that it be sent there.
    pub(super) fn location(
        &self,
        web: &Web<'_>,
        path: &str,
        version: &str,
    ) -> Result<(RemoteSource, Option<&Login>), ModuleError> {
        let answer = self.0.pointer(web, &format!("{path}/{version}/download"))?;
        let answer = answer.ok_or_else(|| self.unknown())?;
        let download: Download = serde_json::from_slice(&answer.body).unwrap_or_default();
        let source = named_source(download.location.or(answer.source), &answer.url)?;
        Ok((source, Some(&self.0.login).filter(|_| download.use_registry_credentials)))
    }

    fn unknown(&self) -> ModuleError {
        ModuleError::UnknownModule { host: self.0.host.clone() }
    }
}
