//! For a module that is valid in both dialects, finds where its meaning depends on the dialect.

use rustc_hash::FxHashMap;
use tfhint_syntax::{Attribute, Body, Expr, ExprKind, File, TemplatePart, TextEdit};

use crate::legacy::descend;
use crate::todo;

/// These are written differently but mean the same, and the lint fixes rewrite them.
const KEYWORDS: [&str; 7] =
    ["depends_on", "ignore_changes", "on_failure", "provider", "providers", "type", "when"];

/// A comment for each argument of `original` that says something else in `translated`, which is
/// the same file upgraded as if it were for 0.11.
pub(crate) fn mark_differences(original: &File, translated: &File) -> Vec<TextEdit> {
    let mut differences = Vec::new();
    compare(original.body(), translated.body(), &mut differences);
    let marks = differences.into_iter().filter_map(|(argument, other)| {
        let advice = match other.source() {
            short if !short.contains(['\n', '`']) => format!("write `{short}` to keep its value"),
            _ => "restore the module and upgrade it with `--from 0.11`".into(),
        };
        let message = format!(
            "This module is valid both in 0.11 and today, but `{}` may not mean the same in both. \
             If it ran under 0.11, {advice}.",
            argument.name().text()
        );
        todo::insertion(original, argument.span().start, &message)
    });
    marks.collect()
}

fn compare<'a>(
    original: Body<'a>,
    translated: Body<'a>,
    found: &mut Vec<(Attribute<'a>, Expr<'a>)>,
) {
    let by_name = |body: Body<'a>| -> FxHashMap<_, _> {
        body.attributes().map(|argument| (argument.name().text(), argument.value())).collect()
    };
    let (before, after) = (by_name(original), by_name(translated));
    for argument in
        original.attributes().filter(|argument| !KEYWORDS.contains(&argument.name().text()))
    {
        let other = after.get(argument.name().text()).copied();
        found.extend(
            other
                .filter(|other| essence(*other) != essence(argument.value()))
                .map(|other| (argument, other)),
        );
    }
    // Blocks that are made from an argument have no counterpart.
    let counterparts = translated
        .blocks()
        .filter(|block| !before.contains_key(tfhint_config::generated_type(*block)));
    for (block, other) in original.blocks().zip(counterparts) {
        compare(block.body(), other.body(), found);
    }
}

/// A normal form of the expression, so that spellings with the same meaning compare equal.
fn essence(expr: Expr<'_>) -> String {
    let all = |exprs: &mut dyn Iterator<Item = Expr<'_>>| {
        exprs.map(essence).collect::<Vec<_>>().join(",")
    };
    let expr = expr.unwrapped();
    descend(|| match expr.kind() {
        ExprKind::String(text) | ExprKind::BareKey(text) => format!("{text:?}"),
        ExprKind::Number(digits) => {
            digits.parse::<f64>().map_or(digits.into(), |number| number.to_string())
        }
        ExprKind::Template(template) => {
            let parts = template.parts().map(|part| match part {
                TemplatePart::Text { text, .. } => text.to_owned(),
                TemplatePart::Interpolation { value, .. } => format!("${{{}}}", essence(value)),
                _ => String::new(),
            });
            format!("{:?}", parts.collect::<String>())
        }
        ExprKind::Tuple(mut elements) => format!("[{}]", all(&mut elements)),
        ExprKind::Object(items) => {
            format!("{{{}}}", all(&mut items.flat_map(|item| [item.key(), item.value()])))
        }
        ExprKind::Call(call) => match call.arguments_if_named("lookup") {
            Some([map, key]) => format!("{}[{}]", essence(map), essence(key)),
            None => format!("{}({})", call.function(), all(&mut call.arguments())),
        },
        ExprKind::GetAttribute { base, name } => format!("{}[{:?}]", essence(base), name.text()),
        ExprKind::Index { base, key, .. } => match base.unwrapped().kind() {
            ExprKind::Splat(splat) => {
                format!("{}[{}]{}", essence(splat.base()), essence(key), essence(splat.each()))
            }
            _ => format!("{}[{}]", essence(base), essence(key)),
        },
        ExprKind::Splat(splat) => format!("{}[*]{}", essence(splat.base()), essence(splat.each())),
        ExprKind::SplatItem => String::new(),
        ExprKind::Unary { operator, operand } => {
            format!("{}{}", operator.symbol(), essence(operand))
        }
        ExprKind::Binary { operator, left, right } => {
            format!("({} {} {})", essence(left), operator.symbol(), essence(right))
        }
        ExprKind::Conditional { condition, then, otherwise } => {
            format!("?({})", all(&mut [condition, then, otherwise].into_iter()))
        }
        _ => expr.source().into(),
    })
}
