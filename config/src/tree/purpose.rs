//! What a folder is there for, as far as its place and its content show.

use std::path::Path;

use tfhint_providers::is_local;
use tfhint_syntax::Expr;

use super::ModuleTree;
use crate::findings::diagnostic::Severity;
use crate::module::Module;
use crate::module::declaration::Declaration;
use crate::sources::Extent;
use crate::sources::kind::{FileKind, is_automatic};

/// The names of folders whose own files are commonly copied into modules.
const FRAGMENT_FOLDERS: [&str; 6] =
    ["fixtures", "fragments", "moved", "partials", "snippets", "templates"];
/// Fewer variables than this, with nothing beside them, may be a module that was just begun.
const LONG_LIST: usize = 10;

impl<'a> ModuleTree<'a> {
    /// The names of the folder and of those above it in the project, without a leading `_`.
    pub(super) fn folder_names<'p>(&self, path: &'p Path) -> impl Iterator<Item = &'p str> {
        let is_below_top =
            |folder: &&Path| folder.parent().is_some_and(|up| self.sources().is_in_project(up));
        let names = path.ancestors().take_while(is_below_top).filter_map(Path::file_name);
        names.filter_map(|name| Some(name.to_str()?.trim_start_matches('_')))
    }

    /// Whether the module has a backend, or values that Terraform loads only in a root module.
    pub fn is_certainly_root(&self, module: &Module<'a>) -> bool {
        let mut values = module.folder.of_kind(FileKind::Variables);
        self.is_root(module)
            && (self.sources().extent() == Extent::Configuration
                || module.folder.companions.is_assembled
                || module.settings("backend").chain(module.settings("cloud")).next().is_some()
                || values.any(|source| is_automatic(source.file.path())))
    }

    /// Whether the module shows how to use another, and so waits for its user's values.
    pub fn is_example(&self, module: &Module<'a>) -> bool {
        let mut names = self.folder_names(&module.folder.path);
        names.any(|name| matches!(name, "example" | "examples" | "sample" | "samples"))
    }

    /// Whether the module looks written for others to call, and nothing shows that it is a root.
    pub fn is_library(&self, module: &Module<'a>) -> bool {
        let path = &module.folder.path;
        let mut above = path.ancestors().take_while(|folder| self.sources().is_in_project(folder));
        let holds_modules = |folder: &Path| folder.to_string_lossy().ends_with("modules");
        let has_examples = || self.sources().disk().list(&path.join("examples")).is_ok();
        !self.is_root(module) && (above.any(holds_modules) || has_examples())
    }

    /// For using what a called module deprecates. Within one repository, that is done knowingly.
    pub fn severity_of_deprecation(&self, call: &Declaration<'a>) -> Severity {
        let is_own = call.content.value("source").and_then(Expr::as_string).is_some_and(is_local);
        let is_linting = self.sources().extent() != Extent::Configuration;
        if is_own && is_linting { Severity::Hint } else { Severity::Warning }
    }

    /// Whether the folder may hold files to be copied into modules, and be no module itself.
    pub fn may_hold_fragments(&self, module: &Module<'a>) -> bool {
        let is_named_so = |module: &Module<'a>| {
            let names = || self.folder_names(&module.folder.path);
            names().next().is_some_and(|own| FRAGMENT_FOLDERS.contains(&own))
                || names().any(|name| name == "mixins")
        };
        let all = module.declarations();
        let is_list = all.len() >= LONG_LIST && all.iter().all(|it| it.keyword() == "variable");
        self.sources().extent() != Extent::Configuration
            && (is_list || is_named_so(module))
            && self.callers(module).all(|(caller, _)| is_named_so(caller))
            && !self.is_certainly_root(module)
            && self.test_files(module).next().is_none()
    }
}
