//! The oldest release of Terraform that a module has to work in.

use tfhint_config::Folder;
use tfhint_config::language::{Dialect, Feature, Release};
use tfhint_providers::Constraints;

pub(crate) const FIRST_WITH_EXPRESSIONS: Release = Feature::Expressions.first_in_terraform();

/// The oldest release that a module allows, going by its constraint and its syntax.
pub(crate) struct Floor {
    required: Option<Release>,
    /// The release that the module's syntax needs, which is often newer than its constraint.
    in_use: Release,
}

impl Floor {
    pub(crate) fn of(folder: &Folder) -> Self {
        let required =
            required_version(folder).map(|all| all.lower_bound().map_or(Release::ANY, Release::of));
        let in_use = if folder.dialect == Dialect::Tofu {
            Release::FIRST_OF_TOFU
        } else if folder.configuration().any(|source| source.file.has_modern_syntax()) {
            FIRST_WITH_EXPRESSIONS
        } else {
            Release::ANY
        };
        Self { required, in_use }
    }

    /// The older of `target` and what `required_version` allows. `None` if neither is given.
    pub(crate) fn oldest(&self, target: Option<Release>) -> Option<Release> {
        Some(self.required.into_iter().chain(target).min()?.max(self.in_use))
    }
}

/// All the constraints of a module together, if it has any.
pub fn required_version(folder: &Folder) -> Option<Constraints> {
    let blocks = folder.configuration().flat_map(|source| source.file.body().blocks());
    let written = blocks
        .filter(|block| block.is("terraform"))
        .filter_map(|block| block.body().attribute("required_version"));
    written.filter_map(|written| Constraints::parse_core(written.value().as_string()?).ok()).reduce(
        |mut all, more| {
            all.require(&more);
            all
        },
    )
}
