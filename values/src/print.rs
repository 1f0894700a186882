//! Values and types as `terraform console` prints them.

use std::fmt::{self, Formatter};

use crate::marks::Marks;
use crate::text::quoted;
use crate::types::{Type, TypeKind};
use crate::value::{Value, ValueKind};

/// Sensitive and ephemeral parts are never written.
impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write_value(formatter, self, 0)
    }
}

impl Value {
    /// As it is displayed, but also without the parts that were taken out of a secret. For messages.
    pub fn quoted_in_message(&self) -> String {
        self.with_hidden_parts_marked().to_string()
    }

    fn with_hidden_parts_marked(&self) -> Self {
        if self.marks().has(Marks::CONFIDENTIAL) {
            return self.clone().marked(Marks::SENSITIVE);
        }
        match self.deep_marks().has(Marks::CONFIDENTIAL) {
            true => self.with_elements(
                self.elements().iter().map(Self::with_hidden_parts_marked).collect(),
            ),
            false => self.clone(),
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "{self}: {} {:?}", self.ty(), self.deep_marks())
    }
}

fn write_value(out: &mut Formatter<'_>, value: &Value, indent: usize) -> fmt::Result {
    let ty = value.ty();
    match value.kind() {
        ValueKind::Unknown => out.write_str("(known after apply)"),
        _ if value.marks().has(Marks::SENSITIVE) => out.write_str("(sensitive value)"),
        _ if value.marks().has(Marks::EPHEMERAL) => out.write_str("(ephemeral value)"),
        ValueKind::Null => match ty.element() {
            Some(element) => {
                write!(out, "to{}(null) /* of {} */", ty.keyword(), element.friendly_name())
            }
            None if ty.is_dynamic() => out.write_str("null"),
            None if ty.is_primitive() => write!(out, "to{ty}(null)"),
            None => write!(out, "null /* {} */", ty.keyword()),
        },
        ValueKind::Bool(value) => write!(out, "{value}"),
        ValueKind::Number(number) => write!(out, "{number}"),
        ValueKind::String(text) if text.contains('\n') => write_heredoc(out, text, indent),
        ValueKind::String(text) => out.write_str(&quoted(text)),
        _ if ty.element().is_some() => {
            write!(out, "to{}(", ty.keyword())?;
            write_elements(out, value, indent)?;
            out.write_str(")")
        }
        _ => write_elements(out, value, indent),
    }
}

fn write_elements(out: &mut Formatter<'_>, value: &Value, indent: usize) -> fmt::Result {
    let is_mapping = value.ty().is_mapping();
    let (open, separator, close) = if is_mapping { ("{", "", "}") } else { ("[", ",", "]") };
    out.write_str(open)?;
    for (index, element) in value.elements().iter().enumerate() {
        write!(out, "\n{:1$}", "", indent + 2)?;
        if let Some(key) = value.keys().get(index) {
            write_value(out, &key.clone().into(), indent + 2)?;
            out.write_str(" = ")?;
        }
        write_value(out, element, indent + 2)?;
        out.write_str(separator)?;
    }
    if !value.elements().is_empty() {
        write!(out, "\n{:indent$}", "")?;
    }
    out.write_str(close)
}

fn write_heredoc(out: &mut Formatter<'_>, text: &str, indent: usize) -> fmt::Result {
    let mut marker = String::from("EOT");
    while text.split('\n').any(|line| line.trim() == marker) {
        marker.push('_');
    }
    write!(out, "<<{}{marker}", if indent > 0 { "-" } else { "" })?;
    text.split('\n').chain([&*marker]).try_for_each(|line| write!(out, "\n{:indent$}{line}", ""))
}

impl Type {
    /// The text that the console's `type` function prints.
    pub fn console_text(&self) -> String {
        self.indented_text("")
    }

    fn indented_text(&self, indent: &str) -> String {
        let inner = format!("{indent}    ");
        let line =
            |label: String, ty: &Self| format!("\n{inner}{label}{},", ty.indented_text(&inner));
        let enclose = |open: &str, lines: String, close: &str| match lines.is_empty() {
            true => format!("{open}{close}"),
            false => format!("{open}{lines}\n{indent}{close}"),
        };
        match (self.kind(), self.element()) {
            (TypeKind::Tuple(types), _) => {
                enclose("tuple([", types.iter().map(|ty| line(String::new(), ty)).collect(), "])")
            }
            (TypeKind::Object(object), _) => {
                let lines = object.iter().map(|(name, ty)| line(format!("{name}: "), ty));
                enclose("object({", lines.collect(), "})")
            }
            (_, Some(element)) if element.is_tuple() || element.is_object() => {
                enclose(&format!("{}(", self.keyword()), line(String::new(), element), ")")
            }
            (_, Some(element)) => format!("{}({})", self.keyword(), element.indented_text(indent)),
            _ => self.friendly_name(),
        }
    }
}
