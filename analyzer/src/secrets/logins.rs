//! The passwords, tokens and keys that the `source` of a module may hold.

use std::ops::Range;

use tfhint_config::{FileKind, Module, ModuleTree};
use tfhint_syntax::{Expr, Span};

use super::names::named_value;

/// The query parameters that choose a module, and grant nothing.
const PUBLIC_PARAMETERS: [&str; 9] =
    ["ref", "rev", "depth", "archive", "checksum", "version", "region", "tag", "digest"];

/// Each `source` that holds a secret, with the span of that secret in its file.
pub(super) fn in_sources<'a>(tree: &ModuleTree<'a>) -> Vec<(Expr<'a>, Span)> {
    let calls = tree.modules().iter().flat_map(|module| Module::all(module, "module"));
    let in_source = |source: Expr<'a>| {
        let start = source.span().range().start;
        let span = move |part: Range<usize>| Span::of(start + part.start..start + part.end);
        secret_parts(source.source()).into_iter().map(move |part| (source, span(part)))
    };
    let tests = tree.modules().iter().flat_map(|module| module.folder.of_kind(FileKind::Test));
    let units = tree.sources().terragrunt().files().filter(|it| it.kind == FileKind::Terragrunt);
    let nodes = tests.chain(units).flat_map(|source| source.file.root().subtree());
    let others = nodes.filter_map(named_value).filter(|(name, _)| name.contains("source"));
    let sources = calls.filter_map(|call| call.content.value("source"));
    sources.chain(others.map(|(_, value)| value).filter(is_text)).flat_map(in_source).collect()
}

fn is_text(value: &Expr<'_>) -> bool {
    value.source().starts_with('"')
}

/// `written` is the text of the expression, with its quotes.
fn secret_parts(written: &str) -> Vec<Range<usize>> {
    let Some(scheme_end) = written.find("://").or(written.contains('?').then_some(0)) else {
        return Vec::new();
    };
    let (text, mut parts) = (written.trim_end_matches('"'), Vec::new());
    let start = if scheme_end == 0 { 0 } else { scheme_end + 3 };
    let authority = text.get(start..).and_then(|rest| rest.split(['/', '?']).next()).unwrap_or("");
    if let Some((login, _)) = authority.rsplit_once('@').filter(|_| scheme_end > 0) {
        // Over HTTP, a token is often written in place of the user's name.
        let is_http = text[..scheme_end].trim_end_matches('s').ends_with("http");
        let from = login.find(':').map(|colon| colon + 1).or(is_http.then_some(0));
        parts.extend(from.map(|from| start + from..start + login.len()));
    }
    let mut offset = text.find('?').map_or(text.len(), |mark| mark + 1);
    for pair in text[offset..].split('&') {
        let is_name = |name: &str| name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c));
        if let Some((name, _)) = pair.split_once('=')
            && is_name(name)
            && !PUBLIC_PARAMETERS.contains(&name)
        {
            parts.push(offset + name.len() + 1..offset + pair.len());
        }
        offset += pair.len() + 1;
    }
    parts.retain(|part| !text[part.clone()].starts_with("${"));
    parts
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_what_grants_access_and_nothing_else() {
        let cases: [(&str, &[&str]); 7] = [
            ("git::https://me:pw@h.example/r.git?ref=a@1&depth=1", &["pw"]),
            ("git::https://token@h.example/r.git", &["token"]),
            ("https://h.example/a.zip?archive=zip&signature=s&token=t", &["s", "t"]),
            ("git@h.example:r.git?sshkey=key", &["key"]),
            ("git::ssh://git@h.example/r.git?ref=v1", &[]),
            ("git::https://${var.token}@h.example/r.git", &[]),
            ("acme/net/aws", &[]),
        ];
        for (source, expected) in cases {
            let written = format!("\"{source}\"");
            let found: Vec<_> = secret_parts(&written).into_iter().map(|it| &written[it]).collect();
            assert_eq!(found, expected, "{source}");
        }
    }
}
