//! The functions of the built-in provider, which read and write the language itself.

use tfhint_syntax::{Expr, File, is_identifier, lay_out};
use tfhint_values::functions::Function;
use tfhint_values::{Error, ErrorKind, Marks, Type, Value, ValueKind, is_printable};

use super::evaluate;
use super::scope::Constant;

pub(super) fn call(function: &Function, arguments: &[Value]) -> Result<Value, Error> {
    let [argument] = &function.prepare(arguments)?[..] else { return Ok(Value::DYNAMIC) };
    let decodes = function.name.ends_with("decode_tfvars");
    let result = if !argument.is_wholly_known() {
        Value::unknown(if decodes { Type::DYNAMIC } else { Type::STRING }).not_null()
    } else if decodes {
        decode(argument.as_str().unwrap_or_default()).map_err(|problem| {
            let is_secret = argument.marks().has(Marks::CONFIDENTIAL);
            failure(format!(
                "The text is not a tfvars file. {}",
                if is_secret { "" } else { &problem }
            ))
        })?
    } else if function.name.ends_with("encode_expr") {
        // The formatter takes only whole files.
        const NAME: &str = "x = ";
        let mut text = String::from(NAME);
        write_value(&mut text, argument, 0)?;
        laid_out(text).strip_prefix(NAME).unwrap_or_default().trim_end().into()
    } else if !argument.ty().is_mapping() {
        return Err(failure("The variables must be an object or a map."));
    } else if !argument.keys().iter().all(|key| is_identifier(key)) {
        return Err(failure("Each key must be a valid name for a variable."));
    } else {
        let mut text = String::new();
        write_entries(&mut text, argument, 0)?;
        laid_out(text).into()
    };
    Ok(result.marked(argument.deep_marks()))
}

fn failure(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Failed, message.into().trim_end()).at(0)
}

fn decode(text: &str) -> Result<Value, String> {
    let file = File::parse("tfvars", text);
    if let Some(error) = file.errors().first() {
        return Err(format!("{}.", error.summary));
    }
    if file.body().blocks().next().is_some() {
        return Err("A tfvars file cannot contain blocks.".into());
    }
    let mut values = std::collections::BTreeMap::new();
    for attribute in file.body().attributes() {
        let (name, expr) = (attribute.name().text(), attribute.value());
        let evaluation = evaluate(expr, &mut Constant);
        if !evaluation.errors.is_empty() || expr.descendants().any(|e| Expr::as_call(e).is_some()) {
            return Err(format!("The value of `{name}` is not a constant."));
        }
        if values.insert(name, evaluation.value).is_some() {
            return Err(format!("It sets `{name}` twice."));
        }
    }
    Ok(Value::object(values))
}

fn write_value(out: &mut String, value: &Value, indent: usize) -> Result<(), Error> {
    match value.kind() {
        ValueKind::Null | ValueKind::Unknown => out.push_str("null"),
        ValueKind::Bool(value) => out.push_str(&value.to_string()),
        ValueKind::Number(number) => out.push_str(&number.to_string()),
        ValueKind::String(text) => out.push_str(&quoted(text)),
        ValueKind::Sequence(elements) => {
            out.push('[');
            for (index, element) in elements.iter().enumerate() {
                out.push_str(if index > 0 { ", " } else { "" });
                write_value(out, element, indent)?;
            }
            out.push(']');
        }
        ValueKind::Mapping([], _) => out.push_str("{}"),
        ValueKind::Mapping(..) => {
            out.push_str("{\n");
            write_entries(out, value, indent + 2)?;
            out.push_str(&format!("{:indent$}}}", ""));
        }
    }
    if out.len() > Value::MAX_STRING_BYTES {
        return Err(Error::new(ErrorKind::LimitExceeded, "The text would be longer than 16 MiB."));
    }
    Ok(())
}

/// One entry a line.
fn write_entries(out: &mut String, value: &Value, indent: usize) -> Result<(), Error> {
    for (key, element) in value.entries() {
        let key = if is_identifier(key) { key.to_string() } else { quoted(key) };
        out.push_str(&format!("{:indent$}{key} = ", ""));
        write_value(out, element, indent)?;
        out.push('\n');
    }
    Ok(())
}

fn quoted(text: &str) -> String {
    let escape = |character: char| match character {
        '\n' | '\r' | '\t' | '"' | '\\' => character.escape_default().to_string(),
        _ if is_printable(character) => character.to_string(),
        '\0'..='\u{ffff}' => format!("\\u{:04x}", u32::from(character)),
        _ => format!("\\U{:08x}", u32::from(character)),
    };
    let escaped: String = text.chars().map(escape).collect();
    format!("\"{}\"", escaped.replace("${", "$${").replace("%{", "%%{"))
}

fn laid_out(text: String) -> String {
    let formatted = lay_out(&File::parse("value", &*text));
    formatted.and_then(|bytes| String::from_utf8(bytes).ok()).unwrap_or(text)
}
