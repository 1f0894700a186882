//! Turns a plugin's schema into what `terraform providers schema -json` prints for it.

use serde_json::{Map, Result, Value, json};

use super::messages::{
    Action, Attribute, Block, Function, Identity, IdentityAttribute, Named, NestedBlock,
    NestedType, Parameter, Part, Schema, SchemaAnswer,
};

pub(super) fn provider<A: Part + Into<Attribute>>(
    answer: SchemaAnswer<A>,
    identities: Vec<Named<Identity>>,
) -> Result<Value> {
    let action = |action: Action<A>| Ok(json!({"block": block(action.schema.block)?}));
    Ok(sparse([
        ("provider", schema(answer.provider.unwrap_or_default())?),
        ("provider_meta", answer.provider_meta.map(schema).transpose()?.into()),
        ("resource_schemas", section(answer.resources, schema)?),
        ("data_source_schemas", section(answer.data_sources, schema)?),
        ("ephemeral_resource_schemas", section(answer.ephemeral_resources, schema)?),
        ("list_resource_schemas", section(answer.list_resources, schema)?),
        ("state_store_schemas", section(answer.state_stores, schema)?),
        ("action_schemas", section(answer.actions, action)?),
        ("resource_identity_schemas", section(identities, identity)?),
        ("functions", section(answer.functions, function)?),
    ]))
}

/// An object without the properties that are false, zero or empty.
fn sparse<const N: usize>(properties: [(&str, Value); N]) -> Value {
    let is_set = |value: &Value| match value {
        Value::Null => false,
        Value::Bool(flag) => *flag,
        Value::Number(number) => number.as_i64() != Some(0),
        Value::String(text) => !text.is_empty(),
        Value::Array(items) => !items.is_empty(),
        Value::Object(properties) => !properties.is_empty(),
    };
    properties.into_iter().filter(|(_, value)| is_set(value)).collect()
}

fn by_name<T>(items: Vec<T>, convert: impl Fn(T) -> Result<(String, Value)>) -> Result<Value> {
    items.into_iter().map(convert).collect::<Result<Map<_, _>>>().map(Value::Object)
}

fn section<T: Part>(entries: Vec<Named<T>>, convert: impl Fn(T) -> Result<Value>) -> Result<Value> {
    by_name(entries, |entry| Ok((entry.name, convert(entry.value)?)))
}

/// The version is printed even when it is zero.
fn versioned(version: i64, mut object: Value) -> Value {
    object["version"] = version.into();
    object
}

fn schema<A: Part + Into<Attribute>>(schema: Schema<A>) -> Result<Value> {
    Ok(versioned(schema.version, sparse([("block", block(schema.block)?)])))
}

fn block<A: Part + Into<Attribute>>(block: Block<A>) -> Result<Value> {
    Ok(sparse([
        ("attributes", by_name(block.attributes, |each| attribute(each.into()))?),
        ("block_types", by_name(block.blocks, nested_block)?),
        ("description", block.description.into()),
        ("description_kind", description_kind(block.is_markdown)),
        ("deprecated", block.deprecated.into()),
        ("deprecation_message", block.deprecation_message.into()),
    ]))
}

fn nested_block<A: Part + Into<Attribute>>(nested: NestedBlock<A>) -> Result<(String, Value)> {
    let json = sparse([
        ("nesting_mode", nesting_mode(nested.nesting)),
        ("block", block(nested.block)?),
        ("min_items", nested.min_items.into()),
        ("max_items", nested.max_items.into()),
    ]);
    Ok((nested.name, json))
}

fn attribute(attribute: Attribute) -> Result<(String, Value)> {
    let json = sparse([
        ("type", ty(&attribute.type_json)?),
        ("nested_type", attribute.nested_type.map(nested_type).transpose()?.into()),
        ("description", attribute.description.into()),
        ("description_kind", description_kind(attribute.is_markdown)),
        ("deprecated", attribute.deprecated.into()),
        ("deprecation_message", attribute.deprecation_message.into()),
        ("required", attribute.required.into()),
        ("optional", attribute.optional.into()),
        ("computed", attribute.computed.into()),
        ("sensitive", attribute.sensitive.into()),
        ("write_only", attribute.write_only.into()),
    ]);
    Ok((attribute.name, json))
}

fn nested_type(nested: NestedType) -> Result<Value> {
    Ok(sparse([
        ("attributes", by_name(nested.attributes, attribute)?),
        ("nesting_mode", nesting_mode(nested.nesting)),
    ]))
}

fn identity(identity: Identity) -> Result<Value> {
    let attribute = |attribute: IdentityAttribute| {
        let json = sparse([
            ("type", ty(&attribute.type_json)?),
            ("description", attribute.description.into()),
            ("required_for_import", attribute.required_for_import.into()),
            ("optional_for_import", attribute.optional_for_import.into()),
        ]);
        Ok((attribute.name, json))
    };
    Ok(versioned(
        identity.version,
        sparse([("attributes", by_name(identity.attributes, attribute)?)]),
    ))
}

fn function(function: Function) -> Result<Value> {
    let parameter = |parameter: Parameter| {
        Ok(sparse([
            ("name", parameter.name.into()),
            ("description", parameter.description.into()),
            ("is_nullable", parameter.is_nullable.into()),
            ("type", ty(&parameter.type_json)?),
        ]))
    };
    Ok(sparse([
        ("description", function.description.into()),
        ("summary", function.summary.into()),
        ("deprecation_message", function.deprecation_message.into()),
        ("return_type", ty(&function.result.type_json)?),
        ("parameters", function.parameters.into_iter().map(parameter).collect::<Result<_>>()?),
        ("variadic_parameter", function.variadic_parameter.map(parameter).transpose()?.into()),
    ]))
}

fn ty(json: &[u8]) -> Result<Value> {
    if json.is_empty() { Ok(Value::Null) } else { serde_json::from_slice(json) }
}

fn description_kind(is_markdown: bool) -> Value {
    if is_markdown { "markdown" } else { "plain" }.into()
}

fn nesting_mode(number: i32) -> Value {
    match number {
        1 => "single",
        2 => "list",
        3 => "set",
        4 => "map",
        5 => "group",
        _ => "invalid",
    }
    .into()
}
