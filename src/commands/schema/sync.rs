use std::collections::BTreeSet;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use miette::{IntoDiagnostic, Result};
use tfhint_config::Extent;
use tfhint_providers::{CacheKey, Environment};
use tfhint_remote::{Event, FetchError, Fetcher, Synced};

use super::{key_json, print_json, print_lines, user_cache};
use crate::engine::DialectArguments;
use crate::output;
use crate::output::listing::ListFormat;
use crate::providers::{VersionArguments, announce, needs_of};

#[derive(Args)]
pub(crate) struct Arguments {
    /// Folders to search for modules
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Download nothing: use only `.terraform` folders, the plugin cache and filesystem mirrors
    #[arg(long)]
    offline: bool,
    #[command(flatten)]
    versions: VersionArguments,
    #[command(flatten)]
    dialect: DialectArguments,
    /// How to print the result
    #[arg(long, value_enum, default_value_t)]
    format: ListFormat,
}

pub(super) fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (environment, cache) = (Environment::of_process(), user_cache()?);
    let sources = arguments.dialect.load(&arguments.paths, Extent::Tree)?;
    let needs = arguments.versions.needs(&sources)?;
    for (address, _) in &arguments.versions.provider_version {
        needs_of(&needs, address).map(drop)?;
    }
    let progress = Mutex::new(Progress::default());
    let report =
        |event: Event<'_>| progress.lock().unwrap_or_else(PoisonError::into_inner).hear(&event);
    let fetcher = Fetcher::new(&environment, sources.roots(), &needs, &report).into_diagnostic()?;
    let outcomes = fetcher.sync(&cache, &needs, arguments.offline);

    let mut progress = progress.lock().unwrap_or_else(PoisonError::into_inner);
    progress.end_download();
    for (key, failure) in &progress.skipped {
        if !outcomes.iter().any(|outcome| outcome.as_ref().err() == Some(failure)) {
            output::note(&format!("warning: {key}: {failure}"));
        }
    }
    print_synced(outcomes.iter().flatten().collect(), needs.is_empty(), arguments.format)?;
    let failures = needs.iter().zip(&outcomes).filter_map(|(need, outcome)| {
        Some(format!("error: {}: {}", need.describe(), outcome.as_ref().err()?))
    });
    let failures: BTreeSet<_> = failures.collect();
    failures.iter().for_each(|failure| output::note(failure));
    Ok(if failures.is_empty() { ExitCode::SUCCESS } else { crate::exit::FAILURE.into() })
}

fn print_synced(synced: BTreeSet<&Synced>, needs_nothing: bool, format: ListFormat) -> Result<()> {
    let as_json = |Synced { key, origin }: &Synced| {
        let mut entry = key_json(key);
        entry["origin"] = origin.as_deref().into();
        entry
    };
    let as_line = |Synced { key, origin }: &Synced| match origin {
        Some(origin) => format!("{key}: cached from {origin}"),
        None => format!("{key}: already cached"),
    };
    match format {
        ListFormat::Json => print_json(&synced.into_iter().map(as_json).collect()),
        ListFormat::Text if needs_nothing => {
            print_lines(["No module here needs a provider.".into()])
        }
        ListFormat::Text => print_lines(synced.into_iter().map(as_line)),
    }
}

#[derive(Default)]
struct Progress {
    /// Drawn only on a terminal.
    download: Option<ProgressBar>,
    skipped: Vec<(CacheKey, FetchError)>,
}

impl Progress {
    fn hear(&mut self, event: &Event<'_>) {
        match *event {
            Event::Downloading { key, done: 0, total } => {
                self.end_download();
                let (bar, template) = match total {
                    Some(total) => {
                        (ProgressBar::new(total), "{msg} {wide_bar} {bytes} of {total_bytes}")
                    }
                    None => (ProgressBar::no_length(), "{msg} {bytes}"),
                };
                ProgressStyle::with_template(template)
                    .into_iter()
                    .for_each(|style| bar.set_style(style));
                self.download = Some(bar.with_message(key.to_string()));
            }
            Event::Downloading { done, .. } => {
                self.download.iter().for_each(|bar| bar.set_position(done))
            }
            Event::Skipped(key, failure) => self.skipped.push((key.clone(), failure.clone())),
            Event::NoConfiguration(_) | Event::Rebuilding(..) | Event::RunningFromCheckout(_) => {
                self.end_download();
                announce(event);
            }
        }
    }

    fn end_download(&mut self) {
        self.download.take().inspect(|bar| bar.finish_and_clear());
    }
}
