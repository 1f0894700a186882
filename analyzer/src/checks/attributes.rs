//! References to the attributes of resources, and `ignore_changes`, against schemas.

use tfhint_config::language::{Address, Dialect, Meaning, is_guarded};
use tfhint_config::names::DEPRECATED;
use tfhint_config::{
    Declaration, Diagnostic, Findings, Module, Reference, Repetition, Segment, Severity,
    StaticPath, Subject,
};
use tfhint_syntax::{Expr, ExprKind};

use super::references::{Stage, Suspect};
use super::steps::{BadStep, follow};
use crate::project::Project;

/// Adds bad attribute references to `suspects`, and the other findings to `findings`.
pub(crate) fn check<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    suspects: &mut Vec<Suspect<'a>>,
    findings: &mut Findings,
) {
    let schemas = project.schemas(module);
    for declaration in module.sound_declarations() {
        for reference in module.references_in(declaration) {
            let argument = module.argument(reference);
            let resource = match (reference.subject, reference.target) {
                _ if !argument.meaning.is_expression() && argument.meaning != Meaning::Triggers => {
                    continue;
                }
                (Subject::Itself, _) if argument.surroundings.has_self => declaration,
                (_, Some(target)) => &module[target],
                _ => continue,
            };
            let Some(schema) = schemas.resource(resource) else { continue };
            let Some((steps, is_static)) = attribute_steps(reference, resource) else { continue };
            let segments: Vec<_> = steps.iter().map(|step| step.0).collect();
            match follow(kind(resource), schema, &segments) {
                Ok(None) => {}
                Ok(Some((position, name, message))) => {
                    findings
                        .warning(
                            DEPRECATED,
                            steps[position].1,
                            format!("The attribute `{name}` of `{}` is deprecated", kind(resource)),
                        )
                        .detail(message);
                }
                Err(_) if !is_static && is_guarded(reference.expr) => {}
                // After a computed key, Terraform also accepts `["name"]` for an attribute.
                Err(bad)
                    if !is_static
                        && steps[..=bad.position].iter().any(|step| step.0.name().is_none()) => {}
                Err(bad) => {
                    let stage = if is_static && argument.meaning != Meaning::Triggers {
                        Stage::Resolving
                    } else if is_static && module.dialect() == Dialect::Tofu {
                        Stage::Loading
                    } else {
                        Stage::Evaluating
                    };
                    let diagnostic = diagnostic(steps[bad.position].1, bad);
                    suspects.push(Suspect { attribute: argument.attribute, stage, diagnostic });
                }
            }
        }
        ignore_changes(project, module, declaration, findings);
    }
}

fn kind<'a>(resource: &Declaration<'a>) -> &'a str {
    if let Some(Address::Resource { kind, .. }) = resource.address { kind } else { "" }
}

fn diagnostic(at: Expr<'_>, bad: BadStep) -> Diagnostic {
    Diagnostic { detail: bad.detail, ..Diagnostic::new(Severity::Error, bad.rule, at, bad.summary) }
}

/// The steps that follow one instance, and whether Terraform checks them without evaluating, which
/// it does unless a computed key or a splat comes first. `None` if the instance key is missing, or
/// is given to a single object.
fn attribute_steps<'a>(
    reference: &Reference<'a>,
    resource: &Declaration<'a>,
) -> Option<(Vec<(Segment<'a>, Expr<'a>)>, bool)> {
    let repetition =
        if reference.subject == Subject::Itself { None } else { Some(resource.repetition()) };
    let first = reference.expr.postfix()?;
    let (instance, is_static) = match (repetition, first.kind()) {
        (None, _) => (reference.expr, true),
        (Some(Repetition::Single), ExprKind::GetAttribute { name, .. })
            if name.text() != "count" =>
        {
            (reference.expr, true)
        }
        (Some(Repetition::Count(_)), ExprKind::Splat(splat)) => (splat.item(), false),
        (Some(Repetition::Count(_) | Repetition::ForEach(_)), ExprKind::Index { key, .. }) => {
            (first, key.is_literal())
        }
        _ => return None,
    };
    Some((tfhint_config::static_steps(instance).collect(), is_static))
}

fn ignore_changes<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    resource: &Declaration<'a>,
    findings: &mut Findings,
) {
    let Some(entries) = resource.lifecycle.value("ignore_changes").and_then(Expr::as_tuple) else {
        return;
    };
    let Some(schema) = project.schemas(module).resource(resource) else { return };
    for entry in entries {
        if let Some(Err(bad)) =
            StaticPath::of_maybe_quoted(entry).map(|path| follow(kind(resource), schema, &path.0))
        {
            findings.add(diagnostic(entry, bad));
        }
    }
}
