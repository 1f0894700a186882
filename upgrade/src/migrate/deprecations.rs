//! Offers the changes of recipes as fixes for `deprecated` warnings, under the version in use.

use tfhint_analyzer::{Project, Report};
use tfhint_config::names::DEPRECATED;
use tfhint_config::{Diagnostic, Module, generated_type};
use tfhint_rules::Settings;
use tfhint_syntax::{Attribute, Block, Expr, File, Span, TextEdit};

use super::layers::OverrideFiles;
use super::operations::{Site, make_changes};
use super::recipe::Operation;
use super::recipe::library::Recipes;
use super::references::renamed;
use super::sites::declaration_of;
use super::standing::{Crossing, Stage, Standing, provider_and_kind};
use super::text::draft::{Draft, Work};
use super::text::statements::extent;
use crate::era::Era;

pub(crate) fn add_fixes(project: &Project<'_>, settings: &Settings<'_>, report: &mut Report) {
    let sources = project.sources();
    let mut findings: Vec<_> = report
        .diagnostics
        .iter_mut()
        .filter(|found| found.rule == DEPRECATED && found.fix.is_none())
        .collect();
    if findings.is_empty() {
        return;
    }
    // `tfhint upgrade` reports a recipe file that cannot be used.
    let recipes = Recipes::load(sources, settings, &[]).unwrap_or_default();
    findings.retain(|found| found.summary.split('`').nth(1).is_some_and(|name| recipes.name(name)));
    if findings.is_empty() {
        return;
    }
    for finding in &mut findings {
        let path = &finding.location.path;
        let folder = path.parent().and_then(|folder| sources.position(folder));
        let is_editable = |file: &&File| !file.is_json() && file.text().as_bytes() == file.bytes();
        if let (Some(folder), Some(file)) = (folder, sources.file(path).filter(is_editable)) {
            add_fix(project, &project.modules()[folder], &recipes, file, finding);
        }
    }
}

fn add_fix<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    recipes: &Recipes,
    file: &'a File,
    finding: &mut Diagnostic,
) {
    let span = finding.location.span;
    let mut names: Vec<_> =
        module.sound_declarations().filter_map(provider_and_kind).map(|(name, _)| name).collect();
    names.sort_unstable();
    names.dedup();
    for name in names {
        let (Some(provider), Some(schema)) =
            (module.provider_address(name), project.provider_schema(module, name))
        else {
            continue;
        };
        for recipe in recipes.of(&provider) {
            let stage = Stage { provider: &provider, recipe, schema, crossing: Crossing::Future };
            let fix = in_reference(project, module, stage, file, span)
                .or_else(|| in_block(project, module, (name, stage), file, span));
            if let Some(edits) = fix {
                let title = format!("Write it as {} {} has it", provider.type_name(), recipe.major);
                return finding.unsafe_fix(title, edits);
            }
        }
    }
}

fn in_reference<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    stage: Stage<'_>,
    file: &'a File,
    span: Span,
) -> Option<Vec<TextEdit>> {
    let value = Attribute::cast(file.statement_at(span.start)?)?.value();
    let expr = value.descendants().find(|expr: &Expr<'_>| expr.span() == span)?;
    let mut work = Work::default();
    renamed::follow(project, module, stage, expr, &mut work);
    work.edits.changed.remove(file.path()).filter(|_| !work.rewrites.is_empty())
}

fn in_block<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    (provider, stage): (&str, Stage<'_>),
    file: &'a File,
    span: Span,
) -> Option<Vec<TextEdit>> {
    let block = file.body().blocks().find(|block| block.span().contains(span))?;
    let declaration = declaration_of(module, block)?;
    let (_, kind) = provider_and_kind(declaration).filter(|(name, _)| *name == provider)?;
    let statement = file.statement_at(span.start)?;
    if Attribute::cast(statement).is_some_and(|argument| argument.value().span().contains(span)) {
        return None;
    }
    let outermost = std::iter::once(statement).chain(statement.ancestors());
    let outermost = outermost.take_while(|node| *node != *block.body()).last()?;
    let name = match Block::cast(outermost) {
        Some(nested) if nested != block => generated_type(nested),
        _ => Attribute::cast(outermost)?.name().text(),
    };
    // A new type would need edits in every file that names the resource, and a fix has one file.
    let mut changes = stage.changes(kind);
    changes.retain(|(change, standing)| {
        let is_about_it =
            change.path.first().is_some_and(|first| first == name) || change.is_about(&[name]);
        *standing == Standing::Due
            && is_about_it
            && !matches!(change.operation, Operation::RenameType { .. })
    });
    if changes.is_empty() {
        return None;
    }
    let (is_root, is_override) = (project.is_root(module), declaration.block != block);
    // A fix changes one block, and so none of those that are merged with it.
    let layers = OverrideFiles::of(project, module).layers(module, declaration, block);
    let (tree, layers) = (&**project, &layers.assuming_rewritten(false));
    let mut draft = Draft::new(file.slice(extent(*block)));
    make_changes(
        Site { tree, module, declaration: Some(declaration), kind, is_root, is_override, layers },
        stage,
        &changes,
        &mut draft,
    );
    // A fix cannot raise `required_version`.
    let is_readable =
        draft.needed.is_none_or(|needed| !Era::of(module.folder).may_be_before(needed));
    let is_done = !draft.rewrites.is_empty() && !draft.met_obstacle && is_readable;
    is_done.then(|| vec![TextEdit::replace(extent(*block), draft.text())])
}
