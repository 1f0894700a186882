//! Folders of files that are copied into modules. What is missing or doubled there means nothing.

use tfhint_config::names::{
    DUPLICATE_DECLARATION, FAILS_AT_PLAN, INVALID_MODULE_SOURCE, INVALID_PROVIDER, MISSING_FILE,
    MISSING_MOVE_TARGET, UNDECLARED_REFERENCE,
};
use tfhint_config::{Reason, Role};

use super::report::Report;
use crate::project::Project;

/// The findings that depend on the other files of a module, or on where it lies.
const NEED_WHOLE_MODULE: [&str; 9] = [
    DUPLICATE_DECLARATION,
    FAILS_AT_PLAN,
    INVALID_MODULE_SOURCE,
    INVALID_PROVIDER,
    MISSING_FILE,
    MISSING_MOVE_TARGET,
    UNDECLARED_REFERENCE,
    "unused-declaration",
    "unused-required-providers",
];

impl Project<'_> {
    /// Takes those findings out, and lists the folders that had any as not checked.
    pub(super) fn pass_over_fragments(&self, report: &mut Report) {
        let checked = self.modules().iter().filter(|module| module.folder.role == Role::Checked);
        for module in checked.filter(|module| self.may_hold_fragments(module)) {
            let (folder, before) = (&*module.folder.path, report.diagnostics.len());
            report.diagnostics.retain(|found| {
                !NEED_WHOLE_MODULE.contains(&found.rule)
                    || found.location.path.parent() != Some(folder)
            });
            if report.diagnostics.len() < before {
                let cause = "its files seem to be copied into modules";
                let reason = Reason::new(cause, "if it is a module, run `tfhint validate` on it");
                report.unchecked.add_folder(folder, reason);
            }
        }
    }
}
