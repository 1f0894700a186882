//! What Terragrunt adds to a module, which the upgrade must not clash with and cannot rewrite.

use std::path::Path;

use tfhint_config::terragrunt::Generated;
use tfhint_config::{FileKind, Location, Module, Sources};
use tfhint_syntax::{File, Span};

/// Whether the folder only holds files that its unit copies over those of another module.
pub(crate) fn is_fragment(sources: &Sources<'_>, module: &Module<'_>) -> bool {
    let path = &*module.folder.path;
    sources.terragrunt().unit_in(path).is_some_and(|unit| unit.module_folder() != Some(path))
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
