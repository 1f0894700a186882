use clap::Args;
use miette::Result;
use tfhint_providers::Section;
use tfhint_values::counted;

use crate::output::listing::{ListFormat, print_json, print_lines};
use crate::syncing::outcome::Kind;
use crate::syncing::{modules, schemas};

#[derive(Args)]
pub(crate) struct Arguments {
    /// List only modules, or only schemas [default: both as text, schemas as JSON]
    #[arg(long, value_enum)]
    only: Option<Kind>,
    /// How to print the list
    #[arg(long, value_enum, default_value_t)]
    format: ListFormat,
}

/// An entry in words, and as JSON.
type Entry = (String, serde_json::Value);

const DAMAGED: &str = "damaged; `tfhint sync` rebuilds it";
const DAMAGED_LIMITS: &str = "; its limits are damaged, and `tfhint sync` learns them again";

pub(super) fn run(&Arguments { only, format }: &Arguments) -> Result<()> {
    let entries = match (only, format) {
        (Some(Kind::Modules), _) => cached_modules()?,
        // Programs expect each entry of the JSON list to be a schema.
        (Some(Kind::Schemas), _) | (None, ListFormat::Json) => cached_schemas()?,
        (None, ListFormat::Text) => [cached_schemas()?, cached_modules()?].concat(),
    };
    let missing = if only == Some(Kind::Modules) { "modules" } else { "schemas" };
    match format {
        ListFormat::Json => print_json(&entries.into_iter().map(|(_, json)| json).collect()),
        ListFormat::Text if entries.is_empty() => {
            print_lines([format!("No {missing} are cached. Run `tfhint sync`.")])
        }
        ListFormat::Text => print_lines(entries.into_iter().map(|(line, _)| line)),
    }
}

fn cached_schemas() -> Result<Vec<Entry>> {
    let cache = schemas::user_cache()?;
    let entry = |key| {
        let schema = cache.verify(&key).and_then(|()| cache.open(&key)).ok();
        let mut json = schemas::as_json(&key);
        json["damaged"] = schema.is_none().into();
        let has_damaged_limits = cache.has_damaged_limits(&key);
        json["damaged_limits"] = has_damaged_limits.into();
        let content = schema.map_or(DAMAGED.into(), |schema| {
            let count = |section, noun| counted(schema.names(section).count(), noun);
            let resources = count(Section::Resource, "resource type");
            let limits = if has_damaged_limits { DAMAGED_LIMITS } else { "" };
            format!("{resources}, {}{limits}", count(Section::DataSource, "data source"))
        });
        let scope =
            key.project.as_ref().map(|project| format!(" (only for {})", project.display()));
        (format!("{key}: {content}{}", scope.unwrap_or_default()), json)
    };
    Ok(cache.list().into_iter().map(entry).collect())
}

fn cached_modules() -> Result<Vec<Entry>> {
    let cache = modules::user_cache()?;
    let entry = |module| {
        let (mut json, line) = (modules::as_json(&module), modules::describe(&module));
        let is_intact = cache.is_intact(&module.revision);
        json["damaged"] = (!is_intact).into();
        (if is_intact { line } else { format!("{line}: {DAMAGED}") }, json)
    };
    Ok(cache.list().into_iter().map(entry).collect())
}
