//! A resource that takes tags lacks some of those that the settings ask for.

use tfhint_analyzer::{Inspected, Part};
use tfhint_config::language::{Address, Mode};
use tfhint_config::{Declaration, Diagnostic, Severity};
use tfhint_providers::Block;
use tfhint_values::{Marks, Value};

use crate::options::reader::Reader;
use crate::options::value::{OptionValue, RuleOptions};
use crate::policy::matches_wildcards;

pub(crate) const NAME: &str = "required-tags";
/// Google's `tags` are a list for firewalls, and its `labels` are what others call tags.
const ARGUMENTS: [&str; 2] = ["tags", "labels"];

pub(crate) fn read_options(reader: &mut Reader<'_, '_>, options: &mut RuleOptions) {
    for name in ["tags", "resource", "exclude"] {
        if let Some(texts) = reader.texts(name) {
            options.insert(
                name,
                OptionValue::Texts(texts.into_iter().map(|(text, _)| text.to_owned()).collect()),
            );
        }
    }
}

/// The tags that a declaration must have, given a way to read the rule's options.
pub(crate) fn wanted<'o>(
    declaration: &Declaration<'_>,
    option: impl Fn(&str) -> Option<&'o [String]>,
) -> &'o [String] {
    let Some(Address::Resource { mode: Mode::Managed, kind, .. }) = declaration.address else {
        return &[];
    };
    let names_it =
        |patterns: &[String]| patterns.iter().any(|pattern| matches_wildcards(pattern, kind));
    let is_covered =
        option("resource").is_none_or(names_it) && !option("exclude").is_some_and(names_it);
    option("tags").filter(|_| is_covered).unwrap_or_default()
}

/// Fails if the tags are not known well enough to tell.
pub(crate) fn check(
    block: &Inspected<'_, '_>,
    wanted: &[String],
) -> Result<Option<Diagnostic>, Unknown> {
    let Some(name) = place_of_tags(block) else {
        return if block.schema.is_some() { Ok(None) } else { Err(Unknown) };
    };
    let part = block.configured.part(name);
    let own = keys(&part.map_or(Value::NULL, Part::value))?;
    // Tags that are written as blocks are those of other objects, which get no defaults.
    let defaults = if name == "tag" { &[Value::NULL] } else { block.default_tags };
    let lacking = |default: &Value| {
        let default = keys(default).ok()?;
        Some(
            wanted
                .iter()
                .filter(|tag| !own.contains(tag) && !default.contains(tag))
                .collect::<Vec<_>>(),
        )
    };
    let Some(missing) = defaults.iter().filter_map(lacking).max_by_key(Vec::len) else {
        return if wanted.iter().all(|tag| own.contains(tag)) { Ok(None) } else { Err(Unknown) };
    };
    if missing.is_empty() {
        return Ok(None);
    }
    let noun = if name == "labels" { "label" } else { "tag" };
    let (plural, them) = if missing.len() == 1 { ("", "it") } else { ("s", "them") };
    let missing: Vec<_> = missing.iter().map(|tag| format!("`{tag}`")).collect();
    let summary = format!(
        "`{}` lacks the {noun}{plural} {}",
        block.declaration.describe(),
        missing.join(", ")
    );
    let at = part.and_then(Part::location).unwrap_or_else(|| block.configured.header.clone());
    let mut finding = Diagnostic::new(Severity::Warning, NAME, at, summary);
    finding.detail(match name {
        "tag" => format!("Add {them} in `tag` blocks."),
        _ => {
            format!("Add {them} to `{name}`, or to the provider's default {noun}s if it has those.")
        }
    });
    Ok(Some(finding))
}

pub(crate) struct Unknown;

/// Without a schema, only a block that sets a map shows that it takes tags.
fn place_of_tags(block: &Inspected<'_, '_>) -> Option<&'static str> {
    let takes_map = |name: &&str| match block.schema {
        Some(schema) => schema
            .attributes
            .get(*name)
            .is_some_and(|found| found.ty().is_map() && !found.is_read_only()),
        None => {
            matches!(block.configured.part(name), Some(Part::Argument(_, value)) if value.ty().is_mapping())
        }
    };
    let is_pair =
        |tag: &Block| ["key", "value"].iter().all(|name| tag.attributes.contains_key(*name));
    let takes_blocks = block
        .schema
        .and_then(|schema| schema.blocks.get("tag"))
        .is_some_and(|tag| is_pair(&tag.block) && tag.max_items != Some(1));
    // Where a list of tags is set beside such blocks, either may hold them.
    let by_blocks = takes_blocks && block.configured.part("tags").is_none();
    ARGUMENTS.into_iter().find(takes_map).or(by_blocks.then_some("tag"))
}

/// The keys of a map of tags, or of a tuple of `tag` blocks.
fn keys(tags: &Value) -> Result<Vec<String>, Unknown> {
    if !tags.is_known() || tags.marks().has(Marks::CONFIDENTIAL) {
        return Err(Unknown);
    }
    if tags.ty().is_sequence() {
        let key =
            |tag: &Value| tag.get("key").and_then(Value::as_str).map(String::from).ok_or(Unknown);
        return tags.elements().iter().map(key).collect();
    }
    Ok(tags
        .entries()
        .filter(|(_, value)| !value.is_null())
        .map(|(key, _)| key.to_string())
        .collect())
}
