//! What `terraform` blocks may no longer hold: experiments, old backends, and a second
//! `required_providers`.

use std::collections::BTreeMap;

use tfhint_config::language::Address;
use tfhint_config::obsolete::experiments;
use tfhint_config::{FileKind, Module};
use tfhint_syntax::{Attribute, Block, Expr, Node};

use super::edits::Edits;
use crate::release::MinorRelease;
use crate::write::strings::quoted;

/// Each with the release that removed it.
const REMOVED_BACKENDS: [(&str, MinorRelease); 7] = [
    ("atlas", MinorRelease::new(0, 15)),
    ("artifactory", MinorRelease::new(1, 3)),
    ("azure", MinorRelease::new(1, 3)),
    ("etcd", MinorRelease::new(1, 3)),
    ("etcdv3", MinorRelease::new(1, 3)),
    ("manta", MinorRelease::new(1, 3)),
    ("swift", MinorRelease::new(1, 3)),
];

/// A backend, the release that removed some of its arguments, their names, and the advice.
const REMOVED_ARGUMENTS: [(&str, MinorRelease, &str, &str); 6] = [
    ("s3", MinorRelease::new(0, 13), "lock_table", "Rename the argument to `dynamodb_table`."),
    ("s3", MinorRelease::new(0, 13), "skip_get_ec2_platforms", "Delete the argument."),
    (
        "s3",
        MinorRelease::new(1, 10),
        "role_arn session_name external_id assume_role_policy assume_role_policy_arns \
         assume_role_duration_seconds assume_role_tags assume_role_transitive_tag_keys",
        "Move the settings of the role into `assume_role = { role_arn = … }`.",
    ),
    ("gcs", MinorRelease::new(0, 15), "path", "Use `prefix`, and move the state to match."),
    ("gcs", MinorRelease::new(0, 15), "project region", "Delete the argument."),
    (
        "azurerm",
        MinorRelease::new(0, 15),
        "arm_client_id arm_client_secret arm_subscription_id arm_tenant_id",
        "Remove the prefix `arm_` from the argument's name.",
    ),
];

pub(crate) fn update_settings(module: &Module<'_>, target: MinorRelease, edits: &mut Edits) {
    for settings in module.all("terraform") {
        if let Some(list) = settings.content.attribute("experiments") {
            remove_experiments(list, target, edits);
        }
    }
    if target >= MinorRelease::PROVIDER_SOURCES {
        join_requirements(module, edits);
    }
    for backend in module.settings("backend") {
        let arguments = backend.body().attributes().map(|a| (a.name().text(), Node::from(a)));
        if let Some(kind) = backend.label(0) {
            check_backend(kind.text(), backend.into(), arguments, target, edits);
        }
    }
    for source in module.all("data") {
        if let Some(Address::Resource { kind: "terraform_remote_state", .. }) = source.address
            && let Some(backend) = source.content.value("backend")
            && let Some(kind) = backend.unwrapped().as_string()
        {
            let items = source.content.value("config").and_then(Expr::as_object);
            let arguments =
                items.into_iter().flatten().filter_map(|item| Some((item.key_text()?, *item)));
            check_backend(kind, *backend, arguments, target, edits);
        }
    }
}

fn remove_experiments(list: Attribute<'_>, target: MinorRelease, edits: &mut Edits) {
    let Some(entries) = list.value().as_tuple() else { return };
    let release = |(major, minor)| MinorRelease::new(major, minor);
    let end = |entry: Expr<'_>| {
        let end = experiments::end_of(entry.as_variable().or(entry.as_string())?)?;
        Some(release(end)).filter(|end| *end <= target)
    };
    let kept: Vec<_> = entries.filter(|&entry| end(entry).is_none()).map(|e| e.source()).collect();
    let ended = entries.filter_map(end).max();
    if ended.is_none() && (!kept.is_empty() || target < release(experiments::ALPHA_ONLY)) {
        return;
    }
    ended.into_iter().for_each(|release| edits.need(release));
    if list.file().is_json() {
        edits.todo(list, "Remove the experiments that have ended. Terraform refuses their names.");
    } else if kept.is_empty() {
        edits.remove(list);
    } else {
        edits.replace_keeping_comments(list, &format!("experiments = [{}]", kept.join(", ")));
    }
}

/// 0.12 took any number of these blocks, and all the constraints for one provider held together.
fn join_requirements(module: &Module<'_>, edits: &mut Edits) {
    let files = module
        .folder
        .configuration()
        .filter(|source| matches!(source.kind, FileKind::Configuration { is_override: false, .. }));
    let blocks: Vec<_> = files
        .flat_map(|source| source.file.body().blocks().filter(|block| block.is("terraform")))
        .flat_map(|settings| settings.body().blocks().filter(|b| b.is("required_providers")))
        .collect();
    let [first, others @ ..] = &blocks[..] else { return };
    if others.is_empty() || blocks.iter().any(|block| block.file().is_json()) {
        return;
    }
    let mut by_name: BTreeMap<&str, Vec<Attribute<'_>>> = BTreeMap::new();
    for entry in blocks.iter().flat_map(|block| block.body().attributes()) {
        by_name.entry(entry.name().text()).or_default().push(entry);
    }
    // What cannot be joined stays an error, which gets a TODO.
    let joined: Option<Vec<_>> =
        by_name.values().map(|entries| Some((entries[0], joined_value(entries)?))).collect();
    let Some(joined) = joined else { return };
    let mut moved = String::new();
    for (entry, value) in joined {
        if !first.holds(*entry) || !std::ptr::eq(first.file(), entry.file()) {
            moved += &format!("{} = {value}\n", entry.name().text());
        } else if value != entry.value().source() {
            edits.replace(entry.value(), value);
        }
    }
    if !moved.is_empty() {
        edits.add_to(*first, &moved);
    }
    for &block in others {
        let is_alone = |settings: &Block<'_>| {
            settings.body().attributes().next().is_none() && settings.body().blocks().count() == 1
        };
        edits.remove(block.ancestors().find_map(Block::cast).filter(is_alone).unwrap_or(block));
    }
}

fn joined_value(entries: &[Attribute<'_>]) -> Option<String> {
    let first = entries.first()?.value().source();
    if entries.iter().all(|entry| entry.value().source() == first) {
        return Some(first.to_owned());
    }
    let versions: Option<Vec<_>> = entries.iter().map(|entry| entry.value().as_string()).collect();
    Some(quoted(&versions?.join(", ")))
}

fn check_backend<'a>(
    kind: &str,
    at: Node<'a>,
    arguments: impl Iterator<Item = (&'a str, Node<'a>)>,
    target: MinorRelease,
    edits: &mut Edits,
) {
    let removed = REMOVED_BACKENDS.iter().find(|(name, since)| *name == kind && *since <= target);
    if let Some((_, since)) = removed {
        let message = format!(
            "Terraform {since} removed the `{kind}` backend. With the release that you run now, \
             move the state to another backend."
        );
        edits.todo(at, &message);
    }
    for (name, argument) in arguments {
        let removed = REMOVED_ARGUMENTS.iter().find(|(backend, since, names, _)| {
            *backend == kind && *since <= target && names.split(' ').any(|other| other == name)
        });
        if let Some((.., advice)) = removed {
            edits.todo(
                argument,
                &format!("The `{kind}` backend no longer takes `{name}`. {advice}"),
            );
        }
    }
}
