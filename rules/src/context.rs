//! What a rule sees, and how it reports.

use tfhint_analyzer::{Analysis, Diagnostic, Findings, Location, Module, Project};
use tfhint_syntax::{Expr, File, Node, Span};
use tfhint_values::Value;

use crate::settings::OptionValue;
use crate::suppression::Suppressions;
use crate::{Rule, Settings, effects};

pub(crate) struct Context<'r, 'a> {
    pub(crate) analysis: &'r Analysis<'r, 'a>,
    pub(crate) project: &'r Project<'a>,
    pub(crate) module: &'r Module<'a>,
    /// The rule that is running.
    pub(crate) rule: &'static Rule,
    pub(crate) findings: Findings,
    settings: &'r Settings<'r>,
    suppressions: Vec<(&'a File, Suppressions<'a>)>,
}

impl<'r, 'a> Context<'r, 'a> {
    pub(crate) fn new(
        analysis: &'r Analysis<'r, 'a>,
        settings: &'r Settings<'r>,
        rule: &'static Rule,
    ) -> Self {
        let (project, module) = (analysis.project, analysis.module);
        Self {
            analysis,
            project,
            module,
            rule,
            findings: Findings::default(),
            settings,
            suppressions: Vec::new(),
        }
    }

    pub(crate) fn report(
        &mut self,
        at: impl Into<Location>,
        summary: impl Into<String>,
    ) -> &mut Diagnostic {
        self.findings.add(Diagnostic::new(self.rule.severity, self.rule.name, at, summary))
    }

    /// Has [`effects`] judge the fix of the latest finding, which rewrites `expr`. For expression
    /// and call rules this happens by itself.
    pub(crate) fn judge_last_fix(&mut self, expr: Expr<'a>) {
        self.judge_fixes_from(self.findings.0.len().saturating_sub(1), expr);
    }

    pub(crate) fn judge_fixes_from(&mut self, first: usize, expr: Expr<'a>) {
        let mut findings = std::mem::take(&mut self.findings);
        findings.0[first..].iter_mut().for_each(|finding| effects::judge(finding, expr, self));
        self.findings = findings;
    }

    /// Whether another rule is switched on for `file`.
    pub(crate) fn is_on(&self, file: &File, rule: &str) -> bool {
        self.settings.profile(file.path(), false).rules.contains(rule)
    }

    /// The place for a finding about the whole module: the first line of the first of the
    /// `preferred` files that it has, or else of any.
    pub(crate) fn start_of_module(&self, preferred: &[&str]) -> Option<Location> {
        let files = self.module.folder.configuration().filter(|source| !source.is_excluded);
        let rank = |file: &&File| {
            preferred.iter().position(|name| file.path().ends_with(name)).unwrap_or(usize::MAX)
        };
        let file = files.map(|source| &*source.file).min_by_key(rank)?;
        Some(Location::new(
            file,
            Span::empty(file.tokens().first().map_or(0, |token| token.span.start)),
        ))
    }

    /// An option of the running rule, as it is set for `file`.
    pub(crate) fn option(&self, file: &File, name: &str) -> Option<OptionValue> {
        self.settings.profile(file.path(), false).option(self.rule.name, name).cloned()
    }

    pub(crate) fn flag(&self, file: &File, name: &str) -> Option<bool> {
        if let Some(OptionValue::Flag(flag)) = self.option(file, name) { Some(flag) } else { None }
    }

    /// What is known of an expression's value whatever the module's inputs are.
    pub(crate) fn value(&self, expr: Expr<'a>) -> Option<&'r Value> {
        self.analysis.value(expr)
    }

    /// Whether a comment silences this rule at `node`. Findings are filtered anyway; this is for a
    /// fix that would also take away what another finding is about.
    pub(crate) fn is_silenced(&mut self, node: Node<'a>) -> bool {
        let file = node.file();
        let known = self.suppressions.iter().position(|(other, _)| std::ptr::eq(*other, file));
        let index = known.unwrap_or_else(|| {
            self.suppressions.push((file, Suppressions::of(file)));
            self.suppressions.len() - 1
        });
        self.suppressions[index].1.covers(self.rule.name, node.span().start)
    }
}
