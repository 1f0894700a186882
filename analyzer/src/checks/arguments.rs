//! Arguments that take a particular form rather than any expression.

use tfhint_config::language::{Address, Dialect, Meaning, Mode};
use tfhint_config::names::{
    INVALID_ARGUMENT, INVALID_PROVIDER, INVALID_REFERENCE, QUOTED_KEYWORD, QUOTED_TYPE,
};
use tfhint_config::{
    Findings, Location, Module, Segment, StaticPath, Subject, bare_word, provider_name,
};
use tfhint_providers::ProviderAddress;
use tfhint_syntax::{Attribute, Expr, ExprKind, File, TextEdit};

use crate::interface::unquoted_type;

pub(super) fn check<'a>(
    module: &Module<'a>,
    attribute: Attribute<'a>,
    meaning: Meaning,
    findings: &mut Findings,
) {
    let (name, value) = (attribute.name().text(), attribute.value());
    let takes_keys = module.dialect().accepts(Dialect::Tofu);
    match meaning {
        Meaning::FlagOrExpression if module.dialect().accepts(Dialect::Tofu) => {}
        Meaning::Text | Meaning::Flag | Meaning::Constant | Meaning::FlagOrExpression => {
            check_constant(name, value, findings);
        }
        Meaning::Type => quoted_type(value, findings),
        Meaning::DependsOn => {
            list(name, value, findings).for_each(|entry| dependency(entry, findings))
        }
        Meaning::Triggers => {
            list(name, value, findings).for_each(|entry| trigger(module, entry, findings))
        }
        Meaning::Actions => _ = list(name, value, findings),
        Meaning::IgnoreChanges => ignore_changes(value, findings),
        Meaning::Provider => provider(value, takes_keys, findings),
        Meaning::ProviderMap => provider_map(value, takes_keys, findings),
        Meaning::Keyword(words) => keyword(name, value, words, findings),
        Meaning::Words if name == "events" => _ = list(name, value, findings),
        Meaning::Words if name == "iterator" && bare_word(value).is_none() => {
            findings
                .error(INVALID_ARGUMENT, value, "`iterator` must be a bare name")
                .detail("For example `iterator = rule`.");
        }
        _ => {}
    }
}

/// Reports a reference or a function call.
pub(crate) fn check_constant(name: &str, value: Expr<'_>, findings: &mut Findings) {
    let Some(part) = tfhint_config::language::first_non_constant(value) else { return };
    let what = if part.as_call().is_some() { "call a function" } else { "contain a reference" };
    let advice = match (name, part.as_variable()) {
        (_, Some(word)) if part.postfix().is_none() => format!("For text, write \"{word}\"."),
        ("default", _) => "Terraform reads a default before it evaluates anything. Write `default \
            = null`, and compute the value in `locals`."
            .to_owned(),
        _ => "Terraform reads this argument before it evaluates anything, so write a \
            literal value."
            .to_owned(),
    };
    findings.error(INVALID_ARGUMENT, part, format!("`{name}` cannot {what}")).detail(advice);
}

pub(crate) fn list<'a>(
    name: &str,
    value: Expr<'a>,
    findings: &mut Findings,
) -> impl Iterator<Item = Expr<'a>> + use<'a> {
    let entries = value.as_tuple();
    if entries.is_none() {
        findings
            .error(INVALID_ARGUMENT, value, format!("`{name}` must be written out as a list"))
            .detail("Terraform reads it without evaluating it, so it needs square brackets around plain entries.");
    }
    entries.into_iter().flatten()
}

fn keyword(name: &str, value: Expr<'_>, words: &[&str], findings: &mut Findings) {
    if !value.as_variable().or(value.as_string()).is_some_and(|word| words.contains(&word)) {
        findings.error(
            INVALID_ARGUMENT,
            value,
            format!("`{name}` takes only `{}`", words.join("` or `")),
        );
    }
}

fn dependency(entry: Expr<'_>, findings: &mut Findings) {
    let Some(path) = StaticPath::of_maybe_quoted(entry).filter(StaticPath::is_constant) else {
        findings
            .error(INVALID_REFERENCE, entry, "A `depends_on` entry must be a plain reference")
            .detail("Name a whole resource or module, such as `aws_vpc.main`, without splats, computed keys or other expressions.");
        return;
    };
    let (Subject::Named(address), rest) = Subject::of_path(&path) else { return };
    if address.mode() == Some(Mode::Action) {
        findings
            .error(INVALID_REFERENCE, entry, "`depends_on` cannot name an action")
            .detail("Name the resource that triggers the action.");
        return;
    }
    let rest = match (address, rest) {
        (
            Address::Resource { .. } | Address::Module(_),
            [Segment::Key(_) | Segment::Position(_), rest @ ..],
        ) => rest,
        _ => rest,
    };
    let outputs = usize::from(matches!(address, Address::Module(_)));
    if rest.len() > outputs {
        findings
            .error(
                INVALID_REFERENCE,
                entry,
                "`depends_on` takes whole objects, not their attributes",
            )
            .detail(format!("Write `{address}`."));
    }
}

pub(super) fn subjects<'a>(
    module: &Module<'a>,
    entry: Expr<'a>,
) -> impl Iterator<Item = Subject<'a>> {
    entry.descendants().filter_map(|part| module.reference(part)).map(|reference| reference.subject)
}

fn trigger<'a>(module: &Module<'a>, entry: Expr<'a>, findings: &mut Findings) {
    let is_resource = |subject| matches!(subject, Subject::Named(Address::Resource { .. }));
    let is_allowed =
        |subject| is_resource(subject) || matches!(subject, Subject::CountIndex | Subject::EachKey);
    let resources = subjects(module, entry).filter(|&subject| is_resource(subject)).count();
    if resources != 1 || !subjects(module, entry).all(is_allowed) {
        findings
            .error(INVALID_REFERENCE, entry, "Each entry of `replace_triggered_by` must name one resource, or an attribute of one")
            .detail("Only `count.index` and `each.key` can be used as an index. To react to \
                another value, make it the `input` of a `terraform_data` resource and \
                list that resource.");
    }
}

fn ignore_changes(value: Expr<'_>, findings: &mut Findings) {
    if value.as_variable() == Some("all") {
        return;
    }
    for entry in list("ignore_changes", value, findings) {
        if entry.as_string() == Some("*") {
            let is_alone = value.as_tuple().is_some_and(|entries| entries.count() == 1);
            findings
                .error(
                    QUOTED_KEYWORD,
                    entry,
                    "`\"*\"` in `ignore_changes` is Terraform 0.11 syntax",
                )
                .detail("Write `ignore_changes = all`.")
                .safe_fix(
                    "Write `all`",
                    is_alone.then(|| vec![TextEdit::replace(value.span(), "all")]),
                );
        } else if !StaticPath::of_maybe_quoted(entry).is_some_and(|path| path.is_constant()) {
            findings
                .error(INVALID_ARGUMENT, entry, "An `ignore_changes` entry must be a plain attribute path")
                .detail("For example `tags` or `tags[\"Name\"]`, without splats, computed keys or other expressions.");
        }
    }
}

pub(crate) fn provider_map(value: Expr<'_>, takes_keys: bool, findings: &mut Findings) {
    let Some(items) = value.as_object() else {
        findings
            .error(INVALID_ARGUMENT, value, "`providers` must be written out as a map")
            .detail("For example `{ aws = aws.west }`.");
        return;
    };
    for item in items {
        provider(item.key(), false, findings);
        provider(item.value(), takes_keys, findings);
    }
}

fn provider(value: Expr<'_>, takes_key: bool, findings: &mut Findings) {
    let has_key = StaticPath::of_maybe_quoted(value).is_some_and(|path| path.0.len() > 2);
    if provider_name(value).is_none() || has_key && !takes_key {
        findings
            .error(INVALID_REFERENCE, value, "Invalid reference to a provider configuration")
            .detail("Write the provider's name and, if it has one, the alias: `aws` or `aws.west`. It cannot be computed.");
    } else if let Some(provider) = provider_name(value) {
        check_local_name(provider.name, value, findings);
    }
}

/// Checks the name that a module knows a provider by.
pub(crate) fn check_local_name(name: &str, at: impl Into<Location>, findings: &mut Findings) {
    let advice = match ProviderAddress::implied(name) {
        Ok(address) if address.type_name() == name => return,
        Ok(address) => format!("Write it in lower case: `{}`.", address.type_name()),
        Err(_) => "It may hold only letters, digits and single dashes between them.".to_owned(),
    };
    findings
        .error(INVALID_PROVIDER, at, format!("`{name}` is not a valid provider name"))
        .detail(advice);
}

fn quoted_type(value: Expr<'_>, findings: &mut Findings) {
    let Some(text) = unquoted_type(value) else { return };
    let parsed = File::parse_expression("", text);
    let is_type = parsed.expression().is_some_and(|expr| match expr.kind() {
        ExprKind::Variable(word) => ["string", "number", "bool", "any"].contains(&word),
        ExprKind::Call(call) => {
            ["list", "set", "map", "object", "tuple"].contains(&call.function())
        }
        _ => false,
    });
    let advice = if is_type {
        format!("Write `{text}`.")
    } else {
        "Write a type such as `string` or `list(number)`.".to_owned()
    };
    findings
        .error(QUOTED_TYPE, value, "A type is written without quotes")
        .detail(format!(
            "Terraform 0.11 required them, and current Terraform refuses them. {advice}"
        ))
        .safe_fix(
            "Remove the quotes",
            is_type.then(|| vec![TextEdit::replace(value.span(), text)]),
        );
}
