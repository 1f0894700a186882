//! Work that needs a provider in the cache: its schema and limits, and recipes for it.

use miette::{IntoDiagnostic, Result};
use tfhint_providers::{Cache, Learned, Section};

use super::Place;
use crate::generate::{Text, each, file, listed, once};
use crate::process::Job;

const REQUIREMENT: &str = "terraform {\n  required_providers {\n    demo = { source = \"hashicorp/demo\", version = \"1.0.0\" }\n  }\n}\n";
const OLD_TYPE: &str =
    r#""demo_t@": {"block": {"attributes": {"size": {"type": "number", "optional": true}}}},"#;
const NEW_TYPE: &str =
    r#""demo_t@": {"block": {"attributes": {"gib": {"type": "number", "optional": true}}}},"#;
const LIMITS: &str = r#"{"bodies": [{"arguments": {"size": 0}}], "values": [{"all": [{"range": {"min": 1, "max": 9}}]}]}"#;
const OF_EACH_TYPE: &str = "resource \"demo_t@\" \"r\" {\n  size = 5\n}\n";

/// The module stays the same, so the time should too.
pub(super) fn cached_types(place: &Place<'_>, count: usize) -> Result<Job> {
    validate(place, count, 500)
}

pub(super) fn used_types(place: &Place<'_>, count: usize) -> Result<Job> {
    validate(place, count, count)
}

pub(super) fn recipe_entries(place: &Place<'_>, count: usize) -> Result<Job> {
    upgrade(place, count, each(count, OF_EACH_TYPE))
}

pub(super) fn rewritten_resources(place: &Place<'_>, count: usize) -> Result<Job> {
    let resource = "resource \"demo_t0\" \"r@\" {\n  size = 5\n}\noutput \"o@\" {\n  value = demo_t0.r@.size\n}\n";
    upgrade(place, 1, each(count, resource))
}

fn validate(place: &Place<'_>, cached: usize, used: usize) -> Result<Job> {
    place.write(listed([file("main.tf", [once(REQUIREMENT), each(used, OF_EACH_TYPE)])]))?;
    import(place, "1.0.0", each(cached, OLD_TYPE))?;
    let limits = |name| Ok(((Section::Resource, name), serde_json::from_str(LIMITS)?));
    let types = each(cached, "demo_t@").map(limits).collect::<serde_json::Result<_>>();
    let learned = Learned { types: types.into_diagnostic()?, is_partial: false };
    let cache = Cache::at(&place.cache());
    cache.list().iter().try_for_each(|key| cache.store_limits(key, &learned)).into_diagnostic()?;
    Ok(place.job("lint --fail-on-unchecked").succeeding())
}

fn upgrade(place: &Place<'_>, types: usize, resources: Text) -> Result<Job> {
    let recipe = [
        once("providers = [\"hashicorp/demo\"]\nmajor = 2\n"),
        each(types, "resource \"demo_t@\" {\n  rename \"size\" { to = \"gib\" }\n}\n"),
    ];
    place.write(listed([
        file("recipe.hcl", recipe),
        file("main.tf", [once(REQUIREMENT), resources]),
    ]))?;
    import(place, "1.0.0", each(types, OLD_TYPE))?;
    import(place, "2.0.0", each(types, NEW_TYPE))?;
    Ok(place.job("upgrade --check --recipe recipe.hcl --provider hashicorp/demo=2.0.0"))
}

fn import(place: &Place<'_>, version: &str, types: Text) -> Result<()> {
    let start = r#"{"format_version": "1.0", "provider_schemas": {"registry.terraform.io/hashicorp/demo": {"resource_schemas": {"#;
    place.write(listed([file(
        "schema.json",
        [once(start), types, once(r#""demo_last": {}}}}}"#)],
    )]))?;
    let import = format!("schema import schema.json --provider-version hashicorp/demo={version}");
    place.job(&import).succeeding().run().map(drop)
}
