//! Whether a larger schema in the cache slows down the linting of one module.

use std::path::Path;

use miette::{IntoDiagnostic, Result, miette};
use serde_json::Value;

use crate::process::{Job, side_by_side};

/// `module` has a lock file for the providers in `schema`.
pub(crate) fn measure(
    tfhint: &Path,
    module: &Path,
    schema: &Path,
    scratch: &Path,
    runs: u8,
) -> Result<()> {
    let enlarged = scratch.join("enlarged.json");
    std::fs::write(&enlarged, tenfold(schema)?.to_string()).into_diagnostic()?;
    let lint_with = |schema: &Path, name: &str| {
        let job = |arguments| {
            Job::new(tfhint, arguments, module)
                .with_variable("TFHINT_CACHE_DIR", scratch.join(name))
        };
        job("schema import").with_path("--", schema).succeeding().run()?;
        Ok::<_, miette::Report>(job("validate -hints -json").succeeding())
    };
    let [usual, large] =
        side_by_side([&lint_with(schema, "usual")?, &lint_with(&enlarged, "large")?], runs)?;
    let ratio = large.seconds / usual.seconds;
    println!(
        "cached schema: {:.4} s; ten times as large: {ratio:.2} times the time",
        usual.seconds
    );
    Ok(())
}

/// With nine more copies of each type, under other names.
fn tenfold(schema: &Path) -> Result<Value> {
    let mut document: Value =
        serde_json::from_slice(&std::fs::read(schema).into_diagnostic()?).into_diagnostic()?;
    let providers = document.get_mut("provider_schemas").and_then(Value::as_object_mut);
    for provider in
        providers.ok_or_else(|| miette!("{} has no providers", schema.display()))?.values_mut()
    {
        for section in ["resource_schemas", "data_source_schemas"] {
            let Some(types) = provider.get_mut(section).and_then(Value::as_object_mut) else {
                continue;
            };
            for (name, content) in types.clone() {
                types.extend((1..10).map(|copy| (format!("{name}_{copy}"), content.clone())));
            }
        }
    }
    Ok(document)
}
