//! What Terragrunt adds to a module, which the upgrade must not clash with and cannot rewrite.

use std::collections::BTreeSet;
use std::path::Path;

use tfhint_config::terragrunt::{Generated, Unit};
use tfhint_config::{FileKind, Folder, Location, Module, ModuleTree, Sources};
use tfhint_syntax::{File, Span};

/// Whether the folder only holds files that its unit copies over those of another module.
pub(crate) fn is_fragment(sources: &Sources<'_>, module: &Module<'_>) -> bool {
    let path = &*module.folder.path;
    sources.terragrunt().unit_in(path).is_some_and(|unit| unit.module_folder() != Some(path))
}

/// The modules that Terragrunt puts in one folder with this one: the module that a fragment is
/// copied over, or the fragments that are copied over a module.
pub(crate) fn partners<'p, 'a>(
    tree: &'p ModuleTree<'a>,
    module: &Module<'a>,
) -> Vec<&'p Module<'a>> {
    let (sources, path) = (tree.sources(), &*module.folder.path);
    if !module.folder.companions.has_unit {
        return Vec::new();
    }
    let others = sources.terragrunt().units.iter().filter_map(|unit| {
        let (home, run) = (unit.home(), unit.module_folder()?);
        let other = if home == path { run } else { Some(home).filter(|_| run == path)? };
        sources.position(other).filter(|_| other != path)
    });
    let others = others.collect::<BTreeSet<_>>().into_iter();
    others.map(|index| &tree.modules()[index]).filter(|other| other.folder.is_module()).collect()
}

/// The module that a fragment is copied over, if it is at hand.
pub(crate) fn host<'p, 'a>(
    tree: &'p ModuleTree<'a>,
    module: &Module<'a>,
) -> Option<&'p Module<'a>> {
    let sources = tree.sources();
    let run = sources.terragrunt().unit_in(&module.folder.path)?.module_folder()?;
    let index = sources.position(run).filter(|_| run != module.folder.path)?;
    Some(&tree.modules()[index])
}

/// The folder with the unit's own files, if they may be copied over those of `module`.
pub(crate) fn fragment_over<'a>(
    sources: &'a Sources<'a>,
    unit: &Unit,
    module: &Module<'_>,
) -> Option<&'a Folder> {
    let path = &*module.folder.path;
    (unit.home() != path && unit.may_run(path)).then(|| sources.folder(unit.home()))?
}

/// Whether Terragrunt may bring the `required_providers` block, of which Terraform allows only one.
pub(crate) fn supplies_requirements(sources: &Sources<'_>, module: &Module<'_>) -> bool {
    let companions = &module.folder.companions;
    module.settings("required_providers").next().is_none()
        && (companions.declares("required_providers")
            || companions.has_unknown
            || is_fragment(sources, module))
}

/// The Terraform code that units generate in the module, each with the place to report on it.
/// `None` for code that only Terragrunt can work out.
pub(crate) fn generated_code<'a>(
    sources: &'a Sources<'a>,
    module: &Module<'_>,
) -> Vec<(Location, Option<&'a File>)> {
    let units = sources.terragrunt().units.iter();
    let units = units.filter(|unit| unit.module_folder() == Some(&module.folder.path));
    let code = units.flat_map(|unit| &unit.generated).filter(|generated| generated.is_code());
    let placed = code.map(|Generated { at, contents, .. }| {
        let start = Location { path: at.path.clone(), span: Span::empty(at.span.start) };
        (start, contents.as_ref().map(|contents| &*contents.file))
    });
    let mut all: Vec<_> = placed.collect();
    all.sort_by_key(|(at, file)| (at.clone(), file.map(File::text)));
    all.dedup_by_key(|(at, file)| (at.clone(), file.map(File::text)));
    all
}

/// Whether a file is Terragrunt's own, and so none of Terraform's.
pub(crate) fn is_for_terragrunt(sources: &Sources<'_>, path: &Path) -> bool {
    FileKind::of_path(path) == Some(FileKind::Terragrunt)
        || sources.terragrunt().files().any(|source| **source.file.path() == *path)
}
