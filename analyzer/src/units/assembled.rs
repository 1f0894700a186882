//! What is wrong only once a unit's own files and the generated ones join those of its module.

use tfhint_config::names::{
    DUPLICATE_DECLARATION, INVALID_ARGUMENT, INVALID_BLOCK, INVALID_OVERRIDE, INVALID_PROVIDER,
    UNDECLARED_REFERENCE,
};
use tfhint_config::terragrunt::{Generated, HOLE, Unit};
use tfhint_config::{Diagnostic, Findings, Location, Severity, Sources};
use tfhint_syntax::Span;

use super::{Run, place_of};
use crate::{checks, validate};

/// The errors that depend on which files there are, and not on a provider's schema.
const ACROSS_FILES: [&str; 5] = [
    DUPLICATE_DECLARATION,
    INVALID_BLOCK,
    INVALID_OVERRIDE,
    INVALID_PROVIDER,
    UNDECLARED_REFERENCE,
];

pub(super) fn check_generated_syntax(unit: &Unit, findings: &mut Findings) {
    let written = unit.generated.iter().filter(|it| it.is_code() && it.is_certain);
    for contents in written.filter_map(|generated| generated.contents.as_ref()) {
        findings.add_syntax_errors(&contents.file);
    }
}

pub(super) fn report_clashes(unit: &Unit, clashes: &[&Generated], findings: &mut Findings) {
    for generated in clashes.iter().filter(|_| !unit.is_idle) {
        let summary =
            format!("`{}` cannot be generated, because the module has such a file", generated.path);
        let finding = findings.error(INVALID_ARGUMENT, generated.at.clone(), summary).detail(
            "With this `if_exists`, Terragrunt refuses to replace a file that it did not write. \
             Choose another `path`, or set `if_exists` to `overwrite` or `skip`.",
        );
        unit.allow_for_assumption(std::slice::from_mut(finding));
    }
}

impl Run<'_, '_> {
    pub(super) fn check_as_root(&self, findings: &mut Findings) {
        let Self { project, module, unit } = *self;
        if unit.is_idle {
            return;
        }
        let mut found = Findings::default();
        let suspects = checks::run(project, module, &mut found);
        let is_real = |text: &str| !text.contains(HOLE);
        if suspects.iter().any(|suspect| is_real(&suspect.diagnostic.summary)) {
            validate::run(project, module, |_| suspects, &mut found);
        }
        found.0.retain(|found| ACROSS_FILES.contains(&found.rule));
        found.0.extend(module.errors.iter().cloned());
        project.allow_for_unknown_releases([module], &mut found.0);
        found.0.retain(|found| found.severity == Severity::Error && !self.is_about_hole(found));
        // The other mistakes in the module's own files are not the unit's.
        let is_added = |at: &Location| at.path.parent() != Some(&module.folder.path);
        findings.0.extend(found.0.into_iter().filter(|found| {
            [UNDECLARED_REFERENCE, INVALID_PROVIDER].contains(&found.rule)
                && !project.sources().is_downloaded(&found.location.path)
                || is_added(&found.location)
                || found.related.iter().any(|related| is_added(&related.location))
        }));
    }

    /// Whether a finding is on a line of a generated file that is not wholly known.
    pub(super) fn is_about_hole(&self, found: &Diagnostic) -> bool {
        let mut files = self.module.folder.files.iter().map(|source| &source.file);
        files.find(|file| *file.path() == found.location.path).is_some_and(|file| {
            let Span { start, end } = found.location.span;
            let lines = [start, end].map(|offset| file.line_span(file.line_number(offset)));
            file.slice(lines[0].to(lines[1])).contains(HOLE)
        })
    }
}

/// Moves the places in generated files to the text that generates them, and says which unit a
/// finding in a module is about.
pub(super) fn relocate(sources: &Sources<'_>, unit: &Unit, found: &mut Diagnostic) {
    if let Some((path, at)) = written_at(sources, unit, &found.location) {
        found.summary += &format!(" (in the generated `{path}`)");
        (found.location, found.fix) = (at, None);
    } else if sources.is_downloaded(&found.location.path) {
        let inside = std::mem::replace(&mut found.location, place_of(sources, unit));
        found.related(inside, "in the module");
        found.fix = None;
    }
    for related in &mut found.related {
        if let Some((_, at)) = written_at(sources, unit, &related.location) {
            related.location = at;
        }
    }
    let own = place_of(sources, unit);
    if found.environments.is_empty()
        && (found.location.path != own.path || unit.component.is_some())
    {
        found.environments = vec![vec![unit.folder.as_path().into()]];
    }
    if found.location.path != own.path
        && found.related.iter().all(|it| it.location.path != own.path)
    {
        found.related(own, "for this unit");
    }
}

/// The name of the generated file that `at` is in, and the nearest place in a real file.
fn written_at<'u>(
    sources: &Sources<'_>,
    unit: &'u Unit,
    at: &Location,
) -> Option<(&'u str, Location)> {
    let mut all = unit.generated.iter().filter_map(|it| Some((&*it.path, it.contents.as_ref()?)));
    let (path, contents) = all.find(|(_, contents)| *contents.file.path() == at.path)?;
    if sources.file(&at.path).is_some() {
        return None;
    }
    // A line of a heredoc is usually generated as it is written.
    let same_text = || {
        let (file, outer) = (&contents.file, contents.at.span);
        let line = file.line_span(file.line_number(at.span.start));
        let (part, written) = (file.slice(at.span), sources.file(&contents.at.path)?.slice(outer));
        let inner = file.slice(line).trim().find(part).filter(|_| !part.is_empty())?;
        let start = outer.start as usize + written.find(file.slice(line).trim())? + inner;
        Some(Location { path: contents.at.path.clone(), span: Span::of(start..start + part.len()) })
    };
    Some((path, same_text().unwrap_or_else(|| contents.at.clone())))
}
