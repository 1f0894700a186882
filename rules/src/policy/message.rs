//! What a policy's `error_message` gets to see. Secrets are replaced before it runs, so that no
//! function can turn one into text.

use tfhint_analyzer::Secrets;
use tfhint_config::Location;
use tfhint_values::{Marks, Value, ValueKind};

const SECRET: &str = "(sensitive value)";
const UNKNOWN: &str = "(unknown value)";

/// The value of the argument at `at`, with a placeholder for each secret or unknown part.
pub(super) fn showable(value: &Value, at: &Location, secrets: &Secrets) -> Value {
    if secrets.is_in(at) && value.elements().is_empty() && !value.is_null() {
        return SECRET.into();
    }
    let inner = |part| showable(part, at, secrets);
    match value.kind() {
        _ if value.marks().has(Marks::CONFIDENTIAL) => SECRET.into(),
        ValueKind::Unknown => UNKNOWN.into(),
        ValueKind::Sequence(items) => Value::tuple(items.iter().map(inner)),
        ValueKind::Mapping(..) => {
            Value::object(value.entries().map(|(key, part)| (key.clone(), inner(part))))
        }
        // A local value may hold text that is a secret where else it is used.
        ValueKind::String(_) => {
            let quoted = value.to_string();
            let mut concealed = quoted.clone();
            secrets.conceal_text(&mut concealed, at);
            if concealed == quoted { value.clone() } else { SECRET.into() }
        }
        _ => value.clone(),
    }
}
