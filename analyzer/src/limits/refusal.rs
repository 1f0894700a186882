//! A value outside a limit, and how to say so.

use tfhint_config::names::INVALID_VALUE;
use tfhint_config::{Diagnostic, Module, Severity};
use tfhint_providers::ValueLimit;
use tfhint_syntax::{Attribute, Expr, ExprKind, TextEdit};
use tfhint_values::{Marks, Type, Value, closest};

use super::scalar;

const MOST_LISTED: usize = 12;
const MOST_QUOTED: usize = 60;
/// How many times a local that only names another local is followed.
const MOST_ALIASES: usize = 64;

pub(crate) struct Refusal<'l, 'a> {
    pub(crate) attribute: Attribute<'a>,
    /// The argument, or the attribute inside it that has the limit.
    pub(crate) name: String,
    pub(crate) kind: &'l str,
    /// A string or a number.
    pub(crate) value: Value,
    pub(crate) limit: &'l ValueLimit,
}

impl<'a> Refusal<'_, 'a> {
    pub(super) fn in_place(&self, module: &Module<'a>) -> Diagnostic {
        self.at(module, self.attribute.value(), &self.value)
    }

    /// A finding in the expression `whole`, whose value holds `culprit`.
    pub(crate) fn at(&self, module: &Module<'a>, whole: Expr<'a>, culprit: &Value) -> Diagnostic {
        let defined_as = |expr: &Expr<'a>| Some(module.target(expr.unwrapped())?.local()?.value());
        let definition = std::iter::successors(Some(whole), defined_as).take(MOST_ALIASES).last();
        let definition = definition.unwrap_or(whole);
        let written = literal_in(definition, culprit);
        let place = written.filter(|_| definition == whole).unwrap_or(whole);

        let is_secret = (self.value.marks() | culprit.marks()).has(Marks::CONFIDENTIAL);
        let shown = scalar(&self.value).filter(|_| !is_secret);
        let quoted = Some(self.value.quoted_in_message())
            .filter(|text| !is_secret && text.len() <= MOST_QUOTED);
        let summary = format!(
            "`{}` of `{}` does not take {}",
            self.name,
            self.kind,
            quoted.as_deref().unwrap_or("this value")
        );
        let mut finding = Diagnostic::new(Severity::Warning, INVALID_VALUE, place, summary);
        // Which part of a limit a secret breaks would tell something of it.
        let broken = shown.map_or_else(|| self.limit.clone(), |value| self.limit.broken_by(value));
        let meant = self.value.as_str().filter(|_| !is_secret).and_then(|text| self.meant(text));
        finding.detail(broken.describe(MOST_LISTED)).suggest(meant);
        if let Some(written) = written.filter(|_| definition != whole) {
            finding.related(written, "the value is written here");
        }
        let is_replaceable = |written: &Expr<'a>| {
            written.as_string() == self.value.as_str()
                && written.file().path() == whole.file().path()
        };
        if let Some((meant, written)) = meant.zip(written.filter(is_replaceable)) {
            let text = Value::from(meant).to_string().replace("${", "$${").replace("%{", "%%{");
            finding
                .unsafe_fix(format!("Write {text}"), vec![TextEdit::replace(written.span(), text)]);
        }
        finding
    }

    fn meant(&self, text: &str) -> Option<&str> {
        let same =
            self.limit.listed_texts().find(|allowed| allowed.eq_ignore_ascii_case(text.trim()));
        same.or_else(|| closest(text, self.limit.listed_texts()))
    }
}

/// The literal that gives `value`, looking into tuples, objects and conversions, if there is one.
fn literal_in<'a>(expr: Expr<'a>, value: &Value) -> Option<Expr<'a>> {
    let text = value.convert(&Type::STRING).ok()?;
    let (mut pending, mut found) = (vec![expr], Vec::new());
    while let Some(next) = pending.pop() {
        match next.unwrapped().kind() {
            ExprKind::String(own) | ExprKind::Number(own) if Some(own) == text.as_str() => {
                found.push(next.unwrapped())
            }
            ExprKind::Tuple(items) => pending.extend(items),
            ExprKind::Object(items) => pending.extend(items.map(|item| item.value())),
            ExprKind::Call(call)
                if matches!(call.function(), "toset" | "tolist" | "tomap" | "concat" | "merge") =>
            {
                pending.extend(call.arguments())
            }
            _ => {}
        }
    }
    if let [only] = found[..] { Some(only) } else { None }
}
