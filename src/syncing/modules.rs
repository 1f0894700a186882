//! Gets remote modules, with a progress bar.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io::IsTerminal;

use indicatif::{ProgressBar, ProgressStyle};
use miette::{IntoDiagnostic, Result};
use serde_json::json;
use tfhint_config::{Caller, Sources, Wanted};
use tfhint_providers::{CachedModule, Environment, ModuleCache};
use tfhint_remote::{ModuleError, ModuleFetcher, ModuleOptions};

use super::outcome::{Fetching, Synced, no_cache_folder};
use crate::output::escape::printable;
use crate::output::{self, Paths};

/// `load` reads the tree. It is called again after each round, since a module may call others.
pub(crate) fn sync<'d>(how: &Fetching, load: impl Fn() -> Result<Sources<'d>>) -> Result<Synced> {
    let (environment, cache) = (Environment::of_process(), user_cache()?);
    let options = ModuleOptions {
        is_offline: how.offline,
        refreshes: how.refresh,
        has_terminal: std::io::stdin().is_terminal() && std::io::stderr().is_terminal(),
    };
    let fetcher = ModuleFetcher::new(&environment, &cache, options).into_diagnostic()?;
    let wanted = RefCell::new(Wanted::default());
    let list = || {
        let Wanted { modules, unknown } = load()?.wanted();
        let mut wanted = wanted.borrow_mut();
        // A later round may no longer ask for a module that failed in an earlier one.
        wanted.modules.extend(modules);
        wanted.unknown = unknown;
        Ok::<_, miette::Report>(wanted.requests())
    };
    // Drawn only on a terminal.
    let bar = ProgressBar::new(0);
    let style = ProgressStyle::with_template("modules {bar:20} {pos} of {len} {wide_msg}");
    style.into_iter().for_each(|style| bar.set_style(style));
    let outcomes = fetcher.sync(list, &|request, ended, total| {
        bar.set_length(total as u64);
        bar.set_position(ended as u64);
        bar.set_message(printable(&request.to_string()).to_string());
    });
    bar.finish_and_clear();

    let (mut synced, mut cached) = (Synced::default(), BTreeMap::<_, bool>::new());
    let (wanted, paths) = (wanted.into_inner(), Paths::new());
    let place = |caller: &Caller| match paths.show(&caller.folder) {
        here if here.is_empty() => caller.name.clone(),
        folder => format!("{} in {folder}", caller.name),
    };
    for caller in &wanted.unknown {
        output::note(&format!(
            "warning: {} was not fetched, because its source is not known",
            place(caller)
        ));
    }
    for (request, outcome) in outcomes? {
        let needed_by = wanted.modules.get(&request).map(place).unwrap_or_default();
        match outcome {
            Ok(module) => *cached.entry(module.cached).or_default() |= module.is_new,
            // No run of `sync` can mend this, so it must not fail every one.
            Err(error @ ModuleError::NotFetched(_)) => {
                output::note(&format!(
                    "warning: {request}, for {needed_by}, was not fetched: {error}"
                ));
            }
            Err(error) => synced.failures.push(format!("{request}, for {needed_by}: {error}")),
        }
    }
    for (module, is_new) in cached {
        let state = if is_new { "downloaded" } else { "already cached" };
        synced.lines.push(format!("{}: {state}", describe(&module)));
        let mut entry = as_json(&module);
        entry["downloaded"] = is_new.into();
        synced.entries.push(entry);
    }
    Ok(synced)
}

pub(crate) fn user_cache() -> Result<ModuleCache> {
    ModuleCache::for_user(&Environment::of_process()).ok_or_else(no_cache_folder)
}

pub(crate) fn describe(module: &CachedModule) -> String {
    match &module.version {
        Some(version) => format!("module {} {version}", module.source),
        None => format!("module {} at {}", module.source, module.short_revision()),
    }
}

pub(crate) fn as_json(module: &CachedModule) -> serde_json::Value {
    json!({"source": module.source, "version": module.version, "revision": module.revision})
}
