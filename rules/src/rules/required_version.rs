use crate::context::Context;

/// A module that does not say which releases of Terraform it works in.
pub(crate) fn check(cx: &mut Context<'_, '_>) {
    let module = cx.module;
    let is_stated = module
        .all("terraform")
        .any(|settings| settings.content.attribute("required_version").is_some());
    if is_stated
        || module.may_hide("required_version")
        || module.settings("language").next().is_some()
    {
        return;
    }
    let at = module.all("terraform").next().map(|settings| settings.location());
    let Some(at) = at.or_else(|| cx.start_of_module(&["terraform.tf", "versions.tf", "main.tf"]))
    else {
        return;
    };
    cx.report(at, "The module has no `required_version`").detail(
        "Without it, a Terraform release that is too old fails with a confusing error. Add a \
         constraint such as `terraform { required_version = \">= 1.5\" }`.",
    );
}
