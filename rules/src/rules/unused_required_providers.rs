use rustc_hash::FxHashSet;
use tfhint_analyzer::Project;
use tfhint_config::Module;
use tfhint_config::usage::OutOfSight;
use tfhint_providers::ProviderAddress;

use crate::context::Context;
use crate::edits::remove_item;

/// An entry of `required_providers` that neither the module nor any module below it needs.
pub(crate) fn check(cx: &mut Context<'_, '_>) {
    let module = cx.module;
    let mut unused = module.requirements();
    let mut uses = module.provider_uses();
    while !unused.is_empty()
        && let Some((name, ..)) = uses.next()
    {
        unused.retain(|entry| entry.name() != name);
    }
    let unseen = OutOfSight::new(cx.project, module);
    // An entry with `configuration_aliases` is needed, because callers pass those configurations.
    unused.retain(|entry| {
        entry.aliases().next().is_none()
            && !unseen.may_use_provider(entry.name())
            && !cx.project.is_shared(entry.0.file())
    });
    // A folder with only `terraform` blocks usually holds requirements for other modules to copy.
    if unused.is_empty() || module.declarations().iter().all(|found| found.keyword() == "terraform")
    {
        return;
    }
    let Some(below) = needed_below(cx.project, module) else { return };
    for entry in unused {
        if module.provider_address(entry.name()).is_none_or(|address| below.contains(&address))
            || is_passed(entry.name(), cx)
        {
            continue;
        }
        let edits = cx.project.sources().knows_all_callers().then(|| remove_item(*entry.0));
        cx.report(
            entry.0.name(),
            format!("The provider `{}` is required but never used", entry.name()),
        )
        .detail(
            "`terraform init` still downloads the provider. Remove the entry once no resource in \
             the state belongs to the provider.",
        )
        .unsafe_fix(format!("Remove `{}` from `required_providers`", entry.name()), edits);
    }
}

/// The providers that the module and its descendants use, under any local name. `None` if one of
/// those modules is not loaded.
fn needed_below<'a>(project: &Project<'a>, top: &Module<'a>) -> Option<FxHashSet<ProviderAddress>> {
    let (mut needed, mut seen, mut pending) =
        (FxHashSet::default(), FxHashSet::default(), vec![top]);
    while let Some(module) = pending.pop() {
        if !module.is_complete() {
            return None;
        }
        let mut names: FxHashSet<_> = module.provider_uses().map(|(name, ..)| name).collect();
        let unseen = OutOfSight::new(project, module);
        let required = module.requirements().into_iter().map(|entry| entry.name());
        names.extend(required.filter(|name| module.id != top.id && unseen.template_may_call(name)));
        needed.extend(names.into_iter().filter_map(|name| module.provider_address(name)));
        for call in module.all("module") {
            pending.extend(
                Some(project.callee(module, call)?).filter(|callee| seen.insert(callee.id)),
            );
        }
    }
    Some(needed)
}

fn is_passed(name: &str, cx: &Context<'_, '_>) -> bool {
    let mut passed = cx.project.callers(cx.module).flat_map(|(_, call)| call.passed_providers());
    passed.any(|(theirs, _)| theirs.source().split('.').next() == Some(name))
}
