//! The attribute names and literal indexes after a resource, against its schema.

use tfhint_config::Segment;
use tfhint_config::names::{INVALID_INDEX, UNKNOWN_ATTRIBUTE};
use tfhint_providers::{Block, Nesting};
use tfhint_values::{Number, Value, closest};

pub(crate) struct BadStep {
    /// Which of the steps is at fault.
    pub(crate) position: usize,
    pub(crate) rule: &'static str,
    pub(crate) summary: String,
    pub(crate) detail: String,
}

/// The first deprecated attribute or block on the way: its position, name and message.
pub(crate) type Deprecation<'s> = (usize, &'s str, &'s str);

/// Follows `steps` from an instance of `kind`, whose schema is `block`.
pub(crate) fn follow<'s>(
    kind: &str,
    mut block: &'s Block,
    steps: &[Segment<'_>],
) -> Result<Option<Deprecation<'s>>, BadStep> {
    let (mut position, mut owner, mut deprecation) = (0, kind, None);
    while let Some(&step) = steps.get(position) {
        let bad =
            |position, rule, summary, detail| Err(BadStep { position, rule, summary, detail });
        let Segment::Name(name) = step else {
            let detail =
                format!("Read an attribute of `{owner}` with a dot, as in `.name`.").to_owned();
            return bad(position, INVALID_INDEX, format!("`{owner}` cannot be indexed"), detail);
        };
        if let Some((name, attribute)) = block.attributes.get_key_value(name) {
            within_value(Value::unknown(attribute.ty().clone()), steps, position + 1)?;
            return Ok(deprecation.or(attribute.deprecated.then_some((
                position,
                name,
                &attribute.deprecation_message,
            ))));
        }
        let Some((name, nested)) = block.blocks.get_key_value(name) else {
            let known = block.attributes.keys().chain(block.blocks.keys()).map(String::as_str);
            let detail = closest(name, known)
                .map(|near| format!("Did you mean `{near}`?"))
                .unwrap_or_default();
            return bad(
                position,
                UNKNOWN_ATTRIBUTE,
                format!("`{owner}` has no attribute `{name}`"),
                detail,
            );
        };
        deprecation = deprecation.or(nested.block.deprecated.then_some((
            position,
            name,
            &nested.block.deprecation_message,
        )));
        position += match (nested.nesting, steps.get(position + 1)) {
            (Nesting::Set, Some(_)) => {
                let detail = "Its items have no order. Use `one(…)` for the only one, or a `for` expression.".to_owned();
                return bad(
                    position + 1,
                    INVALID_INDEX,
                    format!("`{name}` is a set of blocks, so it cannot be indexed"),
                    detail,
                );
            }
            (Nesting::List, Some(Segment::Name(inner))) => {
                let detail = format!(
                    "Write `{name}[0].{inner}` for the first, or `{name}[*].{inner}` for all."
                );
                return bad(
                    position + 1,
                    UNKNOWN_ATTRIBUTE,
                    format!("`{name}` is a list of blocks, so it needs an index"),
                    detail,
                );
            }
            (Nesting::List | Nesting::Map, _) => 2,
            _ => 1,
        };
        (block, owner) = (&nested.block, name);
    }
    Ok(deprecation)
}

fn within_value(mut value: Value, steps: &[Segment<'_>], first: usize) -> Result<(), BadStep> {
    for (position, step) in steps.iter().enumerate().skip(first) {
        let (next, rule, summary) = match *step {
            Segment::Name(name) => (value.attribute(name), UNKNOWN_ATTRIBUTE, "Unknown attribute"),
            Segment::Key(key) => (value.index(&key.into()), INVALID_INDEX, "Invalid index"),
            Segment::Position(digits) => {
                let key = digits.parse::<Number>().map_or(Value::DYNAMIC, Value::from);
                (value.index(&key), INVALID_INDEX, "Invalid index")
            }
            Segment::Computed(_) => break,
        };
        value = next.map_err(|error| BadStep {
            position,
            rule,
            summary: summary.to_owned(),
            detail: error.message,
        })?;
    }
    Ok(())
}
