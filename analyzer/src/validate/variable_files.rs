//! .tfvars files, against the variables of the module beside them.

use tfhint_config::language::Address;
use tfhint_config::names::UNDECLARED_VARIABLE_VALUE;
use tfhint_config::{Extent, FileKind, Findings, Module, Severity, is_automatic};
use tfhint_syntax::File;

use super::module_values::assign;
use crate::checks::postponed;
use crate::eval::constants::constant;
use crate::project::Project;
use crate::walk::ports::read_variables_file;

pub(crate) fn check<'a>(project: &Project<'a>, module: &Module<'a>, findings: &mut Findings) {
    let is_validating = project.sources().extent() == Extent::Configuration;
    for source in module.folder.of_kind(FileKind::Variables) {
        let mut refused = Findings::default();
        read_variables_file(&source.file, &mut refused);
        // `terraform validate` reads only the files that it loads by itself.
        let is_automatic = is_automatic(source.file.path());
        let is_read = !is_validating || is_automatic && project.is_root(module);
        if refused.0.is_empty() {
            values(project, module, &source.file, is_automatic, findings);
        }
        findings.0.extend(
            refused.0.into_iter().map(|error| if is_read { error } else { postponed(error) }),
        );
    }
}

fn values<'a>(
    project: &Project<'a>,
    module: &Module<'a>,
    file: &'a File,
    is_automatic: bool,
    findings: &mut Findings,
) {
    let settings = || file.body().attributes();
    // Another file may hold backend settings, or be meant for another module.
    let declared = settings()
        .filter(|setting| module.find(Address::Variable(setting.name().text())).is_some())
        .count();
    if !module.folder.is_module() || !is_automatic && 2 * declared < settings().count() {
        return;
    }
    let mut found = Findings::default();
    for setting in settings() {
        let name = setting.name().text();
        if let Some(variable) = module.find(Address::Variable(name)) {
            let value = constant(setting.value(), &mut found);
            assign(project, module, variable, setting, &value, &mut found);
        } else if !module.may_hide(name) {
            let names =
                module.all("variable").filter_map(|variable| Some(variable.address?.name()));
            let meant = findings.closest(name, names);
            findings
                .warning(
                    UNDECLARED_VARIABLE_VALUE,
                    setting.name(),
                    format!("The module has no variable `{name}`"),
                )
                .detail("The value is ignored.")
                .suggest(meant);
        }
    }
    findings.0.extend(found.0.into_iter().map(|finding| {
        if finding.severity == Severity::Error { postponed(finding) } else { finding }
    }));
}
