//! Judges the blocks whose values validation has kept: by their providers' limits, and by rules.

use rustc_hash::FxHashMap;
use tfhint_config::language::ProviderName;
use tfhint_config::{Diagnostic, Extent, Module};
use tfhint_values::Value;

use super::facts::{Facts, Kept};
use super::pass::Validation;
use super::passed_values;
use crate::inspection::{Inspected, ProviderSource, is_empty_in_root, passed_as};
use crate::limits::Scope;
use crate::project::Project;
use crate::walk::{Knowledge, Walk};

/// The most modules that the search for a provider's configurations visits.
const MOST_CALLERS: usize = 1000;

pub(crate) fn run<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    facts: &Facts<'a>,
) -> Vec<Diagnostic> {
    let schemas = project.schemas(module);
    let is_validating = project.sources().extent() == Extent::Configuration;
    let scope = if is_validating { Scope::Validated } else { Scope::Eventual };
    let (mut findings, mut tags_by_provider) = (Vec::new(), FxHashMap::default());
    for kept in &facts.kept {
        let declaration = &module[kept.declaration];
        if let Some((judge, body)) = schemas.judge(declaration).zip(kept.body.as_ref()) {
            let mut found = judge.findings(module, body, scope);
            found.iter_mut().for_each(|finding| schemas.note_assumed_version(declaration, finding));
            findings.append(&mut found);
        }
        if let Some((inspector, configured)) = project.inspector().zip(kept.whole.as_ref()) {
            let provider = declaration.provider().filter(|_| kept.interest.in_default_tags);
            let default_tags = provider.map_or(&[][..], |name| {
                tags_by_provider.entry(name).or_insert_with(|| default_tags(project, module, name))
            });
            let schema = schemas.resource(declaration);
            findings.extend(inspector.inspect(&Inspected {
                declaration,
                schema,
                configured,
                default_tags,
            }));
        }
    }
    findings.extend(passed_values::check(project, module, facts));
    findings
}

/// Evaluates a module only to have the project's inspector judge its blocks.
pub(crate) fn by_rules_alone<'a>(project: &Project<'a>, module: &Module<'a>) -> Vec<Diagnostic> {
    let Some(inspector) = project.inspector() else { return Vec::new() };
    let mut pass = Validation::new(Knowledge::Inferred);
    pass.is_for_unit = true;
    let facts = Walk::new(project, module, pass).run().pass.facts;
    // The callers in a project of units are those of several units.
    let is_top = project.callers(module).next().is_none();
    let judge = |kept: &Kept<'a>| {
        let declaration = &module[kept.declaration];
        let provider = declaration.provider().filter(|_| is_top && kept.interest.in_default_tags);
        let tags = provider.map(|name| default_tags(project, module, name));
        Some(inspector.inspect(&Inspected {
            declaration,
            schema: project.schemas(module).resource(declaration),
            configured: kept.whole.as_ref()?,
            default_tags: &tags.unwrap_or_default(),
        }))
    };
    facts.kept.iter().filter_map(judge).flatten().collect()
}

/// The default tags of each configuration that a module's provider may have.
fn default_tags<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    name: ProviderName<'a>,
) -> Vec<Value> {
    let (mut found, mut pending) = (Vec::new(), vec![(module, Some(name))]);
    for _ in 0..MOST_CALLERS {
        let Some((module, name)) = pending.pop() else { break };
        let Some(name) = name else { continue };
        match ProviderSource::of(module, name) {
            ProviderSource::Own(Some(tags)) => found.push(
                Walk::new(project, module, Validation::new(Knowledge::Terraform)).evaluate(tags),
            ),
            ProviderSource::Own(None) => found.push(Value::NULL),
            ProviderSource::Unclear => {}
            ProviderSource::Caller if project.callers(module).next().is_none() => {
                // A hook lints one module, whose callers may well give it default tags.
                let has_no_caller = project.sources().sees_callers() || project.is_root(module);
                found.extend(
                    (has_no_caller && is_empty_in_root(module, name)).then_some(Value::NULL),
                )
            }
            ProviderSource::Caller => pending.extend(
                project.callers(module).map(|(caller, call)| (caller, passed_as(call, name))),
            ),
        }
    }
    found
}
