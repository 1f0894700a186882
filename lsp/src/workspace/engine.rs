//! The analyzer and the rules, as the command line runs them.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use tfhint_analyzer::{Options, Report, Schemas};
use tfhint_config::{Applicability, FileSystem, Sources};
use tfhint_providers::Environment;
use tfhint_rules::{Choices, Settings};
use tfhint_syntax::File;

use super::config::Config;
use super::files::Stamp;

pub(crate) struct Engine {
    pub(crate) config: Config,
    /// Kept between checks, as it holds the schemas that were decoded so far.
    pub(crate) options: Options,
    cache_entries: Vec<(PathBuf, Option<Stamp>)>,
}

impl Engine {
    pub(crate) fn new(config: Config) -> Self {
        Self { options: options(&config), cache_entries: cache_entries(&config), config }
    }

    /// Returns whether the schema cache has changed.
    pub(crate) fn reload_schemas(self: &mut Arc<Self>) -> bool {
        let has_changed = cache_entries(&self.config) != self.cache_entries;
        if has_changed {
            *self = Arc::new(Self::new(self.config.clone()));
        }
        has_changed
    }

    /// Read again for each job, so that a change is never missed.
    pub(crate) fn settings<'d>(&self, disk: &'d dyn FileSystem) -> Settings<'d> {
        Settings::new(disk, Choices { dialect: self.config.dialect, ..Choices::default() })
            .with_modules(self.config.modules.clone())
    }

    /// The mistakes in settings files are among the findings. Those files are returned too.
    pub(crate) fn lint(&self, sources: &Sources<'_>) -> (Report, Vec<Arc<File>>) {
        let settings = self.settings(sources.disk());
        let mut report = tfhint_upgrade::lint(sources, &self.options, &settings);
        let remarks = settings.remarks(sources);
        report.diagnostics.extend(remarks.iter().flat_map(|remarks| remarks.mistakes.clone()));
        let files = remarks.into_iter().map(|remarks| remarks.file);
        let files = files.chain(report.settings_files.clone()).collect();
        (report, files)
    }

    /// The file at this real path after its safe fixes. As on the command line, nothing is fixed
    /// under settings with a mistake.
    pub(crate) fn fix(&self, sources: &mut Sources<'_>, path: &Path) -> Option<Vec<u8>> {
        let settings = self.settings(sources.disk());
        let mut fixed =
            tfhint_upgrade::fix(sources, &self.options, &settings, Applicability::Safe, Some(path));
        let is_sound = settings.remarks(sources).iter().all(|remarks| remarks.mistakes.is_empty());
        fixed.changes.remove(path).filter(|_| is_sound).map(|change| change.content)
    }
}

fn options(config: &Config) -> Options {
    let mut schemas = Schemas::default();
    schemas.add(config.schemas.iter().cloned());
    schemas.set_variable_names(Environment::of_process().names().map(String::from).collect());
    config.cache.iter().for_each(|cache| schemas.use_cache(cache.clone()));
    Options { schemas, ..Options::default() }
}

fn cache_entries(config: &Config) -> Vec<(PathBuf, Option<Stamp>)> {
    let Some(cache) = &config.cache else { return Vec::new() };
    let paths =
        cache.list().into_iter().flat_map(|key| [cache.path(&key), cache.limits_path(&key)]);
    paths.map(|path| (path.clone(), Stamp::on_disk(&path).ok())).collect()
}
