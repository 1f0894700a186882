//! `tfhint schema`: fills the cache of provider schemas, and looks into it.

mod import;
mod show;
mod sync;

use crate::output::escape::printable;
use std::process::ExitCode;

use clap::Subcommand;
use miette::{IntoDiagnostic, Result, WrapErr, miette};
use serde_json::json;
use tfhint_providers::{Cache, CacheKey, Environment, ProviderAddress, Section};

use crate::output;
use crate::output::listing::ListFormat;
use crate::output::summary::counted;

#[derive(Subcommand)]
pub(crate) enum Command {
    /// Download and cache the provider schemas that the modules need. This runs each provider once
    Sync(sync::Arguments),
    /// Cache the output of `terraform providers schema -json`
    Import(import::Arguments),
    /// List the cached schemas
    List {
        /// How to print the list
        #[arg(long, value_enum, default_value_t)]
        format: ListFormat,
    },
    /// Show the arguments and attributes of a resource type
    Show(show::Arguments),
    /// Remove cached schemas
    Clean {
        /// Remove only the schemas of these providers
        #[arg(value_name = "SOURCE")]
        providers: Vec<ProviderAddress>,
    },
}

pub(crate) fn run(command: &Command) -> Result<ExitCode> {
    match command {
        Command::Sync(arguments) => return sync::run(arguments),
        Command::Import(arguments) => import::run(arguments),
        Command::List { format } => list(*format),
        Command::Show(arguments) => show::run(arguments),
        Command::Clean { providers } => clean(providers),
    }
    .map(|()| ExitCode::SUCCESS)
}

fn user_cache() -> Result<Cache> {
    Cache::for_user(&Environment::of_process()).ok_or_else(|| {
        miette!(
            help = "Set TFHINT_CACHE_DIR.",
            "there is no cache folder, because there is no home folder"
        )
    })
}

fn print_lines(lines: impl IntoIterator<Item = String>) -> Result<()> {
    output::to_stdout(|out| {
        lines.into_iter().try_for_each(|line| writeln!(out, "{}", printable(&line)))
    })
}

fn print_json(document: &serde_json::Value) -> Result<()> {
    output::to_stdout(|out| writeln!(out, "{document:#}"))
}

fn key_json(key: &CacheKey) -> serde_json::Value {
    let project = key.project.as_ref().map(|path| path.to_string_lossy());
    json!({"source": format!("{:#}", key.address), "version": key.version.to_string(), "project": project})
}

fn list(format: ListFormat) -> Result<()> {
    let cache = user_cache()?;
    let keys = cache.list();
    let sizes = |key| {
        let schema = cache.verify(key).and_then(|()| cache.open(key)).ok()?;
        Some([Section::Resource, Section::DataSource].map(|section| schema.names(section).count()))
    };
    if format == ListFormat::Json {
        let entry = |key| {
            let mut entry = key_json(key);
            entry["damaged"] = sizes(key).is_none().into();
            entry
        };
        return print_json(&keys.iter().map(entry).collect());
    }
    if keys.is_empty() {
        return print_lines(["No schemas are cached. Run `tfhint schema sync`.".into()]);
    }
    print_lines(keys.iter().map(|key| {
        let content = match sizes(key) {
            Some([resources, data]) => {
                format!("{}, {}", counted(resources, "resource type"), counted(data, "data source"))
            }
            None => "damaged; `tfhint schema sync` rebuilds it".into(),
        };
        let scope =
            key.project.as_ref().map(|project| format!(" (only for {})", project.display()));
        format!("{key}: {content}{}", scope.unwrap_or_default())
    }))
}

fn clean(providers: &[ProviderAddress]) -> Result<()> {
    let cache = user_cache()?;
    let mut keys = cache.list();
    let removal = if providers.is_empty() {
        cache.clear()
    } else {
        keys.retain(|key| providers.contains(&key.address));
        keys.iter().try_for_each(|key| cache.remove(key))
    };
    removal
        .into_diagnostic()
        .wrap_err_with(|| format!("cannot clean {}", cache.folder().display()))?;
    print_lines([format!("Removed {}.", counted(keys.len(), "schema"))])
}
