//! Holds what a block sets against the limits learned from its provider.

pub(crate) mod refusal;
mod relations;

use tfhint_config::{Diagnostic, Module};
use tfhint_providers::{Block, Limits, Scalar, ValueLimit};
use tfhint_syntax::Attribute;
use tfhint_values::{Marks, Value};

use crate::configured::{Configured, Part};
use refusal::Refusal;

/// Which values count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    /// All that the provider will refuse as soon as it sees them.
    Eventual,
    /// Only those in blocks that are certain to exist.
    Certain,
    /// Of those, only values that are not empty. A library's defaults leave things empty or unset to
    /// ask its callers for them.
    Stated,
    /// Only those that the provider looks at during `terraform validate`.
    Validated,
}

/// The limits of one resource type, with what messages need to know.
#[derive(Clone, Copy)]
pub(crate) struct Judge<'l> {
    pub(crate) limits: Limits<'l>,
    pub(crate) schema: Option<&'l Block>,
    pub(crate) kind: &'l str,
}

#[derive(Default)]
pub(crate) struct Breaches<'l, 'a> {
    pub(crate) values: Vec<Refusal<'l, 'a>>,
    pub(crate) relations: Vec<Diagnostic>,
}

impl<'l> Judge<'l> {
    pub(crate) fn findings<'a>(
        self,
        module: &Module<'a>,
        configured: &Configured<'a>,
        scope: Scope,
    ) -> Vec<Diagnostic> {
        let Breaches { values, relations } = self.breaches(configured, scope);
        values.iter().map(|refusal| refusal.in_place(module)).chain(relations).collect()
    }

    pub(crate) fn breaches<'a>(
        self,
        configured: &Configured<'a>,
        scope: Scope,
    ) -> Breaches<'l, 'a> {
        let mut found = Breaches::default();
        self.body(configured, scope, &mut found);
        if scope == Scope::Stated {
            found.values.retain(|refusal| refusal.value.as_str() != Some(""));
            found.relations.clear();
        }
        found
    }

    fn body<'a>(self, configured: &Configured<'a>, scope: Scope, found: &mut Breaches<'l, 'a>) {
        let waits = scope == Scope::Validated && self.limits.waits_for_whole_values();
        let is_seen = |part: &Part<'_>| !waits || part.is_wholly_known();
        relations::in_block(self.limits, configured, is_seen, &mut found.relations);
        for (name, part) in &configured.parts {
            let (limit, nested) = (self.limits.argument(name), self.limits.nested(name));
            if limit.is_none() && nested.is_none() || !is_seen(part) {
                continue;
            }
            match part {
                Part::Argument(attribute, value) => {
                    let schema = self.schema.and_then(|schema| schema.attributes.get(*name));
                    let is_secret = schema.is_some_and(holds_secret);
                    let marks = if is_secret { Marks::SENSITIVE } else { Marks::NONE };
                    self.member(*attribute, name, &value.clone().marked(marks), found);
                }
                Part::Blocks { each, .. } => {
                    let schema = self.schema.and_then(|schema| schema.blocks.get(*name));
                    let inner = nested.map(|limits| Self {
                        limits,
                        schema: schema.map(|s| &s.block),
                        ..self
                    });
                    for block in each
                        .iter()
                        .filter(|block| scope == Scope::Eventual || !block.is_hypothetical)
                    {
                        inner.inspect(|inner| inner.body(block, scope, found));
                    }
                }
            }
        }
    }

    /// The value of an argument, or of an attribute of an object in one.
    fn member<'a>(
        self,
        attribute: Attribute<'a>,
        name: &str,
        value: &Value,
        found: &mut Breaches<'l, 'a>,
    ) {
        let (limit, nested) = (self.limits.argument(name), self.limits.nested(name));
        let part = |element: &Value| element.clone().marked(value.marks());
        if let Some(limits) = nested.filter(|_| value.ty().is_object() && !value.keys().is_empty())
        {
            relations::in_object(limits, attribute, value, &mut found.relations);
            for (key, element) in value.entries() {
                Self { limits, ..self }.member(attribute, key, &part(element), found);
            }
        } else if let Some(limit) = limit.filter(|limit| refuses(limit, value)) {
            let (name, value) = (name.to_owned(), value.clone());
            found.values.push(Refusal { attribute, name, kind: self.kind, value, limit });
        } else if limit.is_some() || nested.is_some() {
            value
                .elements()
                .iter()
                .for_each(|element| self.member(attribute, name, &part(element), found));
        }
    }
}

fn holds_secret(attribute: &tfhint_providers::Attribute) -> bool {
    let mut inside = attribute.nested_type.iter().flat_map(|nested| nested.attributes.values());
    attribute.sensitive || attribute.write_only || inside.any(holds_secret)
}

fn scalar(value: &Value) -> Option<Scalar<'_>> {
    let number = || value.as_number().map(|number| Scalar::Number(number.to_f64()));
    value.as_str().map(Scalar::Text).or_else(number)
}

fn refuses(limit: &ValueLimit, value: &Value) -> bool {
    scalar(value).is_some_and(|scalar| !limit.allows(scalar))
}
