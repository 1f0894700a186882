//! What can be told from names and syntax where there is no schema.

use std::rc::Rc;

use super::types::Type;
use crate::layout::Slot;
use crate::legacy::tree::{Body, Item, ValueKind};

/// Arguments that are maps of strings in nearly every provider that has them.
const MAPS: [&str; 15] = [
    "annotations",
    "app_settings",
    "dimensions",
    "environment_variables",
    "freeform_tags",
    "keepers",
    "labels",
    "match_labels",
    "query",
    "request_headers",
    "tags",
    "triggers",
    "variables",
    "vars",
    "volume_tags",
];

/// The last words of the names of attributes that are strings.
const STRINGS: [&str; 20] = [
    "address", "arn", "block", "bucket", "dns", "email", "endpoint", "fqdn", "hex", "id", "ip",
    "json", "link", "location", "name", "path", "pem", "region", "rendered", "url",
];

pub(super) struct Guess {
    pub(super) slot: Slot,
    /// Whether the same syntax was common for both a map and a block, so that a TODO is needed.
    pub(super) is_doubtful: bool,
}

/// Guesses whether an item of `body` is an argument, a map or a block.
pub(super) fn slot(item: &Item, body: &Body, provider: &str) -> Guess {
    let name = item.name();
    let is_map = MAPS.contains(&name) || name == "metadata" && provider != "kubernetes";
    let blocks = || Slot::Blocks(Rc::default());
    let (slot, is_doubtful) = match &item.value.kind {
        ValueKind::Object(items)
            if is_map || items.nodes().any(|item| !is_argument_name(item.name())) =>
        {
            (Slot::Text.map(), false)
        }
        ValueKind::Object(_) if item.has_equals && body.named(name).count() == 1 => {
            (Slot::Text.map(), true)
        }
        ValueKind::Object(_) => (blocks(), false),
        ValueKind::List(list)
            if !is_map && list.nodes().any(|value| value.as_object().is_some()) =>
        {
            (blocks(), false)
        }
        ValueKind::List(_) => (Slot::Data.list(), false),
        ValueKind::String(_) if is_map => (Slot::Data, false),
        ValueKind::String(_) if name.ends_with("policy") => (Slot::Document, false),
        _ => (Slot::Any, false),
    };
    Guess { slot, is_doubtful }
}

/// Providers name their arguments in lower case with underscores.
fn is_argument_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_lowercase())
        && name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'))
}

pub(super) fn attribute_type(name: &str) -> Type {
    let last_word = name.rsplit('_').next().unwrap_or(name);
    if STRINGS.contains(&last_word) { Type::string() } else { Type::unknown() }
}
