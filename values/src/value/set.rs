//! The order of a set's members.

use std::cmp::Ordering;

use super::{Value, ValueKind};
use crate::text::quoted;

/// Sorts unmarked members as Terraform does, and drops those that are certain to be repeats.
pub(super) fn arrange(members: Vec<Value>) -> Vec<Value> {
    let with_key = |member: Value| {
        let mut key = String::new();
        if !member.ty().is_primitive() {
            write_key(&member, Some(10), &mut key);
        }
        (member, key)
    };
    let mut members: Vec<_> = members.into_iter().map(with_key).collect();
    members.sort_by(order);
    let mut distinct: Vec<Value> = Vec::with_capacity(members.len());
    for run in members.chunk_by(|a, b| order(a, b).is_eq()) {
        let mut seen = rustc_hash::FxHashSet::default();
        for (member, _) in run {
            if run.len() == 1 || !member.is_wholly_known() || seen.insert(member.fingerprint()) {
                distinct.push(member.clone());
            }
        }
    }
    distinct
}

impl Value {
    /// A text that wholly known values of one type share exactly if they are equal.
    pub(crate) fn fingerprint(&self) -> String {
        let mut key = String::new();
        write_key(self, None, &mut key);
        key
    }
}

fn order((a, a_key): &(Value, String), (b, b_key): &(Value, String)) -> Ordering {
    let rank = |value: &Value| (value.is_null(), !value.is_known());
    rank(a).cmp(&rank(b)).then_with(|| match (a.kind(), b.kind()) {
        (ValueKind::String(a), ValueKind::String(b)) => a.cmp(b),
        // A set keeps both -0 and 0.
        (ValueKind::Number(a), ValueKind::Number(b)) => {
            a.compare(b).then(b.has_minus().cmp(&a.has_minus()))
        }
        (ValueKind::Bool(a), ValueKind::Bool(b)) => a.cmp(&b),
        _ => a_key.cmp(b_key),
    })
}

/// Members that are not primitive sort by this text, so `[10]` comes before `[9]`.
fn write_key(value: &Value, digits: Option<u32>, key: &mut String) {
    match value.kind() {
        ValueKind::Unknown => key.push('?'),
        ValueKind::Null => key.push('~'),
        ValueKind::Bool(value) => key.push(if value { 'T' } else { 'F' }),
        ValueKind::Number(number) if digits.is_none() && number.is_zero() => key.push('0'),
        ValueKind::Number(number) if digits.is_none() => key.push_str(&number.to_string()),
        ValueKind::Number(number) => key.push_str(&number.formatted('g', digits)),
        ValueKind::String(text) => key.push_str(&quoted(text)),
        ValueKind::Sequence(elements) | ValueKind::Mapping(_, elements) => {
            let (open, close) = match value.ty().element() {
                Some(_) if value.ty().is_map() => ('{', '}'),
                Some(_) => ('[', ']'),
                None => ('<', '>'),
            };
            key.push(open);
            for (index, element) in elements.iter().enumerate() {
                if let Some(name) = value.keys().get(index).filter(|_| value.ty().is_map()) {
                    key.push_str(&quoted(name));
                    key.push(':');
                }
                write_key(element, digits, key);
                key.push(';');
            }
            key.push(close);
        }
    }
}
