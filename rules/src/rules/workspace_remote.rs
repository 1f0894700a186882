use tfhint_config::Subject;
use tfhint_providers::Version;

use crate::context::Context;
use crate::releases::required_version;

/// Until 1.1, `terraform.workspace` is "default" in every run of the `remote` backend.
pub(crate) fn check(cx: &mut Context<'_, '_>) {
    let module = cx.module;
    let is_remote = |backend: &tfhint_syntax::Block<'_>| {
        backend.label(0).is_some_and(|kind| kind.text() == "remote")
    };
    let Some(backend) = module.settings("backend").find(is_remote) else { return };
    let mut affected = (0..=11).map(|patch| Version::new(1, 0, patch)).chain(
        (12..=15).flat_map(|minor| (0..=31).map(move |patch| Version::new(0, minor, patch))),
    );
    if !required_version(module.folder)
        .is_some_and(|allowed| affected.any(|release| allowed.allows(&release)))
    {
        return;
    }
    for reference in
        module.references().iter().filter(|reference| reference.subject == Subject::Workspace)
    {
        cx.report(
            reference.expr,
            "In a remote run before Terraform 1.1, `terraform.workspace` is always \"default\"",
        )
        .detail("Raise `required_version` to `>= 1.1`, or pass the name in a variable.")
        .related(backend, "this backend can run Terraform remotely");
    }
}
