//! `yamlencode`.

use libyaml_safer::{Emitter, Encoding, Event, MappingStyle, ScalarStyle, SequenceStyle};

use crate::functions::{Call, Outcome, failed, within_limit};
use crate::value::{Value, ValueKind};

pub(super) fn encode(call: &Call<'_>) -> Outcome {
    if !call.is_wholly_known() {
        return call.unknown();
    }
    within_limit(Some(indentation(&call[0], 0)), Value::MAX_STRING_BYTES)?;
    let mut events =
        vec![Event::stream_start(Encoding::Utf8), Event::document_start(None, &[], true)];
    add_events(&call[0], &mut events);
    events.extend([Event::document_end(true), Event::stream_end()]);
    let mut bytes = Vec::new();
    let mut emitter = Emitter::new();
    emitter.set_output_string(&mut bytes);
    emitter.set_unicode(true);
    events
        .into_iter()
        .try_for_each(|event| emitter.emit(event))
        .map_err(|_| failed("The value cannot be written as YAML."))?;
    drop(emitter);
    let text = with_long_escapes(&String::from_utf8_lossy(&bytes));
    // After a leading byte-order mark, Terraform escapes every character.
    if text.contains("\"\\uFEFF") {
        return call.approximate();
    }
    // A document that is one plain scalar is closed explicitly.
    let is_plain =
        matches!(call[0].kind(), ValueKind::Null | ValueKind::Bool(_) | ValueKind::Number(_));
    Ok(format!(
        "{}{}",
        text.strip_suffix("...\n").filter(|rest| rest.ends_with('\n')).unwrap_or(&text),
        if is_plain { "...\n" } else { "" }
    )
    .into())
}

/// The most spaces that indenting `value` can take.
fn indentation(value: &Value, depth: usize) -> usize {
    // A long string is folded at a space.
    let lines = |text: &str| {
        if depth > 16 { text.matches(['\n', ' ']).count() } else { text.lines().count() }
    };
    let texts = value.keys().iter().map(|key| &**key).chain(value.as_str());
    let below = value.elements().iter().map(|element| indentation(element, depth + 1));
    below.fold(2 * depth * (1 + texts.map(lines).sum::<usize>()), usize::saturating_add)
}

fn add_events(value: &Value, events: &mut Vec<Event>) {
    let scalar = |text: &str, style| Event::scalar(None, None, text, true, true, style);
    let string = |text: &str| {
        scalar(
            &with_stand_ins(text),
            if text.contains('\n') { ScalarStyle::Literal } else { ScalarStyle::DoubleQuoted },
        )
    };
    match value.kind() {
        ValueKind::Null | ValueKind::Unknown => events.push(scalar("null", ScalarStyle::Plain)),
        ValueKind::Bool(_) | ValueKind::Number(_) => {
            events.push(scalar(&value.to_string(), ScalarStyle::Plain))
        }
        ValueKind::String(text) => events.push(string(text)),
        ValueKind::Sequence(elements) => {
            events.push(Event::sequence_start(None, None, true, SequenceStyle::Block));
            elements.iter().for_each(|element| add_events(element, events));
            events.push(Event::sequence_end());
        }
        ValueKind::Mapping(..) => {
            events.push(Event::mapping_start(None, None, true, MappingStyle::Block));
            for (key, element) in value.entries() {
                events.push(string(key));
                add_events(element, events);
            }
            events.push(Event::mapping_end());
        }
    }
}

/// Terraform writes a character beyond U+FFFF, such as an emoji, as an escape, and the emitter does
/// not. Its stand-in is U+FFFE and four digits, which the emitter escapes to the same width.
fn with_stand_ins(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        if character > '\u{ffff}' {
            let digit = |place| char::from_digit(u32::from(character) / 36u32.pow(place) % 36, 36);
            out.push('\u{fffe}');
            out.extend((0..4).rev().filter_map(digit));
        } else {
            out.push(character);
        }
    }
    out
}

fn with_long_escapes(text: &str) -> String {
    let mut parts = text.split("\\uFFFE");
    let mut out = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (digits, rest) = part.split_at_checked(4).unwrap_or_default();
        out += &match u32::from_str_radix(digits, 36) {
            Ok(code) if code > 0xFFFF => format!("\\U{code:08X}{rest}"),
            _ => format!("\\uFFFE{part}"),
        };
    }
    out
}
