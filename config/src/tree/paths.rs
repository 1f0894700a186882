//! What `path.module` and relative file names mean in a module.
//!
//! Each function takes `root`, the folder that Terraform runs in, where that is known.

use std::path::{Component, Path, PathBuf};

use super::ModuleTree;
use super::build_products::is_build_product;
use crate::module::Module;
use crate::sources::Extent;

/// The value of `path.module`. Without a root it is `../NAME`, with the name of the module's
/// folder: that leads back to the folder, and other paths are unlikely to start that way.
pub fn module_path(root: Option<&Path>, module: &Module<'_>) -> String {
    let own = &module.folder.path;
    match root.and_then(|root| pathdiff::diff_paths(own, root)) {
        Some(path) if path.as_os_str().is_empty() => ".".to_owned(),
        Some(path) => path.to_string_lossy().replace('\\', "/"),
        None => format!("../{}", own.file_name().unwrap_or_default().to_string_lossy()),
    }
}

/// The folder that `name` is relative to, if that is the same wherever the module is called from.
fn anchor<'p>(root: Option<&'p Path>, module: &Module<'p>, name: &str) -> Option<&'p Path> {
    root.or_else(|| {
        Path::new(name).starts_with(module_path(None, module)).then_some(&module.folder.path)
    })
}

fn resolved(base: &Path, name: &str) -> Option<PathBuf> {
    let path = match Path::new(name).strip_prefix("~") {
        Ok(rest) => std::env::home_dir()?.join(rest),
        Err(_) => base.join(name),
    };
    let mut clean = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir { _ = clean.pop() } else { clean.push(component) }
    }
    Some(clean)
}

impl<'a> ModuleTree<'a> {
    /// The folder that Terraform runs in when it validates `module`.
    pub fn working_folder(&self, module: &Module<'a>) -> Option<&'a Path> {
        match self.sources().extent() {
            Extent::Configuration => self.sources().first_root(),
            _ => self.is_root(module).then_some(&*module.folder.path),
        }
    }

    /// The file that a function in `module` would open for `name`. A module that nothing calls is
    /// taken to be run in its own folder.
    pub fn locate(&self, module: &Module<'a>, name: &str) -> Option<PathBuf> {
        let own = || self.callers(module).next().is_none().then_some(&*module.folder.path);
        resolved(anchor(self.working_folder(module), module, name).or_else(own)?, name)
    }

    /// The file that the evaluator may open for `name`. What lies outside the project and the
    /// module's own package is never read, so that no finding can show it; `validate` may still
    /// find it missing. For `lint`, a file that a build step has yet to make is unknown.
    pub fn readable(
        &self,
        root: Option<&'a Path>,
        module: &Module<'a>,
        name: &str,
    ) -> Option<PathBuf> {
        let (sources, path) = (self.sources(), resolved(anchor(root, module, name)?, name)?);
        let package = sources.package_around(&module.folder.path);
        let is_supplied = || {
            let inner = path.strip_prefix(&module.folder.path);
            inner.is_ok_and(|inner| module.folder.companions.may_supply(&module.folder.path, inner))
        };
        let is_allowed = match sources.disk().real_path(&path) {
            _ if sources.extent() != Extent::Configuration && is_supplied() => false,
            Ok(real) => {
                sources.is_in_project(&real) || package.is_some_and(|it| real.starts_with(it))
            }
            Err(_) if sources.extent() == Extent::Configuration => true,
            Err(_) => {
                sources.is_in_project(&path)
                    && !is_build_product(sources, &module.folder.path, &path)
            }
        };
        is_allowed.then_some(path)
    }
}
