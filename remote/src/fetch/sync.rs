//! Fills the cache with the schemas that a tree needs.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use tfhint_providers::{Cache, CacheKey, Catalog, Need, ProviderAddress, Version};

use super::error::FetchError;
use super::parallel::in_parallel;
use super::remote::Remote;
use super::{Candidate, Event, Fetcher, Started, resolutions};

const PARALLEL_LISTINGS: usize = 8;
/// Each download is also unpacked and run, which can take a gigabyte of disk and of memory.
const PARALLEL_DOWNLOADS: usize = 4;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Synced {
    pub key: CacheKey,
    /// The path or URL of the package, unless the schema was cached before.
    pub origin: Option<String>,
}

pub type SyncOutcome = Result<Synced, FetchError>;

/// A remote that has a provider, with its versions; or why it does not.
type Listing = Result<(Remote, Vec<Version>), FetchError>;

/// Remembers every attempt, so that nothing is tried twice however many modules need it.
struct Run<'a, 'f> {
    fetcher: &'a Fetcher<'f>,
    cache: &'a Cache,
    /// The cache entries known to be undamaged, each with its origin if this run made it.
    whole: BTreeMap<CacheKey, Option<String>>,
    failed_candidates: BTreeMap<Candidate, FetchError>,
    failed_downloads: BTreeMap<CacheKey, FetchError>,
    /// By provider, and by whether OpenTofu's configuration chose the remotes.
    listings: BTreeMap<(ProviderAddress, bool), Vec<Listing>>,
}

/// One need on its way through the run.
struct Attempt {
    need: Need,
    /// The need, narrowed to the newest version on offer if it is a range.
    target: Need,
    outcome: SyncOutcome,
}

impl Fetcher<'_> {
    /// Whether a sync asks again which version each unlocked range selects. By default it does not.
    pub fn with_refresh(self, refreshes: bool) -> Self {
        Self { refreshes, ..self }
    }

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
        let mut attempts: Vec<_> = needs.iter().map(|need| Attempt::new(self, need)).collect();
        if !offline {
            run.narrow(&mut attempts);
        }
        // One module's package may serve another, so all local sources come before any download.
        retry(&mut attempts, |attempt, _| run.on_this_machine(&attempt.target));
        retry(&mut attempts, |attempt, failure| run.settled(&attempt.target).ok_or(failure));
        if !offline {
            run.download(&attempts);
            retry(&mut attempts, |attempt, failure| run.downloaded(&attempt.target, failure));
        }
        for attempt in &attempts {
            if let (None, Some(version), Ok(_)) =
                (attempt.need.exact(), attempt.target.exact(), &attempt.outcome)
            {
                // If this fails, the next run only has to ask again.
                _ = resolutions::remember(cache, &attempt.need, version);
            }
        }
        retry(&mut attempts, |attempt, failure| run.standing_in(&attempt.need, failure));
        for Attempt { need, outcome, .. } in &attempts {
            if let Ok(Synced { key, .. }) = outcome
                && run.whole.remove(key) == Some(None)
            {
                self.add_limits(cache, key, need, offline);
            }
        }
        attempts.into_iter().map(|attempt| attempt.outcome).collect()
    }

    fn store(&self, cache: &Cache, Started { key, plugin, origin }: Started) -> SyncOutcome {
        let stored = cache.store(&key, plugin.schema());
        stored.map_err(|error| FetchError::io("write", &cache.path(&key), &error))?;
        self.learn_limits(cache, &key, plugin);
        Ok(Synced { key, origin: Some(origin) })
    }
}

impl Attempt {
    fn new(fetcher: &Fetcher<'_>, need: &Need) -> Self {
        let need = fetcher.as_installed(need);
        let failure = FetchError::of_lock_file(&need).unwrap_or(FetchError::NotLocal);
        Self { target: need.clone(), need, outcome: Err(failure) }
    }

    /// Why the last step failed, if another may be tried.
    fn failure(&self) -> Option<&FetchError> {
        self.outcome.as_ref().err().filter(|_| self.need.bad_lock.is_none())
    }
}

fn retry(attempts: &mut [Attempt], mut step: impl FnMut(&Attempt, FetchError) -> SyncOutcome) {
    for attempt in attempts {
        if let Some(failure) = attempt.failure() {
            attempt.outcome = step(attempt, failure.clone());
        }
    }
}

impl Run<'_, '_> {
    /// Narrows each range to the version that `init` would install, where a remote offers one.
    fn narrow(&mut self, attempts: &mut [Attempt]) {
        let fetcher = self.fetcher;
        let ranges = attempts.iter_mut().filter(|attempt| {
            let need = &attempt.need;
            attempt.failure().is_some() && need.exact().is_none() && !fetcher.is_vendored(need)
        });
        let ranges: Vec<_> = ranges.map(|range| (self.remembered(&range.need), range)).collect();
        self.list(ranges.iter().filter(|(known, _)| known.is_none()).map(|(_, range)| &range.need));
        for (known, Attempt { need, target, .. }) in ranges {
            let Some(offered) = known.or_else(|| Some(self.best_offer(need)?.1.clone())) else {
                continue;
            };
            let local = fetcher.candidates(need).into_iter().flatten().next();
            target.preview = Some(offered).max(local.map(|candidate| candidate.key.version));
        }
    }

    /// What a range selected in an earlier run, if that schema is still cached.
    fn remembered(&mut self, need: &Need) -> Option<Version> {
        let version = resolutions::remembered(self.cache, need)?;
        (!self.fetcher.refreshes && self.cached_version(need, &version).is_some())
            .then_some(version)
    }

    /// The cache entry of the only version that is allowed.
    fn settled(&mut self, need: &Need) -> Option<Synced> {
        self.cached_version(need, need.exact()?)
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

    fn on_this_machine(&mut self, need: &Need) -> SyncOutcome {
        let synced = self.settled(need).map_or_else(|| self.locally(need), Ok)?;
        if let Some(failure) = self.remote_failure(need).filter(|_| need.exact().is_none()) {
            self.warn_of_stand_in(&synced, &failure);
        }
        Ok(synced)
    }

    fn locally(&mut self, need: &Need) -> SyncOutcome {
        let mut failure = FetchError::NotLocal;
        for candidate in self.fetcher.candidates(need)? {
            if let Some(synced) = self.cached_version(need, &candidate.key.version) {
                return Ok(synced);
            }
            if !self.failed_candidates.contains_key(&candidate) {
                match self.fetcher.start(&candidate, None) {
                    Ok(started) => {
                        let synced = self.fetcher.store(self.cache, started)?;
                        self.whole.insert(synced.key.clone(), synced.origin.clone());
                        return Ok(synced);
                    }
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

    /// Gets each package that is still missing, once.
    fn download(&mut self, attempts: &[Attempt]) {
        let missing = attempts.iter().filter(|attempt| attempt.failure().is_some());
        let missing = missing.map(|attempt| &attempt.target).filter(|need| need.exact().is_some());
        self.list(missing.clone());
        let package = |need| {
            let (remote, version) = self.best_offer(need)?;
            Some((shared_key(need, version), remote.clone()))
        };
        let packages = Vec::from_iter(missing.filter_map(package).collect::<BTreeMap<_, _>>());
        let Self { fetcher, cache, .. } = *self;
        let outcomes = in_parallel(&packages, PARALLEL_DOWNLOADS, |(key, remote)| {
            fetcher.store(cache, fetcher.download(remote, key)?)
        });
        for ((key, _), outcome) in packages.into_iter().zip(outcomes) {
            match outcome {
                Ok(Synced { origin, .. }) => _ = self.whole.insert(key, origin),
                Err(failure) => _ = self.failed_downloads.insert(key, failure),
            }
        }
    }

    /// What [`Run::download`] achieved for one need.
    fn downloaded(&mut self, need: &Need, local_failure: FetchError) -> SyncOutcome {
        if let Some(synced) = self.settled(need) {
            return Ok(synced);
        }
        let key = need.exact().map(|version| shared_key(need, version));
        if let Some(failure) = key.and_then(|key| self.failed_downloads.get(&key)) {
            return Err(failure.clone());
        }
        let is_excluded = self.fetcher.config_for(need).sources(&need.address).is_empty();
        Err(match self.remote_failure(need) {
            // Prefer the remote's error: that other versions are installed locally does not
            // explain the failure.
            Some(remote) if matches!(local_failure, FetchError::NoMatchingVersion { .. }) => remote,
            Some(remote) => more_significant(local_failure, &remote),
            None if is_excluded => more_significant(FetchError::Excluded, &local_failure),
            None => local_failure,
        })
    }

    /// Where the newest version of a range cannot be had, one on this machine will do. A package
    /// that may have been tampered with stays an error.
    fn standing_in(&mut self, need: &Need, failure: FetchError) -> SyncOutcome {
        if matches!(failure, FetchError::Refused { .. }) {
            return Err(failure);
        }
        _ = self.locally(need);
        let Some(synced) = self.matching(need).into_iter().find_map(|key| self.cached(key)) else {
            return Err(failure);
        };
        self.warn_of_stand_in(&synced, &failure);
        Ok(synced)
    }

    /// Only if `failure` may have hidden a newer version.
    fn warn_of_stand_in(&self, synced: &Synced, failure: &FetchError) {
        if !matches!(
            failure,
            FetchError::NotLocal
                | FetchError::Excluded
                | FetchError::UnknownProvider { .. }
                | FetchError::NoMatchingVersion { .. }
        ) {
            (self.fetcher.report)(Event::Skipped(&synced.key, failure));
        }
    }

    /// Asks the remotes for their versions of the providers that were not asked about yet.
    fn list<'n>(&mut self, needs: impl Iterator<Item = &'n Need>) {
        let new = needs.map(|need| (listing_key(need), need));
        let new: BTreeMap<_, _> = new.filter(|(key, _)| !self.listings.contains_key(key)).collect();
        let (keys, needs): (Vec<_>, Vec<_>) = new.into_iter().unzip();
        let fetcher = self.fetcher;
        let listings = in_parallel(&needs, PARALLEL_LISTINGS, |need| {
            let list = |remote: Result<Remote, FetchError>| {
                let remote = remote?;
                let versions = remote.versions(fetcher.web(), &need.address)?;
                Ok((remote, versions))
            };
            fetcher.remotes(need).into_iter().map(list).collect::<Vec<Listing>>()
        });
        self.listings.extend(keys.into_iter().zip(listings));
    }

    fn listed(&self, need: &Need) -> &[Listing] {
        self.listings.get(&listing_key(need)).map_or(&[], Vec::as_slice)
    }

    /// The newest version that would do, from the first source that has it.
    fn best_offer(&self, need: &Need) -> Option<(&Remote, &Version)> {
        let accepted = offers(self.listed(need)).filter(|(_, version)| need.accepts(version));
        accepted.min_by_key(|&(_, version)| Reverse(version))
    }

    /// Why no remote has a version that would do. `None` if no remote was asked.
    fn remote_failure(&self, need: &Need) -> Option<FetchError> {
        let listings = self.listed(need);
        let newest = offers(listings).map(|(_, version)| version.clone()).max();
        let no_match = newest.map(|newest| FetchError::NoMatchingVersion { newest });
        let failures = listings.iter().filter_map(|listing| listing.as_ref().err());
        failures.chain(&no_match).min_by_key(|failure| Reverse(failure.significance())).cloned()
    }
}

fn listing_key(need: &Need) -> (ProviderAddress, bool) {
    (need.address.clone(), need.is_for_tofu)
}

fn shared_key(need: &Need, version: &Version) -> CacheKey {
    CacheKey { address: need.address.clone(), version: version.clone(), project: None }
}

fn offers(listings: &[Listing]) -> impl Iterator<Item = (&Remote, &Version)> {
    let each = listings.iter().flatten();
    each.flat_map(|(remote, versions)| versions.iter().map(move |version| (remote, version)))
}

fn more_significant(first: FetchError, second: &FetchError) -> FetchError {
    if second.significance() > first.significance() { second.clone() } else { first }
}
