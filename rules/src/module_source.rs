//! Tells whether a module's `source` is a Git or Mercurial repository, a registry, or neither.

use tfhint_config::{Declaration, is_local};
use tfhint_syntax::Expr;

/// Terraform treats a source on one of these hosts as Git, even without `git::`.
const GIT_HOSTS: [&str; 2] = ["github.com", "bitbucket.org"];
const ARCHIVES: [&str; 7] = [".zip", ".tar.gz", ".tgz", ".tar.bz2", ".tbz2", ".tar.xz", ".txz"];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    Git,
    Mercurial,
    Registry,
    Other,
}

pub(crate) struct ModuleSource<'a> {
    pub(crate) written: Expr<'a>,
    pub(crate) origin: Origin,
    query: &'a str,
}

impl<'a> ModuleSource<'a> {
    /// `None` unless this is a module call whose source is a plain string.
    pub(crate) fn of(call: &Declaration<'a>) -> Option<Self> {
        let written = call.content.value("source").filter(|_| call.keyword() == "module")?;
        let text = written.as_string()?;
        let (place, query) = text.split_once('?').unwrap_or((text, ""));
        Some(Self { written, origin: origin(place), query })
    }

    pub(crate) fn parameter(&self, name: &str) -> Option<&'a str> {
        let value =
            self.query.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))?;
        // A subfolder is sometimes written after the query.
        value.split("//").next().filter(|value| !value.is_empty())
    }
}

fn origin(place: &str) -> Origin {
    let package = place.split("//").next().unwrap_or(place);
    let parts: Vec<_> = package.split('/').collect();
    let is_word = |part: &&str| {
        !part.is_empty() && part.chars().all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '_')
    };
    let is_git_host =
        GIT_HOSTS.contains(&parts[0]) && !ARCHIVES.iter().any(|ending| package.ends_with(ending));
    match &parts[..] {
        _ if is_local(place) => Origin::Other,
        _ if place.starts_with("hg::") => Origin::Mercurial,
        _ if is_git_host
            || ["git::", "git://", "git@"].iter().any(|start| place.starts_with(start)) =>
        {
            Origin::Git
        }
        words @ [_, _, _] if words.iter().all(is_word) => Origin::Registry,
        [host, words @ ..]
            if words.len() == 3 && words.iter().all(is_word) && is_registry_host(host) =>
        {
            Origin::Registry
        }
        _ => Origin::Other,
    }
}

fn is_registry_host(host: &str) -> bool {
    host.contains('.')
        && !host.contains("::")
        && !host.ends_with(".amazonaws.com")
        && !host.ends_with("googleapis.com")
}

/// The numbers of a version such as `1.2.0-rc1`. `None` if the text is anything else.
pub(crate) fn version_numbers(text: &str) -> Option<Vec<&str>> {
    let (numbers, suffix) = text.split_at(text.find(['-', '+']).unwrap_or(text.len()));
    let numbers: Vec<_> = numbers.split('.').collect();
    let is_number =
        |part: &&str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_label =
        suffix.len() != 1 && suffix.chars().all(|c| c.is_ascii_alphanumeric() || "-+.".contains(c));
    (is_label && numbers.iter().all(is_number)).then_some(numbers)
}
