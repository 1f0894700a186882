use tfhint_config::Declaration;
use tfhint_config::language::{Address, Mode};
use tfhint_syntax::ExprKind;

use crate::context::Context;

/// Resource types whose name must be unique, and that almost every change replaces.
const IMMUTABLE_TYPES: [&str; 5] = [
    "aws_launch_configuration",
    "google_compute_instance_template",
    "google_compute_region_instance_template",
    "google_compute_region_ssl_certificate",
    "google_compute_ssl_certificate",
];

/// With `create_before_destroy`, the old and the new object exist together, and need two names.
pub(crate) fn check<'a>(resource: &Declaration<'a>, cx: &mut Context<'_, 'a>) {
    let Some(Address::Resource { mode: Mode::Managed, kind, .. }) = resource.address else {
        return;
    };
    let creates_first = resource.lifecycle.value("create_before_destroy");
    if let Some(flag) = creates_first.filter(|flag| matches!(flag.kind(), ExprKind::Bool(true)))
        && IMMUTABLE_TYPES.contains(&kind)
        && let Some(name) = resource.content.value("name")
        && cx.value(name).is_some_and(|value| value.as_str().is_some())
        && !cx.analysis.depends_on_environment(name)
        && name.descendants().all(|part| part.as_call().is_none())
    {
        cx.report(name, format!("`{}` cannot be replaced under a fixed name", resource.describe()))
            .detail(
                "Almost every change replaces it, and that apply fails because the old object \
                 still has the name. Use `name_prefix`.",
            )
            .related(flag, "the new object is created while the old one exists");
    }
}
