//! The values of `self` and `block`.

use std::path::Path;
use std::sync::Arc;

use tfhint_analyzer::{Configured, Part};
use tfhint_config::language::Address;
use tfhint_config::{Declaration, Location};
use tfhint_providers::Block;
use tfhint_values::{Marks, Type, Value};

use super::Mentions;
use super::evaluate::ABOUT_BLOCK;

/// Makes `self` for one policy.
#[derive(Clone, Copy)]
pub(super) struct Subject<'s> {
    pub(super) mentions: &'s Mentions,
    pub(super) schema: Option<&'s Block>,
    /// Whether, without a schema, what is unset and used as a list counts as no blocks.
    pub(super) guesses_blocks: bool,
    /// Whether a name that the schema lacks is left out, so that reading it is an error.
    pub(super) is_strict: bool,
}

impl Subject<'_> {
    pub(super) fn value(self, configured: &Configured<'_>) -> Value {
        self.with_arguments(configured, &|_, value| value)
    }

    /// `change` gets each argument's value, and the place where it is written.
    pub(super) fn with_arguments(
        self,
        configured: &Configured<'_>,
        change: &dyn Fn(Location, Value) -> Value,
    ) -> Value {
        self.object(configured, self.mentions.needs_all, change)
    }

    fn object(
        self,
        configured: &Configured<'_>,
        needs_all: bool,
        change: &dyn Fn(Location, Value) -> Value,
    ) -> Value {
        let is_needed =
            |name: &str| needs_all || self.mentions.names.iter().any(|own| **own == *name);
        let mut entries: Vec<(Arc<str>, Value)> = Vec::new();
        for (name, part) in configured.parts.iter().filter(|(name, _)| is_needed(name)) {
            let value = match part {
                Part::Argument(attribute, value) => {
                    let schema = self.schema.and_then(|schema| schema.attributes.get(*name));
                    let is_secret =
                        schema.is_some_and(|schema| schema.sensitive || schema.write_only);
                    let marks = if is_secret { Marks::SENSITIVE } else { Marks::NONE };
                    change(attribute.value().into(), value.clone().marked(marks))
                }
                Part::Blocks { unknown: Some(unknown), .. } => unknown.clone(),
                Part::Blocks { each, .. } => {
                    let schema =
                        self.schema.and_then(|schema| Some(&schema.blocks.get(*name)?.block));
                    let inner = Self { schema, is_strict: false, ..self };
                    Value::tuple(each.iter().map(|block| inner.object(block, true, change)))
                }
            };
            entries.push(((*name).into(), value));
        }
        let unset = self.mentions.names.iter().filter(|name| configured.part(name).is_none());
        entries.extend(unset.filter_map(|name| Some((name.clone(), self.unset(name)?))));
        Value::object(entries)
    }

    fn unset(self, name: &Arc<str>) -> Option<Value> {
        const META_BLOCKS: [&str; 6] = [
            "lifecycle",
            "provisioner",
            "connection",
            "validation",
            "precondition",
            "postcondition",
        ];
        const META_ARGUMENTS: [&str; 4] = ["count", "for_each", "provider", "depends_on"];
        let is_list = || self.mentions.lists.contains(name);
        let attribute = self.schema.and_then(|schema| schema.attributes.get(&**name));
        let is_blocks = match attribute {
            Some(attribute) => attribute.accepts_blocks() && is_list(),
            None => {
                self.schema.is_some_and(|schema| schema.blocks.contains_key(&**name))
                    || META_BLOCKS.contains(&&**name)
                    || self.guesses_blocks && is_list()
            }
        };
        let is_known = attribute.is_some() || META_ARGUMENTS.contains(&&**name);
        if is_blocks {
            Some(Value::tuple([]))
        } else {
            (is_known || !self.is_strict).then_some(Value::NULL)
        }
    }
}

/// `folder` is that of the settings file, from which the block's file is named.
pub(super) fn describe_block(
    declaration: &Declaration<'_>,
    configured: &Configured<'_>,
    folder: &Path,
) -> Value {
    let label = match declaration.address {
        Some(Address::Resource { kind, .. }) => kind,
        _ => declaration.keyword(),
    };
    let path = declaration.block.file().path();
    let file = path.strip_prefix(folder).unwrap_or(path).to_string_lossy().replace('\\', "/");
    let source = configured.part("source").filter(|_| declaration.keyword() == "module");
    let values = [
        declaration.keyword().into(),
        label.into(),
        declaration.address.map_or("", Address::name).into(),
        file.as_str().into(),
        source.map_or(Value::null(Type::STRING), Part::value),
    ];
    Value::object(ABOUT_BLOCK.into_iter().zip(values))
}
