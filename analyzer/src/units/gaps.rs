//! What could not be checked of the units.

use std::collections::BTreeMap;

use tfhint_config::terragrunt::{Unit, UnitSource};
use tfhint_config::{Location, Omitted, Reason, Sources, Unchecked, Unfollowed};

use super::place_of;

const INPUTS: &str = "the inputs of";

pub(super) fn add(sources: &Sources<'_>, unchecked: &mut Unchecked) {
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
        let resources = generated_resources(unit);
        unchecked.resources.total += resources;
        if resources > 0 {
            let cause = "they are not checked against a provider's schema";
            add("the generated resources of", Reason::new(cause, "run `terragrunt validate`"));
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

fn generated_resources(unit: &Unit) -> usize {
    let code = unit.generated.iter().filter(|it| it.is_code() && !unit.is_idle);
    let files = code.filter_map(|it| Some(&it.contents.as_ref()?.file));
    let blocks = files.flat_map(|file| file.body().blocks());
    blocks
        .filter(|block| ["resource", "data", "ephemeral", "action"].iter().any(|it| block.is(it)))
        .count()
}
