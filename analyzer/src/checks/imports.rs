//! `import` blocks.

use rustc_hash::FxHashMap;
use tfhint_config::language::{Address, Dialect, Mode};
use tfhint_config::names::{
    INVALID_ARGUMENT, INVALID_BLOCK, INVALID_PROVIDER, UNDECLARED_REFERENCE,
};
use tfhint_config::{
    Declaration, Findings, Lookup, Module, ObjectPath, Repetition, Segment, Subject, provider_name,
};
use tfhint_syntax::Expr;

use super::addresses::target;
use crate::project::Project;

pub(super) fn check<'a>(project: &Project<'a>, module: &Module<'a>, findings: &mut Findings) {
    let mut imported = FxHashMap::default();
    for import in module.all("import") {
        if import.content.attribute("id").is_some()
            == import.content.attribute("identity").is_some()
        {
            findings.error(
                INVALID_BLOCK,
                import.block,
                "An import needs exactly one of `id` and `identity`",
            );
        }
        let Some((to, at)) = target(module, import, "to", findings) else { continue };
        let Some((address @ Address::Resource { mode: Mode::Managed, .. }, key)) = to.resource
        else {
            findings.error(INVALID_ARGUMENT, at, "Only a managed resource can be imported");
            continue;
        };
        provider(module, import, &to, findings);
        if let Some((_, call)) = project.callers(module).next() {
            if module.dialect() == Dialect::Tofu {
                findings
                    .error(INVALID_BLOCK, import.block, "OpenTofu allows `import` blocks only in the root module")
                    .detail("Move the block there, and put `module.NAME.` in front of the address in `to`.")
                    .related(call.location(), "this module is called here");
            }
            continue;
        }
        let mut references =
            module.references_in(import).iter().filter(|_| module.dialect() != Dialect::Tofu);
        if let Some(own) = references
            .find(|found| to.modules.is_empty() && found.subject == Subject::Named(address))
        {
            findings
                .error(
                    INVALID_ARGUMENT,
                    own.expr,
                    "An import cannot refer to the resource that it imports",
                )
                .detail(
                    "Terraform evaluates the `import` block before the resource. Refer to \
                     the values that the resource's arguments use instead.",
                );
        }
        if to.is_constant()
            && let Some(first) = imported.insert(to.clone(), at)
        {
            findings
                .error(INVALID_ARGUMENT, at, "Two `import` blocks have the same `to`")
                .related(first, "first imported here");
        }
        // With `for_each`, Terraform looks at the target only if there is an element.
        if import.meta_argument("for_each").is_none() {
            let may_be_generated = to.modules.is_empty();
            check_import_target(project, module, (&to, at), key, may_be_generated, findings);
        }
    }
}

fn provider<'a>(
    module: &Module<'a>,
    import: &Declaration<'a>,
    to: &ObjectPath<'a>,
    findings: &mut Findings,
) {
    let (Some(written), Some((address, _))) = (import.content.attribute("provider"), to.resource)
    else {
        return;
    };
    let resource = module.find(address).filter(|resource| !resource.is_damaged);
    let differs = |resource: &&Declaration<'a>| {
        resource.content.value("provider").and_then(provider_name) != provider_name(written.value())
    };
    if !to.modules.is_empty() {
        findings
            .error(
                INVALID_PROVIDER,
                written.name(),
                "An import into a module cannot set `provider`",
            )
            .detail(
                "Remove `provider`. The `providers` argument of the module call selects \
                 the provider.",
            );
    } else if let Some(resource) = resource.filter(differs) {
        findings
            .error(INVALID_PROVIDER, written.name(), format!("`{address}` does not set this `provider`"))
            .detail("An import uses the provider of its `resource` block. Set it there, and remove it here.")
            .related(resource.location(), "declared here");
    }
}

/// Checks that `to` is declared and accepts a key such as `key`. With `may_be_generated`, a missing
/// block is no error, because `plan -generate-config-out` can write it.
pub(crate) fn check_import_target<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    (to, at): (&ObjectPath<'a>, Expr<'a>),
    key: Option<Segment<'a>>,
    may_be_generated: bool,
    findings: &mut Findings,
) {
    match (to.find(project, module), to.resource) {
        (Lookup::Found(resource), _) if !resource.is_damaged => {
            check_key(resource, key, at, findings)
        }
        (Lookup::Missing, Some((address, _))) if !may_be_generated => {
            let place = if to.modules.is_empty() { "" } else { " in that module" };
            findings.error(
                UNDECLARED_REFERENCE,
                at,
                format!("There is no `{address}`{place} to import into"),
            );
        }
        _ => {}
    }
}

fn check_key<'a>(
    resource: &Declaration<'a>,
    key: Option<Segment<'a>>,
    at: Expr<'a>,
    findings: &mut Findings,
) {
    if let Some(advice) = key_advice(resource, key) {
        findings
            .error(
                INVALID_ARGUMENT,
                at,
                format!("`to` does not name an instance of `{}`", resource.describe()),
            )
            .detail(advice)
            .related(resource.location(), "declared here");
    }
}

/// What to write instead, if no instance of the block can have such a key.
pub(super) fn key_advice(
    block: &Declaration<'_>,
    key: Option<Segment<'_>>,
) -> Option<&'static str> {
    Some(match (block.repetition(), key) {
        (Repetition::Single, Some(_)) => {
            "It sets neither `count` nor `for_each`, so remove the key."
        }
        (Repetition::Count(_), None | Some(Segment::Key(_))) => {
            "It sets `count`, so name an instance by number, such as `[0]`."
        }
        (Repetition::ForEach(_), None | Some(Segment::Position(_))) => {
            "It sets `for_each`, so name an instance by key, such as `[\"a\"]`."
        }
        _ => return None,
    })
}
