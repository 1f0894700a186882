//! Where a module call leads: to a local folder, an installed module, or the user's cache.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use tfhint_providers::{
    Environment, Flaw, ModuleCache, ModuleRequest, Package, RemoteSource, Service, is_local,
};
use tfhint_syntax::Expr;

use super::folder::{Folder, Loader};
use super::preferences::Preferences;
use super::{Sources, local_path, real_folder};
use crate::findings::unchecked::Reason;
use crate::language::dialect::Dialect;

/// The most levels of module calls that are followed.
pub const MAX_MODULE_DEPTH: usize = 64;

/// Where remote modules are looked for, besides `.terraform`.
#[derive(Clone, Debug, Default)]
pub struct ModulePlaces {
    pub cache: Option<ModuleCache>,
    /// `TF_DATA_DIR`, which takes the place of `.terraform`.
    pub data_folder: Option<PathBuf>,
}

impl ModulePlaces {
    pub fn for_user(environment: &Environment, uses_cache: bool) -> Self {
        Self {
            cache: ModuleCache::for_user(environment).filter(|_| uses_cache),
            data_folder: environment.path("TF_DATA_DIR"),
        }
    }

    /// Whether a real path lies in one of them. Some CI services keep caches inside the checkout.
    pub(super) fn hold(&self, path: &Path) -> bool {
        let is_in_data = |data: &PathBuf| {
            let installation = data.strip_prefix(".").unwrap_or(data).join("modules");
            data.file_name().is_some() && path.ancestors().any(|it| it.ends_with(&installation))
        };
        self.cache.as_ref().is_some_and(|cache| path.starts_with(cache.folder()))
            || self.data_folder.as_ref().is_some_and(is_in_data)
    }
}

/// The `source` and `version` of a module call, as text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CallSource {
    pub source: String,
    pub version: Option<String>,
    /// Whether they depend on a variable of a root module, which a run may set otherwise.
    pub is_assumed: bool,
}

/// For a folder and the name of a call in it, a source that had to be evaluated.
pub type ComputedSources = HashMap<(PathBuf, String), CallSource>;

/// The name and source of each call in a folder whose source is known.
pub(super) type KnownCalls = Vec<(String, CallSource)>;

impl CallSource {
    /// `None` unless both are plain strings.
    pub fn written(source: Expr<'_>, version: Option<Expr<'_>>) -> Option<Self> {
        let text = |written: Expr<'_>| written.unwrapped().as_string().map(String::from);
        let version = match version {
            Some(written) => Some(text(written)?),
            None => None,
        };
        Some(Self { source: text(source)?, version, is_assumed: false })
    }

    pub(super) fn remote(&self) -> Option<(ModuleRequest, String)> {
        let RemoteSource { package, subfolder } = RemoteSource::parse(&self.source).ok()?;
        let request = ModuleRequest { package, version: self.version.clone() };
        let is_registry = matches!(request.package, Package::Registry { .. });
        let is_valid = request.constraints().is_some() && (is_registry || self.version.is_none());
        is_valid.then_some((request, subfolder))
    }
}

/// Where a call leads.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    pub(crate) folder: Result<PathBuf, Unfollowed>,
    /// What tfhint took the source to mean, if Terraform may take another module.
    pub(crate) assumption: Option<String>,
}

impl From<Result<PathBuf, Unfollowed>> for Target {
    fn from(folder: Result<PathBuf, Unfollowed>) -> Self {
        Self { folder, assumption: None }
    }
}

/// Why a call is not followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Unfollowed {
    /// The folder that the source names does not exist.
    Missing,
    /// It is neither installed nor cached.
    NotSynced,
    Damaged,
    /// It is in a Git submodule, or behind a link that leads out of its package.
    LeftOut,
    NotFetched(Service),
    /// Its source depends on a value that tfhint does not know.
    Computed,
    Invalid,
    /// Its folder is there only once Terragrunt has copied a unit over its module.
    CopiedIn,
    /// Its folder cannot be read, or is a link out of the project.
    Unusable,
}

impl Unfollowed {
    pub fn reason(self) -> Reason {
        let (sync, get) = ("run `tfhint sync`", "run `terraform get`");
        match self {
            Self::Missing => Reason::new("no such folder", "correct the source"),
            Self::NotSynced => Reason::new("not downloaded", sync),
            Self::Damaged => Reason::new("the cached copy is damaged", sync),
            Self::LeftOut => Reason::new("in a Git submodule or behind a link", get),
            Self::NotFetched(service) => Reason::new(format!("not fetched from {service}"), get),
            Self::Computed => {
                Reason::new("the source is not known", "give the variables in it one value")
            }
            Self::CopiedIn => {
                Reason::new("Terragrunt copies the folder in", "keep it beside its caller")
            }
            Self::Invalid => Reason::new("the source or version is invalid", "correct it"),
            Self::Unusable => Reason::new(
                "the folder is unreadable or linked from outside the project",
                "put a readable copy in the project",
            ),
        }
    }
}

impl From<Flaw> for Unfollowed {
    fn from(flaw: Flaw) -> Self {
        match flaw {
            Flaw::Absent => Self::Missing,
            Flaw::LeftOut => Self::LeftOut,
            Flaw::Damaged => Self::Damaged,
        }
    }
}

impl From<io::ErrorKind> for Unfollowed {
    fn from(kind: io::ErrorKind) -> Self {
        match kind {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Self::Missing,
            _ => Self::Unusable,
        }
    }
}

/// The name of each module call in a folder, and its source if that is written as plain strings.
pub(super) fn written_calls(folder: &Folder) -> BTreeMap<&str, Option<CallSource>> {
    let mut calls: BTreeMap<_, (Option<Expr<'_>>, Option<Expr<'_>>)> = BTreeMap::new();
    let blocks = folder.configuration().flat_map(|source| source.file.body().blocks());
    for block in blocks.filter(|block| block.is("module")) {
        let Some(name) = block.label(0) else { continue };
        let value = |name| block.body().attribute(name).map(|found| found.value());
        // Override files come last.
        let (source, version) = calls.entry(name.text()).or_default();
        (*source, *version) = (value("source").or(*source), value("version").or(*version));
    }
    let read = |(name, (source, version)): (_, (Option<_>, _))| {
        Some((name, CallSource::written(source?, version)))
    };
    calls.into_iter().filter_map(read).collect()
}

impl Sources<'_> {
    /// Also whether any call needs evaluation, whatever came of that.
    pub(super) fn calls_in(&self, folder: &Folder) -> (KnownCalls, bool) {
        let written = written_calls(folder);
        let is_computed = written.values().any(Option::is_none);
        let known = written.into_iter().filter_map(|(name, written)| {
            Some((name.to_owned(), written.or_else(|| self.computed_source(folder, name))?))
        });
        (known.collect(), is_computed)
    }

    pub(crate) fn computed_source(&self, folder: &Folder, name: &str) -> Option<CallSource> {
        self.computed.get(&(folder.path.clone(), name.to_owned())).cloned()
    }

    /// Where the call `name` in `caller` leads. An installed module comes before the cache.
    pub(crate) fn target(&self, caller: &Folder, name: &str, call: &CallSource) -> Target {
        let mut target: Target = if is_local(&call.source) {
            let real = self.local_sources.get(&local_path(&caller.path, &call.source));
            real.cloned().unwrap_or(Err(Unfollowed::Unusable)).into()
        } else if let Some(folder) = self.installed_for(caller, name, call) {
            Ok(folder.clone()).into()
        } else {
            self.cached.get(call).cloned().unwrap_or(Err(Unfollowed::NotSynced).into())
        };
        if call.is_assumed {
            let reason = "the source that the variables' present values give";
            target.assumption.get_or_insert_with(|| reason.into());
        }
        target
    }

    /// Finds the folders that the `calls` of `self.folders[first..]` lead to.
    pub(super) fn resolve_calls(
        &mut self,
        first: usize,
        calls: &[KnownCalls],
        loader: &Loader<'_>,
    ) {
        let in_folder = |(folder, calls): (&Folder, &KnownCalls)| {
            let (mut local, mut remote) = (HashMap::new(), Vec::new());
            for (name, call) in calls {
                if is_local(&call.source) {
                    let path = local_path(&folder.path, &call.source);
                    local.entry(path).or_insert_with_key(|path| self.real(folder, path, loader));
                } else if self.installed_for(folder, name, call).is_none() {
                    remote.push(call.clone());
                }
            }
            (local, remote)
        };
        let (local, remote): (Vec<_>, Vec<_>) =
            self.folders[first..].par_iter().zip(calls).map(in_folder).unzip();
        self.look_up_all(remote.into_iter().flatten().collect());
        self.local_sources.extend(local.into_iter().flatten());
    }

    pub(super) fn look_up_all(&mut self, mut calls: HashSet<CallSource>) {
        calls.retain(|call| !self.cached.contains_key(call));
        let look_up = |call| {
            let target = self.look_up(&call).unwrap_or_else(|reason| Err(reason).into());
            (call, target)
        };
        let found: Vec<_> = calls.into_par_iter().map(look_up).collect();
        self.cached.extend(found);
    }

    /// The real path of the folder at `path`, which a local source in `caller` names.
    fn real(
        &self,
        caller: &Folder,
        path: &Path,
        loader: &Loader<'_>,
    ) -> Result<PathBuf, Unfollowed> {
        match self.places.cache.as_ref().zip(self.package_around(&caller.path)) {
            Some((cache, top)) => Ok(cache.module_at(top, path)?),
            // A loaded folder is known by its real path.
            None if self.folder(path).is_some() => Ok(path.to_owned()),
            None => Ok(loader.followable(path, real_folder(self.disk, path)?)?),
        }
    }

    pub(super) fn installed_for(
        &self,
        caller: &Folder,
        name: &str,
        call: &CallSource,
    ) -> Option<&PathBuf> {
        let installed = self.installed.get(&(caller.path.clone(), name.to_owned()))?;
        installed.serves(call).then_some(&installed.folder)
    }

    /// Looks for a remote source in the cache.
    pub(super) fn look_up(&self, call: &CallSource) -> Result<Target, Unfollowed> {
        let (request, subfolder) = call.remote().ok_or(Unfollowed::Invalid)?;
        if let Package::Other { service, .. } = request.package {
            return Err(Unfollowed::NotFetched(service));
        }
        let cache = self.places.cache.as_ref().ok_or(Unfollowed::NotSynced)?;
        let cached = cache.find(&request).ok_or(Unfollowed::NotSynced)?;
        Ok(Target {
            folder: cache.module(&cached, &subfolder).map_err(Unfollowed::from),
            assumption: cached.assumption(&request),
        })
    }

    /// The top folder of the cached package that a real path lies in.
    pub fn package_around<'p>(&self, path: &'p Path) -> Option<&'p Path> {
        self.places.cache.as_ref()?.package_around(path)
    }

    /// Whether a real path lies in a module that was downloaded, by tfhint or by `terraform init`.
    pub fn is_downloaded(&self, path: &Path) -> bool {
        self.package_around(path).is_some()
            || !self.installation_folders.is_empty()
                && path.ancestors().any(|above| self.installation_folders.contains(above))
    }
}

/// A cached package is a stranger's: its settings files are not read, and nothing in it is reported
/// on or changed.
pub(super) struct InPackage(pub(super) Option<Dialect>);

impl Preferences for InPackage {
    fn dialect(&self, _: &Path) -> Option<Dialect> {
        self.0
    }

    fn excludes(&self, _: &Path, _: bool) -> bool {
        true
    }
}
