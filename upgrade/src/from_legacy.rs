//! The first step: decides each module's dialect, and brings those for 0.11 to 0.12.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use tfhint_config::{Diagnostic, Failures, Folder, Location, Role, Severity, SourceFile, Sources};
use tfhint_syntax::{File, Span, TextEdit, TokenKind, apply_edits, format};

use crate::calls::reachable;
use crate::dialect::decision::{Decision, Evidence};
use crate::dialect::{Verdict, differences};
use crate::era::Era;
use crate::module::{self, LegacyModule, Unreadable};
use crate::names::NOT_UPGRADED;
use crate::request::Request;
use crate::schemas::Layouts;
use crate::todo;
use crate::translate::Translation;

/// New content by real path.
pub(crate) type Contents = BTreeMap<PathBuf, Vec<u8>>;

#[derive(Default)]
pub(crate) struct FirstStep {
    /// By folder, for the modules that were asked for.
    pub(crate) verdicts: BTreeMap<PathBuf, Verdict>,
    /// By folder.
    pub(crate) eras: BTreeMap<PathBuf, Era>,
    pub(crate) contents: Contents,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) without_schema: BTreeSet<String>,
    pub(crate) failures: Failures,
}

pub(crate) fn first_step(sources: &Sources<'_>, request: &Request<'_>) -> FirstStep {
    let Request { options, preferences, from, .. } = *request;
    let (folders, failures) = (sources.folders(), Failures::default());
    let (modules, layouts) = (&module::read_all(sources), &Layouts::new(&options.schemas));
    let evidence = Evidence { sources, modules, layouts, options, preferences, from };
    let decision = evidence.decide(&failures);

    let mut step = FirstStep::of(&evidence, &decision, &BTreeMap::new());
    let held_back = step.held_back(folders, &decision);
    if !held_back.is_empty() {
        step = FirstStep::of(&evidence, &decision, &held_back);
    }
    let eras = Era::of_all(folders, &decision.calls, from);
    let eras = folders.iter().map(|folder| folder.path.clone()).zip(eras).collect();
    FirstStep { failures, eras, ..step }
}

/// A TODO for each argument of `source` that says something else in its translation `text`.
pub(crate) fn differences(source: &SourceFile, text: &str) -> Vec<TextEdit> {
    let Ok(translated) = finished(source, text, []) else { return Vec::new() };
    differences::mark_differences(&source.file, &File::parse(source.file.path(), translated))
}

impl FirstStep {
    fn of(
        evidence: &Evidence<'_>,
        decision: &Decision<'_>,
        held_back: &BTreeMap<usize, &Folder>,
    ) -> Self {
        let (sources, mut step) = (evidence.sources, Self::default());
        for (index, folder) in sources.folders().iter().enumerate() {
            if folder.role != Role::Checked || !folder.is_module() {
                continue;
            }
            let (module, translation) =
                (&evidence.modules[index], decision.translations.get(&index));
            let verdict = match (decision.verdicts[index], module, translation) {
                _ if held_back.contains_key(&index) => step.hold_back(folder, held_back[&index]),
                (Verdict::Legacy, Ok(module), Some(translation)) => {
                    step.take(sources, module, translation)
                }
                (Verdict::Ambiguous, _, Some(translation)) => step.mark(sources, translation),
                (Verdict::Legacy, _, None) => Verdict::Unreadable,
                (Verdict::Unreadable, module, _) => step.refuse(folder, module.as_ref().err()),
                (verdict, ..) => verdict,
            };
            step.verdicts.insert(folder.path.clone(), verdict);
        }
        step
    }

    /// The modules that call or are called by one that cannot be upgraded, each paired with that
    /// module. One release runs them all, so upgrading only some would leave a tree that no release
    /// can run.
    fn held_back<'f>(
        &self,
        folders: &'f [Folder],
        decision: &Decision<'_>,
    ) -> BTreeMap<usize, &'f Folder> {
        let is_stuck = |index: &usize| {
            let verdict = self.verdicts.get(&folders[*index].path);
            *verdict.unwrap_or(&decision.verdicts[*index]) == Verdict::Unreadable
        };
        let (mut held, mut seen) = (BTreeMap::new(), BTreeSet::new());
        for stuck in (0..folders.len()).filter(is_stuck) {
            if !seen.contains(&stuck) {
                let linked = reachable([stuck], |module| decision.calls.neighbours(module));
                let others = linked.iter().filter(|index| !is_stuck(index));
                held.extend(others.map(|&index| (index, &folders[stuck])));
                seen.extend(linked);
            }
        }
        held
    }

    fn hold_back(&mut self, folder: &Folder, stuck: &Folder) -> Verdict {
        let Some(first) = folder.configuration().next() else { return Verdict::Unreadable };
        self.report(
            Severity::Warning,
            start_of(first),
            "This module was left as it is, because a module that it calls or is called by \
             cannot be upgraded",
            "Modules that call each other are upgraded together. Correct the other module and run \
             the upgrade again.",
        );
        let broken = stuck.configuration().find_map(|source| {
            Some(Location::new(&source.file, source.file.errors().first()?.span))
        });
        if let Some(at) = broken.or_else(|| stuck.configuration().next().map(start_of))
            && let Some(finding) = self.diagnostics.last_mut()
        {
            finding.related(at, "the other module");
        }
        Verdict::Unreadable
    }

    fn report(
        &mut self,
        severity: Severity,
        at: Location,
        summary: &str,
        detail: impl Into<String>,
    ) {
        self.diagnostics
            .push_mut(Diagnostic::new(severity, NOT_UPGRADED, at, summary))
            .detail(detail);
    }

    fn take(
        &mut self,
        sources: &Sources<'_>,
        module: &LegacyModule<'_>,
        translation: &Translation<'_>,
    ) -> Verdict {
        let mut contents = Vec::new();
        for ((source, text), original) in
            translation.files.iter().zip(module.files.iter().chain(&module.variable_files))
        {
            let is_values = source.kind == tfhint_config::FileKind::Variables;
            let inner = original.body.nodes().flat_map(|item| item.value.comments());
            let problem = match finished(source, text, original.body.comments().cloned().chain(inner)) {
                Ok(content) if content == source.file.bytes() => continue,
                Ok(content) if sources.covers(&source.real_path) => {
                    contents.push((*source, content));
                    continue;
                }
                Ok(_) if is_values => continue,
                Ok(_) => "It is a link to a file outside the given paths. Upgrade both folders in one run.".into(),
                Err(problem) => problem,
            };
            self.report(
                Severity::Error,
                start_of(source),
                "This file keeps its module from being upgraded",
                problem,
            );
            return Verdict::Unreadable;
        }
        let mut created = Vec::new();
        for &source in &module.misnamed_json {
            let path = source.file.path().with_added_extension("json");
            if source.real_path != *source.file.path() || sources.disk().real_path(&path).is_ok() {
                self.report(
                    Severity::Error,
                    start_of(source),
                    "This file keeps its module from being upgraded",
                    "It holds JSON, which Terraform now reads only from files that end in \
                     `.tf.json`. Rename it, and run the upgrade again.",
                );
                return Verdict::Unreadable;
            }
            let message = format!(
                "This file held JSON, which Terraform now reads only from files that end in \
                 `.tf.json`. The JSON is now in `{}`, and was not upgraded. Check it there, and \
                 delete this file.",
                path.file_name().unwrap_or_default().display()
            );
            let lines = todo::comment_lines(&message).into_iter();
            let comment: String = lines.map(|line| line + source.file.line_end()).collect();
            contents.push((source, comment.into_bytes()));
            created.push((path, source.file.bytes().to_vec()));
        }
        self.contents.extend(created);
        for (source, content) in contents {
            let first = self
                .contents
                .entry(source.real_path.to_path_buf())
                .or_insert_with(|| content.clone());
            if *first != content {
                let detail = "It is linked into several modules that need it written differently, and was \
                              upgraded for the first of them. Check it here, or give this module a copy.";
                self.report(
                    Severity::Warning,
                    start_of(source),
                    "This file was upgraded for another module",
                    detail,
                );
            }
        }
        let json = module.folder.configuration().filter(|source| source.file.is_json());
        for source in json.chain(module.skipped_files.iter().copied()) {
            let detail = if source.file.is_json() {
                "JSON files are usually generated, so they are left alone. Check this one, or change what generates it."
            } else {
                "It configures Terragrunt, or Terraform 0.11 could not read it. Rewrite it by hand."
            };
            self.report(Severity::Warning, start_of(source), "This file was not upgraded", detail);
        }
        self.without_schema.extend(translation.without_schema.iter().cloned());
        Verdict::Legacy
    }

    fn mark(&mut self, sources: &Sources<'_>, translation: &Translation<'_>) -> Verdict {
        for (source, text) in
            translation.files.iter().filter(|(source, _)| sources.covers(&source.real_path))
        {
            let edits = differences(source, text);
            let marked = apply_edits(source.file.bytes(), &edits)
                .filter(|_| !edits.is_empty() && source.file.errors().is_empty());
            self.contents.extend(marked.map(|content| (source.real_path.to_path_buf(), content)));
        }
        Verdict::Ambiguous
    }

    fn refuse(&mut self, folder: &Folder, legacy: Option<&Unreadable>) -> Verdict {
        let today = folder
            .configuration()
            .find_map(|source| Some((&source.file, source.file.errors().first()?)));
        if let Some((file, error)) = today {
            let summary = "This module is valid in neither Terraform 0.11 nor later releases, and was left \
                 as it is";
            let at = Location::new(file, error.span);
            let found = match legacy {
                Some(legacy) => {
                    let found = self.diagnostics.push_mut(Diagnostic::new(
                        Severity::Error,
                        NOT_UPGRADED,
                        legacy.location.clone(),
                        summary,
                    ));
                    found
                        .detail(format!("Terraform 0.11 cannot read it: {}.", legacy.reason))
                        .related(at, "later releases report a syntax error here")
                }
                None => self
                    .diagnostics
                    .push_mut(Diagnostic::new(Severity::Error, NOT_UPGRADED, at, summary))
                    .detail(format!("{}.", error.summary)),
            };
            found.detail.push_str(" Correct the syntax and run the upgrade again.");
        }
        Verdict::Unreadable
    }
}

fn start_of(source: &SourceFile) -> Location {
    Location::new(&source.file, Span::empty(0))
}

/// Formats a translated file, after checking that it parses and still has these comments.
fn finished(
    source: &SourceFile,
    text: &str,
    comments: impl IntoIterator<Item = String>,
) -> Result<Vec<u8>, String> {
    let path: &Path = source.file.path();
    let file = File::parse(path, text);
    let fault =
        |what: &str| format!("The upgraded text {what}. This is a limitation or a bug in tfhint.");
    let Some(formatted) = format(&file) else {
        let error = file.errors().first().map(|error| error.summary.as_str()).unwrap_or_default();
        return Err(fault(&format!("would not parse ({error})")));
    };
    let kept = file.tokens().iter().filter(|token| token.kind.is_comment());
    let kept: HashSet<_> = kept.map(|token| file.slice(token.span).trim_end()).collect();
    if comments.into_iter().any(|comment| !kept.contains(comment.trim_end())) {
        return Err(fault("would lose a comment"));
    }
    if source.file.line_end() == "\n" {
        return Ok(formatted);
    }
    // 0.11 dropped the carriage returns in a heredoc. Today they would be part of its value.
    let file = File::parse(path, formatted);
    let breaks = file
        .tokens()
        .iter()
        .filter(|token| token.kind == TokenKind::Newline || token.kind.is_comment());
    let edits: Vec<_> = breaks
        .map(|token| TextEdit::replace(token.span, file.slice(token.span).replace('\n', "\r\n")))
        .collect();
    apply_edits(file.bytes(), &edits).ok_or_else(|| fault("could not keep its line ends"))
}
