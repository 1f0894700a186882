//! The values that a test gives to the variables of the modules that it runs.

use rustc_hash::{FxHashMap, FxHashSet};
use tfhint_config::language::Address;
use tfhint_config::names::{TYPE_MISMATCH, UNDECLARED_VARIABLE_VALUE, UNSET_TEST_VARIABLE};
use tfhint_config::{Declaration, Diagnostic, Findings, Location, Module, Severity, mentions};
use tfhint_syntax::{Attribute, Block, Expr};
use tfhint_values::Value;

use super::checker::Checker;
use super::expectations::expected_in;
use super::form::{blocks_of, keyword_of, label, settings_in, value_of};
use crate::validate::conditions::try_validations;
use crate::walk::ports::accept;

/// What a run says that bears on each of its variables.
struct Run<'a> {
    block: Block<'a>,
    /// With targets, Terraform may leave a variable out.
    has_targets: bool,
    expected: FxHashMap<Address<'a>, Expr<'a>>,
}

impl<'a> Run<'a> {
    fn of(block: Block<'a>) -> Self {
        let mut options = blocks_of(block.body(), "plan_options");
        let has_targets = options.any(|it| value_of(it, "target").is_some());
        Self { block, has_targets, expected: expected_in(block).collect() }
    }
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn file_variables(&mut self) {
        let file = &*self.test.source.file;
        let mut modules: Option<Vec<_>> = self.test.runs().map(|run| self.module_of(run)).collect();
        modules.take_if(|modules| modules.is_empty());
        for setting in settings_in(file.body()) {
            self.file_value(setting.name().text());
            modules.iter().for_each(|modules| self.report_unused(setting, modules, file.text()));
        }
        let providers = blocks_of(file.body(), "provider");
        for argument in providers.flat_map(|block| block.body().attributes()) {
            let is_per_instance = argument.value().source().contains("each.");
            if !is_per_instance {
                self.evaluate(argument.value(), None);
            }
        }
    }

    pub(super) fn run_variables(&mut self, run: Block<'a>, module: Option<&Module<'a>>) {
        let own: Vec<_> = settings_in(run.body()).collect();
        self.run_values = own.iter().map(|it| (it.name().text(), Value::DYNAMIC)).collect();
        for &setting in &own {
            let value = self.evaluate(setting.value(), None);
            self.run_values.insert(setting.name().text(), value);
            module.inspect(|&module| self.report_unused(setting, &[module], run.source()));
        }
        let Some(module) = module else { return };
        let own: FxHashMap<_, _> = own.into_iter().map(|it| (it.name().text(), it)).collect();
        let (whole, mut unset) = (Run::of(run), Vec::new());
        for variable in module.all("variable") {
            let Some(name) = variable.address.map(Address::name) else { continue };
            let value = self.run_values.get(name).cloned().or_else(|| self.file_value(name));
            match value.zip(own.get(name).or(self.settings.get(name)).copied()) {
                Some((value, setting)) => {
                    _ = self.assign(&whole, module, variable, setting, &value)
                }
                None if variable.content.attribute("default").is_some() => {}
                None => unset.extend((!self.is_given_from_outside(name)).then_some(name)),
            }
        }
        if !unset.is_empty() {
            let summary = format!("The run `{}` does not set `{}`", label(run), unset.join("`, `"));
            let finding = Diagnostic::new(Severity::Hint, UNSET_TEST_VARIABLE, run, summary);
            self.findings.add(finding).detail(
                "The module has no default for that, so the run fails unless the environment or \
                 the command line gives a value.",
            );
        }
    }

    /// `readers` is the text that may read the value.
    fn report_unused(&mut self, setting: Attribute<'a>, modules: &[&Module<'a>], readers: &str) {
        let (name, address) = (setting.name().text(), Address::Variable(setting.name().text()));
        if modules.iter().any(|module| module.find(address).is_some())
            || mentions(readers, &address.to_string())
        {
            return;
        }
        let mut seen = FxHashSet::default();
        let distinct = modules.iter().filter(|module| seen.insert(module.id));
        let variables = distinct.flat_map(|module| module.all("variable"));
        let meant =
            self.findings.closest(name, variables.filter_map(|it| Some(it.address?.name())));
        let summary = format!("The module under test has no variable `{name}`");
        let finding = self.findings.warning(UNDECLARED_VARIABLE_VALUE, setting.name(), summary);
        finding.detail("The value is ignored.").suggest(meant);
    }

    fn assign(
        &mut self,
        run: &Run<'a>,
        module: &Module<'a>,
        variable: &Declaration<'a>,
        setting: Attribute<'a>,
        value: &Value,
    ) -> Option<()> {
        let (project, at) = (self.project, Location::from(setting.value()));
        let (port, mut refused) = (project.port(module, variable)?, Findings::default());
        let accepted = accept(port, variable, value, &at, &mut refused);
        // A test may give an ephemeral value to any variable.
        refused.0.retain(|error| error.rule == TYPE_MISMATCH);
        self.add_failures(refused.0);
        let value = accepted.filter(|value| port.is_nullable || !value.is_null())?;
        if run.has_targets {
            return None;
        }
        let failures = try_validations(project, module, variable, &value, &at);
        let name = variable.describe();
        match run.expected.get(&variable.address?).copied() {
            None => self.add_failures(failures),
            Some(entry) if failures.is_empty() && is_decided_by(module, variable, &value) => {
                self.fails(entry, format!("`{name}` is expected to fail, but its value is valid"))
                    .detail("Terraform fails a run if an expected failure does not happen.")
                    .related(at, "this passes every validation");
            }
            Some(entry)
                if !failures.is_empty() && keyword_of(run.block, "command") != Some("plan") =>
            {
                self.fails(entry, format!("`{name}` fails in the plan, so this run cannot apply"))
                    .detail("The run fails although it expects this. Add `command = plan`.");
            }
            Some(_) => {}
        }
        Some(())
    }
}

/// Whether the variable has validations, and `value` alone decides them.
fn is_decided_by<'a>(module: &Module<'a>, variable: &Declaration<'a>, value: &Value) -> bool {
    let reads_more = |part: Expr<'_>| {
        let is_outside = |name: &str| ["file", "time", "::"].iter().any(|word| name.contains(word));
        part.as_call().is_some_and(|call| is_outside(call.function()))
    };
    variable.conditions().next().is_some()
        && value.is_wholly_known()
        && module.references_in(variable).iter().all(|found| found.target == Some(variable.id))
        && !variable.block.subtree().filter_map(Expr::cast).any(reads_more)
}
