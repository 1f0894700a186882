//! Runs the selected rules on every module, in one walk of each.

use std::borrow::Cow;
use std::path::Path;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tfhint_analyzer::{Analysis, Options, Project, Report};
use tfhint_config::{Diagnostic, FileKind, Folder, ModuleTree, Sources};
use tfhint_syntax::{File, Form};

use crate::context::{Context, Switches};
use crate::inspection::Inspection;
use crate::options::value::OptionValue;
use crate::registry::Check;
use crate::review::review;
use crate::selection::Selection;
use crate::settings::Settings;
use crate::settings::profile::Profile;
use crate::suppression::{Suppressions, in_checked_files, unused_suppression};

/// The engine's findings and those of the rules that the settings select, sorted by place.
pub fn lint(sources: &Sources<'_>, options: &Options, settings: &Settings<'_>) -> Report {
    lint_tree(ModuleTree::new(sources), options, settings, |_, _| {})
}

/// As [`lint`]. `add_fixes` may give fixes to the findings, while the modules are at hand.
pub fn lint_tree<'a>(
    tree: ModuleTree<'a>,
    options: &'a Options,
    settings: &'a Settings<'_>,
    add_fixes: impl Fn(&Project<'_>, &mut Report),
) -> Report {
    let sources = tree.sources();
    let inspection = Inspection::new(sources, settings).map(Arc::new);
    let mut project = Project::of_tree(tree, &options.schemas);
    if let Some(inspection) = &inspection {
        project.set_inspector(inspection.clone());
        inspection.secrets.get_or_init(|| project.secrets().clone());
    }
    if settings.ignores_lint_rules() {
        project.forgo_values();
    }
    let comments = in_checked_files(sources);
    let mut report = project.analyze(options.plan.as_ref(), |analysis| {
        let switches = FileSwitches::new(analysis.module.folder, settings, &comments);
        let mut findings = run_rules(analysis, &switches);
        findings.extend(analysis.judge_values());
        findings
    });
    project.drop_repeated_refusals(&mut report.diagnostics);
    let undecided = inspection.as_deref().map(Inspection::take_undecided).unwrap_or_default();
    review(&project, settings, comments, &undecided, &mut report);
    inspection.iter().for_each(|inspection| inspection.add_mistakes(&mut report));
    add_fixes(&project, &mut report);
    if options.leaves_memory {
        std::mem::forget(project);
    }
    report
}

struct FileSwitches<'r, 's> {
    settings: &'r Settings<'s>,
    comments: &'r FxHashMap<&'s Path, Suppressions<'s>>,
    /// Of the files of the module, since rules ask again for each declaration.
    profiles: FxHashMap<*const File, Arc<Profile>>,
}

impl<'r, 's> FileSwitches<'r, 's> {
    fn new(
        folder: &Folder,
        settings: &'r Settings<'s>,
        comments: &'r FxHashMap<&'s Path, Suppressions<'s>>,
    ) -> Self {
        let files = folder.files.iter().map(|source| &source.file);
        let profiles = files.map(|file| (Arc::as_ptr(file), settings.profile(file.path(), false)));
        Self { settings, comments, profiles: profiles.collect() }
    }

    /// Borrowed where it can be, since all threads share the counter of one profile.
    fn profile(&self, file: &File) -> Cow<'_, Arc<Profile>> {
        let known = self.profiles.get(&std::ptr::from_ref(file)).map(Cow::Borrowed);
        known.unwrap_or_else(|| Cow::Owned(self.settings.profile(file.path(), false)))
    }
}

impl Switches for FileSwitches<'_, '_> {
    fn is_on(&self, file: &File, rule: &str) -> bool {
        self.profile(file).rules.contains(rule)
    }

    fn option(&self, file: &File, rule: &str, name: &str) -> Option<OptionValue> {
        self.profile(file).option(rule, name).cloned()
    }

    fn is_silenced(&self, file: &File, rule: &str, offset: u32) -> bool {
        self.comments.get(&**file.path()).is_some_and(|comments| comments.covers(rule, offset))
    }
}

/// The rules that are on for any file of the module, and those that its ignore comments name.
fn needed_rules(analysis: &Analysis<'_, '_>, switches: &FileSwitches<'_, '_>) -> Selection {
    analysis.module.folder.files.iter().fold(Selection::NONE, |all, source| {
        let own = switches.profile(&source.file).rules;
        let comments = switches.comments.get(&**source.file.path());
        let named = comments.map(|found| unused_suppression::rules_to_run(found, own));
        all.with(own).with(named.unwrap_or(Selection::NONE))
    })
}

fn run_rules(analysis: &Analysis<'_, '_>, switches: &FileSwitches<'_, '_>) -> Vec<Diagnostic> {
    let rules = needed_rules(analysis, switches).rules();
    let Some(first) = rules.clone().next() else { return Vec::new() };
    let mut cx = Context::new(analysis, switches, (first.name, first.severity));
    let mut expression_rules: [Vec<_>; Form::COUNT] = Default::default();
    for rule in rules {
        cx.rule = (rule.name, rule.severity);
        if let Some(check) = rule.values_check {
            let kinds = [FileKind::Variables, FileKind::Test].into_iter();
            let files = kinds.flat_map(|kind| analysis.module.folder.of_kind(kind));
            files.for_each(|source| check(&source.file, &mut cx));
        }
        match rule.check {
            Check::Module(check) => check(&mut cx),
            Check::Declaration(check) => {
                analysis.module.sound_declarations().for_each(|found| check(found, &mut cx))
            }
            Check::Argument(check) => {
                analysis.arguments().for_each(|argument| check(argument, &mut cx))
            }
            Check::Expression(forms, _) => {
                forms.iter().for_each(|&form| expression_rules[form as usize].push(rule))
            }
            Check::Call(_) => expression_rules[Form::Call as usize].push(rule),
            Check::File(check) => analysis
                .module
                .folder
                .configuration()
                .for_each(|source| check(&source.file, &mut cx)),
            Check::Engine | Check::Plan | Check::Blocks | Check::Review => {}
        }
    }
    if expression_rules.iter().all(Vec::is_empty) {
        return cx.findings.0;
    }
    for argument in analysis.arguments().filter(|argument| argument.meaning.holds_value()) {
        for expr in argument.attribute.value().descendants() {
            let Some(form) = expr.form() else { continue };
            for rule in &expression_rules[form as usize] {
                cx.rule = (rule.name, rule.severity);
                let earlier = cx.findings.0.len();
                match (rule.check, expr.as_call()) {
                    (Check::Expression(_, check), _) => check(expr, argument, &mut cx),
                    (Check::Call(check), Some(call)) => check(call, &mut cx),
                    _ => {}
                }
                if cx.findings.0.len() > earlier {
                    cx.judge_fixes_from(earlier, expr);
                }
            }
        }
    }
    cx.findings.0
}
