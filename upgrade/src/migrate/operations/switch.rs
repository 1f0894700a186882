//! A flag such as `enabled`, whose job is now done by the presence of its block.

use tfhint_config::generated_type;
use tfhint_syntax::{Block, Span};

use super::Site;
use crate::migrate::recipe::Change;
use crate::migrate::text::blocks::{Nested, braces, dynamic, outer};
use crate::migrate::text::draft::Work;
use crate::migrate::text::formulas::{enclosed, is_null, literal, may_be_null, operand};
use crate::migrate::text::statements::{comment_out, comments_outside, replace};

pub(super) fn to_presence(site: Site<'_, '_>, change: &Change, holder: Block<'_>, work: &mut Work) {
    let Some(flag) = holder.body().attribute(change.name()) else { return };
    let Some(nested) = Nested::of(outer(holder)) else { return };
    let (value, name, file) = (flag.value(), generated_type(nested.block), holder.file());
    let subject = site.describe(&change.path);
    let or_true = |text: String| {
        if may_be_null(site.module, value) { format!("coalesce({text}, true)") } else { text }
    };
    match (literal(value), nested.collection) {
        (Some("false"), _) => {
            let advice = format!(
                "{subject} is gone, and a `{name}` block now always takes effect. This one was \
                 switched off, so it was commented out."
            );
            return comment_out(&mut work.edits, *nested.block, &change.explained(&advice));
        }
        (word, _) if word == Some("true") || is_null(value) => work.edits.remove(flag),
        (_, None) => {
            let (all, flag) = (braces(holder), flag.span());
            let before = file.slice(Span::new(all.start, flag.start)).trim_end();
            let comments = comments_outside(*holder, flag, &[value.span()]);
            let content = format!("{before}{}", file.slice(Span::new(flag.end, all.end)));
            let collection = format!("{} ? [1] : []", or_true(operand(value)));
            let blocks = dynamic(name, &collection, name, &content);
            replace(&mut work.edits, *holder, &(comments + &blocks));
        }
        (_, Some(collection)) => {
            let filter = nested.as_loop(*value, value.span());
            let is_simple = !nested.uses_key(*holder) && !enclosed(value).ends_with('\n');
            let Some((header, condition)) = filter.filter(|_| is_simple) else {
                let advice = format!(
                    "{subject} is gone. Remove it, and leave the blocks that are switched off out \
                     of `for_each`."
                );
                return work.give_up(flag, &change.explained(&advice));
            };
            let (item, condition) = (nested.iterator(), or_true(condition));
            work.edits.replace(collection, format!("[{header} {item} if {condition}]"));
            work.edits.remove(flag);
        }
    }
    work.rewrites.push(format!("{subject} became the presence of its block"));
}
