//! Keeps the values of sensitive arguments out of a provider's messages.

use std::collections::BTreeMap;

use tfhint_providers::{Attribute, Block, Nesting};
use tfhint_values::Value;

const HIDDEN: &str = "(sensitive value)";

/// The strings that a block gives to sensitive and write-only attributes.
#[derive(Default)]
pub(super) struct Secrets<'a>(Vec<&'a str>);

impl<'a> Secrets<'a> {
    pub(super) fn of(block: &Block, config: &'a Value) -> Self {
        let mut secrets = Self::default();
        secrets.add_block(block, config);
        secrets.0.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
        secrets
    }

    /// Hides each secret as it is and as Go quotes it, unless it is only part of a word.
    pub(super) fn hide(&self, message: &str) -> String {
        let spellings = self
            .0
            .iter()
            .flat_map(|secret| [secret.to_string(), secret.escape_debug().to_string()]);
        spellings.fold(message.into(), |message, secret| {
            let (mut hidden, mut copied) = (String::new(), 0);
            for (start, _) in message.match_indices(&secret) {
                let end = start + secret.len();
                if !message[..start].ends_with(char::is_alphanumeric)
                    && !message[end..].starts_with(char::is_alphanumeric)
                {
                    hidden.extend([&message[copied..start], HIDDEN]);
                    copied = end;
                }
            }
            hidden + &message[copied..]
        })
    }

    fn add_block(&mut self, block: &Block, object: &'a Value) {
        self.add_attributes(&block.attributes, object);
        for (name, nested) in &block.blocks {
            objects(object.get(name), nested.nesting)
                .iter()
                .for_each(|each| self.add_block(&nested.block, each));
        }
    }

    fn add_attributes(&mut self, attributes: &BTreeMap<String, Attribute>, object: &'a Value) {
        for (name, attribute) in attributes {
            if attribute.sensitive || attribute.write_only {
                object.get(name).into_iter().for_each(|value| self.add_strings(value));
            } else if let Some(nested) = &attribute.nested_type {
                for each in objects(object.get(name), nested.nesting) {
                    self.add_attributes(&nested.attributes, each);
                }
            }
        }
    }

    fn add_strings(&mut self, value: &'a Value) {
        self.0.extend(value.as_str().filter(|text| !text.trim().is_empty()));
        value.elements().iter().for_each(|element| self.add_strings(element));
    }
}

fn objects(value: Option<&Value>, nesting: Nesting) -> &[Value] {
    value.map_or(&[], |value| match nesting {
        Nesting::Single | Nesting::Group => std::slice::from_ref(value),
        Nesting::List | Nesting::Set | Nesting::Map => value.elements(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hides_a_nested_secret_however_it_is_quoted() {
        let schema = r#"{"block_types": {"login": {"nesting_mode": "list", "block": {"attributes": {
            "user": {"type": "string"}, "password": {"type": "string", "sensitive": true}}}}}}"#;
        let login = |password: &str| {
            Value::object([("user", "root".into()), ("password", password.into())])
        };
        let config = Value::object([("login", Value::tuple([login("a\"b"), login("o")]))]);
        let secrets = Secrets::of(&serde_json::from_str(schema).unwrap(), &config);
        assert_eq!(
            secrets.hide(r#"root got a"b, "a\"b", o"#),
            format!("root got {HIDDEN}, \"{HIDDEN}\", {HIDDEN}")
        );
    }
}
