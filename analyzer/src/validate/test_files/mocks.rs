//! The targets and values of mocks and overrides.

use rustc_hash::FxHashSet;
use tfhint_config::language::{Address, Mode};
use tfhint_config::names::INEFFECTIVE_MOCK;
use tfhint_config::{Declaration, Findings, Location, Module, ModuleId, ObjectPath};
use tfhint_syntax::{Block, Body, Expr};
use tfhint_values::{Type, Value};

use super::checker::Checker;
use super::form::{is_mock_value, label, value_of};
use crate::checks::references::similar;
use crate::schemas::section;
use crate::walk::approximate::UNKNOWN_TO_US;

/// What an address leads to in one module.
enum Target<'c, 'a> {
    Found(&'c Module<'a>, &'c Declaration<'a>),
    /// With the part that is missing, and the module that lacks it.
    Missing(&'c Module<'a>, Address<'a>),
    Unknown,
}

/// The values of a mock or an override, as written and as evaluated.
type Values<'a> = Option<(Expr<'a>, Value)>;

impl<'c, 'a> Checker<'c, 'a> {
    /// Checks the blocks of a file, a run or a mock provider, which apply to `subjects`. A body
    /// that `is_shared` also serves other modules, so its targets need not exist here.
    pub(super) fn mocks_and_overrides(
        &mut self,
        body: Body<'a>,
        subjects: &[ModuleId],
        is_shared: bool,
    ) {
        for block in body.blocks() {
            match block.keyword().text() {
                "mock_provider" => {
                    self.mocks_and_overrides(block.body(), subjects, false);
                    let files = self.test.mock_data(self.project, block).into_iter();
                    for source in files.filter(|source| source.file.errors().is_empty()) {
                        self.mocks_and_overrides(source.file.body(), subjects, true);
                    }
                }
                "mock_resource" => self.mock(block, Mode::Managed, subjects),
                "mock_data" => self.mock(block, Mode::Data, subjects),
                "override_resource" | "override_data" | "override_module" => {
                    self.overridden(block, subjects, is_shared);
                }
                _ => {}
            }
        }
    }

    fn mock_values(&mut self, block: Block<'a>) -> Values<'a> {
        let argument = block.body().attributes().find(|it| is_mock_value(it.name().text()))?;
        let expr = argument.value();
        // Which variables the values can see differs between releases.
        let is_variable =
            |part: Expr<'_>| matches!(part.as_variable(), Some("var" | "run" | "each"));
        if expr.descendants().any(is_variable) {
            return Some((expr, UNKNOWN_TO_US.clone()));
        }
        let value = self.evaluate(expr, None);
        if value.ty().is_primitive() || value.ty().is_sequence() {
            self.fails(expr, format!("`{}` must be an object", argument.name().text()));
            return None;
        }
        Some((expr, value))
    }

    fn mock(&mut self, block: Block<'a>, mode: Mode, subjects: &[ModuleId]) {
        let (values, wanted, modules) =
            (self.mock_values(block), label(block), self.with_callees(subjects));
        let is_of_type = |found: &&Declaration<'a>| matches!(found.address, Some(Address::Resource { mode: own, kind, .. }) if (own, kind) == (mode, wanted));
        let mut users = modules.iter().flat_map(|&module| {
            module.all(mode.keyword()).filter(is_of_type).map(move |resource| (module, resource))
        });
        if let Some((module, resource)) = users.next() {
            return self.attributes(values, module, resource);
        }
        let provider = wanted.split('_').next().unwrap_or_default();
        let schema =
            modules.iter().find_map(|module| self.project.provider_schema(module, provider));
        if let Some(schema) = schema
            && schema.names(section(mode)).all(|name| name != wanted)
        {
            let meant = self.findings.closest(wanted, schema.names(section(mode)));
            let summary = format!("The provider has no {} type `{wanted}`", mode.noun());
            let finding = self.findings.warning(INEFFECTIVE_MOCK, block, summary);
            finding.detail("The mock has no effect.").suggest(meant);
        }
    }

    fn with_callees(&self, subjects: &[ModuleId]) -> Vec<&'c Module<'a>> {
        let project = self.project;
        let mut modules: Vec<_> = subjects.iter().map(|&id| project.module(id)).collect();
        let (mut seen, mut next): (FxHashSet<_>, _) = (subjects.iter().copied().collect(), 0);
        while let Some(&module) = modules.get(next) {
            let callees = module.all("module").filter_map(|call| project.callee(module, call));
            modules.extend(callees.filter(|callee| seen.insert(callee.id)));
            next += 1;
        }
        modules
    }

    fn overridden(
        &mut self,
        block: Block<'a>,
        subjects: &[ModuleId],
        is_shared: bool,
    ) -> Option<()> {
        let (values, written) = (self.mock_values(block), value_of(block, "target")?);
        let path = ObjectPath::of(written)?;
        let targets: Vec<_> = subjects.iter().map(|&id| self.follow(id, &path)).collect();
        let are_all_known =
            || self.run.is_some() || self.test.runs().all(|it| self.module_of(it).is_some());
        let nearest = targets.iter().min_by_key(|target| match target {
            Target::Found(..) => 0,
            Target::Unknown => 1,
            Target::Missing(..) => 2,
        });
        match *nearest? {
            Target::Found(module, call) if call.keyword() == "module" => {
                self.outputs(values?.0, self.project.callee(module, call)?)
            }
            Target::Found(module, resource) => self.attributes(values, module, resource),
            Target::Missing(module, address) if !is_shared && are_all_known() => {
                let summary = format!("The target `{}` does not exist", written.source());
                let finding = self.findings.warning(INEFFECTIVE_MOCK, written, summary);
                finding.detail("Nothing is overridden, so the test uses the provider instead.");
                finding.suggest(similar(module, address).and_then(|found| found.address));
            }
            _ => {}
        }
        Some(())
    }

    fn follow(&self, subject: ModuleId, path: &ObjectPath<'a>) -> Target<'c, 'a> {
        let calls = path.modules.iter().map(|&(name, _)| Address::Module(name));
        let (mut next, mut target) = (Some(self.project.module(subject)), Target::Unknown);
        for address in calls.chain(path.resource.map(|(address, _)| address)) {
            let Some(module) = next.filter(|module| module.is_complete()) else {
                return Target::Unknown;
            };
            let Some(found) = module.find(address) else { return Target::Missing(module, address) };
            (next, target) = (self.project.callee(module, found), Target::Found(module, found));
        }
        target
    }

    fn outputs(&mut self, written: Expr<'a>, module: &Module<'a>) {
        for item in written.as_object().into_iter().flatten() {
            let Some(address) = item.key_text().map(Address::Output) else { continue };
            if module.find(address).is_none() && !module.may_hide(address.name()) {
                let meant = similar(module, address).and_then(|found| Some(found.address?.name()));
                self.ignored(
                    item.key(),
                    format!("The module has no output `{}`", address.name()),
                    meant,
                );
            }
        }
    }

    fn attributes(&mut self, values: Values<'a>, module: &Module<'a>, resource: &Declaration<'a>) {
        let schema = self.project.schemas(module).resource(resource);
        let Some(((written, value), schema)) = values.zip(schema) else { return };
        for item in written.as_object().into_iter().flatten() {
            let Some(name) = item.key_text().filter(|&name| !schema.blocks.contains_key(name))
            else {
                continue;
            };
            let Some(attribute) = schema.attributes.get(name) else {
                let meant =
                    self.findings.closest(name, schema.attributes.keys().map(String::as_str));
                let summary = format!("`{}` has no attribute `{name}`", resource.describe());
                self.ignored(item.key(), summary, meant);
                continue;
            };
            // Only what the provider would compute is replaced, and an object may be given in part.
            let ty = attribute.ty();
            let is_plain = ty.is_primitive() || ty.element().is_some_and(Type::is_primitive);
            if attribute.computed
                && is_plain
                && resource.input(name).is_none()
                && let Ok(Err(error)) = value.attribute(name).map(|given| given.convert(ty))
            {
                let mut wrong = Findings::default();
                wrong.conversion_error(
                    item.value(),
                    &error,
                    format!("`{name}` needs {}", ty.with_article()),
                );
                self.add_failures(wrong.0);
            }
        }
    }

    fn ignored(&mut self, at: impl Into<Location>, summary: String, meant: Option<&str>) {
        let finding = self.findings.warning(INEFFECTIVE_MOCK, at, summary);
        finding.detail("The value has no effect.").suggest(meant);
    }
}
