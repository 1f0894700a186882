//! Runs the selected rules on every module, in one walk of each.

use tfhint_analyzer::{Analysis, Diagnostic, Options, Project, Report, Sources};

use crate::context::Context;
use crate::registry::Check;
use crate::review::review;
use crate::rules::unused_suppression;
use crate::{Selection, Settings};

/// The engine's findings and those of the rules that the settings select, sorted by place.
pub fn lint(sources: &Sources<'_>, options: &Options, settings: &Settings<'_>) -> Report {
    let project = Project::new(sources, options);
    let mut report = project.analyze(|analysis| run_rules(analysis, settings));
    review(&project, settings, &mut report);
    report
}

/// The rules that are on for any file of the module, and those that its ignore comments name.
fn needed_rules(analysis: &Analysis<'_, '_>, settings: &Settings<'_>) -> Selection {
    analysis.module.folder.files.iter().fold(Selection::NONE, |all, source| {
        let own = settings.profile(source.file.path(), false).rules;
        all.with(own).with(unused_suppression::rules_to_run(&source.file, own))
    })
}

fn run_rules(analysis: &Analysis<'_, '_>, settings: &Settings<'_>) -> Vec<Diagnostic> {
    let rules = needed_rules(analysis, settings).rules();
    let Some(first) = rules.clone().next() else { return Vec::new() };
    let mut cx = Context::new(analysis, settings, first);
    let mut expression_rules = Vec::new();
    for rule in rules {
        cx.rule = rule;
        match rule.check {
            Check::Module(check) => check(&mut cx),
            Check::Declaration(check) => {
                analysis.module.sound_declarations().for_each(|found| check(found, &mut cx))
            }
            Check::Argument(check) => {
                analysis.arguments().for_each(|argument| check(argument, &mut cx))
            }
            Check::Expression(_) | Check::Call(_) => expression_rules.push(rule),
            Check::File(check) => analysis
                .module
                .folder
                .configuration()
                .for_each(|source| check(&source.file, &mut cx)),
            Check::Engine | Check::Plan | Check::Review => {}
        }
    }
    for argument in analysis.arguments().filter(|argument| argument.meaning.holds_value()) {
        for expr in argument.attribute.value().descendants() {
            for &rule in &expression_rules {
                cx.rule = rule;
                let earlier = cx.findings.0.len();
                match (rule.check, expr.as_call()) {
                    (Check::Expression(check), _) => check(expr, argument, &mut cx),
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
