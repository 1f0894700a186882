//! Changes of a value: from the old form to the new in an argument, and back in a reference.

use tfhint_config::Module;
use tfhint_syntax::{Expr, ExprKind, UnaryOperator};

use super::recipe::Conversion;
use super::text::formulas::{enclosed, filled, is_null, literal, may_be_null, operand, parsed};
use crate::write::strings::quoted;

/// The new value of an argument. A null, which leaves the argument unset, stays null.
pub(super) fn converted(module: &Module<'_>, conversion: &Conversion, value: Expr<'_>) -> String {
    if is_null(value) {
        return value.source().to_owned();
    }
    let converted = match (conversion, literal(value)) {
        (Conversion::Invert, Some("true")) => "false".to_owned(),
        (Conversion::Invert, Some("false")) => "true".to_owned(),
        (Conversion::Invert, _) => match value.kind() {
            ExprKind::Unary { operator: UnaryOperator::Not, operand } => {
                operand.source().to_owned()
            }
            _ => format!("!{}", operand(value)),
        },
        (Conversion::Wrap, _) => format!("[{}]", enclosed(value)),
        (Conversion::Map(map), Some(word)) if entry(map, word).is_some() || !is_of_flags(map) => {
            entry(map, word).unwrap_or(value.source()).to_owned()
        }
        (Conversion::Map(map), _) => match (entry(map, "true"), entry(map, "false")) {
            (Some(on), Some(off)) => format!("{} ? {on} : {off}", operand(value)),
            _ => {
                looked_up(map.iter().map(|(old, new)| (quoted(old), new.clone())), &enclosed(value))
            }
        },
        (Conversion::Formula { value: formula, .. }, _) => {
            filled(formula, &[("value", &enclosed(value))])
        }
    };
    if !may_be_null(module, value) {
        return converted;
    }
    let is_conditional = |expr: Expr<'_>| matches!(expr.kind(), ExprKind::Conditional { .. });
    match parsed(&converted, is_conditional) {
        Some(false) => format!("{} == null ? null : {converted}", operand(value)),
        _ => format!("{} == null ? null : ({converted})", operand(value)),
    }
}

/// The formula that gives the old value from the new one, if there is one.
pub(super) fn reversed(conversion: &Conversion) -> Option<String> {
    match conversion {
        Conversion::Invert => Some("!value".to_owned()),
        Conversion::Wrap => Some("one(value)".to_owned()),
        Conversion::Formula { read, .. } => read.clone(),
        Conversion::Map(map) if is_of_flags(map) => match entry(map, "true")? {
            "null" => Some(format!("value != {}", entry(map, "false")?)),
            on => Some(format!("value == {on}")),
        },
        Conversion::Map(map) => {
            let is_unique = |new: &str| map.iter().filter(|(_, other)| other == new).count() == 1;
            let back = map.iter().map(|(old, new)| (new.clone(), quoted(old)));
            map.iter()
                .all(|(_, new)| new.starts_with('"') && is_unique(new))
                .then(|| looked_up(back, "value"))
        }
    }
}

fn entry<'m>(map: &'m [(String, String)], word: &str) -> Option<&'m str> {
    map.iter().find(|(old, _)| old == word).map(|(_, new)| new.as_str())
}

fn is_of_flags(map: &[(String, String)]) -> bool {
    entry(map, "true").is_some() && entry(map, "false").is_some()
}

/// A word that is not among the entries stays as it is.
fn looked_up(entries: impl Iterator<Item = (String, String)>, word: &str) -> String {
    let entries: Vec<_> = entries.map(|(key, value)| format!("{key} = {value}")).collect();
    format!("lookup({{ {} }}, {word}, {word})", entries.join(", "))
}
