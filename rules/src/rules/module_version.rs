use tfhint_config::Declaration;
use tfhint_syntax::ExprKind;

use crate::context::Context;
use crate::module_source::{ModuleSource, Origin, version_numbers};
use crate::options::reader::Reader;
use crate::options::value::{OptionValue, RuleOptions};

pub(crate) fn read_options(reader: &mut Reader<'_, '_>, options: &mut RuleOptions) {
    options.extend(reader.flag("exact").map(|flag| ("exact", OptionValue::Flag(flag))));
}

/// A module from a registry without a version, or with `exact` one that is not a full version.
pub(crate) fn check<'a>(call: &Declaration<'a>, cx: &mut Context<'_, 'a>) {
    if ModuleSource::of(call).is_none_or(|source| source.origin != Origin::Registry) {
        return;
    }
    let written = call.content.value("version");
    let Some(version) = written.filter(|version| !matches!(version.kind(), ExprKind::Null)) else {
        cx.report(call.block, format!("`{}` has no `version`", call.describe())).detail(
            "The lock file does not cover modules, so each fresh `terraform init` takes the \
             newest release, even a new major version. Add a constraint such as `version = \"~> \
             1.2\"`.",
        );
        return;
    };
    if version.as_string().is_some_and(|text| !is_exact(text))
        && cx.flag(version.file(), "exact") == Some(true)
    {
        cx.report(version, format!("`{}` is not pinned to an exact version", call.describe())).detail(
            "The setting `exact` asks for a single version with all three numbers, such as \"1.2.0\".",
        );
    }
}

fn is_exact(constraint: &str) -> bool {
    let version = constraint.trim().trim_start_matches('=').trim_start();
    version_numbers(version).is_some_and(|numbers| {
        numbers.len() == 3
            && numbers.iter().all(|number| *number == "0" || !number.starts_with('0'))
    })
}
