//! Gets provider schemas, with progress bars.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, PoisonError};

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};
use miette::{IntoDiagnostic, Result};
use serde_json::json;
use tfhint_config::Sources;
use tfhint_providers::{Cache, CacheKey, Environment, Need};
use tfhint_remote::{Event, FetchError, Fetcher};

use super::outcome::{Fetching, Synced, no_cache_folder};
use crate::output;
use crate::providers::{VersionArguments, announce, needs_of};

/// Probing takes some seconds from this many steps on.
const MANY_STEPS: usize = 500;

pub(crate) fn sync(
    how: &Fetching,
    versions: &VersionArguments,
    sources: &Sources<'_>,
) -> Result<Synced> {
    let needs = versions.needs(sources);
    for (address, _) in &versions.provider_version {
        needs_of(&needs, address).map(drop)?;
    }
    fetch(how, &needs, sources)
}

pub(crate) fn fetch(how: &Fetching, needs: &[Need], sources: &Sources<'_>) -> Result<Synced> {
    let (environment, cache) = (Environment::of_process(), user_cache()?);
    let progress = Mutex::new(Progress::default());
    let report =
        |event: Event<'_>| progress.lock().unwrap_or_else(PoisonError::into_inner).hear(&event);
    let fetcher = Fetcher::new(&environment, sources.roots(), needs, &report).into_diagnostic()?;
    let outcomes = fetcher.with_probing(!how.no_probe).with_refresh(how.refresh).sync(
        &cache,
        needs,
        how.offline,
    );

    let mut progress = progress.lock().unwrap_or_else(PoisonError::into_inner);
    progress.end();
    for (key, failure) in &progress.skipped {
        if !outcomes.iter().any(|outcome| outcome.as_ref().err() == Some(failure)) {
            output::note(&format!("warning: {key}: {failure}"));
        }
    }
    let mut synced = Synced::default();
    for schema in outcomes.iter().flatten().collect::<BTreeSet<_>>() {
        let key = &schema.key;
        synced.lines.push(match &schema.origin {
            Some(origin) => format!("{key}: cached from {origin}"),
            None => format!("{key}: already cached"),
        });
        let mut entry = as_json(key);
        entry["origin"] = schema.origin.as_deref().into();
        synced.entries.push(entry);
    }
    let failures = needs.iter().zip(&outcomes).filter_map(|(need, outcome)| {
        Some(format!("{}: {}", need.describe(), outcome.as_ref().err()?))
    });
    synced.failures.extend(failures.collect::<BTreeSet<_>>());
    Ok(synced)
}

pub(crate) fn user_cache() -> Result<Cache> {
    Cache::for_user(&Environment::of_process()).ok_or_else(no_cache_folder)
}

pub(crate) fn as_json(key: &CacheKey) -> serde_json::Value {
    let project = key.project.as_ref().map(|path| path.to_string_lossy());
    json!({"source": format!("{:#}", key.address), "version": key.version.to_string(), "project": project})
}

#[derive(Default)]
struct Progress {
    /// Drawn only on a terminal.
    screen: MultiProgress,
    /// One for each provider that is being worked on.
    bars: BTreeMap<CacheKey, ProgressBar>,
    skipped: Vec<(CacheKey, FetchError)>,
}

impl Progress {
    fn hear(&mut self, event: &Event<'_>) {
        match *event {
            Event::Downloading { key, done: 0, total: total @ Some(_) } => {
                self.start(key, total, "{msg} {wide_bar} {bytes} of {total_bytes}");
            }
            Event::Downloading { key, done: 0, total: None } => {
                self.start(key, None, "{msg} {bytes}")
            }
            Event::Downloading { key, done, .. } => self.advance(key, done),
            Event::Probing { key, done: 0, total } => {
                // A log gets no bar, and a large provider would leave it silent for a minute.
                if self.screen.is_hidden() && total >= MANY_STEPS {
                    output::note(&format!("{key}: learning its limits"));
                }
                self.start(
                    key,
                    Some(total as u64),
                    "{msg}: learning its limits {wide_bar} {percent}%",
                );
            }
            Event::Probing { key, done, .. } => self.advance(key, done as u64),
            Event::Skipped(key, failure) => self.skipped.push((key.clone(), failure.clone())),
            Event::NoConfiguration(_)
            | Event::LimitsMissing(..)
            | Event::Rebuilding(..)
            | Event::RunningFromCheckout(_) => {
                self.screen.suspend(|| announce(event));
            }
        }
    }

    fn start(&mut self, key: &CacheKey, total: Option<u64>, template: &str) {
        let bar = total.map_or_else(ProgressBar::no_length, ProgressBar::new);
        let bar = self.screen.add(bar).with_message(key.to_string());
        ProgressStyle::with_template(template).into_iter().for_each(|style| bar.set_style(style));
        self.bars.insert(key.clone(), bar).inspect(ProgressBar::finish_and_clear);
    }

    fn advance(&self, key: &CacheKey, done: u64) {
        let Some(bar) = self.bars.get(key) else { return };
        if bar.length() == Some(done) { bar.finish_and_clear() } else { bar.set_position(done) }
    }

    fn end(&mut self) {
        std::mem::take(&mut self.bars).values().for_each(ProgressBar::finish_and_clear);
    }
}
