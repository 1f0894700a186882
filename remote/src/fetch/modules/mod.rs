//! Downloads remote modules into the user's cache.

mod archive;
pub(crate) mod error;
mod git;
mod registry;
mod unpack;

use std::collections::BTreeMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use tfhint_providers::{
    CachedModule, Environment, Host, ModuleCache, ModuleRequest, Package, RemoteSource, Version,
};

use super::config::{CliConfig, ConfigError};
use super::parallel::{Once, in_parallel};
use super::web::{Login, Web};
use crate::cleanup::Scratch;
use error::ModuleError;
use git::Git;
use registry::Registry;

/// A download mostly waits, so more run at once than there are processors.
const PARALLEL_DOWNLOADS: usize = 8;
/// How many web pages may each name the next, before one is the module.
const MOST_HOPS: usize = 10;
/// Ends a chain of modules that each call a new one.
const MOST_MODULES: usize = 10_000;

#[derive(Clone, Copy, Debug, Default)]
pub struct ModuleOptions {
    /// Use only what is cached.
    pub is_offline: bool,
    /// Ask again what a range of versions, a Git revision or a URL is now.
    pub refreshes: bool,
    /// Whether Git may ask the user for a password.
    pub has_terminal: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SyncedModule {
    pub cached: CachedModule,
    /// Whether this run added it to the cache.
    pub is_new: bool,
}

pub type ModuleOutcome = Result<SyncedModule, ModuleError>;

pub struct ModuleFetcher<'a> {
    environment: &'a Environment,
    cache: &'a ModuleCache,
    config: CliConfig,
    /// A mistake in it matters only to the modules that OpenTofu asks a registry for.
    tofu_config: Result<CliConfig, ConfigError>,
    options: ModuleOptions,
    git: Git<'a>,
    web: OnceLock<Web<'a>>,
    registries: Once<Host, Result<Registry, ModuleError>>,
    versions: Once<Package, Result<BTreeMap<Version, String>, ModuleError>>,
    releases: Once<(Package, Version), ModuleOutcome>,
    packages: Once<Package, Result<Step, ModuleError>>,
    intact: Once<String, bool>,
}

/// What asking for a Git or web source gives.
#[derive(Clone)]
enum Step {
    Done(SyncedModule),
    /// A web page that names another source.
    Next(RemoteSource),
}

impl<'a> ModuleFetcher<'a> {
    pub fn new(
        environment: &'a Environment,
        cache: &'a ModuleCache,
        options: ModuleOptions,
    ) -> Result<Self, ConfigError> {
        Ok(Self {
            environment,
            cache,
            config: CliConfig::load(environment, &|_| {})?,
            tofu_config: CliConfig::load_for_tofu(environment),
            options,
            git: Git::new(environment, options.has_terminal),
            web: OnceLock::new(),
            registries: Once::default(),
            versions: Once::default(),
            releases: Once::default(),
            packages: Once::default(),
            intact: Once::default(),
        })
    }

    /// Caches the modules that `wanted` lists, each with whether OpenTofu asks for it. Then asks
    /// again, since those may call others. `progress` hears how many have ended, of how many.
    pub fn sync<E>(
        &self,
        wanted: impl Fn() -> Result<Vec<(ModuleRequest, bool)>, E>,
        progress: &(dyn Fn(&ModuleRequest, usize, usize) + Sync),
    ) -> Result<BTreeMap<ModuleRequest, ModuleOutcome>, E> {
        let (mut outcomes, ended) = (BTreeMap::new(), AtomicUsize::new(0));
        loop {
            let mut requests = wanted()?;
            requests.retain(|(request, _)| !outcomes.contains_key(request));
            if requests.is_empty() {
                return Ok(outcomes);
            }
            let (before, total) = (outcomes.len(), outcomes.len() + requests.len());
            let one = |(position, (request, is_tofu)): &(usize, (ModuleRequest, bool))| {
                progress(request, ended.load(Ordering::Relaxed), total);
                let outcome = match before + position {
                    ..MOST_MODULES => self.sync_one(request, *is_tofu),
                    _ => Err(ModuleError::Refused("a run gets at most 10,000 modules".into())),
                };
                progress(request, ended.fetch_add(1, Ordering::Relaxed) + 1, total);
                (request.clone(), outcome)
            };
            let numbered: Vec<_> = requests.into_iter().enumerate().collect();
            outcomes.extend(in_parallel(&numbered, PARALLEL_DOWNLOADS, one));
        }
    }

    fn sync_one(&self, request: &ModuleRequest, is_tofu: bool) -> ModuleOutcome {
        let Package::Registry { host, path } = &request.package else {
            return self.follow(&request.package, None, MOST_HOPS);
        };
        let is_settled = self.options.is_offline
            || request.is_exact()
            || !self.options.refreshes && self.cache.was_resolved(request);
        if let Some(synced) = self.usable(self.cache.find(request).filter(|_| is_settled)) {
            return Ok(synced);
        }
        self.require_network()?;
        let config = if is_tofu { self.tofu_config.as_ref() } else { Ok(&self.config) };
        let config = config.map_err(|error| ModuleError::Configuration(error.to_string()))?;
        let host = host.clone().unwrap_or_else(|| Host::default_registry(config.is_tofu));
        let registry = self
            .registries
            .get(host.clone(), || Registry::find(self.web(), config, self.environment, &host))?;
        let offered =
            self.versions.get(request.package.clone(), || registry.versions(self.web(), path))?;
        let version =
            request.choose(offered.keys()).ok_or_else(|| ModuleError::NoMatchingVersion {
                newest: offered.keys().rfind(|it| !it.is_prerelease()).cloned(),
            })?;
        let release = || {
            if let Some(synced) = self.usable(self.cache.record(&request.package, Some(version))) {
                return Ok(synced);
            }
            let (source, login) = registry.location(self.web(), path, &offered[version])?;
            let found = self.follow(&source.package, login, MOST_HOPS)?;
            let cached = CachedModule {
                source: request.package.to_string(),
                version: Some(version.to_string()),
                is_pinned: true,
                ..found.cached.below(&source.subfolder)
            };
            self.cache.store_record(&request.package, Some(version), &cached)?;
            Ok(SyncedModule { cached, is_new: true })
        };
        let synced = self.releases.get((request.package.clone(), version.clone()), release)?;
        self.cache.mark_resolved(request)?;
        Ok(synced)
    }

    /// Caches a Git or web source. `login` is for a registry that also guards its archives.
    fn follow(&self, package: &Package, login: Option<&Login>, hops: usize) -> ModuleOutcome {
        let next = match self.packages.get(package.clone(), || self.step(package, login))? {
            Step::Done(synced) => return Ok(synced),
            Step::Next(next) => next,
        };
        let hops = hops.checked_sub(1).ok_or(ModuleError::TooManyHops)?;
        let found = self.follow(&next.package, None, hops)?;
        let cached = CachedModule {
            source: package.to_string(),
            // The page may name another source tomorrow.
            is_pinned: false,
            ..found.cached.below(&next.subfolder)
        };
        self.cache.store_record(package, None, &cached)?;
        Ok(SyncedModule { cached, is_new: true })
    }

    fn step(&self, package: &Package, login: Option<&Login>) -> Result<Step, ModuleError> {
        // Even a tag can be moved, so a refresh asks again about every source.
        let record = self.cache.record(package, None).filter(|_| !self.options.refreshes);
        if let Some(synced) = self.usable(record) {
            return Ok(Step::Done(synced));
        }
        let scratch = || {
            self.require_network()?;
            Ok::<_, ModuleError>(Scratch::new_in(&self.cache.staging()?)?)
        };
        let (scratch, fetched) = match package {
            Package::Other { service, .. } => return Err(ModuleError::NotFetched(*service)),
            Package::Registry { .. } => return Err(ModuleError::NamesRegistry),
            Package::Git { url, revision, ssh_key } => {
                let scratch = scratch()?;
                let fetched =
                    self.git.fetch(url, revision.as_deref(), ssh_key.as_deref(), scratch.path())?;
                (scratch, fetched)
            }
            Package::Web { url, query } => {
                let scratch = scratch()?;
                let page = archive::Page::new(self.web(), url, query, login)?;
                if !page.is_archive() {
                    return page.named_source().map(Step::Next);
                }
                let fetched = page.unpack(scratch.path())?;
                (scratch, fetched)
            }
        };
        self.cache.store(scratch.path(), &fetched.revision, fetched.left_out)?;
        let cached = CachedModule {
            source: package.to_string(),
            version: None,
            revision: fetched.revision,
            is_pinned: fetched.is_pinned,
            subfolder: String::new(),
        };
        self.cache.store_record(package, None, &cached)?;
        Ok(Step::Done(SyncedModule { cached, is_new: true }))
    }

    /// A record, if the files of its package are all there and undamaged.
    fn usable(&self, record: Option<CachedModule>) -> Option<SyncedModule> {
        let cached = record?;
        let is_intact =
            self.intact.get(cached.revision.clone(), || self.cache.is_intact(&cached.revision));
        is_intact.then_some(SyncedModule { cached, is_new: false })
    }

    fn require_network(&self) -> Result<(), ModuleError> {
        if self.options.is_offline { Err(ModuleError::NotCached) } else { Ok(()) }
    }

    fn web(&self) -> &Web<'a> {
        self.web.get_or_init(|| Web::new(self.environment))
    }
}
