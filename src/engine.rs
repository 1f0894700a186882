//! The options shared by every command that analyses modules, and the loading of those modules.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::{Args, ValueEnum};
use miette::{IntoDiagnostic, Result, bail, miette};
use tfhint_analyzer::{Options, Project, Schemas, Secrets, read_units};
use tfhint_config::language::Dialect;
use tfhint_config::{
    Disk, Extent, FileSystem, ModulePlaces, ModuleTree, Outline, ReadFailure, Sources,
};
use tfhint_providers::Environment;
use tfhint_rules::{Choices, Selection, Settings};

use crate::output::{self, Paths};
use crate::providers::SchemaArguments;
use crate::syncing::outcome::Fetching;
use crate::syncing::{modules, schemas};

#[derive(Clone, Copy, ValueEnum)]
enum DialectName {
    Terraform,
    Tofu,
}

#[derive(Args)]
pub(crate) struct DialectArguments {
    /// Read modules as Terraform or as OpenTofu [default: from the settings, or each module's
    /// files]
    #[arg(long, value_enum)]
    dialect: Option<DialectName>,
}

impl DialectArguments {
    pub(crate) fn dialect(&self) -> Option<Dialect> {
        self.dialect.map(|name| match name {
            DialectName::Terraform => Dialect::Terraform,
            DialectName::Tofu => Dialect::Tofu,
        })
    }

    fn settings(&self, choices: Choices, uses_cache: bool) -> Settings<'static> {
        Settings::new(&Disk, Choices { dialect: self.dialect(), ..choices })
            .with_modules(ModulePlaces::for_user(&Environment::of_process(), uses_cache))
    }

    pub(crate) fn load(&self, paths: &[PathBuf], extent: Extent) -> Result<Sources<'static>> {
        let settings = self.settings(Choices::default(), true);
        load(&outline(&Disk, paths, extent, &settings)?, &settings)
    }
}

#[derive(Args)]
pub(crate) struct EngineArguments {
    #[command(flatten)]
    dialect: DialectArguments,
    #[command(flatten)]
    schemas: SchemaArguments,
    /// First download the remote modules and provider schemas, as `tfhint sync` does
    #[arg(long, conflicts_with = "no_cache")]
    sync: bool,
}

impl EngineArguments {
    pub(crate) fn settings(&self, choices: Choices) -> Settings<'static> {
        self.dialect.settings(choices, !self.schemas.no_cache)
    }

    pub(crate) fn syncs(&self) -> bool {
        self.sync
    }

    pub(crate) fn uses_cache(&self) -> bool {
        !self.schemas.no_cache
    }

    /// Loads one root module and what it calls, as Terraform would.
    pub(crate) fn load_root(
        &self,
        folder: &Path,
        choices: Choices,
    ) -> Result<(Sources<'static>, Options, Settings<'static>)> {
        let settings = self.settings_for_root(folder, choices)?;
        let (sources, options) =
            self.load(&Disk, &[folder.to_owned()], Extent::Configuration, &settings)?;
        Ok((sources, options, settings))
    }

    pub(crate) fn settings_for_root(
        &self,
        folder: &Path,
        choices: Choices,
    ) -> Result<Settings<'static>> {
        if folder.is_file() {
            bail!(
                help = "Give the module's folder, or use `tfhint lint` to check a file.",
                "{} is not a folder",
                folder.display()
            );
        }
        Ok(self.settings(Choices { is_like_terraform: true, ..choices }))
    }

    /// The modules, and the schemas for them.
    pub(crate) fn load<'d>(
        &self,
        disk: &'d dyn FileSystem,
        paths: &[PathBuf],
        extent: Extent,
        settings: &Settings<'_>,
    ) -> Result<(Sources<'d>, Options)> {
        self.load_outlined(&outline(disk, paths, extent, settings)?, settings)
    }

    pub(crate) fn load_outlined<'d>(
        &self,
        outline: &Outline<'d>,
        settings: &Settings<'_>,
    ) -> Result<(Sources<'d>, Options)> {
        let (sources, files) = self.load_beside_schemas(outline, settings, |sources| sources)?;
        let schemas = self.schemas.complete(files, &sources)?;
        Ok((sources, Options { schemas, ..Options::default() }))
    }

    /// For the only analysis of a process, which need not free its memory.
    pub(crate) fn load_last<'a>(
        &self,
        outline: &Outline<'a>,
        settings: &Settings<'_>,
    ) -> Result<(ModuleTree<'a>, Options)> {
        let build = |sources| ModuleTree::new(Box::leak(Box::new(sources)));
        let (tree, files) = self.load_beside_schemas(outline, settings, build)?;
        let schemas = self.schemas.complete(files, tree.sources())?;
        // A running provider has a process and a folder, which go away only when they are freed.
        let leaves_memory = !schemas.has_running();
        Ok((tree, Options { schemas, leaves_memory, ..Options::default() }))
    }

    /// Loads the modules and runs `then` on them, while another thread reads the schema files.
    fn load_beside_schemas<'d, T: Send>(
        &self,
        outline: &Outline<'d>,
        settings: &Settings<'_>,
        then: impl FnOnce(Sources<'d>) -> T + Send,
    ) -> Result<(T, Schemas)> {
        if self.sync {
            self.sync(|| load(outline, settings))?;
        }
        let (loaded, files) =
            rayon::join(|| load(outline, settings).map(then), || self.schemas.read_files());
        Ok((loaded?, files?))
    }

    /// Whether providers are chosen, or modules fetched, for all modules at once.
    pub(crate) fn needs_whole_tree(&self) -> bool {
        self.sync || self.schemas.depend_on_modules()
    }

    /// The schemas for any part of a tree, unless [`Self::needs_whole_tree`].
    pub(crate) fn options_for_parts(
        &self,
        outline: &Outline<'_>,
        settings: &Settings<'_>,
    ) -> Result<Options> {
        refuse_broken_settings(outline.without_files(), settings)?;
        let schemas = self.schemas.complete(self.schemas.read_files()?, outline.without_files())?;
        Ok(Options { schemas, ..Options::default() })
    }

    /// What cannot be downloaded does not end the run, which then lists it as not checked.
    fn sync<'d>(&self, load: impl Fn() -> Result<Sources<'d>>) -> Result<()> {
        let how = Fetching::default();
        modules::sync(&how, &load)?.print_failures("warning");
        schemas::sync(&how, &self.schemas.versions, &load()?)?.print_failures("warning");
        Ok(())
    }
}

pub(crate) fn secrets_in(sources: &Sources<'_>, options: &Options) -> Arc<Secrets> {
    Project::new(sources, &options.schemas).secrets().clone()
}

/// Leaves out the lint rules, for the commands that stand in for Terraform's.
pub(crate) fn without_lint_rules() -> Choices {
    Choices { ignore: Selection::matching(|rule| !rule.is_from_engine()), ..Choices::default() }
}

pub(crate) fn outline<'d>(
    disk: &'d dyn FileSystem,
    paths: &[PathBuf],
    extent: Extent,
    settings: &Settings<'_>,
) -> Result<Outline<'d>> {
    Outline::new(disk, paths, extent, &[], settings).map_err(unreadable)
}

fn load<'d>(outline: &Outline<'d>, settings: &Settings<'_>) -> Result<Sources<'d>> {
    let mut sources = outline.load(settings);
    read_units(&mut sources, settings);
    refuse_broken_settings(&sources, settings).map(|()| sources)
}

/// Fails, with excerpts, if a settings file has a mistake.
fn refuse_broken_settings(sources: &Sources<'_>, settings: &Settings<'_>) -> Result<()> {
    let mut broken = Vec::new();
    for remarks in settings.remarks(sources).iter().filter(|remarks| !remarks.mistakes.is_empty()) {
        output::print_errors(
            &remarks.mistakes,
            &|_| Some(&remarks.file),
            &Secrets::default(),
            true,
        )
        .into_diagnostic()?;
        broken.push(Paths::new().show(remarks.file.path()));
    }
    if !broken.is_empty() {
        bail!("cannot use the settings in {}", broken.join(", "));
    }
    Ok(())
}

/// The path under which a file is loaded. The file itself need not exist.
pub(crate) fn in_real_folder(name: &Path) -> std::io::Result<PathBuf> {
    let absolute = std::path::absolute(name)?;
    Ok(Disk
        .real_path(absolute.parent().unwrap_or(&absolute))?
        .join(absolute.file_name().unwrap_or_default()))
}

pub(crate) fn unreadable(failure: ReadFailure) -> miette::Report {
    miette!("cannot read {}: {}", failure.path.display(), failure.error)
}
