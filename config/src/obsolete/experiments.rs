//! The language experiments that a module could once ask for.

use tfhint_providers::{Constraints, Version};

use crate::findings::diagnostic::Findings;
use crate::module::Module;
use crate::names::INVALID_ARGUMENT;
use crate::sources::Extent;
use crate::tree::ModuleTree;

/// The major and minor number of a release.
type MajorMinor = (u64, u64);

/// From this release on, only alpha builds take the `experiments` argument, even an empty one.
pub const ALPHA_ONLY: MajorMinor = (1, 3);

const ENDED: [(&str, MajorMinor); 9] = [
    ("variable_validation", (0, 13)),
    ("provider_sensitive_attrs", (0, 15)),
    ("config_driven_move", (1, 1)),
    ("preconditions_postconditions", (1, 2)),
    ("module_variable_optional_attrs", (1, 3)),
    ("template_string_func", (1, 9)),
    ("unknown_instances", (1, 9)),
    ("variable_validation_crossref", (1, 9)),
    ("ephemeral_values", (1, 10)),
];

/// The release that ended an experiment, and has the feature without it.
pub fn end_of(experiment: &str) -> Option<MajorMinor> {
    ENDED.iter().find(|(name, _)| *name == experiment).map(|&(_, release)| release)
}

pub fn check<'a>(tree: &ModuleTree<'a>, module: &Module<'a>, findings: &mut Findings) {
    // `lint` also takes modules that are kept on an older release.
    let is_refused_from = |release: MajorMinor| {
        tree.sources().extent() == Extent::Configuration || allows_from(module, release)
    };
    let settings = module.all("terraform").filter_map(|block| block.content.value("experiments"));
    for list in settings {
        let mut entries: Vec<_> = list.as_tuple().into_iter().flatten().collect();
        if entries.is_empty() {
            entries.push(list);
        }
        for entry in entries {
            let name = entry.as_variable().or(entry.as_string()).unwrap_or_default();
            if !is_refused_from(end_of(name).map_or(ALPHA_ONLY, |end| end.min(ALPHA_ONLY))) {
                continue;
            }
            match end_of(name) {
                Some((major, minor)) => findings
                    .error(INVALID_ARGUMENT, entry, format!("The experiment `{name}` has ended"))
                    .detail(format!(
                        "Terraform {major}.{minor} and later refuse this experiment. Run \
                         `tfhint upgrade` to remove it and to update the code that relies on \
                         it."
                    )),
                None => findings
                    .error(
                        INVALID_ARGUMENT,
                        entry,
                        "A stable release of Terraform does not allow experiments",
                    )
                    .detail("Only alpha builds take the `experiments` argument. Remove it."),
            };
        }
    }
}

/// Whether `required_version` allows `first` or a later release.
fn allows_from(module: &Module<'_>, first: MajorMinor) -> bool {
    let mut constraints = Constraints::default();
    module
        .all("terraform")
        .filter_map(|block| block.content.value("required_version")?.as_string())
        .flat_map(Constraints::parse_core)
        .for_each(|more| constraints.require(&more));
    let releases = (0..16).map(|minor| (0, minor)).chain((0..100).map(|minor| (1, minor)));
    releases.filter(|release| *release >= first).any(|(major, minor)| {
        (0..40).any(|patch| constraints.allows(&Version::new(major, minor, patch)))
    })
}
