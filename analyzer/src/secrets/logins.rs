//! The passwords, tokens and keys that an address may hold, as that of a module or a backend.

use std::ops::Range;

use tfhint_config::{FileKind, Module, ModuleTree};
use tfhint_syntax::{Block, Expr, File, Span};

use super::credentials::login_settings;
use super::names::named_value;

/// The query parameters that choose a module, and grant nothing.
const PUBLIC_PARAMETERS: [&str; 9] =
    ["ref", "rev", "depth", "archive", "checksum", "version", "region", "tag", "digest"];

/// Each address that holds a secret, with the span of that secret in its file.
pub(super) fn in_tree<'a>(tree: &ModuleTree<'a>) -> Vec<(Expr<'a>, Span)> {
    let calls = tree.modules().iter().flat_map(|module| Module::all(module, "module"));
    let sources = calls.filter_map(|call| call.content.value("source"));
    let of_modules = tree.modules().iter().flat_map(login_settings).map(|(_, value)| value);
    let tests = tree.modules().iter().flat_map(|module| module.folder.of_kind(FileKind::Test));
    let units = tree.sources().terragrunt().files().filter(|it| it.kind == FileKind::Terragrunt);
    let nodes = tests.chain(units).flat_map(|source| source.file.root().subtree());
    let others = nodes.filter_map(named_value).filter(|&(name, value)| {
        name.contains("source") && is_text(&value) || is_url(&value) && is_for_login(value)
    });
    let all = sources.chain(of_modules.filter(is_url)).chain(others.map(|(_, value)| value));
    all.flat_map(|address| spans(address).map(move |span| (address, span))).collect()
}

pub(super) fn in_lone_file(file: &File) -> impl Iterator<Item = Span> {
    let values = file.root().subtree().filter_map(named_value).map(|(_, value)| value);
    values.filter(is_url).flat_map(spans)
}

/// The expressions that give the secrets in a URL, as in `"https://me:${local.pin}@host"`.
pub(super) fn interpolated(value: Expr<'_>) -> impl Iterator<Item = Expr<'_>> {
    let parts = if is_url(&value) { granting_parts(value.source()) } else { Vec::new() };
    parts.into_iter().flat_map(move |part| {
        let span = span_in(value, part);
        let is_inside = move |it: Expr<'_>| span.contains(it.span());
        value
            .descendants()
            .filter(move |&it| is_inside(it) && !it.parent_expr().is_some_and(is_inside))
    })
}

/// Whether a value of a test or a Terragrunt file is for a provider or a backend.
pub(super) fn is_for_login(value: Expr<'_>) -> bool {
    value.ancestors().any(|outer| {
        let keyword = Block::cast(outer).map(|block| block.keyword().text());
        let name = keyword.or_else(|| Some(named_value(outer)?.0));
        matches!(name, Some("remote_state" | "provider" | "backend"))
    })
}

fn spans(address: Expr<'_>) -> impl Iterator<Item = Span> {
    secret_parts(address.source()).into_iter().map(move |part| span_in(address, part))
}

fn span_in(address: Expr<'_>, part: Range<usize>) -> Span {
    let start = address.span().range().start;
    Span::of(start + part.start..start + part.end)
}

fn is_url(value: &Expr<'_>) -> bool {
    is_text(value) && value.source().contains("://")
}

fn is_text(value: &Expr<'_>) -> bool {
    value.source().starts_with('"')
}

/// `written` is the text of the expression, with its quotes.
fn secret_parts(written: &str) -> Vec<Range<usize>> {
    let mut parts = granting_parts(written);
    parts.retain(|part| !written[part.clone()].starts_with("${"));
    parts
}

fn granting_parts(written: &str) -> Vec<Range<usize>> {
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
