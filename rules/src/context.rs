//! What a rule sees, and how it reports.

use tfhint_analyzer::{Analysis, Project};
use tfhint_config::{Diagnostic, Findings, Location, Module, Severity};
use tfhint_syntax::{Expr, File, Node, Span};
use tfhint_values::Value;

use crate::options::value::OptionValue;

/// What the settings and the ignore comments say about a rule in a file.
pub(crate) trait Switches {
    fn is_on(&self, file: &File, rule: &str) -> bool;

    fn option(&self, file: &File, rule: &str, name: &str) -> Option<OptionValue>;

    fn is_silenced(&self, file: &File, rule: &str, offset: u32) -> bool;
}

pub(crate) struct Context<'r, 'a> {
    pub(crate) analysis: &'r Analysis<'r, 'a>,
    pub(crate) project: &'r Project<'a>,
    pub(crate) module: &'r Module<'a>,
    /// The name and the severity of the rule that is running.
    pub(crate) rule: (&'static str, Severity),
    pub(crate) findings: Findings,
    switches: &'r dyn Switches,
}

impl<'r, 'a> Context<'r, 'a> {
    pub(crate) fn new(
        analysis: &'r Analysis<'r, 'a>,
        switches: &'r dyn Switches,
        rule: (&'static str, Severity),
    ) -> Self {
        let (project, module) = (analysis.project, analysis.module);
        Self { analysis, project, module, rule, findings: Findings::default(), switches }
    }

    pub(crate) fn report(
        &mut self,
        at: impl Into<Location>,
        summary: impl Into<String>,
    ) -> &mut Diagnostic {
        let (name, severity) = self.rule;
        self.findings.add(Diagnostic::new(severity, name, at, summary))
    }

    /// Whether another rule is switched on for `file`.
    pub(crate) fn is_on(&self, file: &File, rule: &str) -> bool {
        self.switches.is_on(file, rule)
    }

    /// The place for a finding about the whole module: the first line of the first of the
    /// `preferred` files that it has, or else of any.
    pub(crate) fn start_of_module(&self, preferred: &[&str]) -> Option<Location> {
        let files = self.module.folder.configuration().filter(|source| !source.is_excluded);
        let rank = |file: &&File| {
            preferred.iter().position(|name| file.path().ends_with(name)).unwrap_or(usize::MAX)
        };
        let file = files.map(|source| &*source.file).min_by_key(rank)?;
        Some(Location::new(file, Span::empty(file.start())))
    }

    /// An option of the running rule, as it is set for `file`.
    pub(crate) fn option(&self, file: &File, name: &str) -> Option<OptionValue> {
        self.switches.option(file, self.rule.0, name)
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
    pub(crate) fn is_silenced(&self, node: Node<'a>) -> bool {
        self.switches.is_silenced(node.file(), self.rule.0, node.span().start)
    }
}
