//! Which texts Terraform accepts as a module's `source`.

use crate::address::Host;

/// What is wrong with a source. Its message never quotes the source, which may hold a password.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mistake {
    NoKnownForm,
    Port,
    Host,
    Escape,
    NoRepository,
    LeavesPackage,
}

impl Mistake {
    /// The mistake, and what to write instead.
    pub fn describe(self) -> (&'static str, &'static str) {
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

/// Whether a module source is a path.
pub fn is_local(source: &str) -> bool {
    ["./", "../", ".\\", "..\\"].iter().any(|prefix| source.starts_with(prefix))
}

pub(super) fn is_registry_address(package: &str) -> bool {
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

pub(super) fn check_remote(address: &str) -> Result<(), Mistake> {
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
