//! The arguments of a block that a provider or provisioner defines, against its schema.

use tfhint_config::names::{
    DEPRECATED, INVALID_ARGUMENT, MISSING_ARGUMENT, UNKNOWN_ARGUMENT, UNKNOWN_BLOCK,
};
use tfhint_config::{
    Content, Location, as_argument_advice, as_block_advice, generated_type, ignored_by_override,
};
use tfhint_providers::{Attribute as AttributeSchema, NestedType, Nesting};
use tfhint_syntax::{Attribute, Block};
use tfhint_values::{Marks, Value, closest};

use super::approximate::UNKNOWN_TO_US;
use super::layout::{ArgumentLayout, Layout};
use super::{Pass, Traced, Walk};
use crate::configured::{Configured, Part};

/// How closely Terraform looks at a block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Depth {
    /// After a `dynamic` block of the same type whose collection is unknown.
    References,
    /// Inside a `dynamic` block whose collection is unknown: names, but no values.
    Names,
    Values,
}

/// Who receives the values, which decides what they may be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Receiver {
    /// A resource, a data source or an action: they are stored in the state or the plan.
    State,
    /// An ephemeral resource.
    Transient,
    /// A provider configuration or a provisioner, which may fill in what is null.
    Settings,
}

#[derive(Clone, Copy)]
pub(crate) struct BodyContext<'c> {
    /// What messages call the block.
    pub(crate) name: &'c str,
    pub(crate) header: &'c Location,
    pub(crate) layout: Layout<'c>,
    pub(crate) depth: Depth,
    pub(crate) receiver: Receiver,
    /// Whether this is the top of a block that an override file changes.
    pub(crate) is_overridden: bool,
}

impl<'w, 'a, P: Pass<'w, 'a>> Walk<'w, 'a, P> {
    /// Returns what is set, if the walk keeps values.
    pub(crate) fn body(&mut self, content: &Content<'a>, cx: BodyContext<'_>) -> Configured<'a> {
        let mut parts = Vec::new();
        let is_json_block = |attribute: &Attribute<'_>| {
            attribute.file().is_json()
                && cx
                    .layout
                    .schema()
                    .is_some_and(|schema| schema.blocks.contains_key(attribute.name().text()))
        };
        let attributes = content.attributes.iter().copied();
        let json_blocks: Vec<_> = attributes.clone().filter(is_json_block).collect();
        for attribute in attributes.filter(|attribute| !is_json_block(attribute)) {
            match (cx.layout.argument(attribute.name().text()), cx.depth) {
                (_, Depth::References) => self.resolve(attribute),
                (Some(layout), Depth::Values) => {
                    let value = self.provider_argument(attribute, &layout, cx);
                    parts.extend(self.keeps_values.then(|| {
                        let value = value.unwrap_or(UNKNOWN_TO_US.clone());
                        (attribute.name().text(), Part::Argument(attribute, value))
                    }));
                }
                (Some(_), Depth::Names) => {}
                (None, _) => self.unknown_argument(attribute, cx),
            }
        }
        parts.extend(self.nested_blocks(content, &json_blocks, cx));
        if cx.depth > Depth::References {
            self.require_arguments(content, cx);
        }
        Configured { header: cx.header.clone(), parts, is_hypothetical: cx.depth < Depth::Values }
    }

    fn require_arguments(&mut self, content: &Content<'a>, cx: BodyContext<'_>) {
        for (name, _) in cx
            .layout
            .schema()
            .into_iter()
            .flat_map(|schema| &schema.attributes)
            .filter(|(_, found)| found.required)
        {
            if content.attribute(name).is_none()
                && content.blocks.iter().all(|&block| generated_type(block) != name)
            {
                self.findings.error(
                    MISSING_ARGUMENT,
                    cx.header.clone(),
                    format!("`{}` needs the argument `{name}`", cx.name),
                );
            }
        }
    }

    fn unknown_argument(&mut self, attribute: Attribute<'a>, cx: BodyContext<'_>) {
        let name = attribute.name().text();
        // The check of the block's shape already reports a misplaced `lifecycle`.
        if name == "lifecycle" {
            return;
        }
        let finding = self.findings.error(
            UNKNOWN_ARGUMENT,
            attribute.name(),
            format!("`{}` has no argument `{name}`", cx.name),
        );
        match cx.layout.block(name) {
            Some(_) => finding.detail(as_block_advice(name)),
            None => finding.suggest(closest(name, cx.layout.names())),
        };
        if cx.is_overridden {
            ignored_by_override(finding);
        }
    }

    pub(crate) fn unknown_block(&mut self, block: Block<'a>, cx: BodyContext<'_>) {
        let name = generated_type(block);
        let finding = self.findings.error(
            UNKNOWN_BLOCK,
            block,
            format!("`{}` has no block `{name}`", cx.name),
        );
        match cx.layout.argument(name) {
            Some(_) => finding.detail(as_argument_advice(name)),
            None => finding.suggest(closest(name, cx.layout.names())),
        };
        if cx.is_overridden && !block.is("dynamic") {
            ignored_by_override(finding);
        }
    }

    fn provider_argument(
        &mut self,
        attribute: Attribute<'a>,
        layout: &ArgumentLayout<'_>,
        cx: BodyContext<'_>,
    ) -> Option<Value> {
        let value = self.typed_argument(attribute, layout.constraint)?;
        let Some(schema) = layout.schema else { return Some(value) };
        let name = attribute.name().text();
        if let Some(problem) = misuse(name, &value, schema, cx.receiver) {
            let (summary, advice) = problem.describe();
            self.findings.error(INVALID_ARGUMENT, attribute, summary).detail(advice);
            let is_ephemeral = matches!(problem, Misuse::Ephemeral(_));
            self.explain_last(
                attribute.value(),
                if is_ephemeral { Traced::Marked(Marks::EPHEMERAL) } else { Traced::Any },
            );
        } else if schema.deprecated && !value.is_null() {
            let summary = format!("The argument `{name}` of `{}` is deprecated", cx.name);
            self.findings
                .warning(DEPRECATED, attribute.name(), summary)
                .detail(&schema.deprecation_message);
        }
        Some(value)
    }
}

/// A value of the right type that its attribute still does not take.
enum Misuse<'s> {
    ReadOnly(&'s str),
    Null(&'s str),
    Ephemeral(&'s str),
}

impl Misuse<'_> {
    fn describe(&self) -> (String, &'static str) {
        match self {
            Misuse::ReadOnly(name) => (
                format!("`{name}` cannot be set"),
                "The provider computes this attribute, so it can only be read. Remove \
                 the argument.",
            ),
            Misuse::Null(name) => (
                format!("`{name}` is required, but is null"),
                "Setting an argument to null is the same as leaving it out.",
            ),
            Misuse::Ephemeral(name) => (
                format!(
                    "`{name}` is stored in the plan or the state, so it cannot take an ephemeral value"
                ),
                "Use a write-only argument, if the resource has one.",
            ),
        }
    }
}

fn misuse<'s>(
    name: &'s str,
    value: &Value,
    schema: &'s AttributeSchema,
    receiver: Receiver,
) -> Option<Misuse<'s>> {
    let must_persist = receiver == Receiver::State && !schema.write_only;
    match &schema.nested_type {
        _ if value.is_null() => {
            (schema.required && receiver != Receiver::Settings).then_some(Misuse::Null(name))
        }
        _ if schema.is_read_only() => Some(Misuse::ReadOnly(name)),
        Some(nested) if value.is_known() && !value.marks().has(Marks::EPHEMERAL) => {
            nested_misuse(value, nested, if must_persist { receiver } else { Receiver::Transient })
        }
        Some(nested) if nested.attributes.values().any(|inner| inner.write_only) => None,
        _ => (must_persist && value.deep_marks().has(Marks::EPHEMERAL))
            .then_some(Misuse::Ephemeral(name)),
    }
}

fn nested_misuse<'s>(
    value: &Value,
    nested: &'s NestedType,
    receiver: Receiver,
) -> Option<Misuse<'s>> {
    let objects = if matches!(nested.nesting, Nesting::Single | Nesting::Group) {
        std::slice::from_ref(value)
    } else {
        value.elements()
    };
    objects.iter().find_map(|object| {
        // An unknown read-only attribute may come from the type conversion, and not from the user.
        let written = |name: &str, schema: &AttributeSchema| {
            object.get(name).filter(|found| found.is_known() || !schema.is_read_only())
        };
        nested
            .attributes
            .iter()
            .find_map(|(name, schema)| misuse(name, written(name, schema)?, schema, receiver))
    })
}
