//! Outputs that a unit reads from a dependency, whose module does not have them.

use tfhint_config::language::Address;
use tfhint_config::names::{FAILS_AT_PLAN, MOCK_WITHOUT_OUTPUT, UNKNOWN_OUTPUT};
use tfhint_config::terragrunt::{OutputNeed, Unit};
use tfhint_config::{Findings, Module, mentions};

use crate::project::Project;

pub(super) fn check(project: &Project<'_>, unit: &Unit, findings: &mut Findings) {
    let terragrunt = project.sources().terragrunt();
    for used in unit.output_uses.iter().filter(|it| it.need != OutputNeed::Nothing && !unit.is_idle)
    {
        let dependency = used.unit.as_deref().and_then(|folder| terragrunt.unit_in(folder));
        let Some((name, dependency)) = used.name.as_deref().zip(dependency) else { continue };
        let Some(module) = project.module_of_unit(dependency) else { continue };
        if !module.folder.is_module() || may_have(project, dependency, module, name) {
            continue;
        }
        let outputs = module.all("output").filter_map(|output| Some(output.address?.name()));
        let (meant, at) = (findings.closest(name, outputs), used.at.clone());
        let shown = dependency.folder.file_name().unwrap_or_default().to_string_lossy();
        let summary = format!("The unit `{shown}` has no output `{name}`");
        let has_none = module.all("output").next().is_none();
        let is_mocked = used.need == OutputNeed::StaysMocked
            || used.need == OutputNeed::FailsOnceApplied && has_none;
        let finding = match used.need {
            _ if is_mocked => findings.warning(MOCK_WITHOUT_OUTPUT, at, summary).detail(
                "Terragrunt uses the value in `mock_outputs` instead, also after that unit has \
                 been applied.",
            ),
            OutputNeed::MayFail => findings
                .warning(FAILS_AT_PLAN, at, summary)
                .detail("Terragrunt fails when it evaluates this."),
            _ => findings.error(UNKNOWN_OUTPUT, at, summary).detail(
                "Its module does not declare it. A mock value stands in only until that unit has \
                 been applied.",
            ),
        };
        finding.suggest(meant).related(dependency.at.clone(), "the module of that unit");
        dependency.allow_for_assumption(std::slice::from_mut(finding));
    }
}

fn may_have(project: &Project<'_>, unit: &Unit, module: &Module<'_>, name: &str) -> bool {
    let declares = |text: &str| mentions(text, "output") && mentions(text, name);
    let own = project.sources().folder(unit.home()).filter(|own| own.path != module.folder.path);
    let mut code = unit.generated.iter().filter(|it| it.is_code());
    module.find(Address::Output(name)).is_some()
        || module.may_hide_itself(name)
        || unit.has_unknown_code()
        || code.any(|it| it.contents.as_ref().is_some_and(|it| declares(it.file.text())))
        || own.is_some_and(|own| own.configuration().any(|source| declares(source.file.text())))
}
