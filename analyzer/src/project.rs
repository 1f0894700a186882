//! All the modules of a run, and what follows from how they call each other.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashSet;
use tfhint_syntax::File;

use crate::calls::{Callee, Calls};
use crate::checks::ProviderNeeds;
use crate::graph::{self, Wiring};
use crate::isolation::Failures;
use crate::language::Release;
use crate::schemas::{ModuleSchemas, RootNeeds, UsedProvider};
use crate::sources::is_automatic;
use crate::usage::TestFiles;
use crate::validate::{self, Interface, Outputs, Port};
use crate::{
    Declaration, DeclarationId, Diagnostic, Dialect, Extent, FileKind, Folder, Module, ModuleId,
    Options, Role, Secrets, Sources, mentions,
};

pub struct Project<'a> {
    sources: &'a Sources<'a>,
    pub(crate) options: &'a Options,
    modules: Vec<Module<'a>>,
    pub(crate) calls: Calls,
    derived: Vec<Derived<'a>>,
    /// The real paths of the files that some link points to.
    linked_files: FxHashSet<&'a Path>,
    strays: OnceLock<Strays<'a>>,
    pub(crate) test_files: OnceLock<TestFiles<'a>>,
    secrets: OnceLock<Arc<Secrets>>,
    /// For each module, the release that it must be run with, if tfhint does not know that one.
    unknown_releases: OnceLock<Vec<Option<(Dialect, Release)>>>,
    pub(crate) failures: Failures,
}

/// Computed when first asked for.
#[derive(Default)]
struct Derived<'a> {
    is_root: OnceLock<bool>,
    serves_checked_module: OnceLock<bool>,
    wiring: OnceLock<Wiring<'a>>,
    provider_needs: OnceLock<ProviderNeeds<'a>>,
    used_providers: OnceLock<Vec<UsedProvider<'a>>>,
    root_needs: OnceLock<RootNeeds>,
    schemas: OnceLock<ModuleSchemas<'a>>,
    interface: OnceLock<Interface>,
    failing_defaults: OnceLock<Vec<(DeclarationId, Diagnostic)>>,
    /// Set by the module's own analysis, which comes before that of its callers.
    outputs: OnceLock<Outputs>,
}

/// Settings of variables that cannot be tied to one module.
#[derive(Default)]
struct Strays<'a> {
    names: FxHashSet<&'a str>,
    unparsed: Vec<&'a str>,
}

impl Drop for Project<'_> {
    /// Many small blocks, which would keep all other threads waiting.
    fn drop(&mut self) {
        self.modules.par_drain(..).zip(self.derived.par_drain(..)).for_each(drop);
    }
}

impl<'a> Project<'a> {
    pub fn new(sources: &'a Sources<'a>, options: &'a Options) -> Self {
        let folders = sources.folders().par_iter().enumerate();
        let failures = Failures::default();
        let build = |(index, folder): (usize, &'a Folder)| {
            let built = failures.isolate(&folder.path, || Module::new(ModuleId(index), folder));
            built.unwrap_or_else(|| Module::unread(ModuleId(index), folder))
        };
        let modules: Vec<_> = folders.map(build).collect();
        let files = sources.folders().iter().flat_map(|folder| &folder.files);
        let links = files.filter(|source| source.real_path != *source.file.path());
        Self {
            sources,
            options,
            calls: Calls::resolve(sources, &modules),
            derived: modules.iter().map(|_| Derived::default()).collect(),
            modules,
            linked_files: links.map(|source| &*source.real_path).collect(),
            strays: OnceLock::new(),
            test_files: OnceLock::new(),
            secrets: OnceLock::new(),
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
            // A called module may configure a provider too.
            let configures_provider = self.sources.sees_callers
                && module.all("provider").any(Declaration::configures_provider);
            let has_evidence =
                module.settings("backend").chain(module.settings("cloud")).next().is_some()
                    || configures_provider
                    || module
                        .folder
                        .of_kind(FileKind::Variables)
                        .any(|source| is_automatic(source.file.path()));
            has_evidence && self.callers(module).next().is_none()
        })
    }

    /// Whether a module under check calls this one, directly or not, and so needs its outputs.
    pub(crate) fn serves_checked_module(&self, module: &Module<'a>) -> bool {
        *self.derived[module.id.0].serves_checked_module.get_or_init(|| {
            self.callers(module).any(|(caller, _)| {
                caller.folder.role == Role::Checked
                    || crate::with_stack(|| self.serves_checked_module(caller))
            })
        })
    }

    /// Whether a symbolic link makes the file part of more than one folder.
    pub fn is_shared(&self, file: &File) -> bool {
        !self.linked_files.is_empty()
            && self
                .sources
                .source(file.path())
                .is_some_and(|source| self.linked_files.contains(&*source.real_path))
    }

    /// Whether a variable of this name is set where it cannot be told for which module: in a
    /// variables file outside any module, a call with a computed source, or a broken file.
    pub fn is_set_for_unknown_module(&self, name: &str) -> bool {
        let strays = self.strays.get_or_init(|| self.find_strays());
        strays.names.contains(name) || strays.unparsed.iter().any(|text| mentions(text, name))
    }

    fn find_strays(&self) -> Strays<'a> {
        let mut strays = Strays::default();
        for module in &self.modules {
            let loose =
                module.folder.of_kind(FileKind::Variables).filter(|_| !module.folder.is_module());
            for source in loose.clone() {
                strays
                    .names
                    .extend(source.file.body().attributes().map(|setting| setting.name().text()));
            }
            let broken = module
                .folder
                .configuration()
                .filter(|source| mentions(source.file.text(), "module"))
                .chain(loose);
            strays.unparsed.extend(
                broken
                    .filter(|source| !source.file.errors().is_empty())
                    .map(|source| source.file.text()),
            );
            for call in module.all("module").filter(|call| {
                call.content.value("source").is_some_and(|source| source.as_string().is_none())
            }) {
                strays.names.extend(
                    call.configuration().attributes.iter().map(|input| input.name().text()),
                );
            }
        }
        strays
    }

    /// Whether every schema that the module needs is at hand, and every module that it calls.
    pub fn is_fully_known(&self, module: &Module<'a>) -> bool {
        self.schemas(module).missing.is_empty()
            && module.all("module").all(|call| self.callee(module, call).is_some())
    }

    /// The text that no output may show.
    pub fn secrets(&self) -> &Arc<Secrets> {
        self.secrets.get_or_init(|| Arc::new(Secrets::of(self)))
    }

    /// The type, default and marks of a variable or an output.
    pub fn port(&self, module: &Module<'a>, declaration: &Declaration<'a>) -> Option<&Port> {
        self.interface(module).port(declaration.id)
    }

    pub(crate) fn unknown_release(&self, module: &Module<'a>) -> Option<(Dialect, Release)> {
        self.unknown_releases.get_or_init(|| self.find_unknown_releases())[module.id.0]
    }

    pub(crate) fn used_providers(&self, module: &Module<'a>) -> &[UsedProvider<'a>] {
        self.derived[module.id.0].used_providers.get_or_init(|| UsedProvider::all_in(module))
    }

    pub(crate) fn root_needs(&self, module: &Module<'a>) -> &RootNeeds {
        self.derived[module.id.0].root_needs.get_or_init(|| RootNeeds::of(self, module))
    }

    pub(crate) fn schemas(&self, module: &Module<'a>) -> &ModuleSchemas<'a> {
        self.derived[module.id.0].schemas.get_or_init(|| ModuleSchemas::of(self, module))
    }

    pub(crate) fn interface(&self, module: &Module<'a>) -> &Interface {
        self.derived[module.id.0].interface.get_or_init(|| Interface::of(module))
    }

    pub(crate) fn failing_defaults(&self, module: &Module<'a>) -> &[(DeclarationId, Diagnostic)] {
        self.derived[module.id.0]
            .failing_defaults
            .get_or_init(|| validate::failing_defaults(self, module))
    }

    pub(crate) fn outputs(&self, module: &Module<'a>) -> Option<&Outputs> {
        self.derived[module.id.0].outputs.get()
    }

    pub(crate) fn set_outputs(&self, module: &Module<'a>, outputs: Outputs) {
        self.derived[module.id.0].outputs.get_or_init(|| outputs);
    }

    pub(crate) fn wiring(&self, module: &Module<'a>) -> &Wiring<'a> {
        self.derived[module.id.0]
            .wiring
            .get_or_init(|| crate::with_stack(|| graph::wiring(self, module)))
    }

    pub(crate) fn provider_needs(&self, module: &Module<'a>) -> &ProviderNeeds<'a> {
        self.derived[module.id.0]
            .provider_needs
            .get_or_init(|| crate::with_stack(|| ProviderNeeds::of(self, module)))
    }
}
