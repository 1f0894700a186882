//! The plugin client, against a provider made for the test.

use std::process::Command;
use std::time::Duration;

use serde_json::json;
use tfhint_providers::{Complaint, Section, Step, Validator};
use tfhint_values::Value;

use crate::support::World;
use crate::support::provider::{attribute, field, message, schema_entry, small};

fn named(name: &str) -> Value {
    Value::object([("name", name.into())])
}

#[track_caller]
fn assert_all_ended(world: &World) {
    let ids = world.runs().join(" ").replace(' ', ",");
    assert!(!ids.is_empty());
    let is_any_alive = || {
        let states = Command::new("ps").args(["-o", "stat=", "-p", &ids]).output().unwrap().stdout;
        String::from_utf8_lossy(&states).lines().any(|state| !state.trim().starts_with('Z'))
    };
    // A killed process takes a moment to go.
    assert!((0..3000).any(|_| !is_any_alive() || {
        std::thread::sleep(Duration::from_millis(10));
        false
    }));
}

#[test]
fn validates_in_both_protocols_and_never_configures() {
    for (protocol, method) in [(5, "ValidateResourceTypeConfig"), (6, "ValidateResourceConfig")] {
        let world = World::speaking(protocol);
        let path = message(4, [message(1, [field(1, "name")]), message(1, [small(3, 0)])]);
        world
            .provider
            .answer(method, Some(message(1, [small(1, 1), field(2, "Bad\x1b name"), path])));

        let plugin = world.start(&world.script()).unwrap().plugin;
        let complaints = plugin.validate(Section::Resource, "demo_thing", &named("x")).unwrap();
        let path = vec![Step::Name("name".into()), Step::Index(0)];
        assert_eq!(
            complaints,
            [Complaint { is_error: true, summary: "Bad name".into(), detail: String::new(), path }]
        );
        let request = [
            field(1, "demo_thing"),
            message(2, [field(1, b"\x81\xa4name\xa1x")]),
            message(3, [small(2, 1)]),
        ];
        assert_eq!(world.provider.calls()[2..], [(method.into(), request.concat())]);

        drop(plugin);
        assert_all_ended(&world);
    }
}

#[test]
fn reads_the_parts_of_a_schema_that_only_recent_providers_have() {
    let string = || field(2, "\"string\"");
    let write_only = json!({"type": "string", "description_kind": "plain", "optional": true, "write_only": true,
        "deprecated": true, "deprecation_message": "Gone"});
    let block = json!({"attributes": {"key": write_only}, "description_kind": "plain"});
    for (protocol, method, tag) in [(5, "GetSchema", 10), (6, "GetProviderSchema", 11)] {
        let world = World::speaking(protocol);
        let key =
            attribute("key", &[small(9, 1), small(tag, 1), field(u64::from(tag) + 1, "Gone")]);
        let function = [
            message(2, [field(1, "rest"), string(), small(3, 1)]),
            message(3, [field(1, "\"bool\"")]),
        ];
        let schema = [
            schema_entry(8, "ephemeral", std::slice::from_ref(&key)),
            schema_entry(9, "list", std::slice::from_ref(&key)),
            message(11, [field(1, "action"), message(2, [message(1, [field(2, &key)])])]),
            message(5, [field(2, &key)]),
            message(7, [field(1, "all"), message(2, function)]),
        ];
        world.provider.answer(method, Some(schema.concat()));
        let identity =
            message(2, [small(1, 2), message(2, [field(1, "id"), string(), small(3, 1)])]);
        world
            .provider
            .answer("GetResourceIdentitySchemas", Some(message(1, [field(1, "thing"), identity])));

        let plugin = world.start(&world.script()).unwrap().plugin;
        let expected = json!({
            "ephemeral_resource_schemas": {"ephemeral": {"version": 0, "block": block}},
            "list_resource_schemas": {"list": {"version": 0, "block": block}},
            "action_schemas": {"action": {"block": block}},
            "functions": {"all": {"return_type": "bool", "variadic_parameter": {"name": "rest", "type": "string", "is_nullable": true}}},
            "resource_identity_schemas": {"thing": {"version": 2, "attributes": {"id": {"type": "string", "required_for_import": true}}}},
        });
        assert_eq!(plugin.schema().to_json(|_, name| !name.is_empty()).unwrap(), expected);
        assert!(plugin.schema().provider_meta().unwrap().attributes["key"].write_only);
    }
}

#[test]
fn a_plugin_sees_no_credentials_and_no_home() {
    let mut world = World::new();
    world.set("AWS_SECRET_ACCESS_KEY", "hunter2");
    world.start(&world.script()).unwrap();
    let seen = std::fs::read_to_string(world.root.join("env")).unwrap();
    assert!(!seen.contains("hunter2") && !seen.contains("CARGO"), "{seen}");
    let home = seen.lines().find_map(|line| line.strip_prefix("HOME=")).unwrap();
    assert!(home != world.variables["HOME"] && !std::path::Path::new(home).exists());
}

#[test]
fn gives_up_on_a_plugin_that_never_gets_ready() {
    let mut world = World::new();
    world.set("TFHINT_PLUGIN_TIMEOUT", 2);
    let error = world.start(&world.script().replace("echo '1|", ": '1|")).err().unwrap();
    assert!(error.to_string().contains("did not start within 2s"), "{error}");
    assert_all_ended(&world);
}

#[test]
fn stops_asking_a_plugin_that_hangs() {
    let mut world = World::new();
    world.set("TFHINT_PLUGIN_TIMEOUT", 3);
    world.provider.answer("ValidateResourceConfig", None);
    let plugin = world.start(&world.script()).unwrap().plugin;
    for _ in 0..2 {
        assert!(
            plugin
                .validate(Section::Resource, "demo_thing", &named("x"))
                .unwrap_err()
                .contains("no answer")
        );
    }
    assert_eq!(world.provider.calls().len(), 3);
}

#[test]
fn says_why_a_plugin_failed() {
    let world = World::new();
    let reason = |program: &str| world.start(program).err().unwrap().to_string();
    assert!(
        reason("#!/bin/sh\necho out of memory >&2\n")
            .ends_with("it ended before it was ready: out of memory")
    );

    world
        .provider
        .answer("GetProviderSchema", Some(message(4, [small(1, 1), field(2, "Broken schema")])));
    assert!(reason(&world.script()).ends_with("Broken schema"));
    assert_all_ended(&world);
}
