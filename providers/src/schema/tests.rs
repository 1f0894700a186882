//! Tests of reading provider schemas.

use serde_json::json;
use tfhint_values::Type;

use super::built_in::{built_in_provider, connection_schema, provisioner_schema};
use super::document::{open_schema_file, parse_schema_file};
use super::*;

fn file(provider: serde_json::Value) -> String {
    json!({"format_version": "1.7", "novelty": 1, "provider_schemas": {"acme/demo": provider}})
        .to_string()
}

fn only_provider(bytes: Vec<u8>) -> std::sync::Arc<ProviderSchema> {
    parse_schema_file(bytes).unwrap().remove(&"acme/demo".parse().unwrap()).unwrap()
}

fn with_resource(block: serde_json::Value) -> std::sync::Arc<ProviderSchema> {
    only_provider(file(json!({"resource_schemas": {"r": {"block": block}}, "novelty": [1]})).into())
}

fn ty(json: serde_json::Value) -> Type {
    serde_json::from_value(json).unwrap()
}

#[test]
fn each_nesting_mode_implies_its_type() {
    let nested =
        |mode, ty| json!({"nesting_mode": mode, "block": {"attributes": {"a": {"type": ty}}}});
    let schema = with_resource(json!({"block_types": {
        "one": nested("single", "bool"), "group": nested("group", "bool"), "list": nested("list", "bool"),
        "set": nested("set", "bool"), "map": nested("map", "bool"), "mixed": nested("list", "dynamic"),
    }}));
    let object = json!(["object", {"a": "bool"}]);
    let expected = json!(["object", {
        "one": object, "group": object, "list": ["list", object], "set": ["set", object],
        "map": ["map", object], "mixed": "dynamic",
    }]);
    assert_eq!(schema.block(Section::Resource, "r").found().unwrap().ty(), &ty(expected));
}

#[test]
fn nested_attributes_may_be_left_out_unless_required() {
    let schema = with_resource(json!({"attributes": {"rules": {"nested_type": {
        "nesting_mode": "list",
        "attributes": {"id": {"type": "string", "computed": true}, "port": {"type": "number", "required": true}},
    }}}}));
    let rules = &schema.block(Section::Resource, "r").found().unwrap().attributes["rules"];
    let attributes = json!({"id": "string", "port": "number"});
    assert_eq!(rules.constraint(), &ty(json!(["list", ["object", attributes, ["id"]]])));
    assert_eq!(rules.ty(), &ty(json!(["list", ["object", attributes]])));
    assert!(!rules.accepts_blocks());
}

#[test]
fn a_bad_entry_spoils_only_itself() {
    let bad = json!({"block": {"attributes": {"a": {"type": "quaternion"}}}});
    let schema = only_provider(file(json!({"resource_schemas": {"good": {}, "bad": bad}})).into());
    assert!(matches!(schema.block(Section::Resource, "good"), Lookup::Found(_)));
    assert!(matches!(schema.block(Section::DataSource, "good"), Lookup::Absent));
    assert_eq!(schema.damage(), None);
    assert!(matches!(schema.block(Section::Resource, "bad"), Lookup::Unreadable));
    assert!(schema.damage().unwrap().contains("`bad`"));
    assert_eq!(schema.names(Section::Resource).collect::<Vec<_>>(), ["bad", "good"]);
}

#[test]
fn reads_the_encodings_that_shells_write() {
    let plain = file(json!({"data_source_schemas": {"é": {}}}));
    for text in [format!("\u{feff}{plain}"), plain] {
        let little = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [little, big, text.into_bytes()] {
            assert!(only_provider(bytes).block(Section::DataSource, "é").found().is_some());
        }
    }
}

#[test]
fn an_open_file_is_read_by_entry_and_a_change_to_it_is_noticed() {
    let entry = json!({"block": {"description": "-".repeat(100_000), "attributes": {"a": {"type": "bool"}}}});
    let text = format!("\u{feff}{}", file(json!({"resource_schemas": {"a": entry, "b": entry}})));
    let saved = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&saved, &text).unwrap();
    let schema = open_schema_file(saved.path()).unwrap().pop_first().unwrap().1;
    assert_eq!(
        schema.block(Section::Resource, "b").found().unwrap().attributes["a"].ty(),
        &Type::BOOL
    );

    std::fs::write(&saved, text.replace('-', "+")).unwrap();
    assert!(matches!(schema.block(Section::Resource, "a"), Lookup::Unreadable));
}

#[test]
fn explains_files_that_are_something_else() {
    for (text, reason) in [
        (r#"{"format_version": "2.0"}"#, "format_version is 2.0"),
        (r#"{"format_version": "2.0", "provider_schemas": []}"#, "format_version is 2.0"),
        (r#"{"format_version": "1.2", "terraform_version": "1.9.0"}"#, "a plan or a state"),
        (r#"{"format_version": "1.0", "provider_schemas": {"a/b/c/d": {}}}"#, "`a/b/c/d`"),
        (r#"{"provider_schemas": {}}"#, "missing field `format_version`"),
        (r#"{"format_version": "1.0", "provider_schemas": {"a/b": {"provider": {"#, "EOF"),
        (r#"{"format_version": "1.0", "provider_schemas": []}"#, "expected `{`"),
        (r#"{"format_version": "1.0"} {}"#, "trailing characters"),
        ("", "EOF"),
    ] {
        let error = parse_schema_file(text.into()).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn built_in_schemas_decode() {
    let provider = built_in_provider();
    let block = |section, name| provider.block(section, name).found().unwrap();
    assert!(block(Section::Resource, "terraform_data").attributes["output"].is_read_only());
    assert!(block(Section::Identity, "terraform_data").attributes["id"].required);
    assert!(block(Section::DataSource, "terraform_remote_state").attributes["backend"].required);
    assert_eq!(
        provider
            .names(Section::Function)
            .filter_map(|name| provider.function(name).found())
            .count(),
        3
    );
    assert!(provider.configuration().unwrap().attributes.is_empty());
    assert!(provisioner_schema("local-exec").unwrap().attributes["command"].required);
    assert!(provisioner_schema("chef").is_none());
    assert_eq!(connection_schema().attributes["port"].ty(), &Type::NUMBER);
}
