//! Adds a provider's limits to its entry in the cache.

use tfhint_providers::{Cache, CacheKey, Need};

use super::error::FetchError;
use super::{Event, Fetcher, Started};
use crate::plugin::Plugin;
use crate::plugin::probe::Probed;

/// How many types a warning names.
const MOST_NAMED: usize = 3;

impl Fetcher<'_> {
    /// Whether a sync also learns the limits of each provider. By default it does.
    pub fn with_probing(self, probes: bool) -> Self {
        Self { probes, ..self }
    }

    /// For a provider whose schema is stored. A failure is reported, and leaves the schema valid.
    pub(super) fn learn_limits(&self, cache: &Cache, key: &CacheKey, mut plugin: Plugin) {
        if !self.probes {
            return;
        }
        let progress = |done, total| (self.report)(Event::Probing { key, done, total });
        let Probed { learned, failed } = plugin.probe(self.environment, &progress);
        if let Err(error) = cache.store_limits(key, &learned) {
            let failure = FetchError::io("write", &cache.limits_path(key), &error);
            (self.report)(Event::LimitsMissing(key, &failure.to_string()));
        } else if !failed.is_empty() {
            let mut types = failed[..failed.len().min(MOST_NAMED)].join(", ");
            if failed.len() > MOST_NAMED {
                types += &format!(" and {} more types", failed.len() - MOST_NAMED);
            }
            let reason = match learned.is_partial {
                true => format!("it stopped answering for {types}; the next sync tries again"),
                false => format!("it crashed while it validated {types}"),
            };
            (self.report)(Event::LimitsMissing(key, &reason));
        }
    }

    /// For an entry that an earlier run has stored: gets the program again if limits are missing.
    pub(super) fn add_limits(&self, cache: &Cache, key: &CacheKey, need: &Need, offline: bool) {
        if !self.probes || cache.has_limits(key) {
            return;
        }
        match self.start_again(key, need, offline) {
            Ok(Started { plugin, .. }) => self.learn_limits(cache, key, plugin),
            Err(failure) => (self.report)(Event::LimitsMissing(key, &failure.to_string())),
        }
    }

    /// A program from the checkout may only add to the entry of its own project.
    fn start_again(
        &self,
        key: &CacheKey,
        need: &Need,
        offline: bool,
    ) -> Result<Started, FetchError> {
        let candidates = self.candidates(need).into_iter().flatten();
        let local =
            candidates.filter(|found| found.key == *key).map(|found| self.start(&found, None));
        let may_download = !offline && key.project.is_none();
        let cached = Need { address: key.address.clone(), ..need.clone() };
        let remotes = may_download.then_some(&cached).into_iter().flat_map(|it| self.remotes(it));
        let mut outcome = Err(FetchError::NotLocal);
        for attempt in local.chain(remotes.map(|remote| self.download(&remote?, key))) {
            outcome = attempt;
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }
}
