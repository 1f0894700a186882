use tfhint_config::Declaration;

use crate::context::Context;
use crate::module_source::{ModuleSource, Origin, version_numbers};
use crate::options::reader::Reader;
use crate::options::value::{OptionValue, RuleOptions};

const DEFAULT_BRANCHES: [&str; 4] = ["main", "master", "default", "develop"];

pub(crate) fn read_options(reader: &mut Reader<'_, '_>, options: &mut RuleOptions) {
    let wants_version = reader.one_of("style", &[("flexible", false), ("semver", true)]);
    options.extend(wants_version.map(|flag| ("semver", OptionValue::Flag(flag))));
    if let Some(branches) = reader.texts("default_branches") {
        options.insert(
            "branches",
            OptionValue::Texts(branches.iter().map(|(name, _)| (*name).into()).collect()),
        );
    }
}

/// A module from Git or Mercurial that follows a moving branch.
pub(crate) fn check<'a>(call: &Declaration<'a>, cx: &mut Context<'_, 'a>) {
    let Some(source) = ModuleSource::of(call) else { return };
    let parameter = match source.origin {
        Origin::Git => "ref",
        Origin::Mercurial => "rev",
        _ => return,
    };
    let file = source.written.file();
    let is_listed = |name: &str| match cx.option(file, "branches") {
        Some(OptionValue::Texts(more)) => more.iter().any(|other| other == name),
        _ => false,
    };
    let summary = match source.parameter("ref").or_else(|| source.parameter("rev")) {
        None => format!("The source of `{}` is not pinned to a revision", call.describe()),
        Some(name) if DEFAULT_BRANCHES.contains(&name) || is_listed(name) => {
            format!("The source of `{}` follows the branch `{name}`", call.describe())
        }
        Some(name) if cx.flag(file, "semver") == Some(true) && !is_version(name) => {
            format!("The revision `{name}` is not a version number")
        }
        Some(_) => return,
    };
    cx.report(source.written, summary).detail(format!(
        "Each fresh `terraform init` may download different code. Pin the source to a tag, as in \
         `?{parameter}=v1.2.0`."
    ));
}

fn is_version(revision: &str) -> bool {
    version_numbers(revision.strip_prefix('v').unwrap_or(revision))
        .is_some_and(|numbers| numbers.len() <= 3)
}
