//! `yamldecode`.

use std::borrow::Cow;
use std::sync::LazyLock;

use libyaml_safer::{EventData, MappingStyle, Parser, ScalarStyle, SequenceStyle};
use regex::Regex;
use rustc_hash::FxHashMap;

use super::scalar::scalar;
use super::{TAG_PREFIX, refuse};
use crate::functions::{Call, Outcome, converted, within_limit};
use crate::marks::Marks;
use crate::types::Type;
use crate::value::Value;

/// A sequence or mapping whose end is still to come. A mapping alternates keys and values;
/// `None` is the merge key `<<`.
struct Open {
    anchor: Option<String>,
    is_flow: bool,
    items: Vec<Option<Value>>,
}

/// Decodes YAML. The parser panics on two kinds of input, so both are kept from reaching it.
pub(super) fn decode(call: &Call<'_>) -> Outcome {
    static TAG_AND_COMMA: LazyLock<Option<Regex>> =
        LazyLock::new(|| Regex::new(r"(![^\s,<]*|!<[^\s>]*>),").ok());
    let (text, merges_lists) = (call.text(0), call.environment.merges_yaml_lists());
    // The parser panics on a tag right before a comma. A trial run with a space between them shows
    // whether it is a tag.
    if let Some(pattern) = text.contains('!').then(|| TAG_AND_COMMA.as_ref()).flatten()
        && let Cow::Owned(spaced) = pattern.replace_all(text, "$1 ,")
    {
        read(&spaced, true, merges_lists)?;
    }
    read(text, false, merges_lists)
}

fn read(text: &str, is_trial: bool, merges_lists: bool) -> Outcome {
    // The parser panics on a block scalar without a final line end. Add U+2028, a line end that can
    // be recognized afterwards.
    let added_end = if text.ends_with('\n') { "" } else { "\u{2028}" };
    let text = format!("{}{added_end}", text.trim_start_matches('\u{feff}'));
    let mut bytes = text.as_bytes();
    let mut parser = Parser::new();
    parser.set_input_string(&mut bytes);
    let mut anchors: FxHashMap<String, Value> = FxHashMap::default();
    let mut open = vec![Open { anchor: None, is_flow: false, items: Vec::new() }];
    let mut weight = 0;
    for event in parser {
        // Terraform's older parser takes `[a:, b]` for two strings.
        if event.as_ref().is_err_and(|error| error.problem() == "found unexpected ':'") {
            return Ok(Value::DYNAMIC.marked(Marks::APPROXIMATE));
        }
        let event = event.map_err(|error| {
            refuse(error.problem_mark().map_or("it holds a control character".to_owned(), |mark| {
                format!("it is malformed at line {}", mark.line + 1)
            }))
        })?;
        let rest = text.get(event.end_mark.index as usize..).unwrap_or_default();
        let is_flow = matches!(
            event.data,
            EventData::SequenceStart { style: SequenceStyle::Flow, .. }
                | EventData::MappingStart { style: MappingStyle::Flow, .. }
        );
        let is_end = matches!(event.data, EventData::SequenceEnd | EventData::MappingEnd);
        let own_tag =
            if matches!(event.data, EventData::MappingStart { .. }) { "map" } else { "seq" };
        let (anchor, value) = match event.data {
            EventData::StreamEnd => break,
            EventData::SequenceStart { anchor, tag, .. }
            | EventData::MappingStart { anchor, tag, .. } => {
                if tag.is_some_and(|tag| tag.strip_prefix(TAG_PREFIX) != Some(own_tag)) {
                    return Err(refuse("it has an unsupported tag"));
                }
                within_limit(Some(open.len()), Value::MAX_DEPTH)?;
                open.push(Open { anchor, is_flow, items: Vec::new() });
                continue;
            }
            EventData::SequenceEnd | EventData::MappingEnd => {
                let Open { anchor, items, .. } =
                    open.pop().ok_or_else(|| refuse("it is malformed"))?;
                let is_mapping = matches!(event.data, EventData::MappingEnd);
                (
                    anchor,
                    Some(if is_mapping {
                        mapping(&items, merges_lists)?
                    } else {
                        Value::tuple(items.into_iter().map(|item| item.unwrap_or("<<".into())))
                    }),
                )
            }
            EventData::Scalar { value, tag: None, .. } if value == "<<" => (None, None),
            EventData::Scalar { tag: Some(_), value, style: ScalarStyle::Plain, .. }
                if is_trial && value.is_empty() && rest.starts_with(" ,") =>
            {
                return Err(refuse("a comma follows a tag"));
            }
            EventData::Scalar { value, style: ScalarStyle::Plain, .. }
                if value.contains('?') && open.last().is_some_and(|parent| parent.is_flow) =>
            {
                return Err(refuse("a `?` inside brackets needs quotes"));
            }
            EventData::Scalar { anchor, tag, value, style, .. } => {
                let value =
                    value.strip_suffix(added_end).filter(|_| rest.is_empty()).unwrap_or(&value);
                let value = scalar(value, tag.as_deref(), style)?;
                // Even a block of text is first read as a number or the like.
                let is_text = tag.is_none() && style != ScalarStyle::Plain;
                (anchor, Some(if is_text { converted(&value, &Type::STRING, 0)? } else { value }))
            }
            EventData::Alias { anchor } => (
                None,
                Some(anchors.get(&anchor).cloned().ok_or_else(|| {
                    refuse("an alias refers to an anchor that is not defined before it")
                })?),
            ),
            _ => continue,
        };
        // An alias adds the full weight of its value. A collection adds 1, as its items are counted
        // already.
        let added = value.as_ref().filter(|_| !is_end).map_or(1, Value::weight);
        let is_small = !value.as_ref().is_some_and(Value::exceeds_limits);
        weight = within_limit(is_small.then_some(weight + added), 2 * Value::MAX_WEIGHT)?;
        anchors.extend(anchor.zip(value.clone()));
        open.last_mut().into_iter().for_each(|parent| parent.items.push(value.clone()));
    }
    match open.first().map(|top| &top.items[..]) {
        Some([document]) => Ok(document.clone().unwrap_or("<<".into())),
        Some([]) => Err(refuse("it has no document")),
        _ => Err(refuse("it has more than one document")),
    }
}

fn mapping(items: &[Option<Value>], merges_lists: bool) -> Outcome {
    let mut entries = Vec::new();
    for [key, value] in items.as_chunks().0 {
        let value = value.clone().unwrap_or("<<".into());
        let Some(key) = key else {
            let is_list = merges_lists && value.ty().is_sequence();
            for merged in if is_list { value.elements() } else { std::slice::from_ref(&value) } {
                if !merged.ty().is_mapping() {
                    return Err(refuse("`<<` takes one mapping"));
                }
                entries.extend(merged.entries().map(|(key, value)| (key.clone(), value.clone())));
            }
            continue;
        };
        let name = key.convert(&Type::STRING).ok().and_then(|name| name.as_str().map(Into::into));
        entries.push((name.ok_or_else(|| refuse("a key is not a string"))?, value));
    }
    Ok(Value::object::<std::sync::Arc<str>>(entries))
}
