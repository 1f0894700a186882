//! `required_providers`: sources, versions out of `provider` blocks, and aliases for proxy blocks.

use std::collections::{BTreeMap, BTreeSet};

use tfhint_analyzer::Project;
use tfhint_config::language::{Address, ProviderName};
use tfhint_config::{Declaration, Module, Requirement, StaticPath};
use tfhint_providers::{Constraints, Version};
use tfhint_syntax::{Expr, ExprKind, Span};

use super::edits::{Edits, comments_in};
use super::source_choice::choose_source;
use crate::era::Era;
use crate::provider_sources::first_compatible;
use crate::release::MinorRelease;
use crate::write::strings::quoted;
use crate::{todo, units};

/// What is to be added to one provider's entry.
#[derive(Default)]
struct Additions {
    versions: Vec<String>,
    aliases: Vec<String>,
}

pub(crate) fn declare_providers<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    era: Era,
    target: MinorRelease,
    edits: &mut Edits,
) {
    if units::supplies_requirements(project.sources(), module) {
        return;
    }
    // A module may have only one `required_providers` block, and one in JSON cannot be edited.
    let in_json = module.settings("required_providers").find(|block| block.file().is_json());
    let mut wanted: BTreeMap<&str, Additions> = BTreeMap::new();
    let entries: BTreeMap<_, _> =
        module.requirements().into_iter().map(|entry| (entry.name(), entry)).collect();
    let passed = module
        .all("module")
        .flat_map(Declaration::passed_providers)
        .filter_map(|(_, ours)| provider_name(ours));
    let used = module.sound_declarations().filter_map(Declaration::provider).chain(passed);
    for name in used.map(|provider| provider.name).chain(entries.keys().copied()) {
        wanted.entry(name).or_default();
    }
    if let Some(block) = in_json {
        let names = module.provider_uses().map(|(name, ..)| name).chain(wanted.into_keys());
        let lacks_source = |name: &&str| entries.get(name).is_none_or(|e| e.source().is_none());
        for name in names.filter(lacks_source).collect::<BTreeSet<_>>() {
            let source = choose_source(project, module, name, era).source;
            if source != format!("hashicorp/{name}") {
                edits.todo(block, &format!("Give the provider `{name}` the source `{source}`."));
            }
        }
        return;
    }
    for block in module.all("provider") {
        if let Some(Address::Provider(provider)) = block.address {
            let additions = wanted.entry(provider.name).or_default();
            provider_block(project, module, block, provider, target, additions, edits);
        }
    }
    wanted.remove("terraform");

    let mut new_entries = String::new();
    for (name, additions) in wanted {
        let entry = entries.get(name).copied();
        let has_source = entry.is_some_and(|entry| entry.source().is_some());
        if has_source && additions.versions.is_empty() && additions.aliases.is_empty() {
            continue;
        }
        let has_aliases = !additions.aliases.is_empty();
        edits.need(if has_aliases {
            MinorRelease::CONFIGURATION_ALIASES
        } else {
            MinorRelease::PROVIDER_SOURCES
        });
        let (todos, text) = requirement(project, module, name, era, entry, additions);
        match entry {
            Some(entry) => {
                todos.iter().for_each(|message| edits.todo(entry.0, message));
                edits.replace(entry.0.value(), text);
            }
            None => {
                new_entries.extend(
                    todos
                        .iter()
                        .flat_map(|message| todo::comment_lines(message))
                        .map(|line| line + "\n"),
                );
                new_entries += &format!("{name} = {text}\n");
            }
        }
    }
    match module.settings("required_providers").next() {
        _ if new_entries.is_empty() => {}
        Some(block) => edits.add_to(block, &new_entries),
        None => {
            edits.add_setting(project, module, &format!("required_providers {{\n{new_entries}}}\n"))
        }
    }
}

fn provider_name(expr: Expr<'_>) -> Option<ProviderName<'_>> {
    StaticPath::of_maybe_quoted(expr)?.provider()
}

fn provider_block<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    block: &Declaration<'a>,
    provider: ProviderName<'a>,
    target: MinorRelease,
    additions: &mut Additions,
    edits: &mut Edits,
) {
    if block.block.file().is_json() || !block.overrides.is_empty() {
        return;
    }
    let version = block
        .content
        .attribute("version")
        .filter(|version| constraint_text(version.value()).is_some());
    additions
        .versions
        .extend(version.and_then(|version| constraint_text(version.value())).map(String::from));

    // An empty `provider` block is a placeholder (a proxy) only if callers pass that configuration.
    let is_empty = !block.configures_provider() && block.content.attribute("version") == version;
    let passes = |call: &Declaration<'a>| {
        call.passed_providers().any(|(theirs, _)| provider_name(theirs) == Some(provider))
    };
    let calls: Vec<_> = project.callers(module).map(|(_, call)| passes(call)).collect();
    let is_proxy = is_empty
        && target >= MinorRelease::CONFIGURATION_ALIASES
        && !calls.is_empty()
        && !calls.contains(&false);
    let says_nothing =
        is_empty && version.is_some() && provider.alias.is_none() && project.is_root(module);
    if is_proxy || says_nothing {
        additions.aliases.extend(provider.alias.map(|_| provider.to_string()));
        return edits.remove(block.block);
    }
    let (file, span) = (block.block.file(), block.block.span());
    match version {
        Some(_)
            if is_empty && provider.alias.is_none() && comments_in(file, span).next().is_none() =>
        {
            edits.replace_span(file, Span::new(block.block.header().end, span.end), " {}");
        }
        Some(version) => edits.remove(version),
        None => {}
    }
    if is_empty
        && provider.alias.is_some()
        && target >= MinorRelease::CONFIGURATION_ALIASES
        && !project.is_root(module)
    {
        let message = format!(
            "If every caller passes `{provider}` in `providers`, delete this block and add \
             `configuration_aliases = [{provider}]` to the provider in required_providers."
        );
        edits.todo(block.block, &message);
    }
}

/// The TODOs for a `required_providers` entry, and its new value.
fn requirement<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    name: &str,
    era: Era,
    entry: Option<Requirement<'a>>,
    additions: Additions,
) -> (Vec<String>, String) {
    let mut todos = Vec::new();
    let source = match entry.and_then(Requirement::source) {
        Some(written) => written.source().to_owned(),
        None => {
            let choice = choose_source(project, module, name, era);
            todos.extend(choice.doubt);
            quoted(&choice.source)
        }
    };
    let mut versions: Vec<&str> =
        entry.and_then(Requirement::version).and_then(constraint_text).into_iter().collect();
    for version in additions.versions.iter().filter(|version| !version.trim().is_empty()) {
        if !versions.contains(&version.as_str()) {
            versions.push(version);
        }
    }
    let version = versions.join(", ");
    if let Some((major, minor)) =
        first_compatible(name).filter(|first| is_too_old(&version, *first))
    {
        todos.push(format!(
            "Terraform 0.12 and later need at least version {major}.{minor} of the provider \
             `{name}`. Raise its version constraint, and follow the provider's upgrade guide."
        ));
    }
    let old_aliases = entry.into_iter().flat_map(Requirement::aliases);
    let aliases: Vec<_> =
        old_aliases.map(|alias| alias.source().to_owned()).chain(additions.aliases).collect();

    let comments = entry
        .into_iter()
        .flat_map(|entry| comments_in(entry.0.file(), entry.0.span()))
        .map(String::from);
    let lines = comments
        .chain([format!("source = {source}")])
        .chain((!version.is_empty()).then(|| format!("version = {}", quoted(&version))))
        .chain(
            (!aliases.is_empty())
                .then(|| format!("configuration_aliases = [{}]", aliases.join(", "))),
        );
    (todos, format!("{{\n{}\n}}", lines.collect::<Vec<_>>().join("\n")))
}

/// Whether a constraint allows only versions before `first`.
fn is_too_old(constraint: &str, first: (u64, u64)) -> bool {
    let Ok(constraints) = Constraints::parse_provider(constraint) else { return false };
    let named = constraint.split(',').filter_map(|part| {
        part.trim_start_matches(['<', '>', '=', '~', '!', ' ']).trim().parse().ok()
    });
    let first = Version::new(first.0, first.1, 0);
    let later = named
        .chain([first.clone(), Version::new(u32::MAX.into(), 0, 0)])
        .filter(|version| *version >= first);
    let mut nearby = later.flat_map(|version| match *version.numbers() {
        [major, minor, patch] => {
            vec![version.clone(), Version::new(major, minor, patch.saturating_add(1))]
        }
        _ => Vec::new(),
    });
    !nearby.any(|version| constraints.allows(&version))
}

/// Terraform also takes a number here.
fn constraint_text(version: Expr<'_>) -> Option<&str> {
    match version.unwrapped().kind() {
        ExprKind::String(text) | ExprKind::Number(text) => Some(text),
        _ => None,
    }
}
