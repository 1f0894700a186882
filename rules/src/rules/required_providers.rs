use rustc_hash::FxHashSet;
use tfhint_config::{Location, Requirement};
use tfhint_syntax::File;

use crate::context::Context;
use crate::options::reader::Reader;
use crate::options::value::{OptionValue, RuleOptions};

const PROPERTIES: [&str; 2] = ["source", "version"];

pub(crate) fn read_options(reader: &mut Reader<'_, '_>, options: &mut RuleOptions) {
    for name in PROPERTIES {
        options.extend(reader.flag(name).map(|flag| (name, OptionValue::Flag(flag))));
    }
}

/// A provider that is used without a source and a version in `required_providers`.
pub(crate) fn check(cx: &mut Context<'_, '_>) {
    let module = cx.module;
    if module.may_hide("required_providers") {
        return;
    }
    let requirements = module.requirements();
    let mut seen = FxHashSet::default();
    for (name, file, at) in module.provider_uses().filter(|(name, ..)| seen.insert(*name)) {
        if module.provider_address(name).is_some_and(|address| address.is_built_in()) {
            continue;
        }
        match requirements.iter().find(|entry| entry.name() == name) {
            Some(&entry) => check_entry(entry, cx),
            None => {
                cx.report(
                    Location::new(file, at),
                    format!("The provider `{name}` is not in `required_providers`"),
                )
                .detail(format!(
                    "Without an entry, Terraform accepts any version of `hashicorp/{name}`. Add \
                     `{name} = {{ source = \"…\", version = \"…\" }}`."
                ));
            }
        }
    }
    for version in
        module.all("provider").filter_map(|provider| provider.content.attribute("version"))
    {
        cx.report(version.name(), "A provider's `version` belongs in `required_providers`")
            .detail("`tfhint upgrade` moves it there.");
    }
}

fn is_asked(property: &str, file: &File, cx: &Context<'_, '_>) -> bool {
    cx.flag(file, property).unwrap_or(true)
}

fn check_entry(entry: Requirement<'_>, cx: &mut Context<'_, '_>) {
    let given = PROPERTIES.into_iter().zip([entry.source(), entry.version()]);
    // The old form, a version alone, is reported whatever the options say.
    let is_old_form = entry.0.value().is_literal();
    let missing = given.filter(|(property, value)| {
        value.is_none() && (is_old_form || is_asked(property, entry.0.file(), cx))
    });
    let missing: Vec<_> = missing.map(|(property, _)| property).collect();
    if !missing.is_empty() {
        cx.report(
            entry.0.name(),
            format!("The provider `{}` has no `{}`", entry.name(), missing.join("` and no `")),
        )
        .detail("Write the entry as `{ source = \"…\", version = \"…\" }`.");
    }
}
