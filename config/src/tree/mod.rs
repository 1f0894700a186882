//! All the modules of a run, and what follows from how they call each other.

mod build_products;
pub(crate) mod call_graph;
pub(crate) mod dependencies;
pub(crate) mod environments;
pub(crate) mod lookup;
pub(crate) mod paths;
pub(crate) mod provider_needs;
mod purpose;
mod strays;
pub(crate) mod test_files;
mod unknown_release;

use std::path::Path;
use std::sync::{Arc, OnceLock};

use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tfhint_syntax::File;

use crate::files::isolation::Failures;
use crate::language::dialect::Dialect;
use crate::language::releases::Release;
use crate::module::declaration::Declaration;
use crate::module::{Module, ModuleId};
use crate::sources::folder::{Folder, Role};
use crate::sources::kind::{FileKind, is_automatic};
use crate::sources::{Extent, Sources};
use call_graph::{Callee, Calls};
use dependencies::Wiring;
use environments::Environments;
use provider_needs::ProviderNeeds;
use strays::Strays;
use test_files::TestFiles;

pub struct ModuleTree<'a> {
    sources: &'a Sources<'a>,
    modules: Arc<Vec<Module<'a>>>,
    pub calls: Calls,
    derived: Vec<Derived<'a>>,
    /// The real paths of the files that some link points to.
    linked_files: FxHashSet<&'a Path>,
    strays: OnceLock<Strays<'a>>,
    environments: OnceLock<Environments<'a>>,
    test_files: OnceLock<TestFiles<'a>>,
    /// For each module, the release that it must be run with, if tfhint does not know that one.
    unknown_releases: OnceLock<Vec<Option<(Dialect, Release)>>>,
    pub failures: Failures,
}

/// Computed when first asked for.
#[derive(Default)]
struct Derived<'a> {
    is_root: OnceLock<bool>,
    serves_checked_module: OnceLock<bool>,
    wiring: OnceLock<Wiring<'a>>,
    provider_needs: OnceLock<ProviderNeeds<'a>>,
}

impl Drop for ModuleTree<'_> {
    /// Frees the modules in parallel: they are many small allocations, and slow on one thread.
    fn drop(&mut self) {
        if let Some(modules) = Arc::get_mut(&mut self.modules) {
            modules.par_drain(..).zip(self.derived.par_drain(..)).for_each(drop);
        }
    }
}

impl<'a> ModuleTree<'a> {
    pub fn new(sources: &'a Sources<'a>) -> Self {
        let folders = sources.folders().par_iter().enumerate();
        let failures = Failures::default();
        let build = |(index, folder): (usize, &'a Folder)| {
            let built = failures.isolate(&folder.path, || Module::new(ModuleId(index), folder));
            built.unwrap_or_else(|| Module::unread(ModuleId(index), folder))
        };
        Self::link(sources, Arc::new(folders.map(build).collect()), true, failures)
    }

    /// The same modules, but a call whose version or commit is only assumed is not followed.
    pub fn without_assumptions(&self) -> Self {
        Self::link(self.sources, self.modules.clone(), false, Failures::default())
    }

    fn link(
        sources: &'a Sources<'a>,
        modules: Arc<Vec<Module<'a>>>,
        assumes: bool,
        failures: Failures,
    ) -> Self {
        let files = sources.folders().iter().flat_map(|folder| &folder.files);
        let links =
            files.filter(|source| source.real_path.as_os_str() != source.file.path().as_os_str());
        Self {
            sources,
            calls: Calls::resolve(sources, &modules, assumes),
            derived: modules.iter().map(|_| Derived::default()).collect(),
            modules,
            linked_files: links.map(|source| &*source.real_path).collect(),
            strays: OnceLock::new(),
            environments: OnceLock::new(),
            test_files: OnceLock::new(),
            unknown_releases: OnceLock::new(),
            failures,
        }
    }

    pub fn sources(&self) -> &'a Sources<'a> {
        self.sources
    }

    pub fn modules(&self) -> &[Module<'a>] {
        &self.modules
    }

    pub fn module(&self, id: ModuleId) -> &Module<'a> {
        &self.modules[id.0]
    }

    /// The module that a call leads to, if it is at hand.
    pub fn callee(&self, caller: &Module<'a>, call: &Declaration<'a>) -> Option<&Module<'a>> {
        match self.calls.callee(caller.id, call.id) {
            Callee::Module(child) => Some(self.module(child)),
            _ => None,
        }
    }

    pub fn callers(
        &self,
        module: &Module<'a>,
    ) -> impl Iterator<Item = (&Module<'a>, &Declaration<'a>)> {
        self.calls
            .callers(module.id)
            .iter()
            .map(|&(caller, call)| (self.module(caller), &self.module(caller)[call]))
    }

    /// Whether Terraform is run in this module's folder. In a tree, that takes evidence: a
    /// module that nothing here calls may still be a library.
    pub fn is_root(&self, module: &Module<'a>) -> bool {
        *self.derived[module.id.0].is_root.get_or_init(|| {
            if self.sources.extent() == Extent::Configuration {
                return self.sources.is_given(module.folder);
            }
            // A provider block is evidence only if callers were searched for: a called module may
            // have one too.
            let configures_provider = self.sources.sees_callers
                && module.all("provider").any(Declaration::configures_provider);
            let has_evidence =
                module.settings("backend").chain(module.settings("cloud")).next().is_some()
                    || configures_provider
                    || module
                        .folder
                        .of_kind(FileKind::Variables)
                        .any(|source| is_automatic(source.file.path()));
            (has_evidence || module.folder.companions.is_assembled)
                && self.callers(module).next().is_none()
        })
    }

    /// Whether a module under check calls this one, directly or not, and so needs its outputs.
    pub fn serves_checked_module(&self, module: &Module<'a>) -> bool {
        *self.derived[module.id.0].serves_checked_module.get_or_init(|| {
            self.callers(module).any(|(caller, _)| {
                caller.folder.role == Role::Checked
                    || crate::stack::with_stack(|| self.serves_checked_module(caller))
            })
        })
    }

    /// For each module, a number that it shares with all that it calls or that call it, directly or
    /// not. A downloaded module joins none.
    pub fn families(&self) -> Vec<usize> {
        let mut sets = UnionFind::new(self.modules.len());
        for module in
            self.modules().iter().filter(|it| !self.sources.is_downloaded(&it.folder.path))
        {
            self.callers(module).for_each(|(caller, _)| _ = sets.union(module.id.0, caller.id.0));
        }
        sets.into_labeling()
    }

    /// Whether a symbolic link, or Terragrunt's `generate`, makes the file part of more than one
    /// folder.
    pub fn is_shared(&self, file: &File) -> bool {
        self.sources.terragrunt().templates.contains(&**file.path())
            || !self.linked_files.is_empty()
                && self
                    .sources
                    .source(file.path())
                    .is_some_and(|source| self.linked_files.contains(&*source.real_path))
    }

    pub(crate) fn unknown_release(&self, module: &Module<'a>) -> Option<(Dialect, Release)> {
        self.unknown_releases.get_or_init(|| self.find_unknown_releases())[module.id.0]
    }

    pub(crate) fn wiring(&self, module: &Module<'a>) -> &Wiring<'a> {
        self.derived[module.id.0]
            .wiring
            .get_or_init(|| crate::stack::with_stack(|| dependencies::wiring(self, module)))
    }

    pub fn provider_needs(&self, module: &Module<'a>) -> &ProviderNeeds<'a> {
        self.derived[module.id.0]
            .provider_needs
            .get_or_init(|| crate::stack::with_stack(|| ProviderNeeds::of(self, module)))
    }
}
