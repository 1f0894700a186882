//! Tells whether a module's `source` is a Git or Mercurial repository, a registry, or neither.

use tfhint_config::Declaration;
use tfhint_providers::{Package, RemoteSource, Service, is_local};
use tfhint_syntax::Expr;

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
    /// `None` unless this is a module call whose source is a plain string, and not a local path.
    pub(crate) fn of(call: &Declaration<'a>) -> Option<Self> {
        let written = call.content.value("source").filter(|_| call.keyword() == "module")?;
        let text = written.as_string().filter(|text| !is_local(text))?;
        let query = text.split_once('?').map_or("", |(_, query)| query);
        Some(Self { written, origin: origin(text), query })
    }

    pub(crate) fn parameter(&self, name: &str) -> Option<&'a str> {
        let value =
            self.query.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='))?;
        // A subfolder is sometimes written after the query.
        value.split("//").next().filter(|value| !value.is_empty())
    }
}

fn origin(source: &str) -> Origin {
    match RemoteSource::parse(source).map(|remote| remote.package) {
        Ok(Package::Git { .. }) => Origin::Git,
        Ok(Package::Other { service: Service::Mercurial, .. }) => Origin::Mercurial,
        Ok(Package::Registry { .. }) => Origin::Registry,
        _ => Origin::Other,
    }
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
