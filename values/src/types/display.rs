//! The names of types, for messages and as type constraints.

use std::fmt;

use super::{Type, TypeKind};
use crate::text::quoted;

impl Type {
    /// The keyword of the outermost type, such as `list`.
    pub fn keyword(&self) -> &'static str {
        match self.kind() {
            TypeKind::Dynamic => "any",
            TypeKind::String => "string",
            TypeKind::Number => "number",
            TypeKind::Bool => "bool",
            TypeKind::List(_) => "list",
            TypeKind::Set(_) => "set",
            TypeKind::Map(_) => "map",
            TypeKind::Tuple(_) => "tuple",
            TypeKind::Object(_) => "object",
        }
    }

    /// A short name for messages, such as `list of object`.
    pub fn friendly_name(&self) -> String {
        match self.element() {
            Some(element) => format!("{} of {}", self.keyword(), element.friendly_name()),
            None if self.is_dynamic() => "dynamic".into(),
            None => self.keyword().into(),
        }
    }

    /// The short name in a sentence, such as `a list of string` or `an object`.
    pub fn with_article(&self) -> String {
        match self.element() {
            _ if self.is_dynamic() => "a value of any type".into(),
            _ if self.is_object() => "an object".into(),
            Some(element) if element.has_dynamic() => format!("a {}", self.keyword()),
            _ => format!("a {}", self.friendly_name()),
        }
    }
}

/// Writes the type as a constraint, such as `list(object({ a = optional(string) }))`.
impl fmt::Display for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.keyword())?;
        match self.kind() {
            TypeKind::Tuple(elements) => {
                let elements: Vec<_> = elements.iter().map(Self::to_string).collect();
                write!(formatter, "([{}])", elements.join(", "))
            }
            TypeKind::Object(object) if object.types.is_empty() => formatter.write_str("({})"),
            TypeKind::Object(object) => {
                let attribute = |(name, ty): (&str, &Self)| {
                    let key = if is_plain_name(name) { name.into() } else { quoted(name) };
                    if object.is_optional(name) {
                        format!("{key} = optional({ty})")
                    } else {
                        format!("{key} = {ty}")
                    }
                };
                let attributes: Vec<_> = object.iter().map(attribute).collect();
                write!(formatter, "({{ {} }})", attributes.join(", "))
            }
            _ => self.element().map_or(Ok(()), |element| write!(formatter, "({element})")),
        }
    }
}

fn is_plain_name(name: &str) -> bool {
    name.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && name.chars().all(|other| other.is_alphanumeric() || matches!(other, '_' | '-'))
}

impl fmt::Debug for Type {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
