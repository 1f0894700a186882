//! Settings that are evaluated while the configuration is loaded, before any resource is read.

use rustc_hash::FxHashSet;
use tfhint_config::language::{Address, Dialect, Mode};
use tfhint_config::names::{FAILS_AT_PLAN, INVALID_MODULE_SOURCE, INVALID_REFERENCE};
use tfhint_config::{Declaration, Findings, Module, Reference, Subject, mentions};
use tfhint_syntax::{Block, Expr, ExprKind};

use crate::project::Project;

const TOFU_ADVICE: &str = "OpenTofu evaluates this setting before it reads any resource or module \
    output, so it can use only variables, and local values made from \
    them.";

pub(super) fn check<'a>(project: &Project<'a>, module: &Module<'a>, findings: &mut Findings) {
    let dialect = module.dialect();
    module.all("module").for_each(|call| early_inputs(project, module, call, findings));
    for written in sources_and_versions(module) {
        // Terraform refuses these references even where the result does not depend on them.
        let is_refused = |part: &Expr<'a>| match module.reference(*part).map(|found| found.subject)
        {
            Some(Subject::Named(Address::Resource { .. } | Address::Module(_))) => true,
            Some(Subject::Workspace) => dialect == Dialect::Terraform,
            _ => false,
        };
        if let Some(at) = first_secret(module, written).filter(|_| dialect == Dialect::Tofu) {
            findings
                .error(
                    INVALID_MODULE_SOURCE,
                    at,
                    "The `source` or `version` of a module cannot be sensitive or ephemeral",
                )
                .detail("OpenTofu shows it, and stores it in the `.terraform` folder.");
        }
        let late = || first_late_part(module, dialect, written);
        if let Some(at) = written.descendants().find(is_refused).or_else(late) {
            findings
                .error(INVALID_MODULE_SOURCE, at, "This value is not known yet when `init` installs modules")
                .detail(match dialect {
                    Dialect::Terraform => "A source or version can use only variables with `const = true`, and local values made from them.",
                    _ => "A source or version can use only variables, and local values made from them.",
                });
        }
    }
    if !dialect.accepts(Dialect::Tofu) {
        return;
    }
    let late = |written| first_late_part(module, Dialect::Tofu, written);
    for at in
        module.all("provider").filter_map(|provider| late(provider.content.value("for_each")?))
    {
        findings
            .error(
                INVALID_REFERENCE,
                at,
                "The `for_each` of a provider uses a value that is not known during `init`",
            )
            .detail(TOFU_ADVICE);
    }
    // A called module's backend and encryption are ignored.
    if !project.is_root(module) {
        return;
    }
    let values_in = |keyword| {
        let attributes = module.settings(keyword).flat_map(super::settings::nested_attributes);
        attributes.map(|attribute| attribute.value())
    };
    for at in module.settings("encryption").flat_map(used_encryption_values).filter_map(late) {
        findings
            .error(
                INVALID_REFERENCE,
                at,
                "The `encryption` block uses a value that is not known during `init`",
            )
            .detail(TOFU_ADVICE);
    }
    // Validation never reads the backend, and `-backend-config` may replace the argument.
    for at in values_in("backend").chain(values_in("cloud")).filter_map(late) {
        findings
            .warning(
                FAILS_AT_PLAN,
                at,
                "The backend configuration uses a value that is not known during `init`",
            )
            .detail(match dialect {
                Dialect::Tofu => TOFU_ADVICE,
                _ => {
                    "`init` configures the backend before it reads any resource or module \
                     output. Pass the value with `-backend-config`."
                }
            });
    }
}

/// OpenTofu evaluates a key provider or a method only if something refers to it.
fn used_encryption_values(encryption: Block<'_>) -> impl Iterator<Item = Expr<'_>> {
    let is_used = move |part: &Block<'_>| match (part.label(0), part.label(1)) {
        (Some(kind), Some(name)) => {
            mentions(encryption.source(), &format!("{}.{}", kind.text(), name.text()))
        }
        _ => true,
    };
    let parts = encryption.body().blocks().filter(is_used);
    parts.flat_map(super::settings::nested_attributes).map(|attribute| attribute.value())
}

/// The first sensitive or ephemeral variable among the parts that `written` needs.
fn first_secret<'a>(module: &Module<'a>, written: Expr<'a>) -> Option<Expr<'a>> {
    let is_secret = |variable: &Declaration<'a>| {
        variable.keyword() == "variable"
            && [variable.flag("sensitive"), variable.flag("ephemeral")].contains(&Some(true))
    };
    needed_parts(written, Dialect::Terraform)
        .find(|&part| module.target(part).is_some_and(is_secret))
}

fn sources_and_versions<'a>(module: &Module<'a>) -> impl Iterator<Item = Expr<'a>> {
    let calls = module.all("module");
    calls.flat_map(|call| ["source", "version"].map(|name| call.content.value(name))).flatten()
}

/// The inputs that the called module needs while it is loaded.
fn early_inputs<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    call: &Declaration<'a>,
    findings: &mut Findings,
) {
    let Some(child) = project.callee(module, call) else { return };
    let mut needed: Vec<_> =
        child.all("variable").filter(|v| v.flag("const") == Some(true)).collect();
    if module.dialect() == Dialect::Tofu {
        needed.extend(variables_in_static_settings(child));
    }
    for variable in needed {
        let input = variable.name().and_then(|name| call.input(name.text()));
        if let Some(at) =
            input.and_then(|input| first_late_part(module, module.dialect(), input.value()))
        {
            findings
                .error(INVALID_REFERENCE, at, format!("`{}` is needed during `init`, when this value is not known yet", variable.describe()))
                .detail(match module.dialect() {
                    Dialect::Terraform => "A `const` variable can be given only literal values, other `const` variables, and local values made from them.",
                    _ => "The called module uses the variable while it is being loaded, so the \
                        argument can use only variables, and local values made from them.",
                })
                .related(variable.location(), "declared here");
        }
    }
}

/// The variables that a source, a version or the `for_each` of a provider is made from.
fn variables_in_static_settings<'m, 'a>(module: &'m Module<'a>) -> Vec<&'m Declaration<'a>> {
    let repeated = module.all("provider").filter_map(|provider| provider.content.value("for_each"));
    let mut pending: Vec<_> = sources_and_versions(module).chain(repeated).collect();
    let (mut variables, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(expr) = pending.pop() {
        let targets = expr.descendants().filter_map(|part| module.target(part));
        for target in targets.filter(|target| seen.insert(target.id)) {
            pending.extend(target.local().map(|local| local.value()));
            variables.extend(Some(target).filter(|target| target.keyword() == "variable"));
        }
    }
    variables
}

/// The first reference or call in `written` whose value `init` cannot know, directly or through
/// local values.
fn first_late_part<'a>(
    module: &Module<'a>,
    dialect: Dialect,
    written: Expr<'a>,
) -> Option<Expr<'a>> {
    let mut seen = FxHashSet::default();
    needed_parts(written, dialect).find(|&first| {
        let mut pending = vec![first];
        while let Some(part) = pending.pop() {
            let Some(reference) = module.reference(part) else {
                let is_providers = |name: &str| name.starts_with("provider::");
                if dialect == Dialect::Tofu
                    && part.as_call().is_some_and(|c| is_providers(c.name().text()))
                {
                    return true;
                }
                continue;
            };
            match reference.target.and_then(|id| Some((&module[id], module[id].local()?))) {
                Some((local, _)) if local.is_damaged || !seen.insert(local.id) => {}
                Some((_, definition)) => pending.extend(needed_parts(definition.value(), dialect)),
                None if is_late(module, dialect, reference) => return true,
                None => {}
            }
        }
        false
    })
}

fn is_late<'a>(module: &Module<'a>, dialect: Dialect, reference: &Reference<'a>) -> bool {
    match (reference.subject, reference.target.map(|id| &module[id])) {
        (Subject::CountIndex | Subject::EachKey | Subject::EachValue | Subject::Itself, _) => true,
        (Subject::Applying, _) => dialect == Dialect::Tofu,
        (_, Some(target)) if target.is_damaged => false,
        (Subject::Named(Address::Variable(_)), Some(variable)) => match dialect {
            Dialect::Terraform => variable.flag("const") != Some(true),
            _ => variable.flag("const") == Some(false),
        },
        // The parts of an `encryption` block refer to each other.
        (
            Subject::Named(Address::Resource {
                mode: Mode::Managed,
                kind: "key_provider" | "method",
                ..
            }),
            None,
        ) => false,
        (Subject::Named(address), target) => target.is_some() || !module.may_hide(address.name()),
        _ => false,
    }
}

/// The parts of an expression that it cannot do without. OpenTofu looks up every reference, while
/// Terraform lets one be unknown if the result does not depend on it.
fn needed_parts(expr: Expr<'_>, dialect: Dialect) -> impl Iterator<Item = Expr<'_>> {
    let may_choose = || {
        use ExprKind::*;
        expr.source().contains("%{")
            || expr.descendants().any(|part| {
                matches!(
                    part.kind(),
                    Conditional { .. } | Binary { .. } | Call(_) | For(_) | Object(_) | Tuple(_)
                )
            })
    };
    let needs_all = dialect == Dialect::Tofu || !may_choose();
    expr.descendants().filter(move |_| needs_all)
}
