//! The values of `self` and `block`.

use std::path::Path;
use std::sync::Arc;

use tfhint_analyzer::{Configured, Part};
use tfhint_config::Declaration;
use tfhint_config::language::Address;
use tfhint_providers::Block;
use tfhint_syntax::Expr;
use tfhint_values::{Marks, Type, Value};

use super::Mentions;
use super::evaluate::Names;

/// Each name that may be a map or a block doubles the work.
const MOST_AMBIGUOUS: usize = 6;

/// Makes `self` for one policy.
#[derive(Clone, Copy)]
pub(super) struct Subject<'s> {
    pub(super) mentions: &'s Mentions,
    pub(super) schema: Option<&'s Block>,
    /// Whether, without a schema, what is unset and used as a list counts as no blocks.
    pub(super) guesses_blocks: bool,
    /// Whether a name that the schema lacks is left out, so that reading it is an error.
    pub(super) is_strict: bool,
    /// One bit for each of [`Mentions::sequences`]: whether a JSON object of that name is a block.
    pub(super) json_blocks: usize,
}

impl Subject<'_> {
    /// Without a schema, an object in JSON may be a map or a block. These are the ways to read them.
    pub(super) fn readings(self, declaration: &Declaration<'_>) -> impl Iterator<Item = Self> {
        let is_ambiguous = self.schema.is_none()
            && declaration.block.file().is_json()
            && matches!(declaration.address, Some(Address::Resource { .. }));
        let names =
            if is_ambiguous { self.mentions.sequences.len().min(MOST_AMBIGUOUS) } else { 0 };
        (0..1 << names).map(move |json_blocks| Self { json_blocks, ..self })
    }

    pub(super) fn names<'v>(self, itself: &'v Value, block: &'v Value) -> Names<'v> {
        Names { itself, block, explores: false, lacks_types: self.schema.is_none() }
    }

    pub(super) fn value(self, configured: &Configured<'_>) -> Value {
        self.with_arguments(configured, &|_, value| value)
    }

    /// `change` gets each argument's expression and value.
    pub(super) fn with_arguments(
        self,
        configured: &Configured<'_>,
        change: &dyn Fn(Expr<'_>, Value) -> Value,
    ) -> Value {
        self.object(configured, self.mentions.needs_all, change)
    }

    fn object(
        self,
        configured: &Configured<'_>,
        needs_all: bool,
        change: &dyn Fn(Expr<'_>, Value) -> Value,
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
                    let value = change(attribute.value(), value.clone().marked(marks));
                    self.with_json_blocks(name, value)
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

    /// Turns the value into a list of blocks, if this reading takes `name` for that of a block.
    fn with_json_blocks(self, name: &str, value: Value) -> Value {
        let mut names = self.mentions.sequences.iter().take(MOST_AMBIGUOUS);
        let position = names.position(|own| **own == *name);
        let objects =
            if value.ty().is_sequence() { value.elements() } else { std::slice::from_ref(&value) };
        if position.is_none_or(|position| self.json_blocks >> position & 1 == 0)
            || !value.is_known()
            || !objects.iter().all(|it| it.is_known() && it.ty().is_mapping())
        {
            return value;
        }
        let block = |object: &Value| {
            let set = object
                .entries()
                .map(|(name, it)| (name.clone(), self.with_json_blocks(name, it.clone())));
            let unset = self.mentions.names.iter().filter(|name| object.get(name).is_none());
            let unset = unset.filter_map(|name| Some((name.clone(), self.unset(name)?)));
            Value::object(set.chain(unset)).marked(object.marks())
        };
        Value::tuple(objects.iter().map(block)).marked(value.marks())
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

/// One attribute of `block`. `folder` is that of the settings file, from which the block's file is
/// named.
pub(super) fn describe_block<'p>(
    attribute: &str,
    declaration: &Declaration<'_>,
    configured: &Configured<'_>,
    folder: impl Fn() -> &'p Path,
) -> Value {
    match (attribute, declaration.address) {
        ("type", Some(Address::Resource { kind, .. })) => kind.into(),
        ("kind" | "type", _) => declaration.keyword().into(),
        ("name", address) => address.map_or("", Address::name).into(),
        ("file", _) => {
            let path = declaration.block.file().path();
            let relative = pathdiff::diff_paths(path, folder());
            relative.as_deref().unwrap_or(path).to_string_lossy().replace('\\', "/").into()
        }
        _ => {
            let source = configured.part("source").filter(|_| declaration.keyword() == "module");
            source.map_or(Value::null(Type::STRING), Part::value)
        }
    }
}
