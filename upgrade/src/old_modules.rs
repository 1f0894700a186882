//! Keeps fixes and the formatter out of the modules that must be upgraded first.
//!
//! Either would write today's syntax. After that nothing shows that the module was for 0.11, and
//! the upgrade could no longer keep its values.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use tfhint_analyzer::{Options, Project, Report};
use tfhint_config::language::Release;
use tfhint_config::{
    Applicability, Diagnostic, Failures, Folder, ModuleTree, Preferences, Role, SourceFile, Sources,
};
use tfhint_rules::{Fixed, Settings};
use tfhint_syntax::{File, format, lay_out};

use crate::calls::reachable;
use crate::dialect::decision::{Decision, Evidence};
use crate::dialect::{self, Verdict};
use crate::from_legacy::differences;
use crate::migrate::deprecations;
use crate::module::{self, is_plainly_current};
use crate::schemas::Layouts;

/// Reading a module as 0.11 takes ten times the memory of checking it. With more tokens than this,
/// it is in doubt unless its `required_version` tells.
const MAX_TOKENS: usize = 400_000;
const COMMAND: &str = "`tfhint upgrade`";

/// As [`tfhint_rules::lint`]. In an old module, findings have no fix and point to the upgrade.
pub fn lint(sources: &Sources<'_>, options: &Options, settings: &Settings<'_>) -> Report {
    let mut report =
        tfhint_rules::lint_tree(ModuleTree::new(sources), options, settings, |project, report| {
            deprecations::add_fixes(project, settings, report);
        });
    let by_file = report.diagnostics.chunk_by(|a, b| a.location.path == b.location.path);
    let with_findings: HashSet<_> =
        by_file.filter_map(|all| all[0].location.path.parent()).collect();
    let matters = |folder: &Folder| with_findings.contains(&*folder.path);
    OldModules::among(sources, options, settings, matters).review(sources, &mut report);
    report
}

/// As [`tfhint_rules::fix`], outside old modules. `only` is the real path of the one file to fix.
pub fn fix(
    sources: &mut Sources<'_>,
    options: &Options,
    settings: &Settings<'_>,
    up_to: Applicability,
    only: Option<&Path>,
) -> Fixed {
    let old = OldModules::find(sources, options, settings);
    let may_change = |path: &Path| only.is_none_or(|only| only == path) && !old.holds(path);
    let add_fixes = |project: &Project<'_>, report: &mut Report| {
        deprecations::add_fixes(project, settings, report);
    };
    let mut fixed =
        tfhint_rules::fix_where(sources, options, settings, up_to, may_change, add_fixes);
    old.review(sources, &mut fixed.report);
    fixed
}

/// Whether a finding asks for an upgrade instead of a repair in place.
pub fn asks_for_upgrade(finding: &Diagnostic) -> bool {
    finding.detail.contains(COMMAND)
}

/// The modules for 0.11, and those valid in both dialects whose values depend on the dialect.
#[derive(Default)]
pub struct OldModules {
    /// By the real path of each of their files.
    files: HashMap<PathBuf, Verdict>,
}

impl OldModules {
    /// Looks at the modules under check.
    pub fn find(sources: &Sources<'_>, options: &Options, preferences: &dyn Preferences) -> Self {
        Self::among(sources, options, preferences, |_| true)
    }

    /// Whether formatting `file` could erase what shows its dialect, so that it is worth a search.
    pub fn may_hold(file: &File) -> bool {
        !file.has_modern_syntax() && format(file) != lay_out(file)
    }

    /// Searches the modules that `matters` accepts. Very cheap unless 0.11 could read one of them.
    fn among(
        sources: &Sources<'_>,
        options: &Options,
        preferences: &dyn Preferences,
        matters: impl Fn(&Folder) -> bool,
    ) -> Self {
        let is_suspect = |folder: &Folder| {
            folder.role == Role::Checked
                && folder.is_module()
                && matters(folder)
                && !is_plainly_current(folder)
        };
        let suspects = sources.folders().iter().filter(|folder| is_suspect(folder));
        if suspects.clone().next().is_none() {
            return Self::default();
        }
        if suspects.clone().any(is_too_large) {
            let files = suspects.filter(|it| may_allow_legacy(it)).flat_map(|it| &it.files);
            let doubted = files.map(|source| (source.real_path.to_path_buf(), Verdict::Ambiguous));
            return Self { files: doubted.collect() };
        }
        let modules = module::read_all(sources);
        let suspects = sources.folders().iter().zip(&modules).filter(|(f, _)| is_suspect(f));
        let own: Vec<_> = suspects.map(|(f, module)| dialect::by_itself(f, module, None)).collect();
        let is_open = own.contains(&Verdict::Ambiguous);
        if !is_open && !own.contains(&Verdict::Legacy) {
            return Self::default();
        }
        // The upgrade also goes by the callers that are outside the given paths.
        let wider = (is_open && !sources.knows_all_callers() && sources.may_search_project)
            .then(|| sources.with_callers(preferences).ok())
            .flatten();
        let (sources, modules) = match &wider {
            Some(wider) => (wider, module::read_all(wider)),
            None => (sources, modules),
        };
        let layouts = &Layouts::new(&options.schemas);
        let evidence =
            Evidence { sources, modules: &modules, layouts, options, preferences, from: None };
        Self::of(&evidence, &evidence.decide(&Failures::default()))
    }

    fn of(evidence: &Evidence<'_>, decision: &Decision<'_>) -> Self {
        let Decision { verdicts, translations, calls } = decision;
        let is_open = |index: &usize| verdicts[*index] == Verdict::Ambiguous;
        let differing = translations.iter().filter(|(index, translation)| {
            let mut files = translation.files.iter();
            is_open(index) && files.any(|(source, text)| differs(source, text))
        });
        // Fixing one undecided module would make its neighbours look current too, so they are held
        // back.
        let in_doubt = reachable(differing.map(|(&index, _)| index), |index| {
            calls.neighbours(index).filter(is_open)
        });
        let mut files = HashMap::new();
        for (index, folder) in evidence.sources.folders().iter().enumerate() {
            if verdicts[index] == Verdict::Legacy || in_doubt.contains(&index) {
                let values = evidence.modules[index].iter().flat_map(|m| &m.variable_files);
                let all = folder.files.iter().chain(values.map(|file| file.source));
                files.extend(all.map(|source| (source.real_path.to_path_buf(), verdicts[index])));
            }
        }
        Self { files }
    }

    /// Whether the file at this real path belongs to one of the modules.
    pub fn holds(&self, real_path: &Path) -> bool {
        self.files.contains_key(real_path)
    }

    fn review(&self, sources: &Sources<'_>, report: &mut Report) {
        if self.files.is_empty() {
            return;
        }
        for finding in &mut report.diagnostics {
            let source = sources.source(&finding.location.path);
            let advice = match source.and_then(|source| self.files.get(&*source.real_path)) {
                None => continue,
                Some(Verdict::Legacy) => format!(
                    "This module is written for Terraform 0.11, so nothing in it is fixed. Run \
                     {COMMAND} first."
                ),
                Some(_) => format!(
                    "Nothing is fixed in this module, because it may be written for Terraform \
                     0.11, which computes different values from it. Run {COMMAND}, or set \
                     `required_version` to say which release it is for."
                ),
            };
            finding.fix = None;
            if !asks_for_upgrade(finding) {
                finding.detail = format!("{} {advice}", finding.detail).trim_start().into();
            }
        }
    }
}

fn is_too_large(folder: &Folder) -> bool {
    folder.configuration().map(|source| source.file.token_count()).sum::<usize>() > MAX_TOKENS
}

fn may_allow_legacy(folder: &Folder) -> bool {
    tfhint_rules::required_version(folder)
        .and_then(|allowed| allowed.lower_bound().map(Release::of))
        .is_none_or(|oldest| oldest < Release(0, 12, 0))
}

/// Whether the translation `text` of a file has other values than the file has today. Absolute
/// paths in 0.11 do not count, since they name the same files.
fn differs(source: &SourceFile, text: &str) -> bool {
    let plain = |text: String, path: &str| text.replace(&format!("abspath({path})"), path);
    let text = ["path.module", "path.root"].into_iter().fold(text.to_owned(), plain);
    !differences(source, &text).is_empty()
}
