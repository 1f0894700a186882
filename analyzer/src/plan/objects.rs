//! The planned value of one instance, from its configuration, its schema and the state.

use tfhint_providers::{Attribute, Block, NestedBlock, Nesting};
use tfhint_values::{Marks, Type, Value};

use super::state::Object;
use crate::walk::approximate::unknown_to_us;

/// Where the attributes that the configuration does not set come from.
#[derive(Clone, Copy)]
pub(super) enum Rest<'s> {
    /// The apply computes them: the object is new, or the read is deferred.
    Apply,
    /// Terraform learns them during the plan, from the provider.
    Provider,
    State(&'s Object),
}

/// `configured` holds the arguments that are set, and for each type of nested block a tuple of the same.
pub(super) fn planned_object(schema: &Block, configured: &Value, rest: Rest<'_>) -> Value {
    let set = |name: &str| configured.get(name).filter(|value| !value.is_null());
    let attributes = schema.attributes.iter().map(|(name, attribute)| {
        let marks = if attribute.sensitive { Marks::SENSITIVE } else { Marks::NONE };
        (&**name, attribute_value(name, attribute, set(name), rest).marked(marks))
    });
    let blocks = schema.blocks.iter().map(|(name, nested)| {
        let written = set(name).and_then(|blocks| nested_value(nested, blocks));
        (&**name, written.unwrap_or_else(|| unknown_to_us(&nested.ty())))
    });
    Value::object(attributes.chain(blocks))
}

fn attribute_value(
    name: &str,
    attribute: &Attribute,
    configured: Option<&Value>,
    rest: Rest<'_>,
) -> Value {
    let ty = attribute.ty();
    match (configured, rest) {
        _ if attribute.write_only => Value::null(ty.clone()),
        // A provider fills in parts of objects.
        (Some(value), _) if attribute.nested_type.is_some() || attribute.accepts_blocks() => {
            unknown_to_us(ty).marked(value.deep_marks())
        }
        (Some(value), _) => value.clone(),
        (None, Rest::State(object)) if attribute.computed => {
            object.attribute(name, ty).unwrap_or_else(|| unknown_to_us(ty))
        }
        // Providers do work out some collections, and any optional attribute, during the plan.
        (None, Rest::Apply)
            if attribute.is_read_only() && ty.is_primitive()
                || name == "id" && attribute.computed =>
        {
            Value::unknown(ty.clone())
        }
        (None, _) => unknown_to_us(ty),
    }
}

fn nested_value(nested: &NestedBlock, blocks: &Value) -> Option<Value> {
    let mut objects = blocks.is_known().then(|| {
        blocks.elements().iter().map(|block| planned_object(&nested.block, block, Rest::Provider))
    })?;
    match nested.nesting {
        Nesting::Single | Nesting::Group => objects.next(),
        Nesting::List | Nesting::Set => Value::tuple(objects).convert(&nested.ty()).ok(),
        Nesting::Map => None,
    }
}

/// `terraform_data` is part of Terraform, so what it plans is known exactly.
pub(super) fn planned_terraform_data(schema: &Block, configured: &Value, rest: Rest<'_>) -> Value {
    let argument = |name| configured.get(name).cloned().unwrap_or(Value::NULL);
    let (input, triggers) = (argument("input"), argument("triggers_replace"));
    let new_id = Value::unknown(Type::STRING).not_null();
    let new_output = if input.is_null() {
        Value::NULL
    } else {
        Value::unknown(input.ty().clone()).marked(input.deep_marks().own())
    };
    let (id, output) = match rest {
        Rest::Apply => (new_id, new_output),
        Rest::Provider => (unknown_to_us(&Type::STRING), unknown_to_us(&Type::DYNAMIC)),
        Rest::State(object) => {
            let stored = |name| {
                object
                    .attribute(name, &Type::DYNAMIC)
                    .filter(|value| !value.deep_marks().has(Marks::SECRET))
            };
            let id = object
                .attribute("id", &Type::STRING)
                .unwrap_or_else(|| unknown_to_us(&Type::STRING));
            let output = match object.has_exactly("input", &input) {
                true if input.deep_marks().has(Marks::SECRET) => unknown_to_us(input.ty()),
                true => {
                    stored("output").filter(|_| object.has_types).unwrap_or_else(|| input.clone())
                }
                // tfhint does not predict updates, so the value must not cause an error.
                _ => new_output.marked(Marks::APPROXIMATE),
            };
            (id, output)
        }
    };
    // tfhint does not compute the contents of a `store` block.
    let store = schema.blocks.get("store").map(|nested| {
        let written = configured.get("store").and_then(|blocks| nested_value(nested, blocks));
        ("store", written.unwrap_or_else(|| Value::null(nested.ty())))
    });
    Value::object(
        [("id", id), ("input", input), ("output", output), ("triggers_replace", triggers)]
            .into_iter()
            .chain(store),
    )
}
