//! What could not be checked of the units.

use std::collections::BTreeMap;
use std::path::Path;

use tfhint_config::terragrunt::{Unit, UnitSource};
use tfhint_config::{FileKind, Location, Omitted, Reason, Sources, Unchecked, Unfollowed};
use tfhint_syntax::File;

use super::{Planned, Run, place_of};

const INPUTS: &str = "the inputs of";

pub(super) fn add(sources: &Sources<'_>, planned: &[Planned], unchecked: &mut Unchecked) {
    let checked: BTreeMap<_, _> =
        planned.iter().filter_map(|it| Some((&**it.name.first()?, it.checked_resources))).collect();
    let terragrunt = sources.terragrunt();
    let mut groups: BTreeMap<(&str, Reason), Vec<Location>> = BTreeMap::new();
    let units = terragrunt.units.iter();
    for unit in units.filter(|unit| unit.entry_points().any(|file| sources.is_checked(file))) {
        let mut add =
            |what, reason| groups.entry((what, reason)).or_default().push(place_of(sources, unit));
        unit.gaps.iter().for_each(|reason| add("parts of", reason.clone()));
        let remedy = "run `terragrunt hcl validate --inputs`";
        match &unit.source {
            UnitSource::Remote { folder: Err(why), .. } if *why != Unfollowed::Missing => {
                let reason = why.reason();
                // Terraform's own commands know nothing of the unit.
                let is_ours = reason.remedy.contains("tfhint");
                add(INPUTS, if is_ours { reason } else { Reason::new(reason.cause, remedy) });
            }
            UnitSource::Unknown { .. } if unit.gaps.is_empty() => {
                add(
                    INPUTS,
                    Reason::new("the `source` is not known, or not in the project", remedy),
                );
            }
            _ => {}
        }
        let total = generated_resources(unit);
        let with_schema = checked.get(&*unit.folder).map_or(0, |&count| count.min(total));
        unchecked.resources.total += total;
        unchecked.resources.checked += with_schema;
        if with_schema < total {
            let cause = "they need a plan and a provider's schema";
            let remedy = "add `--deep`, or run `terragrunt validate`";
            add("the generated resources of", Reason::new(cause, remedy));
        }
        if unit.gaps.is_empty() && unit.has_unknown_code() {
            let cause =
                "a hook or a generated file of unknown content may declare and use anything";
            add("undeclared and unused names in", Reason::new(cause, "run `terragrunt validate`"));
        }
    }
    for block in terragrunt.unread.iter().filter(|block| sources.is_checked(&block.path)) {
        let reason = Reason::new(
            "a stack's `source` is remote, not known, or beyond the limits",
            "lint it where it is written",
        );
        groups.entry(("the files of", reason)).or_default().push(block.clone());
    }
    for ((what, reason), places) in groups {
        let (count, plural) = (places.len(), if places.len() == 1 { "" } else { "s" });
        unchecked.add(
            Omitted::Other(format!("{what} {count} Terragrunt unit{plural}")),
            places,
            reason,
        );
    }
}

/// Without override files, which declare nothing of their own.
fn generated_code(unit: &Unit) -> impl Iterator<Item = &File> {
    let code = unit.generated.iter().filter(|it| {
        let kind = FileKind::of_path(Path::new(&it.path));
        !unit.is_idle && matches!(kind, Some(FileKind::Configuration { is_override: false, .. }))
    });
    code.filter_map(|it| Some(&*it.contents.as_ref()?.file))
}

fn generated_resources(unit: &Unit) -> usize {
    let blocks = generated_code(unit).flat_map(|file| file.body().blocks());
    blocks
        .filter(|block| matches!(block.keyword().text(), "resource" | "data" | "ephemeral"))
        .count()
}

impl Run<'_, '_> {
    pub(super) fn generated_with_schema(&self) -> usize {
        let declarations = self.module.declarations().iter();
        let generated = declarations.filter(|it| {
            generated_code(self.unit).any(|file| file.path() == it.block.file().path())
        });
        let providers = generated.filter_map(|resource| resource.provider());
        providers.filter(|it| self.project.provider_schema(self.module, it.name).is_some()).count()
    }
}
