//! What Terraform refuses in a test file when it loads it.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use tfhint_config::language::{
    Address, BlockSpec, Dialect, MOCK_FILE, Meaning, Mode, ProviderName, TEST_FILE,
};
use tfhint_config::names::{
    DUPLICATE_DECLARATION, INVALID_ARGUMENT, INVALID_BLOCK, INVALID_MODULE_SOURCE,
    INVALID_PROVIDER, INVALID_REFERENCE,
};
use tfhint_config::{
    Findings, Location, ObjectPath, StaticPath, Subject, Test, check_shape, is_mock_data,
    provider_name, source_of,
};
use tfhint_providers::{Package, RemoteSource, is_local};
use tfhint_syntax::{Attribute, Block, Body, Expr, is_identifier};
use tfhint_values::Type;

use crate::checks::arguments::{check_constant, check_local_name, list, provider_map};
use crate::eval::constants::{checked_type, constant};
use crate::project::Project;

struct Form<'f, 'a> {
    project: &'f Project<'a>,
    test: &'f Test<'a>,
    dialect: Dialect,
    findings: &'f mut Findings,
}

pub(super) fn check<'a>(
    project: &Project<'a>,
    test: &Test<'a>,
    dialect: Dialect,
    findings: &mut Findings,
) {
    let file = &*test.source.file;
    let spec = if is_mock_data(file.path()) { &MOCK_FILE } else { &TEST_FILE };
    check_shape(spec, file.body(), dialect, findings);
    if let Some(home) = project.module_in(test.home) {
        findings.0.iter_mut().for_each(|found| found.severity = project.severity_of_unknown(home));
    }
    if findings.0.is_empty() {
        Form { project, test, dialect, findings }.body(spec, file.body());
    }
}

pub(super) fn label(block: Block<'_>) -> &str {
    block.label(0).map_or("", |name| name.text())
}

pub(super) fn value_of<'a>(block: Block<'a>, name: &str) -> Option<Expr<'a>> {
    block.body().attribute(name).map(Attribute::value)
}

pub(super) fn keyword_of<'a>(block: Block<'a>, name: &str) -> Option<&'a str> {
    value_of(block, name)?.as_variable()
}

pub(super) fn blocks_of<'a>(body: Body<'a>, keyword: &str) -> impl Iterator<Item = Block<'a>> {
    body.blocks().filter(move |block| block.is(keyword))
}

/// The arguments of the `variables` block of a file or a run.
pub(super) fn settings_in(body: Body<'_>) -> impl Iterator<Item = Attribute<'_>> {
    blocks_of(body, "variables").flat_map(|block| block.body().attributes())
}

/// What an entry of `expect_failures` names, if that is something that can fail.
pub(super) fn checkable(entry: Expr<'_>) -> Option<Address<'_>> {
    match Subject::of_path(&StaticPath::of_maybe_quoted(entry)?).0 {
        Subject::Named(Address::Resource { mode: Mode::Managed, kind: "output", name }) => {
            Some(Address::Output(name))
        }
        Subject::Named(Address::Resource { mode: Mode::Managed, kind: "check", name }) => {
            Some(Address::Check(name))
        }
        Subject::Named(found @ (Address::Variable(_) | Address::Resource { .. })) => Some(found),
        _ => None,
    }
}

fn provider_of(block: Block<'_>) -> Option<ProviderName<'_>> {
    let alias = value_of(block, "alias").and_then(Expr::as_string);
    (block.is("provider") || block.is("mock_provider"))
        .then_some(ProviderName { name: label(block), alias })
}

impl<'a> Form<'_, 'a> {
    fn body(&mut self, spec: &BlockSpec, body: Body<'a>) {
        for attribute in body.attributes() {
            if let Some(known) = spec.argument(attribute.name().text()) {
                self.argument(known.name, known.meaning, attribute.value());
            }
        }
        self.duplicates(body.blocks());
        for (block, inner) in
            body.blocks().filter_map(|it| Some((it, spec.block(it.keyword().text())?)))
        {
            self.body(inner, block.body());
            match inner.keyword {
                "run" => self.run(block),
                "assert" => self.assertion(block),
                "plan_options" => self.plan_options(block),
                "variable" => _ = self.variable(block),
                "provider" | "mock_provider" => self.provider(block),
                "override_resource" | "override_data" | "override_module" => self.target(block),
                _ => {}
            }
        }
    }

    fn argument(&mut self, name: &str, meaning: Meaning, value: Expr<'a>) {
        let findings = &mut *self.findings;
        match meaning {
            Meaning::Text | Meaning::Flag => {
                check_constant(name, value, findings);
                let ty = if meaning == Meaning::Text { Type::STRING } else { Type::BOOL };
                if let Err(error) = constant(value, findings).convert(&ty) {
                    let summary = format!("`{name}` needs {}", ty.with_article());
                    findings.conversion_error(value, &error, summary);
                }
            }
            Meaning::Constant => check_constant(name, value, findings),
            Meaning::Keyword(words)
                if !value.as_variable().is_some_and(|it| words.contains(&it)) =>
            {
                let summary = format!("`{name}` takes only `{}`", words.join("` or `"));
                findings.error(INVALID_ARGUMENT, value, summary).detail("Write it without quotes.");
            }
            Meaning::ProviderMap => {
                provider_map(value, self.dialect.accepts(Dialect::Tofu), findings)
            }
            Meaning::DependsOn => list(name, value, findings).for_each(|it| self.entry(name, it)),
            // OpenTofu reads the values of mocks and overrides when it loads the file.
            Meaning::Expression if self.dialect == Dialect::Tofu && is_mock_value(name) => {
                check_constant(name, value, findings)
            }
            _ => {}
        }
    }

    fn entry(&mut self, list: &str, entry: Expr<'a>) {
        if !StaticPath::of_maybe_quoted(entry).is_some_and(|path| path.is_constant()) {
            let summary = format!("An entry of `{list}` must be a plain reference");
            self.findings.error(INVALID_REFERENCE, entry, summary);
        } else if list == "expect_failures" && checkable(entry).is_none() {
            let summary = format!("A test cannot expect `{}` to fail", entry.source());
            self.findings.error(INVALID_REFERENCE, entry, summary).detail(
                "Name a variable, an output, a check, a resource or a data source of the module \
                 under test itself.",
            );
        }
    }

    fn duplicates(&mut self, blocks: impl Iterator<Item = Block<'a>>) {
        let (mut named, mut targets) = (Vec::new(), Vec::new());
        for block in blocks {
            let keyword = block.keyword().text();
            let target = value_of(block, "target").filter(|_| keyword.starts_with("override_"));
            targets.extend(target.and_then(ObjectPath::of).map(|path| (path, block.into())));
            match (keyword, provider_of(block)) {
                // OpenTofu takes the last of several runs or providers of one name.
                ("run" | "provider" | "variable", _) if self.dialect == Dialect::Tofu => {}
                (_, Some(provider)) => {
                    named.push((("provider", provider.to_string()), block.into()))
                }
                ("run" | "variable" | "mock_resource" | "mock_data", _) => {
                    named.push(((keyword, label(block).to_owned()), block.into()))
                }
                ("variables", _) => named.extend(block.body().attributes().map(|setting| {
                    (("variable", setting.name().text().to_owned()), setting.name().into())
                })),
                _ => {}
            }
        }
        self.report_repeated(named, |(kind, name)| {
            format!("The {kind} `{name}` is declared twice")
        });
        self.report_repeated(targets, |_| "Two blocks override the same target".to_owned());
    }

    fn report_repeated<K: Eq + Hash>(
        &mut self,
        all: Vec<(K, Location)>,
        summary: fn(&K) -> String,
    ) {
        let mut seen = FxHashMap::default();
        for (key, at) in &all {
            if let Some(first) = seen.insert(key, at) {
                let finding = self.findings.error(DUPLICATE_DECLARATION, at.clone(), summary(key));
                finding.related(first.clone(), "the earlier one");
            }
        }
    }

    fn run(&mut self, run: Block<'a>) {
        if !is_identifier(label(run)) {
            self.findings.error(INVALID_BLOCK, run, "This is not a valid name for a run").detail(
                "A name starts with a letter or an underscore, and holds only letters, digits, \
                 underscores and dashes.",
            );
        }
        self.module_source(run);
        let passed = value_of(run, "providers").and_then(Expr::as_object);
        for item in passed.filter(|_| self.dialect != Dialect::Tofu).into_iter().flatten() {
            let mut declared = run.file().body().blocks().filter_map(provider_of);
            if let Some(name) = provider_name(item.value())
                && !declared.any(|other| other == name)
            {
                let summary = format!("The test file declares no provider `{name}`");
                let finding = self.findings.error(INVALID_PROVIDER, item.value(), summary);
                finding.detail("Add a `provider` or `mock_provider` block to this file.");
            }
        }
    }

    fn module_source(&mut self, run: Block<'a>) -> Option<()> {
        let source = source_of(run)?;
        let has_version = value_of(blocks_of(run.body(), "module").next()?, "version").is_some();
        let text = source.as_string()?;
        let remote = (!is_local(text)).then(|| RemoteSource::parse(text));
        let is_registry =
            matches!(&remote, Some(Ok(it)) if matches!(it.package, Package::Registry { .. }));
        let (summary, advice) = match remote {
            Some(Err(mistake)) => mistake.describe(),
            Some(Ok(_)) if !is_registry && self.dialect != Dialect::Tofu => (
                "A test can run only a local module or one from a registry",
                "Call the module from a local one, and run that.",
            ),
            _ if has_version && !is_registry => {
                ("Only a module from a registry takes a `version`", "Remove `version`.")
            }
            _ if self.test.lacks_source(self.project, run) => (
                "The source folder of this run's module does not exist",
                "It is relative to the folder that `terraform test` is run in, not to this file.",
            ),
            _ => return None,
        };
        self.findings.error(INVALID_MODULE_SOURCE, source, summary).detail(advice);
        Some(())
    }

    fn assertion(&mut self, block: Block<'a>) {
        let is_name = |part: Expr<'_>| part.as_variable().is_some() && part.for_binding().is_none();
        if let Some(condition) = value_of(block, "condition")
            && !condition.descendants().any(is_name)
        {
            self.findings
                .error(INVALID_ARGUMENT, condition, "This condition refers to nothing")
                .detail("An assertion must check a value, such as `output.name`.");
        }
    }

    fn plan_options(&mut self, block: Block<'a>) {
        let refresh = value_of(block, "refresh").map(|it| constant(it, &mut Findings::default()));
        if keyword_of(block, "mode") == Some("refresh-only")
            && refresh.and_then(|value| value.as_bool()) == Some(false)
        {
            let summary = "`mode = refresh-only` contradicts `refresh = false`";
            self.findings.error(INVALID_BLOCK, block, summary).detail("Remove one of the two.");
        }
    }

    fn variable(&mut self, block: Block<'a>) -> Option<()> {
        let constraint = checked_type(value_of(block, "type")?, self.findings)?;
        let default = value_of(block, "default")?;
        let error = constraint.convert(&constant(default, self.findings)).err()?;
        let summary = format!("The default of `var.{}` does not fit its type", label(block));
        self.findings.conversion_error(default, &error, summary).map(drop)
    }

    fn provider(&mut self, block: Block<'a>) {
        check_local_name(label(block), block, self.findings);
        if let Some(source) =
            source_of(block).filter(|_| self.test.lacks_source(self.project, block))
        {
            let summary = "The folder of the mock data does not exist";
            self.findings.error(INVALID_ARGUMENT, source, summary).detail(
                "It is relative to the folder that `terraform test` is run in, not to this file.",
            );
        }
        let files = self.test.mock_data(self.project, block);
        self.duplicates(files.iter().flat_map(|source| source.file.body().blocks()));
    }

    fn target(&mut self, block: Block<'a>) {
        let Some(target) = value_of(block, "target") else { return };
        let (wanted, noun, example) = match block.keyword().text() {
            "override_resource" => (Some(Mode::Managed), "a resource", "aws_vpc.main"),
            "override_data" => (Some(Mode::Data), "a data source", "data.aws_region.current"),
            _ => (None, "a module call", "module.network"),
        };
        let path = ObjectPath::of(target).filter(ObjectPath::is_constant);
        let fits = |mode: Option<Mode>| match self.dialect {
            Dialect::Tofu => mode.is_some() == wanted.is_some(),
            _ => mode == wanted,
        };
        if !path.is_some_and(|path| fits(path.resource.and_then(|(found, _)| found.mode()))) {
            let summary = format!("The target of `{}` must be {noun}", block.keyword().text());
            let advice = format!("Write its address without quotes, as in `{example}`.");
            self.findings.error(INVALID_REFERENCE, target, summary).detail(advice);
        }
    }
}

pub(super) fn is_mock_value(argument: &str) -> bool {
    matches!(argument, "defaults" | "values" | "outputs")
}
