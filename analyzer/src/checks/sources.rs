//! The forms of a module's `source`.

use tfhint_config::is_local;
use tfhint_providers::Host;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SourceKind {
    Local,
    Registry,
    Remote,
}

/// What is wrong with a source. Its message never quotes the source, which may hold a password.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mistake {
    NoKnownForm,
    Port,
    Host,
    Escape,
    NoRepository,
    LeavesPackage,
}

impl Mistake {
    pub(super) fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::NoKnownForm => (
                "The module source is not a registry address, a URL or a local path",
                "A folder starts with `./` or `../`, a URL with a scheme such as `git::https://`, and a registry address is `namespace/name/provider` with an optional host name in front.",
            ),
            Self::Port => (
                "In a URL, a colon after the host must be followed by a port number",
                "Write a slash there, as in `git::ssh://git@example.com/team/repo.git`, or leave out the scheme, as in `git@example.com:team/repo.git`.",
            ),
            Self::Host => ("The host name of this URL contains a space", "Remove the space."),
            Self::Escape => (
                "A `%` in a URL must be followed by two hexadecimal digits",
                "For a percent sign, write `%25`.",
            ),
            Self::NoRepository => {
                ("This GitHub address names no repository", "Write `github.com/OWNER/REPOSITORY`.")
            }
            Self::LeavesPackage => (
                "The folder after `//` lies outside the package",
                "It is relative to the top of the repository or archive, so it cannot start with `../`.",
            ),
        }
    }
}

pub(super) fn classify(source: &str) -> Result<SourceKind, Mistake> {
    if is_local(source) {
        return Ok(SourceKind::Local);
    }
    let (address, query) = source.split_once('?').map_or((source, None), |(a, q)| (a, Some(q)));
    let after_scheme = address.find("://").map_or(0, |start| start + 3);
    let (package, folder) = match address[after_scheme..].find("//") {
        Some(offset) => (&address[..after_scheme + offset], &address[after_scheme + offset + 2..]),
        None => (address, ""),
    };
    if leaves_package(folder) {
        return Err(Mistake::LeavesPackage);
    }
    if query.is_none() && is_registry_address(package) {
        return Ok(SourceKind::Registry);
    }
    let is_method = |name: &str| name.bytes().all(|byte| byte.is_ascii_alphanumeric());
    let forced = package.split_once("::").filter(|(method, _)| is_method(method));
    check_remote(forced.map_or(package, |(_, rest)| rest)).map(|()| SourceKind::Remote)
}

fn leaves_package(folder: &str) -> bool {
    let mut parts = Vec::new();
    for part in folder.split('/').filter(|part| !matches!(*part, "" | ".")) {
        if part != ".." || parts.pop_if(|last| *last != "..").is_none() {
            parts.push(part);
        }
    }
    !folder.starts_with('/') && matches!(parts[..], ["..", _, ..])
}

fn is_registry_address(package: &str) -> bool {
    let is_name = |name: &str| {
        let is_edge = |c: char| c.is_ascii_alphanumeric();
        name.len() <= 64
            && name.starts_with(is_edge)
            && name.ends_with(is_edge)
            && name.chars().all(|c| is_edge(c) || c == '-' || c == '_')
    };
    let is_host = |host: &str| {
        host.parse::<Host>().is_ok_and(|host| {
            host.as_str().contains('.') && !matches!(host.as_str(), "github.com" | "bitbucket.org")
        })
    };
    let parts: Vec<_> = package.split('/').collect();
    let [ref host @ .., namespace, name, system] = parts[..] else { return false };
    host.len() <= 1
        && host.iter().all(|host| is_host(host))
        && [namespace, name, system].into_iter().all(is_name)
        && system.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit())
}

fn check_remote(address: &str) -> Result<(), Mistake> {
    let is_scheme = |name: &str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || "+-.".contains(c))
    };
    let is_shorthand = address.starts_with(['/', '\\'])
        || address.starts_with("bitbucket.org/")
        || address.starts_with("git@") && address.contains(':')
        || ["googleapis.com/", ".amazonaws.com/", ".amazonaws.com.cn/"]
            .iter()
            .any(|host| address.contains(host));
    match (address.split_once(':'), address.strip_prefix("github.com/")) {
        _ if is_shorthand => Ok(()),
        (_, Some(path)) if !path.contains('/') => Err(Mistake::NoRepository),
        (_, Some(_)) => Ok(()),
        (Some((scheme, rest)), _) if is_scheme(scheme) => {
            rest.strip_prefix("//").map_or(Ok(()), check_url)
        }
        _ => Err(Mistake::NoKnownForm),
    }
}

/// Takes the part between `://` and the query.
fn check_url(url: &str) -> Result<(), Mistake> {
    let authority = url.split(['/', '#']).next().unwrap_or_default();
    let host = authority.rsplit('@').next().unwrap_or_default();
    let port = host.rsplit(']').next().and_then(|rest| rest.rsplit_once(':')).map(|(_, port)| port);
    let is_escape = |rest: &str| rest.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    if port.is_some_and(|port| !port.bytes().all(|byte| byte.is_ascii_digit())) {
        Err(Mistake::Port)
    } else if host.contains(' ') {
        Err(Mistake::Host)
    } else if !url.split('%').skip(1).all(is_escape) {
        Err(Mistake::Escape)
    } else {
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_terraform() {
        let groups = [
            (Ok(SourceKind::Registry), "a/b/c a/b/c//x example.invalid/a_1/b-2/c"),
            (
                Ok(SourceKind::Remote),
                "github.com/a/b github.com/a/b/c git@example.invalid:a/b.git \
                 git::git@example.invalid:a/b.git example.invalid:a/b.git foo://example.invalid/a \
                 example.com:x/team/net/aws b.s3.amazonaws.com/x git::https://[::1]:22/a.git \
                 git::https://u:p@example.invalid:8443/a.git git::ssh://git@example.invalid:/a.git",
            ),
            (
                Err(Mistake::NoKnownForm),
                "-bad-.example/team/net/aws bad_host.example/a/b/c localhost/a/b/c a/b/AWS a/b/c-d \
                 _a/b/c a/b/c/d/e a/b/c?ref=1 example.com/a/b git::example.invalid/a.git git::./x \
                 modules/x.y . .. s3::bucket ~/x xn--bcher-kva.example/a/b/c",
            ),
            (Err(Mistake::Port), "git::ssh://git@example.invalid:team/repo.git?ref=v1"),
            (Err(Mistake::Escape), "git::https://example.invalid/a%zz.git"),
            (Err(Mistake::NoRepository), "github.com/a"),
            (Err(Mistake::LeavesPackage), "a/b/c//../.. git::https://example.invalid/a.git//../x"),
        ];
        for (expected, sources) in groups {
            sources
                .split(' ')
                .for_each(|source| assert_eq!(classify(source), expected, "{source}"));
        }
    }
}
