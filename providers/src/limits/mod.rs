//! What a provider's own validation refuses beyond its schema, as probing has found it.
//!
//! Every limit lets through at least what the provider does. It may let through more.

pub(crate) mod check;
pub(crate) mod format;
pub(crate) mod fragment;
pub(crate) mod relation;
pub(crate) mod stored;
#[cfg(test)]
mod tests;
pub(crate) mod value;
mod words;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use relation::Relation;
use value::ValueLimit;

/// The limits of one type of resource. Nested blocks that are alike share their entries.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct TypeLimits {
    /// Whether the provider looks into a list or a nested block only once all of it is known.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub waits_for_whole_values: bool,
    /// The last is the resource's own. Each refers only to those before it.
    pub bodies: Vec<BodyLimits>,
    pub values: Vec<ValueLimit>,
}

/// The limits in one block or object.
#[derive(Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct BodyLimits {
    /// Positions in [`TypeLimits::values`]. The limit of a collection is that of each element.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub arguments: BTreeMap<String, usize>,
    /// Positions in [`TypeLimits::bodies`], for nested blocks and arguments that hold objects.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub nested: BTreeMap<String, usize>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub relations: Vec<Relation>,
}

impl TypeLimits {
    pub fn top(&self) -> Option<Limits<'_>> {
        let (body, before) = self.bodies.split_last()?;
        Some(Limits { all: self, body, before })
    }
}

/// The limits at one level of a resource.
#[derive(Clone, Copy)]
pub struct Limits<'l> {
    all: &'l TypeLimits,
    body: &'l BodyLimits,
    /// The bodies that this one may refer to, so that no file can make them a circle.
    before: &'l [BodyLimits],
}

impl<'l> Limits<'l> {
    pub fn argument(self, name: &str) -> Option<&'l ValueLimit> {
        self.all.values.get(*self.body.arguments.get(name)?)
    }

    pub fn nested(self, name: &str) -> Option<Self> {
        let position = *self.body.nested.get(name)?;
        let (body, before) = self.before.get(..=position)?.split_last()?;
        Some(Self { body, before, ..self })
    }

    /// The names of the arguments that have a limit, and of the blocks and objects that hold one.
    pub fn names(self) -> impl Iterator<Item = &'l str> {
        self.body.arguments.keys().chain(self.body.nested.keys()).map(String::as_str)
    }

    pub fn relations(self) -> &'l [Relation] {
        &self.body.relations
    }

    pub fn waits_for_whole_values(self) -> bool {
        self.all.waits_for_whole_values
    }

    /// As a tree, for other programs to read.
    pub fn to_json(self) -> serde_json::Value {
        let arguments = self.names().filter_map(|name| Some((name, self.argument(name)?)));
        let nested = self.names().filter_map(|name| Some((name, self.nested(name)?.to_json())));
        serde_json::json!({
            "arguments": arguments.collect::<BTreeMap<_, _>>(),
            "nested": nested.collect::<BTreeMap<_, _>>(),
            "relations": self.relations(),
        })
    }

    /// All that is known of one argument or nested block, as sentences.
    pub fn describe(self, name: &str) -> Vec<String> {
        let value = self.argument(name).map(|limit| limit.describe(usize::MAX));
        let relations = self.relations().iter().filter_map(|relation| relation.describe(name));
        value.into_iter().chain(relations).collect()
    }
}
