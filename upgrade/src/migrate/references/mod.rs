//! Rewrites the expressions that read what a provider has changed.

pub(super) mod origins;
pub(super) mod renamed;
pub(super) mod retyped;
pub(super) mod test_runs;
pub(super) mod test_values;

use tfhint_syntax::{Attribute, Expr, ExprKind, Shape, Span, needs_parentheses};

use super::text::draft::Work;
use super::text::formulas::{filled, fresh_name, parsed};
use crate::release::MinorRelease;

/// An expression that reads an attribute by name: `a.b`, `a["b"]` or `lookup(a, "b", c)`.
#[derive(Clone, Copy)]
struct Access<'a> {
    expr: Expr<'a>,
    base: Expr<'a>,
    name: &'a str,
    /// The name as it is written, without quotes.
    span: Span,
}

impl<'a> Access<'a> {
    fn of(expr: Expr<'a>) -> Option<Self> {
        let (base, key) = match expr.kind() {
            ExprKind::GetAttribute { base, name } => {
                return Some(Self { expr, base, name: name.text(), span: name.span() });
            }
            ExprKind::Index { base, key, .. } => (base, key),
            ExprKind::Call(call) if call.function() == "lookup" => {
                let mut arguments = call.arguments();
                (arguments.next()?, arguments.next()?)
            }
            _ => return None,
        };
        let name = key.as_string().filter(|_| key.source().starts_with('"'))?;
        Some(Self { expr, base, name, span: Span::new(key.span().start + 1, key.span().end - 1) })
    }
}

/// The splat that `expr` is a step of, as `a[*].b.c` is for `b` and for `c`.
fn enclosing_splat(expr: Expr<'_>) -> Option<tfhint_syntax::Splat<'_>> {
    let last = std::iter::successors(Some(expr), |expr| expr.postfix()).last()?;
    tfhint_syntax::Splat::cast(last.parent()?).filter(|splat| splat.each() == last)
}

/// The index of the first element, as it can follow `base`.
fn first_element(base: Expr<'_>) -> &'static str {
    // A splat of the form `.*` ends before a bracket.
    if enclosing_splat(base).is_some_and(|splat| splat.is_legacy()) { ".0" } else { "[0]" }
}

/// Puts `formula` around `expr`, which takes the place of its `value`. Returns whether it could.
fn wrap(expr: Expr<'_>, formula: &str, work: &mut Work) -> bool {
    let argument = expr.ancestors().find_map(Attribute::cast).map(|found| found.name().text());
    if matches!(argument, Some("depends_on" | "replace_triggered_by")) {
        return false;
    }
    let (expr, formula) = match enclosing_splat(expr) {
        None => (expr, formula.to_owned()),
        Some(splat) if splat.each() == expr && enclosing_splat(splat.expr()).is_none() => {
            let item = fresh_name("item", *splat.expr());
            (
                splat.expr(),
                format!("[for {item} in value : {}]", filled(formula, &[("value", &item)])),
            )
        }
        Some(_) => return false,
    };
    // Other edits may fall inside `expr`, so its text stays where it is.
    const HOLE: &str = "the_value_goes_here";
    let text = filled(&formula, &[("value", HOLE)]);
    let Some((before, after)) = text.split_once(HOLE) else { return false };
    if after.contains(HOLE) {
        return false;
    }
    if parsed(&text, Shape::of).is_none_or(|shape| needs_parentheses(expr, shape)) {
        work.edits.surround(expr, &format!("({before}"), &format!("{after})"));
    } else {
        work.edits.surround(expr, before, after);
    }
    if text.contains("one(") {
        work.edits.need(MinorRelease::ONE_FUNCTION);
    }
    true
}
