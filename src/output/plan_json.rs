//! The members that `plan --format json` adds, in the shape of Terraform's JSON plan.

use serde::ser::{Error, SerializeMap};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use serde_json::{Value as Json, json};
use tfhint_analyzer::plan::{Action, Change, DestroyReason, Key, Plan, PlannedOutput, ReadReason};
use tfhint_config::language::Mode;
use tfhint_values::{Marks, Value, ValueKind};

/// A value with its unknown and secret parts left out, or null where they cannot be.
struct Shown<'v>(&'v Value);

impl Serialize for Shown<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        match self.0.kind() {
            _ if self.0.marks().has(Marks::SECRET) => out.serialize_none(),
            ValueKind::Null | ValueKind::Unknown => out.serialize_none(),
            ValueKind::Bool(value) => out.serialize_bool(value),
            ValueKind::Number(number) if number.is_infinite() => out.serialize_none(),
            // As text, so that no digit is lost.
            ValueKind::Number(number) => {
                RawValue::from_string(number.to_string()).map_err(S::Error::custom)?.serialize(out)
            }
            ValueKind::String(text) => out.serialize_str(text),
            ValueKind::Sequence(items) => out.collect_seq(items.iter().map(Shown)),
            ValueKind::Mapping(..) => out.collect_map(
                self.0
                    .entries()
                    .filter(|(_, item)| item.is_known())
                    .map(|(key, item)| (&**key, Shown(item))),
            ),
        }
    }
}

/// The shape of a value, with `true` for each part that passes `test`.
fn flags(value: &Value, test: fn(&Value) -> bool) -> Json {
    match value.kind() {
        _ if test(value) => true.into(),
        // Even the keys of a secret are secret.
        _ if value.marks().has(Marks::SECRET) => (!value.is_wholly_known()).into(),
        ValueKind::Sequence(items) => items.iter().map(|item| flags(item, test)).collect(),
        ValueKind::Mapping(..) => {
            let members = value.entries().map(|(key, item)| (key.to_string(), flags(item, test)));
            members.filter(|(_, flag)| *flag != false).collect()
        }
        _ => false.into(),
    }
}

fn is_unknown(value: &Value) -> bool {
    !value.is_known()
}

fn is_secret(value: &Value) -> bool {
    value.marks().has(Marks::SECRET)
}

#[derive(Serialize)]
struct Difference<'p> {
    actions: &'static [&'static str],
    after: Shown<'p>,
    after_unknown: Json,
    after_sensitive: Json,
    #[serde(skip_serializing_if = "Option::is_none")]
    importing: Option<Json>,
}

struct ResourceChange<'p>(&'p Change);

impl Serialize for ResourceChange<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let Change { address, previous, action, after } = self.0;
        let mut map = out.serialize_map(None)?;
        map.serialize_entry("address", &address.to_string())?;
        if let Some(previous) = previous {
            map.serialize_entry("previous_address", &previous.to_string())?;
        }
        if !address.module.0.is_empty() {
            map.serialize_entry("module_address", &address.module.to_string())?;
        }
        map.serialize_entry("mode", if address.mode == Mode::Data { "data" } else { "managed" })?;
        map.serialize_entry("type", &*address.kind)?;
        map.serialize_entry("name", &*address.name)?;
        match &address.key {
            Key::None => {}
            Key::Index(index) => map.serialize_entry("index", index)?,
            Key::Name(name) => map.serialize_entry("index", &**name)?,
        }
        let (actions, reason) = describe(action);
        let importing = if let Action::Import(id) = action {
            Some(id.as_ref().map_or(json!({}), |id| json!({ "id": id })))
        } else {
            None
        };
        let (after_unknown, after_sensitive) = (flags(after, is_unknown), flags(after, is_secret));
        map.serialize_entry(
            "change",
            &Difference { actions, after: Shown(after), after_unknown, after_sensitive, importing },
        )?;
        if let Some(reason) = reason {
            map.serialize_entry("action_reason", reason)?;
        }
        map.end()
    }
}

fn describe(action: &Action) -> (&'static [&'static str], Option<&'static str>) {
    match action {
        Action::Create => (&["create"], None),
        Action::Keep | Action::Import(_) => (&["no-op"], None),
        Action::Replace => (&["delete", "create"], Some("replace_because_tainted")),
        Action::Forget => (&["forget"], None),
        Action::Read(reason) => (
            &["read"],
            Some(match reason {
                ReadReason::UnknownArgument => "read_because_config_unknown",
                ReadReason::PendingDependency => "read_because_dependency_pending",
                ReadReason::InCheck => "read_because_check_nested_block",
            }),
        ),
        Action::Destroy(reason) => (
            &["delete"],
            Some(match reason {
                DestroyReason::NoResource => "delete_because_no_resource_config",
                DestroyReason::NoModule => "delete_because_no_module",
                DestroyReason::NoMoveTarget => "delete_because_no_move_target",
                DestroyReason::WrongRepetition => "delete_because_wrong_repetition",
                DestroyReason::CountIndex => "delete_because_count_index",
                DestroyReason::EachKey => "delete_because_each_key",
            }),
        ),
    }
}

fn output_change(PlannedOutput { value, before, .. }: &PlannedOutput) -> Difference<'_> {
    let actions: &[_] = match before {
        Some(before) if before.deeply_unmarked().equals(&value.deeply_unmarked()) == Some(true) => {
            &["no-op"]
        }
        Some(_) if value.is_null() => &["delete"],
        Some(_) => &["update"],
        None if value.is_null() => &["no-op"],
        None => &["create"],
    };
    let after_unknown =
        if value.is_wholly_known() { false.into() } else { flags(value, is_unknown) };
    Difference {
        actions,
        after: Shown(value),
        after_unknown,
        after_sensitive: is_secret(value).into(),
        importing: None,
    }
}

/// Each member's name and JSON text.
pub(super) fn members(plan: &Plan) -> serde_json::Result<Vec<(&'static str, String)>> {
    let changes: Vec<_> = plan.changes.iter().map(ResourceChange).collect();
    let outputs: std::collections::BTreeMap<_, _> =
        plan.outputs.iter().map(|output| (&output.name, output_change(output))).collect();
    let status = |outcome: Option<bool>| {
        outcome.map_or("unknown", |passes| if passes { "pass" } else { "fail" })
    };
    let check = |(name, outcome): &(String, Option<bool>)| {
        let address = json!({ "kind": "check", "to_display": name });
        json!({ "address": address, "status": status(*outcome) })
    };
    let checks: Vec<_> = plan.checks.iter().map(check).collect();
    Ok(vec![
        ("resource_changes", serde_json::to_string(&changes)?),
        ("output_changes", serde_json::to_string(&outputs)?),
        ("checks", serde_json::to_string(&checks)?),
        ("unset_variables", serde_json::to_string(&plan.unset_variables)?),
        ("unexpanded", serde_json::to_string(&plan.unexpanded)?),
    ])
}
