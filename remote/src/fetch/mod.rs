//! Finds a provider's package, verifies it, and only then starts it.

mod config;
mod endpoint;
pub(crate) mod error;
mod limits;
mod local;
pub(crate) mod modules;
mod netrc;
mod package;
mod parallel;
mod remote;
mod resolutions;
mod signature;
pub(crate) mod sync;
mod url;
mod web;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use tfhint_providers::{CacheKey, Environment, Need, ProviderAddress, Version};

use crate::cleanup::Scratch;
use crate::plugin::Plugin;
use config::{CliConfig, ConfigError, Source};
use error::FetchError;
use package::{Expected, LARGEST_PACKAGE, Package};
use parallel::Once;
use remote::Remote;
use url::Url;
use web::{Login, Web};

/// Progress and warnings to show the user while providers are fetched.
#[derive(Debug)]
pub enum Event<'a> {
    /// The CLI configuration that the environment names is missing. Terraform too goes on.
    NoConfiguration(&'a Path),
    /// A program from the checkout is run, although nothing outside the checkout verifies it.
    RunningFromCheckout(&'a Path),
    /// One source failed; another may still serve.
    Skipped(&'a CacheKey, &'a FetchError),
    Rebuilding(&'a CacheKey, &'a std::io::Error),
    Downloading {
        key: &'a CacheKey,
        done: u64,
        total: Option<u64>,
    },
    /// Its limits are being learned.
    Probing {
        key: &'a CacheKey,
        done: usize,
        total: usize,
    },
    /// The schema is cached, but some or all of its limits are not, for this reason.
    LimitsMissing(&'a CacheKey, &'a str),
}

/// A provider that is running, and where its schema belongs in the cache.
pub struct Started {
    pub key: CacheKey,
    pub plugin: Plugin,
    /// The path or URL of its package.
    pub origin: String,
}

/// A package on this machine that could serve a need.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Candidate {
    pub key: CacheKey,
    path: PathBuf,
}

pub struct Fetcher<'a> {
    environment: &'a Environment,
    config: CliConfig,
    /// Read only if a module is in OpenTofu's dialect.
    tofu_config: Option<CliConfig>,
    /// The real paths of the folders that the user named.
    trees: &'a [PathBuf],
    /// The hashes from every lock file in the trees, so that a module without one cannot bypass
    /// them.
    locked_hashes: BTreeMap<(ProviderAddress, Version), Vec<String>>,
    report: &'a (dyn Fn(Event<'_>) + Sync),
    probes: bool,
    web: OnceLock<Web<'a>>,
    refreshes: bool,
    /// By origin, and by whether OpenTofu's configuration gave the token.
    remotes: Once<(Url, bool), Result<Remote, FetchError>>,
}

impl<'a> Fetcher<'a> {
    /// `needs` are those of all modules in `trees`.
    pub fn new(
        environment: &'a Environment,
        trees: &'a [PathBuf],
        needs: &[Need],
        report: &'a (dyn Fn(Event<'_>) + Sync),
    ) -> Result<Self, ConfigError> {
        let mut locked_hashes: BTreeMap<_, Vec<String>> = BTreeMap::new();
        for (need, locked) in needs.iter().filter_map(|need| Some((need, need.lock.as_ref()?))) {
            let hashes =
                locked_hashes.entry((need.address.clone(), locked.version.clone())).or_default();
            hashes.extend_from_slice(&locked.hashes);
            hashes.sort();
            hashes.dedup();
        }
        let config = CliConfig::load(environment, report)?;
        let has_tofu = needs.iter().any(|need| need.is_for_tofu);
        Ok(Self {
            environment,
            config,
            tofu_config: has_tofu.then(|| CliConfig::load_for_tofu(environment)).transpose()?,
            trees,
            locked_hashes,
            report,
            probes: true,
            web: OnceLock::new(),
            refreshes: false,
            remotes: Once::default(),
        })
    }

    /// Verifies a package and starts it, in `folder` or else in an empty one.
    pub fn start(
        &self,
        candidate: &Candidate,
        folder: Option<&Path>,
    ) -> Result<Started, FetchError> {
        let origin = candidate.path.display().to_string();
        let package = Package::open(
            &candidate.path,
            &origin,
            candidate.key.address.type_name(),
            &[self.locked(&candidate.key)],
        )?;
        if candidate.key.project.is_some() {
            (self.report)(Event::RunningFromCheckout(if package.unpacked.is_some() {
                &candidate.path
            } else {
                &package.program
            }));
        }
        self.run(package, candidate.key.clone(), origin, folder)
    }

    fn run(
        &self,
        package: Package,
        key: CacheKey,
        origin: String,
        folder: Option<&Path>,
    ) -> Result<Started, FetchError> {
        match Plugin::start(&package.program, package.unpacked, folder, self.environment) {
            Ok(plugin) => Ok(Started { key, plugin, origin }),
            Err(reason) => Err(FetchError::Plugin { program: origin, reason }),
        }
    }

    fn config_for(&self, need: &Need) -> &CliConfig {
        self.tofu_config.as_ref().filter(|_| need.is_for_tofu).unwrap_or(&self.config)
    }

    /// Where the code names no registry, a user who has only OpenTofu's configuration gets its own.
    fn as_installed(&self, need: &Need) -> Need {
        let is_moved = need.has_open_registry && self.config.is_tofu;
        let address = need.address.in_tofu_registry().filter(|_| is_moved);
        Need { address: address.unwrap_or_else(|| need.address.clone()), ..need.clone() }
    }

    fn locked(&self, key: &CacheKey) -> Expected<'_> {
        let hashes = self.locked_hashes.get(&(key.address.clone(), key.version.clone()));
        Expected { hashes: hashes.map_or(&[], Vec::as_slice), by: "the lock file" }
    }

    fn web(&self) -> &Web<'a> {
        self.web.get_or_init(|| Web::new(self.environment))
    }

    /// The mirrors and the registry that may serve a provider. Each is looked up once, so a host
    /// that cannot be reached is waited for once.
    fn remotes(&self, need: &Need) -> Vec<Result<Remote, FetchError>> {
        let (address, config) = (&need.address, self.config_for(need));
        let remote = |source: &Source| {
            let origin = match source {
                Source::Folder(_) => return None,
                Source::Mirror(url) => url.clone(),
                Source::Origin => Url::of_host(address.host()).ok()?,
            };
            let connect = |origin: &Url| {
                let host = if matches!(source, Source::Origin) {
                    Some(address.host().clone())
                } else {
                    origin.authority().parse().ok()
                };
                let token = host
                    .map(|host| config.credentials.token(&host, self.environment))
                    .transpose()?;
                let login = Login { origin: origin.clone(), token: token.flatten() };
                match source {
                    Source::Origin => {
                        Remote::registry(self.web(), login, config.registries.get(address.host()))
                    }
                    _ => Ok(Remote::mirror(login)),
                }
            };
            Some(self.remotes.get((origin.clone(), config.is_tofu), || connect(&origin)))
        };
        config.sources(address).into_iter().filter_map(remote).collect()
    }

    /// Whether the registry must have a signing key for a provider. OpenTofu's has none for many,
    /// and OpenTofu then relies on TLS. In Terraform's, a lock file can stand in for the key.
    fn needs_key(&self, address: &ProviderAddress, is_locked: bool) -> bool {
        match (address.host().is_default_registry(), address.in_tofu_registry()) {
            (false, _) => true,
            (true, Some(_)) => !is_locked,
            (true, None) => {
                self.environment.text("OPENTOFU_ENFORCE_GPG_VALIDATION") == Some("true")
            }
        }
    }

    fn download(&self, remote: &Remote, key: &CacheKey) -> Result<Started, FetchError> {
        let locked = self.locked(key);
        let needs_key = self.needs_key(&key.address, !locked.hashes.is_empty());
        let archive = remote.archive(self.web(), &key.address, &key.version, needs_key)?;
        let scratch = Scratch::new()
            .map_err(|error| FetchError::io("write in", &std::env::temp_dir(), &error))?;
        let path = scratch.path().join("package.zip");
        let progress = |done, total| (self.report)(Event::Downloading { key, done, total });
        self.web().download(
            &archive.url,
            &remote.endpoint.login,
            &path,
            LARGEST_PACKAGE,
            &progress,
        )?;
        let origin = archive.url.to_string();
        let published = Expected { hashes: &archive.hashes, by: archive.hashes_from };
        let package = Package::open(&path, &origin, key.address.type_name(), &[published, locked])?;
        self.run(package, key.clone(), origin, None)
    }
}

/// This machine's platform as Terraform names it, such as `linux_amd64`.
pub fn platform() -> String {
    let system = match std::env::consts::OS {
        "macos" => "darwin",
        other => other,
    };
    let architecture = match std::env::consts::ARCH {
        "x86_64" => "amd64",
        "aarch64" => "arm64",
        "x86" => "386",
        other => other,
    };
    format!("{system}_{architecture}")
}
