//! Chooses one source for a provider across all the modules that call each other.
//!
//! To Terraform, two sources are two providers. A child module with a different source than its
//! caller would no longer inherit the caller's configuration.

use std::collections::BTreeMap;

use tfhint_analyzer::Project;
use tfhint_config::{FileKind, Module, Role};

use crate::calls::reachable;
use crate::era::Era;
use crate::provider_sources::known_source;
use crate::release::MinorRelease;

pub(super) struct Choice {
    pub(super) source: String,
    /// A TODO for the user, if the source is uncertain.
    pub(super) doubt: Option<String>,
}

/// For a provider that `module` uses without saying where it comes from.
pub(super) fn choose_source<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    name: &str,
    era: Era,
) -> Choice {
    let (tree, implied) = (linked_modules(project, module), format!("hashicorp/{name}"));
    let doubted = |source: String, doubt: String| Choice { source, doubt: Some(doubt) };
    let in_use = sources_in(tree.iter().copied(), name);
    let source = match (&in_use[..], known_source(name)) {
        ([only], _) => only.clone(),
        ([first, ..], _) => {
            let doubt = format!(
                "The modules that call or are called by this one take `{name}` from {}. Choose \
                 the source that the callers of this module configure.",
                in_use.iter().map(|source| format!("`{source}`")).collect::<Vec<_>>().join(" and ")
            );
            return doubted(first.clone(), doubt);
        }
        ([], Some(known)) => known,
        ([], None) => match &sources_in(project.modules().iter(), name)[..] {
            [only] => only.clone(),
            _ => {
                let doubt = format!(
                    "tfhint does not know who publishes the provider `{name}`. Correct the \
                     `source` if the provider is not in the hashicorp namespace."
                );
                return doubted(implied, doubt);
            }
        },
    };
    if source.eq_ignore_ascii_case(&implied) {
        return Choice { source, doubt: None };
    }
    let stays_implied = |other: &&Module<'a>| {
        let is_named = |entry: &tfhint_config::Requirement<'_>| entry.name() == name;
        let is_fixed = other.folder.role != Role::Checked
            || other.settings("required_providers").any(|block| block.file().is_json());
        is_fixed
            && other.provider_uses().any(|(used, ..)| used == name)
            && other.requirements().into_iter().find(is_named).is_none_or(|e| e.source().is_none())
    };
    if tree.iter().any(stays_implied) {
        let doubt = format!(
            "A module that calls or is called by this one was not changed, and names no source \
             for `{name}`, so Terraform uses `{implied}` there. Give the provider the same source \
             in that module."
        );
        return doubted(source, doubt);
    }
    if !era.may_be_before(MinorRelease::PROVIDER_SOURCES) {
        let doubt = format!(
            "Without a source, Terraform took `{implied}` here. If the state has resources of that \
             provider, run `terraform state replace-provider {implied} {source}`."
        );
        return doubted(source, doubt);
    }
    Choice { source, doubt: None }
}

fn linked_modules<'p, 'a>(project: &'p Project<'a>, module: &Module<'a>) -> Vec<&'p Module<'a>> {
    let modules = project.modules();
    let linked = reachable([module.id.index()], |index| {
        let module = &modules[index];
        let callees = module.all("module").filter_map(move |call| project.callee(module, call));
        project
            .callers(module)
            .map(|(caller, _)| caller)
            .chain(callees)
            .map(|other| other.id.index())
    });
    linked.into_iter().map(|index| &modules[index]).collect()
}

/// The distinct sources that `modules` give to this local name, or else to a provider of this type,
/// or else that their lock files hold.
fn sources_in<'p, 'a: 'p>(
    modules: impl Iterator<Item = &'p Module<'a>> + Clone,
    name: &str,
) -> Vec<String> {
    let is_of_type = |source: &&str| source.rsplit('/').next() == Some(name);
    let entries = || modules.clone().flat_map(Module::requirements);
    let by_name = entries().filter(|entry| entry.name() == name);
    let by_name: Vec<_> = by_name.filter_map(|entry| entry.source()?.as_string()).collect();
    let by_type = || entries().filter_map(|e| e.source()?.as_string()).filter(is_of_type).collect();
    let locked = || {
        let locks = modules.clone().flat_map(|module| module.folder.of_kind(FileKind::Lock));
        let blocks = locks.flat_map(|lock| lock.file.body().blocks());
        blocks.filter_map(|block| Some(block.label(0)?.text())).filter(is_of_type).collect()
    };
    let is_some = |sources: &Vec<&str>| !sources.is_empty();
    let found = Some(by_name).filter(is_some).or_else(|| Some(by_type()).filter(is_some));
    let short = found.unwrap_or_else(locked).into_iter().map(|source| {
        source
            .trim_start_matches("registry.terraform.io/")
            .trim_start_matches("registry.opentofu.org/")
    });
    let distinct: BTreeMap<_, _> = short.map(|source| (source.to_lowercase(), source)).collect();
    distinct.into_values().map(String::from).collect()
}
