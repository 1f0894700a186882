//! Fills the cache with the schemas that a tree needs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use tfhint_providers::{Cache, CacheKey, Catalog, Need, ProviderAddress, Version};

use super::error::FetchError;
use super::remote::Remote;
use super::{Candidate, Event, Fetcher, Started};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Synced {
    pub key: CacheKey,
    /// The path or URL of the package, unless the schema was cached before.
    pub origin: Option<String>,
}

pub type SyncOutcome = Result<Synced, FetchError>;

/// Each remote that has a provider, with its versions; or why it does not.
type Listings = Vec<Result<(Remote, Vec<Version>), FetchError>>;

/// Remembers every attempt, so that nothing is tried twice however many modules need it.
struct Run<'a, 'f> {
    fetcher: &'a Fetcher<'f>,
    cache: &'a Cache,
    /// The cache entries known to be undamaged, each with its origin if this run made it.
    whole: BTreeMap<CacheKey, Option<String>>,
    failed_candidates: BTreeMap<Candidate, FetchError>,
    failed_downloads: BTreeMap<CacheKey, FetchError>,
    listings: BTreeMap<ProviderAddress, Listings>,
}

impl Fetcher<'_> {
    /// One outcome for each need, in order.
    pub fn sync(&self, cache: &Cache, needs: &[Need], offline: bool) -> Vec<SyncOutcome> {
        let mut run = Run {
            fetcher: self,
            cache,
            whole: BTreeMap::new(),
            failed_candidates: BTreeMap::new(),
            failed_downloads: BTreeMap::new(),
            listings: BTreeMap::new(),
        };
        let mut outcomes = vec![Err(FetchError::NotLocal); needs.len()];
        // One module's package may serve another, so all local sources come before any download,
        // and exact versions before ranges, which they may satisfy.
        for (is_local, is_exact) in [(true, true), (true, false), (false, true), (false, false)] {
            for (need, outcome) in needs.iter().zip(&mut outcomes) {
                let Err(earlier) = outcome else { continue };
                if need.exact().is_some() != is_exact {
                    continue;
                }
                *outcome = match run.settled(need) {
                    Some(synced) => Ok(synced),
                    None if is_local => run.locally(need),
                    None if offline => run.falling_back(need, earlier.clone()),
                    None => run.remotely(need, earlier.clone()),
                };
            }
        }
        for (need, outcome) in needs.iter().zip(&outcomes) {
            if let Ok(Synced { key, .. }) = outcome
                && run.whole.remove(key) == Some(None)
            {
                self.add_limits(cache, key, need, offline);
            }
        }
        outcomes
    }
}

impl Run<'_, '_> {
    /// A cache entry that makes a search unnecessary: the only version allowed, or one that this
    /// run has already chosen for another module.
    fn settled(&mut self, need: &Need) -> Option<Synced> {
        let is_fixed = need.exact().is_some();
        let mut keys = self.matching(need);
        keys.retain(|key| is_fixed || self.whole.contains_key(key));
        keys.into_iter().find_map(|key| self.cached(key))
    }

    /// Looks afresh, since this run and others add entries.
    fn matching(&self, need: &Need) -> Vec<CacheKey> {
        Catalog::new(self.cache.clone()).matching(need)
    }

    fn cached_version(&mut self, need: &Need, version: &Version) -> Option<Synced> {
        let keys = self.matching(need);
        keys.into_iter().filter(|key| key.version == *version).find_map(|key| self.cached(key))
    }

    /// Removes the entry if it is damaged.
    fn cached(&mut self, key: CacheKey) -> Option<Synced> {
        if !self.whole.contains_key(&key)
            && let Err(damage) = self.cache.verify(&key)
        {
            (self.fetcher.report)(Event::Rebuilding(&key, &damage));
            // If the removal fails, storing the replacement fails too, and that is reported.
            _ = self.cache.remove(&key);
            return None;
        }
        Some(Synced { origin: self.whole.entry(key.clone()).or_default().clone(), key })
    }

    fn locally(&mut self, need: &Need) -> SyncOutcome {
        let mut failure = FetchError::NotLocal;
        for candidate in self.fetcher.candidates(need)? {
            if let Some(synced) = self.cached_version(need, &candidate.key.version) {
                return Ok(synced);
            }
            if !self.failed_candidates.contains_key(&candidate) {
                match self.fetcher.start(&candidate, None) {
                    Ok(started) => return self.store(started),
                    Err(error) => {
                        (self.fetcher.report)(Event::Skipped(&candidate.key, &error));
                        self.failed_candidates.insert(candidate.clone(), error);
                    }
                }
            }
            failure =
                self.failed_candidates.get(&candidate).into_iter().fold(failure, more_significant);
        }
        Err(failure)
    }

    fn remotely(&mut self, need: &Need, local_failure: FetchError) -> SyncOutcome {
        let listings = self.listings(&need.address);
        let accepted = offers(&listings).filter(|(_, version)| need.accepts(version));
        // The newest version, from the first source that has it.
        let Some((remote, version)) = accepted.min_by_key(|&(_, version)| Reverse(version)) else {
            let is_excluded = self.fetcher.config.sources(&need.address).is_empty();
            let failure = match remote_failure(&listings) {
                // Prefer the remote's error: that other versions are installed locally does not
                // explain the failure.
                Some(remote) if matches!(local_failure, FetchError::NoMatchingVersion { .. }) => {
                    remote
                }
                Some(remote) => more_significant(local_failure, &remote),
                None if is_excluded => more_significant(FetchError::Excluded, &local_failure),
                None => local_failure,
            };
            return self.falling_back(need, failure);
        };
        if let Some(synced) = self.cached_version(need, version) {
            return Ok(synced);
        }
        let key =
            CacheKey { address: need.address.clone(), version: version.clone(), project: None };
        if let Some(failure) = self.failed_downloads.get(&key) {
            return Err(failure.clone());
        }
        let outcome = self.fetcher.download(remote, &key).and_then(|started| self.store(started));
        outcome.inspect_err(|failure| _ = self.failed_downloads.insert(key, failure.clone()))
    }

    /// Where no package can be had, a cached version that meets the constraints will do.
    fn falling_back(&mut self, need: &Need, failure: FetchError) -> SyncOutcome {
        let Some(synced) = self.matching(need).into_iter().find_map(|key| self.cached(key)) else {
            return Err(failure);
        };
        if matches!(
            failure,
            FetchError::Unreachable { .. }
                | FetchError::LoginRefused { .. }
                | FetchError::BadAnswer { .. }
        ) {
            (self.fetcher.report)(Event::Skipped(&synced.key, &failure));
        }
        Ok(synced)
    }

    fn listings(&mut self, address: &ProviderAddress) -> Listings {
        let list = |remote: Result<Remote, FetchError>| {
            let remote = remote?;
            let versions = remote.versions(self.fetcher.web(), address)?;
            Ok((remote, versions))
        };
        let all = || self.fetcher.remotes(address).into_iter().map(list).collect();
        self.listings.entry(address.clone()).or_insert_with(all).clone()
    }

    fn store(&mut self, Started { key, plugin, origin }: Started) -> SyncOutcome {
        let stored = self.cache.store(&key, plugin.schema());
        stored.map_err(|error| FetchError::io("write", &self.cache.path(&key), &error))?;
        self.fetcher.learn_limits(self.cache, &key, plugin);
        self.whole.insert(key.clone(), Some(origin.clone()));
        Ok(Synced { key, origin: Some(origin) })
    }
}

fn offers(listings: &Listings) -> impl Iterator<Item = (&Remote, &Version)> {
    let each = listings.iter().flatten();
    each.flat_map(|(remote, versions)| versions.iter().map(move |version| (remote, version)))
}

/// Why no remote has a version that would do. `None` if there is no remote.
fn remote_failure(listings: &Listings) -> Option<FetchError> {
    let newest = offers(listings).map(|(_, version)| version.clone()).max();
    let no_match = newest.map(|newest| FetchError::NoMatchingVersion { newest });
    let failures = listings.iter().filter_map(|listing| listing.as_ref().err()).chain(&no_match);
    failures.min_by_key(|failure| Reverse(failure.significance())).cloned()
}

fn more_significant(first: FetchError, second: &FetchError) -> FetchError {
    if second.significance() > first.significance() { second.clone() } else { first }
}
